"""The paper's path gives the same bits on every processor. See docs/same-numbers.md."""

import math
import os
import subprocess
import sys

import numpy as np
import pytest

from dtigra.kernels.powers import dot, norm_exceeds, power
from dtigra.trials import draws

OLD_PROCESSOR = {
    "NUMBA_CPU_NAME": "generic",
    "NUMBA_CPU_FEATURES": "",
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX512F",
}
RUNS = """
import hashlib, sys, numpy as np, dtigra
from dtigra.cases.autoconvolution import autoconvolution
from dtigra.trials.draws import Draw
from dtigra.operators.base import Composition

n, steps = map(int, sys.argv[1:])
draw = Draw.make(autoconvolution(n=n), 0.05, seed=0)
x0 = draw.start(500, "independent")
print("draw", hashlib.sha256(np.r_[draw.data, x0]).hexdigest())
for operator in draw.case.operator, Composition(dtigra.Autoconvolution(n), dtigra.Haar(n)):
    for p in 1.2, 1.6, 2:
        problem = dtigra.Problem(operator, draw.data, draw.absolute_delta, p)
        bits = hashlib.sha256()
        def note(point):
            bits.update(np.append(point.x, [point.alpha, point.residual, point.gradient_norm]))
        dtigra.dual_tigra(problem, x0, max_inner=steps // 100 + 1, max_levels=60, callback=note)
        dtigra.dual_landweber(problem, x0, max_iterations=steps, callback=note)
        print(p, bits.hexdigest())
"""


def checksums(n, steps, **settings):
    """Of the draw, and of every iterate of the compiled loop and of the Python loop."""
    native = {key: value for key, value in os.environ.items() if key not in OLD_PROCESSOR}
    command = [sys.executable, "-c", RUNS, str(n), str(steps)]
    lines = subprocess.check_output(command, env=native | settings, text=True).splitlines()
    assert len(set(lines)) == 4 and lines[1:4] == lines[4:]
    return lines


def test_a_processor_without_avx_or_fma_gives_the_same_bits():
    assert checksums(512, 2000, **OLD_PROCESSOR) == checksums(512, 2000)


def test_the_compiler_changes_no_bit():
    """Uncompiled, each operation is rounded by itself, in the order written."""
    assert checksums(32, 20, NUMBA_DISABLE_JIT="1") == checksums(32, 20)


def numpys_gaussian(size):
    return np.random.default_rng(np.random.SeedSequence(0, spawn_key=(0,))).standard_normal(size)


def test_the_draws_are_numpys_up_to_rounding():
    expected = numpys_gaussian(200_000)
    assert (np.abs(expected) > draws._TAIL).sum() > 30
    np.testing.assert_allclose(draws._gaussian(expected.size, 0, 0), expected, rtol=5e-16)


@pytest.mark.parametrize("towards", [-np.inf, np.inf])
def test_the_draws_ignore_the_last_bit_of_the_c_librarys_logarithm(towards, monkeypatch):
    class Elsewhere(np.random.Generator):
        def standard_normal(self, size):
            values = super().standard_normal(size)
            return np.where(np.abs(values) > 3.6542, np.nextafter(values, towards), values)

    here = draws._gaussian(200_000, 0, 0), numpys_gaussian(200_000)
    monkeypatch.setattr(np.random, "default_rng", lambda seed: Elsewhere(np.random.PCG64(seed)))
    assert not np.array_equal(numpys_gaussian(200_000), here[1])
    assert np.array_equal(draws._gaussian(200_000, 0, 0), here[0])


def test_power_is_accurate():
    for base in np.geomspace(1e-3, 1e6, 300):
        for exponent in (-0.95, 0.5, 1 / 6, 1 / 1.2):
            assert power(base, exponent) == pytest.approx(base**exponent, rel=4e-15, abs=0)
        assert power(base, 0.0) == power(1.0, base) == 1


@pytest.mark.parametrize("size", [0, 1, 15, 16, 17, 47, 512])
def test_dot_takes_each_term_once(size):
    u, v = np.random.default_rng(0).integers(1, 1000, (2, size)).astype(float)
    assert dot(u, v) == math.fsum(u * v)


@pytest.mark.parametrize("p", [2.0, 2.7, 6.0, 101.0])
def test_the_probe_never_changes_the_answer_of_norm_exceeds(p):
    generator, probe = np.random.default_rng(0), np.zeros(40)
    v = generator.standard_normal(40)
    for share in generator.choice([0.5, 0.99, 1 - 1e-9, 1 + 1e-9, 1.01], 200):
        v = v + 0.01 * generator.standard_normal(40)
        assert norm_exceeds(v, p, share * np.linalg.norm(v, p), probe) == (share < 1)
