"""The repairs that both executors get. Each class is put in front of the executor's own."""

import shlex
import signal
from dataclasses import replace
from pathlib import Path
from typing import Any

from dtigra_runtime.cluster.groups import dissolve, is_side_by_side
from dtigra_runtime.cluster.packing import group_resources
from dtigra_runtime.cluster.watchdog import Watchdog
from dtigra_runtime.compat import is_module, is_ours, optional
from dtigra_runtime.server import IN_GROUP


def members(job: Any) -> list[Any]:
    return list(job) if job.is_group() else [job]


def _stamps(job: Any) -> list[tuple[int, int] | None]:
    """What tells each output from an earlier one, whatever the nodes' clocks say."""
    found = (path.stat() if path.exists() else None for path in map(Path, job.output))
    return [status and (status.st_ino, status.st_mtime_ns) for status in found]


class QuotedPython:
    """The executors quote every path in a job's command but this one."""

    def get_python_executable(self) -> str:
        return shlex.quote(super().get_python_executable())


class Grouping:
    """The members of a group run one after another, and each keeps its own result."""

    _LOSS = "a group asks for too much, and fails as a whole"

    def __post_init__(self) -> None:
        self._before: dict[Any, list[tuple[int, int] | None]] = {}
        super().__post_init__()

    def run_job_pre(self, job: Any) -> None:
        with optional(self._LOSS):
            for member in filter(is_ours, members(job)):
                self._before[member] = _stamps(member)  # old outputs stay until the job starts
            if is_side_by_side(job):
                job._resources = group_resources([dict(each.resources.items()) for each in job])
        super().run_job_pre(job)

    def _has_new_results(self, job: Any) -> bool:
        """A file is whole or absent, so a new one proves its job done."""
        pairs = zip(_stamps(job), self._before[job], strict=True)
        return all(now not in (None, before) for now, before in pairs)

    def get_job_exec_prefix(self, job: Any) -> str:
        ours = f"export {IN_GROUP}=1" if is_side_by_side(job) else ""
        return " && ".join(filter(None, [super().get_job_exec_prefix(job), ours]))

    def get_job_args(self, job: Any) -> str:
        ours = f" --cores {job.threads} --keep-going" if is_side_by_side(job) else ""
        return super().get_job_args(job) + ours

    def report_job_error(self, info: Any, msg: str | None = None, **more: Any) -> None:
        with optional(self._LOSS):
            if is_side_by_side(info.job):
                done = set(filter(self._has_new_results, info.job))
                for job in info.job:
                    if job not in done:
                        self.print_job_error(replace(info, job=job), msg, **more)
                dissolve(self.workflow, info.job, done)
                return
        super().report_job_error(info, msg, **more)


class Tidy:
    """However Snakemake ends, its jobs leave the queue. `_cancel_command` says how.

    Snakemake's own list of jobs is empty while it polls them, so we keep one.
    """

    def __post_init__(self) -> None:
        self._queued: set[str] = set()
        self._is_module = is_module(self.workflow)  # the other jobs are then not ours to end
        is_detached = self.workflow.remote_execution_settings.immediate_submit
        self._watchdog = None if is_detached else Watchdog()
        super().__post_init__()

    def _tell_watchdog(self) -> None:
        if self._watchdog:
            self._watchdog.update(lambda: self._cancel_command(sorted(self._queued)))

    def run_job_pre(self, job: Any) -> None:
        if not self._is_module:  # Snakemake would wait until the whole queue has run
            signal.signal(signal.SIGTERM, signal.default_int_handler)
        self._tell_watchdog()
        super().run_job_pre(job)

    def report_job_submission(self, info: Any, *more: Any, **named: Any) -> None:
        if not self._is_module or all(map(is_ours, members(info.job))):
            self._queued.add(info.external_jobid)
            self._tell_watchdog()
        super().report_job_submission(info, *more, **named)

    def report_job_success(self, info: Any) -> None:
        self._queued.discard(info.external_jobid)
        self._tell_watchdog()
        super().report_job_success(info)

    def report_job_error(self, info: Any, *more: Any, **named: Any) -> None:
        self._queued.discard(info.external_jobid)
        self._tell_watchdog()
        super().report_job_error(info, *more, **named)

    def cancel_jobs(self, active_jobs: list[Any]) -> None:
        """At once, as the shutdown waits for the next poll."""
        if self._watchdog:
            self._watchdog.cancel()
        if others := [info for info in active_jobs if info.external_jobid not in self._queued]:
            super().cancel_jobs(others)

    def shutdown(self) -> None:
        try:
            super().shutdown()
        finally:
            if self._watchdog:
                self._watchdog.close()
