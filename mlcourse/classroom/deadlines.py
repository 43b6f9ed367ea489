"""``mlcourse class due``: due dates, extensions, and the time zone that they are in."""

import contextlib
import re
from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import tzlocal
from nbgrader.api import MissingEntry

from ..ipynb.errors import CourseError
from .folder import Classroom

_WHEN = re.compile(
    r"(?P<day>2\d{3}-\d\d-\d\d)(?:[ T](?P<clock>\d\d?:\d\d(?::\d\d)?))? ?"
    r"(?P<zone>(?![AaPp][Mm]$)[^\s\d]\S*)?"
)


def class_zone(classroom: Classroom) -> str:
    """Return the zone of every time that names none: the class's, or else this computer's."""
    with contextlib.suppress(LookupError, ValueError):
        return str(classroom.notes().get("timezone") or tzlocal.get_localzone_name() or "UTC")
    return datetime.now().astimezone().strftime("%z")


def read_zone(name: str) -> tzinfo:
    """Return the zone for ``Europe/Berlin``, ``UTC`` or ``+02:00``."""
    with contextlib.suppress(ValueError, ZoneInfoNotFoundError, OSError):
        if name.upper() in ("UTC", "Z"):
            return UTC
        if "/" in name:  # an abbreviation such as EST may be meant for summer time too
            return ZoneInfo(name)
        return datetime.strptime(name, "%z").tzinfo or UTC
    raise CourseError(f"{name!r} is not a time zone. Write it as Europe/Berlin, UTC or +02:00.")


def as_utc(time: datetime, zone: str) -> datetime:
    """Return a time on a zone's clocks as the gradebook stores it."""
    return time.replace(tzinfo=read_zone(zone)).astimezone(UTC).replace(tzinfo=None)


def extensions(classroom: Classroom, lesson: str) -> dict[str, datetime]:
    """Return the students' own due dates, in UTC.

    The gradebook has a place for one only once the student has handed something in.
    """
    noted = classroom.notes().get("extensions", {}).get(lesson, {})
    return {student: datetime.fromisoformat(time) for student, time in noted.items()}


def set_due(
    classroom: Classroom, lesson: str, when: str, student: str | None = None, zone: str = ""
) -> None:
    """Set a lesson's due date, or one student's. ``when`` is ``none`` to remove it.

    The class's first date fixes its time zone, and ``zone`` changes that.
    """
    with classroom.locked(), classroom.gradebook() as book:
        time, named = _read_when(when, zone or class_zone(classroom))
        zone = zone or classroom.notes().get("timezone") or (named if time else "")
        if zone:
            read_zone(zone)
        theirs = extensions(classroom, lesson)
        assignment = book.update_or_create_assignment(lesson)
        if not student:
            assignment.duedate = time
        elif not time:
            theirs.pop(student, None)
        elif assignment.duedate and time < assignment.duedate:
            raise CourseError("An extension cannot end before the lesson is due.")
        else:
            theirs[student] = time
        for submission in assignment.submissions if not time else ():
            if student in (None, submission.student_id):
                submission.extension = None
        book.db.commit()
        noted = {lesson: {id_: end.isoformat() for id_, end in theirs.items()}}
        classroom.note(timezone=zone, extensions=classroom.notes().get("extensions", {}) | noted)


def _read_when(when: str, zone: str) -> tuple[datetime | None, str]:
    """Return a time in UTC, and the zone in which it was read."""
    if when.strip().lower() == "none":
        return None, zone
    time = None
    with contextlib.suppress(ValueError):
        if found := _WHEN.fullmatch(" ".join(when.split())):
            clock = re.sub(r"^\d:", r"0\g<0>", found["clock"] or "23:59:59")
            time, zone = datetime.fromisoformat(f"{found['day']} {clock}"), found["zone"] or zone
    if not time:
        raise CourseError(f'{when!r} is not a time. Write it as "2026-10-05 17:00", or none.')
    if as_utc(time, zone) != as_utc(time.replace(fold=1), zone):
        raise CourseError(
            f"The clocks change in {zone} at {when}. Choose another time, or add an offset "
            "such as +02:00."
        )
    return as_utc(time, zone), zone


def describe_deadlines(classroom: Classroom, lesson: str) -> list[str]:
    """Return a line for a lesson's due date, and one for each extension."""
    zone, due = class_zone(classroom), None

    def in_words(time: datetime) -> str:
        local = time.replace(tzinfo=UTC).astimezone(read_zone(zone))
        return f"{local:%a %Y-%m-%d %H:%M:%S} {zone} ({time:%Y-%m-%d %H:%M} UTC)"

    with classroom.gradebook() as book, contextlib.suppress(MissingEntry):
        due = book.find_assignment(lesson).duedate
    theirs = sorted(extensions(classroom, lesson).items())
    return [
        f"{lesson} is due {in_words(due)}." if due else f"{lesson} has no due date.",
        *(f"{student} has until {in_words(time)}." for student, time in theirs),
    ]
