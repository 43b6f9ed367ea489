"""Heun's method for a model in which some parameters change from one step to the next."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from mlcourse.errors import ModelError
from mlcourse.models import numeric
from mlcourse.models.derivative import derivative
from mlcourse.models.primitives import floor, heav, where
from mlcourse.models.system import System

Floats = Sequence[float]
Step = Callable[[float, float, Floats, Floats], Floats]


@lru_cache(maxsize=32)
def noisy_rates(
    system: System, noisy: tuple[str, ...], ito: tuple[str, ...]
) -> tuple[sp.Expr, ...]:
    """Return the rates for Heun's method, if the `noisy` parameters can carry white noise.

    Where the strength of a noise depends on the state, Heun's method reads it in
    Stratonovich's sense. Those in `ito` get the extra drift that makes up the difference.
    """
    symbols = [sp.Symbol(name) for name in noisy]
    rates = list(system.rhs)
    for noise in symbols:
        strengths = [derivative(rate, noise) for rate in system.rhs]
        for i, (rate, strength) in enumerate(zip(system.rhs, strengths, strict=True)):
            switches = (term.args[0] for term in rate.atoms(heav, floor, where))
            if strength.has(*symbols) or any(switch.has(noise) for switch in switches):
                raise ModelError(
                    f"White noise in {noise} has no meaning in the equation for "
                    f"{system.variables[i]}. It can only be added, or multiplied by a strength."
                )
            if noise.name in ito:
                pairs = zip(strengths, system.state_symbols, strict=True)
                rates[i] -= sum(g * derivative(strength, x) for g, x in pairs) / 2
    return tuple(rates)


@lru_cache(maxsize=32)
def stepper(
    system: System, rates: tuple[sp.Expr, ...], changing: tuple[str, ...]
) -> Callable[[Floats], Step]:
    """Compile ``bind(p)``, which returns ``step(t, h, x, u)``: the state at time ``t + h``.

    ``u`` holds the values of the `changing` parameters. Writing out both stages on plain
    floats makes a step several times as fast as two calls of a right-hand side.
    """
    shared, slopes = numeric._statements(
        rates, system.state_symbols, system.param_symbols, numeric._FloatPrinter()
    )
    rows = range(len(rates))
    body = [
        f"{numeric._targets('x', len(rows))} = {numeric._targets('y', len(rows))} = x",
        f"[{', '.join(f'p{system.param_names.index(name)}' for name in changing)}] = u",
        *shared,
        *(f"k{i} = {slopes[i]}" for i in rows),
        *(f"x{i} += h*k{i}" for i in rows),
        "t += h",
        "h *= 0.5",
        *shared,
        "new = " + "".join(f"y{i} + h*(k{i} + ({slopes[i]})), " for i in rows),
    ]
    lines = [
        "def function(p):",
        f"    {numeric._targets('p', len(system.param_names))} = p",
        "    def step(begin, length, x, u):",
        "        t, h = begin, length",
        "        try:",
        *(f"            {line}" for line in body),
        "            if isfinite(sum(new)): return new",
        "        except ArithmeticError: pass",
        "        return careful(begin, length, x, u, p)",
        "    return step",
    ]

    def careful(t: float, h: float, x: Floats, u: Floats, p: Floats) -> Floats:
        """Take the same step where a rate is 0/0, or overflows on the way to its value."""
        params = dict(zip(system.param_names, p, strict=True)) | dict(zip(changing, u, strict=True))
        bind = numeric.float_function(rates, system.state_symbols, system.param_symbols)
        f, old = bind(list(params.values()), slack=np.zeros(len(x))), np.array(x)
        with np.errstate(all="ignore"):
            slope = np.array(f(t, old))
            new: Floats = (old + h / 2 * (slope + f(t + h, old + h * slope))).tolist()
        if not math.isfinite(sum(new)):
            raise OverflowError
        return new

    names = numeric._FLOAT_NAMES | {"careful": careful, "isfinite": math.isfinite}
    bind: Callable[[Floats], Step] = numeric._define(lines, names)
    return bind
