"""A course folder: a standard nbgrader course, its configuration, and our records beside them."""

import contextlib
import copy
import json
import logging
import os
import sys
import sysconfig
import warnings
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_config_path
from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute
from traitlets import import_item
from traitlets.config import Config, PyFileConfigLoader

#: The layout of the course's JSON files. A new optional key does not change it.
FORMAT = 1
CONFIG = "nbgrader_config.py"
#: For nbgrader's steps, which would log what is reported anyway.
QUIET = logging.Logger("nbgrader", logging.CRITICAL)
_SQLITE = "sqlite:///"


def write_atomically(path: Path, contents: str | bytes, encoding: str = "utf-8") -> None:
    """Replace a file in one step, so that an interruption leaves the old one whole."""
    if isinstance(contents, str):
        contents = contents.encode(encoding, errors="backslashreplace")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.draft")
    draft.write_bytes(contents)
    os.replace(draft, path)


def read_record(path: Path) -> dict[str, Any]:
    """One of the course's JSON files, or an empty record if there is none yet."""
    if not path.exists():
        return {"format": FORMAT}
    try:
        record: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig"))
        is_newer = record["format"] > FORMAT
    except (ValueError, LookupError, TypeError) as error:
        raise ValueError(f"{path} is damaged ({error}); restore it, or delete it") from None
    if is_newer:
        raise ValueError(f"{path} has format {record['format']}, from a later release; upgrade")
    return record


def write_record(path: Path, record: dict[str, Any]) -> None:
    """Store what `read_record` gave."""
    write_atomically(path, json.dumps(record, indent=1) + "\n")


def is_litter(name: str) -> bool:
    """Whether a file or folder is one that a system makes for itself, and nobody hands in."""
    return name.startswith((".", "__MACOSX", "__pycache__")) or name in ("Thumbs.db", "desktop.ini")


def visible(folder: Path) -> list[Path]:
    """What is in a folder, in order and without litter; nothing, if there is no such folder."""
    found = sorted(folder.iterdir()) if folder.is_dir() else []
    return [path for path in found if not is_litter(path.name)]


def notebooks_in(folder: Path) -> list[Path]:
    """The notebooks at the top of a folder."""
    return [path for path in visible(folder) if path.suffix == ".ipynb"]


class Course:
    """Where things are in a course, as its `nbgrader_config.py` has them."""

    def __init__(self, root: Path) -> None:
        self.root, self.config = root, Config()
        for place in [*reversed(jupyter_config_path()), str(root)]:
            if (path := Path(place, CONFIG)).is_file():
                try:
                    with contextlib.chdir(root):
                        self.config.merge(PyFileConfigLoader(CONFIG, place).load_config())
                except Exception as error:
                    raise ValueError(f"{path} cannot be loaded: {error!r}") from error
        self.config.CourseDirectory.root = str(root)
        try:
            self.layout = CourseDirectory(config=self.config)
        except Exception as error:
            raise ValueError(f"{root / CONFIG} has a bad setting: {error}") from error
        if self.layout.directory_structure != CourseDirectory().directory_structure:
            raise ValueError(f"{root / CONFIG}: only the usual directory_structure is supported")
        self.database = self.layout.db_url
        if self.database.startswith(_SQLITE):
            self.database = _SQLITE + str(root / self.database.removeprefix(_SQLITE))
        self.config.CourseDirectory.db_url = self.database

    @property
    def timeout(self) -> float:
        """The seconds that one cell may take."""
        seconds = Execute(config=self.config).timeout
        return seconds if seconds and seconds > 0 else sys.maxsize

    def folder(self, step: str, *parts: str) -> Path:
        """The folder of a step: source, release, submitted, autograded or feedback."""
        return Path(self.root, getattr(self.layout, f"{step}_directory"), *parts)

    def gradebook(self) -> Any:
        """nbgrader's database, to be used in a `with` statement."""
        return Gradebook(self.database, self.layout.course_id or "default_course")

    def assignments(self) -> list[str]:
        """The names of the assignments that have been released."""
        with self.gradebook() as book:
            return [a.name for a in book.assignments if self.folder("release", a.name).is_dir()]

    def steps(self, converter: type, setting: str) -> list[type]:
        """One of nbgrader's lists of preprocessors, as it is configured."""
        listed = getattr(converter(coursedir=self.layout, config=self.config), setting)
        return [import_item(step) if isinstance(step, str) else step for step in listed]

    def apply(self, step: type, notebook_node: Any, /, **names: str) -> Any:
        """Run one preprocessor, given the names of the notebook, assignment and student."""
        resources = {"nbgrader": {**names, "db_url": self.database}}
        return step(config=self.config, log=QUIET)(notebook_node, resources)[0]

    def convert(self, kind: type, folder: Path, student: str = ".", **settings: Any) -> None:
        """Run one of nbgrader's steps on the notebooks in a folder, with some settings changed."""

        class Step(kind):
            def init_notebooks(self) -> None:
                # nbgrader would search with a glob, which misreads names that hold [ or *.
                source = self._format_source(folder.name, student)
                names = [path.name for path in notebooks_in(folder)]
                self.assignments = {source: [os.path.join(source, name) for name in names]}

        config, problems = copy.deepcopy(self.config), _Problems()
        config.merge(Config(settings))
        config.CourseDirectory.assignment_id = folder.name
        log = logging.Logger("nbgrader", logging.ERROR)
        log.addHandler(problems)
        try:
            layout = CourseDirectory(config=config)
            with warnings.catch_warnings():
                # nbgrader builds a submission before it adds it, which SQLAlchemy remarks on.
                warnings.filterwarnings("ignore", "Object of type <.*> not in session")
                Step(coursedir=layout, config=config, log=log, force=True).start()
        except Exception as error:
            raise ValueError(problems.cause or str(error)) from error


class _Problems(logging.Handler):
    """nbgrader logs the cause of a failure, and raises only a pointer to the log."""

    cause = ""

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage().strip()).startswith("Traceback"):
            self.cause = message.splitlines()[-1]


@contextlib.contextmanager
def opened(folder: str | PathLike[str], *, new: bool = False) -> Iterator[Course]:
    """A course to work on. Unless it may be `new`, it must have been made already."""
    root = Path(folder).resolve()
    refusal = ValueError(f"{folder} is not a course; make one with: python -m reliability assign")
    if not root.is_dir():
        raise refusal
    # nbgrader runs `alembic` to set up its gradebook, and the environment may not be activated.
    scripts, search = sysconfig.get_path("scripts"), os.environ.get("PATH", "")
    if scripts not in search.split(os.pathsep):
        os.environ["PATH"] = os.pathsep.join([scripts, search])
    sys.path.append(str(root))  # nbgrader's plug-ins lie beside its configuration
    try:
        course = Course(root)
        database = course.database.removeprefix(_SQLITE)
        has_gradebook = "://" in database or Path(database).is_file()
        if not (new or has_gradebook and course.folder("release").is_dir()):
            raise refusal
        read_record(root / "course.json")
        yield course
    finally:
        sys.path.remove(str(root))
