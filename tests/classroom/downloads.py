"""Each system's bulk download and roster, made up, and a reader of what `export` writes.

students = [Student(1, "Ann", "Able", {"foundations.ipynb": text}), Student(2, "Bo", "Idle")]
download, roster = make("canvas", tmp_path, students)
marks(exported_file)  # {1: 16.0}, by each student's number
"""

import csv
import io
import re
import zipfile
from datetime import datetime
from typing import NamedTuple

SYSTEMS = ["moodle", "canvas", "blackboard"]
NOON = datetime(2026, 12, 18, 12)


class Student(NamedTuple):
    """Every id follows from the number, which is below 1000. With no files, nothing was sent."""

    number: int
    first: str
    last: str
    files: dict = {}
    time: datetime = NOON
    late: bool = False
    mark: str = ""
    group: str = ""

    @property
    def name(self):
        return f"{self.first} {self.last}"

    @property
    def username(self):
        return f"u_{self.number:03}"


def zipped(path, files, date=NOON):
    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in files.items():
            archive.writestr(zipfile.ZipInfo(name, date.timetuple()[:6]), contents)
    return path


def moodle(students, base=7000, joint="/"):
    """`base` differs between assignments. The joint is "_/" before 4.1, and "_" with no folders."""
    return {
        f"{s.name.replace('_', ' ')}_{base + s.number}_assignsubmission_file{joint}{name}": contents
        for s in students
        for name, contents in s.files.items()
    }


def canvas(students, anonymous=False):
    files = {}
    for s in students:
        late = "LATE_" * s.late
        name = re.sub(r"\W", "", s.last + s.first).lower()
        who = f"{late}anon_Qx{s.number:03}" if anonymous else f"{name}_{late}{48000 + s.number}"
        for n, (file, contents) in enumerate(s.files.items()):
            files[f"{who}_{s.time:%y%j%H%M}{s.number:03}{n}_{file}"] = contents
    return files


def blackboard(students, title="Week_3 Foundations", zone="EST", comment=""):
    """A student who is listed twice has two attempts."""
    files = {}
    for s in (s for s in students if s.files):
        start = f"{title}_{s.username}_attempt_{s.time:%Y-%m-%d-%H-%M-%S}"
        files |= {f"{start}_{name}": contents for name, contents in s.files.items()}
        listed = [f"\tOriginal filename: {name}\n\tFilename: {start}_{name}\n" for name in s.files]
        files[f"{start}.txt"] = (
            f"Name: {s.name} ({s.username})\nAssignment: {title}\n"
            f"Date Submitted: {s.time:%A, %B %d, %Y %I:%M:%S %p} {zone}\n"
            "Current Grade: Needs Grading\n\nSubmission Field:\n"
            "There is no student submission text data for this assignment.\n\nComments:\n"
            f"{comment or 'There are no student comments for this assignment.'}\n\nFiles:\n"
        ) + "\n".join(listed)
    return files


def table(path, rows, encoding="utf-8", **form):
    text = io.StringIO()
    csv.writer(text, **form).writerows(rows)
    path.write_bytes(text.getvalue().encode(encoding))
    return path


def moodle_roster(path, students, maximum="20.00", base=7000):
    """The offline grading worksheet."""
    teams = any(s.group for s in students)
    rows = [
        ["Identifier", "Full name", "Email address", "Status", *["Group"] * teams, "Grade"]
        + ["Maximum Grade", "Grade can be changed", "Last modified (submission)"]
        + ["Last modified (grade)", "Feedback comments"]
    ]
    for s in students:
        status = "Submitted for grading" + " - 1 hour late" * s.late if s.files else "No submission"
        time = f"{s.time:%A, %d %B %Y, %I:%M %p}" if s.files else "-"
        rows.append(
            [f"Participant {base + s.number}", s.name, f"{s.username}@example.org", status]
            + [*[s.group] * teams, s.mark, maximum, "Yes", time, "-", "- see me"]
        )
    return table(path, rows, "utf-8-sig")


def moodle_gradebook(path, students, title="Foundations"):
    rows = [
        ["First name", "Last name", "ID number", "Institution", "Department", "Email address"]
        + [f"Assignment: {title} (Real)", "Course total (Real)", "Last downloaded from this course"]
    ]
    rows += [
        [s.first, s.last, "", "", "", f"{s.username}@example.org", s.mark or "-", "-", "1797600000"]
        for s in students
    ]
    return table(path, rows)


def canvas_roster(path, students, maximum="20.00", title="Foundations", delimiter=","):
    rows = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
        + ["Quiz (900)", f"{title} (901)", "Current Score"],
        [""] * 6 + ["Manual Posting", ""],
        ["    Points Possible", "", "", "", "", "10", maximum, "(read only)"],
    ]
    rows += [
        [f"{s.last}, {s.first}", 48000 + s.number, f"00{s.number}", s.username, "A", 7, s.mark, 70]
        for s in students
    ]
    return table(path, rows, delimiter=delimiter)


def blackboard_roster(path, students, maximum="20", title="Week_3 Foundations"):
    rows = [
        ["Last Name", "First Name", "Username", "Student ID", "Last Access", "Availability"]
        + ["Total [Total Pts: up to 30 Score] |500", "Quiz [Total Pts: 10 Score] |501"]
        + [f"{title} [Total Pts: {maximum} Score] |502"]
    ]
    for s in students:
        mark = s.mark or "Needs Grading" * bool(s.files)
        rows.append([s.last, s.first, s.username, "", "2026-12-18 09:00:00", "Yes", 7, 7, mark])
    return table(path, rows, "utf-16", delimiter="\t", quoting=csv.QUOTE_ALL)


def make(system, folder, students):
    """The paths of a download and of its roster, for an assignment out of 20."""
    files, roster, suffix = {
        "moodle": (moodle, moodle_roster, "csv"),
        "canvas": (canvas, canvas_roster, "csv"),
        "blackboard": (blackboard, blackboard_roster, "xls"),
    }[system]
    newest = max(s.time for s in students)
    name = f"{system}-{newest:%j-%H%M}"
    everyone = list({s.number: s for s in students}.values())
    return (
        zipped(folder / f"{name}.zip", files(students), newest),
        roster(folder / f"{name}.{suffix}", everyone),
    )


def rows(path):
    is_xls = path.suffix == ".xls"
    with path.open(encoding="utf-16" if is_xls else "utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t" if is_xls else ","))


def marks(path):
    """The marks in an exported file, by each student's number."""
    found = {}
    for row in rows(path):
        (column,) = (h for h in row if re.fullmatch(r"Grade|.*(\(\d+\)|\|\d+|\(Real\))", h))
        key = next(row[h] for h in ("Identifier", "ID", "Username", "Email address") if h in row)
        if key:
            found[int(re.search(r"\d+", key)[0]) % 1000] = float(row[column])
    return found
