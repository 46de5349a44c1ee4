"""How a rule is put to a problem: on its own path, or on that of a linear model."""

from collections.abc import Callable

from dtigra.solvers.automatic.alpha.levels import Path
from dtigra.solvers.automatic.alpha.path import SolvedPath
from dtigra.solvers.automatic.alpha.rules import ChosenAlpha
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.cost import has_models, price
from dtigra.solvers.automatic.effort import RATING
from dtigra.solvers.automatic.level import minimise
from dtigra.solvers.automatic.linear_model import is_foretold, linear_model
from dtigra.solvers.automatic.objective import Objective

Rule = Callable[[Path], ChosenAlpha]

FURTHER_LEVELS = 4  # about so many follow the first, with the answer


def chosen_by(rule: Rule, objective: Objective, start: Candidate, goal: float) -> Candidate:
    """The levels of a linear model take no evaluation. Its α stands if it foretells the fit."""
    if objective.is_linear:
        return _on_path(rule, objective, start)
    if not (objective.is_small or start.plateau):
        start = _rated(objective, start)
    if has_models(objective, start.point):
        model = linear_model(objective, start.point)
        foretold = _on_path(rule, model, start._replace(plateau=None))
        point = minimise(objective, start.point, foretold.alpha, RATING)
        is_same_side = (point.residual <= goal) == (foretold.point.residual <= goal)
        if is_same_side and is_foretold(point, foretold.point):
            return foretold._replace(point=point)
    return _on_path(rule, objective, start)


def _on_path(rule: Rule, objective: Objective, start: Candidate) -> Candidate:
    path = SolvedPath(objective, start)
    alpha, best, looser = rule(path)
    return Candidate(path.at(alpha).point, alpha, True, best, looser)


def _rated(objective: Objective, start: Candidate) -> Candidate:
    """The first level shows whether first-order steps would cost more than linear models."""
    before = objective.whole.steps
    point = minimise(objective, start.point, start.alpha, RATING)
    if FURTHER_LEVELS * (objective.whole.steps - before) > price(objective, point):
        objective.whole.has_taken_over = True
    return start._replace(point=point)
