"""Find the times at which an input that is written into the equations jumps or turns.

Between two such times every input only rises or only falls. A solver that stops at each
of them therefore cannot step over a pulse, however brief, or whatever its shape.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np
import sympy as sp

from mlcourse.errors import SimulationError
from mlcourse.models import Model
from mlcourse.models.derivative import derivative
from mlcourse.models.numeric import Array
from mlcourse.models.parser import TIME
from mlcourse.models.primitives import floor, heav, where
from mlcourse.models.system import System

SAMPLES = 4000
MAX_BREAKS = 200_000
_BEND = 3e-4  # how far an input may stray from a straight line, as a share of its size
_ASKEW = (3 - 5**0.5) / 2  # where an interval is probed: its middle may be in step with a wave
_BESIDE = np.outer([-1, 1], 10.0 ** np.arange(-13, -3, 0.5)).ravel()  # as fractions of the run


def break_times(model: Model, x: Array, begin: float, end: float) -> list[float]:
    """Return the times at which a run from state `x` must stop and start afresh."""
    marks = time_marks(model.system)
    if not marks:
        return []
    low, high = sorted([begin, end])
    origin = _origin(model, x, begin)
    # The odd power keeps the samples out of step with any period.
    grid = low + (high - low) * np.linspace(0, 1, SAMPLES) ** 1.01
    found: set[float] = set()
    for mark, is_break in marks:
        with np.errstate(all="ignore"):
            value = partial(model.system.compile([mark]).as_written, origin, model.param_values)
            changes = _changes(value, grid)
        # What is built from this mark may have fine detail close to it, so look there too.
        beside = changes[:200, None] + (high - low) * _BESIDE
        grid = np.unique(np.concatenate([grid, changes, beside.ravel()]).clip(low, high))
        if is_break:
            # Rounding may put the jump a hair to one side, so the solver keeps well clear.
            sides = np.repeat([-1, 1], len(changes) // 2)
            clear = changes + 2e-14 * sides * np.abs(changes)
            found.update(clear.clip(low, high).tolist())
    return sorted(found)


def corner_times(model: Model, x: Array, begin: float, end: float) -> Array:
    """Return times so close together that every input is nearly straight between them.

    They are for a solver that does not choose its own steps.
    """
    parts = _timed_parts(model.system)
    if not parts:
        return np.empty(0)
    value = partial(model.system.compile(parts), _origin(model, x, begin), model.param_values)
    breaks = np.array(break_times(model, x, begin, end))
    # Many equal steps leave a clock a little out, so each jump gets a wider berth as well.
    berth = 1e-10 * (end - begin)
    t = np.unique(np.r_[begin, breaks - berth, breaks, breaks + berth, end].clip(begin, end))
    while len(t) <= 50 * MAX_BREAKS:
        probes = t[:-1] + _ASKEW * np.diff(t)
        with np.errstate(all="ignore"):
            ends, inside = np.nan_to_num(value(t)), np.nan_to_num(value(probes))
        bend = np.abs(ends[:, :-1] + _ASKEW * np.diff(ends) - inside)
        bent = (bend > _BEND * np.abs(ends).max(axis=1, keepdims=True)).any(axis=0)
        bent &= np.diff(t) > berth
        if not bent.any():
            return t
        t = np.union1d(t, probes[bent])
    raise SimulationError("An input in these equations turns too often. Use a shorter duration.")


def _origin(model: Model, x: Array, begin: float) -> Array:
    """Return `x` with each clock, which is a variable with a constant rate, put back to t = 0."""
    origin = x.copy()
    for i, symbol in enumerate(model.system.state_symbols):
        if symbol in _clocks(model.system):
            rate = model.system.compile([model.system.rhs[i]])(x, model.param_values)
            origin[i] -= begin * rate[0]
    return origin


@lru_cache(maxsize=64)
def _timed_parts(system: System) -> list[sp.Expr]:
    """Return the inputs: the parts of the rates and triggers that depend on time alone."""
    clocks = _clocks(system)
    others = [x for x in system.state_symbols if x not in clocks]
    terms = [*system.rhs, *(rule.trigger for rule in system.rules)]
    parts = [part for term in terms for part in _inputs(term.xreplace(clocks), others)]
    if system.input is not None:  # it may be 0 here, and yet carry a stimulus
        others.append(sp.Symbol(system.input))
        parts += [inner for part in parts for inner in _inputs(part, others)]
    return list(dict.fromkeys(parts))


@lru_cache(maxsize=64)
def time_marks(system: System) -> list[tuple[sp.Expr, bool]]:
    """Return whole-numbered functions of time, inner ones first, that change where an input does.

    Each comes with whether the solver must stop there; the others only say where to look.
    """
    marks: dict[sp.Expr, bool] = {}
    for part in _timed_parts(system):
        for inner in sp.postorder_traversal(part):
            if inner.is_Add and inner.has(TIME):
                marks.setdefault(heav(derivative(inner, TIME)), False)
                marks.setdefault(heav(inner), False)
            elif isinstance(inner, heav | floor | where):
                marks.setdefault(heav(derivative(inner.args[0], TIME)), False)
                marks[heav(inner.args[0]) if isinstance(inner, where) else inner] = True
        if system.rules or not _is_wave(part):
            slope = derivative(part, TIME)
            marks[heav(slope) - heav(-slope)] = True
    return [(mark, is_break) for mark, is_break in marks.items() if mark.has(TIME)]


@lru_cache(maxsize=64)
def _clocks(system: System) -> dict[sp.Symbol, sp.Expr]:
    """Return each variable that has a constant rate, as a function of time until it jumps.

    One that does jump counts only if it may time an input, from inside a function.
    """
    functions = {term for rate in system.rhs for term in rate.atoms(sp.Function)}
    changing = (
        TIME,
        *system.state_symbols,
        *filter(None, [system.input and sp.Symbol(system.input)]),
    )
    return {
        x: x + rate * TIME
        for i, (x, rate) in enumerate(zip(system.state_symbols, system.rhs, strict=True))
        if not rate.has(*changing)
        and (all(rule.jump[i] == x for rule in system.rules) or any(f.has(x) for f in functions))
    }


def clock_rows(system: System) -> list[int]:
    """Return the positions of the variables whose jumps may move the times of inputs."""
    return [i for i, x in enumerate(system.state_symbols) if x in _clocks(system)]


def _inputs(term: sp.Expr, variables: list[sp.Symbol]) -> Iterator[sp.Expr]:
    """Yield the largest parts of `term` that depend on time but on no variable."""
    if not term.has(TIME):
        return
    if term.is_Add:  # one by one, so that a small bump is not hidden on the slope of a large one
        parts = list(term.args)
    elif not term.has(*variables):
        yield term
        parts = [factor for factor in term.args if term.is_Mul and factor.is_Add]
    elif term.is_Mul:
        timed, rest = term.as_independent(*variables, as_Add=False)
        parts = [timed, *sp.Mul.make_args(rest)]
    else:
        parts = list(term.args)
        if isinstance(term, heav | floor | where) and not parts[0].has(*variables):
            parts[0] = floor(parts[0]) if isinstance(term, floor) else heav(parts[0])
    for part in parts:
        yield from _inputs(part, variables)


def _is_wave(part: sp.Expr) -> bool:
    """Whether `part` is a plain sine wave, which is never still and so cannot go unnoticed."""
    wave = part.as_independent(TIME, as_Add=False)[1]
    return isinstance(wave, sp.sin | sp.cos) and not wave.has(heav, floor, where)


def _changes(value: Callable[[Array], Array], grid: Array) -> Array:
    """Return the last time before each change in `value`, and then the first after each."""
    levels = np.nan_to_num(value(grid)[0])
    a, b, at_a, at_b = grid[:-1], grid[1:], levels[:-1], levels[1:]
    for _ in range(70):  # halve every interval whose ends differ, and keep each half that does
        differ = at_a != at_b
        a, b, at_a, at_b = a[differ], b[differ], at_a[differ], at_b[differ]
        if len(a) > MAX_BREAKS:
            raise SimulationError(
                f"An input in these equations jumps or turns more than {MAX_BREAKS:,} times. "
                "Use a shorter duration."
            )
        middle = (a + b) / 2
        if not np.any((a < middle) & (middle < b)):
            break
        level = np.nan_to_num(value(middle)[0])
        a, b = np.append(a, middle), np.append(middle, b)
        at_a, at_b = np.append(at_a, level), np.append(level, at_b)
    return np.append(a, b)
