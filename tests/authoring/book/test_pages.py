"""The book's pages, before Jupyter Book sees them."""

import json
import re
from functools import cache
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from mlcourse.authoring.book.glossary import Linker
from mlcourse.authoring.book.links import binder_address
from mlcourse.authoring.book.pages import lay_out, run_page
from mlcourse.authoring.book.wording import reword
from mlcourse.ipynb.cells import is_graded
from mlcourse.ipynb.errors import CourseError
from mlcourse.ipynb.lessons import student_lessons
from mlcourse.ipynb.routes import kind_of

LESSONS = student_lessons()
#: Its exercises are about cells that Python makes for each student.
PERSONAL = "18_mystery_cells"

NOTEBOOK_ONLY = re.compile(
    r"(?i)\brun (?:the|this|that|every|each) (?:\w+ ){0,3}(?:cells?|check)\b|\bthe next cell\b"
    r"|\b(?:in|into) the cell (?:below|above)|shift\+enter|kernel →|double-click|ml\.hint"
    r"|replace the (?:three dots|`\.\.\.`)|starting here today"
)
PYTHON_FORMS = re.compile(r"in quotes|the quotes|square brackets|`\[|(?i:\bset) `NAME`|`NAME =")


@cache
def page_of(name):
    return lay_out(LESSONS[name])


def exercises_on(name):
    script = re.search("<script.*?>(.*)</script>", page_of(name).cells[-1].source)
    return {data["name"]: data for data in json.loads(script[1])["exercises"]}


def open_text(name):
    """Return the prose of a page, outside the exercises that are worked in the notebook."""
    cells = page_of(name).cells[:-1]
    text = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return re.sub(r"(?s)\*This exercise uses Python.*?</div></(div|details)>", "", text)


@pytest.mark.parametrize("name", [name for name in LESSONS if name != PERSONAL])
def test_every_look_exercise_has_controls_and_no_text_needs_a_notebook(name):
    cells = nbformat.read(LESSONS[name], 4).cells
    look = [c.metadata.nbgrader.grade_id for c in cells if is_graded(c) and kind_of(c) == "look"]
    exercises, text = exercises_on(name), open_text(name)
    told = [line for line in text.splitlines() if "in a notebook" not in line.lower()]
    faults = [f"no controls: {exercise}" for exercise in look if exercise not in exercises]
    faults += [line for line in told if NOTEBOOK_ONLY.search(line)]
    for exercise in set(look) & set(exercises):
        task = re.search(rf'(?s)id="exercise-{exercise}".*?</form>', text)[0]
        forms = PYTHON_FORMS.pattern.replace("NAME", exercises[exercise].get("variable", "_"))
        faults += [line for line in task.splitlines() if re.search(forms, line)]
    assert not faults, "\n".join(faults)


def test_at_least_ninety_exercises_are_judged_in_the_book():
    kinds = [data["kind"] for name in LESSONS for data in exercises_on(name).values()]
    assert len(kinds) - kinds.count("written") >= 90


def test_a_personal_lesson_is_folded_and_leads_to_its_notebook():
    text = "".join(cell.source for cell in page_of(PERSONAL).cells[:-1])
    assert '<div class="exercise"' not in text and '<details class="exercise"' in text
    assert "This lesson needs its notebook" in text


def test_links_to_binder_follow_the_setting():
    path = LESSONS["00_getting_started"]
    assert "mybinder.org" not in str(lay_out(path))
    assert "mybinder.org/v2/gh/o/r/" in lay_out(path, "https://github.com/o/r").cells[0].source


@pytest.mark.parametrize(
    ("task", "read"),
    [
        ("Set `x` to it, to within 0.1 mV.", "Enter it, to within 0.1 mV."),
        ('Why? Set `x` to one letter, in quotes, such as `x = "a"`.', "Why? Choose one."),
        ("Set `x` to two. Write it in the form `[0.5, 1]`. Go on.", "Enter two. Go on."),
        ('Each is `"up"`. Set `phi` to 1.', "Each is “up”. Set `phi` to 1."),
    ],
)
def test_a_task_is_reworded_for_controls(task, read):
    assert reword(task, "x", "number") == read


def test_a_term_is_linked_once_and_only_in_prose():
    glossary = "nullcline\n: A curve. [3](03_a.ipynb)\n\nrest\n: Quiet. [0](00_a.ipynb)\n"
    text = "# nullcline\n`nullcline` $nullcline$ the rest, **rest**, Nullclines, nullcline"
    assert re.findall("<a .*?>(.*?)</a>", Linker(glossary, "03_a")(text)) == [
        "**rest**",
        "Nullclines",
    ]
    assert "term-nullcline" not in Linker(glossary, "02_a")(text)


def test_figures_do_not_depend_on_the_backend(tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    cells = [new_code_cell("import matplotlib.pyplot as plt\nplt.plot([1, 2]);")]
    page = run_page(new_notebook(cells=cells), "plain.ipynb", tmp_path)
    (figure,) = Path(tmp_path, "figures").iterdir()
    assert figure.name in page.cells[0].outputs[0].data["text/html"]


@pytest.mark.parametrize(
    ("code", "message"),
    [("1/0", "does not run"), ("import warnings; warnings.warn('x')", "warning")],
)
def test_an_error_or_a_warning_stops_the_build(tmp_path, code, message):
    with pytest.raises(CourseError, match=message):
        run_page(new_notebook(cells=[new_code_cell(code)]), "bad.ipynb", tmp_path)


def test_binder_addresses():
    tail = "/HEAD?urlpath=lab%2Ftree%2Fnotebooks%2Fa.ipynb"
    assert binder_address("https://github.com/o/r.git", "a.ipynb").endswith(f"/v2/gh/o/r{tail}")
    other = binder_address("https://example.org/o/r", "a.ipynb")
    assert other.endswith(f"/v2/git/https%3A%2F%2Fexample.org%2Fo%2Fr{tail}")
    with pytest.raises(CourseError, match="https address"):
        binder_address('x"><script>', "a.ipynb")
