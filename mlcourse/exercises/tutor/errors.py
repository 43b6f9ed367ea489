"""Turn an error into a card: the line, the spot, the likely cause, and Python's own message."""

import ast
import linecache
import re
from dataclasses import replace

from mlcourse.errors import ModelError, SimulationError
from mlcourse.exercises.answers import is_blank
from mlcourse.exercises.cards import Card, Spot
from mlcourse.exercises.feedback import NotAnswered
from mlcourse.exercises.tutor import rules as rules  # importing them fills the table
from mlcourse.exercises.tutor.code import definition_of, is_placeholder, names_in, parse, spot_of
from mlcourse.exercises.tutor.scene import Scene, python_says
from mlcourse.exercises.tutor.table import diagnose

_UNREADABLE = (
    "I cannot tell the cause. Python gave up at the marked spot, so look there and just before it."
)
_UNSURE = "I cannot tell the cause. Python's message, below, says what it could not do here."


def syntax_scene(error: SyntaxError, cell: str) -> Scene:
    """Return the scene of an error that kept a whole cell from running."""
    source = "".join(linecache.getlines(error.filename or "")) or cell
    return Scene(source, parse(source), error=error)


def syntax_card(scene: Scene) -> tuple[Card, str | None]:
    """Explain why Python could not read a cell. Also return the name of the rule that did."""
    error, lines = scene.error, scene.source.splitlines() or [""]
    assert isinstance(error, SyntaxError)
    number = min(error.lineno or 1, len(lines))
    line = lines[number - 1]
    start = min(max((error.offset or 1) - 1, 0), len(line))
    end = (error.end_offset or 0) - 1 if error.end_lineno == number else 0
    found = diagnose(scene, SyntaxError)
    spot = (found and found.spot) or Spot(number, line, start, max(end, start + 1))
    parts: list[str | Spot] = ["None of it has run.", spot, found.advice if found else _UNREADABLE]
    card = Card("error", "Python could not read this cell.", parts, python_says(error))
    return card, found.rule if found else None


def error_card(scenes: list[Scene], foreseen: str | None = None) -> tuple[Card, str | None]:
    """Explain an error in running code. Also return the name of the rule that did."""
    scene, error = scenes[-1], scenes[-1].error
    assert error is not None and scene.node is not None
    if dots := _dots_behind(scenes):
        return dots_card(dots if isinstance(dots, Spot) else None), None
    found = None if isinstance(error, SyntaxError) else diagnose(scene, type(error))
    python = python_says(error)
    if found or foreseen:
        advice = found.advice if found else foreseen or ""
    elif _in_plain_words(scene):
        advice, python = str(error), ""
    else:
        advice = _UNSURE
    spot = (found and found.spot) or spot_of(scene.source, scene.node)
    parts: list[str | Spot] = [spot, advice]
    if (outer := scenes[0]).node and (call := spot_of(outer.source, outer.node)).line != spot.line:
        parts += ["Python came to that line from this one:", call] if len(scenes) > 1 else []
    card = Card("error", "Python stopped at this line.", parts, python)
    return card, found.rule if found else None


def _in_plain_words(scene: Scene) -> bool:
    """Is this one of the course's own errors, which were written for students?"""
    last = scene.calls[-1]
    ours = last.frame and str(last.frame.f_globals.get("__name__")).startswith("mlcourse.")
    if ours and isinstance(last.node, ast.Raise) and last.node.exc:
        return isinstance(scene.error, ValueError | TypeError | SimulationError)
    return isinstance(scene.error, ModelError | SimulationError)


def dots_card(spot: Spot | None) -> Card:
    """Return the card for code in which a ``...`` is still to be filled in."""
    advice = "Replace the `...` with your own code. Then run that cell, and the check after it."
    card = Card("blank", NotAnswered.heading, [advice])
    return replace(card, parts=[advice, spot]) if spot else card


def dots_in(function: object) -> Spot | None:
    """Return the first ``...`` that is still to be filled in inside a student's function."""
    if found := definition_of(function):
        source, tree = found
        if holes := [node for node in ast.walk(tree) if is_placeholder(node)]:
            first = min(holes, key=lambda node: getattr(node, "lineno", 0))
            return spot_of(source, getattr(first, "value", first))
    return None


def _dots_behind(scenes: list[Scene]) -> Spot | bool:
    """Whether an error comes only from a ``...`` that is still to be filled in, and where."""
    scene = scenes[-1]
    assert scene.node is not None
    if isinstance(scene.error, NameError) or diagnose(scene, rules.dots.IN_THE_WAY):
        return False
    statement = scene.enclosing(scene.node, ast.stmt)
    header = getattr(statement, "test", None) or getattr(statement, "iter", None) or statement
    values = [scene.names.get(name) for name in names_in(header)]
    if spot := next(filter(None, map(dots_in, values)), None):
        return spot
    values += scene.local_names.values()
    # NumPy lists "ellipsis (`...`)" among the valid indices whenever an index is wrong.
    blank = any(is_blank(value) for value in values if not isinstance(value, str))
    if not blank and not re.search(r"ellipsis(?! \()", scene.message, re.IGNORECASE):
        return False
    around = scene.enclosing(scene.node, ast.FunctionDef) or scene.tree
    holes = [n for n in ast.walk(around) if isinstance(n, ast.Assign) and is_placeholder(n)]
    return spot_of(scene.source, min(holes, key=lambda n: n.lineno).value) if holes else True
