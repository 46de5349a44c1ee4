"""The repairs of the executor `slurm`."""

import os
import subprocess
import sys
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from dtigra_runtime.cluster.executor import members
from dtigra_runtime.cluster.groups import is_side_by_side
from dtigra_runtime.compat import optional

_STARTED = time.monotonic()
_SOON = 5  # seconds until the next look at a job that is missing
_LATENESS = 0.1  # a job's end may be noticed so late, as a share of the run's time so far


def _queue(name: str) -> list[str] | None:
    """The ids of this run's unfinished jobs, or None if Slurm does not answer."""
    command = ["squeue", "--all", "--array", "--noheader", "--format=%i", f"--name={name}"]
    # A user's defaults for squeue could hide jobs.
    env = {key: value for key, value in os.environ.items() if not key.startswith("SQUEUE_")}
    done = subprocess.run(command, env=env, text=True, stdout=subprocess.PIPE)
    return None if done.returncode else done.stdout.split()


def _is_elsewhere(job: Any) -> bool:
    """On another cluster, whose queue we do not see."""
    return any(job.resources.get(key) for key in ("cluster", "clusters", "slurm_cluster"))


class Slurm:
    """Above all, it judges by its outputs a job that left the queue with no word of how it ended.

    Slurm forgets a job MinJobAge seconds after its end, and `sacct` knows nothing where accounting
    is off. The executor alone would wait for such a job for ever.
    """

    _FORGOTTEN = "a job that Slurm has forgotten may be awaited for ever"

    def __post_init__(self) -> None:
        self._missed_at: dict[str, float] = {}
        self._reported: set[str] = set()
        with optional("a path that Slurm cannot take is not refused at once"):
            paths = Path.cwd(), self.snakefile, sys.executable, *self.workflow.configfiles
            for path in map(str, paths):
                if odd := set(path) & set('$`"\\'):  # the executor puts it in double quotes
                    fault = f"Snakemake cannot pass a path with {min(odd)} to a Slurm job"
                    sys.exit(f"Error: {fault}; rename {path}")
        super().__post_init__()

    def format_job_exec(self, job: Any) -> str:
        """A group needs no job steps, each of which would start Snakemake and Python anew."""
        command = super().format_job_exec(job)
        if is_side_by_side(job):
            return command.replace(self.additional_general_args(), "")
        return command

    def _cancel_command(self, job_ids: list[str]) -> list[str]:
        """By the run's name, which also covers a job whose `sbatch` was interrupted."""
        if self._is_module:
            return ["scancel", *job_ids] if job_ids else []
        command = ["scancel", f"--name={self.run_uuid}"]
        if clusters := sorted(getattr(self, "_submitted_job_clusters", ())):
            command += ["-M", ",".join(clusters)]
        return command

    def report_job_success(self, info: Any) -> None:
        self._reported.add(info.external_jobid)
        super().report_job_success(info)

    def report_job_error(self, info: Any, *more: Any, **named: Any) -> None:
        self._reported.add(info.external_jobid)
        super().report_job_error(info, *more, **named)

    async def check_active_jobs(self, active_jobs: list[Any]) -> AsyncIterator[Any]:
        queue = None
        with optional(self._FORGOTTEN):  # first, so that the executor can see how a job ended
            queue = _queue(self.run_uuid) if active_jobs else None
        async for _ in super().check_active_jobs(active_jobs):
            pass  # when its own query fails, it drops the jobs without a report
        with optional("a short job may be noticed late"):
            self._limit_the_wait()
        for info in active_jobs:
            if queue is None or info.external_jobid in queue:
                self._missed_at.pop(info.external_jobid, None)
            elif info.external_jobid not in self._reported:
                with optional(self._FORGOTTEN):
                    self._judge(info)
            if info.external_jobid not in self._reported:
                yield info

    def _limit_the_wait(self) -> None:
        """The executor waits 10 s longer after each look, which is slow for jobs of a minute."""
        first = self.workflow.executor_settings.init_seconds_before_status_checks
        longest = max(first, _LATENESS * (time.monotonic() - _STARTED))
        wait = min(self.next_seconds_between_status_checks, longest)
        self.next_seconds_between_status_checks = wait

    def _judge(self, info: Any) -> None:
        jobs = members(info.job)
        if _is_elsewhere(info.job) or not all(job in self._before for job in jobs):
            return
        missed_at = self._missed_at.setdefault(info.external_jobid, time.monotonic())
        if all(map(self._has_new_results, jobs)):
            self.report_job_success(info)
        elif time.monotonic() - missed_at > self.workflow.execution_settings.latency_wait:
            self.report_job_error(
                info,
                f"Slurm job {info.external_jobid} left the queue without writing its results. "
                "It failed, was cancelled, or ran out of time or memory; Slurm no longer knows. "
                "Its log is under .snakemake/slurm_logs. ",
            )
        else:
            self.next_seconds_between_status_checks = _SOON
