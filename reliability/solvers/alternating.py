r"""Every index of units that are all needed, and all stand still while one is repaired.

Until the first failure the lives simply race, so R(t) is a product. In the long run unit i fails
once in every mᵢ units of operating time, each time adding a repair of mean rᵢ, so that
A = 1 / (1 + Σ rᵢ / mᵢ) whatever the laws. The transient needs the transforms of `operating_time`.
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from reliability._checks import Array
from reliability.accuracy import TOLERANCE, Solution, is_on_one_scale, limits
from reliability.distributions import Distribution, Exponential
from reliability.distributions.bounded import Atomic
from reliability.distributions.quadrature import Quadrature
from reliability.solvers.base import INTEGRALS, Curve
from reliability.solvers.fourier import Transform
from reliability.solvers.histories import sum_over_histories
from reliability.solvers.inversion import FIRST_TRY, TOP_LEVEL, Best, Target, decay_rate, invert
from reliability.solvers.long_run import LongRun
from reliability.solvers.operating_time import ByCounts, ByStages, is_erlang
from reliability.solvers.piecewise import OutOfWork
from reliability.solvers.ringing import (
    QUIET,
    Delay,
    fading_rate,
    Ringing,
    can_ring,
    fading,
    frequencies_for,
)
from reliability.solvers.time_domain import Problem
from reliability.solvers.timetable import consult
from reliability.solvers.transformed import TransformSolver, power_of_time

_MOST_ROOTS = 600
_MOST_LIVES = 800  # of the shortest-lived unit, that the tables of counts will cover


class AlternatingSolver(TransformSolver):
    """State 0 is running, and state i + 1 is the repair of unit i."""

    def __init__(self, lives: Sequence[Distribution], repairs: Sequence[Distribution]) -> None:
        for law in (*lives, *repairs):
            law._require_numbers()
        self._lives, self._repairs, self.size = lives, repairs, len(lives) + 1
        self._mortal = [i for i, life in enumerate(lives) if math.isfinite(life.mean)]
        self._rates = {
            i: life.rate for i in self._mortal if isinstance(life := lives[i], Exponential)
        }
        # The one life that need not be Erlang goes last.
        self._ageing = sorted(
            (i for i in self._mortal if i not in self._rates),
            key=lambda i: lives[i]._phase_count if is_erlang(lives[i]) else math.inf,
        )
        self._unrepaired = [i for i in self._mortal if math.isinf(repairs[i].mean)]

    def _survival(self, times: Array) -> Array:
        return np.prod([life._survival(times) for life in self._lives], axis=0)

    def _failure(self, times: Array) -> Array:
        failed, alive = np.zeros(len(times)), np.ones(len(times))
        for life in self._lives:
            failed += alive * life._cdf(times)
            alive *= life._survival(times)
        return np.where(alive < 0.5, 1 - alive, failed)

    def _first_failure_density(self, times: Array) -> Array:
        alive = self._survival(times)
        hazard = sum(life._hazard(times) for life in self._lives)
        return np.multiply(hazard, alive, np.zeros(len(times)), where=alive > 0)

    def curve(self, name: Curve, times: Array) -> Solution:
        if name not in ("reliability", "unreliability"):
            return super().curve(name, times)
        value = self._survival(times) if name == "reliability" else self._failure(times)
        return Solution(value, 1e-13 * value, "product of survival functions")

    def _exactly(self, quantity: Curve | int, times: Array) -> Array:
        # Until a repair can have ended, there has been at most one failure.
        lives, repairs = self._lives, self._repairs
        soonest = min((lives[i]._support[0] for i in self._mortal), default=math.inf)
        quickest = min(
            (repairs[i]._support[0] for i in self._mortal if i not in self._unrepaired),
            default=math.inf,
        )
        intact = (times <= soonest) & (self._failure(times) == 0)
        single = intact | (times < soonest + quickest)
        if soonest < math.inf:
            # At the instant itself a probability has not yet moved, unless a life has an atom
            # there; a rate has not either, unless a density is infinite.
            abrupt = any(math.isinf(life.density(soonest)) for life in lives)
            if not (
                abrupt if quantity == "failure_frequency" else self._failure(np.array([soonest]))[0]
            ):
                single |= times == soonest + quickest
        value = np.full(len(times), np.nan)
        if quantity == "uptime":
            value[intact] = times[intact]
        elif quantity == "downtime":
            value[intact] = 0
        elif isinstance(quantity, int) and quantity:
            value[intact | (quantity - 1 not in self._mortal)] = 0
        elif quantity == "failure_frequency":
            value[single] = self._first_failure_density(times[single]) if single.any() else 0
        elif single.any():
            running = quantity in ("availability", 0)
            value[single] = (self._survival if running else self._failure)(times[single])
        if quantity in ("unavailability", "downtime") and not any(
            repairs[i].mean for i in self._mortal
        ):
            value[:] = 0
        return value

    def _transform(self, quantity: Curve | int, ageing: ByStages | ByCounts | None) -> Transform:
        rate = INTEGRALS.get(quantity, quantity)

        def transform(s: Array) -> tuple[Array, Array]:
            known = {law: law._transforms(s) for law in self._repair_laws}
            repairs = {i: known[self._repairs[i]] for i in self._mortal}
            p = s + sum(rate * repairs[i][1] for i, rate in self._rates.items())
            if ageing is None:
                values = (1 / p)[None]
                sizes = np.abs(values)
            else:
                values, sizes = ageing(s, p, [repairs[i] for i in self._ageing])
            if rate in ("availability", 0):
                value, size = values[0], sizes[0]
            else:
                factors = np.zeros(values.shape, dtype=complex)
                for i in [rate - 1] if isinstance(rate, int) else self._mortal:
                    factor = 1 if rate == "failure_frequency" else repairs[i][1] / s
                    row = 0 if i in self._rates else 1 + self._ageing.index(i)
                    factors[row] += self._rates.get(i, 1) * factor
                value, size = (factors * values).sum(axis=0), (np.abs(factors) * sizes).sum(axis=0)
            return (value / s, size / np.abs(s)) if quantity in INTEGRALS else (value, size)

        return transform

    @cached_property
    def _repair_laws(self) -> set[Distribution]:
        return {self._repairs[i] for i in self._mortal}

    def _invert(self, quantity: Curve | int, times: Array, atol: float) -> Solution:
        lives = [self._lives[i] for i in self._ageing]
        mortal = {i: self._lives[i] for i in self._mortal}
        laws = [*mortal.values(), *self._repair_laws]
        if all(law.variance == 0 for law in laws):
            return self._by_timetable(quantity, times)
        solve = partial(sum_over_histories, mortal, self._repairs, quantity)
        directly = Problem(solve, laws, self._fastest, power_of_time(quantity))
        # A life's transform is needed off the vertical line if other units shift its argument.
        is_slow = len(mortal) > 1 and not all(life._has_closed_transform for life in lives)
        top_level, is_rising = 6 if is_slow else TOP_LEVEL, quantity in INTEGRALS
        if len(lives) <= 1:
            falls = quantity in ("availability", "failure_frequency", 0) and self._unrepaired
            decay = (lambda: self._decay) if falls and not lives else None
            transform = self._transform(quantity, ByStages(lives) if lives else None)
            target = Target(transform, self._ringing, directly, top_level, is_rising, decay)
            return invert(target, times, atol)

        def by_stages(at: Array, guess: Array) -> Solution:
            level = max(min(top_level, 8) - stages.terms.bit_length() // 2 - 1, 3)
            transform = self._transform(quantity, stages)
            return invert(Target(transform, self._ringing, None, level, is_rising), at, atol)

        def by_histories(share: float, at: Array, guess: Array) -> Solution:
            return directly(at, guess, atol, share * limits.convolution_work)

        methods = [lambda at, _: self._by_counts(quantity, at, atol), partial(by_histories, 1)]
        if any(law._breaks for law in laws) and not is_on_one_scale():
            methods.insert(0, partial(by_histories, FIRST_TRY))
        if all(map(is_erlang, lives[:-1])) and (stages := ByStages(lives)).terms <= _MOST_ROOTS:
            methods.insert(0, by_stages)
        best = Best(len(times), atol)
        for method in methods:
            if (left := best.unfinished()).size:
                best.take(left, method(times[left], best.known()[left]))
        return best.solution()

    def _by_timetable(self, quantity: Curve | int, times: Array) -> Solution:
        lives = [self._lives[i].mean for i in self._mortal]
        repairs = [self._repairs[i].mean for i in self._mortal]
        found = []
        for moment in (consult(lives, repairs, t) for t in times.tolist()):
            state = 0 if moment.in_repair is None else 1 + self._mortal[moment.in_repair]
            values: dict[Curve | int, float] = {
                "availability": state == 0,
                "unavailability": state > 0,
                "uptime": moment.uptime,
                "downtime": moment.downtime,
                "expected_failures": moment.failures,
                "failure_frequency": math.inf if moment.is_failing else 0,
            }
            found.append(values.get(quantity, state == quantity))
        return Solution(np.array(found, dtype=float), np.zeros(len(times)), "exact")

    def _by_counts(self, quantity: Curve | int, times: Array, atol: float) -> Solution:
        lives = [self._lives[i] for i in self._ageing]
        is_delayed = any(law._breaks for law in self._repair_laws)

        def solve(what: Curve | int, at: Array, atol: float) -> Solution:
            try:
                counts = ByCounts(lives, at.min(), at.max(), is_delayed)
            except OutOfWork:
                return Solution(np.full(len(at), np.nan), np.full(len(at), np.inf), "")
            transform = self._transform(what, counts)
            target = Target(transform, self._ringing, None, counts.top_level, what in INTEGRALS)
            found = invert(target, at, atol)
            error = found.error + counts.error * found.value
            return Solution(found.value, error, f"{found.method} over tables of failure counts")

        # Tables grow with time. Past a point, see whether the long run has already arrived.
        shortest = min(life.mean for life in lives)
        rate = INTEGRALS.get(quantity, quantity)
        limit, horizon, gap = self._limit(rate), _MOST_LIVES * shortest / 16, math.inf
        while horizon < times.max():
            probe = solve(rate, horizon * np.linspace(0.5, 1, 37), TOLERANCE / 30 * limit)
            gap = float((np.abs(probe.value - limit) + probe.error).max())
            if gap < TOLERANCE / 10 * limit or horizon > _MOST_LIVES * shortest / 2:
                break
            horizon *= 4
        if not gap < 1e-5 * limit:
            gap = math.inf  # a gap that is still wide says nothing of what a slow unit does later
        at, where = np.unique(np.minimum(times, horizon), return_inverse=True)
        found = solve(quantity, at, atol)
        value, error, late = found.value[where], found.error[where], times > horizon
        if quantity in INTEGRALS:
            value[late] += limit * (times[late] - horizon)
            error[late] += gap * (times[late] - horizon)
        else:
            value[late], error[late] = limit, gap
        return Solution(value, error, found.method + "; long-run value" * bool(late.any()))

    def _limit(self, quantity: Curve | int) -> float:
        run = self.long_run()
        if isinstance(quantity, int):
            return float(run.probabilities[quantity])
        return {"availability": run.up, "unavailability": run.down}.get(quantity, run.frequency)

    @cached_property
    def _fastest(self) -> float:
        return sum(1 / self._lives[i]._typical for i in self._ageing) + sum(self._rates.values())

    @cached_property
    def _ringing(self) -> Ringing:
        """Each unit's failures keep their rhythm until its life and all the repairs blur it."""
        lives, repairs = self._lives, self._repairs
        laws = [*(lives[i] for i in self._ageing), *self._repair_laws]
        if not can_ring(laws, 2):
            return QUIET
        repaired = [i for i in self._mortal if i not in self._unrepaired]
        stretch = 1 + sum(repairs[i].mean / lives[i].mean for i in repaired)
        longest = stretch * max(
            max(law.mean, law._extent) for law in (*lives, *laws) if law.mean < math.inf
        )
        omega = frequencies_for(laws, 2 * longest, self._fastest)
        s = omega * (1e-12 + 1j)
        known = {law: law._transforms(s) for law in self._repair_laws}
        kept = {i: np.abs(known[repairs[i]][0]) for i in self._mortal}
        blur = sum(rate * (1 - kept[i]) for i, rate in self._rates.items())
        delays = {law: Delay.of(law, law.mean, omega) for law in laws}
        held = np.max([delays[law].longest for law in self._repair_laws], axis=0)

        def cycle(gain: Array, life: Delay, mean: float) -> tuple[Array, Array, Array]:
            """How fast it fades, from when, and the frequencies that are high enough to ring."""
            lead, loss = stretch * life.longest + held, -np.log(gain + 1e-300)
            rate = fading_rate(lambda rate: life.growth(stretch * rate) + rate * held < loss, lead)
            return rate, lead, omega * (stretch * mean + held) > np.pi

        cycles = {
            i: cycle(
                np.abs(lives[i]._transforms(s + blur)[0]) * kept[i], delays[lives[i]], lives[i].mean
            )
            for i in self._ageing
        }
        if total := sum(self._rates.values()):
            gain = sum(rate * kept[i] for i, rate in self._rates.items()) / np.abs(s + total)
            cycles[-1] = cycle(gain, Delay.of(None, 1 / total, omega), 1 / total)
        is_fixed = any(
            isinstance(lives[i], Atomic) and isinstance(repairs[i], Atomic) for i in self._ageing
        )

        def left(times: Array) -> Array:
            # Another unit's repairs count only once it has surely failed, and then at half rate.
            blurred = {}
            for j in set(self._ageing) - set(self._unrepaired):
                surely = math.exp(-1 / (4 * max(lives[j].cv, 0.1) ** 2))
                span = 2 * stretch * lives[j].mean
                blurred[j] = fading(-np.log(np.maximum(kept[j], surely)) / span, span, times)
            found = np.zeros((len(times), len(omega)))
            for i, (rate, lead, is_high) in cycles.items():
                own = fading(rate, lead, times) * is_high
                others = math.prod(blurred[j] for j in blurred if j != i)
                found = np.maximum(found, own * others)
            # Fixed times that follow one another leave detail at every scale.
            return np.c_[found, found[:, -1] * is_fixed]

        return Ringing(np.r_[omega, np.inf], left)

    @cached_property
    def _decay(self) -> float:
        """With exponential lives and a unit that is not repaired, the rate at which A(t) falls."""

        def converges(s: Array) -> Array:
            return (
                s + sum(r * self._repairs[i]._transforms(s)[1] for i, r in self._rates.items()) > 0
            )

        bounds = [law._abscissa for law in self._repair_laws if math.isfinite(law.mean)]
        bound = min([sum(self._rates.values()), *bounds])
        return decay_rate(converges, bound * (1 - 1e-9)) if bound else 0.0

    def _race(self, unit: int, rivals: Sequence[int]) -> tuple[float, float]:
        """The chance that `unit` fails before its `rivals`, and the mean time until one does."""
        life, others = self._lives[unit], [self._lives[i] for i in rivals]
        if all(i in self._rates for i in (unit, *rivals)):
            total = sum(self._rates[i] for i in (unit, *rivals))
            return self._rates[unit] / total, 1 / total

        def alive(x: Array) -> Array:
            # In a tie, the unit with the lower number counts as the first.
            times = [x * (1 - 1e-15) if i > unit else x for i in rivals]
            each = [other._survival(at) for other, at in zip(others, times, strict=True)]
            return np.prod([np.ones(len(x)), *each], axis=0)[:, None]

        pace = max((1 / other._typical for other in others), default=0.0)
        breaks = [x for other in others for x in other._breaks]
        chance, mean = Quadrature(life, alive, pace, breaks=breaks)(np.zeros(1))
        return chance.item(), mean.item()

    def mttf(self) -> Solution:
        if not self._mortal:
            return Solution(math.inf, 0.0, "exact")
        mean = self._race(self._mortal[0], self._mortal[1:])[1]
        return Solution(mean, 1e-12 * mean, "quadrature" if self._ageing else "closed form")

    def long_run(self) -> LongRun:
        shares = np.zeros(self.size)
        if self._unrepaired:
            for i in self._unrepaired:
                shares[i + 1] = self._race(i, [j for j in self._unrepaired if j != i])[0]
            return LongRun(shares / shares.sum(), 0.0, 1.0, 0.0, math.nan, math.inf, "exact", 1e-12)
        shares[0], rate = 1, sum(1 / self._lives[i].mean for i in self._mortal)
        for i in self._mortal:
            shares[i + 1] = self._repairs[i].mean / self._lives[i].mean
        down, total = float(shares[1:].sum()), float(shares.sum())
        means = (1 / rate, down / rate) if rate else (math.inf, math.nan)
        return LongRun(
            shares / total, 1 / total, down / total, rate / total, *means, "closed form", 1e-15
        )
