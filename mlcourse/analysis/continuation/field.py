"""A model's rates as a function of its state and of the parameters being varied."""

from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from mlcourse.analysis.scales import measured_window
from mlcourse.errors import ModelError, finite_range, unknown_name
from mlcourse.models import Model
from mlcourse.models.derivative import derivative
from mlcourse.models.model import Window, require_model
from mlcourse.models.numeric import Array

#: Eigenvalues or multipliers, which may be complex.
Spectrum = NDArray[np.inexact[Any]]

#: Stands for a constant added to the first rate, so that every model has something to vary.
DRIVE = "(drive)"

FAR = 1e6  # windows away, at which a branch is taken to be on its way to infinity


class Field:
    """The rates of a model, in units that make every unknown about 1 in size.

    A point ``z`` is the state followed by the free parameters, each divided by
    its entry in `scale`. Without this, a step that is small for a voltage would
    be huge for a gate. Time keeps its unit, so eigenvalues keep theirs.

    Parameters
    ----------
    model : Model
    ranges : dict
        The range (low, high) of each free parameter.
    window : dict, optional
        The range of each variable, if it has been measured already.

    Attributes
    ----------
    n : int
        The number of variables.
    limits : ndarray
        The scaled ranges, one row per parameter.
    reach : ndarray
        The wider ranges over which branches are followed, since a branch that
        crosses the range asked for may be born outside it.
    """

    def __init__(self, model: Model, ranges: Window, window: Window | None = None) -> None:
        system = model.system
        self.model, self.names, self.n = model, tuple(ranges), len(model.variables)
        self._values = [np.float64(value) for value in model.param_values]
        self._driven = self.names == (DRIVE,)
        self._slots = [] if self._driven else [system.param_names.index(name) for name in ranges]
        rates = list(system.rhs)
        if self._driven:
            rates[0] += sp.Symbol(DRIVE)
        unknowns = [*system.state_symbols, *map(sp.Symbol, ranges)]
        slopes = [derivative(rate, unknown) for rate in rates for unknown in unknowns]
        self._compiled = system.compile([*system.rhs, *slopes]).bare

        self.view = window or measured_window(model, cells=_samples(model, ranges))
        view = np.array(list(self.view.values()))
        limits = np.array(list(ranges.values()), dtype=float)
        self._set_scale(np.append(np.ptp(view, axis=1), np.ones(len(ranges))))
        self.window = view / self.scale[: self.n, None]
        stated = np.array(model.bounded)[:, None]
        bounds = np.array(list(model.bounds.values())) / self.scale[: self.n, None]
        self.bounds = np.where(stated, bounds, self.window)
        self._sensible = self.bounds + np.where(stated, 1e-6, FAR) * [-1, 1]
        size = np.maximum(np.abs(limits).max(axis=1), self._natural_sizes(limits.mean(axis=1)))
        self._set_scale(np.append(self.scale[: self.n], size))
        self.limits = limits / size[:, None]

        self.reach = self.limits + np.array([-2.0, 2.0])
        for (low, high), reach, name in zip(self.limits, self.reach, ranges, strict=True):
            # A conductance or a rate constant makes no sense on the other side of zero.
            if name not in (model.input, DRIVE):
                reach[:] = low / 2 if low >= 0 else reach[0], high / 2 if high <= 0 else reach[1]

    def __call__(self, z: Array) -> tuple[Array, Array]:
        """Return the rates and their derivatives by each entry of `z`.

        `z` is one point, or a table with one point in each row.
        """
        n, raw = self.n, (z * self.scale).T
        values = self._values.copy()
        for slot, value in zip(self._slots, raw[n:], strict=False):
            values[slot] = value
        entries = self._compiled(raw[:n], values, 0.0)
        if z.ndim == 1:
            out = np.array(entries, dtype=float)
        else:
            out = np.empty((len(entries), len(z)))
            for i, entry in enumerate(entries):
                out[i] = entry
        if self._driven:
            out[0] += raw[n]
        out = out.T * self._factors
        return out[..., :n], out[..., n:].reshape(*z.shape[:-1], n, -1)

    def jacobian(self, z: Array) -> Array:
        """Return the derivatives of the rates by the state alone."""
        return self(z)[1][..., : self.n]

    def state(self, z: Array) -> dict[str, float]:
        """Return the state at `z` in the model's own units."""
        return self.model.named(z[: self.n] * self.scale[: self.n])

    def params(self, z: Array) -> dict[str, float]:
        """Return the free parameters, which end `z`, in the model's own units."""
        k = len(self.names)
        return dict(zip(self.names, map(float, z[-k:] * self.scale[-k:]), strict=True))

    def param_values(self, z: Array) -> list[float]:
        """Return the values of all the model's parameters at `z`."""
        return list({**self.model.params, **({} if self._driven else self.params(z))}.values())

    def in_range(self, z: Array) -> bool:
        """Whether the parameters that end `z` lie in the ranges asked for."""
        return is_inside(z[-len(self.names) :], self.limits, 1e-12)

    def in_bounds(self, x: Array) -> bool:
        """Whether a state makes sense. A window alone limits the view, not the model."""
        return is_inside(x, self._sensible)

    def _set_scale(self, scale: Array) -> None:
        self.scale = scale
        per_rate = 1 / scale[: self.n]
        self._factors = np.append(per_rate, np.outer(per_rate, scale))

    def _natural_sizes(self, middle: Array) -> Array:
        """Return the change in each parameter that alters a rate by its typical size."""
        states = scatter(self.window, 32)
        rates, slopes = self(np.column_stack([states, np.tile(middle, (len(states), 1))]))
        rates, slopes = np.abs(rates), np.abs(slopes[..., self.n :])
        sizes = np.median(rates, axis=0)[:, None] / np.median(slopes, axis=0)
        sizes = np.where(sizes > 0, sizes, np.inf).min(axis=0)
        return np.where(np.isfinite(sizes), sizes, np.where(middle == 0, 1.0, 0.0))


def _samples(model: Model, ranges: Window) -> list[Model]:
    """Return the model with its free parameters near each end of their ranges, and between."""
    if DRIVE in ranges:
        return [model]
    return [
        model.replace(**{name: low + s * (high - low) for name, (low, high) in ranges.items()})
        for s in (0.031, 0.523, 0.969)
    ]


def is_inside(z: Array, box: Array, margin: float = 0.0) -> bool:
    """Whether `z` lies in `box`, which has one row (low, high) for each entry."""
    return bool(((z >= box[:, 0] - margin) & (z <= box[:, 1] + margin)).all())


def scatter(box: Array, count: int) -> Array:
    """Return points spread evenly through `box`, by steps of irrational length."""
    root = 2.0
    for _ in range(30):  # the golden ratio, generalised to any number of dimensions
        root = (1 + root) ** (1 / (len(box) + 1))
    fractions = np.outer(np.arange(1, count + 1), root ** -np.arange(1.0, len(box) + 1)) % 1
    return np.asarray(box[:, 0] + fractions * (box[:, 1] - box[:, 0]))


def require_smooth(model: Model) -> None:
    """Refuse a model that continuation cannot handle."""
    require_model(model, steady=True)
    if model.system.rules:
        raise ModelError(
            "This model has a reset rule, so its solutions jump and cannot be continued. "
            "Use simulate to measure its firing."
        )


def checked_range(model: Model, name: str, limits: tuple[float, float]) -> tuple[float, float]:
    """Return the range of a parameter, or say why it cannot be varied over it."""
    if name in model.variables:
        raise ModelError(f"{name} is a variable. Choose a parameter: {', '.join(model.params)}.")
    if not isinstance(name, str) or name not in model.params:
        raise ModelError(unknown_name("parameter", name, model.params))
    low, high = finite_range(limits, f"The range of {name}")
    if not model.replace(**{name: low or high}).autonomous:
        raise ModelError(f"These equations depend on t unless {name} is 0, so it cannot be varied.")
    if name in model.system.divisors and low <= 0 <= high:
        raise ModelError(f"The range of {name} cannot include 0: an equation divides by {name}.")
    if 0 in (low, high) and any(
        rate != 0 and rate.xreplace({sp.Symbol(name): sp.S.Zero}) == 0 for rate in model.system.rhs
    ):
        # At phi = 0 a variable is frozen, and equilibria are not isolated. Stop just short.
        return low or high / 1000, high or low / 1000
    return low, high
