"""The kinds of exercise whose answer is a value: numbers, choices and designs.

Wherever a right or wrong value is asked for, a function of no arguments may be
given instead. It is called when first needed, so that importing stays quick.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import linear_sum_assignment

from mlcourse.errors import ModelError, SimulationError
from mlcourse.exercises.answers import as_number, as_numbers, as_word, as_words, describe
from mlcourse.exercises.feedback import WrongAnswer
from mlcourse.models import Stimulus

UNSURE = "I cannot tell what went wrong. One thing worth checking:"


def _foreseen(reply: str) -> WrongAnswer:
    return WrongAnswer(reply, mistake=reply)


def _resolve(value: Any) -> Any:
    return value() if callable(value) and not isinstance(value, Stimulus) else value


@dataclass(frozen=True)
class Mistake:
    """A wrong answer that can be foreseen, and the help to give whoever makes it."""

    answer: Any
    reply: str

    @cached_property
    def value(self) -> Any:
        return _resolve(self.answer)


@dataclass(frozen=True, kw_only=True)
class Exercise(ABC):
    """What every exercise has.

    Attributes
    ----------
    name : str
        Unique in the course, and the id of its nbgrader test cell.
    answer
        A right answer.
    why : str
        Said once the answer is right.
    hints : sequence of str
        From a nudge to nearly the method.
    mistakes : sequence of Mistake
    otherwise : str
        Something worth checking, for a wrong answer that is none of the mistakes. It is
        offered as a guess.
    """

    name: str
    answer: Any
    why: str
    hints: Sequence[str]
    mistakes: Sequence[Mistake] = ()
    otherwise: str = ""

    @cached_property
    def solution(self) -> Any:
        """A right answer, as a student would pass it to `check`."""
        return _resolve(self.answer)

    def wrong_answers(self) -> list[tuple[Any, str]]:
        """Return each foreseen wrong answer with the reply that it must get."""
        return [(mistake.value, mistake.reply) for mistake in self.mistakes]

    @abstractmethod
    def judge(self, answer: Any) -> None:
        """Raise `WrongAnswer` unless `answer` is right."""

    def _unforeseen(self, finding: str) -> WrongAnswer:
        guess = f"{UNSURE} {self.otherwise}" if self.otherwise else ""
        parts = (finding, guess, f'For a hint, run `ml.hint("{self.name}")`.')
        return WrongAnswer("\n".join(filter(None, parts)), finding=finding)


@dataclass(frozen=True, kw_only=True)
class Number(Exercise):
    """The answer is one number, right to within the absolute `tolerance`."""

    tolerance: float
    unit: str = ""

    def judge(self, answer: Any) -> None:
        value, right = as_number(answer), as_number(self.solution)
        if abs(value - right) <= self.tolerance:
            return
        for mistake in sorted(self.mistakes, key=lambda m: abs(value - as_number(m.value))):
            wrong = as_number(mistake.value)
            if abs(value - wrong) <= self.reach(wrong, right):
                raise _foreseen(mistake.reply)
        given = f"{value:.6g} {self.unit}".strip()
        if abs(value + right) <= self.tolerance:
            raise WrongAnswer(f"{given} has the wrong sign.")
        if any(abs(value * factor - right) <= self.tolerance for factor in (1e3, 1e-3)) and value:
            raise WrongAnswer(f"{given} is out by a factor of 1,000. Check the units.")
        if abs(value - right) <= 4 * self.tolerance < abs(right) / 4:
            raise self._unforeseen(f"{given} is close, but not as precise as the task asks.")
        raise self._unforeseen(f"It is not {given}.")

    def reach(self, wrong: float, right: float) -> float:
        """How near to the foreseen value `wrong` an answer must be to count as that mistake."""
        # A slip of scale carries a smaller or larger rounding error with it.
        scale = abs(wrong / right) if wrong and right else 1
        return self.tolerance * (scale if not 0.1 < scale < 10 else 1.5)


@dataclass(frozen=True, kw_only=True)
class Numbers(Exercise):
    """The answer is a list or table of numbers, which may be complex.

    `tolerance` is absolute: one for all, or one for each. Unless `ordered`, the
    items of a list (or the rows of a table) may come in any order.
    """

    tolerance: ArrayLike
    ordered: bool = True

    def judge(self, answer: Any) -> None:
        if isinstance(answer, set) and not self.ordered:
            answer = list(answer)
        values, right = as_numbers(answer), as_numbers(self.solution)
        if self._matches(values, right):
            return
        for mistake in self.mistakes:
            if self._matches(values, as_numbers(mistake.value)):
                raise _foreseen(mistake.reply)
        if values.shape != right.shape:
            raise WrongAnswer(
                f"I got {describe(values)}, which is not the number or layout of values asked for."
            )
        if self.ordered and values.ndim == 1:
            wrong = values[np.abs(values - right) > self.tolerance]
            if len(wrong) > 1:
                raise self._unforeseen(f"In {describe(values)}, more than one value is not right.")
            raise self._unforeseen(f"In {describe(values)}, look again at {describe(wrong[0])}.")
        raise self._unforeseen(f"It is not {describe(values)}.")

    def tolerance_for(self, target: NDArray[Any]) -> NDArray[Any]:
        """Return the tolerance round the right values, or round those of a mistake."""
        tolerance = np.asarray(self.tolerance)
        if tolerance.shape != target.shape[target.ndim - tolerance.ndim :]:
            return np.asarray(tolerance.max())  # a mistake with another number of values
        return tolerance

    def _matches(self, values: NDArray[Any], target: NDArray[Any]) -> bool:
        if values.shape != target.shape:
            return False
        tolerance = self.tolerance_for(target)
        if self.ordered or not values.ndim:
            return bool(np.all(np.abs(values - target) <= tolerance))
        far = np.abs(values[:, None] - target[None]) > tolerance
        far = far.reshape(len(values), len(values), -1).any(axis=2)
        return not far[linear_sum_assignment(far)].any()


@dataclass(frozen=True, kw_only=True)
class Choice(Exercise):
    """The answer is one letter or word. Each wrong option is one of the `mistakes`."""

    def judge(self, answer: Any) -> None:
        word = as_word(answer)
        if word == as_word(self.solution):
            return
        replies = {as_word(mistake.value): mistake.reply for mistake in self.mistakes}
        options = ", ".join(f'"{option}"' for option in sorted([as_word(self.solution), *replies]))
        if word in replies:
            raise _foreseen(replies[word])
        raise WrongAnswer(f'"{word}" is not one of the options. Choose one of {options}.')


@dataclass(frozen=True, kw_only=True)
class Labels(Exercise):
    """The answer is a list that gives each of several things one of the `options`.

    `replies` has help for each position: one text, or a text for each wrong option. It is
    given only if that is the one wrong position, or else a student could walk to the answer
    one place at a time. `mistakes` are whole lists and take precedence.
    """

    options: Sequence[str]
    replies: Sequence[str | Mapping[str, str]]

    def judge(self, answer: Any) -> None:
        words, right = as_words(answer), as_words(self.solution)
        if words == right:
            return
        options = ", ".join(f'"{option}"' for option in self.options)
        wanted = f"Give a list of {len(right)} items, each one of {options}."
        for word in words:
            if word not in as_words(self.options):
                raise WrongAnswer(f'I do not know the word "{word}". Check its spelling. {wanted}')
        if len(words) != len(right):
            raise WrongAnswer(f"Your list has {len(words)}. {wanted}")
        for mistake in self.mistakes:
            if words == as_words(mistake.value):
                raise _foreseen(mistake.reply)
        position, *others = (i for i, word in enumerate(words) if word != right[i])
        if others:
            raise self._unforeseen(
                "More than one item is not right. Go through them again, with a reason for each. "
                "When only one is left, I will help with that one."
            )
        raise _foreseen(self._reply(position, words[position]))

    def wrong_answers(self) -> list[tuple[Any, str]]:
        right = as_words(self.solution)
        whole = [as_words(mistake.value) for mistake in self.mistakes]
        slips = [
            ([*right[:i], option, *right[i + 1 :]], self._reply(i, option))
            for i in range(len(right))
            for option in as_words(self.options)
            if option != right[i]
        ]
        return super().wrong_answers() + [slip for slip in slips if slip[0] not in whole]

    def _reply(self, position: int, word: str) -> str:
        reply = self.replies[position]
        return reply if isinstance(reply, str) else {as_word(k): v for k, v in reply.items()}[word]


@dataclass(frozen=True, kw_only=True)
class Design(Exercise):
    """Many answers are right: a stimulus, a model, a set of parameters.

    `test` tries the answer out, and returns what is wrong with it, or None if nothing
    is. For each of the `mistakes`, what it returns must contain that mistake's reply.
    """

    test: Callable[[Any], str | None]

    def judge(self, answer: Any) -> None:
        try:
            problem = self.test(answer)
        except (ModelError, SimulationError) as error:
            raise WrongAnswer(f"I could not try that out. {error}") from None
        if problem is not None:
            replies = (mistake.reply for mistake in self.mistakes if mistake.reply in problem)
            raise WrongAnswer(problem, mistake=next(replies, None))
