"""The evidence on the two conventions that decide Table 1: the stop, and the starts."""

import numpy as np
import xarray as xr

from dtigra.arrays import Vector
from dtigra.cases.autoconvolution import with_truth
from dtigra.operators.wavelets import Haar
from dtigra.report.tables import Table
from dtigra.studies.published import DASH, SYMBOLS, rounded
from dtigra.studies.replication.agreement import verdicts
from dtigra.studies.replication.evidence import Evidence, label
from dtigra.studies.replication.plan import CONVENTIONS, Convention
from dtigra.studies.replication.values import Value, published_values

_JUDGED = ("levels", "iterations", "error")


def _title(convention: Convention) -> str:
    return f"stop: {convention.stop}, starts: {convention.starts}"


def _span(values: Vector) -> str:
    return f"{np.nanmedian(values):.2f} ({np.nanmin(values):.2f} to {np.nanmax(values):.2f})"


def start_scatter(values: list[Value]) -> Vector | None:
    """The standard deviation of log k* over the large starts, averaged over p and δ.

    There is one figure for each table, the paper's first.
    """
    groups: dict[tuple[float, float], list[Vector]] = {}
    for v in values:
        if v.quantity == "iterations" and v.cell.start_norm > 1:
            groups.setdefault((v.cell.p, v.cell.delta), []).append(np.append(v.published, v.ours))
    spreads = [np.log(rows).std(axis=0) for rows in groups.values() if len(rows) > 1]
    return np.asarray(np.mean(spreads, axis=0)) if spreads else None


def verdict_table(evidence: Evidence) -> Table:
    lines, caption = [], "Table 1 under each convention: the ratio, the p-value and the verdict."
    for convention in CONVENTIONS:
        values = published_values(evidence.under(convention), "tigra")
        judged = [f"{v.ratio:.2f}, p = {v.p_value:.2g}: {v.word}" for v in verdicts(values)]
        scatter = start_scatter(values)
        reached = DASH
        if scatter is not None:
            reached = f"{_span(scatter[1:])}; {np.sum(scatter[1:] >= scatter[0])} reach the paper’s"
        lines.append([_title(convention), *judged, reached])
    if scatter is not None:
        caption += (
            " The scatter is the standard deviation of log k* over the large starts, averaged over "
            f"p and δ. The paper’s is {scatter[0]:.2f}; ours is given as median and range."
        )
    return Table(caption, ["Convention", *(SYMBOLS[name] for name in _JUDGED), "Scatter"], lines)


def _medians(run: xr.Dataset) -> dict[str, float]:
    return {name: float(run[name].where(run.converged).median()) for name in _JUDGED}


def side_by_side(evidence: Evidence) -> Table:
    versions = [evidence.under(convention) for convention in CONVENTIONS]
    lines = []
    for cell, published in evidence.tables.items():
        if cell.method == "tigra":
            entries = [published, *(_medians(version.runs[cell]) for version in versions)]
            texts = (" / ".join(rounded(n, entry[n]) for n in _JUDGED) for entry in entries)
            lines.append([label(cell), *texts])
    caption = "Table 1 as j* / k* / e: the paper’s values, and our medians under each convention."
    return Table(caption, ["Cell", "Paper", *map(_title, CONVENTIONS)], lines)


def unplotted(curve: Vector) -> Vector:
    """A plotted curve's coefficients. Its values were cut toward zero, by 0.005 on average."""
    return Haar(curve.size).coefficients(curve + 0.005 * np.sign(curve))


def miss(x: Vector, truth: Vector, delta: float) -> float:
    """‖F(x) - exact data‖ in units of δ. The authors' noisy data are lost; the exact are not."""
    operator = with_truth(truth).operator
    size = operator.codomain.norm
    return size(operator(x) - operator(truth)) / (delta * size(operator(truth)))


def residual_table(evidence: Evidence, truth: Vector, published_truth: Vector) -> Table:
    stops = [evidence.under(Convention(stop, "independent")) for stop in ("step", "level")]
    lines = []
    their_truth = unplotted(published_truth).round(1)
    for cell, curve in evidence.curves.items():
        if cell.method == "tigra":
            theirs = miss(unplotted(curve), their_truth, cell.delta)
            ours = [[miss(x, truth, cell.delta) for x in e.runs[cell].x.values] for e in stops]
            lines.append([label(cell), f"{theirs:.2f}", *map(_span, np.array(ours))])
    caption = (
        "How far the curves of Figure 1 miss the exact data, in units of δ. A run that stops as "
        "soon as its residual reaches 2δ misses them by about √3 = 1.73. Ours: median and range."
    )
    return Table(caption, ["Cell", "Paper", "stop: step", "stop: level"], lines)
