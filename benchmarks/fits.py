"""`dtigra.solve` beside SciPy's `least_squares`, on small nonlinear fits from the same starts.

    envs/run python benchmarks/fits.py [SEED]

The models are classic forms of curve fitting, with made-up parameters and noise. Each unknown also
gets a random unit. Seed 0 served to choose the solver's constants, so the default is another.
"""

import sys
from collections.abc import Callable

import numpy as np
from numpy import exp, linspace
from scipy.optimize import least_squares

import dtigra

BUDGET, TAU = 20_000, 1.1


def _bell(t, centre, width):
    return exp(-(((t - centre) / width) ** 2))


# The curve, where it is sampled, and typical parameters.
Model = tuple[Callable, np.ndarray, list[float]]
MODELS: dict[str, Model] = {
    "saturation": (lambda b, t: b[0] * t / (1 / b[1] + t), linspace(50, 900, 15), [400, 4e-4]),
    "charging": (lambda b, t: b[0] * (1 - exp(-b[1] * t)), linspace(1, 10, 8), [200, 0.5]),
    "power law": (lambda b, t: b[0] * t ** b[1], linspace(1.2, 1.8, 10), [0.8, 3.9]),
    "thermistor": (
        lambda b, t: b[0] * exp(b[1] / (t + b[2])),
        linspace(50, 125, 16),
        [6e-3, 6e3, 350],
    ),
    "Arrhenius": (lambda b, t: b[0] * exp(-b[1] / t), linspace(300, 400, 20), [1e9, 7e3]),
    "two decays": (
        lambda b, t: b[0] + b[1] * exp(-b[2] * t) + b[3] * exp(-b[4] * t),
        linspace(0, 320, 33),
        [0.4, 1.9, 0.013, -1.5, 0.025],
    ),
    "three decays": (
        lambda b, t: b[:3] @ exp(-np.outer(b[3:], t)),
        linspace(0, 1.2, 24),
        [0.1, 0.9, 1.6, 1, 3, 5],
    ),
    "enzyme": (
        lambda b, t: b[0] * (t**2 + b[1] * t) / (t**2 + b[2] * t + b[3]),
        4 / np.arange(1, 24) ** 1.3,
        [0.2, 0.2, 0.12, 0.14],
    ),
    "cubic ratio": (
        lambda b, t: np.polyval(b[:4], t) / np.polyval([*b[4:], 1], t),
        linspace(15, 850, 120),
        [-1.4e-6, 4e-3, -0.12, 1.1, -1.2e-7, 2.4e-4, -6e-3],
    ),
    "logistic": (
        lambda b, t: b[0] / (1 + exp(b[1] - b[2] * t)) ** (1 / b[3]),
        linspace(1, 15, 15),
        [700, 5, 0.75, 1.3],
    ),
    "narrow line": (
        lambda b, t: b[0] / b[1] * _bell(t, 451 + b[2], b[1]),
        linspace(400, 500, 45),
        [1.6, 6, 5],
    ),
    "two lines": (
        lambda b, t: (
            b[0] * exp(-b[1] * t) + b[2] * _bell(t, b[3], b[4]) + b[5] * _bell(t, b[6], b[7])
        ),
        linspace(1, 250, 125),
        [99, 0.011, 100, 100, 23, 72, 160, 19],
    ),
    "ringing": (
        lambda b, t: b[0] * exp(-b[1] * t) * np.cos(b[2] * t + b[3]),
        linspace(0, 1e-3, 60),
        [5, 2e3, 1e4, 0.6],
    ),
    "shifted power": (
        lambda b, t: b[0] * (b[1] + t) ** (-1 / b[2]),
        linspace(7, 12, 60),
        [-2500, 47, 0.93],
    ),
}


def _scaled_network(unknowns: int) -> Model:
    """tanh of a blur, with too many unknowns for steps that need the whole derivative."""
    t, centres = linspace(0, 1, 3 * unknowns), linspace(0, 1, unknowns)
    blur = _bell(t[:, None], centres, 1.2 / unknowns)
    return (lambda b, _t: np.tanh(blur @ b)), t, list(0.4 + 0.3 * np.sin(20 * centres))


MODELS |= {f"{count} weights": _scaled_network(count) for count in (40, 100)}


def fit_of(name: str, number: int, seed: int) -> tuple[dtigra.Problem, np.ndarray, np.ndarray]:
    """A problem, its start and its truth.

    Starts are near, far or very far. Half have odd units, half p = 2, half a `derivative`.
    """
    curve, t, usual = MODELS[name]
    random = np.random.default_rng([seed, list(MODELS).index(name), number])
    units = 10 ** random.uniform(-3, 3, len(usual)) if number % 2 else np.ones(len(usual))
    truth = usual * exp(0.03 * random.standard_normal(units.size)) / units
    start = truth * exp((0.15, 0.7, 1.5)[number % 3] * random.standard_normal(units.size))

    def slopes(x: np.ndarray) -> np.ndarray:  # exact, by complex steps
        steps = 1e-30 * np.abs(truth)
        return np.array([curve((x + 1j * h) * units, t).imag for h in np.diag(steps)]).T / steps

    derivative = (lambda x, h: slopes(x) @ h) if number % 4 < 2 else None
    operator = dtigra.FunctionOperator(
        lambda x: curve(x * units, t),
        lambda x, r: r @ slopes(x),
        units.size,
        t.size,
        derivative=derivative,
    )
    exact = operator(truth)
    noise = 10 ** random.uniform(-5, -2) * np.abs(exact).max() * random.standard_normal(t.size)
    p = 2 if number % 8 < 4 else 1.2
    return dtigra.Problem(operator, exact + noise, float(np.linalg.norm(noise)), p), start, truth


def problem_of(name: str, number: int, seed: int) -> tuple[dtigra.Problem, np.ndarray]:
    return fit_of(name, number, seed)[:2]


def scipy_fits(problem: dtigra.Problem, start: np.ndarray) -> bool:
    try:
        found = least_squares(
            lambda x: problem.operator(x) - problem.data, start, max_nfev=BUDGET // (start.size + 1)
        )
    except ValueError:  # not finite at the start
        return False
    return problem.residual(found.x) <= TAU * problem.delta


def main(seed: int, count: int = 12) -> None:
    print(f"| Model, {count} runs each | least_squares | solve | Median evaluations |")
    print("|---|--:|--:|--:|")
    totals, everything = np.zeros(2, dtype=int), []
    for name in MODELS:
        runs = [problem_of(name, number, seed) for number in range(count)]
        ours = [dtigra.solve(*run, max_evaluations=BUDGET) for run in runs]
        fitted = sum(scipy_fits(*run) for run in runs), sum(r.status == "converged" for r in ours)
        totals, spent = totals + fitted, [r.evaluations for r in ours]
        everything += spent
        print(f"| {name} | {fitted[0]} | {fitted[1]} | {np.median(spent):.0f} |")
    print(f"| all {len(everything)} | {totals[0]} | {totals[1]} | {np.median(everything):.0f} |")


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
