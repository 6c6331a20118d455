r"""Units in series, as a sum over how often each has failed.

Calendar time is operating time u plus repair time y. Given that unit i has been repaired nᵢ times,
the two are independent. With Fᵢ and Gᵢ the laws of its life and its repair, and powers that mean
repeated convolution, the chance of running at t is

    Σₙ [Πᵢ Pᵢ] ∗ [G₁^n₁ ∗ G₂^n₂ ∗ ...],   Pᵢ(u) = P(Nᵢ(u) = nᵢ) = Fᵢ^nᵢ ∗ (1 - Fᵢ).

For the chance that unit i is being repaired, Fᵢ^(nᵢ+1) takes the place of Pᵢ, and 1 - Gᵢ joins the
repairs. The time spent up is the mean of u, the time spent down that of y, and the expected number
of failures that of the counts. So only the counts that are possible at t itself are ever needed.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

import numpy as np

from reliability._checks import Array
from reliability.distributions import Distribution, Exponential, Gamma
from reliability.solvers.base import INTEGRALS, Curve
from reliability.solvers.convolution import Powers, convolution_at, convolve, instant
from reliability.solvers.piecewise import (
    CALL,
    SAME_INSTANT,
    Atoms,
    Piecewise,
    Resolution,
    tabulate,
)
from reliability.solvers.renewal import solve_renewal
from reliability.solvers.time_domain import measure_of, survival_of

_MOST_COUNTS = 2**40


def _powers(resolution: Resolution, mixture: Sequence[tuple[float, Distribution]]) -> Powers:
    """The sums of times that each have one of the laws in `mixture`, chosen by its share."""
    parts = [(instant(resolution, share), measure_of(resolution, law)) for share, law in mixture]
    one, law = convolve(resolution, parts), mixture[0][1]
    if not (isinstance(law, Gamma) and law.rate and len({law for _, law in mixture}) == 1):
        return Powers(one)
    return Powers(
        one, lambda n: measure_of(resolution, Gamma(shape=n * law.shape, scale=law.scale))
    )


class _Unit:
    """A life, and the repairs that can follow it: (state, share, law) for each."""

    def __init__(
        self,
        resolution: Resolution,
        life: Distribution,
        repairs: Sequence[tuple[int, float, Distribution]],
        state: int | None,
    ) -> None:
        self._resolution, self._life = resolution, life
        self.lives = _powers(resolution, [(1.0, life)])
        self.repairs = _powers(resolution, [(share, law) for _, share, law in repairs])
        self.alive = survival_of(resolution, life)
        self.life_end, self.repair_end = self.alive.span[1], 0.0
        parts = []
        for own, share, law in repairs:
            unfinished = survival_of(resolution, law)
            self.repair_end = max(self.repair_end, unfinished.span[1])
            if state in (None, own):
                parts.append((instant(resolution, share), unfinished))
        self.in_repair = convolve(resolution, parts)
        self.counted, self.repairing = cache(self._counted), cache(self._repairing)

    def _counted(self, n: int) -> Piecewise:
        """P(N(u) = n)."""
        if isinstance(self._life, Exponential):
            return self.lives[n + 1].scaled(self._life.mean, unit=1.0)
        return convolve(self._resolution, [(self.lives[n], self.alive)])

    def _repairing(self, n: int) -> Piecewise:
        return convolve(self._resolution, [(self.repairs[n], self.in_repair)])

    def counts(self, low: float, high: float) -> range:
        """Those that are possible at some operating time from `low` to `high`."""
        first = _first(lambda n: self.lives.span(n)[1] + self.life_end >= low)
        return range(first, _first(lambda n: self.lives.span(n)[0] > high))


def _first(holds: Callable[[int], bool]) -> int:
    """The least count from which on a condition holds."""
    top = 1
    while top < _MOST_COUNTS and not holds(top):
        top *= 2
    return bisect_left(range(top), True, lo=top // 2, key=holds)


def sum_over_histories(
    lives: dict[int, Distribution],
    repairs: Sequence[Distribution],
    quantity: Curve | int,
    resolution: Resolution,
    times: Array,
) -> Array:
    """The quantity at rising times. `lives` are those that can end, by the number of the unit."""
    state = quantity if isinstance(quantity, int) else None
    rates = {i: life.rate for i, life in lives.items() if isinstance(life, Exponential)}
    units = [
        _Unit(resolution, life, [(i + 1, 1.0, repairs[i])], state)
        for i, life in lives.items()
        if i not in rates
    ]
    if rate := sum(rates.values()):  # lives with no memory act as one
        causes = [(i + 1, own / rate, repairs[i]) for i, own in rates.items()]
        units.append(_Unit(resolution, Exponential(rate=rate), causes, state))
    if len(units) == 1:
        return _as_renewals(resolution, units[0], quantity, times)
    low, high = _operating_times(units, times[0], times[-1] * (1 + 4 * SAME_INSTANT))
    total, is_rate = np.zeros(len(times)), quantity == "failure_frequency"
    if quantity in ("availability", 0):
        failing: list[int | None] = [None]
    else:
        failing = [i for i, u in enumerate(units) if u.in_repair or is_rate]
        failing += [None] * (quantity in INTEGRALS)
    for unit in failing:
        for counts, operating in _histories(resolution, units, unit, low, high):
            factors = [
                partial(u.repairing if i == unit and not is_rate else u.repairs.__getitem__, n)
                for i, (u, n) in enumerate(zip(units, counts, strict=True))
            ]
            spans = [u.repairs.span(n) for u, n in zip(units, counts, strict=True)]
            first, last = np.sum(spans, axis=0) + operating.span
            last += 0 if unit is None else units[unit].repair_end
            if not ((times >= first * (1 - 1e-12)) & (times <= last * (1 + 1e-12))).any():
                continue
            stopped = factors[0]()
            for factor in factors[1:]:
                stopped = convolve(resolution, [(stopped, factor())])
            if quantity == "uptime":
                operating = operating.times_t()
            elif quantity == "downtime":
                stopped = stopped.times_t()
            weight = sum(counts) + (unit is not None) if quantity == "expected_failures" else 1
            if weight:
                total += weight * convolution_at(operating, stopped, times)
    return total


def _operating_times(units: Sequence[_Unit], first: float, last: float) -> tuple[float, float]:
    """Bounds on the operating time, between these calendar times."""

    def latest(u: float) -> float:
        ends = [unit.repairs.span(unit.counts(0, u).stop)[1] + unit.repair_end for unit in units]
        return u + sum(ends)

    def earliest(u: float) -> float:
        return u + sum(unit.repairs.span(max(unit.counts(u, u).start - 1, 0))[0] for unit in units)

    steps = range(4097)
    low = bisect_left(steps, True, key=lambda k: latest(last * k / 4096) >= first * (1 - 1e-12))
    high = bisect_left(steps, True, key=lambda k: earliest(last * k / 4096) > last)
    return last * max(low - 1, 0) / 4096, last * min(high, 4096) / 4096


def _histories(
    resolution: Resolution, units: Sequence[_Unit], failing: int | None, low: float, high: float
) -> Iterator[tuple[tuple[int, ...], Piecewise]]:
    """Each possible set of counts, with its chance (or that of a failure) by operating time."""
    # The unit that fails goes first: if its life has atoms, the others are needed only at those.
    order = sorted(range(len(units)), key=lambda i: i != failing)

    def extend(
        counts: dict[int, int], so_far: Piecewise | None, low: float, high: float
    ) -> Iterator[tuple[tuple[int, ...], Piecewise]]:
        if len(counts) == len(units):
            assert so_far is not None
            yield tuple(counts[i] for i in range(len(units))), so_far
            return
        i = order[len(counts)]
        for n in units[i].counts(low * (1 - 1e-12), high * (1 + 1e-12)):
            resolution.spend(CALL / 8)
            own = units[i].lives[n + 1] if i == failing else units[i].counted(n)
            # Of lives that end together, the one with the lower number has failed first.
            waits = failing is not None and i > failing
            both = own if so_far is None else _product(resolution, so_far, own, waits, low, high)
            start, end = max(both.span[0], low), min(both.span[1], high)
            if start <= end * (1 + 1e-12):
                yield from extend(counts | {i: n}, both, start, end)

    return extend({}, None, low, high)


def _product(
    resolution: Resolution, a: Piecewise, b: Piecewise, from_left: bool, low: float, high: float
) -> Piecewise:
    """a × b from `low` to `high`, where b has no atoms. At a's, b may be taken `from_left`."""
    if not a.size:
        at, mass = a.atoms
        mass = mass * b(at, slack=SAME_INSTANT * at * (-1 if from_left else 1))
        return Piecewise(resolution, a.unit, atoms=Atoms(at[mass > 0], mass[mass > 0]))
    start = max(a.span[0], b.span[0], low * (1 - 1e-12))
    end = min(a.span[1], b.span[1], high * (1 + 1e-12))
    if start >= end:
        return Piecewise(resolution, a.unit)
    edges = np.concatenate([*a.panels[:2], *b.panels[:2]]).clip(start, end)
    (panels,) = tabulate(
        resolution, lambda x, dx: (a(x, dx) * b(x, dx))[:, None], np.unique(edges), a.unit
    )
    visible = panels.values.max(axis=1) > resolution.floor * a.unit / 8
    return Piecewise(resolution, a.unit, panels.take(visible))


def _as_renewals(resolution: Resolution, unit: _Unit, quantity: Curve | int, times: Array) -> Array:
    """One unit starts afresh when it fails (state 1), and when it has been repaired (state 0)."""
    if quantity in ("availability", "uptime", 0):
        reward = {0: unit.alive}
    elif quantity in ("failure_frequency", "expected_failures"):
        reward = {1: instant(resolution)}
    else:
        reward = {1: unit.in_repair}
    if quantity in INTEGRALS:
        step = survival_of(resolution, None)
        reward = {i: convolve(resolution, [(rate, step)]) for i, rate in reward.items()}
    kernel = {0: {1: unit.lives[1]}, 1: {0: unit.repairs[1]}}
    return solve_renewal(resolution, {0: instant(resolution)}, kernel, reward, times)
