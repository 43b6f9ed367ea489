"""`Sweep`: one trial of a recording."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from mlcourse.analysis.run import noisy_crossings
from mlcourse.errors import ModelError, finite_number, unknown_name
from mlcourse.models.numeric import Array

_JITTER = 5.0  # mV by which the voltage must fall below the threshold between spikes


@dataclass(frozen=True, eq=False)
class Sweep:
    """One trial of a current-clamp recording, which is used like a `Run`.

    ``sweep["V"]`` is the voltage in mV and ``sweep["I"]`` is the injected current in pA.

    Attributes
    ----------
    t : ndarray
        The time of each sample, in ms.
    """

    t: Array
    _voltage: Array = field(repr=False)
    _current: Array = field(repr=False)

    def __getitem__(self, name: str) -> Array:
        if not isinstance(name, str):
            raise TypeError('Ask a sweep for a quantity by name, as in sweep["V"].')
        if name not in ("V", "I"):
            raise ModelError(unknown_name("quantity", name, ["V", "I"]))
        return np.array(self._voltage if name == "V" else self._current)

    def after(self, t: float) -> Sweep:
        """Return the part of the sweep from time `t` on."""
        keep = self.t >= finite_number(t, "The time")
        if not keep.any():
            raise ModelError(f"This sweep ends at {self.t[-1]:g}, so nothing comes after {t:g}.")
        return Sweep(self.t[keep], self._voltage[keep], self._current[keep])

    def spike_times(self, threshold: float = -20) -> Array:
        """Return the times at which the voltage rises through `threshold`, in mV.

        The default is below 0 because a real cell's spikes shrink when it fires fast. So that
        noise does not count twice, the voltage must drop 5 mV below it between spikes.
        """
        height = self._voltage - finite_number(threshold, "The threshold")
        return noisy_crossings(self.t, height, _JITTER)

    def __repr__(self) -> str:
        return (
            f"<Sweep of {len(self.t)} samples from {self.t[0]:g} to {self.t[-1]:g} ms, "
            f"with I from {self._current.min():g} to {self._current.max():g} pA>"
        )
