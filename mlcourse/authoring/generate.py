"""Turn a master into its student version with nbgrader's preprocessors.

``mlcourse build`` and Formgrader's Generate button run the same list, `PREPROCESSORS`, so they
give the same notebook. The list is nbgrader's own, with friendlier stubs and a step at each end.
"""

import json
import logging
import re
from collections import Counter
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader import preprocessors as stock
from nbgrader.nbgraderformat import MetadataValidator, SchemaTooNewError, SchemaTooOldError

from .. import __version__
from ..ipynb.cells import fingerprint, grade_id, is_answer, is_check
from ..ipynb.errors import CourseError
from ..ipynb.lessons import FORMAT, STUDENT_ID
from .masters import find_faults
from .stubs import stubs_for

Resources = dict[str, Any]


class CheckMaster(stock.NbGraderPreprocessor):
    """Refuse a master that breaks one of the rules in `masters`."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        faults = find_faults(nb)
        for number, cell in enumerate(nb.cells, 1):
            try:
                MetadataValidator().validate_cell(cell)
            except (nbformat.ValidationError, SchemaTooNewError, SchemaTooOldError) as error:
                faults.append(f"cell {number}: bad nbgrader metadata: {str(error).splitlines()[0]}")
        if faults:
            name = resources["nbgrader"]["notebook"]
            raise CourseError("\n".join(f"{name}: {fault}." for fault in faults))
        return nb, resources


class WriteOutDirections(stock.NbGraderPreprocessor):
    """Put each explorer's directions where they can be read with nothing running."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        if any("Direction(" in cell.source for cell in nb.cells):
            from ..errors import ModelError
            from ..explorer.handout import write_out_directions  # slow to import

            try:
                write_out_directions(nb)
            except ModelError as error:
                raise CourseError(f"{resources['nbgrader']['notebook']}: {error}") from error
        return nb, resources


class ClearMarkScheme(stock.ClearMarkScheme):
    """Remove marking guides, which the lessons keep beside each model answer."""

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, cell_index: int
    ) -> tuple[NotebookNode, Resources]:
        if self._remove_mark_scheme_region(cell):
            cell.source = cell.source.strip("\n")
        return cell, resources


class StubSolutions(stock.ClearSolutions):
    """Replace each solution with a stub that runs without error."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        self._cells = nb.cells
        nb, resources = super().preprocess(nb, resources)
        return nb, resources

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, cell_index: int
    ) -> tuple[NotebookNode, Resources]:
        if grade_id(cell) == STUDENT_ID and "BEGIN SOLUTION" not in cell.source:
            return cell, resources
        if cell.cell_type != "code" or not is_answer(cell):
            super().preprocess_cell(cell, resources, cell_index)
            for name in list(cell.get("attachments", ())):
                if is_answer(cell) and f"attachment:{name}" not in cell.source:
                    del cell.attachments[name]  # a picture from the model answer
            return cell, resources

        # nbgrader knows one stub for all blocks, so let it leave a token where each one was.
        stubs = iter(stubs_for(self._cells, cell_index))
        self.code_stub = {resources["language"]: "\0"}
        super().preprocess_cell(cell, resources, cell_index)
        cell.source = re.sub(
            "(.*)\0",
            lambda found: "\n".join(found[1] + line for line in next(stubs).text.split("\n")),
            cell.source,
        )
        return cell, resources


class Stamp(stock.NbGraderPreprocessor):
    """Give cells repeatable ids, let Run All pass failing checks, and record the release."""

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        seen: Counter[str] = Counter()
        for cell in nb.cells:
            stem = grade_id(cell)[:60] or fingerprint(cell.source)
            seen[stem] += 1
            cell.id = stem if seen[stem] == 1 else f"{stem}-{seen[stem]}"
            cell.metadata.pop("execution", None)
            if is_check(cell) or "try" in cell.metadata.get("tags", []):
                cell.metadata.tags = [*cell.metadata.get("tags", []), "raises-exception"]
        nb.nbformat_minor = 5
        nb.metadata.pop("widgets", None)
        nb.metadata.language_info = {"name": "python"}
        nb.metadata.mlcourse = {
            "format": FORMAT,
            "lesson": resources["nbgrader"]["notebook"],
            "release": __version__,
        }
        return nb, resources


# SaveCells records each cell in the gradebook. It must see the hidden tests, and not the marking
# guides: with those, an untouched written answer would not match its checksum.
PREPROCESSORS = [
    stock.IncludeHeaderFooter,
    CheckMaster,
    WriteOutDirections,
    stock.LockCells,
    ClearMarkScheme,
    StubSolutions,
    stock.ClearOutput,
    stock.ComputeChecksums,
    stock.SaveCells,
    stock.ClearHiddenTests,
    stock.ComputeChecksums,
    Stamp,
    stock.CheckCellMetadata,
]


def read_master(path: Path) -> NotebookNode:
    """Read a master as it is. (``nbformat.read`` would quietly replace a duplicate cell id.)"""
    try:
        master: NotebookNode = nbformat.v4.to_notebook_json(json.loads(path.read_bytes()))
    except (ValueError, AttributeError, TypeError, KeyError) as error:
        raise CourseError(f"{path.name} is not a notebook: {error}.") from error
    return master


def student_version(path: Path) -> bytes:
    """Return the file that students get for the master at ``path``: the same bytes every time."""
    notebook = read_master(path)
    resources: Resources = {"nbgrader": {"notebook": path.stem}}
    for step in PREPROCESSORS:
        if step is not stock.SaveCells:
            try:
                notebook, resources = step(log=logging.getLogger(__name__))(notebook, resources)
            except RuntimeError as error:
                raise CourseError(f"{path.stem}: {' '.join(str(error).split())}") from error
    return f"{nbformat.writes(notebook)}\n".encode()
