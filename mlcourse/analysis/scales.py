"""How large each variable is, so that no tool has to assume millivolts."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from mlcourse.analysis.roots import distinct, isolated, newton, spread, zoomed
from mlcourse.models import Model
from mlcourse.models.derivative import derivative
from mlcourse.models.model import Window
from mlcourse.models.numeric import Array
from mlcourse.models.parser import TIME

NEGLIGIBLE = 1e-15  # a value below this is taken for a zero with rounding error


def measured_window(
    model: Model, window: Window | None = None, cells: Sequence[Model] = ()
) -> dict[str, tuple[float, float]]:
    """Return ``model.view(window)``, with each range that is a poor guess replaced.

    A guess is poor if the variable goes beyond it, or fills under a hundredth of it.
    `cells` are the sets of parameters to allow for, if not the model's own.
    """
    view = model.view(window)
    unknown = [i for i, name in enumerate(view) if model.guessed[i] and name not in (window or {})]
    if unknown:
        with np.errstate(all="ignore"):
            sizes = np.max([_sizes(cell) for cell in cells or [model]], axis=0)
        for i in unknown:
            name, size = model.variables[i], float(sizes[i])
            if size and not view[name][1] / 100 <= size <= view[name][1]:
                view[name] = (-1.5 * size, 1.5 * size)
    return view


def own_rates(jacobian: Array) -> Array:
    """Return how quickly each variable responds, alone or in a loop with one other.

    Unlike the entries of the Jacobian (the first two axes), this has no unit but 1/time.
    """
    return np.asarray(np.sqrt(np.abs(jacobian * jacobian.swapaxes(0, 1))).max(axis=1))


def self_seeded(model: Model) -> list[bool]:
    """For each variable, whether its own size matters however small it is, as a population's does.

    That is so if it stays at 0 for ever, alone or with some others, and if whether it then grows
    depends on the time or on the other variables, or a threshold watches it.
    """
    system = model.system
    off = [p for p in system.param_symbols if model.params[p.name] == 0 and p.name != model.input]
    rates = dict(zip(system.state_symbols, system.rhs, strict=True))
    watched = {x for x in rates if any(rule.trigger.has(x) for rule in system.rules)}
    steered = {*rates, TIME, *filter(None, [model.input and sp.Symbol(model.input)])}

    def seeded(group: set[sp.Symbol]) -> set[sp.Symbol]:
        zeros = dict.fromkeys([*off, *group], sp.S.Zero)
        staying = {x for x in group if rates[x].xreplace(zeros).is_zero}
        if staying != group:
            return seeded(staying)
        growth = (derivative(rates[x], y).xreplace(zeros) for x in group for y in group)
        return group if any(g.free_symbols & steered for g in growth) else group & watched

    found = seeded(set(rates)).union(*(seeded({x}) for x in rates))
    return [x in found for x in rates]


def _sizes(model: Model) -> Array:
    """Return the size of each variable: at the start, at equilibria, or as others push it."""
    start, n = model.vector(), len(model.variables)
    window = np.array(list(model.window.values()))
    points = start[:, None]
    if model.autonomous:
        guesses, widths = zoomed(np.zeros(n), np.ones(n), (-13, 7), 160)
        guesses[:, 0], widths[:, 0] = start, np.abs(start) + (start == 0)
        roots = newton(model, guesses, widths, precision=1e-9)
        roots = _polished(model, roots)
        if roots.shape[1] > 12:  # they may be endless, so go by the nearest
            roots = roots[:, np.argsort(np.abs(roots - points).max(axis=0))[:2]]
        points = np.hstack([points, roots])
    sizes = np.abs(points).max(axis=1)
    sizes[sizes < NEGLIGIBLE] = 0
    guessed = np.array(model.guessed)
    evaluate = model.system.compile([*model.system.rhs, *model.system.jacobian]).as_written
    for _ in range(2):  # a gate that is shut at rest opens when the voltage moves
        box = np.where(guessed[:, None], np.outer(sizes, [-1, 1]), window)
        values = np.nan_to_num(evaluate(spread(box, 41), model.param_values, model.t0))
        quickness = own_rates(values[n:].reshape(n, n, -1))
        push = np.median(np.abs(values[:n]), axis=1) / np.median(quickness, axis=1)
        sizes = np.where((push > 2 * sizes) & (push < np.inf), push, sizes)
    return np.where(sizes < NEGLIGIBLE, 0, sizes)


def _polished(model: Model, roots: Array) -> Array:
    """Refine rough roots until a zero can be told from a value that is merely small."""
    tiny = np.full(len(roots), NEGLIGIBLE)
    rough = distinct(roots, 1e7 * tiny)
    roots = newton(model, rough, np.abs(rough) + tiny[:, None], precision=1e-9)
    return isolated(model, distinct(roots, 1e7 * tiny), tiny)
