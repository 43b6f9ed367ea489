"""Read a class list as a spreadsheet or a learning platform saved it."""

import csv
import io
import re
import unicodedata
from pathlib import Path

from ..ipynb.errors import CourseError
from ..text import decode
from .platforms import PLATFORMS
from .student import ID_HEADINGS, VALID_ID, Details, Student, letters

_CANVAS = {"student", "id", "section"}  # the headings of its gradebook when it has no SIS ids


class ClassList(list[Student]):
    """Students, with what else their list held that a platform will want back."""

    def __init__(self) -> None:
        self.details: dict[str, Details] = {}  #: by student id
        self.columns: list[str] = []  #: the headings of a platform's assignments


def read_roster(path: Path, encoding: str | None = None) -> tuple[ClassList, str]:
    """Return the students in a CSV file, and the encoding if that had to be guessed."""
    text, guess = _read_text(path, encoding)
    headings, rows = _table(unicodedata.normalize("NFC", text), path)
    students, seen, platforms = ClassList(), dict[str, Student](), PLATFORMS.values()
    students.columns = [
        heading
        for heading in headings
        if any(platform.gradebook_column.fullmatch(heading) for platform in platforms)
    ]
    for line, row in rows:
        student, where = _student(row), f"{path.name}, line {line}"
        if not any(student) or not all(platform.is_student(row) for platform in platforms):
            continue
        details = {heading: row.get(heading, "") for heading in ID_HEADINGS}
        for value in details.values():
            if re.fullmatch(r"\d([.,]\d+)?E\+\d+", value, re.I):
                raise CourseError(
                    f"{where}: the spreadsheet has rounded an id to {value}. Format the column "
                    "as text, enter the ids again and save."
                )
        if guess and "\ufffd" in "".join(student):
            raise CourseError(
                f"{where}: a letter is damaged. Type it again, and save as CSV UTF-8."
            )
        if not student.id:
            raise CourseError(f"{where}: {student.name or 'this student'} has no id.")
        if not VALID_ID.fullmatch(student.id):
            raise CourseError(
                f"{where}: {student.id!r} cannot be an id. Use letters, digits and . @ _ - only."
            )
        if seen.setdefault(student.id.casefold(), student) != student:
            raise CourseError(f"{where}: two students have the id {student.id!r}.")
        for platform in platforms:
            details |= platform.details(row)
        students.details[student.id] = {key: value for key, value in details.items() if value}
    if not seen:
        raise CourseError(f"{path.name} has headings but no students.")
    students += seen.values()
    return students, guess


def _student(row: Details) -> Student:
    def filled(*headings: str) -> str:
        return next(filter(None, map(row.get, headings)), "")

    first = filled("firstname", "givenname", "first", "forename")
    last = filled("lastname", "surname", "familyname", "last")
    if not first and (name := filled("name", "fullname", "studentname", "student")):
        if last:
            first = name.removesuffix(last)
        elif "," in name:
            last, _, first = name.partition(",")
        else:
            first, _, last = name.rpartition(" ")
    id_, email = filled(*ID_HEADINGS), filled("email", "emailaddress", "mail")
    number = filled("lmsuserid", "canvasuserid", "canvasid")
    if not number and (row.keys() & {"sisloginid", "sisuserid"} or row.keys() >= _CANVAS):
        number = filled("id").removesuffix(".0")
    return Student(id_, first.strip(), last.strip(), email, number)


def _read_text(path: Path, encoding: str | None) -> tuple[str, str]:
    raw = path.read_bytes()
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise CourseError(f"{path.name} is a workbook. Save it as CSV UTF-8 and use that.")
    try:
        decoded = decode(raw, encoding)
    except LookupError:
        raise CourseError(f"{encoding!r} is not an encoding. Try cp1252 or cp1250.") from None
    except UnicodeDecodeError as error:
        raise CourseError(f"{path.name} is not {error.encoding} text.") from None
    return decoded.text, decoded.encoding if decoded.guessed else ""


def _table(text: str, path: Path) -> tuple[list[str], list[tuple[int, Details]]]:
    """Return the headings, and the line number and cells of each row below them."""
    for delimiter in ",;\t|":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = [(reader.line_num, [_clean(value) for value in row]) for row in reader]
        except csv.Error as error:
            raise CourseError(f"{path.name}, line {reader.line_num}: {error}.") from None
        for position, (_, headings) in enumerate(rows):
            keys = [letters(heading) for heading in headings]
            if not set(keys) & set(ID_HEADINGS):
                continue
            table = []
            for line, row in rows[position + 1 :]:
                if any(row[len(keys) :]) or any(_swallows_a_row(v, delimiter, keys) for v in row):
                    raise CourseError(
                        f"{path.name}, line {line}: the row does not fit the headings. Look for "
                        f"a stray quote, or a {delimiter!r} in a name that is not in quotes."
                    )
                cells = [" ".join(value.split()) for value in row] + [""] * len(keys)
                if row != headings:  # of two columns with one heading, the first counts
                    table.append((line, dict(reversed([*zip(keys, cells, strict=False)]))))
            return headings, table
    raise CourseError(
        f"{path.name} has no column of student ids. Give it a row of headings, such as: "
        "student_id,name"
    )


def _swallows_a_row(value: str, delimiter: str, keys: list[str]) -> bool:
    """Does a cell run on into the next student's row? Moodle's comments have lines of prose."""
    return "\n" in value and delimiter in value and "feedbackcomments" not in keys


def _clean(value: str) -> str:
    value = re.sub("[\0\x1a\u200b]", "", value).strip()
    guarded = re.fullmatch(r'="(.*)"|\'(\d+)|#(\S*)', value)  # ways to keep leading zeros
    return "".join(filter(None, guarded.groups())) if guarded else value
