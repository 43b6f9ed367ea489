"""What a lesson's notebook holds, read from its file."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROUTES = ("look", "code", "challenge")

_PACKAGE = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Cell:
    """A cell, and the exercise under whose heading it stands."""

    id: str
    source: str
    is_code: bool
    heading: str  #: such as "Exercise 3"
    graded: str  #: the exercise's name, if this is its check or its written answer
    written: bool
    route: str  #: empty if the exercise is on every route
    result: str  #: of a check, as saved: "right", "wrong", "error" or "blank"


def shipped_lessons() -> dict[str, Path]:
    """Return the course's student notebooks by number, in teaching order."""
    paths = [*_PACKAGE.glob("notebooks/*.ipynb")] or [*_PACKAGE.parent.glob("notebooks/*.ipynb")]
    return dict(sorted((path.stem.partition("_")[0], path) for path in paths))


def read_cells(path: Path | None) -> list[Cell]:
    """Return the cells of a notebook, or none if it is missing or cannot be read."""
    cells, heading = [], ""
    try:
        for cell in json.loads(path.read_bytes())["cells"] if path else []:
            source, is_code = "".join(cell["source"]), cell["cell_type"] == "code"
            if not is_code:
                heading = [heading, *re.findall(r"(?m)^#+ (Exercise \d+)", source)][-1]
            marks, tags = cell["metadata"].get("nbgrader", {}), cell["metadata"].get("tags", [])
            cells.append(
                Cell(
                    id=cell.get("id", ""),
                    source=source,
                    is_code=is_code,
                    heading=heading,
                    graded=marks.get("grade_id", "") if marks.get("grade") else "",
                    written=bool(marks.get("grade") and marks.get("solution")),
                    route=next((route for route in ROUTES if route in tags), ""),
                    result=_saved_result(cell.get("outputs", [])),
                )
            )
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return []
    return cells


def _saved_result(outputs: list[dict[str, Any]]) -> str:
    result = "blank"
    for output in outputs:
        if "result" in (record := output.get("metadata", {}).get("mlcourse", {})):
            result = record["result"]
        elif "".join(output.get("data", {}).get("text/plain", "")).startswith("Right."):
            result = "right"  # as release 0.1 saved it
        elif output["output_type"] == "error":
            if output["ename"] == "WrongAnswer":
                return "wrong"
            return "blank" if result == "right" else result
    return result
