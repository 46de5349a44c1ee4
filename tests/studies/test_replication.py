import re

import numpy as np
import pytest
import xarray as xr
from helpers import CONFIG, TRUTH, Checkout, paper_cell, read_csv

from dtigra.config.cells import Cell
from dtigra.config.loading import load_config
from dtigra.studies.minimiser import local_minimiser
from dtigra.studies.replication import claims, plan
from dtigra.studies.replication.evidence import Evidence
from dtigra.studies.replication.values import Value
from dtigra.trials.costs import megabytes, minutes

CELL = Cell("landweber", 1.2, 0.05, 500)


def value(published, ours, quantity="error"):
    return Value(CELL, quantity, published, np.array(ours, dtype=float))


@pytest.mark.parametrize(
    ("published", "ours", "agrees", "rank"),
    [
        (0.2, [0.204, 0.3], True, 0.25),  # 0.204 is printed as 0.2
        (0.2, [0.206, 0.3], False, 0),
        (0.4, [0.1, np.nan, 0.3], False, 1),
        (0.2, [np.nan, np.nan], False, None),
        (np.nan, [0.2, np.nan], True, None),
        (np.nan, [0.2, 0.3], False, None),
    ],
)
def test_rule_of_agreement(published, ours, agrees, rank):
    assert (value(published, ours).agrees, value(published, ours).rank) == (agrees, rank)


def made_up(runs):
    usual = {"converged": True, "iterations": 100, "error": 0.3, "alpha": 0.1, "size": 1.0}
    usual |= {"distance": 0.01, "excess": 1.0, "minimiser_error": 0.1, "minimiser_gradient": 0.0}
    datasets = {
        Cell(study, 1.2, 0.05, norm): xr.Dataset(
            {k: ("draw", np.broadcast_to(v, 3)) for k, v in (usual | changes).items()}
        )
        for (study, norm), changes in runs.items()
    }
    return Evidence(datasets, {CELL: {"alpha": 0.1, "iterations": 100}}, {})


FAILS = {"converged": False}


@pytest.mark.parametrize(
    ("claim", "study", "norm", "true", "false"),
    [
        (claims.tigra_converges, "tigra", 500, {}, FAILS),
        (
            claims.small_starts,
            "tigra",
            1,
            {"iterations": 200, "error": 0.1},
            {"iterations": 50, "error": 1},
        ),
        (claims.large_starts, "tigra", 500, {"iterations": 50, "error": 0.1}, FAILS),
        (claims.landweber_never, "landweber", 1e4, FAILS, {}),
        (claims.step_rule, "step_one", 500, FAILS, {"iterations": 50}),
        (claims.start_norm_factor, "no_start_norm", 500, {"size": 2, "error": 2}, {}),
        (claims.printed_schedule, "printed_schedule", 500, {}, {"alpha": 0.04}),
        (claims.minimiser, "minimiser", 1, {}, {"distance": 0.2}),
    ],
)
def test_each_claim_can_hold_and_can_fail(claim, study, norm, true, false):
    def verdict(changes):
        return claim(made_up({("landweber", norm): {}, (study, norm): changes})).verdict

    assert (verdict(true), verdict(false)) == ("holds", "fails")
    assert claim(made_up({("other", 1): {}})).verdict == "not tested"


@pytest.mark.parametrize(
    ("claim", "study", "mixed", "verdict"),
    [
        (claims.tigra_converges, "tigra", {"converged": [True, True, False]}, "fails"),
        (claims.landweber_never, "landweber", {"converged": [False, False, True]}, "fails"),
        (claims.step_rule, "step_one", {"iterations": [200, 50, 50]}, "fails"),
        (claims.step_rule, "step_one", {"iterations": [200, 200, 50]}, "holds"),
        (claims.step_rule, "step_one", {"iterations": [100, 100, 200]}, "fails"),  # ties
        (claims.minimiser, "minimiser", {"distance": [0.04, 0.06, 0.06]}, "fails"),
        (claims.minimiser, "minimiser", {"distance": [0.04, 0.04, 0.06]}, "holds"),
    ],
)
def test_claims_count_draws_that_differ(claim, study, mixed, verdict):
    assert claim(made_up({("landweber", 1e4): {}, (study, 1e4): mixed})).verdict == verdict


def test_a_failed_run_has_no_value_and_wins_nothing():
    evidence = made_up({("landweber", 500): {}, ("tigra", 500): FAILS | {"iterations": 5}})
    assert claims.large_starts(evidence).verdict == "fails"
    assert np.isnan(
        Value.of(CELL, "error", 0.3, evidence.runs[CELL._replace(method="tigra")]).ours
    ).all()


def test_methods_are_paired_on_the_draws_that_both_have():
    evidence = made_up({("landweber", 500): {}, ("tigra", 500): {"iterations": [50, 200, 200]}})
    for cell, run in evidence.runs.items():
        numbered = run.assign_coords(draw=range(3))
        evidence.runs[cell] = numbered if cell.method == "tigra" else numbered.isel(draw=[0])
    quicker, _ = claims.large_starts(evidence).checks
    assert (quicker.passed, quicker.found.split(";")[0]) == (True, "1 of 1 draws")


def test_each_convention_of_table_1_is_run_once():
    cells = plan.study_cells(
        load_config({"grid": {"p": 1.2, "delta": 0.05, "start_norm": [1, 500]}})
    )
    assert [(c.method, c.start_norm) for c in cells if c.method.startswith("tigra")] == [
        ("tigra", 1),
        ("tigra", 500),
        ("tigra_level_independent", 1),
        ("tigra_level_independent", 500),
        ("tigra_step_shared", 500),
        ("tigra_level_shared", 500),
    ]
    assert 1 / (plan.draw_count("tigra", CONFIG) + 1) < 0.01


def test_a_claim_can_hold_in_part():
    evidence = made_up({("tigra", 1): {}, ("tigra", 500): FAILS})
    assert claims.tigra_converges(evidence).verdict == "holds in part"


@pytest.mark.parametrize("p", [1.2, 2])
def test_reference_minimiser_is_stationary(p):
    problem, _ = paper_cell(p, 0.01)
    x = local_minimiser(problem, TRUTH, 0.005)
    gradient = np.abs(problem.gradient(x, 0.005)) / 0.005
    assert gradient[np.abs(x) > 1e-5].max() < 1e-3
    # J_p is so steep at zero that the small coefficients are judged by where they should be.
    misfit_gradient = problem.gradient(x, 0)
    stationary = -np.sign(misfit_gradient) * np.abs(misfit_gradient / 0.005) ** (1 / (p - 1))
    assert np.abs(x - stationary)[np.abs(x) <= 1e-5].max(initial=0) < 1e-6


def test_chunks_balance_the_load_and_fill_gaps(tmp_path):
    def spans(cell):
        return [
            re.search(r"draws(\d+-\d+)", name)[1]
            for name in plan.chunk_files(cell, CONFIG, tmp_path)
        ]

    long = Cell("landweber", 1.6, 0.005, 1000)
    assert (spans(CELL), spans(long)) == (["0-19"], ["0-9", "10-19"])
    (tmp_path / "landweber").mkdir()
    (tmp_path / f"{long.name}_draws3-4.nc").touch()
    assert spans(long) == ["0-2", "3-4", "5-14", "15-19"]


def test_resources_grow_with_the_job():
    large = load_config({"truth": {"n": 2**16}})
    assert minutes(CELL, CONFIG) < minutes(CELL, CONFIG, runs=100) < minutes(CELL, large, runs=100)
    assert megabytes(512) < megabytes(2**16) < megabytes(2**16, 10**9)


def test_the_target_reports_and_keeps_finished_chunks(tmp_path):
    grid = {"p": 1.6, "delta": 0.05, "start_norm": 1}
    project = Checkout(
        tmp_path, grid=grid, landweber={"max_iterations": 2000}, replication={"draws": 3}
    )
    project.snakemake("replication")
    folder = project.results / "replication"
    rows = {(row["method"], row["quantity"]): row for row in read_csv(folder / "values.csv")}
    runs = xr.load_dataset(folder / "draws/tigra/p1.6_delta0.05_norm1_draws0-2.nc")
    steps = rows["tigra", "iterations"]
    assert (len(rows), steps["published"], steps["converged_share"]) == (7, "349", "1.0")
    assert [float(steps[key]) for key in ("min", "median", "max")] == sorted(runs.iterations.values)
    assert len(set(runs.iterations.values)) == 3

    verdicts = {(row["table"], row["quantity"]): row for row in read_csv(folder / "verdicts.csv")}
    assert len(verdicts) == 5
    assert float(verdicts["1", "iterations"]["ratio"]) == 349 / np.median(runs.iterations)
    assert {row["verdict"] for row in verdicts.values()} == {"too few draws"}
    late = xr.load_dataset(
        folder / "draws/tigra_level_independent/p1.6_delta0.05_norm1_draws0-2.nc"
    )
    assert (late.iterations >= runs.iterations).all() and (late.residual < runs.residual).any()

    page = (folder / "report.html").read_text()
    assert page.index("Set against 3 new draws") < page.index("<img") < page.index("<table>")
    assert page.count('src="data:image/png') == page.count("src=") == 5
    medians = (f"{np.median(run.iterations):.0f}" for run in (runs, late))
    assert re.search("/ 349 / .*/ {} / .*/ {} / ".format(*medians), page)
    assert "the config changes grid, landweber" in page
    assert all(row["verdict"] in page for row in read_csv(folder / "claims.csv"))

    more = project.planned("replication", "--config", "replication={draws: 5}")
    assert {name.split("_")[-1] for name in more} == {"draws3-4.nc", "replication/values.csv"}
