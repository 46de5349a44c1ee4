"""The verdict on a table: its arithmetic, its level and its power."""

from itertools import product

import numpy as np
import pytest
from helpers import CASE, paper_cell

from dtigra import dual_tigra
from dtigra.config.cells import Cell
from dtigra.studies.replication.agreement import Agreement, dash_p_value, in_words, verdicts
from dtigra.studies.replication.page import size_table
from dtigra.studies.replication.values import Value

NAN = np.nan


def column(*rows, quantity="iterations", start_norm=1):
    """Each row is a cell: the published value, then ours."""
    cell = Cell("landweber", 1.2, 0.05, start_norm)
    return [Value(cell, quantity, row[0], np.array(row[1:], dtype=float)) for row in rows]


@pytest.mark.parametrize(
    ("rows", "p_value"),
    [
        ([[3, 1, 2, 4, 5]], 1),
        ([[5, 1, 2, 3, 4]], 2 / 5),  # the lowest is as extreme as the highest
        ([[1, 5, 2, 3, 4]], 2 / 5),
        ([[5, 1, 2, 3, 4], [5, 4, 3, 2, 1]], 1 / 5),
        ([[5, 1, 2, 3, 4], [1, 5, 4, 2, 3]], 1),  # high in one cell and low in the other
        ([[7, 7, 7, 7, 7]], 1),
        ([[5, 1, 2, 3, 4], [NAN, 4, 1, 3, 2]], 2 / 5),  # a dash has no rank
    ],
)
def test_p_values_worked_out_by_hand(rows, p_value):
    assert Agreement(column(*rows)).p_value == pytest.approx(p_value)


def test_our_values_are_rounded_as_the_papers_before_they_are_ranked():
    assert Agreement(column([0.2, 0.201, 0.202, 0.203], quantity="error")).p_value == 1


@pytest.mark.parametrize(
    ("p_value", "draws", "word"),
    [(0.05, 19, "differs"), (0.051, 99, "agrees"), (1 / 19, 18, "too few draws")],
)
def test_the_level_is_five_percent(p_value, draws, word):
    assert in_words(p_value, draws) == word


def test_the_ratio_is_the_papers_value_over_our_median():
    values = column([30, 10, 20, 90], [40, 10, NAN, 10], [10, 20, 20, 20], [NAN, 1, 1, 1])
    assert Agreement(values).row() == {
        "table": 2,
        "quantity": "iterations",
        "ratio": 1.5,
        "p_value": 0.75,
        "verdict": "too few draws",
    }


def test_a_table_that_we_never_reach_differs():
    assert Agreement(column([5, NAN, NAN])).word == "differs"
    assert Agreement(column([NAN, NAN, NAN])).word == "not tested"


def test_alpha_is_not_counted_again():
    values = [*column([1, 2], quantity="alpha"), *column([1, 2]), *column([3, 4])]
    assert [(v.quantity, len(v.values)) for v in verdicts(values)] == [("iterations", 2)]


def test_dashes_are_judged_by_our_rate_of_failure():
    assert dash_p_value(column([NAN, 1, 1, 1, 1])) == pytest.approx(1 / 5)
    assert dash_p_value(column([1, NAN, NAN, NAN, NAN])) == pytest.approx(1 / 5)
    assert dash_p_value(column([NAN, NAN, NAN, NAN, 1])) == 1


def test_a_small_but_certain_difference_is_given_its_size():
    values = column([1020, 990, 1010], start_norm=500) + column([50, 100, 100])
    assert size_table([Agreement(values)]).rows == [
        ["Table 2, k*", "1", "1", "-50.0%", "-50.0% to -50.0%", "0.0%"],
        ["Table 2, k*", "500 and more", "1", "+2.0%", "+2.0% to +2.0%", "1.0%"],
    ]


@pytest.fixture(scope="module")
def draws():
    """Real runs of Table 1's cells at 5% and 1% noise, as arrays over cell and draw."""
    cells = list(product((1.2, 1.6), (0.05, 0.01), (1, 500, 1000, 10000)))
    steps, errors = np.empty((2, len(cells), 40))
    for k, number in np.ndindex(steps.shape):
        result = dual_tigra(*paper_cell(*cells[k], number, "independent"), stop="step")
        steps[k, number] = result.iterations
        errors[k, number] = float(f"{CASE.error(result.x, cells[k][0]):.2g}")
    return {"iterations": steps, "error": errors}


@pytest.mark.parametrize("quantity", ["iterations", "error"])
def test_level_and_power_on_real_draws(draws, quantity):
    """Each of our tables in turn plays the paper."""
    tables = [
        Agreement(column(*np.roll(draws[quantity], k, 1), quantity=quantity)) for k in range(40)
    ]
    assert sum(table.word == "differs" for table in tables) == 2  # 5% of 40
    typical = np.insert(draws[quantity], 0, np.median(draws[quantity], axis=1), axis=1)
    paper = Agreement(column(*typical, quantity=quantity))
    words = [paper.scaled(factor).word for factor in (0.75, 1, 1.25)]
    assert words == ["differs", "agrees", "differs"]
