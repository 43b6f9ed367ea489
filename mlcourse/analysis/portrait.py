"""The curves that organise a phase plane: nullclines, and the manifolds of saddles."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import contourpy
import numpy as np

from mlcourse.analysis.fixed_points import Equilibrium, equilibria
from mlcourse.analysis.run import Run
from mlcourse.analysis.scales import measured_window
from mlcourse.analysis.simulation import simulate
from mlcourse.errors import ModelError
from mlcourse.models import Model
from mlcourse.models.model import Window, require_model
from mlcourse.models.numeric import Array

GRID = 301  # points along each side of the window
NUDGE = 1e-5  # how far from its saddle a manifold starts, as a fraction of the window


def require_plane(model: Model) -> None:
    """Refuse a model that has no phase plane."""
    require_model(model, steady=True)
    if len(model.variables) != 2:
        raise ModelError(
            f"A phase plane needs two variables, and this model has {len(model.variables)}: "
            f"{', '.join(model.variables)}."
        )


def nullclines(model: Model, window: Window | None = None) -> dict[str, list[Array]]:
    """Find the curves in the plane along which each variable stands still.

    Returns
    -------
    dict
        For each variable, the separate branches of its nullcline. A branch has two
        rows, one for each variable. A curve where a rate touches zero without
        changing sign is not found.

    Examples
    --------
    >>> import mlcourse as ml
    >>> (branch,) = ml.nullclines(ml.morris_lecar())["W"]
    >>> V, W = branch
    """
    require_plane(model)
    # A slight overhang catches nullclines that run along the window's edge.
    x, y = (
        np.linspace(low - 0.0011 * (high - low), high + 0.0017 * (high - low), GRID)
        for low, high in measured_window(model, window).values()
    )
    cell = np.array([[x[1] - x[0]], [y[1] - y[0]]])
    curves = {}
    for name, expression in zip(model.variables, model.system.rhs, strict=True):
        compiled = model.system.compile([expression])

        def rate(points: Array, f: Callable[..., Array] = compiled) -> Array:
            return f(points, model.param_values)[0, ...]

        with np.errstate(all="ignore"):
            # The grid is numbered, so that a point's place on its edge is easy to read off.
            grid = contourpy.contour_generator(
                z=rate(np.array(np.meshgrid(x, y))), corner_mask=False
            )
            curves[name] = [
                branch
                for line in grid.lines(0)
                for branch in _true_branches(
                    rate, np.array(line).T, np.array([[x[0]], [y[0]]]), cell
                )
            ]
    return curves


def _true_branches(
    rate: Callable[[Array], Array], line: Array, corner: Array, cell: Array
) -> Iterator[Array]:
    """Sharpen a contour of the grid, and cut out the parts that are poles or jumps.

    A rate changes sign across a pole too. Bisection tells the two apart: it closes in
    on small values at a zero, and on values that stay large at a pole or a jump.
    """
    line = np.where(np.abs(line - line.round()) < 1e-12, line.round(), line)
    a, b = corner + cell * np.floor(line), corner + cell * np.ceil(line)
    at_a = rate(a)
    coarse = np.abs(at_a) + np.abs(rate(b))
    on_node = np.all(a == b, axis=0)
    for _ in range(40):
        middle = (a + b) / 2
        same_side = np.sign(rate(middle)) == np.sign(at_a)
        a, b = np.where(same_side, middle, a), np.where(same_side, b, middle)
    real = on_node | (np.abs(rate(a)) + np.abs(rate(b)) <= 1e-3 * coarse)
    for piece in np.split(np.arange(len(real)), np.flatnonzero(np.diff(real)) + 1):
        if real[piece[0]] and len(piece) > 1:
            yield a[:, piece]


@dataclass(frozen=True)
class Manifolds:
    """The four trajectories that meet at a saddle.

    Attributes
    ----------
    saddle : Equilibrium
    stable, unstable : tuple of two Runs
        Each starts beside the saddle, the one towards lower values of the first
        variable first. The stable ones run backward in time.
    """

    saddle: Equilibrium
    stable: tuple[Run, ...]
    unstable: tuple[Run, ...]


def saddle_manifolds(
    model: Model, duration: float | None = None, *, window: Window | None = None
) -> list[Manifolds]:
    """Follow the stable and unstable manifolds of every saddle in the plane.

    Parameters
    ----------
    model : Model
    duration : float, optional
        How long to follow each branch once it is clear of the saddle; twice the
        model's duration by default. A branch also ends if it goes far out of view.
    window : dict, optional
        The view, if not the model's own.
    """
    require_plane(model)
    within = surroundings(model, window)
    low, high = np.array(list(within.values())).T
    return [
        Manifolds(saddle, *(branches(model, saddle, k, within, duration) for k in (1, 0)))
        for saddle in equilibria(model, within if window else None)
        if saddle.kind == "saddle"
        and np.all((low < model.vector(saddle.state)) & (model.vector(saddle.state) < high))
    ]


def surroundings(model: Model, window: Window | None) -> Window:
    """Return ranges twice as wide as those that hold both `window` and the model's own."""
    low, high = np.array([list(measured_window(model, w).values()) for w in (window, None)]).T
    low, high = low.min(axis=1), high.max(axis=1)
    ranges = zip(1.5 * low - high / 2, 1.5 * high - low / 2, strict=True)
    return dict(zip(model.variables, ranges, strict=True))


def branches(
    model: Model,
    saddle: Equilibrium,
    which: int,
    within: Window,
    duration: float | None = None,
    tolerance: float = 1e-9,
) -> tuple[Run, ...]:
    """Follow a saddle's eigenvector number `which` both ways, away from the saddle."""
    width = np.ptp(list(within.values()), axis=1) / 2
    rate, direction = saddle.eigenvalues[which], saddle.eigenvectors[:, which]
    direction = direction * NUDGE / np.abs(direction / width).max()
    direction *= np.sign(direction[0]) or np.sign(direction[1])
    if duration is None:  # in another unit of time the model's own may be far too long or short
        slowest, fastest = np.sort(np.abs(saddle.eigenvalues))
        duration = float(np.clip(2 * abs(model.duration), 2 / fastest, 2000 / slowest))
    time = np.sign(rate) * abs(duration) - np.log(NUDGE) / rate
    dt = max(min(0.05, abs(duration) / 2000), abs(time) / 200_000)
    return tuple(
        simulate(model, time, start=x, dt=dt, within=within, tolerance=tolerance)
        for x in (model.vector(saddle.state) + side * direction for side in (-1, 1))
    )
