"""Write an assignment's marks as the file that a system imports, and its feedback as one zip."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from reliability.classroom.folder import Course, is_litter, write_atomically
from reliability.classroom.lms.names import BLACKBOARD, CANVAS, MOODLE, words
from reliability.classroom.lms.people import Register
from reliability.classroom.lms.rosters import Column, Roster, Row, read_roster
from reliability.classroom.submission import TIMESTAMP

if TYPE_CHECKING:
    from reliability.classroom.reporting import Grade

_WHERE = {
    MOODLE: "Grades > Import > CSV file, mapping the e-mail address and the one column of marks",
    CANVAS: "Grades > Import",
    BLACKBOARD: "Grade Center > Work Offline > Upload, or Upload Gradebook in Ultra",
}


class Exported(NamedTuple):
    """The files, a sentence on each, and what the teacher should know."""

    marks: Path | None
    feedback: Path
    summary: list[str]
    notes: list[str]


def export(
    course: Course,
    assignment: str,
    grades: Sequence["Grade"],
    roster: str | PathLike[str] | None = None,
    *,
    column: str | None = None,
    out_of: float | None = None,
    provisional: bool = False,
) -> Exported:
    """Write into `export/` in the course. With no roster there is only the feedback."""
    register, notes, summary = Register(course, assignment), list[str](), list[str]()
    grades = [grade for grade in grades if grade.assignment == assignment]
    if not grades:
        raise ValueError(f"nobody has a mark for {assignment}; collect and grade it first")
    if not roster and (column is not None or out_of is not None):
        raise ValueError("--column and --out-of need --roster")
    waiting = [grade.student for grade in grades if grade.awaits_marking]
    ready = [grade for grade in grades if provisional or not grade.awaits_marking]
    outcome = "Included, though" if provisional else "Left out (see --provisional), as"
    _list(notes, f"{outcome} answers await marking", waiting)
    _list(notes, "The grader reported a problem with", [g.student for g in ready if g.problems])
    folder, marks_file = course.root / "export", None
    members = {n: e["participants"] for n, e in register.entries.items() if "participants" in e}
    if roster:
        listed = read_roster(Path(roster))
        rows = _match(register, listed, [grade.student for grade in grades], notes)
        titles = {entry["title"] for entry in register.entries.values()}
        chosen = _column(listed, column, assignment, titles)
        heading, maximum = listed.headings[chosen.position], _maximum(chosen, out_of)
        marks = _marks(ready, rows, chosen, maximum, notes)
        suffix, contents = listed.filled(chosen, marks)
        marks_file = folder / f"{assignment}-{listed.system.lower()}{suffix}"
        write_atomically(marks_file, contents)
        where = _WHERE[listed.system]
        if listed.is_worksheet:
            where = "the assignment's submissions > Upload grading worksheet"
            members |= {name: {} for name in register.entries}
            members |= {name: {row.key: row.name for row in rows[name]} for name in rows}
        summary.append(f'Marks for "{heading}": {len(marks)}, in {marks_file}')
        summary.append(f"    Upload it in {listed.system}: {where}.")
    prefixes = {
        grade.student: _prefixes(register.entries.get(grade.student), members.get(grade.student))
        for grade in ready
    }
    if any(e["system"] == MOODLE and name not in members for name, e in register.entries.items()):
        notes.append("If groups handed in, give the worksheet: Moodle may misdirect their feedback")
    archive = folder / f"{assignment}-feedback.zip"
    summary += _write_feedback(course, assignment, prefixes, archive, notes)
    return Exported(marks_file, archive, summary, notes)


def _list(notes: list[str], what: str, names: list[str]) -> None:
    if names:
        notes.append(f"{what}: {'; '.join(names)}")


def _match(
    register: Register, roster: Roster, students: list[str], notes: list[str]
) -> dict[str, list[Row]]:
    rows = {student: register.rows_of(student, roster) for student in students}
    collected = [student for student in students if student in register.entries]
    # Another assignment's worksheet has the same e-mail addresses, but other numbers.
    if not any(rows[student] for student in (roster.is_worksheet and collected) or students):
        raise ValueError(
            "nobody with a mark is on the roster. Is it from this course, and a worksheet from "
            "this assignment? After anonymous marking in Canvas, collect again with names shown"
        )
    absent = [student for student in students if not rows[student]]
    _list(notes, "A mark but no row on the roster, so enter it yourself", absent)
    claims = [(row, [s for s in students if row in rows[s]]) for row in roster.rows]
    idle = [_who(row) for row, claimants in claims if not claimants]
    _list(notes, "No submission, so left as they are", idle)
    for row, claimants in claims:
        if len(claimants) > 1:
            _list(notes, f"Left out, as several folders are {_who(row)}", claimants)
            for student in claimants:
                rows[student].remove(row)
    return rows


def _who(row: Row) -> str:
    return f"{row.name} ({row.key or row.ids[0]})".lstrip()


def _column(roster: Roster, wanted: str | None, assignment: str, titles: set[str]) -> Column:
    if not roster.columns:
        raise ValueError("the roster has no column that takes points; grade by points, not a scale")

    def core(title: str) -> list[str]:
        return [w for w in words(title) if not re.fullmatch(r"(assignment|homework|hw)?\d*", w)]

    columns, names = roster.columns, [words(name) for name in (assignment, *titles) if name]
    if wanted is not None:
        found = [c for c in columns if roster.headings[c.position] == wanted]
        found = found or [c for c in columns if words(c.title) == words(wanted)]
    elif roster.is_worksheet:
        found = columns
    else:
        found = [c for c in columns if words(c.title) in names]
        found = found or [c for c in columns if core(c.title) == words(assignment)]
    if len(found) != 1:
        offered = ", ".join(f'"{roster.headings[c.position]}"' for c in found or columns)
        raise ValueError(
            f"it is not plain which column is {wanted or assignment}; give --column with one of "
            f"those that take points: {offered}"
        )
    return found[0]


def _number(text: str) -> float | None:
    """Either decimal mark is read, but 1,000 could be one or a thousand."""
    is_plain = re.fullmatch(r"\d+([.,]\d+)?", text) and not re.fullmatch(r"\d+[.,]\d{3}", text)
    return float(text.replace(",", ".")) if is_plain else None


def _maximum(column: Column, out_of: float | None) -> float:
    stated = _number(column.maximum)
    if out_of is None:
        if not stated:
            given = f"gives {column.maximum} as the" if column.maximum else "gives no"
            raise ValueError(
                f"the roster {given} maximum of {column.title}; state it with --out-of"
            )
        return stated
    if not 0 < out_of < math.inf:
        raise ValueError(f"--out-of must be a positive number; got {out_of}")
    if stated and stated != out_of:
        raise ValueError(f"--out-of is {out_of:g}, but the roster's maximum is {column.maximum}")
    return out_of


def _marks(
    grades: list["Grade"],
    rows: dict[str, list[Row]],
    column: Column,
    maximum: float,
    notes: list[str],
) -> list[tuple[Row, float]]:
    marks, excused, changed, outside = [], [], [], []
    for grade in grades:
        if not grade.max_score > 0:
            raise ValueError(f"{grade.assignment} is worth no points, so it has no marks to export")
        mark = round(grade.score * maximum / grade.max_score, 2)
        outside += [grade.student] * (not 0 <= mark <= maximum)
        for row in rows[grade.student]:
            if (before := row.cells[column.position]).upper() in ("EX", "N/A"):
                excused.append(grade.student)
                continue
            marks.append((row, mark))
            if re.search(r"\d", before) and _number(before) != mark:
                changed.append(f"{_who(row)} from {before} to {mark:g}")
    for total in {grade.max_score for grade in grades} - {maximum}:
        notes.append(f"The marks are out of {total:g} here, and are scaled to {maximum:g}")
    _list(notes, "Excused or closed to marks on the roster (EX, N/A), so left as they are", excused)
    _list(notes, "The upload will change a mark", changed)
    _list(notes, f"Not between 0 and {maximum:g}, which Moodle passes over", outside)
    return marks


def _prefixes(entry: dict[str, Any] | None, members: dict[str, str] | None) -> list[str]:
    """What to put before a file's name, so that the system gives it to the right students."""
    if members is None and entry and entry["system"] == MOODLE:
        members = {key: entry["name"] for key in entry["keys"] if key.isdigit()}
    if members:
        # The importers split a name at its underscores, so the student's must have none.
        names = {key: " ".join(words(name)) or "participant" for key, name in members.items()}
        return [f"{name}_{key}_assignsubmission_file_" for key, name in names.items()]
    if entry and entry["system"] == CANVAS and entry["keys"][-1].isdigit():
        for version in entry["versions"]:
            if version["folder"] == entry.get("current") and version["upload"]:
                upload = version["notebook_upload"] or version["upload"]
                name = "".join(filter(str.isalpha, entry["name"])) or "student"
                return [f"{name}_{entry['keys'][-1]}_{upload}_"]
    return []


def _write_feedback(
    course: Course, assignment: str, prefixes: dict[str, list[str]], archive: Path, notes: list[str]
) -> list[str]:
    contents, missing = io.BytesIO(), []
    with zipfile.ZipFile(contents, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
        for student, starts in prefixes.items():
            folder = course.folder("feedback", student, assignment)
            files = [
                path
                for path in sorted(folder.rglob("*"))
                if path.is_file() and not path.is_symlink() and path.name != TIMESTAMP
                if not any(map(is_litter, path.relative_to(folder).parts))
            ]
            missing += [student] * (not files)
            for start in starts or [f"{student}/"]:
                for path in files:
                    zipped.write(path, start + "-".join(path.relative_to(folder).parts))
    write_atomically(archive, contents.getvalue())
    _list(notes, "There is no feedback for", missing)
    served = {student: starts for student, starts in prefixes.items() if student not in missing}
    kinds = {start.endswith("_file_") for starts in served.values() for start in starts}
    lines = [f"Submissions with feedback: {len(served)}, in {archive}"]
    if True in kinds:
        lines.append("    Upload it in Moodle: Upload multiple feedback files in a zip.")
    if False in kinds:
        lines.append("    Upload it in Canvas: Re-Upload Submissions, on the assignment's page.")
        lines.append("    Canvas may give it the name of the student's file; it opens as .html.")
    if kinds:
        by_hand = [student for student, starts in served.items() if not starts]
        _list(notes, "The upload will pass over their feedback, so send it yourself", by_hand)
    elif served:
        lines.append("    It has a folder for each student. Send each one only their own.")
    return lines
