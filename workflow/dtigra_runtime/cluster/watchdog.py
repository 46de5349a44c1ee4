"""A process that outlives Snakemake, to take its jobs out of the queue.

It is told each new form of the command that does so. It runs the last one when its standard input
closes, which happens however Snakemake ends. Signals to Snakemake's terminal do not reach it.
"""

import json
import shlex
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

_NOW = "now"
_PATIENCE = 120  # seconds for the command


class Watchdog:
    def __init__(self) -> None:
        self._lock = threading.Lock()  # jobs are submitted and polled in other threads
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__],
            stdin=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )

    def _send(self, message: Callable[[], object]) -> None:
        with self._lock, suppress(OSError, ValueError):  # it has ended
            self._process.stdin.write(json.dumps(message()).encode() + b"\n")

    def update(self, command: Callable[[], list[str]]) -> None:
        """`command()` gives the words, or none if there is nothing to cancel."""
        self._send(command)

    def cancel(self) -> None:
        self._send(lambda: _NOW)

    def close(self) -> None:
        """Returns once the jobs are cancelled."""
        with self._lock:
            self._process.stdin.close()
        self._process.wait()


def _run(command: list[str]) -> None:
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE)
        fault = done.returncode and (done.stdout + done.stderr or f"exit code {done.returncode}")
    except (OSError, subprocess.TimeoutExpired) as error:
        fault = str(error)
    if fault:
        with suppress(OSError):  # the terminal may be gone
            cure = f"Try again with: {shlex.join(command)}"
            print(f"Warning: jobs may still be queued: {fault.strip()}\n{cure}", file=sys.stderr)


def main() -> None:
    command: list[str] = []
    for line in sys.stdin:
        if not line.endswith("\n"):  # Snakemake was killed as it wrote
            break
        if (message := json.loads(line)) != _NOW:
            command = message
        elif command:
            _run(command)
            command = []
    if command:
        _run(command)


if __name__ == "__main__":
    main()
