"""`Direction`: one step of a guided experiment, shown inside an explorer."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from mlcourse.errors import ModelError

Changes = Mapping[str, Any]
Claim = Mapping[str, Any] | Callable[[Any], object]

_MARKS = {"**": "strong", "`": "code", "*": "em"}
_MARKED = re.compile(r"(\*\*|`|(?<!\w)\*)(\S.*?)\1")


@dataclass(frozen=True)
class Direction:
    """One thing to do in an explorer, and what comes of it.

    Texts may hold ``**bold**``, ``*italic*`` and code between backticks.

    Parameters
    ----------
    text : str
        What to do.
    predict : str, optional
        A question to answer before the text is shown.
    options : sequence of str, optional
        Answers to choose from. With none, the student writes a guess.
    answer : str, optional
        The option that comes true.
    outcome : str, optional
        What happens, and why. It is held back until the student has seen it happen.
    setup : dict, optional
        What to change when the direction opens, in the form of `show_me`.
    show_me : dict or list of dict, optional
        What **Show me** does, in order, such as ``{"I": 105, "manifolds": True}``. With
        a list, each press takes the next step.
    goal : dict, optional
        What the student must bring about, such as ``{"spikes": 2}``. The explorer notices.
    expect : dict, function, or a list with one for each step, optional
        What is true after **Show me**, for the explorer's ``verify`` method to test.

    Examples
    --------
    >>> import mlcourse as ml
    >>> fire = ml.Direction("Raise `I` until it fires.", show_me={"I": 120}, goal={"spikes": 1})
    >>> ml.explore(ml.morris_lecar(), {"I": (0, 275)}, duration=60, directions=[fire]).verify()
    []
    """

    text: str
    _: KW_ONLY
    predict: str = ""
    options: Sequence[str] = ()
    answer: str = ""
    outcome: str = ""
    setup: Changes | None = None
    show_me: Changes | Sequence[Changes] | None = None
    goal: Mapping[str, Any] | None = None
    expect: Claim | Sequence[Claim] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.options, list | tuple):
            raise ModelError('Give the options as a list, such as ["Faster", "Slower"].')
        for text in (self.text, self.predict, self.answer, self.outcome, *self.options):
            if not isinstance(text, str):
                raise ModelError(f"A direction is worded in strings, and {text!r:.60} is not one.")
        if not self.text.strip():
            raise ModelError("A direction needs some text that says what to do.")
        if self.options and not self.predict:
            raise ModelError('Options need a question to answer: give predict="...".')
        if (self.options or self.answer) and self.answer not in self.options:
            raise ModelError(f"answer= must be one of the options, and {self.answer!r} is not.")
        if isinstance(self.expect, list | tuple) and len(self.expect) != len(self.steps):
            raise ModelError("A list of expectations needs one for each step of show_me.")

    @property
    def steps(self) -> list[Any]:
        """What each press of **Show me** changes."""
        steps = self.show_me or {}
        return list(steps) if isinstance(steps, list | tuple) else [steps]

    def wording(self) -> dict[str, Any]:
        """Return the texts as HTML, and the position of the answer among the options."""
        return {
            "text": _inline(self.text),
            "predict": _inline(self.predict),
            "options": [_inline(option) for option in self.options],
            "answer": self.options.index(self.answer) if self.options else None,
            "outcome": _inline(self.outcome),
        }


def _inline(text: str) -> str:
    def tag(found: re.Match[str]) -> str:
        name = _MARKS[found[1]]
        return f"<{name}>{found[2] if name == 'code' else _MARKED.sub(tag, found[2])}</{name}>"

    return _MARKED.sub(tag, html.escape(" ".join(text.split()), quote=False))


def as_list(wordings: Sequence[Mapping[str, Any]]) -> str:
    """Return directions as an HTML list that needs no script. Each outcome is folded."""
    items = []
    for words in wordings:
        options = f" ({' / '.join(words['options'])})" if words["options"] else ""
        question = f"<strong>Predict.</strong> {words['predict']}{options}<br>"
        outcome = f"<details><summary>What happens</summary>{words['outcome']}</details>"
        parts = [words["predict"] and question, words["text"], words["outcome"] and outcome]
        items.append(f"<li>{''.join(parts)}</li>\n")
    return f"<ol>\n{''.join(items)}</ol>"
