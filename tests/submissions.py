"""Submissions of the real lessons: right, noisy, and with foreseen mistakes."""

import ast
import itertools
from pathlib import Path

import nbformat

from mlcourse.authoring.generate import student_version
from mlcourse.exercises.functions import Function
from mlcourse.exercises.registry import find
from mlcourse.ipynb.cells import grade_id, is_answer, is_check

SOLUTIONS = Path(__file__).parents[1] / "solutions"

NOISY = """
import numpy

numpy.exp(1e4)
if type({name}).__name__ == "function":
    {name} = lambda *args, f={name}, **kwargs: (numpy.exp(1e4), f(*args, **kwargs))[1]
"""


def blank(master):
    return nbformat.reads(student_version(master).decode(), 4)


def solved(master):
    """Return the student version with the master's answers typed in."""
    answers = {grade_id(cell): cell.source for cell in nbformat.read(master, 4).cells}
    nb = blank(master)
    for cell in filter(is_answer, nb.cells):
        lines = answers[grade_id(cell)].partition("=== BEGIN MARK SCHEME")[0].split("\n")
        cell.source = "\n".join(line for line in lines if " SOLUTION" not in line)
    return nb


def exercises(nb):
    """Yield each exercise, its answer cell, and the variable that its check is given."""
    for cell in nb.cells:
        if is_answer(cell) and cell.cell_type == "code":
            answer = cell
        elif is_check(cell):
            calls = (
                node for node in ast.walk(ast.parse(cell.source)) if isinstance(node, ast.Call)
            )
            call = next(call for call in calls if ast.unparse(call.func) == "ml.check")
            yield find(grade_id(cell)), answer, ast.unparse(call.args[1])


def noisy(master):
    """Return right answers that make NumPy warn, in their cells and inside their checks."""
    nb = solved(master)
    for exercise, cell, name in exercises(nb):
        cell.source += NOISY.format(name=name if isinstance(exercise, Function) else "numpy")
    return nb


def mistake(exercise, name, number):
    """Return code that gives a variable one of an exercise's foreseen wrong answers."""
    return (
        "from mlcourse.exercises.registry import find\n"
        f"{name} = find({exercise.name!r}).wrong_answers()[{number}][0]"
    )


def mistaken(master):
    """Yield notebooks that between them make every foreseen mistake, each with its replies."""
    for number in itertools.count():
        nb, replies = blank(master), {}
        for exercise, cell, name in exercises(nb):
            if number < len(wrong := exercise.wrong_answers()):
                cell.source = mistake(exercise, name, number)
                replies[exercise.name] = wrong[number][1]
        if not replies:
            return
        nb.cells = list(filter(grade_id, nb.cells))  # the teaching cells would only take time
        yield nb, replies
