"""`solve` and `dtigra solve` of another release beside this one's, on kinds that are new to both.

    envs/run python benchmarks/releases.py OTHER/src   # the folder src of that release's clone

Each release runs in a process of its own, at the same time, on the same libraries.
"""

import argparse
import contextlib
import io
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small

import numpy as np
from unrehearsed import measured, posed

import dtigra
from dtigra import cli

OURS = Path(__file__).resolve().parent.parent / "src"
BUDGET = 20_000  # evaluations
CHANGED = 1.5  # the factor between two errors that counts as a difference,
NEGLIGIBLE = 0.01  # unless they are this near


def by_solve(number: int, seed: int) -> dict:
    kind, variant, problem, start, alpha, truth = posed(number, seed)
    started = time.process_time()
    result = dtigra.solve(problem, start, alpha=alpha, max_evaluations=BUDGET)
    return {
        "kind": kind,
        "variant": variant,
        "passes": result.status == "converged",
        "error": np.linalg.norm(result.x - truth) / np.linalg.norm(truth),
        "evaluations": result.evaluations,
        "seconds": time.process_time() - started,
    }


def by_command(number: int, seed: int) -> dict:
    kind, variant, s, y, t, f = measured(number, seed)
    with tempfile.TemporaryDirectory() as folder:
        data, answer, error = Path(folder, "y.csv"), Path(folder, "f.csv"), np.inf
        np.savetxt(data, np.c_[s, y], delimiter=",")
        started = time.process_time()
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            code = cli.main(["solve", str(data), "-o", str(answer)])
        seconds = time.process_time() - started
        if answer.exists():
            places, found = np.loadtxt(answer, delimiter=",", skiprows=1).T
            truth = np.interp(places, t, f, 0, 0)
            error = np.linalg.norm(found - truth) / np.linalg.norm(truth)
    passes = code == 0
    return {"kind": kind, "variant": variant, "passes": passes, "error": error, "seconds": seconds}


TRIALS = {"solve": by_solve, "command": by_command}


def runs_of_both(other: Path, part: str, count: int, seed: int) -> list[tuple[dict, dict]]:
    words = [sys.executable, __file__, other, f"--{part}={count}", f"--seed={seed}", "--only", part]
    processes = [
        subprocess.Popen(words, env=os.environ | {"PYTHONPATH": str(src)}, stdout=subprocess.PIPE)
        for src in (other, OURS)
    ]
    return list(zip(*(json.loads(each.communicate()[0]) for each in processes), strict=True))


def _is_worse(run: dict, other: dict) -> bool:
    return run["error"] > max(CHANGED * other["error"], other["error"] + NEGLIGIBLE)


def report(pairs: list[tuple[dict, dict]]) -> None:
    measures = [name for name in ("error", "evaluations", "seconds") if name in pairs[0][0]]
    columns = ["Runs", "Pass: other, this", "Much better", "Much worse", *map(str.title, measures)]
    print("| Kind |", " | ".join(columns), "|\n" + "|---" * (1 + len(columns)) + "|")
    groups = dict.fromkeys(theirs[key] for key in ("kind", "variant") for theirs, _ in pairs)
    for group in (*groups, "all"):
        part = [pair for pair in pairs if group in (pair[0]["kind"], pair[0]["variant"], "all")]
        passes = ", ".join(
            str(sum(run["passes"] for run in runs)) for runs in zip(*part, strict=True)
        )
        better = sum(_is_worse(theirs, ours) for theirs, ours in part)
        worse = sum(_is_worse(ours, theirs) for theirs, ours in part)
        ratios = (np.nanmedian([ours[k] / theirs[k] for theirs, ours in part]) for k in measures)
        cells = group, len(part), passes, better, worse, *(f"{ratio:.2f}" for ratio in ratios)
        print("|", " | ".join(map(str, cells)), "|")
    print("\nThe last columns are medians of this release's figure over the other's. Worse runs:")
    for number, (theirs, ours) in enumerate(pairs):
        is_dearer = ours.get("evaluations", 0) > 3 * theirs.get("evaluations", 0)
        if _is_worse(ours, theirs) or ours["passes"] < theirs["passes"] or is_dearer:
            changes = (f"{k} {theirs[k]:.4g} to {ours[k]:.4g}" for k in ("passes", *measures))
            print(f"- {number}, {ours['kind']}, {ours['variant']}:", ", ".join(changes))
    print()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--solve", type=int, default=330, metavar="COUNT")
    parser.add_argument("--command", type=int, default=144, metavar="COUNT")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", choices=TRIALS, help=argparse.SUPPRESS)  # one release's process
    given = parser.parse_args()
    if not (given.other / "dtigra").is_dir():
        parser.error(f"{given.other} holds no package dtigra")
    if given.only:
        numbers = range(vars(given)[given.only])
        print(json.dumps([TRIALS[given.only](number, given.seed) for number in numbers]))
    for part in () if given.only else TRIALS:
        if count := vars(given)[part]:
            report(runs_of_both(given.other.resolve(), part, count, given.seed))
