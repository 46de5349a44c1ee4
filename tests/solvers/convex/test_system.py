"""The form in which a problem's matrices are held."""

import math
import subprocess
import sys

import numpy as np
import pytest
from known_minima import BANDED, DENSE, Convex, blur, differences, whole
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from dtigra.penalty import Penalty, Transform
from dtigra.solvers.automatic.convex.factor import BandForm, DenseForm
from dtigra.solvers.automatic.convex.system import System, by_columns, dense_cost


def system_of(matrix, **options):
    return Convex(matrix, np.zeros(matrix.shape[0]), 1.0, 1, **options).system()


@pytest.mark.parametrize("given", [whole, sparse.csr_array, sparse.coo_array, sparse.csc_matrix])
@pytest.mark.parametrize(("size", "form"), [(DENSE, DenseForm), (BANDED, BandForm)])
def test_the_form_goes_by_the_entries_and_not_by_how_they_were_given(given, size, form):
    system = system_of(given(blur(size)), rows=given(differences(size, 2)))
    assert isinstance(system.form, form)
    assert sparse.issparse(system.whole_matrix) == (form is BandForm)
    assert_allclose(whole(system.form.gram), whole(system.matrix.T @ system.matrix), atol=1e-14)


@pytest.mark.parametrize("has_pairs", [False, True])
@pytest.mark.parametrize("has_full_row", [False, True])
def test_sparse_rows_are_held_sorted(has_pairs, has_full_row):
    order = np.random.default_rng(0).permutation(BANDED)
    rows = sparse.vstack([differences(BANDED, 2), np.ones((2 * has_full_row, BANDED))], "csr")
    system = system_of(blur(BANDED)[:, order], rows=rows[:, order], has_pairs=has_pairs)
    assert system.rows.has_canonical_format
    assert system.whole_rows.has_canonical_format


def test_one_full_row_rules_out_a_band():
    full = sparse.vstack([blur(BANDED), np.ones((1, BANDED))], "csr")
    assert not system_of(full).is_banded
    assert not system_of(blur(BANDED), rows=full).is_banded


def test_the_band_is_as_wide_as_the_transform_needs():
    rows = sparse.eye_array(BANDED, format="csr")
    rows = rows[7:] - rows[:-7]
    system, v = system_of(blur(BANDED), rows=rows), np.cos(np.arange(BANDED))
    step = system.form.factorised(system.rows, np.zeros(BANDED)).solve(v)
    assert system.is_banded
    assert_allclose((system.form.gram + system.rows.T @ system.rows) @ step, v, atol=1e-10)


@pytest.mark.parametrize("size", [DENSE, BANDED])
def test_fixed_unknowns_are_left_out_and_the_rest_keep_their_columns_and_bounds(size):
    order = np.random.default_rng(0).permutation(size)
    matrix, rows = blur(size)[:, order], differences(size, 1)[:, order]
    low = np.arange(size) * 1.0
    system = system_of(matrix, rows=rows, low=low, high=low + (low % 3 > 0))
    loose = system.loose
    assert_array_equal(np.sort(loose), np.flatnonzero(low % 3))
    assert_array_equal(whole(system.matrix), whole(matrix)[:, loose])
    assert_array_equal(whole(system.rows), whole(rows)[:, loose])
    assert_array_equal(system.bounds, [loose, loose + 1])


def test_shuffling_makes_a_band_little_dearer():
    shuffled = blur(1000)[:, np.random.default_rng(0).permutation(1000)]
    assert system_of(shuffled).cost < 2 * system_of(blur(1000)).cost < dense_cost(1000, 1000) / 100


def test_the_cost_counts_dense_rows_and_is_infinite_for_what_would_not_fit():
    system = system_of(np.ones((30, 20)), rows=np.ones((50, 20)))
    assert system.cost == pytest.approx(20**3 / 6 + 50 * 20**2 / 2 + 60 * 20**2)
    assert dense_cost(10, 10**4) == dense_cost(10**6, 100) == math.inf
    assert system_of(blur(10**5)).cost < 1e8


def test_a_transform_without_a_formula_is_taken_column_by_column():
    transform = Transform(np.diff, None, DENSE - 1, False, None)
    system = System(np.eye(DENSE), Penalty(1.0, transform=transform))
    assert_array_equal(system.rows, whole(differences(DENSE, 1)))
    assert_array_equal(by_columns(np.cumsum, 4), np.tri(4))


@pytest.mark.parametrize("size", [DENSE, BANDED])
def test_a_pair_is_one_complex_row(size):
    x = np.cos(np.arange(size))
    assert_array_equal(system_of(blur(size), has_pairs=True).whole_rows @ x, x.view(complex))


def test_a_zero_column_counts_like_a_usual_one():
    sizes = system_of(np.array([[3e-9, 0, 0], [4e-9, 0, 1e-9]])).column_sizes
    assert_allclose(sizes, [5e-9, 2e-9, 1e-9])
    assert_array_equal(system_of(np.zeros((2, 3))).column_sizes, 1)


def test_the_core_loads_no_part_of_scipy_until_it_is_used():
    script = (
        "import sys, dtigra.solvers.automatic.convex.newton;"
        "print([name for name in ('scipy.sparse', 'scipy.linalg') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
