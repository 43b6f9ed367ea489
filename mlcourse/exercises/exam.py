"""The checks of an exam paper. They hold no answers: a class's grader brings those."""

from collections.abc import Mapping, Sequence
from typing import Any

from mlcourse.exercises.answers import as_number, as_word, describe, is_blank
from mlcourse.exercises.cards import Card
from mlcourse.exercises.feedback import CheckFailed, NotAnswered, WrongAnswer

Part = float | str


class WrongForm(CheckFailed):
    """The answer cannot be marked as it is written."""

    heading = "This is not in the form asked for."


def check_form(answer: Any, parts: int = 1, *, words: Sequence[str] = ()) -> None:
    """Say whether an answer in an exam can be marked, and nothing of whether it is right.

    Parameters
    ----------
    answer
        Your answer. In a list, leave ``...`` for a part that you cannot do.
    parts : int, optional
        How many numbers or words the question asks for.
    words : list of str, optional
        The words to choose from. Without them, the answer is made of numbers.

    Raises
    ------
    NotAnswered, WrongForm
    """
    try:
        given = _read(answer, parts, bool(words))
    except WrongAnswer as error:
        raise WrongForm(error.advice) from None
    if all(part is None for part in given):
        raise NotAnswered("Replace the `...` in the cell above, run that cell, then run this one.")
    for part in given if words else ():
        if part is not None and part not in list(map(as_word, words)):
            options = ", ".join(f'"{word}"' for word in words)
            raise WrongForm(f'I do not know "{part}". Choose from {options}.')
    read = ", ".join("(blank)" if part is None else describe(part) for part in given)
    text = f"I read: {read}. This check does not say whether that is right."
    Card("note", "The form is fine.", [text]).show()


def mark(answer: Any, key: Mapping[str, Any]) -> float:
    """Return the points for an answer, in equal shares for its parts. Hidden tests call this.

    `key` has the ``points``, and for each part the ``right`` value and its ``tolerance``.
    Each of its ``mistakes`` is a part's position, a wrong value and the reply to that.
    """
    right, tolerance = key["right"], key["tolerance"]
    given = _read(answer, len(right), isinstance(right[0], str))
    good = list(map(agrees, given, right, tolerance))
    if all(good):
        Card("right", "Marked: right.", []).show({"result": "right"})
        return float(key["points"])
    replies = (
        reply
        for i, wrong, reply in key["mistakes"]
        if not good[i] and agrees(given[i], wrong, tolerance[i])
    )
    mistake = next(replies, "")
    missed = ", ".join(str(i + 1) for i, earned in enumerate(good) if not earned)
    text = f"No marks for part {missed}. {mistake}" if any(good) else mistake
    card = Card("wrong", "Marked: partly right." if any(good) else "Marked: not right.", [text])
    card.show({"result": "wrong", "given": describe(answer), "mistake": mistake})
    return float(key["points"] * sum(good) / len(good))


def agrees(given: Part | None, right: Part, tolerance: float) -> bool:
    """Is one part of an answer the right word, or near enough to the right number?"""
    if given is None or isinstance(given, str) or isinstance(right, str):
        return given == as_word(str(right))
    return abs(given - right) <= tolerance * (1 + 1e-9)


def _read(answer: Any, parts: int, words: bool) -> list[Part | None]:
    """Return each part of an answer, and None for one that is blank."""
    answer = answer.tolist() if hasattr(answer, "tolist") else answer
    if not isinstance(answer, list | tuple):
        answer = [answer] * (parts if is_blank(answer) else 1)
    if len(answer) != parts:
        kind = "word" if words else "number"
        wanted = f"a list of {parts} {kind}s, in square brackets" if parts > 1 else f"one {kind}"
        raise WrongAnswer(f"Give {wanted}. I got {len(answer)}.")
    return [None if is_blank(p) else as_word(p) if words else as_number(p) for p in answer]
