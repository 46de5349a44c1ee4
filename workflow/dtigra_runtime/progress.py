"""A brief account of a run, in place of Snakemake's. Its log file keeps everything."""

import logging
import sys
import time
from contextlib import suppress
from pathlib import Path


def _say(text: str, end: str = "\n") -> None:
    with suppress(OSError):  # the terminal may be gone, and Snakemake must still tidy up
        print(text, end=end, file=sys.stderr, flush=True)


class Brief(logging.Filter):
    """Lets warnings and failures through, and turns the rest into one line of progress."""

    def __init__(self, only_touches: bool) -> None:
        super().__init__()
        self._only_touches = only_touches
        self._started, self._tenths, self._line = time.monotonic(), 0, ""
        self._planned = 0  # Snakemake's own total includes the jobs that --until leaves out
        self._made: set[Path] = set()

    def _show(self, text: str) -> None:
        if sys.stderr.isatty() and (text or self._line):
            _say(f"\r\x1b[K{text}", end="")
        self._line = text

    def _progress(self, done: int, total: int) -> None:
        text = f"{done} of {total} jobs done, {time.monotonic() - self._started:.0f} s"
        if done == total:
            self._show("")
            _say(self._last_words(text))
        elif sys.stderr.isatty():
            self._show(text)
        elif (tenths := 10 * done // total) > self._tenths and not self._only_touches:
            self._tenths = tenths
            _say(text)

    def _last_words(self, progress: str) -> str:
        if self._only_touches:
            return "No job was run. The results that exist now count as up to date."
        places = "".join(f"\n  {folder}/" for folder in sorted(self._made))
        return f"{progress}. The new results are in{places}" if places else progress

    def filter(self, record: logging.LogRecord) -> bool:
        event, details = getattr(getattr(record, "event", None), "value", None), vars(record)
        if event == "run_info":
            self._planned = details.get("stats", {}).get("total", 0)
        elif event == "progress":
            self._progress(details["done"], self._planned or details["total"])
        elif event == "job_info":
            for file in map(Path, details["output"]):
                if file.suffix != ".nc" or file.parent.name == "own":
                    self._made.add(file.parent)
        is_shown = record.levelno >= logging.WARNING or str(record.msg).startswith("Nothing to")
        if is_shown:
            self._show("")
        return is_shown
