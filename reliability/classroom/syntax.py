"""Which global names a piece of Python reads, binds and alters, and where a frame is in it."""

import ast
import itertools
from collections.abc import Iterator
from types import CodeType

#: The (line, column) at which something starts, and that at which it ends.
Span = tuple[tuple[int, int], tuple[int, int]]
Function = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def span(node: ast.stmt | ast.expr) -> Span:
    """Where a statement or an expression is."""
    return (node.lineno, node.col_offset), (node.end_lineno or 0, node.end_col_offset or 0)


def running(code: CodeType, offset: int) -> Span:
    """Where the expression is that an instruction belongs to."""
    line, last, column, end = next(itertools.islice(code.co_positions(), offset // 2, None))
    return (line or 0, column or 0), (last or 0, end or 0)


def uses(node: ast.AST, local: frozenset[str] = frozenset()) -> Iterator[ast.Name]:
    """Each mention of a global name; not of one that is local to a function or a comprehension."""
    if isinstance(node, ast.Name) and node.id not in local:
        yield node
    body: list[ast.AST] = []
    inner = local
    if isinstance(node, Function):
        body += node.body if isinstance(node.body, list) else [node.body]
        inner |= {part.arg for part in ast.walk(node.args) if isinstance(part, ast.arg)}
        inner = inner.union(*map(bound, body))
    elif generators := getattr(node, "generators", ()):
        yield from uses(generators[0].iter, local)  # which is evaluated outside
        local = local.union(*(bound(each.target) for each in generators))
    for child in ast.iter_child_nodes(node):
        yield from uses(child, inner if child in body else local)


def read(node: ast.AST) -> set[str]:
    """The global names that a node reads."""
    return {name.id for name in uses(node) if isinstance(name.ctx, ast.Load)}


def bound(node: ast.AST) -> set[str]:
    """The global names that a node may give a value."""
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.alias):
        return {(node.asname or node.name).partition(".")[0]}
    if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
        return {node.id}
    if isinstance(node, ast.Lambda | ast.comprehension):
        return set()
    return set().union(*map(bound, ast.iter_child_nodes(node)))


def altered(node: ast.AST) -> set[str]:
    """The names whose values a statement changes in place, as by `x[0] = 1` or `x.append(1)`."""
    found = set()
    for part in ast.walk(node):
        match part:
            case (
                ast.Subscript(value=root, ctx=ast.Store())
                | ast.Attribute(value=root, ctx=ast.Store())
                | ast.AugAssign(target=root)
                | ast.Expr(ast.Call(ast.Attribute(root, "append" | "extend" | "insert" | "update")))
            ):
                while isinstance(root, ast.Subscript | ast.Attribute):
                    root = root.value
                if isinstance(root, ast.Name):
                    found.add(root.id)
    return found
