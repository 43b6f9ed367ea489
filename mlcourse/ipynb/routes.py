"""Routes through a lesson: only looking, writing code too, or everything."""

import copy
import re

from nbformat import NotebookNode

from .cells import is_answer, is_graded
from .errors import CourseError

#: Each route, and the tags of the exercises on it. An untagged exercise is on every route.
ROUTES = {"look": ("look",), "code": ("look", "code"), "all": ("look", "code", "challenge")}

_HEADING = re.compile(r"(?m)^#+ Exercise\b")
_BEGIN = re.compile(r"""(\bml\.begin\(["']\w+["'])(?:, route=["'](\w+)["'])?\)""")


def kind_of(cell: NotebookNode) -> str:
    """Return "look", "code" or "challenge" for a cell that carries points; empty if untagged."""
    return next((tag for tag in ROUTES["all"] if tag in cell.metadata.get("tags", [])), "")


def route_of(notebook: NotebookNode) -> str:
    """Return the route that a notebook was cut down to."""
    calls = (_BEGIN.search(cell.source) for cell in notebook.cells if cell.cell_type == "code")
    return next((call[2] for call in calls if call and call[2] in ROUTES), "all")


def cut_to_route(notebook: NotebookNode, route: str) -> NotebookNode:
    """Return a copy of a master or a student version, with only the exercises of one route.

    An exercise is its heading's cell, and all down to its check or written answer.
    """
    if route not in ROUTES:
        raise CourseError(f"There is no route {route!r}. Choose from {', '.join(ROUTES)}.")
    cut, start = copy.deepcopy(notebook), None
    kept: list[NotebookNode] = []
    for cell in cut.cells:
        heading = cell.cell_type == "markdown" and _HEADING.search(cell.source)
        if (heading and not is_answer(cell)) or (start is None and is_answer(cell)):
            start = len(kept)
        if cell.cell_type == "code" and route != "all":
            cell.source = _BEGIN.sub(rf'\1, route="{route}")', cell.source)
        kept.append(cell)
        if is_graded(cell):
            if kind_of(cell) not in ("", *ROUTES[route]):
                del kept[-1 if start is None else start :]
            start = None
    cut.cells = kept
    return cut
