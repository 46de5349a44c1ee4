"""Find methods and cases: ours in their folders, and a user's in the files named."""

import importlib
import importlib.machinery
import importlib.util
import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

from dtigra.checks.keys import hint, in_config
from dtigra.declaring import DECLARED, Declaration, Kind, Settings, check_p
from dtigra.plugins.faults import PluginError, raised
from dtigra.plugins.settings import default_settings, keywords, read_settings

_PACKAGE = Path(__file__).resolve().parent.parent
_ARGUMENTS = {"method": ("problem", "x0"), "case": ()}  # what comes before the settings
_YIELDING = {"phase", "transmission"}  # 0.1.0 left these names free, so a plug-in may have them


@cache
def _ours() -> list[Declaration]:
    for folder in ("solvers", "cases"):
        for module in pkgutil.walk_packages([str(_PACKAGE / folder)], f"dtigra.{folder}."):
            importlib.import_module(module.name)
    return [each for each in DECLARED if each.file.is_relative_to(_PACKAGE)]


def _located(plugin: str) -> Path:
    return Path(plugin).expanduser().resolve()


def _import(file: Path) -> None:
    """As Python runs a script, with its folder on the path; in a package, as its member."""
    root = next(folder for folder in file.parents if not (folder / "__init__.py").exists())
    if str(root) not in sys.path:
        sys.path.insert(0, str(root))
    name = ".".join(file.relative_to(root).with_suffix("").parts)
    while (other := sys.modules.get(name)) or name in sys.stdlib_module_names:
        if getattr(other, "__file__", None) == str(file):  # another plug-in has imported it
            return
        name += "_"
    loader = importlib.machinery.SourceFileLoader(name, str(file))
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
        # From the source: cached bytecode misses an edit within the same second.
        exec(loader.source_to_code(file.read_bytes(), file), vars(module))
    except BaseException:
        del sys.modules[name]
        raise


def _check_signature(declared: Declaration) -> None:
    arguments = _ARGUMENTS[declared.kind]
    try:
        inspect.signature(declared.function).bind(*arguments)
    except TypeError as error:
        raise PluginError(
            f"{declared.file}: the {declared.kind} {declared.name} cannot be called as "
            f"{declared.name}({', '.join(arguments)}): {error}; every setting needs a default"
        ) from None


@cache
def _theirs(file: Path) -> list[Declaration]:
    """What a user's file declares, itself or through the files that it imports."""
    if not file.is_file():
        raise PluginError(f"there is no file {file}")
    _ours()
    before = len(DECLARED)
    try:
        _import(file)
    except (Exception, SystemExit) as error:
        del DECLARED[before:]
        raise raised(file, error, "importing it") from error
    found = [each for k, each in enumerate(DECLARED) if k >= before or each.file == file]
    if not found:
        raise PluginError(f"{file} declares nothing; put @dtigra.method or @dtigra.case above it")
    for each in found:
        _check_signature(each)
    return found


@dataclass(frozen=True)
class Choice:
    """A method or a case, with its settings."""

    declared: Declaration
    plugin: str | None  # the user's file that brings it, as the config names it
    settings: Settings

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def files(self) -> list[Path]:
        """Where its code begins."""
        return [self.declared.file, *([_located(self.plugin)] if self.plugin else [])]

    @property
    def _skip(self) -> int:
        return len(_ARGUMENTS[self.declared.kind])

    def changed(self, given: Any, key: str | None = None) -> "Choice":
        """With some settings changed. A fault in them is reported under the config's `key`."""
        function, place = self.declared.function, key or self.name
        with in_config():
            settings = read_settings(function, self._skip, place, given, self.settings)
        return Choice(self.declared, self.plugin, settings)

    def bound(self, **more: Any) -> Callable[..., Any]:
        """The function with its settings filled in. A fault in it names its file and line."""
        function = self.declared.function
        more |= keywords(function, self._skip, self.settings)

        def call(*arguments: Any) -> Any:
            try:
                return function(*arguments, **more)
            except (Exception, SystemExit) as error:
                subject = f"the {self.declared.kind} {self.name}"
                raise raised(self.declared.file, error, subject) from error

        return call

    def __call__(self, *arguments: Any, **more: Any) -> Any:
        return self.bound(**more)(*arguments)

    def check_p(self, p: float | None) -> None:
        """Refuse an exponent that the method cannot take, without running it."""
        check_p(self.declared.function, self.name, p)

    def expect(self, answer: object, kind: type) -> None:
        if not isinstance(answer, kind):
            raise PluginError(
                f"{self.declared.file}: the {self.declared.kind} {self.name} returned "
                f"{type(answer).__name__}; it must return a dtigra.{kind.__name__}"
            )

    def as_data(self) -> Settings:
        """What a job needs to make this choice again."""
        return {"name": self.name, "plugin": self.plugin, "settings": self.settings}

    @classmethod
    def from_data(cls, data: Settings) -> Self:
        found = catalogue([data["plugin"]] if data["plugin"] else [])[data["name"]]
        return cls(found.declared, found.plugin, data["settings"])


def catalogue(plugins: Iterable[str] = ()) -> dict[str, Choice]:
    """Every method and case by name, with the settings that are its function's own."""
    choices: dict[str, Choice] = {}
    for plugin in [None, *plugins]:
        for each in _theirs(_located(plugin)) if plugin else _ours():
            if (key := each.name.lower()) in _YIELDING & choices.keys() and not choices[key].plugin:
                del choices[key]
            for other in (choice.declared for choice in choices.values()):
                if other.name.lower() == key and other is not each:
                    raise PluginError(
                        f"{each.file}: the name {each.name} is taken twice, here and by the "
                        f"{other.kind} in {other.file}; rename one"
                    )
            settings = default_settings(each.function, len(_ARGUMENTS[each.kind]))
            choices.setdefault(each.name, Choice(each, plugin, settings))
    return choices


def names(choices: dict[str, Choice], kind: Kind) -> list[str]:
    return sorted(name for name, choice in choices.items() if choice.declared.kind == kind)


def pick(choices: dict[str, Choice], kind: Kind, name: str) -> Choice:
    if name not in (known := names(choices, kind)):
        raise ValueError(f"there is no {kind} {name!r}; {hint(name, known, f'{kind}s')}")
    return choices[name]
