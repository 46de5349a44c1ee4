"""Operators made from a user's functions or matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Array, Matrix, Shape, Vector
from dtigra.checks.arrays import ArrayOf, check_real, is_sparse_matrix, real_or_complex
from dtigra.checks.combined import Maybe
from dtigra.checks.numbers import POSITIVE, SHAPE
from dtigra.checks.words import FUNCTION
from dtigra.operators.base import (
    Adjoint,
    Operator,
    derived,
    factor_of,
    received_point,
    shaped_map,
)
from dtigra.operators.formulas import Formulas, Functions, real_matrix, received, received_matrix
from dtigra.operators.linearisation import OfFactor
from dtigra.spaces import Space, shaped

MOST_UNKNOWNS = 100  # for an operator without an adjoint


def _check_few_unknowns(domain: Space) -> None:
    if domain.size > MOST_UNKNOWNS:
        raise ValueError(
            f"adjoint is None, but finite differences would call F {domain.size} times for each "
            f"gradient; they serve for at most {MOST_UNKNOWNS} unknowns. Give jacobian=, or write "
            "adjoint(x, r), or let JAX make that from a forward that uses jax.numpy: "
            "jax.vjp(forward, x)[1](r.conj())[0]. See docs/own-operator.md"
        )


def _space(name: str, space: Space | int | Shape) -> Space:
    return space if isinstance(space, Space) else Space(SHAPE.check(name, space))


def _matrix(matrix: Any) -> Any:
    """A checked copy if it is dense. Any other kind keeps its own way to multiply."""
    is_sparse = is_sparse_matrix(matrix)
    if (hasattr(matrix, "__array__") and not is_sparse) or not hasattr(matrix, "T"):
        return ArrayOf((None, None), real_or_complex(matrix), finite=True).check("matrix", matrix)
    if len(matrix.shape) != 2:
        raise ValueError(f"matrix has shape {matrix.shape}; it must have two dimensions")
    if real_or_complex(matrix) is float:
        check_real("matrix", np.dtype(matrix.dtype))
    if hasattr(matrix, "tocoo") and not np.isfinite(matrix.tocoo().data).all():
        raise ValueError("matrix holds NaN or infinity; every value must be finite")
    return matrix


class FunctionOperator(Operator):
    """F from two functions: `forward(x)` is F(x), and `adjoint(x, r)` is F'(x)* r.

    A space may be given by its size or shape, which means the plain dot product. The functions get
    and give arrays of those shapes. The codomain defaults to the domain. With at most 100 unknowns,
    `adjoint` may be None, and finite differences then serve. `degree` is d if F(c x) = c^d F(x).
    `derivative(x, h)` is F'(x) h; methods that need it take finite differences if it is not given.

    `jacobian(x)` is F'(x) as an array or a sparse matrix, with a row for each datum. With it,
    `adjoint` may be None for any number of unknowns. A call of it is one evaluation, and products
    with it are none.

    The domain may be a complex `Space`. For a Jacobian J, the adjoint is then Jᴴ r. If the data are
    real, J is the matrix for which F'(x) h is the real part of J h.
    """

    _jacobian: Callable[[Vector], Any] | None = None  # a pickle of 0.2.0 lacks it

    def __init__(
        self,
        forward: Callable[[Vector], ArrayLike],
        adjoint: Callable[[Vector, Array], ArrayLike] | None,
        domain: Space | int | Shape,
        codomain: Space | int | Shape | None = None,
        *,
        degree: float | None = None,
        derivative: Callable[[Vector, Vector], ArrayLike] | None = None,
        jacobian: Callable[[Vector], Any] | None = None,
    ) -> None:
        FUNCTION.check("forward", forward)
        Maybe(FUNCTION).check("adjoint", adjoint)
        Maybe(FUNCTION).check("derivative", derivative)
        Maybe(FUNCTION).check("jacobian", jacobian)
        self._forward, self._adjoint = forward, adjoint
        self._derivative, self._jacobian = derivative, jacobian
        if degree is not None:
            self.degree = POSITIVE.check("degree", degree)
        self.domain = _space("domain", domain)
        self.codomain = self.domain if codomain is None else _space("codomain", codomain)
        self._has_adjoint = adjoint is not None
        if adjoint is None and jacobian is None:
            _check_few_unknowns(self.domain)

    @property
    def _known_formulas(self) -> Formulas:  # type: ignore[override]
        return _functions(self).formulas()

    @derived
    def linearize(self, x: Vector) -> tuple[Array, Adjoint]:
        given, x = _functions(self), received(self.domain, "x", x)
        value, adjoint = given.linearize(x)
        if given.adjoint is None:
            adjoint = OfFactor(factor_of(self, given.formulas()), x, value.copy()).adjoint
        return shaped(self.codomain, value), shaped_map(adjoint, "r", self.codomain, self.domain)

    @derived
    def tangent(self, x: Vector, value: Array) -> Adjoint:
        if self._derivative is None and self._jacobian is None:
            return super().tangent(x, value)
        factor = factor_of(self, _functions(self).formulas())
        here = OfFactor(factor, *received_point(self, x, value))
        return shaped_map(here.tangent, "h", self.domain, self.codomain)


def _functions(F: FunctionOperator) -> Functions:
    return Functions(F.domain, F.codomain, F._forward, F._adjoint, F._derivative, F._jacobian)


class MatrixOperator(FunctionOperator):
    """x -> A x, for an array, a sparse matrix or a SciPy LinearOperator that has `rmatvec`.

    A complex matrix takes complex unknowns to complex data. The weights are those of the two
    spaces. The adjoint takes them into account.
    """

    degree = 1

    def __init__(
        self, matrix: Any, *, domain_weight: float = 1, codomain_weight: float = 1
    ) -> None:
        matrix = _matrix(matrix)
        rows, columns = matrix.shape
        if not rows * columns:
            raise ValueError(f"matrix has shape {matrix.shape}; it must not be empty")
        dtype = real_or_complex(matrix)
        domain = Space(columns, POSITIVE.check("domain_weight", domain_weight), dtype)
        codomain = Space(rows, POSITIVE.check("codomain_weight", codomain_weight), dtype)
        self._matrix, self._transposed = matrix, matrix.T
        self._ratio = codomain.weight / domain.weight
        super().__init__(self._apply, self._pull, domain, codomain, derivative=self._push)

    def _apply(self, x: Vector) -> Any:
        return self._matrix @ x

    def _push(self, _x: Vector, h: Vector) -> Any:
        return self._matrix @ h

    def _pull(self, _x: Vector, r: Vector) -> Any:
        if self.domain.dtype is complex:
            return self._ratio * np.conj(self._transposed @ r.conj())
        return self._ratio * (self._transposed @ r)

    @property
    def _known_formulas(self) -> Formulas:  # type: ignore[override]
        has_entries = isinstance(self._matrix, np.ndarray) or is_sparse_matrix(self._matrix)
        matrix = self._real_matrix if has_entries else None
        return super()._known_formulas._replace(is_affine=True, matrix=matrix)

    def _real_matrix(self) -> Matrix:
        if is_sparse_matrix(self._matrix):
            return received_matrix(self.domain, self.codomain, "matrix", self._matrix)
        return real_matrix(self.domain, self.codomain, self._matrix)

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        received(self.domain, "x", x)  # F' does not depend on it, but a wrong one is refused
        given, slopes = (ArrayOf((s.size, None), s.dtype) for s in (self.domain, self.codomain))
        product = self._matrix @ given.check("directions", directions)
        return slopes.check("matrix @ directions", product)
