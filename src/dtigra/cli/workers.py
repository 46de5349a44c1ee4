"""Run jobs side by side in other processes, where a crash costs only its own job."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")


def cores() -> int:
    """Those that this process may use, which on a cluster are fewer than the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for a library that is loaded later
    with threadpool_limits(1), suppress(EOFError, ConnectionError):
        while True:
            pipe.send(pipe.recv()())


class _Worker:
    """The standard pools cannot tell which job killed a process, and fail all that are left."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.process.start()
        theirs.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def fate(self) -> str:
        self.process.join()
        code = self.process.exitcode or 0
        return f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit code {code}"


def side_by_side(
    jobs: Sequence[Callable[[], T]], count: int, crashed: Callable[[str], T]
) -> Generator[tuple[int, T], None, None]:
    """Each job's index and value as it ends. If its process dies, `crashed` makes the value."""
    waiting, idle = deque(range(len(jobs))), list[_Worker]()
    busy: dict[object, tuple[_Worker, int]] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                worker = idle.pop() if idle else _Worker()
                busy[worker.pipe] = worker, (index := waiting.popleft())
                with suppress(ConnectionError):  # which shows below
                    worker.pipe.send(jobs[index])
            for pipe in wait([worker.pipe for worker, _ in busy.values()]):
                worker, index = busy[pipe]
                try:
                    value = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, ConnectionError):
                    value = crashed(worker.fate())
                    worker.end()
                del busy[pipe]
                yield index, value
    finally:
        for worker in [*idle, *(worker for worker, _ in busy.values())]:
            worker.end()
