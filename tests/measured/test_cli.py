import csv
import json
import os
import signal
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from helpers import Checkout
from threadpoolctl import threadpool_info, threadpool_limits

from dtigra import __version__, cli
from dtigra.cli import many_files
from dtigra.cli.workers import side_by_side
from dtigra.config.loading import load_config
from dtigra.measured import deautoconvolve
from dtigra.measured.options import Options
from dtigra.measured.outputs import summary
from dtigra.measured.plot import picture


def save(path, s, y, header="s,y"):
    np.savetxt(path, np.c_[s, y], delimiter=",", header=header, comments="")
    return str(path)


def decay(n, start=0.0, noise=0.0):
    s = np.linspace(start, 4, n)
    return s, 2500 * s * np.exp(-s) + noise * np.random.default_rng(0).standard_normal(n)


def solved(tmp_path, s, y, *options):
    output = tmp_path / "f.csv"
    assert cli.main(["solve", save(tmp_path / "y.csv", s, y), "-o", str(output), *options]) == 0
    assert output.read_text().startswith("t,f\n")
    return np.loadtxt(output, delimiter=",", skiprows=1).T


def distance(f, expected):
    return np.linalg.norm(f - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize(
    ("n", "noise", "options", "limit"),
    [
        (16, 0, [], 0.01),
        (101, 0, [], 0.01),
        (301, 5, [], 0.1),
        (301, 5, ["--wavelet", "sym6", "--noise", "5"], 0.05),
        (301, 5, ["--wavelet", "sym6", "--noise", "5", "-p", "1"], 0.1),
        (129, 5, ["--method", "tigra", "--p", "1.6", "--noise", "1%"], 0.3),
    ],
)
def test_the_answer_is_in_the_files_units(tmp_path, capsys, n, noise, options, limit):
    t, f = solved(tmp_path, *decay(n, noise=noise), *options)
    np.testing.assert_allclose(t, (np.arange(n - 1) + 0.5) * 4 / (n - 1))
    assert distance(f, 50 * np.exp(-t)) < limit
    assert ("estimated" in capsys.readouterr().out) == ("--noise" not in options)


def test_a_shifted_axis_shifts_f_by_half(tmp_path):
    s, y = decay(65)
    t, f = solved(tmp_path, s + 100, 1e-12 * y)
    assert distance(f, 5e-5 * np.exp(50 - t)) < 0.02


def test_full_data_on_bin_centres_give_the_density_of_a_summand(tmp_path):
    s = (np.arange(100) + 0.5) / 50
    t, f = solved(tmp_path, s, 1 - np.abs(s - 1), "--full")
    assert (t.size, t[-1]) == (50, pytest.approx(0.99))
    assert distance(f, np.ones(50)) < 0.01


def test_not_converged_exits_1_with_a_result_and_names_stay_text(tmp_path):
    name = r"$\bad{ 100% & <b>"
    data = save(tmp_path / "$\\no$.csv", *decay(200, noise=20), header=f"{name},{name}$ 日本")
    output = tmp_path / "f.nc"
    assert cli.main(["solve", data, "-o", str(output), "--noise", "1e-3", "--plot"]) == 1
    run = xr.load_dataset(output)
    assert (run.status, run.s_name, run.format_version) == ("stalled", name, 1)
    assert run.residual[-1] == pytest.approx(np.sqrt(np.mean((run.fit - run["data"]) ** 2)))
    assert np.array_equal(run.iterates[-1], run.x)
    assert (tmp_path / "f.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["y.csv", "-o", "y.csv"], "never overwritten"),
        (["y.csv", "-o", "link.csv"], "never overwritten"),
        (["y.csv", "-o", "f.csv", "--plot", "y.csv"], "never overwritten"),
        (["y.csv", "-o", "."], "never overwritten"),
        (["a/link.txt", "y.csv", "-o", "./"], "link.csv is an input"),
        (["a/y.txt", "-o", "./", "--response", "y.csv"], "never overwritten"),
        (["y.csv", "z.csv", "-o", "f.csv"], "need a folder"),
        (["--plot", "y.csv", "z.csv", "-o", "f/"], "give png, pdf"),
        (["z.csv", "-o", "y.csv/"], "cannot be written"),
        (["y.csv", "-o", "f.xlsx"], "must end in"),
        (["y.csv", "-o", "y.csv/f.csv"], "cannot be written"),
        (["no\nfile.csv", "-o", "f.csv"], "No such file"),
        (["y.csv", "-o", "f.csv", "--noise=-1"], "noise is '-1'"),
        (["y.csv", "-o", "f.csv", "--noise", "1e6"], "hides the data"),
        (["y.csv", "-o", "f.csv", "--p", "0.9"], "p is 0.9; it must be a number from 1 to 2"),
        (["y.csv", "-o", "f.csv", "-p", "1", "--method", "tigra"], "tigra needs p > 1"),
        (["y.csv", "-o", "f.csv", "--wavelet", "bior2.2"], "must be an orthogonal"),
    ],
)
def test_bad_input_exits_2_with_one_line(tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    save("y.csv", *decay(32))
    (tmp_path / "link.csv").symlink_to("y.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli.main(["solve", *arguments]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_help_and_version(capsys):
    for arguments, expected in ((["--version"], __version__), (["solve", "--help"], "examples:")):
        with pytest.raises(SystemExit, match="0"):
            cli.main(arguments)
        assert expected in capsys.readouterr().out


def test_progress_shows_on_a_terminal_only(tmp_path, monkeypatch, capsys):
    clock = iter(range(0, 10**9, 2))
    monkeypatch.setattr(cli.one_file, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    solved(tmp_path, *decay(16))
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    solved(tmp_path, *decay(16))
    assert "times the noise" in capsys.readouterr().err


def test_files_in_the_config_become_cells(tmp_path):
    project = Checkout(tmp_path)
    name = "it's a $(scan); 1.csv"
    data = save(tmp_path / name, *decay(40, noise=3))
    entries = {
        "data_files": [name, {"path": name, "name": "smooth", "basis": "spline", "band": True}]
    }
    (tmp_path / "own.yaml").write_text(json.dumps(entries))
    project.snakemake("own", "--configfile", "own.yaml")
    made = {path.name for path in (project.results / "own").iterdir()}
    assert made == {f"{n}.{e}" for n in ("it_s_a_scan_1", "smooth") for e in ("nc", "csv", "png")}
    assert cli.main(["solve", data, "-o", str(tmp_path / "f.csv")]) == 0
    assert (tmp_path / "f.csv").read_text() == (
        project.results / "own/it_s_a_scan_1.csv"
    ).read_text()

    assert (project.results / "own/smooth.csv").read_text().startswith("t,f,f_low,f_high\n")

    (tmp_path / name).write_text("s,y\n" + "1,2\n1,high\n" * 20)
    assert "row 3" in project.snakemake("own", "--configfile", "own.yaml", succeeds=False)


def test_an_answer_that_is_not_unique_says_so_and_shows_the_others():
    """The hump and the ripple share no frequency, so f * f is the same for either sign of each."""
    s = np.arange(1, 129) / 128
    truth = np.exp(-(((s - 0.25) / 0.1) ** 2)) * (1 + 2 * np.cos(50 * (s - 0.25)))
    y = np.convolve(truth, truth)[:128] / 128
    noises = 0.005 * y.max() * np.random.default_rng(0).standard_normal((3, 128))
    runs = (deautoconvolve(s, y + noise, shape="onset", onset=0) for noise in noises)
    run = next(run for run in runs if "alternatives" in run)  # one search may miss them by chance
    assert f"not unique: {run.sizes['alternative']} alternative" in summary(run)
    for f in run.alternatives.values:  # in the data's units, each fits as well as the answer
        fit = np.convolve(f, f)[:128] / 128
        assert np.std(fit - run["data"].values) < 1.15 * run.absolute_delta
    lines = {line.get_label(): line for line in picture(run).axes[1].lines}
    assert np.array_equal(lines["not unique: these fit too"].get_ydata(), run.alternatives[0])


def test_the_spline_fit_keeps_to_one_thread():
    s, threads = np.linspace(-5, 5, 40), set()
    y = np.exp(-s * s) + 0.01 * np.random.default_rng(0).standard_normal(s.size)

    def note(_text):
        threads.update(pool["num_threads"] for pool in threadpool_info())

    with threadpool_limits(2):
        deautoconvolve(s, y, background="none", progress=note)
    assert threads == {1}


def test_a_flag_a_key_and_a_keyword_give_the_same_options():
    flags = "--keep-rows --wavelength --range 1 2 -p 1.5 --background none --columns 2 --noise 3"
    given = cli.arguments.parser().parse_args(["solve", "y", "-o", "f.csv", *flags.split()])
    keys = {"keep_rows": "true", "wavelength": "true", "range": ["1", 2], "p": "15e-1"}
    keys |= {"path": __file__, "background": "none", "columns": 2, "noise": 3, "shape": "null"}
    [entry] = load_config({"data_files": keys}).data_files
    expected = Options(["2"], range=(1, 2), wavelength=True, background="none", noise="3", p=1.5)
    expected = replace(expected, keep_rows=True)
    assert entry.options == expected
    assert (expected.wavelength, Options().keep_rows) == ("nm", False)
    assert cli.arguments.read_options(given) == (expected, None)


def table(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_many_files_give_one_table_and_a_bad_one_costs_only_itself(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    s, noise = np.linspace(0, 20, 61), np.random.default_rng(0).standard_normal(61)
    Path("b").mkdir()
    names = [save(n, s, 500 * np.exp(-((s - c) ** 2) / 2) + noise) for n, c in PEAKS.items()]
    bad = '=1+1,"a"\n\udcff.csv'
    arguments = [names[0], bad, names[1], "-o", "out/", "--band", "--plot", "svg", "-j", "2"]
    assert cli.main(["solve", *arguments, "--shape", "peak", "--background", "none"]) == 2
    first, failed, last = rows = table(Path("out/summary.csv"))
    assert [row["file"] for row in rows] == [names[0], r'./=1+1,"a"\n\udcff.csv', names[1]]
    assert [row["answer"] for row in rows] == ["scan.csv", "", "Scan-2.csv"]
    assert (failed["status"], failed["area"]) == ("failed", "")
    assert "No such file" in failed["verdict"]
    for row, centre in zip((first, last), PEAKS.values(), strict=True):
        found = [float(row[name]) for name in ("position", "width", "area")]
        expected = [centre / 2, 2.355 / 2**0.5, (500 * (2 * np.pi) ** 0.5) ** 0.5]
        assert (row["status"], found) == ("converged", pytest.approx(expected, rel=0.05))
        assert Path("out", row["answer"]).read_text().startswith("t,f,f_low,f_high\n")
        assert "<svg" in Path("out", row["answer"]).with_suffix(".svg").read_text()
    assert "[3/3]" in capsys.readouterr().err


PEAKS = {"scan.csv": 8, "b/Scan.txt": 12}


@pytest.mark.parametrize(
    ("statuses", "code"),
    [("converged converged", 0), ("converged stalled", 1), ("failed stalled", 2), ("stalled", 130)],
)
def test_many_files_exit_as_the_worst_and_keep_the_table(tmp_path, monkeypatch, statuses, code):
    def ended(*_):
        yield from enumerate({"status": s, "verdict": ""} for s in statuses.split())
        if code == 130:
            raise KeyboardInterrupt

    monkeypatch.setattr(many_files, "side_by_side", ended)
    assert cli.main(["solve", "007", "TRUE", "-o", str(tmp_path)]) == code
    rows = table(tmp_path / "summary.csv")
    assert [row["status"] for row in rows] == [*statuses.split(), "not run"][:2]
    assert [row["file"] for row in rows] == ["./007", "./TRUE"]


def test_answers_have_names_of_their_own():
    names = ["a.csv", "x/A.txt", "a-2.csv", "Summary.csv", "é.csv", "É.csv", "=b c.csv", "...csv"]
    expected = ["a", "A-3", "a-2", "Summary-2", "é", "É-2", "_b_c", "data"]
    assert many_files.stems([Path(name) for name in names]) == expected


def test_a_message_is_no_formula():
    assert many_files._failure("=a; -b;c")["verdict"] == "'=a; '-b;c"


def test_a_crash_costs_only_its_own_job():
    jobs = [partial(abs, -1), partial(signal.raise_signal, signal.SIGKILL), os.getpid, os.getpid]
    found = dict(side_by_side(jobs, 1, str))
    assert (found[0], found[1][:9], found[2]) == (1, "signal 9,", found[3])
