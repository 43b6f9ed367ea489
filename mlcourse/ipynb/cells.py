"""What part a cell plays in a lesson."""

import hashlib

from nbformat import NotebookNode

#: The tag that a graded notebook has on each cell that was not in the lesson.
ADDED = "added-by-student"

#: The further tag of an added cell that is another edition's code, and that nothing needs.
INHERITED = "from-another-edition"


def grade_id(cell: NotebookNode) -> str:
    """Return the name by which nbgrader knows a cell; empty for an ordinary cell."""
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def is_answer(cell: NotebookNode) -> bool:
    """Is this a cell for the student to fill in, with code or with words?"""
    return bool(cell.metadata.get("nbgrader", {}).get("solution"))


def is_graded(cell: NotebookNode) -> bool:
    """Does this cell carry points, whether a check or a person awards them?"""
    marks = cell.metadata.get("nbgrader", {})
    return bool(marks.get("grade") or marks.get("task"))


def is_check(cell: NotebookNode) -> bool:
    """Is this an autograded test cell?"""
    return cell.cell_type == "code" and is_graded(cell) and not is_answer(cell)


def fingerprint(source: str) -> str:
    """Return the id of a teaching cell. While id and text agree, nobody has edited the cell."""
    return hashlib.sha256(" ".join(source.split()).encode(errors="replace")).hexdigest()[:12]


def is_added(cell: NotebookNode) -> bool:
    """Did the student add this cell to the lesson?"""
    return ADDED in cell.metadata.get("tags", [])


def is_inherited(cell: NotebookNode) -> bool:
    """Is this added cell only left over from another edition of the lesson?"""
    return INHERITED in cell.metadata.get("tags", [])


def same_text(one: str, other: str) -> bool:
    """Are two texts the same, but for spacing?"""
    return one.split() == other.split()
