"""Each of the tutor's rules explains its examples in rules.toml, and none fires on sound code."""

import tomllib
from pathlib import Path

import pytest

from mlcourse.exercises.functions import Function
from mlcourse.exercises.outline import read_cells, shipped_lessons
from mlcourse.exercises.registry import find
from mlcourse.exercises.tutor.code import parse
from mlcourse.exercises.tutor.history import variable_checked
from mlcourse.exercises.tutor.rules.dots import LEFT_BEHIND
from mlcourse.exercises.tutor.scene import Scene
from mlcourse.exercises.tutor.table import RULES, SILENT, UNEXPLAINED, UNSET, diagnose

EXAMPLES = tomllib.loads(Path(__file__).with_name("rules.toml").read_text("utf-8"))
SOLUTIONS = Path(__file__).parents[2] / "solutions"
VARIABLES = """
n, items, V = 3, [1, 2, 3], np.array([-60.0, 0, 30])
neuron = ml.morris_lecar()
p, run = neuron.params, ml.simulate(neuron, 1)
"""


@pytest.mark.parametrize(
    ("rule", "example"), [(rule, example) for rule in EXAMPLES for example in EXAMPLES[rule]]
)
def test_an_example_is_explained_by_its_rule(notebook, rule, example):
    notebook.begin(more=VARIABLES)
    notebook.run("def unfinished(x):\n    return ...\nbroken = 1 / 0", "earlier")
    exercise, _, source = example.replace(r"\n", "\n").rpartition(" | ")
    reply = notebook.answer(exercise, source) if exercise else notebook.run(source)
    if exercise and reply.ok:
        reply = notebook.check(exercise)
    print(f"{source}\n{reply.text}")
    assert reply.kind in ("error", "wrong")
    assert (reply.slip or "nothing") == rule


def test_every_rule_has_examples():
    assert set(EXAMPLES) == {*RULES, "nothing"}


def answer_scenes(path):
    """Yield each answer cell of a notebook as the tutor would see it, were the answer wrong."""
    cells = read_cells(path)
    sources = {cell.id: cell.source for cell in cells}
    for check in cells:
        if source := sources.get(f"{check.graded}_answer"):
            exercise, tree = find(check.graded), parse(source)
            variable = variable_checked(check.source, check.graded)
            assert variable, f"The check of {check.graded} must be given a plain name"
            functions = [node for node in tree.body if getattr(node, "name", "") == variable]
            if isinstance(exercise, Function) and functions:
                yield Scene(source, functions[0], exercise=exercise)
            else:
                yield Scene(source, tree, exercise=exercise, variable=variable)


@pytest.mark.parametrize("number", shipped_lessons())
def test_no_rule_fires_on_a_master_or_a_blank(number):
    blank = shipped_lessons()[number]
    masters = list(answer_scenes(SOLUTIONS / blank.name))
    found = [diagnose(scene, LEFT_BEHIND, UNSET, SILENT, UNEXPLAINED) for scene in masters]
    found += [diagnose(scene, LEFT_BEHIND, UNSET) for scene in answer_scenes(blank)]
    assert masters and [diagnosis for diagnosis in found if diagnosis] == []
