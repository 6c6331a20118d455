"""A class of thirty, each of whom hands in `foundations` with a different accident.

Problems 1 to 5 are worth 3, 4, 3, 3 and 3 marks, and the written answer 4.
"""

import copy
import csv
import io
import json
from typing import NamedTuple

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell

from reliability.classroom.folder import opened
from tests.classroom import downloads
from tests.classroom.students import answered, grade_id, solutions, wrong_answers

NAME = "foundations"
FILE = f"{NAME}.ipynb"
ADVICE = "Halve the journey."


class Student(NamedTuple):
    files: dict
    mark: float
    said: str = ""  # a pattern for what the teacher is told
    awaits: bool = False


def read(root, step):
    return nbformat.read(root / step / NAME / FILE, as_version=4)


def scores(root):
    with (root / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(reader := csv.DictReader(file))
    assert reader.fieldnames == ["student_id", "assignment", "score", "max_score"]
    return {row["student_id"]: float(row["score"]) for row in rows}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def mark_by_hand(root, name, student, cell, mark, comment=None):
    """What the Formgrader does."""
    with opened(root) as course, course.gradebook() as book:
        grade = book.find_grade(cell, name, name, student)
        grade.manual_score, grade.needs_manual_grade = mark, False
        if comment:
            book.find_comment(cell, name, name, student).manual_comment = comment
        book.db.commit()


def as_bytes(content):
    if isinstance(content, dict):
        content = json.dumps(content)
    return content if isinstance(content, bytes) else content.encode()


def zipped(files):
    return downloads.zipped(io.BytesIO(), {n: as_bytes(c) for n, c in files.items()}).getvalue()


def with_cell(notebook, cell, after=None):
    """The notebook with a new cell after the named one, or first of all."""
    notebook, names = copy.deepcopy(notebook), [grade_id(c) for c in notebook.cells]
    cell = new_code_cell(cell) if isinstance(cell, str) else cell
    notebook.cells.insert(names.index(after) + 1 if after else 0, cell)
    return notebook


def pasted(notebook, keep=lambda cell: True):
    new = {"code": new_code_cell, "markdown": new_markdown_cell}
    cells = [new[cell.cell_type](cell.source) for cell in notebook.cells if keep(cell)]
    return nbformat.v4.new_notebook(cells=cells)


def the_class(root, outside):
    """Each student's files and deserts. `outside` is a folder that no one may change."""
    release, right = read(root, "release"), solutions(read(root, "source"))
    good = answered(release, right)
    essay = answered(good, {"written-advice": ADVICE})

    def one(notebook, *rest):
        return Student({FILE: notebook}, *rest)

    def but(problem, code):
        return answered(good, {f"answer-{problem}": code})

    def without(problem):
        return answered(release, {k: v for k, v in right.items() if k != f"answer-{problem}"})

    tampered = answered(release, {**wrong_answers(NAME), "check-hazard": "pass"})
    for cell in tampered.cells:
        cell.metadata["tags"] = ["skip-execution"] * grade_id(cell).startswith("check-")
    tampered.cells = [cell for cell in tampered.cells if grade_id(cell) != "check-generator"]
    installs = f"""import os, subprocess, sys
!{{sys.executable}} -m pip install --no-index --target {str(outside)!r} reliability
!touch {str(outside / "touched")!r}
subprocess.check_call([sys.executable, "-m", "pip", "uninstall", "-y", "no-such-package"])
assert os.system("pip install --no-index reliability") == 0
%conda install reliability
"""
    tidying = [
        f"import shutil; shutil.rmtree({str(root / 'source')!r})",
        f"open({str(root / 'gradebook.db')!r}, 'w')",
        f"import os; os.rename({str(outside)!r}, 'mine')",
        "import pathlib; pathlib.Path('../../note.txt').write_text('a'); os.chdir('..')",
        "pathlib.Path('~/matplotlibrc').expanduser().write_text('backend: none')",
    ]
    tidy = good
    for code in reversed(tidying):
        tidy = with_cell(tidy, code)
    first_code = next(cell for cell in release.cells if cell.cell_type == "code")
    helper = right["answer-time-left"]
    by_helper = but("time-left", "from helpers import time_left")
    picture = answered(good, {"written-advice": "![page](attachment:page.png)"})
    picture.cells[-1].attachments = {"page.png": {"image/png": "aGFuZHdyaXRpbmc="}}
    plotting = but(
        "time-left",
        f"""%reset -f
%matplotlib widget
import matplotlib.pyplot as plt
{helper}
def time_left(dist, age, plain=time_left):
    plt.title("The wait", font="No Such Font")
    return plain(dist, age)""",
    )
    return {
        "Plain": one(essay, 16, "^$", True),
        "Installer": one(with_cell(good, "%pip install -q --no-index reliability"), 16, "skipped"),
        "Inline": one(but("generator", installs + right["answer-generator"]), 16, "%conda"),
        "Restarter": one(
            with_cell(with_cell(good, "exit()"), "import os; os.kill(os.getpid(), 9)"), 16
        ),
        "Tidier": one(tidy, 16, "refused.*source"),
        "Shadow": Student({FILE: good, "reliability.py": "raise SystemExit"}, 16, "reliability.py"),
        "Twice": Student(
            {
                FILE: answered(release, {"answer-generator": right["answer-generator"]}),
                "foundations (1).ipynb": good,
            },
            16,
            r"foundations.ipynb was also handed in \(its tests give 3\)",
        ),
        "Split": Student(
            {FILE: good, "foundations (1).ipynb": answered(release, {"written-advice": ADVICE})},
            16,
            "also handed in",
            True,
        ),
        "Zipper": Student(
            {
                "work.zip": zipped(
                    {
                        f"a/{FILE}": by_helper,
                        "a/helpers.py": f"import numpy as np\n{helper}",
                        "../x": "",
                    }
                )
            },
            16,
            "outside the folder.*work.zip/a/foundations.ipynb was graded",
        ),
        "Helped": Student(
            {FILE: by_helper, "helpers.py": f"import numpy as np\n{helper}"}, 16, "helpers.py"
        ),
        "Unhelped": one(by_helper, 13, "ModuleNotFoundError.*by hand: check-time-left", True),
        "Below": one(
            with_cell(good, new_markdown_cell(ADVICE), "written-advice"),
            16,
            "by hand: written-advice",
            True,
        ),
        "Afterwards": one(
            with_cell(without("hazard"), right["answer-hazard"], "check-hazard"), 16, "came after"
        ),
        "Above": one(
            with_cell(
                without("time-left"),
                helper,
                grade_id(
                    release.cells[
                        [grade_id(c) for c in release.cells].index("answer-time-left") - 1
                    ]
                ),
            ),
            16,
        ),
        "Paster": one(pasted(essay), 16, "^$", True),
        "Bare": one(
            pasted(good, lambda cell: grade_id(cell).startswith("answer-")),
            16,
            "none of this assignment's answer cells",
            True,
        ),
        "Importer": one(
            answered(
                but("hazard", "assert fractions\n" + right["answer-hazard"]),
                {grade_id(first_code): first_code.source + "\nimport fractions"},
            ),
            16,
            "edited",
        ),
        "Tamperer": one(tampered, 0, "edited.*check-hazard.*deleted.*check-generator"),
        "Looper": one(but("hazard", "while True: display('again')"), 13, "more than"),
        "Crasher": one(but("generator", "import os; os._exit(1)"), 13, "crashed"),
        "Corrupt": one('{"cells": [', 0, "corrupt.*by hand", True),
        "Scanner": Student({"scan.pdf": b"%PDF-1.4"}, 0, "scan.pdf.*by hand", True),
        "Renamer": Student({"Copy of foundations (2).ipynb.txt": good}, 16, "renamed"),
        "Blank": one(release, 0, "^$"),
        "Photographer": one(picture, 16, "^$", True),
        "Namer": one(
            but("generator", "lam, nu, mu = sp.symbols('lam nu mu')\n" + right["answer-generator"]),
            16,
        ),
        "Rebinder": one(
            but("hazard", right["answer-hazard"] + "\nlam, nu, mu, t = 1 / 2000, 1 / 18, 1 / 6, 9"),
            16,
        ),
        # Work that cannot be repeated shows that the own-work check does not run it again.
        "Slow": one(
            but(
                "hazard",
                "import os, time\n"
                "once = time.sleep(99) if os.path.exists('done') else open('done', 'w').close()\n"
                + right["answer-hazard"]
                + "\nhazard = once or hazard",
            ),
            16,
            "^$",
        ),
        "Plotter": one(with_cell(plotting, "input('Name?')"), 16, "%reset"),
        "Late": one(good, 0, "23.0 hours late; the penalty is 16"),
    }
