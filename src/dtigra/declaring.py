"""The decorators `method` and `case`."""

import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar, get_args, overload

Function = TypeVar("Function", bound=Callable[..., Any])
Kind = Literal["method", "case"]
Settings = dict[str, Any]
NEEDS_P_ABOVE_1 = "p > 1"  # marks the annotation of such a method's problem


class Work(NamedTuple):
    """The rough size of a run, for scheduling. No result depends on it."""

    expected_steps: float
    most_steps: int
    most_levels: int = 1


WorkEstimate = Callable[[Settings, float, float, float], tuple[float, int, int]]


@dataclass(frozen=True, eq=False)
class Declaration:
    kind: Kind
    function: Callable[..., Any]
    name: str
    title: str
    file: Path
    defaults: Mapping[str, Any] = field(default_factory=dict)
    work: WorkEstimate | None = None

    @property
    def parameters(self) -> list[inspect.Parameter]:
        return list(inspect.signature(self.function).parameters.values())


DECLARED: list[Declaration] = []  # by all modules imported so far


def check_p(method: Callable[..., Any], name: str, p: float | None) -> None:
    """Refuse an exponent that the method cannot take."""
    if p == 1:
        problem = next(iter(inspect.signature(method).parameters.values()))
        if NEEDS_P_ABOVE_1 in get_args(problem.annotation):
            raise ValueError(f"p is 1, but {name} needs p > 1; raise p, or use the method solve")


def _declare(kind: Kind, function: Any, name: str | None, title: str | None, **more: Any) -> Any:
    file = Path(sys._getframe(2).f_code.co_filename).resolve()  # where the decorator stands

    def register(function: Function) -> Function:
        if not callable(function):
            raise TypeError(f"dtigra.{kind} takes a function; to name it, write name={function!r}")
        key = str(name or getattr(function, "__name__", ""))
        if not (key.isidentifier() and key.isascii() and key[0].isalpha()):
            raise ValueError(f"a {kind} cannot be called {key!r}; use a letter, then a-z, 0-9 or _")
        DECLARED.append(Declaration(kind, function, key, title or key, file, **more))
        return function

    return register if function is None else register(function)


@overload
def method(function: Function, /) -> Function: ...
@overload
def method(
    *,
    name: str | None = None,
    title: str | None = None,
    defaults: Mapping[str, Any] | None = None,
    work: WorkEstimate | None = None,
) -> Callable[[Function], Function]: ...
def method(
    function: Any = None,
    /,
    *,
    name: str | None = None,
    title: str | None = None,
    defaults: Mapping[str, Any] | None = None,
    work: WorkEstimate | None = None,
) -> Any:
    """Offer `function(problem, x0, *, callback=None, ...) -> Result` to the workflow as a method.

    The function stays as it is. Its other keywords are its settings: the config has them under
    the method's name, and checks them by their annotations. The workflow's callback takes an
    `Iterate`, or x alone, and need not be called.

    Args:
        name: Its name in the config and in paths, if not the function's.
        title: Its name in tables and pictures.
        defaults: Settings for which the workflow's default is not the function's.
        work: `work(settings, p, delta, start_norm)` estimates the expected steps, the most steps
            and the most levels of a run. They order the jobs and set their limits on a cluster.
    """
    return _declare("method", function, name, title, defaults=defaults or {}, work=work)


@overload
def case(function: Function, /) -> Function: ...
@overload
def case(
    *, name: str | None = None, title: str | None = None
) -> Callable[[Function], Function]: ...
def case(function: Any = None, /, *, name: str | None = None, title: str | None = None) -> Any:
    """Offer `function(*, ...) -> Case` to the workflow as a test problem.

    Its keywords are its settings, and `name` and `title` are as for `method`. Every job calls it,
    so it must give the same case each time.
    """
    return _declare("case", function, name, title)
