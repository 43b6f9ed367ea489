"""What must hold for every exercise of every lesson."""

import re
from collections import Counter
from pathlib import Path

import nbformat
import numpy as np
import pytest
import sympy as sp

import mlcourse as ml
from mlcourse.exercises import CheckFailed, NotAnswered, WrongAnswer
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Labels, Number, Numbers
from mlcourse.exercises.registry import all_exercises, exercises_of, lesson_numbers

SOLUTIONS = Path(__file__).parents[2] / "solutions"
every_exercise = pytest.mark.parametrize(
    "exercise",
    [pytest.param(e, id=f"lesson_{n}-{e.name}") for n in lesson_numbers() for e in exercises_of(n)],
)
every_lesson = pytest.mark.parametrize("number", lesson_numbers(), ids=lambda n: f"lesson_{n}")


def master(number):
    (path,) = SOLUTIONS.glob(f"{number}_*.ipynb")
    return nbformat.read(path, 4)


def graded_cells(notebook, *, written):
    marked = [cell for cell in notebook.cells if cell.metadata.get("nbgrader", {}).get("grade")]
    return [cell for cell in marked if cell.metadata.nbgrader.solution == written]


def spellings(exercise):
    right = exercise.solution
    if isinstance(exercise, Number):
        return [float(right), np.float64(right), sp.Float(right), [right], np.array([right])]
    if isinstance(exercise, Numbers):
        return [list(right), tuple(right), np.array(right)]
    if isinstance(exercise, Choice):
        return [right, f" {right.upper()} "]
    if isinstance(exercise, Labels):
        return [right, tuple(f"{word.title()} " for word in right), ", ".join(right)]
    return [right]


@every_exercise
def test_right_answer_passes_in_every_spelling(exercise, capsys):
    for answer in spellings(exercise):
        ml.check(exercise.name, answer)
        assert exercise.why in capsys.readouterr().out


@every_exercise
def test_each_foreseen_mistake_gets_its_own_reply(exercise):
    assert exercise.wrong_answers()
    for answer, reply in exercise.wrong_answers():
        with pytest.raises(WrongAnswer, match=re.escape(reply)):
            ml.check(exercise.name, answer)


@every_exercise
def test_nonsense_never_passes(exercise):
    constants = [lambda *args, value=value: value for value in (None, 0, 1.0, True, np.nan, [])]
    for answer in [None, np.nan, True, [], "?", {}, object(), *constants]:
        with pytest.raises(CheckFailed):
            ml.check(exercise.name, answer)


@every_exercise
def test_blank_is_not_answered_and_there_are_hints(exercise):
    blank = (lambda *args, **kwargs: ...) if isinstance(exercise, Function) else ...
    with pytest.raises(NotAnswered, match="not answered yet"):
        ml.check(exercise.name, blank)
    assert exercise.hints and not isinstance(exercise.hints, str)


def test_names_are_unique():
    assert [n for n, count in Counter(e.name for e in all_exercises()).items() if count > 1] == []


def test_every_master_has_checks():
    assert sorted(path.name.split("_")[0] for path in SOLUTIONS.glob("*.ipynb")) == lesson_numbers()


@every_lesson
def test_master_checks_exactly_its_exercises(number):
    cells = graded_cells(master(number), written=False)
    exercises = exercises_of(number)
    assert [cell.metadata.nbgrader.grade_id for cell in cells] == [e.name for e in exercises]
    for cell, exercise in zip(cells, exercises, strict=True):
        assert set(re.findall(r'ml\.check\(\s*"(\w+)"', cell.source)) == {exercise.name}
        if isinstance(exercise, Function):
            assert "cases=" in cell.source.partition("BEGIN HIDDEN TESTS")[2]
