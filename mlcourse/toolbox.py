"""The tools that students write in the early lessons, ready for use in the later ones."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def euler(rate: Callable[[Any], Any], x: Any, dt: float, steps: int) -> Any:
    """Take `steps` steps of Euler's method from `x`, and return the final value (lesson 2).

    Examples
    --------
    >>> euler(lambda V: -(V + 60) / 10, -20, dt=5, steps=2)
    -50.0
    """
    for _ in range(steps):
        x = x + dt * rate(x)
    return x


def bisect(fires: Callable[[float], Any], low: float, high: float) -> float:
    """Find the value at which `fires` turns from False to True (lesson 2).

    ``fires(low)`` must be False and ``fires(high)`` True. Twenty rounds narrow the
    range a million times.

    Examples
    --------
    >>> round(bisect(lambda x: x > 3.7, 0, 10), 3)
    3.7
    """
    for end, wanted in ((low, False), (high, True)):
        said = fires(end)
        if said is None:
            raise ValueError(
                "The function that you gave to bisect handed nothing back. "
                "It needs a line that starts with `return`."
            )
        if bool(said) != wanted:
            raise ValueError(
                f"bisect needs False at its first end and True at its second, but your function "
                f"says {bool(said)} at {end}. Choose ends on the two sides of the change."
            )
    for _ in range(20):
        middle = (low + high) / 2
        if fires(middle):
            high = middle
        else:
            low = middle
    return (low + high) / 2


def find_zeros(f: Callable[[float], float], low: float, high: float) -> list[float]:
    """Return the places between `low` and `high` where `f` changes sign (lesson 3).

    It looks in steps of 0.01, so it misses two zeros that lie within one step.

    Examples
    --------
    >>> [round(x, 1) for x in find_zeros(lambda x: x**2 - 4, -5, 5)]
    [-2.0, 2.0]
    """
    zeros = []
    grid = np.arange(low, high + 0.005, 0.01).tolist()
    above = [f(x) > 0 for x in grid]
    for i in range(len(grid) - 1):
        if above[i] != above[i + 1]:
            zeros.append(grid[i] + 0.005)
    return zeros


def steady_rate(times: ArrayLike, transient: float) -> float:
    """Return the firing rate in Hz, from the spike times in ms after `transient` (lesson 4).

    Examples
    --------
    >>> steady_rate([5, 20, 70, 120], transient=10)
    20.0
    """
    times = np.asarray(times)
    late = times[times > transient]
    if len(late) < 2:
        return 0.0
    return float(1000 / np.diff(late).mean())
