"""The ways from a start to its minimum at the rule's α."""

import math

from dtigra.arrays import Vector
from dtigra.solvers.automatic import continuation, starts, verdict
from dtigra.solvers.automatic.alpha.freedom import Freedom
from dtigra.solvers.automatic.candidate import Candidate
from dtigra.solvers.automatic.effort import PROVED, ROUGH
from dtigra.solvers.automatic.first_alpha import first_level
from dtigra.solvers.automatic.level import minimise_model
from dtigra.solvers.automatic.linear_model import Stepper, is_foretold, is_settled, linear_model
from dtigra.solvers.automatic.objective import Objective
from dtigra.solvers.automatic.point import Point
from dtigra.solvers.automatic.requests import Request

MOST_MODELS = 60  # in one attempt
CAUTION = 0.3  # a linear model is not asked for less than this share of the present residual
KEPT = 0.7  # of τδ: α is kept from one model to the next, unless the residual falls below this
HALVINGS = 4  # of α from one model to the next
STEEP = 0.5  # while a careful step leaves less of the residual, the path has further to go
SLOW = 0.8  # if it leaves more, α may leap, as it must to cross a plateau
# The violation and the tolerance, as in `Effort`, that end the way. At a tiny α the first is too
# much to ask, and where F is much curved, the model promises more than there is to gain.
ARRIVALS = (0.015, 0.1), (0.05, 0.02), (math.inf, 3e-3)


def follow(objective: Objective, x: Vector, request: Request) -> Candidate:
    """The paper's way: from a large α down."""
    if objective.operator.has_jacobian and not objective.is_small:
        return on_linear_models(objective, objective.at(x), request)
    return request.settle(objective, request.first_level(objective, x))


def fit_first(objective: Objective, x: Vector, request: Request) -> Candidate:
    """The other way: fit the data with next to no penalty, and then raise α.

    A large α can drag x out of its valley, above all when the unknowns differ in size.
    """
    return request.after_fit(objective, continuation.plain_fit(objective.densely(), x, request.aim))


def on_linear_models(objective: Objective, point: Point, request: Request) -> Candidate:
    """Choose α on each linear model, where that is free, and step towards its minimiser."""
    stepper = Stepper(objective, minimise_model)
    chosen, is_calm = Candidate(point, 0.0, False), False
    for _ in range(MOST_MODELS):
        if not point.residual < math.inf:
            break
        model = linear_model(objective, point)
        chosen = _choose(model, chosen._replace(point=point), request, is_calm)
        point = point.with_slopes_of(chosen.point)
        objective.progress.level(point, chosen.alpha)
        if chosen.is_polished and _has_arrived(point, chosen, request):
            break
        new = stepper.step(model, point, chosen.point, chosen.alpha)
        if new is None and chosen.is_polished:
            break
        point = new or point
        is_calm = is_foretold(point, chosen.point)  # then α is kept if it can be
    else:
        chosen = chosen._replace(is_polished=False)
    return chosen._replace(point=point, fits=chosen.fits and request.accepts(point))


def _has_arrived(point: Point, chosen: Candidate, request: Request) -> bool:
    violation = point.violation(chosen.alpha)
    if request.alpha and violation > PROVED:
        return False
    if request.accepts(point) != request.accepts(chosen.point):
        return False
    return any(
        violation <= most and is_settled(point, chosen.point, chosen.alpha, tolerance)
        for most, tolerance in ARRIVALS
    )


def _choose(model: Objective, start: Candidate, request: Request, is_calm: bool) -> Candidate:
    """The next α, and the model's minimiser there. It is polished if that α is the rule's own."""
    if start.is_polished and is_calm:
        held = start._replace(point=minimise_model(model, start.point, start.alpha))
        has_come_to_fit = request.goal > 0 and request.accepts(held.point)
        held = held._replace(fits=start.fits or has_come_to_fit)
        is_in_band = KEPT * request.goal <= held.point.residual
        if (is_in_band and request.accepts(held.point)) or not held.fits:
            return held
    residual = start.point.residual
    levels = 1 + HALVINGS if start.alpha else continuation.MAX_LEVELS
    start = _first_level(model, start, request)
    careful = continuation.lower_alpha(model, start, CAUTION * residual, ROUGH, levels)
    if careful.point.residual < STEEP * residual and _goes_further(model, careful, request):
        return _on_the_way(model, careful)
    own = request.choose(model, careful if careful.alpha else start)
    is_a_leap = own.alpha < careful.alpha / 2
    if is_a_leap and careful.point.residual < SLOW * residual:
        return _on_the_way(model, careful)
    if is_a_leap and own.alpha and own.point.residual < CAUTION * residual:
        return _on_the_way(model, continuation.raise_alpha(model, own, CAUTION * residual, ROUGH))
    return own._replace(point=minimise_model(model, own.point, own.alpha), is_polished=True)


def _goes_further(model: Objective, found: Candidate, request: Request) -> bool:
    """The α that is asked for is below this one, given that the residual still falls steeply."""
    if request.alpha:
        return found.alpha > request.alpha
    if request.tau:
        return found.point.residual > request.aim
    return 1 - Freedom(model)(found.point, found.alpha) / model.data.size > verdict.LEAST_UNUSED


def _first_level(model: Objective, start: Candidate, request: Request) -> Candidate:
    point = start.point
    if start.alpha:
        return Candidate(point, start.alpha, False)
    x = point.x if point.x.any() else starts.sized(model, next(starts.directions(model, point)))
    goal = max(request.aim, request.noise)
    if model.penalty.spares_some:  # then a fit finds the first α, and it must not go far
        goal = max(goal, CAUTION * point.residual)
    return first_level(model, x, goal)


def _on_the_way(model: Objective, found: Candidate) -> Candidate:
    return Candidate(minimise_model(model, found.point, found.alpha), found.alpha, False)
