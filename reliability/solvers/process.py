"""A system's states and transitions, in the one form that solvers, diagrams and SymPy all read."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from types import GeneratorType
from typing import Any, NamedTuple

import numpy as np

from reliability._checks import Array
from reliability.accuracy import limits
from reliability.distributions import Distribution, Exponential


class Timed(NamedTuple):
    """The activity that runs in a state: its law, and the chance of each state that follows."""

    law: Distribution
    then: dict[int, Any]


@dataclass
class Process:
    """States numbered from zero, exponential transitions, and at most one activity a state.

    Transition i goes from `source[i]` to `target[i]` at `rate[i]`. It abandons the activity in
    progress unless its pair of states is in `carried`. Rates may be numbers or SymPy expressions.
    """

    states: list[Hashable]
    up: list[bool]
    initial: dict[int, Any]
    source: "array[int]" = field(default_factory=lambda: array("q"))
    target: "array[int]" = field(default_factory=lambda: array("q"))
    rate: list[Any] = field(default_factory=list)
    activities: dict[int, Timed] = field(default_factory=dict)
    carried: set[tuple[int, int]] = field(default_factory=set)

    def add(self, source: int, target: int, rate: Any) -> None:
        """Add a transition, unless its rate is zero."""
        if rate != 0:
            self.source.append(source)
            self.target.append(target)
            self.rate.append(rate)

    def start(self, state: int, law: Distribution, then: dict[int, Any]) -> None:
        """Run an activity in a state. One with no memory is just more transitions."""
        if isinstance(law, Exponential):
            for target, chance in then.items():
                self.add(state, target, chance * law.rate)
        else:
            self.activities[state] = Timed(law, then)

    def transitions(self) -> Iterable[tuple[int, int, Any]]:
        """(source, target, rate) of each exponential transition."""
        return zip(self.source, self.target, self.rate, strict=True)

    def graph(self) -> "Graph":
        """The exponential transitions that change the state, as arrays."""
        source, target = np.array(self.source, dtype=int), np.array(self.target, dtype=int)
        graph = Graph(len(self.states), source, target, np.fromiter(self.rate, float, len(source)))
        return graph.edges(source != target)

    def starting_vector(self) -> Array:
        """The probability of each state at time zero."""
        vector = np.zeros(len(self.states))
        vector[list(self.initial)] = list(self.initial.values())
        return vector

    def earliest(self) -> Array:
        """For each state, a time before which it cannot be reached."""
        arrival = np.where(self.starting_vector() > 0, 0.0, np.inf)
        began = arrival.copy()  # the state's activity, which may have been carried in
        while True:
            moves = [
                (j, arrival[i], began[i] if (i, j) in self.carried else arrival[i])
                for i, j, _ in self.transitions()
            ]
            for i, (law, then) in self.activities.items():
                ended = max(arrival[i], began[i] + law._support[0])
                moves += [(j, ended, ended) for j in then]
            better = [
                (j, at, since) for j, at, since in moves if at < arrival[j] or since < began[j]
            ]
            if not better:
                break
            for j, at, since in better:
                arrival[j], began[j] = min(arrival[j], at), min(began[j], since)
        return arrival

    def groups(self, among: Iterable[int]) -> list[list[int]]:
        """The states `among`, in sets that one activity can pass through without a break."""
        group = {state: [state] for state in among}
        for i, j in sorted(self.carried):
            if i in self.activities and i in group and j in group and group[i] is not group[j]:
                merged = sorted(group[i] + group[j])
                group.update(dict.fromkeys(merged, merged))
        return [members for state, members in group.items() if members[0] == state]


class Graph(NamedTuple):
    """Rates between `size` states, as three parallel arrays. Repeated pairs add up."""

    size: int
    source: Array
    target: Array
    rate: Array

    @classmethod
    def from_matrix(cls, rates: Array) -> "Graph":
        """The positive entries off the diagonal."""
        source, target = np.nonzero((rates > 0) & ~np.eye(len(rates), dtype=bool))
        return cls(len(rates), source, target, rates[source, target])

    def edges(self, keep: Array) -> "Graph":
        """The same states, with only some transitions."""
        if keep.all():
            return self
        return Graph(self.size, self.source[keep], self.target[keep], self.rate[keep])

    def restrict(self, keep: Array) -> "Graph":
        """The states that the mask keeps, renumbered, with the transitions among them."""
        if keep.all():
            return self
        number, inner = np.cumsum(keep) - 1, self.edges(keep[self.source] & keep[self.target])
        return Graph(int(keep.sum()), number[inner.source], number[inner.target], inner.rate)

    def outflow(self) -> Array:
        """The total rate out of each state."""
        return np.bincount(self.source, self.rate, self.size).astype(float)

    def dense(self) -> Array:
        """The rates as a matrix."""
        matrix = np.zeros((self.size, self.size))
        np.add.at(matrix, (self.source, self.target), self.rate)
        return matrix

    def sparse(self) -> Any:
        """The rates as a compressed sparse matrix."""
        from scipy import sparse

        pairs = self.source.astype(np.int32), self.target.astype(np.int32)
        return sparse.csr_array((self.rate, pairs), shape=(self.size, self.size))


def explore(
    initial: Mapping[Hashable, Any],
    rule: Callable[[Any], Any],
    is_up: Callable[[Any], bool],
) -> Process:
    """Every state reached from `initial`. `rule` gives (next state, rate) pairs, or a mapping."""
    states, limit = list(initial), limits.states
    number = {state: i for i, state in enumerate(states)}
    process, ends, targets = Process(states, [], dict(enumerate(initial.values()))), [0], []
    rates, find = process.rate, number.get
    for state in states:  # the list grows as the loop runs, which is the hot spot of a large model
        moves = rule(state)
        if type(moves) not in (tuple, list, GeneratorType):
            moves = _as_pairs(state, moves)
        for following, rate in moves:
            if rate != 0.0:
                if (j := find(following)) is None:
                    j = number[following] = len(states)
                    states.append(following)
                    if j >= limit:
                        what = f"The rule has reached {j + 1:,} states"
                        limits.enforce("states", j + 1, what, "Bound the state or merge states")
                targets.append(j)
                rates.append(rate)
        ends.append(len(rates))
    process.source.frombytes(np.repeat(np.arange(len(states)), np.diff(ends)).astype("q").tobytes())
    process.target.fromlist(targets)
    process.up = list(map(bool, map(is_up, states)))
    return process


def _as_pairs(state: Any, moves: Any) -> Iterable[tuple[Hashable, Any]]:
    if isinstance(moves, Mapping):
        return moves.items()
    if not isinstance(moves, Iterable):
        raise TypeError(f"rule({state!r}) must give (state, rate) pairs; got {moves!r}")
    return moves
