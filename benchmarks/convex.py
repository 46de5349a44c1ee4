"""`dtigra.solve` on convex problems, judged by Clarabel through CVXPY.

    envs/run pip install --no-deps --target .venv-convex -r benchmarks/convex-requirements.txt
    OPENBLAS_NUM_THREADS=1 PYTHONPATH=.venv-convex envs/run python benchmarks/convex.py [tuned]

Each problem of `convex_kinds.py` is solved with δ = σ√m, with no δ, and at the best α. That is the
α whose exact minimiser is nearest to the truth, on a grid of factor 2. Clarabel finds it, which
takes minutes for a set, so it is cached. The excess of an x is (Φ(x) - min Φ) / Φ(x).
"""

import argparse
import hashlib
import json
import math
import time
import warnings
from pathlib import Path
from typing import NamedTuple

import convex_kinds
import cvxpy
import numpy as np
from numpy.linalg import norm
from scipy import sparse

import dtigra

CACHE = Path(__file__).resolve().parent.parent / "build" / "convex"
BUDGET = 40_000
LARGE_EXCESS = 0.01
BOUND_SLACK = 0.001  # by which `optimality` may lie below the excess
LARGE_ERROR_RATIO = 2
STRIDE, FARTHEST = 4, 32  # of the coarse walk, in doublings of α
CLEAR_RISE, CLEAR_FALL = 1.05, 0.99  # of the error, over one stride


class Exact(NamedTuple):
    """Clarabel's answer at one α."""

    x: np.ndarray | None
    is_solved: bool  # to its full accuracy
    seconds: float  # as it reports them
    all_seconds: float  # with the scaling, the QR factors and CVXPY's compilation


class Reference(NamedTuple):
    alpha: float
    error: float
    minimum: float
    seconds: float


class Run(NamedTuple):
    status: str
    alpha_ratio: float  # over the best α
    error_ratio: float  # over the error there
    excess: float | None  # None if it was not checked
    is_judge_unsure: bool  # Clarabel fell short of its accuracy, so the excess may be larger
    optimality: float | None
    seconds: float
    evaluations: int

    @property
    def is_falsely_converged(self):
        return self.status == "converged" and (self.excess or 0) > LARGE_EXCESS

    @property
    def has_false_bound(self):
        if None in (self.optimality, self.excess):
            return False
        return self.optimality < self.excess - BOUND_SLACK


class Judged(NamedTuple):
    with_delta: Run
    no_delta: Run
    at_alpha: Run
    best: Reference
    clarabel_seconds: float
    cvxpy_seconds: float

    @property
    def runs(self):
        return self.with_delta, self.no_delta, self.at_alpha


# Clarabel


def _offset(posed):
    """The prior or zero, and the rms of the truth's distance from it."""
    truth, prior = posed.belief.truth, posed.belief.prior
    origin = 0 * truth if prior is None else prior
    return origin, norm(truth - origin) / math.sqrt(truth.size)


def _misfit(a, y, u):
    """A tall dense matrix gives way to its triangular factor, which changes only a constant."""
    m, n = a.shape
    if m > n and not sparse.issparse(a):
        both = np.linalg.qr(np.column_stack([a, y]), mode="r")
        a, y = both[:n, :n], both[:n, n]
    return cvxpy.sum_squares(sparse.csr_array(a) @ u - y) / 2


def _weighted_transform(posed):
    """The M for which the penalty's sum is ‖M(x - prior)‖_p^p. It has no rows of zeros."""
    matrix, weights = posed.transform_matrix(), posed.belief.weights
    if weights is None:
        return matrix
    return (sparse.diags_array(weights ** (1 / posed.belief.p)) @ matrix)[weights > 0]


def _penalty(values, p):
    if p == 1:
        return cvxpy.norm1(values)
    if p == 2:
        return cvxpy.sum_squares(values) / 2
    return cvxpy.sum(cvxpy.power(cvxpy.abs(values), p)) / p


def exact(posed, alpha):
    """Clarabel sees noise, unknowns and values of the transform that are all of about size 1."""
    started = time.process_time()
    p, (low, high) = posed.belief.p, posed.belief.bounds
    origin, unit = _offset(posed)
    matrix = _weighted_transform(posed)
    values = matrix @ (posed.belief.truth - origin)
    value_unit = norm(values) / math.sqrt(values.size)

    u = cvxpy.Variable(origin.size)
    rest = posed.data - posed.kernel @ origin
    misfit = _misfit(unit / posed.sigma * posed.kernel, rest / posed.sigma, u)
    strength = alpha * value_unit**p / (posed.weight * posed.sigma**2)
    penalty = strength * _penalty(unit / value_unit * matrix @ u, p)
    limits = [] if low is None else [u >= (low - origin) / unit]
    limits += [] if high is None else [u <= (high - origin) / unit]
    program = cvxpy.Problem(cvxpy.Minimize(misfit + penalty), limits)
    try:
        with warnings.catch_warnings(action="ignore"):  # they repeat the status
            program.solve(solver=cvxpy.CLARABEL, max_threads=1)
    except cvxpy.SolverError:
        return Exact(None, False, math.nan, math.nan)
    seconds = program.solver_stats.solve_time, time.process_time() - started
    if u.value is None:
        return Exact(None, False, *seconds)
    x = origin + unit * u.value
    x = x.clip(-np.inf if low is None else low, np.inf if high is None else high)
    return Exact(x, program.status == cvxpy.OPTIMAL, *seconds)


def functional(posed, x, alpha):
    return posed.problem(None).functional(x.reshape(posed.domain), alpha)


# The best α


def _likely_alpha(posed):
    """The α for which the penalty, read as a prior distribution, makes the truth most likely."""
    values = _weighted_transform(posed) @ (posed.belief.truth - _offset(posed)[0])
    return float(posed.weight * posed.sigma**2 / np.mean(abs(values) ** posed.belief.p))


def _searched(posed):
    start, answers = _likely_alpha(posed), {}

    def error(doublings):
        if doublings not in answers:
            answers[doublings] = exact(posed, start * 2.0**doublings)
        answer = answers[doublings]
        return posed.error(answer.x) if answer.is_solved else math.inf

    # The error can be flat for small α, so only a clear rise ends the walk upwards.
    for here in range(0, FARTHEST, STRIDE):
        if error(here + STRIDE) > CLEAR_RISE * error(here):
            break
    here = min(answers, key=error)
    while here > -FARTHEST and error(here - STRIDE) < CLEAR_FALL * error(here):
        here -= STRIDE
    for step in (2, 1):
        here = min((here, here - step, here + step), key=error)

    alpha, best = start * 2.0**here, answers[here]
    if not best.is_solved:
        raise RuntimeError(f"Clarabel solved {posed.name} at no alpha")
    return Reference(alpha, error(here), functional(posed, best.x, alpha), best.seconds)


def reference(posed, folder=CACHE):
    """The file's name holds a hash of the problem, so a changed problem is searched anew."""
    marks = functional(posed, posed.belief.truth, _likely_alpha(posed)), norm(posed.data)
    words = [f"{mark:.6g}" for mark in (*marks, *filter(None, posed.belief.bounds))]
    digest = hashlib.sha256(f"{posed.penalty} {words}".encode()).hexdigest()[:8]
    path = Path(folder) / f"{posed.name}-{digest}.json"
    if not path.exists():
        text = json.dumps(_searched(posed)._asdict())
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return Reference(**json.loads(path.read_text()))


# The runs


def _run(posed, best, judge, delta, **options):
    """`judge(alpha)` is Clarabel's answer there, or None for no check."""
    problem, started = posed.problem(delta), time.process_time()
    result = dtigra.solve(problem, max_evaluations=BUDGET, **options)
    seconds = time.process_time() - started
    answer, excess = judge(result.alpha) if result.alpha else None, None
    if answer and answer.x is not None:
        least = functional(posed, answer.x, result.alpha)
        excess = 1 - least / functional(posed, result.x, result.alpha)
    return Run(
        status=str(result.status),
        alpha_ratio=result.alpha / best.alpha,
        error_ratio=posed.error(result.x) / best.error,
        excess=excess,
        is_judge_unsure=answer is not None and not answer.is_solved,
        optimality=getattr(result, "optimality", None),
        seconds=seconds,
        evaluations=result.evaluations,
    )


def judged(posed, folder=CACHE, quick=False, max_seconds=None):
    """`quick` leaves out Clarabel's check at the α that `solve` chose."""
    best = reference(posed, folder)
    at_best = exact(posed, best.alpha)

    def judge(alpha):
        if alpha == best.alpha:
            return at_best
        return None if quick else exact(posed, alpha)

    return Judged(
        _run(posed, best, judge, posed.delta, max_seconds=max_seconds),
        _run(posed, best, judge, None, max_seconds=max_seconds),
        _run(posed, best, judge, None, max_seconds=max_seconds, alpha=best.alpha),
        best,
        at_best.seconds,
        at_best.all_seconds,
    )


def warm_up():
    """Keep compilation and late imports out of the times."""
    for number in range(len(convex_kinds.TUNED)):
        posed = convex_kinds.posed("tuned", number, 0)
        alpha = _likely_alpha(posed)
        exact(posed, alpha)
        dtigra.solve(posed.problem(None), alpha=alpha, max_evaluations=BUDGET // 20)


# The tables


def _figure(value):
    return "-" if value is None else f"{value:.1e}"


def _run_in_words(run):
    alarms = {
        " FALSELY CONVERGED": run.is_falsely_converged,
        " FALSE BOUND": run.has_false_bound,
        " (Clarabel unsure)": run.is_judge_unsure,
    }
    return (
        f"{run.status}, error ×{run.error_ratio:.2f}, α ×{run.alpha_ratio:.2g}, "
        f"excess {_figure(run.excess)}, bound {_figure(run.optimality)}, "
        f"{run.seconds:.3f} s, {run.evaluations} ev"
    ) + "".join(alarm for alarm, is_raised in alarms.items() if is_raised)


def line(posed, record):
    m, n = posed.kernel.shape
    bounds = sum(bound is not None for bound in posed.belief.bounds)
    cells = (
        f"{posed.name} {posed.kind} {m}×{n} {posed.form}",
        f"{posed.penalty}, p {posed.belief.p:g}, {bounds} bounds",
        f"noise {posed.sigma * math.sqrt(m) / norm(posed.data):.2%}",
        f"best error {record.best.error:.2g}, Clarabel {record.clarabel_seconds:.3f} s",
        f"δ: {_run_in_words(record.with_delta)}",
        f"no δ: {_run_in_words(record.no_delta)}",
        f"α: {_run_in_words(record.at_alpha)}",
    )
    return " | ".join(cells)


def _count(flags):
    return f"{sum(flags)} of {len(flags)}"


def figures(records):
    runs = [run for record in records for run in record.runs]
    checked = [run for run in runs if run.excess is not None]
    bounded = [run for run in checked if run.optimality is not None]
    with_delta = np.array([record.with_delta.error_ratio for record in records])
    no_delta = np.array([record.no_delta.error_ratio for record in records])
    large = np.r_[with_delta, no_delta] > LARGE_ERROR_RATIO
    own = sum(record.at_alpha.seconds for record in records)
    clarabel = sum(record.clarabel_seconds for record in records)
    compiled = sum(record.cvxpy_seconds for record in records)
    return {
        f"Converged, but over {LARGE_EXCESS:.0%} above the minimum": _count(
            [run.is_falsely_converged for run in checked]
        ),
        "`optimality` below the true excess": _count([run.has_false_bound for run in bounded]),
        "Not converged": _count([run.status != "converged" for run in runs]),
        "Median error over the best α's, with σ√m for δ": f"{np.median(with_delta):.2f}",
        "The same with no δ": f"{np.median(no_delta):.2f}",
        f"Those runs above {LARGE_ERROR_RATIO}": (
            f"{large.mean():.1%} ({large[: len(records)].sum()} with δ, "
            f"{large[len(records) :].sum()} with none)"
        ),
        "Seconds at the best α over Clarabel's": (
            f"{own / clarabel:.2f} ({own:.1f} s over {clarabel:.1f} s)"
        ),
        "The same with CVXPY's compilation": f"{own / compiled:.2f}",
        "Evaluations in all": f"{sum(run.evaluations for run in runs):,}",
        "Checks in which Clarabel fell short": sum(run.is_judge_unsure for run in runs),
    }


def _arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("set", nargs="?", choices=convex_kinds.SETS, default="held-back")
    parser.add_argument("--seed", type=int, help="by default 0 for tuned and 1 for held-back")
    parser.add_argument("--numbers", type=int, nargs="+", help="only these problems")
    parser.add_argument("--cache", type=Path, default=CACHE, help="the folder of the references")
    parser.add_argument("--max-seconds", type=float, help="for each run of solve")
    parser.add_argument("--verbose", action="store_true", help="print a line for each problem")
    parser.add_argument("--quick", action="store_true", help="check only at the best α")
    return parser.parse_args()


def main():
    given, records = _arguments(), []
    seed = list(convex_kinds.SETS).index(given.set) if given.seed is None else given.seed
    warm_up()
    for number in given.numbers or convex_kinds.numbers(given.set):
        posed = convex_kinds.posed(given.set, number, seed)
        records.append(judged(posed, given.cache, given.quick, given.max_seconds))
        if given.verbose:
            print(line(posed, records[-1]), flush=True)
    print(f"\n| {len(records)} problems, {given.set}, seed {seed} | |\n|---|--:|")
    for name, figure in figures(records).items():
        print(f"| {name} | {figure} |")


if __name__ == "__main__":
    main()
