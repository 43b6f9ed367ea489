"""What a page needs in order to judge an answer, taken from the exercise's Python check."""

from typing import Any

import numpy as np

from mlcourse.exercises.answers import as_number, as_numbers, as_word, as_words, describe
from mlcourse.exercises.formulas import FUNCTIONS, REWRITES
from mlcourse.exercises.functions import Formula, outcome
from mlcourse.exercises.kinds import UNSURE, Choice, Design, Exercise, Labels, Number, Numbers

from .designs import design_data

Data = dict[str, Any]


def answer_data(exercise: Exercise) -> Data | None:
    """Return the data for the page's judge, or None if only Python can judge this exercise."""
    particular = _particular(exercise)
    if particular is None:
        return None
    return {
        "name": exercise.name,
        "why": exercise.why,
        "guess": f"{UNSURE} {exercise.otherwise}" if exercise.otherwise else "",
        "shape": [],
        **particular,
    }


def _particular(exercise: Exercise) -> Data | None:
    match exercise:
        case Number():
            right = as_number(exercise.solution)
            wrong = [(as_number(value), reply) for value, reply in exercise.wrong_answers()]
            return {
                "kind": "number",
                "right": right,
                "tolerance": exercise.tolerance,
                "unit": exercise.unit,
                "mistakes": [
                    {"value": value, "reach": exercise.reach(value, right), "reply": reply}
                    for value, reply in wrong
                ],
            }
        case Numbers():
            return _numbers(exercise)
        case Choice():
            replies = {as_word(value): reply for value, reply in exercise.wrong_answers()}
            word = as_word(exercise.solution)
            options = sorted([word, *replies])
            return {"kind": "choice", "right": word, "options": options, "replies": replies}
        case Labels():
            words = as_words(exercise.solution)
            return {
                "kind": "labels",
                "shape": [len(words)],
                "right": words,
                # The author's order of the options may be the order of the answer.
                "options": sorted(zip(as_words(exercise.options), exercise.options, strict=True)),
                "mistakes": [
                    {"value": as_words(value), "reply": reply}
                    for value, reply in exercise.wrong_answers()
                ],
            }
        case Formula():
            return _formula(exercise)
        case Design():
            return design_data(exercise)
    return None


def _numbers(exercise: Numbers) -> Data | None:
    right = as_numbers(exercise.solution)
    if np.iscomplexobj(right):
        return None

    def target(values: Any) -> Data:
        tolerance = np.broadcast_to(exercise.tolerance_for(values), values.shape)
        return {"values": values.ravel().tolist(), "tolerances": tolerance.ravel().tolist()}

    wrong = [(as_numbers(value), reply) for value, reply in exercise.wrong_answers()]
    return {
        "kind": "numbers",
        "shape": right.shape,
        "ordered": exercise.ordered,
        "right": target(right),
        "mistakes": [
            {**target(values), "reply": reply}
            for values, reply in wrong
            if not np.iscomplexobj(values)
        ],
    }


def _formula(exercise: Formula) -> Data | None:
    """Describe a formula by its values alone, so that the page does not spell it out."""
    if exercise.accept is not None:
        return None
    cases = exercise.visible_cases()

    def results(function: Any) -> list[list[float] | None]:
        with np.errstate(all="ignore"):
            found = [outcome(function, case) for case in cases]
        return [
            None
            if isinstance(result, Exception)
            or not np.isfinite(result).all()
            or np.any(np.imag(result))
            else as_numbers(result).ravel().tolist()
            for result in found
        ]

    return {
        "kind": "formula",
        "shape": as_numbers(exercise.answer(*cases[0])).shape,
        "symbols": exercise.arguments,
        "cases": [
            {
                "values": [float(value) for value in case],
                "tried": ", ".join(
                    f"{name} = {describe(value)}"
                    for name, value in zip(exercise.arguments, case, strict=True)
                ),
            }
            for case in cases
        ],
        "right": results(exercise.answer),
        "rtol": exercise.rtol,
        "atol": exercise.atol,
        "decimals": exercise.decimals,
        "mistakes": [
            {"results": results(function), "reply": reply}
            for function, reply in exercise.wrong_answers()
        ],
        "functions": FUNCTIONS,
        "rewrites": REWRITES,
    }
