"""Values from the paper's formulas at p = 5/4 and q = 5. At p = 2 most exponents drop out."""

import math

import numpy as np
import pytest
from pytest import approx

from dtigra import FunctionOperator, MatrixOperator, Problem, Space
from dtigra.solvers.result import Iterate
from dtigra.spaces import bregman_distance
from dtigra.studies.theory_checks import bounds, certified, steps
from dtigra.studies.theory_checks.example import Example
from dtigra.theory import Certificate, Constants

DIAGONAL, DATA = np.array([2.1, 1]), np.array([9.6, 12.8])
PROBLEM = Problem(MatrixOperator(np.diag(DIAGONAL)), DATA, delta=7.5, p=1.25)
# ‖y‖ = 16 and s c ϱ = 0.4, so α* = 5, γ = 0.3, A = 32^(4/5) = 16 and K = 2.5.
CONSTANTS = Constants(PROBLEM, L=0.025, c=0.16, source_bound=0.5, s=5)
ALPHA = 10 * (1 + math.sqrt(2))  # where r = 5
C_TILDE_P = 2**0.75 / 1.25
C_TILDE_Q = 2 * (2 * 21**0.25 + 5) ** 3  # 1599
C_BAR_A = 26**-0.75 / 8
# Equation (3.8): 4 K² + 4 L s ϱ α + 4 L K r + L² r² + 8 α c̃_p c̄_A^(3/8) is below the line.
C_BAR_PER_GAIN = (
    8 * C_BAR_A / (25 + 0.25 * ALPHA + 1.25 + 1 / 64 + 8 * ALPHA * C_TILDE_P * C_BAR_A**0.375)
)


def close(expected, rel=1e-9):
    """The steps are far below the absolute tolerance that `approx` has by default."""
    return approx(expected, rel=rel, abs=0)


def point_at(problem, x, alpha):
    return Iterate.at(problem, x, alpha=alpha)


@pytest.fixture(scope="module")
def certificate():
    return Certificate(CONSTANTS, [0, 65])


def test_constants():
    k = CONSTANTS
    assert (k.alpha_star, k.gamma, k.A, k.K, k.q0) == close((5, 0.3, 16, 2.5, 4 / 7))
    assert (k.r(ALPHA), k.c_tilde_p, k.c_bar_A(ALPHA)) == close((5, C_TILDE_P, C_BAR_A))
    assert k.c_tilde_q(ALPHA) == close(C_TILDE_Q)
    assert k.sigma == close(12.5 / (48**-0.75 / 8 * 0.6 * 5))
    assert (k.c_bar(ALPHA, 3), k.c_bar(ALPHA, 1e6)) == close((3 * C_BAR_PER_GAIN, 1))
    assert (k.residual_bound(7), k.bregman_bound(7)) == close((14.5, 121 / (2 * 0.92 * 7)))


def test_the_bregman_radius_solves_the_equation_of_lemma_6_1():
    d = CONSTANTS.d(ALPHA)
    C = ((8 * d / 25) ** (-4 / 3) - 16) / 2  # from d = r² (A + 2 C)^(-3/4) / 8
    assert C > 16
    assert close(d) == C**1.25 / 5 - 16 * C**0.25 + 32 / 1.25


def test_the_derivative_at_zero_is_measured_in_the_norm_of_the_data():
    operator = FunctionOperator(lambda x: 3 * x, lambda x, r: 12 * r, 2, Space(2, 4.0))
    k = Constants(Problem(operator, DATA, 7.5, 1.25), L=0.025, c=0.16, source_bound=0.5)
    assert close(6) == k.K - 0.025 * k.A


def test_the_choices_of_assumption_4_1(certificate):
    k, alpha0 = CONSTANTS, certificate.alpha0
    assert k.d(alpha0) == close(C_TILDE_P * 243, rel=1e-6)  # (A + ‖x0‖)^p = 81^(5/4)
    rho = 4 + k.r(alpha0) ** 0.25
    assert certificate.rho == close(rho)
    assert float(1 - certificate.factor) == close(k.d(5) / 3 / (rho * k.sigma * alpha0))
    assert certificate.tau == close(2 + 2 / 3)
    # The first term of the minimum is the smaller at ALPHA, and the second at α₀.
    assert certificate.C(ALPHA) == close(0.3 * ALPHA * k.d(ALPHA) / 15)
    r = k.r(alpha0)
    c_bar_A = (2 * r + 16) ** -0.75 / 8
    fits = 7.5 * c_bar_A / (2.5 + r * (0.16 * c_bar_A + 0.025))
    assert certificate.C(alpha0) == close(0.3 * alpha0 * fits)
    assert certificate.settings()["ratio"](alpha0) == close(0.3 * fits)


def test_the_cap_on_the_step(certificate, monkeypatch):
    residual = 0.16 * CONSTANTS.d(ALPHA) + 2.625 * 5 + 2.5 * ALPHA  # L r + K = 2.625
    kappa = 2.625 * residual + ALPHA * 21**0.25
    T = 5 / (C_TILDE_Q * certificate.C(ALPHA))
    c_p = (21 + 2 * (21**0.25 + T * kappa) ** 4) ** -0.75 / 8
    M = (0.16 * T * kappa) ** 2 / (2 * c_p) + 2.625**2 / c_p + 0.16 * residual + ALPHA
    assert (CONSTANTS.kappa(ALPHA), certificate.T(ALPHA)) == close((kappa, T))
    assert certificate.M(ALPHA) == close(M)
    # Theorem 3.7 gives the shortest of the three steps here, and would hide the other two.
    point = point_at(PROBLEM, [1, 1], ALPHA)
    monkeypatch.setattr(Certificate, "bregman_step", lambda *_: math.inf)
    assert Certificate(CONSTANTS, [0, 65]).step(point) == close(1 / (2 * M))
    monkeypatch.setattr(Certificate, "T", lambda *_: 1e-12)
    assert Certificate(CONSTANTS, [0, 65]).step(point) == close(1e-12)


def test_the_step_is_the_proved_one_of_theorem_3_7(certificate):
    def functional(x):
        return np.sum((DIAGONAL * x - DATA) ** 2 / 2 + ALPHA * np.abs(x) ** 1.25 / 1.25, axis=-1)

    x = np.array([1, 1 / 16])
    dual = np.array([1, 1 / 2])
    gradient = DIAGONAL * (DIAGONAL * x - DATA) + ALPHA * dual
    line = dual - np.linspace(0, 0.1, 10001)[:, np.newaxis] * gradient
    best_gain = functional(x) - functional(np.sign(line) * line**4).min()
    point = point_at(PROBLEM, x, ALPHA)
    gain = certificate.gain(point)
    assert 0.98 * best_gain < gain < (1 + 1e-6) * best_gain
    c_bar = C_BAR_PER_GAIN * gain
    proved = 0.3 * c_bar**2 * ALPHA / (C_TILDE_Q * np.linalg.norm(gradient, 5) ** 2)
    assert certificate.bregman_step(point) == close(proved)
    assert certificate.step(point) == close(proved)


# With ε this small the example is linear, and at p = 2 its minimiser is a y / (a² + α).
LINEAR = Example(p=2.0, delta=0.01, epsilon=1e-12)


def linear_minimiser(alpha):
    return LINEAR.a * LINEAR.problem.data / (LINEAR.a**2 + alpha)


def test_the_rate_is_measured_at_the_a_priori_alpha():
    assert np.linalg.norm(LINEAR.problem.data - LINEAR.a**2) == close(0.01)
    [row] = bounds.rate(LINEAR, LINEAR.constants)
    x = linear_minimiser(0.0025)  # ω is all ones, so ϱ = 4
    assert (row["alpha"], row["bound"], row["residual_bound"]) == close((0.0025, 0.08, 0.03))
    assert row["bregman"] == close(np.sum((x - LINEAR.a) ** 2) / 2, rel=1e-6)
    assert row["residual"] == close(np.linalg.norm(LINEAR.a * x - LINEAR.problem.data), rel=1e-6)


def test_the_speed_of_the_minimiser():
    row = next(bounds.path(LINEAR, Constants(LINEAR.problem, L=1, c=1 / 36, source_bound=4)))
    assert (row["alpha"], row["ratio"]) == close((0.0025, 2))
    moved = np.linalg.norm(linear_minimiser(0.005) - linear_minimiser(0.0025))
    assert row["speed"] == close(moved / 0.0025, rel=1e-6)


def test_convexity_ends_at_the_measured_radius():
    example, alpha, gamma = Example(2.0, 1e-8), 1e-6, 0.4
    radius, centre = bounds.measured_radius(example, alpha, gamma), example.minimiser(alpha)

    def least_second_difference(distance):
        x = centre + np.multiply.outer([1, -1], distance + np.array([-1e-4, 0, 1e-4]))[..., None]
        value = (example.value(x) - example.problem.data) ** 2 + (1 - gamma) * alpha * x**2
        return np.diff(value, 2, axis=1).min()

    assert least_second_difference(0.98 * radius) > 0 > least_second_difference(radius)


def test_the_effect_of_a_step_agrees_with_floats_where_they_can_show_it():
    example = Example(1.6, 0.01)
    problem, centre = example.problem, example.minimiser(0.5)
    point = point_at(problem, certified.START, 0.5)
    dual = point.dual - 0.1 * point.gradient
    x = np.sign(dual) * np.abs(dual) ** (1 / 0.6)
    distance = bregman_distance(centre, x, 1.6) / bregman_distance(centre, point.x, 1.6)
    functional = problem.functional(x, 0.5) / point.functional
    assert steps._changes(example, point, 0.1, centre) == close((distance - 1, functional - 1))


def test_the_costs_are_those_of_the_certificate():
    example = Example(2.0, 0.01)
    certificate, alpha = (
        Certificate(example.constants, certified.START),
        example.constants.alpha_star,
    )
    [row] = certified.costs(example, certificate)
    assert row["step_cap_at_alpha_star"] == close(0.5 / certificate.M(alpha))
    assert row["tolerance_at_alpha_star"] == close(certificate.C(alpha))
    first = point_at(example.problem, certified.START, certificate.alpha0)
    assert row["first_step"] == close(certificate.step(first))
