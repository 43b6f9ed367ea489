"""A master, read as parts and exercises."""

import ast
import itertools
import re
import symtable
from dataclasses import dataclass, field
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]
ROUTES = ("look", "code", "challenge")
HEADING = re.compile(rf"### Exercise (\d+) \(({'|'.join(ROUTES)})\): \S")
PART = re.compile(r"(?m)^## Part (\d+): \S.*")
PATHS = sorted((ROOT / "solutions").glob("*.ipynb"), key=lambda path: path.stem.split("_")[0])


def tags(cell):
    return cell.metadata.get("tags", [])


def marks(cell):
    return cell.metadata.get("nbgrader", {})


def is_folded(cell):
    return "hide-input" in tags(cell)


def names(source):
    """Return the global names that some code binds, and those that it reads."""
    top = symtable.symtable(source, "cell", "exec")
    bound = {s.get_name() for s in top.get_symbols() if s.is_assigned() or s.is_imported()}
    read, tables = set(), [top]
    for table in tables:
        tables += table.get_children()
        read |= {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    comprehended = {
        name.id
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.comprehension)
        for name in ast.walk(node.target)
        if isinstance(name, ast.Name)
    }
    return bound, read - comprehended


@dataclass
class Exercise:
    """From a heading down to its check or written answer."""

    number: int
    route: str
    cells: list = field(default_factory=list)

    @property
    def name(self):
        return marks(self.cells[-1]).get("grade_id")

    @property
    def points(self):
        return marks(self.cells[-1]).get("points")

    @property
    def is_written(self):
        return self.cells[-1].cell_type == "markdown"

    @property
    def answer(self):
        return next(cell for cell in self.cells if marks(cell).get("solution"))


class Master:
    """`route[i]` is the route of cell i, or None for teaching. `parts` are ranges of cells."""

    def __init__(self, path):
        self.path, self.number = path, path.stem.split("_")[0]
        self.notebook = nbformat.read(path, 4)
        self.cells = self.notebook.cells
        self.exercises, self.route = [], []
        current = None
        for cell in self.cells:
            if cell.cell_type == "markdown" and (heading := HEADING.match(cell.source)):
                current = Exercise(int(heading[1]), heading[2])
                self.exercises.append(current)
            self.route.append(current and current.route)
            if current:
                current.cells.append(cell)
            if marks(cell).get("grade"):
                current = None
        starts = [i for i, cell in enumerate(self.cells) if PART.match(cell.source)]
        edges = [0, *starts[1:], len(self.cells)]  # the opening belongs to the first part
        self.parts = [range(*pair) for pair in itertools.pairwise(edges)]

    def code(self, indices=None):
        """Yield each code cell with its route."""
        for i in indices or range(len(self.cells)):
            if self.cells[i].cell_type == "code":
                yield self.cells[i], self.route[i]


MASTERS = [Master(path) for path in PATHS]
