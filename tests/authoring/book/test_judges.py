"""The page's judge and the notebook's must say the same."""

import ast
import cmath
import math
import re

import numpy as np
import pytest
import sympy as sp

import mlcourse as ml
from mlcourse.authoring.book.answers import answer_data
from mlcourse.authoring.book.site import BOOK_SCRIPT
from mlcourse.errors import ModelError
from mlcourse.exercises import CheckFailed
from mlcourse.exercises.answers import as_numbers, as_word, as_words
from mlcourse.exercises.registry import exercises_of, find, lesson_numbers

pytestmark = [pytest.mark.browser, pytest.mark.slow]


@pytest.fixture(scope="module")
def in_page(browser):
    """Return a function that gives the page's reply to some entries, and the Python for them."""
    page = browser.new_page()
    page.add_script_tag(path=BOOK_SCRIPT)
    script = "([d, e]) => [mlcourseBook.judge(d, e), mlcourseBook.asPython(d, e)]"
    yield lambda data, entries: page.evaluate(script, [data, entries])
    page.close()


def in_notebook(exercise, python):
    try:
        exercise.judge(eval(python, {"ml": ml}))
    except CheckFailed as failure:
        hint = f'run `ml.hint("{exercise.name}")`'
        return {"kind": "wrong", "text": failure.advice.replace(hint, "open Hint 1 below")}
    return {"kind": "right", "text": exercise.why}


class Symbolic:
    """Stands in for NumPy and math, so that a check's function writes out its own formula."""

    @staticmethod
    def log1p(x):
        return sp.log(1 + x)

    def __getattr__(self, name):
        return np.array if name == "array" else getattr(sp, name.replace("arc", "a"))


def as_text(function, symbols, monkeypatch):
    with monkeypatch.context() as patch:
        for name, value in list(function.__globals__.items()):
            if any(value is module for module in (np, math, cmath)):
                patch.setitem(function.__globals__, name, Symbolic())
        patch.setitem(function.__globals__, "float", lambda value: value)
        result = function(*map(sp.Symbol, symbols))
    return [str(item) for item in np.ravel(np.array(result, dtype=object))]


def through_its_values(function, data):
    """Return polynomials, in the sum of the symbols, that equal `function` on the cases."""
    cases = [case["values"] for case in data["cases"]]
    values = np.array([np.ravel(function(*case)) for case in cases], dtype=float)
    fits = np.polynomial.polynomial.polyfit(np.sum(cases, axis=1), values, len(cases) - 1)
    total = " + ".join(data["symbols"])
    return [" + ".join(f"{c}*({total})^{k}" for k, c in enumerate(fit)) for fit in fits.T]


def typed(data, answer, monkeypatch):
    """Return what a reader would put in the controls, or None if they cannot take this answer."""
    match data["kind"]:
        case "choice":
            return [as_word(answer)]
        case "labels":
            return as_words(answer) if len(as_words(answer)) == data["shape"][0] else None
        case "formula":
            try:
                texts = as_text(answer, data["symbols"], monkeypatch)
            except ModelError:  # it builds a model, which takes only numbers
                texts = through_its_values(answer, data)
            return texts if len(texts) == np.prod(data["shape"]) else None
        case "stimulus":
            pieces, count = answer.pieces, len(data["rig"]["config"]["terms"])
            if {piece.kind for piece in pieces} != {"pulse"}:
                return None
            rows = [(piece.at, piece.duration, piece.amplitude) for piece in pieces]
            return [str(value) for value in np.ravel(rows + [(0, 1, 0)] * (count - len(rows)))]
    texts = [repr(float(value)) for value in as_numbers(answer).ravel()]
    count = int(np.prod(data["shape"]))
    if len(texts) == count:
        return texts
    return ["; ".join(texts), *[""] * (count - 1)] if len(texts) > 1 else None


def unforeseen(data, right):
    """Return other answers near the right one."""
    match data["kind"]:
        case "number":
            value, step = data["right"], data["tolerance"]
            near = [value + k * step for k in (-3, -1.01, -0.99, 0.99, 1.01, 40)]
            return [[repr(x)] for x in [*near, -value, value * 1e3, value / 1e3, 0.0, 1e9]]
        case "numbers":
            return [right[::-1], ["1234.5", *right[1:]], ["1e-7"] * len(right)]
        case "labels":
            return [right[::-1], *([word] * len(right) for word, _ in data["options"])]
        case "formula":
            return [[f"1.5*({text}) + 7", *right[1:]] for text in (right[0], "nope")]
        case "design" | "stimulus":
            return [[repr(float(text) * k) for text in right] for k in (0.9, 1.05)]
    return []


@pytest.mark.parametrize("number", lesson_numbers(), ids=lambda n: f"lesson_{n}")
def test_both_judges_give_the_same_replies(number, in_page, monkeypatch):
    for exercise in exercises_of(number):
        if (data := answer_data(exercise)) is None:
            continue
        right = typed(data, exercise.solution, monkeypatch)
        trials = [(right, exercise.why), *((entries, "") for entries in unforeseen(data, right))]
        for answer, reply in exercise.wrong_answers():
            # The explorer of this one always has two pulses, and a box holds no list.
            if reply != "Use exactly two pulses" and (entries := typed(data, answer, monkeypatch)):
                trials.append((entries, reply))
        for entries, expected in trials:
            reply, python = in_page(data, entries)
            other = in_notebook(exercise, python)
            where = f"{exercise.name}: {entries}"
            assert expected in reply["text"], where
            assert reply["kind"] == other["kind"], where
            if "got no real number" not in reply["text"]:  # SymPy goes on, with complex numbers
                assert without_zeros(reply["text"]) == without_zeros(other["text"]), where


def without_zeros(text):
    return re.sub(r"-0\b(?!\.)", "0", text)


@pytest.mark.parametrize(
    ("name", "entries", "python"),
    [
        ("lowest_voltage", ["−69,2"], "-69.2"),
        ("lowest_voltage", [" – 69 .2\u00a0"], "-69.2"),
        ("lowest_voltage", ["-69 mV"], "-69"),
        ("lowest_voltage", ["-(60 + 3^2)"], "-69"),
        ("euler_by_hand", ["−76", "−72,8"], "[-76, -72.8]"),
        ("euler_by_hand", ["[-76, -72,8]", ""], "[-76, -72.8]"),
        ("second_kick_counts", ["1,2,2", "", ""], "[1, 2, 2]"),
        ("leaky_rheobase", ["(Vspike − V_rest) ÷ R"], '"(Vspike − V_rest) ÷ R"'),
        ("pendulum_separatrix", ["2·cos(0,5θ)"], '"2·cos(0.5θ)"'),
        ("pendulum_separatrix", ["√(4*cos²(θ/2))"], '"√(4*cos²(θ/2))"'),
    ],
)
def test_ordinary_spellings_are_understood(in_page, name, entries, python):
    reply, written = in_page(answer_data(find(name)), entries)
    assert written == python
    assert reply == in_notebook(find(name), python)
    assert reply["kind"] == "right" or name == "second_kick_counts"


@pytest.mark.parametrize("name", ["lowest_voltage", "leaky_rheobase"])
@pytest.mark.parametrize(
    "text", ['"; import os #', "1/0", "constructor", "(" * 5000, "1,2,3", "\\", "NaN", "a\nb"]
)
def test_nonsense_is_refused_and_stays_text(in_page, name, text):
    reply, python = in_page(answer_data(find(name)), [text])
    assert reply["kind"] == "wrong"
    assert isinstance(ast.literal_eval(python), str)
