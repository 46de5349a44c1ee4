"""The repairs of the executor `cluster-generic`, which serves PBS, Grid Engine and LSF."""

import os
import shlex
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dtigra_runtime import ROOT

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGHUP, signal.SIGTERM, signal.SIGQUIT)


def _program(command: str | None) -> Path | None:
    """The file, if the command is only a path. It may count from before --directory took effect."""
    places = (Path(folder, command or "") for folder in (".", os.environ.get("PWD", "."), ROOT))
    is_path = os.sep in (command or "")
    return next((p.absolute() for p in places if is_path and os.path.isfile(p)), None)  # noqa: PTH113


def _shielded(program: Path) -> str:
    """The shell's words for a call that Ctrl-C lets finish. Snakemake needs what it prints."""
    return f"trap '' INT HUP TERM QUIT; exec {shlex.quote(str(program))}"


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """A signal that would end Snakemake takes effect after the block."""
    caught: list[int] = []
    usual = {each: signal.signal(each, lambda n, _: caught.append(n)) for each in _ENDING_SIGNALS}
    try:
        yield
    finally:
        for each, handler in usual.items():
            signal.signal(each, handler)
        for number in caught:
            signal.raise_signal(number)


class Generic:
    def __post_init__(self) -> None:
        """The executor hands a path to the shell as it stands, with any spaces."""
        settings = self.workflow.executor_settings
        if submit := _program(settings.submit_cmd):  # which is also a format string
            settings.submit_cmd = _shielded(submit).replace("{", "{{").replace("}", "}}")
        if status := _program(settings.status_cmd):
            settings.status_cmd = _shielded(status)
        if cancel := _program(settings.cancel_cmd):
            settings.cancel_cmd = str(cancel)
        super().__post_init__()

    def run_job(self, job: Any) -> None:
        with _uninterrupted():  # or a job might be queued whose id we never learn
            super().run_job(job)

    def _cancel_command(self, job_ids: list[str]) -> list[str]:
        cancel = self.workflow.executor_settings.cancel_cmd
        return [cancel, *job_ids] if cancel and job_ids else []
