"""Long runs of `solve`: what ends them, and what they show meanwhile."""

import io
import itertools
import re
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import paper_cell

from dtigra import Differences, FunctionOperator, MatrixOperator, Problem, Status, solve
from dtigra.solvers.automatic import budget, display


@pytest.fixture
def clock(monkeypatch):
    """Each look at it takes a second."""

    def seconds():
        yield from itertools.count(time.monotonic())

    for module in (budget, display):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=seconds().__next__))


def test_max_seconds_ends_the_run_with_the_best_fit(clock):
    problem, x0 = paper_cell(1.2, 0.005)
    seen = []
    result = solve(problem, x0, max_seconds=100, callback=seen.append)
    assert (result.status, 80 < result.evaluations < 105) == (Status.MAX_ITERATIONS, True)
    assert result.message.startswith("max_seconds ended the run")
    assert result.residual == pytest.approx(min(point.residual for point in seen))


@pytest.mark.parametrize("delta_is_given", [True, False])
def test_whatever_the_budget_converged_means_a_minimiser(delta_is_given):
    problem, x0 = paper_cell(1.6, 0.05)
    problem = Problem(
        problem.operator, problem.data, problem.delta if delta_is_given else None, 1.6
    )
    whole, statuses = solve(problem, x0), set()
    for limit in np.linspace(10, whole.evaluations + 5, 15).astype(int):
        result = solve(problem, x0, max_evaluations=limit)
        statuses.add(result.status)
        assert result.evaluations <= limit
        if result.status == Status.CONVERGED:
            np.testing.assert_array_equal(result.x, whole.x)
        else:
            assert "max_evaluations ended the run" in result.message
    assert statuses == {Status.CONVERGED, Status.MAX_ITERATIONS}


def test_a_budget_below_one_gradient_gives_the_start_back():
    operator = FunctionOperator(np.tanh, None, 50)
    result = solve(Problem(operator, np.full(50, 0.5), 0.01, 2), np.ones(50), max_evaluations=20)
    assert (result.status, result.evaluations <= 20) == (Status.MAX_ITERATIONS, True)
    assert result.x.tolist() == [1] * 50


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


@pytest.mark.parametrize(
    ("kind", "between"), [(Terminal, "\r"), (Notebook, "\r"), (io.StringIO, "\n")]
)
def test_progress_shows_the_evaluations_alpha_and_the_residual(clock, monkeypatch, kind, between):
    monkeypatch.setattr(sys, "stderr", stream := kind(newline=""))
    problem, x0 = paper_cell(1.6, 0.05)
    quiet = solve(problem, x0)
    assert not stream.getvalue()
    result = solve(problem, x0, progress=True)
    lines = stream.getvalue().strip().split(between)
    assert len(lines) > 5
    last = re.fullmatch(
        r"(\d+) evaluations, \d+ s, alpha=(\S+), residual=(\S+): converged", lines[-1]
    )
    expected = quiet.evaluations, result.alpha, result.residual
    assert tuple(map(float, last.groups())) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("share", [None, 0.5])
def test_a_run_that_is_cut_short_does_not_give_a_fit_of_the_noise(share):
    t, truth = np.linspace(0, 1, 90), np.sin(np.linspace(0, 3, 40))
    matrix = 1e-4 / (0.01 + np.subtract.outer(t, np.linspace(0, 1, 40)) ** 2) ** 1.5
    operator = FunctionOperator(
        lambda x: np.tanh(matrix @ x), lambda x, r: r / np.cosh(matrix @ x) ** 2 @ matrix, 40, 90
    )
    noise = 0.01 * np.random.default_rng(0).standard_normal(90)
    problem = Problem(operator, operator(truth) + noise, share and share * np.linalg.norm(noise), 2)
    whole = solve(problem)
    for part in 0.7, 0.8, 0.9, 0.97:
        cut = solve(problem, max_evaluations=int(part * whole.evaluations))
        assert np.linalg.norm(cut.x - truth) < 2 * np.linalg.norm(whole.x - truth)


def test_at_a_given_alpha_a_larger_budget_gives_a_lower_functional():
    halves, identity = np.repeat([0.0, 1], 500), FunctionOperator(np.copy, lambda _, r: r, 1000)
    problem = Problem(identity, halves, None, 1, transform=Differences(1000))
    short, long = (solve(problem, alpha=100, max_evaluations=limit) for limit in (1000, 4000))
    assert problem.functional(long.x, 100) < 0.9 * problem.functional(short.x, 100)


def test_a_run_on_clean_data_that_is_cut_short_keeps_what_it_gained_after_the_search():
    t, truth = np.linspace(0, 1, 60), np.sin(np.linspace(0, 3, 40))
    blur = MatrixOperator(1 / (1 + 400 * np.subtract.outer(t, np.linspace(0, 1, 40)) ** 2))
    noise = 1e-6 * np.random.default_rng(0).standard_normal(60)
    problem = Problem(blur, blur(truth) + noise, np.linalg.norm(noise), 2)
    leasts = []
    for limit in range(15, solve(problem).evaluations):
        seen = []
        cut = solve(problem, max_evaluations=limit, callback=seen.append)
        leasts.append(min(point.residual for point in seen))
        assert cut.residual <= 1.001 * max(leasts[-1], 1.1 * problem.delta)
    assert sum(least < 100 * problem.delta for least in leasts) >= 3


def test_progress_on_the_way_is_in_the_users_units(monkeypatch):
    shown, seen = [], []
    monkeypatch.setattr(display.Display, "update", lambda _, *values: shown.append(values[1:]))
    solve(*paper_cell(2, 0.05), progress=True, callback=seen.append)
    assert np.array(shown) == pytest.approx(np.array([(i.alpha, i.residual) for i in seen]))
