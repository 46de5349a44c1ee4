"""Call a chosen method or case, and check what comes back."""

import copy
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

from dtigra.arrays import Vector
from dtigra.cases.base import Case
from dtigra.operators.base import Operator
from dtigra.plugins.catalogue import Choice
from dtigra.plugins.faults import PluginError
from dtigra.plugins.judging import judged
from dtigra.problem import Problem
from dtigra.solvers.result import Callback, Result, Status
from dtigra.spaces import Space, member


def needs_start(method: Choice) -> bool:
    return method.declared.parameters[1].default is not None


def run_method(
    method: Choice,
    problem: Problem,
    x0: Vector | None,
    callback: Callback | None = None,
    operator: Operator | None = None,
    timed: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> Result:
    """The method works on copies of the problem and the start, and is judged on the originals.

    In its copy, `operator` stands in for the problem's own. Only the call itself is `timed`.
    """
    own = copy.copy(problem)
    own.operator, own.data = operator or problem.operator, problem.data.copy()
    listens = any(parameter.name == "callback" for parameter in method.declared.parameters)
    start = None if x0 is None else x0.copy()
    call = method.bound(**({"callback": callback} if listens else {}))
    with timed():
        answer = call(own, start)
    result = _well_formed(method, answer, problem.operator.domain)
    return judged(result, problem, own, method.settings.get("tau"))


def _well_formed(method: Choice, result: Result, domain: Space) -> Result:
    method.expect(result, Result)
    try:
        x, *others = (member(domain, "x", v) for v in (result.x, *result.alternatives))
        counts = int(result.levels), int(result.iterations), int(result.evaluations)
        return Result(
            x,
            Status(result.status),
            float(result.alpha),
            *counts,
            float(result.residual),
            tuple(others),
            str(result.message),
            result.delta,
        )
    except (TypeError, ValueError) as error:
        raise PluginError(
            f"{method.declared.file}: in the Result of the method {method.name}, {error}"
        ) from None


def build_case(choice: Choice) -> Case:
    case: Case = choice()
    choice.expect(case, Case)
    return case
