"""Which shapes are worth a fit. Where there are several, their evidence decides."""

import numpy as np

from dtigra.measured.axis import starts_at_zero, starts_from_zero
from dtigra.measured.data import Data
from dtigra.measured.options import Options
from dtigra.noise import estimate_noise


def _bell(data: Data) -> tuple[str, float, bool, bool]:
    """Least squares for a bell on a line and a step, over a grid of centres and widths.

    Returns "peak" or "dip", the share that it explains of what the background and the noise leave,
    and whether its left and its right foot lie within the axis.
    """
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
    share = gains[k] ** 2 / rest if abs(gains[k]) > 5 * noise > 0 else 0
    kind = "peak" if gains[k] > 0 else "dip"
    return kind, share, centres[k] > widths[k], centres[k] < 1 - widths[k]


def candidates(data: Data, options: Options) -> list[str]:
    """The likeliest first."""
    from_zero = starts_from_zero(data.y, noise := estimate_noise(data.y))
    implies_onset = options.onset is not None or (
        from_zero and (options.asks_for_wavelets or options.full)
    )
    if options.shape == "onset" or (implies_onset and not options.shape):
        return ["onset"]
    bell, share, begins, ends = _bell(data.averaged(200))
    bumps = ["dip", "peak"] if bell == "dip" and share and begins else ["peak"]
    if options.shape == "peak" or (begins and ends and share > 0.3 and not from_zero):
        return bumps
    if not from_zero:
        return [*bumps, "onset"] if share else ["onset"]
    # A start from zero speaks for an onset, unless y lingers there or has the clear form of a peak.
    first, last = np.abs(data.averaged(16).y[[0, -1]]) < 0.05 * np.ptp(data.y) + noise
    if starts_at_zero(data.s):  # as in the paper
        is_open = begins and share > (0.5 if first and last and bell == "peak" else 0.9)
    else:
        is_open = first or (begins and share > 0.6)
    return [*bumps, "onset"] if is_open else ["onset"]
