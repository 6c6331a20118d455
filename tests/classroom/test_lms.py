"""From a bulk download to an export, with marks that are given, so that no kernel runs."""

import shutil
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import pytest

from reliability.__main__ import main
from reliability.classroom import grading
from reliability.classroom.folder import Course, opened
from reliability.classroom.lms import downloads
from reliability.classroom.lms.collecting import collect
from reliability.classroom.lms.exporting import export
from reliability.classroom.lms.times import in_utc, time_zone
from reliability.classroom.reporting import Grade
from tests.classroom import downloads as lms
from tests.classroom.downloads import SYSTEMS, Student, make, zipped

NAME, BOOK, ZONE = "foundations", "foundations.ipynb", "America/New_York"
ANN = Student(1, "Ann", "Able", {BOOK: "first", "helpers.py": "h"})
LI = Student(2, "明", "李", {"Copy (2).ipynb": "li"})
TWIN, IDLE = Student(3, "Ann", "Able", {BOOK: "twin"}), Student(4, "Bo", "Idle", mark="3.00")
AGAIN = ANN._replace(files={BOOK: "second"}, time=datetime(2026, 12, 19, 23, 41, 7))
FOLDERS = {
    "moodle": ["Ann Able", "明 李"],
    "canvas": ["ableann-48001", "李明-48002"],
    "blackboard": ["u_001", "u_002"],
}
every_system = pytest.mark.parametrize("system", SYSTEMS)


def stored_course(root):
    shutil.unpack_archive(Path(__file__).with_name("course-format-1.zip"), root)
    shutil.rmtree(root / "submitted")
    return root


@pytest.fixture
def course(tmp_path, monkeypatch):
    root = stored_course(tmp_path / "my [course]")
    (root / "release" / "wang").mkdir()
    (root / "release" / "wang" / "wang.ipynb").touch()
    monkeypatch.setattr(Course, "assignments", lambda self: [NAME, "wang"])
    with opened(root) as course:
        yield course


def texts(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {p.relative_to(folder).as_posix(): p.read_text("latin-1") for p in files}


def work(course, name=NAME):
    return {p.parent.name: texts(p) for p in course.folder("submitted").glob(f"*/{name}")}


def take(course, files, name=NAME, date=lms.NOON, **options):
    """Collect some files, or a download, and return the notes."""
    if isinstance(files, dict):
        files = zipped(course.root.with_name("download.zip"), files, date)
    return "\n".join(collect(course, files, name, **options).notes)


def graded(course, scores, waiting=()):
    for student in scores:
        (folder := course.folder("feedback", student, NAME)).mkdir(parents=True, exist_ok=True)
        (folder / "foundations.html").write_text(student, "utf-8")
        (folder / "timestamp.txt").touch()  # nbgrader copies it there
    return [Grade(s, NAME, score, 20, [], s in waiting) for s, score in scores.items()]


def feedback(exported):
    with zipfile.ZipFile(exported.feedback) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


@every_system
def test_work_arrives_under_its_own_names_and_again_changes_nothing(course, tmp_path, system):
    download, _ = make(system, tmp_path, [ANN, LI, IDLE])
    assert "Lateness is not known for anyone" in take(course, download)
    assert work(course) == dict(zip(FOLDERS[system], [ANN.files, LI.files], strict=True))
    before = texts(course.root)
    shutil.unpack_archive(download, tmp_path / "unzipped")
    for form in (download, tmp_path / "unzipped"):
        assert set(collect(course, form, NAME).students.values()) == {"unchanged"}
        assert texts(course.root) == before


@pytest.mark.parametrize(
    ("name", "folder", "file"),
    [
        ("A B_7_assignsubmission_file_/d/a_b.py", "A B", "d/a_b.py"),
        ("A B_7_assignsubmission_file_a_1_2_b.py", "A B", "a_1_2_b.py"),
        ("A B_7_assignsubmission_onlinetext/onlinetext.html", "A B", "onlinetext.html"),
        ("Default group_assignsubmission_file/a.py", "Default group", "a.py"),
        ("Participant_7_assignsubmission_file/a.py", "Participant-7", "a.py"),
        (". Mono_7_assignsubmission_file/a.py", "Mono", "a.py"),
        ("=O'B [x], Jr._7_assignsubmission_file/a.py", "OB x Jr", "a.py"),
        ("Con_7_assignsubmission_file/a.py", "_Con", "a.py"),
        ("अनु राव_7_assignsubmission_file/a.py", "अनु राव", "a.py"),
        ("ab_LATE_48_99_foundations-1.ipynb", "ab-48", BOOK),
        ("ab_late_48_99_helpers-2.py", "ab-48", "helpers.py"),
        ("a_b_48_99_1_2_data-1.csv", "a_b-48", "1_2_data-1.csv"),
        ("ab_48_text.html", "ab-48", "text.html"),
        ("LATE_anon_a1B2c_99_a.py", "anon_a1B2c", "a.py"),
        ("hw_1_2_ab_attempt_2026-12-18-23-41-07_a_b.py", "ab", "a_b.py"),
        ("Q: 1_a.b@example.org_attempt_2026-12-18-23-41-07_a.txt", "a.b@example.org", "a.txt"),
    ],
)
def test_each_form_of_name(course, name, folder, file):
    take(course, {name: "1"})
    assert work(course) == {folder: {file: "1"}}


def test_a_folder_that_holds_a_wrapped_and_mixed_zip(course, tmp_path):
    own = zipped(tmp_path / "own.zip", {"data_1_2_a.csv": "", BOOK: ""}).read_bytes()
    files = lms.moodle([ANN]) | lms.canvas([LI._replace(files={"own.zip": own}), TWIN])
    files |= lms.blackboard([IDLE._replace(files={BOOK: "bo"})]) | {"stray.ipynb": "?"}
    (folder := tmp_path / "in").mkdir()
    zipped(folder / "week_3_12_all.zip", {f"wrap/{n}": c for n, c in files.items()} | {"../x": ""})
    (folder / "link").symlink_to(tmp_path / "own.zip")
    notes = take(course, folder)
    assert work(course) == {
        "Ann Able": ANN.files,
        "李明-48002": {"own.zip": own.decode("latin-1")},
        "ableann-48003": TWIN.files,
        "u_004": {BOOK: "bo"},
    }
    for named in ("stray.ipynb could not be placed", "../x in week", "in/link was left"):
        assert named in notes
    kept = texts(course.root / "collected" / NAME / "_unplaced")
    assert sorted(Path(name).name for name in kept) == ["stray.ipynb", "week_3_12_all.zip"]


@every_system
@pytest.mark.parametrize("step", [1, -1])
def test_the_newest_is_graded_in_either_order_and_all_are_kept(course, tmp_path, system, step):
    for version in [ANN, AGAIN][::step]:
        notes = take(course, make(system, tmp_path, [version])[0])
    assert ("taken as newer" if step == 1 else "seems older") in notes
    assert list(work(course).values()) == [AGAIN.files]
    assert {"first", "second", "h"} <= set(texts(course.root / "collected").values())
    take(course, make(system, tmp_path, [ANN])[0], replace=True)
    assert list(work(course).values()) == [ANN.files]


def test_an_old_download_with_fresh_dates_does_not_come_back(course):
    for day, version in enumerate([ANN, AGAIN, ANN], 1):
        notes = take(course, lms.moodle([version]), date=datetime(2026, 12, day))
    assert work(course) == {"Ann Able": AGAIN.files} and "seems older" in notes


def test_what_the_teacher_put_there_is_kept(course):
    (folder := course.folder("submitted", "u_001", NAME)).mkdir(parents=True)
    (folder / BOOK).write_text("by e-mail")
    assert "what you had put there is kept" in take(course, lms.blackboard([ANN]), timezone=ZONE)
    (folder / BOOK).write_text("repaired")
    (folder / "timestamp.txt").write_text("extended")
    take(course, lms.blackboard([ANN]))
    assert texts(folder) == ANN.files | {BOOK: "repaired", "timestamp.txt": "extended"}
    take(course, lms.blackboard([AGAIN, ANN]))
    assert texts(folder) == AGAIN.files | {"timestamp.txt": "2026-12-20 04:41:07 UTC"}
    assert {"by e-mail", "repaired", "extended"} <= set(texts(course.root / "collected").values())


def test_the_receipt_gives_names_and_text_but_a_comment_sets_no_time(course):
    comment = "Date Submitted: Monday, June 1, 2026 1:00:00 AM UTC"
    files = lms.blackboard([ANN], zone="GMT", comment=comment)
    receipt, helper = (next(n for n in files if n.endswith(end)) for end in (".txt", ".py"))
    files[receipt] = files[receipt].replace(helper, "x9.py")
    files["x9.py"] = files.pop(helper)
    assert "typed some text or a comment" in take(course, files)
    found = work(course)["u_001"]
    assert comment in found.pop("blackboard-text.txt")
    assert found == ANN.files | {"timestamp.txt": "2026-12-18 12:00:00 UTC"}


def test_blackboard_attempts_at_another_assignment_are_set_aside(course):
    notes = take(course, lms.blackboard([ANN]) | lms.blackboard([AGAIN], "Essay"))
    assert work(course) == {"u_001": ANN.files} and "Essay_u_001" in notes


@every_system
def test_namesakes_never_share_and_a_person_keeps_their_folder(course, tmp_path, system):
    download, roster = make(system, tmp_path, [ANN, TWIN])
    take(course, download, roster=roster)
    twin = TWIN._replace(last="Wed", files={"wang.ipynb": "twin"})
    download, roster = make(system, tmp_path, [twin, ANN._replace(files={})])
    if system == "moodle":  # the number that was Ann's
        download = lms.moodle([twin], base=6998)
        lms.moodle_roster(roster, [twin], base=6998)
    take(course, download, "wang", roster=roster)
    (folder,) = work(course, "wang")
    assert len(work(course)) == 2 and work(course)[folder][BOOK] == "twin"


def test_without_a_roster_moodle_joins_only_a_name_that_is_not_shared(course):
    take(course, lms.moodle([ANN, TWIN, LI]))
    later = [s._replace(files={"wang.ipynb": ""}) for s in (TWIN, LI)]
    notes = take(course, lms.moodle(later, base=8000), "wang")
    assert set(work(course, "wang")) == {"Ann Able-8003", "明 李"}
    assert "may also be Ann Able-7001 or Ann Able-7003" in notes
    assert "by name alone, as no roster gave an id: 明 李" in notes


@every_system
def test_a_time_needs_a_zone_and_never_comes_from_the_student(course, tmp_path, system):
    sly = AGAIN._replace(files={BOOK: "", "Timestamp.TXT": "2020-01-01 00:00:00 UTC"}, late=True)
    download, roster = make(system, tmp_path, [sly])
    assert "Lateness is not known" in take(course, download, roster=roster)
    assert set(work(course)[FOLDERS[system][0]]) == {BOOK, "student-timestamp.txt"}
    take(course, download, roster=roster, timezone="America/Jamaica")
    notes = take(course, download, roster=roster, timezone=ZONE)
    expected = {"moodle": "2026-12-20 04:41:00 UTC", "blackboard": "2026-12-20 04:41:07 UTC"}
    assert work(course)[FOLDERS[system][0]].get("timestamp.txt") == expected.get(system)
    assert ("marked LATE" in notes) == (system == "canvas")


def test_a_worksheet_of_another_day_sets_no_time(course, tmp_path):
    (old, early), (new, late) = (make("moodle", tmp_path, [s]) for s in (ANN, AGAIN))
    take(course, old, roster=early, timezone="UTC")
    assert "the first stays" in take(course, old, roster=late)
    assert work(course)["Ann Able"]["timestamp.txt"] == "2026-12-18 12:00:00 UTC"
    assert "another version's" in take(course, new, roster=early)
    assert work(course) == {"Ann Able": AGAIN.files}


@pytest.mark.parametrize(
    ("shown", "zone", "expected"),
    [
        ("Tuesday, 21 April 2026 06:34:13 o'clock BST", "Europe/London", "2026-04-21 05:34:13"),
        ("Sunday, November 1, 2026 1:30:00 AM EST", ZONE, "2026-11-01 06:30:00"),
        ("Sunday, 1 November 2026, 1:30\u202fAM", ZONE, "2026-11-01 05:30:00"),
        ("Friday, December 18, 2026 12:05:00 AM GMT+08:00", ZONE, "2026-12-17 16:05:00"),
        ("Friday, December 18, 2026 1:00:00 PM CST", ZONE, "check --timezone"),
        ("Freitag, 18. Dezember 2026, 23:41", ZONE, "not a date"),
        ("01/02/2026 23:41", ZONE, "not a date"),
        ("December 2026, 23:41", ZONE, "not a date"),
        ("2026-12-18 23:41:07", "EST", "must be UTC or a place"),
    ],
)
def test_times(shown, zone, expected):
    if expected[0].isdigit():
        assert in_utc(shown, time_zone(zone)) == f"{expected} UTC"
    else:
        with pytest.raises(ValueError, match=expected):
            in_utc(shown, time_zone(zone))


def test_bad_downloads_change_nothing(course, tmp_path, monkeypatch):
    before, good = texts(course.root), lms.moodle([ANN, TWIN])
    other = lms.moodle_roster(tmp_path / "other.csv", [ANN, TWIN], base=8000)
    for cause, files, options in [
        ("it holds: a.ipynb", {"a.ipynb": ""}, {}),
        ("there is no download", tmp_path / "absent", {}),
        ("not a readable zip", other, {}),
        ("the course's own work", tmp_path, {}),
        ("must be one of foundations, wang", good, {"name": "wong"}),
        ("the notebook of foundations, not of wang", good, {"name": "wang"}),
        ("is it this assignment's", good, {"roster": other}),
        ("several assignments", lms.blackboard([ANN], "A") | lms.blackboard([LI], "B"), {}),
    ]:
        with pytest.raises(ValueError, match=cause):
            take(course, files, **options)
    monkeypatch.setattr(downloads, "LARGEST", 9)
    shutil.unpack_archive(zipped(tmp_path / "big.zip", good), tmp_path / "big")
    for big in ("big", "big.zip"):
        with pytest.raises(ValueError, match="10 bytes; the limit is 9"):
            take(course, tmp_path / big)
    assert texts(course.root) == before


@every_system
def test_marks_and_feedback_go_to_their_owners(course, tmp_path, system):
    download, roster = make(system, tmp_path, [ANN, LI, TWIN, IDLE])
    take(course, download)
    ann, twin, li = (
        next(s for s, files in work(course).items() if text in files.values())
        for text in ("first", "twin", "li")
    )
    grades = graded(course, {twin: 0, ann: 16.5, li: 9, "guest": 5}, waiting=[li])
    exported = export(course, NAME, grades, roster)
    assert lms.marks(exported.marks) == {1: 16.5, 3: 0}
    assert not any("Quiz" in h or "comments" in h for h in lms.rows(exported.marks)[0])
    notes = "\n".join(exported.notes)
    for named in (f"await marking: {li}", "enter it yourself: guest", "Idle"):
        assert named in notes
    starts = {
        "moodle": ["ann able_7001_assignsubmission_file_", "ann able_7003_assignsubmission_file_"],
        "canvas": ["ableann_48001_2635212000010_", "ableann_48003_2635212000030_"],
        "blackboard": ["u_001/", "u_003/"],
    }[system]
    owners = zip([*starts, "guest/"], [ann, twin, "guest"], strict=True)
    expected = {f"{start}foundations.html": owner for start, owner in owners}
    assert feedback(exported) == expected
    alone = export(course, NAME, grades)
    assert alone.marks is None and feedback(alone) == expected
    assert lms.marks(export(course, NAME, grades, roster, provisional=True).marks)[2] == 9


def test_canvas_columns_maxima_formulas_and_excuses(course, tmp_path):
    students = [ANN._replace(last="=SUM(A1)", mark="5,00"), LI._replace(mark="EX")]
    take(course, lms.canvas([ANN, LI]))
    grades = graded(course, dict.fromkeys(FOLDERS["canvas"], 16.5))
    roster = lms.canvas_roster(tmp_path / "r.csv", students, "50,00", "Foundations quiz", ";")
    with pytest.raises(ValueError, match=r'--column .*"Quiz \(900\)", "Foundations quiz \(901\)"$'):
        export(course, NAME, grades, roster)
    exported = export(course, NAME, grades, roster, column="foundations quiz")
    assert exported.marks.read_text().splitlines() == [
        "Student,ID,SIS User ID,SIS Login ID,Section,Foundations quiz (901)",
        'Points Possible,,,,,"50,00"',
        '"\'=SUM(A1), Ann",48001,001,u_001,A,41.25',
    ]
    for said in ("scaled to 50", "Excused", "from 5,00 to 41.25"):
        assert said in "\n".join(exported.notes)


def test_blackboard_keeps_its_decimal_comma_and_a_doubtful_maximum_is_asked_for(course, tmp_path):
    grades = graded(course, {"U_001": 16.5})
    roster = lms.blackboard_roster(tmp_path / "r.xls", [ANN._replace(mark="1,5")], "1.000", NAME)
    with pytest.raises(ValueError, match="gives 1.000 as the maximum"):
        export(course, NAME, grades, roster)
    (row,) = lms.rows(export(course, NAME, grades, roster, out_of=1000).marks)
    assert list(row.values()) == ["Able", "Ann", "u_001", "", "825,00"]


def test_a_moodle_group_is_not_taken_for_the_participant_of_its_number(course, tmp_path):
    students = [
        ANN._replace(group="Blue"),
        LI._replace(group="Red_1"),
        TWIN._replace(group="Red_1"),
    ]
    take(course, {f"Red 1_7001_assignsubmission_file/{BOOK}": ""})
    roster = lms.moodle_roster(tmp_path / "r.csv", students, "100.00")
    exported = export(course, NAME, graded(course, {"Red 1": 15}), roster)
    assert lms.marks(exported.marks) == {2: 75, 3: 75}
    assert [name.split("_")[1] for name in feedback(exported)] == ["7002", "7003"]


def test_a_worksheet_in_another_language_and_one_of_another_assignment(course, tmp_path):
    take(course, lms.moodle([ANN]))
    grades = graded(course, {"Ann Able": 16.5})
    headings = ["ID", "Vollständiger Name", "E-Mail", "Status", "Bewertung", "Bestwertung"]
    headings += ["Änderbar", "Geändert (Abgabe)", "Geändert (Bewertung)", "Kommentar"]
    row = ["Teilnehmer/in7001", "Ann Able", "a@example.org", "Abgegeben", "", "20,00", "Ja"]
    row += ["Freitag, 18. Dezember 2026, 23:41", "-", ""]
    roster = lms.table(tmp_path / "r.csv", [headings, row], "cp1252", delimiter=";")
    (found,) = lms.rows(export(course, NAME, grades, roster).marks)
    assert (found["Bewertung"], found["Geändert (Bewertung)"]) == ("16.50", "-")
    with pytest.raises(ValueError, match="nobody with a mark is on the roster"):
        export(course, NAME, grades, lms.moodle_roster(roster, [ANN], base=8000))


@pytest.mark.parametrize("with_ids", [True, False])
def test_moodle_gradebook_tells_namesakes_apart_only_by_id(course, tmp_path, with_ids):
    download, worksheet = make("moodle", tmp_path, [ANN, LI, TWIN])
    take(course, download, roster=worksheet if with_ids else None)
    grades = graded(course, {"Ann Able-7001": 1, "明 李": 2, "Ann Able-7003": 3})
    roster = lms.moodle_gradebook(tmp_path / "r.csv", [TWIN, LI, ANN, IDLE])
    with pytest.raises(ValueError, match="gives no maximum"):
        export(course, NAME, grades, roster)
    marks = lms.marks(export(course, NAME, grades, roster, out_of=20).marks)
    assert marks == ({1: 1, 2: 2, 3: 3} if with_ids else {2: 2})


def test_anonymous_work_finds_its_owner_when_canvas_shows_the_names(course, tmp_path):
    take(course, lms.canvas([ANN, LI], anonymous=True))
    grades = graded(course, {"anon_Qx001": 11, "anon_Qx002": 12})
    download, roster = make("canvas", tmp_path, [ANN, LI])
    with pytest.raises(ValueError, match="collect again with names shown"):
        export(course, NAME, grades, roster)
    take(course, download)
    take(course, lms.canvas([ANN, LI], anonymous=True))
    assert len(work(course)) == 2
    assert lms.marks(export(course, NAME, grades, roster).marks) == {1: 11, 2: 12}


def test_two_folders_of_one_student_give_no_mark(course, tmp_path):
    download, roster = make("canvas", tmp_path, [ANN, LI])
    take(course, download)
    grades = graded(course, {"ableann-48001": 1, "u_001": 20, "李明-48002": 2})
    exported = export(course, NAME, grades, roster)
    assert lms.marks(exported.marks) == {2: 2}
    assert "several folders are Able, Ann (48001): ableann-48001; u_001" in exported.notes[0]


def test_the_commands(tmp_path, capsys, monkeypatch):
    root = stored_course(tmp_path / "course")
    download, roster = make("blackboard", tmp_path, [ANN])
    common = ["--assignment", NAME, "--roster", str(roster)]
    assert main(["collect", str(root), str(roster), *common]) == 2
    assert main(["collect", str(root), str(download), *common]) == 0
    assert "u_001: foundations.ipynb, helpers.py" in capsys.readouterr().out
    grades = [Grade("u_001", NAME, 16, 20, [], False)]
    monkeypatch.setattr(grading, "standing", lambda course, name: grades)
    assert main(["export", str(root), *common]) == 0
    assert "Work Offline > Upload" in capsys.readouterr().out
    assert lms.marks(root / "export" / "foundations-blackboard.xls") == {1: 16}
    assert main(["export", str(root), *common[:3], str(root / "grades.csv")]) == 2
    assert "is not a roster" in capsys.readouterr().err


def test_the_commands_are_listed_without_nbgrader():
    code = "import sys, reliability.classroom.lms.commands; sys.exit('nbgrader' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_of_two_downloads_in_a_folder_the_newer_gets_the_worksheets_time(course, tmp_path):
    (folder := tmp_path / "in").mkdir()
    make("moodle", folder, [ANN])
    take(course, folder, roster=make("moodle", folder, [AGAIN])[1], timezone="UTC")
    assert work(course) == {"Ann Able": AGAIN.files | {"timestamp.txt": "2026-12-19 23:41:00 UTC"}}


@every_system
def test_a_lost_record_makes_no_second_folder(course, tmp_path, system):
    download, _ = make(system, tmp_path, [ANN, TWIN, LI])
    take(course, download)
    before = work(course)
    (course.root / "lms.json").unlink()
    take(course, download)
    assert work(course) == before


def test_what_a_download_lacks_or_leaves_in_doubt_is_named(course, tmp_path):
    assert "could also mean user 106" in take(course, {f"group_2_106_9006_{BOOK}": "x"})
    with_essay = ANN._replace(files={BOOK: "first", "essay.pdf": "words"})
    assert "essay.pdf is only in" in take(course, lms.blackboard([with_essay, AGAIN]))
    roster = lms.moodle_roster(tmp_path / "worksheet.csv", [ANN, LI, IDLE])
    notes = take(course, lms.moodle([ANN]), roster=roster)
    assert "明 李 has submitted, but is not in this download" in notes
    assert "Bo Idle" not in notes
