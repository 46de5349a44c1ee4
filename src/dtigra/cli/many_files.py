"""Solve many data files into a folder, with one table of what was found."""

import csv
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from itertools import count
from pathlib import Path

from dtigra.cli.arguments import BAD_INPUT, CONVERGED, NOT_CONVERGED
from dtigra.cli.one_file import PICTURES, answer, check_targets
from dtigra.cli.workers import cores, side_by_side
from dtigra.files.atomic import replacing
from dtigra.measured.options import InputError, Options, plain
from dtigra.solvers.result import Status

Row = dict[str, str | float]
_TABLE, _FAILED = "summary", "failed"
_NUMBERS = [name + end for name in ("position", "width", "area") for end in ("", "_low", "_high")]
_COLUMNS = ["file", "answer", "status", *_NUMBERS, "verdict", "notes"]


def stems(paths: Sequence[Path]) -> list[str]:
    """A name for each file's answer. They differ on a case-blind file system too."""
    wanted = [re.sub(r"[^\w.-]+", "_", path.stem)[:50].lstrip(".-") or "data" for path in paths]
    theirs, taken, found = set(map(_folded, wanted)), {_TABLE}, []
    for stem in wanted:
        if _folded(stem) in taken:
            numbered = map(f"{stem}-{{}}".format, count(2))
            stem = next(n for n in numbered if _folded(n) not in taken and _folded(n) not in theirs)
        taken.add(_folded(stem))
        found.append(stem)
    return found


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", name.upper().casefold())


def _as_name(path: Path) -> str:
    """With ./ in front, a name is still a path, and no spreadsheet's formula, number or date."""
    text = plain(path)
    return text if path.is_absolute() or re.match(r"[^\W\d].*\.[^\W\d]", text) else f"./{text}"


def _as_prose(text: str) -> str:
    """A message may quote a file. Many spreadsheets start a new cell at a semicolon."""
    return re.sub(r"""(^|;)([\s"]*)(?=[-=+@])""", r"\1\2'", plain(text))


def _failure(cause: str) -> Row:
    return {"status": _FAILED, "verdict": _as_prose(cause)}


def _crash(fate: str) -> Row:
    return _failure(f"its process died ({fate}); if memory ran out, lower --jobs")


def _solved(data: Path, output: Path, plot: Path | None, options: Options) -> Row:
    try:
        run = answer(data, output, plot, options)
    except (InputError, OSError) as error:
        return _failure(str(error).removeprefix(f"{plain(data)}: "))
    except Exception as error:  # a fault of ours must not cost the other files
        return _failure(f"{type(error).__name__}: {error}; solve this file alone to see where")
    return {
        "answer": _as_name(Path(output.name)),
        "status": run.status,
        **{name: float(run[name]) for name in _NUMBERS if name in run},
        "verdict": _as_prose(run.verdict),
        "notes": _as_prose(run.notes),
    }


def _write_table(files: Sequence[Path], rows: Sequence[Row], path: Path) -> None:
    # The byte-order mark tells Excel the encoding.
    with replacing(path) as new, new.open("w", encoding="utf-8-sig", newline="") as file:
        table = csv.DictWriter(file, _COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
        table.writeheader()
        table.writerows({"file": _as_name(f), **row} for f, row in zip(files, rows, strict=True))


def solve_many(
    data: Sequence[Path], folder: Path, picture: str | None, options: Options, workers: int | None
) -> int:
    """The exit code is the highest that one of the files would give alone."""
    ending = f".{(picture or 'png').lower().removeprefix('.')}"
    if ending not in PICTURES:
        raise InputError(f"--plot is {picture!r}; with a folder, give png, pdf, svg or nothing")
    files, table = list(dict.fromkeys(data)), folder / f"{_TABLE}.csv"
    outputs = [folder / f"{stem}.csv" for stem in stems(files)]
    plots = [None if picture is None else output.with_suffix(ending) for output in outputs]
    check_targets([table, *outputs, *filter(None, plots)], files, options)

    jobs = [partial(_solved, *job, options) for job in zip(files, outputs, plots, strict=True)]
    rows: list[Row] = [{"status": "not run"} for _ in files]
    workers = min(workers or cores(), len(files))
    print(f"[0/{len(files)}] solving {workers} at a time", file=sys.stderr, flush=True)
    try:
        with closing(side_by_side(jobs, workers, _crash)) as ended:
            for done, (k, row) in enumerate(ended, 1):
                rows[k] = row
                why = "" if row["status"] == Status.CONVERGED else f": {row['verdict']}"
                line = f"[{done}/{len(files)}] {plain(files[k])}: {row['status']}{why}"
                print(line, file=sys.stderr, flush=True)
    finally:  # after an interruption too
        _write_table(files, rows, table)
    tally = Counter(row["status"] for row in rows)
    print(", ".join(f"{n} {status}" for status, n in tally.most_common()) + f"; see {plain(table)}")
    if _FAILED in tally:
        return BAD_INPUT
    return CONVERGED if tally[Status.CONVERGED] == len(files) else NOT_CONVERGED
