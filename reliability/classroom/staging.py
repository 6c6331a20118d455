"""Make a clean copy of a student's notebook for the grader to run.

The copy has all that the student wrote, in their order, and the released form of everything else:
tests, given code and every cell's metadata. So no edit can switch a test off, and none is lost.
"""

import contextlib
import copy
import re
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from nbformat import from_dict
from nbformat.v4 import new_code_cell, new_markdown_cell
from nbgrader.utils import compute_checksum, is_grade, is_locked, is_solution, is_task

from reliability.classroom.submission import Cell

#: The share of words in common at which a cell with no id is taken for one of the teacher's.
_ALIKE = 0.8


class Staged(NamedTuple):
    """The copy, what the teacher should know of it, and the answer cells that it lacked."""

    notebook: Any
    problems: list[str]
    missing: set[str]


def grade_id(cell: Any) -> str:
    """nbgrader's name for a cell, or nothing if it has none."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def is_test(cell: Any) -> bool:
    """Whether a cell is graded by running it."""
    return bool(cell.cell_type == "code" and is_grade(cell) and not is_solution(cell))


def is_blank(cell: Any, release: Any) -> bool:
    """Whether an answer cell is empty, or as it was handed out but for spacing and comments."""

    def substance(source: str) -> list[str]:
        has_comments = cell.cell_type == "code" and not is_grade(cell)
        return (re.sub("#.*", "", source) if has_comments else source).split()

    stubs = [substance(c.source) for c in release.cells if grade_id(c) == grade_id(cell)]
    return substance(cell.source) in [[], *stubs]


def is_added(cell: Any, release: Any) -> bool:
    """Whether a cell is one that the student made, and wrote something in."""
    words = cell.source.split()
    is_new = not grade_id(cell) and all(words != c.source.split() for c in release.cells)
    return bool(words and is_new)


def answer_cells(release: Any) -> dict[str, str]:
    """For each answer cell and each graded cell, the answer cell that it rests on, if any."""
    found, latest = {}, ""
    for cell in release.cells:
        latest = grade_id(cell) if is_solution(cell) else latest
        if is_solution(cell) or is_grade(cell) or is_task(cell):
            found[grade_id(cell)] = "" if is_task(cell) else latest
    return found


def added_beside(notebook: Any, answer: str, release: Any) -> list[Any]:
    """The student's own cells in an answer's problem, which runs from test to test."""
    cells = notebook.cells
    at = [grade_id(cell) for cell in cells].index(answer)
    ends = [
        i
        for i, cell in enumerate(cells)
        if grade_id(cell) and (cell.cell_type == "code" or is_grade(cell)) and i != at
    ]
    start = max((i for i in ends if i < at), default=0)
    end = min((i for i in ends if i > at), default=len(cells))
    return [cell for cell in cells[start:end] if is_added(cell, release)]


def recognised(cells: list[Cell], release: Any) -> dict[int, int]:
    """For each of the release's named cells that the student has, where they have it.

    Some editors drop a cell's metadata, some its id, and pasting drops both. Then the teacher's
    cells are known by their text, and an answer by its place beside one of them.
    """
    named = {i: cell for i, cell in enumerate(release.cells) if grade_id(cell)}
    places: dict[int, int] = {}

    def free(among: Any) -> list[int]:
        return [at for at in among if at not in places.values()]

    def likeness(ours: Any, at: int) -> float:
        words = SequenceMatcher(None, ours.source.split(), cells[at].source.split(), False)
        return words.ratio() if words.quick_ratio() >= _ALIKE else 0

    everywhere = range(len(cells))
    for i, ours in named.items():
        if same := [at for at in everywhere if cells[at].marks.get("grade_id") == grade_id(ours)]:
            places[i] = same[0]
    for i, ours in named.items():
        same = [at for at in everywhere if cells[at].identity == ours.get("id", "")]
        if i not in places and (same := free(same)):
            places[i] = same[0]
    for i, ours in named.items():
        if i not in places and not is_solution(ours):
            scores = {at: likeness(ours, at) for at in free(everywhere)}
            if max(scores.values(), default=0) >= _ALIKE:
                places[i] = max(scores, key=scores.__getitem__)
    anchors = dict(places)
    for i, ours in named.items():
        if i not in places and is_solution(ours) and (i - 1 in anchors or i + 1 in anchors):
            start = anchors.get(i - 1)
            if start is None:
                start = max((at for at in anchors.values() if at < anchors[i + 1]), default=-1)
            end = min((at for at in anchors.values() if at > start), default=len(cells))
            gap = [
                at
                for at in free(range(start + 1, end))
                if (cells[at].kind == "code") == (ours.cell_type == "code")
            ]
            if gap:
                places[i] = max(gap, key=lambda at: len(cells[at].source))
    return places


def stage(cells: list[Cell], release: Any, handed_out: Any) -> Staged:
    """The student's cells, with the teacher's put back as they are in the release.

    `handed_out` is the release before any revision that students have not been given.
    """
    notebook, places = copy.deepcopy(release), recognised(cells, release)
    ours = notebook.cells
    owners = {at: i for i, at in places.items()}
    known = {tuple(cell.source.split()) for cell in [*ours, *handed_out.cells]}
    stubs = [cell.source.split() for cell in ours if is_solution(cell)]
    result, edited, foreign = [], [], False
    for at, theirs in enumerate(cells):
        cell = ours[owners[at]] if at in owners else None
        words = theirs.source.split()
        if cell is not None and not is_locked(cell):
            _fill(cell, theirs)
        elif words in stubs or cell is not None and tuple(words) in known:
            pass  # nothing of the student's; and a spare stub would replace their function
        elif cell is not None and _is_intact(theirs):
            foreign = True
        else:
            new = new_code_cell if theirs.kind == "code" else new_markdown_cell
            result.append(_fill(new(), theirs))
            if cell is not None and cell.cell_type == "code":
                edited.append(grade_id(cell))
        if cell is not None:
            # A stub that was left would replace a function defined in new cells just above it.
            position = len(result)
            if cell.cell_type == "code" and is_solution(cell) and is_blank(cell, release):
                while position and not grade_id(result[position - 1]):
                    position -= 1
            result.insert(position, cell)

    # What is missing goes in before the student's cells that could need it, and tests after them.
    absent = [i for i, cell in enumerate(ours) if grade_id(cell) and i not in places]
    for i in sorted(absent, key=lambda i: is_test(ours[i])):
        where = {grade_id(cell): at for at, cell in enumerate(result) if grade_id(cell)}
        if is_test(ours[i]):
            later = [where[grade_id(ours[j])] for j in sorted(places) if j > i]
            result.insert(later[0] if later else len(result), ours[i])
        else:
            earlier = [where[name] for name in map(grade_id, ours[:i]) if name in where]
            result.insert(earlier[-1] + 1 if earlier else 0, ours[i])
    notebook.cells = result

    missing = {grade_id(ours[i]) for i in absent if is_solution(ours[i])}
    if missing and not any(is_solution(ours[i]) for i in places):
        problem = "the notebook has none of this assignment's answer cells; its code was run"
        return Staged(notebook, [problem], missing)
    deleted = [grade_id(ours[i]) for i in absent if ours[i].cell_type == "code"]
    problems = [
        f"cells {what}, and restored: {', '.join(names)}"
        for what, names in (("edited", edited), ("deleted", deleted))
        if names
    ]
    if foreign:
        problems.append("the notebook is from another term, assignment or revision than this one")
    elif (order := [places[i] for i in sorted(places)]) != sorted(order):
        problems.append("cells were moved, and were run in the student's order")
    return Staged(notebook, problems, missing)


def _fill(cell: Any, theirs: Cell) -> Any:
    cell.source = theirs.source
    if theirs.attachments and cell.cell_type != "code":
        cell.attachments = from_dict(theirs.attachments)
    return cell


def _is_intact(theirs: Cell) -> bool:
    """Whether a cell is as some release gave it, going by nbgrader's checksum."""
    with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
        parts = {"source": theirs.source, "cell_type": theirs.kind}
        as_given = from_dict({**parts, "metadata": {"nbgrader": theirs.marks}})
        return bool(compute_checksum(as_given) == theirs.marks["checksum"])
    return False
