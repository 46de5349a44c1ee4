"""The algebra of the cones, against the conditions that it linearises."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from dtigra.solvers.automatic.convex.cones import Bend, Cones, Ray, Squares, inner, refreshed

COUNT = 7
every_kind = pytest.mark.parametrize("kind", [float, complex])
every_p = pytest.mark.parametrize("p", [1, 1.4, 1.9])


def values(seed, kind):
    parts = np.random.default_rng(seed).standard_normal((2, COUNT))
    return parts[0] + 1j * parts[1] if kind is complex else parts[0]


def inside(seed, kind):
    v = values(seed, kind)
    return Ray(abs(v) + np.random.default_rng(seed).uniform(0.1, 1, COUNT), v)


def on_the_path(p, product, v):
    """λ = t^(p-1), s = λ v / t and λ t - s · v = product, solved by bisection."""
    low, high = abs(v), abs(v) + 10
    for _ in range(100):
        t = (low + high) / 2
        is_beyond = t ** (p - 2) * (t**2 - abs(v) ** 2) > product
        low, high = np.where(is_beyond, low, t), np.where(is_beyond, t, high)
    return Cones(p, Ray(t, v), Ray(t ** (p - 1), -(t ** (p - 2)) * v))


def test_a_bend_stretches_along_its_direction_and_across_it():
    direction = np.exp(1j * np.arange(3))
    bend = Bend(direction, np.array([2.0, 3, 4]), np.array([5.0, 6, 7]))
    assert_allclose(bend.times(direction), bend.along * direction)
    assert_allclose(bend.times(1j * direction), bend.across * 1j * direction)


@every_kind
@pytest.mark.parametrize("seed", range(3))
def test_the_pace_says_where_the_first_point_leaves_its_cone(kind, seed):
    ray, move = inside(seed, kind), Ray(values(seed + 10, float), values(seed + 20, kind))
    t, v = ray.plus(1 / ray.pace(move, ray.depth), move)
    assert min(t - abs(v)) == pytest.approx(0, abs=1e-12)


@every_kind
@every_p
def test_the_start_is_inside_with_products_near_the_given_one(kind, p):
    cones = Cones.central(p, values(0, kind) * np.r_[0, np.geomspace(1e-6, 100, COUNT - 1)], 0.01)
    for t, v in (cones.primal, cones.dual):
        assert (abs(v) < t).all()
    assert_allclose(np.log(cones.primal.dot(cones.dual) / 0.01), 0, atol=np.log(3))


@every_kind
@every_p
def test_on_the_path_the_bend_is_the_derivative_of_the_slope(kind, p):
    v, change = values(0, kind), values(1, kind)
    here, ahead, behind = (on_the_path(p, 0.3, v + h * change) for h in (0, 1e-6, -1e-6))
    for bend in (here.bend, here.central_bend):
        assert_allclose(bend.times(change), (ahead.slopes - behind.slopes) / 2e-6, atol=1e-7)


@every_kind
@every_p
@pytest.mark.parametrize("share", [0, 0.4, 1])
def test_moves_take_their_share_off_each_product_to_first_order(kind, p, share):
    cones = Cones(p, inside(0, kind), inside(1, kind))
    aim, change = cones.aim_by(share), values(2, kind)
    ours, theirs = cones.moves(aim, change)
    primal, dual = cones.primal, cones.dual
    assert_allclose(ours.dot(dual) + primal.dot(theirs), -share * primal.dot(dual), atol=1e-12)
    assert_allclose(dual.t + theirs.t, primal.t ** (p - 1) + (p - 1) * dual.t / primal.t * ours.t)
    assert_allclose(-theirs.v, cones.shift(aim) + cones.bend.times(change))


@every_kind
@every_p
def test_repeated_aims_reach_the_central_path(kind, p):
    cones, still = Cones(p, inside(0, kind), inside(1, kind)), Ray(*np.zeros((2, COUNT)))
    v = cones.primal.v
    for _ in range(60):
        moves = cones.moves(cones.aim_at(0.3, (still, still)), 0 * v)
        cones = cones.after(0.9 / max(1, cones.pace(moves)), moves, v)
    assert_allclose(cones.slopes, on_the_path(p, 0.3, v).slopes)
    assert cones.products == pytest.approx(0.3 * COUNT)


@every_kind
def test_the_corrector_allows_for_the_product_of_the_trial(kind):
    cones = Cones(1, inside(0, kind), inside(1, kind))
    trial = cones.moves(cones.aim_by(1), values(2, kind))
    ours, theirs = cones.moves(cones.aim_at(0.3, trial), values(3, kind))
    linear = cones.primal.dot(cones.dual) + ours.dot(cones.dual) + cones.primal.dot(theirs)
    assert_allclose(linear + trial[0].dot(trial[1]), 0.3)


@every_kind
@pytest.mark.parametrize("p", [1.1, 1.5, 2])
def test_the_conjugate_makes_youngs_inequality_an_equation(kind, p):
    v = values(0, kind)
    cones, slopes = Squares(v) if p == 2 else Cones.central(p, v, 1.0), v * abs(v) ** (p - 2)
    assert cones.conjugate(slopes) == pytest.approx(np.sum(inner(slopes, v) - abs(v) ** p / p))


def test_at_p_1_no_slope_may_exceed_1():
    cones = Cones.central(1, np.ones(2), 1.0)
    assert cones.conjugate(np.array([-1, 0.5])) == 0
    assert cones.conjugate(np.array([0, 0.8 + 0.8j])) == np.inf


def test_a_drifted_value_is_refreshed_only_where_there_is_room():
    new = refreshed(np.array([1.0, 1.0]), np.array([1.001, 1.001]), np.array([1, 0.001]))
    assert_array_equal(new, [1.001, 1])
