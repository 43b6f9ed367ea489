"""Work done in the lessons of format 1 still fits today's.

released.json was read from those masters: each exercise's points, its model answer, and the
names from the cells above it that the answer or the task uses.
"""

import json
from pathlib import Path

import pytest

from tests.lessons.masters import MASTERS, ROOT, Master, is_folded, marks, names, tags

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text("utf-8"))
every_released_master = pytest.mark.parametrize(
    "master", [m for m in MASTERS if m.path.stem in RELEASED], ids=lambda m: f"lesson_{m.number}_"
)


def with_old_answers(master):
    """Yield the exercise's name, if it is an old answer, and the code of each cell that matters."""
    old = RELEASED[master.path.stem]
    for cell, _ in master.code():
        name = marks(cell).get("grade_id", "").removesuffix("_answer")
        if name in old and marks(cell)["solution"]:
            yield name, old[name]["answer"]
        elif "part" in tags(cell) or not (is_folded(cell) or "raises-exception" in tags(cell)):
            yield None, cell.source


def test_no_lesson_or_exercise_is_renamed_removed_or_reweighted():
    listed = Path(__file__).with_name("names.txt").read_text("utf-8").splitlines()
    present = {
        f"{master.path.stem} {exercise.name} {exercise.points}"
        for master in [*MASTERS, *map(Master, ROOT.glob("exams/*.ipynb"))]
        for exercise in master.exercises
    }
    assert listed and set(listed) <= present
    assert set(RELEASED) <= {master.path.stem for master in MASTERS}


@every_released_master
def test_exercises_keep_their_names_and_points(master):
    now = {marks(cell).get("grade_id"): marks(cell).get("points") for cell in master.cells}
    old = RELEASED[master.path.stem]
    assert {name: now.get(name) for name in old} == {n: e["points"] for n, e in old.items()}


@every_released_master
def test_the_names_that_old_answers_use_are_still_there(master):
    known, missing = set(), {}
    for name, source in with_old_answers(master):
        if name and (lost := set(RELEASED[master.path.stem][name]["needs"]) - known):
            missing[name] = lost
        known |= names(source)[0]
    assert missing == {}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:FigureCanvasAgg is non-interactive")
@every_released_master
def test_old_answers_are_still_right(master, capsys, monkeypatch):
    monkeypatch.setattr("mlcourse.plot.show", lambda description: namespace["plt"].close("all"))
    namespace = {"display": print}
    for _, source in with_old_answers(master):
        exec(source, namespace)
    checks = sum(cell.source.count("ml.check(") for cell, _ in master.code() if marks(cell))
    assert capsys.readouterr().out.count("Right.") >= checks > 0
