"""Which names a piece of code binds, reads and changes, found without running it."""

import ast
import contextlib
import re
import threading
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

_PARSING = threading.Lock()  # neither the parser nor the warning filters are safe across threads
FUNCTIONS = (ast.FunctionDef, ast.AsyncFunctionDef)
_SCOPES = (*FUNCTIONS, ast.ClassDef, ast.Lambda, ast.comprehension)
_SHOWING = {"display", "print"}  # functions that leave their arguments alone
# The magics that only wrap Python code: `%time y = x`, `y = %time f(x)`, a first line `%%time`.
_WRAPPERS = re.compile(
    r"(?m)^( *(?:[\w, ]+= *)?)%(?:time|prun) +(?!-)|\A(\s*)%%(?:time|capture|prun)\b.*"
)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


@dataclass(frozen=True)
class Usage:
    """What a cell does with the notebook's variables."""

    binds: frozenset[str] = frozenset()  #: assigns, defines, imports or deletes
    imports: frozenset[str] = frozenset()
    changes: frozenset[str] = frozenset()  #: as in ``x[0] = 1`` or ``x.append(1)``
    needs: frozenset[str] = frozenset()  #: reads, and may not have bound itself


def usage(source: str) -> Usage:
    """Return what a cell does with names. A cell that is not Python does nothing."""
    with contextlib.suppress(RecursionError):
        return usage_of(statements(source))
    return Usage()


def statements(source: str) -> list[ast.stmt]:
    """Return a cell's top-level statements, as IPython counts them; none if it is not Python."""
    try:
        body = parse(source).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return []
    return [ast.If(ast.Constant(True), body, [])] if source.lstrip().startswith("%%") else body


def usage_of(statements: Sequence[ast.stmt]) -> Usage:
    """Return what some statements do with names."""
    binds, imports, changes = set(names_bound(statements)), set[str](), set[str]()
    for node in (node for statement in statements for node in ast.walk(statement)):
        match node:
            case ast.alias():
                imports.update(names_bound([node]))
            case ast.Global(names=names):
                binds.update(names)
            case ast.Name(ctx=ast.Del()):
                binds.add(node.id)
            case ast.Expr(ast.Call(ast.Name(function), arguments)) if function not in _SHOWING:
                changes.update(a.id for a in arguments if isinstance(a, ast.Name))
            case (
                ast.Attribute(value=owner, ctx=ast.Store() | ast.Del())
                | ast.Subscript(value=owner, ctx=ast.Store() | ast.Del())
                | ast.Expr(ast.Call(ast.Attribute(value=owner)))
            ):
                while isinstance(owner, (ast.Attribute, ast.Subscript)):
                    owner = owner.value
                if isinstance(owner, ast.Name):
                    changes.add(owner.id)
    return Usage(*map(frozenset, (binds, imports, changes, _free_in(statements))))


def surely_bound(statement: ast.stmt) -> set[str]:
    """Return the names that a statement binds whichever way it goes."""
    branches = (ast.If, ast.For, ast.While, ast.Try, ast.Match)
    return set() if isinstance(statement, branches) else set(names_bound([statement]))


def _free_in(statements: Sequence[ast.stmt]) -> set[str]:
    free: set[str] = set()
    for statement in reversed(statements):
        free = free - surely_bound(statement) | _free(statement)
    return free


def _free(node: ast.AST) -> set[str]:
    """Return the names that some code reads and may not have bound itself."""
    match node:
        case ast.Name(ctx=ast.Load()):
            return {node.id}
        case ast.For():
            body = _free_in(node.body) - set(names_bound([node.target]))
            return _free(node.iter) | body | _free_in(node.orelse)
        case ast.If() | ast.While():
            return _free(node.test) | _free_in(node.body) | _free_in(node.orelse)
    names = {name for child in ast.iter_child_nodes(node) for name in _free(child)}
    if isinstance(node, ast.AugAssign):
        return names | set(names_bound([node.target]))
    if isinstance(node, _COMPREHENSIONS):
        targets = names_bound(loop.target for loop in node.generators)
        return names - set(targets) | _free(node.generators[0].iter)
    if isinstance(node, (*FUNCTIONS, ast.Lambda)):
        local = {arg.arg for arg in ast.walk(node.args) if isinstance(arg, ast.arg)}
        local.update(names_bound(node.body if isinstance(node.body, list) else []))
        shared = {name for n in ast.walk(node) if isinstance(n, ast.Global) for name in n.names}
        return names - (local - shared) | _free(node.args)
    return names


def parse(source: str) -> ast.Module:
    """Parse a code cell, IPython's ``%magic`` lines included, keeping its line numbers.

    Examples
    --------
    >>> ast.unparse(parse("%time y = x"))
    'y = x'
    """
    with _PARSING, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return ast.parse(source)
        except SyntaxError:
            from IPython.core.inputtransformer2 import TransformerManager  # slow to import

            source = _WRAPPERS.sub(r"\1\2", source)
            blank = source[: len(source) - len(source.lstrip("\n"))]
            return ast.parse(blank + TransformerManager().transform_cell(source))


def names_read(node: ast.AST) -> set[str]:
    """Return every name that some code looks up."""
    names = (n for n in ast.walk(node) if isinstance(n, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Load)}


def names_bound(nodes: Iterable[ast.AST]) -> list[str]:
    """Return the names that some statements bind in their own scope, in order."""
    names = []
    for node in nodes:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.append(node.id)
        elif isinstance(node, (*FUNCTIONS, ast.ClassDef)):
            names.append(node.name)
        elif isinstance(node, ast.alias):
            names.append((node.asname or node.name).partition(".")[0])
        elif not isinstance(node, _SCOPES):
            names += names_bound(ast.iter_child_nodes(node))
    return list(dict.fromkeys(names))
