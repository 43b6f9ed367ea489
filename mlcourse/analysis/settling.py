"""Find the cycle that a start leads to, by waiting for the first variable's peaks to repeat."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.integrate import LSODA, OdeSolution, solve_ivp

from mlcourse.models import Model
from mlcourse.models.numeric import Array

MAX_STEPS = 30_000  # for each variable after the first
MAX_PEAKS = 200  # in one period


class Peak(NamedTuple):
    """A maximum of the first variable, and the way to it from the one before."""

    t: float
    x: Array
    low: Array
    high: Array


def yardsticks(low: Array, high: Array) -> Array:
    """Return a size for each variable: its swing from `low` to `high`, unless it hardly moves."""
    sizes = np.maximum(high - low, 1e-3 * np.maximum(abs(low), abs(high)))
    return np.asarray(np.where(sizes > 1e-12 * sizes.max(), sizes, sizes.max()))


def settle(model: Model, x: Array) -> OdeSolution | bool:
    """Return one turn, from its highest peak, of the cycle that `x` leads to.

    If it leads to none, return whether the motion is irregular.
    """
    peaks: list[Peak] = []
    history: list[Array] = []  # for each peak, how far it is from each earlier one
    for peak in _peaks(model, x):
        peaks = [peak, *peaks[:MAX_PEAKS]]  # the latest comes first
        states = np.array([p.x for p in peaks])
        low, high = np.min([p.low for p in peaks], 0), np.max([p.high for p in peaks], 0)
        gaps = np.abs((states[1:] - peak.x) / yardsticks(low, high)).max(axis=1)
        history = [*history[-20:], gaps]
        if gaps.min(initial=1) < 1e-7:
            # Peaks that close in from alternate sides match the one before last first.
            count = 1 + int(np.argmax(gaps < 1e-4))
            turn = peaks[:count]
            swing = max(p.high[0] for p in turn) - min(p.low[0] for p in turn)
            if swing < 1e-2 * (high[0] - low[0]):  # it is spiralling in to rest, or to a ripple
                peaks = turn
                continue
            top = max(turn, key=lambda p: p.x[0])
            rhs, span = model.system.bind_rhs(model.param_values), (0, peak.t - peaks[count].t)
            atol = 1e-14 * yardsticks(low, high)
            return solve_ivp(
                rhs, span, top.x, "LSODA", dense_output=True, rtol=1e-11, atol=atol
            ).sol
    lags = min(map(len, history), default=0)
    return lags > 60 and bool(np.max([gaps[:lags] for gaps in history], axis=0).min() > 0.05)


def _peaks(model: Model, x: Array) -> Iterator[Peak]:
    """Yield peaks until the solution comes to rest, fails, or has had its share of steps."""
    rhs = model.system.bind_rhs(model.param_values)
    scale = np.array([high - low for low, high in model.window.values()])
    low = high = x
    try:
        solver = LSODA(rhs, 0, x, 1e9 * abs(model.duration), rtol=1e-10, atol=1e-15 * scale)
        slope = rhs(0, x)[0]
        for _ in range(MAX_STEPS * (len(x) - 1)):
            with warnings.catch_warnings(action="ignore"):
                solver.step()
            if solver.status != "running" or not np.isfinite(solver.y).all():
                return
            low, high = np.minimum(low, solver.y), np.maximum(high, solver.y)
            before, slope = slope, rhs(solver.t, solver.y)[0]
            if before > 0 >= slope:
                if high[0] - low[0] < 1e-7 * abs(high[0]) + 1e-11 * scale[0]:
                    return  # only rounding is left
                path, a, b = solver.dense_output(), solver.t_old, solver.t
                for _ in range(35):
                    middle = (a + b) / 2
                    a, b = (middle, b) if rhs(middle, path(middle))[0] > 0 else (a, middle)
                yield Peak(a, path(a), low, high)
                low = high = solver.y
    except (ArithmeticError, ValueError):
        return
