"""Put a run into nbgrader's gradebook, keeping each mark given by hand with the answer it was for.

When a student changes an answer, its mark and comment are set aside in `grading.json`. They come
back if that answer does.
"""

import hashlib
import itertools
import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbgrader.api import MissingEntry
from nbgrader.converters import Autograde
from nbgrader.preprocessors import AssignLatePenalties, Execute
from nbgrader.utils import is_grade, parse_utc

from reliability.classroom.autograder import Outcome
from reliability.classroom.folder import Course
from reliability.classroom.staging import answer_cells, grade_id, is_added, is_blank
from reliability.classroom.submission import TIMESTAMP, Submission

_BY_HAND = {"grades": ("manual_score", "extra_credit"), "comments": ("manual_comment",)}


def find(book: Any, student: str, name: str) -> Any:
    """A student's submission in the gradebook, or None."""
    try:
        return book.find_submission(name, student)
    except MissingEntry:
        return None


def net_score(submission: Any) -> float:
    """The score less any late penalty, as nbgrader exports it."""
    return float(max(0.0, submission.score - submission.late_submission_penalty))


def unmarked(submission: Any) -> list[str]:
    """The cells that await marking by hand."""
    grades = [grade for notebook in submission.notebooks for grade in notebook.grades]
    return sorted(g.name for g in grades if g.needs_manual_grade and g.manual_score is None)


def _answers(notebook: Any, release: Any) -> dict[str, str]:
    """For each cell that can be marked, a digest of what the student wrote for it."""
    cells, found = notebook.cells, {}
    at = {grade_id(cell): at for at, cell in enumerate(cells)}
    for name, answer in answer_cells(release).items():
        if answer not in at or not answer or is_blank(cells[at[answer]], release):
            parts = [cell for cell in cells if is_added(cell, release)]
        else:
            parts = [cells[at[answer]]]
            if is_grade(parts[0]):
                after = cells[at[answer] + 1 :]
                after = itertools.takewhile(lambda cell: not grade_id(cell), after)
                parts += [c for c in after if c.cell_type != "code" and is_added(c, release)]
        words = [(cell.source.split(), cell.get("attachments") or {}) for cell in parts]
        found[name] = hashlib.sha256(json.dumps(words, sort_keys=True).encode()).hexdigest()[:16]
    return found


def _rows(submission: Any) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
    """Each grade and comment, with its notebook's file and the fields that a person fills in."""
    for notebook in submission.notebooks if submission else ():
        for kind, fields in _BY_HAND.items():
            for row in getattr(notebook, kind):
                yield f"{notebook.name}.ipynb", row, fields


class Entry:
    """One student's place in the gradebook for one assignment."""

    def __init__(self, course: Course, student: str, name: str) -> None:
        self.course, self.student, self.name = course, student, name

    def changes(self, outcomes: dict[str, Outcome], releases: dict[str, Any]) -> dict[Any, Any]:
        """For each cell whose answer is not the one last graded, the old digest and the new."""
        changed: dict[Any, Any] = {}
        for file, outcome in outcomes.items():
            path = self.course.folder("autograded", self.student, self.name, file)
            new = _answers(outcome.notebook, releases[file])
            old = _answers(nbformat.read(path, 4), releases[file]) if path.is_file() else new
            changed |= {
                (file, cell): (old[cell], new[cell]) for cell in new if old[cell] != new[cell]
            }
        return changed

    def set_aside(self, changed: dict[Any, Any], kept: dict[str, Any]) -> list[str]:
        """Copy to `kept` what was given by hand to the old answers, and say which they are."""
        said = {}
        with self.course.gradebook() as book:
            for file, row, fields in _rows(find(book, self.student, self.name)):
                given = {f: getattr(row, f) for f in fields if getattr(row, f) not in (None, "")}
                if given and (file, row.name) in changed:
                    key = f"{file} {row.name} {changed[file, row.name][0]}"
                    kept.setdefault(key, {}).update(given)
                    mark = kept[key].get("manual_score")
                    what = "the comment" if mark is None else f"the mark of {mark:g}"
                    said[key] = (
                        f"{row.name} has a new answer; {what} on the old one no longer counts"
                    )
        return list(said.values())

    def settled(self, changed: dict[Any, Any]) -> set[Any]:
        """The unchanged answers that need no marking, each with its automatic score."""
        with self.course.gradebook() as book:
            return {
                (file, row.name, row.auto_score)
                for file, row, _ in _rows(find(book, self.student, self.name))
                if not getattr(row, "needs_manual_grade", True) and (file, row.name) not in changed
            }

    def store(
        self,
        outcomes: dict[str, Outcome],
        work: Submission,
        changed: dict[Any, Any],
        kept: dict[str, Any],
        settled: set[Any],
    ) -> None:
        """Have nbgrader record the notebooks as they were run, and queue what is doubtful."""
        course = self.course
        with course.gradebook() as book:
            for file, row, fields in _rows(find(book, self.student, self.name)):
                if (file, row.name) in changed:
                    earlier = kept.get(f"{file} {row.name} {changed[file, row.name][1]}", {})
                    for field in fields:
                        setattr(row, field, earlier.get(field))
            book.db.commit()
        steps = course.steps(Autograde, "autograde_preprocessors")
        settings = {
            "sanitize_preprocessors": [],
            "autograde_preprocessors": [step for step in steps if not issubclass(step, Execute)],
        }
        with tempfile.TemporaryDirectory(prefix=".staged-", dir=course.root) as base:
            (staged := Path(base, self.student, self.name)).mkdir(parents=True)
            for path in work.files:
                if path.suffix != ".ipynb" and path.name != TIMESTAMP:
                    target = staged / path.relative_to(work.folder)
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, target)
            if time := self._time()[0]:
                (staged / TIMESTAMP).write_text(f"{time} UTC")
            for file, outcome in outcomes.items():
                nbformat.write(outcome.notebook, staged / file)
            layout = {"submitted_directory": Path(base).name}
            course.convert(
                Autograde, staged, self.student, Autograde=settings, CourseDirectory=layout
            )
        with course.gradebook() as book:
            submission = book.find_submission(self.name, self.student)
            submission.timestamp = time
            for file, row, fields in _rows(submission):
                is_doubtful = row.name in outcomes[file].doubtful
                if "manual_comment" in fields:
                    row.auto_comment = None if is_doubtful else row.auto_comment
                elif row.manual_score is not None or (file, row.name, row.auto_score) in settled:
                    row.needs_manual_grade = False
                elif is_doubtful and row.auto_score == 0:
                    row.needs_manual_grade = True
            book.db.commit()

    def _time(self) -> tuple[Any, str]:
        """When the work was handed in, in UTC; or None, and why that is not known."""
        path = self.course.folder("submitted", self.student, self.name, TIMESTAMP)
        try:
            return parse_utc(path.read_text(encoding="utf-8-sig").strip()), ""
        except FileNotFoundError:
            return None, f"there is no {TIMESTAMP}"
        except (ValueError, OverflowError, OSError):
            return None, f"{TIMESTAMP} does not hold a time"

    def marks(self) -> list[str]:
        """Every score and comment, in a form that changes when any of them does."""
        with self.course.gradebook() as book:
            rows = _rows(find(book, self.student, self.name))
            return sorted(json.dumps(row.to_dict(), sort_keys=True) for _, row, _ in rows)

    def is_as_reported(self, run: dict[str, Any]) -> bool:
        """Whether the marks and the due date are still those that the penalty was found for."""
        with self.course.gradebook() as book:
            submission = book.find_submission(self.name, self.student)
            return run.get("penalty_for") == [submission.score, submission.total_seconds_late]

    def lateness(self, run: dict[str, Any]) -> list[str]:
        """Bring the late penalty up to date with the marks and the due date, and describe it."""
        course = self.course
        with course.gradebook() as book:
            submission = book.find_submission(self.name, self.student)
            late, is_due = submission.total_seconds_late, submission.duedate is not None
            grounds, notebooks = [submission.score, late], [n.name for n in submission.notebooks]
        if run.get("penalty_for") != grounds:
            run["penalty_for"] = grounds
            for step in course.steps(Autograde, "autograde_preprocessors"):
                for notebook in notebooks if issubclass(step, AssignLatePenalties) else ():
                    names = {"notebook": notebook, "assignment": self.name, "student": self.student}
                    course.apply(step, nbformat.v4.new_notebook(), **names)
        if is_due and (reason := self._time()[1]):
            return [f"{reason}, so the work counts as on time"]
        if not late:
            return []
        with course.gradebook() as book:
            penalty = book.find_submission(self.name, self.student).late_submission_penalty
        delay = f"{late / 3600:.1f} hours" if late >= 3600 else f"{late:.0f} seconds"
        return [f"handed in {delay} late; the penalty is {penalty:g}"]
