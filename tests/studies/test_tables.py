"""Each number of a table stands under its own header, in every format."""

import numpy as np
import pytest
import xarray as xr
from helpers import ROOT

from dtigra.config.cells import Cell
from dtigra.studies.paper.figures import add_published, reconstructions
from dtigra.studies.paper.tables import PaperTable
from dtigra.studies.published import Published

PUBLISHED = Published.load(ROOT.glob("workflow/published/*.csv"))


def grid(method):
    """Made-up cells, in which no two numbers are alike."""
    coords = {"method": [method], "p": [1.2, 2], "delta": [0.01, 0.05], "start_norm": [1000]}
    k = xr.DataArray(np.arange(1, 5).reshape(1, 2, 2, 1), coords)
    values = {"alpha": k / 1000, "levels": 40 + k, "iterations": 100 * k, "error": k / 10 + 0.011}
    return xr.Dataset(values | {"status": xr.where(k == 3, "collapsed", "converged")})


def test_table_1_in_every_format():
    table = PaperTable("tigra", grid("tigra"))
    assert table.csv().splitlines() == [
        "p,delta,start_norm,alpha,levels,iterations,error,status",
        f"1.2,0.05,1000,0.002,42,200,{0.2 + 0.011},converged",
        f"2,0.05,1000,0.004,44,400,{0.4 + 0.011},converged",
        f"1.2,0.01,1000,0.001,41,100,{0.1 + 0.011},converged",
        "2,0.01,1000,,,,,collapsed",
    ]
    plain = table.plain()
    assert plain.header == ["δ", "‖x0‖", "p = 1.2: α", "j*", "k*", "e", "p = 2: α", "j*", "k*", "e"]
    assert plain.rows == [
        ["5%", "1000", "2.0e-3", "42", "200", "0.21", "4.0e-3", "44", "400", "0.41"],
        ["1%", "1000", "1.0e-3", "41", "100", "0.11", "–", "–", "–", "–"],
    ]
    assert "| 5% | 1000 | 2.0e-3 | 42 | 200 | 0.21 | 4.0e-3 |" in plain.markdown()
    assert "<td>1000</td><td>2.0e-3</td><td>42</td>" in plain.html()
    tex = table.tex()
    assert tex.index("$p = 1.2$") < tex.index("$p = 2$")
    assert r"5\% & 1000 & $2.0 \cdot 10^{-3}$ & 42 & 200 & 0.21 & $4.0 \cdot 10^{-3}$ & 44" in tex


def test_published_values_stand_beside_ours():
    first = PaperTable("tigra", grid("tigra"), PUBLISHED.tables)
    beside = ["2.0e-3 (1.5e-3)", "42 (58)", "200 (3906)", "0.21 (0.43)", "4.0e-3"]
    assert first.plain().rows[0][2:7] == beside
    assert first.csv().splitlines()[1].endswith("converged,0.0015,58,3906,0.43,converged")
    assert first.csv().splitlines()[2].endswith("converged,,,,,")  # the paper has no p = 2
    second = PaperTable("landweber", grid("landweber"), PUBLISHED.tables)
    assert second.plain().rows[0][2:5] == ["2.0e-3 (–)", "200 (–)", "0.21 (–)"]
    assert second.csv().splitlines()[1].endswith("converged,,,,failed")


def test_each_panel_has_its_own_published_curve_under_ours():
    truth = xr.Dataset({"f": ("t", [1.0, 1.0])}, {"t": [0.25, 0.75]})
    shared = {"method": "tigra", "start_norm": 1, "sign": -1, "status": "collapsed"}
    runs = [
        (truth * (p + delta)).assign_attrs(shared, p=p, delta=delta)
        for p in (1.2, 2)
        for delta in (0.01, 0.05)
    ]
    add_published(figure := reconstructions(truth, runs), PUBLISHED.curves)
    *_, ours, paper = figure.axes[1].lines
    assert paper.zorder < ours.zorder
    assert paper.get_ydata()[0] == 2.71
    assert ours.get_ydata() == pytest.approx([-2.05, -2.05])
    assert PUBLISHED.curves[Cell("landweber", 1.6, 0.005, 1)][0] == 3.05
