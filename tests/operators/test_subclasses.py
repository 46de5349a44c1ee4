"""A subclass that changes F keeps nothing that was said of its parent's F."""

import numpy as np
import pytest

import dtigra
from dtigra import Autoconvolution, FunctionOperator, Haar, MatrixOperator, Problem, check_operator
from dtigra.cases.phase import Intensities
from dtigra.operators.base import adapt
from dtigra.solvers.irgnm import irgnm

N = 32
RANDOM = np.random.default_rng(0)
A, X, H = RANDOM.standard_normal((N, N)) / 9, RANDOM.random(N) / 4, RANDOM.standard_normal(N)
FUSED = type(Autoconvolution(N) @ Haar(N))


def cube(x):
    return x**3


def cube_slope(x, v):
    return 3 * x * x * v


PARENTS = {
    "Autoconvolution": (Autoconvolution, [N], {}),
    "fused": (FUSED, [Haar(N)], {}),
    "Haar": (Haar, [N], {}),
    "Wavelet": (dtigra.Wavelet, [N, "db2"], {}),
    "MatrixOperator": (MatrixOperator, [A], {}),
    "with a derivative": (FunctionOperator, [cube, cube_slope, N], {"derivative": cube_slope}),
    "without an adjoint": (FunctionOperator, [cube, None, N], {}),
    "written like a user's": (Intensities, [A], {}),
}


class Saturating:
    def linearize(self, x):
        value, adjoint = super().linearize(x)
        return np.tanh(value), lambda r: adjoint(r / np.cosh(value) ** 2)


class WithTangent(Saturating):
    def tangent(self, x, value):
        slope = super().tangent(x, np.arctanh(value))
        return lambda h: (1 - value**2) * slope(h)


def heir(name, *mixins, **members):
    parent, arguments, keywords = PARENTS[name]
    return type("Heir", (*mixins, parent), members)(*arguments, **keywords)


def assert_has_its_own_slope(F):
    slope, here = (F(X + 1e-6 * H) - F(X - 1e-6 * H)) / 2e-6, adapt(F).at(X)
    found = [F.tangent(X, F(X))(H), F.tangents(X, H[:, None])[:, 0]]
    found += [here.tangent(H), here.tangents(H[:, None])[:, 0]]
    assert np.array(found) == pytest.approx(np.array([slope] * 4), abs=1e-4 * abs(slope).max())


@pytest.mark.parametrize("name", PARENTS)
def test_another_f_has_its_own_derivative_and_no_claim(name):
    F = heir(name, Saturating)
    assert_has_its_own_slope(F)
    assert check_operator(F, X) < 1e-5
    [factor] = adapt(F).factors
    assert (F.degree, factor.formulas.is_affine, adapt(F).compiled()) == (None, False, None)


@pytest.mark.parametrize("name", [name for name in PARENTS if name != "without an adjoint"])
def test_its_own_tangent_may_build_on_the_parents(name):
    F = heir(name, WithTangent)
    assert_has_its_own_slope(F)
    here = (adapted := adapt(F)).at(X)
    here.tangent(H)
    assert adapted.evaluations == 2  # F(x) and the tangent, with no differences


@pytest.mark.parametrize("name", PARENTS)
def test_the_same_f_keeps_everything(name):
    F, parent = heir(name, windows=lambda self: ()), adapt(heir(name))
    pairs = zip(adapt(F).factors[0].formulas, parent.factors[0].formulas, strict=True)
    assert all(bool(ours) == bool(theirs) for ours, theirs in pairs)
    assert F.degree == PARENTS[name][0].degree


def test_a_class_without_an_f_hands_down_all_it_has():
    class Linear(dtigra.Operator):
        degree, domain, codomain = 1, dtigra.Space(N), dtigra.Space(N)

        def tangent(self, x, value):
            return self

    class Twice(Linear):
        def linearize(self, x):
            return 2 * x, lambda r: 2 * r

    class Squared(Twice):
        def linearize(self, x):
            return x * x, lambda r: 2 * x * r

    class Logged(Twice):
        degree, tangent = Twice.degree, Twice.tangent

        def linearize(self, x):
            return super().linearize(x)

    assert [kind.degree for kind in (Twice, Squared, Logged)] == [1, None, 1]
    assert Twice.tangent is Logged.tangent is Linear.tangent
    assert_has_its_own_slope(Squared())


@pytest.mark.parametrize("name", ["fused", "MatrixOperator"])
@pytest.mark.parametrize("method", [dtigra.solve, dtigra.dual_tigra, irgnm])
def test_solvers_see_the_new_f(name, method):
    F = heir(name, Saturating)
    data = F(np.eye(N)[0] * 1.2 + np.eye(N)[1] / 2)
    problem = Problem(F, data, 0.05 * F.codomain.norm(data), 2)
    result = method(problem, np.eye(N)[0])
    assert result.status == "converged"
    assert result.residual == pytest.approx(problem.residual(result.x))


@pytest.mark.parametrize("wrap", [lambda F: F, lambda F: Autoconvolution(N) @ F @ Haar(N)])
@pytest.mark.parametrize(
    ("member", "faulty"),
    [
        ("tangent", lambda self, x, value: lambda h: 1.001 * A @ h),
        ("tangent", lambda self, x, value: lambda h: np.nan * h),
        ("tangents", lambda self, x, directions: A.T @ directions),
    ],
)
def test_the_check_tests_each_derivative(member, faulty, wrap):
    with pytest.raises(ValueError, match=rf"^wrong derivative: .* but {member}\("):
        check_operator(wrap(heir("MatrixOperator", **{member: faulty})))


def test_the_check_tests_a_derivative_that_the_operator_was_given():
    F = FunctionOperator(cube, cube_slope, N, derivative=lambda x, h: 2 * x * h)
    with pytest.raises(ValueError, match=r"^wrong derivative: .*derivative\(x, h\)"):
        check_operator(F)


def test_the_check_warns_if_f_is_too_coarse_for_the_differences_that_solvers_take():
    F = FunctionOperator(lambda x: np.round(cube(x) / np.pi, 6) * np.pi, cube_slope, N)
    with pytest.warns(
        UserWarning, match="too coarse or too steep for them; give a derivative"
    ) as caught:
        assert check_operator(F) < 1e-3
    assert caught[0].filename == __file__


def test_the_check_does_not_blame_the_user_for_a_line_that_is_too_narrow_for_our_differences():
    s = np.linspace(1549.9, 1550.1, 50)

    def line(x):
        return np.exp(-(((s - x[0]) / 0.005) ** 2))

    F = FunctionOperator(line, lambda x, r: [r @ (line(x) * 2 * (s - x[0]) / 0.005**2)], 1, 50)
    with pytest.warns(UserWarning, match="give a derivative"):
        assert check_operator(F, [1550]) < 1e-6


@pytest.mark.parametrize("adjoint", [cube_slope, None])
def test_the_differences_of_a_parent_without_a_derivative_are_those_of_the_new_f(adjoint):
    class Heir(Saturating, FunctionOperator):
        def tangent(self, x, value):
            return super().tangent(x, value)

    assert_has_its_own_slope(Heir(cube, adjoint, N))


@pytest.mark.parametrize("lender", [FunctionOperator(cube, cube_slope, N), Haar(N) @ Haar(N)])
def test_an_operator_may_borrow_its_methods_from_another(lender):
    class Borrower(dtigra.Operator):
        domain, codomain = lender.domain, lender.codomain
        linearize, tangent = lender.linearize, lender.tangent

    assert_has_its_own_slope(Borrower())
    assert np.array_equal(adapt(Borrower()).at(X).value, lender(X))


def test_a_problem_follows_a_change_of_its_operator():
    problem = Problem(F := FunctionOperator(cube, cube_slope, N), np.zeros(N), 1, 2)
    assert problem.gradient(X, 0) == pytest.approx(3 * X**5)
    F.domain = dtigra.Space(N, 0.25)
    assert problem.gradient(X, 0) == pytest.approx(0.75 * X**5)
    F.linearize = MatrixOperator(np.eye(N)).linearize
    assert problem.gradient(X, 0) == pytest.approx(X / 4)
