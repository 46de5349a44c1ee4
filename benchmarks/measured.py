"""How near `deautoconvolve` comes to known answers, with no options.

    envs/run python benchmarks/measured.py FOLDER       # each NAME.csv, against NAME.reference.csv
    envs/run python benchmarks/measured.py --made-up 210  # the error, and the band's coverage
    envs/run python benchmarks/measured.py --spoilt 105   # how often a wrong f passes
    envs/run python benchmarks/measured.py --narrow 560   # the same for lines of 4 to 20 rows
    envs/run python benchmarks/measured.py --unfit 210    # and for data that no f gives
    envs/run python benchmarks/measured.py --rows 2000    # how often good rows are left out

Seed 0 served to choose the constants, so the default is another. For --unfit, seeds 1 to 3 did.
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
import xarray as xr
from lines import NARROW, NO_SELF_CONVOLUTION, narrow_line, no_self_convolution
from spectra import SPOILT, Spectrum, spectrum, spoilt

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
        width = f"{run.width:.3g} ({run.width_low:.3g} to {run.width_high:.3g})"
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


def outcome(case: Spectrum, *groups: str) -> dict:
    """Where the case has no f, any answer is infinitely wrong."""
    try:
        run = deautoconvolve(case.s, case.y)
    except ValueError:
        return {"groups": groups, "passes": False}
    found = {"groups": groups, "passes": run.status == "converged", "error": np.inf}
    return found | (_against_the_truth(run, case) if case.f.any() else {})


def _against_the_truth(run: xr.Dataset, case: Spectrum) -> dict:
    miss = np.linalg.norm(np.interp(case.t, run.t, run.f, 0, 0) - case.f) / np.linalg.norm(case.f)
    width = features(case.t, case.f)[1]
    return {"error": miss, "holds": bool(run.width_low <= width <= run.width_high)}


def spoilt_trial(number: int, seed: int) -> dict:
    """Shapes and kinds of damage both number seven, so the spectrum is drawn at random."""
    kind, r = SPOILT[number % len(SPOILT)], np.random.default_rng([seed, number, 1])
    case, _ = spoilt(kind, spectrum(int(r.integers(10**6)), seed), r)
    return outcome(case._replace(f=0 * case.f) if kind == "dip" else case, kind)


def _rows_wide(number: int, seed: int) -> float:
    return 4 * 5 ** np.random.default_rng([seed, number, 9]).random()


def narrow_trial(number: int, seed: int) -> dict:
    case = narrow_line(number, seed, list(NARROW), wide := _rows_wide(number, seed))
    width = "4 to 7 rows wide" if wide < 7 else "7 to 20 rows wide"
    return outcome(case, case.shape, width, *["over 1,000 rows"] * (case.s.size > 1000))


def unfit_trial(number: int, seed: int) -> dict:
    case = no_self_convolution(number, seed, list(NO_SELF_CONVOLUTION), _rows_wide(number, seed))
    return outcome(case, case.shape)


def verdicts(trial: Callable, count: int, seed: int, mapped: Callable) -> None:
    rows = mapped(partial(trial, seed=seed), range(count))
    print("The last three columns are of the runs that exit with 0.\n")
    print("| Cases | Runs | Exit 0 | Clearly wrong | Median error | Width's interval holds |")
    print("|---" * 6 + "|")
    groups = [group for k in range(3) for row in rows for group in row["groups"][k : k + 1]]
    for group in (*dict.fromkeys(groups), "all"):
        part = [row for row in rows if group in (*row["groups"], "all")]
        passed = [row for row in part if row["passes"]]
        wrong = sum(row["error"] > CLEARLY_WRONG for row in passed)
        median = holds = "–"
        if known := [row for row in passed if "holds" in row]:
            median = f"{np.median([row['error'] for row in known]):.3f}"
            holds = f"{np.mean([row['holds'] for row in known]):.0%}"
        print(f"| {group} | {len(part)} | {len(passed)} | {wrong} | {median} | {holds} |")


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
    measures = {
        "made-up": made_up,
        "spoilt": partial(verdicts, spoilt_trial),
        "narrow": partial(verdicts, narrow_trial),
        "unfit": partial(verdicts, unfit_trial),
    }
    for flag in (*measures, "rows"):
        given.add_argument(f"--{flag}", dest=flag, type=int, metavar="COUNT")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int)
    arguments = parser.parse_args()
    if arguments.folder:
        folder(arguments.folder)
    if arguments.rows:
        left_out(arguments.rows, arguments.seed)
    for flag, measure in measures.items():
        if count := vars(arguments)[flag]:
            with Pool(arguments.processes) as pool:
                measure(count, arguments.seed, partial(pool.map, chunksize=1))
