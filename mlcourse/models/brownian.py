"""Brownian motion that is fixed by a seed, however finely it is looked at.

The path is drawn in long steps, and each step is then split in two again and again
(Lévy's construction). So a solver that halves its step still follows the same path.
"""

import math
from functools import lru_cache

import numpy as np

from mlcourse.models.numeric import Array

BLOCK = 2048  # steps drawn at a time
_LONGEST = 6  # steps of 2**6 and longer are drawn directly


def white_noise(seed: int, stream: int, step: float, block: int) -> Array:
    """Return the mean of dB/dt in each of `BLOCK` steps, from step number ``block*BLOCK`` on.

    Each `stream` of a seed is independent. Steps that differ by a power of 2 share a path.
    """
    return _normals(seed, stream, math.frexp(step)[1], block) / math.sqrt(step)


@lru_cache(maxsize=128)
def _normals(seed: int, stream: int, level: int, block: int) -> Array:
    """Return the changes in B over steps of ``2**level``, scaled to a variance of 1."""
    random = np.random.default_rng([stream, level % 2**16, block, seed])
    if level >= _LONGEST:
        return random.standard_normal(BLOCK)
    whole = _normals(seed, stream, level + 1, block // 2).reshape(2, -1)[block % 2]
    uneven = random.standard_normal(BLOCK // 2)
    return np.ravel(np.column_stack([whole + uneven, whole - uneven]) / math.sqrt(2))
