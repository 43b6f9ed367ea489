"""``mlcourse class settle``: a person's decision on a submission that needs attention."""

from ..ipynb.errors import CourseError
from .folder import Classroom
from .gradebook import read_receipt
from .identity import Directory
from .intake import labels_in, move_work
from .platforms import Label
from .standings import Standing, standings


def find_student(classroom: Classroom, wanted: str) -> str:
    """Return the id of a student on the roster. With no roster, any id will do."""
    directory = Directory(classroom.roster(), classroom.details())
    if directory.students and not directory.by_id(wanted):
        raise CourseError(f"No student on the roster has the id {wanted!r}.")
    return directory.by_id(wanted) or wanted


def reassign(classroom: Classroom, lesson: str, old: str, student: str) -> None:
    """Give a submission to its student. Later downloads from that sender go to them too."""
    with classroom.locked():
        _require_work(classroom, lesson, old)
        if student not in {s.id for s in classroom.roster()} or student == old:
            raise CourseError(f"{student!r} is not another student on the roster.")
        labels = labels_in(classroom, lesson)
        label, theirs = labels.get(old, Label("", old, filed_under=old)), labels.get(student)
        if theirs and "" != theirs.platform == label.platform and theirs.key != label.key:
            raise CourseError(
                f"{student} already has work from another sender, {theirs.sender}. If that is "
                f"wrong, first move or delete {classroom.folder('submitted', lesson, student)}."
            )
        move_work(classroom, lesson, old, student, label)


def accept(classroom: Classroom, lesson: str, student: str) -> Standing:
    """Let a score stand in spite of its concerns, until the submission changes."""

    def standing() -> Standing:
        return next(row for row in standings(classroom, [lesson]) if row.student.id == student)

    with classroom.locked():
        _require_work(classroom, lesson, student)
        row, folder = standing(), classroom.folder("autograded", lesson, student)
        if row.score is None or not (receipt := read_receipt(folder)):
            raise CourseError(f"There is no score to accept. {student}: {row.status}.")
        receipt.accepted += row.concerns
        receipt.write(folder)
        return standing()


def _require_work(classroom: Classroom, lesson: str, student: str) -> None:
    if student not in classroom.submitters(lesson):
        raise CourseError(f"Nothing is filed under {student!r} for {lesson}.")
