"""Tables of plain text, as CSV, Markdown or HTML."""

import csv
import html
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = Mapping[str, Any]
Columns = dict[str, NDArray[Any]]

STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 66rem; margin: 2rem auto; padding: 0 1rem; }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums; }
caption { text-align: left; padding-bottom: .4rem; }
th, td { padding: .2rem .6rem; border-bottom: 1px solid #ddd; text-align: left; }
img { max-width: 100%; height: auto; }
figure { margin: 1.5rem 0; }
.wide { overflow-x: auto; margin: 1rem 0; }
"""


def as_csv(rows: Sequence[Row]) -> str:
    """Floats keep every digit; None is an empty field."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def read_by_case(cases: Iterable[str], paths: Iterable[Path]) -> list[Row]:
    """The rows of one CSV file for each case, as text, with the case in a first column."""
    rows: list[Row] = []
    for case, path in zip(cases, paths, strict=True):
        with path.open(newline="", encoding="utf-8") as file:
            rows += [{"case": case, **row} for row in csv.DictReader(file)]
    return rows


def read_columns(path: Path) -> Columns:
    """A CSV file by columns: numbers, with NaN for an empty field, or else text."""
    with path.open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    columns: Columns = {}
    for name, texts in zip(header, zip(*rows, strict=True), strict=True):
        try:
            columns[name] = np.array([float(text or "nan") for text in texts])
        except ValueError:
            columns[name] = np.array(texts)
    return columns


def grouped(rows: Iterable[Row], *columns: str) -> dict[tuple[str, ...], list[Row]]:
    groups: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[name] for name in columns), []).append(row)
    return groups


def median(rows: Iterable[Row], name: str) -> float:
    """Of a column. NaN, as the error of a run that diverged, counts as the largest."""
    values = np.array([float(row[name]) for row in rows])
    return float(np.median(np.where(np.isnan(values), np.inf, values)))


def html_page(title: str, body: str) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{html.escape(title)}</title><style>{STYLE}</style></head>\n"
        f"<body>\n{body}\n</body></html>\n"
    )


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def markdown(self) -> str:
        def escape(text: str) -> str:
            return re.sub(r"([\\|*_<`\[])", r"\\\1", text)

        def line(cells: Sequence[str]) -> str:
            return "| " + " | ".join(map(escape, cells)) + " |"

        rule = "|" + "--:|" * len(self.header)
        lines = [escape(self.caption), "", line(self.header), rule, *map(line, self.rows)]
        return "\n".join(lines) + "\n"

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>\n"

        return (
            f'<div class="wide"><table><caption>{html.escape(self.caption)}</caption>\n'
            + line("th", self.header)
            + "".join(line("td", row) for row in self.rows)
            + "</table></div>"
        )
