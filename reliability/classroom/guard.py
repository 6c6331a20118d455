"""Runs inside the grader's kernel, and keeps a student's accidents within a scratch folder.

Nothing outside that folder can be written. Installers are skipped, and so is any other program
that a student's cell starts, since it could write anywhere. Skipping counts as success, so the
rest of the cell runs. This is no defence against malice: Python can always undo it.

The kernel is sent this file's text, so it may use only the standard library.
"""

import contextlib
import os
import random
import re
import subprocess
import sys
from collections.abc import Callable
from typing import Any

#: Bytes of address space, and of any one file, so that one student cannot exhaust the machine.
_LIMITS = {"RLIMIT_AS": 8 << 30, "RLIMIT_FSIZE": 1 << 30, "RLIMIT_CORE": 0}
_INSTALLERS = ("pip", "conda", "mamba", "micromamba", "uv")
_INSTALLING = re.compile(
    rf"\b({'|'.join(_INSTALLERS)}|apt|brew)[\d.]*\b.*\b((un)?install|remove|add|sync|up[dg]\w+)\b"
)
_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND
#: Python's audit events that change files, and how many of their first arguments are paths.
_CHANGES = {
    **dict.fromkeys(["open", "shutil.rmtree", "sqlite3.connect", "os.truncate", "os.utime"], 1),
    **dict.fromkeys(["os.remove", "os.rmdir", "os.mkdir", "os.chmod", "os.chown"], 1),
    **dict.fromkeys(["os.rename", "os.link", "os.symlink"], 2),
}


def install(shell: Any, scratch: str, log_path: str, trusted: list[str]) -> None:
    """Confine this kernel. `trusted` holds the teacher's cells, which may start programs."""
    log = open(log_path, "a", buffering=1, encoding="utf-8", errors="replace")  # noqa: SIM115

    def note(text: str) -> None:
        print(" ".join(text.split())[:200], file=log)

    with contextlib.suppress(ImportError):
        import numpy

        import reliability  # noqa: F401 (before a student's reliability.py can stand in for it)

        numpy.random.seed(0)
    random.seed(0)
    if sys.platform == "linux":
        import resource

        for name, limit in _LIMITS.items():
            hard = resource.getrlimit(getattr(resource, name))[1]
            resource.setrlimit(
                getattr(resource, name), (limit if hard < 0 else min(limit, hard), hard)
            )
    # Advice on installing often ends with a restart of the kernel.
    shell.ask_exit = shell.kernel.do_shutdown = lambda *_, **__: None
    _skip_programs(shell, scratch, trusted, note)
    _refuse_changes(scratch, note)


def _skip_programs(
    shell: Any, scratch: str, trusted: list[str], note: Callable[[str], None]
) -> None:
    running = [""]
    shell.events.register("pre_run_cell", lambda info: running.append(info.raw_cell))

    def is_skipped(command: Any) -> bool:
        text = " ".join(map(str, command)) if isinstance(command, list | tuple) else str(command)
        caller: Any = sys._getframe(2)
        while caller.f_globals.get("__name__", "").split(".")[0] in ("subprocess", "asyncio", "os"):
            caller = caller.f_back
        # Libraries start programs too, to list fonts or the like.
        module = caller.f_globals.get("__name__", "").split(".")[0]
        is_theirs = module in ("__main__", "IPython", "ipykernel") or (
            caller.f_code.co_filename.startswith(scratch)
        )
        if _INSTALLING.search(text) or is_theirs and running[-1] not in trusted:
            note(f"a command was skipped: {text.replace(sys.executable, 'python')}")
            return True
        return False

    start, system, escape = subprocess.Popen.__init__, os.system, shell.system

    def started(self: Any, args: Any, *rest: Any, **options: Any) -> None:
        if is_skipped(args):
            args = [sys.executable, "-S", "-c", ""]
            options |= {"shell": False, "executable": None, "cwd": None}
        start(self, args, *rest, **options)

    subprocess.Popen.__init__ = started  # type: ignore[method-assign]
    os.system = lambda command: 0 if is_skipped(command) else system(command)
    shell.system = lambda command: None if is_skipped(command) else escape(command)
    shell.register_magic_function(lambda line: None, "line", "matplotlib")  # there is no screen
    # A reset would take away the names that the tests need.
    for name in (*_INSTALLERS, "reset", "reset_selective"):
        shell.register_magic_function(
            lambda line, name=name: note(f"a command was skipped: %{name} {line}"), "line", name
        )


def _refuse_changes(scratch: str, note: Callable[[str], None]) -> None:
    allowed = (os.path.join(os.path.realpath(scratch), ""), "/dev/", "\\\\.\\")
    protected = (os.getpid(), os.getppid())

    def audit(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "os.kill" and arguments[1] and (arguments[0] in protected or arguments[0] <= 0):
            raise PermissionError("the grader's kernel cannot be stopped or restarted")
        if event not in _CHANGES or event == "open" and not arguments[2] & _WRITING:
            return
        for path in arguments[: _CHANGES[event]]:
            if isinstance(path, int) or os.path.realpath(os.fsdecode(path)).startswith(allowed):
                continue
            if not (event == "os.mkdir" and os.path.isdir(path)):
                note(f"a change outside the working folder was refused: {os.fsdecode(path)}")
                raise PermissionError(f"while it is graded, a notebook cannot change {path}")

    sys.addaudithook(audit)
