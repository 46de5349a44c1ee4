"""Factorisations of H = AᵀA + BᵀB + diag(E). One gives steps, degrees of freedom and covariance.

Cholesky's method is the quickest, but forming H squares the condition number. Where that costs too
many digits, the same H is factorised from the rows of A and B.
"""

import math
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np
import scipy  # whose parts load when they are first used

from dtigra.arrays import Matrix, Vector

WORST_CONDITION = 1e13  # of H with a unit diagonal, at which Cholesky's method keeps three digits
LEAST_UNSQUARED = 1e-10  # of its column: a smaller entry of A or B may be squared
PROBES = 32  # for the trace of a sparse H


class Factorisation(Protocol):
    def solve(self, v: Vector) -> Vector:
        """H⁻¹ v, for a vector or for each column."""


class Cholesky(NamedTuple):
    """H = RᵀR."""

    upper: Vector

    @classmethod
    def of(cls, matrix: Vector) -> "Cholesky | None":
        """None if the matrix is not positive definite. Only its upper triangle is read."""
        upper, has_failed = scipy.linalg.lapack.dpotrf(matrix)
        return None if has_failed else cls(upper)

    def solve(self, v: Vector) -> Vector:
        return np.asarray(scipy.linalg.lapack.dpotrs(self.upper, v)[0])

    @property
    def log_root_determinant(self) -> float:
        return float(np.log(self.upper.diagonal()).sum())

    @property
    def spread(self) -> Vector:
        """S with S Sᵀ = H⁻¹. If H is a precision, S turns white noise into draws."""
        return np.asarray(scipy.linalg.lapack.dtrtri(self.upper)[0])


class _BandCholesky(NamedTuple):
    lower: Vector  # a diagonal in each row

    def solve(self, v: Vector) -> Vector:
        return np.asarray(scipy.linalg.lapack.dpbtrs(self.lower, v, lower=1)[0])


class _Augmented:
    """H = C + SᵀS. With γ s = S h, H h = v is [[C / γ, Sᵀ], [S, -γ]] (h, s) = (v / γ, 0).

    That squares no entry of S that is above γ, once each unknown is in units of its size.
    """

    def __init__(self, corner: Matrix, rows: Matrix, sizes: Vector, gamma: float) -> None:
        self._units, self._gamma, self._extra = 1 / sizes, gamma, rows.shape[0]
        units, ones = scipy.sparse.diags_array(self._units), scipy.sparse.eye_array(self._extra)
        corner, rows = units @ corner @ units, rows @ units
        blocks = [[corner / gamma, rows.T], [rows, -gamma * ones]]
        try:
            self._factors = scipy.sparse.linalg.splu(scipy.sparse.block_array(blocks, format="csc"))
        except RuntimeError as error:
            raise np.linalg.LinAlgError from error

    def solve(self, v: Vector) -> Vector:
        scaled = (self._units / self._gamma * v.T).T
        padded = np.concatenate([scaled, np.zeros((self._extra, *v.shape[1:]))])
        return np.asarray(self._units * self._factors.solve(padded)[: len(v)].T).T


class DenseForm:
    """For an A whose H is stored whole."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix

    @cached_property
    def gram(self) -> Vector:
        return np.asfortranarray(dense(self._matrix.T @ self._matrix).T)

    @cached_property
    def _root(self) -> Vector:
        """It has the same AᵀA, and no more rows than columns."""
        matrix = dense(self._matrix)
        return triangle(matrix) if len(matrix) > matrix.shape[1] else matrix

    def factorised(self, rows: Matrix, diagonal: Vector) -> Cholesky:
        if scipy.sparse.issparse(rows):
            hessian, square = self.gram.copy("F"), (rows.T @ rows).tocoo()
            hessian[square.coords] += square.data
        else:
            hessian = scipy.linalg.blas.dsyrk(1.0, rows.T, 1.0, self.gram)
        hessian.flat[:: len(hessian) + 1] += diagonal
        factor = Cholesky.of(hessian)
        if factor and _keeps_digits(factor, hessian.diagonal()):
            return factor
        stacked = np.vstack([dense(rows), self._root, np.diag(np.sqrt(diagonal))])
        return Cholesky(triangle(stacked))

    def freedom(self, rows: Matrix, diagonal: Vector) -> float:
        """The trace of A H⁻¹ Aᵀ."""
        upper = self.factorised(rows, diagonal).upper
        halves = scipy.linalg.blas.dtrsm(1.0, upper, self._root.T, trans_a=1)
        return float(np.sum(halves * halves))


class BandForm:
    """For a sparse A whose H has no entry more than `width` from the diagonal."""

    def __init__(self, matrix: Matrix, width: int) -> None:
        self._matrix, self._width = matrix, width

    @cached_property
    def gram(self) -> Matrix:
        return self._matrix.T @ self._matrix

    @cached_property
    def _band(self) -> Vector:
        return _added(np.zeros((self._width + 1, self._matrix.shape[1]), order="F"), self.gram)

    def factorised(self, rows: Matrix, diagonal: Vector) -> Factorisation:
        band = _added(self._band.copy("F"), rows.T @ rows)
        band[0] += diagonal
        lower, has_failed = scipy.linalg.lapack.dpbtrf(band, lower=1)
        factor = _BandCholesky(lower)
        if not has_failed and _keeps_digits(factor, band[0]):
            return factor
        return self._augmented(rows, diagonal)

    def _augmented(self, rows: Matrix, diagonal: Vector) -> _Augmented:
        """Mostly it is B that is too large to square. At a tiny α it is A, which takes longer."""
        corner, squares = scipy.sparse.diags_array(diagonal), self._band[0] + diagonal
        with suppress(np.linalg.LinAlgError):
            factor = _Augmented(self.gram + corner, rows, np.sqrt(squares), 1.0)
            if _keeps_digits(factor, squares):
                return factor
        both = scipy.sparse.vstack([self._matrix, rows], "csr")
        return _Augmented(corner, both, np.sqrt(squares), LEAST_UNSQUARED)

    def freedom(self, rows: Matrix, diagonal: Vector) -> float:
        """The mean of zᵀ A H⁻¹ Aᵀ z over random signs z is the trace (Hutchinson, 1990)."""
        pulls = self._pulled_signs
        return float(np.sum(pulls * self.factorised(rows, diagonal).solve(pulls))) / PROBES

    @cached_property
    def _pulled_signs(self) -> Vector:
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (self._matrix.shape[0], PROBES))
        return np.asarray(self._matrix.T @ signs)


def triangle(matrix: Vector) -> Vector:
    """The R of its QR factorisation."""
    return np.asarray(scipy.linalg.qr(matrix, mode="raw", check_finite=False)[1])


def dense(matrix: Matrix) -> Vector:
    return np.asarray(matrix.toarray() if scipy.sparse.issparse(matrix) else matrix)


def _added(band: Vector, symmetric: Matrix) -> Vector:
    entries = symmetric.tocoo()
    is_lower = entries.row >= entries.col
    rows, columns = entries.row[is_lower], entries.col[is_lower]
    band[rows - columns, columns] += entries.data[is_lower]
    return band


@lru_cache(maxsize=2)
def _irregular(size: int) -> Vector:
    """It has a share in every eigenvector, as a random vector would."""
    return np.asarray(np.sin(np.arange(1.0, size + 1) ** 2))


def _keeps_digits(factor: Factorisation, diagonal: Vector) -> bool:
    """Two steps of inverse iteration estimate the condition number."""
    roots = np.sqrt(diagonal)
    first = roots * factor.solve(roots * _irregular(diagonal.size))
    second = roots * factor.solve(roots * first)
    return bool(math.sqrt(second @ second) < WORST_CONDITION * math.sqrt(first @ first))
