"""Tables for people to read, as Markdown or HTML."""

import html
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from dtigra.files.atomic import write_text
from dtigra.report.rows import Row, as_csv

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


def write_tables(
    paths: Iterable[Path], title: str, tables: Sequence[Table], rows: Sequence[Row] = ()
) -> None:
    """Each file's ending gives its form: the tables as .md or .html, or the rows as .csv."""
    forms = {
        ".csv": lambda: as_csv(rows),
        ".md": lambda: "\n".join(table.markdown() for table in tables),
        ".html": lambda: html_page(title, "\n".join(table.html() for table in tables)),
    }
    for path in paths:
        write_text(forms[path.suffix](), path)
