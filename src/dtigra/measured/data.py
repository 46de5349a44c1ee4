"""The rows to be fitted: checked, cropped, converted, and in rising order of s."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dtigra.arrays import Vector
from dtigra.measured.bad_rows import bad_rows
from dtigra.measured.decibels import decibel_unit
from dtigra.measured.options import (
    COUNTS,
    LIGHT,
    MAX_ROWS,
    MIN_ROWS,
    InputError,
    Options,
    noise_level,
)
from dtigra.measured.reading.columns import Measurement
from dtigra.measured.reading.layout import usual_step
from dtigra.measured.scatter import jumps
from dtigra.noise import rms

_MOST_DECIBELS = 500
_MOSTLY = 0.5  # of the rows
_MORE_THAN_ROUNDING = 0.5  # the scatter of whole numbers; rounding alone gives 0.29


class BadRow(NamedTuple):
    row: int  # in the file
    s: float
    y: float
    kind: str


@dataclass(frozen=True)
class Data:
    s: Vector
    y: Vector
    sigma: Vector | None  # the noise's deviations, if they are known
    noise_source: str
    s_name: str
    notes: list[str]
    stretch: float = 1.0  # of s against the file's axis, at the middle
    left_out: tuple[BadRow, ...] = ()

    def cropped(self, rows: slice) -> "Data":
        sigma = None if self.sigma is None else self.sigma[rows]
        return replace(self, s=self.s[rows], y=self.y[rows], sigma=sigma)

    def averaged(self, most: int) -> "Data":
        """With at most so many rows, each the mean of a group."""
        if (size := -(-self.y.size // most)) == 1:
            return self
        groups = np.arange(self.y.size - self.y.size % size).reshape(-1, size)
        sigma = None if self.sigma is None else np.linalg.norm(self.sigma[groups], axis=1) / size
        return replace(self, s=self.s[groups].mean(1), y=self.y[groups].mean(1), sigma=sigma)


def _axis(measurement: Measurement, options: Options, notes: list[str]) -> Vector:
    if measurement.s is not None:
        if options.spacing:
            raise InputError("the file has an axis, so --spacing does not apply")
        return measurement.s
    if options.wavelength:
        raise InputError("--wavelength needs a column of wavelengths, and there is only y")
    size, has_zero_row = measurement.y.size, bool(measurement.y[0] == 0)
    spacing = options.spacing or 1 / (size - has_zero_row)
    first = 0.0 if has_zero_row else spacing
    notes.append(f"With y alone, s is taken to run from {first:.6g} in steps of {spacing:.6g}.")
    return first + spacing * np.arange(size, dtype=np.float64)


def _advice_on_columns(y: Vector, columns: tuple[int, ...]) -> str:
    """For an s that is no axis."""
    steps = np.diff(y)
    if not ((steps > 0).all() or (steps < 0).all()):
        return "pick the columns with --columns, or the rows with --rows"
    if len(columns) < 2:
        return "y moves as an axis does, so s and y may be swapped"
    return f"y moves as an axis does, so try --columns {columns[1]} {columns[0]}"


def _check_monotone(s: Vector, rows: Vector, advice: str) -> None:
    steps = np.diff(s)
    if np.count_nonzero(steps) < MIN_ROWS - 1:
        raise InputError(f"row {rows[1]}: s hardly changes; {advice}")
    direction = np.sign(steps[steps != 0][:5]).sum()
    if (back := np.flatnonzero(steps * direction < 0)).size:
        k = np.flatnonzero(np.r_[1, steps[: back[0]]])[-1]  # where the first scan ends
        if k + 1 >= MIN_ROWS and usual_step(s[: k + 1].tolist()):
            scan = f"--rows {rows[0]}:{rows[k]}"
            advice = f"if the file holds several scans, pick one, as with {scan}"
        fault = f"s turns back after row {rows[k]}, where it is {s[k]:.10g}"
        raise InputError(f"row {rows[k + 1]}: {fault}; {advice}")


def _are_sparse_counts(y: Vector) -> bool:
    """Whole numbers, most of them 0, that scatter. A fit would take the zeros for free of noise."""
    if y.min() < 0 or (y % 1).any():
        return False
    if not _MOSTLY < np.mean(y == 0) < 1:
        return False
    return bool(np.median(jumps(y)[y > 0]) > _MORE_THAN_ROUNDING)


def _deviations(
    y: Vector, sigma: Vector | None, rows: Vector, noise: str | None
) -> tuple[Vector | None, str]:
    if noise == COUNTS or (noise is None and sigma is None and _are_sparse_counts(y)):
        if y.min() < 0:
            raise InputError(f"row {rows[y.argmin()]}: y is {y.min():.4g}, which is no count")
        # From the neighbours too, or a low count would get too much weight.
        mean = np.convolve(np.pad(y, 2, "edge"), np.ones(5) / 5, "valid")
        return np.sqrt(mean.clip(min=0.5)), "from counting statistics"
    if noise is not None:
        level, is_relative = noise_level(noise)
        return np.full(y.size, level * (rms(y) if is_relative else 1)), "as given"
    if sigma is not None and not (sigma > 0).all():
        raise InputError(f"row {rows[sigma.argmin()]}: sigma is {sigma.min():g}, not above 0")
    return sigma, "" if sigma is None else "from the given standard deviations"


def prepare(measurement: Measurement, options: Options) -> Data:
    notes, y, sigma = list(measurement.notes), measurement.y, measurement.sigma
    s, s_name, stretch = _axis(measurement, options, notes), measurement.s_name, 1.0
    kept = ~np.isnan(s + y + (0 if sigma is None else sigma))
    if not kept.all():
        notes.append(f"Rows with a missing value were skipped: {np.sum(~kept)} of {kept.size}.")
    if options.range is not None:
        low, high = sorted(options.range)
        kept &= (low <= s) & (s <= high)
        if kept.sum() < MIN_ROWS:
            raise InputError(
                f"{kept.sum()} rows lie in the range {low:g} to {high:g}, and {MIN_ROWS} are "
                f"needed; s runs from {np.nanmin(s):g} to {np.nanmax(s):g}"
            )
    s, y, rows = s[kept], y[kept], np.array(measurement.rows)[kept]
    sigma = None if sigma is None else sigma[kept]
    if not MIN_ROWS <= y.size <= MAX_ROWS:
        raise InputError(f"{y.size} rows of data; there must be {MIN_ROWS} to {MAX_ROWS}")
    _check_monotone(s, rows, _advice_on_columns(y, measurement.columns))
    steps = np.abs(np.diff(s))
    around = np.maximum(np.r_[steps[1], steps[:-1]], np.median(steps))
    if gaps := int(np.sum(steps > 1.7 * around)):
        notes.append(f"Gaps in the axis were skipped: {gaps}.")
    kinds = np.full(y.size, "") if options.keep_rows else bad_rows(s, y, sigma)
    if (good := kinds == "").sum() < MIN_ROWS:
        raise InputError(f"all but {good.sum()} rows look spoilt; --keep-rows uses them even so")
    sigma = None if sigma is None else sigma[good]
    sigma, source = _deviations(y[good], sigma, rows[good], options.noise)
    gain = np.ones(y.size)  # of a small change of y, in the conversions
    if unit := decibel_unit(measurement.y_name, options.decibels, notes):
        if np.abs(y[good]).max() > _MOST_DECIBELS:
            raise InputError(f"y is too large to be in {unit}; if it is not, say --decibels no")
        y = 10 ** (y.clip(-_MOST_DECIBELS, _MOST_DECIBELS) / 10)
        gain = y * np.log(10) / 10
        notes.append(f"y is in {unit}, so it became the power 10^(y/10) [--decibels].")
    if options.wavelength:
        if s.min() <= 0:
            raise InputError(f"row {rows[s.argmin()]}: {s.min():g} is no wavelength")
        middle = float(np.median(s))
        density, stretch = (s / middle) ** 2, -LIGHT[options.wavelength] / middle**2
        s, s_name = LIGHT[options.wavelength] / s, "frequency, THz"
        y, gain = density * y, density * gain
        notes.append(f"Wavelengths became frequencies, and y was multiplied by (λ/{middle:.6g})².")
    left_out = tuple(map(BadRow, rows[~good], s[~good], y[~good], kinds[~good].tolist()))
    order = np.arange(good.sum())[:: 1 if s[-1] > s[0] else -1]
    sigma = None if sigma is None else (gain[good] * sigma)[order]
    return Data(s[good][order], y[good][order], sigma, source, s_name, notes, stretch, left_out)
