"""One source serves a compiled operator, a NumPy one, a step rule and a callback."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from helpers import CASE, paper_cell

import dtigra
from dtigra.files.history import History
from dtigra.operators.base import Composition
from dtigra.operators.counted import Counted

both_methods = pytest.mark.parametrize("method", [dtigra.dual_tigra, dtigra.dual_landweber])


def summary(result):
    return result.status, result.levels, result.iterations, result.evaluations, result.alpha


@both_methods
@pytest.mark.parametrize("cell", [(1.6, 0.05, 50), (1.2, 0.05, 10000)])
def test_every_way_takes_the_same_steps(method, cell):
    (problem, x0), seen = paper_cell(*cell), []
    composed = Composition(dtigra.Autoconvolution(512), dtigra.Haar(512))
    in_numpy = dtigra.Problem(composed, problem.data, problem.delta, problem.p)
    usual = method(problem, x0)
    for other in (
        method(in_numpy, x0),
        method(problem, x0, callback=seen.append),
        method(problem, x0, step=lambda point: dtigra.CappedStep()(point)),
    ):
        assert summary(other) == summary(usual)
        assert np.array_equal(other.x, usual.x)
    assert {point.iteration for point in seen} == set(range(usual.iterations + 1))
    point = seen[len(seen) // 2]  # it has not been overwritten since
    gradient = problem.gradient(point.x, point.alpha)
    assert point.gradient_norm == pytest.approx(np.linalg.norm(gradient, problem.q))


@both_methods
def test_a_history_that_lets_the_loop_run_on_keeps_the_same_iterates(method):
    sparse, full = History(every=37), History(every=37)
    method(*paper_cell(1.6, 0.01), callback=sparse)
    method(*paper_cell(1.6, 0.01), callback=lambda point: full(point))
    assert [record[1:] for record in sparse.records] == [record[1:] for record in full.records]


def test_compiled_evaluations_are_counted():
    (problem, x0), operator = paper_cell(), Counted(CASE.operator)
    result = dtigra.dual_landweber(dtigra.Problem(operator, problem.data, problem.delta, 1.2), x0)
    assert operator.evaluations == result.evaluations == 2 * result.iterations + 2


def python(code, stdin=b"", **variables):
    done = subprocess.run(
        [sys.executable, "-c", code], input=stdin, env=os.environ | variables, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def test_problems_pickle_and_a_new_process_compiles_nothing():
    operators = [
        dtigra.Autoconvolution(32) @ dtigra.Haar(32),
        dtigra.Autoconvolution(32) @ dtigra.Wavelet(32, "db2"),
        dtigra.MatrixOperator(np.tri(32)),
    ]
    problems = [dtigra.Problem(F, F(3 * np.eye(32)[0]), 0.3, 1.6) for F in operators]
    expected = [dtigra.dual_tigra(p, np.ones(32), max_inner=20).residual for p in problems]
    code = """
import pickle, sys, numpy, dtigra
problems = pickle.load(sys.stdin.buffer)
print([dtigra.dual_tigra(p, numpy.ones(32), max_inner=20).residual for p in problems])"""
    assert b"numba" not in pickle.dumps(problems)
    log = python(code, pickle.dumps(problems), NUMBA_DEBUG_CACHE="1")
    assert log.splitlines()[-1] == str(expected)
    assert "data loaded" in log and "data saved" not in log


def test_without_the_compiler_the_numbers_are_the_same():
    code = """
import sys, numpy as np, dtigra
F = dtigra.Autoconvolution(32) @ dtigra.Haar(32)
problem, x0 = dtigra.Problem(F, F(3 * np.eye(32)[0]), 0.5, 1.6), np.cos(np.arange(32))
found = dtigra.dual_tigra(problem, x0, max_inner=5), dtigra.solve(problem, x0, max_evaluations=30)
print(*found[0].x, *found[1].x, int("dtigra.kernels.intrinsics" in sys.modules))"""
    *plain, uses_llvm = map(float, python(code, NUMBA_DISABLE_JIT="1").split())
    assert plain == pytest.approx(list(map(float, python(code).split()[:-1])), abs=1e-8)
    assert not uses_llvm


def test_ctrl_c_reaches_a_compiled_run():
    code = """
import signal, numpy as np, dtigra
F = dtigra.Autoconvolution(512) @ dtigra.Haar(512)
problem = dtigra.Problem(F, np.cos(np.arange(512)), 0, 2)
dtigra.dual_landweber(problem, np.ones(512), max_iterations=1)

def stop_once_under_way(_signal, frame):
    while frame and "run" not in frame.f_locals:
        frame = frame.f_back
    if frame and (steps := frame.f_locals["run"].point.iteration):
        signal.setitimer(signal.ITIMER_REAL, 0)
        print(steps)
        raise SystemExit

signal.signal(signal.SIGALRM, stop_once_under_way)
signal.setitimer(signal.ITIMER_REAL, 0.1, 0.1)
dtigra.dual_landweber(problem, np.ones(512), max_iterations=10**7)"""
    assert 0 < int(python(code)) < 10**7
