"""Set an exercise as a box: its task, a place for its controls, and its hints."""

import re
from dataclasses import dataclass
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from mlcourse.exercises.registry import find

from ...ipynb.cells import grade_id, is_answer, is_check
from ...ipynb.routes import kind_of
from .answers import answer_data
from .designs import EXPLORERS
from .wording import escaped, reword

HEADING = re.compile(r"(?m)^#+ (Exercise \d+\b.*)$")


@dataclass
class Box:
    """An exercise on a page.

    Attributes
    ----------
    cells : list
        The notebook's cells, from the heading down to the check or the written answer.
    data : dict or None
        What the page's script needs. None if the exercise can be answered only in the notebook.
    """

    cells: list[NotebookNode]
    data: dict[str, Any] | None

    @classmethod
    def of(cls, cells: list[NotebookNode]) -> "Box":
        last = cells[-1]
        if not is_check(last):
            return cls(cells, {"kind": "written", "name": grade_id(last), "cell": last.id})
        answers = [cell for cell in cells if is_answer(cell)]
        checked = re.fullmatch(r'ml\.check\(\s*"\w+",\s*(\w+),?\s*\)', last.source.strip())
        data = answer_data(find(grade_id(last))) if checked and answers else None
        if data and checked:
            data |= {"cell": answers[-1].id, "variable": checked[1]}
        return cls(cells, data)

    @property
    def on_look_route(self) -> bool:
        return kind_of(self.cells[-1]) in ("look", "")

    def as_cells(self, *, folded: bool, links: str) -> list[NotebookNode]:
        """Return the box as cells of the page. Its frame is HTML that spans them."""
        first, *rest = self.cells
        heading = HEADING.search(first.source)
        assert heading
        data = self.data or {}
        kind, name = data.get("kind", ""), grade_id(self.cells[-1])
        python = not data or not (self.on_look_route or kind in ("written", "stimulus"))
        # A stimulus has its input in the explorer, so there the whole box is the exercise.
        marker = f' data-exercise="{name}"'
        frame, title = ("details", "summary") if folded else ("div", "div")
        outer = marker if kind == "stimulus" else ""
        parts: list[str | NotebookNode] = [
            first.source[: heading.start()],
            f'<{frame} class="exercise" id="exercise-{name}"{outer}>'
            f'<{title} class="exercise-title">\n\n{heading[1]}\n\n</{title}>'
            '<div class="exercise-body">',
        ]
        if python:
            after = " You can check your result here." if data else ""
            parts += [f"*This exercise uses Python, so work it in the notebook.{after}*", links]
        for cell in [new_markdown_cell(first.source[heading.end() :]), *rest]:
            if is_check(cell) or (is_answer(cell) and cell.cell_type != "code"):
                continue
            if is_answer(cell) or "try" in cell.metadata.get("tags", []):
                given = re.sub(r"(?m)^(# YOUR CODE HERE|\w+ = \.\.\.)$", "", cell.source)
                if python and given.strip():
                    parts.append(f"```python\n{cell.source}\n```")
            elif cell.cell_type == "markdown":
                text = reword(cell.source, data.get("variable", ""), kind, python=python)
                parts.append(re.sub(r"(?m)^#{2,} (.*)", r"**\1**", text))
            else:
                parts.append(cell)
        if name in EXPLORERS:
            parts.append(new_code_cell(EXPLORERS[name]))
        if data:
            parts.append(
                f'<form class="answer"{"" if outer else marker}>'
                "<noscript>To answer here, turn JavaScript on.</noscript>"
            )
        if is_check(self.cells[-1]):
            parts += [
                f'<details class="hint-fold"><summary>Hint {number}</summary>\n\n'
                f"{escaped(hint)}\n\n</details>"
                for number, hint in enumerate(find(name).hints, start=1)
            ]
        parts.append(f"{'</form>' if data else ''}</div></{frame}>")
        return [new_markdown_cell(part) if isinstance(part, str) else part for part in parts]
