"""What every solver needs done before and after its work, written once.

A solver behind `door` gets checked arguments, and a problem for real vectors with neither weights
nor a prior. It need not count its evaluations. If it wants the count so far, that is its operator's
`evaluations`.
"""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from typing import Annotated, Any, ParamSpec

import numpy as np

from dtigra.arrays import Vector, check_function
from dtigra.kernels.powers import signed_power
from dtigra.operators.base import Adjoint, Composition, Operator
from dtigra.operators.counted import Counted
from dtigra.plugins.kinds import NeedsPAboveOne, check_p, checked_argument
from dtigra.problem import NO_DELTA, Problem, check_is_problem, flat_problem
from dtigra.solvers.result import Iterate, Result, SparseCallback, quiet_overflow, reshaped
from dtigra.solvers.steps import CappedStep
from dtigra.spaces import finite_member, flat

Arguments = ParamSpec("Arguments")
SmoothProblem = Annotated[Problem, NeedsPAboveOne()]  # for a method that steps in the dual space


class _Variables(Operator):
    """z -> x = prior + weights^(-1/p) z, which turns the penalty into ‖z‖_p^p.

    Where z_i is zero, x_i is exactly prior_i.
    """

    _is_affine = True

    def __init__(self, problem: Problem) -> None:
        self.domain = self.codomain = problem.operator.domain
        weights, self.prior = problem.weights, problem.prior
        self.scale = np.ones(self.domain.size)
        if weights is not None:
            self.scale = 1 / signed_power(weights, 1 / problem.p)
        self.degree = 1 if self.prior is None or not self.prior.any() else None

    def x(self, z: Vector) -> Vector:
        return self.scale * z if self.prior is None else self.prior + self.scale * z

    def z(self, x: Vector) -> Vector:
        return (x if self.prior is None else x - self.prior) / self.scale

    def linearize(self, x: Vector) -> tuple[Vector, Adjoint]:
        return self.x(x), self.scale.__mul__

    def tangent(self, x: Vector, value: Vector) -> Adjoint:
        return self.scale.__mul__

    def tangents(self, x: Vector, directions: Vector) -> Vector:
        return self.scale[:, None] * directions

    def iterate(self, point: Iterate) -> Iterate:
        dual, pull = point.dual / self.scale, point.misfit_gradient / self.scale
        x, gradient = self.x(point.x), point.gradient / self.scale
        return replace(
            point, x=x, dual=dual, misfit_gradient=pull, gradient=gradient, prior=self.prior
        )


class _Translated(SparseCallback):
    """A user's callback or step rule, which is shown each iterate in the user's variables."""

    def __init__(
        self, function: Callable[[Iterate], Any], shown: Callable[[Iterate], Iterate]
    ) -> None:
        self._function, self._shown = function, shown

    def __call__(self, point: Iterate) -> Any:
        answer = self._function(self._shown(point))
        self.due = self._function.due if isinstance(self._function, SparseCallback) else 0
        return answer


def door(solver: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Make `solver(problem, x0, …)` a public function. Its limits are those of its annotations."""
    signature = inspect.signature(solver, eval_str=True)
    kinds = {name: parameter.annotation for name, parameter in signature.parameters.items()}

    def check(given: dict[str, Any]) -> None:
        check_is_problem(problem := given["problem"])
        check_p(solver, solver.__name__, problem.p)
        if problem.delta is None and given.get("alpha") is None:
            raise ValueError(NO_DELTA + (", or give alpha" if "alpha" in kinds else ""))
        check_function("callback", given.get("callback"), optional=True)
        if given.get("x0") is not None or signature.parameters["x0"].default is not None:
            given["x0"] = flat(finite_member(problem.operator.domain, "x0", given["x0"]))
        for name, value in given.items():
            given[name] = checked_argument(name, value, kinds[name])

    @wraps(solver)
    @quiet_overflow
    def public(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        try:
            given = signature.bind(*arguments, **keywords).arguments
        except TypeError as error:
            raise TypeError(f"{solver.__name__}(): {error}") from None
        check(given)
        return _on_vectors(solver, **given)

    return public


def _on_vectors(solver: Callable[..., Result], /, problem: Problem, **given: Any) -> Result:
    shape = problem.operator.domain.shape
    if len(shape) > 1:
        _translate_functions(given, lambda point: reshaped(point, shape))
    result = _in_plain_variables(solver, flat_problem(problem), given)
    return _translated_result(result, lambda x: x.reshape(shape))


def _in_plain_variables(
    solver: Callable[..., Result], problem: Problem, given: dict[str, Any]
) -> Result:
    if problem.weights is None and problem.prior is None:
        return _counting(solver, problem, problem.operator, given)
    variables = _Variables(problem)
    if given.get("x0") is not None:
        given["x0"] = variables.z(given["x0"])
    _translate_functions(given, variables.iterate)
    operator = Composition(problem.operator, variables)
    return _translated_result(_counting(solver, problem, operator, given), variables.x)


def _translate_functions(given: dict[str, Any], shown: Callable[[Iterate], Iterate]) -> None:
    for name in ("callback", "step"):
        if callable(function := given.get(name)) and type(function) is not CappedStep:
            given[name] = _Translated(function, shown)


def _translated_result(result: Result, shown: Callable[[Vector], Vector]) -> Result:
    return replace(result, x=shown(result.x), alternatives=tuple(map(shown, result.alternatives)))


def _counting(
    solver: Callable[..., Result], problem: Problem, operator: Operator, given: dict[str, Any]
) -> Result:
    counted = Counted(operator)
    result = solver(Problem(counted, problem.data, problem.delta, problem.p), **given)
    return replace(result, evaluations=counted.evaluations)
