"""Heun's method for a model in which some parameters change from one step to the next."""

from collections.abc import Callable, Sequence
from functools import lru_cache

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
        "return " + "".join(f"y{i} + h*(k{i} + ({slopes[i]})), " for i in rows),
    ]
    lines = [
        "def function(p):",
        f"    {numeric._targets('p', len(system.param_names))} = p",
        "    def step(t, h, x, u):",
        *(f"        {line}" for line in body),
        "    return step",
    ]
    bind: Callable[[Floats], Step] = numeric._define(lines, numeric._FLOAT_NAMES)
    return bind
