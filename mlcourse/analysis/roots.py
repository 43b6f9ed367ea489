"""Newton's method from many guesses at once, for states of any size."""

import numpy as np

from mlcourse.models import Model
from mlcourse.models.numeric import Array

PATIENCE = 40  # iterations allowed for getting near a root
ITERATIONS = 120  # a multiple root is approached only linearly


def spread(box: Array, count: int) -> Array:
    """Return `count` points (columns) spread evenly, but on no grid, through `box`."""
    n = len(box)
    ratio = 2.0
    for _ in range(30):  # the golden ratio's counterpart in n dimensions
        ratio = (1 + ratio) ** (1 / (n + 1))
    unit = (0.5 + np.outer(ratio ** -np.arange(1.0, n + 1), np.arange(count))) % 1
    return np.asarray(box[:, :1] + unit * (box[:, 1:] - box[:, :1]))


def zoomed(
    centre: Array, width: Array, powers: tuple[float, float], count: int
) -> tuple[Array, Array]:
    """Return guesses round `centre`, and for each a width of 10**power times `width`.

    In half of them every variable has the same power, and in the rest each has its own.
    """
    n = len(centre)
    table = spread(np.array([(-0.5, 0.5)] * n + [powers] * n), count)
    table[n:, ::2] = table[n, ::2]
    widths = width[:, None] * 10 ** table[n:]
    return centre[:, None] + table[:n] * widths, widths


def newton(model: Model, x: Array, width: Array, precision: float = 1e-14) -> Array:
    """Run Newton's method from every column of `x`; return the roots that are reached.

    `width` is the distance that counts as far: one column, or one for each guess.
    """
    n = len(x)
    evaluate = model.system.compile([*model.system.rhs, *model.system.jacobian]).as_written
    roots, width = [], np.broadcast_to(width, x.shape)
    reach = np.full(x.shape[1], 0.25)
    for iteration in range(ITERATIONS):
        values = evaluate(x, model.param_values)
        finite = np.isfinite(values).all(axis=0)
        if not finite.all():
            # A root may lie where a slope is infinite, as at the foot of a square root.
            roots.append(x[:, ~finite & (values[:n] == 0).all(axis=0)])
            x, values, reach, width = (a[..., finite] for a in (x, values, reach, width))
        unit = np.maximum(width, np.abs(x))
        rates = values[:n].T[..., None]
        jacobian = values[n:].T.reshape(-1, n, n) * unit.T[:, None]
        scale = np.abs(jacobian).max(axis=2, keepdims=True) + np.abs(rates) + 1e-300
        rates, jacobian = rates / scale, jacobian / scale
        try:
            step = np.linalg.solve(jacobian, rates)
        except np.linalg.LinAlgError:
            singular = ~(np.abs(np.linalg.det(jacobian)) > 0)
            step = np.empty_like(rates)
            step[~singular] = np.linalg.solve(jacobian[~singular], rates[~singular])
            step[singular] = np.linalg.pinv(np.nan_to_num(jacobian[singular])) @ rates[singular]
        length = np.abs(step).max(axis=(1, 2))
        x = x - (step[..., 0] * np.minimum(1, reach / length)[:, None]).T * unit
        reach = np.where(length > reach, 1.2 * reach, reach)  # a far root needs long strides
        # Near a fold, rounding keeps the steps from shrinking all the way.
        settled = length < (precision if iteration < ITERATIONS - 1 else 1e-8)
        roots.append(x[:, settled & (np.abs(rates).max(axis=(1, 2)) < 1e-8)])
        # Guesses that still wander after this long, without heading anywhere, are dropped.
        wandering = (iteration >= PATIENCE) & (length > 1e-3) & (reach < 100)
        going = ~settled & ~wandering
        x, reach, width = x[:, going], reach[going], width[:, going]
        if not x.size:
            break
    return np.hstack(roots)


def isolated(model: Model, roots: Array, width: Array) -> Array:
    """Keep the roots from which every small move changes a rate.

    Far enough out, exp(-x) and 1 - tanh(x) are rounded to zero, but have no root there.
    """
    n = len(roots)
    rates = model.system.compile(model.system.rhs).as_written
    moves = np.hstack([np.eye(n), -np.eye(n)])[..., None]
    nearby = roots[:, None] + 0.1 * moves * np.maximum(width[:, None], np.abs(roots))[:, None]
    change = rates(nearby, model.param_values) - rates(roots, model.param_values)[:, None]
    return roots[:, ~(np.abs(change) < 1e-290).all(axis=0).any(axis=0)]


def balanced(model: Model, roots: Array, box: Array) -> Array:
    """Keep the roots at which each rate is tiny beside its own terms, or its values in `box`.

    Where one huge term swamps two equations, rounding stops Newton's method at no root.
    """
    n = len(roots)
    evaluate = model.system.compile([*model.system.rhs, *model.system.jacobian]).as_written
    values = np.abs(evaluate(roots, model.param_values))
    terms = (values[n:].reshape(n, *roots.shape) * np.abs(roots)).sum(axis=1)
    around = np.abs(evaluate(spread(box, 40), model.param_values)[:n])
    usual = np.sort(np.where(around > 0, around, np.inf))[:, 4:5]
    return roots[:, ~(values[:n] > 1e-6 * np.fmax(terms, usual)).any(axis=0)]


def distinct(roots: Array, width: Array) -> Array:
    """Merge the columns of `roots` that are the same point, and sort them."""
    points = []
    while roots.size:
        unit = np.maximum(width[:, None], np.abs(roots[:, :1]))
        same = np.all(np.abs(roots - roots[:, :1]) < 1e-7 * unit, axis=0)
        point = np.sort(roots[:, same])[:, same.sum() // 2]
        points.append(np.where(np.abs(point) < 1e-60 * width, 0.0, point))
        roots = roots[:, ~same]
    points.sort(key=lambda x: tuple(np.round(x / width, 9)))
    return np.reshape(points, (-1, len(width))).T
