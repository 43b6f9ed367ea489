"""``mlcourse class release``: make a lesson's student version, and put it in the exchange."""

import contextlib
import copy
import os
import shutil
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.api import MissingEntry
from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.exchange import ExchangeError

from ..authoring.generate import read_master, student_version
from ..ipynb.cells import grade_id, is_answer, is_graded
from ..ipynb.errors import CourseError
from ..ipynb.lessons import find_lesson, write_atomically
from ..ipynb.routes import cut_to_route
from .exams import is_exam, prepare_papers
from .folder import LOG, Classroom
from .settings import released_route


def release(classroom: Classroom, lessons: Sequence[str], route: str = "all") -> list[str]:
    """Generate some lessons for a route and put them in the exchange. Returns their full names.

    With an empty route each keeps its last. An exam goes to ``papers``, a notebook for each id.
    """
    names = [find_lesson(lesson, classroom.lessons()) for lesson in lessons]
    with classroom.locked():
        papers = {}
        for name in names:
            blank = preview(classroom, name, route)  # one refusal must leave them all as they were
            if is_exam(classroom, name):
                papers[name] = prepare_papers(classroom, name, blank, route)
        publishers = {n: None if n in papers else _publisher(classroom, n) for n in names}
        for name, publisher in publishers.items():
            generate(classroom, name, route)
            for path, content in papers.get(name, {}).items():
                write_atomically(path, content)
            try:
                if publisher:
                    publisher.start()
            except ExchangeError as error:
                raise CourseError(f"{name} is not in the exchange. {error}") from error
    return names


def preview(classroom: Classroom, lesson: str, route: str = "") -> NotebookNode:
    """Return what `generate` would make, or say why it cannot. Nothing is changed."""
    earlier = released_route(classroom.root, lesson)
    route, source = route or earlier, classroom.notebook("source", lesson)
    content = student_version(source)  # whole, so that a fault gets the right cell number
    if route != "all":
        with tempfile.TemporaryDirectory() as folder:
            nbformat.write(cut_to_route(read_master(source), route), Path(folder, source.name))
            content = student_version(Path(folder, source.name))
    notebook: NotebookNode = nbformat.reads(content.decode(), 4)
    if route != "all" and not any(map(is_graded, notebook.cells)):
        raise CourseError(f"{lesson} has no exercise on the route {route}.")

    with classroom.gradebook() as book, contextlib.suppress(MissingEntry):
        old, changed = book.find_notebook(lesson, lesson), set[str]()
        for before, after in (
            (old.source_cells, filter(grade_id, notebook.cells)),
            (old.solution_cells, filter(is_answer, notebook.cells)),
            ([*old.grade_cells, *old.task_cells], filter(is_graded, notebook.cells)),
        ):
            changed |= {cell.name for cell in before} ^ set(map(grade_id, after))
        if changed and old.submissions and route != earlier:
            raise CourseError(f"{lesson} has been graded on one route. Give --route {earlier}.")
        if changed and old.submissions:
            raise CourseError(
                f"{lesson} has been graded, so it cannot gain or lose cells "
                f"({', '.join(sorted(changed))}). To drop an exercise, give it 0 points."
            )
    return notebook


def generate(classroom: Classroom, lesson: str, route: str = "") -> None:
    """Make a lesson's student version and enter its cells in the gradebook.

    The route is kept, for the next time that none is given and for Formgrader's Generate.
    """
    preview(classroom, lesson, route)
    config = copy.deepcopy(classroom.config)
    config.CutToRoute.route = route
    # nbgrader deletes the old release before it makes the new one, so let it work elsewhere.
    coursedir = classroom.coursedir(lesson, release_directory=classroom.scratch.name)
    try:
        GenerateAssignment(coursedir, config=config, log=LOG, force=True).start()
    except NbGraderException as error:
        raise CourseError(f"nbgrader could not generate {lesson}. {error}") from error
    if route:
        classroom.note(routes=classroom.notes().get("routes", {}) | {lesson: route})
    shutil.rmtree(target := classroom.folder("release", lesson), ignore_errors=True)
    target.parent.mkdir(parents=True, exist_ok=True)
    classroom.folder(classroom.scratch.name, lesson).rename(target)


def _publisher(classroom: Classroom, lesson: str) -> Any:
    if sys.platform == "win32":  # nbgrader has no exchange there
        return None
    publisher = classroom.exchange("ReleaseAssignment", classroom.coursedir(lesson))
    publisher.force = True
    if (root := getattr(publisher, "root", None)) == str(classroom.root / "exchange"):
        Path(root).mkdir(exist_ok=True)
        Path(root).chmod(0o777)  # as nbgrader would, less its warning
    elif root and not (os.path.isdir(root) and os.access(root, os.W_OK)):
        raise CourseError(f"The exchange, {root}, is not a folder that you can write to.")
    return publisher
