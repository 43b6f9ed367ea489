"""Generate fast Python functions from SymPy expressions.

Symbols are renamed x0, p0, ... first, so nothing that a user typed appears in
the generated source.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray
from sympy.printing.str import StrPrinter

from mlcourse.models.parser import TIME
from mlcourse.models.primitives import exp, heav, where
from mlcourse.models.singular import PRECISE, limit

Array = NDArray[np.float64]


def _exprel_series(x: Any, n: int) -> Any:
    total = 0.0
    for k in range(18, -1, -1):
        total = total * x / (k + 1) + 1 / (n + k + 1)
    return total


def _exprel_float(x: float, n: int) -> float:
    if x == 0 or (n and abs(x) < 1):
        return float(_exprel_series(x, n))
    value = math.expm1(x) / x
    for k in range(1, n + 1):
        value = (math.exp(x) - k * value) / x
    return value


def _exprel_array(x: ArrayLike, n: int) -> Array:
    x = np.asarray(x, dtype=float)
    small = np.abs(x) < 1 if n else x == 0
    safe = np.where(small, 1.0, x)
    value = np.array(np.expm1(safe) / safe)
    for k in range(1, n + 1):
        value[...] = (np.exp(safe) - k * value) / safe
    if small.any():
        value[small] = _exprel_series(x[small], n)
    return value


_SHARED = ("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh")
_SHARED_TOO = ("exp", "log", "sqrt", "floor", "pow", "pi", "e")
_FLOAT_NAMES = {name: getattr(math, name) for name in _SHARED + _SHARED_TOO} | {
    "erf": math.erf,
    "exprel": _exprel_float,
}
_ARRAY_NAMES = {name: getattr(np, name) for name in _SHARED + _SHARED_TOO} | {
    "erf": np.vectorize(math.erf, otypes=[float]),
    "exprel": _exprel_array,
    "where": np.where,
}


def _capped(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda x: function(max(-1e5, min(x, 1e5)))  # or exp(exp(x)) would take for ever


_PRECISE_NAMES = (
    {name: getattr(PRECISE, name, pow) for name in (*_SHARED, *_SHARED_TOO, "erf")}
    | {name: _capped(getattr(PRECISE, name)) for name in ("exp", "sinh", "cosh")}
    | {"exprel": lambda x, n: PRECISE.hyp1f1(n + 1, n + 2, x) / (n + 1)}
)


class _ArrayPrinter(StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    def _print_Exp1(self, _: sp.Expr) -> str:
        return "e"

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        if power.exp.is_Integer or abs(power.exp) == sp.S.Half:
            return str(super()._print_Pow(power))
        # With floats, ** would turn a negative base into a complex number.
        return f"pow(1.0*({self._print(power.base)}), {self._print(power.exp)})"

    def _print_heav(self, step: sp.Expr) -> str:
        return f"(1.0*({self._print(step.args[0])} >= 0))"


class _FloatPrinter(_ArrayPrinter):
    def _print_Integer(self, number: sp.Integer) -> str:
        # Python's arithmetic is quickest when both sides are floats.
        return f"{number.p}.0"

    def _print_exprel(self, term: sp.Expr) -> str:
        return f"exprel({self._print(term.args[0])}, {term.args[1]})"

    def _print_where(self, choice: sp.Expr) -> str:
        condition, a, b = map(self._print, choice.args)
        return f"({a} if {condition} else {b})"


def _switched(product: sp.Expr) -> sp.Expr:
    """Make ``heav(u)*exp(v)`` exactly 0 while it is off, where exp(v) may well overflow."""
    steps = [factor for factor in product.args if isinstance(factor, heav)]
    rest = sp.Mul(*(factor for factor in product.args if factor not in steps))
    return where(sp.Mul(*steps), rest, 0) if steps and rest.has(exp, sp.exp) else product


def _statements(
    expressions: Sequence[sp.Expr],
    states: Sequence[sp.Symbol],
    params: Sequence[sp.Symbol],
    printer: StrPrinter,
) -> tuple[list[str], list[str]]:
    """Return assignments of the shared terms, and the source of each expression."""
    names = {symbol: sp.Symbol(f"x{i}") for i, symbol in enumerate(states)}
    names |= {symbol: sp.Symbol(f"p{i}") for i, symbol in enumerate(params)}
    renamed = [sp.S(expression).xreplace(names) for expression in expressions]
    renamed = [e.replace(lambda e: e.is_Mul, _switched) if e.has(heav) else e for e in renamed]
    shared = []
    # On floats, a term lifted out of an untaken branch could raise where the original does not.
    if not (isinstance(printer, _FloatPrinter) and "where(" in str(renamed)):
        shared, renamed = sp.cse(renamed, sp.numbered_symbols("c"))
        # SymPy shares a bare -x, and then has to negate it again at most of its uses.
        negated = {name: value for name, value in shared if -value in names.values()}
        shared = [(name, value.xreplace(negated)) for name, value in shared if name not in negated]
        renamed = [expression.xreplace(negated) for expression in renamed]
    assignments = [f"{name} = {printer.doprint(value)}" for name, value in shared]
    return assignments, [printer.doprint(expression) for expression in renamed]


def _targets(letter: str, count: int) -> str:
    return "[" + ", ".join(f"{letter}{i}" for i in range(count)) + "]"


def _define(lines: list[str], names: dict[str, Any]) -> Any:
    namespace = dict(names)
    exec(compile("\n".join(lines), "<model>", "exec"), namespace)
    return namespace["function"]


def _plain_function(
    expressions: Sequence[sp.Expr],
    states: Sequence[sp.Symbol],
    params: Sequence[sp.Symbol],
    printer: StrPrinter,
    names: dict[str, Any],
) -> Any:
    assignments, results = _statements(expressions, states, params, printer)
    lines = [
        "def function(x, p, t):",
        f"    {_targets('x', len(states))} = x",
        f"    {_targets('p', len(params))} = p",
        *(f"    {line}" for line in assignments),
        f"    return [{', '.join(results)}]",
    ]
    return _define(lines, names)


class ArrayFunction:
    """``f(x, p, t=0)``, which stacks the values of `expressions` on a first axis.

    The items of ``x`` and ``p`` are numbers or arrays that broadcast together. Where an
    expression is 0/0, or overflows on the way to its value, the result is its limit.
    """

    def __init__(
        self,
        expressions: Sequence[sp.Expr],
        states: Sequence[sp.Symbol],
        params: Sequence[sp.Symbol],
    ) -> None:
        #: The generated code alone: a list of values, with no checks and no limits taken.
        self.bare = _plain_function(expressions, states, params, _ArrayPrinter(), _ARRAY_NAMES)
        self._precise = cache(
            lambda i: _plain_function(
                [expressions[i]], states, params, _FloatPrinter(), _PRECISE_NAMES
            )
        )

    def __call__(self, x: Sequence[Any] | Array, p: Sequence[Any], t: ArrayLike = 0.0) -> Array:
        with np.errstate(all="ignore"):
            out = self.as_written(x, p, t)
        if np.isfinite(out).all():
            return out
        inputs = np.stack(np.broadcast_arrays(*x, t, *p), axis=-1, dtype=float)
        known = cache(lambda i, point: self._limit(i, point, len(x)))
        for i, *place in np.argwhere(~np.isfinite(out)).tolist():
            value = known(i, tuple(inputs[tuple(place)].tolist()))
            if math.isfinite(value):
                out[i, *place] = value
            elif known.cache_info().misses > 500:
                break  # these are not isolated points, but a region where it has no value
        if not np.isfinite(out).all():
            self.as_written(x, p, t)  # so that NumPy gives its usual warning
        return out

    def as_written(self, x: Sequence[Any] | Array, p: Sequence[Any], t: ArrayLike = 0.0) -> Array:
        """Evaluate without taking limits, for searches that can pass over a bad point."""
        # NumPy floats give inf or nan where Python's would raise.
        x, p = ([np.float64(v) if type(v) in (int, float) else v for v in a] for a in (x, p))
        values = self.bare(x, p, np.float64(t) if isinstance(t, int | float) else t)
        shapes = {getattr(v, "shape", ()) for v in (*x, *p, t)}
        out = np.empty((len(values), *np.broadcast_shapes(*shapes)))
        for i, value in enumerate(values):
            out[i] = value
        return out

    def _limit(self, i: int, point: tuple[float, ...], n: int) -> float:
        """Let the state and time approach `point`; failing that, the parameters too."""
        if not all(map(math.isfinite, point)):
            return math.nan

        def formula(values: list[Any]) -> Any:
            return self._precise(i)(values[:n], values[n + 1 :], values[n])[0]

        value = limit(formula, point, n + 1)
        return limit(formula, point, len(point)) if math.isnan(value) else value


array_function = ArrayFunction  # its released name


def _rescue(
    f: ArrayFunction, x: Array, p: list[float], t: float, slack: Array | None, error: Exception
) -> list[float]:
    """Return the values at a state for which `math` raised `error`, or raise it again.

    A solver may overshoot the edge of a root's domain by its own error. A state that
    is within `slack` of the edge is moved back on to it. Without `slack` no limits are
    taken either: they are slow, and a search would spend them on runs that have gone astray.
    """

    def defined(state: Array) -> bool:
        return bool(np.isfinite(f.as_written(state, p, t)).all())

    with np.errstate(all="ignore"):
        if slack is not None and isinstance(error, ValueError):
            x = np.where((-slack < x) & (x < 0), 0.0, x)
            shifts = [] if defined(x) else [*np.diag(slack), *np.diag(-slack)]
            if (inside := next((x + s for s in shifts if defined(x + s)), None)) is not None:
                for _ in range(40):
                    middle = (x + inside) / 2
                    x, inside = (x, middle) if defined(middle) else (middle, inside)
                x = inside
        values = f.as_written(x, p, t)
        if slack is not None:
            values = f(x, p, t)
    if not np.isfinite(values).all():
        raise error
    return list(values.tolist())


def float_function(
    expressions: Sequence[sp.Expr],
    states: Sequence[sp.Symbol],
    params: Sequence[sp.Symbol],
    driven: int | None = None,
) -> Callable[..., Callable[[float, Array], list[float]]]:
    """Compile ``bind(p, offset=0, slope=0, slack=None)``, which returns ``f(t, x)`` for a solver.

    For one state at a time, plain floats and `math` are several times as fast
    as NumPy. The parameter at index `driven` has ``offset + slope*t`` added.
    For `slack`, see `_rescue`.
    """
    return _float_function(tuple(expressions), tuple(states), tuple(params), driven)


@lru_cache(maxsize=256)
def _float_function(
    expressions: tuple[sp.Expr, ...],
    states: tuple[sp.Symbol, ...],
    params: tuple[sp.Symbol, ...],
    driven: int | None,
) -> Callable[..., Callable[[float, Array], list[float]]]:
    assignments, results = _statements(expressions, states, params, _FloatPrinter())
    if driven is not None:
        assignments.insert(0, f"p{driven} = base + slope*t")
    values = _targets("p", len(params))
    assignments.append(f"rates = [{', '.join(results)}]")
    if any(sp.S(expression).has(TIME) for expression in expressions):
        # An input sweeps through every size, and a product that overflows raises nothing.
        assignments.append("if sum(rates)*0 != 0: raise OverflowError")
    lines = [
        "def function(p, offset=0.0, slope=0.0, slack=None):",
        f"    {values} = p",
        f"    base = {'0.0' if driven is None else f'p{driven}'} + offset",
        "    def f(t, x):",
        f"        {_targets('x', len(states))} = x.tolist()",
        "        try:",
        *(f"            {line}" for line in assignments),
        "            return rates",
        "        except (ArithmeticError, ValueError) as error:",
        f"            return rescue(careful(), x, {values}, t, slack, error)",
        "    return f",
    ]
    careful = cache(lambda: ArrayFunction(expressions, states, params))
    bind: Callable[..., Callable[[float, Array], list[float]]] = _define(
        lines, _FLOAT_NAMES | {"rescue": _rescue, "careful": careful}
    )
    return bind
