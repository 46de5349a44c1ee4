"""`dtigra.solve` on signals, exponents and noise levels that played no part in its constants.

    envs/run python benchmarks/unseen.py

The problem is the paper's autoconvolution, and "solved" means what it does in the comparison.
"""

from collections import Counter, defaultdict
from itertools import product

import numpy as np

import dtigra
from dtigra.studies.comparison.oracle import oracle
from dtigra.studies.comparison.signals import scaled_case
from dtigra.studies.comparison.summary import is_near_oracle
from dtigra.trials.draws import Draw

T = (np.arange(512) + 0.5) / 512
KINDS = {
    "broken line": lambda g: np.interp(T, np.linspace(0, 1, 6), g.normal(0.7, 0.7, 6)),
    "random walk": lambda g: g.normal(1, 0.5) + np.cumsum(g.normal(0, 0.05, T.size)),
    "decays": lambda g: g.uniform(0.2, 1, 3) @ np.exp(-np.outer(g.uniform(0.5, 15, 3), T)),
    "sawtooth": lambda g: g.uniform(-0.3, 0.7) + (g.uniform(2, 6) * T + g.uniform()) % 1,
}
EXPONENTS, NOISE_LEVELS, SIGNALS = (1.1, 1.4, 1.8), (0.003, 0.03), 4


def trials():
    for seed, (kind, p, noise, _) in enumerate(
        product(KINDS, EXPONENTS, NOISE_LEVELS, range(SIGNALS))
    ):
        case = scaled_case(KINDS[kind](np.random.default_rng([8, seed])))
        yield p, noise, case, Draw.make(case, noise, 8, seed)


def outcome(result: dtigra.Result) -> str:
    if result.status == "converged":
        return "converged, warned" if "too small" in result.message else "converged"
    return "stalled, blames δ" if "so delta is too small" in result.message else "other"


def main() -> None:
    rows, flags, verdicts = defaultdict(list), Counter(), defaultdict(Counter)
    for p, noise, case, draw in trials():
        problem, start = draw.problem(p), draw.direction
        best = case.error(oracle(problem, case.truth, 1.1), 2)
        results = [
            dtigra.solve(problem),
            dtigra.solve(problem, start),
            dtigra.dual_tigra(problem, start, tau=1.1, stop="step"),
        ]
        solved = [
            r.status == "converged" and is_near_oracle(case.error(r.x, 2), best) for r in results
        ]
        for group in (f"p = {p}", f"{noise:.1%} noise", "all"):
            rows[group].append([best < 0.5, *solved, *(r.evaluations for r in results)])
        flags["solved" if solved[0] else "missed", bool(results[0].alternatives)] += 1
        verdicts[1][outcome(results[0])] += 1
        for share in (0.8, 0.5):
            told = dtigra.Problem(problem.operator, problem.data, share * problem.delta, p)
            verdicts[share][outcome(dtigra.solve(told))] += 1
    print("runs; solved by the oracle, solve, solve from x0, d-TIGRA from x0; median evaluations")
    for group, table in sorted(rows.items()):
        print(group, len(table), np.sum(table, 0)[:4], np.median(table, 0)[4:].round())
    print("with alternatives:", sorted(flags.items()))
    for share, counts in verdicts.items():
        print(f"told {share} δ:", dict(counts))


if __name__ == "__main__":
    main()
