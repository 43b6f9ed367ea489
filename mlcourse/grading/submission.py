"""From the files that a student handed in to one graded notebook and a status."""

import ast
import contextlib
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from ..ipynb.cells import grade_id, is_added, is_answer, is_check, is_inherited, same_text
from ..ipynb.errors import CourseError, Unreadable
from ..ipynb.lessons import STUDENT_ID
from ..ipynb.matching import is_lesson
from ..ipynb.names import parse
from ..ipynb.reading import looks_like_notebook, read_notebook
from ..ipynb.rebuild import Work, rebuild
from .runs import examine, points_for
from .session import Conditions

GRADED, REPAIRED, ATTENTION = "graded", "repaired", "needs attention"

#: The most copies of one lesson, all different, that are run for one student.
MAX_COPIES = 5


@dataclass
class Assessment:
    """The outcome for one submission. With no ``notebook``, its score is not known."""

    notebook: NotebookNode | None = None
    passed: set[str] = field(default_factory=set)  #: the checks with full marks
    repairs: list[str] = field(default_factory=list)
    concerns: list[str] = field(default_factory=list)
    scores: dict[str, float] = field(default_factory=dict)  #: the points for each check


def status(repairs: Sequence[str], concerns: Sequence[str]) -> str:
    """Return "graded", "repaired: how" or "needs attention: why"."""
    if concerns:
        return f"{ATTENTION}: {'; '.join(concerns)}"
    return f"{REPAIRED}: {'; '.join(repairs)}" if repairs else GRADED


def assess(
    lesson: NotebookNode,
    files: Sequence[Path],
    conditions: Conditions,
    unopened: Sequence[str] = (),
) -> Assessment:
    """Grade the copies of a lesson among some files, giving each exercise its best attempt.

    The other files are copied to where the notebook runs, and the lesson's own over them. If
    ``conditions`` names no student, the id in the notebook is used. ``unopened`` tells of files
    that could not be unpacked.
    """
    result = Assessment(concerns=list(unopened))
    notebooks = [path for path in files if looks_like_notebook(path)]
    copies = _rebuild_copies(lesson, notebooks, result)
    worked = {path: work for path, work in copies.items() if writing(work)}
    if not worked and result.concerns:
        return result  # the work may well be in the file that cannot be read
    if not copies:
        names = ", ".join(path.name for path in files[:5]) or "no files"
        return Assessment(concerns=[f"no notebook of this lesson was handed in (found {names})"])
    if not worked:
        result.concerns.append("the notebook has no answers, and may not have been saved")

    distinct = {writing(work): path for path, work in reversed((worked or copies).items())}
    paths = sorted(distinct.values(), key=lambda path: -len(copies[path].answered))
    if paths[MAX_COPIES:]:
        result.concerns.append(f"only {MAX_COPIES} of {len(paths)} different copies were run")
    asks_for_id = any(grade_id(cell) == STUDENT_ID for cell in lesson.cells)
    graded = []
    for path in paths[:MAX_COPIES]:
        work, typed = copies[path], _typed_id(copies[path]) if asks_for_id else ""
        others = (f for f in files if f not in notebooks and f.is_relative_to(path.parent))
        beside = {file.relative_to(path.parent): file for file in others} | dict(conditions.files)
        own = dataclasses.replace(conditions, files=beside, student=conditions.student or typed)
        try:
            result.passed |= examine(work, lesson, own)
            graded.append(path)
        except CourseError as error:
            return Assessment(concerns=[*result.concerns, str(error)])
        if asks_for_id and not _same_id(typed, own.student):
            given = repr(typed) if typed else "missing"
            work.concerns.append(f"the notebook's student_id is {given}, not {own.student!r}")

    best, *rest = sorted(graded, key=lambda path: -sum(_scores(copies[path]).values()))
    for path in rest:
        _merge(copies[best], copies[path], path.name)
    if len(copies) > 1 or best.name != f"{lesson.metadata.mlcourse.lesson}.ipynb":
        result.repairs.append(f"found the work in {best.name}")
    result.notebook, result.scores = copies[best].notebook, _scores(copies[best])
    result.repairs += copies[best].repairs
    result.concerns += copies[best].concerns
    return result


def _scores(work: Work) -> dict[str, float]:
    return {grade_id(cell): points_for(cell) for cell in work.notebook.cells if is_check(cell)}


def _rebuild_copies(
    lesson: NotebookNode, paths: Sequence[Path], result: Assessment
) -> dict[Path, Work]:
    copies = {}
    for path in paths:
        try:
            notebook, repairs = read_notebook(path)
        except Unreadable as error:
            result.concerns.append(str(error))
            continue
        if is_lesson(lesson, notebook):
            copies[path] = rebuild(lesson, notebook)
            copies[path].repairs[:0] = repairs
    return copies


def writing(work: Work) -> tuple[str, ...]:
    """Return all that the student wrote."""
    own = (c for c in work.notebook.cells if is_added(c) or grade_id(c) in work.answered)
    return tuple(cell.source for cell in own if not is_inherited(cell))


def _typed_id(work: Work) -> str:
    """Return the id that a student gave, in the lessons that ask for one."""
    typed = ""
    for source in writing(work):
        with contextlib.suppress(SyntaxError, ValueError):
            for statement in parse(source).body:
                match statement:
                    case ast.Assign([ast.Name(name)], ast.Constant(str() | int() as value)):
                        typed = str(value).strip()[:100] if name == STUDENT_ID else typed
    return typed


def _same_id(one: str, other: str) -> bool:
    from ..exercises.mystery_recipes import canonical  # slow to import, and seldom needed

    return canonical(one) == canonical(other)


def _merge(best: Work, other: Work, origin: str) -> None:
    """Add to the best copy the exercises that another does better, and its written answers."""
    theirs = {grade_id(cell): cell for cell in other.notebook.cells}
    taken, answers = [], []
    for cell in best.notebook.cells:
        name = grade_id(cell)
        if is_answer(cell) and cell.cell_type == "code":
            answers.append(cell)
        elif is_check(cell):
            if points_for(theirs[name]) > points_for(cell):
                taken.append(name)
                for mine in (*answers, cell):
                    mine.update(theirs[grade_id(mine)])
            answers = []
        elif name in other.answered and not same_text(cell.source, theirs[name].source):
            taken.append(name)
            earlier = f"{cell.source}\n\n*In another copy:*\n\n" if name in best.answered else ""
            cell.source = earlier + theirs[name].source
            cell.attachments = theirs[name].get("attachments", {}) | cell.get("attachments", {})
            best.answered.add(name)
    if taken:
        best.repairs.append(f"took {', '.join(taken)} from {origin}")
        best.concerns += [concern for concern in other.concerns if concern not in best.concerns]
