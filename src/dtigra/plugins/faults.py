"""How a fault in a user's file is reported."""

import traceback
from pathlib import Path


class PluginError(Exception):
    """A fault in a method, a case or their file. The message names the file and the cause."""


def raised(file: Path, error: BaseException, subject: str) -> PluginError:
    """`mine.py, line 7: the method heavy raised ZeroDivisionError: division by zero`."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [f", line {frame.lineno}" for frame in frames if Path(frame.filename).resolve() == file]
    place = f"{file}{lines[-1] if lines else ''}"
    return PluginError(f"{place}: {subject} raised {type(error).__name__}: {error}")
