"""What a teacher does between one grading and the next, on a small ordinary nbgrader notebook."""

import json
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from nbgrader.converters import Autograde

from reliability.__main__ import main
from reliability.classroom import authoring, execution, grading
from reliability.classroom.course import assign
from reliability.classroom.folder import opened
from tests.classroom.mishaps import contents, mark_by_hand, scores, with_cell
from tests.classroom.students import answered

pytestmark = pytest.mark.xdist_group("grading")
HIDDEN = "### BEGIN HIDDEN TESTS\n{}\n### END HIDDEN TESTS"


def cell(name, source, points=None, *, theirs=False, new=new_code_cell):
    marks = {"grade": points is not None, "solution": theirs, "locked": not theirs, "task": False}
    marks |= {"grade_id": name, "schema_version": 3} | ({"points": points} if points else {})
    return new(source, metadata={"nbgrader": marks})


class Quiz:
    def __init__(self, root):
        self.root, self.source = root, root / "source" / "quiz" / "quiz.ipynb"
        self.source.parent.mkdir(parents=True)
        (self.source.parent / "two.txt").write_text("2")
        cells = [
            new_markdown_cell("Double a number, and say how."),
            cell("given", "two = int(open('two.txt').read())"),
            cell("double", "def double(x): return two * x", theirs=True),
            cell(
                "test", "assert double(0) == 0\n" + HIDDEN.format("assert double(21) == 42, 42"), 3
            ),
            cell("how", "By multiplying.", 4, theirs=True, new=new_markdown_cell),
        ]
        nbformat.write(new_notebook(cells=cells), self.source)
        assign(root, 0)
        self.release = nbformat.read(root / "release" / "quiz" / "quiz.ipynb", 4)

    def submit(self, student, double="x + x", how="By adding.", change=lambda nb: nb, time=None):
        (folder := self.root / "submitted" / student / "quiz").mkdir(parents=True, exist_ok=True)
        work = answered(self.release, {"double": f"def double(x): return {double}", "how": how})
        (folder / "quiz.ipynb").write_text(json.dumps(change(work)))
        if time:
            (folder / "timestamp.txt").write_text(time)

    def revise(self, change):
        nbformat.write(change(nbformat.read(self.source, 4)), self.source)

    def configure(self, line):
        with (self.root / "nbgrader_config.py").open("a") as file:
            file.write(line + "\n")

    def grade(self, **options):
        rows, self.notes = grading.grade(self.root, **options)
        self.rows = {row.student: row for row in rows}
        return scores(self.root)

    def said(self, student):
        return " ".join([*self.rows[student].problems, *self.rows[student].remarks])


@pytest.fixture
def quiz(tmp_path, monkeypatch):
    monkeypatch.setattr(authoring, "shipped", list)
    return Quiz(tmp_path / "course")


def test_a_changed_test_regrades_everyone_and_marks_by_hand_survive(quiz, monkeypatch):
    quiz.submit("李 明")
    quiz.submit("=1+1", double="abs(2 * x)")
    assert quiz.grade() == {"'=1+1": 3, "李 明": 3}
    mark_by_hand(quiz.root, "quiz", "李 明", "how", 3.5)
    (quiz.root / "grades.csv").write_text("my own notes")
    with monkeypatch.context() as patch:
        patch.setattr(execution, "_Kernel", None)  # nothing has changed, so nothing may be run
        assert quiz.grade() == {"'=1+1": 3, "李 明": 6.5}
    assert (quiz.root / "grades-edited-1.csv").read_text() == "my own notes"

    quiz.revise(lambda nb: answered(nb, {"test": HIDDEN.format("assert double(-1) == -2")}))
    with opened(quiz.root) as course, pytest.raises(ValueError, match="changed since"):
        grading.standing(course, "quiz")
    assert quiz.grade() == {"'=1+1": 0, "李 明": 6.5}
    assert quiz.notes == ["=1+1, quiz: the mark moved from 3 to 0"]
    assert (quiz.said("李 明"), quiz.rows["李 明"].awaits_marking) == ("", False)

    quiz.revise(lambda nb: with_cell(nb, cell("more", "assert double(1) == 3", 1), "test"))
    quiz.revise(lambda nb: new_notebook(cells=nb.cells[:3] + nb.cells[4:]))
    assert quiz.grade() == {"'=1+1": 0, "李 明": 3.5}
    assert quiz.rows["李 明"].max_score == 5
    assert "the model answers of quiz fail more" in quiz.notes[0]
    assert "mark by hand: more" in quiz.said("李 明")
    quiz.revise(lambda nb: new_notebook(cells=nb.cells[:-1]))
    with pytest.raises(ValueError, match="how is gone, and has marks"):
        quiz.grade()


def test_a_mark_by_hand_stays_with_the_answer_that_it_was_given_for(quiz):
    quiz.submit("a", double="0")
    quiz.grade()
    mark_by_hand(quiz.root, "quiz", "a", "how", 3.5, "Neatly put.")
    mark_by_hand(quiz.root, "quiz", "a", "test", 1)
    feedback = quiz.root / "feedback" / "a" / "quiz" / "quiz.html"
    quiz.submit("a", double="0", how="By magic.")
    assert quiz.grade() == {"a": 1}
    assert "the mark of 3.5 on the old one no longer counts" in quiz.said("a")
    assert "a,quiz,1,7,yes" in (quiz.root / "report.csv").read_text()
    assert "Neatly put." not in feedback.read_text("utf-8")
    quiz.submit("a")
    assert quiz.grade() == {"a": 6.5}
    assert "Neatly put." in feedback.read_text("utf-8")

    # Weaker evidence leaves the mark, and asks for a second look.
    (quiz.root / "submitted" / "a" / "quiz" / "more.pdf").write_text("And by adding again.")
    shutil.rmtree(quiz.root / "autograded")
    assert quiz.grade() == {"a": 6.5}
    assert "3.5 for how stands, though the cells or files beside it" in quiz.said("a")
    less = cell("how", "By multiplying.", 2, theirs=True, new=new_markdown_cell)
    quiz.revise(lambda nb: new_notebook(cells=[*nb.cells[:-1], less]))
    quiz.grade()
    assert "3.5 for how stands, though it is now worth 2" in quiz.said("a")
    assert quiz.rows["a"].awaits_marking
    (quiz.root / "submitted" / "a").rename(quiz.root / "a")
    assert quiz.grade() == {}
    assert "a, quiz is in the gradebook with 6.5" in quiz.notes[0]


def test_what_nbgraders_own_commands_overwrite_is_put_right(quiz):
    below = new_markdown_cell("By adding.")
    quiz.submit("a", how="YOUR ANSWER HERE", change=lambda nb: with_cell(nb, below, "how"))
    quiz.grade()
    with opened(quiz.root) as course:
        (course.folder("feedback", "a", "quiz") / "quiz.html").write_text("every hidden test")
        with pytest.raises(ValueError, match="feedback of a for quiz have changed"):
            grading.standing(course, "quiz")
        course.convert(Autograde, course.folder("submitted", "a", "quiz"), "a")
        with course.gradebook() as book:
            assert not book.find_submission("quiz", "a").needs_manual_grade
    assert quiz.grade() == {"a": 3}
    assert quiz.rows["a"].awaits_marking
    shutil.copy(quiz.source, quiz.source.with_stem("quiz-Copy1"))
    with pytest.raises(ValueError, match="remove or put back quiz-Copy1.ipynb"):
        quiz.grade()


def test_a_zero_that_may_be_unfair_is_queued(quiz):
    quiz.submit("warns", double="print('!', file=__import__('sys').stderr) or 2 * x")
    as_text = new_markdown_cell("def double(x): return 2 * x")
    quiz.submit(
        "text", change=lambda nb: with_cell(answered(nb, {"double": ""}), as_text, "double")
    )
    assert quiz.grade() == {"text": 0, "warns": 0}
    assert all("mark by hand: test" in quiz.said(student) for student in quiz.rows)


def test_a_broken_set_up_stops_the_grader_and_stores_no_zero(quiz, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
    (library := tmp_path / "library.py").write_text("two = 2")
    quiz.revise(lambda nb: answered(nb, {"given": "from library import two"}))
    quiz.submit("a")
    assert quiz.grade() == {"a": 3}
    quiz.submit("b")

    def run_and_break(*arguments, run=grading._run):
        run(*arguments)
        library.unlink()

    with monkeypatch.context() as patch:
        patch.setattr(grading, "_run", run_and_break)
        assert main(["grade", str(quiz.root), "--force"]) == 2
    assert "set-up is broken" in capsys.readouterr().err
    with pytest.raises(ValueError, match="No module named 'library'"):
        quiz.grade()
    with opened(quiz.root) as course, course.gradebook() as book:
        assert [(s.student_id, s.score) for s in book.assignment_submissions("quiz")] == [("a", 3)]
    assert scores(quiz.root) == {"a": 3}
    library.write_text("two = 2")
    assert quiz.grade() == {"a": 3, "b": 3}

    quiz.configure("c.Execute.kernel_name = 'no-such-kernel'")
    with pytest.raises(ValueError, match="no kernel could be started.*no-such-kernel"):
        quiz.grade()


def test_due_dates_and_the_configuration_act_as_in_nbgrader(quiz):
    (quiz.root / "hourly.py").write_text(
        "from nbgrader.plugins import BasePlugin\n"
        "class Hourly(BasePlugin):\n"
        "    def late_submission_penalty(self, student, score, seconds): return seconds / 3600\n"
    )
    quiz.configure("c.AssignLatePenalties.plugin_class = 'hourly.Hourly'")
    quiz.configure("c.CourseDirectory.student_id_exclude = 'staff'")
    quiz.submit("late", time="2027-01-05 19:00:00 Asia/Shanghai")
    quiz.submit("unknown", time="last Tuesday")
    quiz.submit("staff")
    assert quiz.grade() == {"late": 3, "unknown": 3}
    assert "leaves this student out" in quiz.notes[0]
    with opened(quiz.root) as course, course.gradebook() as book:
        book.update_or_create_assignment("quiz", duedate="2027-01-05 07:00:00 UTC")
    assert quiz.grade() == {"late": 0, "unknown": 3}
    assert "4.0 hours late; the penalty is 3" in quiz.said("late")
    assert "does not hold a time" in quiz.said("unknown")
    mark_by_hand(quiz.root, "quiz", "late", "how", 4)
    assert quiz.grade()["late"] == 7 - 4
    with opened(quiz.root) as course, course.gradebook() as book:
        book.grant_extension("quiz", "late", hours=3)
    assert quiz.grade()["late"] == 7 - 1
    quiz.configure("c.Execute.timeout = ")
    with pytest.raises(ValueError, match="nbgrader_config.py cannot be loaded"):
        quiz.grade()


def test_a_cell_that_cannot_be_interrupted_costs_only_itself(quiz):
    deaf = "import signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\ntime.sleep(999)"
    quiz.configure("c.Execute.timeout = 2")
    quiz.submit("a", change=lambda nb: with_cell(nb, deaf))
    assert quiz.grade() == {"a": 3}
    assert "more than 2 s" in quiz.said("a")


def test_feedback_can_withhold_the_hidden_tests(quiz):
    quiz.submit("a", double="x", change=lambda nb: with_cell(nb, "%history", "how"))
    folder = quiz.root / "feedback" / "a" / "quiz"

    secrets = ['class="mi">21<', "AssertionError", "double(21)"]

    def shown():
        text = b"".join(contents(folder).values()).decode()
        return [*(secret in text for secret in secrets), (folder / "two.txt").exists()]

    assert quiz.grade() == {"a": 0}
    assert shown() == [True] * 4
    assert main(["grade", str(quiz.root), "--hidden-tests", "withhold"]) == 0
    assert quiz.grade() == {"a": 0}
    assert shown() == [False] * 4
    assert "did not pass" in (folder / "quiz.html").read_text("utf-8")


def test_the_teachers_cells_may_start_programs_and_the_teachers_files_win(quiz):
    test = "import subprocess, sys\nassert subprocess.call([sys.executable, '-c', 'exit(5)']) == 5"
    quiz.revise(lambda nb: answered(nb, {"test": test + "\nassert double(1) == 2"}))
    quiz.submit("a", double="two * x")
    (quiz.root / "submitted" / "a" / "quiz" / "two.txt").write_text("3")
    (quiz.root / "submitted" / "stray.ipynb").write_text("{}")
    quiz.submit("b")
    (quiz.root / "submitted" / "b" / "quiz" / "two.txt").mkdir()
    (quiz.root / "submitted" / "b" / "quiz" / "two.txt" / "two.txt").mkdir()
    (quiz.root / "submitted" / "b" / "quiz" / "two.txt" / "two.txt" / "x").touch()
    assert quiz.grade() == {"a": 3, "b": 0}
    assert "could not be run" in quiz.said("b")
    assert quiz.rows["b"].awaits_marking
    assert "stray.ipynb was not graded" in quiz.notes[0]


def test_one_notebook_in_two_folders_is_run_with_the_helpers_of_each(quiz):
    work = json.dumps(answered(quiz.release, {"double": "from helper import double"}))
    for name, result in [("a", "2 * x"), ("b", "x")]:
        (folder := quiz.root / "submitted" / "s" / "quiz" / name).mkdir(parents=True)
        (folder / "quiz.ipynb").write_text(work)
        (folder / "helper.py").write_text(f"def double(x): return {result}")
    assert quiz.grade() == {"s": 3}
    assert "b/quiz.ipynb was also handed in (its tests give 0)" in quiz.said("s")
