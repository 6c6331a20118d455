"""Tell whether an answer was worked out, or handed back from the package.

Watching the answer's own statement is not enough, since it may take something that an earlier one
got from the package. So the places where the package was called are noted as the code runs, and
what came from them is followed from name to name. Nothing is run again. Code that only checks an
answer does not feed it, and so does not count. In doubt, the answer is the student's own.
"""

import ast
import contextlib
import functools
import inspect
import sys
from collections.abc import Iterable, Iterator, Mapping
from types import CodeType, FrameType, ModuleType
from typing import Any

from reliability.classroom import syntax, tripwires
from reliability.classroom.tripwires import Use

#: The uses of the package at each place in some code, in the order of their first call.
Calls = dict[tuple[syntax.Span, Use], None]

_RESULT = "return"  # stands for what a function returns, and is the name of nothing else
#: The calls that a student's module made on import are kept on its spec, which a reload replaces.
_ON_IMPORT = "calls_of_the_package"


class Flow:
    """The uses of the package that each name rests on, as statements are followed in order."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self.namespace = namespace
        self.uses: dict[str, list[Use]] = {}
        #: A function looks its globals up when it is called, which may be much later.
        self.late: dict[str, set[str]] = {}

    def copy(self) -> "Flow":
        """One that can be taken further without changing this one."""
        other = Flow(self.namespace)
        other.uses, other.late = dict(self.uses), dict(self.late)
        return other

    def forget(self, names: Iterable[str]) -> None:
        """Take these names to be the student's own."""
        for name in names:
            self.uses.pop(name, None)
            self.late.pop(name, None)

    def behind(self, names: Iterable[str]) -> list[Use]:
        """The uses that any of these names rests on."""
        reached = sorted(names)
        for name in reached:
            reached += sorted(self.late.get(name, set()).difference(reached))
        return list(dict.fromkeys(use for name in reached for use in self.uses.get(name, ())))

    def follow(self, statements: Iterable[ast.stmt], calls: Calls) -> None:
        """Take account of statements that have run, and of the calls that they made."""
        for statement in statements:
            match statement:
                case ast.For(target, source, body, orelse):
                    self._assign(target, source, calls)
                    self.follow(body + orelse, calls)
                case ast.While(_, body, orelse):
                    self.follow(body + orelse, calls)
                case ast.With(_, body):
                    self.follow(body, calls)
                case ast.If(_, body, orelse):
                    self._either([body, orelse], calls)
                case ast.Try(body, handlers, orelse, last):
                    self._either([body + orelse, *(each.body for each in handlers)], calls)
                    self.follow(last, calls)
                case ast.Assign(targets, source):
                    for target in targets:
                        self._assign(target, source, calls)
                case ast.ImportFrom(str(home), names) if theirs := _of_module(
                    sys.modules.get(home)
                ):
                    for alias in names:
                        for name in theirs.uses if alias.name == "*" else [alias.name]:
                            self.forget([alias.asname or name])
                            self.uses[alias.asname or name] = theirs.behind([name])
                case ast.Import() | ast.ImportFrom():
                    self.forget(syntax.bound(statement))
                case ast.FunctionDef() | ast.ClassDef():
                    self.forget([statement.name])
                    self.late[statement.name] = _feeding(statement)
                case _:
                    self._assign(statement, statement, calls)

    def _either(self, branches: list[list[ast.stmt]], calls: Calls) -> None:
        """A name rests on whatever any branch that gives it a value puts there."""
        before, seen = self.copy(), set[str]()
        for branch in branches:
            after = before.copy()
            after.follow(branch, calls)
            for name in {_RESULT}.union(*map(syntax.bound, branch), *map(syntax.altered, branch)):
                if name not in seen:
                    self.forget([name])
                seen.add(name)
                self._add(name, after.uses.get(name, []), after.late.get(name, set()))

    def _assign(self, target: ast.AST, source: ast.expr | ast.stmt, calls: Calls) -> None:
        found = [
            (part, self._sources(value, calls), value) for part, value in _paired(target, source)
        ]
        for part, uses, value in found:
            changed = syntax.altered(part)
            if any(isinstance(x, ast.Return | ast.Yield | ast.YieldFrom) for x in ast.walk(part)):
                changed.add(_RESULT)
            self.forget(syntax.bound(part) - changed)
            late = syntax.read(value) if isinstance(value, ast.Lambda) else set()
            for name in syntax.bound(part) | changed:
                self._add(name, uses, late)

    def _add(self, name: str, uses: list[Use], late: set[str]) -> None:
        self.uses[name] = list(dict.fromkeys(self.uses.get(name, []) + uses))
        self.late[name] = self.late.get(name, set()) | late

    def _sources(self, value: ast.expr | ast.stmt, calls: Calls) -> list[Use]:
        start, end = syntax.span(value)
        uses = [use for (first, last), use in calls if start <= first and last <= end]
        for part in ast.walk(value):
            if isinstance(part, ast.Attribute) and isinstance(part.value, ast.Name):
                theirs = _of_module(self.namespace.get(part.value.id))
                uses += theirs.behind([part.attr]) if theirs else []
        return uses + ([] if isinstance(value, ast.Lambda) else self.behind(syntax.read(value)))


def _paired(target: ast.AST, source: Any) -> list[tuple[ast.AST, Any]]:
    """The parts of `a, b = x, y`, which have nothing to do with each other."""
    if isinstance(target, ast.Tuple) and isinstance(source, ast.Tuple):
        starred = any(isinstance(part, ast.Starred) for part in target.elts + source.elts)
        if not starred and len(target.elts) == len(source.elts):
            return list(zip(target.elts, source.elts, strict=True))
    return [(target, source)]


def _feeding(definition: ast.FunctionDef | ast.ClassDef) -> set[str]:
    """The globals that a function's result may rest on; not those that it only prints or tests."""
    names = syntax.read(definition)
    if isinstance(definition, ast.ClassDef):
        return names
    flow = Flow({})
    flow.uses = {name: [Use(name, False)] for name in names}
    flow.follow(definition.body, {})
    return {use.name for use in flow.behind([_RESULT])} | syntax.read(definition.args)


def _of_module(module: Any) -> Flow | None:
    """What the names of a student's own module rest on, if it called the package on import."""
    if not isinstance(module, ModuleType) or not hasattr(module.__spec__, _ON_IMPORT):
        return None
    flow, notes = Flow(vars(module)), vars(module.__spec__)
    calls = notes.pop(_ON_IMPORT)  # for the while, since imports may run in a circle
    with contextlib.suppress(OSError, SyntaxError):
        flow.follow(ast.parse(inspect.getsource(module)).body, calls)
    notes[_ON_IMPORT] = calls
    return flow


@functools.lru_cache(maxsize=256)
def _is_returned(code: CodeType, filename: str, offset: int) -> bool:
    """Whether what a function works out at this instruction goes into its result."""
    if code.co_name.startswith("<"):  # a lambda or a comprehension is all result
        return True
    try:
        lines, first = inspect.getsourcelines(code)
        indented = lines[0][0].isspace()
        tree: Any = ast.parse("\n" * (first - 1 - indented) + "if 1:\n" * indented + "".join(lines))
    except (OSError, SyntaxError):
        return True
    definition = tree.body[0].body[0] if indented else tree.body[0]
    flow = Flow({})
    flow.follow(definition.body, {(syntax.running(code, offset), Use("", False)): None})
    return bool(flow.behind([_RESULT]))


def receivers(frame: FrameType | None, use: Use) -> Iterator[FrameType]:
    """The frames that a result of the package is handed back to, from the caller outwards.

    They end at a function of the student's that keeps it to itself, and at a module of theirs that
    is being imported. The call is then noted against that module.
    """
    own: dict[str, Any] | None = None
    while frame is not None:
        code, module = frame.f_code, frame.f_globals.get("__name__", "")
        if own is None and not module.startswith("reliability."):
            own = frame.f_globals
        spec = frame.f_globals.get("__spec__")
        if code.co_name == "<module>" and spec and module != "__main__":
            vars(spec).setdefault(_ON_IMPORT, {})[syntax.running(code, frame.f_lasti), use] = None
            return
        theirs = frame.f_globals is own or module == "__main__"
        if theirs and not _is_returned(code, code.co_filename, frame.f_lasti):
            return
        yield frame
        frame = frame.f_back


@contextlib.contextmanager
def watch(caller: FrameType) -> Iterator[list[Use]]:
    """Collect the uses of the package whose results come back to `caller` inside the block."""
    used: list[Use] = []

    def notice(use: Use, frame: FrameType) -> None:
        if use not in used and caller in receivers(frame, use):
            used.append(use)

    with tripwires.watch(notice):
        yield used


def unwatched(statements: list[ast.stmt], namespace: Mapping[str, Any]) -> Calls:
    """The plain calls of solving code in a cell that ran before anybody was watching."""
    calls: Calls = {}
    for node in ast.walk(ast.Module(statements, [])):
        if isinstance(node, ast.Call) and (use := tripwires.use_of(_named(node.func, namespace))):
            calls[syntax.span(node), use] = None
    return calls


def _named(node: ast.expr, namespace: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Attribute):
        owner = _named(node.value, namespace)
        return vars(owner).get(node.attr) if isinstance(owner, ModuleType) else owner
    return namespace.get(node.id) if isinstance(node, ast.Name) else None
