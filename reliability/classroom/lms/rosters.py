"""Read the gradebook or worksheet that a system gives, and write the file that it takes back."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from reliability.classroom.archives import decoded
from reliability.classroom.lms.names import BLACKBOARD, CANVAS, MOODLE, words

_Table = list[list[str]]
#: Bytes: a thousand students with a thousand marks each fit twice over.
_LARGEST = 50_000_000
#: The headings are looked for in this many rows.
_TOP = 20
_NUMBER = re.compile(r"\d+([.,]\d+)?")
#: Canvas's importer needs its columns in this order.
_CANVAS = ["Student", "LastName", "FirstName", "ID", "SIS User ID", "SIS Login ID"]
_CANVAS += ["Integration ID", "Root Account", "Section"]
_MOODLE_IDS = ["Email address", "Username", "ID number"]


class Row(NamedTuple):
    """A student on the roster."""

    #: The id that the system's downloads use, if the roster has it.
    key: str
    name: str
    #: The first is the same in every assignment.
    ids: list[str]
    cells: list[str]
    group: str = ""
    shown: str = ""
    status: str = ""


class Column(NamedTuple):
    """A column that takes marks. The maximum is as written, and empty if it is not given."""

    position: int
    title: str
    maximum: str


@dataclass
class Roster:
    """A gradebook, or Moodle's worksheet for one assignment."""

    system: str
    headings: list[str]
    rows: list[Row]
    columns: list[Column]
    #: The columns that the importer needs beside the marks, and any rows above the students.
    needed: list[int]
    preamble: _Table = field(default_factory=list)
    is_worksheet: bool = False
    has_tabs: bool = False

    def rows_of(self, system: str, key: str, name: str) -> list[Row]:
        """The row of the sender of a submission, or the rows of a group."""
        if system != self.system:
            return []
        if system != MOODLE:
            return [row for row in self.rows if row.key.casefold() == key.casefold()]
        if not self.is_worksheet:  # which has no participant numbers
            rows = self.called(name)
            return rows if len(rows) == 1 else []
        # A group has a number too, which may be some participant's. So the name must agree.
        members = [row for row in self.rows if row.group and words(row.group) == words(name)]
        return members or [
            row
            for row in self.rows
            if row.key == key and set(words(name)) & set(words(f"{row.name} {row.cells[0]}"))
        ]

    def called(self, name: str) -> list[Row]:
        """Everyone of this name, whichever part of it comes first."""
        return [row for row in self.rows if sorted(words(row.name)) == sorted(words(name))]

    def filled(self, column: Column, marks: list[tuple[Row, float]]) -> tuple[str, bytes]:
        """The suffix and the contents of the file to upload.

        It has only these rows and this column, so it cannot undo a change made since the download.
        """
        # Moodle and Canvas read a decimal point in every language.
        numbers = [c.maximum for c in self.columns]
        numbers += [row.cells[c.position] for row in self.rows for c in self.columns]
        has_commas = any(re.fullmatch(r"\d+,(\d\d?|\d{4,})", number) for number in numbers)
        point = "," if has_commas and self.system == BLACKBOARD else "."
        table = [self.headings, *self.preamble]
        for row, mark in marks:
            table.append(list(row.cells))
            table[-1][column.position] = f"{mark:.2f}".replace(".", point)
        kept = self.needed if column.position in self.needed else [*self.needed, column.position]
        is_xls, text = self.has_tabs and self.system == BLACKBOARD, io.StringIO()
        writer = csv.writer(
            text,
            delimiter="\t" if is_xls else ",",
            quoting=csv.QUOTE_ALL if self.system == BLACKBOARD else csv.QUOTE_MINIMAL,
        )
        writer.writerow(self.headings[i] for i in kept)
        writer.writerows([_as_text(cells[i]) for i in kept] for cells in table[1:])
        if is_xls:
            return ".xls", codecs.BOM_UTF16_LE + text.getvalue().encode("utf-16-le")
        return ".csv", text.getvalue().encode("utf-8" if self.system == CANVAS else "utf-8-sig")


def _as_text(cell: str) -> str:
    """An apostrophe keeps a spreadsheet from running a name. An id or a dash must stay as it is."""
    is_formula = cell.lstrip().startswith(("=", "+", "-", "@"))
    return "'" * (is_formula and not re.fullmatch(r"[\w.@+-]+", cell)) + cell


def read_roster(path: Path) -> Roster:
    """Recognise the system from the headings, whatever the file is called."""
    if path.stat().st_size > _LARGEST:
        raise ValueError(f"{path.name} is too large for a roster; the limit is {_LARGEST:,} bytes")
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path.name} is a workbook or an archive; give the roster as a .csv file")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", errors="replace")
    elif b"\0" in data[:4]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    else:
        text = decoded(data.removeprefix(codecs.BOM_UTF8), "cp1252")
    for delimiter, headings, body in _tables(path.name, text):
        for form in (_canvas, _worksheet, _blackboard, _gradebook):
            if roster := form(headings, body):
                _check(path.name, roster, body)
                roster.has_tabs = delimiter == "\t"
                return roster
    raise ValueError(
        f"{path.name} is not a roster that is known: give Moodle's grading worksheet or exported "
        "grades, or the gradebook of Canvas or Blackboard, as you downloaded it"
    )


def _tables(name: str, text: str) -> Iterator[tuple[str, list[str], _Table]]:
    """Each way to read the text as headings with rows below."""
    for delimiter in "\t;,":
        stream = io.StringIO(text.rstrip("\x1a"), newline="")
        try:
            rows = list(csv.reader(stream, delimiter=delimiter, skipinitialspace=True))
        except csv.Error as error:
            if delimiter == ",":
                raise ValueError(f"{name} cannot be read: {error}") from None
            continue
        rows = [[cell.strip() for cell in row] for row in rows if "".join(row).strip()]
        for at, headings in enumerate(rows[:_TOP]):
            if sum(map(bool, headings)) > 2:
                body = [row + [""] * (len(headings) - len(row)) for row in rows[at + 1 :]]
                yield delimiter, headings, [row for row in body if row != headings]


def _check(name: str, roster: Roster, body: _Table) -> None:
    if not roster.rows:
        raise ValueError(f"{name} lists no students")
    for cells in body:
        if any(cells[len(roster.headings) :]):
            raise ValueError(f"{name}: the row of {cells[0]!r} has more cells than the headings")
    seen = set()
    for row in roster.rows:
        if (key := (row.key or row.ids[0]).casefold()) in seen:
            raise ValueError(f"{name} lists {key} twice; download it again")
        seen.add(key)


def _find(headings: list[str], *wanted: str) -> list[int]:
    """The positions of those of the headings that are there."""
    present = [words(heading) for heading in headings]
    return [present.index(words(each)) for each in wanted if words(each) in present]


def _cells(cells: list[str], positions: list[int]) -> list[str]:
    return [cells[i] for i in positions if cells[i]]


def _canvas(headings: list[str], body: _Table) -> Roster | None:
    names = _find(headings, "Student") or _find(headings, "FirstName", "LastName")
    if not names or len(_find(headings, "ID", "Section")) < 2:
        return None
    ids = _find(headings, "ID", "SIS Login ID", "SIS User ID")
    points = [cells for cells in body if "Points Possible" in " ".join(_cells(cells, names))][:1]
    rows = [
        Row(cells[ids[0]], " ".join(_cells(cells, names)), _cells(cells, ids), cells)
        for cells in body
        if cells[ids[0]]
    ]
    columns = [
        Column(i, found[1], points[0][i] if points else "")
        for i, heading in enumerate(headings)
        if (found := re.fullmatch(r"(.*?) *\(\d+\)", heading))
        and not (points and points[0][i].startswith("("))  # "(read only)"
    ]
    return Roster(CANVAS, headings, rows, columns, _find(headings, *_CANVAS), points)


def _worksheet(headings: list[str], body: _Table) -> Roster | None:
    """Moodle translates the headings, so the order of the columns has to serve as well."""
    numbers = [re.fullmatch(r"\D+?(\d+)", cells[0]) for cells in body]
    down = [[cells[i] for cells in body] for i in range(len(headings))]
    dates = [
        i
        for i, column in enumerate(down)
        if all(re.fullmatch(r"-|(?=.*\d{4}).{0,60}\d[:.]\d\d.{0,20}", cell) for cell in column)
    ]
    if not (body and all(numbers) and dates) or re.fullmatch(r"\D+?\d+", headings[0]):
        return None
    constant = [i for i, c in enumerate(down) if len(set(c)) == 1 and _NUMBER.fullmatch(c[0])]
    maximum = _find(headings, "Maximum grade") or [i for i in constant if i < dates[-2:][0]][-1:]
    if _find(headings, "Scale"):
        columns, last = [], _find(headings, "Scale")[0]
    elif maximum:
        last = maximum[0]
        position = (_find(headings, "Grade") or [last - 1])[0]
        columns = [Column(position, headings[position], down[last][0])]
    else:
        return None
    emails = [i for i in range(last) if any("@" in cell for cell in down[i]) and i > 1]
    ids = _find(headings, *_MOODLE_IDS) or emails[:1]
    # With blind marking there are no names, and the status comes second.
    is_english = bool(_find(headings, "Identifier"))
    names = _find(headings, "Full name") if is_english else [1] * (last > 3)
    handed_in = _find(headings, "Last modified (submission)") or [
        i for i in dates[-2:-1] if i > last
    ]
    others = _find(headings, "Group"), handed_in, _find(headings, "Status")
    rows = []
    for number, cells in zip(filter(None, numbers), body, strict=True):
        name, group, shown, status = ("".join(_cells(cells, at)) for at in (names, *others))
        rows.append(
            Row(number[1], name, _cells(cells, ids), cells, group, shown.strip("-"), status)
        )
    needed = sorted({*range(last + 1), *dates, *_find(headings, "Last modified (grade)")})
    return Roster(MOODLE, headings, rows, columns, needed, is_worksheet=True)


def _blackboard(headings: list[str], body: _Table) -> Roster | None:
    items = [re.fullmatch(r"(.*?) *(?:\[([^][]*)\])? *\|\d+", heading) for heading in headings]
    if not any(items) and len(_find(headings, "Username", "Student ID")) < 2:
        return None
    user = (_find(headings, "Username") or [2])[0]
    names = _find(headings, "First Name", "Last Name") or [1, 0]
    ids = [user, *_find(headings, "Student ID")]
    rows = [
        Row(cells[user], " ".join(_cells(cells, names)), _cells(cells, ids), cells)
        for cells in body
        if cells[user]
    ]
    columns = [
        Column(i, item[1], "".join(re.findall(r"\d(?:[\d.,\s]*\d)?", item[2] or "")[:1]))
        for i, item in enumerate(items)
        # A total is computed, and the other displays do not take points.
        if item and not re.search("up to|Percentage|Letter|Text|Complete", item[2] or "")
    ]
    return Roster(BLACKBOARD, headings, rows, columns, sorted({*names, *ids}))


def _gradebook(headings: list[str], body: _Table) -> Roster | None:
    """Moodle's exported grades, in English."""
    names, ids = (
        _find(headings, "First name", "Last name", "Surname"),
        _find(headings, *_MOODLE_IDS),
    )
    if len(names) != 2 or not ids:
        return None
    rows = [
        Row("", " ".join(_cells(cells, names)), _cells(cells, ids), cells)
        for cells in body
        if _cells(cells, ids)
    ]
    columns = [
        Column(i, found[1], "")
        for i, heading in enumerate(headings)
        if (found := re.fullmatch(r"(?i)[^:]+: (.*) \(Real\)", heading))
    ]
    exported = _find(headings, "Last downloaded from this course")
    return Roster(MOODLE, headings, rows, columns, sorted([*names, *ids, *exported]))
