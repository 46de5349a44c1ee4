"""Data that rise from an onset, solved as in the paper: a wavelet basis and an lp penalty."""

import math

import numpy as np

from dtigra.arrays import Vector
from dtigra.files.history import History, Record, Recorder
from dtigra.measured.axis import place
from dtigra.measured.data import Data
from dtigra.measured.estimate import Choices, Estimate, Report, Trace
from dtigra.measured.options import USUAL_P, USUAL_WAVELET, InputError, Options
from dtigra.noise import estimate_noise, rms
from dtigra.operators.autoconvolution import Autoconvolution
from dtigra.operators.grids import Resize, Sampled
from dtigra.operators.wavelets import Haar, Wavelet
from dtigra.plugins.calling import needs_start, run_method
from dtigra.plugins.catalogue import Choice
from dtigra.problem import Problem
from dtigra.solvers.result import Iterate, Result, Status

WORKING_NORM = 4.0  # the size of data that the paper's constants suit
LEAST_ESTIMATE = 1e-4  # relative; fitting clean data more closely takes long and gains little
COARSE_ROWS = 512  # long data are first solved with about so many rows


class WaveletModel:
    """The solver works on (0, 1), which `knots` intervals fill. `positions` count in those."""

    def __init__(self, positions: Vector, weights: Vector, options: Options) -> None:
        """Smooth wavelets are periodic, so they get room to return to f(0) beyond the end."""
        knots, is_haar = math.ceil(positions[-1]), options.wavelet in (None, USUAL_WAVELET)
        intervals = (knots + 1) // 2 if options.full else knots  # of f
        length = 1 << ((intervals if is_haar else intervals * 5 // 4) - 1).bit_length()
        self.wavelets = Haar(length) if is_haar else Wavelet(length, str(options.wavelet))
        sampled = Sampled(Autoconvolution(knots), positions, weights) @ Resize(intervals, knots)
        self.f = Resize(length, intervals) @ self.wavelets
        self.operator = sampled @ self.f
        self.knots, self.positions, self.weights = knots, positions, weights


def _coarse_start(
    problem: Problem, model: WaveletModel, options: Options, method: Choice
) -> tuple[Vector | None, int]:
    """A start from the means of groups of rows, where searching is cheap; and its evaluations."""
    rows = np.array([problem.data, model.positions, model.weights])
    group = 1 << max(0, (rows.shape[1] // COARSE_ROWS).bit_length() - 1)
    if group < 4 or needs_start(method):
        return None, 0
    y, places, weights = rows[:, rows.shape[1] % group :].reshape(3, -1, group).mean(axis=2)
    coarse = WaveletModel(places / group, weights, options)
    # A start need not be exact, and the means are not.
    noise = max(problem.delta / 2, 1e-3 * WORKING_NORM)
    found = run_method(method, Problem(coarse.operator, y, noise, problem.p), None)
    f = np.resize(coarse.wavelets(found.x).repeat(group), model.wavelets.domain.size)
    return model.wavelets.coefficients(f), found.evaluations


def _sign(f: Vector) -> float:
    """The data cannot tell f from -f. Ours is positive where |f| first reaches half its peak."""
    return -1.0 if f[np.argmax(np.abs(f) >= np.abs(f).max() / 2)] < 0 else 1.0


def _run(
    problem: Problem, method: Choice, x0: Vector | None, report: Report
) -> tuple[Result, list[Record]]:
    recorder, size = Recorder(problem, History()), problem.operator.domain.size

    def watch(point: Iterate) -> None:
        recorder(point)
        if isinstance(point, Iterate):
            ratio = point.residual / problem.delta
            report(f"step {point.iteration}, residual {ratio:.3g} times the noise")

    if needs_start(method):
        x0 = np.random.default_rng(0).standard_normal(size) / math.sqrt(size)
    result = run_method(method, problem, x0, watch)
    return result, recorder.records(x0, result)


def fit_wavelets(data: Data, options: Options, method: Choice, report: Report) -> Estimate:
    noise, noise_source = estimate_noise(data.y), "estimated from the data"
    samples = place(data.s, data.y, options.onset, noise)
    y, weights = data.y[samples.used], np.ones(samples.positions.size)
    if data.sigma is not None:  # weigh the rows so that all have the median's noise
        noise, noise_source = float(np.median(data.sigma[samples.used])), data.noise_source
        weights = noise / data.sigma[samples.used]
    elif noise < (least := LEAST_ESTIMATE * rms(y)):
        noise, noise_source = least, "estimated: the data look cleaner than this floor"
    if noise >= (size := rms(weights * y)) / 2:
        raise InputError(f"the noise {noise:.3g} ({noise_source}) hides the data of rms {size:.3g}")
    model = WaveletModel(samples.positions, weights, options)
    # The solver works on (0, 1) with data of a fixed size; these two factors undo that.
    y_unit = size / WORKING_NORM
    f_unit = math.sqrt(y_unit) / math.sqrt(model.knots * samples.spacing)

    problem = Problem(model.operator, weights * y / y_unit, noise / y_unit, options.p or USUAL_P)
    x0, spent = _coarse_start(problem, model, options, method)
    result, records = _run(problem, method, x0, report)
    doubt = 1.2 + 4 / math.sqrt(y.size)  # the estimate is off by about 1/√rows
    is_near_miss = result.status == Status.STALLED and result.residual < doubt * problem.delta
    if data.sigma is None and is_near_miss:
        problem = Problem(model.operator, problem.data, result.residual, problem.p)
        result, records = _run(problem, method, x0, report)
        noise_source = "estimated from the data, and raised to what a first fit could reach"

    f, level = model.f(result.x), problem.delta * y_unit
    records = [record._replace(x=_sign(f) * record.x) for record in records]
    basis = f"{options.wavelet or USUAL_WAVELET} wavelets"
    rule = "the predicted error" if method.name == "solve" else "the discrepancy principle"
    return Estimate(
        s=samples.onset + samples.spacing * samples.positions,
        y=y,
        fit=y_unit / weights * model.operator(result.x),
        background=0 * y,
        noise=level / weights,
        noise_level=level,
        t=samples.onset / 2 + samples.spacing * (np.arange(f.size, dtype=np.float64) + 0.5),
        f=_sign(f) * f_unit * f,
        choices=Choices("onset", samples.onset, basis, "none", "any", noise_source, rule),
        trace=Trace(problem, records, result.evaluations + spent, y_unit, f_unit),
        notes=tuple(samples.notes),
        search=result,
        alternatives=tuple(_sign(f) * f_unit * f for f in map(model.f, result.alternatives)),
    )
