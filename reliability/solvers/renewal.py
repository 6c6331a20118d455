r"""The Markov renewal equation f = E + K ∗ f, solved in the time domain.

K is the global kernel, which leads from one regeneration to the next, and E is the reward
collected in between. The solution is the sum over generations, α (I + K + K² + ...) ∗ E. Two exact
rewritings shorten it, and neither subtracts. A state that cannot follow itself is eliminated. And
two generations are taken as one, by replacing (K, E) with (K ∗ K, E + K ∗ E).
"""

from collections.abc import Iterable

import numpy as np

from reliability._checks import Array
from reliability.solvers.convolution import Pair, convolution_at, convolve, instant
from reliability.solvers.piecewise import Piecewise, Resolution

#: Functions by state. Those that are zero are left out.
Vector = dict[int, Piecewise]


def solve_renewal(
    resolution: Resolution, start: Vector, kernel: dict[int, Vector], reward: Vector, times: Array
) -> Array:
    """Σᵢ (startᵢ ∗ fᵢ)(t) at rising times. The arguments are used up."""
    total, same = np.zeros(len(times)), instant(resolution)

    def product(row: Vector, matrix: dict[int, Vector]) -> Vector:
        targets = dict.fromkeys(j for i in row for j in matrix[i])
        each = {j: [(row[i], matrix[i][j]) for i in row if j in matrix[i]] for j in targets}
        return {j: found for j in targets if (found := convolve(resolution, each[j]))}

    def add(vector: Vector, state: int, pairs: list[Pair]) -> None:
        if pairs:
            before = [(same, vector.pop(state))] if state in vector else []
            if found := convolve(resolution, before + pairs):
                vector[state] = found

    while (gone := _cheapest_to_eliminate(kernel, start)) is not None:
        onward, earned = kernel.pop(gone), reward.pop(gone, None)
        for i, row in [(None, start), *kernel.items()]:
            if (arriving := row.pop(gone, None)) is None:
                continue
            for j, leaving in onward.items():
                add(row, j, [(arriving, leaving)])
            if earned and i is None:
                total += convolution_at(arriving, earned, times)
            elif earned and i is not None:
                add(reward, i, [(arriving, earned)])

    spent = 0.0  # on steps since the last doubling
    while start:
        for i in start.keys() & reward.keys():
            total += convolution_at(start[i], reward[i], times)
        step = _cost((start[i], b) for i in start for b in kernel[i].values())
        start, spent = product(start, kernel), spent + step
        while start:
            rows = [(a, k) for row in kernel.values() for k, a in row.items()]
            doubling = _cost((a, b) for a, k in rows for b in kernel[k].values())
            doubling += 2 * _cost((a, reward[k]) for a, k in rows if k in reward)
            # The steps ahead can only be guessed. Those behind guard against a guess too low.
            if max(_steps_left(resolution, start, kernel) * step / 2, spent / 2) <= doubling:
                break
            longer, spent = dict(reward), 0.0
            for i, row in kernel.items():
                add(longer, i, [(a, reward[k]) for k, a in row.items() if k in reward])
            kernel, reward = {i: product(row, kernel) for i, row in kernel.items()}, longer
            if not any(kernel.values()):
                break
    return total


def _cheapest_to_eliminate(kernel: dict[int, Vector], start: Vector) -> int | None:
    """A state that does not lead to itself, and whose removal leaves no more links than before."""
    entering = dict.fromkeys(kernel, 0)
    for row in kernel.values():
        for j in row:
            entering[j] += 1
    choices = [
        (i in start, entering[i] * len(row), i)
        for i, row in kernel.items()
        if i not in row and (entering[i] - 1) * (len(row) - 1) <= 1
    ]
    return min(choices)[2] if choices else None


def _cost(pairs: Iterable[Pair]) -> float:
    """In rough proportion to the time that convolving them takes."""
    total = 0.0
    for a, b in pairs:
        size, atoms = a.size + b.size, len(a.atoms.at) + len(b.atoms.at)
        overlaps = size * size if a.size and b.size else size * (10 + atoms)
        total += (300 if size else 30) + overlaps + atoms * atoms / 100
    return total


def _steps_left(resolution: Resolution, start: Vector, kernel: dict[int, Vector]) -> float:
    """Until the horizon is passed, or the mass is spent."""
    mass, moment = sum(function.moments for function in start.values())  # type: ignore[misc]
    onward = np.zeros(2)
    for i, function in start.items():
        onward += sum(b.moments for b in kernel[i].values()) * function.moments[0] / mass
    if not onward.min() > 0:
        return 0.0
    by_time = (resolution.horizon - moment / mass) * onward[0] / onward[1]
    by_mass = np.log(resolution.floor / mass) / min(np.log(onward[0]), -1e-12)
    return float(min(by_time, by_mass))
