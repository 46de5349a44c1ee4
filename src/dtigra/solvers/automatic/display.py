"""The line that `progress=True` shows."""

import math
import sys
import time

REDRAW_SECONDS = 0.2  # in a terminal or a notebook, which can overwrite the line
LOG_SECONDS = 10  # between the lines in a file


class Display:
    def __init__(self) -> None:
        self._stream = sys.stderr
        is_notebook = type(self._stream).__module__.startswith("ipykernel")
        self._redraws = is_notebook or self._stream.isatty()
        self._started, self._shown_at, self._width = time.monotonic(), -math.inf, 0

    def update(self, evaluations: int, alpha: float, residual: float) -> None:
        pause = REDRAW_SECONDS if self._redraws else LOG_SECONDS
        if time.monotonic() - self._shown_at >= pause:
            self._write(self._line(evaluations, alpha, residual), is_last=False)

    def finish(self, evaluations: int, alpha: float, residual: float, status: str) -> None:
        self._write(f"{self._line(evaluations, alpha, residual)}: {status}", is_last=True)

    def _line(self, evaluations: int, alpha: float, residual: float) -> str:
        seconds = time.monotonic() - self._started
        return f"{evaluations} evaluations, {seconds:.0f} s, {alpha=:.3g}, {residual=:.4g}"

    def _write(self, line: str, is_last: bool) -> None:
        text = "\r" + line.ljust(self._width) if self._redraws else line
        print(
            text, end="" if self._redraws and not is_last else "\n", file=self._stream, flush=True
        )
        self._shown_at, self._width = time.monotonic(), len(line)
