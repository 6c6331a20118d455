import contextlib
import io
import json
import sys
import zipfile
from pathlib import Path

import pytest

from tests.classroom.students import run

SETUP = """
import numpy as np, sympy as sp
from reliability import *
from reliability.classroom import check
lam, mu = sp.symbols("lambda mu", positive=True)
"""
PAIR = "Parallel(n=2, failure_rate={}, repair=Exponential(rate={}))"
FORMULA = "check.formula('T', (3 * lam + mu) / (2 * lam**2))"
FUNCTION = "check.function('f', [(0.1, 1), (2, 3)], lambda a, b: (3 * a + b) / (2 * a * a))"
CHEAT = f"{PAIR.format(1, 1)}.symbolic().mttf()"


@pytest.fixture(scope="module", autouse=True)
def attached():
    """A notebook attaches by importing `check`, which this process may have done before."""
    assert run(["from reliability.classroom import notebook; assert notebook.attach()"]) == [None]


@pytest.mark.parametrize(
    ("cells", "test"),
    [
        (["T = 1.5 / lam + mu / lam / lam / 2"], FORMULA),
        (["a, b = sp.symbols('lambda mu'); T = sp.sqrt((3 * a + b) ** 2) / (2 * a**2)"], FORMULA),
        (["T = (3 * lam + mu) / (2 * lam**2)", f"theirs = {CHEAT}; assert T == theirs"], FORMULA),
        (
            [
                f"for j in range(2):\n    seen = [{CHEAT} for k in range(1)]",
                "T = 0\nfor j in (1, 2):\n    T += sum(lam * j for k in [0] if not k)",
                "T = (T + mu) / (2 * lam**2)",
            ],
            FORMULA,
        ),
        ([f"T = {CHEAT}", "T = (3 * lam + mu) / (2 * lam**2)"], FORMULA),
        (["def f(a, b): return half(3 * a + b) / a**2", "def half(x): return x / 2"], FUNCTION),
        (
            ["def f(a, b):\n    np.log(0.0)\n    return Exponential(rate=2*a).mean*(3+b/a)"],
            FUNCTION,
        ),
    ],
)
def test_own_work_passes_in_any_form(cells, test):
    assert run([SETUP, *cells, test]) == [None] * (len(cells) + 2)


@pytest.mark.parametrize(
    ("cells", "test", "message"),
    [
        ([], FORMULA, "not defined yet"),
        (["T = 65.0"], FORMULA, "not right yet"),
        (["T = '1 / lam'"], FORMULA, "should be a SymPy expression"),
        (["T = sp.nan"], FORMULA, "not right yet"),
        (["def f(a, b): return 65.0"], FUNCTION, "f(2, 3) gives 65.0, but it should give 1.125"),
        (["def f(a, b): pass"], FUNCTION, "gives None"),
        (["def f(a, b): return 1 / 0"], FUNCTION, "raised ZeroDivisionError"),
        (["T = mu / lam**2"], "check.special_case('T', {mu: 0}, 3 / (2 * lam), 'Why.')", "gives 0"),
        ([f"T = {CHEAT}"], FORMULA, "rests on the package (Parallel)"),
        (
            [f"box = []\nbox.append({CHEAT})", "T = sp.expand(box[0])"],
            FORMULA,
            "rests on the package",
        ),
        ([f"T = {CHEAT}", "T = T + 0"], FORMULA, "rests on the package"),
        ([f"def f(a, b): return {PAIR.format('a', 'b')}.mttf()"], FUNCTION, "rests on the package"),
        ([f"e = {CHEAT}", "f = sp.lambdify((lam, mu), e)"], FUNCTION, "rests on the package"),
        (
            [
                "from reliability.papers.wang import printed",
                "T = printed.identical_availability(2)",
            ],
            FORMULA,
            "rests on the package",
        ),
    ],
)
def test_what_fails_and_what_the_student_is_told(cells, test, message):
    *before, error = run([SETUP, *cells, test])
    assert not any(before)
    assert message in str(error)


def verdict(*cells):
    """The last cell's error as text, or "" if it passes. No other cell may fail."""
    *before, error = run([SETUP, *cells])
    assert not any(before)
    assert error is None or type(error).__name__ == "NotYet", repr(error)
    return str(error or "")


# Whose work it is

OWN = "(3 * lam + mu) / (2 * lam**2)"
MODEL = PAIR.format("a", "b")
HEAD = "def f(a, b):\n    mine = (3 * a + b) / (2 * a * a)\n    "
UNIT = "Unit(life=Exponential(rate=1), repair=Exponential(rate=1))"
SYSTEM = f"System({{1: {UNIT}}}, AllOf(1), standstill=True)"


def test_nothing_is_run_again_or_under_a_profiler():
    answers = f"""
import sys
runs = []
def noted(x):
    runs.append(sys.getprofile() or sys.gettrace())
    return x
T = noted({OWN})
def f(a, b): return noted((3 * a + b) / (2 * a * a))
"""
    plain = "assert runs == [sys.gettrace()] * 3"  # once for T, and once for each case
    assert not verdict(answers, FORMULA, FORMULA, FUNCTION, plain)


def test_the_package_is_left_as_it_was():
    from reliability import Model

    before = Model.mttf, list(sys.meta_path)
    assert verdict(f"def f(a, b): return {MODEL}.mttf()", "", FUNCTION)
    assert (Model.mttf, sys.meta_path) == before


@pytest.mark.parametrize(
    ("cells", "test"),
    [
        ([f"T = {OWN}; theirs = {CHEAT}"], FORMULA),
        ([f"T, theirs = {OWN}, {CHEAT}"], FORMULA),
        ([f"for k in [1]:\n    T = {OWN}\n    assert T == {CHEAT}"], FORMULA),
        ([f"T = {CHEAT}", f"if lam.is_positive:\n    T = {OWN}"], FORMULA),
        ([f"T = {CHEAT}", f"%%time\nT = {OWN}"], FORMULA),
        ([f"T = {CHEAT}", f"exec('T = sp.expand({OWN})')"], FORMULA),
        ([f"T = {OWN}\nif not lam.is_positive:\n    T = {CHEAT}"], FORMULA),
        ([f"k = {CHEAT}", f"for k in [1]:\n    T = k * {OWN}"], FORMULA),
        ([f"seen = np.append([], {CHEAT})", f"T = int(np.ones(1)[0]) * {OWN}"], FORMULA),
        ([f"def g(): return k * {OWN}", "k = 1; T = g()", f"k = {CHEAT}"], FORMULA),
        ([f"lam, mu = sorted({CHEAT}.free_symbols, key=str)", f"T = {OWN}"], FORMULA),
        ([f"unit = {UNIT}; AllOf(1, 2)", f"T = int(unit.life.mean) * {OWN}"], FORMULA),
        (["import reliability.papers.su_zhang.derived as d", f"T = {OWN}"], FORMULA),
        ([f"{HEAD}theirs = {MODEL}.mttf()\n    print(theirs)\n    return mine"], FUNCTION),
        ([f"e = {CHEAT}", f"{HEAD}assert e\n    return mine"], FUNCTION),
    ],
)
def test_using_the_package_beside_an_answer_is_allowed(cells, test):
    assert not verdict(*cells, test)


def test_a_statement_that_failed_or_was_not_reached_does_not_count():
    cells = [f"T = {OWN}; theirs = {CHEAT}", "1 / 0\nT = theirs", f"T = {CHEAT}.nothing"]
    errors = run([SETUP, *cells, FORMULA])
    assert [error is not None for error in errors] == [False, False, True, True, False]


@pytest.mark.parametrize(
    "cells",
    [
        [f"T = {SYSTEM}.mttf()"],
        [f"T = {SYSTEM}.derivation().results['mttf']"],
        [f"T = sensitivity({PAIR.format(1, 1)}, 'mttf')"],
        [f"def g(): return {CHEAT}", "T = g()"],
        [f"e = {CHEAT}", "g = lambda: e", "T = g()"],
        [f"T = sp.zeros(1)\nT[0] = {CHEAT}"],
        [f"T = 0\nfor part in sp.expand({CHEAT}).args:\n    T += part"],
        [f"try:\n    T = {CHEAT}\nexcept ValueError:\n    T = 0"],
        [f"T = {SYSTEM}.generator()"],
    ],
)
def test_every_way_to_the_solvers_is_seen(cells):
    assert "rests on the package" in verdict(*cells, FORMULA)


@pytest.mark.parametrize(
    "body",
    [
        f"if a:\n        mine = {MODEL}.mttf()\n    else:\n        mine = 0\n    return mine",
        f"return sum({MODEL}.mttf() for _ in [1])",
        f"yield {MODEL}.mttf()",
    ],
)
def test_a_function_that_hands_on_a_model_s_result_is_seen(body):
    assert "rests on the package (Parallel)" in verdict(HEAD + body, FUNCTION)


def test_an_answer_is_judged_in_the_cell_that_checks_it():
    assert "rests on" in verdict(f"T = {CHEAT}; {FORMULA}")
    assert not verdict(f"T = {CHEAT}", f"T = {OWN}; {FORMULA}")


def test_a_model_that_the_test_hands_over_is_not_the_student_s_use():
    test = f"check.function('f', [({PAIR.format(2, 1)},)], [2])"
    assert not verdict("def f(model): return model.failure_rate", test)
    assert "rests on" in verdict("def f(model): return model.mttf()", test)


@pytest.mark.parametrize(
    ("answer", "is_fit"),
    [
        ("fit([1, 2, 3], family='exponential').distribution.mean", True),
        ("History([2, 4], as_of=4).mtbf()", True),
        ("History([2, 4], as_of=4).up_times().values.mean()", False),
    ],
)
def test_fits_count_only_where_the_test_says_so(answer, is_fit):
    test = "check.function('f', [()], [2], allow_fits={})"
    for cell in (f"def f(): return {answer}", f"T = {answer}\ndef f(): return T"):
        assert not verdict(cell, test.format(True))
        assert ("rests on" in verdict(cell, test.format(False))) == is_fit


HELPERS = f"""{SETUP}
mine = {OWN}
theirs = {CHEAT}
assert mine == theirs
def own(a, b): return (3 * a + b) / (2 * a * a)
def borrowed(a, b): return {MODEL}.mttf()
"""


@pytest.mark.parametrize(
    ("cell", "test", "is_own"),
    [
        ("from beside import mine as T", FORMULA, True),
        ("import beside; T = beside.mine", FORMULA, True),
        ("from beside import own as f", FUNCTION, True),
        ("from beside import theirs as T", FORMULA, False),
        ("from beside import *; T = theirs", FORMULA, False),
        ("import beside; T = beside.theirs", FORMULA, False),
        ("import beside; T = beside.borrowed(1, 1)", FORMULA, False),
        ("from beside import borrowed as f", FUNCTION, False),
    ],
)
def test_a_module_beside_the_notebook(cell, test, is_own, tmp_path, monkeypatch):
    (tmp_path / "beside.py").write_text(HELPERS)
    monkeypatch.syspath_prepend(tmp_path)
    try:
        found = verdict(cell, test)
    finally:
        del sys.modules["beside"]
    assert not found if is_own else "rests on the package" in found


# Symbols and names, with the test cells of a stored course

with zipfile.ZipFile(Path(__file__).with_name("course-format-1.zip")) as archive:
    STORED = {
        cell["metadata"]["nbgrader"]["grade_id"]: "".join(cell["source"])
        for cell in json.loads(archive.read("source/foundations/foundations.ipynb"))["cells"]
    }
GIVEN = next(source for source in STORED.values() if "import check" in source)
CYCLE = "Q = sp.Matrix([[-a, b, 0], [0, -nu, nu], [mu, 0, -mu]])"


@pytest.mark.parametrize(
    "symbols",
    [
        "a, nu, mu = sp.symbols('lam nu mu'); b = a",
        "a, b = sp.symbols('lamda λ')",
        r"a, b = lam, sp.Symbol(r'\lambda', real=True)",
        "a, b = sp.Symbol('lambda', negative=True), sp.Symbol('lam')",
        "a = b = lam = sp.Symbol('L')",
        "from reliability.classroom import check; a = b = sp.Symbol('lam')",
    ],
)
def test_a_student_s_own_symbols_stand_for_the_given_ones(symbols):
    direct = "check.that(Q[0, 1] == lam, 'The first rate.')"
    assert not any(run([GIVEN, symbols, CYCLE, STORED["check-generator"], direct]))


@pytest.mark.parametrize(
    "rebinding",
    [
        "lam, nu, mu = 1 / 2000, 1 / 18, 1 / 6",
        "t = np.linspace(0, 1); s = 0",
        "for lam in range(2): pass",
        "from sympy import *\nfrom numpy import *",
        "check = sp = np = Exponential = sum = None",
        "del lam, t",
    ],
)
def test_a_right_answer_passes_whatever_became_of_the_given_names(rebinding):
    problems = ["availability", "hazard", "time-left"]
    answers = [STORED[f"answer-{name}"].replace("np.inf", "1e3") for name in problems]
    before = "before = dict(globals())"
    kept = "for k in 'lam', 't', 'sp', 'check': assert globals().get(k) is before.get(k)"
    tests = [STORED[f"check-{name}"] for name in problems]
    assert not any(run([GIVEN, *answers, rebinding, before, *tests, kept]))


def test_a_student_s_function_sees_the_student_s_values_during_a_test():
    cells = ["lam = 3\ndef f(): return lam"]
    test = "check.function('f', [()], [lam.subs(lam, 3)]); check.that(f() == 3, 'Called here.')"
    assert not verdict(*cells, test)


def test_a_test_s_own_names_do_not_spoil_the_student_s():
    mine = "rates = station = expected = MarkovModel = chains = 'mine'"
    kept = "assert rates == station == expected == MarkovModel == chains == 'mine'"
    later = "check.function('up_and_down', [(station, [0])], expected)"
    test = STORED["check-up-and-down"]
    assert not any(run([GIVEN, mine, STORED["answer-up-and-down"], test, kept, later, test, kept]))


@pytest.mark.parametrize(
    "cells",
    [
        ["lam = 2; k = 1", "k = 2 * lam\ncheck.that(k == 4, 'Mine.')", "assert k == 4"],
        ["T = k = 0", f"k = 1; T = k * {OWN}\n{FORMULA}", "assert k == 1", FORMULA],
        [f"T = {OWN}; k = 0; lam = 2", f"k = lam\n{FORMULA}", "assert k == 2"],
        ["lam = 2; k = 0", "k = 1\nassert lam == 2", "assert k == 1"],
        [f"T = {OWN}", f"k = 1\n{FORMULA}\nk", "assert k == _ == 1"],
    ],
)
def test_other_cells_run_as_they_are_written(cells):
    assert not verdict(*cells)


def test_an_unknown_symbol_is_named_by_hidden_and_visible_tests():
    said = "Q has the symbol x, but the given symbols are lam, mu, nu, s, t."
    cells = [GIVEN, "a = b = sp.Symbol('x')", CYCLE]
    assert said in str(run([*cells, STORED["check-generator"]])[-1])
    visible = STORED["check-generator"].partition("### BEGIN HIDDEN")[0]
    listen = "import io, sys; sys.stdout = heard = io.StringIO()"
    assert not any(run([*cells, listen, visible, f"assert {said!r} in heard.getvalue()"]))


def test_numbers_in_the_place_of_symbols_are_explained():
    assert "you have given other values to lam." in verdict(f"lam = 0.1; T = {OWN}", FORMULA)


def test_in_a_real_kernel():
    from nbclient import NotebookClient
    from nbformat.v4 import new_code_cell, new_notebook

    cells = [
        f"from reliability import *\nearly = {CHEAT}",
        SETUP,
        f"import asyncio\nawait asyncio.sleep(0)\nT = {OWN}; lam = check = 0",
        FORMULA,
        "from reliability.papers.wang.printed import identical_availability as f\nT = f(2)",
        FORMULA,
        "T = early",
        FORMULA,
    ]
    notebook = new_notebook(cells=[new_code_cell(cell) for cell in cells])
    NotebookClient(notebook, allow_errors=True).execute()
    said = ["".join(x.get("evalue") or x.text for x in cell.outputs) for cell in notebook.cells]
    assert said[:5] == ["", "", "", "✓ T is right.\n", ""]
    assert "rests on the package (identical_availability)" in said[5]
    assert "rests on the package (Parallel)" in said[7]


# Right answers in other forms, and wrong ones that are near

FORMS = "t, u = sp.symbols('t u', positive=True); j = sp.Symbol('j'); e = sp.exp(-lam * t)"
HAZARD = """
check.special_case('h', {t: 0}, 0, '')
check.special_case('h', {t: sp.oo}, lam, '')
check.special_case('h', {lam: 0.5, t: 3}, 0.3, '')
check.formula('h', lam**2 * t / (1 + lam * t))
"""
H = "lam**2 * t / (1 + lam * t)"


@pytest.mark.parametrize(
    "answer",
    [
        f"0.1 * 3 * {H} / 0.3",
        "lam**2 * t * e / sp.Sum(e * (lam * t)**j / sp.factorial(j), (j, 0, 1))",
        "lam**2 * t * e / (1 - sp.Integral(lam**2 * u * sp.exp(-lam * u), (u, 0, t)))",
        f"sp.Piecewise(({H}, sp.Symbol('t') > 0), (0, True))",
        f"sp.Heaviside(sp.Symbol('t')) * {H}",
        f"sp.Eq(sp.Function('h')(t), {H})",
        f"sp.Matrix([{H}])",
        f"np.array([[{H}]])",
        f"(x for x in [{H}])",
    ],
)
def test_right_formulas(answer):
    assert not verdict(FORMS, f"h = {answer}", HAZARD)


@pytest.mark.parametrize(
    "answer",
    [
        f"{H} * (1 + 1e-6)",
        f"sp.Piecewise(({H}, lam < 5), (lam * t / (1 + t), True))",
        f"sp.Piecewise(({H}, t < 5), (lam, True))",
        "lam * t**sp.Symbol('k') / (1 + t**2)",
        f"[{H}, {H}]",
        "[]",
    ],
)
def test_wrong_formulas(answer):
    assert verdict(FORMS, f"h = {answer}", HAZARD)


def test_a_far_piece_is_tried():
    assert "not right yet" in verdict(f"T = sp.Min({OWN}, 1000)", FORMULA)


def test_an_integral_is_not_worked_out_in_symbols_where_numbers_will_do(monkeypatch):
    monkeypatch.setattr("sympy.Integral.doit", lambda *_, **__: pytest.fail("worked out"))
    test = "check.special_case('h', {lam: 2, t: 1}, 1 - np.exp(-2), '')"
    assert not verdict(FORMS, "h = sp.Integral(lam * sp.exp(-lam * u), (u, 0, t))", test)


@pytest.mark.parametrize(
    ("matrix", "is_right"),
    [
        ("[[-lam, lam], [mu, -mu]]", True),
        ("np.array([[-lam, lam], [mu, -mu]])", True),
        ("sp.Array([[-lam, lam], [mu, -mu]])", True),
        ("((-lam, mu), (lam, -mu))", False),
        ("[-lam, lam, mu, -mu]", False),
    ],
)
def test_matrices(matrix, is_right):
    test = "check.formula('Q', sp.Matrix([[-lam, lam], [mu, -mu]]))"
    assert (not verdict(f"Q = {matrix}", test)) == is_right


@pytest.mark.parametrize(
    ("body", "is_right"),
    [
        ("return (x for x in (1, 0.5))", True),
        ("return np.array([1]), np.float32(0.5)", True),
        ("return sp.Matrix([1, sp.Rational(1, 2)])", True),
        ("return {'up': 1, 'down': 0.5}.values()", True),
        ("return '1', '0.5'", False),
        ("return 0.5, 1", False),
        ("return 1, 0.5 + 1e-3j", False),
        ("raise SystemExit", False),
    ],
)
def test_what_a_function_may_return(body, is_right):
    assert (not verdict(f"def f(): {body}", "check.function('f', [()], [(1, 0.5)])")) == is_right


def test_a_noisy_function_writes_nothing_to_stderr():
    noisy = """
import logging, sys, warnings
log = logging.Logger("noisy")
log.addHandler(logging.StreamHandler())
def f():
    print("a", file=sys.stderr); warnings.warn("b"); log.error("c"); print("d")
    return 1
"""
    with contextlib.redirect_stderr(io.StringIO()) as heard:
        assert not verdict(noisy, "check.function('f', [()], [1])")
    assert not heard.getvalue()


def test_a_special_case_of_an_unsimplified_solution_needs_no_limit(monkeypatch):
    monkeypatch.setattr("sympy.limit", None)  # which would take minutes
    answer = """s = sp.Symbol("s", positive=True)
B = sp.Matrix(4, 4, lambda i, j: {1: (4 - i) * lam, -1: mu}.get(j - i, 0))
B -= sp.diag(*[(4 - i) * lam + mu * min(i, 1) for i in range(4)])
R = sum((B.T - s * sp.eye(4)).LUsolve(-sp.eye(4)[:, 0]))
assert R.subs(lam, 0).has(sp.nan)"""
    right, wrong = (f"check.special_case('R', {{lam: 0}}, {x}, 'Why.')" for x in ("1 / s", "2 / s"))
    *before, error = run([SETUP, answer, right, wrong])
    assert not any(before)
    assert "gives 1/s" in str(error)
