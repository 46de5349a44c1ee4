import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dtigra.kernels.powers import signed_power
from dtigra.spaces import bregman_distance, conjugate, duality_map, norm

exponents = st.floats(1.05, 2)
vectors = arrays(float, 9, elements=st.floats(-1e3, 1e3).map(lambda v: round(v, 6)))


@given(vectors, exponents)
def test_duality_map_has_the_defining_properties(x, p):
    q, dual = conjugate(p), duality_map(x, p)
    assert duality_map(dual, q) == pytest.approx(x, rel=1e-12)
    assert norm(dual, q) == pytest.approx(norm(x, p) ** (p - 1), rel=1e-12)
    assert dual @ x == pytest.approx(np.linalg.norm(x, p) ** p, rel=1e-12)


@given(vectors, vectors, vectors, exponents)
def test_bregman_identities(x, y, z, p):
    def close(value):
        return pytest.approx(value, abs=1e-11 * (1 + sum(norm(v, p) ** p for v in (x, y, z))))

    q, jx, jy, jz = conjugate(p), *(duality_map(v, p) for v in (x, y, z))
    distance = bregman_distance(z, x, p)
    assert bregman_distance(x, x, p) == 0
    assert distance == close(norm(x, p) ** p / q + norm(z, p) ** p / p - jx @ z)
    assert distance == close(bregman_distance(jx, jz, q))
    assert distance == close(
        bregman_distance(z, y, p) + bregman_distance(y, x, p) + (jy - jx) @ (z - y)
    )


@pytest.mark.parametrize("exponent", [0.001, 0.2, 0.6, 1.0, 1 / 0.6, 1 / 0.35, 5.0, 20.0, 1000.0])
def test_power_matches_numpy_over_the_whole_range(exponent):
    generator = np.random.default_rng(0)
    v = generator.standard_normal(4000) * 10.0 ** np.r_[np.linspace(-300, 300, 2000), [0] * 2000]
    v[:4] = 0, np.inf, -np.inf, np.nan
    with np.errstate(over="ignore"):
        expected = np.sign(v) * np.abs(v) ** exponent
    power = signed_power(v, exponent)
    np.testing.assert_allclose(power, expected, rtol=5e-13, atol=1e-306)
    assert not ((power != 0) & (np.abs(power) < np.finfo(float).tiny)).any()


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_norm_survives_extreme_scales(scale):
    assert norm([3 * scale, -4 * scale], 2) / scale == pytest.approx(5)
    assert norm([scale, scale], 1001) / scale == pytest.approx(2 ** (1 / 1001))
    assert np.isnan(norm([scale, np.nan], 3))
