"""Operators made from a user's functions or matrix."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector, as_vector, check_number
from dtigra.operators.base import Adjoint, Operator
from dtigra.spaces import Space


def _space(space: Space | int) -> Space:
    return space if isinstance(space, Space) else Space(space)


class FunctionOperator(Operator):
    """F from two functions: `forward(x)` is F(x), and `adjoint(x, r)` is F'(x)* r.

    A space may be given by its size, which means the plain dot product. The codomain defaults to
    the domain. `degree` is d if F(c x) = c^d F(x).
    """

    def __init__(
        self,
        forward: Callable[[Vector], ArrayLike],
        adjoint: Callable[[Vector, Vector], ArrayLike],
        domain: Space | int,
        codomain: Space | int | None = None,
        *,
        degree: float | None = None,
    ) -> None:
        if degree is not None:
            check_number("degree", degree)
        self._forward, self._adjoint, self.degree = forward, adjoint, degree
        self.domain = _space(domain)
        self.codomain = self.domain if codomain is None else _space(codomain)

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        # Copies both ways, since the functions may work in place or reuse a buffer.
        value = as_vector("forward(x)", self._forward(x.copy()), self.codomain.size)
        size = self.domain.size
        return value, lambda r: as_vector("adjoint(x, r)", self._adjoint(x.copy(), r.copy()), size)


class MatrixOperator(FunctionOperator):
    """x -> A x, for an array, a sparse matrix or a SciPy LinearOperator that has `rmatvec`.

    The weights are those of the two spaces. The adjoint takes them into account.
    """

    def __init__(
        self, matrix: Any, *, domain_weight: float = 1, codomain_weight: float = 1
    ) -> None:
        if isinstance(matrix, np.ndarray | list | tuple):
            matrix = np.array(matrix)
        if len(getattr(matrix, "shape", ())) != 2 or np.dtype(matrix.dtype).kind not in "fiub":
            raise ValueError("matrix must have two dimensions and hold real numbers")
        rows, columns = matrix.shape
        domain, codomain = Space(columns, domain_weight), Space(rows, codomain_weight)
        transposed, ratio = matrix.T, codomain_weight / domain_weight
        super().__init__(
            lambda x: matrix @ x, lambda _x, r: ratio * (transposed @ r), domain, codomain, degree=1
        )
