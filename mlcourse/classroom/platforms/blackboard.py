"""Blackboard Learn, with its Grade Center."""

import csv
import re
from collections.abc import Sequence
from pathlib import Path

from ...text import decode
from ..student import Details, Student, aliases
from .base import Column, Label, Marks, Platform

# TITLE_USERNAME_attempt_TIME_FILE, beside a receipt that ends at TIME.txt.
_ENTRY = re.compile(
    r"(?P<start>(?P<prefix>.+_.+?)_attempt_(?P<day>\d{4}-\d\d-\d\d)-(?P<clock>\d\d-\d\d-\d\d))"
    r"(?:_(?P<file>.+)|\.txt)"
)


class Blackboard(Platform):
    name = "blackboard"
    gradebook_column = re.compile(r"(?P<heading>(?P<title>.+?)(?: \[.*\])? ?\|\d+)")
    quoting = csv.QUOTE_ALL
    where_marks_go = "Grade Center > Work Offline > Upload"

    def read_label(self, entry: Path) -> Label | None:
        if not (found := _ENTRY.fullmatch(entry.name)):
            return None
        # Both the title and the user name may have a _ in them. The receipt tells them apart.
        sender = prefix = found["prefix"]
        receipt = entry.with_name(f"{found['start']}.txt")
        text = decode(receipt.read_bytes()).text if receipt.is_file() else ""
        if (user := re.match(r".*\((.+)\)", text)) and prefix.endswith(f"_{user[1]}"):
            sender = user[1]
        elif prefix.count("_") == 1:
            sender = prefix.partition("_")[2]
        time = f"{found['day']} {found['clock'].replace('-', ':')}"
        return Label(self.name, sender, "", found["file"] or "receipt.txt", prefix, time)

    def readings(self, label: Label, among: Sequence[Label] = ()) -> list[str]:
        if label.sender != label.prefix:
            return [label.sender]
        titles = (label.prefix[: gap.end()] for gap in re.finditer("_", label.prefix))
        shared = (title for title in titles if all(o.prefix.startswith(title) for o in among))
        return [label.prefix.removeprefix(title) for title in shared]

    def senders(self, student: Student, details: Details) -> list[str]:
        return [details["username"]] if "username" in details else [*aliases(student, details)]

    def sheet(self, columns: Sequence[Column], rows: Sequence[Marks]) -> list[list[str]]:
        sheet = [["Last Name", "First Name", "Username", *(column.heading for column in columns)]]
        for student, details, label, scores in rows:
            sender = label.sender if label and label.sender != label.prefix else student.id
            username = details.get("username", sender)
            sheet.append([student.last_name, student.first_name, username, *scores])
        return sheet
