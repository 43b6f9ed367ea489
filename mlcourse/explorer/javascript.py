"""Write a model's equations as JavaScript.

The code refers to variables and parameters by position, so no text that a user
wrote is ever part of it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from mlcourse.analysis.breaks import time_marks
from mlcourse.errors import ModelError
from mlcourse.models.parser import TIME
from mlcourse.models.system import System

_MATH = "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp log floor"
_TEMPLATES = {
    "heav": "({0}>=0?1:0)",
    "where": "({0}?{1}:{2})",
    "exprel": "exprel({0},{1})",
    "erf": "erf({0})",
    "Abs": "Math.abs({0})",
    "cot": "(1/Math.tan({0}))",
    "coth": "(1/Math.tanh({0}))",
}


def function_body(expressions: Iterable[sp.Expr], system: System) -> str:
    """Return statements that read ``x``, ``p`` and ``t``, and put each expression in ``out``.

    Examples
    --------
    >>> from mlcourse.models import Model
    >>> system = Model({"u": "k*exp(u)"}, {"k": 1}).system
    >>> function_body(system.rhs, system)
    'out[0]=(p[0]*Math.exp(x[0]));'
    """
    names = {TIME: "t"}
    names |= {symbol: f"x[{i}]" for i, symbol in enumerate(system.state_symbols)}
    names |= {symbol: f"p[{i}]" for i, symbol in enumerate(system.param_symbols)}
    # A model's names start with a letter, so these cannot be mistaken for them.
    shared, results = sp.cse(list(expressions), symbols=sp.numbered_symbols("_"))
    names |= {symbol: symbol.name for symbol, _ in shared}
    return "".join(
        [f"const {symbol}={_write(value, names)};" for symbol, value in shared]
        + [f"out[{i}]={_write(value, names)};" for i, value in enumerate(results)]
    )


def model_code(system: System, outputs: Iterable[sp.Expr]) -> dict[str, Any]:
    """Return everything that the browser needs to integrate `system` and report `outputs`."""
    rule = system.reset
    return {
        "rates": function_body(system.rhs, system),
        "jacobian": function_body(system.jacobian, system),
        "outputs": function_body(outputs, system),
        "timed": not system.autonomous,
        "marks": [
            {"level": function_body([mark], system), "stops": stops}
            for mark, stops in time_marks(system)
        ],
        "reset": rule
        and {
            "trigger": function_body([rule.trigger], system),
            "jump": function_body(rule.jump, system),
            "refractory": function_body([rule.refractory], system),
            "held": rule.held,
        },
    }


def _write(expression: sp.Expr, names: Mapping[sp.Symbol, str]) -> str:
    """Return one expression, bracketed so that it can stand anywhere."""
    if expression.is_Symbol:
        return names[expression]
    if expression.is_Atom:
        number = repr(float(expression)).removesuffix(".0")
        return f"({number})" if number.startswith("-") else number
    parts = [_write(argument, names) for argument in expression.args]
    name = expression.func.__name__
    if expression.is_Add or expression.is_Mul:
        return f"({('+' if expression.is_Add else '*').join(parts)})"
    if expression.is_Pow:
        return f"(1/{parts[0]})" if expression.exp == -1 else f"({parts[0]}**{parts[1]})"
    if name in _MATH.split():
        return f"Math.{name}({','.join(parts)})"
    if name in _TEMPLATES:
        return _TEMPLATES[name].format(*parts)
    raise ModelError(f"The explorer cannot compute the function {name}.")
