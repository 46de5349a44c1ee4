"""Success, error and evaluations of each method, as comparison.png."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from dtigra.experiment.style import as_text, colour, legend_below, panels
from dtigra.studies.comparison.summary import Score


def overview(scores: Sequence[Score], case: str) -> Figure:
    groups = list(dict.fromkeys(score.problems for score in scores))
    picture, [axes] = panels(1, 3, f"The methods on {as_text(case)}", sharey=True)
    palette = {score.label: colour(score.runs.method) for score in scores}
    height = 0.8 / len(palette)
    picture.set_size_inches(11, 2 + 0.17 * len(palette) * len(groups))
    for line, group in enumerate(groups):
        members = [score for score in scores if score.problems == group]
        for place, score in enumerate(members):
            y, row = line + height * (place - (len(members) - 1) / 2), score.row()
            shade = palette[score.label]
            bar = axes[0].barh(
                y, 100 * row["success_rate"], 0.9 * height, color=shade, label=as_text(score.label)
            )
            axes[0].bar_label(bar, [f"{row['solved']}/{row['runs']}"], size=7, padding=2)
            for axis, name in ((axes[1], "error"), (axes[2], "evaluations")):
                values = score.runs[name].values
                axis.semilogx(values, np.full(values.size, y), ".", c=shade, alpha=0.35, ms=4)
                axis.plot(row[f"median_{name}"], y, "D", c=shade, ms=5)
    axes[0].set(xlabel="solved, %", xlim=(0, 112), ylim=(len(groups) - 0.5, -0.5))
    axes[0].set_yticks(range(len(groups)), groups)
    axes[1].set_xlabel("relative error of each run, and median")
    axes[2].set_xlabel("operator evaluations")
    legend_below(picture)
    return picture
