"""The evidence in docs/method.md, recomputed from the published numbers."""

import numpy as np
import pytest
from helpers import CASE, ROOT, TRUTH, paper_cell, published

from dtigra import Haar, dual_landweber, dual_tigra
from dtigra.config.cells import Cell
from dtigra.studies.published import Published
from dtigra.studies.replication.conventions import miss, start_scatter, unplotted
from dtigra.studies.replication.values import Value

T, F = Haar(512), CASE.operator
DELTAS, PS = (0.05, 0.01, 0.005), (1.2, 1.6, 2)
CURVES = published("curves")
TABLE1 = published("table1")
TABLE2 = [row for row in published("table2") if row["alpha"]]


def plotted(method, p, delta):
    return T.coefficients([row[f"{method}_p{p:g}_delta{delta:g}"] for row in CURVES])


def two_digits(value):
    return float(f"{value:.2g}")


def test_basis_gives_the_plotted_truth():
    assert (np.trunc(100 * T(TRUTH)) / 100).tolist() == [row["truth"] for row in CURVES]
    assert F.codomain.norm(F(TRUTH)) == pytest.approx(4.096, abs=5e-4)


def test_plotted_curves_miss_the_exact_data_as_relative_noise_predicts():
    size = F.codomain.norm
    misses = [
        size(F(plotted(method, p, delta)) - F(TRUTH)) / (delta * size(F(TRUTH)))
        for method in ("tigra", "landweber")
        for p in PS
        for delta in DELTAS
    ]
    assert np.median(misses) == pytest.approx(np.sqrt(3), abs=0.1)
    assert {round(miss, 1) for miss in misses} == {1.7, 1.8, 1.9}


@pytest.mark.parametrize("p", PS)
def test_start_has_unit_l2_norm_for_every_p(p):
    finest = plotted("landweber", p, 0.05)[256:]
    assert np.sqrt(np.mean(finest**2)) == pytest.approx(512**-0.5, rel=0.05)


def test_starts_are_shared_within_a_noise_level_only():
    def correlation(first, second):
        return abs(np.corrcoef(plotted(*first)[256:], plotted(*second)[256:])[0, 1])

    for delta, other in zip(DELTAS, np.roll(DELTAS, 1), strict=True):
        assert correlation(("tigra", 2, delta), ("landweber", 2, delta)) > 0.85
        assert correlation(("landweber", 1.2, delta), ("landweber", 2, delta)) > 0.85
        assert correlation(("landweber", 2, delta), ("landweber", 2, other)) < 0.15


def test_error_is_in_lp():
    for row in (row for row in TABLE1 if row["start_norm"] == 1):
        x = plotted("tigra", row["p"], row["delta"])
        assert two_digits(CASE.error(x, row["p"])) == row["error"]
        assert np.array_equal(CASE.aligned(x, row["p"]), x)
    assert CASE.error(plotted("tigra", 1.2, 0.05), 2) == pytest.approx(0.296, abs=1e-3)


def test_figure_2_does_not_give_the_last_error_of_table_2():
    error = CASE.error(plotted("landweber", 1.2, 0.005), 1.2)
    assert error == pytest.approx(1.38, abs=0.01)  # the table has 1.2


def test_levels_count_from_one():
    assert len(TABLE1) == 24
    for row in TABLE1:
        assert two_digits(1e6 * 0.7 ** (row["levels"] - 1)) == row["alpha"]


def test_table_2_was_made_with_another_schedule_than_the_printed_one():
    assert len(TABLE2) == 14
    for row in TABLE2:
        size, k = row["start_norm"], row["iterations"]
        assert two_digits(size / (k + 1000) ** 0.95) == row["alpha"]
        assert 2.4 < row["alpha"] / (size / (2 * (k + 1000) ** 0.99)) < 3.3


@pytest.mark.parametrize(
    "row", [row for row in TABLE2 if row["start_norm"] > 1 and row["iterations"] < 50_000]
)
def test_quick_cells_of_table_2(row):
    """From large starts Landweber hardly depends on the draw."""
    result = dual_landweber(*paper_cell(row["p"], row["delta"], row["start_norm"]))
    assert result.status == "converged"
    assert result.iterations == pytest.approx(row["iterations"], rel=0.15)
    assert result.alpha == pytest.approx(row["alpha"], rel=0.1)
    assert CASE.error(result.x, row["p"]) == pytest.approx(row["error"], rel=0.1)


def test_figure_1_was_stopped_at_the_first_crossing():
    curves = Published.load(ROOT.glob("workflow/published/*.csv")).curves.items()
    theirs = [miss(unplotted(f), TRUTH, cell.delta) for cell, f in curves if cell.method == "tigra"]
    assert (min(theirs), max(theirs)) == pytest.approx((1.68, 1.81), abs=0.005)
    step, level = (
        [
            miss(dual_tigra(*paper_cell(p, delta), stop=stop).x, TRUTH, delta)
            for p in PS
            for delta in DELTAS
        ]
        for stop in ("step", "level")
    )
    assert min(level) < 1.5 < 1.65 < min(step) < max(step) < 1.85


def test_table_1_scatters_over_its_starts():
    values = [
        Value(Cell("tigra", *list(row.values())[:3]), "iterations", row["iterations"], np.ones(1))
        for row in TABLE1
    ]
    assert start_scatter(values) == pytest.approx([0.51, 0], abs=0.005)


def test_landweber_has_the_lower_error_in_six_cells_of_the_papers_tables():
    tigra = {tuple(row.values())[:3]: row["error"] for row in TABLE1 if row["start_norm"] > 1}
    assert sum(row["error"] < tigra.get(tuple(row.values())[:3], 0) for row in TABLE2) == 6


def test_each_row_has_a_start_of_its_own_unless_they_are_shared():
    def start(*cell, starts="independent", number=0):
        return paper_cell(*cell, number, starts)[1] / cell[2]

    assert np.array_equal(start(1.2, 0.01, 500), start(2, 0.01, 500))
    assert np.array_equal(start(1.2, 0.01, 1), start(1.2, 0.01, 1, starts="shared"))
    assert start(1.2, 0.01, 500, starts="shared") == pytest.approx(start(1.2, 0.01, 1))
    rows = [start(1.2, delta, norm) for delta in (0.01, 0.05) for norm in (1, 500, 1000)]
    rows = np.array([*rows, start(1.2, 0.01, 500, number=1)])
    assert rows @ rows.T == pytest.approx(np.eye(7), abs=0.15)
    assert np.linalg.norm(rows, axis=1) == pytest.approx(1)


def test_draws_have_the_stated_norms():
    problem, x0 = paper_cell(1.2, 0.01, 500)
    assert (
        problem.residual(TRUTH) == pytest.approx(problem.delta) == 0.01 * F.codomain.norm(F(TRUTH))
    )
    assert np.linalg.norm(x0) == pytest.approx(500)
    assert abs(x0 @ paper_cell(1.2, 0.05, 1)[1]) < 0.2 * 500
