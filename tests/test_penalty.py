"""What `Problem` makes of the parts of the penalty, and what it refuses."""

import pickle

import numpy as np
import pytest
from scipy import sparse

from dtigra import (
    Case,
    Differences,
    FunctionOperator,
    Haar,
    MatrixOperator,
    Problem,
    Result,
    Space,
    check_operator,
)
from dtigra.penalty import Penalty
from dtigra.theory import Constants

X = np.array([1.0, 4, 2, 2])
REAL, COMPLEX = MatrixOperator(np.eye(4)), MatrixOperator(np.eye(4, dtype=complex))


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("shape", [(7,), (4, 5), (3, 2, 4)])
def test_differences_are_numpys_along_each_axis(shape, order):
    x = np.random.default_rng(0).standard_normal(shape)
    expected = [np.diff(x, order, axis).ravel() for axis in range(x.ndim)]
    assert Differences(shape, order)(x).tolist() == np.concatenate(expected).tolist()
    assert check_operator(Differences(shape, order)) < 1e-8


@pytest.mark.parametrize(
    ("operator", "x", "parts", "cost"),
    [
        (REAL, X, {"transform": Differences(4)}, 5),
        (REAL, X, {"transform": Differences(4), "weights": [2, 0, 1], "prior": [1, 0, 0, 0]}, 8),
        (REAL, X, {"transform": Differences((2, 2))}, 6),
        (REAL, X, {"transform": sparse.csr_array([[1, 1, 0, 0]])}, 5),
        (REAL, X, {"transform": [[3, 1j, 0, 0]]}, 5),
        (REAL, np.full(4, 3.0), {"transform": Haar(4)}, 3),
        (COMPLEX, [3 + 4j, 0, 1j, 0], {"weights": [2, 1, 0, 1]}, 10),
        (COMPLEX, [0, 3 + 4j, 3 + 4j, 3], {"transform": Differences(4)}, 9),
    ],
)
def test_the_functional_and_its_gradient(operator, x, parts, cost):
    assert Problem(operator, x, None, 1, **parts).functional(x, 2) == pytest.approx(2 * cost)
    problem = pickle.loads(pickle.dumps(Problem(operator, X, None, 1.5, **parts)))
    random = np.random.default_rng(0)
    x, h = random.standard_normal((2, 4, 2)) @ [1, 1j if operator is COMPLEX else 0]
    rise = problem.functional(x + 1e-6 * h, 2) - problem.functional(x - 1e-6 * h, 2)
    assert np.vdot(problem.gradient(x, 2), h).real == pytest.approx(rise / 2e-6, rel=1e-6)


def test_the_gradient_vanishes_where_a_bound_holds_x():
    problem = Problem(REAL, [-1, 9, 9, -1], None, 2, bounds=(0, [1, 1, 9, 1]))
    assert problem.gradient([0, 1, 1, 1], 1).tolist() == [0, 0, -7, 3]


@pytest.mark.parametrize("p", [1.0, 1.5])
def test_only_an_unknown_with_a_weight_stops_at_its_kink(p):
    z, weights = np.array([-1.0, -2, 3, 4]), np.array([1.0, 0, 1, 0])
    assert Penalty(p, weights).stopped_at_kinks(z, X).tolist() == [0, -2, 3, 4]
    assert Penalty(p).stopped_at_kinks(z, X).tolist() == [0, 0, 3, 4]
    pairs = Penalty(p, np.array([1.0, 1, 0, 0]), is_complex=True)
    assert pairs.stopped_at_kinks(-X, X).tolist() == [0, 0, -2, -2]


SQUARE = FunctionOperator(np.square, lambda x, r: 2 * x * r, 4)


@pytest.mark.parametrize(
    ("parts", "complaint"),
    [
        ({"bounds": (1, [2, 0, 2, 2])}, r"bounds leave no room for x\[1\]: low is 1 and high is 0"),
        ({"bounds": (np.nan, None)}, "bounds leave no room"),
        ({"bounds": (np.inf, None)}, "bounds leave no room"),
        ({"bounds": 0}, "bounds must be the pair"),
        ({"bounds": [(0, 1)] * 4}, "bounds must be the pair"),
        ({"bounds": ([0, 0], None)}, r"bounds\[0\] has shape \(2,\)"),
        ({"bounds": (None, 1j)}, r"bounds\[1\] holds complex"),
        (
            {"bounds": (0, None), "operator": COMPLEX},
            "bounds are given, but the unknowns are complex",
        ),
        ({"weights": [1, 1, -1, 1]}, r"weights\[2\] is -1; no weight may be negative"),
        ({"weights": X, "transform": Differences(4)}, r"weights has shape \(4,\).*\(3,\)"),
        ({"transform": Differences(5)}, "transform takes 5 values, but x has 4"),
        ({"transform": np.ones(4)}, "transform must be a linear operator or a matrix"),
        ({"transform": np.diff}, "transform is a function"),
        ({"transform": SQUARE}, "transform is not linear"),
        ({"transform": FunctionOperator(abs, lambda x, r: r, 4)}, "transform is not linear"),
        ({"transform": FunctionOperator(X.__add__, lambda x, r: r, 4)}, "transform is not linear"),
        (
            {"transform": FunctionOperator(np.cumsum, lambda x, r: r, 4)},
            "transform has a wrong adj",
        ),
    ],
)
def test_a_faulty_part_is_refused_by_name(parts, complaint):
    with pytest.raises((ValueError, TypeError), match=complaint):
        Problem(**{"operator": REAL, "data": X, "delta": 1, "p": 1} | parts)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda: Differences(4, 3), "order is 3"),
        (lambda: Differences((2, 2), 2), "an axis must be longer"),
        (lambda: Case(COMPLEX, X), "complex unknowns"),
        (lambda: Constants(Problem(REAL, X, 1, 2, bounds=(0, 9)), 1, 0.1, 1), "has bounds"),
        (
            lambda: Result.of(Problem(REAL, X, 1, 2, bounds=(0, 3)), X),
            "outside the problem's bounds",
        ),
    ],
)
def test_nothing_ignores_a_part(call, complaint):
    with pytest.raises(ValueError, match=complaint):
        call()


MATRIX = np.random.default_rng(0).standard_normal((5, 4, 2)) @ [1, 1j]
UNKNOWNS = Space(4, dtype=complex)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, sparse.linalg.aslinearoperator])
def test_a_complex_matrix_has_the_conjugate_transpose_for_its_adjoint(form):
    value, adjoint = MatrixOperator(form(MATRIX)).linearize(1j * X)
    assert value == pytest.approx(MATRIX @ (1j * X))
    assert adjoint(value) == pytest.approx(MATRIX.conj().T @ value)
    assert check_operator(MatrixOperator(form(MATRIX), domain_weight=3)) < 1e-8


@pytest.mark.parametrize("form", [np.asarray, sparse.coo_array])
def test_the_jacobian_for_complex_unknowns(form):
    def slopes(x):
        return form(2 * (MATRIX @ x).conj()[:, None] * MATRIX)

    intensities = FunctionOperator(
        lambda x: abs(MATRIX @ x) ** 2, None, UNKNOWNS, 5, jacobian=slopes
    )
    fields = FunctionOperator(
        MATRIX.dot, None, UNKNOWNS, Space(5, dtype=complex), jacobian=lambda _: form(MATRIX)
    )
    assert max(check_operator(intensities), check_operator(fields)) < 1e-8


@pytest.mark.parametrize(
    ("forward", "adjoint", "dtype"),
    [
        (MATRIX.dot, lambda x, r: r @ MATRIX, complex),
        (lambda x: (MATRIX @ x) ** 2, lambda x, r: 2 * (r * (MATRIX @ x)) @ MATRIX.conj(), complex),
        (
            lambda x: abs(MATRIX @ x) ** 2,
            lambda x, r: 2 * (r * (MATRIX @ x).conj()) @ MATRIX,
            float,
        ),
    ],
)
def test_check_operator_catches_a_missing_conjugate(forward, adjoint, dtype):
    with pytest.raises(ValueError, match=r"^wrong .*conjugate"):
        check_operator(FunctionOperator(forward, adjoint, UNKNOWNS, Space(5, dtype=dtype)))
