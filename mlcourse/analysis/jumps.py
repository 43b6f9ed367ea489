"""What happens when a reset or an event is due. Finding the moment is the solver's job."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import sympy as sp

from mlcourse.errors import ModelError, SimulationError
from mlcourse.models import Model
from mlcourse.models.derivative import derivative
from mlcourse.models.numeric import Array, float_function
from mlcourse.models.parser import TIME

Rhs = Callable[[float, Array], list[float]]

MAX_JUMPS = 20_000


class Saved(NamedTuple):
    """A point in a run, to go back to."""

    armed: list[bool]
    held_until: float
    spikes: int
    fired: int


class Jumps:
    """The rules of a model during one run.

    A rule is *armed* once its trigger has been below zero. It fires when the trigger
    rises through zero, and cannot fire again until it is armed again.
    """

    def __init__(self, model: Model) -> None:
        system = model.system

        def bound(*terms: sp.Expr) -> Rhs:
            bind = float_function(terms, system.state_symbols, system.param_symbols)
            return bind(model.param_values)

        self.model, self.rules = model, system.rules
        self.has_reset = system.reset is not None
        self.triggers = bound(*(rule.trigger for rule in self.rules))
        self._effects = [bound(rule.refractory, *rule.jump) for rule in self.rules]
        self.armed = [False] * len(self.rules)
        #: Events that have sent their trigger back towards zero, but not yet below it.
        self.rebounding: set[int] = set()
        self.held_until = -math.inf
        self.spikes: list[float] = []
        self.count = 0

    def save(self) -> Saved:
        """Return what `restore` needs to undo all that follows."""
        return Saved(list(self.armed), self.held_until, len(self.spikes), self.count)

    def restore(self, saved: Saved) -> None:
        """Forget all that has happened since `save`."""
        self.armed, self.held_until, self.count = saved.armed, saved.held_until, saved.fired
        del self.spikes[saved.spikes :]

    def begin(self, rhs: Rhs, t: float, x: Array) -> Array:
        """Return the state to start from. A cell that starts past its threshold is reset."""
        self.arm(self.triggers(t, x))
        if self.has_reset and not self.armed[0] and not self._leaving(rhs, t, x, 0.0):
            return self.fire(0, rhs, t, x)
        return x

    def arm(self, values: Sequence[float]) -> None:
        """Take note of the triggers' values at a state that was reached with no rule firing."""
        self.armed = [value < 0 for value in values]
        if self.rebounding:
            self.rebounding = {i for i in self.rebounding if not self.armed[i]}

    def crossed(self, t: float, values: Sequence[float]) -> list[int]:
        """Return the armed rules whose triggers, with these values, have reached zero."""
        if self.has_reset and not self.armed[0] and values[0] > 0 and t > self.held_until:
            raise SimulationError(f"By t = {t:.6g} the resets come too fast to tell apart.")
        return [i for i, value in enumerate(values) if self.armed[i] and value >= 0]

    def fire(self, first: int, rhs: Rhs, t: float, x: Array) -> Array:
        """Return the state after rule `first` fires, with any that it sets off or ties with."""
        due = sorted(
            {first, *(i for i, g in enumerate(self.triggers(t, x)) if self.armed[i] and g >= 0)}
        )
        while due:
            i = due.pop(0)
            before = self.triggers(t, x)
            self.rebounding.clear()
            refractory, *jump = self._effects[i](t, x)
            x = np.array(jump, dtype=float)
            after = self.triggers(t, x)
            self.armed[i] = False
            for k, (old, new) in enumerate(zip(before, after, strict=True)):
                if new < min(old, 0):
                    self.armed[k] = True
                elif self.armed[k] and new >= 0 and k not in due:
                    due.append(k)
            if i == 0 and self.has_reset:
                self._hold(rhs, t, x, refractory, before[0])
            elif after[i] == before[i] and self._leaving(rhs, t, x, after[i], i):
                self.rebounding.add(i)
            self._record(t, self.rules[i].spike)
        return x

    def _hold(self, rhs: Rhs, t: float, x: Array, refractory: float, threshold: float) -> None:
        if refractory < 0:
            raise ModelError(f"The refractory period cannot be negative, but is {refractory:g}.")
        if not self.armed[0] and not self._leaving(rhs, t, x, max(threshold, 0.0)):
            raise ModelError("The reset leaves the cell past its threshold, to fire without end.")
        self.held_until = t + refractory

    def _leaving(self, rhs: Rhs, t: float, x: Array, threshold: float, rule: int = 0) -> bool:
        """Whether a rule's trigger is no higher than `threshold` and falling, as in a bounce."""
        system, trigger = self.model.system, self.rules[rule].trigger
        slopes = system.compile([derivative(trigger, s) for s in (TIME, *system.state_symbols)])
        rate = slopes(x, self.model.param_values, t) @ [1.0, *rhs(t, x)]
        return bool(self.triggers(t, x)[rule] <= threshold and rate < 0)

    def _record(self, t: float, spike: bool) -> None:
        if spike and t not in self.spikes[-1:]:
            self.spikes.append(t)
        self.count += 1
        if self.count > MAX_JUMPS:
            raise SimulationError(
                f"The cell has fired {MAX_JUMPS:,} times by t = {t:.6g}; "
                "use a smaller input or a shorter duration."
            )
