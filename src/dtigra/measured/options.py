"""What a user may say about a data file: one table for the command, the config and Python."""

import math
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from dtigra.operators.wavelets import Wavelet
from dtigra.solvers import OUR_METHOD
from dtigra.spaces import check_penalty_exponent

MIN_ROWS, MAX_ROWS, MAX_MEBIBYTES = 16, 65_537, 32
USUAL_P, USUAL_WAVELET, COUNTS = 1.2, "haar", "counts"
LIGHT = {"nm": 299_792.458, "um": 299.792458, "m": 2.99792458e-4}  # its speed, in units times THz


class InputError(ValueError):
    """A fault in a user's file or options. The message is one line."""


def plain(text: object) -> str:
    """A user's text with its control characters spelt out, so that it stays one harmless line."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def noise_level(given: str | float | None) -> tuple[float, bool]:
    """The number, and whether it is relative."""
    text = str(given)
    is_relative = text.strip().endswith("%")
    try:
        level = float(text.strip().removesuffix("%")) / (100 if is_relative else 1)
    except ValueError:
        level = math.nan
    if not 0 < level < (1 if is_relative else math.inf):
        raise InputError(f"noise is {text!r}; give a level like 0.04, a share like 1%, or counts")
    return level, is_relative


def _option(group: str, values: Any, text: str, default: Any = None, **more: Any) -> Any:
    """`values` lists the choices, or stands for the value in --help. `more` is for argparse."""
    more |= {"choices" if isinstance(values, list) else "metavar": values} if values else {}
    return field(default=default, metadata={"group": group, "help": text, **more})


_output, _reading, _axis, _model, _wavelets = (
    partial(_option, group)
    for group in ("what to write", "reading", "the axis", "the model", "wavelets (each picks them)")
)


@dataclass(frozen=True)
class Options:
    """Each field is a flag, a config key and a keyword. None leaves the choice to the program."""

    columns: tuple[str, ...] = _reading("COLUMN", "s and y, or y: names, or numbers from 1", ())
    sigma: str | None = _reading("COLUMN", "the standard deviations of y")
    decimal: str | None = _reading(["point", "comma"], "the decimal mark")
    rows: str | None = _reading("FIRST:LAST", "only these lines of the file")
    block: str | None = _reading("BLOCK", "one of several: a number from 1, or a sheet's name")

    spacing: float | None = _axis("H", "step in s, for y alone (default: s ends at 1)")
    range: tuple[float, float] | None = _axis(("LOW", "HIGH"), "only these s, in the file's units")
    wavelength: str | None = _axis([*LIGHT], "s from this unit (default: nm) to THz", const="nm")

    shape: str | None = _model(["peak", "onset"], "a peak on a background, or a rise from an onset")
    onset: float | None = _model("S", "where y starts from zero")
    full: bool = _model("", "the data after the onset cover twice the support of f", False)
    background: str | None = _model(
        ["none", "constant", "straight", "step"], "fitted along with f; step is Shirley's"
    )
    sign: str | None = _model(
        ["positive", "any"], "of f; with any, f > 0 where its size first reaches half its peak"
    )
    response: Any = _model("FWHM|FILE", "the instrument's: a Gaussian or a file")  # noqa: RUF009
    noise: str | None = _model("LEVEL", "rms in y's units, a share like 1%% of y's rms, or counts")
    keep_rows: bool = _model("", "keep spikes, dropouts and saturated rows in the fit", False)
    basis: str | None = _model(["spline", "wavelet"], "default: splines, or wavelets at an onset")
    smoothing: float | None = _model("FACTOR", "for splines: multiply the chosen alpha by this")

    p: float | None = _wavelets("P", f"the penalty's exponent in [1, 2] (default: {USUAL_P})")
    method: str | None = _wavelets("", f"default: {OUR_METHOD}")
    wavelet: str | None = _wavelets("NAME", f"default: {USUAL_WAVELET}; for a smooth f, try sym6")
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
        try:
            return float(self.response) if isinstance(self.response, str | Real) else None
        except ValueError:
            return None

    @property
    def response_file(self) -> Path | None:
        is_file = isinstance(self.response, str | PathLike) and self.response_width is None
        return Path(self.response) if is_file else None

    def __post_init__(self) -> None:
        for option in fields(self):
            name, value = option.name, getattr(self, option.name)
            if isinstance(value, bool) and (alone := option.metadata.get("const")):
                object.__setattr__(self, name, value := alone if value else None)
            if (allowed := option.metadata.get("choices")) and value not in (None, *allowed):
                raise InputError(f"{name} is {value!r}; it must be {' or '.join(allowed)}")
        sizes = self.spacing, self.smoothing, self.response_width
        for name, value in zip(("spacing", "smoothing", "response"), sizes, strict=True):
            if value is not None and not 1e-100 <= value <= 1e100:
                raise InputError(f"{name} is {value}; it must be from 1e-100 to 1e100")
        if len(self.columns) > 2:
            raise InputError(f"columns is {list(self.columns)}; name s and y, or y alone")
        if self.onset is not None and not math.isfinite(self.onset):
            raise InputError(f"onset is {self.onset}; it must be finite")
        if self.range is not None and (np.shape(self.range) != (2,) or np.isnan(self.range).any()):
            raise InputError(f"range is {self.range}; it must be two numbers, the ends of s")
        if self.noise not in (None, COUNTS):
            noise_level(self.noise)
        try:
            check_penalty_exponent(USUAL_P if self.p is None else self.p)
            if self.wavelet not in (None, USUAL_WAVELET):
                Wavelet(2, str(self.wavelet))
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
