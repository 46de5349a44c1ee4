"""An entry of the config's `data_files`."""

import re
from dataclasses import Field, fields
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, create_model, field_validator, model_validator

from dtigra.experiment.config.section import Section
from dtigra.measured.options import Options
from dtigra.plugins.kinds import Number
from dtigra.plugins.settings import Nullable, Text

OptionalText = Annotated[Text | None, Nullable]
_SPELLINGS: dict[Any, Any] = {  # an option's type, as YAML and --config write it
    bool: bool,
    float | None: Annotated[Number | None, Nullable],
    tuple[float, float] | None: Annotated[tuple[Number, Number] | None, Nullable],
    tuple[str, ...]: Annotated[
        list[Text], BeforeValidator(lambda v: v if isinstance(v, list | tuple) else [v])
    ],
}


def _key(option: Field[Any]) -> Any:
    """The type and the default of an option's key. `Options` checks the value."""
    choices, kind = option.metadata.get("choices", ()), _SPELLINGS.get(option.type, OptionalText)
    if "const" in option.metadata:  # true stands for the flag without a value
        kind = Annotated[Literal[*choices] | bool | None, Nullable]
    elif "none" in choices:  # which is then no way to write null
        kind = str | None
    return kind, option.default


_Keys: Any = create_model("Keys", __base__=Section, **{o.name: _key(o) for o in fields(Options)})


class DataFile(_Keys):  # type: ignore[misc]
    """A path, a name for its results, and the options of `dtigra solve`."""

    path: Text
    name: OptionalText = None

    @property
    def stem(self) -> str:
        """The name of its results, safe in a path and in a rule."""
        return re.sub(r"[^\w-]+", "_", self.name or Path(self.path).stem)[:100]

    @property
    def method_name(self) -> str:
        return Options(**self.options()).method_name

    @property
    def inputs(self) -> list[str]:
        response = Options(**self.options()).response_file
        return [self.path, *([str(response)] if response else [])]

    def options(self) -> dict[str, Any]:
        return {option.name: getattr(self, option.name) for option in fields(Options)}

    @field_validator("path")
    @classmethod
    def _exists(cls, text: str) -> str:
        path = Path(text).expanduser()
        if "{" in str(path) or "}" in str(path):
            raise ValueError(f"{text!r} has braces, which Snakemake reads as wildcards; rename it")
        if not path.is_file():
            raise ValueError(f"there is no file {text!r}")
        return str(path.absolute() if text.startswith("-") else path)  # not to pass for an option

    @model_validator(mode="after")
    def _valid_options(self) -> Self:
        for path in self.inputs:
            self._exists(path)
        return self


def as_entries(value: Any) -> Any:
    """A bare path stands for an entry, and one entry for a list."""
    entries = value if isinstance(value, list) else [value] if value else []
    return [{"path": entry} if isinstance(entry, str) else entry for entry in entries]
