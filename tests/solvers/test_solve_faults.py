"""Faults that still give a plausible answer, so that only a closed form shows them."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from dtigra import Differences, MatrixOperator, Problem, Status, solve


@pytest.mark.parametrize("has_transform", [False, True])
@pytest.mark.parametrize(("rows", "n"), [(30, 8), (60, 30)])
def test_an_unknown_on_its_bound_uses_up_no_data(rows, n, has_transform):
    """Without δ, the noise is estimated as residual / √(1 - df / m), which gives df away."""
    random = np.random.default_rng(0)
    matrix, truth = random.standard_normal((rows, n)), np.resize([1, -0.1, 0.5, 2.1], n)
    data = matrix @ truth + 0.1 * random.standard_normal(rows)
    transform = Differences(n) if has_transform else None
    problem = Problem(MatrixOperator(matrix), data, None, 2, bounds=(0, 2), transform=transform)
    result = solve(problem)

    penalised = np.diff(np.eye(n), axis=0) if has_transform else np.eye(n)
    stacked = np.vstack([matrix, np.sqrt(result.alpha) * penalised])
    exact = lsq_linear(stacked, np.r_[data, np.zeros(len(penalised))], (0, 2), method="bvls")
    assert set(exact.active_mask) == {-1, 0, 1}  # both bounds hold some unknowns
    assert result.x == pytest.approx(exact.x, abs=1e-3)

    loose = stacked[:, exact.active_mask == 0]
    trace = np.trace(np.linalg.solve(loose.T @ loose, loose[:rows].T @ loose[:rows]))
    freedom = rows * (1 - (result.residual / result.delta) ** 2)
    assert freedom == pytest.approx(trace, rel=0.02)


@pytest.mark.parametrize("weight", [0.01, 100])
@pytest.mark.parametrize("n", [8, 40])
def test_the_codomains_weight_counts_once_under_a_transform(n, weight):
    random = np.random.default_rng(0)
    matrix, data = random.standard_normal((50, n)), random.standard_normal(50)
    operator = MatrixOperator(matrix, codomain_weight=weight)
    alpha = 20 * weight  # so that the misfit and the penalty both matter
    result = solve(Problem(operator, data, None, 2, transform=Differences(n)), alpha=alpha)

    jumps = np.diff(np.eye(n), axis=0)
    hessian = weight * matrix.T @ matrix + alpha * jumps.T @ jumps
    exact = np.linalg.solve(hessian, weight * matrix.T @ data)
    assert result.status == Status.CONVERGED
    assert np.linalg.norm(result.x - exact) < 1e-3 * np.linalg.norm(exact)
