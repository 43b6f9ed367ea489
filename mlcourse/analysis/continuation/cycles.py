"""`limit_cycles`: the stable and unstable oscillations of a model."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from mlcourse.analysis.continuation import mesh
from mlcourse.analysis.continuation.arclength import Station
from mlcourse.analysis.continuation.branch_search import CycleSurvey, survey_equilibria
from mlcourse.analysis.continuation.cycle_limits import orbit
from mlcourse.analysis.continuation.field import DRIVE, Field, Spectrum, require_smooth
from mlcourse.errors import ModelError, unknown_name
from mlcourse.models import Model
from mlcourse.models.numeric import Array


@dataclass(frozen=True, eq=False, repr=False)
class Cycle:
    """One limit cycle. ``cycle["V"]`` is a variable or derived quantity at the times `t`.

    Attributes
    ----------
    model : Model
    period : float
    stable : bool
        Whether nearby trajectories approach the cycle.
    multipliers : ndarray
        The Floquet multipliers: the factors by which small errors grow in one
        turn. The first is always 1, for an error along the cycle. The others
        follow, largest first, and the cycle is stable if all are below 1 in size.
    min, max : dict
        The extremes of each variable.
    t : ndarray
        Evenly spaced times from 0 to `period`, starting at the first variable's peak.
    """

    model: Model
    period: float
    stable: bool
    multipliers: Spectrum
    min: dict[str, float]
    max: dict[str, float]
    t: Array
    _states: Array = field(repr=False)

    @property
    def frequency(self) -> float:
        """Turns per second (Hz) if the model's time is in ms; otherwise per unit of time."""
        return frequency_factor(self.model) / self.period

    def __getitem__(self, name: str) -> Array:
        model = self.model
        if name in model.variables:
            return np.asarray(self._states[model.index(name)])
        if name not in model.derived:
            raise ModelError(unknown_name("quantity", name, [*model.variables, *model.derived]))
        values = model.evaluate(name, **dict(zip(model.variables, self._states, strict=True)))
        return np.asarray(values)

    def __repr__(self) -> str:
        name, unit = self.model.variables[0], self.model.units.get("t", "")
        return (
            f"<{'stable' if self.stable else 'unstable'} cycle: "
            f"period {f'{self.period:.6g} {unit}'.strip()}, "
            f"{name} from {self.min[name]:.4g} to {self.max[name]:.4g}>"
        )


def frequency_factor(model: Model) -> float:
    """Return the number to divide by a period to get a frequency."""
    return 1000.0 if model.units.get("t") == "ms" else 1.0


def limit_cycles(model: Model) -> list[Cycle]:
    """Find the limit cycles of a model, both stable and unstable.

    Parameters
    ----------
    model : Model

    Returns
    -------
    list of Cycle
        From the smallest to the largest swing of the first variable.

    Notes
    -----
    Simulations find the cycles that attract. To find the others we add a steady
    drive to the first equation, follow every branch of cycles as that drive
    varies, and keep the cycles met where it is zero. The closed orbits round a
    centre are not isolated, so they are not limit cycles and are not listed.

    Examples
    --------
    >>> from mlcourse import morris_lecar
    >>> [(cycle.stable, round(cycle.period, 2)) for cycle in limit_cycles(morris_lecar(I=98))]
    [(False, 92.63), (True, 95.51)]
    """
    require_smooth(model)
    if len(model.variables) == 1:
        return []
    with np.errstate(all="ignore"):
        driven = Field(model, {DRIVE: (0.0, 0.0)})
        survey = CycleSurvey(driven, survey_equilibria(driven, [0.0]))
        survey.start_from_hopf_points()
        survey.start_from_simulations(0.0, thorough=True)
        found = [_describe(model, s) for s in survey.at(0.0) if s.tests["cycle_fold"] != 0]
    if len(model.variables) > 2 and any(z[-1] == 0 for z, _ in survey.gaps):
        message = "Some cycles may be missing: the model is chaotic, or its cycles are intricate."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    first = model.variables[0]
    return sorted(found, key=lambda cycle: cycle.max[first] - cycle.min[first])


def _describe(model: Model, station: Station) -> Cycle:
    shortest = orbit(station).widths(station.u).min()
    station = orbit(station).refined(station.u) or station
    problem, u = orbit(station), station.u
    nodes, widths, period = problem.nodes(u), problem.widths(u), problem.period(u)
    t = np.linspace(0, period, int(np.clip(12 * period / shortest, 500, 50_000)) + 1)
    peak = mesh.peaks(nodes, widths)[1][0]
    states = mesh.evaluate(nodes, widths, (t + peak) % period) * problem.field.scale[:-1]
    low, high = map(problem.field.state, problem.extremes(u))
    stable = bool(np.abs(station.spectrum).max() < 1)
    return Cycle(model, period, stable, np.append(1.0, station.spectrum), low, high, t, states.T)
