"""Which shapes are worth a fit. Where there are several, their evidence decides."""

from typing import NamedTuple

import numpy as np

from dtigra.measured.axis import starts_at_zero, starts_from_zero
from dtigra.measured.data import Data
from dtigra.measured.options import Options
from dtigra.measured.outline import near_rows
from dtigra.noise import estimate_noise

_ROUGH_ROWS = 200  # to which the data are averaged
_SIGNIFICANT = 5  # a bell's norm, in units of the noise
_LINGERING = 0.05  # of y's height: its mean in a sixteenth of the rows
# The share that a bell must explain:
_SURELY_A_BELL = 0.3  # to rule out an onset, if it is whole and y does not start from zero
_MAY_BE_A_BELL = 0.6  # to be fitted beside an onset, if y starts from zero
_MAY_BE_A_BELL_AT_ZERO = 0.9  # likewise, if the axis starts at zero too, as in the paper
_MAY_BE_A_BELL_BETWEEN_ZEROS = 0.5  # likewise, if y also lingers at zero at both ends


class _Bell(NamedTuple):
    is_dip: bool
    share: float  # that it explains of what the background and the noise leave
    begins: bool  # within the axis
    ends: bool


def _bell(data: Data) -> _Bell:
    """Least squares for a bell on a line and a step, over a grid of centres and widths."""
    s = (data.s - data.s[0]) / np.ptp(data.s)
    grid = [(c, w) for w in np.geomspace(0.008, 0.6, 16) for c in np.arange(0, 1 + w / 8, w / 3)]
    centres, widths = np.transpose(grid)
    u, line = (s[:, None] - centres) / widths, np.linalg.qr(np.c_[s**0, s])[0]
    y, bells, steps = (
        v - line @ (line.T @ v) for v in (data.y, np.exp2(-4 * (u**2).clip(max=9)), np.tanh(2 * u))
    )
    steps /= np.linalg.norm(steps, axis=0).clip(min=1e-3)
    bells -= steps * np.sum(steps * bells, axis=0)
    gains, by_step = y @ bells / np.linalg.norm(bells, axis=0).clip(min=1e-3), y @ steps
    k, noise = np.argmax(gains**2 + by_step**2), max(estimate_noise(y), 1e-4 * np.ptp(data.y))
    rest = max(gains[k] ** 2, y @ y - by_step[k] ** 2 - y.size * noise**2)
    share = gains[k] ** 2 / rest if abs(gains[k]) > _SIGNIFICANT * noise > 0 else 0
    return _Bell(gains[k] <= 0, share, centres[k] > widths[k], centres[k] < 1 - widths[k])


def _asks_for_an_onset(options: Options, from_zero: bool) -> bool:
    if options.shape:
        return options.shape == "onset"
    if options.onset is not None:
        return True
    return from_zero and (options.asks_for_wavelets or options.full)


def _may_be_a_bell_from_zero(bell: _Bell, data: Data, noise: float) -> bool:
    """A start from zero speaks for an onset, unless y lingers there or has a clear bell."""
    ends = data.averaged(16).y[[0, -1]]
    lingers, returns = np.abs(ends) < _LINGERING * np.ptp(data.y) + noise
    if not starts_at_zero(data.s):
        return bool(lingers) or (bell.begins and bell.share > _MAY_BE_A_BELL)
    is_between_zeros = lingers and returns and not bell.is_dip
    least = _MAY_BE_A_BELL_BETWEEN_ZEROS if is_between_zeros else _MAY_BE_A_BELL_AT_ZERO
    return bell.begins and bell.share > least


def candidates(data: Data, options: Options) -> list[str]:
    """The likeliest first."""
    from_zero = starts_from_zero(data.y, noise := estimate_noise(data.y))
    if _asks_for_an_onset(options, from_zero):
        return ["onset"]
    bell = _bell(data.cropped(near_rows(data.s, data.y)).averaged(_ROUGH_ROWS))
    bells = ["dip", "peak"] if bell.is_dip and bell.share and bell.begins else ["peak"]
    if options.shape == "peak":
        return bells
    if from_zero:
        return [*bells, "onset"] if _may_be_a_bell_from_zero(bell, data, noise) else ["onset"]
    if bell.begins and bell.ends and bell.share > _SURELY_A_BELL:
        return bells
    return [*bells, "onset"] if bell.share else ["onset"]
