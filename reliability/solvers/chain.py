"""Every index of a continuous-time Markov chain.

Availability is read from the chain itself. Reliability is read from the chain in which all the
down states are merged into one that is never left.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from reliability._checks import Array
from reliability._linear import evolve, rounding_error
from reliability.accuracy import NEGLIGIBLE, TOLERANCE, Solution
from reliability.solvers.base import INTEGRALS, Curve
from reliability.solvers.long_run import LongRun, long_run, mean_time_to_leak
from reliability.solvers.process import Graph, Process

#: States up to which squaring a dense matrix is the first choice, and the last resort.
_SMALL, _LARGEST_DENSE = 700, 2500


class Chain:
    """A process with no activities, as arrays."""

    def __init__(self, process: Process) -> None:
        self.graph = process.graph()
        self.initial = process.starting_vector()
        self.up = np.array(process.up, dtype=bool)
        failing = self.up[self.graph.source] & ~self.up[self.graph.target]
        self.failure_rates = self.graph.edges(failing).outflow()


class ChainSolver:
    """Solves the process that `build` gives.

    `build_until_failure` may give a smaller one that is the same up to the first failure.
    """

    def __init__(
        self,
        build: Callable[[], Process],
        build_until_failure: Callable[[], Process] | None = None,
    ) -> None:
        self._build, self._build_until_failure = build, build_until_failure

    @cached_property
    def _whole(self) -> Chain:
        return Chain(self._build())

    @cached_property
    def _first(self) -> Chain:
        return Chain(self._build_until_failure()) if self._build_until_failure else self._whole

    def curve(self, name: Curve, times: Array) -> Solution:
        if name in ("reliability", "unreliability"):
            chain = self._first
            size = int(chain.up.sum())
            number = np.where(chain.up, np.cumsum(chain.up) - 1, size)
            _, source, target, rate = chain.graph.edges(chain.up[chain.graph.source])
            graph = Graph(size + 1, number[source], number[target], rate)
            initial, up = np.bincount(number, chain.initial, size + 1), np.arange(size + 1) < size
        else:
            graph, initial, up = self._whole.graph, self._whole.initial, self._whole.up
        if name in ("failure_frequency", "expected_failures"):
            rewards = self._whole.failure_rates[:, None]
        else:
            wanted = up if name in ("reliability", "availability", "uptime") else ~up
            rewards = np.column_stack([wanted, ~wanted]).astype(float)
        found = transient(graph, initial, times, rewards, name in INTEGRALS)
        value, error = found.value[:, 0], found.error[:, 0]
        if rewards.shape[1] == 2:
            # Near one, the complement is known to more decimals, and makes the curve monotone.
            whole = times if name in INTEGRALS else 1
            is_large = value > whole / 2
            value = np.where(is_large, whole - found.value[:, 1], value)
            error = np.where(is_large, found.error[:, 1] + 2e-16 * whole, error)
        return Solution(value, error, found.method)

    def probabilities(self, times: Array) -> Solution:
        return transient(self._whole.graph, self._whole.initial, times, None, False)

    def mttf(self) -> Solution:
        chain = self._first
        up = chain.up
        graph, leak = chain.graph.restrict(up), chain.failure_rates[up]
        return mean_time_to_leak(graph, chain.initial[up], leak, np.ones(len(leak)))

    def long_run(self) -> LongRun:
        chain = self._whole
        up, down = chain.up.astype(float), (~chain.up).astype(float)
        return long_run(chain.graph, chain.initial, up, down, chain.failure_rates)


def transient(
    graph: Graph, initial: Array, times: Array, rewards: Array | None, integrate: bool
) -> Solution:
    """Expected rewards (by default, state probabilities) or their integrals, by the cheaper way."""
    size = graph.size
    jumps = float(graph.outflow().max()) * float(times.max())
    if not math.isfinite(jumps):
        raise ValueError(f"t is too large for the model's rates; got {times.max()}")
    squaring_cost = (12 + math.log2(1 + jumps)) * size * size * (size + len(times)) / 20
    stepping_cost = (jumps + 200) * (len(graph.rate) + size + 20_000) + 50_000 * len(times)
    if size > _SMALL or squaring_cost > stepping_cost:
        from scipy import sparse

        from reliability.solvers.uniformisation import uniformise

        weights = sparse.eye_array(size) if rewards is None else rewards
        found = uniformise(graph, initial, times, weights, integrate)
        # Squaring is slow for a thousand states, but keeps the digits of any value.
        if size > _LARGEST_DENSE or (found.error <= TOLERANCE * found.value + NEGLIGIBLE).all():
            return found
    rates, parts = graph.dense(), []
    for block in np.array_split(times, 1 + len(times) * (size + 100) // 4_000_000):
        states, earned = evolve(rates, initial[None], block, rewards if integrate else None)
        result = earned if integrate else states if rewards is None else states @ rewards
        parts.append(result[:, 0])
    value = np.concatenate(parts)
    return Solution(value, rounding_error(value), "non-negative series and squaring")
