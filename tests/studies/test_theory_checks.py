import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from helpers import Checkout, paper_cell, read_csv
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from dtigra import MatrixOperator, Problem, check_operator, dual_descent, dual_tigra
from dtigra.report.rows import as_csv, read_columns
from dtigra.solvers.tigra import geometric
from dtigra.spaces import bregman_distance, norm
from dtigra.studies.theory_checks import bounds, certified, report, steps
from dtigra.studies.theory_checks.checks import rates, run_check
from dtigra.studies.theory_checks.example import EXPONENTS, TERMS, Example
from dtigra.theory import Certificate, Constants

vectors = arrays(float, TERMS, elements=st.floats(-30, 30).map(lambda v: round(v, 4)))
each_p = pytest.mark.parametrize("p", EXPONENTS)
# Milder still than the workflow's instance, so that it ends within seconds.
QUICK = Example(p=2.0, delta=2.05, epsilon=0.0032, decay=0.97, size=3.755, s=3.68)


def wrong(original, **members):
    """A copy of constants or a certificate, with some of its members made wrong."""
    copy = object.__new__(type("Wrong", (type(original),), members))
    copy.__dict__.update({k: v for k, v in original.__dict__.items() if k not in members})
    return copy


def holds(rows):
    return all(row["holds"] for row in rows)


def test_constants_against_values_worked_out_by_hand():
    problem = Problem(MatrixOperator(np.diag([2.0, 1])), [3, 4], delta=1, p=2)
    k = Constants(problem, L=0.1, c=0.1, source_bound=1, s=3)
    assert (k.alpha_star, k.gamma, k.A, k.K) == pytest.approx((1, 0.35, 5, 2.5))
    assert (k.q0, k.sigma, k.c_tilde_p, k.c_tilde_q(1)) == pytest.approx((6 / 13, 300 / 7, 0.5, 1))
    r = 2 / (1 + math.sqrt(2)) * 3.5 / 7.5
    assert (k.r(1), k.d(1)) == pytest.approx((r, r * r / 2))
    assert k.r(1e4) == pytest.approx(2 / (1 + math.sqrt(2)) * math.sqrt(35000))
    slope = 0.1 * r + 2.5
    residual = 0.05 * r * r + slope * r + 3
    assert k.kappa(1) == pytest.approx(slope * residual + r + 5)
    assert k.c_bar(1, 0.1) == pytest.approx(0.4 / (25 + 1.2 + r + 0.01 * r * r + 4))

    c = Certificate(k, [0, 1])
    assert (k.r(c.alpha0), c.rho) == pytest.approx((6, 16))
    assert float(1 - c.factor) == pytest.approx(r * r / 6 / (16 * 300 / 7 * c.alpha0))
    assert c.tau == pytest.approx(2 + 2 / float(c.factor))
    assert c.C(1) == pytest.approx(0.35 * r / 6)
    assert c.T(1) == pytest.approx(6 / 0.35)
    assert c.M(1) == pytest.approx(
        (0.6 / 0.35 * k.kappa(1)) ** 2 + 2 * slope**2 + 0.1 * residual + 1
    )


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"c": 1}, "smallness condition"),
        ({"s": 2}, "s is 2"),
        ({"L": -1}, "L is -1"),
        ({"problem": paper_cell()[0]}, r"F'\(0\) is zero"),
    ],
)
def test_a_violated_assumption_is_named(changes, cause):
    with pytest.raises(ValueError, match=cause):
        replace(Example(2, 0.01).constants, **changes)


@each_p
@given(x=vectors, z=vectors)
def test_the_example_meets_the_assumptions_and_lemma_2_3(p, x, z):
    example = Example(p, 0.01)
    k, distance = example.constants, bregman_distance(x, z, p)
    error = example.value(x) - example.value(z) - example.slope(z) * (x - z)
    assert np.abs(example.slope(x) - example.slope(z)).max() <= k.L * norm(x - z, p) + 1e-12
    assert np.linalg.norm(error) <= k.c * distance + 1e-10
    assert distance <= k.c_tilde_p * norm(x - z, p) ** p + 1e-10
    assert distance >= k.c_p(norm(z, p) + norm(x - z, p) + 1e-9) * norm(x - z, p) ** 2 - 1e-10


@each_p
def test_reference_minimiser(p):
    example = Example(p, 0.01)
    check_operator(example.problem.operator)
    x = example.minimiser(0.5)
    assert np.abs(example.problem.gradient(x, 0.5)).max() < 1e-14
    descended = dual_descent(example.problem, certified.START, 0.5, tolerance=1e-10)
    np.testing.assert_allclose(descended.x, x, atol=1e-9)


@each_p
def test_the_region_of_convergence_holds_the_start_and_lies_within_the_radius(p):
    example = Example(p, 0.01)
    k, x0 = example.constants, 100 * certified.START
    alpha0 = Certificate(k, x0).alpha0
    assert bregman_distance(example.minimiser(alpha0), x0, p) <= k.d(alpha0)
    for alpha in (k.alpha_star, alpha0):
        centre = example.minimiser(alpha)
        for direction in (centre, -centre, certified.START):
            edge = centre + direction * k.r(alpha) / norm(direction, p)
            assert bregman_distance(centre, edge, p) >= (1 - 1e-9) * k.d(alpha)  # equal at p = 2


def test_a_factor_near_one_is_not_lost():
    factor = 1 - Fraction(1, 10**20)
    assert geometric(1.0, factor, 10**20) == pytest.approx(1 / math.e)
    example = Example(1.2, 0.01)
    certificate = Certificate(example.constants, certified.START)
    assert 0 < 1 - certificate.factor < 1e-16
    last = geometric(certificate.alpha0, certificate.factor, certificate.levels - 1)
    assert last == pytest.approx(example.constants.alpha_star)
    settings = certificate.settings() | {"max_levels": 2, "max_inner": 2}
    assert dual_tigra(example.problem, certified.START, **settings).iterations == 4


@each_p
@pytest.mark.parametrize(
    ("check", "delta", "mistake"),
    [
        (bounds.rate, 0.01, {"bregman_bound": lambda k, a: 1e-4 * Constants.bregman_bound(k, a)}),
        (bounds.rate, 0.01, {"residual_bound": lambda k, a: k.problem.delta / 2}),
        (bounds.path, 0.01, {"sigma": 0.1}),
        (bounds.path, 0.01, {"A": 0.5}),
        (bounds.path, 0.01, {"K": 0.9}),
        (bounds.convexity, 1e-8, {"r": lambda k, a: 1.0}),
    ],
)
def test_bounds_hold_and_a_wrong_constant_is_caught(p, check, delta, mistake):
    example = Example(p, delta)
    assert holds(check(example, example.constants))
    assert not holds(check(example, wrong(example.constants, **mistake)))


@each_p
def test_certified_steps_descend_and_long_ones_are_caught(p):
    example = Example(p, 0.01)
    certificate = Certificate(example.constants, certified.START)
    assert holds(steps.descent(example, certificate, points=1))
    for rule in ("step", "bregman_step"):
        too_long = wrong(certificate, **{rule: lambda _, point: 3 / point.alpha})
        assert not holds(steps.descent(example, too_long, points=1))


def test_a_certified_run_ends_by_the_discrepancy_and_a_wrong_one_is_caught(tmp_path):
    certificate = Certificate(QUICK.constants, np.zeros(TERMS))
    rows = list(certified.certified_run(QUICK, certificate))
    assert holds(rows)
    assert rows[0]["residual"] > rows[0]["goal"] >= rows[-1]["residual"]
    assert not holds(certified.certified_run(QUICK, wrong(certificate, step=lambda *_: 2.0)))
    too_strict = wrong(certificate, step=lambda *_: 0.1, tau=1, levels=50)
    failing = list(certified.certified_run(QUICK, too_strict))
    assert not holds(failing)

    def columns(rows):
        (tmp_path / "rows.csv").write_text(as_csv(list(rows)))
        return read_columns(tmp_path / "rows.csv")

    checks = {name: columns(run_check(name, 0)) for name in ("path", "convexity")}
    checks["rates"] = columns(rates(0, draws=1))
    checks["descent"] = columns(steps.descent(QUICK, certificate, points=1))
    checks["certified_run"] = columns(failing)
    verdicts = [line[1] for line in report.verdicts(checks).rows]
    assert verdicts == ["holds"] * 4 + ["FAILS in line 2 of certified_run.csv"]
    # D = δ^slope / 10 for three draws, against the bound 4 δ.
    checks["rates"] = columns(
        {"p": 2, "delta": delta, "bregman": delta**slope / 10, "bound": 4 * delta}
        | {"residual": delta, "residual_bound": 3 * delta, "holds": True, "noise_seed": draw}
        for draw, slope in enumerate((1.0, 0.5, 2.0))
        for delta in (0.01, 0.1)
    )
    assert report.verdicts(checks).rows[0][3] == (
        "The largest D/δ is 1 (bound 4) at p = 2. The residual reaches 33% of its bound. "
        "Over 3 draws of the noise, the median slope of log D against log δ is "
        "1.00 (0.50 to 2.00) at p = 2."
    )
    ratios, _, slopes = report.picture("rates", checks["rates"]).axes
    assert ratios.lines[0].get_ydata().max() == pytest.approx(1)
    assert ratios.lines[1].get_ydata() == pytest.approx([4, 4])
    assert slopes.lines[0].get_ydata() == pytest.approx([1, 0.5, 2])
    for name, found in checks.items():
        assert all(axis.lines for axis in report.picture(name, found).axes)


def test_each_seed_has_its_own_draws_of_the_noise():
    rows = [row for row in rates(3, draws=2) if (row["p"], row["delta"]) == (2, 0.1)]
    assert [row["noise_seed"] for row in rows] == [6, 7]
    assert rows[0]["bregman"] != rows[1]["bregman"]


def test_workflow_writes_the_rates_and_the_landscape(tmp_path):
    project = Checkout(tmp_path, truth={"n": 32})
    project.snakemake("results/theory/rates.png", "results/theory/landscape.png")
    rows = read_csv(project.results / "theory/rates.csv")
    assert {row["p"] for row in rows} == {"1.2", "1.6", "2.0"}
    assert all(float(row["bregman"]) <= float(row["bound"]) for row in rows)
    ratios = np.reshape([float(row["bregman"]) / float(row["delta"]) for row in rows], (3, 20 * 11))
    assert ratios.max(axis=1) == pytest.approx([0.57, 0.46, 0.47], abs=0.005)  # as in the docs
    lines = read_columns(project.results / "theory/landscape.csv")
    line = (lines["line"] == "zero") & (lines["alpha"] == 0.3)
    value = dict(zip(lines["t"][line], lines["functional"][line], strict=True))
    assert value[1] < value[0] < value[1e-6]  # zero is a local minimiser, and not the global one
    assert "theory/summary.md" in project.planned("theory")
