"""The time that a solver spends on solving."""

import builtins
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class Stopwatch(event.Listener):  # type: ignore[misc]
    """Wall-clock seconds, without those of importing and of compiling or loading numba's code."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._pauses, self._since = 1, 0.0  # pauses may lie within one another

    def _pause(self, _event: object = None) -> None:
        if not self._pauses:
            self.seconds += time.perf_counter() - self._since
        self._pauses += 1

    def _resume(self, _event: object = None) -> None:
        self._pauses -= 1
        self._since = time.perf_counter()

    on_start, on_end = _pause, _resume  # numba calls these around its compiler

    def untimed(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            self._pause()
            try:
                return function(*arguments, **keywords)
            finally:
                self._resume()

        return call

    @contextmanager
    def running(self) -> Iterator[None]:
        usual = builtins.__import__
        with event.install_listener("numba:compiler_lock", self):
            builtins.__import__ = self.untimed(usual)
            self._resume()
            try:
                yield
            finally:
                self._pause()
                builtins.__import__ = usual
