"""Run one assignment's submissions, and say what happened. Nothing in the course is written."""

import copy
import hashlib
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from nbformat.v4 import new_markdown_cell
from nbgrader.converters import Autograde
from nbgrader.utils import is_grade, is_locked, is_solution

from reliability.classroom import execution, staging
from reliability.classroom.execution import BrokenSetUp, errors, execute, points
from reliability.classroom.folder import Course, notebooks_in
from reliability.classroom.staging import grade_id, is_added, is_blank, is_test
from reliability.classroom.submission import Cell, Submission

#: Of a student's different copies of a notebook, how many are run.
_MOST_COPIES = 5
#: What is raised by a wrong answer or by none, and needs no report.
_ORDINARY = {"NotYet", "AssertionError", "NotImplementedError", "KeyboardInterrupt"}
#: What may be raised on the grader's machine by code that worked on the student's.
_ELSEWHERE = re.compile(
    r"\b(ImportError|ModuleNotFoundError|FileNotFoundError|PermissionError|MemoryError|URLError"
    rf"|StdinNotImplementedError|{execution.NOT_RUN})\b"
)


class Outcome(NamedTuple):
    """One notebook as run. `doubtful` names the cells whose zero a person should look at."""

    notebook: Any
    problems: list[str]
    remarks: list[str]
    doubtful: set[str]

    @property
    def score(self) -> float:
        """The marks from its tests."""
        return sum(map(points, self.notebook.cells))


class Autograder:
    """Runs notebooks against one assignment's tests. `release` is the assignment as it is now."""

    def __init__(self, course: Course, release: Path) -> None:
        self.course, self.name = course, release.name
        self.releases = {p.name: nbformat.read(p, as_version=4) for p in notebooks_in(release)}
        self.source = course.folder("source", self.name)
        self.given = self.source if self.source.is_dir() else release
        self.suspect = self.try_model_answers()

    def try_model_answers(self) -> list[str]:
        """Prove the set-up on the teacher's own answers, and name the tests that they fail."""
        failed, tests = [], 0
        for file, release in self.releases.items():
            notebook = copy.deepcopy(release)
            if (self.source / file).is_file():
                model = nbformat.read(self.source / file, as_version=4).cells
                answers = {grade_id(cell): cell.source for cell in model if is_solution(cell)}
                for cell in notebook.cells:
                    cell.source = answers.get(grade_id(cell), cell.source)
            for cell in self._execute(file, notebook, None).notebook.cells:
                if cell.cell_type == "code" and is_solution(cell) and is_blank(cell, release):
                    break  # with no model answer, what follows may rightly fail
                allowed = _ORDINARY if is_test(cell) else {"NotImplementedError"}
                if _ELSEWHERE.search(_said(cell)) or grade_id(cell) and errors(cell) - allowed:
                    advice = "; allow more with --timeout" * (execution.TIMED_OUT in errors(cell))
                    raise BrokenSetUp(
                        f"with the model answers, the cell {grade_id(cell)} of {self.name} "
                        f"raises {_said(cell)[:300]}{advice}"
                    )
                tests += is_test(cell)
                if is_test(cell) and points(cell) < cell.metadata.nbgrader.points:
                    failed.append(grade_id(cell))
        if len(failed) == tests > 1:
            raise BrokenSetUp(f"the model answers of {self.name} fail every test")
        return failed

    def run(self, work: Submission) -> dict[str, Outcome]:
        """The outcome for each of the assignment's notebooks, from the student's best copy."""
        return {file: self._best(file, work) for file in self.releases}

    def _best(self, file: str, work: Submission) -> Outcome:
        release, copies = self.releases[file], self._copies(file, work)
        # The same cells in another folder may import other helpers.
        different = {
            (path.parent, repr([(c.source, c.attachments) for c in work.notebooks[path]])): path
            for path in reversed(copies)
        }
        tried = [path for path in copies if path in different.values()][:_MOST_COPIES]
        outcomes = {path: self._one(file, work.notebooks[path], path.parent) for path in tried}
        if outcomes:
            path = max(
                tried, key=lambda p: (outcomes[p].score, len(_written(outcomes[p], release)))
            )
            best = outcomes[path]
            if work.name(path) != file:
                best.problems.insert(0, f"renamed: {work.name(path)} was graded as {file}")
            for other in (other for other in copies if other != path):
                if other in outcomes:
                    verdict = f"its tests give {outcomes[other].score:g}"
                    _quote(_written(outcomes[other], release), best, work.name(other))
                else:
                    verdict = "not run" if other in different.values() else "a duplicate"
                best.problems.append(
                    f"{work.name(other)} was also handed in ({verdict}); "
                    f"{work.name(path)} counts, with {best.score:g}"
                )
        else:
            names = ", ".join(map(work.name, [*work.files, *work.notebooks])) or "nothing"
            blank = self._sanitise(file, copy.deepcopy(release))
            for test in filter(is_test, blank.cells):
                test.outputs = [execution.error(execution.NOT_RUN, "there was no notebook to run")]
            doubtful = set(staging.answer_cells(release) if work.files or work.problems else ())
            absent = f"{file} is missing or unreadable (found: {names})"
            best = Outcome(blank, [absent], [], doubtful)
        self._add_files(best, work, release, bool(outcomes))
        return best

    def _copies(self, file: str, work: Submission) -> list[Path]:
        """The student's notebooks that stand for this one, the likeliest and latest first."""

        def fit(path: Path, file: str) -> tuple[bool, int]:
            found = staging.recognised(work.notebooks[path], self.releases[file])
            return path.name == file, len(found)

        def rank(path: Path) -> tuple[Any, ...]:
            return fit(path, file)[1], [int(n) for n in re.findall(r"\d+", path.stem)], path

        ours = [p for p in work.notebooks if max(self.releases, key=lambda f: fit(p, f)) == file]
        return sorted(ours, key=rank, reverse=True)

    def _one(self, file: str, cells: list[Cell], folder: Path) -> Outcome:
        release = self.releases[file]
        stored = self.course.folder("release", self.name, file)
        staged = staging.stage(
            cells, release, nbformat.read(stored, 4) if stored.is_file() else release
        )
        notebook, remarks = self._execute(file, staged.notebook, folder)
        problems, raised = staged.problems, set().union(*map(errors, notebook.cells))
        if execution.TIMED_OUT in raised:
            problems.append(
                f"a cell ran for more than {self.course.timeout} s, and was interrupted"
            )
        if execution.LOST in raised:
            problems.append("crashed: a cell killed its Python kernel, and was left out")
        ours = {execution.TIMED_OUT, execution.LOST, *_ORDINARY}
        if crashes := set().union(*(errors(c) for c in notebook.cells if not is_test(c))) - ours:
            problems.append(f"the student's code raised {', '.join(sorted(crashes))}")
        foreign = any(_ELSEWHERE.search(_said(cell)) for cell in notebook.cells)
        given_failed = any(errors(c) for c in notebook.cells if is_locked(c) and not is_grade(c))
        if foreign or given_failed or execution.LOST in raised:
            self.try_model_answers()  # the machine may have changed since they were last tried
        by_name = {grade_id(cell): cell for cell in notebook.cells}
        # A test that gives a zero with no error has written to stderr, perhaps only a warning.
        doubtful = {
            name
            for name, answer in staging.answer_cells(release).items()
            if answer in staged.missing
            or is_test(by_name[name])
            and (foreign or name in self.suspect or not errors(by_name[name]))
            and not (answer and is_blank(by_name[answer], release))
        }
        return Outcome(notebook, problems, remarks, doubtful)

    def _sanitise(self, file: str, notebook: Any) -> Any:
        """nbgrader's first step, which puts in the hidden tests."""
        for step in self.course.steps(Autograde, "sanitize_preprocessors"):
            notebook = self.course.apply(
                step, notebook, notebook=Path(file).stem, assignment=self.name
            )
        return notebook

    def _execute(self, file: str, notebook: Any, folder: Path | None) -> execution.Run:
        notebook, release = self._sanitise(file, notebook), self.releases[file]
        cells, answers = notebook.cells, staging.answer_cells(release)
        again = [
            at
            for at, test in enumerate(cells)
            if is_test(test)
            and any(
                cell.cell_type == "code"
                and (is_added(cell, release) or grade_id(cell) == answers[grade_id(test)] != "")
                for cell in cells[at:]
            )
        ]
        # As in nbgrader, the teacher's files replace the student's, unless meant for editing.
        editable = self.course.config.Autograde.get("exclude_overwriting", {}).get(self.name, [])
        with tempfile.TemporaryDirectory() as name:
            if folder:
                shutil.copytree(folder, name, dirs_exist_ok=True)
            for path in self._given_files():
                target = Path(name, relative := path.relative_to(self.given))
                if not (folder and relative.as_posix() in editable):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, target)
            return execute(notebook, Path(name), self.course.config, again)

    def _given_files(self) -> list[Path]:
        return [p for p in self.given.rglob("*") if p.is_file() and p.suffix != ".ipynb"]

    def _add_files(self, best: Outcome, work: Submission, release: Any, was_run: bool) -> None:
        """List the other files in the notebook, and doubt a blank that they may answer."""
        given = {path.read_bytes() for path in self._given_files()}
        files = [path for path in work.files if path.read_bytes() not in given]
        cells = best.notebook.cells
        has_text = any(c.cell_type != "code" and is_added(c, release) for c in cells)
        has_document = any(path.suffix != ".py" for path in files)
        at = {grade_id(cell): at for at, cell in enumerate(cells)}
        for name, answer in staging.answer_cells(release).items():
            if answer and is_blank(cells[at[answer]], release):
                beside = staging.added_beside(best.notebook, answer, release)
                if has_document or beside or has_text and is_grade(cells[at[answer]]):
                    best.doubtful.add(name)
        if files:
            names = [work.name(path) for path in files]
            more = f", and {len(names) - 10} more" * (len(names) > 10)
            best.remarks.extend([f"also handed in: {', '.join(names[:10])}{more}"] * was_run)
            # The digest ties a mark given by hand to these very files.
            digest = hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
            listed = "".join(f"\n    {name}" for name in names[:100])
            text = (
                f"*Note by the grader: these files were handed in.*\n{listed}\n\n<!-- {digest} -->"
            )
            cells.insert(0, new_markdown_cell(text))


def _said(cell: Any) -> str:
    outputs = [output for output in cell.get("outputs", ()) if output.output_type == "error"]
    return "; ".join(f"{output.ename}: {output.evalue}".strip(": ") for output in outputs)


def _written(outcome: Outcome, release: Any) -> list[Any]:
    """The answers that are there to be marked by hand."""
    cells = outcome.notebook.cells
    return [c for c in cells if is_solution(c) and is_grade(c) and not is_blank(c, release)]


def _quote(answers: list[Any], best: Outcome, origin: str) -> None:
    """Show the marker another copy's written answers, where they differ."""
    cells = best.notebook.cells
    for answer in answers:
        at = next(at for at, cell in enumerate(cells) if grade_id(cell) == grade_id(answer))
        theirs, ours = ((c.source.split(), c.get("attachments")) for c in (answer, cells[at]))
        if theirs != ours:
            quoted = new_markdown_cell(f"*Note by the grader: `{origin}` has*\n\n{answer.source}")
            cells.insert(at + 1, quoted)
            quoted.update({key: answer[key] for key in answer.keys() & {"attachments"}})
