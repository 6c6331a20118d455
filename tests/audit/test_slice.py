"""A quick slice of the audit, and proof that the audit can fail."""

import pytest

from reliability import Model, Solution
from tests.audit import judge

SEED, CASES = 0, 160


@pytest.mark.parametrize("first", range(0, CASES, 20))
def test_random_models_are_right(first):
    findings = [judge.judge(SEED, number) for number in range(first, first + 20)]
    assert [found.detail for found in findings if found.verdict != judge.RIGHT] == []


def test_the_slice_holds_every_family_and_kind_of_question():
    drawn = [judge.draw(SEED, number) for number in range(CASES)]
    assert {family for family, *_ in drawn} == {family.__name__ for family in judge.FAMILIES}
    assert {kind for _, _, kind, _ in drawn} == {"index", "sensitivity", "symbolic"}


@pytest.mark.parametrize(("error", "verdict"), [(0, judge.WRONG), (2e-8, judge.UNDERSTATED)])
def test_an_answer_wrong_in_the_seventh_digit_is_caught(monkeypatch, error, verdict):
    solve = Model.solve

    def spoiled(model, index, t):
        found = solve(model, index, t)
        return Solution(found.value * (1 + 1e-7), found.value * error, found.method)

    monkeypatch.setattr(Model, "solve", spoiled)
    number = next(n for n in range(CASES) if judge.draw(SEED, n)[::2] == ("small_chain", "index"))
    assert judge.judge(SEED, number).verdict == verdict
