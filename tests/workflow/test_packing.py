import pytest
from helpers import CONFIG
from hypothesis import given
from hypothesis import strategies as st

from dtigra.config.cells import Cell
from dtigra.config.loading import load_config
from dtigra.trials import costs
from dtigra_runtime.cluster.packing import MOST_MEMBERS, group_resources, packed


@given(st.lists(st.integers(1, 100), max_size=300), st.integers(1, 200))
def test_groups_are_few_even_and_hold_no_long_job(seconds, budget):
    groups = packed(dict(enumerate(seconds)), budget)
    jobs = [job for group in groups for job in group]
    assert len(jobs) == len(set(jobs))
    assert all(seconds[job] <= budget / 2 for job in jobs)
    assert all(2 <= len(group) <= MOST_MEMBERS for group in groups)
    short = [each for each in seconds if each <= budget / 2]
    submissions = len(groups) + len(short) - len(jobs)
    assert submissions < 1 + max(sum(short) / budget, len(short) / MOST_MEMBERS)
    if len(short) <= MOST_MEMBERS:
        assert all(sum(seconds[job] for job in group) <= 1.5 * budget for group in groups)


def test_the_work_is_shared_evenly():
    seconds = dict(zip("abcdefg", [30, 30, 20, 10, 5, 5, 31], strict=True))
    groups = packed(seconds, 60)
    assert [sum(map(seconds.get, group)) for group in groups] == [50, 50]


def test_the_default_grid_makes_three_jobs():
    cells = CONFIG.grid.cells(*CONFIG.grid.methods)
    groups = packed({cell: costs.seconds(cell, CONFIG) for cell in cells}, 60)
    assert (len(groups), sum(map(len, groups))) == (3, 72)


@pytest.mark.parametrize(("n", "is_short"), [(64, True), (2048, False)])
def test_a_case_whose_speed_is_unknown_travels_alone(n, is_short):
    config = load_config({"hammerstein": {"n": n}})
    assert (costs.seconds(Cell("tigra", 2, 0.05, 1), config, "hammerstein") <= 30) == is_short


def test_a_group_needs_the_most_of_any_member_and_time_for_all():
    small = {"mem_mb": 1000, "mem": "1 GB", "_cores": 2, "runtime": 9, "expected_seconds": 6}
    large = {"mem_mb": 3000, "mem": "3 GB", "_cores": 1, "runtime": 4, "expected_seconds": 12}
    unknown = {"mem_mb": 500, "runtime": 7}
    found = group_resources([small, large, unknown])
    assert (found["mem_mb"], found["mem"], found["_cores"]) == (3000, "3 GB", 2)
    assert found["runtime"] == 9 + 1 + 2 + 7
