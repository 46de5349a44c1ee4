import json

import numpy as np
import xarray as xr

from dtigra.studies.comparison import summary
from dtigra.studies.comparison.profile import profile, ratios
from dtigra.studies.methods import table


def chunk(method, p, status, error, evaluations):
    values = {"status": status, "error": error, "evaluations": evaluations}
    values["seconds"] = [count / 100 for count in evaluations]
    attrs = {"method": method, "title": method.upper(), "p": p, "settings": json.dumps({"tau": 2})}
    return xr.Dataset({k: ("draw", v) for k, v in values.items()}, {"draw": [0, 1]}, attrs)


METHODS = summary.by_method(
    [
        chunk("a", 1.2, ["converged", "converged"], [0.1, 0.6], [10, 10]),
        chunk("a", 2, ["converged", "stalled"], [0.2, 0.1], [80, 5]),
        chunk("b", 1.2, ["converged", "converged"], [0.1, 0.1], [30, 50]),
        chunk("b", 2, ["converged", "diverged"], [0.1, 9.0], [20, 1]),
    ]
)
SCORES = [summary.on_grid("all", runs) for runs in METHODS]


def test_scores_by_hand():
    lines = summary.table([SCORES[0], *summary.grid_scores(METHODS[:1], [])]).rows
    assert lines == [
        ["all", "A, τ = 2", "3", "2 of 4 (50%)", "0.15", "10", "105", "0.1"],
        ["grid", "A, τ = 2", "2", "2 of 2 (100%)", "0.15", "45", "90", "0.45"],
        ["grid, p < 2", "A, τ = 2", "1", "1 of 1 (100%)", "0.1", "10", "10", "0.1"],
    ]


def test_profile_by_hand():
    assert ratios(SCORES).tolist() == [[1, np.inf, 4, np.inf], [3, 1, 1, np.inf]]
    first, second = profile(SCORES, "a $case").axes[0].lines
    assert first.get_xydata().tolist() == [[1, 25], [4, 50], [8, 50]]
    assert second.get_xydata().tolist() == [[1, 50], [3, 75], [8, 75]]


def test_each_cell_stands_under_its_method_in_the_table():
    def cell(method, p, error, status="converged"):
        data = {"error": [9, error], "evaluations_so_far": [0, 7], "f_aligned": ("t", [error])}
        counts = {"iterations": 3, "evaluations": round(100 * error), "status": status}
        place = {"method": method, "title": f"<{method}>", "p": p, "delta": 0.05, "start_norm": 1}
        return xr.Dataset(data, {"t": [0.5]}, place | counts)

    runs = [cell("a", 1.2, 0.1), cell("a", 2, 0.2), cell("b", 1.2, 0.3), cell("b", 2, 4, "stalled")]
    assert list(table.rows(runs)[3].values()) == ["b", "2", "0.05", "1", "stalled", 3, 400, 4]
    readable = table.readable(runs, "case")
    assert readable.rows[1] == ["2", "5%", "1", "0.2 (20)", "stalled (400)"]
    assert "<th>&lt;a&gt;</th><th>&lt;b&gt;</th>" in readable.html()
