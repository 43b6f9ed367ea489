"""What stands in a student's notebook where the master has a solution.

nbgrader's own stub raises an error, which would stop Run All at the first exercise. These stubs
give ``...`` instead, which a check reports as "not answered yet".
"""

import ast
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from nbformat import NotebookNode

from ..ipynb.cells import is_answer, is_check
from ..ipynb.names import FUNCTIONS, names_bound, names_read, parse

PROMPT = "# YOUR CODE HERE"


@dataclass(frozen=True)
class Stub:
    """The replacement for one solution block, and the names that it leaves unanswered."""

    text: str
    names: list[str]


def stubs_for(cells: Sequence[NotebookNode], index: int) -> list[Stub]:
    """Return a stub for each solution block of the code cell ``cells[index]``.

    An answer cell with no markers is one block from top to bottom.
    """
    source = cells[index].source
    tree, lines = parse(source), source.split("\n")
    starts = [n for n, line in enumerate(lines, 1) if "BEGIN SOLUTION" in line] or [0]
    ends = [n for n, line in enumerate(lines, 1) if "END SOLUTION" in line] or [len(lines) + 1]
    blocks = [range(start, end) for start, end in zip(starts, ends, strict=True)]

    wanted = _names_checked(cells[index + 1 :])
    for statement in tree.body:
        if not any(statement.lineno in block for block in blocks):
            wanted |= names_read(statement)

    stubs = []
    for block in blocks:
        statements = list(_statements_within(tree, block))
        functions = [
            node
            for node in ast.walk(tree)
            if isinstance(node, (*FUNCTIONS, ast.ClassDef))
            and node.lineno < block.start
            and any(statement in ast.walk(node) for statement in statements)
        ]
        if functions:
            text = "\n".join([PROMPT, *_gap_in(functions[-1], statements)])
            stubs.append(Stub(text, [functions[0].name]))
            continue
        names = [name for name in names_bound(statements) if name in wanted]
        body = [f"{name} = ..." for name in names]
        if not body and statements and statements[0].col_offset:
            body = ["..."]  # the body of a loop cannot be a comment alone
        stubs.append(Stub("\n".join([PROMPT, *body]), names))
    return stubs


def _gap_in(function: ast.stmt, removed: Sequence[ast.stmt]) -> list[str]:
    """Return the lines to fill in where some of a function's statements were."""
    inside = {node for statement in removed for node in ast.walk(statement)}
    if any(isinstance(node, ast.Return) for node in inside):
        return ["return ..."]
    given = (node for node in ast.walk(function) if node not in inside)
    needed = {node.id for node in given if isinstance(node, ast.Name)}
    return [f"{name} = ..." for name in names_bound(removed) if name in needed] or ["..."]


def _statements_within(node: ast.AST, block: range) -> Iterator[ast.stmt]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.stmt) and child.lineno in block:
            yield child
        else:
            yield from _statements_within(child, block)


def _names_checked(following: Sequence[NotebookNode]) -> set[str]:
    """Return the names read by the next check, and by any more before the next answer."""
    names: set[str] = set()
    for cell in following:
        if is_check(cell):
            names |= names_read(parse(cell.source))
        elif names and is_answer(cell):
            break
    return names
