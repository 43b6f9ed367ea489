"""Find all the branches of a model in one parameter."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from mlcourse.analysis.continuation.arclength import (
    Ending,
    Judge,
    Path,
    Station,
    correct_at,
    follow,
)
from mlcourse.analysis.continuation.cycle_limits import (
    cycle_ending,
    first_cycle,
    freeze_multipliers,
    orbit,
)
from mlcourse.analysis.continuation.events import crossing, crossings, mark_bifurcations
from mlcourse.analysis.continuation.field import Field, is_inside, scatter
from mlcourse.analysis.continuation.recurrence import Flow, Swing
from mlcourse.analysis.continuation.steady import Steady, find_equilibria, leaves_bounds
from mlcourse.models.numeric import Array

MAX_BRANCHES = 24
MAX_WORK = 50_000  # mesh intervals, summed over the steps along all branches of cycles
OUT_OF_TIME = Ending("the cycles are so many or so intricate that the search gave up", failed=True)


@dataclass
class Atlas:
    """The curves of one kind found so far, each as one path or as two from the same start."""

    curves: list[list[Path]] = field(default_factory=list)
    gaps: list[tuple[Array, str]] = field(default_factory=list)  # where one is missing, and why
    _cuts: dict[tuple[Path, float, int], list[Station]] = field(default_factory=dict)

    @property
    def paths(self) -> list[Path]:
        return [path for curve in self.curves for path in curve]

    @property
    def events(self) -> list[Station]:
        return [station for path in self.paths for station in path.stations if station.event]

    def at(self, level: float, index: int = -1) -> list[Station]:
        """Return the known solutions at which one parameter equals `level`."""
        found: list[Station] = []
        for path in self.paths:
            if (path, level, index) not in self._cuts:
                self._cuts[path, level, index] = crossings(path.stations, level, index)
            for station in self._cuts[path, level, index]:
                if not any(station.matches(other) for other in found):
                    found.append(station)
        return found

    def grow(self, seed: Station, judge: Judge, index: int = -1) -> bool:
        """Follow the curve through `seed` both ways, unless it is known. Say if it was new."""
        level = seed.u[index]
        if any(seed.matches(known) for known in self.at(level, index)):
            return False
        if len(self.curves) >= MAX_BRANCHES:
            where = seed.signature
            where = np.append(
                where[: seed.problem.field.n], where[-len(seed.problem.field.names) :]
            )
            self.gaps.append((where, f"only the first {MAX_BRANCHES} branches are followed"))
            return False

        def judge_or_close(stations: list[Station]) -> Ending | None:
            back = crossing(stations[-2], stations[-1], level, index) if len(stations) > 2 else None
            if back is None or not back.matches(seed):
                return judge(stations)
            stations[-2].ahead = stations[-1] = back
            same_way = back.tangent[index] * stations[0].tangent[index] > 0
            return Ending("closed" if same_way else "retraced")

        curve = [follow(seed, judge_or_close)]
        if curve[0].ending.reason != "closed":
            curve.append(follow(seed.turned(), judge_or_close))
        self.add(curve)
        self._cuts[curve[0], level, index] = [seed, *crossings(curve[0].stations, level, index)]
        return True

    def add(self, curve: list[Path]) -> None:
        """Locate the bifurcations along a curve, and keep it."""
        for path in curve:
            mark_bifurcations(path)
        self.curves.append(curve)


def survey_equilibria(field: Field, levels: Iterable[float]) -> Atlas:
    """Follow every branch of equilibria that is found at one of the parameter's `levels`."""
    atlas, problem = Atlas(), Steady(field)
    for z in find_equilibria(field, np.array(list(levels))[:, None]):
        if any(np.abs(z - known.u).max() < 1e-5 for known in atlas.at(z[-1])):
            continue
        if seed := correct_at(problem, z):
            atlas.grow(seed, leaves_bounds)
    # Cycles are sought round the equilibria, wherever the window may be.
    for station in (s for path in atlas.paths for s in path.stations if field.in_range(s.u)):
        x = station.u[: field.n]
        field.bounds = np.column_stack(
            [np.fmin(field.bounds[:, 0], x), np.fmax(field.bounds[:, 1], x)]
        )
    # The side branch of a pitchfork turns back where it meets the other, but that is no fold.
    meetings = [station for station in atlas.events if station.event == "branch_point"]
    for station in atlas.events:
        if station.event == "fold" and any(station.matches(other, 1e-3) for other in meetings):
            station.event = "branch_point"
    return atlas


class CycleSurvey(Atlas):
    """The branches of cycles, found from Hopf points and by simulation."""

    def __init__(self, field: Field, equilibria: Atlas) -> None:
        super().__init__()
        self.field, self.equilibria, self.landmarks = field, equilibria, equilibria.events
        self.births: dict[Path, Station] = {}  # the Hopf point at which a path starts
        self._work = 0

    def judge(self, stations: list[Station]) -> Ending | None:
        self._work += orbit(stations[-1]).shape[0]
        if self._work > MAX_WORK:
            return OUT_OF_TIME
        return cycle_ending(stations, self.landmarks)

    def add(self, curve: list[Path]) -> None:
        for path in curve:
            if self.field.n > 2:
                freeze_multipliers(path)
            mark_bifurcations(path, everywhere=False)
        self.curves.append(curve)

    def start_from_hopf_points(self) -> None:
        """Follow the cycles born at each Hopf point, unless a known branch ends there."""
        for hopf in self.landmarks:
            if hopf.event != "hopf" or not is_inside(hopf.u[-1:], self.field.reach):
                continue
            if any(path.ending.limit is hopf for path in self.paths):
                continue
            if first := first_cycle(hopf):
                path = follow(first, self.judge, step=4 * orbit(first).size)
                self.births[path] = hopf
                self.add([path])
            else:
                self.gaps.append((hopf.u, "no cycle could be started from this Hopf point"))

    def start_from_simulations(self, level: float, thorough: bool = False) -> None:
        """Follow any new cycle on which a simulation settles at one value of the parameter.

        In the plane a cycle that repels attracts when time runs backward, and every
        cycle surrounds an equilibrium. If `thorough`, we work outward from each
        equilibrium, one cycle at a time, changing the direction of time at each.
        """
        field, rests = self.field, self.equilibria.at(level)
        offset = 0.01 if thorough else 0.03  # smaller cycles are left to their Hopf points
        flow = Flow(field, level, [rest.u[:-1] for rest in rests], offset / 3)
        planar = field.n == 2
        starts = [(field.window[:, 1] - 0.013, 1)]
        if thorough:
            starts += [(field.model.vector() / flow.scale, 1)]
            starts += [(x, 1) for x in scatter(field.window, 4)]
        for rest in rests:
            growth = rest.spectrum.real
            if growth.max() > 0 and not (planar and growth.min() < 0):
                starts.append((rest.u[:-1] + offset, 1))
            elif planar and growth.max() < 0:
                starts.append((rest.u[:-1] + offset, -1))
        visited: list[Station] = []
        for x, direction in starts:  # grows as cycles are found
            if self._work > MAX_WORK:
                if not any(reason == OUT_OF_TIME.reason for _, reason in self.gaps):
                    self.gaps.append((np.append(x, level), OUT_OF_TIME.reason))
                return
            cycle = self._settle(flow, x, direction)
            if cycle is None or cycle in visited or len(visited) >= MAX_BRANCHES:
                continue
            visited.append(cycle)
            if planar and thorough:
                nodes = orbit(cycle).nodes(cycle.u).reshape(-1, 2)
                edge, nudge = nodes[nodes[:, 0].argmax()], [0.02 * orbit(cycle).size, 0]
                starts += [(edge + nudge, -direction), (edge - nudge, -direction)]

    def _settle(self, flow: Flow, x: Array, direction: int) -> Station | None:
        """Return the cycle that a simulation approaches, and follow its branch if it is new."""
        history: list[Swing] = []
        for swing in flow.swings(x, direction):
            history.append(swing)
            for known in self.at(flow.p):
                if swing.resembles(known) and _attracts(known, direction):
                    return known
            if swing.period is None:
                continue
            self._work += MAX_WORK // 80
            cycle = flow.fit_cycle(swing)
            if cycle and _attracts(cycle, direction):
                self.grow(cycle, self.judge)
                return next((known for known in self.at(flow.p) if known.matches(cycle)), None)
        sizes = [(swing.high - swing.low).max() for swing in history[-2:]]
        if (
            direction > 0
            and len(sizes) == 2
            and history[-1].final
            and 0.95 < sizes[1] / sizes[0] < 1.05
        ):
            reason = "a simulation keeps oscillating here without settling on an isolated cycle"
            self.gaps.append((np.append(history[-1].end, flow.p), reason))
        return None


def _attracts(cycle: Station, direction: int) -> bool:
    """Whether a simulation could settle here, unlike on a centre's orbits or those in chaos."""
    return bool(direction * np.log(np.abs(cycle.spectrum).max()) < -1e-6)
