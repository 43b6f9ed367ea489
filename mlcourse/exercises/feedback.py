"""What a check raises when an answer earns no marks."""

import textwrap
from typing import Any

from mlcourse.exercises.cards import Card


class CheckFailed(AssertionError):
    """The answer earns no marks yet. A notebook shows a card and no traceback.

    Attributes
    ----------
    advice : str
    card : Card
    exercise, given : str
        The exercise's name, and the answer in brief. `check` fills these in.
    mistake : str or None
        The reply of the foreseen mistake that this is.
    slip : str or None
        The name of the tutor's rule that explained it.
    finding : str
        For a function, the input that was tried and what came of it.
    error : Exception or None
        For a function, the error with which it stopped.
    """

    heading = ""
    kind = "wrong"

    def __init__(
        self,
        advice: str,
        *,
        mistake: str | None = None,
        finding: str = "",
        error: Exception | None = None,
    ) -> None:
        super().__init__(f"{self.heading} {advice}")
        self.advice, self.mistake, self.finding, self.error = advice, mistake, finding, error
        self.card = Card(self.kind, self.heading, advice.split("\n"))
        self.exercise = self.given = ""
        self.slip: str | None = None

    @property
    def record(self) -> dict[str, str | None]:
        """What happened, in a form that can be saved as JSON."""
        return {
            "exercise": self.exercise,
            "result": self.card.kind,
            "given": self.given,
            "mistake": self.mistake,
            "slip": self.slip,
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.advice,), vars(self) | {"error": None}

    def _render_traceback_(self) -> list[str]:
        return [self.heading, *(textwrap.fill(line, 88) for line in self.advice.splitlines())]


class NotAnswered(CheckFailed):
    """The exercise has not been attempted."""

    heading = "This exercise is not answered yet."
    kind = "blank"


class WrongAnswer(CheckFailed):
    """The exercise has been attempted, and the answer is wrong."""

    heading = "Not right yet."


def announce(heading: str, text: str, colour: str = "") -> None:
    """Show a message: on a card in a notebook, and as plain text elsewhere."""
    Card("note", heading, [text]).show(colour=colour)
