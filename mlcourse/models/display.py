"""Show a model as LaTeX, Markdown or plain text.

LaTeX is written from the parsed text, because SymPy would reorder the terms
and a student should see the equation as its author wrote it.
"""

from __future__ import annotations

import ast
import re
from typing import TYPE_CHECKING, Any

import sympy as sp

from mlcourse.models.parser import read_tree
from mlcourse.models.system import Reset

if TYPE_CHECKING:
    from mlcourse.models.model import Model

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_COMPARISONS = {
    ast.Gt: ">",
    ast.GtE: r"\geq",
    ast.Lt: "<",
    ast.LtE: r"\leq",
    ast.Eq: "=",
    ast.NotEq: r"\neq",
}
_GREEK = re.compile(
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|phi"
    "|chi|psi|omega|Delta|Gamma|Omega"
)


def name_latex(name: str) -> str:
    r"""Typeset a name: ``g_Ca`` is ``g_{\mathrm{Ca}}`` and ``tau_inf`` is ``\tau_{\infty}``."""

    def word(text: str) -> str:
        if _GREEK.fullmatch(text):
            return "\\" + text
        if text == "inf":
            return r"\infty"
        plain = text.replace("_", r"\_")
        return plain if len(text) == 1 or text.isdigit() else rf"\mathrm{{{plain}}}"

    match = re.fullmatch(r"([^\W\d_]+)(?:_(\w+)|(\d+))", name)
    return f"{word(match[1])}_{{{word(match[2] or match[3])}}}" if match else word(name)


def _bracketed(node: ast.expr, at_least: int) -> str:
    text, rank = _typeset(node)
    return text if rank >= at_least else rf"\left({text}\right)"


def _typeset(node: ast.expr) -> tuple[str, int]:
    """Return the LaTeX of `node`, and how tightly it binds."""
    match node:
        case ast.Name(id=name):
            return name_latex(name), _ATOM
        case ast.Constant(value=int(value) | float(value)):
            return (repr(value), _ATOM) if "e" not in repr(value) else (sp.latex(value), _PRODUCT)
        case ast.UnaryOp(op, a):
            return ("-" if isinstance(op, ast.USub) else "+") + _bracketed(a, _PRODUCT), _SUM
        case ast.BinOp(a, ast.Div(), b):
            return rf"\frac{{{_typeset(a)[0]}}}{{{_typeset(b)[0]}}}", _POWER
        case ast.BinOp(a, ast.Pow(), b):
            return f"{{{_bracketed(a, _ATOM)}}}^{{{_typeset(b)[0]}}}", _POWER
        case ast.BinOp(a, ast.Mult(), b):
            left = _bracketed(a, _SUM if isinstance(a, ast.UnaryOp) else _PRODUCT)
            right = _bracketed(b, _PRODUCT)
            sign = r" \cdot " if re.match(r"\{*\d|\\frac", right) else r"\,"
            return left + sign + right, _SUM if left.startswith("-") else _PRODUCT
        case ast.BinOp(a, op, b):
            sign = "+" if isinstance(op, ast.Add) else "-"
            return f"{_typeset(a)[0]} {sign} {_bracketed(b, _PRODUCT)}", _SUM
        case ast.Compare(a, [comparison], [b]):
            sign = _COMPARISONS[type(comparison)]
            return rf"\left[{_typeset(a)[0]} {sign} {_typeset(b)[0]}\right]", _ATOM
        case ast.Call(ast.Name(id="sqrt"), [a]):
            return rf"\sqrt{{{_typeset(a)[0]}}}", _POWER
        case ast.Call(ast.Name(id="abs"), [a]):
            return rf"\left|{_typeset(a)[0]}\right|", _ATOM
        case ast.Call(ast.Name(id=name), args):
            inside = ", ".join(_typeset(a)[0] for a in args)
            return rf"{name_latex(name)}{{\left({inside}\right)}}", _ATOM
    raise AssertionError(f"The parser let {ast.dump(node)} through.")


def equations_latex(model: Model) -> str:
    """Return an ``aligned`` block of the rates, derived quantities, functions and reset."""
    scope = model.system.scope
    rows = [(rf"\frac{{d{name_latex(v)}}}{{dt}}", tree) for v, tree in model.system.trees.items()]
    rows += [(name_latex(name), quantity.tree) for name, quantity in scope.derived.items()]
    rows += [
        (f"{name_latex(name)}({', '.join(map(name_latex, function.arguments))})", function.tree)
        for name, function in scope.functions.items()
    ]
    lines = [f"{left} &= {_typeset(tree)[0]}" for left, tree in rows]

    def typeset(text: str | float) -> str:
        return _typeset(read_tree(str(text), "The reset"))[0]

    rules: list[Any] = [*filter(None, [model.reset]), *model.events]
    for rule in rules:
        jumps = (rf"{name_latex(v)} \leftarrow {typeset(x)}" for v, x in rule.then.items())
        line = rf"\text{{when }} & {typeset(rule.when)}: \quad " + r",\ ".join(jumps)
        if isinstance(rule, Reset) and rule.refractory:
            line += rf"\text{{, held for }} {typeset(rule.refractory)}"
        lines.append(line)
    lines += [rf"{name_latex(name)} & \text{{ is white noise}}" for name in model.white_noise]
    return "\\begin{aligned}\n" + " \\\\[4pt]\n".join(lines) + "\n\\end{aligned}"


def _literal(text: str) -> str:
    """Make `text` mean only itself in Markdown."""
    return re.sub(r"[^\w /,.µ²-]|_", lambda match: f"&#{ord(match[0])};", text)


def markdown(model: Model) -> str:
    """Return the model's name, equations and table of parameters."""
    lines = [f"**{_literal(model.name)}**", "", "$$", equations_latex(model), "$$"]
    if model.params:
        lines += ["", "| Parameter | Value | Unit |", "|:--|--:|:--|"]
        lines += [
            f"| `{name}` | {value:.8g} | {_literal(model.units.get(name, ''))} |"
            for name, value in model.params.items()
        ]
    return "\n".join(lines)


def plain_text(model: Model) -> str:
    """Return the model as it is shown in a terminal."""
    lines = [f"d{name}/dt = {text}" for name, text in model.equations.items()]
    lines += [f"{name} = {text}" for name, text in {**model.derived, **model.functions}.items()]
    lines += [repr(rule) for rule in (model.reset, *model.events) if rule is not None]
    lines += [f"{name} is white noise" for name in model.white_noise]
    lines.append(", ".join(f"{name} = {value:.8g}" for name, value in model.params.items()))
    return "\n  ".join([model.name, *filter(None, lines)])
