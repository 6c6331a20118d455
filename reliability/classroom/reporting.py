"""What grading hands over: each student's feedback, and the tables of marks."""

import csv
import hashlib
import io
import shutil
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from nbformat.v4 import new_output
from nbgrader.converters import GenerateFeedback
from nbgrader.preprocessors import ClearHiddenTests, ClearMarkScheme
from nbgrader.utils import is_grade, is_solution

from reliability.classroom.execution import points
from reliability.classroom.folder import Course, write_atomically


class Grade(NamedTuple):
    """One row of `grades.csv`, with what the teacher should know about it."""

    student: str
    assignment: str
    score: float
    max_score: float
    problems: list[str]
    awaits_marking: bool
    remarks: tuple[str, ...] = ()


class _Withhold(ClearHiddenTests):
    """Takes out the hidden tests, and any output that may quote the right answer."""

    def preprocess_cell(self, cell: Any, resources: Any, cell_index: int) -> tuple[Any, Any]:
        if is_grade(cell) and not is_solution(cell):
            whole = cell.source
            super().preprocess_cell(cell, resources, cell_index)
            if cell.source != whole and cell.cell_type == "code":
                verdict = (
                    "passed" if points(cell) == cell.metadata.nbgrader.points else "did not pass"
                )
                text = f"Your answer {verdict} these tests, some of which are not shown.\n"
                cell.outputs = [new_output("stream", name="stdout", text=text)]
        elif cell.cell_type == "code":  # which may have printed the history, or every variable
            cell.outputs = [output for output in cell.outputs if output.output_type == "error"]
        return cell, resources


def write_feedback(course: Course, grade: Grade, withhold: bool) -> None:
    """The marked notebook as a web page, and `summary.txt`."""
    folder = course.folder("feedback", grade.student, grade.assignment)
    steps = course.steps(GenerateFeedback, "preprocessors")
    failure = []
    try:
        course.convert(
            GenerateFeedback,
            course.folder("autograded", grade.student, grade.assignment),
            grade.student,
            GenerateFeedback={"preprocessors": [_Withhold, ClearMarkScheme] * withhold + steps},
            # The files beside the notebook include the teacher's, which hidden tests may read.
            CourseDirectory={"ignore": ["*"]} if withhold else {},
        )
    except ValueError as error:
        failure = [f"the marked notebook could not be shown: {error}"]
        shutil.rmtree(folder, ignore_errors=True)  # it would describe an earlier submission
    grade.problems.extend(failure)
    lines = [f"{grade.student}, {grade.assignment}: {grade.score:g} of {grade.max_score:g}"]
    lines += ["Some answers have not been marked yet."] * grade.awaits_marking
    summary = "\n".join([*lines, *grade.problems, *grade.remarks, ""])
    write_atomically(folder / "summary.txt", summary)
    if failure:
        page = f'<!doctype html><meta charset="utf-8"><pre>{escape(summary)}</pre>'
        write_atomically(folder / f"{grade.assignment}.html", page)


def write_tables(root: Path, grades: list[Grade], record: dict[str, Any]) -> list[str]:
    """Write `grades.csv`, and `report.csv` with what its columns cannot hold. Returns notes."""
    heading = ["student_id", "assignment", "score", "max_score"]
    rows = [[g.student, g.assignment, f"{g.score:g}", f"{g.max_score:g}"] for g in grades]
    fuller = [
        [*row, "yes" if g.awaits_marking else "no", "; ".join([*g.problems, *g.remarks])]
        for row, g in zip(rows, grades, strict=True)
    ]
    return [
        *_write(root / "grades.csv", [heading, *rows], record, "csv"),
        *_write(
            root / "report.csv", [[*heading, "awaits_marking", "notes"], *fuller], record, "report"
        ),
    ]


def _as_text(entry: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    return "'" * entry.lstrip().startswith(("=", "+", "-", "@")) + entry


def _write(path: Path, rows: Iterable[list[str]], record: dict[str, Any], key: str) -> list[str]:
    text, notes = io.StringIO(), []
    csv.writer(text).writerows(map(_as_text, row) for row in rows)
    if path.exists() and hashlib.sha256(path.read_bytes()).hexdigest() != record.get(key):
        copies = (path.with_stem(f"{path.stem}-edited-{n}") for n in range(1, 10**6))
        kept = path.rename(next(copy for copy in copies if not copy.exists()))
        notes.append(f"{path.name} had been edited, and is kept as {kept.name}")
    # Excel needs a byte-order mark to read other scripts; plain ASCII is better off without one.
    write_atomically(path, text.getvalue(), "utf-8" if text.getvalue().isascii() else "utf-8-sig")
    record[key] = hashlib.sha256(path.read_bytes()).hexdigest()
    return notes
