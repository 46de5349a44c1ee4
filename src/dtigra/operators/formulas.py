"""An operator's own functions, made to take and give real vectors.

A user's code may work in place, reuse a buffer or return anything. So it gets copies, and what it
returns is checked and copied. NaN and infinity pass, as solvers report overflow by their status.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, NoReturn

import numpy as np

from dtigra.arrays import Array, Matrix, Vector
from dtigra.checks.arrays import ArrayOf, check_real, is_sparse_matrix
from dtigra.kernels.fused import Fused
from dtigra.spaces import Space, flat, shaped

LinearMap = Callable[[Array], Array]


def _unwritten(_x: Vector) -> NoReturn:
    raise NotImplementedError


class Formulas(NamedTuple):
    """What is known of one F. None stands for a part that its author left out."""

    linearize: Callable[[Vector], tuple[Vector, LinearMap]] = _unwritten  # `adapt` fills it in
    tangent: Callable[[Vector, Vector], LinearMap] | None = None
    tangents: Callable[[Vector, Vector], Vector] | None = None  # for directions in columns
    jacobian: Callable[[Vector], Any] | None = None  # F'(x) as a real matrix, dense or sparse
    compiled: Callable[[], Fused] | None = None  # makes F in a form for a compiled loop
    is_affine: bool = False  # F is a matrix, a basis or a shift
    matrix: Callable[[], Matrix] | None = None  # F' of an affine F, if that takes no evaluation


def handed(space: Space, v: Vector) -> Array:
    """A copy for a user's function, in the space's shape."""
    return v.copy() if space._is_flat else shaped(space, v.copy())


def received(space: Space, name: str, values: Any) -> Vector:
    """A checked copy of a user's values, as a real vector."""
    checked = space._members.check(name, values)
    return checked if space._is_flat else flat(checked)


def received_pull(domain: Space, codomain: Space, name: str, values: Any) -> Vector:
    """The same for an adjoint's. If x is real, only their real part pairs with a change of x."""
    if domain.dtype is complex or codomain.dtype is float:
        return flat(domain._members.check(name, values))
    return ArrayOf(domain.shape, complex).check(name, values).real.flatten()


def handed_columns(space: Space, columns: Vector) -> Array:
    """`handed` for each column of a matrix. They come to lie along a last axis."""
    if space.dtype is complex:
        columns = columns[0::2] + 1j * columns[1::2]
    return columns.reshape(*space.shape, columns.shape[1]).copy()


def received_columns(space: Space, name: str, values: Any, count: int | None = None) -> Vector:
    """The inverse of `handed_columns`."""
    stack = ArrayOf((*space.shape, count), space.dtype).check(name, values)
    rows = stack.reshape(space.size, stack.shape[-1])
    return in_turn(rows.real, rows.imag) if space.dtype is complex else rows


def received_matrix(domain: Space, codomain: Space, name: str, values: Any) -> Any:
    """A checked copy of a matrix, as a map between real vectors. A sparse one stays sparse."""
    if hasattr(values, "matvec"):
        raise TypeError(
            f"{name} is a LinearOperator; it must be an array or a sparse matrix. For a J that "
            "only multiplies, leave jacobian out, and give adjoint(x, r) = J.rmatvec(r) and "
            "derivative(x, h) = J.matvec(h)"
        )
    shape = codomain.size, domain.size
    dtype = complex if complex in (domain.dtype, codomain.dtype) else float
    matrix = _sparse_copy if is_sparse_matrix(values) else _dense_copy
    values = matrix(name, values, dtype)
    if values.shape != shape:
        raise ValueError(
            f"{name} has shape {values.shape}; it must have shape {shape}, with a row for each "
            "datum and a column for each unknown"
        )
    return real_matrix(domain, codomain, values)


def real_matrix(domain: Space, codomain: Space, values: Matrix) -> Matrix:
    """The same map between real vectors."""
    if domain.dtype is complex:  # J (a + i b) = J a + (i J) b
        values = in_turn(values.T, 1j * values.T).T
    return in_turn(values.real, values.imag) if codomain.dtype is complex else values.real


def _dense_copy(name: str, values: Any, dtype: type) -> Array:
    return ArrayOf(None, dtype).check(name, values)


def _sparse_copy(name: str, values: Any, dtype: type) -> Any:
    from scipy import sparse  # only here, as SciPy is slow to import

    if dtype is float:
        check_real(name, values.dtype)
    return sparse.csr_array(values, dtype=dtype, copy=True)


def in_turn(first: Any, second: Any) -> Any:
    """A row of each of two matrices in turn, or an entry of each of two vectors."""
    rows, *columns = first.shape
    if not is_sparse_matrix(first):
        return np.stack([first, second], axis=1).reshape(2 * rows, *columns)
    from scipy import sparse

    order = np.arange(2 * rows).reshape(2, -1).T.ravel()
    return sparse.csr_array(sparse.vstack([first, second]))[order]


def checked_pair(operator: Any, pair: Any) -> tuple[Array, Any]:
    """What `operator.linearize` returned, with a checked copy of F(x)."""
    name = type(operator).__name__
    if not (isinstance(pair, (tuple, list)) and len(pair) == 2 and callable(pair[1])):
        raise TypeError(f"{name}.linearize(x) must return F(x) and a function, r -> F'(x)* r")
    return operator.codomain._members.check(f"F(x) from {name}.linearize", pair[0]), pair[1]


class Methods:
    """The formulas in the methods of an `Operator`."""

    def __init__(self, operator: Any) -> None:
        self._operator, self._name = operator, type(operator).__name__
        self._domain, self._codomain = operator.domain, operator.codomain
        self._of_adjoint = f"F'(x)* r from {self._name}.linearize"

    def linearize(self, x: Vector) -> tuple[Vector, LinearMap]:
        operator, domain, codomain = self._operator, self._domain, self._codomain
        value, pull = checked_pair(operator, operator.linearize(handed(domain, x)))
        name = self._of_adjoint
        if domain._is_flat and codomain._is_flat:  # the same in fewer calls, as each step pays
            return value, lambda r: domain._members.check(name, pull(r.copy()))
        return flat(value), lambda r: received_pull(
            domain, codomain, name, pull(handed(codomain, r))
        )

    def tangent(self, x: Vector, value: Vector) -> LinearMap:
        domain, codomain, name = self._domain, self._codomain, f"{self._name}.tangent"
        slope = self._operator.tangent(handed(domain, x), handed(codomain, value))
        if not callable(slope):
            raise TypeError(f"{name}(x, value) must return a function, h -> F'(x) h")
        return lambda h: received(codomain, f"F'(x) h from {name}", slope(handed(domain, h)))

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        domain, name = self._domain, f"{self._name}.tangents(x, directions)"
        slopes = self._operator.tangents(handed(domain, x), handed_columns(domain, directions))
        return received_columns(self._codomain, name, slopes, directions.shape[1])

    def windows(self) -> Iterator[Vector]:
        name, windows = f"{self._name}.windows()", self._operator.windows()
        if not np.iterable(windows):
            raise TypeError(f"{name} must return arrays of weights, in a list or one by one")
        for k, given in enumerate(windows):
            window = ArrayOf(self._codomain.shape, finite=True).check(f"{name}[{k}]", given)
            if window.min() < 0:
                raise ValueError(f"{name}[{k}] holds {window.min():g}; no weight may be negative")
            yield window

    def flat_windows(self) -> Iterator[Vector]:
        """Both parts of a complex datum share its weight."""
        parts = 2 if self._codomain.dtype is complex else 1
        return (window.repeat(parts) for window in self.windows())


class Functions(NamedTuple):
    """The formulas in the functions of a `FunctionOperator`. Only the first is always there."""

    domain: Space
    codomain: Space
    forward: Any
    adjoint: Any
    derivative: Any
    jacobian: Any = None

    def formulas(self) -> Formulas:
        return Formulas(
            self.linearize,
            tangent=None if self.derivative is None else self.tangent,
            jacobian=None if self.jacobian is None else self.matrix,
        )

    def matrix(self, x: Vector) -> Any:
        given = self.jacobian(handed(self.domain, x))
        return received_matrix(self.domain, self.codomain, "jacobian(x)", given)

    def linearize(self, x: Vector) -> tuple[Vector, LinearMap]:
        domain, codomain, forward, pull, _, _ = self

        def adjoint(r: Vector) -> Vector:
            given = pull(handed(domain, x), handed(codomain, r))
            return received_pull(domain, codomain, "adjoint(x, r)", given)

        return received(codomain, "forward(x)", forward(handed(domain, x))), adjoint

    def tangent(self, x: Vector, _value: Vector) -> LinearMap:
        def slope(h: Vector) -> Vector:
            given = self.derivative(handed(self.domain, x), handed(self.domain, h))
            return received(self.codomain, "derivative(x, h)", given)

        return slope
