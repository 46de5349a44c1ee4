"""`dtigra.solve` on sparse problems: beside other solvers, and on kinds that it was not tuned for.

    envs/run pip install --no-deps --target .venv-rivals -r benchmarks/rivals-requirements.txt
    OPENBLAS_NUM_THREADS=1 PYTHONPATH=.venv-rivals envs/run python benchmarks/sparse.py [PART ...]

The parts are linear, phase, optimality, held_out and prior; only the first needs the other
libraries. Errors are relative, in l2. Times are CPU times, after a first call.
"""

import sys
import time
from functools import partial

import fits
import numpy as np
from held_out import KINDS, sparse_vector
from numpy.linalg import norm
from phase_peers import hadamard_flow, sparta
from scipy.optimize import least_squares
from scipy.sparse.linalg import LinearOperator

import dtigra

DRAWS, BUDGET, SOLVED = 10, 20_000, 0.1
SEED = 1000  # and up, which no tuning has used


def line(*cells):
    print("|", " | ".join(f"{c:.3g}" if isinstance(c, float) else str(c) for c in cells), "|")


def heading(*names):
    print()
    line(*names)
    print("|---" * len(names) + "|")


def middle(counts):
    return f"{np.median(counts):,.0f}"


def generators(draws=DRAWS):
    return (np.random.default_rng(SEED + k) for k in range(draws))


def posed(random, operator, truth, level):
    exact = operator(truth)
    noise, delta = random.standard_normal(exact.size), level * norm(exact)
    return dtigra.Problem(operator, exact + delta * noise / norm(noise), delta, 1)


def error(x, truth, is_even=False):
    return min(norm(x - truth), norm(x + truth) if is_even else np.inf) / norm(truth)


def timed(function, *arguments):
    start = time.process_time()
    answer = function(*arguments)
    return *answer, time.process_time() - start


def ours(problem, x0=None, **settings):
    result = dtigra.solve(problem, x0, max_evaluations=BUDGET, **settings)
    return result.x, result.evaluations


def compressed_sensing(random):
    a, truth = random.standard_normal((128, 512)) / 128**0.5, sparse_vector(random, 512, 20)
    return posed(random, dtigra.MatrixOperator(a), truth, 0.02), a, truth


def spike_deconvolution(random):
    """Ten spikes in 256 samples, blurred by a Ricker wavelet."""
    t = np.subtract.outer(np.arange(256), np.arange(256)) / 3
    a, truth = (1 - t**2) * np.exp(-(t**2) / 2), sparse_vector(random, 256, 10)
    return posed(random, dtigra.MatrixOperator(a), truth, 0.02), a, truth


def phase_retrieval(random, n=256, m=150, count=8):
    a, truth = random.standard_normal((m, n)), sparse_vector(random, n, count)
    operator = dtigra.FunctionOperator(
        lambda x: (a @ x) ** 2, lambda x, r: 2 * (a @ x * r) @ a, n, m, degree=2
    )
    return posed(random, operator, truth, 0.01), a, truth


def linear():
    """spgl1 aims at the residual δ. The Lasso is given the α that it found."""
    from sklearn.linear_model import Lasso
    from spgl1 import spg_bpdn

    def by_spgl1(problem, a, _alpha, **settings):
        calls = []
        product, pull = (lambda v, b=b: calls.append(1) or b @ v for b in (a, a.T))
        counted = LinearOperator(a.shape, product, pull, dtype=float)
        return spg_bpdn(counted, problem.data, problem.delta, **settings)[0], len(calls)

    def by_lasso(problem, a, alpha):
        """It works on single columns, so it has no count to compare."""
        lasso = Lasso(alpha / len(a), fit_intercept=False, max_iter=100_000)
        return lasso.fit(a, problem.data).coef_, np.nan

    methods = {
        "`solve(problem)`": lambda problem, _a, _alpha: ours(problem),
        "spgl1": by_spgl1,
        "spgl1, `opt_tol=1e-6`": partial(by_spgl1, opt_tol=1e-6),
        "`solve`, given α": lambda problem, _a, alpha: ours(problem, alpha=alpha),
        "scikit-learn's Lasso, given α": by_lasso,
    }
    heading("Problem", "Method", "Error", "Residual / δ", "Not zero", "Evaluations", "Seconds")
    for make in (compressed_sensing, spike_deconvolution):
        runs = [(*run, dtigra.solve(run[0]).alpha) for run in map(make, generators())]
        for name, method in methods.items():
            rows = []
            for problem, a, truth, alpha in [runs[0], *runs]:
                x, spent, seconds = timed(method, problem, a, alpha)
                fit = problem.residual(x) / problem.delta
                rows.append([error(x, truth), fit, np.count_nonzero(x), spent, seconds])
            *scores, spent, seconds = np.median(rows[1:], axis=0)
            line(make.__name__, name, *scores, middle(spent).replace("nan", "–"), seconds)


def phase():
    methods = {
        "`solve`": lambda problem, _a, _count: ours(problem),
        "Hadamard flow": lambda problem, a, _: hadamard_flow(a, problem.data, 1.05 * problem.delta),
        "SPARTA, told the sparsity": lambda problem, a, count: sparta(a, problem.data, count),
    }
    heading("n, data, spikes", "Method", f"Solved of {DRAWS}", "Error", "Evaluations", "Seconds")
    for size in ((256, 200, 8), (256, 150, 8), (256, 120, 8), (1000, 400, 12)):
        runs = [phase_retrieval(random, *size) for random in generators()]
        for name, method in methods.items():
            found = [timed(method, problem, a, size[2]) for problem, a, _ in runs]
            xs, spent, seconds = zip(*found, strict=True)
            errors = np.array([error(x, run[2], True) for x, run in zip(xs, runs, strict=True)])
            scores = (errors < SOLVED).sum(), np.median(errors), middle(spent), np.median(seconds)
            line(str(size)[1:-1], name, *scores)


def violation(problem, x, alpha):
    """The worst breach of the optimality conditions, as a share of the penalty's largest slope."""
    value, adjoint = problem.operator.linearize(x)
    pull, sizes = adjoint(value - problem.data) / alpha, np.abs(x) ** (problem.p - 1)
    at_zero = (np.abs(pull) - (problem.p == 1)).clip(min=0)
    return np.where(x == 0, at_zero, np.abs(pull + np.sign(x) * sizes)).max() / sizes.max()


def optimality():
    """At a tenth of the α that fits the noise, at that α, and at ten times it; without δ."""
    heading("Problem", "p", "Runs", "Converged", "Worst breach", "Evaluations")
    for make in (compressed_sensing, spike_deconvolution, phase_retrieval):
        for p in (1, 1.5):
            rows = []
            for given, *_ in map(make, generators(3)):
                with_delta = partial(dtigra.Problem, given.operator, given.data, p=p)
                usual = dtigra.solve(with_delta(given.delta), max_evaluations=BUDGET).alpha
                for alpha in (usual / 10, usual, 10 * usual):
                    r = dtigra.solve(with_delta(None), alpha=alpha, max_evaluations=BUDGET)
                    breach = violation(with_delta(None), r.x, alpha)
                    rows.append([r.status == "converged", breach, r.evaluations])
            converged, breaches, spent = np.transpose(rows)
            scores = int(converged.sum()), f"{breaches.max():.2%}", middle(spent)
            line(make.__name__, p, len(rows), *scores)


def held_out(draws=6):
    """A run from the truth shows whether the functional has its minimum near the truth at all."""
    heading("Kind", "Solved", "From the truth", "Missed with no warning", "Evaluations")
    table = {}
    for make in KINDS:
        table[make.__name__] = rows = []
        for random in generators(draws):
            operator, truth, is_even = make(random)
            problem = posed(random, operator, truth, 0.01)
            result = dtigra.solve(problem, max_evaluations=BUDGET)
            good = [error(x, truth, is_even) < SOLVED for x in (result.x, ours(problem, truth)[0])]
            is_silent = result.message == dtigra.Status.CONVERGED.message
            rows.append([*good, is_silent and not good[0], result.evaluations])
    for name, rows in (table | {"all": np.vstack(list(table.values()))}).items():
        solved, possible, silent, _ = np.sum(rows, axis=0)
        line(name, f"{solved} of {len(rows)}", possible, silent, middle(np.array(rows)[:, 3]))


def prior():
    """The curve fits of fits.py that have few unknowns, p = 2, usual units and a start near by."""
    runs = [
        fits.fit_of(name, 0, SEED + seed)
        for name, model in fits.MODELS.items()
        for seed in range(3)
        if len(model[2]) <= 10
    ]

    def by_solve(problem, x0, **penalty):
        return ours(dtigra.Problem(problem.operator, problem.data, problem.delta, 2, **penalty), x0)

    methods = {
        "no prior": by_solve,
        "`prior=x0`": lambda problem, x0: by_solve(problem, x0, prior=x0),
        "`prior=x0, weights=x0**-2`": lambda v, x0: by_solve(v, x0, prior=x0, weights=x0**-2),
        "SciPy's `least_squares`": lambda problem, x0: (
            least_squares(lambda x: problem.operator(x) - problem.data, x0).x,
        ),
    }
    heading(f"{len(runs)} fits", "Fitted", "Median error", "Ninth decile")
    for name, method in methods.items():
        ends = [(method(problem, x0)[0], problem, truth) for problem, x0, truth in runs]
        errors = [np.abs(x / truth - 1).max() for x, _, truth in ends]  # of the worst parameter
        fitted = sum(problem.residual(x) <= 1.1 * problem.delta for x, problem, _ in ends)
        line(name, fitted, *np.quantile(errors, [0.5, 0.9]))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (linear, phase, optimality, held_out, prior)}
    if unknown := set(sys.argv[1:]) - parts.keys():
        sys.exit(f"there is no part {unknown.pop()!r}; the parts are {', '.join(parts)}")
    with np.errstate(all="ignore"):
        for name in sys.argv[1:] or parts:
            parts[name]()
