"""Each method for large chains, against products of independent parts."""

import itertools

import numpy as np
import pytest
from scipy import stats

from reliability import Exponential, MarkovModel, Parallel, limits
from tests.oracles import close


def independent_units(rates):
    """Units with (failure, repair) rates and a crew each, in parallel."""

    def rule(state):
        return [(state ^ 1 << i, pair[state >> i & 1]) for i, pair in enumerate(rates)]

    return MarkovModel.explore(0, rule, up=lambda state: state != 2 ** len(rates) - 1)


@pytest.mark.parametrize(("units", "method"), [(8, "GTH"), (12, "detailed balance")])
def test_a_hypercube_keeps_tiny_probabilities(units, method):
    failure, repair = 1e-3 * np.arange(1, units + 1), np.linspace(0.5, 2, units)
    model = independent_units(list(zip(failure.tolist(), repair.tolist(), strict=True)))
    found = model.solve("steady_unavailability")
    assert method in found.method
    close(found.value, np.prod(failure / (failure + repair)), 1e-11)
    t = np.array([1e-3, 2, 30, 1e12])[:, None]
    exact = np.prod(failure / (failure + repair) * -np.expm1(-(failure + repair) * t), axis=1)
    close(model.unavailability(t[:, 0]), exact, 1e-10)


def one_way_units(paces):
    """Units that go round working, failed and in repair, so that detailed balance fails."""

    def rule(state):
        for k, (at, pace) in enumerate(zip(state, paces, strict=True)):
            yield (*state[:k], (at + 1) % 3, *state[k + 1 :]), pace * (0.1, 1, 1 / 3)[at]

    return MarkovModel.explore((0,) * len(paces), rule, up=lambda state: not all(state))


@pytest.mark.parametrize(
    "paces",
    [np.linspace(1, 2, 9), np.r_[np.ones(7), 1e-7, 1e-13], np.geomspace(1e-9, 1e3, 9)],
    ids=["well mixed", "nearly decomposable", "every scale"],
)
def test_sweeps_are_not_deceived_by_parts_that_seldom_meet(paces):
    found = one_way_units(paces.tolist()).solve("steady_unavailability")
    assert found.method == "Gauss-Seidel sweeps"
    assert abs(found.value - (2 / 7) ** 9) < found.error < 1e-9 * found.value


def test_nearly_closed_parts_of_a_reversible_chain():
    rates = [(1e-13, 3e-13)] + [(0.5, 1.0)] * 10
    close(independent_units(rates).steady_unavailability(), 0.25 / 3**10, 1e-10)


def test_a_slowly_mixing_grid_is_eliminated():
    side, ratio = 120, 0.99

    def rule(state):
        for axis, step in itertools.product((0, 1), (-1, 1)):
            moved = tuple(x + step * (i == axis) for i, x in enumerate(state))
            if 0 <= moved[axis] < side:
                yield moved, ratio if step > 0 else 1.0
        # An even flow round one square keeps the probabilities, but breaks detailed balance.
        if onward := {(0, 0): (0, 1), (0, 1): (1, 1), (1, 1): (1, 0), (1, 0): (0, 0)}.get(state):
            yield onward, ratio ** -sum(state)

    model = MarkovModel.explore((0, 0), rule, up=lambda state: min(state) < side - 1)
    found = model.solve("steady_unavailability")
    assert "GTH" in found.method
    close(found.value, (ratio ** (side - 1) / np.sum(ratio ** np.arange(side))) ** 2, 1e-11)


def test_a_stiff_chain_at_every_horizon():
    failure, repair = np.geomspace(1e-6, 10, 12), np.geomspace(1e-5, 1e3, 12)
    model = independent_units(list(zip(failure.tolist(), repair.tolist(), strict=True)))
    t = np.array([0.1, 3000, 87_600])[:, None]
    exact = np.prod(failure / (failure + repair) * -np.expm1(-(failure + repair) * t), axis=1)
    found = model.solve("unavailability", t[:, 0])
    assert "Arnoldi" in found.method
    assert (abs(found.value - exact) <= found.error).all()
    assert (found.error < 1e-8 * exact).all()


def test_a_stiff_chain_keeps_the_digits_of_a_value_that_has_died_away():
    rates = [(1e-3, 0.0), (1e-6, 1e-5), *[(50.0, 1e3)] * 8]
    whole = independent_units(rates)
    model = whole.replace(up=[state for state in whole.states if not state & 1])
    close(model.availability(87_600), np.exp(-87.6), 1e-9)
    close(model.interval_availability(87_600), 1 / 87.6, 1e-9)


def test_a_large_chain_drains_at_its_rate_long_after_it_has_settled():
    model = independent_units([(1e-2, 1.0)] * 12)
    lumped = Parallel(n=12, crews=12, failure_rate=1e-2, repair=Exponential(rate=1))
    t = np.array([1, 50, 1e4, lumped.mttf(), 40 * lumped.mttf()])
    assert model.solve("reliability", t).method == "uniformisation"
    for index in ("reliability", "unreliability", "expected_failures", "interval_availability"):
        close(getattr(model, index)(t), getattr(lumped, index)(t), 1e-10)
    close(model.mttf(), lumped.mttf(), 1e-11)


def test_far_states_of_a_long_chain():
    model = Parallel(n=150, crews=150, failure_rate=0.5, repair=Exponential(rate=1))
    for t in (0.3, 5, 1e5):
        exact = stats.binom.pmf(np.arange(151), 150, -np.expm1(-1.5 * t) / 3)
        close(list(model.state_probabilities(t).values()), exact, 1e-10)


def test_endless_stepping_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "chain_work", 1e7)
    with pytest.raises(ValueError, match=r"limits\.chain_work"):
        independent_units([(1e-9, 1e-9)] + [(0.5, 1.0)] * 11).availability(1e8)


def test_a_rate_too_slow_to_show_in_a_step_is_not_taken_for_zero():
    whole = independent_units([(1e-15, 0.0)] + [(0.1, 1.0)] * 11)
    model = whole.replace(up=[s for s in whole.states if not s & 1], initial={0: 0.5, 1: 0.5})
    close(model.availability(1e14), 0.5 * np.exp(-0.1), 1e-10)


def test_a_quick_reboot_beside_a_long_wait():
    rates = [(1e-3, 0.1)] * 10 + [(1e-2, 60.0), (1e-5, 1 / 720)]
    exact = np.prod([-a / (a + b) * np.expm1(-(a + b) * 8760) for a, b in rates])
    close(independent_units(rates).unavailability(8760), exact, 1e-9)


def test_fourteen_units_of_which_two_are_very_slow():
    rates = [(0.1, 1.0)] * 12 + [(1e-7, 3e-7), (1e-8, 2e-8)]
    close(independent_units(rates).steady_unavailability(), 11.0**-12 / 12, 1e-12)
