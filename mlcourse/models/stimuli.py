"""Injected currents that change in time: pulses, steps, ramps, noise and their sums.

A stimulus is made of straight pieces whose ends are known, so a solver can
stop at each jump and never steps over one.
"""

from __future__ import annotations

import math
import numbers
import secrets
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mlcourse.errors import ModelError, finite_number


@dataclass(frozen=True)
class Piece:
    """One pulse, step or ramp. A step has an infinite duration."""

    kind: str
    at: float
    duration: float
    amplitude: float

    def line(self, t: float) -> tuple[float, float]:
        """Return (offset, slope) such that the piece is ``offset + slope*t`` around `t`."""
        if t < self.at:
            return 0.0, 0.0
        if t >= self.at + self.duration:
            return self.amplitude if self.kind == "ramp" else 0.0, 0.0
        if self.kind == "ramp":
            slope = self.amplitude / self.duration
            return -slope * self.at, slope
        return self.amplitude, 0.0

    def __repr__(self) -> str:
        duration = "" if self.kind == "step" else f"duration={self.duration:g}, "
        return f"{self.kind}(at={self.at:g}, {duration}amplitude={self.amplitude:g})"


class Noise(NamedTuple):
    """White noise of strength `sigma`, whose whole course is fixed by `seed`."""

    sigma: float
    seed: int

    def __repr__(self) -> str:
        return f"noise({self.sigma:g}, seed={self.seed})"


@dataclass(frozen=True)
class Stimulus:
    """A current that is added to the model's own. Call it with a time to get its value.

    That value leaves out any noise: white noise has no value at a single instant.
    """

    pieces: tuple[Piece, ...] = ()
    noises: tuple[Noise, ...] = ()

    @property
    def breakpoints(self) -> list[float]:
        """The times at which the stimulus jumps or bends, in order."""
        ends = {t for piece in self.pieces for t in (piece.at, piece.at + piece.duration)}
        return sorted(ends - {math.inf})

    def line(self, t: float) -> tuple[float, float]:
        """Return (offset, slope) such that the stimulus is ``offset + slope*t`` around `t`."""
        lines = [piece.line(t) for piece in self.pieces]
        return math.fsum(line[0] for line in lines), math.fsum(line[1] for line in lines)

    def __call__(self, t: ArrayLike) -> Any:
        times = np.asarray(t, dtype=float)
        edges = self.breakpoints
        lines = np.array([self.line(edge) for edge in [-math.inf, *edges]])
        which = np.searchsorted(edges, times, side="right")
        value = lines[which, 0] + lines[which, 1] * times
        return float(value) if times.ndim == 0 else value

    def __add__(self, other: Stimulus | int) -> Stimulus:
        if isinstance(other, Stimulus):
            return Stimulus(self.pieces + other.pieces, self.noises + other.noises)
        if other == 0:  # where the built-in sum() starts
            return self
        raise ModelError("Only another stimulus adds to a stimulus. For a constant, use ml.step.")

    __radd__ = __add__

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.pieces + self.noises)) or "no stimulus"


def _single(kind: str, at: float, duration: float, amplitude: float) -> Stimulus:
    at = finite_number(at, f"The time of a {kind}")
    if kind != "step":
        duration = finite_number(duration, f"The duration of a {kind}")
    if not at + duration > at:
        raise ModelError(f"The duration of a {kind} must be above 0, not {duration:g}.")
    amplitude = finite_number(amplitude, f"The amplitude of a {kind}")
    return Stimulus((Piece(kind, at, duration, amplitude),))


def pulse(at: float, duration: float, amplitude: float) -> Stimulus:
    """Return a current of `amplitude` that starts at time `at` and lasts for `duration`.

    Examples
    --------
    >>> pair = pulse(at=10, duration=2, amplitude=570) + pulse(at=50, duration=2, amplitude=600)
    >>> pair([5, 11, 51])
    array([  0., 570., 600.])
    """
    return _single("pulse", at, duration, amplitude)


def step(at: float, amplitude: float) -> Stimulus:
    """Return a current of `amplitude` that starts at time `at` and stays on."""
    return _single("step", at, math.inf, amplitude)


def ramp(at: float, duration: float, amplitude: float) -> Stimulus:
    """Return a current that goes steadily from 0 to `amplitude`, and then stays there.

    Examples
    --------
    Up and down again:

    >>> triangle = ramp(at=0, duration=10, amplitude=5) + ramp(at=10, duration=10, amplitude=-5)
    >>> triangle([0, 10, 15, 30])
    array([0. , 5. , 2.5, 0. ])
    """
    return _single("ramp", at, duration, amplitude)


def noise(sigma: float, seed: int | None = None) -> Stimulus:
    """Return a white-noise current of strength `sigma`: ``C dV = ... + sigma dB``.

    B is Brownian motion, so over a time T the noise delivers a charge whose mean is 0 and
    whose standard deviation is ``sigma*sqrt(T)``, whatever step the solver takes.

    Parameters
    ----------
    sigma : float
        The strength, in units of current times the square root of time.
    seed : int, optional
        The same seed gives the same noise. With none, each call of `noise` gives new noise.

    Examples
    --------
    A cell that is silent at this current fires now and then:

    >>> import mlcourse as ml
    >>> neuron = ml.morris_lecar("snic", I=39)
    >>> run = ml.simulate(neuron, 5000, stimulus=noise(10, seed=1), dt=0.5)
    >>> len(run.spike_times()) > 0
    True
    """
    if (sigma := finite_number(sigma, "The strength of the noise")) < 0:
        raise ModelError(f"The strength of the noise cannot be negative, but is {sigma:g}.")
    return Stimulus(noises=(Noise(sigma, checked_seed(seed)),))


def checked_seed(seed: object) -> int:
    """Return `seed` as a whole number, or a new one for None."""
    if seed is None:
        return secrets.randbits(63)
    if not isinstance(seed, numbers.Integral) or int(seed) < 0:
        raise ModelError(f"A seed is a whole number from 0 up, such as seed=1, not {seed!r:.60}.")
    return int(seed)
