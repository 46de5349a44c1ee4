"""Factorisations of H = AᵀA + BᵀB + diag(E), against NumPy and against exact arithmetic."""

import numpy as np
import pytest
from known_minima import Convex, blur, differences, exact_quadratic, noisy, whole
from numpy.testing import assert_allclose
from scipy import sparse

from dtigra.solvers.automatic.convex import factor
from dtigra.solvers.automatic.convex.factor import BandForm, Cholesky, DenseForm, triangle

SIZE = 40
FORMS = {
    "dense": lambda matrix, rows: (DenseForm(whole(matrix)), whole(rows)),
    "dense from sparse": lambda matrix, rows: (DenseForm(matrix), rows),
    "band": lambda matrix, rows: (BandForm(matrix, 4), rows),
}
every_form = pytest.mark.parametrize("make", FORMS.values(), ids=FORMS)


def normal(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def test_cholesky_gives_solutions_the_determinant_and_the_covariance():
    matrix = normal(9, 6).T @ normal(9, 6)
    found = Cholesky.of(np.triu(matrix))
    for v in (normal(6), normal(6, 3)):
        assert_allclose(matrix @ found.solve(v), v, atol=1e-12)
    assert found.log_root_determinant == pytest.approx(np.linalg.slogdet(matrix)[1] / 2)
    assert_allclose(found.spread @ found.spread.T, np.linalg.inv(matrix), atol=1e-12)


def test_cholesky_refuses_what_is_not_positive_definite():
    assert Cholesky.of(np.array([[1.0, 2], [2, 1]])) is None
    assert Cholesky.of(np.zeros((2, 2))) is None


@pytest.mark.parametrize("shape", [(9, 4), (4, 4), (3, 5)])
def test_the_triangle_has_the_same_square(shape):
    matrix = normal(*shape)
    upper = triangle(matrix)
    assert upper.shape == (min(shape), shape[1])
    assert not np.tril(upper, -1).any()
    assert_allclose(upper.T @ upper, matrix.T @ matrix, atol=1e-12)


@every_form
@pytest.mark.parametrize("copies", [1, 3])
@pytest.mark.parametrize("worst", [factor.WORST_CONDITION, 0], ids=["Cholesky", "from rows"])
def test_every_way_solves_and_gives_the_trace(monkeypatch, make, copies, worst):
    monkeypatch.setattr(factor, "WORST_CONDITION", worst)
    matrix, rows = sparse.vstack(copies * [blur(SIZE)], "csr"), 3 * differences(SIZE, 2)
    diagonal, gram = np.linspace(0, 2, SIZE), whole(matrix.T @ matrix)
    hessian = gram + whole(rows.T @ rows) + np.diag(diagonal)
    form, rows = make(matrix, rows)
    for v in (normal(SIZE), normal(SIZE, 3)):  # and the first factorisation spoils nothing
        assert_allclose(hessian @ form.factorised(rows, diagonal).solve(v), v, atol=1e-9)
    trace = np.trace(np.linalg.solve(hessian, gram))
    scatter = 3 * np.sqrt(2 * trace / factor.PROBES) if isinstance(form, BandForm) else 1e-9
    assert form.freedom(rows, diagonal) == pytest.approx(trace, abs=scatter)


@every_form
@pytest.mark.parametrize("alpha", [1.0, 1e12, 1e15, 1e18])
def test_a_huge_b_does_not_drown_a(make, alpha):
    matrix, rows = blur(SIZE), differences(SIZE, 2)
    problem = Convex(matrix, noisy(matrix), alpha, 2, rows=rows)
    form, rows = make(matrix, np.sqrt(alpha) * rows)
    found = form.factorised(rows, np.zeros(SIZE)).solve(matrix.T @ problem.data)
    assert_allclose(found, exact_quadratic(problem)[0], atol=3e-3 if alpha == 1e12 else 1e-5)


@every_form
@pytest.mark.parametrize("alpha", [1e-15, 1e-18, 1e-22])
def test_a_does_not_drown_a_tiny_b(make, alpha):
    """Along what A maps to zero, H is α."""
    matrix, way = differences(SIZE, 1), np.ones(SIZE)
    form, rows = make(0.3 * matrix, np.sqrt(alpha) * sparse.eye_array(SIZE, format="csr"))
    assert_allclose(form.factorised(rows, np.zeros(SIZE)).solve(alpha * way), way, rtol=1e-3)


def test_columns_in_very_different_units_need_no_slower_way(monkeypatch):
    monkeypatch.delattr(factor, "triangle")
    monkeypatch.delattr(factor, "_Augmented")
    units = np.geomspace(1e-9, 1e9, SIZE)
    matrix = sparse.csr_array(blur(SIZE) * units)
    for make in FORMS.values():
        form, rows = make(matrix, sparse.csr_array((1, SIZE)))
        found = form.factorised(rows, np.zeros(SIZE)).solve(matrix.T @ (matrix @ (1 / units)))
        assert_allclose(found, 1 / units)


def test_a_singular_band_is_an_error_of_linear_algebra():
    form = BandForm(sparse.csr_array([[1.0, 1]]), 1)
    with pytest.raises(np.linalg.LinAlgError):
        form.factorised(sparse.csr_array((1, 2)), np.zeros(2))
