"""Run a notebook in a scratch folder outside the course, so that it changes nothing else.

A cell that kills or hangs its kernel costs only itself: the notebook is run again without it.
"""

import contextlib
import copy
import os
import re
import shutil
import signal
import site
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat.v4 import new_output
from nbgrader.preprocessors import Execute
from nbgrader.utils import determine_grade, is_grade, is_locked

from reliability.classroom import guard
from reliability.classroom.folder import QUIET

#: The errors that the grader gives a cell, beside nbgrader's own for one that ran out of time.
TIMED_OUT, LOST, NOT_RUN = "CellTimeoutError", "KernelLost", "NotRun"
#: After this many cells have run out of time or lost the kernel, the rest are not run.
_MOST_MISHAPS = 10
#: Characters of output kept from one cell: room for a dozen figures.
_MOST_OUTPUT = 2_000_000
_CHECKS = re.compile(r"\bcheck\.(formula|special_case|function|that)\(")


class BrokenSetUp(ValueError):
    """The grader cannot work, through no fault of a student."""


class Run(NamedTuple):
    """A notebook with its outputs, and what the guard skipped or refused."""

    notebook: Any
    remarks: list[str]


def errors(cell: Any) -> set[str]:
    """The names of the exceptions that a cell raised."""
    return {output.ename for output in cell.get("outputs", ()) if output.output_type == "error"}


def points(cell: Any) -> float:
    """What nbgrader will give a cell that has been run, before any marking by hand."""
    return float(determine_grade(cell, QUIET)[0] or 0) if is_grade(cell) else 0.0


def execute(notebook: Any, folder: Path, config: Any, again: Iterable[int] = ()) -> Run:
    """Run a copy of the notebook beside a copy of the folder's files.

    The tests at the positions in `again` get a second try at the end, if they fail.
    """
    lost: dict[int, Any] = {}
    while True:
        with tempfile.TemporaryDirectory(prefix="grading-", ignore_cleanup_errors=True) as name:
            base = Path(name).resolve()
            kernel = _Kernel(config=config, log=QUIET)
            kernel.nb = copy.deepcopy(notebook)
            try:
                remarks = kernel.run(base, folder, lost, again)
            except (DeadKernelError, CellTimeoutError) as cause:
                kind = LOST if isinstance(cause, DeadKernelError) else TIMED_OUT
                lost[kernel.current] = error(kind, "this cell stopped Python, and was left out")
                continue
            said = (base / "guard.log").read_text(encoding="utf-8").splitlines()
            return Run(kernel.nb, [*list(dict.fromkeys(said))[:10], *remarks])


def error(name: str, message: str) -> Any:
    """An output that fails its cell."""
    return new_output("error", ename=name, evalue=message, traceback=[f"{name}: {message}"])


def _environment(scratch: Path) -> dict[str, str]:
    """The teacher's environment, with every place for settings and caches moved to `scratch`."""
    import matplotlib.font_manager  # makes the list of fonts, which each kernel would make anew

    (home := scratch / "home").mkdir()
    for fonts in Path(matplotlib.get_cachedir()).glob("fontlist*.json"):
        shutil.copyfile(fonts, home / fonts.name)
    places = [
        "HOME",
        "USERPROFILE",
        "TMPDIR",
        "TEMP",
        "TMP",
        "IPYTHONDIR",
        "MPLCONFIGDIR",
        "XDG_CACHE_HOME",
    ]
    return {
        **os.environ,
        **dict.fromkeys([*places, "XDG_CONFIG_HOME"], str(home)),
        **dict.fromkeys(["OPENBLAS_NUM_THREADS", "TQDM_DISABLE", "PYTHONUTF8"], "1"),
        **dict.fromkeys(["PYTHONDONTWRITEBYTECODE", "PIP_NO_INDEX"], "1"),
        "PYTHONHASHSEED": "0",
        "PYTHONUSERBASE": site.getuserbase(),
        "NBGRADER_EXECUTION": "autograde",
    }


class _Kernel(Execute):
    """nbgrader's own executor, with its settings, driven one cell at a time."""

    current = printed = 0
    timeout: int | None
    iopub_timeout: int

    def run(
        self, base: Path, folder: Path, lost: dict[int, Any], again: Iterable[int]
    ) -> list[str]:
        self.shutdown_kernel, self.record_timing, self.store_widget_state = (
            "immediate",
            False,
            False,
        )
        self.iopub_timeout = max(self.iopub_timeout, 10)  # a busy machine is not a hung kernel
        with contextlib.ExitStack() as stack:
            # The student's files come after the start, so that they cannot spoil it.
            (work := base / "scratch" / "course" / "assignment").mkdir(parents=True)
            self._start(stack, base, work)
            shutil.copytree(folder, work, dirs_exist_ok=True)
            os.utime(work)  # or Python may trust its listing of the empty folder
            cells, mishaps, remarks = self.nb.cells, 0, []
            for index, cell in enumerate(cells):
                if index in lost:
                    cell.outputs = [lost[index]]
                elif mishaps < _MOST_MISHAPS:
                    self._run_cell(cell, index)
                elif cell.cell_type == "code":
                    cell.outputs = [error(NOT_RUN, "too many earlier cells had to be stopped")]
                mishaps += bool(errors(cell) & {LOST, TIMED_OUT})
            for index in again:
                first = cells[index]
                if not points(first) and not errors(first) & {LOST, TIMED_OUT, NOT_RUN}:
                    self._run_cell(copy.deepcopy(first), index)
                    if points(cells[index]):
                        name = first.metadata.nbgrader.grade_id
                        remarks.append(f"{name} passed on an answer that came after it")
                    else:
                        cells[index] = first
            return remarks

    def _start(self, stack: contextlib.ExitStack, base: Path, work: Path) -> None:
        scratch, log = base / "scratch", stack.enter_context((base / "kernel.log").open("wb"))
        (base / "guard.log").touch()
        options = {"cwd": str(work), "env": _environment(scratch), "stdout": log, "stderr": log}
        try:
            stack.enter_context(self.setup_kernel(**options))
            if group := getattr(self.km.provisioner, "pgid", None):
                stack.callback(_kill, group)
            language = self.wait_for_reply(self.kc.kernel_info())["content"]["language_info"]
            self.nb.metadata.language_info = language
            if language["name"] == "python":
                trusted = [cell.source for cell in self.nb.cells if is_locked(cell)]
                arguments = (str(scratch), str(base / "guard.log"), trusted)
                text = Path(guard.__file__).read_text(encoding="utf-8")
                text += f"\ninstall(shell, *{arguments!r})"
                code = f"exec({text!r}, {{'__name__': 'guard', 'shell': get_ipython()}})"
                limit, self.timeout = self.timeout, self.startup_timeout
                reply = self.wait_for_reply(self.kc.execute(code, silent=True))["content"]
                self.timeout = limit
                if reply["status"] != "ok":
                    raise RuntimeError(f"{reply['ename']}: {reply['evalue']}")
        except Exception as cause:
            lines = (base / "kernel.log").read_text(errors="replace").splitlines()
            said = [line for line in lines if "Error" in line or "No module" in line][-1:]
            raise BrokenSetUp(
                " ".join([f"no kernel could be started ({cause}).", *said])
            ) from cause

    def _run_cell(self, cell: Any, index: int) -> None:
        self.current, self.printed = index, 0
        self.execute_cell(cell, index)

    def output(self, outs: list[Any], msg: Any, display_id: str | None, cell_index: int) -> Any:
        content = msg["content"]
        if content.get("name") == "stderr" and _CHECKS.search(self.nb.cells[cell_index].source):
            content["name"] = "stdout"  # our checks fail by raising, so this is only a warning
        if msg["msg_type"] in ("stream", "display_data"):
            self.printed += len(str(content))
            if self.printed > _MOST_OUTPUT:
                # Writing to stderr fails a test, so one line of each stream is always kept.
                name, text = content.get("name", "stdout"), "[further output was dropped]\n"
                notice = new_output("stream", name=name, text=text)
                outs += [notice] * (notice not in outs)
                return None
        return super().output(outs, msg, display_id, cell_index)


def _kill(group: int) -> None:
    """Stop whatever the kernel started, which would slow the next student's run."""
    with contextlib.suppress(OSError):
        os.killpg(group, signal.SIGKILL)
