"""Tables 1 and 2 of the paper."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, product
from pathlib import Path
from typing import Any

import xarray as xr

from dtigra.config.cells import Cell, percent, shortest
from dtigra.files.atomic import write_text
from dtigra.report.rows import Row, as_csv
from dtigra.report.tables import Table, html_page
from dtigra.studies.published import DASH, SYMBOLS, rounded

QUANTITIES = {
    "tigra": ("alpha", "levels", "iterations", "error"),
    "landweber": ("alpha", "iterations", "error"),
}
_TEX_SYMBOLS = {"alpha": r"\alpha_{%s^*}", "levels": "j^*", "iterations": "k^*", "error": "e_{k^*}"}
_TITLES = {"tigra": "the dual TIGRA method", "landweber": "the dual modified Landweber method"}
_BESIDE = (
    "The published values stand in brackets. They come from other random draws, so single values "
    "differ."
)


def _tex_number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if exponent:
        return rf"${mantissa} \cdot 10^{{{int(exponent)}}}$"
    return text.replace(DASH, "--")


@dataclass(frozen=True)
class PaperTable:
    """The cells of one method: a line for each δ and ‖x0‖, and a block of columns for each p.

    With `published`, the paper's value stands beside each of ours that has one.
    """

    method: str
    grid: xr.Dataset
    published: Mapping[Cell, Mapping[str, float]] | None = None

    @property
    def caption(self) -> str:
        text = f"Results of {_TITLES[self.method]}. Dashes mark runs that did not converge."
        return text if self.published is None else f"{text} {_BESIDE}"

    @cached_property
    def _cells(self) -> dict[Any, Any]:
        finals = self.grid[["status", *QUANTITIES[self.method]]]
        return dict(finals.to_dataframe(Cell._fields).to_dict("index"))

    def _paper(self, p: float, delta: float, start_norm: float) -> Mapping[str, float]:
        return (self.published or {}).get(Cell(self.method, p, delta, start_norm), {})

    def row(self, p: float, delta: float, start_norm: float) -> Row:
        cell = self._cells[self.method, p, delta, start_norm]
        status = cell["status"]
        values = {
            name: (float if name in ("alpha", "error") else int)(cell[name])
            for name in QUANTITIES[self.method]
        }
        row = {
            "p": shortest(p),
            "delta": shortest(delta),
            "start_norm": shortest(start_norm),
            **(values if status == "converged" else dict.fromkeys(values)),
            "status": status,
        }
        if self.published is not None:
            paper = self._paper(p, delta, start_norm)
            has_numbers = bool(paper) and not math.isnan(paper["error"])
            for name in values:
                row[f"published_{name}"] = shortest(paper[name]) if has_numbers else None
            row["published_status"] = "converged" if has_numbers else "failed" if paper else None
        return row

    def _lines(self) -> list[tuple[float, float]]:
        return list(product(self.grid.delta.values[::-1], self.grid.start_norm.values))

    def _body(self, ps: Sequence[float], number: Callable[[str], str] = str) -> list[list[str]]:
        body = []
        for delta, start_norm in self._lines():
            line = [percent(delta), shortest(start_norm)]
            for p in ps:
                ours, paper = self.row(p, delta, start_norm), self._paper(p, delta, start_norm)
                for name in QUANTITIES[self.method]:
                    beside = f" ({number(rounded(name, paper[name]))})" if paper else ""
                    line.append(number(rounded(name, ours[name])) + beside)
            body.append(line)
        return body

    def csv(self) -> str:
        return as_csv([self.row(p, *line) for line in self._lines() for p in self.grid.p.values])

    def plain(self) -> Table:
        ps = self.grid.p.values.tolist()
        first, *others = (SYMBOLS[name] for name in QUANTITIES[self.method])
        blocks = [label for p in ps for label in (f"p = {shortest(p)}: {first}", *others)]
        return Table(self.caption, ["δ", "‖x0‖", *blocks], self._body(ps))

    def _tabular(self, ps: Sequence[float]) -> str:
        names = QUANTITIES[self.method]
        symbols = " & ".join(f"${_TEX_SYMBOLS[name]}$" for name in names)
        symbols %= "j" if "levels" in names else "k"
        titles = (rf"\multicolumn{{{len(names)}}}{{|c}}{{$p = {shortest(p)}$}}" for p in ps)
        groups = [
            "\\\\\n".join(" & ".join(line).replace("%", r"\%") for line in lines)
            for _, lines in groupby(self._body(ps, _tex_number), key=lambda line: line[0])
        ]
        return "\n".join(
            [
                r"\begin{tabular}{rr" + ("|c" + "r" * (len(names) - 1)) * len(ps) + r"} \hline",
                " & & " + " & ".join(titles) + r"\\",
                r"$\delta$ & $\|x_0\|$" + f" & {symbols}" * len(ps) + r"\\ \hline",
                r"\noalign{\smallskip}",
                "\\\\[2mm]\n".join(groups) + r"\\ \hline",
                r"\end{tabular}\par\bigskip",
            ]
        )

    def tex(self) -> str:
        ps = self.grid.p.values.tolist()
        across = 2 if self.published is None else 1  # values of p that fill the width of a page
        return "\n".join(
            [
                r"% Compile this file on its own, or \input it into a document.",
                r"\expandafter\ifx\csname @nodocument\endcsname\relax \def\dtigraend{}",
                r"\else \def\dtigraend{\end{document}}\documentclass{article}\begin{document}\fi",
                r"\begin{center}\small",
                *(self._tabular(ps[i : i + across]) for i in range(0, len(ps), across)),
                self.caption,
                r"\end{center}",
                "\\dtigraend\n",
            ]
        )

    def write(self, paths: Sequence[Path]) -> None:
        plain = self.plain()
        texts = {
            ".csv": self.csv(),
            ".md": plain.markdown(),
            ".tex": self.tex(),
            ".html": html_page(self.caption, plain.html()),
        }
        for path in paths:
            write_text(texts[path.suffix], path)
