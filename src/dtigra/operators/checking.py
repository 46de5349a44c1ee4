"""Test an operator's adjoint against finite differences of the operator itself."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from dtigra.arrays import Vector, as_number, check_finite, check_function
from dtigra.operators.base import Operator, check_is_operator, linearized
from dtigra.operators.differences import central_slope
from dtigra.operators.flattening import flattened
from dtigra.spaces import finite_member, flat, member, shaped

_PROBES = 6
_LARGEST_DENSE = 1024  # up to this size a fault is traced through the full matrices


def _near(first: Vector, second: Vector, tolerance: float) -> bool:
    return bool(np.linalg.norm(first - second) <= tolerance * np.linalg.norm(second))


def _factor(found: Vector, expected: Vector) -> float:
    return float(np.sum(found * expected) / np.sum(expected * expected))


def _is_multiple(found: Vector, expected: Vector, tolerance: float) -> bool:
    return _near(found, _factor(found, expected) * expected, tolerance)


def _spectrum(matrix: Vector) -> Vector:
    """The singular values up to a factor, which no reordering of rows or columns changes."""
    return np.asarray(np.linalg.svdvals(matrix / (np.linalg.norm(matrix) or 1)), dtype=float)


def _wrong_factor(operator: Operator, factor: float) -> str:
    spaces = operator.domain, operator.codomain
    widths = [spaces[1].weight / spaces[0].weight]
    widths += [width for space in spaces for width in (space.weight, 1 / space.size)]
    widths += [1 / size for space in spaces for size in space.shape]
    if any(math.isclose(factor, w, rel_tol=1e-3) for width in widths for w in (width, 1 / width)):
        return (
            f"missing cell width: adjoint(x, r) is {factor:.6g} times what it should be. Divide it "
            "by that, or give the spaces the weights that your formula assumes"
        )
    return f"wrong derivative: adjoint(x, r) is {factor:.6g} times what it should be"


def _wrong_shape(operator: Operator, x: Vector, h: Vector, r: Vector, blur: float) -> str:
    """The two disagree by more than a factor."""
    points, close = (x, x * (1.1 + 0.05 * h) + 0.01 * h * (x == 0)), max(1e-4, blur)
    adjoint, elsewhere = (linearized(operator, point)[1] for point in points)
    here, there = (central_slope(operator, point, h).values for point in points)
    if _near(there, here, max(1e-6, blur)):
        return "wrong adjoint: F is linear, and adjoint(x, r) is not its transpose"
    if _near(elsewhere(r), adjoint(r), 1e-12):
        return "wrong derivative: F is nonlinear, but adjoint(x, r) does not depend on x"
    if max(x.size, r.size) <= _LARGEST_DENSE:
        true = np.array([central_slope(operator, x, unit).values for unit in np.eye(x.size)])
        given = np.array([adjoint(unit) for unit in np.eye(r.size)]).T
        true = np.where(np.isfinite(true), true, 0)  # a step may have left F's domain
        if _near(_spectrum(given), _spectrum(true), close):
            return "wrong adjoint: it has the derivative's entries, but is not their transpose"
        for axis in (0, 1):  # a wrong factor in the chain rule rescales whole rows or columns
            sizes = (true * true).sum(axis, keepdims=True).clip(min=1e-300)
            if _near(true * (given * true).sum(axis, keepdims=True) / sizes, given, close):
                return "wrong derivative: the transposition is right, but a pointwise factor is not"
    return (
        "wrong adjoint or derivative: adjoint(x, r) does not match finite differences of F. "
        "Pass derivative= to tell which"
    )


def _probes(
    operator: Operator, x: Vector, hs: Vector, roughest: float
) -> tuple[Vector, Vector, float]:
    """The directions whose slopes are good to `roughest`, those slopes, and their largest error.

    Every other direction is scaled like x, or else the most sensitive unknown would hide the rest.
    """
    hs[1::2] *= np.where(x != 0, np.abs(x) / (np.abs(x).max() or 1), 1)
    found = [central_slope(operator, x, h) for h in hs]
    slopes, errors = np.array([s.values for s in found]), np.array([s.error for s in found])
    if not (good := errors <= roughest).any():
        if not np.isfinite(slopes).all():
            raise ValueError("F is not finite near x; pass another x")
        if not slopes.any():
            raise ValueError("F is flat at x, so the test says nothing there; pass another x")
        raise ValueError(
            f"F is too rough at x: its finite differences are good only to {errors.min():.2g}. "
            "Pass another x, or a tolerance above that"
        )
    sizes = np.linalg.norm(slopes[good], axis=1, keepdims=True)
    shares = sizes / sizes.min()
    return hs[good] / shares, slopes[good] / shares, float(errors[good].max())


@np.errstate(all="ignore")
def check_operator(
    operator: Operator,
    x: ArrayLike | None = None,
    *,
    derivative: Callable[[Vector, Vector], ArrayLike] | None = None,
    tolerance: float | None = None,
) -> float:
    """Test <F'(x) h, r> = <h, F'(x)* r> for random h and r, and give the relative mismatch.

    Above `tolerance` it raises a ValueError that begins "wrong adjoint", "wrong derivative" or
    "missing cell width". The default is 1e-5, or up to 1e-2 if F is too coarse for that, as in
    single precision. `x` defaults to random numbers between 0.5 and 1.5. If you have a function
    `derivative(x, h)` for F'(x) h, it is tested too, and settles which of the two is wrong.
    Without an adjoint, it tests the finite differences or the derivative that stand in for one.
    """
    check_is_operator(operator)
    check_function("derivative", derivative, optional=True)
    tolerance = None if tolerance is None else as_number("tolerance", tolerance)
    if tolerance is not None and not tolerance >= 0:
        raise ValueError(f"tolerance is {tolerance:g}; it must be at least 0")
    given, operator = operator, flattened(operator)
    domain, codomain, random = operator.domain, operator.codomain, np.random.default_rng(0)
    x = random.uniform(0.5, 1.5, domain.size) if x is None else x
    x = flat(finite_member(given.domain, "x", x))
    hs, rs = (random.standard_normal((_PROBES, space.size)) for space in (domain, codomain))
    value, adjoint = linearized(operator, x)
    check_finite("F(x)", shaped(given.codomain, value))
    images = np.array([adjoint(r) for r in rs])
    for image in images:
        check_finite("adjoint(x, r)", shaped(given.domain, image))
    hs, slopes, error = _probes(operator, x, hs, max(1e-3, tolerance or 0))
    blur = 10 * error  # smaller differences say nothing about the adjoint
    tolerance = max(1e-5, blur) if tolerance is None else tolerance
    if derivative is not None:
        pairs = [(shaped(given.domain, x.copy()), shaped(given.domain, h.copy())) for h in hs]
        claimed = [flat(member(given.codomain, "derivative(x, h)", derivative(*v))) for v in pairs]
        if not _near(np.array(claimed), slopes, max(tolerance, blur)):
            raise ValueError("wrong derivative: derivative(x, h) is not the slope of F along h")

    expected, found = codomain.weight * slopes @ rs.T, domain.weight * hs @ images.T
    mismatch = float(np.linalg.norm(found - expected) / np.linalg.norm(expected))
    if mismatch <= tolerance:
        return mismatch
    if mismatch <= blur:
        raise ValueError(
            f"F is too rough at x to tell a relative mismatch of {mismatch:.2g} from rounding; "
            "raise the tolerance"
        )
    close = max(1e-4, blur)
    if not operator._has_adjoint:
        fault = (
            "wrong derivative: without an adjoint, F' comes from derivative(x, h) or else from "
            "forward differences, and it is not the slope of F. Correct it, or give an adjoint"
        )
        raise ValueError(f"{fault} (relative mismatch {mismatch:.2g})")
    if not _near(adjoint(rs[0] - 2 * rs[1]), images[0] - 2 * images[1], max(1e-5, blur)):
        fault = "wrong adjoint: adjoint(x, r) is not linear in r"
    elif (
        given.codomain.dtype is complex
        and _is_multiple(
            hs @ np.array([adjoint(flat(r.view(complex).conj())) for r in rs]).T, expected, close
        )
        and not _is_multiple(found, expected, close)
    ):
        fault = (
            "wrong adjoint: a complex conjugate is missing. For the Jacobian J, adjoint(x, r) must "
            "be the real part of J.conj().T @ r, but it uses J.T"
        )
    elif _is_multiple(found, expected, close):
        fault = _wrong_factor(given, _factor(found, expected))
    else:
        fault = _wrong_shape(operator, x, hs[0] / np.abs(hs[0]).max(), rs[0], blur)
        if given.codomain.dtype is complex:
            fault += ". Check too that it conjugates every complex factor"
    if derivative is not None and not fault.startswith(("missing", "wrong adjoint:")):
        fault = "wrong adjoint: derivative(x, h) is right, and adjoint(x, r) is not its adjoint"
    raise ValueError(f"{fault} (relative mismatch {mismatch:.2g})")
