"""Chains of about 150,000 states beside Storm, each side in a process of its own.

Both build the model and find the steady unavailability and the unreliability at one time. The
plants alone are a reversible chain. A shock that strikes two of them at once makes it irreversible.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import duration, error, heading, row

PLANTS = [(52, 0.010), (52, 0.012), (53, 0.008)]  # units and failure rate; each has one crew
SHORT, T = 12, 100.0  # the works stop while every plant is this many units short


def ours(shock=0.0):
    from reliability import MarkovModel

    (size_a, a), (size_b, b), (size_c, c) = PLANTS

    def rule(state):
        i, j, k = state
        return (
            ((i + 1, j, k), (size_a - i) * a),
            ((i, j + 1, k), (size_b - j) * b),
            ((i, j, k + 1), (size_c - k) * c),
            ((i - 1, j, k), 1.0 if i else 0.0),
            ((i, j - 1, k), 1.0 if j else 0.0),
            ((i, j, k - 1), 1.0 if k else 0.0),
        )

    def with_shock(state):
        i, j, k = state
        return *rule(state), ((i + 1, j + 1, k), shock * (i < size_a and j < size_b))

    model = MarkovModel.explore(
        (0, 0, 0), with_shock if shock else rule, up=lambda state: min(state) < SHORT
    )
    return len(model.states), model.steady_unavailability(), model.unreliability(T)


def storm(shock=0.0):
    import stormpy

    lines = ["ctmc"]
    for name, (size, rate) in zip("ijk", PLANTS, strict=True):
        lines += [f"module plant_{name}", f"{name} : [0..{size}] init 0;"]
        lines += [f"[] {name} < {size} -> ({size} - {name}) * {rate} : ({name}' = {name} + 1);"]
        if shock and name != "k":
            share = shock if name == "i" else 1  # synchronised rates multiply
            lines += [f"[shock] {name} < {size} -> {share} : ({name}' = {name} + 1);"]
        lines += [f"[] {name} > 0 -> 1 : ({name}' = {name} - 1);", "endmodule"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plants.prism")).write_text("\n".join(lines))
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    down = f"min(i, j, k) >= {SHORT}"
    properties = stormpy.parse_properties(f"S=? [{down}]; P=? [F<={T} {down}]", program)
    model = stormpy.build_model(program, properties)
    # Storm's default linear solver takes minutes over this chain; its native one is far quicker.
    settings = stormpy.Environment()
    settings.solver().set_linear_equation_solver_type(
        stormpy.environments.EquationSolverType.NATIVE
    )
    results = [stormpy.model_checking(model, p, environment=settings) for p in properties]
    values = [result.get_value(model.initial_states[0]) for result in results]
    return model.nr_states, *values


def line_of_fourteen():
    from reliability import Consecutive, Exponential

    model = Consecutive(n=14, failure_rate=0.05, dependent_rate=0.2, repair=Exponential(rate=1))
    return len(model.states), model.steady_unavailability(), model.unreliability(10)


def exact_unavailability():
    """The plants are independent, and each is a birth-and-death chain."""
    product = 1.0
    for size, rate in PLANTS:
        weights = [1.0]
        for failed in range(size):
            weights.append(weights[-1] * (size - failed) * rate)
        product *= sum(weights[SHORT:]) / sum(weights)
    return product


def run():
    heading(
        "Large chains",
        "Work",
        "States",
        "Time",
        "Peak memory",
        "Steady unavailability",
        "Its error",
        "Unreliability",
    )
    for name, job, shock in (
        ("Three plants, ours", ours, []),
        ("Three plants, stormpy", storm, []),
        ("With shocks, ours", ours, ["0.01"]),
        ("With shocks, stormpy", storm, ["0.01"]),
        ("`Consecutive`, n = 14", line_of_fourteen, []),
    ):
        command = [sys.executable, "-m", __name__, job.__name__, *shock]
        runs = [
            json.loads(subprocess.check_output(command, text=True).splitlines()[-1])
            for _ in range(1 if job is line_of_fourteen else 5)
        ]
        states, down, failed, seconds, megabytes = min(runs, key=lambda found: found[3])
        is_known = job is not line_of_fourteen and not shock
        gap = f"{error(down, exact_unavailability()):.0e}" if is_known else ""
        row(
            name,
            f"{states:,}",
            duration(seconds),
            f"{megabytes:.0f} MB",
            f"{down:.8g}",
            gap,
            f"{failed:.8g}",
        )


if __name__ == "__main__":
    __import__("stormpy" if sys.argv[1] == "storm" else "reliability")
    start = time.perf_counter()
    found = globals()[sys.argv[1]](*map(float, sys.argv[2:]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )
    print(json.dumps([*found, time.perf_counter() - start, peak]))
