"""The phase plane."""

from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mlcourse.analysis.fixed_points import Equilibrium, equilibria
from mlcourse.analysis.portrait import nullclines, require_plane, saddle_manifolds
from mlcourse.analysis.scales import measured_window
from mlcourse.errors import ModelError, unknown_name
from mlcourse.models import Model
from mlcourse.models.model import Window
from mlcourse.models.numeric import Array
from mlcourse.plot import style

LAYERS = ("nullclines", "equilibria", "field", "flow", "manifolds")


def phase_plane(
    model: Model,
    *runs: Any,
    show: Collection[str] = ("nullclines", "equilibria"),
    window: Window | None = None,
    legend: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw the phase plane of a model with two variables.

    Parameters
    ----------
    model : Model
    *runs : Run or Cycle, or lists of them
        Trajectories to draw. Arrows point forward in time; an unstable cycle is dashed.
    show : collection of str, optional
        Any of "nullclines", "equilibria", "field" (arrows of one length), "flow"
        (streamlines) and "manifolds" (of the saddles).
    window : dict, optional
        Ranges of the variables, if not the model's own.
    legend : bool, optional
        Whether to put a key beside the axes.
    ax : Axes, optional
        Where to draw; a new figure by default.

    Examples
    --------
    >>> import mlcourse as ml
    >>> neuron = ml.morris_lecar()
    >>> ax = ml.plot.phase_plane(neuron, ml.simulate(neuron, 100, start={"V": -10}))
    """
    require_plane(model)
    show = [show] if isinstance(show, str) else show
    for layer in show:
        if layer not in LAYERS:
            raise ModelError(unknown_name("layer", layer, LAYERS))
    view = measured_window(model, window)
    x, y = model.variables
    ax = style.axes_or_new(ax, (7 if legend else 5.4, 4.2))
    ax.set(xlim=view[x], ylim=view[y])
    ax.set(xlabel=style.axis_label(model, x), ylabel=style.axis_label(model, y))

    if "field" in show:
        _draw_field(ax, model, view)
    if "flow" in show:
        (X, Y), (dX, dY) = _sample(model, view, 80)
        ax.streamplot(X, Y, dX, dY, color="#B5B5B5", linewidth=0.6, arrowsize=0.7, zorder=1)
    if "nullclines" in show:
        for (name, branches), colour in zip(
            nullclines(model, view).items(), style.PALETTE, strict=False
        ):
            for branch in branches:
                ax.plot(*branch, color=colour, lw=1.7, label=f"{style.symbol(name)}-nullcline")
    if "manifolds" in show:
        for manifolds in saddle_manifolds(model, window=window):
            for run in manifolds.stable:
                _draw_path(ax, model, run, color=style.GREEN, ls="--", label="stable manifold")
            for run in manifolds.unstable:
                _draw_path(ax, model, run, color=style.PURPLE, label="unstable manifold")
    for run in (
        run for item in runs for run in (item if isinstance(item, list | tuple) else [item])
    ):
        if not hasattr(run, "t"):
            raise ModelError(f"Expected a run made by ml.simulate, but got {run!r:.60}.")
        if hasattr(run, "stable"):
            label = "stable cycle" if run.stable else "unstable cycle"
            _draw_path(ax, model, run, ls=style.line_style(run.stable), label=label, lw=1.9)
        else:
            _draw_path(ax, model, run, lw=1.2)
            ax.plot(run[x][0], run[y][0], ".", color=style.INK, ms=5)
    if "equilibria" in show:
        for equilibrium in equilibria(model, view):
            _draw_equilibrium(ax, equilibrium)
    if legend:
        style.legend_beside(ax)
    return ax


def _sample(model: Model, view: Window, count: int) -> tuple[Array, Array]:
    """Return a grid over the view, and the rates on it."""
    centres = (np.arange(count) + 0.5) / count
    grid = np.array(np.meshgrid(*(low + centres * (high - low) for low, high in view.values())))
    with np.errstate(all="ignore"):
        rates = model.system.compile(model.system.rhs).as_written(grid, model.param_values)
    return grid, np.where(np.isfinite(rates), rates, np.nan)


def _draw_field(ax: Axes, model: Model, view: Window, count: int = 17) -> None:
    grid, rates = _sample(model, view, count)
    width = np.array([high - low for low, high in view.values()])[:, None, None]
    speed = np.hypot(*rates / width)
    arrows = 0.7 / count * rates / np.where(speed > 0, speed, np.nan)
    ax.quiver(
        *grid,
        *arrows,
        angles="xy",
        scale_units="xy",
        scale=1,
        pivot="mid",
        color=style.GREY,
        width=0.003,
    )


def _draw_path(ax: Axes, model: Model, run: Any, color: str = style.INK, **line: Any) -> None:
    """Draw a trajectory, with arrowheads spaced along the part of it that is in view."""
    points = np.array([run[name] for name in model.variables])[:, np.argsort(run.t)]
    line.setdefault("lw", 1.7)
    ax.plot(*points, color=color, zorder=3, **line)
    low, high = np.array([ax.get_xlim(), ax.get_ylim()]).T[..., None]
    unit = (points - low) / (high - low)
    visible = np.all((unit > 0.02) & (unit < 0.98), axis=0)
    distance = np.cumsum(np.hypot(*np.diff(unit)) * (visible[1:] & visible[:-1]))
    if not distance.size or distance[-1] < 0.05:
        return
    length = min(distance[-1], 2.0)  # no more than about one lap
    for i in distance.searchsorted(length * np.array([0.2, 0.7] if length > 0.8 else [0.5])):
        ax.annotate(
            "",
            tuple(points[:, i + 1]),
            tuple(points[:, i]),
            arrowprops={
                "arrowstyle": "-|>",
                "color": color,
                "lw": 0,
                "mutation_scale": 15,
                "shrinkA": 0,
                "shrinkB": 0,
            },
        )


def _draw_equilibrium(ax: Axes, equilibrium: Equilibrium) -> None:
    if equilibrium.stable:
        fill, label = "full", "stable equilibrium"
    elif equilibrium.kind == "saddle":
        fill, label = "left", "saddle"
    elif equilibrium.kind.startswith("unstable"):
        fill, label = "none", "unstable equilibrium"
    else:
        fill, label = "none", equilibrium.kind
    ax.plot(
        *equilibrium.state.values(),
        "o",
        fillstyle="left" if fill == "left" else "full",
        markerfacecolor="white" if fill == "none" else style.INK,
        markerfacecoloralt="white",
        markeredgecolor=style.INK,
        markersize=7.5,
        zorder=5,
        clip_on=False,
        label=label,
    )
