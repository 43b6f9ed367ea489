"""Record an assessment where nbgrader expects it: in the gradebook and in ``autograded``.

Marks are kept in the gradebook alone. Beside each graded notebook is a receipt, which says what
was graded and gives its status. It is written last, so a submission without one is unfinished.
"""

import contextlib
import dataclasses
import hashlib
import json
import re
import shutil
from dataclasses import dataclass, field
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.api import MissingEntry
from nbgrader.utils import compute_checksum, determine_grade

from ..grading.submission import Assessment, status
from ..ipynb.cells import ADDED, grade_id, is_answer, is_check, is_graded
from ..ipynb.errors import CourseError
from ..ipynb.lessons import FORMAT, write_atomically
from ..ipynb.plaintext import defuse_cells
from .files import EXCHANGE_FILES, digest, files_in
from .folder import Classroom

_RECEIPT = "mlcourse.json"
_PACKAGE = Path(__file__).parents[1]


@dataclass
class Receipt:
    """What was graded, and how it went."""

    files: str = ""  #: a digest of the submission; empty while it is being recorded
    settings: str = ""  #: a digest of all else that the marks depend on, `checks` included
    scored: bool = False
    repairs: list[str] = field(default_factory=list)
    concerns: list[str] = field(default_factory=list)
    format: int = FORMAT
    checks: str = ""  #: the `checks_digest`, and the id for which the checks were run
    accepted: list[str] = field(default_factory=list)  #: concerns that a person has set aside

    def write(self, folder: Path) -> None:
        write_atomically(folder / _RECEIPT, json.dumps(dataclasses.asdict(self), indent=1).encode())


def read_receipt(folder: Path) -> Receipt | None:
    """Return the receipt in a student's ``autograded`` folder, if mlcourse graded it."""
    try:
        return Receipt(**json.loads((folder / _RECEIPT).read_bytes()))
    except FileNotFoundError:
        return None
    except (ValueError, TypeError):
        return Receipt()


def checks_digest(classroom: Classroom, lesson: str) -> str:
    """Return a text that changes with the released files, the hidden tests or mlcourse's code."""
    with classroom.gradebook() as book:
        notebooks = book.find_assignment(lesson).notebooks
        cells = sorted((cell.name, cell.source) for nb in notebooks for cell in nb.source_cells)
    code = {path.relative_to(_PACKAGE): path for path in _PACKAGE.rglob("*.py")}
    if (setter := classroom.setter(lesson)).is_file():
        code[Path("exams", setter.name)] = setter
    parts = cells, digest(files_in(classroom.folder("release", lesson))), digest(code)
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def released_lesson(classroom: Classroom, lesson: str) -> tuple[NotebookNode, dict[str, str]]:
    """Return a lesson as students got it, and its checks as the gradebook has them, in full."""
    notebook: NotebookNode = nbformat.read(classroom.notebook("release", lesson), 4)
    notebook.metadata.setdefault("mlcourse", {"lesson": lesson})
    names = [grade_id(cell) for cell in notebook.cells if is_check(cell)]
    with classroom.gradebook() as book:
        try:
            tests = {name: book.find_source_cell(name, lesson, lesson).source for name in names}
        except MissingEntry:
            raise CourseError(f"The gradebook does not know {lesson}. Release it again.") from None
    return notebook, tests


def record(
    classroom: Classroom, lesson: NotebookNode, student: str, result: Assessment, receipt: Receipt
) -> Receipt:
    """Store an assessment and complete its receipt. Manual marks and comments are kept."""
    name = lesson.metadata.mlcourse.lesson
    folder = classroom.folder("autograded", name, student)
    path = classroom.notebook("autograded", name, student)
    Receipt().write(folder)
    shutil.rmtree(classroom.folder("feedback", name, student), ignore_errors=True)
    submitted = classroom.folder("submitted", name, student)
    for extra in EXCHANGE_FILES:
        if (submitted / extra).is_file():
            write_atomically(folder / extra, (submitted / extra).read_bytes())
        else:
            (folder / extra).unlink(missing_ok=True)

    if (notebook := result.notebook) is None:
        _withdraw_marks(classroom, name, student)
        path.unlink(missing_ok=True)
    else:
        if result.repairs or result.concerns:
            text = re.sub(r"([_*\[\]`$])", r"\\\1", status(result.repairs, result.concerns))
            note = nbformat.v4.new_markdown_cell(f"**Status:** {text}.", metadata={"tags": [ADDED]})
            notebook.cells.insert(0, note)
        defuse_cells(notebook, blank={cell.source for cell in lesson.cells})
        _enter_marks(classroom, name, student, notebook, result.scores)
        write_atomically(path, nbformat.writes(notebook).encode())
    receipt = dataclasses.replace(
        receipt, scored=notebook is not None, repairs=result.repairs, concerns=result.concerns
    )
    receipt.write(folder)
    return receipt


def _withdraw_marks(classroom: Classroom, lesson: str, student: str) -> None:
    """Clear the automatic marks of an earlier submission, which no longer apply."""
    with classroom.gradebook() as book, contextlib.suppress(MissingEntry):
        entry = book.find_submission_notebook(lesson, lesson, student)
        entry.flagged = True
        for grade in entry.grades:
            grade.auto_score, grade.needs_manual_grade = None, True
        book.db.commit()


def _enter_marks(
    classroom: Classroom,
    lesson: str,
    student: str,
    notebook: NotebookNode,
    scores: dict[str, float],
) -> None:
    before = {}
    with contextlib.suppress(OSError, ValueError):
        earlier = nbformat.read(classroom.notebook("autograded", lesson, student), 4)
        before = {grade_id(cell): cell.source for cell in earlier.cells}

    with classroom.gradebook() as book:
        book.update_or_create_student(student)
        book.update_or_create_submission(lesson, student)
        entry = book.find_submission_notebook(lesson, lesson, student)
        grades = {grade.name: grade for grade in entry.grades}
        comments = {comment.name: comment for comment in entry.comments}
        for cell in notebook.cells:
            name = grade_id(cell)
            if is_answer(cell):
                untouched = compute_checksum(cell) == cell.metadata.nbgrader.checksum
                comments[name].auto_comment = "No response." if untouched else None
            if not is_graded(cell):
                continue
            grade, score = grades[name], None
            if is_check(cell):
                score = scores[name]
            elif is_answer(cell):
                score, _ = determine_grade(cell)
            if grade.manual_score is None:
                grade.needs_manual_grade = score is None
            elif score != grade.auto_score or (is_answer(cell) and cell.source != before.get(name)):
                grade.needs_manual_grade = True  # the mark was for something else: look again
            grade.auto_score = score
        book.db.commit()
