"""Run the benchmarks: all of them, or those named on the command line."""

import importlib
import os
import platform
import sys

# Every side gets one thread, so that the figures compare methods and not core counts.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

# A child process inherits its parent's peak memory, so the large chains go first.
NAMES = (
    "large_chain",
    "solvers",
    "simulation",
    "plant",
    "scaling",
    "derivations",
    "logs",
    "classroom",
    "calibration",
    "explorers",
    "pages",
)

if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or NAMES:
        importlib.import_module(f"tests.benchmarks.{name}").run()
