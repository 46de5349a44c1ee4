"""What the figures share."""

from typing import Any

from matplotlib.figure import Figure

TRUTH_COLOUR = "#009900"  # the paper's green!60!black
RECONSTRUCTION_COLOUR = "#0000ff"
METHOD_COLOURS = {"tigra": "#0072b2", "landweber": "#d55e00", "solve": "#009e73"}


def panels(rows: int, columns: int, title: str, **sharing: Any) -> tuple[Figure, Any]:
    """A figure, and its axes as an array of rows."""
    figure = Figure((max(3.3 * columns + 0.5, 8), 2.3 * rows + 1.1), layout="constrained")
    figure.suptitle(title, wrap=True)
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def legend_below(figure: Figure, columns: int = 4) -> None:
    """One entry for each label used in any panel."""
    entries: dict[str, Any] = {}
    for axis in figure.axes:
        handles, labels = axis.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(
        entries.values(), entries.keys(), loc="outside lower center", ncols=columns, frameon=False
    )
