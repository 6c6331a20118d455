"""Kinks, ringing, heavy tails and tiny values. Unless a test expects one, a warning fails it."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from reliability import (
    AccuracyWarning,
    Activity,
    Deterministic,
    DualRedundant,
    Empirical,
    Erlang,
    Exponential,
    Gamma,
    Lognormal,
    MarkovModel,
    Parallel,
    RegenerativeModel,
    Uniform,
    Weibull,
    limits,
)
from tests import oracles
from tests.oracles import close, series

KINKS = [1.999999, 2, 2 + 1e-9, 2.001, 3, 4, 5, 6, 12, 40]


@pytest.mark.parametrize(
    ("rates", "repairs"),
    [((0.2, 0.1), (2, 3)), ((1.5,), (2,)), ((0.1, 0.3, 0.05), (2, math.e, math.pi))],
)
def test_fixed_repairs_at_and_beside_their_kinks(rates, repairs):
    laws = [(Exponential(rate=r), Deterministic(d)) for r, d in zip(rates, repairs, strict=True)]
    exact = [oracles.fixed_repairs_availability(rates, repairs, t) for t in KINKS]
    close(series(*itertools.chain(*laws)).availability(KINKS), exact, 1e-9)


def test_observed_repairs_are_fixed_repairs_chosen_at_random():
    model = series(Exponential(rate=0.3), Empirical([2, 3, 2]))
    exact = [oracles.fixed_repairs_availability((0.2, 0.1), (2, 3), t) for t in KINKS]
    close(model.availability(KINKS), exact, 1e-9)


@pytest.mark.parametrize("index", ["unavailability", "unreliability", "failure_frequency"])
def test_repairs_back_to_back_keep_their_kinks_sharp(index):
    def transform(s, z):
        return oracles.dual_transforms(0.6, 0.9, lambda p: z * mp.exp(2 * (s - p)))[index](s)

    model = DualRedundant(rate1=0.6, rate2=0, overload_rate=0.9, repair=Deterministic(2))
    times = [2, 4.0001, 8]
    close(
        getattr(model, index)(times), [oracles.delay_by_delay(transform, 2, t) for t in times], 1e-8
    )


def test_uniform_life_with_fixed_repair():
    def exact(t):
        def by(n, u):
            return stats.irwinhall(n).cdf((u - 2 * n) / 10) if n else float(u >= 0)

        return sum(by(n, t - n) - by(n + 1, t - n) for n in range(int(t / 3) + 1))

    times = [2, 2.5, 3, 5, 12, 13, 13.001, 15, 26, 60]
    close(
        series(Uniform(2, 12), Deterministic(1)).availability(times), list(map(exact, times)), 1e-9
    )


def test_a_shifted_scipy_law():
    def exact(t):
        # n failures, n unit delays, and n exponential remainders with the life's own rate
        return sum(stats.poisson.pmf(2 * n, (t - n) / 2) for n in range(int(t) + 1))

    repair, times = stats.expon(loc=1, scale=2), [0.5, 1, 1.01, 2, 7]
    close(series(Exponential(rate=0.5), repair).availability(times), list(map(exact, times)), 1e-9)
    pair = DualRedundant.cold(rate=0.5, repair=repair)
    transforms = lambda s, z: oracles.dual_transforms(  # noqa: E731
        0.5, 0.5, lambda p: z * mp.exp(s - p) / (1 + 2 * p)
    )["unavailability"](s)
    close(
        pair.unavailability([1, 3]),
        [oracles.delay_by_delay(transforms, 1, t) for t in (1, 3)],
        1e-8,
    )


@pytest.mark.parametrize(("stages", "t"), [(40, 95), (400, 1203), (5000, 12_005)])
def test_a_sharp_life_rings_for_a_long_time(stages, t):
    n = np.arange(1, t // 2)
    u = stages / 10 * (t - 2.0 * n)
    exact = np.sum(special.gammainc(n * stages, u) - special.gammainc((n + 1) * stages, u))
    assert abs(exact - 10 / 12) > 1e-4
    close(series(Erlang(stages=stages, mean=10), Deterministic(2)).availability(t), exact, 1e-8)


def test_a_heavy_tail_is_still_felt_late():
    def g(s):
        return 1.5 * mp.exp(s) * mp.expint(2.5, s)

    model = series(Exponential(rate=0.5), stats.lomax(1.5))
    times = [1e-3, 10, 1e6]
    exact = [oracles.inverted(lambda s: 1 / (s + (1 - g(s)) / 2), t, 25) for t in times]
    close(model.availability(times), exact, 1e-9)
    assert model.availability(1e6) - model.steady_availability() > 1e-4


def test_tiny_values_at_both_ends():
    general = Parallel(n=9, failure_rate=0.5, repair=Weibull(shape=1, scale=1))
    chain, early, late = general.replace(repair=Exponential(mean=1)), [1e-7, 1e-3, 0.1], [300, 2000]
    assert chain.unreliability(1e-7) < 1e-60
    assert chain.reliability(2000) < 1e-60
    close(general.unreliability(early), chain.unreliability(early), 1e-8)
    close(general.reliability(late), chain.reliability(late), 1e-8)


def test_general_lives_agree_with_stages_where_both_apply():
    repairs = Gamma(shape=2, mean=2), Lognormal(mean=3, cv=1)
    staged = series(Erlang(stages=3, mean=10), repairs[0], Weibull(shape=0.8, scale=20), repairs[1])
    life = Erlang(stages=3, mean=10)
    disguised = stats.gengamma(3, 1, scale=life.scale)
    general = series(disguised, repairs[0], Weibull(shape=0.8, scale=20), repairs[1])
    times = [1e-3, 1, 9, 70]
    assert "tables" in general.solve("availability", 9).method
    assert "tables" not in staged.solve("availability", 9).method
    for index in ("unavailability", "failure_frequency", "expected_failures"):
        close(getattr(general, index)(times), getattr(staged, index)(times), 1e-8)


def test_general_lives_with_fixed_repairs_are_a_finite_sum():
    lives = Gamma(shape=0.6, mean=9), Gamma(shape=2.5, mean=7)

    def count(life, n, u):
        by = [special.gammainc(m * life.shape, u * life.rate) if m else 1 for m in (n, n + 1)]
        return by[0] - by[1]

    def exact(t):
        terms = [(i, j, t - 2 * i - 3 * j) for i in range(20) for j in range(20)]
        return sum(count(lives[0], i, u) * count(lives[1], j, u) for i, j, u in terms if u >= 0)

    times = [2, 2.0001, 3, 5, 30]
    model = series(lives[0], Deterministic(2), lives[1], Deterministic(3))
    close(model.availability(times), list(map(exact, times)), 1e-8)


def test_nothing_random_is_counted_exactly():
    model = series(Deterministic(4), Deterministic(1), Deterministic(6), Deterministic(0.5))
    assert model.availability([3.9, 4, 5, 7, 7.5, 14.5, 15.7, 16, 16e6 + 4.5]).tolist() == [
        1, 0, 1, 0, 1, 0, 0, 1, 0,
    ]  # fmt: skip
    close([model.expected_failures(16), model.interval_availability(16)], [5, 0.75], 1e-15)


def test_a_value_that_is_tiny_only_for_the_moment():
    model = series(Erlang(stages=400, mean=10), Deterministic(2))
    exact = special.gammaincc(400, 600) - special.gammaincc(400, 680) + special.gammainc(800, 600)
    close(model.unavailability(17), exact, 1e-9)


def clockwork():
    """The 90,909th repair is nearly sure to be in progress, though the long-run value is 0.91."""
    return series(Deterministic(10), Gamma(mean=1, cv=0.001)), 1e6 - 1.5, 2 * 0.0486267


def test_ninety_thousand_cycles_of_near_clockwork():
    model, t, _ = clockwork()
    with mp.workdps(30):  # two tails of gamma laws so narrow that Temme's expansion is exact

        def tail(shape, x):
            ratio = mp.mpf(x) / shape - 1
            eta = mp.sign(ratio) * mp.sqrt(2 * (ratio - mp.log1p(ratio)))
            correction = (1 / ratio - 1 / eta) * mp.npdf(eta * mp.sqrt(shape)) / mp.sqrt(shape)
            return mp.ncdf(-eta * mp.sqrt(shape)) + correction

        exact = tail(90_908e6, 90_908.5e6) + 1 - tail(90_909e6, 90_908.5e6)
    close(model.availability(t), float(exact), 1e-8)


def test_with_no_work_allowed_a_probability_warns_and_a_rate_is_refused(monkeypatch):
    model, t, roughly = clockwork()
    monkeypatch.setattr(limits, "convolution_work", 0)
    with pytest.warns(AccuracyWarning, match=r"availability at t = 999998 .* estimated error of"):
        model.availability(t)
    found = model.solve("availability", t)
    assert 0.5 < abs(found.value - roughly) < found.error
    with pytest.raises(ValueError, match=r"known error.*limits\.convolution_work"):
        model.failure_frequency(t)


@pytest.mark.parametrize("repair", [Erlang(stages=2, mean=1), stats.gengamma(2, 1, scale=0.5)])
def test_reliability_that_falls_faster_than_any_rate_during_the_repair(repair):
    rates = {("new", "out"): 1.0, ("new", 1): 1.0, (1, "out"): 0.01}
    general = RegenerativeModel(
        rates=rates, activities={1: Activity(repair, to="new")}, up=["new", 1], initial="new"
    )
    stages = {(1, 2): 2.0, (2, "new"): 2.0, (2, "out"): 0.01}
    chain = MarkovModel(rates=rates | stages, up=["new", 1, 2], initial="new")
    close(general.reliability([40, 300]), chain.reliability([40, 300]), 1e-8)


@pytest.mark.parametrize(
    ("life", "t"), [(Weibull(shape=173, mean=813), 542), (Lognormal(mean=2.64, cv=0.096), 0.49)]
)
def test_the_far_left_tail_of_a_narrow_law_by_quadrature(life, t):
    # A second failure so early is rarer by sixty powers of ten and more.
    close(series(life, Uniform(0, 0.01)).expected_failures(t), life.cdf(t), 1e-9)
