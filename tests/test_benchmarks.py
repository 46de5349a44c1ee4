"""The sparse benchmark's own problems, peers and measure must be right, or it says nothing."""

import numpy as np
import pytest
import sparse
from held_out import KINDS
from phase_peers import hadamard_flow, sparta

import dtigra


@pytest.mark.parametrize("make", KINDS)
def test_a_held_out_kind_has_the_right_adjoint_and_symmetry(make):
    operator, truth, is_even = make(np.random.default_rng(0))
    dtigra.check_operator(operator, truth + 0.01)
    assert np.allclose(operator(truth), operator(-truth)) == is_even


def test_the_peers_solve_an_easy_phase_retrieval():
    problem, a, truth = sparse.phase_retrieval(np.random.default_rng(0), 40, 400, 3)
    for x, _ in hadamard_flow(a, problem.data, 1.05 * problem.delta), sparta(a, problem.data, 3):
        assert sparse.error(x, truth, is_even=True) < 0.02


def test_the_measure_of_optimality():
    problem = dtigra.Problem(dtigra.MatrixOperator(np.eye(3)), [3, -1, 0.5], None, 1)
    breaches = [sparse.violation(problem, np.array([v, 0, 0]), 2) for v in (1, 1.2, 0)]
    assert breaches == pytest.approx([0, 0.1, 0.5])
