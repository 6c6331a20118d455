"""From the time that a system shows to UTC, or to nothing: late penalties rest on it."""

import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

_ZONE = re.compile(r"\s+(?![AP]M$)([A-Z]{2,5}|(?:UTC|GMT)[-+]\d\d:\d\d)$")


def time_zone(name: str) -> ZoneInfo:
    """A place's rules. An abbreviation such as EST would miss the change of the clocks."""
    try:
        if "/" in name or name == "UTC":
            return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        pass
    raise ValueError(f"--timezone must be UTC or a place such as Europe/London; got {name!r}")


def _read(shown: str) -> tuple[datetime, str] | None:
    """The time on the clock, and any zone after it. 01/02 is ambiguous, so is not read."""
    text = " ".join(shown.replace("o'clock", "").split())
    zone = _ZONE.search(text)
    text = text[: zone.start()] if zone else text
    has_date = re.search(r"\d{4}-\d\d-\d\d|[A-Za-z]{3}.*\d{4}", text) and "/" not in text
    if not (has_date and re.search(r"\d:\d\d", text)):
        return None
    try:
        # Whatever the text leaves out is filled in from the default, and then these differ.
        one, other = (parser.parse(text, default=datetime(n, n, n)) for n in (1, 3))
    except (ValueError, OverflowError):
        return None
    return (one, zone[1] if zone else "") if one == other and not one.tzinfo else None


def is_readable(shown: str) -> bool:
    """Whether the text is a whole date and time, in English or in ISO form."""
    return _read(shown) is not None


def in_utc(shown: str, zone: ZoneInfo | None) -> str:
    """The time as nbgrader writes it. A `ValueError` says why it cannot be trusted."""
    if not (read := _read(shown)):
        raise ValueError("the time is not a date in English; download again in that language")
    clock, stated = read
    if stated.startswith(("UTC", "GMT")):
        moments = [datetime.fromisoformat(clock.isoformat() + (stated[3:] or "Z"))]
    elif zone is None:
        raise ValueError("the time zone is not known; collect again with --timezone")
    else:
        # An hour comes twice when the clocks go back. In doubt the student gets the earlier.
        moments = [clock.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
        if stated and str(moments[0].tzname()).isalpha():
            moments = [moment for moment in moments if moment.tzname() == stated]
        if not moments:
            raise ValueError(f"the time is in {stated}, which {zone} was not; check --timezone")
    return f"{min(moment.astimezone(UTC) for moment in moments):%Y-%m-%d %H:%M:%S} UTC"
