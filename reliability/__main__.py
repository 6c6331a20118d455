"""The command line: `python -m reliability --help`."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from reliability.classroom.lms import commands as lms
from reliability.commands import add_commands

_NO_NBGRADER = (
    'assignments need nbgrader: in a clone of the project, run pip install ".[classroom]"'
)


def _reproduce(options: argparse.Namespace) -> int:
    from reliability.papers import loading, report

    target = options.report and report.destination(options.report, options.papers)
    sections = []
    for paper in options.papers or loading.PAPERS:
        with loading.opened(paper) as ledger:
            sections.append(section := ledger.section([]))
            print(f"\n{section.heading}\n")
            recorder = "the book" if paper in loading.PAPERS else "the ledger"
            for claim in ledger.claims:
                section.rows.append(claim.run())
                print(report.as_text(section.rows[-1], recorder), flush=True)
    print("", *report.summary(sections), sep="\n")
    if target:
        report.write(target, sections)
        print(f"Wrote {target}.")
    return int(not all(row.holds for section in sections for row in section.rows))


def _notebooks(options: argparse.Namespace) -> int:
    from reliability.notebooks.writing import write_notebooks

    written = write_notebooks(options.folder, options.force)
    for path in (path for path, done in written.items() if not done):
        print(f"Kept {path}, which has been changed. --force overwrites it.")
    print(f"Wrote {sum(written.values())} notebooks to {options.folder}. Begin with index.ipynb.")
    return 0


def _assign(options: argparse.Namespace) -> int:
    from reliability.classroom.course import assign

    released = assign(options.folder, options.seed, options.add)
    print(f"Released: {', '.join(released)}." if released else "Everything is released already.")
    print(f"Hand out {Path(options.folder, 'release')}, and keep the rest to yourself.")
    return 0


def _grade(options: argparse.Namespace) -> int:
    from reliability.classroom.grading import grade

    withhold = options.hidden_tests and options.hidden_tests == "withhold"
    grades, notes = grade(options.folder, options.timeout, force=options.force, withhold=withhold)
    for row in grades:
        line = f"{row.student}, {row.assignment}: {row.score:g} of {row.max_score:g}"
        print(line + " (answers await marking)" * row.awaits_marking)
        for problem in row.problems:
            print(f"    PROBLEM with {row.student}: {problem}")
        for remark in row.remarks:
            print(f"    {remark}")
    for note in notes:
        print(f"NOTE: {note}")
    print(f"Wrote {len(grades)} rows to {Path(options.folder, 'grades.csv')}, and their feedback.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m reliability", description="The tools of the book Repairable Systems."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("reproduce", help="check the five papers, or a ledger of yours")
    command.add_argument(
        "papers",
        nargs="*",
        metavar="PAPER",
        help="liang, zhang_lin, wang, su_zhang, shi, or a FILE.py that defines `ledger`",
    )
    command.add_argument("--report", metavar="OUT", help="also write OUT.md or OUT.html")
    command.set_defaults(run=_reproduce)

    command = commands.add_parser("notebooks", help="write the chapters as Jupyter notebooks")
    command.add_argument("folder", metavar="DIR")
    command.add_argument("--force", action="store_true", help="overwrite changed notebooks too")
    command.set_defaults(run=_notebooks)

    command = commands.add_parser("assign", help="make an nbgrader course with the assignments")
    command.add_argument("folder", metavar="DIR")
    command.add_argument("--seed", type=int, required=True, help="chooses this term's numbers")
    command.add_argument(
        "--add",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="an assignment of yours",
    )
    command.set_defaults(run=_assign)

    command = commands.add_parser("grade", help="grade a course's submissions; runs their code")
    command.add_argument("folder", metavar="DIR")
    command.add_argument(
        "--timeout", type=int, help="seconds for each cell (nbgrader's setting, or 30)"
    )
    command.add_argument("--force", action="store_true", help="run every submission again")
    command.add_argument(
        "--hidden-tests",
        choices=["show", "withhold"],
        help="in the feedback; remembered for the course (show)",
    )
    command.set_defaults(run=_grade)

    lms.add_commands(commands)
    add_commands(commands)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 on success, 1 if a check fails, and 2 for bad input."""
    options = _parser().parse_args(arguments)
    # jsonschema spends seconds on this optional parser of web addresses, which is never needed.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a code page with no Greek letters in it.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        return int(options.run(options))
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 1
    except (ValueError, TypeError, OSError, ImportError) as error:
        missing = (error.name or "") if isinstance(error, ImportError) else ""
        print(
            f"error: {_NO_NBGRADER if missing.startswith('nbgrader') else error}", file=sys.stderr
        )
        return 2


if __name__ == "__main__":
    sys.exit(main())
