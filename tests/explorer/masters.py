"""Build the explorers of a master, running only the statements that they depend on."""

import ast
import functools
import json
from pathlib import Path

MASTERS = sorted((Path(__file__).parents[2] / "solutions").glob("*.ipynb"))
MODULES = {"ml", "np", "plt"}


def is_explorer(statement):
    call = getattr(statement, "value", None)
    return isinstance(call, ast.Call) and ast.unparse(call.func).startswith("ml.explore")


def names(statement, context):
    nodes = ast.walk(statement)
    return {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, context)}


def changed_by(statement):
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return {statement.name}
    changed = names(statement, ast.Store)
    for node in ast.walk(statement):
        match node:
            case ast.alias():
                changed.add(node.asname or node.name.split(".")[0])
            case ast.Subscript(value=ast.Name(id=name), ctx=ast.Store()):
                changed.add(name)
            case ast.Expr(ast.Call(ast.Attribute(ast.Name(id=name)))) if name not in MODULES:
                changed.add(name)
    return changed


@functools.cache
def explorers_of(master):
    cells = json.loads(master.read_text(encoding="utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    lines = [
        line for source in sources for line in source.split("\n") if line[:1] not in ("%", "!")
    ]
    needed, kept = set(), []
    for statement in reversed(ast.parse("\n".join(lines)).body):
        if is_explorer(statement) or changed_by(statement) & needed:
            if isinstance(statement, ast.Assign):
                needed -= names(statement, ast.Store)
            needed |= names(statement, ast.Load)
            kept.insert(0, statement)
    scope, explorers = {}, []
    for statement in kept:
        if is_explorer(statement):
            explorers.append(eval(ast.unparse(statement.value), scope))
        if not is_explorer(statement) or changed_by(statement):
            exec(ast.unparse(statement), scope)
    return explorers
