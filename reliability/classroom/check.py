"""Checks for an assignment's test cells.

Each takes the *name* of a student's answer, prints a line if it passes, and otherwise raises an
`AssertionError` that says what is wrong. Unless `allow_package` is true, an answer must be the
student's own: it may use the distributions, but not the models, the solvers or the printed
formulas. With `allow_fits=False` it may not use the package's estimates from data either.

Import `check` in the cell that gives the symbols. A test cell sees that cell's symbols and imports,
whatever the student has since done with their names. A student's own symbol stands for a given one
if it has its name, or its variable's name, in any spelling and with any assumptions.

Course folders hold calls to these functions, so their meaning must never change.
"""

import contextlib
import copy
import io
import itertools
import logging
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import FrameType
from typing import Any

import sympy as sp

from reliability._checks import brief
from reliability.classroom import answers, notebook, provenance
from reliability.classroom.tripwires import Use

__all__ = ["formula", "function", "special_case", "that"]


class NotYet(AssertionError):
    """A check that failed. Jupyter shows its message and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return [f"✗ {self}"]


def that(condition: Any, message: str) -> None:
    """Pass if the condition holds, and otherwise show the message."""
    if not condition:
        raise NotYet(message)


def formula(
    name: str,
    expected: Any,
    *,
    hint: str = "",
    allow_package: bool = False,
    allow_fits: bool = True,
) -> None:
    """The SymPy expression, matrix or list called `name` equals `expected`, in any form."""
    answer = _Answer(name, sys._getframe(1), allow_package, allow_fits)
    with _quietly():
        found = answer.expression(expected)
        if not answers.equal(found, expected):
            raise answer.wrong(f"{name} is not right yet.", found, expected, hint)
    print(f"✓ {name} is right.")


def special_case(
    name: str,
    values: Mapping[Any, Any],
    expected: Any,
    why: str,
    *,
    allow_package: bool = False,
    allow_fits: bool = True,
) -> None:
    """With the symbols in `values` replaced, or taken to that limit, `name` equals `expected`.

    This gives feedback without giving away the answer. `why` says why it must be so.
    """
    answer = _Answer(name, sys._getframe(1), allow_package, allow_fits)
    known = [expected, *values, *values.values()]
    case = ", ".join(f"{key} = {value}" for key, value in values.items())
    with _quietly():
        general = answer.expression(known)
        found = answers.special(general, values, expected)
        if not answers.equal(found, expected):
            message = f"With {case}, {name} gives {brief(found)}, but it should give {expected}."
            raise answer.wrong(message, general, known, why)
    print(f"✓ With {case}, {name} gives {expected}.")


def function(
    name: str,
    cases: Iterable[tuple[Any, ...]],
    expected: Callable[..., Any] | Iterable[Any],
    *,
    rtol: float = 1e-6,
    hint: str = "",
    allow_package: bool = False,
    allow_fits: bool = True,
) -> None:
    """The function called `name` gives the expected result for each tuple of arguments.

    `expected` is a function, or a list with a result for each case. Results may be numbers,
    arrays or SymPy expressions. Numbers must agree to `rtol`; a zero, to `rtol` times the largest.
    """
    answer, listed = _Answer(name, sys._getframe(1), allow_package, allow_fits), list(cases)
    that(callable(answer.value), f"{name} should be a function; it is {brief(answer.value)}.")
    with _quietly():
        wanted = [expected(*case) for case in listed] if callable(expected) else list(expected)
        for case, right in zip(listed, wanted, strict=True):
            call = f"{name}({', '.join(map(brief, case))})"
            arguments = copy.deepcopy(case)
            try:
                with provenance.watch(sys._getframe()) as used:
                    found = answers.listed(answer.value(*arguments))
            except NotImplementedError:
                raise NotYet(f"{name} is not written yet.") from None
            except (Exception, SystemExit) as error:
                raise NotYet(f"{call} raised {type(error).__name__}: {error}") from None
            answer.require_own(used)
            found = answer.respelt(found, [right, case])
            if not answers.equal(found, right, rtol):
                message = f"{call} gives {brief(found)}, but it should give {brief(right)}."
                raise answer.wrong(message, found, [right, case], hint)
    print(f"✓ {name} passes {len(listed)} case{'s' * (len(listed) != 1)}.")


@contextlib.contextmanager
def _quietly() -> Iterator[None]:
    # nbgrader gives no marks for a cell that writes to stderr, even if only a warning or a log.
    level = logging.root.manager.disable
    logging.disable()
    try:
        with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(level)


class _Answer:
    """A student's answer, which exists and was not made beforehand by the package."""

    def __init__(self, name: str, test: FrameType, allow_package: bool, allow_fits: bool) -> None:
        self.name = name
        self.value: Any = test.f_globals.get(name)
        self.allow_package, self.allow_fits = allow_package, allow_fits
        that(self.value is not None, f"{name} is not defined yet. Write it, and run its cell.")
        record = notebook.of(test.f_globals)
        self.names = record.scope.given, test.f_globals
        self.require_own(record.behind(name))
        if isinstance(self.value, Iterator):  # the next check needs it too
            self.value, test.f_globals[name] = itertools.tee(self.value)

    def require_own(self, used: list[Use]) -> None:
        for use in used:
            that(
                self.allow_fits if use.is_fit else self.allow_package,
                f"{self.name} rests on the package ({use.name}), and the task is to work it out "
                "yourself. You may use the package to check your answer, but not to make it.",
            )

    def respelt(self, value: Any, like: Any) -> Any:
        return answers.respelt(value, *self.names, like)

    def expression(self, like: Any) -> Any:
        try:
            found = answers.each(answers.listed(self.value), lambda x: sp.sympify(x, strict=True))
        except (sp.SympifyError, TypeError):
            message = f"{self.name} should be a SymPy expression; it is {brief(self.value)}."
            raise NotYet(message) from None
        return self.respelt(answers.each(found, lambda x: answers.solved(x, like)), like)

    def wrong(self, message: str, found: Any, like: Any, hint: str) -> NotYet:
        """The failure, with a fault in the answer's symbols if there is one, and the hint."""
        unknown = answers.strangers(self.name, found, *self.names, like)
        fault = unknown or answers.lost(found, *self.names, like)
        return NotYet(" ".join(filter(None, [message, fault, hint])))


notebook.attach()
