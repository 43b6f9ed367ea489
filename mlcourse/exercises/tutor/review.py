"""What a check can add to its verdict by looking at the student's code and the cell above."""

import ast
import contextlib
import inspect
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mlcourse.exercises.answers import is_blank
from mlcourse.exercises.cards import Card, Spot, current_shell
from mlcourse.exercises.feedback import CheckFailed, NotAnswered, WrongAnswer
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Exercise
from mlcourse.exercises.tutor.code import definition_of, lookalike, names_set, parse
from mlcourse.exercises.tutor.errors import dots_card, dots_in, error_card
from mlcourse.exercises.tutor.history import CellRun, history, variable_checked
from mlcourse.exercises.tutor.rules.dots import LEFT_BEHIND
from mlcourse.exercises.tutor.scene import UNKNOWN, Scene, python_says, scenes_of
from mlcourse.exercises.tutor.table import SILENT, UNEXPLAINED, UNSET, Diagnosis, diagnose

_NOT_RUN = (
    "The answer cell above has not been run since Python was started. Click in it, press "
    "Shift+Enter, then run this check again."
)


@contextlib.contextmanager
def reviewing(exercise: Exercise, answer: Any) -> Iterator[None]:
    """Surround the judging of an answer, and give a failure a better reply if there is one.

    The one verdict that this changes is on a value left over from an earlier run of a cell,
    and only for a student at the keyboard. It never does so in grading.
    """
    names = getattr(current_shell(), "user_ns", {})
    variable = variable_checked(history.current.source, exercise.name)
    variable = variable if names.get(variable, UNKNOWN) is answer else ""
    run = history.answer_run(exercise.name, variable) if variable else None
    if run and _is_left_over(exercise, variable, run):
        raise unset(exercise, variable, answer)
    try:
        yield
    except CheckFailed as failure:
        better = failure
        with contextlib.suppress(Exception):  # the verdict stands, whatever becomes of the help
            better = _improved(failure, exercise, answer, variable, run) or failure
        raise better from None


def hedge(exercise: Exercise) -> str:
    """Say so if a right answer was given as one of several, as in ``"c" or "d"``."""
    variable = variable_checked(history.current.source, exercise.name)
    run = history.answer_run(exercise.name, variable) if variable else None
    lines = parse(run.source).body if run else []
    match [line for line in lines if variable in names_set([line])]:
        case [*_, ast.Assign(value=ast.BoolOp(ast.Or() | ast.And() as word, values))]:
            kept = ast.unparse(values[0 if isinstance(word, ast.Or) else -1])
            if all(isinstance(value, ast.Constant) and value.value for value in values):
                return (
                    f"But you gave several answers, and Python kept only `{kept}`. Delete the rest."
                )
    return ""


def unset(exercise: Exercise, variable: str, answer: Any = UNKNOWN) -> CheckFailed:
    """Say why the answer cell has not given the check's variable a value."""
    run, origin = history.answer_run(exercise.name, variable), history.origins.get(variable)
    if run is None:
        return NotAnswered(
            f"Nothing has set `{variable}` since Python was started. Put your answer in the "
            "cell above, run that cell, then run this one."
        )
    if run.unfinished:
        return _failure(dots_card(None))
    cell = "The cell above" if run.id == f"{exercise.name}_answer" else "Your cell"
    parts: list[str | Spot] = []
    if origin and origin is not run and origin.id == run.id != "" and "..." not in origin.source:
        parts = [
            f"What `{variable}` holds now is left over from an earlier run. I did not judge it."
        ]
    if run.stopped:
        text = (
            f"{cell} stopped with an error before it had set `{variable}`. Read the note under "
            "that cell, mend the line and run it again. Then run this check."
        )
        return _failure(Card("error", "Nothing to check yet.", [text, *parts]))
    scene = _cell_scene(run, exercise, variable, answer)
    if found := diagnose(scene, LEFT_BEHIND, UNSET):
        return _diagnosed(found, after=parts)
    if variable in run.names or not parse(run.source).body:
        return _failure(dots_card(None) if is_blank(answer) else _empty_card(variable))
    start = f"def {variable}(" if inspect.isfunction(answer) else f"{variable} ="
    text = f"{cell} ran, but did not set `{variable}`, which is the name that the check reads."
    advice = f"It needs a line that begins `{start}`, and Python must reach that line."
    return _failure(Card("wrong", WrongAnswer.heading, [f"{text} {advice}", *parts]))


def _empty_card(variable: str) -> Card:
    advice = f"The check reads `{variable}`. Set that in the cell above, run it, then run this one."
    return Card("blank", NotAnswered.heading, [advice])


def _is_left_over(exercise: Exercise, variable: str, run: CellRun) -> bool:
    """Was the value set by an earlier run of a cell whose latest run did not set it?"""
    origin = history.origins.get(variable)
    if "NBGRADER_EXECUTION" in os.environ or not history.current.id or origin is None:
        return False
    if origin is run or not run.id or origin.id != run.id:
        return False
    meant = variable in run.names_meant or lookalike(variable, run.names_meant) is not None
    return meant or run.id == f"{exercise.name}_answer"


def _improved(
    failure: CheckFailed, exercise: Exercise, answer: Any, variable: str, run: CellRun | None
) -> CheckFailed | None:
    if run is not None:
        if history.current.id == exercise.name and _is_lessons_own(run, exercise):
            ran = f"{exercise.name}_answer" in history.runs
            return NotAnswered(
                f"Another cell has since used the name `{variable}` for something else. Run the "
                "answer cell above again, then this check."
                if ran
                else _NOT_RUN
            )
        if is_blank(answer) or variable in run.unreached:
            return unset(exercise, variable, answer)
        if variable not in run.names and (run.stopped or lookalike(variable, run.names)):
            return unset(exercise, variable, answer)
        if run.stopped and not run.unfinished and not callable(answer):
            text = (
                f"Your cell stopped with an error, so `{variable}` may be unfinished. What it "
                "holds now is not right. Read the note under that cell, mend the line and run it "
                "again. Then run this check."
            )
            return _failure(Card("error", "Mend the error first.", [text]))

    if isinstance(exercise, Function) and (found := definition_of(answer)):
        scene = Scene(*found, names=answer.__globals__, exercise=exercise, answer=answer)
    elif run is not None and variable in run.names:
        scene = _cell_scene(run, exercise, variable, answer)
    elif _has_dots(answer):
        return _failure(dots_card(None))
    else:
        return None

    if left := diagnose(scene, LEFT_BEHIND):
        return _diagnosed(left)
    if failure.error is not None and inspect.isfunction(answer):
        return _stopped(failure, scene)
    if spot := dots_in(answer):
        return _failure(dots_card(spot))
    if isinstance(failure, NotAnswered):
        return _diagnosed(slip) if (slip := diagnose(scene, UNSET)) else None
    occasions = [SILENT] if failure.mistake else [SILENT, UNEXPLAINED]
    if slip := diagnose(scene, *occasions):
        tried = [failure.finding] if callable(answer) and failure.finding else []
        better = _diagnosed(slip, before=tried)
        better.mistake = failure.mistake
        return better
    return None


def _is_lessons_own(run: CellRun, exercise: Exercise) -> bool:
    """Is this a teaching cell, or the answer to another exercise? The build names both."""
    named = re.fullmatch(r"[0-9a-f]{12}|\w+_answer", run.id) is not None
    return named and run.id != f"{exercise.name}_answer" and not run.id.startswith(exercise.name)


def _has_dots(function: Any) -> bool:
    """Does a function whose source is lost still hold a ``...``?"""
    return inspect.isfunction(function) and Ellipsis in function.__code__.co_consts


def _stopped(failure: CheckFailed, whole: Scene) -> CheckFailed:
    """Explain the error with which a student's function stopped."""
    assert failure.error is not None
    scenes = scenes_of(failure.error, whole.answer.__code__.co_filename)
    for scene in scenes:
        scene.exercise, scene.answer = whole.exercise, whole.answer
    if scenes:
        card, slip = error_card(scenes, failure.mistake)
        if card.kind == "blank":
            return _failure(card)
    elif found := diagnose(replace(whole, error=failure.error), type(failure.error)):
        card = Card("error", "", [found.advice], python_says(failure.error))
        slip = found.rule
    else:
        return failure
    said = [part for part in card.parts[:2] if isinstance(part, str) and part != failure.mistake]
    better = WrongAnswer("\n".join([failure.advice, *said]), mistake=failure.mistake)
    heading = "Your function stopped with an error."
    better.card = replace(card, heading=heading, parts=[failure.finding, *card.parts])
    better.slip = slip
    return better


def _cell_scene(run: CellRun, exercise: Exercise, variable: str, answer: Any) -> Scene:
    names = getattr(current_shell(), "user_ns", {})
    tree = parse(run.source)
    return Scene(run.source, tree, names=names, exercise=exercise, variable=variable, answer=answer)


def _diagnosed(
    found: Diagnosis, before: list[str] | None = None, after: list[str | Spot] | None = None
) -> CheckFailed:
    parts = [*(before or []), found.spot, found.advice, *(after or [])]
    failure = _failure(Card("wrong", WrongAnswer.heading, [part for part in parts if part]))
    failure.slip = found.rule
    return failure


def _failure(card: Card) -> CheckFailed:
    kind = NotAnswered if card.kind == "blank" else WrongAnswer
    failure = kind("\n".join(map(str, card.parts)))
    failure.card = card
    return failure
