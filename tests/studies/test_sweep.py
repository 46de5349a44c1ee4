import io
import json

import numpy as np
import xarray as xr

from dtigra.report.rows import as_csv, read_by_case
from dtigra.report.style import colour
from dtigra.studies.comparison import cases
from dtigra.studies.methods.table import across_cases
from dtigra.studies.sweep import table
from dtigra.studies.sweep.picture import picture

TITLES = {"c": "C", "d": "D", "tigra": "T", "mine": "M"}
KEYS = ["step.cap", "p", "word"]


def run(method, settings, error, evaluations, status="converged"):
    place = {"case": "c", "method": method, "p": 2.0, "delta": 0.05, "start_norm": 1.0}
    counts = {"status": status, "iterations": 3, "evaluations": evaluations, "seconds": 0.25}
    attributes = place | counts | {"settings": json.dumps(settings)}
    return xr.Dataset({"error": ("record", [9, error])}, attrs=attributes)


ROWS = table.rows(
    [
        run("tigra", {"step": {"cap": 10.0}}, 0.1, 10),
        run("tigra", {"step": {"cap": 10.0}}, 0.7, 30),
        run("tigra", {"step": {"cap": 2.0}}, 0.2, 50),
        run("tigra", {"step": {"cap": 2.0}}, np.nan, 70, "diverged"),
        run("tigra", {"step": {"cap": 2.0}}, 0.3, 60),
        run("mine", {"step": 1, "p": None, "word": r"=$\x$"}, 0.4, 5, "stalled"),
    ],
    KEYS,
)


def test_the_csv_has_a_column_for_each_key_and_keeps_text_as_text():
    header, first, *_, last = as_csv(ROWS).splitlines()
    assert header == (
        "case,method,step.cap,settings.p,word,"
        "p,delta,start_norm,status,iterations,evaluations,seconds,error"
    )
    assert first == "c,tigra,10,,,2,0.05,1,converged,3,10,0.25,0.1"
    assert last.startswith(r'c,mine,,null,"""=$\\x$""",2,')


def test_the_summary_by_hand():
    assert table.summary(ROWS, KEYS, TITLES).rows[:2] == [
        ["C", "T", "10", "", "", "1 of 2", "0.4", "20", "0.25"],
        ["C", "T", "2", "", "", "2 of 3", "0.3", "60", "0.25"],
    ]


def test_the_picture_by_hand(tmp_path):
    (file := tmp_path / "sweep.csv").write_text(as_csv(ROWS))
    success, errors, costs = picture(table.read_runs(file, "c", "tigra"), KEYS[:1], "T", "C").axes
    assert [label.get_text() for label in costs.get_xticklabels()] == ["2", "10"]
    assert [round(bar.get_height()) for bar in success.patches] == [67, 50]
    assert [list(line.get_ydata()) for line in costs.lines] == [[50, 60, 10], [70, 30], [60, 20]]
    assert np.allclose(errors.lines[2].get_ydata(), [0.3, 0.4])
    assert costs.lines[0].get_color() == colour("tigra")
    picture(table.read_runs(file, "c", "mine"), KEYS[1:], r"$\x$", r"$\x$").savefig(io.BytesIO())


def test_the_tables_across_cases_by_hand(tmp_path):
    files = tmp_path / "c.csv", tmp_path / "d.csv"
    for file, rows in zip(files, (ROWS[:2], ROWS[2:]), strict=True):
        file.write_text(as_csv([{k: v for k, v in row.items() if k != "case"} for row in rows]))
    assert across_cases(read_by_case("cd", files), TITLES).rows == [
        ["C", "T", "2 of 2", "0.4", "20"],
        ["D", "T", "2 of 3", "0.3", "60"],
        ["D", "M", "0 of 1", "0.4", "5"],
    ]
    header = "problems,method,tau,runs,converged,solved,success_rate,median_error,"
    header += "median_evaluations,total_evaluations,median_seconds\n"
    figures = ",tigra,2,4,3,2,0.5,0.15,10.0,105,0.123\n"
    files[0].write_text(f'{header}"grid, 2 draws"{figures}suite{figures}')
    rows = cases.over_all_draws(read_by_case("d", files[:1]))
    assert cases.across_cases(rows, TITLES).rows == [
        ["D", "T", "2", "3", "2 of 4 (50%)", "0.15", "10", "105", "0.12"]
    ]
