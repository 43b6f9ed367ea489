"""What every learning platform provides."""

import csv
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import dateutil.parser

from ..student import Details, Student


@dataclass(frozen=True)
class Label:
    """What a download says about a piece of work. It is stored beside the work."""

    platform: str  #: empty for a plain folder, and for nbgrader's exchange
    sender: str  #: the platform's number or user name for the student, or the name of the folder
    name: str = ""
    file: str = ""  #: what the student called the file
    prefix: str = ""  #: what the platform put before that
    time: str = ""  #: when it was handed in, as the platform wrote it
    late: bool | None = None  #: None if the platform does not say
    doubt: str = ""  #: why a person should look at whose it is
    concern: str = ""  #: any other reason to look
    filed_under: str = ""  #: the id that we gave it. Under any other, a person has put it there

    @property
    def key(self) -> tuple[str, ...]:
        """What is the same for all of one student's work, and differs from another's."""
        return self.platform, self.sender, self.name


class Column(NamedTuple):
    """One lesson in a sheet of marks."""

    heading: str
    points: str


class Marks(NamedTuple):
    """One student in a sheet of marks."""

    student: Student
    details: Details
    label: Label | None  #: if their work came from this platform
    scores: list[str]  #: one for each column; empty where there is no final score


class Platform(ABC):
    """The formats of one platform's files."""

    name: str
    #: Does a student have one number, the same in each assignment, by which they can be filed?
    lasting = True
    #: Entries of a download that are nobody's work.
    extras: tuple[str, ...] = ()
    #: Finds the ``title`` in a heading of its gradebook, and the ``heading`` to import under.
    gradebook_column = re.compile("(?!)")
    #: The heading to import under, if the gradebook's own is not known.
    new_column = "{}"
    takes_many_columns = True
    quoting = csv.QUOTE_MINIMAL
    where_marks_go: str
    where_feedback_goes = ""  #: empty if it takes no zip of feedback

    def is_student(self, row: Details) -> bool:
        """Is a row of a class list a student, and not one that this platform adds?"""
        return True

    def details(self, row: Details) -> Details:
        """Return what this platform will need from a row of a class list, beyond the ids."""
        return {}

    @abstractmethod
    def read_label(self, entry: Path) -> Label | None:
        """Read the name of an entry in a download, unless it is not of this platform's form."""

    def readings(self, label: Label, among: Sequence[Label] = ()) -> list[str]:
        """Return each sender that a label could stand for, among the others of its download."""
        return [label.sender]

    def senders(self, student: Student, details: Details) -> list[str]:
        """Return what the roster knows that this platform's downloads call a student."""
        return []

    def timed(self, label: Label, details: Details) -> Label:
        """Add to a label what the class list says about when the work came."""
        return label

    def can_import(self, marks: Marks) -> bool:
        """Is enough known to tell this platform whose some marks are?"""
        return True

    @abstractmethod
    def sheet(self, columns: Sequence[Column], rows: Sequence[Marks]) -> list[list[str]]:
        """Return the rows of the file that this platform imports, headings first."""

    def feedback_name(self, label: Label) -> str | None:
        """Return the name in a zip of feedback by which a page finds its way back."""
        return None


def read_time(text: str) -> str:
    """Return a time in ISO form; or nothing, unless it is whole and the month is certain.

    Examples
    --------
    >>> read_time("Oct 5, 2026 203 PM"), read_time("05/10/2026 14:03")
    ('2026-10-05T14:03:00', '')
    """
    text = " ".join(text.split())
    text = re.sub(r"(?<=\d{4} )(\d\d?)[ _-]?(\d\d)(?=( ?[AP]M)?$)", r"\1:\2", text)
    if not re.search(r"([A-Za-z]{3}.*\b\d{4}\b|^\d{4}-\d\d-).*\d:\d\d", text):
        return ""
    try:
        return dateutil.parser.parse(text, ignoretz=True).isoformat()
    except (ValueError, OverflowError):
        return ""
