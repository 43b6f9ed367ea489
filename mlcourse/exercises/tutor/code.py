"""Small questions about a piece of code, which several rules ask."""

import ast
import difflib
import inspect
import linecache
import re
import symtable
import warnings
from collections.abc import Iterable, Iterator
from types import CodeType

from mlcourse.exercises.cards import Spot

PROMPT = "YOUR CODE HERE"

_TEXT = re.compile(r'''"""[\s\S]*?"""|'{3}[\s\S]*?'{3}|"(?:\\.|[^"\n])*"|'(?:\\.|[^'\n])*'|#.*''')


def parse(source: str) -> ast.Module:
    """Return the tree of `source`, which is empty if it is not Python."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return ast.Module([], [])


def source_of(code: CodeType) -> str:
    """Return the whole cell or file that `code` is from, if that is known."""
    return "".join(linecache.getlines(code.co_filename))


def definition_of(function: object) -> tuple[str, ast.AST] | None:
    """Return the source around a function that a student wrote, and its node in that."""
    if not inspect.isfunction(function) or str(function.__module__).startswith("mlcourse."):
        return None
    source, first = source_of(function.__code__), function.__code__.co_firstlineno
    nodes = [
        node
        for node in ast.walk(parse(source))
        if isinstance(node, ast.FunctionDef | ast.Lambda) and node.lineno == first
    ]
    return (source, nodes[0]) if len(nodes) == 1 else None


def masked(source: str) -> str:
    """Blank out comments and what is between quotes, keeping everything in its place."""

    def blank(found: re.Match[str]) -> str:
        text = found[0]
        return " " * len(text) if text[0] == "#" else '"' + re.sub(".", "_", text[1:-1]) + '"'

    return _TEXT.sub(blank, source)


def names_set(statements: Iterable[ast.stmt]) -> set[str]:
    """Return the names that these statements set, leaving out a function's own."""
    # `height: 90` counts as an assignment in a symbol table, but stores nothing.
    kept = [s for s in statements if not isinstance(s, ast.AnnAssign) or s.value]
    try:
        with warnings.catch_warnings(action="ignore"):
            table = symtable.symtable("\n".join(map(ast.unparse, kept)), "cell", "exec")
    except SyntaxError:
        return set()
    return {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}


def names_in(tree: ast.AST, use: type[ast.expr_context] = ast.Load) -> set[str]:
    """Return the names that are read anywhere in `tree`, or with ``ast.Store`` those set."""
    return {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and isinstance(n.ctx, use)}


def blocks(tree: ast.AST) -> Iterator[list[ast.stmt]]:
    """Yield each run of statements that are indented together."""
    for node in ast.walk(tree):
        for field in ("body", "orelse"):
            if isinstance(block := getattr(node, field, None), list) and block:
                yield block


def is_dots(node: ast.AST | None) -> bool:
    """Is this the placeholder ``...``?"""
    return isinstance(node, ast.Constant) and node.value is Ellipsis


def is_placeholder(node: ast.AST) -> bool:
    """Is this ``name = ...`` or ``return ...``?"""
    return isinstance(node, ast.Assign | ast.Return) and is_dots(node.value)


def squash(name: str) -> str:
    """Drop what is easily got wrong in a name: its capitals and underscores."""
    return name.lower().replace("_", "")


def lookalike(name: str, others: Iterable[object]) -> str | None:
    """Return the one of `others` that `name` is surely a misspelling of, if there is one."""
    known = [other for other in others if isinstance(other, str) and other != name]
    for other in known:
        if squash(other) == squash(name):
            return other
    if len(name) < 4:  # V1 is not a misspelling of V2, nor g_K of g_L
        return None
    digits = re.findall(r"\d+", name)
    known = [other for other in known if re.findall(r"\d+", other) == digits and len(other) > 2]
    swapped = [other for other in known if sorted(other) == sorted(name) and other[0] == name[0]]
    return next(iter(swapped or difflib.get_close_matches(name, known, 1, 0.8)), None)


def spot_of(source: str, node: ast.AST) -> Spot:
    """Return the first line of `node`, with the node marked."""
    assert isinstance(node, ast.expr | ast.stmt)
    line = source.splitlines()[node.lineno - 1]
    end = node.end_col_offset if node.end_lineno == node.lineno else None
    # A tree counts columns in bytes.
    start, stop = (len(line.encode()[:column].decode()) for column in (node.col_offset, end))
    return Spot(node.lineno, line, start, stop)
