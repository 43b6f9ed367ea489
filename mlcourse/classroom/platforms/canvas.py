"""Canvas."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..student import Details, Student
from .base import Column, Label, Marks, Platform

# NAME[_LATE]_USER_ATTACHMENT_FILE. A typed answer or a link has no attachment.
_ENTRY = re.compile(
    r"(?P<prefix>(?:(?P<name>.+?)_)??(?P<late>LATE_|late_)?(?P<user>(?<=_)\d+|anon_[^\W_]+)_"
    r"(?:\d+_|(?=(?:text|link)\.html$)))(?P<file>.+)"
)


class Canvas(Platform):
    name = "canvas"
    gradebook_column = re.compile(r"(?P<heading>(?P<title>.+) \(\d+\))")
    where_marks_go = "Grades > Import"
    where_feedback_goes = "the assignment's Re-Upload Submissions"

    def is_student(self, row: Details) -> bool:
        name = row.get("student") or f"{row.get('lastname')}, {row.get('firstname')}"
        return not name.startswith("Points Possible") and (
            name != "Student, Test" or "section" not in row
        )

    def details(self, row: Details) -> Details:
        return {"section": row.get("section", "")}

    def read_label(self, entry: Path) -> Label | None:
        if entry.is_dir() or not (found := _ENTRY.fullmatch(entry.name)):
            return None
        return Label(
            self.name,
            found["user"],
            found["name"] or "",
            found["file"],
            found["prefix"],
            late=bool(found["late"]),
            doubt="" if found["user"].isdigit() else "Canvas has made the download anonymous",
        )

    def senders(self, student: Student, details: Details) -> list[str]:
        return [student.lms_user_id] if student.lms_user_id else []

    def sheet(self, columns: Sequence[Column], rows: Sequence[Marks]) -> list[list[str]]:
        headings, points = zip(*columns, strict=True)
        sheet = [
            ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", *headings],
            ["Points Possible", "", "", "", "", *points],
        ]
        for student, details, label, scores in rows:
            # Canvas goes by the first that it knows of: ID, SIS User ID, SIS Login ID, name.
            number = student.lms_user_id or (label.sender if label else "")
            number = number if number.isdigit() else ""
            login = details.get("sisloginid", "" if number else student.id)
            name = ", ".join(filter(None, (student.last_name, student.first_name))) or student.id
            ids = number, details.get("sisuserid", ""), login
            sheet.append([name, *ids, details.get("section", ""), *scores])
        return sheet

    def feedback_name(self, label: Label) -> str | None:
        return f"{label.prefix}feedback.html"
