"""Branches of equilibria in one parameter."""

import numpy as np
from scipy.linalg.lapack import dgeev, dgesv

from mlcourse.analysis.continuation.arclength import Ending, Problem, Station
from mlcourse.analysis.continuation.field import Field, Spectrum, is_inside, scatter
from mlcourse.analysis.continuation.normal_form import frequency_squared, hopf_test
from mlcourse.analysis.roots import zoomed
from mlcourse.models.numeric import Array

MANY = 8  # equilibria at one value of the parameter
OUT_OF_BOUNDS = Ending("it leaves the bounds of the model", failed=True)


class Steady(Problem):
    """All the rates are zero. The unknowns are the state and the parameter."""

    tolerance = 1e-8
    precision = 1e-9
    bend = 0.05

    def __init__(self, field: Field) -> None:
        self.field, self.weights = field, np.ones(len(field.scale))

    def equations(self, u: Array) -> tuple[Array, Array]:
        """Return what must be zero, and its derivatives by the unknowns."""
        return self.field(u)

    def newton_step(self, u: Array, border: Array) -> tuple[Array, Array]:
        residual, slopes = self.equations(u)
        right = np.zeros((len(u), 2))
        right[:-1, 0], right[-1, 1] = -residual, 1
        *_, solution, singular = dgesv(np.concatenate([slopes, border[None]]), right)
        if singular:
            raise np.linalg.LinAlgError
        return solution[:, 0], solution[:, 1]

    def spectrum(self, u: Array) -> Spectrum:
        jacobian = self.field.jacobian(u)
        # LAPACK itself takes a fifth of the time of NumPy's wrapper.
        real, imaginary, *_ = dgeev(np.where(np.isfinite(jacobian), jacobian, 0), 0, 0)
        return np.asarray(real + 1j * imaginary if imaginary.any() else real)

    def tests(self, station: Station) -> dict[str, float]:
        slopes = np.concatenate([self.field(station.u)[1], station.tangent[None]])
        tests = {"branch_point": float(np.linalg.det(slopes)), "fold": float(station.tangent[-1])}
        if self.field.n > 1:
            eigenvalues = station.spectrum
            # In a model without friction the test is zero all along, but for rounding error.
            noise = np.abs(eigenvalues.real).max() < 1e-14 * np.abs(eigenvalues).max()
            tests["hopf"] = 0.0 if noise else float(hopf_test(eigenvalues))
        return tests

    def confirm(self, kind: str, station: Station) -> str | None:
        if kind == "hopf":
            eigenvalues = station.spectrum
            square = frequency_squared(eigenvalues)
            # A saddle with zero trace has real eigenvalues, and no cycle is born there.
            if square <= 0 or np.abs(eigenvalues - 1j * square**0.5).min() > 1e-3 * square**0.5:
                return None
        return kind

    def max_step(self, station: Station) -> float:
        # Far from the window, steps grow with the distance.
        field = self.field
        return 0.1 * max(1.0, np.abs(station.u[: field.n] - field.window[:, 0]).max() - 1)


def leaves_bounds(stations: list[Station]) -> Ending | None:
    """End a branch of equilibria whose state no longer makes sense, or that is out of all sight."""
    field, u = stations[-1].problem.field, stations[-1].u
    if not (field.in_range(u) or is_inside(u[: field.n], field.window, margin=0.25)):
        return Ending("range")
    return None if field.in_bounds(u[: field.n]) else OUT_OF_BOUNDS


def find_equilibria(field: Field, params: Array) -> list[Array]:
    """Return equilibria at each row of `params`, by Newton's method from many states at once."""
    n = field.n
    start = field.model.vector() / field.scale[:n]
    far = zoomed(field.window.mean(axis=1), np.ones(n), (-2, 3), 8 * n)[0].T
    states = np.vstack([start, scatter(field.window, 12 * n), scatter(field.bounds, 4 * n), far])
    z = np.hstack([np.tile(states, (len(params), 1)), np.repeat(params, len(states), axis=0)])
    found: list[Array] = []
    for _ in range(40):
        rates, slopes = field(z)
        usable = np.abs(np.linalg.det(slopes[..., :n])) > 0
        z = z[usable]
        step = np.linalg.solve(slopes[usable, :, :n], -rates[usable, :, None])[..., 0]
        size = np.abs(step).max(axis=1)
        size /= np.maximum(1, np.abs(z[:, :n] - field.window[:, 0]).max(axis=1))
        z[:, :n] += step / np.maximum(1, 2 * size)[:, None]
        found.extend(z[size < 1e-9])
        z = z[size >= 1e-9]
        if not len(z):
            break
    distinct = {tuple(np.round(point, 6)[::-1]): point for point in found}
    points = [distinct[key] for key in sorted(distinct)]
    if len(points) > MANY * len(params):  # they go on for ever, as those of sin(x) do
        points = [z for z in points if is_inside(z[:n], field.bounds, margin=0.25)]
    return [z for z in points if field.in_bounds(z[:n])] or points
