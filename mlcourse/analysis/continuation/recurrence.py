"""Find cycles by simulation, for the branches that no Hopf point leads to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from mlcourse.analysis.continuation import mesh
from mlcourse.analysis.continuation.arclength import Station, correct_at
from mlcourse.analysis.continuation.field import Field, is_inside, scatter
from mlcourse.analysis.continuation.periodic import Periodic
from mlcourse.analysis.lsoda import lsoda_turn
from mlcourse.models.numeric import Array

ROUNDS = 12  # of simulation, each longer than the last
SWINGS = 5  # the rounds that an oscillation is given to settle
MAX_SOLVER_STEPS = 8000  # a round that takes more is the last
SAMPLES = 1000


@dataclass
class Swing:
    """A stretch of simulation that keeps oscillating."""

    end: Array  # the last state
    low: Array
    high: Array
    period: float | None  # None if it does not repeat; negative if time ran backward
    final: bool = False  # whether this was the longest simulation that will be tried

    def resembles(self, cycle: Station) -> bool:
        """Whether the simulation is plainly settling on a cycle that is already known."""
        if self.period is None:
            return False
        shape = np.abs(cycle.signature[:-2] - np.append(self.low, self.high)).max()
        timing = abs(cycle.signature[-2] - np.log(abs(self.period)))
        return bool(shape < 0.05 * (self.high - self.low).max() and timing < 0.03)


class Flow:
    """Simulations at one value of the parameter, in the scaled units of `field`.

    `rests` are the equilibria there, and a simulation that stays `near` one is cut short.
    """

    def __init__(self, field: Field, p: float, rests: list[Array], near: float) -> None:
        self.field, self.p, self.rests, self.scale = field, p, rests, field.scale[:-1]
        self.near = near
        self.rates: Callable[[float, Array], list[float]] = field.model.system.bind_rhs(
            field.param_values(np.array([p]))
        )
        states = scatter(field.window, 9)
        jacobians = np.nan_to_num(field.jacobian(np.column_stack([states, np.full(9, p)])))
        speeds = np.median(np.sort(np.abs(np.linalg.eigvals(jacobians))), axis=0)
        slow = max(speeds[0], speeds[-1] / 50)
        self.duration = 20 / slow if slow > 0 else field.model.duration

    def swings(self, x: Array, direction: int) -> Iterator[Swing]:
        """Simulate for longer and longer, until the state comes to rest or runs away."""
        duration, seen = self.duration, 0
        for _ in range(ROUNDS):
            t = np.linspace(0, direction * duration, SAMPLES * (1 + seen))
            states, steps = self._simulate(x, t)
            if states is None or not is_inside(states[-1], self.field.bounds, margin=10):
                return
            x = states[-1]
            last_stretch = states[-len(t) // 10 :]
            if any(np.abs(last_stretch - rest).max() < self.near for rest in self.rests):
                return
            swing = _find_swing(t, states)
            seen += swing is not None
            final = seen == SWINGS or steps > MAX_SOLVER_STEPS
            if swing:
                swing.final = final
                yield swing
            if final:
                return
            duration *= 2 if swing else 3

    def _simulate(self, x: Array, t: Array) -> tuple[Array | None, int]:
        """Return the states at the times `t` (None if they blow up) and the steps taken."""
        scale = self.scale
        try:
            with lsoda_turn():
                states, report = odeint(
                    self.rates,
                    x * scale,
                    t,
                    tfirst=True,
                    full_output=True,
                    rtol=1e-4,
                    atol=1e-6 * scale,
                )
        except (ArithmeticError, ValueError, ODEintWarning):
            return None, 0
        return states / scale, report["nst"][-1]

    def _closely(self, rates: Callable[[float, Array], list[float]], x: Array, t: Array) -> Array:
        with lsoda_turn():
            states = odeint(
                rates,
                x * self.scale,
                t,
                tfirst=True,
                rtol=1e-7,
                atol=1e-9 * self.scale,
                mxstep=200_000,
            )
        return np.asarray(states / self.scale)

    def _steps(self, x: Array, duration: float) -> tuple[Array, Array]:
        """Return the times and states of the solver's own steps, by watching what it asks for."""
        asked: list[tuple[float, Array]] = []

        def watched(t: float, state: Array) -> list[float]:
            while asked and abs(asked[-1][0]) >= abs(t):  # a step that was redone
                asked.pop()
            asked.append((t, state.copy()))
            return self.rates(t, state)

        self._closely(watched, x, np.array([0, duration]))
        times, states = zip(*asked, strict=True)
        return np.array(times), np.array(states) / self.scale

    def fit_cycle(self, swing: Swing) -> Station | None:
        """Simulate one turn with care, and solve for the cycle that lies near it."""
        assert swing.period is not None
        try:
            t, states = self._steps(swing.end, 2.2 * swing.period)
        except (ArithmeticError, ValueError, ODEintWarning):
            return None
        i = np.argmax(swing.high - swing.low)
        rises, points = _rises(states, i, (swing.high[i] + swing.low[i]) / 2)
        if len(rises) < 2 or (first := _last_return(points, swing)) is None:
            return None
        # The solver's own steps are short where the orbit is hard to follow: a good first mesh.
        begin, end = sorted(np.interp(rises[[first, -1]], np.arange(len(t)), t))
        steps = np.sort(np.append(t[(t > begin) & (t < end)], [begin, end]))
        count = min(max(len(steps) // 4, 2 * mesh.MIN_INTERVALS), mesh.MAX_INTERVALS)
        places = np.linspace(0, len(steps) - 1, count + 1)
        widths = np.diff(np.interp(places, np.arange(len(steps)), steps))
        order = slice(None, None, 1 if swing.period > 0 else -1)
        times = np.append(0, begin + mesh.node_times(widths).ravel()[order])
        try:
            nodes = self._closely(self.rates, swing.end, times)[1:][order]
        except (ArithmeticError, ValueError, ODEintWarning):
            return None
        problem = Periodic(self.field, nodes.reshape(count, mesh.DEGREE, -1), widths, self.p)
        rough = correct_at(problem, problem.origin)
        if rough is None or problem.amplitude(rough.u) < 0.1 * problem.size:
            return None
        return problem.settle(rough, hold_parameter=True)


def _find_swing(t: Array, states: Array) -> Swing | None:
    """Look at the moments when the liveliest variable rises through the middle of its range."""
    late = states[len(t) // 3 :]
    low, high = late.min(axis=0), late.max(axis=0)
    i = np.argmax(high - low)
    rises, points = _rises(states, i, (low[i] + high[i]) / 2)
    if len(rises) < 3 or high[i] - low[i] < 1e-4:
        return None
    swing = Swing(states[-1], low, high, None)
    if (first := _last_return(points, swing)) is not None:
        swing.period = float(t[1] * (rises[-1] - rises[first]))
    return swing


def _rises(states: Array, i: np.intp, level: float) -> tuple[Array, Array]:
    """Return the rows, with fractions, and the states at which column `i` rises past `level`."""
    height = states[:, i] - level
    rows = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
    fraction = height[rows] / (height[rows] - height[rows + 1])
    return rows + fraction, states[rows] + fraction[:, None] * (states[rows + 1] - states[rows])


def _last_return(points: Array, swing: Swing) -> int | None:
    """Return the index of the latest earlier point that is close to the last one."""
    gaps = np.abs(points[:-1] - points[-1]) / (swing.high - swing.low + 1e-4)
    close = np.flatnonzero(gaps.max(axis=1) < 0.02)
    return int(close[-1]) if len(close) else None
