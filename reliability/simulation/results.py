"""A simulation run, which answers for every index with an estimate and a confidence interval.

Paths are played in batches of fixed size, each with its own seeded stream. The instants at which
paths go down and come up are kept while they fit in a fixed space; a batch that does not fit is
played again when it is needed. Memory is thus bounded, and the answers are the same either way.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from reliability import _checks, accuracy
from reliability._checks import Array
from reliability._jobs import choose_seed, progress_bar, run_jobs
from reliability.simulation.batch import Batch, History
from reliability.simulation.estimates import Estimate, Tally
from reliability.simulation.rules import Rules

_BATCH = 5000  # paths; changing it changes every seeded result
_ROOM = 4_000_000  # switches kept, at 13 bytes each
_TIMES = 200  # times tallied in one pass
#: Long-run averages, as weights on what `_second_half` tallies.
_DOWN, _FAILURES, _TIME = np.eye(7)[[0, 3, 6]]


class Simulation:
    """What `Model.simulate` returns. Its methods have the meanings of the model's own.

    Times must lie within the horizon. Long-run indices are averages over its second half, with
    weights that fade in and out, and warn if that half still shows a drift.

    Attributes
    ----------
    horizon : float
    paths, seed : int
        If no seed was given, `seed` is the one that repeats this run.
    events : int
        The failures, repairs and other transitions played.

    Examples
    --------
    >>> from reliability import Exponential, Parallel
    >>> pair = Parallel(n=2, crews=1, failure_rate=0.1, repair=Exponential(rate=1))
    >>> estimate = pair.simulate(horizon=30, paths=4000, seed=1).reliability(30)
    >>> estimate.low < pair.reliability(30) < estimate.high
    True
    """

    def __init__(
        self,
        rules: Rules,
        horizon: float,
        paths: int,
        seed: int | None,
        executor: Executor | None,
        progress: bool | None,
    ) -> None:
        self.horizon = _checks.positive("horizon", horizon)
        self.paths = _checks.count("paths", paths, least=2)
        self.seed = choose_seed(seed)
        what = f"paths={self.paths:,} needs at least as many events"
        accuracy.limits.enforce("simulated_events", self.paths, what, "Use fewer paths")
        self._progress, self._rules = progress, rules
        size = max(min(_BATCH, 500_000 // rules.width), 1)
        self._batches = [
            Batch(rules, self.horizon, min(size, self.paths - start), self.seed, number)
            for number, start in enumerate(range(0, self.paths, size))
        ]
        room = _ROOM // len(self._batches)
        with progress_bar(len(self._batches), "Simulating", progress) as bar:

            def report(share: float) -> None:
                bar.update(max(math.floor(bar.n) + min(share, 0.99) - bar.n, 0))

            jobs = [(batch, room, None if executor else report) for batch in self._batches]
            results = list(run_jobs(Batch.record, jobs, executor, bar))
        self._recorded = [switches for switches, _ in results]
        self.events = sum(events for _, events in results)

    @cached_property
    def _outage(self) -> float:
        return self._rules.long_stay(up=False)

    def __repr__(self) -> str:
        return (
            f"<Simulation of {self.paths:,} paths to t = {self.horizon:g}, "
            f"{self.events:,} events, seed {self.seed}>"
        )

    def reliability(self, t: ArrayLike) -> Estimate:
        """The share of paths with no system failure by t."""
        return self._curve(t, lambda h, _: (h.failures == 0) & ~h.started_down, proportion=True)

    def unreliability(self, t: ArrayLike) -> Estimate:
        """The share of paths with a system failure by t."""
        return self._curve(t, lambda h, _: (h.failures > 0) | h.started_down, proportion=True)

    def availability(self, t: ArrayLike) -> Estimate:
        """The share of paths that are up at t."""
        return self._curve(t, lambda h, _: 1 - h.down, proportion=True)

    def unavailability(self, t: ArrayLike) -> Estimate:
        """The share of paths that are down at t."""
        return self._curve(t, lambda h, _: h.down, proportion=True)

    def interval_availability(self, t: ArrayLike) -> Estimate:
        """The mean fraction of [0, t] spent up."""
        return self.interval_unavailability(t)._complement()

    def interval_unavailability(self, t: ArrayLike) -> Estimate:
        """The mean fraction of [0, t] spent down."""

        def fraction(history: History, times: Array) -> Array:
            span = times[:, None]
            return np.divide(history.downtime, span, history.down.copy(), where=span > 0)

        times = self._times(t)
        stay = np.minimum(self._outage, times) / np.maximum(times, 1e-300)
        return replace(self._curve(t, fraction, ceiling=1), _long_stay=stay)

    def expected_failures(self, t: ArrayLike) -> Estimate:
        """The mean number of system failures by t."""
        return self._curve(t, lambda h, _: h.failures)

    def failure_frequency(self, t: ArrayLike, window: float | None = None) -> Estimate:
        """The mean rate of system failures in a `window` centred on t, cut to the horizon.

        No path fails at exactly t, so this is a local average. The default window is a fiftieth
        of the horizon; choose one over which the rate changes little.
        """
        times = self._times(t)
        half = _checks.positive("window", self.horizon / 50 if window is None else window) / 2
        starts = np.maximum(times.ravel() - half, 0)
        ends = np.minimum(times.ravel() + half, self.horizon)
        found = np.empty((3, times.size))
        for first in range(0, times.size, _TIMES // 2):
            part = slice(first, first + _TIMES // 2)
            grid, index = np.unique(np.r_[starts[part], ends[part]], return_inverse=True)
            tally = Tally()
            for history in self._histories(grid):
                before, after = np.split(history.failures[index], 2)
                tally.add(((after - before) / (ends - starts)[part, None])[:, None])
            found[:, part] = tally.mean[:, 0], *tally.spread(np.ones(1))
        value, stderr, skew, unseen = (
            _checks.shaped(a, times) for a in (*found, 1 / (ends - starts))
        )
        return Estimate(value, stderr, self.paths, _unseen=unseen, _skew=skew)

    def mttf(self) -> Estimate:
        """The mean time to first failure. Paths run past the horizon if they need to."""
        return self._mttf

    def steady_availability(self) -> Estimate:
        """The fraction of the second half of the horizon spent up."""
        return self.steady_unavailability()._complement()

    def steady_unavailability(self) -> Estimate:
        """The fraction of the second half of the horizon spent down."""
        found = self._ratio(_DOWN, _TIME)
        # The window weighs its middle twice, and spans half the horizon.
        stay = min(4 * self._outage / self.horizon, 1)
        return replace(found, _ceiling=1, _unseen=1.0, _long_stay=stay)

    def steady_failure_frequency(self) -> Estimate:
        """The rate of system failures in the second half of the horizon."""
        return replace(self._ratio(_FAILURES, _TIME), _unseen=4 / self.horizon)

    def mean_up_time(self) -> Estimate:
        """Time up over failures, in the second half of the horizon."""
        return self._ratio(_TIME - _DOWN, _FAILURES)

    def mean_down_time(self) -> Estimate:
        """Time down over failures, in the second half of the horizon."""
        found = self._ratio(_DOWN, _FAILURES)
        stay = min(self._outage, self.horizon) * self.paths / self._second_half[1]
        return replace(found, _long_stay=stay)

    def mtbf(self) -> Estimate:
        """Time over failures, in the second half of the horizon."""
        return self._ratio(_TIME, _FAILURES)

    def steady_probabilities(self) -> dict[Hashable, Estimate]:
        """The fraction of the second half of the horizon spent in each state seen in it."""
        self._warn_of_drift()
        tallies: dict[Hashable, Tally] = {}
        for number, batch in enumerate(self._batches):
            spent = batch.occupation()
            for state in [state for state in spent if state not in tallies]:
                tallies[state] = Tally()
                for earlier in self._batches[:number]:
                    tallies[state].add(np.zeros((1, earlier.paths)))
            for state, tally in tallies.items():
                tally.add(spent.get(state, np.zeros(batch.paths))[None])
        found = {state: _estimate(tally, np.ones(1)) for state, tally in tallies.items()}
        # A state that is seldom seen may be kept twice as long as a path has yet kept it.
        return {
            state: replace(
                each, _ceiling=1, _unseen=1.0, _long_stay=2 * self.paths * each.stderr * each._skew
            )
            for state, each in found.items()
        }

    def _times(self, t: ArrayLike) -> Array:
        times = _checks.array("t", t)
        if (times > self.horizon).any():
            raise ValueError(f"t must be at most horizon={self.horizon:g}; got {times.max()}")
        return times

    def _histories(self, times: Array) -> Iterator[History]:
        jobs = [(b, times, r) for b, r in zip(self._batches, self._recorded, strict=True)]
        with progress_bar(len(jobs), "Tallying", None if self._progress else self._progress) as bar:
            yield from run_jobs(Batch.history, jobs, None, bar)

    def _curve(
        self,
        t: ArrayLike,
        measure: Callable[[History, Array], Array],
        proportion: bool = False,
        ceiling: float = math.inf,
    ) -> Estimate:
        times = self._times(t)
        grid, index = np.unique(times.ravel(), return_inverse=True)
        found = np.empty((3, len(grid)))
        for first in range(0, len(grid), _TIMES):
            part, tally = slice(first, first + _TIMES), Tally()
            for history in self._histories(grid[part]):
                tally.add(measure(history, grid[part])[:, None].astype(float))
            found[:, part] = tally.mean[:, 0], *tally.spread(np.ones(1))
        value, stderr, skew = (_checks.shaped(array[index], times) for array in found)
        return Estimate(value, stderr, self.paths, proportion, ceiling, 1.0, skew)

    @cached_property
    def _mttf(self) -> Estimate:
        tally, limit = Tally(), accuracy.limits.simulated_events
        jobs = [(batch, limit * batch.paths / self.paths) for batch in self._batches]
        with progress_bar(len(jobs), "Waiting for failures", self._progress) as bar:
            for times in run_jobs(Batch.first_failures, jobs, None, bar):
                if times is None:
                    what = "Failures are so rare that a simulated mttf() needs a number of events"
                    way_out = "Use the model's own mttf(), or fewer paths"
                    accuracy.limits.enforce("simulated_events", math.inf, what, way_out)
                elif np.isinf(times).any():
                    return Estimate(math.inf, 0.0, self.paths)
                else:
                    tally.add(times[None])
        return replace(_estimate(tally, np.ones(1)), _long_stay=self._rules.long_stay(up=True))

    @cached_property
    def _second_half(self) -> tuple[Tally, int]:
        """What `Batch.long_run` gives, and then a one for each path; the number of failures."""
        tally, failures = Tally(), 0
        jobs = list(zip(self._batches, self._recorded, strict=True))
        with progress_bar(len(jobs), "Tallying", None if self._progress else self._progress) as bar:
            for found, count in run_jobs(Batch.long_run, jobs, None, bar):
                tally.add(np.vstack([found, np.ones(found.shape[1])]))
                failures += count
        return tally, failures

    def _warn_of_drift(self) -> None:
        tally, threshold = self._second_half[0], special.stdtrit(self.paths - 1, 1 - 1e-6)
        for average, contrast in (0, 1), (0, 2), (3, 4), (3, 5):
            noise = threshold * tally.spread(np.eye(7)[contrast])[0]
            # Paths that all agree have no noise; their interval is 3.7 / paths wide instead.
            if (
                abs(tally.mean[contrast])
                > (noise or tally.mean[average] / self.paths) + 1e-14 * tally.mean[average]
            ):
                accuracy.warn(
                    f"the simulation has not settled by half of horizon={self.horizon:g}, or that "
                    "holds too few of its periods, so its long-run estimates are biased; use a "
                    "longer horizon"
                )
                return

    def _ratio(self, above: Array, below: Array) -> Estimate:
        """A ratio of two long-run averages, by the delta method."""
        tally, failures = self._second_half
        if below is _FAILURES and failures < 2:
            raise ValueError(
                f"the second half of horizon={self.horizon:g} has {failures} system failures, "
                "too few to average over; use more paths or a longer horizon"
            )
        if 0 < failures < 10:
            accuracy.warn(f"the estimate rests on only {failures} failures; its interval is rough")
        self._warn_of_drift()
        bottom = float(below @ tally.mean)
        value = max(float(above @ tally.mean) / bottom, 0.0)
        found = _estimate(tally, (above - value * below) / bottom)
        return replace(found, value=value, _shaky=float(tally.spread(below)[0]) / bottom)


def _estimate(tally: Tally, weights: Array) -> Estimate:
    stderr, skew = map(float, tally.spread(weights))
    return Estimate(float(tally.mean @ weights), stderr, tally.paths, _skew=skew)
