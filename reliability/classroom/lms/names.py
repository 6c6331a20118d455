"""What the name of a file in a bulk download says about it.

Moodle      NAME_PARTICIPANT_assignsubmission_PLUGIN, then `/`, `_/` or `_`, then the file
Canvas      name[_LATE]_USER_UPLOAD_file, or [LATE_]anon_ID_UPLOAD_file
Blackboard  TITLE_USERNAME_attempt_YYYY-MM-DD-hh-mm-ss_file, and a receipt that ends in .txt
"""

import re
import unicodedata
from typing import NamedTuple

MOODLE, CANVAS, BLACKBOARD = "Moodle", "Canvas", "Blackboard"

# Moodle's default group has no number.
_MOODLE = re.compile(r"(.*?)(?:_(\d+))?_assignsubmission_[a-z0-9]+(?:_(.*))?")
_BLACKBOARD = re.compile(r"(.+?_.+?)_attempt_(\d{4}(?:-\d\d){5})(?:\.txt|_(.+))")
_CANVAS = re.compile(
    r"(?:(?P<name>(?!anon_|LATE_)[^A-Z\s.]*?)_)??(?P<late>LATE_|(?<=_)late_)?"
    r"(?P<key>anon_[A-Za-z0-9]{5}|(?<=_)\d+)_"
    r"(?:(?P<upload>\d+)_(?P<file>.+)|(?P<page>(?:text|link)\.html))"
)


class Label(NamedTuple):
    """Whose a file is, and what they called it."""

    system: str
    #: The system's id of the sender. Blackboard's still has the title in front.
    key: str
    name: str
    #: The folders above the part of the path that was read.
    place: tuple[str, ...]
    #: Empty for Blackboard's receipt.
    file: str
    attempt: str = ""
    upload: int = 0
    late: bool = False


def read_label(parts: tuple[str, ...]) -> Label | None:
    """The label in a path, if it has one."""
    attempt = _BLACKBOARD.fullmatch(parts[-1])
    for depth, part in enumerate(parts):
        if found := _MOODLE.fullmatch(part):
            file = "/".join(filter(None, [found[3], *parts[depth + 1 :]]))
            # The student's own part of a name may look like anything, so the first label counts.
            if file and not (attempt and attempt[2] in found[1]):
                return Label(MOODLE, found[2] or found[1], found[1], parts[:depth], file)
    if attempt:
        return Label(BLACKBOARD, attempt[1], "", parts[:-1], attempt[3] or "", attempt[2])
    if found := _CANVAS.fullmatch(parts[-1]):
        name, file = found["name"] or "", found["file"] or found["page"]
        upload, late = int(found["upload"] or 0), bool(found["late"])
        return Label(CANVAS, found["key"], name, parts[:-1], file, "", upload, late)
    return None


def words(text: str) -> list[str]:
    """A name or a title, less what the systems and their file names spell differently."""
    text = re.sub(r"[-_]", " ", unicodedata.normalize("NFKC", text).casefold())
    return "".join(c for c in text if c.isspace() or unicodedata.category(c)[0] in "LMN").split()
