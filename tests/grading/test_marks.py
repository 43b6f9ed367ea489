"""Lessons that an instructor might write, and the marks that are right for them."""

import copy
import logging
import os

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from mlcourse.authoring.generate import student_version
from mlcourse.grading import session
from mlcourse.grading.session import Conditions
from mlcourse.grading.submission import assess, status
from mlcourse.ipynb.routes import cut_to_route
from tests.samples import LESSON, answer, cell, check, filled, master, notebook, routed, save


@pytest.fixture
def grade(tmp_path):
    """Grade a master's student version with some answers, and code added above named cells."""

    def grade(*cells, above=(), given=(), **answers):
        path = save(notebook(*cells), tmp_path / "master" / f"{LESSON}.ipynb")
        lesson = nbformat.reads(student_version(path).decode(), 4)
        nb = copy.deepcopy(lesson)
        for name, source in answers.items():
            cell(nb, f"{name}_answer").source = source
        for name, source in dict(above).items():
            nb.cells.insert(nb.cells.index(cell(nb, name)) if name else 999, new_code_cell(source))
        save(nb, tmp_path / "in" / path.name)
        files = sorted((tmp_path / "in").iterdir())
        grade.result = result = assess(lesson, files, Conditions(files=dict(given)))
        return result.scores, status(result.repairs, result.concerns)

    return grade


def exercise(name, test, points=1):
    return answer(name, f"{name} = 0"), check(name, test, points)


def test_what_teaching_cells_and_earlier_tests_leave_behind(grade):
    assert grade(
        new_code_cell("import numpy as np\nnp.savetxt('v.txt', [3, 4])\nnp.random.seed(1)"),
        new_code_cell("log = []\ndef note(x):\n    log.append(x)"),
        new_code_cell("note(5)"),
        *exercise("a", "assert a == 7"),
        *exercise("b", "%precision 3\nassert round(b, 3) == 0.417"),
        *exercise("e", "expected = 2 * e\nassert e == 5"),
        *exercise("f", "%time y = f\nassert y == expected"),
        a="a = np.loadtxt('v.txt').sum()",
        b="b = np.random.rand()",
        e="e = sum(log)",
        f="f = 10",
    ) == ({"a": 1, "b": 1, "e": 1, "f": 1}, "graded")


def test_partial_credit(grade):
    cells = answer("a", "a = 1; b = 2"), check("a", "2 * (a == 1) + 2 * (b == 2)", 4)
    assert grade(*cells, a="a = 1; b = 99") == ({"a": 2}, "graded")
    assert grade.result.passed == set()


def test_the_lessons_files_are_there_and_win_over_the_students(grade, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "trace.csv").write_text("1")
    (original := tmp_path / "trace.csv").write_text("7")
    given = {original.relative_to(tmp_path): original}
    load = "a = int(open('trace.csv').read())"
    assert grade(*exercise("a", "assert a == 7"), given=given, a=load) == ({"a": 1}, "graded")


def test_the_filled_in_answer_cell_counts(grade):
    scores, _ = grade(
        *exercise("a", "assert a == 1"),
        *exercise("b", "assert b == 2"),
        *exercise("c", "assert c == [3]"),
        above={"a_answer": "a = 1", "": "b = 2", "c": "mine = c\nmine[0] = 0"},
        a="a = 99",
        b="b = 99",
        c="c = [3]",
    )
    assert scores == {"a": 0, "b": 0, "c": 1}


def test_a_second_round_gives_nothing_for_a_tool_that_the_lesson_hands_out(grade):
    scores, _ = grade(
        answer("double", "def double(x): ..."),
        check("double", "assert double(2) == 4"),
        new_code_cell("def double(x):\n    return 2 * x"),
        *exercise("a", "assert a == 1"),
        above={"": "one = 1"},
        double="def double(x:",
        a="a = one",
    )
    assert scores == {"double": 0, "a": 1}


def test_wrong_answers_and_harmless_scratch_are_run_once(grade, tmp_path):
    count = f"print(1, file=open({str(tmp_path / 'runs')!r}, 'a'), flush=True)"
    assert grade(
        new_code_cell(count),
        *exercise("a", "assert a == 1"),
        *exercise("b", "assert b == 1"),
        above={"a": "print(a)\nspare = 3"},
        a="a = 2",
        b="half = 1 / 0\nb = 2 * half",
    ) == ({"a": 0, "b": 0}, "graded")
    assert (tmp_path / "runs").read_text() == "1\n"


def test_a_students_function_keeps_the_built_in_name_that_it_took(grade):
    cells = answer("f", "def f(): ..."), check("f", "assert max(f(), 1) == 5")
    assert grade(*cells, f="max = 5\ndef f():\n    return max") == ({"f": 1}, "graded")


def test_scores_that_an_author_may_not_have_meant_are_pointed_out(grade):
    scores, text = grade(
        *exercise("a", "import numpy as np\n2 * np.equal(a, 1)", 2),
        *exercise("b", "assert b\nimport warnings\nwarnings.warn('old')"),
        a="a = 5",
        b="b = 1",
    )
    assert scores == {"a": 2, "b": 0}  # as nbgrader has them
    assert text.startswith("needs attention: the check a ended with np.int64(0)")
    assert "the check b itself wrote a warning" in text


def test_more_points_than_a_check_has_is_no_score(grade):
    assert grade(*exercise("a", "2 * a"), a="a = 5") == (
        {},
        "needs attention: the check a gave more points than it has",
    )


def test_a_figure_keeps_its_description_and_html_its_text(grade):
    figure = {"image/png": "iVBORw==", "text/html": "<img>", "text/plain": "A spike."}
    card = {"text/html": "<b>Right.</b>", "text/plain": "Right."}
    record = {"mlcourse": {"result": "right"}}
    show = f"display({figure}, raw=True, metadata={{'image/png': {{'alt': 'One spike.'}}}})"
    grade(
        new_code_cell(f"{show}\ndisplay({card}, raw=True, metadata={record})"),
        *exercise("a", "assert a"),
        a="a = 1",
    )
    picture, reply = grade.result.notebook.cells[0].outputs
    assert picture.data == {"image/png": "iVBORw=="}
    assert picture.metadata == {"image/png": {"alt": "One spike."}}
    assert (reply.data, reply.metadata) == ({"text/plain": "Right."}, record)


def test_the_master_handed_in_needs_attention(lesson, tmp_path):
    result = assess(lesson, [save(master(), tmp_path / f"{LESSON}.ipynb")], Conditions())
    assert result.concerns == ["it has the solution markers of a master, and may be a copy of one"]


def test_a_notebook_with_more_exercises_is_graded_on_those_of_the_release(tmp_path):
    whole = routed()
    cell(whole, "setup").source = "import numpy as np"
    cell(whole, "why").metadata.tags = ["code"]
    blank = student_version(save(whole, tmp_path / "whole" / f"{LESSON}.ipynb"))
    cut = student_version(save(cut_to_route(whole, "look"), tmp_path / f"{LESSON}.ipynb"))
    work = save(filled(blank), tmp_path / "in" / f"{LESSON}.ipynb")
    result = assess(nbformat.reads(cut.decode(), 4), [work], Conditions())
    assert (result.scores, result.repairs, result.concerns) == ({"force": 1}, [], [])


def test_a_limit_that_cannot_be_set_is_reported(tmp_path, monkeypatch, caplog):
    (tmp_path / "sitecustomize.py").write_text("import resource\nresource.RLIMIT_FSIZE = -1")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with caplog.at_level(logging.WARNING), session.Session(Conditions()) as kernel:
        kernel.prepare(course=False)
    assert "cannot limit the size of the files" in caplog.text
