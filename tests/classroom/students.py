"""Submissions made from a course's own notebooks, and a quick way to mark one in this process."""

import contextlib
import copy
import io
import re
import sys
import tomllib
from pathlib import Path

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from reliability.classroom.authoring import parameters, shipped


def grade_id(cell):
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def wrong_answers(assignment, seed=0):
    """A typical mistake for each problem, as the code of its answer cell.

    Each is wrong for every seed. For this seed, that mistake is all that is wrong with it.
    """
    values = parameters(next(path for path in shipped() if path.stem == assignment), seed)
    text = (Path(__file__).with_name("wrong") / f"{assignment}.toml").read_text(encoding="utf-8")
    text = re.sub(r"<<(\w+)>>", lambda found: str(values[found[1]]), text)
    return {f"answer-{k}": v for k, v in tomllib.loads(text).items()}


def solutions(source):
    return {grade_id(c): c.source for c in source.cells if grade_id(c).startswith("answer-")}


def blank(source):
    solution = re.compile(r"### BEGIN SOLUTION.*?### END SOLUTION", re.S)
    return {k: solution.sub("raise NotImplementedError()", v) for k, v in solutions(source).items()}


def answered(notebook, answers):
    notebook = copy.deepcopy(notebook)
    for cell in notebook.cells:
        cell.source = answers.get(grade_id(cell), cell.source)
    return notebook


def run(cells):
    """Each cell's exception, or None, from a fresh IPython with its history."""
    main = sys.modules["__main__"]
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.reset()
    with contextlib.redirect_stdout(io.StringIO()):
        outcomes = [shell.run_cell(cell, store_history=True) for cell in cells]
    sys.modules["__main__"] = main  # IPython takes it over, which breaks process pools
    return [outcome.error_before_exec or outcome.error_in_exec for outcome in outcomes]


def failures(notebook):
    """The error of each cell that has one."""
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    errors = run([cell.source for cell in cells])
    return {grade_id(cell): error for cell, error in zip(cells, errors, strict=True) if error}
