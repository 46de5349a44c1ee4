"""The degrees of freedom are the trace of the fit's derivative by the data."""

from dataclasses import replace

import numpy as np
import pytest
from known_minima import (
    BANDED,
    DENSE,
    Convex,
    blur,
    decays,
    differences,
    freedom_at,
    noisy,
    planted,
    whole,
)

pytestmark = pytest.mark.filterwarnings("error")


def by_differences(problem, step=1e-3):
    def fit(k, shift):
        data = problem.data + shift * np.eye(problem.data.size)[k]
        return (problem.matrix @ replace(problem, data=data).solved(1e-13).x)[k]

    return sum(fit(k, step) - fit(k, -step) for k in range(problem.data.size)) / (2 * step)


@pytest.mark.parametrize("p", [1, 1.2, 2])
@pytest.mark.parametrize(
    ("transform", "bounds", "has_pairs"),
    [("none", "box", False), ("second", "fixed", False), ("first", "low", True)],
)
def test_it_is_what_finite_differences_give(p, transform, bounds, has_pairs):
    problem, _ = planted(0, 12, p, transform, bounds, has_weights=True, has_pairs=has_pairs)
    assert problem.solved().freedom() == pytest.approx(by_differences(problem), abs=0.03)


@pytest.mark.parametrize("p", [1, 1.1, 2])
@pytest.mark.parametrize("transform", ["none", "first", "second", "dense"])
@pytest.mark.parametrize("bounds", ["none", "low", "high", "fixed"])
@pytest.mark.parametrize("has_pairs", [False, True])
def test_kinks_and_bounds_take_away_what_they_hold(p, transform, bounds, has_pairs):
    problem, x = planted(1, DENSE, p, transform, bounds, has_weights=True, has_pairs=has_pairs)
    assert problem.solved().freedom() == pytest.approx(freedom_at(problem, x), abs=0.02)


@pytest.mark.parametrize("p", [1, 1.1, 2])
@pytest.mark.parametrize("transform", ["none", "second"])
@pytest.mark.parametrize("bounds", ["none", "fixed"])
def test_a_band_gives_it_within_the_scatter_of_its_probes(p, transform, bounds):
    """The variance of the mean of 32 probes is below 2 df / 32."""
    problem, x = planted(2, BANDED, p, transform, bounds, has_weights=True)
    known = freedom_at(problem, x)
    assert problem.system().is_banded
    assert problem.solved().freedom() == pytest.approx(known, abs=3 * np.sqrt(known / 16))


@pytest.mark.parametrize("tolerance", [1e-6, 1e-10])
def test_the_lasso_has_one_for_each_unknown_that_is_neither_zero_nor_on_a_bound(tolerance):
    problem, x = planted(3, DENSE, 1, bounds="box")
    count = np.count_nonzero((x != 0) & ~problem.bounds.are_touched(x))
    assert problem.solved(tolerance).freedom() == pytest.approx(count, abs=0.05)


def test_a_shrunk_pair_has_one_for_its_modulus_and_a_share_for_its_phase():
    moduli = np.array([0.1, 0.3, 0.7, 1, 2, 5])
    data = (moduli * np.exp(1j * np.arange(6))).view(float)
    found = Convex(np.eye(12), data, 0.5, 1, has_pairs=True).solved()
    assert found.freedom() == pytest.approx(np.sum(2 - 0.5 / moduli[2:]), abs=0.005)


@pytest.mark.parametrize("alpha", 10.0 ** np.arange(-16, 13, 4))
def test_a_ridge_has_the_sum_of_its_filter_factors(alpha):
    matrix = decays(DENSE)
    squares = np.linalg.svd(matrix, compute_uv=False) ** 2
    found = Convex(matrix, noisy(matrix), alpha, 2).solved()
    assert found.freedom() == pytest.approx(np.sum(squares / (squares + alpha)), rel=1e-3, abs=0)


@pytest.mark.parametrize("p", [1, 1.5, 2])
@pytest.mark.parametrize("order", [1, 2])
def test_a_huge_alpha_leaves_what_the_transform_spares(p, order):
    matrix = whole(blur(DENSE))
    found = Convex(matrix, noisy(matrix), 1e10, p, rows=differences(DENSE, order)).solved()
    assert found.freedom() == pytest.approx(order, abs=0.01)
