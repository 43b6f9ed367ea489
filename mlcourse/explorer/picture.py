"""A still picture of an explorer, for wherever its script is not allowed to run."""

import base64
import io
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING

from mlcourse.errors import ModelError, SimulationError
from mlcourse.explorer.measures import curve
from mlcourse.explorer.scene import Scene

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST = 25  # times the model's own duration: a picture is not worth a long wait


def still(scene: Scene) -> str:
    """Return a base64 PNG of the scene's curves, or "" if they cannot be computed."""
    from matplotlib.figure import Figure

    # Matplotlib documents "none", but its type hints lack it.
    figure = Figure(figsize=(7.5, 2.8), facecolor="white", layout="none")  # type: ignore[arg-type]
    file = io.BytesIO()
    figure.subplots_adjust(left=0.1, right=0.98, bottom=0.2, top=0.95, wspace=0.3)
    with warnings.catch_warnings(action="ignore"):
        try:
            (_draw_graph if scene.config["kind"] == "graph" else _draw_run)(figure, scene)
        except (ModelError, SimulationError):
            return ""
        for ax in figure.axes:
            ax.locator_params(nbins=4)  # ticks take most of the time
        figure.savefig(file, format="png", dpi=80)
    return base64.b64encode(file.getvalue()).decode()


def _draw_graph(figure: "Figure", scene: Scene) -> None:
    config, ax = scene.config, figure.subplots()
    for label in config["labels"]:
        ax.plot(*curve(scene, label), label=label.replace("$", r"\$"))
    for points in config["points"]:
        ax.plot(points["x"], points["y"], "k.")
    ax.legend(loc="upper right")
    ax.set_ylim(config["y"]["window"])
    ax.set_xlabel(config["xLabel"] or config["x"]["name"], parse_math=False)
    ax.set_ylabel(config["y"]["name"], parse_math=False)


def _draw_run(figure: "Figure", scene: Scene) -> None:
    run = replace(scene, duration=min(scene.duration, _LONGEST * abs(scene.base.duration))).run
    first, has_plane = scene.base.variables[0], len(scene.axes) == 2
    axes = figure.subplots(1, 1 + has_plane, squeeze=False)[0]
    axes[0].plot(run.t, run[first])
    axes[0].set(xlabel="time", ylabel=first, ylim=scene.windows[first])
    if has_plane:
        x, y = scene.axes
        axes[1].plot(run[x], run[y], "k")
        axes[1].set(xlabel=x, ylabel=y, xlim=scene.windows[x], ylim=scene.windows[y])
