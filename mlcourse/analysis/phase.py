"""`phase_response`: how a small kick shifts the timing of an oscillation."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline

from mlcourse.analysis.continuation import Cycle, limit_cycles
from mlcourse.analysis.continuation.field import Spectrum
from mlcourse.analysis.lsoda import lsoda_turn
from mlcourse.analysis.settling import settle, yardsticks
from mlcourse.analysis.simulation import simulate
from mlcourse.errors import ModelError, SimulationError
from mlcourse.models import Model
from mlcourse.models.model import State, require_model
from mlcourse.models.numeric import Array, float_function
from mlcourse.models.primitives import floor, heav

Path = Callable[[Array | float], Array]


@dataclass(frozen=True, eq=False, repr=False)
class PhaseResponse:
    """A phase response curve. ``curve["V"]`` has one value for each of ``curve.phases``.

    Each is the time by which later spikes come early, for each unit of a small jump in
    that variable at that phase: ms per mV for a voltage. A negative value is a delay.

    Attributes
    ----------
    phases : ndarray
        Evenly spaced from 0 to 1, both included. Phase 0 is the first variable's maximum.
    period : float
    cycle : Cycle
        The oscillation itself, at the same phases: ``curve.cycle["V"]``.
    """

    phases: Array
    period: float
    cycle: Cycle
    _advances: Array = field(repr=False)

    def __getitem__(self, name: str) -> Array:
        return np.array(self._advances[self.cycle.model.index(name)])

    def __repr__(self) -> str:
        name, first = self.cycle.model.variables[0], self._advances[0]
        return (
            f"<phase response: period {self.period:.6g}, "
            f"advance per unit of {name} from {first.min():.4g} to {first.max():.4g}>"
        )


def phase_response(model: Model, *, start: State | None = None) -> PhaseResponse:
    """Work out the phase response curve of a model's stable cycle, for very small kicks.

    Parameters
    ----------
    model : Model
    start : dict, optional
        If there are several stable cycles, the one reached from here is used.

    Returns
    -------
    PhaseResponse

    Raises
    ------
    ModelError
        If the model has no stable cycle, depends on time, or has a reset or another jump.

    Notes
    -----
    The curve Z is the periodic solution of the adjoint equation ``dZ/dt = -J^T Z``, where J
    is the Jacobian on the cycle. It is scaled so that Z times the rates sums to 1: a kick
    along the cycle, as far as the cell goes in 1 ms, is an advance of 1 ms.

    Examples
    --------
    >>> import mlcourse as ml
    >>> curve = phase_response(ml.morris_lecar("snic", I=42))
    >>> round(curve.period, 1), round(float(curve["V"].max()), 2)
    (147.9, 7.91)
    """
    require_model(model)
    if model.system.rules:
        raise ModelError(
            "phase_response needs a smooth cycle, and this model's reset or event is a jump. "
            "Measure the curve with kicks instead."
        )
    if not model.system.autonomous:
        raise ModelError("These equations depend on t, so the cell has no rhythm of its own.")
    t, path = _stable_cycle(model, model.vector(start))
    states = path(t)
    rates = model.system.compile(model.system.rhs)(states, model.param_values)
    z, multipliers = _adjoint(model, t, path)
    if not abs(multipliers[1]) < 1 - 1e-5:
        raise ModelError(
            "A phase response needs a stable cycle, but this one does not attract the paths "
            "beside it, as happens round a centre or with cells that are not coupled."
        )
    # The sum is the same all round the cycle for an exact solution, which makes it a check.
    along = np.sum(z * rates, axis=0)
    z, along = z / np.median(along), along / np.median(along)
    if not np.mean(np.abs(along - 1)) < 1e-3:
        raise ModelError(
            "The phase response cannot be found accurately: the rates jump somewhere on the "
            "cycle, or it is too close to a bifurcation. Measure the curve with kicks instead."
        )
    period, low, high = float(t[-1]), model.named(states.min(1)), model.named(states.max(1))
    cycle = Cycle(model, period, True, multipliers, low, high, t, states)
    return PhaseResponse(t / period, period, cycle, z)


def _states(cycle: Cycle) -> Array:
    return np.array([cycle[name] for name in cycle.model.variables])


def _stable_cycle(model: Model, first: Array) -> tuple[Array, Path]:
    """Return evenly spaced times for one turn from the peak, and the state at any time."""
    reached = settle(model, first)
    if not isinstance(reached, bool):
        period = reached.t_max
        count = int(np.clip(period / np.diff(reached.ts[20:-1]).min(initial=period), 1000, 100_000))
        return np.linspace(0, period, count + 1), reached
    if reached:
        raise ModelError(
            "A phase response needs a stable cycle, but from this start the model never "
            "repeats itself. It may be chaotic. Try other parameters, or another start={...}."
        )
    cycle = _searched_for(model, first)
    states = _states(cycle)
    rates = model.system.compile(model.system.rhs)(states, model.param_values)
    return cycle.t, CubicHermiteSpline(cycle.t, states, rates, axis=1)


def _searched_for(model: Model, first: Array) -> Cycle:
    """Return a stable cycle that the start does not lead to, or leads to only slowly."""
    cycles = limit_cycles(model)
    stable = [c for c in cycles if c.stable]
    if not stable:
        found = "only a cycle that does not attract was" if cycles else "no cycle was"
        if any(rate.has(heav, floor) for rate in model.system.rhs):
            found = "none (which can happen where the rates jump) was"
        raise ModelError(
            f"A phase response needs a stable cycle, but {found} found. "
            "Choose parameters at which the model fires steadily."
        )
    if len(stable) == 1:
        return stable[0]
    longest = max(cycle.period for cycle in stable)
    end = simulate(model, 200 * longest, start=first, dt=longest).states[:, -1:]
    everywhere = np.hstack([_states(cycle) for cycle in stable])
    sizes = yardsticks(everywhere.min(1), everywhere.max(1))[:, None]
    gaps = [np.abs((_states(cycle) - end) / sizes).max(axis=0).min() for cycle in stable]
    if min(gaps) > 0.02:
        raise ModelError(
            f"There are {len(stable)} stable cycles, and the start leads to none of them. "
            "Choose one with start={...}; ml.limit_cycles(model) lists them."
        )
    return stable[int(np.argmin(gaps))]


def _adjoint(model: Model, times: Array, path: Path) -> tuple[Array, Spectrum]:
    """Return a periodic solution of the adjoint equation, and the cycle's Floquet multipliers."""
    system, n, states = model.system, len(model.variables), path(times)
    bind = float_function(list(system.jacobian), system.state_symbols, system.param_symbols)
    entries, sizes = bind(model.param_values), yardsticks(states.min(1), states.max(1))

    def matrix(t: float) -> Array:
        """Return -J^T, with each variable measured by its own yardstick."""
        return np.asarray(-np.reshape(entries(t, path(t)), (n, n)).T * sizes[:, None] / sizes)

    # Follow n solutions at once, backward, which is the direction in which they settle.
    with lsoda_turn():
        solved = solve_ivp(
            lambda t, z: (matrix(t) @ z.reshape(n, n)).ravel(),
            (times[-1], 0),
            np.eye(n).ravel(),
            method="LSODA",
            t_eval=times[::-1],
            rtol=1e-9,
            atol=1e-12,
        )
    if not solved.success or not np.isfinite(solved.y).all():
        raise SimulationError("The adjoint equation could not be followed round the cycle.")
    solutions = solved.y.reshape(n, n, -1)[:, :, ::-1]
    # One mixture of them comes back to where it began.
    factors, mixtures = np.linalg.eig(solutions[:, :, 0])
    one = np.argmin(np.abs(factors - 1))
    others = sorted(np.delete(factors, one), key=abs, reverse=True)
    z = np.einsum("ijt,j->it", solutions, mixtures[:, one].real) / sizes[:, None]
    return z, np.array([1, *others], dtype=complex)
