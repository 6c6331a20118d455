"""Give a test cell the names that it was written for, and leave the student theirs.

A notebook has one namespace. A student who writes `lam = 0.1` changes what a later test means, and
a test that writes `rates = ...` changes what a later answer means. So where two meanings clash, the
test's name is changed, just before its cell runs, to one that nobody can type.

A cell is a test if it calls `formula`, `special_case` or `function` on answers from other cells, or
calls `that` on a formula from another cell. In any other, only the name `check` is put right.
"""

import ast
import builtins
import contextlib
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import sympy as sp
from sympy.core.function import UndefinedFunction

from reliability.classroom import answers, syntax

CHECK = "reliability.classroom.check"
_BY_NAME = ("formula", "special_case", "function")


def _hidden(name: str) -> str:
    return f"_tests: {name}"


def _is_check(value: Any) -> bool:
    return isinstance(value, ModuleType) and value.__name__ == CHECK


class Scope:
    """The meanings that names have in a notebook's test cells."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        #: The symbols and the imports of the cell that imports `check`.
        self.given: dict[str, Any] = {}
        #: The names that a test bound last. In the second set, it did so under the hidden name.
        self._tests: set[str] = set()
        self._apart: set[str] = set()

    def learn(self, statements: list[ast.stmt], is_test: bool) -> None:
        """Take account of statements that have run."""
        names = set().union(*map(syntax.bound, statements)) & self.namespace.keys()
        imported = set().union(
            *(syntax.bound(x) for x in statements if isinstance(x, ast.Import | ast.ImportFrom))
        )
        self._apart -= names
        self._tests = self._tests | names if is_test else self._tests - names
        if any(_is_check(self.namespace[name]) for name in imported & names):
            # A student may import it again, beside symbols that only stand for the given ones.
            earlier = dict(self.given)
            for name in sorted(names - earlier.keys()):
                value = self.namespace[name]
                if name in imported or (
                    isinstance(value, sp.Symbol | UndefinedFunction)
                    and answers.respelt(value, earlier, {}) is value
                ):
                    self.given[name] = value

    def prepare(self, cell: ast.Module) -> bool:
        """Rename what clashes in a cell that is about to run. Returns whether it is a test."""
        own = syntax.bound(cell)
        checks = {name for name, value in self.given.items() if _is_check(value)}
        calls = [
            [call for call in ast.walk(statement) if _called(call, checks)]
            for statement in cell.body
        ]
        named = [[call for call in row if _called(call, checks) in _BY_NAME] for row in calls]
        if not any(calls):
            return False
        asked = {_answer_name(call) for row in named for call in row}
        tested = [
            bool(row) or isinstance(x, ast.Assert) for row, x in zip(calls, cell.body, strict=True)
        ]
        test = _feeding(cell.body, tested)
        reads = set().union(*map(syntax.read, test))
        formulas = {
            name: self.namespace[name]
            for name in sorted((reads | asked) - own - self.given.keys() - self._tests)
            if answers.symbols_in(self.namespace.get(name))
        }
        if not (asked.isdisjoint(own) if asked else formulas):
            self._rename([cell], {name: self.given[name] for name in checks - own})
            return False
        self._keep_apart(cell, _feeding(cell.body, [bool(row) for row in named]), reads - asked)
        heads = [x.func for x in ast.walk(cell) if isinstance(x, ast.Call)]
        called = {head.id for head in heads if isinstance(head, ast.Name)}
        meant = {name: vars(builtins)[name] for name in called & vars(builtins).keys()} | self.given
        meant |= self._respelt(formulas, reads)
        skipped = own | self._apart | (asked - formulas.keys())
        self._rename(test, {name: meant[name] for name in meant.keys() - skipped})
        return True

    def _respelt(self, formulas: dict[str, Any], reads: set[str]) -> dict[str, Any]:
        """The student's formulas in the given symbols. Prints a note on any that has others."""
        like = [x for name, x in formulas.items() if name in reads and isinstance(x, sp.Symbol)]
        found = {}
        for name, value in formulas.items():
            # IPython would drop a hook that raised, and its warning would cost the cell's marks.
            with contextlib.suppress(Exception):
                found[name] = answers.respelt(value, self.given, self.namespace, like)
                if note := answers.strangers(name, found[name], self.given, self.namespace, like):
                    print(f"Note: {note}")
        return found

    def _keep_apart(self, cell: ast.Module, test: list[ast.stmt], reads: set[str]) -> None:
        """Hide the test's own names, if the student has a use for them."""
        for name in set().union(*map(syntax.bound, test)) - self._tests - self._apart:
            if name in self.namespace:
                self.namespace[_hidden(name)] = self.given.get(name, self.namespace[name])
                self._apart.add(name)
        _hide(cell, self._apart & (reads | syntax.bound(cell)))

    def _rename(self, statements: list[Any], values: Mapping[str, Any]) -> None:
        clashes = {
            name
            for name, value in values.items()
            if self.namespace.get(name, vars(builtins).get(name)) is not value
        }
        self.namespace.update({_hidden(name): values[name] for name in clashes})
        for statement in statements:
            _hide(statement, clashes)


def _called(node: ast.AST, checks: set[str]) -> str:
    """The check that a node calls, if any."""
    match node:
        case ast.Call(ast.Attribute(ast.Name(module), kind)) if module in checks:
            return kind if kind in (*_BY_NAME, "that") else ""
    return ""


def _answer_name(call: Any) -> str:
    first = [*call.args[:1], *(word.value for word in call.keywords if word.arg == "name")]
    return str(first[0].value) if first and isinstance(first[0], ast.Constant) else ""


def _feeding(statements: list[ast.stmt], chosen: list[bool]) -> list[ast.stmt]:
    """The chosen statements, and the others that they need."""
    found = [statement for statement, wanted in zip(statements, chosen, strict=True) if wanted]
    for statement in found:
        needed = syntax.read(statement)
        found += [
            x
            for x in statements
            if x not in found and needed & (syntax.bound(x) | syntax.altered(x))
        ]
    return found


def _hide(node: ast.AST, names: set[str]) -> None:
    for use in list(syntax.uses(node)):
        if use.id in names:
            use.id = _hidden(use.id)
    _hide_definitions(node, names)


def _hide_definitions(node: ast.AST, names: set[str]) -> None:
    if isinstance(node, ast.ExceptHandler) and node.name in names:
        node.name = _hidden(node.name)
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        node.name = _hidden(node.name) if node.name in names else node.name
    elif isinstance(node, ast.alias):
        if (name := node.asname or node.name) in names:
            node.asname = _hidden(name)
    else:
        for child in ast.iter_child_nodes(node):
            _hide_definitions(child, names)
