import numpy as np
import pytest

import dtigra
from dtigra.cases.phase import phase
from dtigra.trials.draws import Draw


def test_the_case_is_as_described():
    case = phase(n=20, m=30, spikes=3)
    operator, x, h = case.operator, case.truth, np.arange(20.0)
    assert np.count_nonzero(x) == np.count_nonzero((abs(x) >= 1) & (abs(x) <= 2)) == 3
    assert operator.codomain.norm(operator(x)) == pytest.approx(4)
    assert operator(-3 * x) == pytest.approx(9 * operator(x))
    assert case.error(-x, 2) == 0
    assert operator.tangent(x, operator(x))(h) == pytest.approx(
        (operator(x + h) - operator(x - h)) / 2
    )
    assert dtigra.check_operator(operator) < 1e-7
    with pytest.raises(ValueError, match="at most n = 3"):
        phase(n=3)


def test_solve_finds_the_spikes():
    case = phase()
    assert case.error(dtigra.solve(Draw.make(case, 0.01, 0).problem(1)).x, 2) < 0.02
