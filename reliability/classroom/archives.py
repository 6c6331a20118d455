"""Unpack a zip file from outside, so that nothing lands beyond its folder or fills the disk."""

import shutil
import stat
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from reliability.classroom.folder import is_litter

#: More files than any class hands in, and few enough to unpack in seconds.
MOST_FILES = 20_000


def unpack(archive: Path, target: Path, limit: int) -> list[str]:
    """Unpack into `target`, and say which members were left out, and why.

    An archive that cannot be opened, or that unpacks to more than `limit` bytes, is refused with a
    `ValueError`, and nothing is written.
    """
    try:
        zipped = zipfile.ZipFile(archive)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
        raise ValueError(f"{archive.name} is not a readable zip file ({error})") from None
    with zipped:
        members = [member for member in zipped.infolist() if not member.is_dir()]
        # zipfile never gives more bytes than a member declares.
        if (size := sum(member.file_size for member in members)) > limit:
            raise ValueError(f"{archive.name} unpacks to {size:,} bytes; the limit is {limit:,}")
        if len(members) > MOST_FILES:
            raise ValueError(
                f"{archive.name} holds {len(members):,} files; the limit is {MOST_FILES:,}"
            )
        reasons = [(member.filename, _extract(zipped, member, target)) for member in members]
    return [f"{name} in {archive.name} {reason}" for name, reason in reasons if reason]


def _extract(zipped: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> str:
    name = PureWindowsPath(member.filename)  # which takes both kinds of slash
    if name.anchor or ".." in name.parts or not name.parts:
        return "was left out: its path leads outside the folder"
    if stat.S_ISLNK(member.external_attr >> 16):
        return "was left out: it is a link to another file"
    if any(map(is_litter, name.parts)):
        return ""
    path = target.joinpath(*name.parts)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with zipped.open(member) as packed, path.open("xb") as file:
            try:
                shutil.copyfileobj(packed, file)
            except BaseException:
                file.close()
                path.unlink()
                raise
    except (OSError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        return f"could not be unpacked: {error}"
    return ""
