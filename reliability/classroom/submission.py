"""Find what a student handed in: notebooks under any name, in any zip, and the files beside them.

The submission itself is only read.
"""

import json
import shutil
from pathlib import Path
from typing import Any, NamedTuple

from reliability.classroom.archives import unpack
from reliability.classroom.folder import visible

#: The most bytes of one submission, with its zip files unpacked.
LARGEST = 100_000_000
TIMESTAMP = "timestamp.txt"
_UNPACKED, _MOST_ZIPS = ".unpacked", 50


class Cell(NamedTuple):
    """What counts in a student's cell. Its outputs and other metadata do not."""

    kind: str
    source: str
    identity: Any
    marks: dict[str, Any]
    attachments: dict[str, Any]


class Submission(NamedTuple):
    """A copy of a submission in `folder`: its notebooks, its other files, and what was wrong."""

    folder: Path
    notebooks: dict[Path, list[Cell]]
    files: list[Path]
    problems: list[str]

    def name(self, path: Path) -> str:
        """A file's name as the teacher would look for it."""
        return path.relative_to(self.folder).as_posix().replace(f"{_UNPACKED}/", "/")


def gather(submitted: Path, target: Path) -> Submission:
    """Copy a submission to `target`, unpack it, and read its notebooks."""
    found = Submission(target, {}, [], [])
    target.mkdir(parents=True)
    pending, room = [path for path in visible(submitted) if path.name != TIMESTAMP], LARGEST
    copies = []
    for path in pending:
        name = path.relative_to(submitted)
        try:
            if path.is_symlink() or not (path.is_dir() or path.is_file()):
                found.problems.append(f"{name} is a link or a device, and was not opened")
            elif path.is_dir():
                pending += visible(path)
            elif (size := path.stat().st_size) > room:
                found.problems.append(f"{name} was left out: the limit is {LARGEST:,} bytes in all")
            else:
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                copies.append(Path(shutil.copyfile(path, target / name)))
                room -= size
        except OSError as error:
            found.problems.append(f"{name} cannot be read ({error.strerror})")
    for path in copies:
        try:
            if path.suffix.lower() == ".zip":
                folder = path.with_name(f"{path.name}{_UNPACKED}")
                found.problems.extend(unpack(path, folder, room))
                inside = sorted(p for p in folder.rglob("*") if p.is_file())
                # Each zip costs something, so that one that holds itself comes to an end.
                room -= LARGEST // _MOST_ZIPS + sum(p.stat().st_size for p in inside)
                copies += inside
            elif (cells := _cells(path)) is not None:
                found.notebooks[path] = cells
            else:
                found.files.append(path)
        except ValueError as error:
            found.problems.append(str(error))
            found.files.append(path)
    return found


def _cells(path: Path) -> list[Cell] | None:
    """A notebook's cells. Browsers and editors rename notebooks, so the contents decide."""
    try:
        return [_cell(cell) for cell in json.loads(path.read_bytes())["cells"]]
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        if path.name.lower().endswith((".ipynb", ".ipynb.json", ".ipynb.txt")):
            raise ValueError(f"corrupt: {path.name} is not a notebook ({error})") from None
        return None


def _cell(cell: Any) -> Cell:
    source = "".join(cell["source"]).replace("\r\n", "\n").encode(errors="replace").decode()
    marks = (cell.get("metadata") or {}).get("nbgrader")
    pictures = {
        name: {kind: "".join(data) for kind, data in bundle.items()}
        for name, bundle in (cell.get("attachments") or {}).items()
    }
    marks = marks if isinstance(marks, dict) else {}
    return Cell(cell["cell_type"], source, cell.get("id"), marks, pictures)
