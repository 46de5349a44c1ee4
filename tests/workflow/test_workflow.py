"""The real workflow on a small grid, in a folder whose path has spaces."""

import os
import subprocess
from contextlib import contextmanager

import numpy as np
import pytest
import xarray as xr
from helpers import Checkout, read_csv

import dtigra
from dtigra.cases.autoconvolution import autoconvolution

TIGRA = {f"runs/tigra/p1.2_delta0.05_norm{norm}.nc" for norm in (1, 10000)}
LANDWEBER = {name.replace("tigra", "landweber") for name in TIGRA}
NUMBERS = (1, 2)
FIGURES = {f"figures/figure{number}.pdf" for number in NUMBERS} | {
    f"figures/{name}.pdf" for name in ("convergence", "reconstructions", "evaluations")
}
TABLES = {f"tables/table{number}.csv" for number in NUMBERS} | {"tables/methods.csv"}
SPARE = "results/runs/tigra/p1.35_delta0.03_norm7.nc"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Checkout(
        tmp_path_factory.mktemp("a folder with spaces"),
        truth={"n": 64},
        grid={"p": 1.2, "delta": "5e-2", "start_norm": [1, "1e4"]},
        landweber={"max_iterations": 500},
    )
    project.snakemake(new_python=True)
    return project


@contextmanager
def edited(path, addition="\nEDITED = 1\n"):
    original = path.read_text()
    path.write_text(original + addition)
    try:
        yield
    finally:
        path.write_text(original)


def test_one_command_makes_everything_and_a_second_does_nothing(project):
    tables = {f"tables/table{k}.{ending}" for k in NUMBERS for ending in ("csv", "md", "tex")}
    pictures = {name.replace("pdf", "png") for name in FIGURES}
    for name in TIGRA | LANDWEBER | FIGURES | pictures | tables | {"data/noisy_delta0.05.nc"}:
        assert (project.results / name).stat().st_size > 100
    small, large = read_csv(project.results / "tables/table2.csv")
    assert (small["status"], large["iterations"]) == ("converged", "")  # failure is a result
    beside = read_csv(project.results / "tables/table1_beside_paper.csv")
    assert [row["published_iterations"] for row in beside] == ["290", "825"]
    assert "Nothing to be done" in project.snakemake()


def test_a_landweber_setting_redoes_only_landweber(project):
    following = {name for name in FIGURES | TABLES if "1" not in name}
    assert project.planned("--config", "landweber={tau: 3}") == LANDWEBER | following


def test_solver_code_redoes_the_cells_and_plot_code_does_not(project):
    with edited(project.folder / "src/dtigra/solvers/steps.py"):
        assert {name for name in project.planned() if name.endswith(".nc")} == TIGRA | LANDWEBER
    with edited(project.folder / "src/dtigra/report/style.py"):
        assert project.planned() == FIGURES


def test_a_comment_and_another_methods_code_redo_nothing(project):
    solvers = project.folder / "src/dtigra/solvers"
    with edited(solvers / "automatic/starts.py"), edited(solvers / "run.py", "# A comment.\n"):
        assert project.planned() == set()
    with edited(solvers / "tigra.py"):
        assert {name for name in project.planned() if name.endswith(".nc")} == TIGRA


def test_another_workflow_can_use_ours_as_a_module(project, tmp_path):
    settings = {"truth": {"n": 64}, "grid": {"p": 1.2, "delta": 0.05, "start_norm": 1}}
    (tmp_path / "config.yaml").write_text("theirs: 1")
    (tmp_path / "Snakefile").write_text(
        f'configfile: "config.yaml"\nmodule paper:\n    snakefile: "{project.folder}/Snakefile"\n'
        f'    config: {settings}\n    prefix: "paper"\nuse rule * from paper as paper_*\n'
    )
    project.snakemake("paper/results/tables/table1.csv", cwd=tmp_path)
    [row] = read_csv(tmp_path / "paper/results/tables/table1.csv")
    assert row == read_csv(project.results / "tables/table1.csv")[0]
    assert "paper/results/figures/evaluations.pdf" in project.snakemake("-n", cwd=tmp_path)


def test_as_a_module_we_leave_the_parent_alone(project, tmp_path, monkeypatch):
    (tmp_path / "workflow/scripts").mkdir(parents=True)
    (tmp_path / "workflow/helpers.py").write_text("WORD = 'mine'")
    (tmp_path / "workflow/scripts/cell.py").write_text("WORD = 'too'")
    theirs = "from workflow.helpers import WORD\nfrom workflow.scripts import cell\n"
    ours = f'module paper:\n    snakefile: "{project.folder}/Snakefile"\n    config: {{}}\n'
    ours += "use rule * from paper as paper_*\n"
    rule = 'rule a:\n    output: "a"\n    shell: "(echo {WORD} {cell.WORD}; env | sort) > a"'

    def variables(*parts):
        (tmp_path / "Snakefile").write_text("".join(parts))
        project.snakemake("a", "--force", cwd=tmp_path)
        lines = (tmp_path / "a").read_text().splitlines()
        return [line for line in lines if not line.startswith("DTIGRA_")]

    monkeypatch.setenv("PATH", os.defpath)
    for name in ("HDF5_USE_FILE_LOCKING", "HDF5_PLUGIN_PATH"):
        monkeypatch.delenv(name, raising=False)
    alone = variables(theirs, rule)
    assert variables(theirs, ours, rule) == variables(ours, theirs, rule) == alone
    assert alone[0] == "mine too"


def test_jobs_use_snakemakes_python_and_not_the_paths(project, tmp_path):
    (tmp_path / "python").write_text("#!/bin/sh\nexit 9")
    (tmp_path / "python").chmod(0o755)
    path = {"PATH": f"{tmp_path}:{os.defpath}", "DTIGRA_FRESH_JOBS": "1"}
    project.snakemake("results/data/noisy_delta0.25.nc", env=path)
    assert xr.load_dataset(project.results / "data/noisy_delta0.25.nc").delta == 0.25


def test_a_missing_library_gives_the_line_that_installs_it(project, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['xarray'] = None")
    output = project.snakemake(succeeds=False, env={"PYTHONPATH": str(tmp_path)}, new_python=True)
    assert "lacks xarray" in output and "-m pip install '.[workflow]'" in output
    assert "Traceback" not in output


def test_a_private_name_that_is_gone_costs_one_warning(project, tmp_path):
    hide = "from snakemake.persistence import PersistenceBase as P\n"
    hide += "old = P._code_changed; del P._code_changed\n"
    hide += "P.code_changed = lambda self, job, file=None: old(self, job, file) if file else ()"
    (tmp_path / "sitecustomize.py").write_text(hide)
    output = project.snakemake("--dry-run", env={"PYTHONPATH": str(tmp_path)}, new_python=True)
    assert output.count("Warning: dtigra does not know this Snakemake, so a result without") == 1
    assert "Nothing to be done" in output


def test_tables_and_figures_follow_the_grid(project):
    planned = project.planned("--config", "grid={start_norm: [1e4]}")
    assert planned == FIGURES | TABLES


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--config", "grid={p: [1.0]}"], "grid.methods: p is 1, but tigra needs p > 1"),
        (["results/runs/landweber/p1_delta0.05_norm1.nc"], "landweber needs p > 1"),
        (["results/replication/draws/minimiser/p1_delta0.05_norm1_draws0-1.nc"], "needs p > 1"),
        (["results/tables/table1.md", "--config", "grid={methods: irgnm, p: 1}"], "needs p > 1"),
        (["--config", "gird={p: 2}"], "did you mean grid?"),
        (["results/runs/tigra/p3_delta0.05_norm1.nc"], "p is 3; it must be a number from 1 to 2"),
    ],
)
def test_bad_input_gets_a_message_and_no_traceback(project, arguments, message):
    output = project.snakemake(*arguments, succeeds=False)
    assert message in output
    assert "Traceback" not in output and "rule " not in output


def test_a_job_killed_while_writing_is_redone(project, tmp_path):
    script = project.folder / "workflow/scripts/cell.py"
    original = script.read_text()
    script.write_text("import os\nos.fsync = lambda _: os.kill(os.getpid(), 9)\n" + original)
    project.snakemake(SPARE, succeeds=False)
    script.write_text(original)
    cell = project.folder / SPARE
    assert list(cell.parent.glob(".*.partial")) and not cell.exists()
    project.snakemake(SPARE)
    assert not list(cell.parent.glob(".*.partial"))
    run = xr.load_dataset(cell)
    assert (run.p, run.delta, run.start_norm, run.status) == (1.35, 0.03, 7, "converged")


def test_a_run_whose_snakemake_was_killed_is_completed(project):
    script = project.folder / "workflow/scripts/cell.py"
    original = script.read_text()
    script.write_text(original + "import os\nos.killpg(int(os.environ['LEADER']), 9)\n")
    # A session of its own, so that the job ends this Snakemake and nothing else.
    leader = ["bash", "-c", 'LEADER=$$ exec "$@"', "bash"]
    command = [*leader, *project.command("--cores", "1", "--force", SPARE)]
    killed = subprocess.run(
        command, cwd=project.folder, start_new_session=True, capture_output=True
    )
    script.write_text(original)
    assert killed.returncode == -9
    profile = ("--profile", "workflow/profiles/local")
    project.snakemake("--unlock", *profile)
    assert "1 of 1 steps" in project.snakemake(SPARE, *profile)


def test_a_forced_cell_is_the_same_whatever_the_grid_and_spares_a_reader(project):
    project.snakemake(SPARE)
    cell = project.folder / SPARE
    before = cell.stat().st_mtime_ns
    with xr.open_dataset(cell) as held:
        project.snakemake(SPARE, "--force", "--config", "grid={delta: [0.1, 0.03]}", cores="1")
        iterates = held.iterates.values
    assert cell.stat().st_mtime_ns > before
    assert np.array_equal(xr.load_dataset(cell).iterates, iterates)


def test_report_has_figures_tables_and_captions(project):
    project.snakemake("--report", "report.html")
    page = (project.folder / "report.html").read_text()
    for text in ("figure1.png", "table2.html", "convergence.png", "Rows are noise levels"):
        assert text in page


def test_comparison_covers_three_methods_on_the_grid_and_the_suite(tmp_path):
    small = [
        "truth={n: 32}",
        "grid={start_norm: 1}",
        "comparison={signals: 1, draws: 2}",
        "tigra={max_inner: 50}",
        "solve={max_evaluations: 3000}",
    ]
    other = Checkout(tmp_path, grid={"p": 1.2, "delta": 0.05})
    other.snakemake("comparison", "--config", *small, "landweber={max_iterations: 500}")
    rows = read_csv(other.results / "comparison/comparison.csv")
    runs = {(row["problems"], row["method"], row["tau"]): row for row in rows}
    for method, tau in (("tigra", "2"), ("landweber", "2"), ("solve", "1.1")):
        assert (runs["grid", method, tau]["runs"], runs["suite", method, tau]["runs"]) == ("1", "6")
        assert runs["grid, 2 draws", method, tau]["runs"] == "2"
    matched = [key[1:] for key in runs if key[0] == "suite, from one start"]
    assert sorted(matched) == [("solve", "1.1"), ("solve", "2"), ("tigra", "1.1")]
    cell = xr.load_dataset(other.results / "runs/solve/p1.2_delta0.05_norm1.nc")
    problem = dtigra.Problem(autoconvolution(n=32).operator, cell["data"], cell.absolute_delta, 1.2)
    alone = runs["grid, no start", "solve", "1.1"]
    assert int(alone["total_evaluations"]) == dtigra.solve(problem).evaluations != cell.evaluations
    assert int(runs["grid", "solve", "1.1"]["total_evaluations"]) == cell.evaluations
    assert np.array_equal(cell.iterates[-1], cell.x)
    assert (other.results / "comparison/comparison.png").exists()
    other.snakemake("--report", "report.html", "--config", *small)
    page = (tmp_path / "report.html").read_text()
    assert ("comparison.png" in page, "theory/summary" in page) == (True, False)


def test_a_grid_at_p_1_is_scored_in_l1(tmp_path):
    grid = {"methods": ["solve", "irgnm"], "p": 1, "delta": 0.01, "start_norm": 1}
    other = Checkout(tmp_path, grid=grid)
    other.snakemake()
    rows = {row["method"]: row for row in read_csv(other.results / "tables/methods.csv")}
    for method in grid["methods"]:
        run = xr.load_dataset(other.results / f"runs/{method}/p1_delta0.01_norm1.nc")
        error = float(abs(run.attrs["sign"] * run.x - run.x_true).sum() / abs(run.x_true).sum())
        assert float(rows[method]["error"]) == pytest.approx(error, rel=1e-3)
        assert (run.status, error < 0.3) == ("converged", True)
        assert np.isfinite(run.gradient_norm).all()
    assert (other.results / "figures/reconstructions.png").exists()
