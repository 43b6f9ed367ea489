"""Solve the linear system that links the intervals of a closed orbit in a ring."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgbsv

from mlcourse.models.numeric import Array

Indices = NDArray[np.intp]


def solve_cyclic(links: Array, rows: Array, corner: Array) -> tuple[Array, Array]:
    """Solve for a vector ``x[j]`` per interval and two extra unknowns ``y``.

    The equations are ``x[j + 1] = links[j] @ (x[j], y, c)`` round the ring, and
    ``sum(rows[j] @ x[j]) + corner @ (y, c) = (0, 1 - c)``. The last axis of both
    results holds two solutions: Newton's correction (c = 1) and the tangent (c = 0).
    """
    count, n, _ = links.shape
    place, cells, fixed, band = _layout(count, n)
    entries = [links[..., :-1].ravel(), rows.ravel(), corner[:, :2].ravel(), fixed]
    matrix = np.zeros((count * (n + 4), 3 * band + 1))
    matrix.ravel()[cells] = np.concatenate(entries)
    right = np.zeros((len(matrix), 2), order="F")
    right[place, 0], right[-2:, 0], right[-1, 1] = -links[..., -1], -corner[:, 2], 1
    *_, solution, singular = dgbsv(band, band, matrix.T, right, overwrite_ab=True)
    if singular:
        raise np.linalg.LinAlgError
    return solution[place], solution[-2:]


@lru_cache(maxsize=128)
def _layout(count: int, n: int) -> tuple[Indices, Indices, Array, int]:
    """Return where each ``x[j]`` goes, where each entry goes, the fixed entries, and the band.

    The ring is folded flat (first, last, second, ...), so that neighbours stay
    close. In plain order, elimination would multiply all the links together and
    lose a strongly unstable cycle in rounding error.

    Each interval has its own copy of ``y``, equal to the next one's, and the two sums so far.
    No equation then reaches far from the diagonal, and the work grows only as `count` does.
    """
    j = np.arange(count)
    order = np.minimum(2 * j, 2 * (count - j) - 1)
    block = np.arange(count * (n + 4)).reshape(count, n + 4)
    x, sums, y = block[:, :n], block[:, n:-2], block[:, -2:]
    place, with_y = x[order], np.hstack([x, y])[order]
    given = [
        np.broadcast_arrays(place[:, :, None], with_y[:, None, :]),
        np.broadcast_arrays(sums[order][:, :, None], place[:, None, :]),
        np.broadcast_arrays(y[-1, :, None], y[-1]),
    ]
    plus = [(sums[1:], sums[:-1]), (y[:-1], y[:-1]), (y[-1], sums[-1])]
    minus = [(place, np.roll(place, -1, axis=0)), (sums, sums), (y[:-1], y[1:])]
    rows, columns = (np.concatenate([b[k].ravel() for b in given + plus + minus]) for k in (0, 1))
    fixed = np.repeat([1.0, -1.0], [sum(b[0].size for b in part) for part in (plus, minus)])
    band = int(np.abs(rows - columns).max())
    return place, columns * (3 * band + 1) + 2 * band + rows - columns, fixed, band
