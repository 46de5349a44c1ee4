"""From what a user gives as `transform` to the L of the penalty."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dtigra.arrays import Matrix, Vector
from dtigra.operators.base import Operator, adapt, check_is_operator, fit_together, shape_in_words
from dtigra.operators.custom import MatrixOperator
from dtigra.operators.formulas import in_turn
from dtigra.operators.wavelets import Basis, Coefficients
from dtigra.penalty import Transform
from dtigra.spaces import Space

_TOLERANCE = 1e-4  # of the tests of L, which single precision passes


def as_operator(given: Any) -> Operator:
    if isinstance(given, Basis):
        return Coefficients(given)
    if isinstance(given, Operator):
        check_is_operator(given)
        return given
    if callable(given) and not hasattr(given, "T"):
        raise TypeError("transform is a function; wrap it and its adjoint in a FunctionOperator")
    try:
        return MatrixOperator(given)
    except ValueError as error:
        raise ValueError(f"transform must be a linear operator or a matrix: {error}") from None


def flat_transform(operator: Operator, unknowns: Space) -> Transform:
    """A real L acts on both parts of a complex x, and a complex L takes a real x too."""
    adapted = adapt(operator)
    here = adapted.at(np.zeros(adapted.domain.size))
    reweight = adapted.domain.weight / adapted.codomain.weight

    def apply(x: Vector) -> Vector:
        return adapted.at(x).value

    def transposed(r: Vector) -> Vector:
        return reweight * here.adjoint(r)

    def for_real_x() -> Matrix:
        return matrix()[:, ::2]

    def for_both_parts() -> Matrix:
        from scipy import sparse  # only here, as SciPy is slow to import

        return sparse.kron(matrix(), sparse.eye_array(2), "csr")

    matrix: Callable[[], Any] = here.held_matrix
    is_held = all(factor.formulas.matrix for factor in adapted.factors)
    rows, is_complex = adapted.codomain.size, operator.codomain.dtype is complex
    if operator.domain.dtype is unknowns.dtype:
        return Transform(apply, transposed, rows, is_complex, matrix if is_held else None)
    if unknowns.dtype is float:
        return Transform(
            lambda x: apply(in_turn(x, 0 * x)),
            lambda r: transposed(r)[::2].copy(),
            rows,
            is_complex,
            for_real_x if is_held else None,
        )
    if is_complex:
        raise ValueError("transform makes real values complex, so it cannot take a complex x")
    return Transform(
        lambda x: in_turn(apply(x[0::2].copy()), apply(x[1::2].copy())),
        lambda r: in_turn(transposed(r[0::2].copy()), transposed(r[1::2].copy())),
        2 * rows,
        is_complex=True,
        matrix=for_both_parts if is_held else None,
    )


def check_transform(operator: Operator, unknowns: Space) -> None:
    if not fit_together(unknowns, operator.domain):
        takes, has = shape_in_words(operator.domain), shape_in_words(unknowns)
        raise ValueError(f"transform takes {takes} values, but x has {has}")
    apply, transposed, rows, *_ = flat_transform(operator, unknowns)
    random = np.random.default_rng(0)
    pull = transposed(r := random.standard_normal(rows))
    a, b = random.standard_normal((2, pull.size))
    first, second, mixed = apply(a), apply(b), apply(a - 3 * b)
    size = float(np.linalg.norm(first))
    if not np.linalg.norm(mixed - first + 3 * second) <= _TOLERANCE * size:
        raise ValueError("transform is not linear. To draw x towards other values, give a prior")
    if not abs(first @ r - a @ pull) + abs(second @ r - b @ pull) <= 10 * _TOLERANCE * size:
        raise ValueError("transform has a wrong adjoint; run check_operator on it")
