"""Whether a submission is late and what that costs, from today's due date and today's marks."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from nbgrader.api import SubmittedNotebook
from nbgrader.preprocessors import AssignLatePenalties
from nbgrader.utils import parse_utc

from .deadlines import as_utc, class_zone, extensions
from .files import label_of
from .folder import LOG, Classroom
from .platforms import PLATFORMS
from .platforms.base import read_time

_YEAR = 365 * 86_400


@dataclass
class Lateness:
    """What lateness does to one score."""

    late: bool | None = False  #: None if there is a due date, and no time to compare with it
    penalty: float = 0
    remark: str = ""
    concern: str = ""


class Clock:
    """Judges the lateness of one lesson's submissions, by nbgrader's rule for penalties."""

    def __init__(self, classroom: Classroom, lesson: str) -> None:
        self._classroom, self._lesson, self._details = classroom, lesson, classroom.details()
        self._zone, self._extensions = class_zone(classroom), extensions(classroom, lesson)
        step = AssignLatePenalties(config=classroom.config, log=LOG)
        step.init_plugin()
        self._rule = step.plugin_inst.late_submission_penalty

    def update(self, entry: SubmittedNotebook) -> Lateness:
        """Work out a submission's penalty afresh, and set it in the gradebook, uncommitted."""
        submission, student = entry.assignment, entry.student.id
        due, own = submission.assignment.duedate, self._extensions.get(student)
        if due and own:
            submission.extension = max(own - due, timedelta())
        submission.timestamp, said_late, unreadable = self._handed_in(student)

        def penalty(seconds: float) -> float:
            return float(max(0, min(self._rule(student, entry.score, seconds) or 0, entry.score)))

        result = Lateness()
        if due and submission.timestamp:
            if seconds := submission.total_seconds_late:
                result = Lateness(True, penalty(seconds), f"late by {_in_words(seconds)}")
        elif said_late and (own or submission.extension):
            result.remark = "taken as within the extension"
        elif said_late:
            result = Lateness(True, penalty(1), "late, says the platform")
            if penalty(_YEAR) != result.penalty:
                result.concern = "the penalty depends on how late it is, which is not known"
        elif due and unreadable:
            result = Lateness(None, concern=f"its time, {unreadable!r:.50}, cannot be read")
        elif due and said_late is None:
            result = Lateness(None, remark="taken as on time, since its time is not known")
        if result.penalty:
            result.remark += f", which costs {result.penalty:g}"
        entry.late_submission_penalty = result.penalty or None
        return result

    def _handed_in(self, student: str) -> tuple[datetime | None, bool | None, str]:
        """Return the time in UTC, whether the platform calls it late, and any unreadable time."""
        folder = self._classroom.folder("submitted", self._lesson, student)
        if (label := label_of(folder)) and label.platform:
            label = PLATFORMS[label.platform].timed(label, self._details.get(student, {}))
            if time := read_time(label.time):
                return as_utc(datetime.fromisoformat(time), self._zone), label.late, ""
            return None, label.late, label.time
        stamp = folder / "timestamp.txt"
        text = stamp.read_text(errors="replace").strip() if stamp.is_file() else ""
        try:
            return parse_utc(text), None, ""
        except (ValueError, OverflowError):
            return None, None, text


def _in_words(seconds: float) -> str:
    time = timedelta(minutes=-(-seconds // 60))
    counts = {"d": time.days, "h": time.seconds // 3600, "min": time.seconds // 60 % 60}
    return " ".join(f"{count} {unit}" for unit, count in counts.items() if count)
