"""A user's script for release b22c6db, with every public name and keyword. It prints JSON."""

import json
import sys
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

import dtigra
from dtigra.files import load_grid
from dtigra.spaces import Space, bregman_distance, conjugate, duality_map, norm
from dtigra.theory import Certificate, Constants

out = {}


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def ended(result):
    return attributes(result, "x status alpha levels iterations evaluations residual")


# Spaces

n = 16
u, v = np.cos(np.arange(n)), 1 + np.sin(np.arange(n)) / 2
L2 = dtigra.Space(size=n, weight=1 / n)
assert Space is dtigra.Space
assert isinstance(dtigra.__version__, str)
out["spaces"] = {
    **attributes(L2, "size weight"),
    "inner": L2.inner(u=u, v=v),
    "L2 norm": L2.norm(v=v),
    "norm": norm(x=u, p=1.2),
    "conjugate": conjugate(p=1.2),
    "duality_map": duality_map(x=u, p=1.2),
    "bregman_distance": bregman_distance(z=u, x=v, p=1.6),
}

# Operators


class Square(dtigra.Operator):
    domain = codomain = L2
    degree = 2

    def linearize(self, x):
        return x * x, lambda r: 2 * x * r

    def windows(self):
        return [np.linspace(1, 0.1, n)]


blur = np.exp(-(np.subtract.outer(range(n), range(n)) ** 2) / 2)
haar, wavelet = dtigra.Haar(n=n), dtigra.Wavelet(n=n, name="db2")
operators = {
    "Autoconvolution": dtigra.Autoconvolution(n=n),
    "Haar": haar,
    "Wavelet": wavelet,
    "dense": dtigra.MatrixOperator(matrix=blur, domain_weight=0.5, codomain_weight=2),
    "sparse": dtigra.MatrixOperator(sparse.csr_array(blur)),
    "LinearOperator": dtigra.MatrixOperator(aslinearoperator(blur)),
    "FunctionOperator": dtigra.FunctionOperator(
        forward=lambda x: x**3, adjoint=lambda x, r: 3 * x**2 * r, domain=L2, codomain=L2, degree=3
    ),
    "subclass": Square(),
    "composition": Square() @ wavelet,
}
for name, operator in operators.items():
    dtigra.check_operator(operator)
    value, adjoint = operator.linearize(x=v)
    out[name] = {
        "call": operator(x=u),
        "value": value,
        "adjoint": adjoint(u),
        "weights": [operator.domain.weight, operator.codomain.weight],
        "degree": operator.degree,
    }
out["coefficients"] = {"Haar": haar.coefficients(f=u), "Wavelet": wavelet.coefficients(f=u)}
assert all(window.shape == (n,) for window in operators["Autoconvolution"].windows())
dtigra.check_operator(operator=Square(), x=v, derivative=lambda x, h: 2 * x * h, tolerance=1e-4)
try:
    dtigra.check_operator(dtigra.FunctionOperator(lambda x: x, lambda x, r: r / n, L2, L2))
except ValueError as error:
    out["check_operator"] = {"verdict": str(error)[: len("missing cell width")]}

# Solvers

F = dtigra.Autoconvolution(n) @ haar
truth = np.zeros(n)
truth[[1, 3, 6]] = 3, -1, 0.5
noise = 0.1 * u / F.codomain.norm(u)
problem = dtigra.Problem(operator=F, data=F(truth) + noise, delta=0.1, p=1.6)
out["Problem"] = {
    **attributes(problem, "data delta p q"),
    "residual": problem.residual(x=v),
    "functional": problem.functional(x=v, alpha=0.5),
    "gradient": problem.gradient(x=v, alpha=0.5),
}

FIELDS = "x dual residual misfit_gradient alpha gradient gradient_norm level iteration step p"
points = []
step = dtigra.CappedStep(cap=0.03, length=0.9)
result = dtigra.dual_tigra(
    problem=problem,
    x0=v,
    alpha0=1e4,
    factor=0.6,
    ratio=1.4,
    step=step,
    tau=1.8,
    max_inner=2000,
    max_levels=100,
    callback=points.append,
)
out["dual_tigra"] = ended(result)
out["dual_tigra by default"] = ended(dtigra.dual_tigra(problem, v))
point = dtigra.Iterate(**attributes(points[5], FIELDS))  # kept, so it must not have been reused
out["Iterate"] = {**attributes(point, FIELDS + " functional"), "count": len(points)}
out["CappedStep"] = {**attributes(step, "cap length"), "call": step(point)}
out["Result"] = ended(dtigra.Result(**ended(result)))
out["Status"] = {
    name: getattr(dtigra.Status, name).value
    for name in ("CONVERGED", "MAX_ITERATIONS", "COLLAPSED", "DIVERGED", "STALLED")
}
assert result.status == "converged"
assert result.status.message

out["dual_landweber by default"] = ended(dtigra.dual_landweber(problem, v))
out["dual_landweber"] = ended(
    dtigra.dual_landweber(
        problem=problem,
        x0=v,
        scale=0.5,
        offset=500,
        exponent=0.99,
        use_start_norm=False,
        step=0.01,
        tau=1.5,
        max_iterations=50,
        callback=points.append,
    )
)
out["dual_descent by default"] = ended(dtigra.dual_descent(problem, v, 1.0))
out["dual_descent"] = ended(
    dtigra.dual_descent(
        problem=problem,
        x0=v,
        alpha=0.5,
        tolerance=1e-3,
        step=lambda point: 0.01,
        max_iterations=5000,
        callback=points.append,
    )
)

# Any x that fits the data is a right answer of `solve`, so its path is not kept.
for name, result in {
    "solve by default": dtigra.solve(problem),
    "solve": dtigra.solve(
        problem=problem, x0=v, tau=1.2, max_evaluations=20000, callback=points.append
    ),
}.items():
    error = min(np.linalg.norm(result.x - sign * truth) for sign in (1, -1))
    out[name] = {"status": result.status, "fits": result.residual <= 0.12, "near": error < 0.5}

# Theory

G = dtigra.FunctionOperator(
    lambda x: x + 0.01 * (np.sqrt(1 + x**2) - 1),
    lambda x, r: (1 + 0.01 * x / np.sqrt(1 + x**2)) * r,
    domain=4,
)
mild = dtigra.Problem(G, G(np.ones(4)), delta=0.01, p=1.6)
k = Constants(problem=mild, L=0.01, c=0.01 / 0.6, source_bound=2, s=3, derivative_norm=1.0)
of_alpha = "bregman_bound c_bar_A c_tilde_q d derivative_in_region kappa r residual_bound"
out["Constants"] = {
    **attributes(k, "A K alpha_star c_A c_tilde_p gamma p q0 s sigma smallness"),
    **{name: f(alpha=3.0) for name, f in attributes(k, of_alpha + " residual_in_region").items()},
    "c_bar": k.c_bar(alpha=3.0, gain=0.1),
    "c_p": k.c_p(radius=2.0),
}
certificate, points = Certificate(constants=k, x0=np.zeros(4)), []
settings = certificate.settings() | {"max_levels": 1, "max_inner": 3}
result = dtigra.dual_tigra(mild, np.zeros(4), **settings, callback=points.append)
out["Certificate"] = {
    **attributes(certificate, "alpha0 rho tau levels"),
    **{name: f(alpha=3.0) for name, f in attributes(certificate, "C M T").items()},
    **{n: f(point=points[0]) for n, f in attributes(certificate, "gain bregman_step step").items()},
    "gap": float(1 - certificate.factor),
    "settings": sorted(settings),
}
out["certified run"] = ended(result)

# Files

grid = load_grid(source=Path(__file__).with_name("results"))
out["load_grid"] = {name: variable.values.ravel() for name, variable in grid.variables.items()}
out["load_grid's axes"] = {name: variable.dims for name, variable in grid.variables.items()}

flat = {f"{part}: {name}": value for part in out for name, value in out[part].items()}
lines = (f"{json.dumps(k)}: {json.dumps(np.asarray(v).tolist())}" for k, v in flat.items())
sys.stdout.write("{\n" + ",\n".join(lines) + "\n}\n")
