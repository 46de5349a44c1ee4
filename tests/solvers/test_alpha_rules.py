"""The rules for α, on paths that closed forms give. No minimiser runs here."""

import math
from dataclasses import dataclass, field, replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.linalg import norm

from dtigra.solvers.automatic.alpha.levels import downwards, upwards
from dtigra.solvers.automatic.alpha.rules import beats_zero, with_delta, without_delta
from dtigra.solvers.automatic.alpha.score import Scoring, noise_in

SEEDS, MANY = range(8), range(40)
ALPHAS = 2.0 ** np.arange(-70, 20)


@dataclass
class Level:
    alpha: float
    x: np.ndarray
    residual: float
    df: float
    is_rated: bool = False

    @property
    def penalty(self):
        return self.x @ self.x / 2

    @property
    def freedom(self):
        self.is_rated = True
        return self.df


@dataclass
class Diagonal:
    """The path of a diagonal matrix, below which there may be rows of zeros."""

    effects: np.ndarray
    truth: np.ndarray
    noise: np.ndarray
    first: float = 1.0
    p: int = 2
    asked: dict = field(default_factory=dict, init=False)

    def __post_init__(self):
        self.size, self.most_freedom = self.noise.size, float(self.effects.size)
        self.data = self.noise + self._padded(self.effects * self.truth)
        self.signal, self.delta = norm(self.data), norm(self.noise)

    def _padded(self, v):
        return np.pad(v, (0, self.size - v.size))

    def exactly(self, alpha):
        s, y = self.effects, self.data[: self.effects.size]
        if self.p == 2:
            x, df = s * y / (s * s + alpha), np.sum(s * s / (s * s + alpha))
        else:
            x = np.sign(y) * np.maximum(s * abs(y) - alpha, 0) / s**2
            df = np.count_nonzero(x)
        return Level(alpha, x, norm(self._padded(s * x) - self.data), float(df))

    def at(self, alpha):
        return self.asked.setdefault(alpha, self.exactly(alpha))

    def can_reach(self, residual):
        return norm(self.data[self.effects.size :]) <= residual

    def error(self, alpha):
        return norm(self.exactly(alpha).x - self.truth) / norm(self.truth)

    def regret(self, alpha):
        """The error, over that of the best α."""
        return self.error(alpha) / min(map(self.error, ALPHAS))


def white(seed, size, length):
    noise = np.random.default_rng(seed).standard_normal(size)
    return length / norm(noise) * noise


def mild(seed, m=300, n=200, share=0.01):
    k = np.arange(1.0, n + 1)
    return Diagonal(k**-1.5, k**-1.5, white(seed, m, share))


def severe(seed, m=300, n=40, share=0.01):
    k = np.arange(n)
    return Diagonal(0.5**k, 0.6**k, white(seed, m, share))


def spiky(seed, m=300, n=200, share=0.03):
    truth = np.where(np.arange(n) % 25, 0, 0.4)
    return Diagonal(np.linspace(1, 0.5, n), truth, white(seed, m, share), p=1)


each_kind = pytest.mark.parametrize("kind", [mild, severe, spiky])


def assert_is_near_the_best(regrets):
    """One large value of the noise can look like signal to any rule, so a few may be far off."""
    assert np.median(regrets) < 1.35
    assert np.mean(np.array(regrets) > 2) <= 0.12


def mallows(level, m, delta):
    return m * (level.residual / delta) ** 2 + 2.8 * level.df


def cross_validation(level, m):
    if level.df >= m:
        return math.inf
    by_chance = m * math.sqrt(2 / (m - level.df))
    return 2 * m * math.log(level.residual / (1 - level.df / m) ** 1.4) + 2 * by_chance


# The scores


def test_the_scores_are_those_of_their_formulas():
    level = Level(1.0, np.ones(1), 3.0, 20.0)
    assert Scoring(100, 2.0, 0.1)(level) == pytest.approx(225 + 56)
    assert Scoring(100, None, 0.1)(level) == pytest.approx(cross_validation(level, 100))
    assert Scoring(100, None, 0.1, is_strict=False)(level) == pytest.approx(200 * math.log(3.75))
    assert noise_in(level, 100) == pytest.approx(3 / math.sqrt(0.8))


def test_a_score_counts_only_the_residuals_that_are_sought():
    score = Scoring(100, 2.0, least_residual=1.0, most_residual=2.5)
    assert score.of(0.1, 5) == score.of(1.0, 5) == pytest.approx(25 + 14)
    assert score(Level(1.0, np.ones(1), 2.51, 5)) == math.inf


def test_a_fit_that_uses_all_data_says_nothing():
    level = Level(1.0, np.ones(1), 1e-3, 100.0)
    assert Scoring(100, None, 1e-8)(level) == noise_in(level, 100) == math.inf


# The order of the levels


def test_the_way_down_crosses_a_plateau_in_long_strides_and_ends_with_the_fit():
    path = severe(0, n=5)
    levels = list(downwards(path, path.at(2.0**80), 0.0))
    assert len(levels) < 30
    assert levels[-1].residual == pytest.approx(norm(path.data[5:]), rel=0.005)
    assert levels[-1].alpha > 1e-10


def test_the_way_up_ends_when_nothing_is_left_of_the_fit():
    path = severe(0)
    *_, top = upwards(path, path.at(1e-6))
    assert top.residual == pytest.approx(path.signal, rel=1e-4)
    assert top.alpha < 1e7


# The least score, and the steadiest level


@pytest.mark.parametrize(("kind", "low"), [(mild, 2.0**-28), (severe, 2.0**-45), (spiky, 2.0**-16)])
def test_the_least_score_is_found_from_far_above_and_from_far_below(kind, low):
    for seed, first in product(SEEDS, [2.0**40, 1.0, 2.0**-13, low]):
        path = replace(kind(seed), first=first)
        m, delta, levels = path.size, path.delta, [path.exactly(alpha) for alpha in ALPHAS]
        least = min(cross_validation(level, m) for level in levels)
        assert cross_validation(without_delta(path).best, m) == pytest.approx(least, abs=1e-6)
        least = min(mallows(level, m, delta) for level in levels if level.residual <= 1.1 * delta)
        assert mallows(with_delta(path, delta, 1.1).best, m, delta) == pytest.approx(least)


def tabled(steadiest, rise=1e-3):
    """The score is least at α = 1, and x changes least on the way to 2^steadiest."""

    def at(alpha):
        k = math.log2(alpha)
        changes = [0.01 * (1 + abs(j - steadiest)) for j in range(-30, round(k) + 1)]
        residual = 1 + rise * max(k, 0) + 0.1 * max(k - 6, 0)
        return Level(alpha, np.array([1 + sum(changes) / 100]), residual, 10 + 5 * max(-k, 0))

    return SimpleNamespace(
        size=1000,
        signal=100.0,
        first=1.0,
        most_freedom=500.0,
        effects=np.ones(1),
        at=at,
        can_reach=lambda residual: residual >= 1,
    )


each_rule = pytest.mark.parametrize(
    "rule", [without_delta, lambda path: with_delta(path, 1.0, 1.1)], ids=["no delta", "delta"]
)


@each_rule
@pytest.mark.parametrize(("steadiest", "alpha"), [(-2, 1), (0, 1), (1, 2), (2, 4), (3, 8), (5, 8)])
def test_the_steadiest_of_the_best_and_three_doublings_is_chosen(rule, steadiest, alpha):
    chosen = rule(tabled(steadiest))
    assert (chosen.best.alpha, chosen.alpha) == (1, alpha)


@each_rule
def test_no_doubling_takes_the_residual_far_above_the_noise(rule):
    assert rule(tabled(3, rise=0.04)).alpha == 4  # at 8 the residual is 1.12


@each_kind
def test_with_delta_the_error_is_near_that_of_the_best_alpha(kind):
    paths = map(kind, MANY)
    assert_is_near_the_best(
        [each.regret(with_delta(each, each.delta, 1.1).alpha) for each in paths]
    )


@pytest.mark.parametrize("kind", [mild, severe])
def test_without_delta_the_error_is_near_that_of_the_best_alpha(kind):
    assert_is_near_the_best([path.regret(without_delta(path).alpha) for path in map(kind, MANY)])


@each_kind
def test_the_best_level_shows_the_noise(kind):
    for path in map(kind, SEEDS):
        assert noise_in(without_delta(path).best, path.size) == pytest.approx(path.delta, rel=0.2)


# With δ


@each_kind
@pytest.mark.parametrize("tau", [1.001, 1.1, 2])
@pytest.mark.parametrize("first", [1e9, 0.3, 1e-3])
def test_a_true_delta_is_reached_and_not_undercut_by_much(kind, tau, first):
    for seed in SEEDS:
        path = replace(kind(seed), first=first)
        residual = path.at(with_delta(path, path.delta, tau).alpha).residual
        assert 0.82 * math.sqrt(tau) <= residual / path.delta <= tau


@pytest.mark.parametrize("tau", [1.001, 1.1, 2])
def test_a_true_delta_is_kept_though_the_first_level_fits_noise(tau):
    for seed in SEEDS:
        path = replace(severe(seed), first=1e-12)
        residual = path.at(with_delta(path, path.delta, tau).alpha).residual
        assert 0.82 * math.sqrt(tau) <= residual / path.delta <= tau


@pytest.mark.parametrize("tau", [1.001, 1.1, 2])
def test_a_residual_that_doubles_with_alpha_is_brought_into_the_band(tau):
    for first in np.geomspace(1, 2, 7):
        path = Diagonal(np.ones(50), np.ones(50), white(0, 50, 0.01), first)
        residual = path.at(with_delta(path, path.delta, tau).alpha).residual
        assert 0.82 * math.sqrt(tau) <= residual / path.delta <= tau


@each_kind
@pytest.mark.parametrize("share", [0.94, 0.97, 1.03, 1.06])
def test_a_delta_that_is_a_few_percent_off_changes_alpha_little(kind, share):
    factors = []
    for path in map(kind, MANY):
        true, off = (with_delta(path, each * path.delta, 1.1).alpha for each in (1, share))
        factors.append(max(off / true, true / off))
    assert np.mean(np.array(factors) <= 2) >= 0.9


@each_kind
@pytest.mark.parametrize("share", [0.94, 0.97, 1.03, 1.06])
def test_a_delta_that_is_a_few_percent_off_changes_the_error_little(kind, share):
    for path in map(kind, SEEDS):
        true, off = (with_delta(path, each * path.delta, 1.1).alpha for each in (1, share))
        assert path.error(off) < 2 * path.error(true)


@each_kind
@pytest.mark.parametrize("share", [0.3, 1e-3, 0])
def test_a_delta_that_no_alpha_reaches_is_given_up(kind, share):
    for path in map(kind, MANY):
        assert with_delta(path, share * path.delta, 1.1).alpha == without_delta(path).alpha


def test_a_delta_far_too_small_is_given_up_though_a_square_matrix_reaches_it():
    for seed, size in product(SEEDS, [30, 60]):
        path = severe(seed, m=size, n=size)
        assert with_delta(path, 0.1 * path.delta, 1.1).alpha == without_delta(path).alpha


def test_a_delta_that_is_a_little_too_small_does_not_cross_a_flat_score():
    """The score lets a large value of the noise pass for signal, eight doublings further down."""
    path = severe(14)
    for share in (0.97, 0.94):
        assert path.regret(with_delta(path, share * path.delta, 1.1).alpha) < 1.5


@each_kind
def test_the_way_up_does_not_end_where_alpha_has_no_effect_yet(kind):
    low, usual = replace(kind(0), first=2.0**-40), kind(0)
    assert without_delta(low).alpha == without_delta(usual).alpha


def test_a_delta_that_only_a_spoilt_x_reaches_is_given_up():
    for seed in SEEDS:
        path = severe(seed, m=60, n=55)
        assert path.can_reach(0.66 * path.delta)
        assert with_delta(path, 0.6 * path.delta, 1.1).alpha == without_delta(path).alpha


@pytest.mark.parametrize("share", [0.5, 0.1])
def test_noise_that_shows_in_the_data_stands_in_for_too_small_a_delta(share):
    for seed in SEEDS:
        path = mild(seed, m=200)
        alpha = with_delta(path, share * path.delta, 1.1, visible=path.delta).alpha
        assert path.at(alpha).residual == pytest.approx(path.delta, rel=0.12)
        more = 1.4 * path.delta
        alpha = with_delta(path, share * path.delta, 1.1, visible=more).alpha
        assert path.at(alpha).residual == pytest.approx(more, rel=0.12)


def test_too_small_a_delta_that_is_reached_does_not_drag_alpha_further_down():
    """Each halving below 1 takes up 25 of the 250 data that are left, and little but noise."""

    def at(alpha):
        k = math.log2(alpha)
        residual = 2.0**k if k > 0 else math.sqrt(max(0.01, 1 + 0.06 * k))
        return Level(alpha, np.ones(1), residual, min(1000, 750 - 25 * k) if k < 30 else 0)

    path = tabled(0)
    path.at, path.first, path.most_freedom, path.can_reach = at, 16.0, 1000.0, lambda _: True
    assert Scoring(1000, 0.92, 0.0)(at(0.5)) < Scoring(1000, 0.92, 0.0)(at(1.0))
    assert with_delta(path, 0.92, 1.1).alpha == 1


def test_a_faint_part_of_the_signal_is_followed_down_to_a_true_delta():
    effects, truth = np.r_[np.ones(5), np.full(5, 1e-4)], np.ones(10)
    for seed in SEEDS:
        path = Diagonal(effects, truth, white(seed, 200, 2e-5))
        chosen = with_delta(path, path.delta, 1.1)
        assert path.at(chosen.alpha).residual <= 1.1 * path.delta
        assert path.error(chosen.alpha) < 0.05


@each_kind
def test_no_df_is_asked_of_levels_far_above_the_goal(kind):
    for seed in SEEDS:
        path = replace(kind(seed), first=0.125)
        with_delta(path, path.delta, 1.1)
        far = [level for level in path.asked.values() if level.residual > 4 * path.delta]
        assert far
        assert not any(level.is_rated for level in far)
        assert len(path.asked) <= 20


# Without δ


@pytest.mark.parametrize("m", [20, 40])
def test_a_fit_that_leaves_few_data_unused_does_not_win_by_chance(m):
    """With as many unknowns as data, plain cross-validation often falls for the exact fit."""
    paths = [mild(seed, m, m, 0.05) for seed in range(100)]

    def plain(path):
        levels = [level for level in map(path.exactly, ALPHAS[40:]) if level.df < m]
        return min(levels, key=lambda level: level.residual / (m - level.df)).alpha

    assert sum(path.error(plain(path)) > 0.5 for path in paths) >= 5
    assert max(path.error(without_delta(path).alpha) for path in paths) < 0.5


def test_a_slightly_lower_score_that_rests_on_four_unused_data_is_passed_over():
    def at(alpha):
        share = min(1.0, max(0.0, -math.log2(alpha) / 10))  # of the way to the closest fit
        unused = 90 - 86 * share
        residual = max(1, alpha) * (unused / 90) ** 1.4 * (1 - 0.1 * share)
        return Level(alpha, np.ones(1), residual, 100 - unused)

    path = tabled(0)
    path.at, path.size, path.most_freedom = at, 100, 96.0
    path.can_reach = lambda residual: residual >= at(2.0**-10).residual
    assert without_delta(path).best.df < 70


@pytest.mark.parametrize("gap", [1e-2, 1e-4, 1e-6])
@pytest.mark.parametrize("first", [1e4, 1e-20])
def test_parts_of_the_signal_that_differ_much_in_size_are_all_fitted(gap, first):
    effects = np.r_[np.ones(5), np.full(20, gap**0.7), np.full(5, gap)]
    truth = np.r_[np.ones(5), np.zeros(20), np.ones(5)]
    for seed in SEEDS:
        path = Diagonal(effects, truth, white(seed, 200, 0.1 * gap), first)
        assert path.error(without_delta(path).alpha) < 0.05


def test_a_rise_of_the_score_is_passed_while_most_of_the_signal_is_unexplained():
    effects = np.r_[np.ones(30), np.full(5, 1e-4), np.full(165, 1e-12)]
    for seed in SEEDS:
        path = Diagonal(effects, 1.0 * (effects == 1e-4), white(seed, 200, 1e-5), first=100.0)
        assert path.error(without_delta(path).alpha) < 0.05


@pytest.mark.parametrize("m", [10, 50])
@pytest.mark.parametrize("rule", [without_delta, lambda path: with_delta(path, 0.0, 1.1)])
def test_exact_data_are_fitted_to_eight_digits_and_no_further(rule, m):
    path = Diagonal(0.5 ** np.arange(8), np.ones(8), np.zeros(m))
    alpha = rule(path).alpha
    assert 1e-11 < path.at(alpha).residual / path.signal <= 1e-8
    assert path.error(alpha) < 1e-5


@each_kind
@pytest.mark.parametrize("share", [None, 1, 0.3])
@pytest.mark.parametrize(("of_x", "of_data"), [(1e-9, 1), (1, 1e12), (1e20, 1e-30), (3, 7)])
def test_units_do_not_matter(kind, share, of_x, of_data):
    def alpha_of(path):
        chosen = with_delta(path, share * path.delta, 1.1) if share else without_delta(path)
        return chosen.alpha

    path = kind(0)
    of_alpha = of_data**2 / of_x**path.p
    parts = of_data / of_x * path.effects, of_x * path.truth, of_data * path.noise
    other = Diagonal(*parts, of_alpha * path.first, path.p)
    assert alpha_of(other) / of_alpha == pytest.approx(alpha_of(path), rel=1e-9)


# Beside zero


@pytest.mark.parametrize(("strength", "expected"), [(0, False), (0.01, False), (0.3, True)])
def test_a_fit_beats_zero_only_if_it_has_found_a_signal(strength, expected):
    for seed in SEEDS:
        path = Diagonal(np.ones(9), np.full(9, strength / 3), white(seed, 4000, 1.0))
        assert path.signal < 1.1 * path.delta
        best = with_delta(path, 1.0, 1.1).best
        assert beats_zero(best, path.size, path.signal, 1.0, 1.1) == expected


@pytest.mark.parametrize(("gain", "expected"), [(22.4 + 11, False), (22.4 + 13, True)])
def test_zero_must_be_beaten_by_three_standard_errors(gain, expected):
    """Eight degrees of freedom cost 22.4, and have a standard error of 4."""
    best = Level(1.0, np.ones(1), 1.0, 8.0)
    assert beats_zero(best, 1000, math.sqrt(1 + gain / 1000), 1.0, 1.1) == expected
