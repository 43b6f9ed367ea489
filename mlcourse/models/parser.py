"""Turn the text of an equation into SymPy, without ever running it.

Python's `ast` module reads the text into a tree, and only the nodes handled
here (numbers, names, arithmetic, comparisons and calls) are accepted.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from mlcourse.errors import ModelError, unknown_name
from mlcourse.models.primitives import BUILTINS, equal, heav, where

MAX_LENGTH = 10_000  # characters in one equation
MAX_TERMS = 50_000  # terms in one equation once its named functions are written out

NAME = re.compile(r"(?<![\w.])[^\W\d]\w*")
TIME = sp.Symbol("t")


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    # SymPy would work out 9**9**9 or (9*x)**999999999 exactly, for hours.
    if exponent.is_comparable and abs(exponent) > 1000:
        raise OverflowError
    if base.is_comparable and exponent.is_comparable:
        return sp.Float(math.pow(base, exponent), 17)
    return base**exponent


_OPERATORS: dict[type[ast.AST], Callable[..., sp.Expr]] = {
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: _power,
    ast.GtE: lambda a, b: heav(a - b),
    ast.LtE: lambda a, b: heav(b - a),
    ast.Gt: lambda a, b: 1 - heav(b - a),
    ast.Lt: lambda a, b: 1 - heav(a - b),
    ast.Eq: equal,
    ast.NotEq: lambda a, b: where(a - b, 1, 0),
}


def read_tree(text: str, place: str) -> ast.expr:
    """Read `text` into a syntax tree. `place` says where it is from, for errors."""
    if not isinstance(text, str):
        raise ModelError(f'{place} must be text in quotes, such as "-x", not {text!r:.60}.')
    if len(text) > MAX_LENGTH:
        raise ModelError(f"{place} is longer than {MAX_LENGTH:,} characters.")
    plain = " ".join(text.replace("−", "-").replace("^", "**").split())
    if stray := re.search(r"[^\w\s.,()+\-*/<>=!]", plain):
        raise ModelError(f"{place} has the symbol {stray[0]!r}, which an equation cannot use.")
    # Numbered stand-ins let `lambda` and Python's other keywords be ordinary names.
    names = {name: f"_{i}" for i, name in enumerate(dict.fromkeys(NAME.findall(plain)))}
    try:
        tree = ast.parse(NAME.sub(lambda match: names[match[0]], plain), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        if plain.count("(") != plain.count(")"):
            advice = "Its brackets do not pair up."
        else:
            advice = "Give only the right-hand side, and write * for every multiplication."
        raise ModelError(f"{place} cannot be read: {text!r:.200}. {advice}") from None
    spelling = {stand_in: name for name, stand_in in names.items()}
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            node.id = spelling.get(node.id, node.id)
    return tree


@dataclass(frozen=True)
class Definition:
    """A named function, or with no arguments a derived quantity."""

    arguments: tuple[str, ...]
    tree: ast.expr


@dataclass
class Scope:
    """The names that a model's equations may use."""

    symbols: Mapping[str, sp.Symbol]
    functions: Mapping[str, Definition]
    derived: Mapping[str, Definition]
    _expanding: list[str] = field(default_factory=list)
    _terms: int = 0

    def build(self, tree: ast.expr, place: str, arguments: tuple[str, ...] = ()) -> sp.Expr:
        """Return the SymPy form of `tree`, with every named function written out."""
        walk = replace(self, _expanding=[], _terms=0)  # a copy, as threads may share the scope
        try:
            expression = walk._visit(tree, {name: sp.Dummy(name) for name in arguments})
        except ModelError as error:
            inside = f", inside {walk._expanding[-1]}" if walk._expanding else ""
            raise ModelError(f"{place}{inside}: {error}") from None
        except RecursionError:
            raise ModelError(f"{place} is nested too deeply.") from None
        except (OverflowError, ValueError):
            raise ModelError(f"{place} has a number that is too large or not real.") from None
        if expression.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
            raise ModelError(f"{place} divides by zero or is not a real number.")
        return expression

    def _visit(self, node: ast.expr, local: Mapping[str, sp.Expr]) -> sp.Expr:
        self._terms += 1
        if self._terms > MAX_TERMS:
            raise ModelError(f"Written out, it has more than {MAX_TERMS:,} terms.")
        result = self._convert(node, local)
        if result.is_Number and result.is_finite and math.isinf(result):
            raise OverflowError
        return result

    def _convert(self, node: ast.expr, local: Mapping[str, sp.Expr]) -> Any:
        match node:
            case ast.Constant(value=int(value)):
                return sp.Integer(value)
            case ast.Constant(value=float(value)):
                return sp.Float(value, 17)
            case ast.Name(id=name):
                return local[name] if name in local else self._look_up(name)
            case ast.UnaryOp(op=op, operand=a) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._visit(a, local))
            case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]) if type(op) in _OPERATORS:
                return _OPERATORS[type(op)](self._visit(a, local), self._visit(b, local))
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                return self._call(name, [self._visit(a, local) for a in args])
            case ast.Call(func=ast.Attribute(attr=name)):
                raise ModelError(f"Write plain {name}(...), with nothing like np. in front.")
            case ast.Call(keywords=[]):
                raise ModelError("Only a function can stand before a bracket. Is a * missing?")
        raise ModelError(
            f"{ast.unparse(node)!r:.60} is not allowed. Use numbers, names, + - * / ^, "
            "single comparisons and functions, with nothing like np. in front."
        )

    def _look_up(self, name: str) -> sp.Expr:
        if name in self.symbols:
            return self.symbols[name]
        if name in self.derived:
            return self._expand(name, self.derived[name], [])
        if name in ("t", "pi"):
            return TIME if name == "t" else sp.pi
        if name in self.functions or name in BUILTINS:
            raise ModelError(f"{name!r} is a function, so it needs brackets: {name}(...).")
        raise ModelError(
            unknown_name("variable or parameter", name, [*self.symbols, *self.derived])
        )

    def _call(self, name: str, values: list[sp.Expr]) -> sp.Expr:
        if name in self.functions:
            count = len(self.functions[name].arguments)
        elif name in BUILTINS:
            count = BUILTINS[name][0]
        elif name in self.symbols or name in self.derived:
            raise ModelError(f"{name!r} is not a function. Write {name} alone, or {name}*(...).")
        else:
            raise ModelError(unknown_name("function", name, [*self.functions, *BUILTINS]))
        if len(values) != count:
            raise ModelError(f"{name} takes {count} argument(s), not {len(values)}.")
        if name in self.functions:
            return self._expand(name, self.functions[name], values)
        return BUILTINS[name][1](*values)

    def _expand(self, name: str, definition: Definition, values: list[sp.Expr]) -> sp.Expr:
        if name in self._expanding:
            raise ModelError(f"{name!r} is defined in terms of itself.")
        self._expanding.append(name)
        before = self._terms
        result = self._visit(definition.tree, dict(zip(definition.arguments, values, strict=True)))
        self._expanding.pop()
        if values:  # an argument counts once for each time that the body uses it
            self._terms = max(self._terms, before + sum(1 for _ in sp.preorder_traversal(result)))
        return result
