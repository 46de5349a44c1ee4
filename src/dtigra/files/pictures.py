"""Save a figure."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from dtigra.files.atomic import replacing


def save_figure(figure: Figure, paths: Iterable[Path]) -> None:
    """Each file's ending gives its format."""
    for path in paths:
        with replacing(path) as partial:
            figure.savefig(partial, format=path.suffix[1:].lower(), dpi=130)
        figure.set_layout_engine("none")  # laid out once, for all formats
