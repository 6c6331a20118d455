"""The class of thirty that the tests grade, from its download to its export."""

import contextlib
import io
import tempfile
import time
from pathlib import Path

from tests.benchmarks.timing import duration, heading, row
from tests.classroom.test_class_of_thirty import Term


def run():
    heading("Grading a class of thirty", "Step", "Time")
    with tempfile.TemporaryDirectory() as folder:
        with contextlib.redirect_stdout(io.StringIO()):
            term = Term(Path(folder))
        steps = {
            "`collect`": ["collect", *term.download],
            "`grade`": ["grade"],
            "`grade` again, with nothing changed": ["grade"],
            "`export`": ["export", *term.lms],
        }
        for name, command in steps.items():
            start = time.perf_counter()
            with contextlib.redirect_stdout(io.StringIO()):
                term.run(*command)
            row(name, duration(time.perf_counter() - start))
