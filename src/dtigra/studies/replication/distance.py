"""How far an answer lies from the minimiser of its last functional."""

from dtigra.spaces import norm
from dtigra.studies.minimiser import local_minimiser
from dtigra.trials.trial import Trial

LONG_NAMES = {
    "distance": "relative lp distance from x to the best minimiser found",
    "excess": "functional at x over its value at that minimiser",
    "minimiser_error": "relative lp error of that minimiser",
    "minimiser_gradient": "lq norm of the gradient at that minimiser, over alpha",
}


def against_minimiser(trial: Trial) -> dict[str, float]:
    """Of the minimisers reached from the answer and from the truth, the lower one counts."""
    case, problem, p = trial.draw.case, trial.draw.problem(trial.p), trial.p
    x, alpha = trial.result.x, trial.result.alpha
    found = [local_minimiser(problem, start, alpha) for start in (x, case.truth)]
    best = min(found, key=lambda z: problem.functional(z, alpha))
    apart = min(norm(x - best, p), norm(x + best, p))
    return {
        "distance": apart / norm(best, p) if best.any() else float("inf"),
        "excess": problem.functional(x, alpha) / problem.functional(best, alpha),
        "minimiser_error": case.error(best, p),
        "minimiser_gradient": norm(problem.gradient(best, alpha), problem.q) / alpha,
    }
