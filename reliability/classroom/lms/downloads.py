"""Sort the files of a bulk download into submissions. Nothing here changes the course."""

import os
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from reliability.classroom.archives import check_size, decoded, free_name, safe_name, unpack
from reliability.classroom.folder import is_litter
from reliability.classroom.lms.names import BLACKBOARD, CANVAS, Label, read_label, words
from reliability.classroom.lms.times import is_readable
from reliability.classroom.submission import TIMESTAMP

#: Bytes, unpacked. It allows 500 students 4 MB each.
LARGEST = 2_000_000_000
_Files = dict[tuple[str, ...], Path]


@dataclass
class Submission:
    """What one student or group handed in at one time."""

    system: str
    key: str
    name: str
    files: dict[str, Path] = field(default_factory=dict)
    #: Blackboard's title of the assignment, time of the attempt, and receipt.
    title: str = ""
    attempt: str = ""
    receipt: Path | None = None
    #: Canvas's numbers of the files, which rise with each upload.
    uploads: dict[str, int] = field(default_factory=dict)
    #: When it was handed in, as the system shows it.
    shown: str = ""
    late: bool = False
    remarks: list[str] = field(default_factory=list)

    def add(self, name: str, path: Path) -> str:
        """Take a file under its own name, or the nearest that is safe and free."""
        parts = [safe_name(part) for part in name.split("/")]
        if parts[0].casefold() == TIMESTAMP:
            parts[0] = f"student-{TIMESTAMP}"
            self.remarks.append(f"their own {TIMESTAMP} sets no time, and is now {parts[0]}")
        self.files[name := free_name("/".join(parts), self.files)] = path
        return name


@dataclass
class Download:
    """The submissions, the files that belong to none, and what could not even be read."""

    submissions: list[Submission] = field(default_factory=list)
    unplaced: dict[str, Path] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_download(path: Path, scratch: Path, released: set[str], usernames: set[str]) -> Download:
    """Read a zip file or a folder. `released` are the names of the files that were handed out."""
    download = Download()
    files = _files(path, scratch, download)
    labels = {parts: label for parts in files if (label := read_label(parts))}
    groups: dict[tuple[object, ...], list[tuple[Label, Path]]] = {}
    for parts, label in labels.items():
        identity = label.place, label.system, label.key, label.attempt
        groups.setdefault(identity, []).append((label, files.pop(parts)))
    for group in groups.values():
        first = group[0][0]
        work = Submission(first.system, first.key, first.name, attempt=first.attempt)
        work.late = any(label.late for label, _ in group)
        work.receipt = next((file for label, file in group if not label.file), None)
        originals = _read_receipt(work) if work.system == BLACKBOARD else {}
        for label, file in sorted(group, key=lambda pair: -pair[0].upload):
            if label.file:
                name = work.add(originals.pop(safe_name(file.name), label.file), file)
                work.uploads |= {name: label.upload} if label.upload else {}
        for stored, original in originals.items():
            if (*first.place, stored) in files:
                work.add(original, files.pop((*first.place, stored)))
            else:
                work.remarks.append(f"the receipt lists {original}, which is not in the download")
        if work.system == CANVAS:
            # A group may be called "group_2", and a student's file "2_final.ipynb".
            rivals = {str(label.upload) for label, _ in group if re.match(r"\d+_", label.file)}
            for key in sorted(rivals & usernames if usernames else rivals):
                work.remarks.append(
                    f"the file's name could also mean user {key}; check whose it is"
                )
            _restore_names(work, released)
        download.submissions.append(work)
    _split_titles([work for work in download.submissions if work.system == BLACKBOARD], usernames)
    download.unplaced |= {"/".join(parts[1:]): file for parts, file in files.items()}
    return download


def _files(path: Path, scratch: Path, download: Download) -> _Files:
    """Every file by its path, with any download inside the download opened too."""
    files: _Files = {}
    archives: _Files = {(path.name,): path}
    if path.is_dir():
        files, archives = dict(_walk(path, (safe_name(path.name),), download.notes)), {}
        check_size(path.name, [file.stat().st_size for file in files.values()], LARGEST)
    for depth in range(2):
        archives |= {p: files.pop(p) for p in list(files) if _is_download(p, files[p])}
        for number, (parts, archive) in enumerate(archives.items()):
            room = LARGEST - sum(file.stat().st_size for file in files.values())
            target = scratch / f"{depth}-{number}"
            if left_out := unpack(archive, target, room):
                download.notes += left_out
                download.unplaced["/".join(parts[1:] or parts)] = archive
            files |= _walk(target, parts, download.notes) if target.is_dir() else ()
        archives = {}
    return files


def _walk(
    folder: Path, above: tuple[str, ...], notes: list[str]
) -> Iterator[tuple[tuple[str, ...], Path]]:
    seen: set[str] = set()
    for path in sorted(folder.iterdir()):
        if is_litter(name := safe_name(path.name)):
            continue
        parts = (*above, free_name(name, seen) if name in seen else name)
        seen.add(parts[-1])
        if path.is_symlink() or not (path.is_dir() or path.is_file()):
            notes.append(f"{'/'.join(parts)} was left where it is: it is a link, or not a file")
        elif path.is_dir():
            yield from _walk(path, parts, notes)
        else:
            yield parts, path


def _is_download(parts: tuple[str, ...], path: Path) -> bool:
    """A student's zip file stays shut. But "week_3_12_all.zip" only looks like one of Canvas's."""
    label = read_label(parts)
    if path.suffix.lower() != ".zip" or (label and label.system != CANVAS):
        return False
    try:
        with zipfile.ZipFile(path) as zipped:
            inside = [read_label(PurePosixPath(name).parts or ("",)) for name in zipped.namelist()]
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
    senders = {each.key for each in inside if each and (not label or ".ipynb" in each.file)}
    return len(senders) > bool(label)


def _read_receipt(work: Submission) -> dict[str, str]:
    """Take the name and the time from the receipt, and return each file's original name."""
    work.shown = "{}-{}-{} {}:{}:{}".format(*work.attempt.split("-"))
    if not work.receipt:
        return {}
    text = decoded(work.receipt.read_bytes(), "cp1252").lstrip("\ufeff").replace("\r", "")
    # Below the first empty line the student has a say.
    head, _, body = text.partition("\n\n")
    fields = dict(re.findall(r"(?m)^([^:\n]+): *(.*?) *$", head))
    sender = re.fullmatch(r"(.*?) *\(([^()]+)\)", next(iter(fields.values()), ""))
    work.name = sender[1] if sender else fields.get("Name", "")
    username = safe_name(sender[2] if sender else work.name)
    if work.key.endswith(f"_{username}"):
        work.title, work.key = work.key.removesuffix(f"_{username}"), username
    if is_readable(fields.get("Date Submitted", "")):
        work.shown = fields["Date Submitted"]
    typed, _, listed = body.rpartition("\nFiles:")
    blank = r"(?m)^(Submission Field:|Comments:|There (is|are) no student .*)$"
    if re.sub(blank, "", typed).strip():
        name = work.add("blackboard-text.txt", work.receipt)
        work.remarks.append(f"typed some text or a comment, which is in {name}")
    pairs = re.findall(r"Original filename: (.+)\n\s*Filename: (.+)", listed)
    return {safe_name(stored): re.split(r"[/\\]", original)[-1] for original, stored in pairs}


def _split_titles(attempts: list[Submission], usernames: set[str]) -> None:
    """Both parts of TITLE_USERNAME may hold underscores. Settle those that no receipt did."""
    titles = {work.title for work in attempts if work.title}
    unsettled = {work.key for work in attempts if not work.title}
    shared = os.path.commonprefix(list(unsettled)).rpartition("_")[0]
    for work in (work for work in attempts if not work.title):
        splits = [(work.key[: m.start()], work.key[m.end() :]) for m in re.finditer("_", work.key)]
        sure = [s for s in splits if s[0] in titles or s[1].casefold() in usernames]
        likely = [s for s in splits if s[0] == shared] or splits[-1:]
        work.title, work.key = (sure or likely)[0]
        if not sure and len(splits) > 1:
            work.remarks.append(f"has no receipt, so the username {work.key} is a guess")


def _restore_names(work: Submission, released: set[str]) -> None:
    """Canvas calls a second helpers.py helpers-1.py. But data-1.csv may be the student's own."""
    code = b"".join(
        path.read_bytes() for name, path in work.files.items() if name.endswith((".ipynb", ".py"))
    )
    for name in list(work.files):
        plain = re.sub(r"-\d{1,2}(?=\.\w+$)", "", name)
        is_wanted = plain in released or plain.endswith(".py") or plain.encode() in code
        is_own = name in released or name.encode() in code
        if is_wanted and not is_own and plain.casefold() not in map(str.casefold, work.files):
            work.uploads[work.add(plain, work.files.pop(name))] = work.uploads.pop(name)


def keep_to(download: Download, assignment: str) -> None:
    """Set aside Blackboard's attempts at other assignments, if there are several titles."""
    titles = {work.title for work in download.submissions if work.title}
    if len(titles) < 2:
        return
    ours = [title for title in titles if set(words(assignment)) <= set(words(title))]
    if len(ours) != 1:
        listed = ", ".join(sorted(titles))
        raise ValueError(f"the download holds several assignments ({listed}); download only one")
    for work in [work for work in download.submissions if work.title not in ("", *ours)]:
        download.submissions.remove(work)
        paths = filter(None, [work.receipt, *work.files.values()])
        download.unplaced |= {safe_name(path.name): path for path in paths}
