"""A user's script with every public name and keyword that release c21dd8c added. It prints JSON."""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import dtigra
from dtigra.files import load_histories
from dtigra.measured import deautoconvolve, read

HERE = Path(__file__).parent
out = {}


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


# Derivatives

n = 16
u, v = np.cos(np.arange(n)), 1 + np.sin(np.arange(n)) / 2
haar = dtigra.Haar(n)
F = dtigra.Autoconvolution(n) @ haar
cube = dtigra.FunctionOperator(
    lambda x: x**3, lambda x, r: 3 * x**2 * r, n, derivative=lambda x, h: 3 * x**2 * h
)
dtigra.check_operator(cube, tolerance=None)
operators = {
    "Autoconvolution": dtigra.Autoconvolution(n),
    "Haar": haar,
    "Wavelet": dtigra.Wavelet(n, "db2"),
    "MatrixOperator": dtigra.MatrixOperator(np.outer(u, v)),
    "with a derivative": cube,
    "without": dtigra.FunctionOperator(lambda x: x**2, lambda x, r: 2 * x * r, n),
    "composition": F,
}
for name, operator in operators.items():
    out[name] = {
        "tangent": operator.tangent(x=v, value=operator(v))(u),
        "tangents": operator.tangents(x=v, directions=np.column_stack([u, v])),
    }
out["Space"] = attributes(replace(F.codomain, weight=0.5), "size weight")

# Cases and methods

truth = np.zeros(n)
truth[[1, 3, 6]] = 3, -1, 0.5


@dtigra.case(name="small", title="A small case")
def small_case():
    axes = np.arange(n), np.arange(n) + 1
    return dtigra.Case(operator=F, truth=truth, basis=haar, axes=axes, symmetry=np.negative)


@dtigra.method(name="stay", title="Stay", defaults={}, work=lambda *_: (1, 1, 1))
def stay(problem, x0):
    return dtigra.Result.of(problem=problem, x=x0, tau=1.5, alpha=0.1, iterations=3, evaluations=7)


case = small_case()
out["Case"] = {
    **attributes(case, "truth t s"),
    "f": case.f(x=u),
    "aligned": case.aligned(x=u - truth, p=1.6),
    "error": case.error(x=u - truth, p=1.6),
    "parts": [case.operator is F, case.basis is haar, case.symmetry is np.negative],
}

problem = dtigra.Problem(F, F(truth) + 0.1 * u / F.codomain.norm(u), delta=0.1, p=1.6)
ENDED = "x status alpha levels iterations residual"
out["Result.of"] = attributes(stay(problem, truth), ENDED + " evaluations")
out["Result.of, far off"] = attributes(stay(problem, v), "status residual")
result = dtigra.Result(u, dtigra.Status.STALLED, 1, 2, 3, 4, 5, alternatives=(v,), message="Why.")
out["Result"] = attributes(result, "alternatives message")
point = dtigra.Iterate.at(problem=problem, x=v, alpha=0.5, level=2, iteration=3)
out["Iterate.at"] = attributes(point, "x dual residual gradient gradient_norm level iteration")
for stop in ("step", "level"):
    out[f"stop at a {stop}"] = attributes(dtigra.dual_tigra(problem, v, stop=stop), ENDED)

# Files

for iterates in (False, True):
    histories = load_histories(source=HERE / "results", iterates=iterates)
    axes = {name: " ".join(variable.dims) for name, variable in histories.variables.items()}
    out[f"load_histories, {iterates=}"] = axes
out["load_histories"] = {"error": histories.error.sum("record").values.ravel()}

# Measurements

data = read(
    path=HERE / "peak.csv", columns=["s", "y"], sigma=3, decimal="point", rows="2:", block=1
)
out["read"] = attributes(data, "s y sigma")
words = []
answer = deautoconvolve(
    s=data.s, y=data.y, sigma=data.sigma, progress=words.append, background="constant"
)
# A later fit may differ within the noise, so only the truth is held against it.
error = np.abs(answer.f - np.exp(-((answer.t - 3) ** 2))).max()
out["deautoconvolve"] = {
    "near": error < 0.05,
    "has": [name in answer.variables for name in ("t", "f", "f_low", "f_high", "fit")],
    "says": [bool(answer.verdict), bool(words)],
}

flat = {f"{part}: {name}": value for part in out for name, value in out[part].items()}
lines = (f"{json.dumps(k)}: {json.dumps(np.asarray(v).tolist())}" for k, v in flat.items())
sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
