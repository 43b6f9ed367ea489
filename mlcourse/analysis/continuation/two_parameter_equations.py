"""The equations for a fold or a Hopf point that moves as two parameters vary."""

from abc import abstractmethod

import numpy as np

from mlcourse.analysis.continuation.arclength import Ending, Station, correct
from mlcourse.analysis.continuation.events import insert, locate
from mlcourse.analysis.continuation.field import Field
from mlcourse.analysis.continuation.normal_form import (
    frequency_squared,
    hopf_test,
    jacobian_slopes,
    lyapunov_coefficient,
)
from mlcourse.analysis.continuation.steady import Steady, leaves_bounds
from mlcourse.models.numeric import Array

NUDGE = 1e-6  # for derivatives by differences, which steer Newton's method but not its answer


class Locus(Steady):
    """An equilibrium that meets one more condition, with one more parameter free."""

    @abstractmethod
    def condition(self, jacobians: Array) -> Array:
        """Return, for each Jacobian, the number that must be zero."""

    def equations(self, u: Array) -> tuple[Array, Array]:
        nudges = NUDGE * np.eye(len(u))
        rates, slopes = self.field(np.vstack([u, u + nudges, u - nudges]))
        values = self.condition(slopes[..., : self.field.n])
        gradient = (values[1 : len(u) + 1] - values[len(u) + 1 :]) / (2 * NUDGE)
        return np.append(rates[0], values[0]), np.vstack([slopes[0], gradient])

    def confirm(self, kind: str, station: Station) -> str | None:
        # Where a rate vanishes altogether, as at phi = 0, every test is zero and means nothing.
        return kind if np.linalg.cond(self.field(station.u)[1]) < 1e8 else None


class FoldLocus(Locus):
    """An equilibrium with a zero eigenvalue, near the point `z`."""

    _null: Array
    _conull: Array

    def __init__(self, field: Field, z: Array, previous: "FoldLocus | None" = None) -> None:
        super().__init__(field)
        self._null = previous._null if previous else np.ones(field.n)
        self._conull = previous._conull if previous else np.ones(field.n)
        self._null, self._conull = self._null_vectors(z)

    def _null_vectors(self, z: Array) -> tuple[Array, Array]:
        """Return the right and left eigenvectors of 0, pointing the same way as before."""
        left, _, right = np.linalg.svd(np.nan_to_num(self.field.jacobian(z)))
        v, w = right[-1], left[:, -1]
        return v * np.copysign(1, v @ self._null), w * np.copysign(1, w @ self._conull)

    def condition(self, jacobians: Array) -> Array:
        return np.asarray(np.linalg.det(jacobians))

    def settle(self, rough: Station) -> Station | None:
        return correct(FoldLocus(self.field, rough.u, self), rough.u, rough.tangent)

    def tests(self, station: Station) -> dict[str, float]:
        v, w = self._null_vectors(station.u)
        # At a cusp the fold loses its quadratic term. At a Takens-Bogdanov point a second
        # eigenvalue is zero, and so is the last coefficient but one of their polynomial.
        return {
            "cusp": float(w @ jacobian_slopes(self.field, station.u, v)[0] @ v),
            "takens_bogdanov": float(np.poly(station.spectrum)[-2].real),
        }


class HopfLocus(Locus):
    """An equilibrium with two eigenvalues that sum to zero."""

    def condition(self, jacobians: Array) -> Array:
        return hopf_test(np.linalg.eigvals(jacobians))

    def tests(self, station: Station) -> dict[str, float]:
        determinant = np.prod(station.spectrum).real
        if frequency_squared(station.spectrum) <= 0 or determinant == 0:
            return {"bautin": 0.0}
        # The coefficient also changes sign through infinity, where an eigenvalue is zero.
        return {"bautin": float(determinant * lyapunov_coefficient(self.field, station.u))}


def is_supercritical(hopf: Station) -> bool:
    """Whether a station of a `HopfLocus` has a negative Lyapunov coefficient."""
    return not hopf.event and bool(hopf.tests["bautin"] * np.prod(hopf.spectrum).real < 0)


def hopf_ending(stations: list[Station]) -> Ending | None:
    """End a Hopf curve where its frequency reaches zero. Beyond that lie only saddles."""
    if frequency_squared(stations[-1].spectrum) > 0:
        return leaves_bounds(stations)
    end = locate(stations[-2], stations[-1], lambda s: frequency_squared(s.spectrum))
    stations[-2].ahead = stations[-1] = end
    end.tests["bautin"] = 0.0
    # A Bautin point often lies close by, so take one more look just short of the end.
    floor = 1e-3 * frequency_squared(stations[-2].spectrum)
    last = locate(stations[-2], end, lambda s: frequency_squared(s.spectrum) - floor)
    insert(stations, len(stations) - 2, last)
    return Ending("takens_bogdanov")
