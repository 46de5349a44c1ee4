"""How near `deautoconvolve` comes to known answers, with no options.

    envs/run python benchmarks/measured.py FOLDER       # each NAME.csv, against NAME.reference.csv
    envs/run python benchmarks/measured.py --made-up 210  # the error, and the band's coverage
    envs/run python benchmarks/measured.py --spoilt 140   # how often a wrong f passes
    envs/run python benchmarks/measured.py --rows 2000    # how often good rows are left out

Seed 0 of the made-up spectra served to choose the constants, so the default is another.
"""

import argparse
import os
import time
from collections.abc import Callable
from functools import partial
from multiprocessing import Pool
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small

import numpy as np
from spectra import SPOILT, spectrum, spoilt

from dtigra.measured import deautoconvolve, read
from dtigra.measured.bad_rows import bad_rows
from dtigra.measured.band import FEATURES, features

CLEARLY_WRONG = 0.3  # relative l2 error, with no shift and no scale


def error(t: np.ndarray, f: np.ndarray, places: np.ndarray, reference: np.ndarray) -> float:
    """The relative l2 distance on t, after the best scale and a shift of up to a tenth of t."""
    order, errors = np.argsort(places), []
    for shift in np.linspace(-0.1, 0.1, 801) * np.ptp(t):
        g = np.interp(t + shift, places[order], reference[order], 0, 0)
        errors.append(np.linalg.norm(f * (f @ g) / (f @ f) - g) / np.linalg.norm(g))
    return float(min(errors))


def folder(path: Path) -> None:
    print("| File | Rows | Background | Error | Width | Seconds | Verdict |\n" + "|---" * 7 + "|")
    for file in sorted(set(path.glob("*.csv")) - set(path.glob("*.reference.csv"))):
        data, started, distance = read(file), time.perf_counter(), "–"
        run = deautoconvolve(data.s, data.y, sigma=data.sigma)
        seconds = time.perf_counter() - started
        if (known := file.with_suffix(".reference.csv")).exists():
            distance = f"{error(run.t.values, run.f.values, (r := read(known)).s, r.y):.3f}"
        width = f"{run.width:.3g} ± {run.width_high - run.width:.2g}"
        row = file.stem, data.y.size, run.background_kind, distance, width, f"{seconds:.1f}"
        print("|", " | ".join(map(str, [*row, run.verdict])), "|")


def trial(number: int, seed: int) -> dict:
    case = spectrum(number, seed)
    run = deautoconvolve(case.s, case.y)
    truth, f = np.interp(run.t, case.t, case.f), run.f.values
    high, (low_edge, high_edge) = truth > 0.1 * truth.max(), (run.f_low.values, run.f_high.values)
    true = dict(zip(FEATURES, features(run.t.values, truth), strict=True))
    reach = np.where(truth > f, high_edge - f, f - low_edge)[high].clip(min=1e-300)
    return {
        "groups": ("all", case.shape, case.noise),
        "error": np.linalg.norm(f - truth) / np.linalg.norm(truth),
        "coverage": np.mean(((low_edge <= truth) & (truth <= high_edge))[high]),
        "narrower": np.mean(np.abs(truth - f)[high] <= 0.75 * reach),
        "half-width": np.mean((high_edge - low_edge)[high]) / 2 / truth.max(),
        **{k: bool(run[f"{k}_low"] <= v <= run[f"{k}_high"]) for k, v in true.items()},
        "a peak": run.attrs["shape"] == "peak",
        "background": run.background_kind == case.background,
        "converged": run.status == "converged",
        "α warning": "depends much" in run.verdict,
    }


def made_up(count: int, seed: int, mapped: Callable) -> None:
    rows = mapped(partial(trial, seed=seed), range(count))
    names = list(rows[0])[1:]
    print("Errors and half-widths are medians. `narrower` is the coverage of 3/4 of the band.\n")
    print("| Cases |", " | ".join(names), "|\n" + "|---" * (1 + len(names)) + "|")
    for group in dict.fromkeys(row["groups"][k] for k in range(3) for row in rows):
        part = [row for row in rows if group in row["groups"]]
        middle = {"error": np.median, "half-width": np.median}
        values = (middle.get(name, np.mean)([row[name] for row in part]) for name in names)
        print(f"| {group} |", " | ".join(f"{value:.3f}" for value in values), "|")


def spoilt_trial(number: int, seed: int) -> dict:
    """Shapes and kinds of damage both number seven, so the spectrum is drawn at random."""
    kind, r = SPOILT[number % len(SPOILT)], np.random.default_rng([seed, number, 1])
    case, _ = spoilt(kind, spectrum(int(r.integers(10**6)), seed), r)
    try:
        run = deautoconvolve(case.s, case.y)
    except ValueError as refusal:
        return {"kind": kind, "passes": False, "error": np.inf, "verdict": str(refusal)}
    miss = np.linalg.norm(np.interp(case.t, run.t, run.f, 0, 0) - case.f) / np.linalg.norm(case.f)
    passes, miss = run.status == "converged", np.inf if kind == "dip" else miss
    return {"kind": kind, "passes": passes, "error": miss, "verdict": run.verdict}


def spoilt_runs(count: int, seed: int, mapped: Callable) -> None:
    rows = mapped(partial(spoilt_trial, seed=seed), range(count))
    print("| Damage | Runs | Exit 0 | Exit 0 and clearly wrong | Median error at exit 0 |")
    print("|---" * 5 + "|")
    for kind in (*SPOILT, "all"):
        part = [row for row in rows if kind in (row["kind"], "all")]
        errors = np.array([row["error"] for row in part if row["passes"]])
        median = f"{np.median(errors):.3f}" if errors.size else "–"
        print(
            f"| {kind} | {len(part)} | {errors.size} | {sum(errors > CLEARLY_WRONG)} | {median} |"
        )


def left_out(count: int, seed: int) -> None:
    """This needs no fit. A narrow line is a Gaussian of 10 to 1000 times the noise."""
    r, cases = np.random.default_rng(seed), [spectrum(k, seed) for k in range(count)]
    groups = {"clean": [(case.s, case.y, np.zeros(case.s.size, bool)) for case in cases]}
    for kind in SPOILT[:4]:
        damaged = (spoilt(kind, case, r) for case in cases)
        groups[kind] = [(case.s, case.y, is_bad) for case, is_bad in damaged]
    s = np.arange(120.0)
    for width in (1.5, 2, 2.5, 3, 5):
        lines = (0.5 ** (2 * (s - r.uniform(50, 70)) / width) ** 2 for _ in range(count))
        ys = (10 ** r.uniform(1, 3) * line + r.standard_normal(s.size) for line in lines)
        groups[f"a line {width} rows wide"] = [(s, y, np.zeros(s.size, bool)) for y in ys]
    print(
        "| Spectra | Lose a good row | Good rows left out | Bad rows found |\n" + "|---" * 4 + "|"
    )
    for name, group in groups.items():
        pairs = [(bad_rows(s, y, None) != "", is_bad) for s, y, is_bad in group]
        losing = np.mean([(found & ~is_bad).any() for found, is_bad in pairs])
        found, is_bad = map(np.concatenate, zip(*pairs, strict=True))
        hits = f"{found[is_bad].mean():.1%}" if is_bad.any() else "–"
        print(f"| {name} | {losing:.1%} | {found[~is_bad].sum()} of {np.sum(~is_bad)} | {hits} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("folder", type=Path, nargs="?")
    for flag in ("--made-up", "--spoilt", "--rows"):
        given.add_argument(flag, type=int, metavar="COUNT")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    if arguments.folder:
        folder(arguments.folder)
    elif arguments.rows:
        left_out(arguments.rows, arguments.seed)
    else:
        with Pool(arguments.processes) as pool:
            measure = made_up if arguments.made_up else spoilt_runs
            count = arguments.made_up or arguments.spoilt
            measure(count, arguments.seed, partial(pool.map, chunksize=1))
