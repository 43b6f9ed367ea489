"""`tally` counts by route, remembers other days, and writes nothing."""

import nbformat
import pytest
from nbformat import v4

import mlcourse as ml
from mlcourse.exercises import sitting


def lesson(title="Lesson 1: One"):
    cells = [v4.new_markdown_cell(f"# {title}")]
    routes = {"spike_height": "look", "firing_rate": "code", "euler": "challenge", "why": "look"}
    for number, (name, route) in enumerate(routes.items(), 1):
        written = name == "why"
        cell = v4.new_markdown_cell("YOUR ANSWER HERE") if written else v4.new_code_cell()
        cell.metadata.nbgrader = {"grade": True, "grade_id": name, "solution": written}
        cell.metadata.tags = [route]
        cells += [v4.new_markdown_cell(f"### Exercise {number} ({route}): Title"), cell]
    return v4.new_notebook(cells=cells)


@pytest.fixture(autouse=True)
def course(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("course")
    paths = {"00": folder / "00_one.ipynb", "00a": folder / "00a_two.ipynb"}
    nbformat.write(lesson(), paths["00"])
    nbformat.write(lesson("Primer <A>"), paths["00a"])
    monkeypatch.setattr(sitting, "shipped_lessons", lambda: paths)


def test_the_tally_counts_by_route_and_writes_nothing(notebook, tmp_path):
    notebook.begin("00")
    notebook.run('ml.check("spike_height", 90)')
    notebook.run('ml.check("firing_rate", max)')
    text = notebook.run("ml.tally()").text
    assert "1 of 4 done" in text and "Look: 1 of 2 done. Left: Exercise 4 (to write)" in text
    assert "Exercise 2 (not right yet)" in text and "cannot find this notebook" in text
    notebook.run('ml.begin("00", route="look")')
    assert "Exercise 2" not in notebook.run("ml.tally()").text
    assert list(tmp_path.iterdir()) == []


def test_work_saved_on_another_day_is_done(notebook, tmp_path):
    saved = lesson()
    for index, data, metadata in [
        (2, {"text/plain": "Right. As release 0.1 saved it."}, {}),
        (4, {"text/plain": ""}, {"mlcourse": {"result": "right"}}),
    ]:
        saved.cells[index].outputs = [v4.new_output("display_data", data, metadata=metadata)]
    saved.cells[8].source = "Because."
    nbformat.write(saved, tmp_path / "mine.ipynb")
    (tmp_path / "00a_two.ipynb").touch()
    notebook.begin("00", more="__session__ = 'mine.ipynb'")
    reply = notebook.run("ml.tally()")
    assert reply.text.startswith("Lesson complete. 3 of 4 done")
    assert '<a href="00a_two.ipynb">Next: Primer &lt;A&gt;</a>' in reply.html
    notebook.run('ml.check("spike_height", 3)')
    assert notebook.run("ml.tally()").text.startswith("Your tally. 2 of 4 done")


@pytest.mark.parametrize("content", ["", "[]", '{"cells": [3]}', '{"cells": [{}]}'])
def test_a_damaged_file_or_an_unknown_lesson_does_no_harm(notebook, tmp_path, content):
    (tmp_path / "00_one.ipynb").write_text(content)
    notebook.begin("00")
    assert "0 of 4 done" in notebook.run("ml.tally()").text
    notebook.begin("mine")
    assert notebook.run("ml.tally()").text.endswith("started: 0.")


def test_begin_shows_numbers_plainly(notebook):
    notebook.begin(more="shown = repr([np.float64(30)])")
    assert notebook.shell.user_ns["shown"] == "[30.0]"


def test_begin_names_a_bad_argument():
    with pytest.raises(TypeError, match="in quotes"):
        ml.begin(2)
    with pytest.raises(ValueError, match='"look", "code" or "all"'):
        ml.begin("02", route="challenge")
