"""Turn a student notebook into a page of the book."""

import json
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from ...ipynb.cells import grade_id, is_graded
from ...ipynb.lessons import STUDENT_ID
from .boxes import HEADING, Box
from .glossary import Linker
from .links import notebook_links
from .outputs import execute, tidy_outputs
from .wording import reword


def lay_out(path: Path, repo: str | None = None, glossary: str = "") -> NotebookNode:
    """Return a lesson as a reader sees it, with its code not yet run."""
    page: NotebookNode = nbformat.read(path, 4)
    personal = any(grade_id(cell) == STUDENT_ID for cell in page.cells)
    items = list(_cells_and_boxes(page.cells))
    boxes = [item for item in items if isinstance(item, Box)]
    # A Python primer has no look route, so there the exercises of the code route count.
    route = [box for box in boxes if box.on_look_route] or boxes
    counted = [box for box in route if box.data and not personal]
    page.cells = []
    for item in items:
        if isinstance(item, Box):
            links = notebook_links(path.name, repo, "Download the notebook")
            page.cells += item.as_cells(folded=item not in counted, links=links)
        else:
            if item.cell_type == "markdown":
                item.source = reword(item.source)
            elif grade_id(item) == "setup" or "part" in item.metadata.get("tags", []):
                item.metadata.tags = ["remove-input"]
            page.cells.append(item)

    link = Linker(glossary, path.stem)
    for cell in page.cells:
        cell.metadata.pop("nbgrader", None)
        if cell.cell_type == "markdown" and not cell.source.startswith("<"):
            cell.source = link(cell.source)
    title, _, rest = page.cells[0].source.partition("\n")
    note = ""
    if personal:
        note = "**This lesson needs its notebook**, because Python makes your own cells for you."
    elif not any(box.on_look_route for box in boxes):
        note = "**This primer teaches Python.** It is best taken in its notebook."
    page.cells[0].source = f"{title}\n\n{notebook_links(path.name, repo)}\n\n{note}\n{rest}"
    lesson = {
        "name": path.stem,
        "notebook": json.loads(path.read_bytes()),
        "exercises": [box.data | {"counts": box in counted} for box in boxes if box.data],
    }
    text = json.dumps(lesson, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    page.cells.append(
        new_markdown_cell(
            '<div id="mlcourse-tally"></div>\n\n'
            f'<script type="application/json" id="mlcourse-lesson">{text}</script>'
        )
    )
    page.cells = [cell for cell in page.cells if cell.source.strip()]
    return page


def run_page(page: NotebookNode, name: str, static: Path) -> NotebookNode:
    """Run a page's code, and put its figures in the folder `static`."""
    execute(page, name)
    for cell in page.cells:
        if cell.cell_type == "code":
            tidy_outputs(cell, name, static)
            if not cell.outputs and "remove-input" in cell.metadata.get("tags", []):
                cell.metadata.tags = ["remove-cell"]
    return page


def make_page(path: Path, links: str = "") -> NotebookNode:
    """Return one page by itself, run, with its figures inside it and `links` under its title."""
    page = lay_out(path)
    title, _, rest = page.cells[0].source.partition("\n")
    page.cells[0].source = f"{title}\n\n{links}\n{rest}"
    execute(page, path.name)
    return page


def _cells_and_boxes(cells: list[NotebookNode]) -> Iterator[NotebookNode | Box]:
    """Gather each exercise's cells, and drop the cells that are only for the notebook."""
    gathered: list[NotebookNode] = []
    for cell in cells:
        if {"remove-cell", "directions"} & set(cell.metadata.get("tags", [])):
            continue
        if cell.cell_type == "markdown" and HEADING.search(cell.source):
            yield from gathered
            gathered = [cell]
        elif not gathered:
            yield cell
        elif is_graded(cell):
            yield Box.of([*gathered, cell])
            gathered = []
        else:
            gathered.append(cell)
    yield from gathered
