"""A brief account of a run, in place of Snakemake's. Its log file keeps everything."""

import logging
import sys
import time
from pathlib import Path


class Brief(logging.Filter):
    """Lets warnings and failures through, and turns the rest into one line of progress."""

    def __init__(self) -> None:
        super().__init__()
        self._started, self._tenths, self._line = time.monotonic(), 0, ""
        self._made: dict[Path, None] = {}

    def _show(self, text: str) -> None:
        if sys.stderr.isatty() and (text or self._line):
            print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
        self._line = text

    def _progress(self, done: int, total: int) -> None:
        text = f"{done} of {total} jobs done, {time.monotonic() - self._started:.0f} s"
        if done == total:
            self._show("")
            places = "".join(f"\n  {folder}/" for folder in sorted(self._made))
            print(f"{text}. The new results are in{places}" if places else text, file=sys.stderr)
        elif sys.stderr.isatty():
            self._show(text)
        elif (tenths := 10 * done // total) > self._tenths:
            self._tenths = tenths
            print(text, file=sys.stderr)

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(getattr(record, "event", None), "value", None)
        if event == "progress":
            self._progress(vars(record)["done"], vars(record)["total"])
        elif event == "job_info":
            for file in map(Path, vars(record)["output"]):
                if file.suffix != ".nc" or file.parent.name == "own":
                    self._made[file.parent] = None
        is_shown = record.levelno >= logging.WARNING or str(record.msg).startswith("Nothing to")
        if is_shown:
            self._show("")
        return is_shown
