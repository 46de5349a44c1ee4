"""The report: the verdict, and then its evidence, in one self-contained page."""

import base64
from collections.abc import Mapping, Sequence
from html import escape
from io import BytesIO
from itertools import product

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from dtigra.report.tables import Table, html_page
from dtigra.studies.published import DASH, METHOD_NAMES, SYMBOLS, TABLE_NUMBERS, Published, rounded
from dtigra.studies.replication import agreement, claims, conventions
from dtigra.studies.replication.agreement import Agreement, dash_p_value, in_words, verdicts
from dtigra.studies.replication.claims import Claim
from dtigra.studies.replication.evidence import Evidence, label
from dtigra.studies.replication.opening import opening
from dtigra.studies.replication.pictures import curves_figure, ratios_figure, values_figure
from dtigra.studies.replication.values import RULE, Value

TITLE = "How well does the dual TIGRA paper replicate?"


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(text)}</{name}>"


def _picture(figure: Figure, caption: str) -> str:
    png = BytesIO()
    figure.savefig(png, format="png", dpi=120)
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    image = f'<img alt="{escape(caption)}" src="{source}">'
    return f"<figure>{image}{_tag('figcaption', caption)}</figure>"


def _folded(summary: str, table: Table) -> str:
    return f"<details>{_tag('summary', summary)}{table.html()}</details>"


def _verdict_table(judged: Sequence[Agreement]) -> Table:
    lines = [
        [
            v.name,
            str(v.draws),
            f"{v.ratio:.3f}",
            f"{v.p_value:.2g}",
            v.word,
            *(v.scaled(factor).word for factor in (1.25, 1 / 1.25)),
        ]
        for v in judged
    ]
    header = ["Quantity", "Draws", "Ratio", "p-value", "Verdict", "If 1.25 times", "If 0.8 times"]
    caption = (
        "The ratio is the paper’s value over ours. The last two columns show the power of the "
        "test: its verdict if the published values were 1.25 or 0.8 times as large."
    )
    return Table(caption, header, lines)


def _dashes(number: int, values: Sequence[Value]) -> str:
    outcomes = [value for value in values if value.quantity == "error"]
    ours = np.isnan([value.ours for value in outcomes]).sum(axis=0)
    p_value = dash_p_value(outcomes)
    return (
        f"Table {number} has {sum(np.isnan(v.published) for v in outcomes)} dashes, and our draws "
        f"have {ours.min()} to {ours.max()}. Their pattern: {in_words(p_value, ours.size)} "
        f"(p-value {p_value:.2g})."
    )


def size_table(judged: Sequence[Agreement]) -> Table:
    lines = []
    for verdict, (starts, is_large) in product(judged, (("1", False), ("500 and more", True))):
        known = [v for v in verdict.values if not np.isnan(v.ratio)]
        if part := [v for v in known if (v.cell.start_norm > 1) == is_large]:
            off = [v.ratio - 1 for v in part]
            scatter = np.median([np.nanstd(v.ours) / np.nanmedian(v.ours) for v in part])
            sizes = f"{np.median(off):+.1%}", f"{min(off):+.1%} to {max(off):+.1%}"
            lines.append([verdict.name, starts, str(len(part)), *sizes, f"{scatter:.1%}"])
    caption = (
        "How far the paper’s values lie from our medians. The scatter is the relative standard "
        "deviation of our draws in the median cell. Where it is small, a small difference is "
        "enough for “differs”. The paper’s errors have two digits, which accounts for up to 5%."
    )
    return Table(caption, ["Quantity", "‖x₀‖", "Cells", "Median", "Range", "Scatter"], lines)


def _values_table(caption: str, values: Sequence[Value]) -> Table:
    def line(value: Value) -> list[str]:
        row = value.row()
        published = None if row["published"] is None else value.published
        numbers = (published, row["min"], row["median"], row["max"])
        return [
            METHOD_NAMES[value.cell.method],
            label(value.cell),
            SYMBOLS[value.quantity],
            *(rounded(value.quantity, number) for number in numbers),
            DASH if np.isnan(value.ratio) else f"{value.ratio - 1:+.1%}",
            DASH if value.rank is None else f"{value.rank:.2f}",
            f"{row['converged_share']:.0%}",
            "yes" if value.agrees else "no",
        ]

    header = [
        "Method",
        "Cell",
        "Value",
        "Paper",
        "Min",
        "Median",
        "Max",
        "Paper off by",
        "Rank",
        "Converged",
        "In range",
    ]
    return Table(caption, header, [line(value) for value in values])


def report(
    evidence: Evidence,
    tables: Mapping[str, Sequence[Value]],
    judged_claims: Sequence[Claim],
    truth: xr.Dataset,
    published: Published,
    changed: Sequence[str],
) -> str:
    """`tables` holds the entries of each method's table."""
    judged = [verdict for values in tables.values() for verdict in verdicts(values)]
    outside = [value for verdict in judged for value in verdict.values if not value.agrees]
    outside = [v for v in outside if v.quantity == "error" or not np.isnan(v.published)]
    parts = [_tag("h1", TITLE)]
    if changed:
        warning = (
            f"These runs do not use the paper’s setting; the config changes {', '.join(changed)}."
        )
        parts.append(f"<p>{_tag('mark', warning)}</p>")
    parts += [
        *(_tag("p", sentence) for sentence in opening(tables, judged_claims)),
        _picture(
            ratios_figure(judged),
            "Each grey line is one cell of a table. Only runs that converged are shown.",
        ),
        _tag("h2", "The tables and the claims"),
        _tag(
            "p",
            "W. Wang, S. W. Anzengruber, R. Ramlau and B. Han, “A global minimization algorithm "
            "for Tikhonov functionals with sparsity constraints” (2014), section 5. The authors’ "
            "random draws are lost, so we ran each cell on new draws of noise and start "
            f"(seed {next(iter(evidence.runs.values())).seed}).",
        ),
        _verdict_table(judged).html(),
        *(_tag("p", _dashes(TABLE_NUMBERS[method], values)) for method, values in tables.items()),
        size_table(judged).html(),
        _values_table(f"The entries outside our range. {RULE}", outside).html() if outside else "",
        Table(
            "",
            ["Claim", "Verdict", "Evidence"],
            [[c.statement, c.verdict, c.summary] for c in judged_claims],
        ).html(),
        _tag("h3", "The rules"),
        _tag("p", agreement.RULE),
        _tag("p", claims.RULE + " A check that compares two methods runs both on the same draws."),
        _tag("h2", "The stop and the starts"),
        conventions.verdict_table(evidence).html(),
        conventions.side_by_side(evidence).html(),
    ]
    if evidence.curves:
        parts.append(conventions.residual_table(evidence, truth.x.values, published.truth).html())
    parts.append(_tag("h2", "Pictures"))
    for method, values in tables.items():
        caption = f"Table {TABLE_NUMBERS[method]}. Only draws that converged have a tick."
        parts.append(_picture(values_figure(values), caption))
    for method, cell in {cell.method: cell for cell in evidence.curves}.items():
        draws = evidence.runs[cell].sizes["draw"]
        caption = (
            f"Figure {TABLE_NUMBERS[method]}. One more draw of ours would lie inside the band at "
            f"{(draws - 1) / (draws + 1):.0%} of the points, on average."
        )
        parts.append(_picture(curves_figure(method, evidence, truth), caption))
    parts.append(_tag("h2", "Details"))
    entries = [value for values in tables.values() for value in values]
    caption = "The rank is the share of our converged draws below the published value."
    parts.append(_folded("Every entry of the tables", _values_table(caption, entries)))
    for claim in judged_claims:
        checks = Table(claim.test, ["Cell", "Check", "Passed", "Found"], claim.check_lines())
        parts.append(_folded(f"{claim.statement}: {claim.verdict}", checks))
    return html_page(TITLE, "\n".join(parts))
