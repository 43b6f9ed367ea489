"""The functions that an equation may call, as SymPy objects.

Everything with a jump or a corner is built from `heav`, `where` and `floor`,
whose derivatives ignore the jump. A comparison is the number 1 or 0. So any
equation can be differentiated any number of times, and a code generator has
only these and `exprel` to learn beyond the elementary functions.
"""

from collections.abc import Callable

import sympy as sp


class heav(sp.Function):
    """The step ``heav(x)``: 1 where x >= 0, and 0 elsewhere."""

    nargs = 1

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return sp.Integer(bool(x >= 0)) if x.is_comparable else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


class floor(sp.Function):
    """``floor(x)``: the largest whole number that is not above x."""

    nargs = 1

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return sp.floor(x) if x.is_comparable else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.S.Zero


class where(sp.Function):
    """``where(c, a, b)``: a where c is not zero, and b elsewhere."""

    nargs = 3

    @classmethod
    def eval(cls, condition: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr | None:
        if condition.is_comparable:
            return b if condition.is_zero else a
        return a if a == b else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        condition, a, b = self.args
        return where(condition, a.diff(symbol), b.diff(symbol))


class exprel(sp.Function):
    """``exprel(x, n)``: the nth derivative of (exp(x) - 1)/x, finite at x = 0.

    It equals the integral of s**n * exp(s*x) for s from 0 to 1.
    """

    nargs = 2

    @classmethod
    def eval(cls, x: sp.Expr, n: sp.Expr) -> sp.Expr | None:
        return 1 / (n + 1) if x.is_zero else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        x, n = self.args
        return exprel(x, n + 1) * x.diff(symbol)


class exp(sp.Function):
    """``exp(x)``, kept whole. SymPy's own makes exp(800.0 - t) into 2.7e347*exp(-t)."""

    nargs = 1

    @classmethod
    def eval(cls, x: sp.Expr) -> sp.Expr | None:
        return sp.exp(x) if x.is_number or not x.has(sp.Float) else None

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self * self.args[0].diff(symbol)


def equal(a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """Return 1 where a equals b, and 0 elsewhere."""
    return where(a - b, 0, 1)


_ELEMENTARY = ("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "log")

#: Name -> (number of arguments, builder of the SymPy form).
BUILTINS: dict[str, tuple[int, Callable[..., sp.Expr]]] = {
    **{name: (1, getattr(sp, name)) for name in _ELEMENTARY},
    **{f"arc{name}": (1, getattr(sp, f"a{name}")) for name in ("sin", "cos", "tan")},
    "exp": (1, exp),
    "ln": (1, sp.log),
    "log10": (1, lambda x: sp.log(x) / sp.log(10)),
    "sqrt": (1, sp.sqrt),
    "erf": (1, sp.erf),
    "atan2": (2, sp.atan2),
    "exprel": (1, lambda x: exprel(x, 0)),
    "heav": (1, heav),
    "floor": (1, floor),
    "where": (3, where),
    "abs": (1, lambda x: where(heav(x), x, -x)),
    "sign": (1, lambda x: heav(x) - heav(-x)),
    "min": (2, lambda a, b: where(heav(b - a), a, b)),
    "max": (2, lambda a, b: where(heav(a - b), a, b)),
    "mod": (2, lambda a, b: a - b * floor(a / b)),
}
