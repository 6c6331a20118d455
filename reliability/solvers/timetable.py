"""Units in series whose lives and repairs are all fixed: nothing is random, so count exactly."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple


class Moment(NamedTuple):
    """The system at one instant."""

    uptime: float
    downtime: float
    failures: int
    in_repair: int | None
    is_failing: bool


def consult(lives: Sequence[float], repairs: Sequence[float], t: float) -> Moment:
    """The system at time t. Lives that end together are repaired in the order of the list."""
    # Decimal fractions, so that three lives of 0.1 end at t = 0.3.
    now = Fraction(f"{t:.15g}")
    units = [(Fraction(repr(a)), Fraction(repr(b))) for a, b in zip(lives, repairs, strict=True)]

    def clock(unit: int, count: int) -> Fraction:
        """When the repair after a unit's `count`-th failure begins."""
        run = count * units[unit][0]
        stops = [run // life - (i >= unit and run % life == 0) for i, (life, _) in enumerate(units)]
        return run + sum(n * repair for n, (_, repair) in zip(stops, units, strict=True))

    down, failures, in_repair, is_failing = Fraction(0), 0, None, False
    for unit, (life, repair) in enumerate(units):
        begun, beyond = 0, now // life + 1
        while beyond - begun > 1:
            middle = (begun + beyond) // 2
            begun, beyond = (middle, beyond) if clock(unit, middle) <= now else (begun, middle)
        if begun:
            since = now - clock(unit, begun)
            failures += begun
            down += (begun - 1) * repair + min(since, repair)
            is_failing |= since == 0
            in_repair = unit if since < repair else in_repair
    return Moment(float(now - down), float(down), failures, in_repair, is_failing)
