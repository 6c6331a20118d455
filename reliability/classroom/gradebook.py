"""Put a run into nbgrader's gradebook, keeping each mark given by hand with the answer it was for.

When a student changes an answer, its mark and comment are set aside in `grading.json`. They come
back if that answer does.
"""

import hashlib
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
from nbgrader.utils import parse_utc

from reliability.classroom.autograder import Outcome
from reliability.classroom.folder import Course
from reliability.classroom.staging import added_beside, answer_cells, grade_id, is_added, is_blank
from reliability.classroom.submission import TIMESTAMP, Submission

#: For each changed answer, its old digest and its new.
Changes = dict[str, tuple[str, str]]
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
    """The cells that await marking by hand, or whose mark is more than they are now worth."""
    return sorted(
        g.name
        for notebook in submission.notebooks
        for g in notebook.grades
        if (g.needs_manual_grade if g.manual_score is None else g.manual_score > g.max_score)
    )


def _digest(cells: list[Any], files: bytes = b"") -> str:
    words = [(cell.source.split(), cell.get("attachments") or {}) for cell in cells]
    text = json.dumps(words, sort_keys=True).encode()
    return hashlib.sha256(text + files).hexdigest()[:16]


def answers(file: str, notebook: Any, release: Any, files: list[Path]) -> dict[str, list[str]]:
    """For each cell that can be marked, digests of the student's answer and of what is beside it.

    If the answer's own cell is blank, the answer may be anywhere.
    """
    by_name, found = {grade_id(cell): cell for cell in notebook.cells}, {}
    contents = hashlib.sha256(b"".join(map(Path.read_bytes, files))).digest()
    for name, answer in answer_cells(release).items():
        if not answer or answer not in by_name or is_blank(by_name[answer], release):
            own, beside = [cell for cell in notebook.cells if is_added(cell, release)], []
        else:
            own, beside = [by_name[answer]], added_beside(notebook, answer, release)
        found[f"{file} {name}"] = [_digest(own), _digest(beside, contents)]
    return found


def _rows(submission: Any) -> Iterator[tuple[str, Any, tuple[str, ...]]]:
    """Each grade and comment, with its key in `answers` and the fields that a person fills in."""
    for notebook in submission.notebooks if submission else ():
        for kind, fields in _BY_HAND.items():
            for row in getattr(notebook, kind):
                yield f"{notebook.name}.ipynb {row.name}", row, fields


class Entry:
    """One student's place in the gradebook for one assignment."""

    def __init__(self, course: Course, student: str, name: str) -> None:
        self.course, self.student, self.name = course, student, name

    def answers_as_run(self, releases: dict[str, Any]) -> dict[str, list[str]]:
        """`answers` for the stored notebooks, where no record of them was kept."""
        found: dict[str, list[str]] = {}
        for file, release in releases.items():
            if (path := self.course.folder("autograded", self.student, self.name, file)).is_file():
                found |= answers(file, nbformat.read(path, 4), release, [])
        return found

    def scores(self) -> dict[str, list[Any]]:
        """Each graded cell's automatic score and its maximum."""
        with self.course.gradebook() as book:
            rows = [(key, row) for key, row, _ in _rows(find(book, self.student, self.name))]
            graded = [(key, row) for key, row in rows if hasattr(row, "auto_score")]
            return {key: [row.auto_score, row.max_score] for key, row in graded}

    def second_looks(self, before: dict[str, list[Any]], beside: set[str]) -> list[str]:
        """Name the marks given by hand whose tests, worth or surroundings have changed."""
        said = []
        with self.course.gradebook() as book:
            for key, row, _ in _rows(find(book, self.student, self.name)):
                if getattr(row, "manual_score", None) is not None:
                    now = [row.auto_score, row.max_score]
                    score, worth = before.get(key, now)
                    reasons = [f"it is now worth {row.max_score:g}"] * (worth != row.max_score)
                    if None not in (score, row.auto_score) and score != row.auto_score:
                        reasons.append(f"its tests now give {row.auto_score:g}")
                    reasons += ["the cells or files beside it have changed"] * (key in beside)
                    mark = f"the mark of {row.manual_score:g} for {row.name}"
                    said += [f"{mark} stands, though {reason}" for reason in reasons[:1]]
        return said

    def set_aside(self, changed: Changes, kept: dict[str, Any]) -> list[str]:
        """Copy to `kept` what was given by hand to the old answers, and say which they are."""
        said = {}
        with self.course.gradebook() as book:
            for key, row, fields in _rows(find(book, self.student, self.name)):
                given = {f: getattr(row, f) for f in fields if getattr(row, f) not in (None, "")}
                if given and key in changed:
                    old = f"{key} {changed[key][0]}"
                    kept.setdefault(old, {}).update(given)
                    mark = kept[old].get("manual_score")
                    what = "the comment" if mark is None else f"the mark of {mark:g}"
                    said[key] = (
                        f"{row.name} has a new answer; {what} on the old one no longer counts"
                    )
        return list(said.values())

    def settled(self, changed: Changes) -> set[Any]:
        """The unchanged answers that need no marking, each with its automatic score."""
        with self.course.gradebook() as book:
            return {
                (key, row.auto_score)
                for key, row, _ in _rows(find(book, self.student, self.name))
                if not getattr(row, "needs_manual_grade", True) and key not in changed
            }

    def store(
        self,
        outcomes: dict[str, Outcome],
        work: Submission,
        changed: Changes,
        kept: dict[str, Any],
        settled: set[Any],
    ) -> None:
        """Have nbgrader record the notebooks as they were run, and queue what is doubtful."""
        course = self.course
        with course.gradebook() as book:
            for key, row, fields in _rows(find(book, self.student, self.name)):
                if key in changed:
                    earlier = kept.get(f"{key} {changed[key][1]}", {})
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
            for key, row, fields in _rows(submission):
                is_doubtful = row.name in outcomes[f"{row.notebook.name}.ipynb"].doubtful
                if "manual_comment" in fields:
                    row.auto_comment = None if is_doubtful else row.auto_comment
                elif row.manual_score is not None or (key, row.auto_score) in settled:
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

    def marks(self) -> list[Any]:
        """Every score and comment, and the delay, in a form that changes when any of them does."""
        with self.course.gradebook() as book:
            submission = book.find_submission(self.name, self.student)
            rows = [json.dumps(row.to_dict(), sort_keys=True) for _, row, _ in _rows(submission)]
            return [submission.total_seconds_late, *sorted(rows)]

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
