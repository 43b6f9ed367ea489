"""Closed orbits as a boundary value problem, solved by orthogonal collocation.

A simulation finds only cycles that attract. Here we ask instead for a closed
curve that obeys the differential equation at chosen points, which an unstable
cycle does just as well.
"""

from __future__ import annotations

import numpy as np

from mlcourse.analysis.continuation import floquet, mesh
from mlcourse.analysis.continuation.arclength import Problem, Station, correct, correct_at
from mlcourse.analysis.continuation.cyclic import solve_cyclic
from mlcourse.analysis.continuation.field import Field, Spectrum
from mlcourse.analysis.continuation.mesh import DEGREE
from mlcourse.models.numeric import Array

PERIOD_WEIGHT = 0.2**2  # of the logarithm of the period, in the length of a step


class Periodic(Problem):
    """The equations for cycles near a given one.

    The unknowns are the orbit's values at the nodes, the logarithm of its period
    relative to the given one, and the parameter.

    Parameters
    ----------
    field : Field
    nodes : ndarray
        The given orbit; see `mesh`.
    widths : ndarray
        The duration of each interval.
    p : float
        The scaled parameter.
    """

    precision = 1e-6
    bend = 0.12

    def __init__(self, field: Field, nodes: Array, widths: Array, p: float) -> None:
        self.field, self.shape, self._widths = field, nodes.shape, widths
        self.origin = np.concatenate([nodes.ravel(), [0.0, p]])
        self.weights = np.full(len(self.origin), 1 / (len(nodes) * DEGREE))
        self.weights[-2:] = PERIOD_WEIGHT, 1
        self.size = self.amplitude(self.origin)
        self.tolerance = np.append(np.full(nodes.size, max(1e-5 * self.size, 1e-10)), [1e-6, 1e-7])
        # The distance covered per unit fraction of each interval.
        self.flow = mesh.SLOPE_AT_NODES @ mesh.with_ends(nodes)
        # When a period grows, the extra time is spent where the orbit is slow. Giving it to
        # those intervals leaves the spike where it is on the mesh, which allows long steps.
        slowness = widths**2 / (np.linalg.norm(self.flow, axis=2).mean(axis=1) + 1e-9 * self.size)
        self._stretch = slowness * (widths.sum() / slowness.sum())

    def nodes(self, u: Array) -> Array:
        """Return the orbit's values at the nodes."""
        return u[:-2].reshape(self.shape)

    def widths(self, u: Array) -> Array:
        """Return the duration of each interval."""
        return np.asarray(self._widths + self._stretch * np.expm1(u[-2]))

    def period(self, u: Array) -> float:
        """Return the time taken by one turn."""
        return float(self._widths.sum() * np.exp(u[-2]))

    def amplitude(self, u: Array) -> float:
        """Return the root-mean-square distance of the nodes from their centre."""
        offsets = self._offsets(u)
        return float(np.sqrt(offsets @ offsets * self.weights[0]))

    def _offsets(self, u: Array) -> Array:
        points = u[:-2].reshape(-1, self.field.n)
        return np.asarray(points - points.sum(axis=0) / len(points)).ravel()

    def extremes(self, u: Array) -> tuple[Array, Array]:
        """Return the least and the greatest value of each variable."""
        nodes, n = self.nodes(u), self.field.n
        tops, _ = mesh.peaks(np.concatenate([-nodes, nodes], axis=2), self.widths(u))
        return -tops[:n], tops[n:]

    def signature(self, u: Array) -> Array:
        return np.concatenate([*self.extremes(u), [np.log(self.period(u)), u[-1]]])

    def _at_gauss(self, u: Array) -> tuple[Array, Array, Array]:
        """Return the orbit's slope, the rates and their derivatives at the Gauss points."""
        count, _, n = self.shape
        full = mesh.with_ends(self.nodes(u))
        z = np.empty((count, DEGREE, n + 1))
        z[..., :n], z[..., n] = mesh.AT_GAUSS @ full, u[-1]
        rates, slopes = self.field(z.reshape(-1, n + 1))
        return (
            mesh.SLOPE_AT_GAUSS @ full,
            rates.reshape(self.shape),
            slopes.reshape(*self.shape, -1),
        )

    def _condense(self, u: Array, columns: slice = slice(None)) -> Array:
        """Solve the linearised equations within each interval.

        For each interval, this returns the matrix that gives the corrections to its
        later nodes from (correction to its first node, to the period, to the parameter, 1),
        or only some `columns` of it.
        """
        count, _, n = self.shape
        velocity, rates, slopes = self._at_gauss(u)
        h = self.widths(u)[:, None, None]
        if not h.min() > 0:
            raise np.linalg.LinAlgError
        # Axes: interval, Gauss point, equation, then node and variable together.
        by_values, by_slopes = mesh.collocation_matrices(n)
        # One large product for each Gauss point is far quicker than a small one for each interval.
        scaled = (h[..., None] * slopes[..., :n]).swapaxes(0, 1).reshape(DEGREE, -1, n)
        blocks = (scaled @ by_values).reshape(DEGREE, count, n, -1).swapaxes(0, 1) - by_slopes
        right = np.empty((*self.shape, n + 3))
        right[..., :n] = blocks[..., :n]
        right[..., n] = (self._stretch * np.exp(u[-2]))[:, None, None] * rates
        right[..., n + 1] = h * slopes[..., n]
        right[..., n + 2] = h * rates - velocity
        size = DEGREE * n
        inner = blocks[..., n:].reshape(count, size, size)
        return np.asarray(-np.linalg.solve(inner, right.reshape(count, size, -1)[..., columns]))

    def newton_step(self, u: Array, border: Array) -> tuple[Array, Array]:
        count, _, n = self.shape
        solved = self._condense(u)
        inner, last = solved[:, :-n], solved[:, -n:]
        # Two more equations: the orbit may not slide along itself, and the border.
        rows = np.stack([self.flow.reshape(count, -1), border[:-2].reshape(count, -1)], axis=1)
        rows[:, 0] /= self.size
        reduced = rows[..., n:] @ inner
        reduced[..., :n] += rows[..., :n]
        corner = reduced[..., n:].sum(axis=0)
        corner[1, :2] += border[-2:]
        firsts, extras = solve_cyclic(last, reduced[..., :n], corner)

        known = np.empty((count, n + 3, 2))
        known[:, :n], known[:, n : n + 2], known[:, n + 2] = firsts, extras, (1, 0)
        everywhere = np.concatenate([firsts, inner @ known], axis=1).reshape(-1, 2)
        step, tangent = np.concatenate([everywhere, extras]).T
        return step, tangent

    def spectrum(self, u: Array) -> Spectrum:
        """Return the Floquet multipliers, without the one that is always 1."""
        n = self.field.n
        if n == 2:
            slopes = self._at_gauss(u)[2]
            trace = slopes[..., 0, 0] + slopes[..., 1, 1]
            # Liouville's formula, exact even for a multiplier of 1e-40.
            return np.exp([self.widths(u) @ trace @ mesh.GAUSS_WEIGHTS])
        # The polynomials give the direction of flow better than the rates do, if those are stiff.
        directions = mesh.SLOPE_AT_NODES[0] @ mesh.with_ends(self.nodes(u))
        return floquet.multipliers(self._condense(u, slice(n))[:, -n:], directions)

    def tests(self, station: Station) -> dict[str, float]:
        return floquet.tests(station.spectrum)

    def confirm(self, kind: str, station: Station) -> str | None:
        if kind == "torus" and not floquet.has_pair_on_circle(station.spectrum):
            return None
        return kind

    def max_step(self, station: Station) -> float:
        # Never step through zero amplitude, where the branch would double back on itself.
        offsets = self._offsets(station.u)
        shrinking = -(offsets @ self._offsets(station.tangent)) / (offsets @ offsets)
        return float(min(0.15, 4 * self.size, 0.75 / max(float(shrinking), 1e-9)))

    def settle(self, rough: Station, hold_parameter: bool = False) -> Station | None:
        """Fit a new mesh to the orbit and solve again, until the mesh is fine enough."""
        given = self._offsets(self.origin)
        if given @ self._offsets(rough.u) < 0.1 * (given @ given):
            return None  # collapsed onto an equilibrium, which solves these equations too
        station: Station | None = rough
        for attempt in range(5):
            assert station is not None and isinstance(station.problem, Periodic)
            old, u = station.problem, station.u
            nodes, widths = old.nodes(u), old.widths(u)
            pieces = mesh.crowding(nodes, old.size)
            if attempt and pieces.max() < 2:
                return station
            if not widths.min() > 0:
                return None
            new_widths = mesh.redistribute(widths, pieces)
            both = np.concatenate([nodes, old._across_flow(station.tangent)], axis=2)
            both = mesh.evaluate(both, widths, mesh.node_times(new_widths))
            new = Periodic(self.field, both[..., : self.field.n], new_widths, u[-1])
            direction = np.concatenate([both[..., self.field.n :].ravel(), station.tangent[-2:]])
            if hold_parameter:
                station = correct_at(new, new.origin)
            else:
                station = correct(new, new.origin, direction)
            if station is None:
                return None
        return None

    def refined(self, u: Array) -> Station | None:
        """Solve again with every interval cut in three, for a cycle that is to be reported."""
        widths = np.repeat(self.widths(u) / 3, 3)
        nodes = mesh.evaluate(self.nodes(u), self.widths(u), mesh.node_times(widths))
        finer = Periodic(self.field, nodes, widths, u[-1])
        return correct_at(finer, finer.origin)

    def _across_flow(self, tangent: Array) -> Array:
        """Return the part of a tangent that changes the orbit's shape, not just its timing."""
        change, flow = self.nodes(tangent), self.flow
        along = (change * flow).sum(axis=2) / ((flow * flow).sum(axis=2) + 1e-300)
        return np.asarray(change - along[..., None] * flow)
