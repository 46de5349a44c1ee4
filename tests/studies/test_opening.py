"""The replication report's first three sentences follow the evidence."""

import numpy as np

from dtigra.config.cells import Cell
from dtigra.studies.replication.claims import Check, Claim
from dtigra.studies.replication.opening import opening
from dtigra.studies.replication.values import Value

CELL = Cell("landweber", 1.2, 0.05, 1)


def claim(*passed, **more):
    return Claim("", "", "", [Check(CELL, "", each, "") for each in passed], **more)


def on_table_2(steps, error, ours):
    values = [Value(CELL, "iterations", steps, 100 * ours), Value(CELL, "error", error, ours)]
    return opening({"landweber": values}, [claim()])[1]


def test_a_table_names_what_agrees_and_what_differs():
    assert on_table_2(300, 1.5, np.linspace(1, 2, 41)) == (
        "Set against 41 new draws, Table 2 (Landweber) agrees in its errors, but differs in its "
        "steps; in the median, its values are 1.00 to 2.00 times ours."
    )


def test_too_few_draws_are_no_agreement():
    assert "needs more draws to judge its steps and errors;" in on_table_2(100, 1, np.ones(3))


def test_a_table_whose_runs_all_fail_here_differs():
    sentence = on_table_2(100, 1, np.full(40, np.nan))
    assert sentence.endswith("(Landweber) differs in its steps, errors and failed runs.")


def test_runs_that_need_no_step_have_no_ratio():
    sentence = on_table_2(100, 1, np.zeros(40))
    assert sentence.endswith("(Landweber) differs in its steps and errors.")


def test_a_missing_table_is_named_and_only_the_papers_claims_count():
    claims = [claim(True), claim(True), claim(True, False), claim(False), claim()]
    first, _, last = opening({}, [*claims, claim(False, is_the_papers=False)])
    assert first == "The grid has no cell of Table 1 (d-TIGRA)."
    assert last == (
        "Of the 5 claims that we took from the paper, 2 hold, 1 holds in part, 1 fails and 1 is "
        "not tested by this grid."
    )
