"""Call a solver by its name, with settings as plain data."""

from collections.abc import Callable
from typing import Any

from dtigra.arrays import Vector
from dtigra.problem import Problem
from dtigra.solvers.automatic.solve import solve
from dtigra.solvers.landweber import dual_landweber
from dtigra.solvers.result import Result
from dtigra.solvers.run import Callback
from dtigra.solvers.steps import CappedStep
from dtigra.solvers.tigra import dual_tigra

Settings = dict[str, Any]

SOLVERS: dict[str, Callable[..., Result]] = {
    "tigra": dual_tigra,
    "landweber": dual_landweber,
    "solve": solve,
}


def run_method(
    method: str,
    settings: Settings,
    problem: Problem,
    x0: Vector | None,
    callback: Callback | None = None,
) -> Result:
    options = dict(settings)
    if step := options.get("step"):
        options["step"] = step["constant"] or CappedStep(step["cap"], step["length"])
    return SOLVERS[method](problem, x0, callback=callback, **options)
