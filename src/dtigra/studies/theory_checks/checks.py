"""The checks by name, each on its instance of the example."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from dtigra.report.rows import Row
from dtigra.studies.theory_checks import bounds, certified, steps
from dtigra.studies.theory_checks.example import EXPONENTS, TERMS, Example
from dtigra.theory.certificate import Certificate

DELTA = 0.01
# Only with very little noise is α* so low that the functional is not convex everywhere.
CONVEXITY_DELTA = 1e-8
# The slope of D against δ depends much on the direction of the noise, so one draw says little.
RATE_DRAWS = 20


def rates(seed: int, draws: int = RATE_DRAWS) -> Iterator[Row]:
    """Each draw keeps its direction of noise for all δ. No two seeds share a draw."""
    deltas = [10 ** (-k / 2) for k in range(2, 13)]
    for p, draw, delta in product(EXPONENTS, range(draws), deltas):
        example = Example(p, delta, seed * draws + draw)
        yield from bounds.rate(example, example.constants)


def run_check(name: str, seed: int) -> Iterator[Row]:
    if name == "rates":
        yield from rates(seed)
        return
    if name == "certified_run":
        example = certified.mild_example(seed)
        yield from certified.certified_run(example, Certificate(example.constants, np.zeros(TERMS)))
        return
    for p in EXPONENTS:
        example = Example(p, CONVEXITY_DELTA if name == "convexity" else DELTA, seed)
        if name in ("path", "convexity"):
            yield from getattr(bounds, name)(example, example.constants)
        else:
            check = steps.descent if name == "descent" else certified.costs
            yield from check(example, Certificate(example.constants, certified.START))
