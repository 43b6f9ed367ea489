"""``mlcourse score``: a student's own score, exercise by exercise."""

from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..ipynb.cells import grade_id, is_check, is_graded, same_text
from ..ipynb.errors import CourseError, Unreadable
from ..ipynb.lessons import student_lessons
from ..ipynb.matching import is_lesson, is_other_edition, likeness
from ..ipynb.reading import read_notebook
from ..ipynb.routes import ROUTES, cut_to_route, kind_of, route_of
from .limits import Limits
from .session import Conditions
from .submission import assess
from .tables import fraction, print_table, printable

# The files beside a notebook that its code may need. It runs on copies of them.
_COMPANIONS = {".abf", ".csv", ".dat", ".json", ".npy", ".npz", ".ode", ".py", ".tsv", ".txt"}
_MAX_COMPANION = 10 * 2**20


@dataclass(frozen=True)
class Row:
    """One exercise. ``score`` is None if a person marks it."""

    name: str
    score: float | None
    points: float
    remark: str
    kind: str = ""  #: "look", "code" or "challenge"; empty if it is on every route


@dataclass(frozen=True)
class Scorecard:
    """How a notebook did on the checks that a student can see."""

    lesson: str
    rows: list[Row]
    notes: list[str]

    def checks(self, route: str = "all") -> list[Row]:
        """Return the exercises of a route that are marked by a check."""
        return [r for r in self.rows if r.score is not None and r.kind in ("", *ROUTES[route])]

    def is_full(self, route: str = "all") -> bool:
        """Has every check of a route given all its points?"""
        return all(row.score == row.points for row in self.checks(route))


def score(path: Path, limits: Limits, lessons: dict[str, Path] | None = None) -> Scorecard:
    """Score a notebook as the class grader would, but for the hidden tests."""
    if path.is_dir():
        raise CourseError(f"{path} is a folder. Name the notebook in it that you want scored.")
    try:
        notebook, _ = read_notebook(path)
    except Unreadable as error:
        raise CourseError(f"{error}.") from error
    known = [nbformat.read(file, 4) for file in (lessons or student_lessons()).values()]
    fitting = [lesson for lesson in known if is_lesson(lesson, notebook)]
    if not fitting:
        raise CourseError(f"{path.name} is not one of the course's lessons.")
    lesson = max(fitting, key=lambda lesson: likeness(lesson, notebook))
    outdated = route_of(notebook) == "all" and is_other_edition(lesson, notebook)
    lesson = cut_to_route(lesson, route_of(notebook))

    beside = [
        file
        for file in path.parent.iterdir()
        if file.suffix.lower() in _COMPANIONS
        and file.is_file()
        and file.stat().st_size < _MAX_COMPANION
        and ".ipynb" not in file.name
    ]
    result = assess(lesson, list(dict.fromkeys([path, *beside])), Conditions(limits))
    if result.notebook is None:
        raise CourseError(f"{path.name} could not be scored: {'; '.join(result.concerns)}.")
    blank = {grade_id(cell): cell.source for cell in lesson.cells}
    rows = [_row(cell, result.scores, blank) for cell in result.notebook.cells if is_graded(cell)]
    notes = result.concerns + result.repairs
    notes += ["this lesson has a newer edition: `mlcourse start --update` brings it in"] * outdated
    return Scorecard(lesson.metadata.mlcourse.lesson, rows, notes)


def _row(cell: NotebookNode, scores: dict[str, float], blank: dict[str, str]) -> Row:
    name, points = grade_id(cell), cell.metadata.nbgrader.points
    if not is_check(cell):
        empty = same_text(cell.source, blank[name])
        remark = "Not answered yet." if empty else "A person marks this."
    elif errors := [output for output in cell.outputs if output.output_type == "error"]:
        plain = errors[-1].ename in ("NotAnswered", "WrongAnswer", "Stopped")
        remark = errors[-1].evalue if plain else f"{errors[-1].ename}: {errors[-1].evalue}"
    else:
        remark = {0: "Not right yet.", points: "Right."}.get(scores[name], "Partly right.")
    return Row(name, scores.get(name), points, remark, kind_of(cell))


def _total(rows: list[Row]) -> str:
    return fraction(sum(row.score or 0 for row in rows), sum(row.points for row in rows))


def print_scorecard(card: Scorecard) -> None:
    """Print a student's own score, and what it comes to on each route."""
    names = (f"{row.name} ({row.kind})" if row.kind else row.name for row in card.rows)
    rows = zip(names, card.rows, strict=True)
    table = ((name, fraction(row.score, row.points), row.remark) for name, row in rows)
    print_table(["Exercise", "Score", "Result"], table)
    written = sum(row.points for row in card.rows if row.score is None)
    more = f", and up to {written:g} more for written answers" if written else ""
    print(f"{card.lesson}: {_total(card.checks())} on the checks{more}.")
    for route, kinds in ROUTES.items():
        if 0 < len(card.checks(route)) < len(card.checks()):
            total = _total(card.checks(route))
            print(f"On the {route} route ({' and '.join(kinds)} exercises): {total}.")
    for note in card.notes:
        print(f"Note: {printable(note)}.")
