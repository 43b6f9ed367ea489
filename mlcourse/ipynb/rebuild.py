"""Make a sound notebook from the released lesson and everything that a student wrote.

Every cell of the lesson comes back as it was released, in its place. Answers go into their
cells. Anything else that the student typed, an edit to one of the lesson's cells included,
follows as an added cell. Of another edition's cells, only what the student's code needs stays.
"""

import ast
import copy
import re
from collections import defaultdict
from dataclasses import dataclass, field

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from .cells import (
    ADDED,
    INHERITED,
    grade_id,
    is_added,
    is_answer,
    is_check,
    is_inherited,
    same_text,
)
from .matching import is_other_edition, match_cells
from .names import statements, surely_bound, usage, usage_of

Cells = list[NotebookNode]


@dataclass
class Work:
    """A rebuilt notebook."""

    notebook: NotebookNode
    answered: set[str] = field(default_factory=set)  #: grade ids of answer cells that were changed
    repairs: list[str] = field(default_factory=list)
    concerns: list[str] = field(default_factory=list)  #: what a person should look at
    as_written: list[int] = field(default_factory=list)  #: its cells, in the student's order


def rebuild(lesson: NotebookNode, submitted: NotebookNode) -> Work:
    """Rebuild a notebook, as `reading.read_notebook` returns it, on the released lesson."""
    work = Work(copy.deepcopy(lesson))
    cells = work.notebook.cells
    matches = match_cells(cells, submitted.cells)
    added: dict[int, Cells] = defaultdict(list)  # by the position of the lesson's cell above

    above, written = -1, []
    for position, cell in enumerate(submitted.cells):
        above = matches.get(position, above)
        if position in matches:
            new = _take(cells[above], cell, work)
            written += [cells[above]] if grade_id(cells[above]) or not new else []
        else:
            new = [_added(cell.cell_type, cell.source, cell)] if _is_own(cell, lesson) else []
        added[above] += new
        written += new

    lost = [cell for index, cell in enumerate(cells) if index not in matches.values()]
    foreign = is_other_edition(lesson, submitted)
    _gather_written_answers(cells, added, work, unasked=lost if foreign else [])
    _note_structure(submitted, matches, lost, foreign, work)
    work.notebook.cells = added[-1] + [c for i, cell in enumerate(cells) for c in (cell, *added[i])]
    _keep_what_is_needed(work)
    positions = {id(cell): index for index, cell in enumerate(work.notebook.cells)}
    work.as_written = [positions[id(cell)] for cell in written if id(cell) in positions]
    return work


def _added(cell_type: str, source: str, origin: NotebookNode) -> NotebookNode:
    cell: NotebookNode = (new_code_cell if cell_type == "code" else new_markdown_cell)()
    cell.source, cell.metadata.tags = source, [ADDED, INHERITED] if origin.untouched else [ADDED]
    if grade_id(origin):
        cell.metadata.was = grade_id(origin)
    if cell_type == "markdown" and origin.attachments:
        cell.attachments = origin.attachments
    return cell


def _is_own(cell: NotebookNode, lesson: NotebookNode) -> bool:
    """Does a cell that has no place in the lesson hold anything of the student's?"""
    if cell.cell_type == "markdown" and cell.untouched:
        return False  # the text of another edition
    harmless = (c for c in lesson.cells if c.cell_type != "code" or is_answer(c) or is_check(c))
    return bool(cell.source.strip()) and not any(same_text(c.source, cell.source) for c in harmless)


def _take(original: NotebookNode, cell: NotebookNode, work: Work) -> Cells:
    """Put an answer into its cell; or, for any other cell, return what the student made of it."""
    name = grade_id(original)
    if same_text(original.source, cell.source) or not cell.source.strip():
        return []
    if cell.untouched:  # as another edition had it
        return [_added("code", cell.source, cell)] if _is_set_up(original) else []
    if is_answer(original):
        if cell.cell_type != original.cell_type:
            work.repairs.append(f"changed {name} back to a {original.cell_type} cell")
        if original.cell_type == "code":
            original.source = re.sub(r"(?m)^```\w*$", "", cell.source)
        else:
            original.source, original.attachments = cell.source, cell.attachments
        work.answered.add(name)
        return []
    if name:
        work.repairs.append(f"restored the edited cell {name}")
    if original.cell_type == "code":
        return [_added("code", cell.source, cell)]
    new = cell.source
    for line in filter(str.strip, original.source.split("\n")):
        new = new.replace(line, "", 1)
    new = new.strip()
    kind = "code" if usage(new).binds else "markdown"  # an answer merged into its task is code
    return [_added(kind, new, cell)] if new else []


def _is_set_up(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and not is_answer(cell) and not is_check(cell)


def _keep_what_is_needed(work: Work) -> None:
    """Copy out of another edition's cells the lines that set what only the student now uses."""
    cells = work.notebook.cells
    current = [
        (i, usage(c.source))
        for i, c in enumerate(cells)
        if c.cell_type == "code" and not is_inherited(c)
    ]

    def missing(names: frozenset[str], before: int) -> set[str]:
        return set(names).difference(*(uses.binds for i, uses in current if i < before))

    wanted: set[str] = set()
    for index, cell in reversed(list(enumerate(cells))):
        if is_inherited(cell):
            lines: list[str] = []
            for statement in reversed(statements(cell.source)):
                uses = usage_of([statement])
                if wanted & (uses.binds | uses.changes):
                    lines.insert(0, ast.unparse(statement))
                    wanted = wanted - surely_bound(statement) | missing(uses.needs, index)
            if lines:
                source = "\n".join(["# From the earlier lesson. Your code below needs it.", *lines])
                cells.insert(index, new_code_cell(source, metadata={"tags": [ADDED]}))
        elif cell.cell_type == "code" and (is_added(cell) or grade_id(cell) in work.answered):
            wanted |= missing(usage(cell.source).needs, index)


def _gather_written_answers(
    cells: Cells, added: dict[int, Cells], work: Work, unasked: Cells
) -> None:
    """Fill each blank written answer from the text next to it, or nbgrader would give it 0."""
    blank = []
    for index, cell in enumerate(cells):
        name = grade_id(cell)
        if cell.cell_type != "markdown" or not is_answer(cell) or name in work.answered:
            continue
        if cell in unasked:
            continue
        near = [c for c in added[index - 1] + added[index] if _is_prose(c, name)]
        if not near:
            blank.append(name)
            continue
        cell.source = "\n\n".join(c.source for c in near)
        cell.attachments = {k: v for c in near for k, v in c.get("attachments", {}).items()}
        for side in (index - 1, index):
            added[side] = [c for c in added[side] if c not in near]
        work.answered.add(name)
        work.repairs.append(f"took the written answer {name} from a neighbouring cell")
    stray = (
        c
        for group in added.values()
        for c in group
        if c.cell_type == "markdown" and "was" not in c.metadata
    )
    if blank and any(len(cell.source.split()) >= 8 for cell in stray):
        work.concerns.append(f"{', '.join(blank)} is blank, but may be answered in an added cell")


def _is_prose(cell: NotebookNode, name: str) -> bool:
    """Is this text, be it in a Markdown cell or typed into a code cell as comments or as is?"""
    if is_inherited(cell) or cell.metadata.get("was", name) != name:
        return False  # it belongs to an exercise that this lesson does not have
    uses = usage(cell.source)
    return cell.cell_type == "markdown" or not (uses.binds or uses.needs or "=" in cell.source)


def _note_structure(
    submitted: NotebookNode, matches: dict[int, int], lost: Cells, foreign: bool, work: Work
) -> None:
    """Record how the notebook's skeleton differed from the lesson's."""
    lesson = work.notebook
    release, ours = submitted.metadata.release, lesson.metadata.get("mlcourse", {}).get("release")
    if release and release != ours:
        work.repairs.append(f"carried the work over from release {str(release)[:20]}")
    elif foreign and any(grade_id(cell) for cell in lost):
        work.repairs.append("carried the work over from another edition of the lesson")
    if any(re.search(r"(?m)^\W*BEGIN SOLUTION", c.source) for c in submitted.cells):
        work.concerns.append("it has the solution markers of a master, and may be a copy of one")
    if foreign or (release and release != ours):
        if new := [grade_id(cell) for cell in lost if is_answer(cell)]:
            work.concerns.append(f"it is from another edition, and lacks {', '.join(new)}")
        return

    named = [grade_id(cell) for cell in submitted.cells if grade_id(cell)]
    if missing := [grade_id(c) for c in lost if grade_id(c)]:
        work.repairs.append(f"restored the missing cells {', '.join(missing)}")
    elif any(cell.cell_type == "code" for cell in lost):
        work.repairs.append("restored missing teaching cells")
    if any(
        grade_id(lesson.cells[i]) and not grade_id(submitted.cells[p]) for p, i in matches.items()
    ):
        work.repairs.append("restored the cell metadata")
    if twice := sorted({name for name in named if named.count(name) > 1}):
        work.repairs.append(f"sorted out copies of the cells {', '.join(twice)}")
    order = [matches[position] for position in sorted(matches)]
    if order != sorted(order):
        work.repairs.append("put the cells back in order")
