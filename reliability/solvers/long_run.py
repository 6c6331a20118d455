"""Long-run indices and mean times to failure of any chain, reducible or not.

Both come from a stationary distribution. Send the chain back to its start whenever it fails:
the mean time to failure is then the time spent for each failure. Send it back whenever it enters
a closed class: the flows into the classes are in proportion to the chances of ending in each.
"""

import math
from typing import NamedTuple

import numpy as np

from reliability._checks import Array
from reliability.accuracy import Solution, warn
from reliability.solvers.process import Graph
from reliability.solvers.stationary import Weights, ratio, stationary


class LongRun(NamedTuple):
    """The long-run indices. A mean is NaN where it would be 0 / 0."""

    probabilities: Array
    up: float
    down: float
    frequency: float
    mean_up: float
    mean_down: float
    method: str
    error: float  # relative


def reachable(graph: Graph, start: Array) -> Array:
    """The mask of states that can be reached from those in the mask `start`."""
    if graph.size <= 300:  # SciPy's set-up would take longer than the whole search
        following: list[list[int]] = [[] for _ in range(graph.size)]
        for i, j in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
            following[i].append(j)
        seen, queue = start.tolist(), np.flatnonzero(start).tolist()
        for state in queue:
            for j in following[state]:
                if not seen[j]:
                    seen[j] = True
                    queue.append(j)
        return np.array(seen, dtype=bool)
    from scipy.sparse.csgraph import breadth_first_order

    rooted = _with_restart(graph, start.astype(float), np.zeros(graph.size))
    mask = np.zeros(rooted.size, dtype=bool)
    mask[breadth_first_order(rooted.sparse(), 0, return_predecessors=False)] = True
    return mask[1:]


def _with_restart(graph: Graph, initial: Array, leak: Array) -> Graph:
    """Add a state 0 that receives each state's `leak`, and starts the chain afresh."""
    leaking, starting = leak.nonzero()[0], initial.nonzero()[0]
    return Graph(
        graph.size + 1,
        np.concatenate([graph.source + 1, leaking + 1, 0 * starting]),
        np.concatenate([graph.target + 1, 0 * leaking, starting + 1]),
        np.concatenate([graph.rate, leak[leaking], initial[starting]]),
    )


def until_leak(graph: Graph, initial: Array, leak: Array) -> Weights:
    """Weights in proportion to the time in each state before the first leak."""
    mantissa, exponent, method, error = stationary(_with_restart(graph, initial, leak))
    return Weights(mantissa[1:], exponent[1:], method, error)


def mean_time_to_leak(graph: Graph, initial: Array, leak: Array, time: Array) -> Solution:
    """The mean of the `time` collected until the chain leaves at the rates `leak`."""
    if not initial.any():
        return Solution(0.0, 0.0, "exact")
    live = reachable(graph, initial > 0)
    if not live.all():
        graph, initial, leak, time = graph.restrict(live), initial[live], leak[live], time[live]
    if not reachable(Graph(graph.size, graph.target, graph.source, graph.rate), leak > 0).all():
        return Solution(math.inf, 0.0, "exact")
    weights = until_leak(graph, initial, leak)
    mean = float(initial.sum()) * ratio(weights.total(time), weights.total(leak))
    if math.isinf(mean):
        warn("the mean time to failure is finite, but too large for a float; inf is returned")
        return Solution(mean, 0.0, weights.method)
    return Solution(mean, mean * weights.error, weights.method)


def long_run(graph: Graph, initial: Array, up: Array, down: Array, failures: Array) -> LongRun:
    """The long run of a chain whose states each earn time `up`, time `down` and `failures`.

    `probabilities` are scaled so that the time they earn adds up to one.
    """
    from scipy.sparse.csgraph import connected_components

    count, label = connected_components(graph.sparse(), connection="strong")
    live = reachable(graph, initial > 0) if count > 1 else label == 0
    crossing = label[graph.source] != label[graph.target]
    closed = live & ~np.isin(label, label[graph.source[crossing]])
    classes, sizes = np.unique(label[closed], return_counts=True)

    chance: Array = np.ones(graph.size)
    method, error = "exact", 0.0
    if len(classes) > 1:
        chance = np.bincount(label, initial * closed)
        passing = live & ~closed
        if passing.any():
            entering = graph.edges(passing[graph.source] & closed[graph.target])
            leak = entering.outflow()[passing]
            weights = until_leak(graph.restrict(passing), initial[passing], leak)
            flow, top = weights.total(leak)
            stay = np.zeros(graph.size)
            stay[passing] = np.ldexp(
                weights.mantissa / flow, np.minimum(weights.exponent - top, 990)
            )
            arrivals = stay[entering.source] * entering.rate * initial[passing].sum()
            chance += np.bincount(label[entering.target], arrivals, len(chance))
            method, error = weights.method, weights.error

    mantissa, exponent = np.zeros(graph.size), np.zeros(graph.size, dtype=int)
    alone = np.isin(label, classes[sizes == 1])
    mantissa[alone] = chance[label[alone]] / (up + down)[alone]
    for name in classes[sizes > 1]:
        members = label == name
        weights = stationary(graph.restrict(members))
        total, top = weights.total((up + down)[members])
        mantissa[members] = chance[name] * weights.mantissa / total
        exponent[members] = weights.exponent - top
        if weights.error > error:
            method, error = weights.method, weights.error

    weights = Weights(mantissa, exponent)
    totals = [weights.total(earned) for earned in (up, down, failures)]
    whole = weights.total(up + down)
    return LongRun(
        np.ldexp(mantissa / whole[0], np.minimum(exponent - whole[1], 990)),
        min(ratio(totals[0], whole), 1.0),
        min(ratio(totals[1], whole), 1.0),
        ratio(totals[2], whole),
        ratio(totals[0], totals[2]),
        ratio(totals[1], totals[2]),
        method,
        error,
    )
