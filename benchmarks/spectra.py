"""Made-up self-convolutions that look like measurements: many shapes, backgrounds and noises."""

from typing import NamedTuple

import numpy as np
from scipy.signal import fftconvolve, lfilter
from scipy.special import expit


def bell(u, centre=0.0, width=1.0):
    return np.exp(-4 * np.log(2) * ((u - centre) / width) ** 2)


# Each has a width of about 1 in u.
SHAPES = {
    "gaussian": lambda u, r: bell(u),
    "lorentzian": lambda u, r: 1 / (1 + 4 * u**2) * bell(u, 0, r.uniform(5, 12)),
    "skewed": lambda u, r: expit((u + 0.4) / r.uniform(0.04, 0.15)) * np.exp(-np.abs(u + 0.4) * 2),
    "doublet": lambda u, r: (
        bell(u, -0.3, r.uniform(0.25, 0.5))
        + r.uniform(0.3, 1) * bell(u, 0.35, r.uniform(0.25, 0.5))
    ),
    "plateau": lambda u, r: (
        expit((0.55 - np.abs(u)) / r.uniform(0.01, 0.06))
        * (1 + r.uniform(-0.5, 0.5) * u + r.uniform(0, 1) * bell(np.abs(u), 0.47, 0.14))
    ),
    "band": lambda u, r: np.sqrt((1 - (u / 0.65) ** 2).clip(0)) * (1 + r.uniform(-1, 1) * u),
    "lines": lambda u, r: sum(
        r.uniform(0.3, 1) * bell(u, r.uniform(-0.55, 0.55), r.uniform(0.15, 0.5)) for _ in range(4)
    ),
}
NOISES = ("white", "counts", "proportional", "smoothed", "drift")
BACKGROUNDS = ("none", "constant", "straight", "step")


class Spectrum(NamedTuple):
    s: np.ndarray
    y: np.ndarray
    t: np.ndarray
    f: np.ndarray
    shape: str
    noise: str
    background: str


def _noise(kind: str, level: np.ndarray, r: np.random.Generator) -> np.ndarray:
    """Of size about 1 at the peak. `level` is the data over their maximum."""
    white = r.standard_normal(level.size + 200)
    if kind == "smoothed":
        kernel = bell(np.arange(-6, 7), 0, r.uniform(1, 3))
        white = np.convolve(white, kernel / np.linalg.norm(kernel), "same")
    if kind == "drift":
        memory = 1 - 1 / r.uniform(3, 30)
        drift = lfilter([np.sqrt(1 - memory**2)], [1, -memory], r.standard_normal(white.size))
        white = drift + r.uniform(0.1, 0.7) * white
    size = {"counts": np.sqrt(level + 0.002), "proportional": level + 0.02}.get(kind, 1)
    return size * white[200:]


def measured(
    s: np.ndarray, v: np.ndarray, g: np.ndarray, noise: str, background: str, r: np.random.Generator
) -> np.ndarray:
    """The signal g(v) at s, on a background and with noise of 0.2 to 5% of its height."""
    height, slope = g.max() * r.uniform(0.1, 2), g.max() * 10 ** r.uniform(-1.5, 0.3)
    y = np.interp(s, v, g) + (background != "none") * height
    if background in ("straight", "step"):
        step = np.interp(s, v, np.cumsum(g) / g.sum())
        rise = step if background == "step" else (s - s[0]) / np.ptp(s)
        y += slope * (rise if r.random() < 0.5 else 1 - rise)
    else:
        r.random()  # so that the noise is the same on every background
    return y + g.max() * 10 ** r.uniform(-2.7, -1.3) * _noise(noise, y.clip(0) / y.max(), r)


def spectrum(number: int, seed: int) -> Spectrum:
    r = np.random.default_rng([seed, number])
    shape, noise = list(SHAPES)[number % len(SHAPES)], NOISES[number % len(NOISES)]
    background, rows = BACKGROUNDS[number % len(BACKGROUNDS)], int(np.exp(r.uniform(4.3, 6.5)))
    u = np.linspace(-16, 16, 16001)
    f = SHAPES[shape](u * r.choice([-1, 1]), r)
    v, g = np.linspace(-32, 32, 32001), fftconvolve(f, f) * 0.002
    shares = np.linspace(0, 1, rows)
    shares += r.uniform(-0.15, 0.15) * shares * (1 - shares)
    left, right = r.uniform(2, 3 + rows / 100) * r.uniform(0.8, 1.25, 2) + 2 * (
        shape == "lorentzian"
    )
    s = (left + right) * shares - left
    y = measured(s, v, g, noise, background, r)
    centre, width, unit = r.uniform(0, 500), 10 ** r.uniform(-1, 1), 10 ** r.uniform(-2, 3)
    t = centre + width * u
    return Spectrum(
        2 * centre + width * s, unit**2 * width * y, t, unit * f, shape, noise, background
    )


SPOILT = ("spikes", "dropout", "sentinel", "saturated", "cropped", "steep", "dip")


def spoilt(kind: str, case: Spectrum, r: np.random.Generator) -> tuple[Spectrum, np.ndarray]:
    """The case with one kind of damage, and which of its rows are bad."""
    s, y = case.s, case.y.copy()
    clean = np.interp(s, np.linspace(*2 * case.t[[0, -1]], 32001), fftconvolve(case.f, case.f))
    clean *= case.t[1] - case.t[0]
    height, high = clean.max(), np.flatnonzero(clean > clean.max() / 4)
    # Half of the damage falls on the peak.
    places = [r.choice(high) if r.random() < 0.5 else r.integers(s.size) for _ in range(3)]
    if kind == "spikes":
        for k in places[: r.integers(1, 4)]:
            hit = y[k : k + r.choice([1, 1, 1, 2, 2, 3])]
            hit += height * 10 ** r.uniform(-0.7, 1) * r.uniform(0.3, 1, hit.size)
    elif kind == "dropout":
        y[places[0] : places[0] + r.integers(1, 7)] = 0
    elif kind == "sentinel":
        y[places[: r.integers(1, 4)]] = r.choice([-9999, -1, 9.9e37])
    elif kind == "saturated":
        y = y.clip(max=y[clean.argmax()] - r.uniform(0.05, 0.5) * height)
    elif kind == "cropped":
        end = r.choice(high)
        kept = slice(end) if end > s.size - end else slice(end, None)
        return case._replace(s=s[kept], y=y[kept]), np.zeros(s[kept].size, bool)
    elif kind == "steep":
        y += height * r.uniform(0.5, 3) * (s - s[0]) / np.ptp(s) - y[0]
    elif kind == "dip":
        y = 2 * y.max() - y
    return case._replace(y=y), (y != case.y) & (kind not in ("steep", "dip"))
