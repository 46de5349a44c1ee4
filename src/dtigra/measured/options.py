"""What a user may say about a data file: one table for the command, the config and Python."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

from dtigra.checks.annotations import check_fields
from dtigra.checks.combined import Several
from dtigra.checks.limit import Limit, refusal
from dtigra.checks.numbers import Number, spelt_number
from dtigra.checks.words import FLAG, TEXT, OneOf
from dtigra.operators.wavelets import WAVELET_NAME
from dtigra.solvers import OUR_METHOD
from dtigra.spaces import PENALTY_EXPONENT

MIN_ROWS, MAX_ROWS, MAX_MEBIBYTES = 16, 65_537, 32
USUAL_P, USUAL_WAVELET, COUNTS = 1.2, "haar", "counts"
LIGHT = {"nm": 299_792.458, "um": 299.792458, "m": 2.99792458e-4}  # its speed, in units times THz


class InputError(ValueError):
    """A fault in a user's file or options. The message is one line."""


def plain(text: object) -> str:
    """A user's text with its control characters spelt out, so that it stays one harmless line."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def noise_level(given: str | float) -> tuple[float, bool]:
    """The number, and whether it is relative. The number is NaN if the text holds none."""
    text = str(given).strip()
    is_relative, number = text.endswith("%"), spelt_number(text.removesuffix("%"))
    return math.nan if number is None else number / (100 if is_relative else 1), is_relative


class _Noise(Limit[Any]):
    def check(self, name: str, value: Any) -> Any:
        level, is_relative = noise_level(value)
        if value != COUNTS and not 0 < level < (1 if is_relative else math.inf):
            raise refusal(name, value, "a level like 0.04, a share like 1%, or counts")
        return value

    def read(self, name: str, value: Any) -> Any:
        return self.check(name, TEXT.read(name, value))


def _width(response: Any) -> float | None:
    return spelt_number(response) if isinstance(response, str | Real) else None


class _Response(Limit[Any]):
    """A width, a file, or in Python a pair of arrays. The last two are checked on use."""

    def check(self, name: str, value: Any) -> Any:
        if (width := _width(value)) is not None:
            _SIZE.check(name, width)
        return value

    def read(self, name: str, value: Any) -> Any:
        return self.check(name, TEXT.read(name, value))


@dataclass(frozen=True)
class _ChoiceOrFlag(OneOf):
    """True stands for the first choice, as the bare flag does, and False for `off`."""

    off: str | None = None

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, bool):
            return self.choices[0] if value else self.off
        return super().check(name, value)

    def read(self, name: str, value: Any) -> Any:
        with suppress(ValueError):
            value = FLAG.read(name, value)
        return self.check(name, value)


_SIZE = Number(at_least=1e-100, at_most=1e100)
_Size = Annotated[float, _SIZE]
_End = Annotated[float, Number(finite=False)]
_Columns = Annotated[tuple[str, ...], Several(TEXT, tuple, may_be_empty=True, at_most=2)]
_Wavelength = Annotated[str, _ChoiceOrFlag(tuple(LIGHT))]
_YesOrNo = Annotated[str, _ChoiceOrFlag(("yes", "no"), off="no")]
_Background = Literal["none", "constant", "straight", "step"]


def _option(group: str, metavar: Any, text: str, default: Any = None, **more: Any) -> Any:
    """How --help shows an option. An empty metavar lists the choices. `more` is for argparse."""
    return field(
        default=default, metadata={"group": group, "metavar": metavar, "help": text, **more}
    )


_output, _reading, _axis, _model, _wavelets = (
    partial(_option, group)
    for group in ("what to write", "reading", "the axis", "the model", "wavelets (each picks them)")
)


@dataclass(frozen=True)
class Options:
    """Each field is a flag, a config key and a keyword. None leaves the choice to the program."""

    columns: _Columns = _reading("COLUMN", "s and y, or y: names, or numbers from 1", ())
    sigma: str | None = _reading("COLUMN", "the standard deviations of y")
    decimal: Literal["point", "comma"] | None = _reading("", "the decimal mark")
    rows: str | None = _reading("FIRST:LAST", "only these lines of the file")
    block: str | None = _reading("BLOCK", "one of several: a number from 1, or a sheet's name")

    spacing: _Size | None = _axis("H", "step in s, for y alone (default: s ends at 1)")
    range: tuple[_End, _End] | None = _axis(("LOW", "HIGH"), "only these s, in the file's units")
    wavelength: _Wavelength | None = _axis(
        "", "s from this unit (default: nm) to THz", const="nm", nargs="?"
    )

    shape: Literal["peak", "onset"] | None = _model(
        "", "a peak on a background, or a rise from an onset"
    )
    onset: float | None = _model("S", "where y starts from zero")
    full: bool = _model("", "the data after the onset cover twice the support of f", False)
    background: _Background | None = _model("", "fitted along with f; step is Shirley's")
    sign: Literal["positive", "any"] | None = _model(
        "", "of f; with any, f > 0 where its size first reaches half its peak"
    )
    response: Annotated[Any, _Response()] | None = _model(
        "FWHM|FILE", "the instrument's: a Gaussian or a file"
    )
    noise: Annotated[str, _Noise()] | None = _model(
        "LEVEL", "rms in y's units, a share like 1%% of y's rms, or counts"
    )
    decibels: _YesOrNo | None = _model(
        "", "y is a level, to become a power (default: if its name has dB as the unit)"
    )
    keep_rows: bool = _model("", "keep spikes, dropouts and saturated rows in the fit", False)
    basis: Literal["spline", "wavelet"] | None = _model(
        "", "default: splines, or wavelets at an onset"
    )
    smoothing: _Size | None = _model("FACTOR", "for splines: multiply the chosen alpha by this")

    p: Annotated[float, PENALTY_EXPONENT] | None = _wavelets(
        "P", f"the penalty's exponent in [1, 2] (default: {USUAL_P})"
    )
    method: str | None = _wavelets("", f"default: {OUR_METHOD}")
    wavelet: Annotated[str, WAVELET_NAME] | None = _wavelets(
        "NAME", f"default: {USUAL_WAVELET}; for a smooth f, try sym6"
    )
    band: bool = _output("", "add f_low and f_high, the 95%% band, to a CSV", False)

    @property
    def asks_for_wavelets(self) -> bool:
        return self.basis == "wavelet" or (self.p, self.method, self.wavelet) != (None, None, None)

    @property
    def asks_for_splines(self) -> bool:
        has_own = self.response is not None or self.smoothing is not None
        return self.basis == "spline" or self.sign == "positive" or has_own

    @property
    def method_name(self) -> str:
        return self.method or OUR_METHOD

    @property
    def response_width(self) -> float | None:
        return _width(self.response)

    @property
    def response_file(self) -> Path | None:
        if isinstance(self.response, str | PathLike) and self.response_width is None:
            return Path(self.response)
        return None

    def __post_init__(self) -> None:
        try:
            check_fields(self)
        except ValueError as error:
            raise InputError(str(error)) from None
        if self.asks_for_wavelets and self.asks_for_splines:
            raise InputError(
                "--wavelet, --p and --method belong to the wavelet basis, and --response, "
                "--smoothing and --sign positive to the splines; leave out one of the two groups"
            )
        if self.shape == "peak" and self.onset is not None:
            raise InputError("a peak has no onset; leave out --onset, or crop with --range")


READING = tuple(option.name for option in fields(Options) if option.metadata["group"] == "reading")
