"""Moodle. It gives a student a new participant number in each assignment."""

import dataclasses
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

from ..student import Details, Student
from .base import Column, Label, Marks, Platform

# A folder, or the start of a file's name.
_ENTRY = re.compile(r"(?P<name>.+?)_(?P<participant>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)")


class Moodle(Platform):
    name = "moodle"
    lasting = False
    takes_many_columns = False
    where_marks_go = "the assignment's Upload grading worksheet"
    where_feedback_goes = "the assignment's Upload multiple feedback files in a zip"

    def details(self, row: Details) -> Details:
        """Keep what a grading worksheet says, under the participant's number."""
        if not (found := re.fullmatch(r"Participant (\d+)", row.get("identifier", ""))):
            return {}
        return {
            f"participant {found[1]}": row.get("status") or "listed",
            f"time of {found[1]}": row.get("lastmodifiedsubmission", "").strip("-"),
        }

    def read_label(self, entry: Path) -> Label | None:
        if not (found := _ENTRY.fullmatch(entry.name)):
            return None
        return Label(self.name, found["participant"], found["name"], found["file"])

    def senders(self, student: Student, details: Details) -> list[str]:
        return [key.split()[1] for key in details if key.startswith("participant ")]

    def timed(self, label: Label, details: Details) -> Label:
        late = re.search(r"\blate\b", details.get(f"participant {label.sender}", ""))
        time = details.get(f"time of {label.sender}", "")
        return dataclasses.replace(label, time=time, late=True if late else None)

    def can_import(self, marks: Marks) -> bool:
        return marks.label is not None

    def sheet(self, columns: Sequence[Column], rows: Sequence[Marks]) -> list[list[str]]:
        # Moodle passes over a row whose grade it has changed since this time.
        now = datetime.now(UTC).isoformat(timespec="seconds")
        return [["Identifier", "Full name", "Email address", "Grade", "Last modified (grade)"]] + [
            [f"Participant {label.sender}", student.name, student.email, *scores, now]
            for student, _, label, scores in rows
            if label
        ]

    def feedback_name(self, label: Label) -> str | None:
        name = label.name.replace("_", " ")  # Moodle takes the number from after the first _
        return f"{name}_{label.sender}_assignsubmission_file_/feedback.html"
