"""Made-up lines that are few rows wide, and lines that are no self-convolution of an f ≥ 0."""

import numpy as np
from scipy.signal import fftconvolve
from scipy.special import expit, voigt_profile
from spectra import BACKGROUNDS, NOISES, Spectrum, bell, measured

from dtigra.measured.band import features

STEP = 0.01
U = STEP * np.arange(-20_000, 20_001)  # far enough for a Lorentzian's tails
V = STEP * np.arange(-40_000, 40_001)  # the axis of f * f
TEETH = np.arange(-1.5, 2)


def _lorentzian(u, power=1.0):
    return (1 + 4 * u**2) ** -power


# Each is an f. The constants of the fit were chosen on the first three.
NARROW = {
    "Gaussian": lambda u, r: bell(u),
    "Lorentzian": lambda u, r: _lorentzian(u),
    "exponential tail": lambda u, r: expit(u / r.uniform(0.1, 0.25)) * np.exp(-np.abs(u)),
    "Voigt": lambda u, r: voigt_profile(u, 0.3, r.uniform(0.05, 0.5)),
    "hyperbolic secant": lambda u, r: 1 / np.cosh(2.6 * u),
    "one long tail": lambda u, r: np.where(u < 0, bell(u), _lorentzian(u, r.uniform(0.9, 2))),
    "on a pedestal": lambda u, r: bell(u) + r.uniform(0.05, 0.2) * bell(u, 0, r.uniform(3, 6)),
}
# Each is a y. The constants of the verdict were chosen on the first eight.
NO_SELF_CONVOLUTION = {
    "two lines": lambda v, r: bell(v) + r.uniform(0.8, 1) * bell(v, r.uniform(2.5, 6)),
    "split line": lambda v, r: bell(v) + r.uniform(0.9, 1.2) * bell(v, r.uniform(1.5, 2), 0.8),
    "box": lambda v, r: expit((2 - np.abs(v)) / 0.05),
    "three equal lines": lambda v, r: sum(bell(v, k) for k in r.uniform(2, 4) * np.arange(-1, 2)),
    "hollow top": lambda v, r: bell(v, 0, 3) * (1 - r.uniform(0.7, 1) * bell(v)),
    "line and trough": lambda v, r: bell(v) - r.uniform(0.4, 0.7) * bell(v, 1.5),
    "line and hump": lambda v, r: bell(v) + r.uniform(0.4, 0.7) * bell(v, r.uniform(5, 8), 3),
    "comb": lambda v, r: sum(r.uniform(0.7, 1) * bell(v, k) for k in r.uniform(2, 3) * TEETH),
    "two Lorentzians": lambda v, r: (
        _lorentzian(v) + r.uniform(0.8, 1) * _lorentzian((v - r.uniform(4, 8)) / r.uniform(1, 2))
    ),
    "horned band": lambda v, r: expit((3 - np.abs(v)) / 0.2) * (r.uniform(0.2, 0.6) + (v / 3) ** 2),
    "two bands": lambda v, r: expit((1.5 - np.abs(np.abs(v) - r.uniform(2.5, 4))) / 0.15),
    "ringing line": lambda v, r: np.sinc(v * r.uniform(1, 1.2)) * bell(v, 0, 10),
    "strong satellites": lambda v, r: bell(v) + r.uniform(0.6, 0.9) * bell(np.abs(v), 4),
    "slope of a line": lambda v, r: (v + r.uniform(0, 0.3)) * bell(v, 0, 2),
}


def _rows(r: np.random.Generator, step: float, least: float) -> np.ndarray:
    """An even axis of up to 4,000 rows that reaches at least `least` to either side of 0."""
    fewest = max(80, 2 * least / step + 20)
    count = int(fewest * (4000 / fewest) ** r.random() ** 2)
    spare = (count - 1) * step - 2 * least
    return step * np.arange(count) - least - r.uniform(0.2, 0.8) * spare


def _kinds(number: int, shapes: list[str], r: np.random.Generator) -> tuple[str, str, str]:
    return shapes[number % len(shapes)], NOISES[number % len(NOISES)], str(r.choice(BACKGROUNDS))


def narrow_line(number: int, seed: int, shapes: list[str], rows_wide: float) -> Spectrum:
    """`rows_wide` is the full width of f * f at half its height."""
    r = np.random.default_rng([seed, number, 2])
    shape, noise, background = _kinds(number, shapes, r)
    f = NARROW[shape](U * r.choice([-1, 1]), r)
    g = STEP * fftconvolve(f, f)
    width = features(V, g)[1]
    s = _rows(r, width / rows_wide, 5 * width)
    return Spectrum(s, measured(s, V, g, noise, background, r), U, f, shape, noise, background)


def no_self_convolution(number: int, seed: int, shapes: list[str], rows_wide: float) -> Spectrum:
    """`rows_wide` is the width of the narrowest part. There is no f, so it is given as 0."""
    r = np.random.default_rng([seed, number, 3])
    shape, noise, background = _kinds(number, shapes, r)
    g = NO_SELF_CONVOLUTION[shape](V * r.choice([-1, 1]), r)
    s = _rows(r, 1 / rows_wide, 14)
    return Spectrum(s, measured(s, V, g, noise, background, r), U, 0 * U, shape, noise, background)
