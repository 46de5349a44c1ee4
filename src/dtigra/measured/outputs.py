"""A solved measurement as a Dataset, and that as a summary and as a CSV file."""

import math
from pathlib import Path

import numpy as np
import xarray as xr

from dtigra.files.atomic import write_text
from dtigra.files.netcdf import along, described
from dtigra.files.run_dataset import run_dataset
from dtigra.measured.band import FEATURES
from dtigra.measured.data import BadRow, Data
from dtigra.measured.estimate import Estimate
from dtigra.measured.verdict import SHAPES, Verdict
from dtigra.noise import rms
from dtigra.solvers.result import Result

_SHAPES = SHAPES | {"onset": "a rise from the onset at {:.6g}"}
_LOPSIDED = 1.2  # the ratio of an interval's two sides


def _named(left_out: tuple[BadRow, ...]) -> str:
    """Such as "rows 32, 57 (sentinel); rows 54 to 70 (saturated)"."""
    parts = []
    for kind in dict.fromkeys(bad.kind for bad in left_out):
        rows = np.array([bad.row for bad in left_out if bad.kind == kind])
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        names = (f"{r[0]} to {r[-1]}" if r.size > 2 else ", ".join(map(str, r)) for r in runs)
        parts.append(f"row{'s' * (rows.size > 1)} {', '.join(names)} ({kind})")
    return "; ".join(parts)


def dataset(found: Estimate, verdict: Verdict, data: Data, **provenance: str) -> xr.Dataset:
    """In the format of a run, which docs/results.md describes."""
    (problem, records, evaluations, y_unit, f_unit), search = found.trace, found.search
    last = records[-1]
    counts = (search.levels, search.iterations) if search else (last.level, last.iteration)
    result = Result(last.x, verdict.status, last.alpha, *counts, evaluations, last.residual)
    run = run_dataset(problem, lambda _x: found.f, result, records, found.t, found.s)
    in_units = {"data": found.y, "fit": found.fit, "residual": y_unit * run.residual.values}
    run = run.assign({name: run[name].copy(data=values) for name, values in in_units.items()})
    run["background"] = described("s", found.background, "fitted background")
    run["noise"] = described("s", found.noise, "deviation of the noise")
    if found.alternatives:
        others = np.array(found.alternatives)
        run["alternatives"] = along("t", others, "other f that fit the data", each="alternative")
    for name, values in zip(BadRow._fields, zip(*data.left_out, strict=True), strict=False):
        run[f"bad_{name}"] = described("bad", list(values), f"{name} of each row left out")
    if band := found.band:
        run["f_low"] = described("t", band.low, "lower edge of the pointwise 95% band")
        run["f_high"] = described("t", band.high, "upper edge of the pointwise 95% band")
        for name, value, low, high in zip(
            FEATURES, band.features, band.lows, band.highs, strict=True
        ):
            interval = f"end of the {name}'s 95% interval"
            run[name] = described((), value, FEATURES[name])
            run[f"{name}_low"] = described((), low, f"lower {interval}")
            run[f"{name}_high"] = described((), high, f"upper {interval}")
    doubts = {"sensitivity": found.sensitivity, "overhang": found.overhang}
    return run.assign_attrs(
        **found.choices._asdict(),
        **provenance,
        **{name: value for name, value in doubts.items() if value is not None},
        message=verdict.message,
        verdict=verdict.text,
        left_out=_named(data.left_out),
        absolute_delta=found.noise_level,
        delta=found.noise_level / rms(found.y),
        y_unit=y_unit,
        f_unit=f_unit,
        sign=1.0,
    )


def _with_interval(run: xr.Dataset, name: str) -> str:
    """Such as "width 2.37 ± 0.12", or "width 6.9 (2.7 to 18)" if the interval is lopsided."""
    low, value, high = (float(run[key]) for key in (f"{name}_low", name, f"{name}_high"))
    if (half := high - value) > _LOPSIDED * (value - low):
        return f"{name} {value:.3g} ({low:.3g} to {high:.3g})"
    digits = 2 + max(0, math.floor(math.log10(abs(value) / half))) if value and half > 0 else 6
    return f"{name} {value:.{min(digits, 12)}g} ± {half:.2g}"


def summary(run: xr.Dataset) -> str:
    """Each choice is followed by the option that overrides it."""
    t, residual, is_smooth = run.t.values, run.residual.values[-1], "splines" in run.basis
    sign = "f ≥ 0" if run.sign_constraint == "positive" else "f of any sign"
    effort = "" if is_smooth else f", after {run.evaluations} evaluations"
    lines = {
        "data": f"{run.y_name} against {run.s_name} from rows {run.rows}",
        "left out": (left_out := run.attrs.get("left_out")) and f"{left_out} [--keep-rows]",
        "shape": _SHAPES[run.attrs["shape"]].format(run.onset) + " [--shape]",
        "model": f"background: {run.background_kind} [--background]; {sign} [--sign]; "
        f"{run.basis} [--basis]",
        "noise": f"{run.absolute_delta:.3g} rms, {100 * run.delta:.2g}% "
        f"({run.noise_source}) [--noise]",
        "alpha": f"{run.alpha.values[-1]:.3g}, by {run.alpha_rule} "
        f"[{'--smoothing' if is_smooth else '--noise'}]",
        "result": f"f on {t.size} intervals, t from {t[0]:.6g} to {t[-1]:.6g}",
        "95%": ", ".join(_with_interval(run, n) for n in FEATURES if n in run),
        "residual": f"{residual:.3g} rms, {residual / run.absolute_delta:.2f} times the noise"
        + effort,
        "note": run.notes,
        "status": f"{run.status}. {run.message}",
        "verdict": run.verdict,
    }
    return "\n".join(f"{key:10}{text}" for key, text in lines.items() if text)


def write_csv(run: xr.Dataset, path: Path, band: bool = False) -> None:
    names = ["f", "f_low", "f_high"] if band else ["f"]
    rows = zip(run.t.values.tolist(), *(run[name].values.tolist() for name in names), strict=True)
    lines = (",".join([f"{t:.15g}", *map(repr, values)]) for t, *values in rows)
    write_text("\n".join([",".join(["t", *names]), *lines, ""]), path)
