r"""Every index of units that are all needed, and all stand still while one is repaired.

Until the first failure the lives simply race, so R(t) is a product. In the long run unit i fails
once in every mᵢ units of operating time, each time adding a repair of mean rᵢ, so that
A = 1 / (1 + Σ rᵢ / mᵢ) whatever the laws. The transient needs the transforms of `operating_time`.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, partial

import numpy as np

from reliability._checks import Array
from reliability.accuracy import Solution, is_on_one_scale, limits
from reliability.distributions import Distribution, Exponential
from reliability.distributions.bounded import Atomic
from reliability.distributions.quadrature import Quadrature
from reliability.solvers.base import INTEGRALS, Curve
from reliability.solvers.by_tables import ByTables
from reliability.solvers.fourier import Transform
from reliability.solvers.histories import sum_over_histories
from reliability.solvers.inversion import (
    FIRST_TRY,
    TOP_LEVEL,
    Best,
    Target,
    decay_rate,
    invert,
)
from reliability.solvers.long_run import LongRun
from reliability.solvers.operating_time import ByStages, is_erlang
from reliability.solvers.piecewise import SAME_INSTANT, OutOfWork
from reliability.solvers.ringing import Ringing, ringing_in_series
from reliability.solvers.tables import ByCounts
from reliability.solvers.time_domain import Problem
from reliability.solvers.timetable import consult
from reliability.solvers.transformed import TransformSolver, power_of_time

_MOST_ROOTS = 600
_FEW_TIMES = 4  # past which one sum over histories is quicker than a set of bands for each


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
        single = intact | (times * (1 + SAME_INSTANT) < soonest + quickest)
        if soonest < math.inf:
            # At the instant itself a probability has not yet moved, unless a life has an atom
            # there; a rate has not either, unless a density is infinite.
            abrupt = any(math.isinf(life.density(soonest)) for life in lives)
            if not (
                abrupt if quantity == "failure_frequency" else self._failure(np.array([soonest]))[0]
            ):
                single |= times * (1 - SAME_INSTANT) <= soonest + quickest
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
        top_level = 6 if is_slow else TOP_LEVEL
        if len(mortal) == 1 or not lives:
            falls = quantity in ("availability", "failure_frequency", 0) and self._unrepaired
            decay = (lambda: self._decay) if falls and not lives else None
            transform = self._transform(quantity, ByStages(lives) if lives else None)
            target = Target(transform, self._ringing, directly, top_level, quantity, decay)
            return invert(target, times, atol)

        best = Best(len(times), atol)
        ageing, repairs = (
            {i: mortal[i] for i in self._ageing},
            {i: self._repairs[i] for i in mortal},
        )
        tables = ByTables(ageing, self._rates, repairs, self._ringing, self._transform, self._limit)

        def attempt(method: Callable[[Array, Array], Solution]) -> None:
            with suppress(OutOfWork):
                if (left := best.unfinished()).size:
                    best.take(left, method(times[left], best.known()[left]))

        def by_histories(share: float) -> None:
            attempt(lambda at, guess: directly(at, guess, atol, share * limits.convolution_work))

        def by_stages(level: int) -> None:
            if all(map(is_erlang, lives[:-1])) and (stages := ByStages(lives)).terms <= _MOST_ROOTS:
                # Each root costs a transform, and the guard against their cancelling costs eight.
                if len(lives) > 1:
                    level = min(level, max(top_level - (8 * stages.terms).bit_length(), 3))
                transform = self._transform(quantity, stages)
                target = Target(transform, self._ringing, None, level, quantity)
                attempt(lambda at, _: invert(target, at, atol))

        def by_counts() -> None:
            if len(lives) > 1:
                attempt(lambda at, _: tables.at_once(quantity, at, atol))

        # From the cheapest to the dearest. Tables are quick if no life has an edge, and histories
        # are if the repairs are fixed, since those only shift them.
        by_stages(3)
        if not (has_edges := any(life._breaks for life in lives)):
            by_counts()
        if not is_on_one_scale() and all(isinstance(law, Atomic) for law in self._repair_laws):
            by_histories(4 * FIRST_TRY)
        elif not is_on_one_scale() and any(law._breaks for law in laws):
            by_histories(FIRST_TRY / 2)
        by_stages(top_level)
        if has_edges:
            by_counts()
        if len(best.unfinished()) > _FEW_TIMES:
            by_histories(4 * FIRST_TRY)
        attempt(lambda at, guess: tables.by_bands(quantity, at, guess, atol))
        by_histories(1)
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
        mortal = {i: (self._lives[i], self._repairs[i]) for i in self._mortal}
        return ringing_in_series(mortal, self._fastest)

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
        breaks = [x for other in others for x in (*other._breaks, *other._landmarks)]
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
