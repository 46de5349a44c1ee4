"""Run one job: `python -S launch.py SCRIPT LOG PARAMS NAMES FILE ...`.

It offers the job to the warm server, and starts a fresh Python if that declines.
Every job pays for this file's start, so it imports next to nothing.
"""

import _socket
import marshal
import os
import sys

SIGKILL = 9
_WORKFLOW = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
_ROOT = os.path.dirname(_WORKFLOW)
_IS_CLONE = os.path.isdir(f"{_ROOT}/src")  # or else the root is dtigra/bundled in a library folder
PACKAGE = f"{_ROOT}/src/dtigra" if _IS_CLONE else os.path.dirname(_ROOT)
# To go first on the path. A clone uses its own code, whichever is installed.
IMPORT_PATH = [os.path.dirname(PACKAGE), _WORKFLOW] if _IS_CLONE else [_WORKFLOW]


def hand_over(address: str) -> int | None:
    """The job's exit code, or None if the server did not take it."""
    connection = _socket.socket(_socket.AF_UNIX)
    try:
        connection.connect(address)
        connection.sendall(marshal.dumps((sys.argv[1:], os.getcwd(), dict(os.environ))))
        process = connection.recv(16, _socket.MSG_WAITALL)
    except OSError:
        return None
    if not process:
        return None
    if not (answer := connection.recv(16, _socket.MSG_WAITALL)):
        print("Error: the server that ran this job was killed", file=sys.stderr)
        os.kill(int(process), SIGKILL)
        return 1
    if (code := int(answer)) < 0:
        print(f"Error: the job was ended by signal {-code}", file=sys.stderr)
    return code if code >= 0 else 128 - code


def command(module: str) -> list[str]:
    """The words that call a module's `main` in a fresh Python, with this workflow's code."""
    start = f"from dtigra_runtime.{module} import main; main()"
    last = os.path.dirname(PACKAGE)  # a job's conda environment does not hold the package
    code = f"import sys; sys.path = [*{IMPORT_PATH!r}, *sys.path, {last!r}]; {start}"
    return [sys.executable, "-P", "-c", code]


if __name__ == "__main__":
    try:
        if (exit_code := hand_over(os.environ.get("DTIGRA_SERVER", ""))) is None:
            os.execv(sys.executable, [*command("job"), *sys.argv[1:]])
        sys.exit(exit_code)
    except KeyboardInterrupt:
        sys.exit(130)
