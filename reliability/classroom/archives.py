"""Unpack a zip file from outside, so that nothing lands beyond its folder or fills the disk."""

import contextlib
import itertools
import os
import re
import shutil
import stat
import time
import unicodedata
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from reliability.classroom.folder import is_litter

#: More files than any class hands in, and few enough to unpack in seconds.
MOST_FILES = 20_000
_NAME_IS_UTF8 = 0x800
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)")


def decoded(data: bytes, code_page: str) -> str:
    """Text that does not state its encoding: UTF-8, GBK, or else a Western code page."""
    # Chinese comes as pairs of high bytes; an accented letter mostly stands alone.
    paired = 2 * len(re.findall(rb"[\xb0-\xfe][\x80-\xfe]", data))
    is_chinese = paired > len(re.findall(rb"[\x80-\xff]", data)) / 2
    for encoding in ["utf-8", *["gbk"] * is_chinese]:
        with contextlib.suppress(UnicodeError):
            return data.decode(encoding)
    return data.decode(code_page, errors="replace")


def safe_name(name: str) -> str:
    """The nearest name that a file may have on Windows, macOS and Linux alike."""
    name = re.sub(r'[\x00-\x1f\ud800-\udfff<>:"/\\|?*]', "_", unicodedata.normalize("NFC", name))
    # A student with one name is often enrolled as ". Name", which would make a hidden folder.
    name = re.sub(r"^\.+ +", "", name).rstrip(". ")
    return "_" + name if not name or _DEVICE.match(name) else name


def free_name(name: str, taken: Iterable[str]) -> str:
    """`name`, or "name (2)" and so on if it is taken. Some systems ignore case, so this does."""
    used, path = {each.casefold() for each in taken}, PurePosixPath(name)
    numbered = (str(path.with_name(f"{path.stem} ({n}){path.suffix}")) for n in itertools.count(2))
    return next(each for each in itertools.chain([name], numbered) if each.casefold() not in used)


def check_size(name: str, sizes: list[int], limit: int) -> None:
    """Refuse files that are too many, or that come to more than `limit` bytes."""
    if sum(sizes) > limit:
        raise ValueError(f"{name} unpacks to {sum(sizes):,} bytes; the limit is {limit:,}")
    if len(sizes) > MOST_FILES:
        raise ValueError(f"{name} holds {len(sizes):,} files; the limit is {MOST_FILES:,}")


def unpack(archive: Path, target: Path, limit: int) -> list[str]:
    """Unpack into `target`, and say which members were left out, and why.

    An archive that cannot be opened, or that unpacks to more than `limit` bytes, is refused with a
    `ValueError`, and nothing is written. Files keep their dates, and none is overwritten: the
    second of one name is numbered.
    """
    try:
        zipped = zipfile.ZipFile(archive)
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise ValueError(f"{archive.name} is not a readable zip file ({error})") from None
    with zipped:
        named = [(_name(member), member) for member in zipped.infolist()]
        named = [(name, member) for name, member in named if not name.endswith("/")]
        # zipfile never gives more bytes than a member declares.
        sizes = [member.file_size for name, member in named if not _holds_litter(name)]
        check_size(archive.name, sizes, limit)
        reasons = [(name, _extract(zipped, member, name, target)) for name, member in named]
    return [f"{name} in {archive.name} {reason}" for name, reason in reasons if reason]


def _holds_litter(name: str) -> bool:
    return any(is_litter(safe_name(part)) for part in PurePosixPath(name).parts)


def _name(member: zipfile.ZipInfo) -> str:
    name = member.filename
    if not member.flag_bits & _NAME_IS_UTF8:
        # zipfile assumes code page 437, but macOS writes UTF-8, and Windows its local code page.
        with contextlib.suppress(UnicodeError):
            name = decoded(name.encode("cp437"), "cp437")
    return name.replace("\\", "/")


def _extract(zipped: zipfile.ZipFile, member: zipfile.ZipInfo, name: str, target: Path) -> str:
    parts = PurePosixPath(name).parts
    if re.match(r"([A-Za-z]:)?/", name) or ".." in parts or not parts:
        return "was left out: its path leads outside the folder"
    if stat.S_ISLNK(member.external_attr >> 16):
        return "was left out: it is a link to another file"
    if member.flag_bits & 1:
        return "was left out: it needs a password"
    if _holds_litter(name):
        return ""
    path = target.joinpath(*map(safe_name, parts))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if os.path.lexists(path):
            path = path.with_name(free_name(path.name, os.listdir(path.parent)))
        with zipped.open(member) as packed, path.open("xb") as file:
            try:
                shutil.copyfileobj(packed, file)
            except BaseException:
                file.close()
                path.unlink()
                raise
    except Exception as error:  # each method of compression has its own
        return f"could not be unpacked: {error}"
    with contextlib.suppress(OSError, OverflowError, ValueError):
        os.utime(path, (time.mktime((*member.date_time, 0, 0, -1)),) * 2)
    return ""
