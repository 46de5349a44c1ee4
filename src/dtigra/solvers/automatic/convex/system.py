"""The matrices of a convex problem, in the form in which they are cheapest to factorise.

Costs are counted in multiplications at the pace of dense linear algebra, and never in seconds, so
that a run is repeatable.
"""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
import scipy  # whose parts load when they are first used
from numpy.typing import NDArray

from dtigra.arrays import Matrix, Vector
from dtigra.bounds import Bounds
from dtigra.penalty import Penalty, Transform
from dtigra.solvers.automatic.convex.factor import BandForm, DenseForm, dense

MOST_ENTRIES = 2.5e7  # of a matrix that we make: 200 MB
DENSE_ENTRY, SPARSE_ENTRY = 60, 50  # what it costs to put an entry of H together
THIN = 0.1  # a matrix with no more than this share of entries is kept sparse,
LEAST_SPARSE = 128  # if it has so many columns


class System:
    """A and L, for the unknowns that their bounds do not fix. L has a complex row for a pair."""

    def __init__(self, matrix: Matrix, penalty: Penalty) -> None:
        size = matrix.shape[1]
        self.penalty, self.whole_matrix = penalty, _thinned(matrix)
        self.whole_rows = _penalty_rows(penalty.transform, penalty.has_pairs, size)
        bounds = penalty.bounds or Bounds.none(size)
        self.loose, self._width = np.flatnonzero(bounds.low < bounds.high), math.inf
        if _is_cheap_to_square(self.whole_matrix) and _is_cheap_to_square(self.whole_rows):
            order, self._width = _band_order(self.matrix, self.rows)
            self.loose = self.loose[order]
            del self.matrix, self.rows  # they were cached in the old order
        self.bounds = Bounds(bounds.low[self.loose], bounds.high[self.loose])

    @cached_property
    def matrix(self) -> Matrix:
        return _columns(self.whole_matrix, self.loose)

    @cached_property
    def rows(self) -> Matrix:
        return _columns(self.whole_rows, self.loose)

    @property
    def is_banded(self) -> bool:
        return _band_cost(self.loose.size, self._width) < self.loose.size**3 / 6

    @property
    def cost(self) -> float:
        """Of one factorisation."""
        if self.is_banded:
            return _band_cost(self.loose.size, self._width)
        dense_rows = 0 if scipy.sparse.issparse(self.whole_rows) else self.whole_rows.shape[0]
        return dense_cost(self.whole_matrix.shape[0], self.loose.size, dense_rows)

    @cached_property
    def form(self) -> BandForm | DenseForm:
        if self.is_banded:
            return BandForm(self.matrix, int(self._width))
        return DenseForm(self.matrix if _is_cheap_to_square(self.matrix) else dense(self.matrix))

    @cached_property
    def column_sizes(self) -> Vector:
        """‖A e_i‖. An unknown that has no effect counts like a usual one."""
        sizes = np.sqrt(self.form.gram.diagonal())
        return np.where(sizes, sizes, sizes.mean() or 1)


def dense_cost(data: int, unknowns: int, dense_rows: int = 0) -> float:
    if unknowns * max(data, unknowns) > MOST_ENTRIES:
        return math.inf
    return unknowns**2 * (unknowns / 6 + dense_rows / 2 + DENSE_ENTRY)


def _band_cost(unknowns: int, width: float) -> float:
    if unknowns * width > MOST_ENTRIES:
        return math.inf
    return unknowns * (width + 1) * (width + SPARSE_ENTRY)


def _thinned(matrix: Matrix) -> Matrix:
    """Sparse or dense, whichever suits it."""
    entries, is_sparse = math.prod(matrix.shape), scipy.sparse.issparse(matrix)
    is_huge = entries > MOST_ENTRIES
    if is_huge and is_sparse:
        return _in_order(matrix)
    if is_huge or matrix.shape[1] >= LEAST_SPARSE:
        filled = matrix.nnz if is_sparse else np.count_nonzero(matrix)
        if filled <= THIN * entries:
            return _in_order(matrix)
    return dense(matrix)


def _in_order(matrix: Matrix) -> Matrix:
    """Sparse, with each row sorted. Or SciPy would sort in place indices that others share."""
    matrix = scipy.sparse.csr_array(matrix)
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    return matrix


def _is_cheap_to_square(matrix: Matrix) -> bool:
    if not scipy.sparse.issparse(matrix):
        return False
    products = np.sum(np.diff(matrix.indptr) ** 2.0)
    as_dense = matrix.shape[0] * matrix.shape[1] ** 2 / 2
    return bool(products <= min(MOST_ENTRIES, as_dense / SPARSE_ENTRY))


def _columns(matrix: Matrix, chosen: NDArray[np.intp]) -> Matrix:
    if np.array_equal(chosen, np.arange(matrix.shape[1])):
        return matrix
    return _in_order(matrix[:, chosen]) if scipy.sparse.issparse(matrix) else matrix[:, chosen]


def _band_order(matrix: Matrix, rows: Matrix) -> tuple[NDArray[np.intp], float]:
    """An order of the unknowns that keeps the entries of H near its diagonal, and how near."""
    both = scipy.sparse.vstack([abs(matrix), abs(rows)], format="csr").astype(bool)
    pattern = scipy.sparse.csr_array(both.T @ both)
    given, entries = np.arange(pattern.shape[0]), pattern.tocoo()
    if not entries.nnz:
        return given, 0

    def width(order: NDArray[np.intp]) -> int:
        places = np.argsort(order)
        return int(np.max(places[entries.row] - places[entries.col]))

    found = scipy.sparse.csgraph.reverse_cuthill_mckee(pattern, symmetric_mode=True)
    best = min(given, found, key=width)
    return best, width(best)


def by_columns(apply: Callable[[Vector], Vector], size: int) -> Vector:
    """The matrix of a linear map."""
    return np.array([apply(np.eye(1, size, k)[0]) for k in range(size)]).T


@lru_cache(maxsize=2)
def _penalty_rows(transform: Transform | None, has_pairs: bool, size: int) -> Matrix:
    if transform is None:
        rows = scipy.sparse.eye_array(size, format="csr")
    else:
        rows = transform.matrix() if transform.matrix else by_columns(transform.apply, size)
    rows = _thinned(rows)
    return rows[0::2] + 1j * rows[1::2] if has_pairs else rows
