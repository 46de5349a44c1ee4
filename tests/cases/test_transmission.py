import numpy as np
import pytest

import dtigra
from dtigra.cases.transmission import transmission
from dtigra.plugins.catalogue import catalogue
from dtigra.trials.data import truth_dataset
from dtigra.trials.draws import Draw


@pytest.mark.parametrize("n", [8, 13])
def test_the_data_are_the_attenuation_along_each_ray(n):
    case = transmission(n=n, angles=6)
    f = np.random.default_rng(0).random((n, n))
    along, width = np.linspace(-1, 1, 20001, retstep=True)
    angle, offset = case.s[0][:, None, None], case.s[1][:, None]
    u = 0.5 + offset * np.cos(angle) - along * np.sin(angle)
    v = 0.5 + offset * np.sin(angle) + along * np.cos(angle)
    rows, columns = (np.floor(n * w).astype(int).clip(-1, n) + 1 for w in (u, v))
    integrals = width * np.pad(f, 1)[rows, columns].sum(axis=-1)
    assert -np.log(case.operator(case.basis.coefficients(f))) == pytest.approx(integrals, abs=1e-3)


def test_the_derivatives_and_the_scale():
    case = transmission()
    operator = case.operator
    assert operator.codomain.norm(operator(case.truth)) == pytest.approx(4)

    def derivative(x, h):
        return operator.tangent(x, operator(x))(h)

    assert dtigra.check_operator(operator, case.truth, derivative=derivative) < 1e-7


def test_solve_finds_the_image():
    case = transmission()
    assert case.error(dtigra.solve(Draw.make(case, 0.005, 0).problem(1)).x, 2) < 0.03


def test_the_truth_is_stored_as_an_image():
    truth = truth_dataset(catalogue([])["transmission"])
    assert (truth.f.dims, truth["data"].dims) == (("t0", "t1"), ("s0", "s1"))
    assert truth.f.sel(t0=[0.05, 0.2, 0.4], t1=0.3, method="nearest").values == pytest.approx(
        [0, 2, 4]
    )
