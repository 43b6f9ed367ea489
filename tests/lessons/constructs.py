"""Which pieces of Python a cell uses, and which a lesson has taught."""

import ast
import builtins
import re

from tests.lessons.masters import is_folded, marks, tags

PRIMERS = ("00a", "00b")
_PLUMBING = (ast.Module, ast.Expr, ast.expr_context, ast.arguments, ast.alias)


def syntax(source):
    """Return the kinds of syntax in some code, by the names that `ast` gives them."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if not isinstance(node, _PLUMBING):
            found.add(type(node).__name__)
        match node:
            case ast.Constant(value=value):
                found.add(f"{type(value).__name__} value")
            case ast.If(orelse=[ast.If() as inner]) if inner.col_offset == node.col_offset:
                found.add("elif")
            case ast.Tuple(ctx=ast.Store()):
                found.add("unpacking")
            case ast.Compare(ops=[_, _, *_]):
                found.add("chained comparison")
            case ast.arguments(defaults=[_, *_]):
                found.add("default argument")
            case ast.Subscript(slice=ast.Compare()):
                found.add("mask")
            case ast.Subscript(slice=ast.Tuple()):
                found.add("index with a comma")
            case ast.FunctionDef(body=body) if any(isinstance(s, ast.FunctionDef) for s in body):
                found.add("nested function")
    return found


def vocabulary(source):
    """Return the built-in functions, methods and attributes that some code uses."""
    nodes = list(ast.walk(ast.parse(source)))
    return {n.attr for n in nodes if isinstance(n, ast.Attribute)} | {
        n.id for n in nodes if isinstance(n, ast.Name) and hasattr(builtins, n.id)
    }


def used(source):
    return syntax(source) | vocabulary(source)


def taught_by(cell, lesson):
    """Syntax is taught by a worked example: a primer's cell, or one tagged ``teaches``.

    A function or method is also taught by naming it in the text, between backticks.
    """
    if marks(cell).get("solution") or marks(cell).get("grade") or is_folded(cell):
        return set()
    if cell.cell_type == "markdown":
        quoted = " ".join(re.findall("`([^`]+)`", cell.source))
        return set(re.findall(r"\w+", quoted)) - set(dir(ast))
    if "raises-exception" in tags(cell):
        return set()
    if lesson in PRIMERS or "teaches" in tags(cell):
        return used(cell.source)
    return vocabulary(cell.source)
