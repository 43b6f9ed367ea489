"""Tell which lesson a notebook is, and which of its cells is which, from whatever has survived."""

import difflib
from collections.abc import Callable, Sequence

from nbformat import NotebookNode

from .cells import fingerprint, grade_id, is_answer
from .names import usage


def likeness(lesson: NotebookNode, notebook: NotebookNode) -> float:
    """Return how much of a lesson is in a notebook, from 0 to 1.

    A notebook that holds the answers and nothing else scores as well as a whole one.
    """
    cells = len(_match_exactly(lesson.cells, notebook.cells)) / len(lesson.cells)
    wanted = _code_binds([cell for cell in lesson.cells if is_answer(cell)])
    return max(cells, len(wanted & _code_binds(notebook.cells)) / max(len(wanted), 1))


def is_lesson(lesson: NotebookNode, notebook: NotebookNode) -> bool:
    """Is a notebook a copy of this lesson? Its content decides, never its file name."""
    name = notebook.metadata.lesson
    if name and name == lesson.metadata.get("mlcourse", {}).get("lesson"):
        return True
    return likeness(lesson, notebook) >= (0.75 if name else 0.4)


def is_other_edition(lesson: NotebookNode, notebook: NotebookNode) -> bool:
    """Does a notebook hold cells that the student has not touched, and that the lesson lacks?"""
    known = {fingerprint(cell.source) for cell in lesson.cells}
    return any(cell.untouched and fingerprint(cell.source) not in known for cell in notebook.cells)


def match_cells(lesson: Sequence[NotebookNode], cells: Sequence[NotebookNode]) -> dict[int, int]:
    """Map positions in a student's cells to positions in the lesson, one to one.

    A cell is known by its id, by its nbgrader name or by its text. Failing those, it may
    be a cell that is missing from the same stretch of the lesson and that it resembles.
    """
    matches = _match_exactly(lesson, cells)
    missing = set(range(len(lesson))) - set(matches.values())
    above = -1
    for position, cell in enumerate(cells):
        if position not in matches:
            later = (matches[p] for p in range(position, len(cells)) if p in matches)
            for index in range(above + 1, next(later, len(lesson))):
                if index in missing and _resembles(lesson[index], cell):
                    matches[position] = index
                    missing.remove(index)
                    break
        above = matches.get(position, above)
    return matches


def _match_exactly(lesson: Sequence[NotebookNode], cells: Sequence[NotebookNode]) -> dict[int, int]:
    keys: list[Callable[[NotebookNode], str]] = [
        lambda cell: cell.get("id", ""),
        grade_id,
        lambda cell: fingerprint(cell.source),
    ]
    matches: dict[int, int] = {}
    for key in keys:
        missing: dict[str, list[int]] = {}
        for index in sorted(set(range(len(lesson))) - set(matches.values())):
            if key(lesson[index]):
                missing.setdefault(key(lesson[index]), []).append(index)
        above = -1
        for position, cell in enumerate(cells):
            if position not in matches and (alike := missing.get(key(cell))):
                matches[position] = next((index for index in alike if index > above), alike[0])
                alike.remove(matches[position])
            above = matches.get(position, above)
    return matches


def _resembles(original: NotebookNode, cell: NotebookNode) -> bool:
    if original.cell_type != cell.cell_type or (cell.untouched and not grade_id(cell)):
        return False  # another edition's teaching is no edit of this one's
    if grade_id(cell) and not is_answer(original):
        return False
    if is_answer(original):
        return cell.cell_type == "code" and bool(_code_binds([original]) & _code_binds([cell]))
    words = original.source.split()
    blocks = difflib.SequenceMatcher(None, words, cell.source.split()[:2000]).get_matching_blocks()
    return sum(block.size for block in blocks) > 0.6 * len(words)


def _code_binds(cells: Sequence[NotebookNode]) -> set[str]:
    return {name for c in cells if c.cell_type == "code" for name in usage(c.source).binds}
