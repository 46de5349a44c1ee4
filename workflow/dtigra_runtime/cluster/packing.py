"""Which short jobs travel together, and what such a group asks of the scheduler."""

import heapq
import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

Job = TypeVar("Job")

MOST_MEMBERS = 50  # a group's command names each of them
SLACK = 10  # its time limit allows each member so many times its expected seconds


def packed(seconds: Mapping[Job, float], budget: float) -> list[list[Job]]:
    """As few groups as the budget of seconds allows, of about equal work.

    A job that would take over half of the budget is in none, and no group has only one job.
    """
    short = sorted((job for job in seconds if seconds[job] <= budget / 2), key=seconds.get)
    work = sum(seconds[job] for job in short)
    count = max(math.ceil(work / budget), math.ceil(len(short) / MOST_MEMBERS))
    groups: list[list[Job]] = [[] for _ in range(count)]
    with_room = [(0.0, k) for k in range(count)]  # a heap, by the work so far
    for job in reversed(short):  # the longest first, each into the group with the least work
        so_far, k = heapq.heappop(with_room)
        groups[k].append(job)
        if len(groups[k]) < MOST_MEMBERS:
            heapq.heappush(with_room, (so_far + seconds[job], k))
    return [group for group in groups if len(group) > 1]


def group_resources(members: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """For members that run one after another: the most that any needs, and time for all.

    The time allows one member its whole limit, besides the slack for each.
    """
    resources = dict(max(members, key=lambda member: member.get("mem_mb", 0)))
    for name in {name for member in members for name in member}:
        values = [member[name] for member in members if name in member]
        if all(isinstance(value, int) for value in values):
            resources[name] = max(values)
    if "runtime" in resources:
        resources["runtime"] += math.ceil(sum(map(_usual_minutes, members)))
    return resources


def _usual_minutes(member: Mapping[str, Any]) -> float:
    if "expected_seconds" in member:
        return SLACK * member["expected_seconds"] / 60
    return member.get("runtime", 0)
