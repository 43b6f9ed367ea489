"""`bifurcation_curves`: where folds and Hopf points lie in a plane of two parameters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mlcourse.analysis.continuation.arclength import Station, correct_at
from mlcourse.analysis.continuation.branch_search import Atlas, survey_equilibria
from mlcourse.analysis.continuation.diagram import SEEDS, runs_in_range, stops
from mlcourse.analysis.continuation.field import Field, checked_range, require_smooth
from mlcourse.analysis.continuation.results import Stop, Table, heading, stretches
from mlcourse.analysis.continuation.steady import OUT_OF_BOUNDS, leaves_bounds
from mlcourse.analysis.continuation.two_parameter_equations import (
    FoldLocus,
    HopfLocus,
    hopf_ending,
    is_supercritical,
)
from mlcourse.errors import ModelError, unknown_name
from mlcourse.models import Model
from mlcourse.models.numeric import Array

LINES = SEEDS[::2]  # where in each range to scan across the other for a first point


@dataclass(frozen=True)
class CurvePoint:
    """A point at which a curve of bifurcations changes in kind.

    Attributes
    ----------
    kind : str
        "bautin" (a Hopf point changes criticality), "takens_bogdanov" (a Hopf
        curve ends on a fold curve) or "cusp" (two folds meet).
    params : dict
        The values of the two parameters.
    state : dict
        The equilibrium.
    """

    kind: str
    params: dict[str, float]
    state: dict[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """A curve of folds or Hopf points. ``curve["I"]`` is a parameter or variable along it.

    Attributes
    ----------
    params, state : dict of ndarray
    supercritical : ndarray of bool
        Where a Hopf point is supercritical. All False on a curve of folds.
    """

    params: dict[str, Array]
    state: dict[str, Array]
    supercritical: NDArray[np.bool_]

    def pieces(self) -> list[tuple[slice, bool]]:
        """Return ``(rows, supercritical)`` for each stretch of one kind. They join end to end."""
        return stretches(self.supercritical)

    def __getitem__(self, name: str) -> Array:
        columns = self.params | self.state
        if name not in columns:
            raise ModelError(unknown_name("parameter or variable", name, columns))
        return columns[name]

    def __repr__(self) -> str:
        return f"<Curve of {len(self.supercritical)} points in ({', '.join(self.params)})>"


@dataclass(frozen=True, eq=False, repr=False)
class Curves:
    """The folds and Hopf points of a model over ranges of two parameters.

    Attributes
    ----------
    model : Model
    limits : dict
        The range of each parameter, in the order given.
    folds, hopfs : list of Curve
    points : list of CurvePoint
        In order of the first parameter.
    incomplete : list of Stop
        Where a curve could not be followed, and why. Empty if all went well.
    """

    model: Model
    limits: dict[str, tuple[float, float]]
    folds: list[Curve]
    hopfs: list[Curve]
    points: list[CurvePoint]
    incomplete: list[Stop]

    def _table(self) -> Table:
        names = [*self.limits, self.model.variables[0]]
        return Table(
            f"{self.model.name}: special points in {' and '.join(self.limits)}",
            ["kind", *(heading(self.model, name) for name in names)],
            [[p.kind, *(f"{(p.params | p.state)[k]:.6g}" for k in names)] for p in self.points],
            self.incomplete,
        )

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()


def bifurcation_curves(model: Model, /, **ranges: tuple[float, float]) -> Curves:
    """Follow the folds and Hopf points of a model as two parameters vary.

    Parameters
    ----------
    model : Model
    **ranges : (float, float)
        The lowest and highest value of each of exactly two parameters, as
        for `bifurcation_diagram`.

    Returns
    -------
    Curves

    Examples
    --------
    >>> from mlcourse import morris_lecar
    >>> curves = bifurcation_curves(morris_lecar(), I=(0, 300), phi=(0.01, 0.5))
    >>> [(point.kind, round(point.params["phi"], 4)) for point in curves.points]
    [('bautin', 0.2406), ('bautin', 0.1619)]
    """
    require_smooth(model)
    if len(ranges) != 2:
        raise ModelError(
            f"Give ranges for exactly two parameters, not {len(ranges)}, "
            "as in bifurcation_curves(model, I=(0, 300), phi=(0.01, 0.5))."
        )
    ranges = {name: checked_range(model, name, limits) for name, limits in ranges.items()}
    with np.errstate(all="ignore"):
        field = Field(model, ranges)
        field.reach = field.limits  # a curve that comes back in is found again at the edge
        folds, hopfs, missed = Atlas(), Atlas(), list[Stop]()
        for kind, z, held in _first_points(field, ranges, missed):
            atlas, judge = (folds, leaves_bounds) if kind == "fold" else (hopfs, hopf_ending)
            problem = FoldLocus(field, z) if kind == "fold" else HopfLocus(field)
            if seed := correct_at(problem, z, held):
                atlas.grow(seed, judge, held)
            else:
                atlas.gaps.append((z, "no curve could be started here"))
        points = [
            CurvePoint(str(station.event), field.params(station.u), field.state(station.u))
            for station in folds.events + hopfs.events
            if field.in_range(station.u)
        ]
        return Curves(
            model,
            ranges,
            [_curve(field, run) for run in runs_in_range(folds, pieces=60)],
            [_curve(field, run) for run in runs_in_range(hopfs, pieces=60)],
            sorted(points, key=lambda point: tuple(point.params.values())),
            missed + stops(field, folds, "folds") + stops(field, hopfs, "Hopf points"),
        )


def _first_points(
    field: Field, ranges: dict[str, tuple[float, float]], missed: list[Stop]
) -> Iterator[tuple[str, Array, int]]:
    """Scan a grid of lines. Yield each fold and Hopf point, and the index of the parameter held."""
    for held, free in ((-1, -2), (-2, -1)):
        (low, high), name = ranges[field.names[held]], field.names[free]
        for value in low + (high - low) * LINES:
            fixed = {field.names[held]: float(value)}
            line = Field(field.model.replace(**fixed), {name: ranges[name]}, field.view)
            line.reach = line.limits
            scan = survey_equilibria(line, line.limits[0, 0] + np.ptp(line.limits) * SEEDS)
            for path in scan.paths:
                if path.ending.failed and path.ending is not OUT_OF_BOUNDS:
                    u = path.stations[-1].u
                    where = fixed | line.params(u)
                    missed.append(Stop("equilibria", where, line.state(u), path.ending.reason))
            for station in scan.events:
                if station.event in ("fold", "hopf") and line.in_range(station.u):
                    z = np.append(station.u[:-1], [0, 0])
                    z[held] = value / field.scale[held]
                    z[free] = line.params(station.u)[name] / field.scale[free]
                    yield station.event, z, held


def _curve(field: Field, run: list[Station]) -> Curve:
    table = (np.array([station.u for station in run]) * field.scale).T
    supercritical = [isinstance(s.problem, HopfLocus) and is_supercritical(s) for s in run]
    return Curve(
        dict(zip(field.names, table[field.n :], strict=True)),
        dict(zip(field.model.variables, table[: field.n], strict=True)),
        np.array(supercritical),
    )
