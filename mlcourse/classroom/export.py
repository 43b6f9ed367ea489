"""``mlcourse class export``: the grade sheet, or the sheet that a platform imports."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..ipynb.errors import CourseError
from ..ipynb.lessons import write_atomically
from .folder import Classroom
from .intake import labels_from
from .platforms import Column, Marks, Platform
from .standings import Standing
from .student import Student, letters


def write_sheet(rows: Sequence[Standing], path: Path) -> None:
    """Write a row for each student and lesson, with its status."""
    sheet = [["student_id", "name", "lesson", "score", "max_score", "status"]]
    for row in rows:
        who = row.student.id, row.student.name, row.lesson
        score = "" if row.score is None else f"{row.score:g}"
        sheet.append([*who, score, f"{row.max_score:g}", row.status])
    _write_csv(sheet, path, csv.QUOTE_MINIMAL)


def write_import(
    classroom: Classroom, rows: Sequence[Standing], platform: Platform, path: Path, title: str = ""
) -> tuple[list[Column], list[tuple[Standing, str]]]:
    """Write the final scores as a platform imports them.

    Returns the columns, and each submission that was left out with the reason.
    """
    points = {row.lesson: row.max_score for row in rows}
    if len(points) > 1 and (title or not platform.takes_many_columns):
        raise CourseError(f"This sheet is for one lesson. Add --lesson: {', '.join(points)}.")
    known = classroom.notes().get("columns", [])
    columns = [
        Column(_heading(platform, known, lesson, title), f"{out_of:g}")
        for lesson, out_of in points.items()
    ]
    labels = {lesson: labels_from(classroom, lesson, platform) for lesson in points}
    details, held = classroom.details(), []
    marks: dict[Student, Marks] = {}
    for row in (row for row in rows if row.submitted):
        id_, blanks = row.student.id, [""] * len(points)
        theirs = Marks(row.student, details.get(id_, {}), labels[row.lesson].get(id_), blanks)
        if not row.is_final:
            held.append((row, row.status))
        elif not platform.can_import(theirs):
            held.append((row, f"it did not come in a {platform.name.title()} download"))
        else:
            scores = marks.setdefault(row.student, theirs).scores
            scores[list(points).index(row.lesson)] = f"{row.score:g}"
    _write_csv(platform.sheet(columns, list(marks.values())), path, platform.quoting)
    return columns, held


def _heading(platform: Platform, known: Sequence[str], lesson: str, title: str) -> str:
    """Return the platform's own heading for a lesson, if its class list had just one."""
    if found := platform.gradebook_column.fullmatch(title):
        return found["heading"]
    number, _, topic = lesson.partition("_")
    starts = (number, f"lesson {number}", f"lesson {re.sub('^0', '', number)}")
    titles = [title] if title else [*starts[1:], *(start + topic for start in starts)]
    matches = filter(None, map(platform.gradebook_column.fullmatch, known))
    headings = [m["heading"] for m in matches if letters(m["title"]) in map(letters, titles)]
    return headings[0] if len(headings) == 1 else platform.new_column.format(title or lesson)


def _write_csv(rows: Iterable[Sequence[str]], path: Path, quoting: Any) -> None:
    """Write a CSV file that a spreadsheet opens with its accents intact and no formula in it."""
    sheet = io.StringIO()
    csv.writer(sheet, quoting=quoting).writerows(map(_as_text, row) for row in rows)
    text = sheet.getvalue()
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _as_text(value: str) -> str:
    """Guard against a formula, also after a ``;``, where some spreadsheets start a new cell."""
    if re.fullmatch(r"-[\d.]+", value):
        return value
    return re.sub(r"(^|[;\t\r\n])(?=\s*[=+@-])", r"\1'", value)
