"""The rules that a master must obey before a student version is made from it."""

import ast
import difflib
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from nbformat import NotebookNode

from ..ipynb.cells import grade_id, is_answer, is_check
from ..ipynb.lessons import STUDENT_ID
from ..ipynb.names import names_read, parse, usage_of
from .stubs import stubs_for

_REGIONS = ("SOLUTION", "HIDDEN TESTS", "MARK SCHEME")
_MARKERS = [f"{edge} {region}" for region in _REGIONS for edge in ("BEGIN", "END")]


def find_faults(master: NotebookNode) -> list[str]:
    """Return a sentence for each reason not to publish a master; none if it is sound."""
    cells = master.cells
    faults = [*_duplicate_ids(cells)]
    for index, cell in enumerate(cells):
        for rule in (_misspelt_markers, _misplaced_markers, _bad_syntax):
            faults += [f"{_label(cells, index)}: {fault}" for fault in rule(cell)]
    return faults or list(_checks_that_cannot_fail(cells))


def _label(cells: Sequence[NotebookNode], index: int) -> str:
    name = grade_id(cells[index])
    return f"cell {index + 1} ({name})" if name else f"cell {index + 1}"


def _duplicate_ids(cells: Sequence[NotebookNode]) -> Iterator[str]:
    for kind, ids in (("grade id", map(grade_id, cells)), ("id", (c.get("id") for c in cells))):
        for name, count in Counter(ids).items():
            if name and count > 1:
                yield f"{count} cells have the duplicate {kind} {name!r}"


def _misspelt_markers(cell: NotebookNode) -> Iterator[str]:
    for line in cell.source.split("\n"):
        if any(marker in line for marker in _MARKERS):
            continue
        if cell.cell_type == "code" and not line.lstrip().startswith(("#", "=")):
            continue
        words = " ".join(re.findall("[A-Za-z]+", line))
        shouted = words.isupper() or re.match(r"(begin|start|end|stop|hidden)", words, re.I)
        if shouted and (near := difflib.get_close_matches(words.upper(), _MARKERS, 1, 0.74)):
            yield f"{line.strip()!r} is not a marker and would hide nothing. Write {near[0]!r}"


def _misplaced_markers(cell: NotebookNode) -> Iterator[str]:
    for region in _REGIONS:
        edges = re.findall(f"(BEGIN|END) {region}", cell.source)
        if edges != ["BEGIN", "END"] * (len(edges) // 2):
            yield f"BEGIN {region} and END {region} do not pair up, so what they hold would leak"
    if "BEGIN SOLUTION" in cell.source and not is_answer(cell):
        yield "a solution would leak from a cell that is not marked as an answer"
    if "BEGIN HIDDEN TESTS" in cell.source and not is_check(cell):
        yield "hidden tests would leak from a cell that is not marked as a test"


def _bad_syntax(cell: NotebookNode) -> Iterator[str]:
    if cell.cell_type == "code":
        try:
            parse(cell.source)
        except SyntaxError as error:
            yield f"line {error.lineno} is not Python: {error.msg}"


def _checks_that_cannot_fail(cells: Sequence[NotebookNode]) -> Iterator[str]:
    unanswered: set[str] = set()  # names whose values depend on what the student writes
    modules: set[str] = set()
    for index, cell in enumerate(cells):
        if cell.cell_type != "code" or grade_id(cell) == STUDENT_ID:
            continue
        if is_answer(cell):
            unanswered.update(name for stub in stubs_for(cells, index) for name in stub.names)
        tree = parse(cell.source)
        modules |= usage_of(tree.body).imports
        for statement in tree.body:
            if names_read(statement) & unanswered and _is_shown(cell, statement):
                uses = usage_of([statement])
                unanswered.update(uses.binds | uses.changes - modules)
        if not is_check(cell):
            continue
        label, tests = _label(cells, index), [*_tests_in(tree), *_partial_credit(tree)]
        if "raises-exception" in cell.metadata.get("tags", []):
            yield f"{label}: the tag raises-exception would hide a failure. The build adds it"
        elif not tests:
            yield f"{label}: this test cannot fail. Call ml.check or assert, outside any try"
        elif not any(names_read(test) & unanswered for test in tests):
            yield (
                f"{label}: this test cannot fail, or its answer would leak: nothing that it "
                "tests comes from between BEGIN SOLUTION and END SOLUTION"
            )


def _is_shown(cell: NotebookNode, statement: ast.stmt) -> bool:
    """Does a statement survive into the student version?"""
    if not is_answer(cell):
        return True
    above = "\n".join(cell.source.split("\n")[: statement.lineno])
    outside = above.count("BEGIN SOLUTION") == above.count("END SOLUTION")
    return outside and "BEGIN SOLUTION" in cell.source


def _partial_credit(test: ast.Module) -> list[ast.AST]:
    """Return a test cell whose last value may be a number, which nbgrader takes as its score."""
    match test.body:
        case [*_, ast.Expr(ast.BinOp() | ast.IfExp() | ast.Name() | ast.Subscript())]:
            return [test]
    return []


def _tests_in(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the parts of a test cell that may raise an error on a wrong answer."""
    match node:
        case ast.Try(handlers=[_, *_]):
            ways_out = [*node.handlers, *node.orelse, *node.finalbody]
            inner = (part for way in ways_out for part in ast.walk(way))
            if any(isinstance(part, (ast.Raise, ast.Assert)) for part in inner):
                yield node
        case ast.FunctionDef() | ast.Lambda() | ast.Assert(test=ast.Tuple() | ast.Constant()):
            return
        case ast.Assert() | ast.If(body=[*_, ast.Raise()]) | ast.If(orelse=[*_, ast.Raise()]):
            yield node
        case ast.Expr(ast.Call(func=ast.Name("print" | "display"))):
            return
        case ast.Expr(ast.Call()):
            yield node
        case ast.Call(func=ast.Attribute(attr=name) | ast.Name(id=name)) if (
            name == "check" or name.startswith("assert")
        ):
            yield node
        case ast.For() | ast.If() if any(_tests_in(ast.Module(node.body, []))):
            yield node  # what is tested may come from its first line
        case _:
            for child in ast.iter_child_nodes(node):
                yield from _tests_in(child)
