"""The compile cache under difficult conditions."""

import os
import subprocess
import sys

import numpy as np
from helpers import Checkout

from dtigra import Autoconvolution, Haar
from dtigra.operators.base import Composition

SOLVE = """
import numpy as np, dtigra
from dtigra.files.history import History
F = dtigra.Autoconvolution(32) @ dtigra.Haar(32)
problem = dtigra.Problem(F, F(np.eye(32)[0] * 3), delta=0.1, p=1.6)
result = dtigra.dual_tigra(problem, np.ones(32), callback=History())
print(result.status, dtigra.Haar(32)(result.x).tolist())
"""
SOME_KERNELS = "import dtigra; print(dtigra.Haar(4)([3, 1, 0, 0]).tolist())"


def start(code, **variables):
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    env = inherited | {key: str(value) for key, value in variables.items()}
    return subprocess.Popen(
        [sys.executable, "-c", code], env=env, stdout=subprocess.PIPE, text=True
    )


def output(process):
    text = process.communicate()[0]
    assert process.returncode == 0
    return text


def test_many_processes_on_a_cold_cache_agree_and_leave_it_usable(tmp_path):
    processes = [start(SOME_KERNELS, NUMBA_CACHE_DIR=tmp_path) for _ in range(3)]
    assert {output(process) for process in processes} == {"[4.0, 4.0, 2.0, 2.0]\n"}
    log = output(start(SOME_KERNELS, NUMBA_CACHE_DIR=tmp_path, NUMBA_DEBUG_CACHE=1))
    assert log.endswith("[4.0, 4.0, 2.0, 2.0]\n") and "data saved" not in log


def test_warming_up_leaves_nothing_to_compile_or_to_load():
    warm_up = "from dtigra.solvers.warm_up import compile_kernels; compile_kernels(); print('warm')"
    before, after = output(start(warm_up + SOLVE, NUMBA_DEBUG_CACHE=1)).split("warm\n")
    assert "[cache]" in before
    assert after.startswith("converged"), after


def test_compiles_with_nowhere_to_cache(tmp_path):
    """A file in place of a folder stops root too, which permissions would not."""
    source = Checkout(tmp_path).folder / "src"
    cache, home = source / "dtigra/kernels/__pycache__", tmp_path / "home"
    if cache.exists():
        cache.rename(tmp_path / "old cache")
    cache.touch()
    home.touch()
    process = start(SOME_KERNELS, PYTHONPATH=source, HOME=home, XDG_CACHE_HOME=home)
    assert output(process) == "[4.0, 4.0, 2.0, 2.0]\n"


def test_the_fused_operator_is_the_composition():
    x, r = np.random.default_rng(0).standard_normal((2, 64))
    value, adjoint = (Autoconvolution(64) @ Haar(64)).linearize(x)
    expected, expected_adjoint = Composition(Autoconvolution(64), Haar(64)).linearize(x)
    np.testing.assert_allclose([value, adjoint(r)], [expected, expected_adjoint(r)], atol=1e-13)
