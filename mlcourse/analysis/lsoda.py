"""How `simulate` drives SciPy's LSODA through equations that have no events."""

import math
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from mlcourse.analysis.jumps import Rhs
from mlcourse.errors import SimulationError
from mlcourse.models import Model
from mlcourse.models.numeric import Array

BUSY = 60  # steps between two stored times, in which a whole spike might hide
MAX_STEPS = 1_000_000  # shared out among the gaps between stored times, each getting 5,000 or more


_LSODA = threading.RLock()


@contextmanager
def lsoda_turn() -> Iterator[None]:
    """Wait for a turn to use LSODA, whose memory and warnings are shared by all threads."""
    with _LSODA, warnings.catch_warnings():
        warnings.filterwarnings("error", category=ODEintWarning)
        warnings.filterwarnings("ignore", "lsoda")  # a stepper's status says the same
        yield


class Solver:
    """Fills a table of states at the given times, one stretch after another.

    The error allowed in a step is `tolerance` times the sum of a variable and its entry in `units`.
    """

    def __init__(
        self, model: Model, times: Array, x: Array, tolerance: float, units: Array | float = 1.0
    ) -> None:
        self.model, self.times = model, times
        self.rtol, self.atol = tolerance, tolerance * units
        self.max_step = model.max_step
        self.counting = False  # whether to keep `busiest` up to date
        self.busiest = 0  # the most steps between two stored times, if that is above BUSY
        self.t, self.x = float(times[0]), x
        self.states = np.empty((len(x), len(times)))
        self.states[:, 0] = x
        self.filled = 1
        self.resets: list[float] = []
        self.passed: list[tuple[float, Array]] = []  # the time and state at each stop
        self.max_steps = max(5000, MAX_STEPS // len(times))
        if model.max_step is not None:
            self.max_steps += math.ceil(abs(times[1] - times[0]) / model.max_step)
        self.direction = 1 if times[-1] > times[0] else -1
        self._onward = self.direction * times

    def result(self) -> tuple[Array, Array, Array]:
        """Return the times reached, the states at those times, and the times of resets."""
        return self.times[: self.filled], self.states[:, : self.filled], np.array(self.resets)

    def keep_roots_real(self, slack: Array) -> None:
        """Set to 0 what is below it only by error, and refuse a root of what is truly negative."""
        system, (t, states, _) = self.model.system, self.result()
        for i in np.flatnonzero(system.rooted):
            below = np.flatnonzero(states[i] < 0)
            with np.errstate(all="ignore"):
                rates = system.compile(system.rhs).as_written(
                    states[:, below], self.model.param_values, t[below]
                )
            below = below[np.isnan(rates).any(axis=0)]
            if (far := below[states[i, below] < -slack[i]]).size:
                last = max(far[0] - 1, 0)
                raise self._failure(t[last], states[:, last], ValueError())
            states[i, below] = 0

    def _due(self, end: float) -> Array:
        """Return the unfilled times up to and including `end`."""
        return self.times[self.filled : self._onward.searchsorted(self.direction * end, "right")]

    def _instant(self) -> float:
        """Return the longest time that is lost in rounding. LSODA cannot start with such a step."""
        return 1e-13 * max(abs(self.t), 1e-6 * abs(float(self.times[-1])))

    def _store(self, states: Array) -> None:
        self.states[:, self.filled : self.filled + states.shape[1]] = states
        self.filled += states.shape[1]

    def _failure(self, t: float, x: Array, cause: Exception | None = None) -> SimulationError:
        """Explain why the solution could not be followed beyond state `x` at time `t`."""
        self.x = x
        state = ", ".join(f"{name} = {value:.4g}" for name, value in self.model.named(x).items())
        low, high = np.array(list(self.model.window.values())).T
        far_out = not np.all(np.abs(x - (low + high) / 2) < 100 * (high - low))
        if isinstance(cause, ZeroDivisionError):
            what = "the equations divide by zero"
        elif isinstance(cause, ValueError):
            what = (
                "the equations ask for an impossible value, such as the root of a negative number"
            )
        elif far_out or isinstance(cause, OverflowError):
            what = "the solution blows up"
        else:
            what = "the solution blows up or changes too abruptly to follow"
        remedy = "check the parameters and the starting point"
        if self.direction < 0:
            remedy = "backward runs often do, so stop it in time with within=model.window"
        return SimulationError(f"After t = {t:.6g} ({state}) {what}; {remedy}.")


class SmoothSolver(Solver):
    """Solves equations that have no events."""

    def advance(self, rhs: Rhs, end: float) -> None:
        """Move on to time `end`, storing the states passed on the way."""
        due = self._due(end)
        times = np.concatenate([[self.t], due, [end]])
        times[np.abs(times - self.t) <= self._instant()] = self.t
        try:
            try:  # counting steps takes time, so it waits until there are known to be many
                x = self._solve(rhs, times, BUSY if self.counting else self.max_steps)
            except ODEintWarning:
                if not self.counting:
                    raise
                x = self._solve(rhs, times, self.max_steps, count=True)
        except (ArithmeticError, ValueError, ODEintWarning):
            raise self._diagnose(rhs, times) from None
        self._store(x[1:-1].T)
        self.t, self.x = end, x[-1]

    def _solve(self, rhs: Rhs, times: Array, most: int, count: bool = False) -> Array:
        if times[-1] == times[0]:
            return np.tile(self.x, (len(times), 1))
        # `odeint` honours a barrier only going forward, so a backward run has its clock reversed.
        onward = rhs if self.direction > 0 else lambda t, x: [-rate for rate in rhs(-t, x)]
        result = odeint(
            onward,
            self.x,
            self.direction * times,
            tfirst=True,
            full_output=count,
            rtol=self.rtol,
            atol=self.atol,
            tcrit=self.direction * times[-1:],
            mxstep=most,
            hmax=self.max_step or 0.0,
        )
        x: Array = result[0] if count else result
        if count:
            steps = result[1]["nst"][times[1:] != times[0]]  # there is no report for the others
            self.busiest = max(self.busiest, steps[0], (steps[1:] - steps[:-1]).max(initial=0))
        if not np.isfinite(x).all():
            raise OverflowError
        return x

    def _diagnose(self, rhs: Rhs, times: Array) -> SimulationError:
        """Repeat a failed solve, this time watching how far it gets."""
        last = (self.t, self.x)

        def watched(t: float, x: Array) -> list[float]:
            nonlocal last
            rates = rhs(t, x)
            if not math.isfinite(sum(rates)):
                raise OverflowError
            last = (t, x.copy())
            return rates

        try:
            self._solve(watched, times, self.max_steps)
        except (ArithmeticError, ValueError, ODEintWarning) as cause:
            return self._failure(*last, cause)
        return self._failure(*last)
