"""Where a branch of cycles begins and ends: Hopf points, SNICs and homoclinic orbits."""

from itertools import takewhile

import numpy as np

from mlcourse.analysis.continuation import mesh
from mlcourse.analysis.continuation.arclength import Ending, Path, Station, correct, correct_at
from mlcourse.analysis.continuation.field import is_inside
from mlcourse.analysis.continuation.normal_form import hopf_mode
from mlcourse.analysis.continuation.periodic import PERIOD_WEIGHT, Periodic
from mlcourse.analysis.continuation.steady import Steady

SMALLEST = 2e-4  # the amplitude, as a fraction of the window, at which a cycle is born
LONGEST = 1e6  # the factor by which a period may grow along a branch


def orbit(station: Station) -> Periodic:
    """Return the problem of a station that is known to be a cycle."""
    assert isinstance(station.problem, Periodic)
    return station.problem


def first_cycle(hopf: Station) -> Station | None:
    """Return a tiny cycle beside a Hopf point, facing the way in which it grows."""
    field = hopf.problem.field
    omega, q, _ = hopf_mode(field.jacobian(hopf.u))
    widths = np.full(mesh.MIN_INTERVALS, 2 * np.pi / omega / mesh.MIN_INTERVALS)
    ellipse = (np.exp(1j * omega * mesh.node_times(widths))[..., None] * q).real
    for radius in (SMALLEST, SMALLEST / 10, SMALLEST / 100):
        problem = Periodic(field, hopf.u[:-1] + radius * ellipse, widths, hopf.u[-1])
        if found := correct(problem, problem.origin, np.append(ellipse, [0, 0])):
            return found
    return None


def cycle_ending(stations: list[Station], landmarks: list[Station]) -> Ending | None:
    """Say whether a branch of cycles has ended, given the bifurcations of equilibria."""
    before, here = stations[-2:]
    problem = orbit(here)
    nodes = problem.nodes(here.u).reshape(-1, problem.field.n)
    if problem.size < min(2 * SMALLEST, 0.9 * orbit(before).size):
        centre = np.append(nodes.mean(axis=0), here.u[-1])
        near = [s for s in landmarks if s.event == "hopf" and np.abs(s.u - centre).max() < 5e-3]
        return Ending(
            "hopf", limit=min(near, key=lambda s: abs(s.u[-1] - centre[-1]), default=None)
        )
    if not is_inside(nodes, problem.field.bounds, margin=10):
        return Ending("the cycles grow far beyond the bounds of the model", failed=True)

    # The period can only become infinite if the orbit runs into an equilibrium.
    if here.tangent[-2] * PERIOD_WEIGHT**0.5 > 0.5:
        drift = abs(here.tangent[-1] / here.tangent[-2])  # of the parameter, as the period grows
        for fold in landmarks:
            gap = abs(fold.u[-1] - here.u[-1])
            if fold.event == "fold" and max(gap, drift / 4) < 1e-7 and _passes(here, fold, 1e-3):
                return Ending("snic", limit=fold)
        if drift < 1e-8 and (saddle := _saddle_on(here)):
            return Ending("homoclinic", limit=saddle)
    if problem.period(here.u) > LONGEST * orbit(stations[0]).period(stations[0].u):
        return Ending("the period grows without limit, for no cause that was found", failed=True)
    return None


def freeze_multipliers(path: Path) -> None:
    """Give the last cycles before an infinite period the multipliers of the one before them.

    With more than two variables, those of an orbit that all but touches an
    equilibrium are swamped by numerical error, and would signal false bifurcations.
    """
    limit = path.ending.limit
    if limit is None or path.ending.reason == "hopf":
        return
    tail = list(takewhile(lambda s: abs(s.u[-1] - limit.u[-1]) < 1e-5, path.stations[:0:-1]))
    for station in tail:
        station.spectrum = path.stations[-len(tail) - 1].spectrum


def _passes(cycle: Station, equilibrium: Station, distance: float) -> bool:
    offsets = orbit(cycle).nodes(cycle.u) - equilibrium.u[:-1]
    return bool(np.abs(offsets).max(axis=2).min() < distance * orbit(cycle).size)


def _saddle_on(cycle: Station) -> Station | None:
    """Return the saddle that the orbit all but touches, if there is one."""
    problem = orbit(cycle)
    field = problem.field
    nodes = problem.nodes(cycle.u).reshape(-1, field.n)
    z = np.column_stack([nodes, np.full(len(nodes), cycle.u[-1])])
    saddle = correct_at(Steady(field), z[np.abs(field(z)[0]).max(axis=1).argmin()])
    if saddle is None or not _passes(cycle, saddle, 1e-3):
        return None
    growth = saddle.spectrum.real
    if not growth.min() < 0 < growth.max():
        return None
    # In the plane the saddle's trace sets the stability of the last cycles. If this cycle
    # disagrees, a fold is still to come.
    if field.n == 2 and growth.sum() * cycle.tests["cycle_fold"] < 0:
        first_order = abs(growth.sum()) * problem.period(cycle.u)
        if abs(cycle.tests["cycle_fold"]) < 100 * first_order:
            return None
    return saddle
