"""Where each student stands: their score as it is today, and whether it is final."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from nbgrader.api import Gradebook, MissingEntry

from ..grading.submission import ATTENTION, GRADED, REPAIRED
from ..ipynb.errors import CourseError
from .exams import is_exam
from .files import digest, files_in, label_of
from .folder import Classroom
from .gradebook import Receipt, checks_digest, read_receipt
from .identity import Directory
from .lateness import Clock, Lateness
from .student import Student

NOT_SUBMITTED = "not submitted"
_AGAIN = "run `mlcourse class grade`"


@dataclass(frozen=True)
class Standing:
    """One student's result in one lesson. ``score`` is None if it is not known."""

    student: Student
    lesson: str
    score: float | None
    max_score: float
    unmarked: int = 0  #: written answers that still wait for a person
    kind: str = GRADED
    concerns: tuple[str, ...] = ()
    repairs: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()  #: on lateness, and on marks that are still to come
    late: bool | None = False  #: None if there is a due date, and no time to compare with it

    @property
    def status(self) -> str:
        notes = "; ".join([*self.concerns, *self.repairs, *self.remarks])
        return f"{self.kind}: {notes}" if notes else self.kind

    @property
    def submitted(self) -> bool:
        return self.kind != NOT_SUBMITTED

    @property
    def is_final(self) -> bool:
        return self.score is not None and not self.concerns and not self.unmarked


def standings(classroom: Classroom, lessons: Sequence[str] = ()) -> Iterator[Standing]:
    """Yield every student's result in some lessons; by default, in all that were released.

    The gradebook's late penalties are brought up to date on the way.
    """
    with classroom.gradebook() as book:
        released = sorted(a.name for a in book.assignments if a.notebooks)
    for lesson in lessons or released:
        if lesson not in released:
            raise CourseError(f"{lesson} has not been released.")
        ledger = Ledger(classroom, lesson)
        yield from ledger.read(ledger.everyone)


class Ledger:
    """Reads the standings in one lesson."""

    def __init__(self, classroom: Classroom, lesson: str) -> None:
        self._classroom, self._lesson = classroom, lesson
        self._clock, self._checks = Clock(classroom, lesson), checks_digest(classroom, lesson)
        self._directory = Directory(classroom.roster(), classroom.details())
        self._roster = self._directory.students
        self._submitters = set(classroom.submitters(lesson))
        known = self._roster or {student.id for student in classroom.students()}
        self.everyone = sorted({*known, *self._submitters})

    def read(self, students: Sequence[str]) -> list[Standing]:
        """Return the standings of some students, by id."""
        with self._classroom.gradebook() as book:
            max_score = book.find_assignment(self._lesson).max_score
            rows = [self._standing(book, id_, max_score) for id_ in students]
            book.db.commit()
        return rows

    def _standing(self, book: Gradebook, id_: str, max_score: float) -> Standing:
        student, lesson = self._roster.get(id_, Student(id_)), self._lesson
        if id_ not in self._submitters:
            return Standing(student, lesson, None, max_score, kind=NOT_SUBMITTED)
        receipt = self._receipt(id_)
        unmet = []  # the concerns that no one can set aside
        if receipt.checks not in ("", f"{self._checks} {id_}"):
            unmet.append(f"the lesson, its checks or the id have changed: {_AGAIN}")
        if self._roster and id_ not in self._roster:
            unmet.append("no one on the roster is known to have this id")

        score, unmarked, lateness, entry = None, 0, Lateness(), None
        try:
            entry = book.find_submission_notebook(lesson, lesson, id_) if receipt.scored else None
        except MissingEntry:
            unmet.append("the gradebook has no marks: run `mlcourse class grade --force`")
        if entry:
            waiting = [grade for grade in entry.grades if grade.needs_manual_grade]
            if changed := sorted(g.name for g in waiting if g.manual_score is not None):
                unmet.append(f"{', '.join(changed)} changed after it was marked by hand")
            odd = (g for g in entry.grades if not 0 <= (g.manual_score or 0) <= g.max_score)
            unmet += [f"the mark for {g.name} is not between 0 and {g.max_score:g}" for g in odd]
            lateness = self._clock.update(entry)
            score, unmarked = entry.score - lateness.penalty, len(waiting) - len(changed)

        raised = filter(None, [*receipt.concerns, *self._doubts(id_), lateness.concern])
        concerns = (*(concern for concern in raised if concern not in receipt.accepted), *unmet)
        to_mark = f"not final, {unmarked} written answer{'s' * (unmarked > 1)} to mark"
        remarks = tuple(filter(None, [lateness.remark, to_mark if unmarked else ""]))
        kind = ATTENTION if concerns else REPAIRED if receipt.repairs else GRADED
        rest = unmarked, kind, concerns, tuple(receipt.repairs), remarks, lateness.late
        return Standing(student, lesson, score, max_score, *rest)

    def _receipt(self, id_: str) -> Receipt:
        """Return the receipt for what is in ``submitted`` now, never that of an earlier version."""
        classroom, lesson = self._classroom, self._lesson
        submitted, graded = (classroom.folder(s, lesson, id_) for s in ("submitted", "autograded"))
        receipt = read_receipt(graded)
        if not receipt and classroom.notebook("autograded", lesson, id_).exists():
            if is_exam(classroom, lesson):
                return Receipt(concerns=[f"nbgrader's Autograde cannot mark an exam: {_AGAIN}"])
            receipt = Receipt(scored=True) if _is_graded_by_nbgrader(submitted, graded) else None
        elif receipt and receipt.files != digest(files_in(submitted)):
            receipt = None
        return receipt or Receipt(concerns=[f"this version has not been graded: {_AGAIN}"])

    def _doubts(self, id_: str) -> list[str]:
        """Return what a submission's label gives reason to look at, in view of today's roster."""
        if not (label := label_of(self._classroom.folder("submitted", self._lesson, id_))):
            return []
        owner, doubt = self._directory.identify(label)
        if owner == id_ or id_ not in self._roster:
            doubt = label.doubt
        elif owner:
            doubt = f"the roster now says that it is the work of {owner}"
        return [doubt * (label.filed_under == id_), label.concern]


def _is_graded_by_nbgrader(submitted: Path, graded: Path) -> bool:
    files = [files_in(folder) for folder in (submitted, graded)]
    stamps = {(path := f.get(Path("timestamp.txt"))) and path.read_bytes() for f in files}
    written = [max((path.stat().st_mtime for path in f.values()), default=0) for f in files]
    return len(stamps) == 1 and written[0] <= written[1]
