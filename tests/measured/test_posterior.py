"""The posterior of the spline fit's linear model, against NumPy."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dtigra.measured.smooth.evidence import Linearised, Noise

RANDOM = np.random.default_rng(0)
MODEL = Linearised(
    slopes=RANDOM.standard_normal((20, 6)),
    data=RANDOM.standard_normal(20),
    penalty=np.eye(5),
    free=np.array([0.5]),
    shape=np.ones(20),
    level=np.zeros(20),
    loose=np.arange(6),
)


@pytest.mark.parametrize("loose", [np.arange(6), np.array([0, 2, 5])])
def test_only_loose_unknowns_move_but_all_have_a_spread(loose):
    found = replace(MODEL, loose=loose).posterior(4.0, Noise(1.0))
    precision, x = MODEL.slopes.T @ MODEL.slopes + 4 * np.eye(6), np.zeros(6)
    x[loose] = np.linalg.solve(precision[np.ix_(loose, loose)], (MODEL.data @ MODEL.slopes)[loose])
    assert_allclose(found.x, x)
    assert_allclose(found.spread @ found.spread.T, np.linalg.inv(precision))


def test_a_model_that_cannot_be_factorised_has_no_evidence_but_a_finite_spread():
    slopes = np.zeros((20, 6))
    slopes[0, 1:] = 1  # and the penalty is lost in rounding
    found = replace(MODEL, slopes=slopes).posterior(1e-40, Noise(1.0))
    assert found.log_evidence < -1e9
    assert np.isfinite(found.x).all()
    assert np.isfinite(found.spread).all()
