"""Every use of a name that Snakemake or its plugins do not document, each with its reason.

If one is gone, `_optional` warns once, and the workflow carries on without that repair.
"""

import logging
import os
import shlex
import subprocess
import sys
import time
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from dtigra_runtime import ROOT


@cache
def _warn(loss: str) -> None:
    print(f"Warning: dtigra does not know this Snakemake, so {loss}.", file=sys.stderr)


@contextmanager
def _optional(loss: str) -> Iterator[None]:
    try:
        yield
    except (AttributeError, ImportError, LookupError, TypeError):
        _warn(loss)


def _is_ours(job: Any) -> bool:
    """Another workflow may include ours as a module."""
    return Path(job.rule.snakefile).resolve().parent == ROOT / "workflow" / "rules"


@dataclass
class Call:
    """How Snakemake was called. The defaults are safe for any call."""

    is_module: bool = True
    runs_jobs: bool = False
    uses_conda: bool = False
    is_plain: bool = False  # no flag asks for more output, or for less
    config_words: Sequence[str] = ()
    config_files: Sequence[Path] = ()


def read_call(workflow: Any) -> Call:
    """A Snakefile has no documented way to learn any of this."""
    call = Call()
    with _optional("jobs cannot use --sdm conda"):
        methods = workflow.deployment_settings.deployment_method
        call.uses_conda = any(method.name == "CONDA" for method in methods)
    with _optional("each job starts a new Python, which is slower"):
        shown = workflow.output_settings
        call.runs_jobs = workflow.is_main_process and not shown.dryrun
        call.is_plain = not (
            shown.verbose or shown.printshellcmds or shown.debug_dag or shown.quiet
        )
    with _optional("a key that the config sets twice goes unnoticed"):
        call.is_module = Path(workflow.basedir).resolve() != ROOT
        call.config_words = workflow.config_settings.config_args
        call.config_files = [Path(name) for name in workflow.overwrite_configfiles]
    return call


def by_job(priority: Callable[[Any], int]) -> Callable[[Any], int] | int:
    """A priority for each job, to start the longest first. Older versions take only a number."""
    from snakemake import __version__

    return priority if tuple(map(int, __version__.split(".")[:2])) >= (9, 17) else 0


def filter_output(brief: logging.Filter) -> None:
    """A logger plugin would have to be installed, and would add to this output, not replace it."""
    with _optional("its full output is shown"):
        from snakemake.logging import logger

        {handler.name: handler for handler in logger.handlers}["DefaultStreamHandler"].addFilter(
            brief
        )


@cache
def distrust_unrecorded() -> None:
    """Snakemake keeps a result that `.snakemake/` has no record of, whatever may have made it.

    Here a missing record counts as a change of code, so `--touch` and `--rerun-triggers` apply.
    """
    loss = "a result without a record in .snakemake/ is kept, and not redone"
    with _optional(loss):
        from snakemake import persistence

        records = getattr(persistence, "PersistenceBase", None) or persistence.Persistence
        has_metadata, code_changed = records.has_metadata, records._code_changed

        def is_unrecorded(self: Any, job: Any) -> bool:
            with _optional(loss):
                return _is_ours(job) and not has_metadata(self, job)
            return False

        def is_changed(self: Any, job: Any, *more: Any, **named: Any) -> bool:
            return is_unrecorded(self, job) or code_changed(self, job, *more, **named)

        is_outdated = records.has_outdated_metadata
        records.has_outdated_metadata = lambda s, j: not is_unrecorded(s, j) and is_outdated(s, j)
        records.has_metadata = lambda s, j: has_metadata(s, j) or is_unrecorded(s, j)
        records._code_changed = is_changed


class _QuotedPython:
    """The Slurm executors quote every path in a job's command but this one."""

    def get_python_executable(self) -> str:
        return shlex.quote(super().get_python_executable())


def _stamps(job: Any) -> list[tuple[int, int] | None]:
    """What tells each output from an earlier one, whatever the nodes' clocks say."""
    found = (path.stat() if path.exists() else None for path in map(Path, job.output))
    return [status and (status.st_ino, status.st_mtime_ns) for status in found]


def _queue(name: str) -> list[str] | None:
    """The ids of this run's unfinished jobs, or None if Slurm does not answer."""
    command = ["squeue", "--all", "--array", "--noheader", "--format=%i", f"--name={name}"]
    # A user's defaults for squeue could hide jobs.
    env = {key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")}
    done = subprocess.run(command, env=env, text=True, stdout=subprocess.PIPE)
    return None if done.returncode else done.stdout.split()


class _Watchful:
    """Judges by its outputs a job that has left the queue with no word of how it ended.

    Slurm forgets a job MinJobAge seconds after its end, and `sacct` knows nothing where accounting
    is off. The executor alone would wait for such a job for ever.
    """

    _LOSS = "a job that Slurm has forgotten may be awaited for ever"

    def __post_init__(self) -> None:
        self._before: dict[Any, list[tuple[int, int] | None]] = {}
        self._missed_at: dict[int, float] = {}
        self._reported: set[Any] = set()
        with _optional("a path that Slurm cannot take is not refused at once"):
            for path in map(
                str, (Path.cwd(), self.snakefile, sys.executable, *self.workflow.configfiles)
            ):
                if odd := set(path) & set('$`"\\'):  # the executor puts it in double quotes
                    fault = f"Snakemake cannot pass a path with {min(odd)} to a Slurm job"
                    sys.exit(f"Error: {fault}; rename {path}")
        super().__post_init__()

    def run_job_pre(self, job: Any) -> None:
        with _optional(self._LOSS):
            is_here = not (job.resources.get("clusters") or job.resources.get("cluster"))
            if is_here and not job.is_group() and _is_ours(job):
                self._before[job] = _stamps(job)  # old outputs stay until the job starts
        super().run_job_pre(job)

    def report_job_success(self, info: Any) -> None:
        self._reported.add(info.external_jobid)
        super().report_job_success(info)

    def report_job_error(self, info: Any, *more: Any, **named: Any) -> None:
        self._reported.add(info.external_jobid)
        super().report_job_error(info, *more, **named)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        queue = None
        with _optional(self._LOSS):  # first, so that the executor can see how a missing job ended
            queue = _queue(self.run_uuid) if active_jobs else None
        async for _ in super().check_active_jobs(active_jobs):
            pass  # when its own query fails, it drops the jobs without a report
        for info in active_jobs:
            if queue is None or info.external_jobid in queue:
                self._missed_at.pop(info.external_jobid, None)
            elif info.external_jobid not in self._reported and info.job in self._before:
                with _optional(self._LOSS):
                    self._judge(info)
            if info.external_jobid not in self._reported:
                yield info

    def _judge(self, info: Any) -> None:
        missed_at = self._missed_at.setdefault(info.external_jobid, time.monotonic())
        pairs = zip(_stamps(info.job), self._before[info.job], strict=True)
        if all(now not in (None, before) for now, before in pairs):  # a file is whole or absent
            self.report_job_success(info)
        elif time.monotonic() - missed_at > self.workflow.execution_settings.latency_wait:
            self.report_job_error(
                info,
                f"Slurm job {info.external_jobid} left the queue without writing its results. "
                "It failed, was cancelled, or ran out of time or memory; Slurm no longer knows. "
                "Its log is under .snakemake/slurm_logs. ",
            )
        else:  # look again soon
            self.next_seconds_between_status_checks = 5


@cache
def mend_slurm() -> None:
    """`slurm` submits a job, and `slurm-jobstep` starts it on the node."""
    for name, repairs in (
        ("slurm", (_Watchful, _QuotedPython)),
        ("slurm-jobstep", (_QuotedPython,)),
    ):
        if f"snakemake_executor_plugin_{name.replace('-', '_')}" in sys.modules:
            with _optional("under Slurm, a forgotten job or a path with a space may stop the run"):
                from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

                plugin = ExecutorPluginRegistry().get_plugin(name)
                for method in (key for each in repairs for key in vars(each) if key[0] != "_"):
                    getattr(plugin.executor, method)  # a repair overrides only what is there
                plugin.executor = type("Executor", (*repairs, plugin.executor), {})
