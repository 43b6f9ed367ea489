"""The errors that mlcourse raises, and the wording that they share."""

import math
import numbers
from collections.abc import Iterable
from difflib import SequenceMatcher
from typing import Any

import numpy as np


class ModelError(ValueError):
    """A model, or something asked of it, does not make sense."""


class SimulationError(RuntimeError):
    """A solution could not be followed to the end."""


def unknown_name(kind: str, name: object, valid: Iterable[str]) -> str:
    """Say that there is no `kind` called `name`, and offer a valid name that is like it."""
    names = list(valid)
    if not names:
        return f"There is no {kind} {name!r}, nor any other."

    def likeness(candidate: str) -> tuple[float, float]:
        typed = str(name)
        loose = SequenceMatcher(None, typed.lower(), candidate.lower())
        # quick_ratio ignores the order of the letters, and so forgives two that are swapped.
        return loose.ratio() + loose.quick_ratio(), SequenceMatcher(None, typed, candidate).ratio()

    message, nearest = f"There is no {kind} {name!r}.", max(names, key=likeness)
    if alike := likeness(nearest)[0] > 1:
        message += f" Did you mean {nearest!r}?"
    if 1 < len(names) <= 20 or not alike:
        message += f" The choices are {', '.join(names[:40])}{', ...' * (len(names) > 40)}."
    return message


def finite_number(value: Any, what: str) -> float:
    """Return `value` as a float, or raise a `ModelError` that names `what` it is."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if value is Ellipsis:
        raise ModelError(f"{what} is still '...'. Replace the dots with a number.")
    is_real = isinstance(value, numbers.Real) or getattr(value, "is_real", False) is True
    if isinstance(value, bool) or not is_real:
        raise ModelError(f"{what} must be a single number, not {value!r:.60}.")
    if not math.isfinite(value):
        raise ModelError(f"{what} must be a finite number, not {value}.")
    return float(value)


def finite_range(limits: Any, what: str) -> tuple[float, float]:
    """Return `limits` as (low, high), or raise a `ModelError` that names `what` it is."""
    try:
        low, high = limits
    except (TypeError, ValueError):
        raise ModelError(f"{what} must be a pair (low, high), not {limits!r:.60}.") from None
    low, high = finite_number(low, what), finite_number(high, what)
    if not low < high:
        raise ModelError(f"{what} must run from low to high, but it is ({low:g}, {high:g}).")
    return low, high
