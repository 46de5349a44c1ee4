"""Finite differences in place of an adjoint."""

import numpy as np
import pytest

import dtigra
from dtigra import FunctionOperator, Problem, Space, Wavelet, check_operator
from dtigra.bounds import Bounds
from dtigra.operators.finite_differences import FiniteDifferences
from dtigra.solvers.irgnm import irgnm
from dtigra.solvers.nesterov import nesterov

T, TRUTH = np.linspace(0, 4, 50), np.array([2, 1.5, 0.5])


def decay(x):
    return x[0] * np.exp(-x[1] * T) + x[2]


def slopes(x):
    return np.array([np.exp(-x[1] * T), -x[0] * T * np.exp(-x[1] * T), np.ones(50)])


@pytest.mark.parametrize("kind", ["plain", "weighted", "basis", "shaped", "derivative"])
@pytest.mark.parametrize("method", [dtigra.solve, irgnm, nesterov])
def test_the_answer_is_right_and_every_call_is_counted(method, kind):
    calls = []

    def forward(x):
        calls.append(x)
        return decay(x.ravel()) * (1j if kind == "shaped" else 1)

    def derivative(x, h):
        calls.append(x)
        return h @ slopes(x)

    spaces = ((3, 1), Space(50, 0.2, complex)) if kind == "shaped" else (3, Space(50, 0.2))
    known = derivative if kind == "derivative" else None
    operator = FunctionOperator(forward, None, *spaces, derivative=known)
    data, start, basis = operator(TRUTH), np.ones(3), Wavelet(3, "haar")
    if kind == "basis":
        operator, start = operator @ basis, basis.coefficients(start)
    problem = Problem(operator, data, 0.03, 2, [1, 2, 1] if kind == "weighted" else None)
    calls.clear()
    result = method(problem, start)
    assert result.evaluations == len(calls)
    assert result.status == "converged"
    assert (basis(result.x) if kind == "basis" else result.x.ravel()) == pytest.approx(TRUTH, 0.08)


def test_dual_steps_follow_those_with_the_true_adjoint():
    ours, exact = (
        dtigra.dual_landweber(
            Problem(FunctionOperator(decay, adjoint, 3, 50), decay(TRUTH), 0.01, 1.5),
            np.ones(3),
            max_iterations=10,
        )
        for adjoint in (None, lambda x, r: slopes(x) @ r)
    )
    assert ours.x == pytest.approx(exact.x, rel=1e-4)
    assert (ours.evaluations, exact.evaluations) == (11 * (1 + 3), 11 * 2)


@pytest.mark.parametrize("x", [TRUTH, [2, 0, 0], [2, 1e-14, 1e-20]])
@pytest.mark.parametrize("units", [[1, 1, 1], [1e6, 1e-9, 1]])
def test_the_adjoint_suits_any_units_and_weights(x, units):
    operator = FunctionOperator(lambda z: decay(z / units), None, Space(3, 2), Space(50, 0.1))
    pull = operator.linearize(np.multiply(x, units))[1](T)
    assert pull * units == pytest.approx(0.05 * slopes(x) @ T, rel=1e-3)


def test_a_difference_turns_back_at_the_edge_of_the_domain():
    operator = FunctionOperator(lambda x: np.where(x <= 1, x * x, np.nan), None, 1)
    assert operator.linearize(np.ones(1))[1]([1]) == pytest.approx([2], rel=1e-3)


def test_the_check_tests_what_stands_in_for_the_adjoint():
    assert check_operator(FunctionOperator(decay, None, 3, 50)) < 1e-5
    wrong = FunctionOperator(decay, None, 3, 50, derivative=lambda x, h: h @ slopes(2 * x))
    with pytest.raises(ValueError, match=r"^wrong derivative: without an adjoint"):
        check_operator(wrong)


def test_a_budget_may_end_within_a_gradient():
    problem = Problem(FunctionOperator(np.tanh, None, 100), np.full(100, 0.5), 1e-6, 2)
    result = dtigra.solve(problem, max_evaluations=10)
    assert result.status == "max_iterations"
    assert result.evaluations <= 10


def test_many_unknowns_need_an_adjoint():
    with pytest.raises(ValueError, match=r"call F 2880 times.*at most 100 unknowns.*jax\.vjp"):
        FunctionOperator(np.tanh, None, (48, 60))


@pytest.mark.parametrize(
    "printed", [lambda v: v.round(6), lambda v: [float(f"{u:.5e}") for u in v]], ids=["%f", "%e"]
)
def test_a_model_that_was_read_from_text_gets_longer_steps(printed):
    x, operator = (
        np.array([2, 1.5, 0.5]),
        FunctionOperator(lambda x: printed(decay(x)), None, 3, 50),
    )
    np.testing.assert_allclose(operator.tangents(x, np.eye(3)).T, slopes(x), atol=0.02)
    assert check_operator(operator) < 1e-2


def test_round_numbers_are_not_taken_for_few_digits():
    square = FunctionOperator(np.square, None, 2)
    assert square.linearize(np.array([1.5, 3]))[1](np.ones(2)) == pytest.approx([3, 6], rel=1e-6)


def test_a_rough_model_is_not_called_a_wrong_derivative():
    rough = FunctionOperator(lambda x: np.pi * decay(x).round(7), None, 3, 50)
    with pytest.raises(ValueError, match=r"^F has too little precision"):
        check_operator(rough)
    coarser = FunctionOperator(lambda x: np.pi * decay(x).round(4), None, 3, 50)
    result = dtigra.solve(Problem(coarser, np.pi * decay([2, 1.5, 0.5]), 0.01, 2), [1, 1, 1])
    assert result.message.startswith("F has too little precision")


def test_differences_in_one_part_do_not_excuse_a_wrong_adjoint_in_another():
    scaling = FunctionOperator(lambda x: 2 * x, lambda _, r: np.array([2, 2, 2.004]) * r, 3)
    with pytest.raises(ValueError, match="wrong adjoint: F is linear"):
        check_operator(FunctionOperator(decay, None, 3, 50) @ scaling)


def test_the_check_asks_for_one_jacobian():
    calls = []
    check_operator(
        FunctionOperator(decay, None, 3, 50, jacobian=lambda x: calls.append(x) or slopes(x).T)
    )
    assert len(calls) == 1


def test_a_slope_in_a_corner_of_the_bounds_takes_a_move_each_way():
    corner, h, seen = np.array([0.0, 1, 0.5]), np.array([1.0, 2, -1]), []

    def cubes(x):
        seen.append(x)
        return (1 + x) ** 3

    differences = FiniteDifferences(cubes, corner, cubes(corner), Bounds(np.zeros(3), np.ones(3)))
    slope = differences.forward(h, np.full(3, 1e-7))
    assert slope == pytest.approx(3 * (1 + corner) ** 2 * h, rel=1e-5)
    assert 0 <= np.min(seen) <= np.max(seen) <= 1
