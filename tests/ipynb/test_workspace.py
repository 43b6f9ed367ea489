"""A student's folder, as the lessons change under it.

The zip holds the student notebooks of release 0.1 as it shipped them, and its masters' answers.
"""

import json
import os
import zipfile
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from mlcourse.authoring.generate import student_version
from mlcourse.grading.limits import Limits
from mlcourse.grading.scorecard import score
from mlcourse.grading.session import Conditions
from mlcourse.grading.submission import assess
from mlcourse.ipynb import workspace
from mlcourse.ipynb.cells import grade_id, is_check
from mlcourse.ipynb.lessons import find_lesson, student_lessons
from mlcourse.ipynb.reading import read_notebook
from tests.samples import LESSON, RIGHT, answer, cell, check, filled, marked, master, save

RELEASE = zipfile.Path(Path(__file__).with_name("lessons_of_release_0.1.zip"))
ANSWERS = json.loads((RELEASE / "answers.json").read_bytes())
NAME = f"{LESSON}.ipynb"


@pytest.fixture
def new_edition(tmp_path, monkeypatch):
    """The sample lesson, with other teaching, a skeleton, new exercises and another order."""
    nb = master()
    nb.cells[0].source = "# A sample lesson\n\nWhat drives a current across the membrane?"
    nb.cells[2].source = "E_K = -84.0\nprint('Potassium reverses at', E_K)"
    cell(nb, "setup").source = "import numpy as np"
    cell(nb, "gate_answer").source = (
        "def gate(V):\n    ### BEGIN SOLUTION\n    x = V / 30\n    ### END SOLUTION\n"
        "    return (1 + np.tanh(x)) / 2"
    )
    nb.cells[3:9] = nb.cells[6:9] + nb.cells[3:6]
    words = marked(new_markdown_cell("Because."), "how", solution=True, points=1)
    nb.cells[3:3] = [words, answer("new", "new = 1"), check("new", "assert new == 1")]
    path = tmp_path / "new" / NAME
    path.write_bytes(student_version(save(nb, path)))
    monkeypatch.setattr(workspace, "student_lessons", lambda: {LESSON: path})
    return path


def test_update_keeps_all_that_the_student_wrote_and_nothing_else(blank, new_edition, tmp_path):
    nb = filled(blank, gate_answer=cell(nbformat.reads(blank.decode(), 4), "gate_answer").source)
    nb.cells[3:3] = [new_markdown_cell("My note."), new_code_cell("mine = 3")]
    nb.cells[-1].source += "\n\nAsk about this."
    path = save(nb, tmp_path / "mine" / NAME)
    before = path.read_bytes()
    assert workspace.outdated(path.parent) == [path]

    kept, report = workspace.update(path.parent)
    assert (kept / NAME).read_bytes() == before
    assert report == [f"Updated {NAME} (answers kept: 3, other cells of yours: 4)."]
    updated, lesson = nbformat.read(path, 4), nbformat.read(new_edition, 4)
    nbformat.validate(updated)
    assert [c.source for c in updated.cells if c.id not in {c.id for c in lesson.cells}] == [
        "# From the earlier lesson. Your code below needs it.\nV_K = -84.0",
        *("My note.", "mine = 3", "Ask about this."),
    ]
    for name in ("gate_answer", "how", "setup"):
        assert cell(updated, name) == cell(lesson, name)
    for name in ("force_answer", "current_answer", "why"):
        assert cell(updated, name).source == RIGHT[name]
    assert (workspace.outdated(path.parent), workspace.update(path.parent)[1]) == ([], [])
    assert [r.score for r in score(path, Limits(), {LESSON: new_edition}).checks()] == [0, 0, 1, 4]


def test_an_old_notebook_is_graded_on_a_new_edition(blank, new_edition, tmp_path):
    lesson = nbformat.read(new_edition, 4)
    result = assess(lesson, [save(filled(blank), tmp_path / NAME)], Conditions())
    assert result.scores == {"new": 0, "gate": 2, "force": 1, "current": 4}
    assert result.concerns == ["it is from another edition, and lacks how, new_answer"]


def test_work_in_the_present_edition_and_damaged_files_are_left_alone(new_edition, tmp_path):
    nb = filled(new_edition.read_bytes())
    nb.cells[2].source += "\nE_K = 0"
    path = save(nb, tmp_path / "mine" / NAME)
    assert (workspace.outdated(path.parent), workspace.update(path.parent)[1]) == ([], [])
    path.write_text("{")
    assert "left as it is" in workspace.update(path.parent)[1][0]
    assert (list(path.parent.iterdir()), path.read_text()) == ([path], "{")


def test_the_lesson_last_worked_on(tmp_path):
    first, second, third, *_ = workspace.copy_lessons(tmp_path)
    assert workspace.last_worked_on(tmp_path) == first
    for age, path in enumerate([second, third], 1):
        nb = nbformat.read(path, 4)
        cell(nb, "setup").execution_count = 1
        os.utime(save(nb, path), (0, 1e9 - age))
    assert workspace.last_worked_on(tmp_path) == second


def test_the_primers_come_after_lesson_00_and_do_not_take_its_number():
    names = list(student_lessons())
    assert names[:2] == ["00_getting_started", "00a_python_basics"]
    assert [find_lesson(wanted, names) for wanted in ("00", "0", "00a")] == [names[0], *names[:2]]


@pytest.mark.parametrize("name", ANSWERS)
def test_a_released_lesson_that_was_never_touched_becomes_the_new_one(name, tmp_path, monkeypatch):
    new = student_lessons()[name]
    monkeypatch.setattr(workspace, "student_lessons", lambda: {name: new})
    (path := tmp_path / new.name).write_bytes((RELEASE / new.name).read_bytes())
    assert all(c.untouched for c in read_notebook(path)[0].cells)
    workspace.update(tmp_path)
    sources = [[c.source for c in nbformat.read(file, 4).cells] for file in (path, new)]
    assert sources[0] == sources[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "update"),
    [
        pytest.param(name, update, marks=[pytest.mark.exhaustive] * (name[:2] not in ("00", "02")))
        for name in ANSWERS
        for update in (True, False)
    ],
)
def test_a_released_lesson_keeps_its_marks(name, update, tmp_path, monkeypatch):
    new = student_lessons()[name]
    monkeypatch.setattr(workspace, "student_lessons", lambda: {name: new})
    nb = nbformat.reads((RELEASE / new.name).read_text("utf-8"), 4)
    for part, source in ANSWERS[name].items():
        cell(nb, part).source = source.replace('"..."', '"ada"')
    path = save(nb, tmp_path / new.name)
    if update:
        workspace.update(tmp_path)
    points = {grade_id(c): c.metadata.nbgrader.points for c in nb.cells if is_check(c)}
    assert {r.name: r.score for r in score(path, Limits()).rows if r.name in points} == points
