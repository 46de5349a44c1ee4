"""Make Snakemake's groups of short jobs, and take one apart that has failed."""

from collections import defaultdict
from collections.abc import Callable, Collection
from typing import Any

from dtigra_runtime.cluster.packing import MOST_MEMBERS, packed
from dtigra_runtime.compat import is_ours, optional

BUDGET = "seconds_per_job"  # in --group-components, which our profiles set


def pack_when_planning(can_run_groups: Callable[[type], bool]) -> None:
    """A rule's `group:` could neither see which jobs are needed, nor add up their work."""
    loss = "each cell is a job of its own"
    with optional(loss):
        from snakemake.dag import DAG

        update_groups = DAG.update_groups

        def pack_and_update(dag: Any) -> None:
            with optional(loss):
                plugin = dag.workflow.executor_plugin
                if plugin and dag.workflow.is_main_process and can_run_groups(plugin.executor):
                    _pack(dag)
            update_groups(dag)

        DAG.update_groups = pack_and_update


def _pack(dag: Any) -> None:
    components = dag.workflow.group_settings.group_components
    if not components.get(BUDGET):
        return
    by_rule: dict[str, dict[Any, float]] = defaultdict(dict)  # rules may differ in their queue
    for job in sorted(filter(is_ours, dag.needrun_jobs()), key=lambda job: list(job.output)):
        is_free = job.group is None and not job.is_local
        if is_free and "expected_seconds" in job.rule.resources:
            by_rule[job.rule.name][job] = job.resources.expected_seconds
    for rule, seconds in by_rule.items():
        for group in packed(seconds, components[BUDGET]):
            components[name := f"{rule}{len(components)}"] = MOST_MEMBERS
            for job in group:
                job.group = name


def is_side_by_side(job: Any) -> bool:
    """Whether it is a group of our jobs, none of which needs another. A user may have made it."""
    return job.is_group() and len(job.toposorted) == 1 and all(map(is_ours, job))


def dissolve(workflow: Any, group: Any, done: Collection[Any]) -> None:
    """End each member by itself: those that are `done` as finished, and the others as failed.

    Snakemake would delete the results of all, and try all again.
    """
    scheduler, dag, members = workflow.scheduler, workflow.dag, list(group)
    # Each name is looked up first, so that a missing one leaves the group as it was.
    runnings, group_of = (scheduler.running, dag._running), dag._group
    finished, failed, wake = scheduler._tofinish, scheduler._toerror, scheduler._open_jobs.release
    taken = [pair for job in members for pair in job.scheduler_resources.items()]
    with scheduler._lock:
        scheduler._free_resources(group)
        for name, amount in taken:  # which each member gives back as it ends
            if name in scheduler.resources and name != "_job_count":
                scheduler.resources[name] -= amount
        for running in runnings:
            running.remove(group)
            running.update(members)
        for job in members:
            del group_of[job]
            (finished if job in done else failed).append(job)
    wake()
