"""Wavelet bases of any shape."""

import numpy as np
import pytest
import pywt

import dtigra
from dtigra import Haar, MatrixOperator, Wavelet

SHAPES = [(1,), (3,), (12,), (37,), (1, 6), (7, 10), (2, 33), (3, 4, 5)]


@pytest.mark.parametrize("name", ["haar", "db4", "sym6", "coif2"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_basis_is_orthonormal_and_begins_with_the_constant(shape, name):
    basis, n = Wavelet(shape, name), np.prod(shape)
    functions = np.array([basis(unit) for unit in np.eye(n)])
    assert functions.shape == (n, *shape)
    rows = functions.reshape(n, n)
    assert rows @ rows.T / n == pytest.approx(np.eye(n), abs=1e-9)
    assert rows[0] == pytest.approx(np.ones(n), abs=1e-9)
    f = np.random.default_rng(0).standard_normal(shape)
    assert basis.coefficients(f) == pytest.approx(rows @ f.ravel() / n, abs=1e-12)
    assert basis(basis.coefficients(f)) == pytest.approx(f, abs=1e-9)


@pytest.mark.filterwarnings("ignore:Level value")
def test_an_image_has_the_coefficients_of_pywavelets_from_coarse_to_fine():
    f = np.random.default_rng(0).standard_normal((16, 16))
    x = 16 * Wavelet(f.shape, "db2").coefficients(f)
    _, *levels = pywt.wavedec2(f, "db2", "periodization", level=4)
    for j, details in enumerate(levels):
        assert np.sort(x[4**j : 4 ** (j + 1)]) == pytest.approx(np.sort(details, axis=None))


def test_a_step_is_sparse_at_an_odd_length():
    x = Wavelet(1023, "haar").coefficients(np.arange(1023) > 400)  # odd at each of 9 levels
    assert np.count_nonzero(abs(x) > 1e-12) <= 1 + 2 * 9


def test_a_matrix_takes_an_image_row_by_row():
    matrix, basis = np.random.default_rng(0).standard_normal((4, 15)), Wavelet((3, 5), "db2")
    operator, x = MatrixOperator(matrix) @ basis, np.arange(15.0)
    assert operator(x) == pytest.approx(matrix @ basis(x).ravel())
    assert dtigra.check_operator(operator) < 1e-7


def test_bad_shapes_are_refused():
    with pytest.raises(ValueError, match=r"n\[1\] is 0"):
        Wavelet((4, 0), "haar")
    with pytest.raises(ValueError, match=r"f has shape \(5, 3\); it must have shape \(3, 5\)"):
        Wavelet((3, 5), "haar").coefficients(np.ones((5, 3)))
    with pytest.raises(ValueError, match="gives 3 × 5 values, the left one takes 5 × 3"):
        dtigra.FunctionOperator(np.negative, None, (5, 3)) @ Wavelet((3, 5), "haar")
    with pytest.raises(ValueError, match=r"power of two.*Wavelet"):
        Haar(12)
