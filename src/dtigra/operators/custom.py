"""Operators made from a user's functions or matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import (
    Array,
    Shape,
    Vector,
    as_matrix,
    as_vector,
    check_finite,
    check_function,
    check_number,
    check_real,
    check_shape,
)
from dtigra.operators.base import (
    Adjoint,
    Operator,
    check_real_unknowns,
    pulled_back,
    tangents_arguments,
)
from dtigra.operators.no_adjoint import Jacobian, check_few_unknowns
from dtigra.spaces import Space, member


def _space(name: str, space: Space | int | Shape) -> Space:
    return space if isinstance(space, Space) else Space(check_shape(name, space))


def _matrix(matrix: Any) -> Any:
    """A checked copy if it is dense. Any other kind keeps its own way to multiply."""
    is_sparse = hasattr(type(matrix), "nnz")
    if (hasattr(matrix, "__array__") and not is_sparse) or not hasattr(matrix, "T"):
        return check_finite("matrix", as_matrix("matrix", matrix))
    if len(matrix.shape) != 2:
        raise ValueError(f"matrix has shape {matrix.shape}; it must have two dimensions")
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
    """

    def __init__(
        self,
        forward: Callable[[Vector], ArrayLike],
        adjoint: Callable[[Vector, Array], ArrayLike] | None,
        domain: Space | int | Shape,
        codomain: Space | int | Shape | None = None,
        *,
        degree: float | None = None,
        derivative: Callable[[Vector, Vector], ArrayLike] | None = None,
    ) -> None:
        check_function("forward", forward)
        check_function("adjoint", adjoint, optional=True)
        check_function("derivative", derivative, optional=True)
        self._forward, self._adjoint, self._derivative = forward, adjoint, derivative
        self.degree = None if degree is None else check_number("degree", degree)
        self.domain = _space("domain", domain)
        self.codomain = self.domain if codomain is None else _space("codomain", codomain)
        check_real_unknowns(self.domain)
        if adjoint is None:
            check_few_unknowns(self.domain)
            self._has_adjoint = False

    def linearize(self, x: Vector) -> tuple[Array, Adjoint]:
        # Copies both ways, since the functions may work in place or reuse a buffer.
        x, codomain, pull = member(self.domain, "x", x), self.codomain, self._adjoint
        value = member(codomain, "forward(x)", self._forward(x.copy()))
        if pull is None:
            return value, Jacobian(self, x, value).adjoint

        def adjoint(r: Array) -> Vector:
            return pulled_back(self, "adjoint(x, r)", pull(x.copy(), member(codomain, "r", r)))

        return value, adjoint

    def _linearized(self, x: Vector) -> tuple[Vector, Adjoint]:
        """Our `linearize` checks what the functions give, so a step need not pay for that twice."""
        is_ours = getattr(linearize := self.linearize, "__func__", 0) is FunctionOperator.linearize
        return linearize(x) if is_ours else super()._linearized(x)

    def _knows_tangent(self) -> bool:
        is_ours = getattr(self.tangent, "__func__", None) is FunctionOperator.tangent
        return self._derivative is not None or not is_ours

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        domain, codomain = self.domain, self.codomain
        x = member(domain, "x", x)
        if (derivative := self._derivative) is not None:
            return lambda h: member(
                codomain, "derivative(x, h)", derivative(x.copy(), member(domain, "h", h))
            )
        if self._has_adjoint or self._knows_tangent():
            return super().tangent(x, value)
        return Jacobian(self, x, member(codomain, "value", value)).tangent


class MatrixOperator(FunctionOperator):
    """x -> A x, for an array, a sparse matrix or a SciPy LinearOperator that has `rmatvec`.

    The weights are those of the two spaces. The adjoint takes them into account.
    """

    _is_affine = True

    def __init__(
        self, matrix: Any, *, domain_weight: float = 1, codomain_weight: float = 1
    ) -> None:
        matrix = _matrix(matrix)
        rows, columns = matrix.shape
        if not rows * columns:
            raise ValueError(f"matrix has shape {matrix.shape}; it must not be empty")
        domain = Space(columns, check_number("domain_weight", domain_weight))
        codomain = Space(rows, check_number("codomain_weight", codomain_weight))
        self._matrix, self._transposed = matrix, matrix.T
        self._ratio = codomain.weight / domain.weight
        super().__init__(self._apply, self._pull, domain, codomain, degree=1)

    def _apply(self, x: Vector) -> Any:
        return self._matrix @ x

    def _pull(self, _x: Vector, r: Vector) -> Any:
        return self._ratio * (self._transposed @ r)

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return lambda h: self(as_vector("h", h, self.domain.size))

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        _, directions = tangents_arguments(self, x, directions)
        return as_matrix("matrix @ directions", self._matrix @ directions, self.codomain.size)
