"""The shipped assignments, marked in this process. `test_course` goes through nbgrader."""

import re

import pytest

from reliability.classroom.authoring import shipped, source_notebook
from tests.classroom.students import answered, blank, failures, grade_id, solutions, wrong_answers

every_assignment = pytest.mark.parametrize("path", shipped(), ids=lambda path: path.stem)


def checks(source):
    return {grade_id(cell) for cell in source.cells if grade_id(cell).startswith("check-")}


def model_answer(source):
    (text,) = (cell.source for cell in source.cells if grade_id(cell).startswith("written-"))
    return text


@every_assignment
def test_the_solutions_earn_every_mark(path):
    assert failures(source_notebook(path, 0)) == {}


@every_assignment
@pytest.mark.parametrize("kind", ["blank", "wrong"])
def test_blank_and_typically_wrong_answers_earn_none(path, kind):
    source = source_notebook(path, 0)
    answers = blank(source) if kind == "blank" else wrong_answers(path.stem)
    found = failures(answered(source, answers))
    assert checks(source) <= found.keys()
    # The student is told what is wrong, and is not shown a crash inside a test.
    assert {type(found[name]).__name__ for name in checks(source)} == {"NotYet"}
    if kind == "wrong":
        assert answers.keys() == blank(source).keys()
        assert found.keys() == checks(source)


@every_assignment
def test_another_terms_solutions_fail_every_problem(path):
    old, new = source_notebook(path, 2027), source_notebook(path, 0)
    assert checks(new) <= failures(answered(new, solutions(old))).keys()
    # Nor may an old solution fail only through another that it calls.
    assert solutions(old).items().isdisjoint(solutions(new).items())
    assert model_answer(old) != model_answer(new)


@every_assignment
def test_the_checks_may_run_last_and_in_any_order(path):
    source = source_notebook(path, 2027)
    names = [
        (name, grade_id(cell))
        for cell in source.cells
        if grade_id(cell) in checks(source)
        for name in re.findall(r'(?:formula|special_case|function|_near)\("(\w+)"', cell.source)
    ]
    assert len(dict(names)) == len(set(names)) >= len(checks(source))
    # With the checks last and in reverse, none can lean on another, or on a name that is reused.
    tests = [cell for cell in source.cells if grade_id(cell) in checks(source)]
    source.cells = [cell for cell in source.cells if cell not in tests] + tests[::-1]
    assert failures(source) == {}


@every_assignment
def test_marks_and_seeds(path):
    source = source_notebook(path, 1)
    points = {grade_id(cell): cell.metadata.nbgrader.get("points", 0) for cell in source.cells}
    assert (sum(points[name] for name in checks(source)), sum(points.values())) == (16, 20)
    for advice in ("YOUR ANSWER HERE", "repairable-systems", "helper files"):
        assert advice in source.cells[0].source
    for cell in (cell for cell in source.cells if grade_id(cell) in checks(source)):
        visible, hidden = cell.source.split("### BEGIN HIDDEN TESTS")
        assert "check." in visible
        assert "check." in hidden
    assert source_notebook(path, 1) == source != source_notebook(path, 2)
