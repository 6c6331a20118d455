"""Making a course, and opening one that was stored."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from reliability.__main__ import main
from reliability.classroom import authoring, grading
from reliability.classroom.course import assign
from tests.classroom.mishaps import contents, scores

pytestmark = pytest.mark.xdist_group("course")


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    root = tmp_path_factory.mktemp("term") / "my [course]"
    assert main(["assign", str(root), "--seed", "7"]) == 0
    return root


def test_the_release_holds_no_solution_and_no_hidden_test(course):
    assert len(authoring.shipped()) == len(list((course / "release").iterdir())) >= 8
    assert "Ledger(" in (course / "project" / "replication.py").read_text("utf-8")
    for path in (course / "source").glob("*/*.ipynb"):
        released = nbformat.read(course / "release" / path.parent.name / path.name, as_version=4)
        for theirs, ours in zip(released.cells, nbformat.read(path, 4).cells, strict=True):
            for secret in re.findall(r"### BEGIN [A-Z ]+\n(.*?)### END", ours.source, re.S):
                assert max(secret.splitlines(), key=len).strip() not in theirs.source


def test_assigning_again_changes_nothing(course, capsys):
    before = contents(course)
    assert main(["assign", str(course), "--seed", "7"]) == 0
    assert main(["assign", str(course), "--seed", "8"]) == 2
    assert "made with seed 7" in capsys.readouterr().err
    assert contents(course) == before


def test_a_teachers_own_assignment(course, tmp_path):
    own = tmp_path / "extra.md"
    own.write_text("# Extra\n\n```{written} why\n:points: 2\n\nBecause <<x>>.\n```\n")
    with pytest.raises(ValueError, match="extra.md uses <<x>>"):
        assign(course, 7, [own])
    own.write_text(own.read_text() + "\n```{parameters}\nx = rng.random()\n```\n")
    assert assign(course, 7, [own]) == ["extra"]


def test_a_course_stored_in_format_1_still_grades(tmp_path):
    shutil.unpack_archive(Path(__file__).with_name("course-format-1.zip"), tmp_path)
    before = {step: contents(tmp_path / step) for step in ("source", "release", "submitted")}
    grades, notes = grading.grade(tmp_path)
    # One was graded and marked before it was stored, and the other is graded now.
    assert scores(tmp_path) == {"earlier": 19, "later": 16}
    assert (notes, [row.awaits_marking for row in grades]) == ([], [False, True])
    assert {step: contents(tmp_path / step) for step in before} == before


def test_what_is_not_a_course(tmp_path, capsys):
    assert main(["grade", str(tmp_path)]) == 2
    assert "is not a course" in capsys.readouterr().err
    (tmp_path / "course.json").write_text('{"format": 99}')
    assert main(["assign", str(tmp_path), "--seed", "1"]) == 2
    assert "later release" in capsys.readouterr().err


def test_without_nbgrader_the_teacher_is_told_what_to_install(tmp_path):
    code = "import sys; sys.modules['nbgrader'] = None; from reliability.__main__ import main\n"
    code += "main(['grade', 'x']); main(['assign', 'x', '--seed', '1'])"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stderr.count('pip install ".[classroom]"') == 2
