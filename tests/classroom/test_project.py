"""The term project's starter file, and the page that shows it."""

import re

import pytest

from reliability.__main__ import main
from reliability.classroom.authoring import project_starter
from reliability.notebooks.myst import to_notebook
from reliability.papers import reproduce

STARTER = project_starter().read_text(encoding="utf-8")
PAGE = project_starter().with_name("project.md").read_text(encoding="utf-8")


def test_the_starter_runs_as_it_stands(tmp_path):
    report = tmp_path / "report.html"
    assert main(["reproduce", str(project_starter()), "--report", str(report)]) == 0
    assert "3 of 3" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "labels"),
    [
        ('"2650.0"', '"2560.0"', ["Table 1"]),
        ("+ lam**2)", "+ 2 * lam**2)", ["(4)"]),
        ("mu: 3 * lam + mu", "mu: 2 * lam + mu", ["(5)"]),
        ("n=2", "n=3", ["(4)", "(5)", "Table 1"]),
    ],
)
def test_each_row_of_the_starter_can_fail(tmp_path, old, new, labels):
    changed = tmp_path / "replication.py"
    changed.write_text(STARTER.replace(old, new), encoding="utf-8")
    assert [row.label for row in reproduce(changed) if not row.holds] == labels
    assert main(["reproduce", str(changed)]) == 1


def test_the_page_shows_the_starter_in_plain_markdown_and_links_to_it():
    (cell,) = to_notebook(PAGE, siblings=()).cells
    assert f"```python\n{STARTER}```" in cell.source
    assert f"]({project_starter().name})" in PAGE


def test_the_rubric_adds_up():
    weights = [int(weight) for weight in re.findall(r"\(weight (\d+)\)", PAGE)]
    assert f"out of {3 * sum(weights)}." in PAGE
