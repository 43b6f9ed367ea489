"""A student's own folder of lessons: fill it, bring it up to date, and find where they were."""

import contextlib
import datetime
import itertools
import os
import shutil
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from .cells import is_added, is_answer, is_inherited
from .errors import CourseError, Unreadable
from .lessons import student_lessons, write_atomically
from .matching import is_lesson, is_other_edition, match_cells
from .reading import read_notebook
from .rebuild import rebuild
from .routes import cut_to_route, route_of


def copy_lessons(folder: Path) -> list[Path]:
    """Copy into a folder the lessons that it lacks, and return them. Nothing is overwritten."""
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder: mlcourse start FOLDER")
    copied = []
    for lesson in student_lessons().values():
        target = folder / lesson.name
        if not os.path.lexists(target):
            write_atomically(target, lesson.read_bytes())
            copied.append(target)
    return copied


def last_worked_on(folder: Path) -> Path:
    """Return the lesson that was most recently saved with work in it; or else the first."""
    paths = [folder / lesson.name for lesson in student_lessons().values()]
    for path in sorted(filter(Path.is_file, paths), key=os.path.getmtime, reverse=True):
        with contextlib.suppress(Unreadable):
            cells = read_notebook(path)[0].cells
            if any(cell.was_run or (cell.source and not cell.untouched) for cell in cells):
                return path
    return paths[0]


def outdated(folder: Path) -> list[Path]:
    """Return the lessons in a folder that are of another edition. Their content decides."""
    found = []
    for original in student_lessons().values():
        with contextlib.suppress(Unreadable):
            lesson, notebook = _read_both(original, folder / original.name)
            kept = set(match_cells(lesson.cells, notebook.cells).values())
            lost = [cell for index, cell in enumerate(lesson.cells) if index not in kept]
            # A cell or two may have been deleted. A whole exercise is more likely to be new.
            lacks_exercise = any(map(is_answer, lost)) and len(lost) > 1
            if lacks_exercise or is_other_edition(lesson, notebook):
                found.append(folder / original.name)
    return found


def update(folder: Path) -> tuple[Path, list[str]]:
    """Lay the work in each lesson on the course's present edition of it.

    Returns the folder that keeps the old files, and a sentence for each lesson concerned.
    """
    stem = f"before-update-{datetime.date.today()}"
    names = (f"{stem}-{number}" if number > 1 else stem for number in itertools.count(1))
    keep = next(folder / name for name in names if not os.path.lexists(folder / name))
    report = []
    for original in student_lessons().values():
        path = folder / original.name
        try:
            lesson, notebook = _read_both(original, path)
        except Unreadable as error:
            report.append(f"{error}, so it was left as it is.")
            continue
        whole = len(match_cells(lesson.cells, notebook.cells)) == len(lesson.cells)
        if whole and not is_other_edition(lesson, notebook):
            continue
        work = rebuild(lesson, notebook)
        cells = work.notebook.cells = [c for c in work.notebook.cells if not is_inherited(c)]
        added = list(filter(is_added, cells))
        for cell in added:
            cell.metadata = {}
        keep.mkdir(exist_ok=True)
        old = os.stat(shutil.copy2(path, keep / path.name))
        write_atomically(path, f"{nbformat.writes(work.notebook)}\n".encode())
        os.utime(path, ns=(old.st_atime_ns, old.st_mtime_ns))  # an update is not work
        kept = f" (answers kept: {len(work.answered)}, other cells of yours: {len(added)})"
        report.append(f"Updated {path.name}{kept if work.answered or added else ''}.")
    return keep, report


def _read_both(original: Path, path: Path) -> tuple[NotebookNode, NotebookNode]:
    """Return a lesson, cut down to the route of a student's copy, and that copy."""
    notebook, _ = read_notebook(path)
    lesson = nbformat.v4.reads(original.read_bytes())  # without validating it, which is slow
    if not is_lesson(lesson, notebook):
        raise Unreadable(f"{path.name} does not hold that lesson")
    return cut_to_route(lesson, route_of(notebook)), notebook
