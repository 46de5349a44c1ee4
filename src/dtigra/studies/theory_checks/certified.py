"""Proposition 4.2: one complete certified run, and what the others would cost."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dtigra.files.history import History
from dtigra.report.rows import Row
from dtigra.solvers.result import Iterate, Status
from dtigra.solvers.steps import PAPER_STEP
from dtigra.solvers.tigra import dual_tigra
from dtigra.spaces import bregman_distance
from dtigra.studies.theory_checks.example import TERMS, Example
from dtigra.theory.certificate import Certificate

START = np.full(TERMS, TERMS**-0.5)


def mild_example(seed: int) -> Example:
    """Well conditioned, weakly nonlinear and noisy, which is what keeps the run short."""
    return Example(p=2.0, delta=1.3, seed=seed, epsilon=0.004, decay=0.97, size=3.0, s=3.4)


def certified_run(example: Example, certificate: Certificate) -> Iterator[Row]:
    """From zero. Φ is watched at every step, and the region of convergence at those kept."""
    k, history, rises = certificate.constants, History(), 0
    previous: Iterate | None = None

    def watch(point: Iterate) -> None:
        nonlocal previous, rises
        if previous is None or point.iteration > previous.iteration:  # not just a new level
            history(replace(point, level=1))  # or it would keep the end of every level
            rises += previous is not None and point.functional > previous.functional
        previous = point

    result = dual_tigra(example.problem, np.zeros(TERMS), **certificate.settings(), callback=watch)
    ends_well = result.status == Status.CONVERGED and result.alpha >= k.alpha_star and not rises
    for record in history.records:
        distance = bregman_distance(example.minimiser(record.alpha), record.x, k.p)
        yield {
            "p": k.p,
            **{name: getattr(record, name) for name in ("iteration", "alpha", "step", "residual")},
            "goal": certificate.tau * example.delta,
            "bregman": distance,
            "d_alpha": k.d(record.alpha),
            "alpha_star": k.alpha_star,
            "levels": result.levels,
            "status": result.status.value,
            "rises": rises,
            "holds": ends_well and distance <= k.d(record.alpha),
        }


def costs(example: Example, certificate: Certificate) -> Iterator[Row]:
    """What the proof asks for, beside a run with the settings of section 5."""
    k, problem = certificate.constants, example.problem
    practical = dual_tigra(problem, START)
    first = Iterate.at(problem, START, alpha=certificate.alpha0)
    yield {
        "p": k.p,
        "alpha0": certificate.alpha0,
        "one_minus_factor": float(1 - certificate.factor),
        "levels_to_alpha_star": certificate.levels,
        "first_step": certificate.step(first),
        "step_cap_at_alpha_star": 1 / (2 * certificate.M(k.alpha_star)),
        "tolerance_at_alpha_star": certificate.C(k.alpha_star),
        "practical_levels": practical.levels,
        "practical_steps": practical.iterations,
        "practical_step_cap": PAPER_STEP.cap,
        "practical_status": practical.status.value,
    }
