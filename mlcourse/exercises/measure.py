"""Measurements that the checks of several lessons make."""

from collections.abc import Callable
from typing import Any

from mlcourse.exercises.answers import describe
from mlcourse.exercises.feedback import WrongAnswer
from mlcourse.models import Stimulus


def boundary(
    is_past: Callable[[float], Any], before: float, past: float, rounds: int = 20
) -> float:
    """Find by bisection the value at which `is_past` turns true."""
    for _ in range(rounds):
        middle = (before + past) / 2
        before, past = (before, middle) if is_past(middle) else (middle, past)
    return (before + past) / 2


def as_stimulus(answer: object) -> Stimulus:
    """Return `answer` if it is a stimulus that `simulate` would take."""
    if isinstance(answer, Stimulus):
        return answer
    if isinstance(answer, list | tuple) and {type(part) for part in answer} == {Stimulus}:
        raise WrongAnswer(
            "Commas or square brackets make a list of stimuli, which `ml.simulate` cannot use. "
            "Join the pieces into one stimulus with `+`."
        )
    raise WrongAnswer(
        f"I expected a stimulus, such as `ml.pulse(...)`, and got {describe(answer)}."
    )
