"""The target `verify`, on a part of the default grid."""

import os

from helpers import ROOT, Checkout

from dtigra.files.netcdf import read_dataset, write_dataset

CALL = ("verify", "-s", ROOT / "Snakefile", "--config", "grid={p: 1.6, delta: 0.05, start_norm: 1}")


def test_every_call_gives_its_verdict_and_a_cell_that_differs_is_named(tmp_path):
    project, brief = Checkout.empty(tmp_path), {"DTIGRA_OUTPUT": "brief"}
    for env in (None, brief):
        output = project.snakemake(*CALL, env=env)
        assert output.count("Verified: 2 of the 72 default cells compared; none differs.") == 1

    path = project.results / "runs/landweber/p1.6_delta0.05_norm1.nc"
    run, date = read_dataset(path), path.stat().st_mtime_ns
    run.iterates[1, 0] *= 1 + 1e-15
    write_dataset(run, path)
    os.utime(path, ns=(date, date))  # so that Snakemake sees no change
    output = project.snakemake(*CALL, env=brief, succeeds=False)
    assert "1 of 2.\n  landweber/p1.6_delta0.05_norm1 differs in its iterates\n" in output
    assert "Verified" not in output


def test_other_settings_are_named_before_any_cell_is_made(tmp_path):
    project = Checkout.empty(tmp_path)
    output = project.snakemake(*CALL, "seed=1", "tigra={tau: 3}", succeeds=False)
    assert "cannot be compared" in output
    assert "\n  seed is 1, not 0\n  tigra.tau is 3.0, not 2.0\n" in output
    assert not (project.results / "runs").exists()
