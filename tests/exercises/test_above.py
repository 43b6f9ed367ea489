"""A check knows what became of the cell above it, and claims nothing that it cannot know."""

import pickle

import pytest

from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.outline import read_cells, shipped_lessons

HEIGHT = "spike_height"
SKELETON = """def euler(rate, x, dt, steps):
    for _ in range(steps):
        # YOUR CODE HERE
        change = ...
        x = x + dt * change
    return x
"""


def test_importing_changes_nothing(notebook):
    notebook.run("import mlcourse as ml\nml.check, ml.begin")
    assert notebook.run("1 / 0").kind is None
    assert notebook.shell.events.callbacks["pre_run_cell"] == []


def test_beginning_twice_gives_one_card_and_tb_gives_the_traceback(notebook):
    notebook.begin()
    notebook.begin()
    reply = notebook.run("1 / 0")
    assert reply.text.count("Python's own message: ZeroDivisionError") == 1
    again = notebook.run("%tb")
    assert again.kind is None and "ZeroDivisionError" in again.traceback


def test_a_notebook_without_begin_gets_the_tutor_at_its_first_check(notebook):
    notebook.run("import mlcourse as ml")
    notebook.answer(HEIGHT, "height = ...")
    assert notebook.check(HEIGHT).kind == "blank"
    assert notebook.answer(HEIGHT, "height = 90 mV").slip == "unit_after_number"


def test_a_hedged_answer_is_told_which_part_counted(notebook):
    notebook.begin()
    notebook.answer("potassium_pull", 'direction = "b" or "c"')
    assert "Python kept only `'b'`" in notebook.check("potassium_pull").text
    notebook.answer("potassium_pull", 'direction = "b"')
    assert "kept only" not in notebook.check("potassium_pull").text


def test_an_answer_cell_that_never_ran(notebook):
    notebook.begin()
    reply = notebook.check(HEIGHT)
    assert reply.kind == "blank" and "Nothing has set `height`" in reply.text
    notebook.run("height = 3", "0123456789ab")
    assert "has not been run" in notebook.check(HEIGHT).text


@pytest.mark.parametrize("later", ["height = nope", "height = (", "Height = 90", "# gone", "90"])
def test_a_value_left_over_is_not_judged(notebook, later):
    notebook.begin()
    notebook.answer(HEIGHT, "height = 90")
    notebook.answer(HEIGHT, later)
    assert not notebook.check(HEIGHT).ok
    notebook.answer(HEIGHT, "height = 90")
    assert notebook.check(HEIGHT).ok


@pytest.mark.parametrize(
    "source",
    [
        "height = 90\nprint(nope)",
        "for height in [1.0, 90.0]:\n    1 / (height - 90)",
        "%%capture\nheight = 90",
        "def f():\n    global height\n    height = 90.0\nf()",
        "\n\nheight = 90\nprint(nope)",
    ],
)
def test_a_right_answer_counts_whatever_follows_it(notebook, source):
    notebook.begin()
    notebook.answer(HEIGHT, "height = 90")
    notebook.answer(HEIGHT, source)
    assert notebook.check(HEIGHT).ok


def test_an_answer_in_an_added_cell_counts(notebook):
    notebook.begin()
    notebook.answer(HEIGHT, "height = nope")
    notebook.run("height = 90")
    notebook.run("print(height)")
    assert notebook.check(HEIGHT).ok


@pytest.mark.parametrize(("ids", "grading"), [((None, None), False), (("a", "b"), True)])
def test_no_verdict_changes_in_grading_or_without_ids(notebook, monkeypatch, ids, grading):
    if grading:
        monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    notebook.begin()
    notebook.run("height = 90", ids[0])
    notebook.run("height = nope", ids[0])
    assert notebook.run(notebook.checks[HEIGHT], ids[1]).ok


def test_an_editor_with_ids_of_its_own(notebook):
    notebook.begin()
    notebook.run("height = 3", "cell:1")
    assert "It is not 3 mV" in notebook.run(notebook.checks[HEIGHT], "cell:2").text
    notebook.run("height = nope", "cell:1")
    assert "left over" in notebook.run(notebook.checks[HEIGHT], "cell:2").text


@pytest.mark.parametrize("trial", ["euler(abs, 1, 1, 1)", "print(round(euler(abs, 1, 1, 1)))"])
def test_an_untouched_skeleton_is_not_answered(notebook, trial):
    notebook.begin()
    assert notebook.answer("euler", SKELETON + trial).kind == "blank"
    assert notebook.run(trial).kind == "blank"
    reply = notebook.check("euler")
    assert reply.kind == "blank" and "change = ..." in reply.text
    assert "TypeError" not in reply.text + reply.traceback


def test_a_slip_in_a_half_filled_skeleton_is_still_explained(notebook):
    notebook.begin()
    notebook.answer("euler", SKELETON.replace("in range", "in rnage"))
    assert notebook.check("euler").slip == "misspelt_name"


def test_a_skipped_cell_of_the_lesson_is_named(notebook):
    cells = read_cells(shipped_lessons()["02"])
    (part, *_) = (n for n, cell in enumerate(cells) if "neuron =" in cell.source and cell.is_code)
    below = next(cell for cell in cells[part + 1 :] if cell.is_code)
    notebook.begin("02")
    assert notebook.run("neuron", below.id).slip == "cell_not_run"


def test_a_cell_above_is_blamed_only_if_one_may_set_the_name(notebook):
    notebook.begin("02")
    assert "cell above" not in notebook.answer("euler_by_hand", "two_steps = zebra").text
    assert "cell above" not in notebook.run("zebra").text
    assert "cell above" in notebook.run("accurate").text


def test_a_failure_is_recorded_and_still_an_error(notebook):
    notebook.begin()
    notebook.answer(HEIGHT, "height = 29.1")
    reply = notebook.check(HEIGHT)
    assert reply.traceback == "Not right yet."
    assert reply.record.pop("mistake").startswith("That is the voltage at the peak")
    assert reply.record == {"exercise": HEIGHT, "result": "wrong", "given": "29.1", "slip": None}
    copy = pickle.loads(pickle.dumps(notebook.shell.last_execution_result.error_in_exec))
    assert isinstance(copy, WrongAnswer) and copy.record["given"] == "29.1"


def test_a_students_text_stays_text(notebook):
    notebook.begin()
    for source in ('x = "<img src=x>" + 1', "raise ValueError('<img src=x>')", "<img src=x>"):
        html = notebook.run(source).html
        assert "img src" in html and "<img" not in html


def test_a_value_that_a_crash_left_unfinished_is_put_down_to_the_crash(notebook):
    notebook.begin()
    notebook.answer(HEIGHT, "height = []\nfor step in [40, 50]:\n    height.append(stepp)")
    reply = notebook.check(HEIGHT)
    assert reply.kind == "error" and "may be unfinished" in reply.text
