import math
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

from reliability import (
    AccuracyWarning,
    Consecutive,
    Erlang,
    Exponential,
    Gamma,
    Hyperexponential,
    MarkovModel,
    Parallel,
    limits,
)
from reliability.display import confirm_simulation
from reliability.simulation import batch, results
from tests.models.examples import EXAMPLES
from tests.oracles import periodic_tests, series

PAIR = Parallel(n=2, failure_rate=0.3, repair=Gamma(shape=2.5, mean=1))


def summary(run):
    return run.availability([1, 9]).value.tolist(), run.expected_failures(20).stderr, run.events


def test_a_seed_repeats_a_run_and_another_does_not():
    first = PAIR.simulate(horizon=20, paths=500)
    assert summary(PAIR.simulate(horizon=20, paths=500, seed=first.seed)) == summary(first)
    assert summary(PAIR.simulate(horizon=20, paths=500, seed=first.seed + 1)) != summary(first)


def test_a_process_pool_gives_the_same_result():
    options = {"horizon": 20, "paths": 12_000, "seed": 5}
    with ProcessPoolExecutor(2, mp_context=get_context("spawn")) as pool:
        for model in (PAIR, EXAMPLES["inspected"]):
            assert summary(model.simulate(**options, executor=pool)) == summary(
                model.simulate(**options)
            )


def test_playing_again_in_bounded_memory_gives_the_same_result(monkeypatch):
    kept = summary(PAIR.simulate(horizon=20, paths=3000, seed=2))
    monkeypatch.setattr(results, "_ROOM", 100)
    monkeypatch.setattr(batch, "_CHUNK", 1000)
    assert summary(PAIR.simulate(horizon=20, paths=3000, seed=2)) == kept
    peaks = []
    for horizon in (30, 300):
        tracemalloc.start()
        PAIR.simulate(horizon=horizon, paths=3000, seed=2).availability(horizon)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_intervals_cover_as_often_as_they_claim():
    exact = [PAIR.availability(5), PAIR.expected_failures(40), PAIR.mean_down_time(), PAIR.mttf()]
    hits = np.zeros(4)
    for seed in range(200):
        run = PAIR.simulate(horizon=40, paths=150, seed=seed)
        found = [run.availability(5), run.expected_failures(40), run.mean_down_time(), run.mttf()]
        hits += [e.low <= value <= e.high for e, value in zip(found, exact, strict=True)]
    assert (hits >= 180).all()
    assert (hits < 200).all()


def test_the_simulator_can_tell_a_wrong_answer():
    line = EXAMPLES["line"].replace(dependent_rate=2)
    estimate = line.simulate(horizon=1, paths=20_000, seed=1).mttf()
    confirm_simulation(estimate, line.mttf(), "exact")
    with pytest.raises(AssertionError, match="outside"):
        confirm_simulation(estimate, line.lumped().mttf(), "lumped")


def test_systems_with_no_exact_method_can_be_simulated():
    staged = Parallel(n=4, crews=2, failure_rate=0.4, repair=Erlang(stages=3, mean=2))
    run = staged.replace(repair=Gamma(shape=3.0001, mean=2)).simulate(
        horizon=30, paths=8000, seed=3
    )
    confirm_simulation(run.expected_failures(30), staged.expected_failures(30), "several crews")
    long = Consecutive(n=60, failure_rate=0.1, dependent_rate=0.1, repair=None)
    q = -math.expm1(-0.1)
    exact = sum(math.comb(61 - i, i) * q**i * (1 - q) ** (60 - i) for i in range(31))
    confirm_simulation(long.simulate(horizon=1, paths=4000, seed=3).reliability(1), exact, "line")


def test_seeing_no_failure_is_not_certainty(monkeypatch):
    rare = Parallel(n=4, failure_rate=1e-3, repair=Exponential(rate=1))
    run = rare.simulate(horizon=100, paths=100, seed=1)
    assert run.unreliability(100).value == 0 < rare.unreliability(100) < run.unreliability(100).high
    assert run.steady_unavailability().high > rare.steady_unavailability()
    with pytest.raises(ValueError, match="0 system failures"):
        run.mtbf()
    monkeypatch.setattr(limits, "simulated_events", 1e6)
    with pytest.raises(ValueError, match="simulated_events"):
        run.mttf()


def test_a_short_horizon_is_not_taken_for_the_long_run():
    with pytest.warns(AccuracyWarning, match="not settled"):
        PAIR.simulate(horizon=1, paths=20_000, seed=1).steady_availability()


def test_a_path_that_can_never_fail_has_an_infinite_mttf():
    model = MarkovModel(rates={(0, 1): 1, (0, 2): 1}, up=[0, 1], initial=0)
    assert model.simulate(horizon=1, paths=50, seed=1).mttf().value == math.inf


def test_progress_is_shown_on_request_and_not_for_a_short_run(capsys):
    PAIR.simulate(horizon=5, paths=10)
    assert not capsys.readouterr().err
    PAIR.simulate(horizon=5, paths=10, progress=True)
    assert "Simulating: 100%" in capsys.readouterr().err


def silent_misses(model, horizon, paths, questions, seeds):
    """For each (index, t), the runs whose interval misses the truth and gives no warning."""
    exact, misses = (
        [model.solve(*question).value for question in questions],
        np.zeros(len(questions)),
    )
    for seed in range(seeds):
        run = model.simulate(horizon=horizon, paths=paths, seed=seed, progress=False)
        for k, (index, *t) in enumerate(questions):
            with warnings.catch_warnings(record=True) as warned:
                warnings.simplefilter("always")
                found = getattr(run, index)(*t)
            misses[k] += not warned and not found.low <= exact[k] <= found.high
    return misses


def test_an_interval_from_about_two_events_still_covers():
    unit = series(Exponential(rate=2.5e-7), Exponential(mean=24))
    questions = [("interval_availability", 8760), ("expected_failures", 8760)]
    assert (silent_misses(unit, 8760, 1000, questions, 400) <= 30).all()  # 20 are due


@pytest.mark.parametrize(
    "repair", [Exponential(mean=24), Hyperexponential([0.95, 0.05], [0.1, 0.003])]
)
def test_long_run_intervals_from_about_25_failures_cover(repair):
    unit = series(Exponential(rate=1.25e-5), repair)
    questions = [("steady_unavailability",), ("mean_down_time",), ("mtbf",)]
    assert (silent_misses(unit, 20_000, 200, questions, 300) <= 23).all()  # 15 are due


def test_the_long_run_of_a_periodic_model_is_not_cut_off_in_mid_period():
    valve, exact = periodic_tests(1, 1e-4, 8760), 1 + math.expm1(-0.876) / 0.876
    run = valve.simulate(horizon=25 * 8760, paths=20_000, seed=1)
    for found in (run.steady_unavailability(), run.steady_probabilities()[1]):
        assert abs(found.value - exact) < 4 * found.stderr
    with pytest.warns(AccuracyWarning, match="too few of its periods"):
        valve.simulate(horizon=3 * 8760, paths=20_000, seed=1).steady_unavailability()
