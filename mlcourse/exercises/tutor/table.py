"""The table of rules, and the search through it."""

import ast
import contextlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from mlcourse.exercises.cards import Spot
from mlcourse.exercises.tutor.code import spot_of
from mlcourse.exercises.tutor.scene import Scene

#: What a rule returns: its advice, perhaps with the place to mark, or None if it is not sure.
Advice = str | tuple[str, ast.AST | Spot] | None
Rule = Callable[[Scene], Advice]
Occasion = type[BaseException] | str

UNSET = "the answer cell ran, but did not give the check's variable a value"
SILENT = "the code ran without an error, and the answer is wrong"
UNEXPLAINED = "as SILENT, and the answer is none of the foreseen mistakes"

RULES: dict[str, tuple[tuple[Occasion, ...], Rule]] = {}


@dataclass(frozen=True)
class Diagnosis:
    """What a rule found."""

    rule: str
    advice: str
    spot: Spot | None


def rule(*occasions: Occasion, name: str = "") -> Callable[[Rule], Rule]:
    """Add a function to the table, for these kinds of error or for one of the occasions above."""

    def add(function: Rule) -> Rule:
        RULES[name or function.__name__] = occasions, function
        return function

    return add


def diagnose(scene: Scene, *occasions: Occasion) -> Diagnosis | None:
    """Return what the first rule that is sure has to say."""
    for name, (wanted, function) in RULES.items():
        if not any(_covers(kind, occasion) for kind in wanted for occasion in occasions):
            continue
        # A rule that trips over odd code has nothing to say, and must not hide the real error.
        with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
            if (found := function(scene)) is not None:
                advice, place = (found, None) if isinstance(found, str) else found
                spot = spot_of(scene.source, place) if isinstance(place, ast.AST) else place
                return Diagnosis(name, advice, spot)
    return None


def _covers(kind: Occasion, occasion: Occasion) -> bool:
    if isinstance(kind, str) or isinstance(occasion, str):
        return kind == occasion
    return issubclass(occasion, kind)
