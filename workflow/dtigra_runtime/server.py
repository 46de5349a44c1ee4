"""A warm process that forks for each local job, since imports cost far more than most jobs.

Libraries read their environment once, on import. So the server takes only jobs whose environment
and folder are its own, and any other job gets a fresh process. It ends when its standard input
closes, which happens however Snakemake ends.
"""

import atexit
import gc
import importlib
import io
import marshal
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path

from dtigra_runtime import job, launch

IN_GROUP = "DTIGRA_IN_GROUP"  # set on a cluster's node, for a group of short jobs
_STARTED = time.time()
_JOBS_BEFORE_DRAWING = 6  # the longest cells then keep the cores busy while Matplotlib loads
_THREADS = ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")


def start() -> None:
    """Called by Snakemake. If the server cannot start, each job runs by itself."""
    # What Snakemake gives a job of one thread. A process with more could not fork safely either.
    usual = {f"{name}_NUM_THREADS": "1" for name in _THREADS} | {"VECLIB_MAXIMUM_THREADS": "1"}
    usual |= dict.fromkeys(("TMPDIR", "TMP", "TEMPDIR", "TEMP"), tempfile.gettempdir())
    folder = tempfile.mkdtemp(prefix="dtigra-")  # which only this user can enter
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address := f"{folder}/socket")  # the path may be too long for a socket
        listener.listen(1024)
        os.environ["DTIGRA_SERVER"] = address
        server = subprocess.Popen(
            [*launch.command("server"), str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | usual,
        )
        atexit.register(lambda: (server.kill(), server.communicate()))


def _solving() -> None:
    import xarray as xr

    from dtigra.files.netcdf import read_dataset, write_dataset
    from dtigra.plugins.catalogue import catalogue
    from dtigra.solvers.warm_up import compile_kernels

    for name in ("numpy.random", "dtigra.trials.data", "dtigra.trials.chunks"):
        importlib.import_module(name)
    catalogue()
    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        write_dataset(xr.Dataset({"y": ("x", [1.0])}, {"x": [0]}), path := Path(folder, "y.nc"))
        read_dataset(path)


def _drawing() -> None:
    from dtigra.report.style import legend_below, shared_panels

    figure, [[axis]] = shared_panels(1, 1, "δ")
    axis.plot([0, 1], label="f")
    legend_below(figure)
    for kind in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=kind)


@cache
def _warm_up(work: Callable[[], None]) -> None:
    """Libraries load much only on first use."""
    gc.disable()
    with suppress(Exception):  # a job will meet the same fault, and report it in its log
        work()
    gc.freeze()
    gc.enable()


def _is_stale() -> bool:
    """Whether a file of the project was edited after it may have been imported."""
    ours = (module for name, module in sys.modules.items() if name.startswith("dtigra"))
    try:
        return any(_STARTED <= Path(m.__file__).stat().st_ctime <= time.time() for m in ours)
    except OSError:
        return True


def _setting(folder: str, environment: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    by_the_shell = ("_", "SHLVL", "PWD", "OLDPWD")
    return folder, {name: text for name, text in environment.items() if name not in by_the_shell}


def _tell(connection: socket.socket, number: int) -> None:
    with suppress(OSError):
        connection.sendall(b"%16d" % number)


def _serve(listener: socket.socket) -> list[str]:
    """Returns only in a forked job, with that job's arguments."""
    own, served = _setting(str(Path.cwd()), os.environ), 0
    jobs: dict[socket.socket, int] = {}  # a connection is readable once its client has gone
    wakeup, alarm = socket.socketpair()  # readable once a job has ended
    alarm.setblocking(False)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    signal.set_wakeup_fd(alarm.fileno())
    job.set_up_libraries()
    _warm_up(_solving)
    while True:
        poll = select.poll()
        for watched in (0, listener, wakeup, *jobs):
            poll.register(watched, select.POLLIN)
        ready = dict(poll.poll())
        if wakeup.fileno() in ready:
            wakeup.recv(1024)
        for connection, process in list(jobs.items()):
            if is_orphan := (0 in ready or connection.fileno() in ready):
                os.kill(process, signal.SIGKILL)
            ended, status = os.waitpid(process, 0 if is_orphan else os.WNOHANG)
            if ended:
                _tell(connection, os.waitstatus_to_exitcode(status))
                del jobs[connection]
                connection.close()
        if 0 in ready:
            shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
            os._exit(0)
        if listener.fileno() not in ready:
            continue
        connection, words, setting = listener.accept()[0], [], None
        with suppress(EOFError, OSError), connection.makefile("rb") as request:  # a killed client
            words, *given = marshal.load(request)
            setting = _setting(*given)
        if setting != own or _is_stale():
            connection.close()
            continue
        if any(word.endswith(".png") for word in words):
            _warm_up(_drawing)
        if not (process := os.fork()):
            signal.set_wakeup_fd(-1)
            for each in (listener, wakeup, alarm, connection, *jobs):
                each.close()
            return words
        jobs[connection] = process
        _tell(connection, process)
        served += 1
        if served == _JOBS_BEFORE_DRAWING and IN_GROUP not in os.environ:
            _warm_up(_drawing)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C ends the clients, and so their jobs
    sys.argv[1:] = _serve(socket.socket(fileno=int(sys.argv[1])))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if random := sys.modules.get("numpy.random"):
        random.seed()  # or every job would draw the same numbers
    job.main()
