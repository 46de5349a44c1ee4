"""A seeded part of benchmarks/convex.py, in which Clarabel judges `solve`.

It needs CVXPY, which the first lines of that script say how to install. With DTIGRA_TEST_CVXPY=1,
as in CI, a missing CVXPY is a failure and no reason to skip.
"""

import importlib
import os

import convex_kinds
import numpy as np
import pytest

if not os.environ.get("DTIGRA_TEST_CVXPY"):
    pytest.importorskip("cvxpy", reason="no CVXPY: see the first lines of benchmarks/convex.py")
convex = importlib.import_module("convex")

SEED = 2
SIZES = 5  # the smallest so many of each kind
RUNS = "with_delta", "no_delta", "at_alpha"
CHOSEN = "with_delta", "no_delta"  # the runs in which `solve` chooses α


@pytest.fixture(scope="module", params=convex_kinds.SETS)
def records(request, tmp_path_factory):
    folder, count = tmp_path_factory.mktemp("convex"), SIZES * len(convex_kinds.SETS[request.param])
    problems = (convex_kinds.posed(request.param, number, SEED) for number in range(count))
    return {posed.name: convex.judged(posed, folder) for posed in problems}


def runs_where(records, is_wrong):
    runs = {f"{name} {way}": getattr(records[name], way) for name in records for way in RUNS}
    return [name for name, run in runs.items() if is_wrong(run)]


def error_ratios(records, *ways):
    return np.array([getattr(each, way).error_ratio for each in records.values() for way in ways])


def test_every_run_converges(records):
    wrong = runs_where(records, lambda run: run.status != "converged")
    assert wrong == []


def test_every_run_is_judged_and_has_a_bound(records):
    """Or the next two tests would pass for want of numbers."""
    wrong = runs_where(records, lambda run: None in (run.excess, run.optimality))
    assert wrong == []


def test_no_run_is_falsely_converged(records):
    wrong = runs_where(records, lambda run: run.is_falsely_converged)
    assert wrong == []


def test_optimality_is_never_below_the_true_excess(records):
    wrong = runs_where(records, lambda run: run.has_false_bound)
    assert wrong == []


# A failure below shows only a total, as no constant may be chosen by the held-back kinds.


@pytest.mark.parametrize("way", CHOSEN)
def test_the_usual_error_is_near_that_of_the_best_alpha(records, way):
    median = float(np.median(error_ratios(records, way)))
    if not median <= 1.2:
        pytest.fail(f"the median error is {median:.2f} times the best", pytrace=False)


def test_few_errors_are_over_twice_that_of_the_best_alpha(records):
    share = float(np.mean(error_ratios(records, *CHOSEN) > 2))
    if not share <= 0.12:
        pytest.fail(f"{share:.1%} of the errors are over twice the best", pytrace=False)
