"""What becomes of a notebook's cells before it is run."""

import copy
import json
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbgrader.utils import compute_checksum

from reliability.classroom.staging import grade_id, stage
from reliability.classroom.submission import gather
from tests.classroom.mishaps import with_cell, zipped
from tests.classroom.students import answered

with zipfile.ZipFile(Path(__file__).with_name("course-format-1.zip")) as stored:
    RELEASE = nbformat.reads(stored.read("release/foundations/foundations.ipynb").decode(), 4)
NAMES = [grade_id(cell) for cell in RELEASE.cells]


@pytest.fixture
def staged(tmp_path):
    def run(notebook, handed_out=RELEASE):
        (tmp_path / "in").mkdir()
        # A hidden folder does not count towards the limit on size.
        files = {"a.ipynb": json.dumps(notebook).encode("utf-16"), ".venv/big": bytes(2_000_000)}
        (tmp_path / "in" / "work.zip").write_bytes(zipped(files))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("reliability.classroom.submission.LARGEST", 3_000_000)
            (cells,) = gather(tmp_path / "in", tmp_path / "out").notebooks.values()
        return stage(cells, RELEASE, handed_out)

    return run


def test_a_spare_stub_does_not_replace_the_answer(staged):
    work = answered(RELEASE, {"answer-time-left": "def time_left(dist, age): return 1"})
    spare = copy.deepcopy(RELEASE.cells[NAMES.index("answer-time-left")])
    found = staged(with_cell(work, spare, "answer-time-left"))
    assert (found.notebook.cells, found.problems) == (work.cells, [])


@pytest.mark.parametrize("was_handed_out", [True, False])
def test_another_terms_notebook_is_named_and_an_earlier_revision_is_not(staged, was_handed_out):
    other = answered(RELEASE, {"check-hazard": "check.that(True, 'Other numbers.')"})
    changed = other.cells[NAMES.index("check-hazard")]
    changed.metadata.nbgrader.checksum = compute_checksum(changed)
    found = staged(other, other if was_handed_out else RELEASE)
    assert found.notebook.cells == RELEASE.cells
    assert ["another term" in problem for problem in found.problems] == [True] * (
        not was_handed_out
    )


def test_moved_cells_are_named(staged):
    work = copy.deepcopy(RELEASE)
    work.cells.append(work.cells.pop(NAMES.index("check-generator")))
    found = staged(work)
    assert found.notebook.cells == work.cells
    assert "moved" in found.problems[0]
