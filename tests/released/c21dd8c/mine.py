"""A user's plug-in for release c21dd8c. Later releases use its three names themselves."""

import numpy as np

import dtigra
from dtigra.spaces import duality_map, norm


@dtigra.method(
    name="sweep",
    title="Heavy ball",
    defaults={"steps": 30},
    work=lambda settings, p, delta, start_norm: (settings["steps"], settings["steps"], 1),
)
def heavy(problem, x0, *, momentum: float = 0.5, steps: int = 5000, callback=None):
    x, move = x0, 0
    for _ in range(steps):
        gradient = problem.gradient(x, alpha=1e-3)
        move = momentum * move - gradient / max(50, norm(gradient, problem.q))
        x = duality_map(duality_map(x, problem.p) + move, problem.q)
        if callback:
            callback(x)
    return dtigra.Result.of(problem, x, iterations=steps)


@dtigra.method
def transmission(problem, x0):
    return dtigra.Result.of(problem, x0)


@dtigra.case(name="phase", title="Two blurred spikes")
def smear(*, points: int = 48):
    s, t = np.linspace(0, 1, 2 * points), np.linspace(0, 1, points)
    blur = np.exp(-((np.subtract.outer(s, t) / 0.1) ** 2))
    truth = np.zeros(points)
    truth[[points // 4, points // 2]] = 2, -1
    return dtigra.Case(dtigra.MatrixOperator(blur), truth, axes=(t, s))
