"""The functional of autoconvolution along lines, where the theory does not apply."""

from collections.abc import Iterator

import numpy as np

from dtigra.cases.base import Case
from dtigra.report.rows import Row
from dtigra.studies.minimiser import local_minimiser
from dtigra.trials.draws import Draw

P, DELTA = 1.2, 0.01
ALPHAS = (1.0, 0.3, 0.03, 0.003)


def landscape(case: Case, seed: int) -> Iterator[Row]:
    """Lines from the minimiser, at t = 1, to zero and to a false minimiser, at t = 0.

    The minimisers are those reached from the truth. The false one is the lowest that the smallest
    α leads to from twelve random starts without finding the truth.
    """
    problem, truth, least = Draw.make(case, DELTA, seed).problem(P), case.truth, min(ALPHAS)
    starts = np.random.default_rng(seed).standard_normal((12, truth.size)) / np.arange(
        1, truth.size + 1
    )
    found = [local_minimiser(problem, 3 * start, least) for start in starts]
    false = [x for x in found if case.error(x, 2) > 0.5 and np.abs(x).max() > 1e-6]
    ends = {"zero": 0 * truth}
    if false:
        lowest = min(false, key=lambda x: problem.functional(x, least))
        ends["false minimiser"] = np.copysign(1, lowest @ truth) * lowest
    near_zero = np.geomspace(1e-6, 0.01, 41)
    places = np.unique(np.concatenate([np.linspace(-1.3, 1.3, 261).round(2), near_zero]))
    for alpha in ALPHAS:
        minimiser = local_minimiser(problem, truth, alpha)
        for line, end in ends.items():
            for t in places.tolist():
                value = problem.functional(end + t * (minimiser - end), alpha)
                yield {"line": line, "alpha": alpha, "t": t, "functional": value}
