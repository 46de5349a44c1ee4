"""How much IRGNM and Nesterov's method depend on the start; see docs/methods.md.

The cases, cells, draws and limits are those of docs/examples/five-methods.yaml.
"""

from collections.abc import Callable
from itertools import product

from dtigra import Problem, Result
from dtigra.arrays import Vector
from dtigra.cases.base import Case
from dtigra.plugins.calling import build_case
from dtigra.plugins.catalogue import catalogue
from dtigra.solvers.irgnm import irgnm
from dtigra.solvers.nesterov import nesterov
from dtigra.trials.draws import Draw
from dtigra.trials.trial import LARGEST_ERROR

CASES = "autoconvolution", "elliptic", "hammerstein", "phase", "transmission"


def irgnm_about_the_start(problem: Problem, x0: Vector) -> Result:
    return irgnm(Problem(problem.operator, problem.data, problem.delta, problem.p, prior=x0), x0)


def short_nesterov(problem: Problem, x0: Vector) -> Result:
    return nesterov(problem, x0, max_iterations=6000)


def solved(method: Callable[[Problem, Vector], Result], case: Case, start_norm: float) -> int:
    count = 0
    for p, delta, number in product((1.2, 2), (0.05, 0.01), range(4)):
        draw = Draw.make(case, delta, 0, number)
        result = method(draw.problem(p), draw.start(start_norm, "independent"))
        count += result.status == "converged" and case.error(result.x, p) < LARGEST_ERROR
    return count


if __name__ == "__main__":
    cases = [build_case(catalogue()[name]) for name in CASES]
    print("Runs solved, of 16", "‖x0‖", *CASES, sep=" | ")
    for title, method, norms in (
        ("IRGNM, penalising x", irgnm, (0.01, 1, 500)),
        ("IRGNM, penalising x − x0", irgnm_about_the_start, (0.01, 1, 500)),
        ("Nesterov", short_nesterov, (0.01, 1)),
    ):
        for norm in norms:
            print(title, norm, *(solved(method, case, norm) for case in cases), sep=" | ")
