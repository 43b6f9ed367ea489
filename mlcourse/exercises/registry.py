"""`check` and `hint`, and the look-up of an exercise by its name."""

import contextlib
import importlib
import pkgutil
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mlcourse.errors import unknown_name
from mlcourse.exercises import lessons, tutor
from mlcourse.exercises.answers import describe, is_blank
from mlcourse.exercises.cards import Card
from mlcourse.exercises.feedback import CheckFailed, NotAnswered, announce
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Exercise

_hints_given: Counter[str] = Counter()

#: The kind of reply that each exercise last got. `tally` reads it, and no mark depends on it.
results: dict[str, str] = {}


def lesson_numbers() -> list[str]:
    """Return "00", "01", ... for the lessons that have exercises."""
    return [
        module.name.removeprefix("lesson_")
        for module in pkgutil.iter_modules(lessons.__path__)
        if module.name.startswith("lesson_")
    ]


def exercises_of(number: str) -> Sequence[Exercise]:
    """Return the exercises of the lesson with this number, such as "02" or "00a", in order."""
    found: Sequence[Exercise] = importlib.import_module(
        f"{lessons.__name__}.lesson_{number}"
    ).EXERCISES
    return found


def all_exercises() -> Iterator[Exercise]:
    """Yield every exercise of the course, in order."""
    for number in lesson_numbers():
        yield from exercises_of(number)


def find(name: str) -> Exercise:
    """Return the exercise called `name`."""
    for exercise in all_exercises():
        if exercise.name == name:
            return exercise
    raise ValueError(unknown_name("exercise", name, (e.name for e in all_exercises())))


def check(name: str, answer: Any, *, cases: Sequence[Case] | None = None) -> None:
    """Check the answer to an exercise, and say why it is right or what to look at.

    Parameters
    ----------
    name : str
        The exercise's name.
    answer
        Your answer.
    cases : list of tuples, optional
        Other arguments on which to try a function. Hidden tests use this.

    Raises
    ------
    NotAnswered, WrongAnswer
        Unless the answer is right.
    """
    exercise = find(name)
    if cases is not None and not isinstance(exercise, Function):
        raise ValueError(f"The answer to {name!r} is not a function, so it takes no cases.")
    tutor.attend(find)
    record = {"exercise": name, "result": "right", "given": describe(answer)}
    try:
        with tutor.reviewing(exercise, answer):
            _judge(exercise, answer, cases)
    except CheckFailed as failure:
        failure.exercise, failure.given = name, record["given"]
        results[name] = failure.card.kind
        raise
    results[name] = "right"
    why = exercise.why if cases is None else "It works on other inputs too."
    Card("right", "Right.", [*filter(None, [tutor.hedge(exercise), why])]).show(record)


def _judge(exercise: Exercise, answer: Any, cases: Sequence[Case] | None) -> None:
    if is_blank(answer):
        raise NotAnswered("Replace the `...` in the cell above, run that cell, then run this one.")
    # nbgrader gives no marks to a cell that writes to stderr, as a harmless warning would.
    with (
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
        contextlib.redirect_stderr(sys.stdout),
    ):
        if cases is not None and isinstance(exercise, Function):
            exercise.judge(answer, cases)
        else:
            exercise.judge(answer)


def hint(name: str) -> None:
    """Show a hint for an exercise. Each call shows the next, then they start again."""
    hints = find(name).hints
    index = _hints_given[name] % len(hints)
    _hints_given[name] += 1
    more = " Run this again for the next hint." if index + 1 < len(hints) else ""
    announce(f"Hint {index + 1} of {len(hints)}.", hints[index] + more)
