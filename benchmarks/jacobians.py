"""The Jacobians that `dtigra.solve` asks for, with `jacobian=` and with an adjoint made from it.

    OPENBLAS_NUM_THREADS=1 envs/run python benchmarks/jacobians.py [tuned]

The constants were chosen on the models in TUNED. Never choose one by those in HELD_BACK. Each has
1% noise and three draws. Errors are relative, in l2, and every figure is a median.
"""

import sys
from functools import partial

import held_out
import no_delta
import numpy as np
from numpy.linalg import norm

import dtigra

DRAWS, NOISE, BUDGET = 3, 0.01, 20_000


def by_rows(operator):
    """F and F' of an operator that has an adjoint."""
    ratio, units = operator.domain.weight / operator.codomain.weight, np.eye(operator.codomain.size)

    def jacobian(x):
        adjoint = operator.linearize(x)[1]
        return ratio * np.array([adjoint(unit) for unit in units])

    return operator, jacobian


def sounding(random, layers=30):
    """Magnetotellurics: apparent resistivities and phases over layers with resistivities exp(x)."""
    thicknesses, frequencies = 0.02 * 1.2 ** np.arange(layers), np.geomspace(0.01, 1000, 20)

    def forward(x):  # for one x, or for many in rows
        own = np.sqrt(1j * frequencies * np.exp(x)[..., None])
        z = own[..., -1, :]
        for k in reversed(range(layers - 1)):
            a, t = own[..., k, :], np.tanh(1j * frequencies / own[..., k, :] * thicknesses[k])
            z = a * (z + a * t) / (a + z * t)
        logs = np.log(z / np.sqrt(1j * frequencies))
        return np.concatenate([logs.real, logs.imag], axis=-1)

    def jacobian(x):
        steps = 1e-5 * np.eye(layers)
        return (forward(x + steps) - forward(x - steps)).T / 2e-5

    truth, top = np.zeros(layers), random.integers(4, 9)
    truth[top : top + 4], truth[top + 9 : top + 13] = 2, -2.5
    return forward, jacobian, truth


def resistors(random, side=8):
    """The voltages along the rim of a grid with conductances exp(x), for currents put in there."""
    steps, unit = np.diff(np.eye(side), axis=0), np.eye(side)
    edges = np.vstack([np.kron(steps, unit), np.kron(unit, steps)])
    rim = np.eye(side * side)[:, abs(edges).sum(axis=0) < 4][:, ::2]
    rim, pairs = rim - rim.mean(axis=1, keepdims=True), np.triu_indices(rim.shape[1])

    def voltages(x):
        return np.linalg.solve(edges.T * np.exp(x) @ edges + 1, rim)

    def jacobian(x):
        drops = edges @ voltages(x)
        return -(drops[:, pairs[0]] * drops[:, pairs[1]]).T * np.exp(x)

    truth = 1.5 * held_out.sparse_vector(random, len(edges), 6)
    return lambda x: (rim.T @ voltages(x))[pairs], jacobian, truth


def _of_kind(make, random):
    operator, truth, *_ = make(random)
    return *by_rows(operator), truth


TUNED = {
    "sounding": sounding,
    "resistors": resistors,
    "elliptic": partial(_of_kind, no_delta.TUNED["elliptic"]),
    "Hammerstein": partial(_of_kind, no_delta.HELD_BACK["Hammerstein"]),
}
HELD_BACK = {
    "absorption": partial(_of_kind, no_delta.absorption),
    "multiple scattering": partial(_of_kind, held_out.multiple_scattering),
    "phase contrast": partial(_of_kind, held_out.phase_contrast),
}


def _transposed(forward, jacobian, x, r):
    if not isinstance(forward, dtigra.Operator):
        return r @ jacobian(x)
    return forward.domain.weight / forward.codomain.weight * forward.linearize(x)[1](r)


def run(make, number, p, way):
    """Converged, the Jacobians, the calls of F, and the error."""
    random, calls, latest = np.random.default_rng([5, number]), [], {}
    forward, jacobian, truth = make(random)
    exact = forward(truth)
    noise, delta = random.standard_normal(exact.size), NOISE * norm(exact - forward(0 * truth))

    def counted(x):
        calls.append("F")
        return forward(x)

    def matrix(x):
        calls.append("J")
        return jacobian(x)

    def adjoint(x, r):  # as if the latest Jacobian were kept
        if latest.get("x") != x.tobytes():
            calls.append("J")
            latest["x"] = x.tobytes()
        return _transposed(forward, jacobian, x, r)

    sizes = truth.size, exact.size
    operator = dtigra.FunctionOperator(counted, None, *sizes, jacobian=matrix)
    if way == "adjoint":
        operator = dtigra.FunctionOperator(counted, adjoint, *sizes)
    problem = dtigra.Problem(operator, exact + delta / norm(noise) * noise, delta, p)
    result = dtigra.solve(problem, max_evaluations=BUDGET)
    error = norm(result.x - truth) / norm(truth)
    return result.status == "converged", calls.count("J"), calls.count("F"), error


def main(models):
    print("| Model | p | Way | Converged | Jacobians (most) | Calls of F | Error |")
    print("|---|--:|---|--:|--:|--:|--:|")
    for name, make in models.items():
        for p in (1, 2):
            for way in ("adjoint", "jacobian"):
                good, *rest = np.transpose([run(make, k, p, way) for k in range(DRAWS)])
                jacobians, calls, error = np.median(rest, axis=1)
                cells = f"{jacobians:.0f} ({rest[0].max():.0f}) | {calls:.0f} | {error:.3f}"
                print(f"| {name} | {p} | {way} | {good.sum():.0f} | {cells} |", flush=True)


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main(TUNED if "tuned" in sys.argv else HELD_BACK)
