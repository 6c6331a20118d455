"""Zip files from outside."""

import stat
import zipfile
from datetime import datetime

import pytest

from reliability.classroom import archives
from reliability.classroom.archives import unpack
from tests.classroom.downloads import NOON, zipped


def unpacked(tmp_path, archive, limit=1000):
    notes = unpack(archive, tmp_path / "a" / "b", limit)
    files = [path for path in tmp_path.rglob("*") if path.is_file() and path != archive]
    return {p.relative_to(tmp_path / "a" / "b").as_posix(): p.read_text() for p in files}, notes


@pytest.mark.parametrize("name", ["../x", "ok/../../x", "..\\x", "{}/x", "C:\\x", "C:/x"])
def test_a_path_that_leads_outside_is_named_and_left_out(tmp_path, name):
    archive = zipped(tmp_path / "in.zip", {name.format(tmp_path): "bad", "good": "1"})
    files, (note,) = unpacked(tmp_path, archive)
    assert files == {"good": "1"}
    assert "x in in.zip was left out: its path leads outside" in note


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("A: intro.txt", "A_ intro.txt"),
        ("d/C:x", "d/C_x"),
        ("d\\nul.py", "d/_nul.py"),
        ("d./what? ", "d/what_"),
        (". Mono_1/x", "Mono_1/x"),
        (".../x", "_/x"),
        ("./Zoe\u0308", "Zo\u00eb"),
    ],
)
def test_names_are_safe_on_every_system(tmp_path, name, safe):
    assert unpacked(tmp_path, zipped(tmp_path / "in.zip", {name: "1"})) == ({safe: "1"}, [])


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("李明/作业.py", "gbk"),
        ("Müller Größe.py", "cp437"),
        ("Ibáñez.py", "cp437"),
        ("Ωλ", "utf-8"),
    ],
)
def test_names_that_do_not_state_their_encoding(tmp_path, name, encoding):
    raw = name.encode(encoding)
    archive = zipped(tmp_path / "in.zip", {"Q" * len(raw): "1"})
    archive.write_bytes(archive.read_bytes().replace(b"Q" * len(raw), raw))
    assert unpacked(tmp_path, archive) == ({name: "1"}, [])


def test_two_files_of_one_name_are_both_kept_with_their_dates_and_litter_is_not(tmp_path):
    members = {"é.py": "1", "e\u0301.py": "2", "__MACOSX/._é.py": "", ".DS_Store": "", "d\\": ""}
    files, notes = unpacked(tmp_path, zipped(tmp_path / "in.zip", members))
    assert (files, notes) == ({"é.py": "1", "é (2).py": "2"}, [])
    assert datetime.fromtimestamp((tmp_path / "a/b/é.py").stat().st_mtime) == NOON


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_LZMA])
def test_a_damaged_member_or_a_link_spares_the_rest(tmp_path, method):
    link = zipfile.ZipInfo("link")
    link.external_attr = stat.S_IFLNK << 16
    with zipfile.ZipFile(archive := tmp_path / "in.zip", "w", method) as writer:
        writer.writestr("bad", str(list(range(50))))
        writer.writestr(link, "good")
        writer.writestr("good", "1")
    data = archive.read_bytes()
    archive.write_bytes(data[:45] + b"\xff" * 9 + data[54:])
    files, notes = unpacked(tmp_path, archive)
    assert files == {"good": "1"}
    assert "bad in in.zip could not be unpacked" in notes[0] and "it is a link" in notes[1]


def test_what_is_refused_writes_nothing(tmp_path, monkeypatch):
    archive = zipped(tmp_path / "in.zip", {"a": "x" * 600, "b": "x" * 401})
    with pytest.raises(ValueError, match="unpacks to 1,001 bytes; the limit is 1,000"):
        unpacked(tmp_path, archive)
    monkeypatch.setattr(archives, "MOST_FILES", 1)
    with pytest.raises(ValueError, match="holds 2 files"):
        unpacked(tmp_path, archive, 1001)
    archive.write_bytes(archive.read_bytes()[:700])
    with pytest.raises(ValueError, match="not a readable zip"):
        unpacked(tmp_path, archive)
    assert list(tmp_path.iterdir()) == [archive]
