"""The commands `collect` and `export`. They import nbgrader only when they are run."""

import argparse
from typing import Any


def _collect(options: argparse.Namespace) -> int:
    from reliability.classroom.folder import opened
    from reliability.classroom.lms.collecting import collect

    with opened(options.folder) as course:
        students, notes = collect(
            course,
            options.download,
            options.assignment,
            roster=options.roster,
            timezone=options.timezone,
            replace=options.replace,
        )
    for student, outcome in students.items():
        print(f"{student}: {outcome}")
    for note in notes:
        print(f"NOTE: {note}")
    print(f"Submissions of {options.assignment} in this download: {len(students)}.")
    return 0


def _export(options: argparse.Namespace) -> int:
    from reliability.classroom.folder import opened
    from reliability.classroom.grading import standing
    from reliability.classroom.lms.exporting import export

    with opened(options.folder) as course:
        exported = export(
            course,
            options.assignment,
            standing(course, options.assignment),
            options.roster,
            column=options.column,
            out_of=options.out_of,
            provisional=options.provisional,
        )
    print(*(f"NOTE: {note}" for note in exported.notes), *exported.summary, sep="\n")
    return 0


def add_commands(commands: Any) -> None:
    """Add both to a parser's commands."""
    roster = "the gradebook, or Moodle's grading worksheet, as downloaded"
    command = commands.add_parser("collect", help="take in a Moodle, Canvas or Blackboard download")
    command.add_argument("folder", metavar="DIR")
    command.add_argument("download", metavar="DOWNLOAD", help="a zip file or a folder")
    command.add_argument("--assignment", required=True, metavar="NAME")
    command.add_argument("--roster", metavar="FILE", help=roster)
    command.add_argument("--timezone", metavar="ZONE", help="of its times, such as Europe/London")
    command.add_argument("--replace", action="store_true", help="even if what is there is newer")
    command.set_defaults(run=_collect)

    command = commands.add_parser("export", help="write marks and feedback to upload to the LMS")
    command.add_argument("folder", metavar="DIR")
    command.add_argument("--assignment", required=True, metavar="NAME")
    command.add_argument("--roster", metavar="FILE", help=roster)
    command.add_argument("--column", metavar="TITLE", help="the roster's column for the marks")
    command.add_argument("--out-of", type=float, metavar="N", help="its maximum, if not stated")
    command.add_argument("--provisional", action="store_true", help="even if marking is unfinished")
    command.set_defaults(run=_export)
