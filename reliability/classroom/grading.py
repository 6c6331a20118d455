"""Grade a course, so that each mark depends only on its submission and the tests.

Marks live in nbgrader's gradebook. `grading.json` remembers which submission was run against which
tests, and what was wrong with it.
"""

import contextlib
import hashlib
import os
import tempfile
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from reliability import _checks
from reliability._jobs import progress_bar
from reliability.classroom import gradebook, reporting
from reliability.classroom.autograder import Autograder, Outcome
from reliability.classroom.course import release_afresh
from reliability.classroom.execution import TIMED_OUT, BrokenSetUp, errors
from reliability.classroom.folder import Course, opened, read_record, visible, write_record
from reliability.classroom.reporting import Grade
from reliability.classroom.submission import Submission, gather


def grade(
    folder: str | PathLike[str],
    timeout: int | None = None,
    *,
    force: bool = False,
    withhold: bool | None = None,
) -> tuple[list[Grade], list[str]]:
    """Run what is new or changed, or with `force` everything; write the tables and the feedback.

    Whether the feedback withholds the hidden tests is remembered until it is said again. Returns
    the grades, and notes on marks that moved and on anything that could not be placed.
    """
    with opened(folder) as course, tempfile.TemporaryDirectory(prefix="grading-") as scratch:
        if timeout is not None:
            course.config.Execute.timeout = _checks.count("timeout", timeout)
        path, notes = course.root / "grading.json", list[str]()
        record = read_record(path)
        if withhold is not None:
            record["withhold"] = withhold
        submissions = list(_submissions(course, notes))
        runs = {
            (student, name): record.setdefault("runs", {})
            .setdefault(student, {})
            .setdefault(name, {})
            for student, name in submissions
        }
        pending = [key for key in submissions if force or _is_stale(course, *key, runs[key])]
        with course.gradebook() as book:
            for key, run in runs.items():
                if marked := gradebook.find(book, *key):
                    run.setdefault("was", gradebook.net_score(marked))
                if key in pending:
                    run["pending"] = True  # so that a regrade, once begun, is finished
            notes += [
                f"{marked.student_id}, {name} is in the gradebook with {marked.score:g}, but has "
                "no row, since its folder of work is gone or left out"
                for name in course.assignments()
                for marked in book.assignment_submissions(name)
                if (marked.student_id, name) not in runs
            ]
        write_record(path, record)
        try:
            graders = {
                name: _prepare(course, name, Path(scratch, name), notes)
                for name in sorted({name for _, name in pending})
            }
            with progress_bar(len(pending), "Grading", bool(pending)) as bar:
                for student, name in pending:
                    bar.set_description(f"{student}: {name}")
                    _run(graders[name], student, record, runs[student, name])
                    bar.update()
        except BrokenSetUp as error:
            raise BrokenSetUp(
                f"grading stopped, because its own set-up is broken: {error}. No student has lost "
                "marks by it. Mend that, and grade again"
            ) from error
        grades = []
        for (student, name), run in runs.items():
            run["lateness"] = gradebook.Entry(course, student, name).lateness(run)
            grades.append(row := _row(course, student, name, run))
            if run.get("feedback") != _stamp(course, row, record):  # a page takes a second
                reporting.write_feedback(course, row, record.get("withhold", False))
                run["feedback"] = _stamp(course, row, record)
            if abs((was := run.pop("was", row.score)) - row.score) > 1e-9:
                notes.append(f"{student}, {name}: the mark moved from {was:g} to {row.score:g}")
        notes += reporting.write_tables(course.root, grades, record)
        write_record(path, record)
        return grades, notes


def standing(course: Course, assignment: str) -> list[Grade]:
    """The marks that `grade` last gave. Nothing is run, and stale marks are refused."""
    record, grades = read_record(course.root / "grading.json"), []
    for student, name in _submissions(course, []):
        if name == assignment:
            run = record.get("runs", {}).get(student, {}).get(name, {})
            if "feedback" in run and not _is_stale(course, student, name, run, retry=False):
                row = _row(course, student, name, run)
                if run["feedback"] == _stamp(course, row, record):
                    grades.append(row)
                    continue
            raise ValueError(
                f"the work, tests, marks or feedback of {student} for {name} have changed since "
                "they were last graded; first run: python -m reliability grade"
            )
    return grades


def _row(course: Course, student: str, name: str, run: dict[str, Any]) -> Grade:
    with course.gradebook() as book:
        marked = book.find_submission(name, student)
        score, total = gradebook.net_score(marked), marked.assignment.max_score
        awaiting = gradebook.unmarked(marked)
    doubtful = [cell for cell in awaiting if cell in run["doubtful"]]
    asked = [f"a zero may be unfair, so mark by hand: {', '.join(doubtful)}"] * bool(doubtful)
    remarks = (*run["remarks"], *run["lateness"])
    return Grade(student, name, score, total, run["problems"] + asked, bool(awaiting), remarks)


def _stamp(course: Course, row: Grade, record: dict[str, Any]) -> str:
    """A digest of a student's feedback, and of all that it was made from."""
    where = [course.folder(step, *row[:2]) for step in ("autograded", "feedback")]
    marks = gradebook.Entry(course, *row[:2]).marks()
    parts = [row.score, row.remarks, marks, record.get("withhold", False), _digest(where)]
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _submissions(course: Course, notes: list[str]) -> Iterator[tuple[str, str]]:
    known, excluded = course.assignments(), course.layout.student_id_exclude.split(",")
    enrolled = None
    if not course.config.Autograde.get("create_student", True):
        with course.gradebook() as book:
            enrolled = {student.id for student in book.students}
    for student in visible(course.folder("submitted")):
        for path in visible(student) or [student]:
            if student.name in excluded or enrolled is not None and student.name not in enrolled:
                reason = "nbgrader_config.py leaves this student out"
            elif path != student and path.is_dir() and path.name in known:
                yield student.name, path.name
                continue
            else:
                reason = (
                    "work belongs in submitted/<student>/<assignment>/, where the assignment is "
                    f"one of {', '.join(known)}; `collect` puts a download from an LMS there"
                )
            notes.append(f"{os.path.relpath(path, course.root)} was not graded: {reason}")


def _digest(folders: Iterable[Path], pattern: str = "**/*") -> str:
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.glob(pattern)):
            with contextlib.suppress(OSError):  # `gather` reports a file that cannot be read
                if path.is_file() and ".ipynb_checkpoints" not in path.parts:
                    with path.open("rb") as file:
                        digest.update(hashlib.file_digest(file, "sha256").digest())
                    digest.update(os.fsencode(path.relative_to(folder).as_posix()))
    return digest.hexdigest()


def _grounds(course: Course, student: str, name: str) -> dict[str, str]:
    """Digests of all that a run rests on."""
    work = [course.folder("submitted", student, name), course.folder("release", name)]
    return {
        "fingerprint": _digest(work),
        "tests": _digest([course.folder("source", name)]),
        "settings": _digest([course.root], "*.py"),
    }


def _is_stale(
    course: Course, student: str, name: str, run: dict[str, Any], retry: bool = True
) -> bool:
    """Whether a run must be made again. With `retry`, so must one that may now do better."""
    if run.get("pending") or not _grounds(course, student, name).items() <= run.items():
        return True
    if not _is_as_stored(course, student, name, run):
        return True
    return retry and (not run["ran"] or run["timed_out"] and course.timeout > run["timeout"])


def _is_as_stored(course: Course, student: str, name: str, run: dict[str, Any]) -> bool:
    """nbgrader's own commands may have run it again, without what is done here."""
    scores = gradebook.Entry(course, student, name).scores()
    copy = _digest([course.folder("autograded", student, name)])
    return [scores, copy] == [run.get("scores"), run.get("autograded")]


def _prepare(course: Course, name: str, scratch: Path, notes: list[str]) -> Autograder:
    grader = Autograder(course, release_afresh(course, name, scratch))
    if failed := grader.suspect:
        notes.append(
            f"the model answers of {name} fail {', '.join(failed)}; are those tests right?"
        )
    return grader


def _run(grader: Autograder, student: str, record: dict[str, Any], run: dict[str, Any]) -> None:
    course, name = grader.course, grader.name
    entry, grounds = gradebook.Entry(course, student, name), _grounds(course, student, name)
    work_digest = _digest([course.folder("submitted", student, name)])
    # The same files hold the same answers, however differently they are staged now.
    is_same = run.get("ran") and (
        run.get("work") == work_digest or run["fingerprint"] == grounds["fingerprint"]
    )
    old = run.get("answers") or entry.answers_as_run(grader.releases)
    kept, said = run.setdefault("set_aside", {}), []

    def store(work: Submission) -> dict[str, Outcome]:
        outcomes, new = grader.run(work), dict[str, list[str]]()
        for file, outcome in outcomes.items():
            new |= gradebook.answers(file, outcome.notebook, grader.releases[file], work.files)
        both = [] if is_same else [key for key in new if key in old]
        changed = {key: (old[key][0], new[key][0]) for key in both if old[key][0] != new[key][0]}
        settled = entry.settled(changed) if _is_as_stored(course, student, name, run) else set()
        said.extend(entry.set_aside(changed, kept))
        write_record(course.root / "grading.json", record)
        entry.store(outcomes, work, changed, kept, settled)
        before = {key: value for key, value in run.get("scores", {}).items() if key not in changed}
        beside = {key for key in both if key not in changed and old[key] != new[key]}
        said.extend(entry.second_looks(before, beside))
        copy = _digest([course.folder("autograded", student, name)])
        run.update(answers=new, scores=entry.scores(), work=work_digest, autograded=copy)
        return outcomes

    with tempfile.TemporaryDirectory(prefix="grading-") as scratch:
        try:
            work = gather(course.folder("submitted", student, name), Path(scratch, "work"))
            outcomes, ran = store(work), True
        except BrokenSetUp:
            raise
        except Exception as error:  # no one submission may stop the rest
            grader.try_model_answers()
            work = Submission(Path(scratch), {}, [], [f"could not be run: {error}"[:300]])
            outcomes, ran = store(work), False
    found = outcomes.values()
    run |= grounds | {
        "ran": ran,
        "timeout": course.timeout,
        "timed_out": any(TIMED_OUT in errors(c) for one in found for c in one.notebook.cells),
        "problems": list(
            dict.fromkeys(work.problems + [p for one in found for p in one.problems] + said)
        ),
        "remarks": [remark for one in found for remark in one.remarks],
        "doubtful": sorted(cell for one in found for cell in one.doubtful),
    }
    del run["pending"]
    run.pop("feedback", None)
    write_record(course.root / "grading.json", record)
