"""A whole class, with every accident that we know of, from a bulk download to an export."""

import re
import zipfile
from datetime import timedelta

import pytest

from reliability.__main__ import main
from reliability.classroom import authoring, grading
from reliability.classroom.folder import opened
from tests.classroom import downloads
from tests.classroom.mishaps import NAME, as_bytes, contents, mark_by_hand, scores, the_class

pytestmark = pytest.mark.xdist_group("class")
TIMEOUT = "15"


class Term:
    """A course with a deadline, and the class's download and roster."""

    def __init__(self, folder):
        self.root, self.outside = folder / "my [course]", folder / "outside"
        self.outside.mkdir()
        self.run("assign", "--seed", "7")
        with opened(self.root) as course, course.gradebook() as book:
            book.update_or_create_assignment(NAME, duedate="2026-12-18 13:00:00 UTC")
        with (self.root / "nbgrader_config.py").open("a") as file:
            file.write('c.LateSubmissionPlugin.penalty_method = "zero"\n')
        self.students = {f"{k} Example": v for k, v in the_class(self.root, self.outside).items()}
        senders = [
            downloads.Student(
                number,
                *name.split(),
                {file: as_bytes(content) for file, content in student.files.items()},
                downloads.NOON + timedelta(days=name.startswith("Late")),
            )
            for number, (name, student) in enumerate(self.students.items())
        ]
        download, self.roster = downloads.make("moodle", folder, senders)
        self.lms = ["--assignment", NAME, "--roster", str(self.roster)]
        self.download = [str(download), *self.lms, "--timezone", "UTC"]

    def run(self, command, *options):
        assert main([command, str(self.root), *options]) == 0

    def untouchable(self):
        steps = [self.root / step for step in ("source", "release", "submitted", "collected")]
        return [contents(folder) for folder in (*steps, self.outside)]


@pytest.fixture(scope="module")
def term(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        only = [path for path in authoring.shipped() if path.stem == NAME]
        patch.setattr(authoring, "shipped", lambda: only)
        term = Term(tmp_path_factory.mktemp("term"))
    term.run("collect", *term.download)
    before = term.untouchable()
    term.run("grade", "--timeout", TIMEOUT)
    assert term.untouchable() == before
    assert term.outside.is_dir()
    return term


def test_each_mark_is_deserved_and_each_accident_is_told(term):
    assert len(term.students) == 30
    assert scores(term.root) == {name: student.mark for name, student in term.students.items()}
    with opened(term.root) as course:
        grades = grading.standing(course, NAME)
    for row in grades:
        student, said = term.students[row.student], [*row.problems, *row.remarks]
        assert re.search(student.said, " ".join(said)), row
        assert (row.awaits_marking, row.max_score) == (student.awaits, 20), row
        summary = (term.root / "feedback" / row.student / NAME / "summary.txt").read_text("utf-8")
        assert all(line in summary for line in said)
    page = term.root / "feedback" / "Photographer Example" / NAME / f"{NAME}.html"
    assert "aGFuZHdyaXRpbmc=" in page.read_text("utf-8")


def test_marked_by_hand_and_graded_in_reverse_the_export_is_right(term, monkeypatch):
    exported = term.root / "export" / f"{NAME}-moodle.csv"
    students = list(term.students.items())
    term.run("export", *term.lms)
    assert downloads.marks(exported) == {
        n: s.mark for n, (_, s) in enumerate(students) if not s.awaits
    }

    deserved = {name: student.mark for name, student in students}
    for name, student in students:
        if student.awaits:
            with opened(term.root) as course, course.gradebook() as book:
                grades = book.find_submission_notebook(NAME, NAME, name).grades
                queued = [grade.name for grade in grades if grade.needs_manual_grade]
            for cell in queued:
                mark_by_hand(term.root, NAME, name, cell, 2.5)
            deserved[name] += 2.5 * len(queued)
    assert main(["export", str(term.root), *term.lms]) == 2  # the feedback lacks those marks

    forwards, run, order = grading._submissions, grading._run, []
    monkeypatch.setattr(grading, "_submissions", lambda *a: reversed(list(forwards(*a))))
    monkeypatch.setattr(grading, "_run", lambda *a: (order.append(a[1]), run(*a)))
    term.run("grade", "--timeout", TIMEOUT, "--force")
    assert order == sorted(deserved, reverse=True)
    term.run("export", *term.lms)
    assert downloads.marks(exported) == dict(enumerate(deserved.values()))
    with zipfile.ZipFile(term.root / "export" / f"{NAME}-feedback.zip") as archive:
        for number, (name, mark) in enumerate(deserved.items()):
            (summary,) = (
                n for n in archive.namelist() if re.search(f"_{7000 + number}_.*summary", n)
            )
            assert f"{name}, {NAME}: {mark:g} of 20" in archive.read(summary).decode()
