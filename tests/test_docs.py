import re
import shlex
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
import yaml
from helpers import ROOT, blocks

import dtigra
from dtigra import cli
from dtigra.config.loading import load_config

CODE = r"(?s)```.*?```|`[^`]*`"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_readme_example_converges(capsys):
    exec("".join(blocks("README.md", "python")), {})
    assert capsys.readouterr().out == "converged converged\n"


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", re.sub(CODE, "", page.read_text()))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_formulas_are_mathematics_that_a_git_host_can_show(page):
    prose = re.sub(CODE + r"|\]\([^)]*\)", "", page.read_text())
    formulas = re.findall(r"\$(.+?)\$", prose)
    assert [each for each in formulas if re.search(r"[*<|]|\\\W", each)] == []
    assert re.findall(r"\S*[_^√∫Σ]\S*", re.sub(r"\$.+?\$", "", prose)) == []


def test_readme_lists_each_page_once_in_four_groups():
    groups = dict(re.findall(r"(?m)^### (.+)\n\n((?:\|.*\n)+)", PAGES[0].read_text()))
    assert list(groups) == ["Reproduce", "Experiment", "Solve", "Look up"]
    listed = re.findall(r"\]\(docs/([\w-]+\.md)\)", "".join(groups.values()))
    filled_by_the_site = ["index.md", "changelog.md"]
    assert sorted(listed + filled_by_the_site) == sorted(page.name for page in PAGES[1:])


@pytest.fixture(scope="module")
def tutorial():
    """What the path from F to a trusted answer defines, without the part that needs JAX."""
    code = [block for block in blocks("docs/own-operator.md", "python") if "jax" not in block]
    exec("".join(code), names := {})
    return SimpleNamespace(**names)


def test_the_tutorials_operators_lead_to_their_truths(tutorial):
    points, absorption = np.zeros((16, 20)), np.exp(-(((tutorial.t - 0.4) / 0.1) ** 2))
    points[[2, 7, 12], [3, 15, 8]] = 1, 2, -1
    found = dtigra.solve(dtigra.Problem(tutorial.fourier, tutorial.fourier(points), 1e-3, 1))
    assert found.x == pytest.approx(points, abs=0.01)
    found = dtigra.solve(dtigra.Problem(tutorial.light, tutorial.light(absorption), 0.003, 2))
    assert found.x == pytest.approx(absorption, abs=0.06) and found.evaluations < 25


def test_the_noise_in_the_tutorial(tutorial):
    for result in tutorial.known, tutorial.unknown:
        assert result.x == pytest.approx([2, 1.5, 0.5], rel=0.03)
        assert result.delta == pytest.approx(tutorial.delta, rel=0.1)
    spikes = tutorial.weighted.x
    assert [spikes[38:43].sum(), spikes[88:93].sum()] == pytest.approx([9, 6], rel=0.1)


def test_the_penalties_in_the_tutorial(tutorial):
    assert tutorial.result.status == "converged" and not tutorial.result.alternatives
    assert tutorial.L2.norm(tutorial.found - tutorial.rate) < 0.2
    assert tutorial.flat.x.min() >= 0
    assert np.linalg.norm(tutorial.flat.x - tutorial.box) < 0.1 * np.linalg.norm(tutorial.box)
    assert np.count_nonzero(tutorial.path[0].x) < np.count_nonzero(tutorial.path[-1].x) < 64
    for each in tutorial.path:
        assert np.abs(tutorial.lasso.gradient(each.x, each.alpha)).max() < 0.01 * each.alpha


def test_the_tutorials_adjoint_from_jax(tutorial):
    pytest.importorskip("jax")
    [code] = (block for block in blocks("docs/own-operator.md", "python") if "jax" in block)
    exec(code, names := dict(vars(tutorial)))
    assert dtigra.check_operator(names["by_jax"]) < 1e-6


def test_own_data_tutorial_runs_and_recovers_the_example(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    lines = "".join(blocks("docs/own-data.md", "sh")).splitlines()
    commands = [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("dtigra")]
    assert [cli.main(command) for command in commands] == [0, 0]
    exec("".join(blocks("docs/own-data.md", "python")), names := {})
    t, fit = names["fit"].t.values, names["fit"]
    truth = 400 * np.exp(-(((t - 291.4) / 0.45) ** 2)) + 260 * np.exp(-(((t - 292.7) / 0.8) ** 2))
    assert np.linalg.norm(fit.f - truth) < 0.05 * np.linalg.norm(truth)
    assert np.loadtxt("f.csv", delimiter=",", skiprows=1)[:, 1] == pytest.approx(truth, abs=30)
    names["run"] = xr.load_dataset("onset.nc")
    t = names["run"].t.values
    bumps = 1.5 * np.exp(-(((t - 2) / 0.5) ** 2)) + np.exp(-(((t - 4.5) / 0.8) ** 2))
    truth = 12 * np.exp(-t / 6) * (1 + bumps)
    assert np.linalg.norm(names["run"].f - truth) < 0.05 * np.linalg.norm(truth)
    [entries] = map(yaml.safe_load, blocks("docs/own-data.md", "yaml"))
    assert [file.stem for file in load_config(entries).data_files] == [
        "peak",
        "smooth",
    ]


def test_the_operator_for_contributors_is_sound():
    exec(blocks("docs/contributing.md", "python")[0], names := {})
    assert names["Cube"](2)([2, -1]).tolist() == [8, -1]
    assert dtigra.check_operator(names["Cube"](5)) < 1e-7
    with pytest.raises(ValueError, match="n is 0; it must be a whole number of at least 1"):
        names["Cube"](0)


def test_theory_example_runs():
    exec("".join(blocks("docs/theory.md", "python")), names := {})
    assert names["certificate"].levels > 1e9
    assert names["result"].iterations == 100
