"""Time the package against plain NumPy: `envs/run python benchmarks/speed.py`.

It takes about five minutes, most of it the plain version of the workflow. Leave the machine idle
meanwhile. The part `peer` needs regpy; benchmarks/rivals.py says how to install it.
"""

import argparse
import math
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import xarray as xr
from plain import Plain
from scipy import fft

import dtigra
from dtigra.cases.autoconvolution import autoconvolution
from dtigra.config.cells import Cell
from dtigra.config.loading import load_config
from dtigra.kernels.compiler import kernel
from dtigra.kernels.convolution import correlate_into, square_into, twiddles
from dtigra.kernels.fused import Fused
from dtigra.studies.replication import distance, plan
from dtigra.trials.chunks import run_draws
from dtigra.trials.draws import Draw
from dtigra.trials.trial import cell_dataset

ROOT = Path(__file__).resolve().parent.parent
CONFIG = load_config({})
SNAKEMAKE = [ROOT / "envs" / "run", "snakemake", "--cores", "2", "-s", ROOT / "Snakefile"]


def draw(n: int) -> Draw:
    return Draw.make(autoconvolution(n=n), delta=0.005, seed=0)


def fastest(
    *runs: Callable[[], object], rounds: int = 5, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """The best time of each, in µs. They take turns, so that a slow spell hits them alike."""
    times = [[timeit.timeit(run, timer=clock, number=1) for run in runs] for _ in range(rounds)]
    return list(1e6 * np.min(times, axis=0))


def floors(n: int = 512, repeats: int = 2000) -> list[float]:
    """µs for the four FFTs of a step: ours with no Python between them, and scipy.fft's."""

    @kernel
    def ours(f: np.ndarray, room: Fused, repeats: int) -> None:
        for _ in range(repeats):
            square_into(f, room.table, 1.0, room.values, room.spectrum, room.product)
            correlate_into(f, room.spectrum, room.table, 1.0, room.values, room.product)

    def scipys() -> None:
        for _ in range(2 * repeats):
            fft.irfft(fft.rfft(f, 2 * n))

    f = draw(n).data
    return [t / repeats for t in fastest(partial(ours, f, Fused.of(twiddles(n)), repeats), scipys)]


def step() -> None:
    floor, scipy_floor = floors()
    print(
        f"The four FFTs alone: {floor:.1f} µs in our kernels, {scipy_floor:.1f} µs by scipy.fft\n"
    )
    print(
        "| Method | p | NumPy, µs | dtigra, µs | Speed-up | Times the floor | Iterates differ by |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    data = draw(512)
    for name, solver in (("landweber", dtigra.dual_landweber), ("tigra", dtigra.dual_tigra)):
        for p in (1.2, 1.35, 1.6):
            ours = partial(solver, data.problem(p), data.direction)
            plain = partial(getattr(Plain(data.data, data.absolute_delta, p), name), data.direction)
            result, expected = ours(), plain()
            assert result.iterations == expected.iterations
            slow, fast = (t / result.iterations for t in fastest(plain, ours, rounds=3))
            print(
                f"| {name} | {p} | {slow:.0f} | {fast:.1f} | {slow / fast:.1f} "
                f"| {fast / floor:.1f} | {np.abs(result.x - expected.x).max():.0e} |"
            )


def storing() -> None:
    cell, data = Cell("landweber", 1.6, 0.005, 500), draw(512)
    bare = partial(dtigra.dual_landweber, data.problem(cell.p), data.start(500, CONFIG.starts))
    stored = partial(cell_dataset, cell, CONFIG.method(cell.method), data, CONFIG.starts, {})
    first, second = (t / bare().iterations for t in fastest(bare, stored))
    print(f"{cell.name}: {first:.2f} µs a step, and {second:.2f} µs as a cell that stores iterates")


def peer(steps: int = 3000) -> None:
    try:
        from regpy.hilbert import L2
        from regpy.solvers import Setting
        from regpy.solvers.nonlinear.landweber import Landweber
        from rivals import Wrapped
    except ImportError:
        print("regpy is not installed; see benchmarks/rivals.py")
        return
    data = draw(512)

    def theirs() -> None:
        operator = Wrapped(data.case.operator)
        setting = Setting(operator, L2, L2, data=operator.root * data.data)
        solver = Landweber(setting, init=data.direction.copy(), stepsize=0.02, backtracking=False)
        solver.log.setLevel("WARNING")
        for _ in range(steps):
            solver.next()

    limits = {"tau": 1e-9, "max_iterations": steps}
    ours = partial(dtigra.dual_landweber, data.problem(2), data.direction, **limits)
    slow, fast = (t / steps for t in fastest(theirs, ours))
    print(f"p = 2: regpy's Landweber on our operator {slow:.1f} µs a step, ours {fast:.1f} µs")


def replication() -> None:
    case, steps, data = autoconvolution(), 0, draw(512)
    plain = partial(Plain(data.data, data.absolute_delta, 1.6).landweber, data.direction)
    started = time.process_time()
    for cell in plan.study_cells(CONFIG):
        more = [distance.against_minimiser, distance.LONG_NAMES] * (cell.method == "minimiser")
        method, starts = (
            plan.study_method(cell.method, CONFIG),
            plan.study_starts(cell.method, CONFIG),
        )
        steps += run_draws(cell, method, case, 0, starts, range(1), *more).iterations.item()
    ours, slow = time.process_time() - started, fastest(plain)[0] / plain().iterations * steps / 1e6
    print(f"One draw of the replication: {ours:.1f} CPU s for {steps} steps")
    print(f"As many plain steps would take {slow:.0f} s. Speed-up: {slow / ours:.1f}")


def seconds(command: list, folder: str) -> float:
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


def long_file(n: int = 40_000) -> None:
    """The tutorial's signal with 1% noise, through the command."""
    s = np.arange(1, n + 1) * 10 / n
    f = np.exp(-s / 6) * (
        1 + 1.5 * np.exp(-(((s - 2) / 0.5) ** 2)) + np.exp(-(((s - 4.5) / 0.8) ** 2))
    )
    y = dtigra.Autoconvolution(n)(f)
    y += 0.01 * np.sqrt(np.mean(y**2)) * np.random.default_rng(0).standard_normal(n)
    fine_only = "from dtigra.measured import wavelet_fit; wavelet_fit.COARSE_ROWS = 10**9; "
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder, "y.csv"), np.c_[s, y], delimiter=",")
        main = "from dtigra.cli import main; assert main(['solve', 'y.csv', '-o', 'f.csv']) == 0"
        runs = (
            partial(seconds, [sys.executable, "-c", c], folder) for c in (main, fine_only + main)
        )
        fast, slow = (t / 1e6 for t in fastest(*runs, rounds=2, clock=time.perf_counter))
    print(f"dtigra solve on {n} rows: {fast:.1f} s, and {slow:.1f} s without the coarse grid")


def growth(steps: int = 200) -> None:
    print("| n | µs per step | ns per n log₂ n | Peak bytes per n |\n|--:|--:|--:|--:|")
    for n in (2**k for k in range(9, 17)):
        data = draw(n)

        def run(data: Draw = data) -> None:
            result = dtigra.dual_landweber(
                data.problem(1.35), data.direction, tau=1e-9, max_iterations=steps
            )
            assert result.iterations == steps

        [total] = fastest(run)
        tracemalloc.start()
        run()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        each = total / steps
        print(f"| {n} | {each:.0f} | {1e3 * each / (n * math.log2(n)):.1f} | {peak / n:.0f} |")


def memory() -> None:
    """PSS divides each shared page among the processes that use it. RSS counts it in each."""
    peaks = np.zeros(2)
    with tempfile.TemporaryDirectory() as folder:
        run = psutil.Popen(SNAKEMAKE, cwd=folder, stderr=subprocess.DEVNULL)
        while run.poll() is None:
            with suppress(psutil.Error):
                sizes = [each.memory_full_info() for each in (run, *run.children(recursive=True))]
                peaks = np.maximum(peaks, np.sum([(m.pss, m.rss) for m in sizes], axis=0) / 2**20)
            time.sleep(0.05)
    print(
        "Peak memory of all processes: {:.0f} MiB by PSS; their RSS add up to {:.0f}".format(*peaks)
    )


def plain_agrees(cell: xr.Dataset) -> bool:
    plain = Plain(cell["data"].values, cell.absolute_delta, cell.p)
    if cell.method == "tigra":
        outcome = plain.tigra(cell.x0.values, stop="step")
    else:  # the plain version cannot see a collapse, so it is stopped where ours stopped
        outcome = plain.landweber(cell.x0.values, cell.iterations)
    difference = np.abs(outcome.x - cell.x.values).max()
    if not (agrees := outcome.iterations == cell.iterations and difference < 1e-9):
        name = f"{cell.method}, p = {cell.p}, δ = {cell.delta}, ‖x0‖ = {cell.start_norm}"
        print(f"  {name}: {cell.iterations} and {outcome.iterations} steps, {difference:.0e}")
    return agrees


def workflow(rounds: int = 5) -> None:
    """Each run of the workflow is followed by a share of the plain version's cells."""
    ours, reruns, slow, equal = [], [], 0.0, 0
    for turn in range(rounds):
        with tempfile.TemporaryDirectory() as folder:
            ours.append(seconds(SNAKEMAKE, folder))
            paths = sorted(Path(folder).glob("results/runs/*/*.nc"))
            cells = [xr.load_dataset(path) for path in paths]
            one = ["--force", "results/runs/tigra/p1.2_delta0.01_norm500.nc"]
            reruns.append(seconds([*SNAKEMAKE, *one], folder))
        started = time.perf_counter()
        equal += sum(map(plain_agrees, cells[turn::rounds]))
        slow += time.perf_counter() - started
    steps, usual = sum(cell.iterations for cell in cells), np.median(ours)
    print(
        f"Workflow on two cores: {usual:.1f} s ({min(ours):.1f} to {max(ours):.1f}), {steps} steps"
    )
    print(f"Plain NumPy, serial: {slow:.0f} s. Speed-up: {slow / usual:.1f}")
    print(f"{equal} of {len(cells)} cells have equal step counts and agree to 1e-9")
    print(f"A rerun of one cell: {np.median(reruns):.1f} s")


if __name__ == "__main__":
    every = step, storing, peer, growth, replication, long_file, memory, workflow
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    for part in parser.parse_args().only:
        parts[part]()
        print()
