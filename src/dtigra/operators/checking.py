"""Test an operator's adjoint against finite differences of the operator itself."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector, as_vector, finite_vector
from dtigra.operators.base import Operator

_PROBES = 6
_LARGEST_DENSE = 1024  # up to this size a fault is traced through the full matrices


def _near(first: Vector, second: Vector, tolerance: float) -> bool:
    return bool(np.linalg.norm(first - second) <= tolerance * np.linalg.norm(second))


def _slope(operator: Operator, x: Vector, h: Vector) -> Vector:
    """F'(x) h by central differences."""
    step = 1e-6 * float(np.abs(x).max() or 1) / float(np.abs(h).max())
    return (operator(x + step * h) - operator(x - step * h)) / (2 * step)


def _spectrum(matrix: Vector) -> Vector:
    """The singular values up to a factor, which no reordering of rows or columns changes."""
    return np.asarray(np.linalg.svdvals(matrix / (np.linalg.norm(matrix) or 1)), dtype=float)


def _wrong_factor(operator: Operator, factor: float) -> str:
    spaces = operator.domain, operator.codomain
    widths = [spaces[1].weight / spaces[0].weight]
    widths += [width for space in spaces for width in (space.weight, 1 / space.size)]
    if any(math.isclose(factor, w, rel_tol=1e-3) for width in widths for w in (width, 1 / width)):
        return (
            f"missing cell width: adjoint(x, r) is {factor:.6g} times what it should be. Divide it "
            "by that, or give the spaces the weights that your formula assumes"
        )
    return f"wrong derivative: adjoint(x, r) is {factor:.6g} times what it should be"


def _wrong_shape(operator: Operator, x: Vector, h: Vector, r: Vector) -> str:
    """The two disagree by more than a factor."""
    adjoint, elsewhere = (operator.linearize(point)[1] for point in (x, 1.1 * x + 0.01 * h))
    if _near(_slope(operator, 1.1 * x + 0.01 * h, h), _slope(operator, x, h), 1e-6):
        return "wrong adjoint: F is linear, and adjoint(x, r) is not its transpose"
    if _near(elsewhere(r), adjoint(r), 1e-12):
        return "wrong derivative: F is nonlinear, but adjoint(x, r) does not depend on x"
    if max(x.size, r.size) <= _LARGEST_DENSE:
        true = np.array([_slope(operator, x, unit) for unit in np.eye(x.size)])
        given = np.array([adjoint(unit) for unit in np.eye(r.size)]).T
        if _near(_spectrum(given), _spectrum(true), 1e-4):
            return "wrong adjoint: it has the derivative's entries, but is not their transpose"
        for axis in (0, 1):  # a wrong factor in the chain rule rescales whole rows or columns
            sizes = (true * true).sum(axis, keepdims=True).clip(min=1e-300)
            if _near(true * (given * true).sum(axis, keepdims=True) / sizes, given, 1e-4):
                return "wrong derivative: the transposition is right, but a pointwise factor is not"
    return (
        "wrong adjoint or derivative: adjoint(x, r) does not match finite differences of F. "
        "Pass derivative= to tell which"
    )


def check_operator(
    operator: Operator,
    x: ArrayLike | None = None,
    *,
    derivative: Callable[[Vector, Vector], ArrayLike] | None = None,
    tolerance: float = 1e-5,
) -> float:
    """Test <F'(x) h, r> = <h, F'(x)* r> for random h and r, and give the relative mismatch.

    Above `tolerance` it raises a ValueError that begins "wrong adjoint", "wrong derivative" or
    "missing cell width". `x` defaults to random numbers between 0.5 and 1.5. If you have a function
    `derivative(x, h)` for F'(x) h, it is tested too, and settles which of the two is wrong.
    """
    domain, codomain, random = operator.domain, operator.codomain, np.random.default_rng(0)
    x = random.uniform(0.5, 1.5, domain.size) if x is None else finite_vector("x", x, domain.size)
    hs, rs = (random.standard_normal((_PROBES, space.size)) for space in (domain, codomain))
    value, adjoint = operator.linearize(x)
    finite_vector("F(x)", value, codomain.size)
    slopes = np.array([finite_vector("F near x", _slope(operator, x, h)) for h in hs])
    images = np.array([finite_vector("adjoint(x, r)", adjoint(r), domain.size) for r in rs])
    if not slopes.any():
        raise ValueError("F is flat at x, so the test says nothing there; pass another x")
    if derivative is not None:
        claimed = [
            as_vector("derivative(x, h)", derivative(x.copy(), h.copy()), codomain.size) for h in hs
        ]
        if not _near(np.array(claimed), slopes, tolerance):
            raise ValueError("wrong derivative: derivative(x, h) is not the slope of F along h")

    expected, found = codomain.weight * slopes @ rs.T, domain.weight * hs @ images.T
    mismatch = float(np.linalg.norm(found - expected) / np.linalg.norm(expected))
    if mismatch <= tolerance:
        return mismatch
    factor = float(np.sum(found * expected) / np.sum(expected * expected))
    if not _near(adjoint(rs[0] - 2 * rs[1]), images[0] - 2 * images[1], 1e-8):
        fault = "wrong adjoint: adjoint(x, r) is not linear in r"
    elif _near(found, factor * expected, 1e-4):
        fault = _wrong_factor(operator, factor)
    else:
        fault = _wrong_shape(operator, x, hs[0], rs[0])
    if derivative is not None and not fault.startswith(("missing", "wrong adjoint:")):
        fault = "wrong adjoint: derivative(x, h) is right, and adjoint(x, r) is not its adjoint"
    raise ValueError(f"{fault} (relative mismatch {mismatch:.2g})")
