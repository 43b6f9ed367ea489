"""D2L Brightspace. The user's number in its downloads is on none of its class lists."""

import re
from collections.abc import Sequence
from pathlib import Path

from .base import Column, Label, Marks, Platform

# USER-ASSIGNMENT - NAME - TIME, as a folder for each attempt, or followed by " - FILE".
_ENTRY = re.compile(
    r"(?P<user>\d+)-\d+ - (?P<name>.+?) - (?P<time>(?:(?! - ).)*\d{4}.*?)(?: - (?P<file>.+))?"
)


class Brightspace(Platform):
    name = "brightspace"
    extras = ("index.html",)
    gradebook_column = re.compile(r"(?P<heading>(?P<title>.+) Points Grade)(?: <.*>)?", re.I)
    new_column = "{} Points Grade"
    where_marks_go = "Grades > Enter Grades > Import"

    def read_label(self, entry: Path) -> Label | None:
        if not (found := _ENTRY.fullmatch(entry.name)):
            return None
        file = found["file"] or ""
        return Label(self.name, found["user"], found["name"], file, time=found["time"])

    def sheet(self, columns: Sequence[Column], rows: Sequence[Marks]) -> list[list[str]]:
        headings = (column.heading for column in columns)
        sheet = [["OrgDefinedId", "Username", *headings, "End-of-Line Indicator"]]
        for student, details, _, scores in rows:
            number = details.get("orgdefinedid", "")
            username = details.get("username", "" if number else student.id)
            sheet.append([number, username, *scores, "#"])
        return sheet
