"""Put the newest version of each student's work where it is graded, and keep all the others.

Version N of a student's work is `collected/<assignment>/<student>/N/`, and is never changed.
"""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from reliability.classroom.archives import free_name
from reliability.classroom.folder import Course, notebooks_in, visible
from reliability.classroom.lms.downloads import Submission, keep_to, read_download
from reliability.classroom.lms.names import CANVAS, MOODLE
from reliability.classroom.lms.people import Register
from reliability.classroom.lms.rosters import Row, read_roster
from reliability.classroom.lms.times import in_utc, time_zone
from reliability.classroom.submission import TIMESTAMP

_Record = dict[str, Any]
_STALE = f"the worksheet's time is another version's; download it again, or write {TIMESTAMP}"
_NO_TIME = {
    CANVAS: "Canvas gives no times",
    MOODLE: "Moodle's download has no times; give its worksheet with --roster, and --timezone",
}


class Collected(NamedTuple):
    """Each student's folder with what became of it, and what the teacher should know."""

    students: dict[str, str]
    notes: list[str]


def collect(
    course: Course,
    download: str | PathLike[str],
    assignment: str,
    *,
    roster: str | PathLike[str] | None = None,
    timezone: str | None = None,
    replace: bool = False,
) -> Collected:
    """Collect a bulk download. With `replace`, it counts as newer than what is there."""
    source, register = Path(download).resolve(), Register(course, assignment)
    if not source.exists():
        raise ValueError(f"there is no download at {download}")
    if course.folder("submitted").is_relative_to(source):
        raise ValueError(f"{download} holds the course's own work; give the download alone")
    register.record["timezone"] = timezone = timezone or register.record.get("timezone")
    zone = time_zone(timezone) if timezone else None
    listed = read_roster(Path(roster)) if roster else None
    released = {path.name for path in visible(course.folder("release", assignment))}
    usernames = {row.key.casefold() for row in listed.rows} if listed else set()
    with tempfile.TemporaryDirectory(prefix=".collecting-", dir=course.root) as scratch:
        found = read_download(source, Path(scratch), released, usernames)
        keep_to(found, assignment)
        if not found.submissions:
            held = "; ".join([*found.notes, *found.unplaced][:5]) or "no files"
            raise ValueError(
                f"nothing in {source.name} is named as Moodle, Canvas or Blackboard names a "
                f"submission (it holds: {held})"
            )
        _check_assignment(course, assignment, found.submissions)
        matches = [
            (work, listed.rows_of(work.system, work.key, work.name) if listed else [])
            for work in found.submissions
        ]
        if listed and not any(rows or work.key.startswith("anon_") for work, rows in matches):
            raise ValueError(f"nobody in {source.name} is on {roster}; is it this assignment's?")
        register.note_namesakes(found.submissions, listed)
        senders: dict[str, list[Submission]] = {}
        for work, rows in matches:
            folder = register.folder_of(work, rows)
            senders.setdefault(folder, []).append(work)
            if listed and not rows:
                work.remarks.append("is not on the roster, or not plainly")
            elif listed and listed.is_worksheet:
                _apply_worksheet(work, rows, register.entries[folder])
        result = Collected({}, found.notes)
        for row in listed.rows if listed else ():
            if row.status.startswith("Submitted") and not any(row in rows for _, rows in matches):
                result.notes.append(f"{row.name} has submitted, but is not in this download")
        untimed: dict[str, list[str]] = {}
        try:
            for folder, works in sorted(senders.items()):
                shelf = _Shelf(course, assignment, folder, register.entries[folder], zone)
                result.students[folder] = shelf.take(works, Path(scratch), replace)
                result.notes.extend(f"{folder}: {remark}" for remark in shelf.remarks)
                if reason := shelf.why_untimed():
                    untimed.setdefault(reason, []).append(folder)
        finally:
            register.save()
        unplaced = course.root / "collected" / assignment / "_unplaced"
        for name, path in sorted(found.unplaced.items()):
            kept = _keep(path, unplaced / Path(name).name)
            result.notes.append(
                f"{name} could not be placed, and is kept as {kept.relative_to(course.root)}"
            )
    if register.by_name:
        result.notes.append(
            f"Known by name alone, as no roster gave an id: {', '.join(register.by_name)}"
        )
    for reason, folders in untimed.items():
        who = "anyone" if len(folders) == len(senders) > 1 else ", ".join(folders)
        result.notes.append(f"Lateness is not known for {who}, so there is no penalty: {reason}")
    return result


def _check_assignment(course: Course, assignment: str, submissions: list[Submission]) -> None:
    """The download of another assignment would displace the whole class's work."""

    def holders(name: str) -> int:
        stems = tuple(path.stem for path in notebooks_in(course.folder("release", name)))
        return sum(any(file.startswith(stems) for file in work.files) for work in submissions)

    other = max(course.assignments(), key=holders)
    if holders(other) > max(1, len(submissions) / 2, 2 * holders(assignment)):
        raise ValueError(f"most of the download is the notebook of {other}, not of {assignment}")


def _apply_worksheet(work: Submission, rows: list[Row], entry: _Record) -> None:
    work.shown, status = rows[0].shown, rows[0].status
    work.late = " late" in status
    entry["participants"] = {row.key: row.name for row in rows}
    if "Draft" in status or "Extension" in status:
        work.remarks.append(f'Moodle says "{status}", which the grading does not know')


class _Shelf:
    """One student's versions of one assignment."""

    def __init__(
        self, course: Course, assignment: str, student: str, entry: _Record, zone: ZoneInfo | None
    ) -> None:
        self.root, self.entry, self.zone = course.root, entry, zone
        self.store = course.root / "collected" / assignment / student
        self.target = course.folder("submitted", student, assignment)
        self.versions: list[_Record] = entry["versions"]
        self.remarks: list[str] = []

    @property
    def current(self) -> _Record | None:
        return next((v for v in self.versions if v["folder"] == self.entry.get("current")), None)

    def take(self, works: list[Submission], scratch: Path, replace: bool) -> str:
        """Keep what is new, see that the newest is in place, and say what was done."""
        seen, old = [version["folder"] for version in self.versions], self.current
        offered = sorted(((_describe(w), w) for w in works), key=lambda pair: _rank(pair[0]))
        for description, work in offered:
            if work.system == MOODLE and work is not offered[-1][1]:
                work.shown = ""  # a worksheet has only the last time
            new = self._version(description, work)
        self.remarks += dict.fromkeys(remark for work in works for remark in work.remarks)
        if old and old is not new and not replace:
            later, evidence = _is_later(new, old)
            if not later or (new["folder"] in seen and evidence):
                self.remarks.append(
                    f"this download's version seems older{evidence}, so it is only kept, in "
                    f"{self._where(new)}; --replace has it graded"
                )
                new = old
            else:
                self.remarks.append(
                    f"this download's version is taken as newer{evidence}; the one before is "
                    f"in {self._where(old)}"
                )
        is_edited = os.path.lexists(self.target) and _state(self.target) != self.entry.get("state")
        if new is old and self.target.exists() and not (replace and is_edited):
            self._stamp(new, is_edited)
            return "unchanged" + " (with your edits)" * is_edited
        self._install(new, scratch, is_edited)
        for other in [version for version in self.versions if version is not new][-1:]:
            kinds = {path.suffix.lower() for path in visible(self.store / new["folder"])}
            earlier = visible(self.store / other["folder"])
            if lacking := [path.name for path in earlier if path.suffix.lower() not in kinds]:
                self.remarks.append(
                    f"{', '.join(lacking)} is only in {self._where(other)}, which is not graded"
                )
        count = f", version {new['folder']} of {len(self.versions)}" * (len(self.versions) > 1)
        return ", ".join(path.name for path in visible(self.store / new["folder"])) + count

    def _where(self, version: _Record) -> Path:
        return Path(self.store.relative_to(self.root), version["folder"])

    def _version(self, description: _Record, work: Submission) -> _Record:
        """The record of a version, whose files are stored if they were not."""
        identity = ("digest", "attempt", "upload")
        same = (v for v in self.versions if all(v[k] == description[k] for k in identity))
        version = next(same, description)
        if version is description:
            numbers = [int(path.name) for path in visible(self.store) if path.name.isdigit()]
            numbers += [int(other["folder"]) for other in self.versions]
            version["folder"] = str(max(numbers, default=0) + 1)
        if not (folder := self.store / version["folder"]).is_dir():
            draft = self.store / ".draft"
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir(parents=True)
            for name, path in work.files.items():
                _keep(path, draft / name)
            if work.receipt:
                _keep(work.receipt, self.store / f"{folder.name}-receipt.txt")
            draft.rename(folder)
        if version is description:
            self.versions.append(version)
        self._time(version, work)
        return version

    def _time(self, version: _Record, work: Submission) -> None:
        # A worksheet and a download of different days pair a time with the wrong work.
        others = [other.get("shown") for other in self.versions if other is not version]
        if work.system == MOODLE and work.shown and version.get("shown") != work.shown:
            if work.shown in others:
                version["doubt"] = _STALE
                return
            if "time" in version:
                work.remarks.append(
                    f"the same files now have the time {work.shown}; the first stays"
                )
                return
        version["late"] = work.late or (version.get("late", False) and work.system != CANVAS)
        if shown := work.shown or version.get("shown"):
            version["shown"] = shown
            try:
                version["time"] = in_utc(shown, self.zone)
            except ValueError as error:
                version["doubt"] = str(error)

    def _install(self, version: _Record, scratch: Path, is_edited: bool) -> None:
        draft = Path(tempfile.mkdtemp(dir=scratch), "new")
        shutil.copytree(self.store / version["folder"], draft)
        if is_edited:
            kept = self.store / free_name("by-hand", os.listdir(self.store))
            shutil.move(self.target, kept)
            self.remarks.append(f"what you had put there is kept in {kept.relative_to(self.root)}")
        elif self.target.exists():
            shutil.move(self.target, draft.with_name("old"))
        self.target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(draft, self.target)
        self.entry |= {"current": version["folder"], "stamp": ""}
        self._stamp(version, False)

    def _stamp(self, version: _Record, is_edited: bool) -> None:
        """Write the time, unless the teacher has written, changed or removed it."""
        path = self.target / TIMESTAMP
        written = path.read_text(errors="replace") if path.is_file() else ""
        if written == self.entry["stamp"] != version.get("time", written):
            path.write_text(version["time"])
            self.entry["stamp"] = version["time"]
        if not is_edited:
            self.entry["state"] = _state(self.target)

    def why_untimed(self) -> str:
        """Why the work in place has no time; nothing, if it has one."""
        version = self.current or {}
        if "time" in version or (self.target / TIMESTAMP).exists():
            return ""
        reason = version.get("doubt") or _NO_TIME[self.entry["system"]]
        marked = f". The work is marked LATE; for a penalty, write {TIMESTAMP} beside it"
        return str(reason + marked * version.get("late", False))


def _describe(work: Submission) -> _Record:
    notebooks = [number for name, number in work.uploads.items() if name.endswith(".ipynb")]
    return {
        "digest": _digest({n: path for n, path in work.files.items() if path != work.receipt}),
        "attempt": work.attempt,
        "upload": max(work.uploads.values(), default=0),
        "notebook_upload": max(notebooks, default=0),
        "dated": max((int(path.stat().st_mtime) for path in work.files.values()), default=0),
    }


def _rank(version: _Record) -> tuple[str, int, int]:
    return version["attempt"], version["upload"], version["dated"]


def _is_later(new: _Record, old: _Record) -> tuple[bool, str]:
    """Whether one version came after another, and a word of caution if the evidence is weak."""
    for key in ("attempt", "upload", "time", "dated"):
        if new.get(key) and old.get(key) and new[key] != old[key]:
            return new[key] > old[key], " (going by the files' dates alone)" * (key == "dated")
    return True, " (though nothing shows their order)"


def _digest(files: Mapping[str, Path]) -> str:
    digest = hashlib.sha256()
    for name, path in sorted(files.items()):
        with path.open("rb") as file:
            digest.update(os.fsencode(name) + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _state(folder: Path) -> str:
    files = (path for path in folder.rglob("*") if path.is_file())
    return _digest({path.relative_to(folder).as_posix(): path for path in files})


def _keep(source: Path, target: Path) -> Path:
    """Copy a file, beside any other of that name, unless the copy is there already."""
    target.parent.mkdir(parents=True, exist_ok=True)
    wanted, tried = target.name, []
    while target.exists():
        if target.is_file() and _digest({"": target}) == _digest({"": source}):
            return target
        tried.append(target.name)
        target = target.with_name(free_name(wanted, tried))
    shutil.copyfile(source, target)
    return target
