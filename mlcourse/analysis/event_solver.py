"""Take LSODA's steps one at a time, so as to stop at a jump or at the edge of a window."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import compress

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq, minimize_scalar

from mlcourse.analysis.breaks import break_times, clock_rows
from mlcourse.analysis.jumps import Jumps, Rhs
from mlcourse.analysis.lsoda import Solver
from mlcourse.errors import ModelError, SimulationError
from mlcourse.models import Model
from mlcourse.models.numeric import Array

Path = Callable[[float | Array], Array]


class EventSolver(Solver):
    """Solves equations with a reset or events, or until they leave some limits."""

    def __init__(
        self,
        model: Model,
        times: Array,
        x: Array,
        tolerance: float,
        limits: Mapping[int, tuple[float, float]],
        units: Array | float = 1.0,
    ) -> None:
        self.longest = model.max_step or math.inf
        if model.system.rules:
            # Errors in spike times add up from one spike to the next, so steps are held tighter.
            tolerance = max(tolerance / 100, 1e-13)
            self.longest = min(self.longest, abs(times[-1] - times[0]) / 100)
        super().__init__(model, times.copy(), x, tolerance, units)
        self.limits = limits
        self.escaped = False
        self.steps = 0
        self.rule = model.system.reset
        self.jumps = Jumps(model)
        self.resets = self.jumps.spikes
        self.started = False
        self.clocks = clock_rows(model.system)
        self.stops: list[float] = []  # of inputs whose times a jump has set, latest first

    def advance(self, rhs: Rhs, end: float) -> None:
        """Move on to time `end`, unless the solution leaves the limits first."""
        try:
            if not self.started:
                self._jump_to(self.jumps.begin(rhs, self.t, self.x))
                self.started = True
            while self.t != end and not self.escaped:
                while self.stops and self.stops[-1] <= self.t:
                    self.stops.pop()
                stop = min([end, *self.stops[-1:]])
                if self.rule is not None and self.t < self.jumps.held_until:
                    self._follow(_holding(rhs, self.rule.held), min(stop, self.jumps.held_until))
                else:
                    self._follow(rhs, stop)
        except ModelError:
            raise
        except (ArithmeticError, ValueError) as cause:
            raise self._failure(self.t, self.x, cause) from None

    def _jump_to(self, x: Array) -> None:
        """Go on from state `x`. If that sets a clock, find the times of the inputs afresh."""
        if any(x[i] != self.x[i] for i in self.clocks):
            self.stops = break_times(self.model, x, self.t, float(self.times[-1]))[::-1]
        self.x, self.steps = x, 0

    def _follow(self, rhs: Rhs, end: float) -> None:
        """Take steps until `end` or the first event."""
        if abs(end - self.t) <= self._instant():
            self._reach(rhs, end, self.x, lambda: _still(self.x))
            return
        stepper = LSODA(
            rhs, self.t, self.x, end, rtol=self.rtol, atol=self.atol, max_step=self.longest
        )
        levels: list[float] = []
        climbs: list[float] = []
        while stepper.status == "running":
            stepper.step()
            self.steps += 1
            t, x = stepper.t, stepper.y
            stuck = stepper.status == "failed" or t == self.t or self.steps > self.max_steps
            if stuck or not math.isfinite(sum(x.tolist())):
                raise self._failure(self.t, self.x)
            if self.jumps.rules:
                h = t - self.t
                before = climbs or self._climbs(rhs, self.t, self.x, h)[1]
                levels, climbs = self._climbs(rhs, t, x, h)
                # A trigger that turns round within the step may have crossed zero and come back.
                turned = [i for i, climb in enumerate(climbs) if climb * before[i] < 0]
                for when in sorted(self._turn(stepper, i, before[i]) for i in turned):
                    if self._reach(rhs, when, stepper.dense_output()(when), stepper.dense_output):
                        return
            if self._reach(rhs, t, x, stepper.dense_output, levels):
                return
            if self.jumps.rebounding and any(climbs[i] > 0 for i in self.jumps.rebounding):
                raise SimulationError(f"By t = {t:.6g} the events come too fast to tell apart.")
            if self.jumps.rules and h < 1e-11 * abs(t) and self._leap(rhs, levels, climbs, before):
                return

    def _climbs(self, rhs: Rhs, t: float, x: Array, h: float) -> tuple[list[float], list[float]]:
        """Return the value of each trigger, and its rate of change."""
        levels, nudge = self.jumps.triggers(t, x), 1e-3 * h
        ahead = self.jumps.triggers(t + nudge, x + nudge * np.array(rhs(t, x)))
        return levels, [(b - a) / nudge for a, b in zip(levels, ahead, strict=True)]

    def _turn(self, stepper: LSODA, rule: int, climb: float) -> float:
        """Return the time in the last step at which a trigger is highest, or lowest."""
        path, begin, h = stepper.dense_output(), self.t, stepper.t - self.t

        def depth(s: float) -> float:
            t = begin + s * h
            return -math.copysign(1, climb) * self.jumps.triggers(t, path(t))[rule]

        return float(begin + h * minimize_scalar(depth, bounds=(0, 1), options={"xatol": 1e-6}).x)

    def _leap(
        self, rhs: Rhs, levels: list[float], climbs: list[float], before: list[float]
    ) -> bool:
        """Go straight to a threshold that is too close to be timed, as on an explosive upstroke."""
        for rule, (level, climb) in enumerate(zip(levels, climbs, strict=True)):
            if (
                self.jumps.armed[rule]
                and climb >= before[rule]
                and 0 < -level < 1e-8 * abs(self.t) * climb
            ):
                x = self.x - level / climb * np.array(rhs(self.t, self.x))
                self._jump_to(self.jumps.fire(rule, rhs, self.t, x))
                return True
        return False

    def _reach(
        self, rhs: Rhs, t: float, x: Array, dense: Callable[[], Path], levels: Sequence[float] = ()
    ) -> bool:
        """Move on to state `x` at time `t`, unless an event comes first. Say whether one did."""
        levels = levels or (self.jumps.triggers(t, x) if self.jumps.rules else [])
        event = bool(levels and self.jumps.crossed(t, levels)) or self._outside(x)
        if event:
            t, x = self._first_event(t, x, dense())
        if self.filled < len(self.times) and self._onward[self.filled] <= self.direction * t:
            self._store(dense()(self._due(t)))
            self.steps = 0
        self.t, self.x = t, x
        if not event:
            self.jumps.arm(levels)
        elif self._outside(x):
            self._stop()
        else:
            self._jump_to(self.jumps.fire(self._fired(t, x)[0], rhs, t, x))
        return event

    def _first_event(self, t: float, x: Array, path: Path) -> tuple[float, Array]:
        """Close in by bisection, which needs nothing of a trigger but its sign."""
        before, likely = self.t, self._likely_times(t, path)
        while abs(t - before) > 1e-15 * abs(t) + 1e-3 * self._instant():
            middle = likely.pop() if likely and before < likely[-1] < t else (before + t) / 2
            state = path(middle)
            if self._fired(middle, state) or self._outside(state):
                t, x = middle, state
            else:
                before = middle
        return t, x

    def _likely_times(self, t: float, path: Path) -> list[float]:
        """Return a time on each side of a smooth trigger's zero, to shorten the bisection."""

        def highest(now: float) -> float:
            return max(compress(self.jumps.triggers(now, path(now)), self.jumps.armed), default=-1)

        if not (self.jumps.rules and highest(self.t) < 0 < highest(t)):
            return []
        zero = brentq(highest, self.t, t, xtol=1e-300, maxiter=12, disp=False)
        return [zero - 2e-15 * abs(zero), zero + 2e-15 * abs(zero)]

    def _fired(self, t: float, x: Array) -> list[int]:
        return [
            i for i, g in enumerate(self.jumps.triggers(t, x)) if self.jumps.armed[i] and g >= 0
        ]

    def _outside(self, x: Array) -> bool:
        return bool(self.limits) and any(
            not low <= x[i] <= high for i, (low, high) in self.limits.items()
        )

    def _stop(self) -> None:
        self.escaped = True
        for i, (low, high) in self.limits.items():
            self.x[i] = min(max(self.x[i], low), high)
        if self.t != self.times[self.filled - 1]:
            self.times[self.filled] = self.t
            self._store(self.x[:, None])


def _still(x: Array) -> Path:
    return lambda t: np.multiply.outer(x, np.ones_like(t))


def _holding(rhs: Rhs, row: int) -> Rhs:
    def held(t: float, x: Array) -> list[float]:
        rates = rhs(t, x)
        rates[row] = 0.0
        return rates

    return held
