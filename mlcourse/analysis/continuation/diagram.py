"""`bifurcation_diagram`: equilibria and cycles over a range of one parameter."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from mlcourse.analysis.continuation import mesh
from mlcourse.analysis.continuation.arclength import Station
from mlcourse.analysis.continuation.branch_search import Atlas, CycleSurvey, survey_equilibria
from mlcourse.analysis.continuation.cycles import frequency_factor
from mlcourse.analysis.continuation.events import cut_at_limits, fill_in
from mlcourse.analysis.continuation.field import Field, checked_range, require_smooth
from mlcourse.analysis.continuation.normal_form import criticality, frequency_squared
from mlcourse.analysis.continuation.periodic import Periodic
from mlcourse.analysis.continuation.results import (
    Bifurcation,
    CycleBranch,
    Diagram,
    EquilibriumBranch,
    Stop,
)
from mlcourse.models import Model
from mlcourse.models.numeric import Array

# Where in the range to look for branches. Round numbers are avoided, since bifurcations like them.
SEEDS = np.array([0.0003, 0.131, 0.317, 0.523, 0.709, 0.877, 0.9997])
MAX_LEVELS = 30


def bifurcation_diagram(model: Model, parameter: str, limits: tuple[float, float]) -> Diagram:
    """Follow the equilibria and limit cycles of a model as one parameter varies.

    Parameters
    ----------
    model : Model
    parameter : str
        The name of the parameter to vary.
    limits : (float, float)
        Its lowest and highest value. If one is 0 and that would freeze a variable,
        as ``phi = 0`` does, it is moved in by a thousandth of the range.

    Returns
    -------
    Diagram
        The branches and their bifurcations. If a branch could not be followed to
        its end, ``incomplete`` says where and why.

    Examples
    --------
    >>> from mlcourse import morris_lecar
    >>> diagram = bifurcation_diagram(morris_lecar("snic"), "I", (0, 150))
    >>> [(point.kind, round(point.value, 3)) for point in diagram.points]
    [('snic', 39.577), ('hopf', 108.227), ('cycle_fold', 126.324)]
    """
    require_smooth(model)
    limits = checked_range(model, parameter, limits)
    with np.errstate(all="ignore"):
        field = Field(model, {parameter: limits})
        low, high = field.limits[0]
        equilibria = survey_equilibria(field, low + (high - low) * SEEDS)
        cycles = CycleSurvey(field, equilibria)
        if field.n > 1:
            cycles.start_from_hopf_points()
            for level in _levels_to_simulate(field, equilibria, cycles):
                cycles.start_from_simulations(level)
        points = _bifurcations(field, equilibria, cycles)
        return Diagram(
            model,
            parameter,
            limits,
            [_equilibrium_branch(field, run) for run in runs_in_range(equilibria, pieces=60)],
            [_cycle_branch(field, run, cycles) for run in runs_in_range(cycles, pieces=30)],
            points,
            stops(field, equilibria, "equilibria") + stops(field, cycles, "cycles"),
        )


def _levels_to_simulate(field: Field, equilibria: Atlas, cycles: Atlas) -> Iterator[float]:
    """Spread values over the range, then add one between any two bifurcations that have none.

    A branch that is tied to no Hopf point may exist only in such a gap. Each new
    branch can bring new bifurcations, so the gaps are worked out afresh every time.
    """
    low, high = field.limits[0]
    levels = list(low + (high - low) * SEEDS)
    yield from levels
    while len(levels) < MAX_LEVELS:
        ends = [path.ending.limit for path in cycles.paths if path.ending.limit]
        marks = sorted(s.u[-1] for s in equilibria.events + ends if field.in_range(s.u))
        gaps = (gap for gap in pairwise(marks) if gap[1] - gap[0] > 1e-6)
        empty = [(a, b) for a, b in gaps if not any(a < level < b for level in levels)]
        if not empty:
            return
        a, b = empty[0]
        levels.append(a + 0.49 * (b - a))
        yield levels[-1]


def runs_in_range(atlas: Atlas, pieces: int) -> list[list[Station]]:
    """Return the unbroken stretches of each curve that lie in range, filled in for drawing."""
    runs = []
    for curve in atlas.curves:
        for path in curve:
            cut_at_limits(path)
            fill_in(path, pieces)
        stations = curve[0].stations
        if len(curve) == 2:
            stations = curve[1].stations[:0:-1] + stations
        for inside, group in groupby(stations, lambda s: s.problem.field.in_range(s.u)):
            if inside and len(run := list(group)) > 1:
                runs.append(run)
    return runs


def stops(field: Field, atlas: Atlas, branch: str) -> list[Stop]:
    """List the failures within the range asked for."""
    places = list(atlas.gaps)
    for path in atlas.paths:
        if path.ending.failed:
            places.append((_position(path.stations[-1]), path.ending.reason))
        places += [
            (_position(station), f"a {station.event} point could be located only roughly")
            for station in path.stations
            if station.event not in (None, "branch_point") and not station.converged
        ]
    return [
        Stop(branch, field.params(z), field.state(z), reason)
        for z, reason in places
        if field.in_range(z)
    ]


def _position(station: Station) -> Array:
    """Return the state and parameters of an equilibrium, or of a cycle at its peak."""
    problem, u = station.problem, station.u
    if not isinstance(problem, Periodic):
        return u
    nodes, widths = problem.nodes(u), problem.widths(u)
    peak = mesh.peaks(nodes, widths)[1][:1] % problem.period(u)
    return np.append(mesh.evaluate(nodes, widths, peak), u[-1])


def _hopf_period(hopf: Station) -> float:
    return float(2 * np.pi / np.sqrt(frequency_squared(hopf.spectrum)))


def _describe(field: Field, station: Station, kind: str) -> Bifurcation:
    (value,) = field.params(station.u).values()
    point = Bifurcation(kind, value, field.state(_position(station)))
    if kind == "hopf":
        return replace(
            point, period=_hopf_period(station), criticality=criticality(field, station.u)
        )
    if isinstance(station.problem, Periodic):
        low, high = map(field.state, station.problem.extremes(station.u))
        return replace(point, period=station.problem.period(station.u), min=low, max=high)
    return point


def _bifurcations(field: Field, equilibria: Atlas, cycles: Atlas) -> list[Bifurcation]:
    listed: list[Station] = []
    points = []
    for path in cycles.paths:  # first, so that a SNIC takes the place of its fold
        limit, kind = path.ending.limit, path.ending.reason
        if limit and kind != "hopf" and field.in_range(limit.u) and limit not in listed:
            listed.append(limit)
            last = _describe(field, path.stations[-1], kind)
            point = _describe(field, limit, kind)
            points.append(replace(point, period=np.inf, min=last.min, max=last.max))
    seen: list[Station] = []
    for station in equilibria.events + cycles.events:
        twins = (
            s for s in seen if s.event == station.event and type(s.problem) is type(station.problem)
        )
        tolerance = 2e-3 if station.event == "branch_point" else 1e-6
        if station in listed or any(station.matches(twin, tolerance) for twin in twins):
            continue
        seen.append(station)
        if station.event and field.in_range(station.u):
            points.append(_describe(field, station, station.event))
    points = [point for point in points if not _is_echo(point, points, field.scale[-1])]
    return sorted(points, key=lambda point: point.value)


def _is_echo(point: Bifurcation, points: list[Bifurcation], scale: float) -> bool:
    """Whether `point` is a period doubling seen again, from the branch of doubled cycles."""
    return point.kind in ("cycle_fold", "branch_point") and any(
        other.kind == "period_doubling"
        and abs(other.value - point.value) < 1e-3 * scale
        and np.isclose(point.period or 0, 2 * (other.period or 0), rtol=1e-2)
        for other in points
    )


def _columns(field: Field, rows: Array) -> dict[str, Array]:
    return dict(zip(field.model.variables, (rows * field.scale[: field.n]).T, strict=True))


def _equilibrium_branch(field: Field, run: list[Station]) -> EquilibriumBranch:
    if run[0].u[-1] > run[-1].u[-1]:
        run = run[::-1]
    z = np.array([station.u for station in run])
    eigenvalues = np.sort(np.linalg.eigvals(np.nan_to_num(field.jacobian(z))))[:, ::-1]
    stable = (eigenvalues[:, 0].real < 0) & np.array([not station.event for station in run])
    return EquilibriumBranch(
        z[:, -1] * field.scale[-1], stable, _columns(field, z[:, :-1]), eigenvalues
    )


def _cycle_branch(field: Field, run: list[Station], survey: CycleSurvey) -> CycleBranch:
    # A row is a signature: the minima, the maxima, the logarithm of the period, the parameter.
    rows = [station.signature for station in run]
    stable = [not s.event and bool(np.abs(s.spectrum).max() < 1) for s in run]
    for end, place in ((run[-1], len(rows)), (run[0], 0)):
        if (row := _limit_row(end, survey)) is not None and field.in_range(row):
            rows.insert(place, row)
            stable.insert(place, False)
    table, n = np.array(rows), field.n
    period = np.exp(table[:, -2])
    return CycleBranch(
        table[:, -1] * field.scale[-1],
        np.array(stable),
        period,
        frequency_factor(field.model) / period,
        _columns(field, table[:, :n]),
        _columns(field, table[:, n:-2]),
    )


def _limit_row(end: Station, survey: CycleSurvey) -> Array | None:
    """Return the cycle of zero size or infinite period that lies just beyond `end`, if any."""
    for path in survey.paths:
        if end is path.stations[0] and path in survey.births:
            limit = survey.births[path]
        elif end is path.stations[-1] and path.ending.limit:
            limit = path.ending.limit
        else:
            continue
        x, p = limit.u[:-1], limit.u[-1]
        if limit.event == "hopf":
            return np.concatenate([x, x, [np.log(_hopf_period(limit)), p]])
        return np.append(end.signature[:-2], [np.inf, p])
    return None
