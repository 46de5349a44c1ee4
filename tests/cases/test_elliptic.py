import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_bvp

from dtigra import Problem, check_operator
from dtigra.cases.elliptic import Elliptic, elliptic
from dtigra.solvers.irgnm import irgnm


def test_a_constant_coefficient_gives_the_closed_form_to_second_order():
    errors = []
    for n in (32, 64, 128):
        t = (np.arange(n) + 0.5) / n
        exact = 2 / 9 * (1 - np.cosh(3 * (t - 0.5)) / np.cosh(1.5))
        errors.append(np.abs(Elliptic(n, 3, 2)(np.full(n, 3)) - exact).max())
    assert_allclose(np.log2(errors[:-1]) - np.log2(errors[1:]), 2, atol=0.05)


def test_a_varying_coefficient_agrees_with_scipy():
    t = (np.arange(256) + 0.5) / 256
    exact = solve_bvp(
        lambda t, y: np.array([y[1], 20 * np.exp(t) * y[0] - 5]),
        lambda left, right: np.array([left[0], right[0]]),
        np.linspace(0, 1, 20),
        np.zeros((2, 20)),
        tol=1e-7,
    )
    assert_allclose(Elliptic(256, 20, 5)(np.exp(t)), exact.sol(t)[0], atol=2e-5)


@pytest.mark.parametrize("settings", [{}, {"n": 4, "scale": 3}])
def test_the_derivative_the_adjoint_and_the_size_of_the_data(settings):
    case = elliptic(**settings)
    f = case.operator
    check_operator(f, case.truth, derivative=lambda x, h: f.tangent(x, f(x))(h))
    assert f.codomain.norm(f(case.truth)) == pytest.approx(4)


@pytest.mark.parametrize("f", [[-8, -8], [np.inf, 1], [np.nan, 1], [1, -np.inf]])
def test_a_singular_or_infinite_system_gives_nan(f):
    operator, f = Elliptic(2, 1, 1), np.array(f, dtype=float)
    u, adjoint = operator.linearize(f)
    assert np.isnan([u, adjoint(np.ones(2)), operator.tangent(f, u)(np.ones(2))]).all()


def test_noisy_data_determine_the_truth():
    case, noise = elliptic(), np.random.default_rng(0).standard_normal(64)
    data = case.operator(case.truth) + 0.04 * noise / case.operator.codomain.norm(noise)
    result = irgnm(Problem(case.operator, data, 0.04, 1.2), np.zeros(64))
    assert result.status == "converged" and case.error(result.x, 2) < 0.2


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"n": 48}, "power of two"),
        ({"n": 1}, "n is 1"),
        ({"scale": 0}, "scale is 0"),
        ({"scale": 1e200}, "too large"),
        ({"indices": (0, 1, 1)}, "distinct"),
        ({"indices": (0, 1, 64)}, "must lie below n = 64"),
        ({"values": (1, 2, 0)}, "below 0"),
        ({"values": (1, np.nan, 0)}, "values is nan"),
        ({"indices": (), "values": ()}, "at least one value"),
    ],
)
def test_bad_settings_are_explained(bad, message):
    with pytest.raises(ValueError, match=message):
        elliptic(**bad)
