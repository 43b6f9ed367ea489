"""Points at which a formula has no value as written, such as 0/0, but does have a limit."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import mpmath
import sympy as sp

from mlcourse.models.derivative import as_logistic, derivative
from mlcourse.models.primitives import exp, exprel, heav, where

#: Arithmetic with so many digits, and so wide a range, that nothing cancels or overflows.
PRECISE = mpmath.mp.clone()
PRECISE.dps = 200


def fill_holes(expression: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr:
    """Rewrite each ``u/(exp(u) - 1)``, however it is scaled, as ``1/exprel(u)``.

    Most rate functions have this form. As written it is 0/0 at one voltage, and close
    to that voltage its value and its slopes are mostly rounding error.
    """

    def filled(product: sp.Expr) -> sp.Expr:
        factors = list(product.args)
        for i, factor in enumerate(factors):
            base, power = factor.as_base_exp()
            if power not in (1, -1) or (form := _as_expm1(base)) is None:
                continue
            size, u = form
            for j, other in enumerate(factors):
                partner, opposite = other.as_base_exp()
                ratio = _ratio(partner, u, variables) if (opposite * power).is_negative else None
                if ratio is not None:
                    factors[i] = (size * exprel(u, 0) / ratio) ** power
                    factors[j] = partner ** (opposite + power)
                    break
        return product if factors == list(product.args) else sp.Mul(*factors)

    expression = expression.replace(lambda term: term.is_Mul, filled)
    return expression.replace(lambda term: term.is_Mul or isinstance(term, sp.log), _tamed)


def _tamed(term: sp.Expr) -> sp.Expr:
    """Rewrite ``exp(u)/(1 + exp(u))`` and ``log(1 + exp(u))`` to have a value at any u."""
    for part in term.args:
        base, power = part.as_base_exp()
        if form := as_logistic(base):
            constant, u = form
            turned = 1 + constant * exp(-u)
            if isinstance(term, sp.log) and power == 1:
                return where(heav(u), u + sp.log(turned), term)
            if power == -1 and (top := base.as_coeff_Add()[1]) in term.args:
                return sp.Mul(*(f for f in term.args if f not in (part, top))) / turned
    return term


def _as_expm1(term: sp.Expr) -> tuple[sp.Expr, sp.Expr] | None:
    """Return (a, u) if `term` is ``a*exp(u) - a``."""
    if term.is_Add and len(term.args) == 2:
        for constant, rest in (term.args, term.args[::-1]):
            factors = sp.Mul.make_args(rest)
            for i, factor in enumerate(factors):
                size = sp.Mul(*factors[:i], *factors[i + 1 :])
                if isinstance(factor, exp | sp.exp) and (size + constant).is_zero:
                    return size, factor.args[0]
    return None


def _ratio(a: sp.Expr, b: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr | None:
    """Return a/b if both are straight lines in one variable, with the same zero."""
    x = next((x for x in variables if a.has(x) and b.has(x)), None)
    if x is None or (ratio := derivative(a, x) / derivative(b, x)).has(x):
        return None
    # Decimals are rounded, so the two are compared as numbers, at an arbitrary point.
    symbols = sorted(a.free_symbols | b.free_symbols, key=str)
    point = {s: sp.Float(math.sqrt(k + 1.5)) for k, s in enumerate(symbols)} | {x: sp.S.Zero}
    left, right = a.xreplace(point), (ratio * b).xreplace(point)
    if not (left.is_comparable and right.is_comparable):
        return None
    return ratio if abs(left - right) <= 1e-13 * abs(left) else None


def limit(formula: Callable[[list[Any]], Any], point: Sequence[float], moving: int) -> float:
    """Return the limit of `formula` as its first `moving` arguments approach `point`, or nan.

    The formula must use `PRECISE` arithmetic. A side on which it is not real is left out.
    """

    def value(distance: float) -> Any:
        shifted = [PRECISE.mpf(x) for x in point]
        for i in range(moving):
            # The two sides are not in line, so a limit that depends on the direction is refused.
            slant = math.sqrt(i + 1) ** math.copysign(1, distance)
            shifted[i] += distance * slant * (1e-9 * abs(point[i]) or 1e-40)
        try:
            result = PRECISE.mpmathify(formula(shifted))
        except (ArithmeticError, ValueError, TypeError):
            return None
        return result if isinstance(result, PRECISE.mpf) else None

    if (direct := value(0)) is not None and math.isfinite(direct):
        return float(direct)  # it only overflowed on the way
    sides = [[value(side * distance) for distance in (1, 10, 100)] for side in (-1, 1)]
    sides = [side for side in sides if None not in side]
    if not sides or any(abs(a - b) > 0.9 * abs(b - c) + 1e-6 * abs(a) for a, b, c in sides):
        return math.nan  # a pole
    blur = sum(abs(a - c) + 1e-6 * abs(a) for a, _, c in sides)
    if abs(sides[0][0] - sides[-1][0]) > blur:
        return math.nan  # a jump
    mean = sum(side[0] for side in sides) / len(sides)
    return float(mean) if abs(mean) > blur else 0.0
