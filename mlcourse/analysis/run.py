"""`Run`: the result of a simulation."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mlcourse.errors import ModelError, finite_number
from mlcourse.models import Model, Stimulus
from mlcourse.models.numeric import Array


@dataclass(frozen=True, eq=False)
class Run:
    """A model's variables over time.

    ``run["V"]`` is an array with one value for each time in ``run.t``. The key may
    also be a derived quantity, ``"I_K"``, or any expression, ``"V - V_K"``. The input
    parameter, ``run["I"]``, includes the stimulus.

    Attributes
    ----------
    model : Model
    t : ndarray
        The times, which fall if the run went backward.
    states : ndarray
        One row for each variable and one column for each time.
    stimulus : Stimulus
    resets : ndarray
        The times at which a spike-and-reset rule fired.
    """

    model: Model
    t: Array
    states: Array
    stimulus: Stimulus = field(default_factory=Stimulus)
    resets: Array = field(default_factory=lambda: np.empty(0))

    def __getitem__(self, name: str) -> Array:
        if not isinstance(name, str):
            first = self.model.variables[0]
            raise TypeError(f'Ask a run for a quantity by name, as in run["{first}"].')
        if name in self.model.variables:
            return np.array(self.states[self.model.index(name)])
        return self._evaluate([self.model.parse(name)], slice(None))[0, :]

    @property
    def end(self) -> dict[str, float]:
        """The last state, ready to be the `start` of another run."""
        return self.model.named(self.states[:, -1])

    def at(self, t: float) -> dict[str, float]:
        """Return the state at time `t`, interpolated between the stored times."""
        t = finite_number(t, "The time")
        if not self.t.min() <= t <= self.t.max():
            raise ModelError(f"This run goes from {self.t[0]:g} to {self.t[-1]:g}, not to {t:g}.")
        order = np.argsort(self.t)
        return self.model.named(
            np.array([np.interp(t, self.t[order], x[order]) for x in self.states])
        )

    def after(self, t: float) -> Run:
        """Return the part of the run from time `t` on, to leave out a transient."""
        t = finite_number(t, "The time")
        direction = 1 if self.t[-1] >= self.t[0] else -1
        keep = direction * self.t >= direction * t
        if not keep.any():
            raise ModelError(f"This run ends at {self.t[-1]:g}, so nothing comes after {t:g}.")
        resets = self.resets[self.resets >= t]
        return Run(self.model, self.t[keep], self.states[:, keep], self.stimulus, resets)

    def spike_times(self, threshold: float | None = None, variable: str | None = None) -> Array:
        """Return the times at which the cell spikes.

        A spike is an upward crossing of `threshold` by `variable` (the first one by
        default). With no threshold, it is a reset if the model has that rule, and
        otherwise a crossing of 0 for a voltage in mV, or of the middle of a window that
        was given. If the model has neither, or its window misses the spikes, the level is
        taken from the run itself.
        With noise, a crossing counts only if the variable has fallen well back since the last.
        """
        model = self.model
        if threshold is None and variable is None and any(r.spike for r in model.system.rules):
            return self.resets.copy()
        variable = variable or model.variables[0]
        row = model.index(variable)
        if threshold is None:
            threshold = self._default_threshold(variable)
        order = np.argsort(self.t)
        x = self.states[row] - finite_number(threshold, "The threshold")
        crossing = np.flatnonzero((x[order[:-1]] < 0) & (x[order[1:]] >= 0))
        if self.stimulus.noises or model.white_noise:
            return noisy_crossings(self.t, x, -np.median(x[x < 0]) / 2 if len(crossing) else 0)
        before, after = order[crossing], order[crossing + 1]
        step = self.t[after] - self.t[before]
        rate = [model.system.rhs[row]]
        slopes = [self._evaluate(rate, index)[0] * step for index in (before, after)]
        return np.asarray(self.t[before] + step * _cubic_root(x[before], x[after], *slopes))

    def _default_threshold(self, variable: str) -> float:
        """Return the stated level, unless it is the middle of a window that does not fit."""
        model, row = self.model, self.model.index(variable)
        stated = stated_threshold(model, variable)
        if stated is None:
            return self._measured_threshold(row)
        x, (low, high) = self.states[row], model.window[variable]
        noisy = self.stimulus.noises or model.white_noise
        if noisy or model.units.get(variable) == "mV" or np.ptp(x) < (high - low) / 4:
            return stated
        measured = self._measured_threshold(row)
        seen, there = (np.count_nonzero((x[:-1] < y) & (x[1:] >= y)) for y in (stated, measured))
        unfit = there > 2 * seen + 2 or (there > seen and x.min() >= stated and x.max() > high)
        return measured if unfit else stated

    def _measured_threshold(self, row: int) -> float:
        """Return 0 if the swings straddle it, and otherwise their middle if they are spikes.

        Unlike a passive response, a spike feeds on itself or repeats with no input.
        """
        model, states = self.model, self.states[:, np.argsort(self.t)]
        x = states[row]
        peaks = 1 + np.flatnonzero((x[:-2] < x[1:-1]) & (x[1:-1] >= x[2:]))
        if not peaks.size:
            return 0.0
        low, high = x[peaks[0] :].min(), x[peaks].max()
        middle = float(low + high) / 2
        if low + 0.3 * (high - low) < 0 < high:
            return 0.0
        rising = np.flatnonzero((x[:-1] < x[1:]) & (x[1:] > low + 0.2 * (high - low)))
        if high - low > 1e-6 * np.abs(x).max() and rising.size:
            swings = np.count_nonzero((x[:-1] < middle) & (x[1:] >= middle))
            if swings > 3 and model.autonomous and not self.stimulus.pieces:
                return middle
            samples = np.argsort(self.t)[rising[:: 1 + len(rising) // 200]]
            slopes = np.nan_to_num(self._evaluate(list(model.system.jacobian), samples))
            growth = np.linalg.eigvals(slopes.T.reshape(len(samples), len(states), -1)).real
            if growth.max() > 0:
                return middle
        return float(x.max()) + 1  # there are no spikes

    def _evaluate(self, expressions: list[Any], index: slice | ArrayLike) -> Array:
        t = self.t[index]  # type: ignore[index]
        params: dict[str, Any] = dict(self.model.params)
        if self.model.input is not None:
            params[self.model.input] += self.stimulus(t)
        states = self.states[:, index]  # type: ignore[index]
        return self.model.system.compile(expressions)(states, list(params.values()), t)

    def __repr__(self) -> str:
        return (
            f"<Run of {self.model.name}: {', '.join(self.model.variables)} at {len(self.t)} times "
            f"from {self.t[0]:g} to {self.t[-1]:g}>"
        )


def noisy_crossings(t: Array, x: Array, jitter: float) -> Array:
    """Return the times at which `x` rises through 0, having been below ``-jitter`` in between."""
    crossing = np.flatnonzero((x[:-1] < 0) & (x[1:] >= 0))
    dips = np.cumsum(x < -jitter)[crossing]
    crossing = crossing[np.diff(dips, prepend=-1 if x[0] < 0 else 0) > 0]
    share = x[crossing] / (x[crossing] - x[crossing + 1])
    return np.asarray(t[crossing] + share * (t[crossing + 1] - t[crossing]))


def stated_threshold(model: Model, variable: str) -> float | None:
    """Return the level of a spike, if the variable's unit or window says what it is."""
    if model.units.get(variable) == "mV":
        return 0.0
    return None if model.guessed[model.index(variable)] else sum(model.window[variable]) / 2


def _cubic_root(x0: Array, x1: Array, slope0: Array, slope1: Array) -> Array:
    """Find, by bisection on (0, 1), the zero of the cubic with these end values and slopes."""
    b = 3 * (x1 - x0) - 2 * slope0 - slope1
    a = slope0 + slope1 - 2 * (x1 - x0)
    s = np.full_like(x0, 0.5)
    for half_width in 0.5 ** np.arange(2, 36):
        s -= half_width * np.sign(((a * s + b) * s + slope0) * s + x0)
    return s
