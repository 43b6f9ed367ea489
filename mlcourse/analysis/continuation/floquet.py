"""Floquet multipliers: the factors by which small errors grow in one turn of a cycle."""

from itertools import combinations

import numpy as np

from mlcourse.analysis.continuation.field import Spectrum
from mlcourse.models.numeric import Array

NOISE = 1e-9  # a multiplier this close to the unit circle is on neither side of it


def multipliers(transfers: Array, directions: Array) -> Spectrum:
    """Return the multipliers across the flow, largest first.

    Parameters
    ----------
    transfers : ndarray
        For each interval, the matrix that carries a small error from its start to its end.
    directions : ndarray
        The direction of the flow at the start of each interval.

    Notes
    -----
    An error along the flow only shifts the timing, and has the multiplier 1. We
    remove that direction in every interval, so it cannot be confused with another
    multiplier that reaches 1 at a fold.
    """
    # A mirror that turns the first axis along the flow turns the other axes across it.
    normal = directions / (np.linalg.norm(directions, axis=1, keepdims=True) + 1e-300)
    normal[:, 0] += np.copysign(1, normal[:, 0])
    reflected = normal[:, :, None] * normal[:, None, 1:] / np.abs(normal[:, :1, None])
    across = np.eye(normal.shape[1])[:, 1:] - reflected
    steps = np.roll(across, -1, axis=0).transpose(0, 2, 1) @ transfers @ across
    log_size = 0.0
    while len(steps) > 1:  # multiply neighbours in pairs, taking out a factor against overflow
        paired = len(steps) // 2 * 2
        steps = np.concatenate([steps[1:paired:2] @ steps[:paired:2], steps[paired:]])
        sizes = np.abs(steps).max(axis=(1, 2), keepdims=True)
        steps, log_size = steps / sizes, log_size + np.log(sizes).sum()
    values = np.linalg.eigvals(np.nan_to_num(steps[0]))
    values = values[np.argsort(-np.abs(values))]
    values[np.abs(values) < 1e-13] = 0  # lost in the rounding error of the largest
    return np.asarray(values * np.exp(min(log_size, 300)))


def tests(values: Spectrum) -> dict[str, float]:
    """Return numbers that change sign as a multiplier passes 1 or -1, or a pair leaves the circle.

    The turn of the parameter would be a poor test for a fold: in a canard
    explosion the parameter is constant to within rounding error.
    """
    if len(values) == 1:  # in the plane the multiplier is positive
        found = {"cycle_fold": np.log(np.clip(values[0], 1e-300, 1e300))}
    else:
        pairs = np.array([a * b for a, b in combinations(values, 2)])
        found = {
            "cycle_fold": _tamed_product(values - 1),
            "period_doubling": _tamed_product(values + 1),
            "torus": _tamed_product(pairs - 1),
        }
    return {kind: float(value) if abs(value) > NOISE else 0.0 for kind, value in found.items()}


def _tamed_product(factors: Spectrum) -> Array:
    """Multiply, keeping the sign and the zeros but growing only as a logarithm."""
    sizes = np.abs(factors) + 1e-300
    return np.asarray(np.prod(factors / sizes * np.log1p(sizes)).real)


def has_pair_on_circle(values: Spectrum) -> bool:
    """Whether two complex multipliers have modulus 1, as at the birth of a torus."""
    return bool(np.any((np.abs(np.abs(values) - 1) < 1e-4) & (np.abs(values.imag) > 1e-4)))
