"""The checks by name, each on its instance of the example."""

from collections.abc import Iterator

import numpy as np

from dtigra.experiment.markup import Row
from dtigra.experiment.theorems import bounds, runs, steps
from dtigra.experiment.theorems.example import EXPONENTS, TERMS, Example
from dtigra.theory.certificate import Certificate

DELTA = 0.01
# Only with very little noise is α* so low that the functional is not convex everywhere.
CONVEXITY_DELTA = 1e-8


def run_check(name: str, seed: int) -> Iterator[Row]:
    if name == "certified_run":
        example = runs.mild_example(seed)
        yield from runs.certified_run(example, Certificate(example.constants, np.zeros(TERMS)))
        return
    for p in EXPONENTS:
        example = Example(p, CONVEXITY_DELTA if name == "convexity" else DELTA, seed)
        if name == "rates":
            for delta in (10 ** (-k / 2) for k in range(2, 13)):
                example = Example(p, delta, seed)
                yield from bounds.rate(example, example.constants)
        elif name in ("path", "convexity"):
            yield from getattr(bounds, name)(example, example.constants)
        else:
            check = steps.descent if name == "descent" else runs.costs
            yield from check(example, Certificate(example.constants, runs.START))
