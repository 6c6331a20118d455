"""The few primitives from which `Model` derives every index."""

from typing import Literal, Protocol

from reliability._checks import Array
from reliability.accuracy import Solution
from reliability.solvers.long_run import LongRun

#: The last three are the integrals of the three before them.
Curve = Literal[
    "reliability",
    "unreliability",
    "availability",
    "unavailability",
    "failure_frequency",
    "uptime",
    "downtime",
    "expected_failures",
]
#: Each integral, and the rate that it integrates.
INTEGRALS: dict[Curve | int, Curve] = {
    "uptime": "availability",
    "downtime": "unavailability",
    "expected_failures": "failure_frequency",
}


class Solver(Protocol):
    """Times are a flat, non-empty array. Solvers report errors; models decide when to warn."""

    def curve(self, name: Curve, times: Array) -> Solution: ...

    def probabilities(self, times: Array) -> Solution:
        """With shape (time, state)."""
        ...

    def mttf(self) -> Solution: ...

    def long_run(self) -> LongRun: ...
