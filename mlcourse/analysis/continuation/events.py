"""Find what lies between the steps of a path: bifurcations, crossings, points to draw."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from mlcourse.analysis.continuation.arclength import Path, Station, correct, correct_at
from mlcourse.analysis.continuation.field import is_inside
from mlcourse.models.numeric import Array


def interpolate(start: Station, fraction: float) -> tuple[Array, Array]:
    """Return a point and its direction on the cubic from `start` to the next station."""
    end, s = start.ahead, fraction
    assert end is not None
    chord = end.u - start.u
    length = start.problem.norm(chord)
    a, b = length * start.tangent - chord, length * end.tangent - chord
    u = start.u + s * chord + s * (1 - s) ** 2 * a - s**2 * (1 - s) * b
    return u, chord + (1 - s) * (1 - 3 * s) * a - s * (2 - 3 * s) * b


def between(start: Station, fraction: float) -> Station:
    """Return the solution that lies a `fraction` of the way to the next station."""
    problem = start.problem
    guess, direction = interpolate(start, fraction)
    found = correct(problem, guess, direction)
    return found or Station(problem, guess, direction / problem.norm(direction), converged=False)


def insert(stations: list[Station], i: int, new: Station) -> None:
    """Put `new` between station `i` and the next."""
    new.ahead, stations[i].ahead = stations[i].ahead, new
    stations.insert(i + 1, new)


def locate(start: Station, end: Station, measure: Callable[[Station], float]) -> Station:
    """Return the solution between two neighbours at which `measure` changes sign."""
    tried: dict[float, Station] = {}

    def value(fraction: float) -> float:
        if fraction in (0, 1):
            return measure(end if fraction else start)
        tried[fraction] = between(start, fraction)
        result = float(measure(tried[fraction]))
        return 0.0 if math.isnan(result) else max(-1e300, min(result, 1e300))

    root = brentq(value, 0, 1, xtol=start.problem.precision, maxiter=60, disp=False)
    return tried.get(root) or between(start, root)


def crossing(start: Station, end: Station, level: float, index: int = -1) -> Station | None:
    """Return the solution between two neighbours at which one unknown equals `level`."""
    before, after = start.u[index] - level, end.u[index] - level
    if (before < 0) == (after < 0):
        return None
    if start.ahead is not None and before * (start.ahead.u[index] - level) < 0:
        guess, direction = interpolate(
            start, brentq(lambda s: interpolate(start, s)[0][index] - level, 0, 1, xtol=1e-6)
        )
        guess[index] = level
        found = correct_at(start.problem, guess, index)
        # Near a fold, holding the parameter still may lead to some other solution.
        norm = start.problem.norm
        if found and norm(found.u - guess) < 0.01 * norm(direction):
            return found if after > before else found.turned()
    return locate(start, end, lambda station: station.u[index] - level)


def crossings(stations: list[Station], level: float, index: int = -1) -> list[Station]:
    """Return every solution along `stations` at which one unknown equals `level`."""
    return [found for a, b in pairwise(stations) if (found := crossing(a, b, level, index))]


def mark_bifurcations(path: Path, everywhere: bool = True) -> None:
    """Insert a station, labelled with its `event`, wherever a test changes sign.

    Unless `everywhere`, steps that lie well outside the range asked for are passed over.
    """
    stations = path.stations
    for kind in stations[0].tests:
        _probe_dips(stations, kind, everywhere)
        signed = [i for i, station in enumerate(stations) if abs(station.tests[kind]) > 0]
        for i, j in reversed(list(pairwise(signed))):
            if (stations[i].tests[kind] > 0) == (stations[j].tests[kind] > 0):
                continue
            start, end = stations[i : i + 2]
            if (everywhere or _near_range(start)) and (found := _bifurcation(kind, start, end)):
                insert(stations, i, found)


def _near_range(start: Station) -> bool:
    """Whether the parameter could enter its range on the way to the next station."""
    assert start.ahead is not None
    length = start.problem.norm(start.ahead.u - start.u)
    slope = max(abs(start.tangent[-1]), abs(start.ahead.tangent[-1]))
    return is_inside(start.u[-1:], start.problem.field.limits, margin=2 * length * slope + 1e-6)


def _bifurcation(kind: str, start: Station, end: Station) -> Station | None:
    """Locate the zero of one test between two neighbours, unless it is a false alarm."""
    if found := _between_meshes(kind, start, end):
        found.converged = abs(found.tests[kind]) < 1e-3
    else:
        found = locate(start, end, lambda station: station.tests[kind])
    found.event = found.problem.confirm(kind, found)
    slopes = np.array([start.tangent[-1], end.tangent[-1]])
    if kind == "cycle_fold" and (slopes.min() > 1e-2 or slopes.max() < -1e-2):
        found.event = "branch_point"  # a multiplier passes 1, yet the branch does not turn back
    elif kind == "branch_point" and abs(found.tests[kind]) > 0.1 * max(
        abs(start.tests[kind]), abs(end.tests[kind])
    ):
        return None  # the test jumped across zero, at a corner in the equations
    if found.event == "branch_point" and start.ahead:  # the tangent is ambiguous where curves meet
        chord = start.ahead.u - start.u
        found.tangent = chord / found.problem.norm(chord)
    return found if found.event else None


def _between_meshes(kind: str, start: Station, end: Station) -> Station | None:
    """Return the cycle at the end of a step, if a test changes sign only with the mesh there.

    That happens to the multipliers of a canard in three or more variables. No search can do better.
    """
    if end.problem is start.problem or start.problem.field.n == 2:
        return None
    last = between(start, 1 - start.problem.precision)
    return last if last.tests[kind] * start.tests[kind] > 0 else None


def _probe_dips(stations: list[Station], kind: str, everywhere: bool) -> None:
    """Look for two zeros within one step, where a test dips towards zero and rises again."""
    for i in range(len(stations) - 2, 0, -1):
        sign = np.sign(stations[i].tests[kind])
        a, b, c = (sign * station.tests[kind] for station in stations[i - 1 : i + 2])
        if not (a > b > 0 and c > b):
            continue
        left, right = (s.problem.norm(s.ahead.u - s.u) for s in stations[i - 1 : i + 1] if s.ahead)
        curvature = ((a - b) / left + (c - b) / right) / (left + right)
        if curvature * max(left, right) ** 2 < b:  # too flat to reach zero
            continue
        for j in (i, i - 1):
            if not (everywhere or _near_range(stations[j])):
                continue

            def height(s: float, start: Station = stations[j], sign: float = sign) -> float:
                return sign * between(start, s).tests[kind]

            # The bottom of the dip is not on a side where the test rises straight away.
            if (height(0.003) > b) if j == i else (height(0.997) > height(1)):
                continue
            lowest = minimize_scalar(height, bounds=(0, 1), options={"xatol": 3e-3, "maxiter": 12})
            if lowest.fun < 0:
                insert(stations, j, between(stations[j], lowest.x))
                break


def cut_at_limits(path: Path) -> None:
    """Insert a station wherever a parameter enters or leaves the range asked for."""
    stations = path.stations
    limits = stations[0].problem.field.limits
    for index, levels in enumerate(limits, start=-len(limits)):
        for level in levels:
            for i in range(len(stations) - 2, -1, -1):
                if found := crossing(stations[i], stations[i + 1], level, index):
                    found.u[index] = level
                    insert(stations, i, found)


def fill_in(path: Path, pieces: int) -> None:
    """Add stations until the part of `path` in range looks smooth when drawn.

    A branch that crosses the whole range gets at least `pieces` of them, and any
    two bifurcations get one between them to show the stability there.
    """
    stations = path.stations
    field = stations[0].problem.field
    k, spans = len(field.limits), np.ptp(field.limits, axis=1)
    for i in range(len(stations) - 2, -1, -1):
        start, end = stations[i], stations[i].ahead
        if end is None or not (field.in_range(start.u) and field.in_range(stations[i + 1].u)):
            continue
        length = start.problem.norm(end.u - start.u)
        across = np.max(np.abs(end.u - start.u)[-k:] / spans)
        bulge = np.max(np.abs(end.tangent - start.tangent)[-k:] / spans) * length / 8
        wanted = max(pieces * across, pieces * np.sqrt(bulge))
        if across > 1e-4:  # else nothing can be read off between the two
            wanted = max(wanted, length / 0.05)
        if start.event and stations[i + 1].event:
            wanted = max(wanted, 2)
        count = int(np.ceil(min(wanted, pieces))) if length > 0 else 0
        added = [between(start, j / count) for j in range(count - 1, 0, -1)]
        for station in added:
            if station.converged:
                insert(stations, i, station)
