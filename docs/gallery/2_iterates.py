"""
Reading the stored iterates
===========================

The workflow stores each run as a netCDF file, with some of its iterates. Here we make one run of
the paper's Table 1, and read it with xarray.

This example runs the workflow, so it needs a clone of dtigra. Set ``clone`` to that folder.
"""

import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import xarray as xr

import dtigra

clone = Path("../..").resolve()

# %%
# The path of a run is also its target. We work in a temporary folder, to leave your own results
# as they are.

target = "results/runs/tigra/p1.2_delta0.01_norm500.nc"
snakemake = [clone / "envs/run", "snakemake", "--snakefile", clone / "Snakefile"]

with TemporaryDirectory() as folder:
    subprocess.run([*snakemake, "--cores", "1", target], cwd=folder, check=True)
    run = xr.load_dataset(Path(folder, target))

print(run.status, dict(run.iterates.sizes))

# %%
# Each *record* is one stored iterate, with its step count, α, residual and error. The iterates are
# Haar coefficients, so the basis turns them into functions. ``sign`` picks the one of f and −f
# that ends nearer the truth.

basis = dtigra.Haar(run.sizes["coefficient"])
functions = [run.sign * basis(x) for x in run.iterates.values]
run["history"] = ("record", "t"), functions, {"long_name": "f"}

# %%
# The first steps shrink the large start almost to zero. The iterate grows once α is small enough,
# and the run ends when the residual reaches 2δ.

fig, (top, bottom) = plt.subplots(2, sharex=True, layout="constrained")
run.residual.plot(ax=top, yscale="log")
top.axhline(2 * run.absolute_delta, color="k", linestyle=":", label="2δ")
top.set(xlabel="", ylabel="residual")
top.legend()
run.history.plot(ax=bottom, x="record", vmax=6)
bottom.set(ylabel="t")
plt.show()
