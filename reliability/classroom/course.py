"""Make a course, and release its assignments. `course.json` records its seed."""

import os
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import nbformat

from reliability import _checks
from reliability.classroom import authoring
from reliability.classroom.folder import (
    CONFIG,
    Course,
    notebooks_in,
    opened,
    read_record,
    visible,
    write_atomically,
    write_record,
)

_NBGRADER_CONFIG = '''\
"""Settings for this course. `grade`, nbgrader's own commands and its Formgrader all read them."""

from pathlib import Path

c = get_config()  # noqa: F821
c.CourseDirectory.root = str(Path(__file__).resolve().parent)
'''


def assign(folder: str | PathLike[str], seed: int, extra: Iterable[Path] = ()) -> list[str]:
    """Make or complete a course, and return the assignments that were newly released.

    Nothing that exists is overwritten. Any folder in `source/` with no release gets one.
    """
    root, seed = Path(folder).resolve(), _checks.count("seed", seed, least=0)
    if root.exists() and not root.is_dir():
        raise ValueError(f"the course must be a folder; got the file {str(folder)!r}")
    record = read_record(root / "course.json")
    if record.setdefault("seed", seed) != seed:
        raise ValueError(
            f"{folder} was made with seed {record['seed']}, and its submissions answer those "
            f"numbers; for seed {seed}, use a new folder"
        )
    notebooks = {}
    for path in [*authoring.shipped(), *extra]:
        if path.stem in notebooks:
            raise ValueError(f"there is already an assignment called {path.stem!r}; rename {path}")
        notebooks[path.stem] = authoring.source_notebook(path, seed)

    write_record(root / "course.json", record)
    if not (root / CONFIG).exists():
        write_atomically(root / CONFIG, _NBGRADER_CONFIG)
    with opened(root, new=True) as course:
        course.folder("submitted").mkdir(parents=True, exist_ok=True)
        for name, notebook in notebooks.items():
            if not (source := course.folder("source", name)).exists():
                write_atomically(source / f"{name}.ipynb", nbformat.writes(notebook))
        starter = authoring.project_starter()
        if not (handout := root / "project" / starter.name).exists():
            write_atomically(handout, starter.read_text(encoding="utf-8"))
        names = [path.name for path in visible(course.folder("source")) if notebooks_in(path)]
        released = [name for name in names if not course.folder("release", name).exists()]
        for name in released:
            release_afresh(course, name, course.folder("release"))
    return released


def release_afresh(course: Course, name: str, target: Path) -> Path:
    """Bring the gradebook's tests up to date with `source/`, and release them into `target`.

    Returns the folder of the release: the stored one, if the course has no source for it.
    """
    from nbgrader.converters import GenerateAssignment
    from nbgrader.preprocessors import SaveCells

    class Amend(SaveCells):
        def _create_notebook(self, nb: Any) -> None:
            _amend(self)
            super()._create_notebook(nb)

    if not notebooks_in(source := course.folder("source", name)):
        return course.folder("release", name)
    with course.gradebook() as book:
        graded = [a for a in book.assignments if a.name == name and a.submissions]
        had = [{f"{n.name}.ipynb" for n in assignment.notebooks} for assignment in graded]
    if had and (odd := had[0] ^ {path.name for path in notebooks_in(source)}):
        raise ValueError(
            f"{name} has submissions, so {source} must keep the same notebooks; remove or put "
            f"back {', '.join(sorted(odd))}"
        )
    steps = course.steps(GenerateAssignment, "preprocessors")
    try:
        course.convert(
            GenerateAssignment,
            source,
            GenerateAssignment={"preprocessors": [Amend if s is SaveCells else s for s in steps]},
            CourseDirectory={"release_directory": os.fspath(target)},
        )
    except ValueError as error:
        raise ValueError(f"{source} could not be released: {error}") from error
    return target / name


def _amend(step: Any) -> None:
    """Add and remove cells in the gradebook, which nbgrader refuses once there are submissions."""
    from nbgrader.api import Comment, Grade

    book, where = step.gradebook, (step.notebook_id, step.assignment_id)
    rows = {"grade": [Grade], "solution": [Comment], "task": [Grade, Comment], "source": []}
    for notebook in book.find_assignment(step.assignment_id).notebooks:
        if notebook.name != step.notebook_id or not notebook.submissions:
            continue
        for kind, tables in rows.items():
            old = {cell.name: cell for cell in getattr(notebook, f"{kind}_cells")}
            for name in old.keys() - getattr(step, f"new_{kind}_cells").keys():
                for table in tables:
                    for row in book.db.query(table).filter_by(cell_id=old[name].id):
                        if (
                            row.manual_score if table is Grade else row.manual_comment or None
                        ) is not None:
                            raise ValueError(
                                f"the cell {name} is gone, and has marks or comments given by "
                                "hand; put it back, or clear them in the Formgrader"
                            )
                        book.db.delete(row)
                book.db.delete(old[name])
        book.db.commit()
        for kind, tables in rows.items():
            old = {cell.name: cell for cell in getattr(notebook, f"{kind}_cells")}
            for name, details in getattr(step, f"new_{kind}_cells").items():
                if name not in old:
                    cell = getattr(book, f"add_{kind}_cell")(name, *where, **details)
                    book.db.add_all(
                        table(cell_id=cell.id, notebook=submitted)
                        for table in tables
                        for submitted in notebook.submissions
                    )
        book.db.commit()
