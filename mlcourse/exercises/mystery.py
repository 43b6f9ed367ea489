"""`mystery_cells`: cells that can be recorded from, but not looked into."""

import copy
import math
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from mlcourse.analysis import resting_state, simulate
from mlcourse.analysis.simulation import checked_stimulus
from mlcourse.errors import ModelError, finite_number, unknown_name
from mlcourse.exercises.answers import is_blank
from mlcourse.exercises.mystery_recipes import Recipe, canonical, digest, recipes
from mlcourse.models import Model, Stimulus, morris_lecar
from mlcourse.models.numeric import Array

if TYPE_CHECKING:
    from mlcourse.explorer.rig import Rig

PRACTICE = ""  #: the id of the practice cells

DT = 0.25  # ms between samples
VOLTAGE_NOISE = 1.5  # mV, standard deviation
CURRENT_NOISE = 10.0  # µA/cm²
_BLOCKERS = {"Ca": "g_Ca", "K": "g_K"}

_last_id = PRACTICE


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """What the amplifier saves: three arrays, with a sample every 0.25 ms.

    Attributes
    ----------
    t : ndarray
        The time, in ms.
    V : ndarray
        The voltage, in mV. It is noisy in current clamp.
    I : ndarray
        The injected current, in µA/cm². It is noisy in voltage clamp.
    """

    t: Array
    V: Array
    I: Array

    def __repr__(self) -> str:
        return f"<Recording of {self.t[-1]:g} ms, with the arrays .t, .V and .I>"


class MysteryCell:
    """A Morris-Lecar cell with hidden parameters, as made by `mystery_cells`.

    The noise is in the measurement, not in the cell. It is new each time an experiment is
    repeated, and the same each time a notebook is run from the top.

    Attributes
    ----------
    label : str
    test_current : float
        A steady current, in µA/cm², at which the cell is sure to oscillate.
    """

    def __init__(self, label: str, owner: str, recipe: Recipe) -> None:
        self.label, self.test_current = label, recipe.test_current
        self._owner, self._params = owner, recipe.params
        self._repeats: Counter[str] = Counter()
        self._rests: dict[tuple[str, ...], dict[str, float]] = {}

    def __repr__(self) -> str:
        name = (
            f"cell {self.label} of {self._owner!r}"
            if self._owner
            else f"practice cell {self.label}"
        )
        return f"<{name}, test current {self.test_current:g} µA/cm²>"

    def current_clamp(
        self, stimulus: Stimulus | None, duration: float, *, block: str | Sequence[str] = ()
    ) -> Recording:
        """Inject a current into the resting cell, and record its voltage.

        Parameters
        ----------
        stimulus : Stimulus or None
            A `pulse`, `step` or `ramp`, or a sum of them, between -100 and 600 µA/cm².
        duration : float
            The length of the recording, from 1 to 20,000 ms.
        block : str or list of str, optional
            The channels to block, well before the recording: "Ca", "K" or both.
        """
        if stimulus is not None and not isinstance(stimulus, Stimulus):
            raise ModelError(
                "Give the stimulus first and the duration second, as in "
                f"current_clamp(ml.step(at=0, amplitude=50), 500). I got {stimulus!r:.60} first."
            )
        t, blocked = _times(duration), _blocked(block)
        model = self._model(blocked)
        stimulus = checked_stimulus(model, stimulus)
        # Straight pieces are at their extremes where they begin and end.
        ends = np.clip([0, *stimulus.breakpoints, t[-1]], 0, t[-1])
        currents = stimulus(np.append(ends, np.nextafter(ends, 0)))
        for extreme in (currents.min(), currents.max()):
            _within(round(extreme, 6), "The amplifier's current", -100, 600, "µA/cm²")
        if blocked not in self._rests:
            self._rests[blocked] = resting_state(model)
        start = self._rests[blocked]
        run = simulate(model, t[-1], start=start, stimulus=stimulus, dt=DT, tolerance=1e-5)
        noise = self._noise(f"{stimulus}/{blocked}", len(t))
        return Recording(t, run["V"] + VOLTAGE_NOISE * noise, stimulus(t))

    def voltage_clamp(
        self, to: float, duration: float, *, hold: float = -80, block: str | Sequence[str] = ()
    ) -> Recording:
        """Step the voltage at time 0, and record the membrane current, outward positive.

        Parameters
        ----------
        to : float
            The voltage after the step, from -120 to 100 mV.
        duration : float
            The length of the recording, from 1 to 20,000 ms.
        hold : float, optional
            The voltage before the step, held until the gates have settled.
        block : str or list of str, optional
            The channels to block: "Ca", "K" or both. Nothing blocks the leak.
        """
        to = _within(to, "The clamp voltage", -120, 100, "mV")
        hold = _within(hold, "The holding voltage", -120, 100, "mV")
        t, blocked = _times(duration), _blocked(block)
        model = self._model(blocked)
        first, last = model.evaluate("W_inf(V)", V=np.array([hold, to]))
        W = last + (first - last) * np.exp(-t * model.evaluate("phi/tau_W(V)", V=to))
        current = model.evaluate("I_Ca + I_K + I_L", V=to, W=W)
        noise = self._noise(f"{hold:g} to {to:g}/{blocked}", len(t))
        return Recording(t, np.full_like(t, to), current + CURRENT_NOISE * noise)

    def rig(self) -> "Rig":
        """Return a panel with which to run both clamps by hand, and read values off the sweep."""
        from mlcourse.explorer.rig import Rig

        # A copy, so that using the rig does not change the noise in a notebook's own recordings.
        return Rig(copy.deepcopy(self))

    def _model(self, blocked: Sequence[str]) -> Model:
        return morris_lecar("hopf", **self._params | {_BLOCKERS[name]: 0.0 for name in blocked})

    def _noise(self, experiment: str, size: int) -> Array:
        """Return standard normal numbers, made from a hash by Box and Muller's method."""
        key = f"noise/{self.label}/{experiment}/{size}"
        self._repeats[key] += 1
        data = digest(f"{key}/{self._repeats[key]}/{self._owner}", 8 * size)
        radius, angle = (np.frombuffer(data, ">u4").reshape(2, size) + 0.5) / 2**32
        return np.asarray(np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle))


def mystery_cells(student_id: str | None = None) -> dict[str, MysteryCell]:
    """Return a student's own four cells for lesson 18, under the keys "A" to "D".

    An id gives the same cells on every machine and in every release. The lesson's checks
    are about the id most recently given here, or, under the grader, the submission's.

    Parameters
    ----------
    student_id : str, optional
        Case and stray spaces are ignored; accents and leading zeros count. Leave it out for
        the practice cells, which has no effect on the checks. The placeholder ``"..."``
        gives the practice cells too, or, under the grader, the submission's.

    Examples
    --------
    >>> import mlcourse as ml
    >>> cell = ml.mystery_cells()["A"]
    >>> cell.current_clamp(ml.step(at=50, amplitude=cell.test_current), 300)
    <Recording of 300 ms, with the arrays .t, .V and .I>
    """
    global _last_id
    if student_id is None:
        owner = PRACTICE
    elif not isinstance(student_id, str):
        raise ModelError(
            f'An id is text, so put it in quotes, with any leading zeros: "00123" and not '
            f"{student_id!r:.60}."
        )
    else:
        owner = _last_id = _graded_id() if is_blank(student_id) else canonical(student_id)
    return {label: MysteryCell(label, owner, recipe) for label, recipe in recipes(owner).items()}


def current_id() -> str:
    """Return the id whose cells the checks are about."""
    return _graded_id() or _last_id


def _graded_id() -> str:
    given = os.environ.get("MLCOURSE_STUDENT_ID", "")
    return PRACTICE if is_blank(given) else canonical(given)


def _within(value: float, what: str, low: float, high: float, unit: str) -> float:
    value = finite_number(value, what)
    if not low <= value <= high:
        raise ModelError(f"{what} must be between {low:,} and {high:,} {unit}, not {value:g}.")
    return value


def _times(duration: float) -> Array:
    duration = _within(duration, "The duration", 1, 20_000, "ms")
    return DT * np.arange(math.floor(duration / DT) + 1, dtype=float)


def _blocked(block: str | Sequence[str]) -> tuple[str, ...]:
    names = block if isinstance(block, list | tuple | set) else [block]
    for name in names:
        if not isinstance(name, str) or name not in _BLOCKERS:
            raise ModelError(unknown_name("blocker for", name, _BLOCKERS))
    return tuple(name for name in _BLOCKERS if name in names)
