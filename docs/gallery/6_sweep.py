"""
Sweeping a setting
==================

The paper limits d-TIGRA's step size to 0.02. What does that cap do? We try five values on the
paper's problem, with 5% noise and two exponents p.

This example runs the workflow, so it needs a clone of dtigra. Set ``clone`` to that folder.
"""

import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib.pyplot as plt
import pandas as pd

clone = Path("../..").resolve()

# %%
# The target ``sweep`` runs each value on each cell of the grid, and writes a row for each run.
# We work in a temporary folder, to leave your own results as they are.

caps = [0.0025, 0.005, 0.01, 0.02, 0.04]
config = {
    "sweep": {"tigra": {"step": {"cap": caps}}},
    "grid": {"p": [1.2, 1.6], "delta": [0.05], "start_norm": [1]},
}
snakemake = [clone / "envs/run", "snakemake", "--snakefile", clone / "Snakefile"]
arguments = ["--cores", "2", "sweep", "--configfile", "sweep.json"]

with TemporaryDirectory() as folder:
    Path(folder, "sweep.json").write_text(json.dumps(config))
    subprocess.run([*snakemake, *arguments], cwd=folder, check=True)
    runs = pd.read_csv(Path(folder, "results/sweep/sweep.csv"))

print(runs[["step.cap", "p", "status", "evaluations", "error"]])

# %%
# Up to the paper's value, doubling the cap halves the work and hardly changes the error. Each point
# is a single run, so another draw of the noise and the start gives other numbers.

fig, (top, bottom) = plt.subplots(2, sharex=True, layout="constrained")
for p, rows in runs.groupby("p"):
    top.loglog(rows["step.cap"], rows.evaluations, "o-", label=f"p = {p}")
    bottom.semilogx(rows["step.cap"], rows.error, "o-")
top.set(ylabel="evaluations", yticks=[250, 500, 1000, 2000, 4000])
top.yaxis.set_major_formatter("{x:.0f}")
top.legend()
bottom.set(xlabel="cap on the step size", ylabel="relative error")
bottom.set_ylim(0, 1.1 * runs.error.max())
bottom.set_xticks(caps, map(str, caps))
top.minorticks_off()
plt.show()
