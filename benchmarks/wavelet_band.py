"""How often the band around a wavelet answer holds the true f, on data that rise from an onset.

envs/run python benchmarks/wavelet_band.py --count 40
"""

import argparse

import numpy as np

from dtigra.measured import deautoconvolve

SHAPES = {
    "decay": lambda t, r: np.exp(-r.uniform(0.5, 4) * t),
    "bump": lambda t, r: 1 + r.uniform(0.5, 2) * np.exp(-(((t - r.uniform(0.2, 0.8)) / 0.1) ** 2)),
    "wave": lambda t, r: 0.3 + np.cos(r.uniform(4, 12) * t),
    "steps": lambda t, r: r.uniform(0.5, 2, 4)[np.searchsorted(np.sort(r.random(3)), t)],
}


def trial(number: int, seed: int) -> tuple[float, float, float, bool]:
    r = np.random.default_rng([seed, number])
    rows, shape = int(r.integers(60, 200)), list(SHAPES.values())[number % len(SHAPES)]
    f = shape((np.arange(16 * rows) + 0.5) / (16 * rows), r)
    y = np.convolve(f, f)[15 : f.size : 16] / f.size
    y += np.abs(y).max() * 10 ** r.uniform(-2.7, -1.7) * r.standard_normal(rows)
    run = deautoconvolve(np.arange(1, rows + 1) / rows, y, onset=0, wavelet="haar")
    truth = f.reshape(rows, 16).mean(axis=1)
    low, high = run.f_low.values, run.f_high.values
    return (
        np.linalg.norm(run.f.values - truth) / np.linalg.norm(truth),
        np.mean((low <= truth) & (truth <= high)),
        np.mean(high - low) / 2 / np.abs(truth).max(),
        bool(run.area_low <= truth.mean() <= run.area_high),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    table = np.array([trial(number, arguments.seed) for number in range(arguments.count)])
    groups = {"all": table} | {name: table[k :: len(SHAPES)] for k, name in enumerate(SHAPES)}
    print(
        "| Shape | Median error | Coverage | Median half-width | Area held |\n" + "|---" * 5 + "|"
    )
    for name, part in groups.items():
        (error, _, half, _), (_, held, _, area) = np.median(part, axis=0), part.mean(axis=0)
        print(f"| {name} | {error:.3f} | {held:.0%} | {half:.1%} | {area:.0%} |")
