"""A student, and the ways in which lists and platforms write who they are."""

import re
import unicodedata
from typing import NamedTuple

#: What an id may be. It names a folder, and nbgrader's exchange gives ``+`` a meaning.
VALID_ID = re.compile(r"\w([\w.@' -]{0,98}\w)?")

#: The headings of columns that can give an id, as `letters` writes them, the most telling first.
ID_HEADINGS = (
    *("studentid", "sisloginid", "username", "loginid", "login", "netid", "id", "userid"),
    *("idnumber", "studentnumber", "sisuserid", "orgdefinedid", "email", "emailaddress"),
)

#: Cells of a student's row in a class list, by the `letters` of their headings.
Details = dict[str, str]


class Student(NamedTuple):
    """A student, with the fields that nbgrader's gradebook has."""

    id: str
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    lms_user_id: str = ""  #: Canvas's number

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()


def letters(name: str) -> str:
    """Return a name without accents, spaces, punctuation or capitals."""
    return "".join(c for c in unicodedata.normalize("NFKD", name).casefold() if c.isalnum())


def aliases(student: Student, details: Details) -> set[str]:
    """Return the ids that the institution knows a student by, in lower case.

    A column that is headed only "ID" may be a platform's numbers, or count the rows.
    """
    others = (details.get(heading, "") for heading in ID_HEADINGS if heading != "id")
    return {key.casefold() for key in (student.id, student.email, *others) if key}
