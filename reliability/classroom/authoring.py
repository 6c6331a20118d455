"""Turn an assignment's Markdown into an nbgrader source notebook, with one term's numbers.

Besides text, the Markdown has these blocks:

    {parameters}    Python that draws from `rng`; <<name>> anywhere is replaced by its value
    {code-cell}     code that students are given, and cannot change
    {answer} ID     code that they complete, between ### BEGIN SOLUTION and ### END SOLUTION
    {check} ID      tests worth :points:, some between ### BEGIN and ### END HIDDEN TESTS
    {written} ID    a written answer worth :points:, marked by hand; its body is the model answer

A name may carry a format, as in <<price:,.0f>>. The name <<instructions>> is always defined: it
says how to answer, what to install and what to hand in.
"""

import random
import re
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell

from reliability.notebooks import sources
from reliability.notebooks.myst import assemble, blocks

#: For each block: whether it is graded, is the student's to write, and is code.
_KINDS = {
    "text": (False, False, False),
    "code-cell": (False, False, True),
    "answer": (False, True, True),
    "check": (True, False, True),
    "written": (True, True, False),
}

_INSTRUCTIONS = """\
**How to answer.** Write code where it says `YOUR CODE HERE`, and delete the `raise` line. Write
words in place of `YOUR ANSWER HERE`, in that same cell. The cell after an answer makes a few
checks, and more are made when your work is graded. So a function must work for other arguments
too. Any equivalent form of a formula is accepted.

**What to install.** You need the package `repairable-systems`: run `pip install .` in a copy of the
book's project. It is imported as `reliability`, but never run `pip install reliability`. That
fetches an unrelated package from PyPI, which overwrites this one.

**What to hand in.** Restart the kernel, run all the cells, and hand in this notebook under the same
name. If it uses helper files of your own, hand them in beside it."""


def shipped() -> list[Path]:
    """The book's own assignments."""
    return sorted((sources.root() / "book" / "assignments").glob("*.md"))


def project_starter() -> Path:
    """The ledger file from which students begin the term project."""
    return sources.root() / "book" / "reference" / "replication.py"


def parameters(path: Path, seed: int) -> dict[str, Any]:
    """What each <<name>> in an assignment stands for, with this seed."""
    values = {"rng": random.Random(f"{path.stem} {seed}"), "instructions": _INSTRUCTIONS}
    for part in blocks(path.read_text(encoding="utf-8-sig")):
        if part.name == "parameters":
            exec(compile(part.body, str(path), "exec"), values)
    return values


def source_notebook(path: Path, seed: int) -> Any:
    """The instructor's notebook, with solutions and hidden tests."""
    parts, values = blocks(path.read_text(encoding="utf-8-sig")), parameters(path, seed)

    def fill(found: re.Match[str]) -> str:
        if found[1] not in values:
            raise ValueError(f"{path.name} uses {found[0]}, which no {{parameters}} block defines")
        return format(values[found[1]], found[2]) if found[2] else str(values[found[1]])

    cells: list[Any] = []
    for name, title, options, body in (part for part in parts if part.name != "parameters"):
        if name not in _KINDS:
            raise ValueError(f"{path.name} has a {{{name}}} block; use one of {', '.join(_KINDS)}")
        graded, theirs, is_code = _KINDS[name]
        text = re.sub(r"<<(\w+)(?::([^<>\s]+))?>>", fill, body)
        if name == "written":
            text = f"### BEGIN SOLUTION\n{text}\n### END SOLUTION"
        identity = f"{name}-{title}" if graded or theirs else f"given-{len(cells)}"
        marks = {"grade": graded, "solution": theirs, "locked": not theirs, "task": False}
        marks = {**marks, "grade_id": identity, "schema_version": 3}  # type: ignore[dict-item]
        if graded:
            if "points" not in options:
                raise ValueError(f"{path.name}: the {{{name}}} block {title!r} needs :points:")
            marks["points"] = options["points"]
        new_cell = new_code_cell if is_code else new_markdown_cell
        cells.append(new_cell(text, metadata={"nbgrader": marks}))
    return assemble(cells)
