"""Exact derivatives, without SymPy's attempts to prove that each term is zero or finite.

Those attempts take half a second for Morris-Lecar, longer than a whole diagram.
"""

from functools import lru_cache

import sympy as sp

from mlcourse.models.primitives import exp, exprel, floor, heav, where


@lru_cache(maxsize=4096)
def derivative(expression: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Return the derivative of `expression` by `x`, by the sum, product and chain rules."""
    parts = expression.args
    if x not in expression.free_symbols:
        return sp.S.Zero
    if expression.is_Add:
        return sp.Add(*(derivative(term, x) for term in parts))
    if expression.is_Mul:
        slopes = [(i, derivative(factor, x)) for i, factor in enumerate(parts)]
        return sp.Add(*(sp.Mul(*parts[:i], d, *parts[i + 1 :]) for i, d in slopes if d != 0))
    if expression.is_Pow:
        base, power = parts
        if power.is_Number and power < 0 and (form := as_logistic(base)):
            constant, u = form  # the usual rule gives inf/inf on the flat of a steep sigmoid
            return power * expression * derivative(u, x) / (1 + constant * exp(-u))
        steepening = power * base ** (power - 1) * derivative(base, x)
        if x not in power.free_symbols:
            return steepening
        return steepening + expression * sp.log(base) * derivative(power, x)
    if isinstance(expression, heav | floor):
        return sp.S.Zero
    if isinstance(expression, where):
        return where(parts[0], derivative(parts[1], x), derivative(parts[2], x))
    if isinstance(expression, exp):
        return expression * derivative(parts[0], x)
    if isinstance(expression, exprel):
        return exprel(parts[0], parts[1] + 1) * derivative(parts[0], x)
    if len(parts) == 1 and type(expression).__module__.startswith("sympy."):
        return expression.fdiff() * derivative(parts[0], x)
    return expression.diff(x)


def as_logistic(term: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Return (a, u) if `term` is ``a + exp(u)``, for a number a above 0."""
    constant, rest = term.as_coeff_Add()
    return (constant, rest.args[0]) if isinstance(rest, exp | sp.exp) and constant > 0 else None
