"""`basins`: which attractor each starting point leads to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import RK45
from scipy.spatial import KDTree

from mlcourse.analysis.continuation import Cycle, limit_cycles
from mlcourse.analysis.fixed_points import Equilibrium, equilibria
from mlcourse.analysis.portrait import branches, surroundings
from mlcourse.analysis.scales import measured_window
from mlcourse.errors import ModelError, finite_number
from mlcourse.models import Model
from mlcourse.models.model import State, Window, require_model
from mlcourse.models.numeric import Array
from mlcourse.progress import track

UNDECIDED = -1
MAX_RESOLUTION = 500
TOLERANCE = 1e-6  # the error allowed in a step, as a fraction of the window
STEPS_PER_ROUND = 8  # between looks at who has arrived
MAX_ROUNDS = 2500
FAR = 1e4  # windows away, at which a trajectory counts as lost


@dataclass(frozen=True, eq=False)
class Basins:
    """The fate of each point of a grid.

    Attributes
    ----------
    model : Model
    axes : (str, str)
        The two variables that the grid spans.
    x, y : ndarray
        Their values, at the centres of the grid's cells.
    attractors : list of Equilibrium or Cycle
        The stable equilibria, lowest first, and then the stable cycles, smallest first.
    labels : ndarray of int
        ``labels[row, column]`` is the position in `attractors` of the one reached from
        ``(x[column], y[row])``. It is -1 where that is undecided: the trajectory ran
        away, or had come near no attractor when its time was up.
    """

    model: Model
    axes: tuple[str, str]
    x: Array
    y: Array
    attractors: list[Equilibrium | Cycle]
    labels: NDArray[np.int_]

    def __repr__(self) -> str:
        named = [*enumerate(self.attractors), (UNDECIDED, "undecided")]
        shares = (f"{np.mean(self.labels == i):7.1%}  {name}" for i, name in named)
        return "\n".join([f"Basins of {self.model.name}, from {self.labels.size} starts", *shares])


def basins(
    model: Model,
    window: Window | None = None,
    *,
    resolution: int = 80,
    duration: float | None = None,
    axes: Sequence[str] | None = None,
    start: State | None = None,
) -> Basins:
    """Find the basin of attraction of each stable equilibrium and stable limit cycle.

    Parameters
    ----------
    model : Model
        With two or more variables, and no reset.
    window : dict, optional
        The ranges that the grid covers, if not the model's own.
    resolution : int, optional
        The number of starting points along each side.
    duration : float, optional
        How long to wait for a trajectory to arrive; by default 25 times the model's own,
        or longer if an attractor is slow.
    axes : pair of str, optional
        The variables that the grid spans; the first two by default.
    start : dict, optional
        Starting values of any other variables, if not those of ``model.start``.

    Returns
    -------
    Basins
        To be drawn by `mlcourse.plot.basins`.

    Examples
    --------
    >>> import mlcourse as ml
    >>> switch = ml.Model({"x": "x - x^3", "y": "-y"})
    >>> found = ml.basins(switch, resolution=4)
    >>> [round(attractor.state["x"]) for attractor in found.attractors]
    [-1, 1]
    >>> found.labels[0].tolist()
    [0, 0, 1, 1]
    """
    require_model(model, steady=True)
    if model.system.rules:
        raise ModelError("Basins cannot be mapped for a model with a reset. Try ml.fi_curve.")
    axes = tuple(model.variables[:2] if axes is None else axes)
    if len(axes) != 2 or axes[0] == axes[1]:
        raise ModelError(f"A map of basins needs two different variables, not {axes!r:.60}.")
    rows = [model.index(name) for name in axes]
    if not isinstance(resolution, Integral) or not 2 <= resolution <= MAX_RESOLUTION:
        raise ModelError(
            f"The resolution must be a whole number from 2 to {MAX_RESOLUTION}, not {resolution!r}."
        )
    if duration is not None and (duration := finite_number(duration, "The duration")) <= 0:
        raise ModelError(f"The duration must be above 0, not {duration:g}.")

    view, own = measured_window(model, window), measured_window(model)
    centres = (np.arange(resolution) + 0.5) / resolution
    x, y = (low + centres * (high - low) for low, high in (view[name] for name in axes))
    starts = np.repeat(model.vector(start)[:, None], resolution**2, axis=1)
    starts[rows] = np.reshape(np.meshgrid(x, y), (2, -1))

    # A close-up still has attractors outside it, so the search covers both windows.
    whole = {name: _span(view[name], own[name]) for name in model.variables}
    rests = equilibria(model)
    if rests.more:
        rests = equilibria(model, {name: _span(whole[name], model.bounds[name]) for name in whole})
    sets: list[Equilibrium | Cycle] = [*rests, *limit_cycles(model)]
    attractors = [found for found in sets if found.stable]
    labels = np.full(resolution**2, UNDECIDED)
    if attractors:
        scale = np.diff(list(whole.values()))
        duration = duration or _long_enough(model, attractors)
        with np.errstate(all="ignore"):
            if len(model.variables) == 2:
                labels = _enclosed(model, sets, starts)
            rest, nets = labels == UNDECIDED, _nets(model, sets, whole, scale)
            labels[rest] = _follow(model, starts[:, rest], scale, duration, nets)
    return Basins(model, (axes[0], axes[1]), x, y, attractors, labels.reshape(resolution, -1))


def _long_enough(model: Model, attractors: list[Equilibrium | Cycle]) -> float:
    times = (
        1 / -found.eigenvalues.real.max() if isinstance(found, Equilibrium) else found.period
        for found in attractors
    )
    return float(25 * max(abs(model.duration), *times))


def _span(a: tuple[float, float], b: tuple[float, float]) -> tuple[float, float]:
    return min(*a, *b), max(*a, *b)


def _enclosed(model: Model, sets: list[Equilibrium | Cycle], starts: Array) -> NDArray[np.int_]:
    """Label the starts that lie inside a cycle in the plane, which no trajectory can cross.

    If the same cycles surround a start and an attractor, and no other attractor, that
    is where it must go. These are the starts that would be slowest to arrive.
    """
    labels = np.full(starts.shape[1], UNDECIDED)
    cycles = [found for found in sets if isinstance(found, Cycle)]
    kinds = {found.kind for found in sets if isinstance(found, Equilibrium)}
    if not cycles or kinds & {"centre", "degenerate"}:  # either might be an attractor too
        return labels
    outlines = [np.array([cycle[name] for name in model.variables]) for cycle in cycles]

    def rooms(points: Array) -> NDArray[np.int_]:
        """Give the points that the same cycles surround the same number; 0 if none does."""
        return np.asarray(sum(_inside(line, points) << k for k, line in enumerate(outlines)))

    reached = []  # for each attractor, the rooms that it touches
    for found in (found for found in sets if found.stable):
        if isinstance(found, Equilibrium):
            reached.append({int(rooms(model.vector(found.state)[:, None])[0])})
        else:
            k = cycles.index(found)
            room = int(rooms(outlines[k][:, :1])[0])
            reached.append({room | 1 << k, room & ~(1 << k)})
    where = rooms(starts)
    for room in set().union(*reached) - {0}:
        if len(owners := [label for label, its in enumerate(reached) if room in its]) == 1:
            labels[where == room] = owners[0]
    return labels


def _inside(outline: Array, points: Array) -> NDArray[np.int_]:
    """Return 1 for each point that has an odd number of crossings of `outline` to its right."""
    (x0, y0), (x1, y1) = outline, np.roll(outline, -1, axis=1)
    crossings = np.zeros(points.shape[1], dtype=int)
    for y in np.unique(points[1]):
        cut, row = (y0 > y) != (y1 > y), points[1] == y
        places = x0[cut] + (y - y0[cut]) * (x1 - x0)[cut] / (y1 - y0)[cut]
        crossings[row] = (places > points[0, row, None]).sum(axis=1)
    return crossings % 2


def _nets(
    model: Model, sets: list[Equilibrium | Cycle], window: Window, scale: Array
) -> list[tuple[KDTree, float]]:
    """Return each attractor's points, and a distance from them inside which arrival is sure.

    In a plane, basins are parted by unstable cycles and by the stable manifolds of
    saddles, so a net may reach most of the way to those. With more variables the borders are
    surfaces that we do not know, and the nets are kept small.
    """
    shapes = [
        model.vector(found.state)[:, None]
        if isinstance(found, Equilibrium)
        else np.array([found[name] for name in model.variables])
        for found in sets
    ]
    planar = len(model.variables) == 2
    if planar:
        within = surroundings(model, window)
        for found in sets:
            if isinstance(found, Cycle) or found.kind != "saddle":
                continue
            if all(low < found.state[name] < high for name, (low, high) in within.items()):
                runs = branches(model, found, 1, within, tolerance=TOLERANCE)
                shapes += [run.states for run in runs]
    points = [(shape / scale).T for shape in shapes]
    nets = []
    for i, found in enumerate(sets):
        if found.stable:
            tree = KDTree(points[i])
            others = (other for j, other in enumerate(points) if j != i)
            gap = min([0.04, *(tree.query(p, distance_upper_bound=0.04)[0].min() for p in others)])
            nets.append((tree, gap * (0.8 if planar else 0.05)))
    return nets


def _follow(
    model: Model, starts: Array, scale: Array, duration: float, nets: list[tuple[KDTree, float]]
) -> NDArray[np.int_]:
    """Move all the columns of `starts` together, dropping each when its fate is known."""
    compiled = model.system.compile(model.system.rhs).bare
    params = np.array(model.param_values)
    labels = np.full(starts.shape[1], UNDECIDED)

    def rates(x: Array) -> Array:
        out = np.empty_like(x)
        for i, rate in enumerate(compiled(x * scale, params, 0.0)):
            out[i] = rate
        return np.asarray(out / scale)

    x, who = starts / scale, np.arange(len(labels))
    if not who.size:
        return labels
    middle = x.mean(axis=1, keepdims=True)
    left, h = np.full(len(who), duration), np.full(len(who), 1e-4 * duration)
    rounds = 0
    for remaining in track(range(len(labels))[::-1], "Following trajectories"):
        while len(who) > remaining and rounds < MAX_ROUNDS:
            rounds += 1
            slope = rates(x)
            for _ in range(STEPS_PER_ROUND):
                x, slope, taken, h = _step(rates, x, slope, np.minimum(h, left))
                left -= taken
            for label, (tree, radius) in enumerate(nets):
                labels[who[tree.query(x.T, distance_upper_bound=radius)[0] < radius]] = label
            lost = (np.abs(x - middle).max(axis=0) > FAR) | (h < 1e-12 * duration)
            going = (labels[who] == UNDECIDED) & (left > 0) & ~lost
            x, who, left, h = x[:, going], who[going], left[going], h[going]
    return labels


def _step(
    rates: Callable[[Array], Array], x: Array, slope: Array, h: Array
) -> tuple[Array, Array, Array, Array]:
    """Try one Dormand-Prince step; return the states, their rates, the time gained, the next steps.

    Each column has a step of its own. SciPy's solvers would give them all the same
    one, so a single trajectory that blew up would stop the rest.
    """
    slopes = np.empty((RK45.n_stages + 1, x.size))
    slopes[0] = slope.ravel()
    for i, weights in enumerate([*RK45.A[1:], RK45.B], start=1):
        new = x + h * (weights[:i] @ slopes[:i]).reshape(x.shape)
        slopes[i] = rates(new).ravel()
    error = h * np.abs(RK45.E @ slopes).reshape(x.shape).max(axis=0) / TOLERANCE
    good = (error <= 1) & np.isfinite(new).all(axis=0)
    # `fmax` turns the nan of a failed step into the sharpest cut.
    growth = np.minimum(np.fmax(0.9 * error**-0.2, 0.2), 5)
    slope = np.where(good, slopes[-1].reshape(x.shape), slope)
    return np.where(good, new, x), slope, h * good, h * growth
