"""Which folder is whose: the record `lms.json`, which lasts from one download to the next.

    people        folder: its owner's system, name and lasting id
    namesakes     names that more than one person has been seen to have
    assignments   assignment: folder: the sender as the download had them, and their versions
    timezone      the last one given

Canvas's user id and Blackboard's username last. Moodle's participant number holds for one
assignment, so there the lasting id is the roster's e-mail address, and without one only the name
is left.
"""

import unicodedata
from typing import Any

from reliability.classroom.archives import free_name, safe_name
from reliability.classroom.folder import Course, is_litter, read_record, visible, write_record
from reliability.classroom.lms.downloads import Submission
from reliability.classroom.lms.names import BLACKBOARD, CANVAS, MOODLE, words
from reliability.classroom.lms.rosters import Roster, Row

#: Characters of a name, which leaves room for an id within any system's 255 bytes.
_LONGEST = 48


class Register:
    """The record, as it bears on one assignment."""

    def __init__(self, course: Course, assignment: str) -> None:
        if assignment not in (known := course.assignments()):
            raise ValueError(f"--assignment must be one of {', '.join(known)}; got {assignment!r}")
        self.path = course.root / "lms.json"
        self.record = read_record(self.path)
        self.people: dict[str, Any] = self.record.setdefault("people", {})
        self.namesakes: list[str] = self.record.setdefault("namesakes", [])
        self.entries: dict[str, Any] = self.record.setdefault("assignments", {}).setdefault(
            assignment, {}
        )
        folders = [path.name for path in visible(course.folder("submitted"))]
        self.made_by_hand = [name for name in folders if name not in self.people]
        #: The folders that were given to someone for their name alone.
        self.by_name: list[str] = []

    def save(self) -> None:
        write_record(self.path, self.record)

    def note_namesakes(self, submissions: list[Submission], roster: Roster | None) -> None:
        """Learn which names are shared, before any of them is given a folder."""
        senders = {w.key: w.name for w in submissions if w.system == MOODLE}
        senders |= {e["keys"][0]: e["name"] for e in self.entries.values() if e["system"] == MOODLE}
        rows = roster.rows if roster and roster.system == MOODLE else []
        for names in (senders.values(), [row.name for row in rows]):
            plain = [_plain(name) for name in names]
            self.namesakes += sorted({n for n in plain if plain.count(n) > 1} - {*self.namesakes})

    def folder_of(self, work: Submission, rows: list[Row]) -> str:
        """The sender's folder, which is new if there is any doubt."""
        row = rows[0] if len(rows) == 1 and words(rows[0].group) != words(work.name) else None
        is_hidden = work.key.startswith("anon_") or _plain(work.name) == "participant"
        name = row.name if row and row.name and work.system == MOODLE else work.name
        ids = [] if is_hidden else [work.key] * (work.system != MOODLE) + (row.ids if row else [])
        person = {"system": work.system, "name": name, "id": ids[0].casefold() if ids else ""}
        folder = self._in_this_assignment(work)
        if not folder:
            is_plain = not is_hidden and _plain(name) not in self.namesakes
            folder = self._from_before(work, person, ids, is_plain)
            folder = folder or self._new(work, work.name if is_hidden else name, is_plain)
            self.people.setdefault(folder, {**person, "hidden": is_hidden})
        owner = self.people[folder]
        if person["id"] and not owner["hidden"]:
            others = [f for f in self._owned_by(person) if f != folder]
            if owner["id"] not in ("", person["id"]):
                work.remarks.append(f"is {person['id']} here, but {owner['id']} in earlier work")
            elif others:
                work.remarks.append(f"has the same id as the folder {others[0]}")
            else:
                owner["id"] = person["id"]
        entry = self.entries.setdefault(folder, {"system": work.system, "keys": [], "versions": []})
        if work.key not in entry["keys"]:
            entry["keys"].append(work.key)
        entry |= {"name": work.name, "title": work.title}
        return folder

    def _in_this_assignment(self, work: Submission) -> str:
        for folder, entry in self.entries.items():
            keys = [key.casefold() if work.system == BLACKBOARD else key for key in entry["keys"]]
            key = work.key.casefold() if work.system == BLACKBOARD else work.key
            # When Canvas reveals the names, the numbers of the files show who was who.
            is_revealed = work.key.isdigit() and self.people[folder]["hidden"]
            is_revealed = is_revealed and any(
                version["upload"] in work.uploads.values() for version in entry["versions"]
            )
            if entry["system"] == work.system and (key in keys or is_revealed):
                return folder
        return ""

    def _owned_by(self, person: dict[str, str]) -> list[str]:
        mark = person["system"], person["id"]
        return [f for f, p in self.people.items() if p["id"] and (p["system"], p["id"]) == mark]

    def _from_before(
        self, work: Submission, person: dict[str, str], ids: list[str], is_plain: bool
    ) -> str:
        by_hand = [folder for folder in self.made_by_hand if folder not in self.people]
        own = [each.casefold() for each in [*ids, f"{_readable(work.name)}-{work.key}"]]
        by_id = self._owned_by(person) or [f for f in by_hand if f.casefold() in own]
        if by_id or work.system != MOODLE:
            return next((folder for folder in by_id if folder not in self.entries), "")
        name = _plain(person["name"])
        alike = [folder for folder in by_hand if _plain(folder) == name] + [
            folder
            for folder, other in self.people.items()
            if (other["system"], _plain(other["name"]), other["hidden"]) == (MOODLE, name, False)
            and not (other["id"] and person["id"])
            and folder not in self.entries
        ]
        if len(alike) == 1 and is_plain:
            self.by_name += alike * (not person["id"])
            return alike[0]
        if alike:
            advice = "" if person["id"] else ", as no roster says which they are"
            work.remarks.append(f"may also be {' or '.join(alike)}, but is kept apart{advice}")
        return ""

    def _new(self, work: Submission, name: str, is_plain: bool) -> str:
        taken = [*self.people, *self.made_by_hand]
        folder = _readable(work.key if work.system == BLACKBOARD else name)
        is_taken = folder.casefold() in map(str.casefold, taken)
        if work.system == CANVAS or (work.system == MOODLE and (is_taken or not is_plain)):
            folder = f"{folder}-{_readable(work.key)}".lstrip("-")
        folder = safe_name(folder or _readable(work.key))
        return free_name("_" * is_litter(folder) + folder, taken)

    def rows_of(self, folder: str, roster: Roster) -> list[Row]:
        """Where on a roster the mark of a folder belongs."""
        entry, owner = self.entries.get(folder), self.people.get(folder)
        if entry and (roster.is_worksheet or entry["system"] != MOODLE):
            return roster.rows_of(entry["system"], entry["keys"][-1], entry["name"])
        if owner and owner["id"]:
            rows = [row for row in roster.rows if owner["id"] in map(str.casefold, row.ids[:1])]
            return rows * (owner["system"] == roster.system)
        if entry:
            is_plain = _plain(entry["name"]) not in self.namesakes
            return roster.rows_of(MOODLE, "", entry["name"]) * is_plain
        rows = [row for row in roster.rows if folder.casefold() in map(str.casefold, row.ids)]
        return rows * (len(rows) == 1)


def _plain(name: str) -> str:
    return " ".join(sorted(words(name)))


def _readable(name: str) -> str:
    """A name in any script, without what a shell, a glob or a spreadsheet would act on."""
    name = name.replace("'", "").replace("’", "")
    kept = (c if unicodedata.category(c)[0] in "LMN" or c in "._-@" else " " for c in name)
    return " ".join("".join(kept).split())[:_LONGEST].strip("._-@ ")
