"""Follow a notebook's cells as IPython runs them, for `provenance` and `scope`."""

import ast
import contextlib
import functools
import sys
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import FrameType
from typing import Any

import sympy as sp

from reliability.classroom import provenance, syntax, tripwires
from reliability.classroom.scope import Scope
from reliability.classroom.tripwires import Use

#: The record is kept in the namespace that it describes, so that `%reset` ends both.
_KEY = "_notebook for check"


@dataclass
class _Cell:
    """The cell that is running."""

    tree: ast.Module | None = None
    calls: provenance.Calls = field(default_factory=dict)
    is_test: bool = False
    is_watched: bool = True

    def before(self, place: syntax.Span | None) -> list[ast.stmt]:
        """The statements that had finished when the cell reached a place, or its end."""
        statements = self.tree.body if self.tree else []
        return [x for x in statements if place is None or syntax.span(x)[1] <= place[0]]


class Notebook:
    """What is known of one namespace: where its values came from, and what was given."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.scope = Scope(namespace)
        self.flow = provenance.Flow(namespace)
        self.cell = _Cell()
        self._values: dict[str, Any] = {}

    def catch_up(self, history: list[str], is_running: bool) -> None:
        """Learn what can be learnt from the cells that ran before `check` was imported."""
        for source in history:
            self.finish(None)
            with contextlib.suppress(SyntaxError, RecursionError):
                self.cell = _Cell(ast.parse(source), is_watched=False)
        if not is_running:
            self.finish(None)

    def notice(self, use: Use, frame: FrameType) -> None:
        """Note a call of the package against the part of the cell that gets its result."""
        reached = list(provenance.receivers(frame, use))
        if (top := self._top(reached)) and top is self._top(_stack(frame)):
            self.cell.calls[syntax.running(top.f_code, top.f_lasti), use] = None

    def finish(self, error: BaseException | None) -> None:
        """Take account of the cell that has just run, as far as it got."""
        step = error.__traceback__ if error else None
        while step and step.tb_frame.f_globals is not self.namespace:
            step = step.tb_next
        done = self.cell.before(step and syntax.running(step.tb_frame.f_code, step.tb_lasti))
        with contextlib.suppress(RecursionError):  # a formula of a thousand terms may be pasted
            self.flow = self._followed(done)
            self._values = {name: self.namespace.get(name) for name in self.flow.uses}
            self.scope.learn(done, self.cell.is_test)
        self.cell = _Cell()

    def behind(self, name: str) -> list[Use]:
        """The uses of the package that an answer rests on, even one from the running cell."""
        return self._followed(self._so_far()).behind([name])

    def _so_far(self) -> list[ast.stmt]:
        top = self._top(_stack(sys._getframe()))
        return self.cell.before(syntax.running(top.f_code, top.f_lasti)) if top else []

    def _followed(self, statements: list[ast.stmt]) -> provenance.Flow:
        flow = self.flow.copy()
        missed = provenance.unwatched([] if self.cell.is_watched else statements, self.namespace)
        flow.follow(statements, self.cell.calls | missed)
        seen = set().union(*map(syntax.bound, statements))
        for name in list(flow.uses):
            value = self.namespace.get(name)
            # A magic or a star import may have replaced it; and a bare symbol holds no result.
            replaced = name not in seen and value is not self._values.get(name, value)
            if replaced or isinstance(value, sp.Symbol):
                flow.forget([name])
        return flow

    def _top(self, frames: Any) -> FrameType | None:
        """The cell's own frame, which is the outermost in the notebook's namespace."""
        return next((x for x in reversed(list(frames)) if x.f_globals is self.namespace), None)


def _stack(frame: FrameType) -> Iterator[FrameType]:
    return (each for each, _ in traceback.walk_stack(frame))


class _Hooks:
    """IPython's events. A magic may run a cell within a cell, and only the outer is followed."""

    def __init__(self, shell: Any) -> None:
        self.shell, self.watching = shell, contextlib.ExitStack()
        self.running: Notebook | None = None
        shell.events.register("pre_run_cell", self.start)
        shell.events.register("post_run_cell", self.stop)
        shell.ast_transformers.append(self)
        if self._is_in_cell():
            self._open()

    def notebook(self) -> Notebook:
        namespace = self.shell.user_ns
        if _KEY not in namespace:
            history = self.shell.history_manager.input_hist_parsed
            namespace[_KEY] = Notebook(namespace)
            namespace[_KEY].catch_up(history, self._is_in_cell())
        found: Notebook = namespace[_KEY]
        return found

    def start(self, info: Any) -> None:
        if not self._is_in_cell():
            self.stop(None)  # not every kernel reports the end of a cell that awaits
            self._open()

    def visit(self, tree: ast.Module) -> ast.Module:
        with contextlib.suppress(RecursionError):
            if self.running and self._is_in_cell():
                self.running.flow.forget(syntax.bound(tree))
            elif self.running and self.running.cell.tree is None:
                self.running.cell = _Cell(tree, is_test=self.running.scope.prepare(tree))
        return tree

    def stop(self, result: Any) -> None:
        if self.running and not self._is_in_cell():
            notebook, self.running = self.running, None
            self.watching.close()
            notebook.finish(result.error_in_exec if result else None)

    def _open(self) -> None:
        self.running = self.notebook()
        self.watching.enter_context(tripwires.watch(self.running.notice))

    def _is_in_cell(self) -> bool:
        return any(frame.f_globals is self.shell.user_ns for frame in _stack(sys._getframe()))


_hooks = functools.cache(_Hooks)


def attach() -> Notebook | None:
    """Begin to follow the running IPython, if there is one and that has not been done."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    return _hooks(shell).notebook() if shell else None


def of(namespace: dict[str, Any]) -> Notebook:
    """The record of a namespace. It is empty for one that is not a notebook's."""
    found = attach()
    return found if found and found.namespace is namespace else Notebook(namespace)
