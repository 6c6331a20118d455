"""Fixed intervals, lives on a grid and narrow laws. A warning fails any of these tests."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.linalg import expm

from reliability import (
    Activity,
    Deterministic,
    Empirical,
    Exponential,
    Gamma,
    Lognormal,
    RegenerativeModel,
    Uniform,
    Weibull,
)
from tests.oracles import close, periodic_tests, series

YEAR = 8760


def yearly_stop():
    rates = {("run", "fault"): 1e-4, ("fault", "run"): 1 / 8, ("stop", "run"): 1 / 4}
    stops = {state: Activity(Deterministic(YEAR), to="stop") for state in ("run", "fault", "stop")}
    return RegenerativeModel(
        rates=rates, activities=stops, carry_on=list(rates), up=["run"], initial="run"
    )


def in_turn(life, repair):
    """One unit, as a regenerative model and as a series."""
    activities = {"up": Activity(life, to="down"), "down": Activity(repair, to="up")}
    model = RegenerativeModel(rates={}, activities=activities, up=["up"], initial="up")
    return model, series(life, repair)


@pytest.mark.parametrize("years", [1, 2, 300])
def test_an_hour_into_the_yearly_stop(years):
    chain = np.array([[-1e-4, 1e-4, 0], [1 / 8, -1 / 8, 0], [1 / 4, 0, -1 / 4]])
    close(yearly_stop().unavailability(years * YEAR + 1), 1 - expm(chain)[2, 0], 1e-10)


def test_the_mean_over_whole_years():
    a, b = 1e-4, 1 / 8
    first = b / (a + b) - a * math.expm1(-(a + b) * YEAR) / (a + b) ** 2 / YEAR
    plant = yearly_stop()
    later = plant.steady_availability()  # every year but the first starts with a stop
    years = np.array([1, 2, 5, 10])
    close(plant.interval_availability(years * YEAR), (first + (years - 1) * later) / years, 1e-12)


def test_a_weekly_proof_test_after_ten_years():
    valve, t = periodic_tests(1, 1e-6, 168), 87_600
    close(valve.unavailability(t), -math.expm1(-1e-6 * (t % 168)), 1e-10)
    assert valve.unavailability(520 * 168) == 0


def test_the_mean_unavailability_of_a_mission_is_not_one_minus_something():
    close(periodic_tests(3, 1e-7, 730).interval_unavailability(87_600), 9.72457309596e-14, 1e-10)


def test_a_decimal_interval_falls_on_its_multiples():
    assert periodic_tests(1, 0.5, 0.7).unavailability([3 * 0.7, 2.1, 700]).tolist() == [0, 0, 0]


@pytest.mark.parametrize("model", in_turn(Deterministic(YEAR), Exponential(mean=4)))
def test_just_after_a_fixed_life_and_long_after(model):
    found = model.solve("unavailability", [YEAR + 1, YEAR + 400])
    exact = np.exp([-1 / 4, -100])
    assert (abs(found.value - exact) <= found.error).all()
    assert (found.error < 1e-8 * exact).all()


@pytest.mark.parametrize("model", in_turn(Deterministic(100), Uniform(1, 2)))
def test_between_fixed_events_the_answer_is_zero(model):
    assert model.unavailability([150, 1050]).tolist() == [0, 0]


@pytest.mark.parametrize("kind", [0, 1], ids=["regenerative", "series"])
@pytest.mark.parametrize(("mean_repair", "t"), [(4, 17_521), (0.05, 168 * 100 + 1)])
def test_lives_on_a_grid(kind, mean_repair, t):
    weeks = [1, 2, 2, 3, 4, 5, 8]
    one, total, exact = np.bincount(weeks) / len(weeks), np.ones(1), 0.0
    for n in range(t // 168):
        total = np.convolve(total, one)[: t // 168 + 1]
        exact += total @ stats.poisson.pmf(n, (t - 168 * np.arange(len(total))) / mean_repair)
    model = in_turn(Empirical([168 * w for w in weeks]), Exponential(mean=mean_repair))[kind]
    close(model.unavailability(t), exact, 1e-8)


def test_observed_lives_and_observed_repairs():
    generator = np.random.default_rng(0)
    lives, repairs = 1 + generator.poisson(90, 30), 1 + generator.poisson(3, 30)
    life, repair = (np.bincount(x, minlength=1000) / 30 for x in (lives, repairs))
    cycle, renewals = np.convolve(life, repair), np.eye(1000)[0]
    for k in range(1, 1000):
        renewals[k] = cycle[1 : k + 1] @ renewals[k - 1 :: -1][:k]
    exact = np.convolve(np.convolve(renewals, life), 1 - np.cumsum(repair))[[400, 999]]
    model = series(Empirical(lives), Empirical(repairs))
    close(model.unavailability([400, 999.5]), exact, 1e-9)


def test_age_replacement_after_five_hundred_periods():
    # With instant replacement the age is all that matters, and failures are a Poisson process.
    replace = {"run": Activity(Deterministic(168), to="stop")}
    replace |= {state: Activity(Deterministic(0), to="run") for state in ("stop", "failed")}
    model = RegenerativeModel(
        rates={("run", "failed"): 1e-4}, activities=replace, up=["run"], initial="run"
    )
    t = 168 * 500
    # The k-th planned stop in a row comes k periods after the start, or after a failure.
    k = np.arange(1, 501)
    planned = np.exp(-1e-4 * 168 * k) @ (1 + 1e-4 * (t - 168 * k))
    close(model.expected_failures(t), planned + 1e-4 * t, 1e-9)


def test_the_trough_between_two_failures_of_a_narrow_life():
    life, repair = stats.weibull_min(50, scale=1000), stats.lognorm(0.5, scale=1)
    # No second life can be over by 1,090 with a chance that matters.
    first = integrate.quad(
        lambda u: life.pdf(u) * repair.sf(1090 - u), 300, 1090, points=[1000, 1070], epsabs=0
    )[0]
    assert first < 1e-13
    close(series(life, repair).unavailability(1090), first, 1e-8)


def test_two_shifted_lives_with_fixed_repairs():
    units, t = [(1.5, 50, 40, 5), (0.8, 30, 100, 10)], 100  # shape, shift, scale, repair

    def counted(n, u, shape, shift, scale, _):
        reached = [stats.gamma.cdf(u, m * shape, m * shift, scale) if m else 1 for m in (n, n + 1)]
        return reached[0] - reached[1]

    up = sum(
        counted(i, t - 5 * i - 10 * j, *units[0]) * counted(j, t - 5 * i - 10 * j, *units[1])
        for i, j in itertools.product(range(4), repeat=2)
    )
    laws = [(stats.gamma(*unit[:3]), Deterministic(unit[3])) for unit in units]
    close(series(*itertools.chain(*laws)).unavailability(t), 1 - up, 1e-9)


def test_lives_that_end_together_are_repaired_in_order():
    model = series(Deterministic(100), Exponential(mean=2), Deterministic(100), Exponential(mean=2))
    close(list(model.state_probabilities(102).values())[1:], [math.exp(-1)] * 2, 1e-9)


def test_short_repairs_beside_a_fixed_life_are_found_band_by_band():
    laws = (
        Deterministic(730),
        Exponential(mean=0.5),
        Gamma(shape=2.5, mean=3000),
        Exponential(mean=0.5),
    )
    t, n = 730 * 12 + 7, np.arange(40)

    def up(y):
        """Twelve repairs of the first unit and n of the second have taken y in all."""
        reached = stats.gamma.cdf(t - y, 2.5 * np.maximum(n, 1e-300), scale=1200)
        chances, own = -np.diff(reached), 12 - (y > 7)
        return chances @ stats.gamma.pdf(y, own + n[:-1], scale=0.5)

    exact = sum(integrate.quad(up, *ends, epsabs=1e-14)[0] for ends in ((0, 7), (7, 80)))
    found = series(*laws).solve("unavailability", t)
    assert "bands" in found.method
    close(found.value, 1 - exact, 1e-9)


def test_a_long_series_of_a_law_with_no_closed_form_is_interpolated_faithfully():
    s = 1e-3 + 1j * np.linspace(0, 50, 40_000)
    for law in (Lognormal(mean=8, cv=1.5), Weibull(shape=30, scale=10)):
        np.testing.assert_allclose(law.laplace(s)[::97], law.laplace(s[::97]), rtol=0, atol=1e-13)


def test_a_sum_of_decimal_times_is_reached_on_time():
    for model in in_turn(Deterministic(0.1), Empirical([0.2, 0.4])):
        close(model.availability(0.3), 0.5, 1e-9)


def test_an_activity_of_length_zero_is_over_at_the_start():
    activities = {"check": Activity(Deterministic(0), to={"run": 0.9, "out": 0.1})}
    model = RegenerativeModel(
        rates={("run", "out"): 1.0}, activities=activities, up=["run"], initial="check"
    )
    close(model.availability([0, 1]), [0.9, 0.9 / math.e], 1e-9)


def test_long_before_either_of_two_narrow_lives_can_end():
    lives = Lognormal(mean=5, cv=0.004), Lognormal(mean=10, cv=0.085)
    model = series(lives[0], Exponential(mean=0.1), lives[1], Exponential(mean=0.1))
    close(model.expected_failures(3), lives[1].cdf(3), 1e-9)


@pytest.mark.parametrize("wait", [None, Deterministic(1e6)], ids=["for ever", "past the horizon"])
def test_a_stay_that_began_many_periods_ago_still_counts(wait):
    activities = {"run": Activity(Deterministic(10), to={"run": 0.99, "out": 0.01})}
    activities["out"] = Activity(wait, to="run")
    model = RegenerativeModel(rates={}, activities=activities, up=["run"], initial="run")
    close(model.unavailability([15, 505]), [0.01, 1 - 0.99**50], 1e-12)
    close(model.interval_availability(500), (1 - 0.99**50) / 0.01 / 50, 1e-12)
