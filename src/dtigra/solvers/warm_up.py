"""Fill numba's cache once, before many processes would each compile the same kernels."""

import numpy as np

from dtigra.kernels import convolution, fused, haar, powers, shrinkage, two_loop
from dtigra.solvers.dual_steps import dual_steps, make_room


def compile_kernels() -> None:
    n = convolution.LEAST_SIZE
    v, out, table = np.ones(n), np.empty(n), convolution.twiddles(n)
    spectrum, model = np.empty_like(table), fused.Fused.of(table)
    fused.synthesize_and_square(v, table, 1.0, out, spectrum)
    fused.correlate_and_analyze(v, spectrum, table, 1.0, out)
    convolution.square(v, table, 1.0, out, spectrum)
    convolution.correlate(v, spectrum, table, 1.0, out)
    haar.analyze(haar.synthesize(v))
    powers.add_and_norm(v, 1.0, v, 2.0, out)
    powers.add_and_power(v, 1.0, v, 2.0, out, np.empty(n))
    powers.norm(powers.signed_power(v, 2.0), 2.0)
    powers.power(powers.dot(v, v), 2.0)
    shrinkage.shrink(v, v, 1.5)
    two_loop.apply_inverse_hessian(out, np.arange(n), v, v, np.ones((1, n)), np.ones((1, n)), 1)
    start, schedule, stop = (v, v, 1.0, 1.0, 0), (1.0, 1.0, 0.0), (0.0, 0.0, 1)
    dual_steps(model, v, 2.0, start, (1.0, 1.0), schedule, stop, 1.0, make_room(n), 0 * v)
