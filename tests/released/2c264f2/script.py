"""A user's script with every public name and keyword that release 2c264f2 added. It prints JSON."""

import json
import sys
from pathlib import Path

import numpy as np

import dtigra
from dtigra.files import load_grid
from dtigra.measured import deautoconvolve, read
from dtigra.spaces import conjugate, duality_map, norm

HERE = Path(__file__).parent
out = {}


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def parts(z):
    return np.stack([np.real(z), np.imag(z)])


# Shapes and complex data

shape = 6, 5
image = np.cos(np.arange(30.0)).reshape(shape)
waves = dtigra.Space(size=shape, weight=0.5, dtype=complex)
out["Space"] = {
    **attributes(waves, "size weight shape"),
    "is complex": waves.dtype is complex,
    "inner": waves.inner(u=(1 + 2j) * image, v=1j * image),
    "norm": waves.norm(v=(3 + 4j) * image),
}
basis = dtigra.Wavelet(n=shape, name="db2")
out["Wavelet"] = {"coefficients": basis.coefficients(f=image), "image": basis(image.ravel())}
fourier = dtigra.FunctionOperator(
    np.fft.fft2, lambda x, r: 0.5 * 30 * np.fft.ifft2(r), domain=shape, codomain=waves
)
dtigra.check_operator(fourier)
spectrum = dtigra.Problem(fourier, fourier(image), delta=0.1, p=1.5)
out["complex data"] = {
    "data": parts(spectrum.data),
    "gradient": spectrum.gradient(x=image**2, alpha=0.3),
}
case = dtigra.Case(fourier, image, axes=((np.arange(6), np.arange(5)),) * 2)
out["Case"] = {"error": case.error(x=2 * image, p=1)}

# The penalty

n = 12
u = np.cos(np.arange(n))
blur = dtigra.MatrixOperator(0.3 ** abs(np.subtract.outer(range(n), range(n))))
weights, prior = 1 + np.arange(n) / 4, np.full(n, 0.1)
problem = dtigra.Problem(blur, blur(u), delta=0.2, p=1.5, weights=weights, prior=prior)
out["Problem"] = {
    **attributes(problem, "weights prior"),
    "functional": problem.functional(x=u, alpha=0.5),
    "gradient": problem.gradient(x=u, alpha=0.5),
}
out["Iterate"] = attributes(dtigra.Iterate.at(problem, u, alpha=0.5), "prior dual functional")
for method in (dtigra.dual_tigra, dtigra.dual_landweber):
    out[method.__name__] = attributes(method(problem, u / 2), "x status iterations residual")
out["p = 1"] = {
    "q is infinite": conjugate(1) == np.inf,
    "norms": [norm(u, 1), norm(u, np.inf)],
    "duality_map": duality_map(u, 1),
}
lasso = dtigra.Problem(blur, blur(u), delta=None, p=1)
out["solve at a given alpha"] = attributes(dtigra.solve(lasso, alpha=0.4), "x status alpha")
out["subgradient"] = {"at zero": lasso.gradient(np.zeros(n), alpha=0.4)}

# No adjoint

t = np.linspace(0, 4, 30)
decay = dtigra.FunctionOperator(lambda x: x[0] * np.exp(-x[1] * t), None, 2, 30)
fit = dtigra.solve(dtigra.Problem(decay, decay([2, 1.5]), delta=1e-3, p=2), [1, 1])
out["solve without an adjoint"] = attributes(fit, "x status")

# Files

grid = load_grid(HERE / "results/cases/transmission")
out["load_grid"] = {"axes": " ".join(grid.f.dims), "error": grid.error.values.ravel()}

# Measurements

data = read(HERE / "spiked.csv")
for keep_rows in (False, True):
    answer = deautoconvolve(data.s, data.y, background="constant", keep_rows=keep_rows)
    out[f"deautoconvolve, {keep_rows=}"] = {"bad": answer.get("bad_s", [])}

flat = {f"{part}: {name}": value for part in out for name, value in out[part].items()}
lines = (f"{json.dumps(k)}: {json.dumps(np.asarray(v).tolist())}" for k, v in flat.items())
sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
