"""The report: verdicts, then pictures, then tables, in one self-contained page."""

import base64
from collections.abc import Sequence
from html import escape
from io import BytesIO

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from dtigra.experiment.cells import METHOD_NAMES
from dtigra.experiment.markup import Table, html_page
from dtigra.experiment.replication import agreement, claims
from dtigra.experiment.replication.agreement import SIGNIFICANCE, Tally, Value
from dtigra.experiment.replication.claims import Claim
from dtigra.experiment.replication.evidence import Evidence, label
from dtigra.experiment.replication.pictures import curves_figure, values_figure
from dtigra.experiment.tables import DASH, SYMBOLS, rounded

TITLE = "How well does the dual TIGRA paper replicate?"
_NUMBERS = {"tigra": 1, "landweber": 2}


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


def _table_verdict(method: str, values: Sequence[Value]) -> str:
    tally = Tally.of(values)
    ranks = [v.rank for v in values if v.quantity == "error" and v.rank is not None]
    headline = (
        f"Table {_NUMBERS[method]}, {METHOD_NAMES[method]}: {tally.entries - tally.misses} of "
        f"{tally.entries} entries agree; {tally.verdict}."
    )
    detail = (
        f" The paper misses {tally.misses}. One of our own draws, judged alike, misses "
        f"{np.mean(tally.misses_of_draws):.1f} on average and {max(tally.misses_of_draws)} at most "
        f"(p-value {tally.p_value:.2f})."
    )
    if ranks:
        detail += f" On average a published error exceeds {np.mean(ranks):.0%} of ours."
    return f"<li>{_tag('strong', headline)}{escape(detail)}</li>"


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
            DASH if value.rank is None else f"{value.rank:.2f}",
            f"{row['converged_share']:.0%}",
            row["verdict"],
        ]

    header = [
        "Method",
        "Cell",
        "Value",
        "Paper",
        "Min",
        "Median",
        "Max",
        "Rank",
        "Converged",
        "Verdict",
    ]
    return Table(caption, header, [line(value) for value in values])


def _rules(draws: int) -> list[str]:
    return [
        agreement.RULE,
        f"If the paper's run were one more draw of ours, a value would miss with a chance of at "
        f"most 2/{draws + 1}, or {2 / (draws + 1):.0%}, where all draws converge. Values share "
        "their draws and α follows from j* or k*, so misses come in clusters. We therefore pool "
        "the paper's table with ours and judge each against the rest. The p-value is the share "
        f"that miss at least as often as the paper's; up to {SIGNIFICANCE} "
        "counts as more than chance.",
        claims.RULE + " A check that compares two methods runs both on the same draws.",
    ]


def report(
    evidence: Evidence,
    values: Sequence[Value],
    verdicts: Sequence[Claim],
    truth: xr.Dataset,
    changed: Sequence[str],
) -> str:
    tables = {m: found for m in _NUMBERS if (found := [v for v in values if v.cell.method == m])}
    draws, seed = evidence.draws, next(iter(evidence.runs.values())).seed
    parts = [
        _tag("h1", TITLE),
        _tag(
            "p",
            "W. Wang, S. W. Anzengruber, R. Ramlau and B. Han, “A global minimization algorithm "
            "for Tikhonov functionals with sparsity constraints” (2014), section 5. The authors’ "
            f"random draws are lost, so we ran each cell on {draws} new draws of noise and start "
            f"(seed {seed}).",
        ),
    ]
    if changed:
        warning = (
            f"These runs do not use the paper’s setting; the config changes {', '.join(changed)}."
        )
        parts.append(f"<p>{_tag('mark', warning)}</p>")
    parts += [
        _tag("h2", "Verdict"),
        "<ul>" + "".join(_table_verdict(*table) for table in tables.items()) + "</ul>",
        Table(
            "",
            ["Claim", "Verdict", "Evidence"],
            [[c.statement, c.verdict, c.summary] for c in verdicts],
        ).html(),
        _tag("h3", "The rules"),
        *(_tag("p", rule) for rule in _rules(draws)),
        _tag("h2", "Pictures"),
    ]
    for method, found in tables.items():
        caption = f"Table {_NUMBERS[method]}. Only draws that converged have a tick."
        parts.append(_picture(values_figure(found), caption))
    for method in sorted({cell.method for cell in evidence.curves}, key=_NUMBERS.__getitem__):
        caption = (
            f"Figure {_NUMBERS[method]}. One more draw of ours would lie inside the band at "
            f"{(draws - 1) / (draws + 1):.0%} of the points, on average."
        )
        parts.append(_picture(curves_figure(method, evidence, truth), caption))
    parts.append(_tag("h2", "Tables"))
    rank = "The rank is the share of our converged draws below the published value."
    if misses := [value for value in values if not value.agrees]:
        parts.append(_values_table(f"The entries that disagree. {rank}", misses).html())
    parts.append(_folded(f"All {len(values)} entries", _values_table(rank, values)))
    for claim in verdicts:
        checks = Table(claim.test, ["Cell", "Check", "Passed", "Found"], claim.check_lines())
        parts.append(_folded(f"{claim.statement}: {claim.verdict}", checks))
    return html_page(TITLE, "\n".join(parts))
