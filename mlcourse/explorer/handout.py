"""Make a lesson's directions readable where no code runs, as on a repository's page."""

import ast
from collections.abc import Iterator

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from mlcourse.errors import ModelError
from mlcourse.explorer.direction import Direction, as_list

#: The tag of a cell that `write_out_directions` adds. A page with live explorers can drop it.
TAG = "directions"

_WORDS = ("text", "predict", "options", "answer", "outcome")


def write_out_directions(notebook: NotebookNode) -> None:
    """Fold each cell that gives directions, and put them after it as a folded list.

    Nothing is run, so the texts must be plain strings in the cell.
    """
    cells = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if TAG in tags:
            continue
        cells.append(cell)
        if cell.cell_type == "code" and (directions := list(_directions_in(cell.source))):
            cell.metadata.tags = list(dict.fromkeys([*tags, "hide-input"]))
            cell.metadata.setdefault("jupyter", {})["source_hidden"] = True
            listed = as_list([direction.wording() for direction in directions])
            summary = "No explorer above? Run the folded cell, or read its directions here."
            text = f"<details><summary>{summary}</summary>\n{listed}\n</details>"
            cells.append(new_markdown_cell(text, metadata={"tags": [TAG]}))
    notebook.cells = cells


def _directions_in(source: str) -> Iterator[Direction]:
    if "Direction(" not in source:
        return
    calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        if ast.unparse(call.func).split(".")[-1] == "Direction":
            given = {word.arg: word.value for word in call.keywords if word.arg in _WORDS}
            try:
                words = {name: ast.literal_eval(value) for name, value in given.items()}
                text = [ast.literal_eval(value) for value in call.args]
            except ValueError:
                raise ModelError(
                    f"The direction on line {call.lineno} of its cell computes its text. "
                    "Write plain strings, so that it can be read without running the lesson."
                ) from None
            yield Direction(*text, **words)
