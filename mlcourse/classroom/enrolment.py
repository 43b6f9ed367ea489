"""Add a class list to the roster, without making two students of one."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ..ipynb.errors import CourseError
from .roster import ClassList
from .student import Details, Student, aliases


def merged(
    roster: Sequence[Student], known: Mapping[str, Details], students: Sequence[Student]
) -> list[tuple[Student, Details]]:
    """Return each of some students under the id that the class has for them, with all details.

    A row is a student whom the class knows if it has their id, or else if it alone has one of
    their other ids, such as an email address.
    """
    details = students.details if isinstance(students, ClassList) else {}
    listed = {student.id: _keys(student, details.get(student.id, {})) for student in students}
    uses = Counter(key for keys in listed.values() for key in keys)
    by_id = {student.id.casefold(): student for student in roster}
    free = {
        student: _keys(student, known.get(student.id, {}))
        for student in roster
        if student.id.casefold() not in map(str.casefold, listed)
    }
    result = []
    for student in students:
        theirs = details.get(student.id, {})
        keys = {key for key in listed[student.id] if uses[key] == 1}
        alike = [old for old, others in free.items() if _are_one(old, student, keys & others)]
        if old := by_id.get(student.id.casefold()) or (alike[0] if len(alike) == 1 else None):
            is_number = student.id == student.lms_user_id != old.lms_user_id
            if is_number and not _are_one(old, student, {student.id}):
                raise CourseError(
                    f"{student.id} is Canvas's number for {student.name}, but the id of "
                    f"{old.name}. Add a column SIS Login ID with each student's id."
                )
            free.pop(old, None)
            if student.name == old.name:  # a list of full names cannot say where they divide
                student = student._replace(first_name="", last_name="")
            student = student._replace(id=old.id)
        result.append((student, known.get(student.id, {}) | theirs))
    return result


def _keys(student: Student, details: Details) -> set[str]:
    return {key.lstrip("0") for key in aliases(student, details)}  # a spreadsheet drops them


def _are_one(old: Student, new: Student, shared: set[str]) -> bool:
    """Two kinds of number can coincide, so a bare number needs the names to agree."""
    names_differ = old.name and new.name and old.name != new.name
    return any(not (key.isdigit() and names_differ) for key in shared)
