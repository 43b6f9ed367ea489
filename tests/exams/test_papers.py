"""The two papers: each can be solved, few answers carry over, and none is given away."""

import ast
import runpy
from pathlib import Path

import nbformat
import numpy as np
import pytest

from mlcourse.authoring.generate import student_version
from mlcourse.classroom.papers import Paper
from mlcourse.exercises.exam import agrees
from mlcourse.ipynb.cells import grade_id, is_check
from mlcourse.ipynb.lessons import lessons_in, masters_folder, student_lessons
from mlcourse.ipynb.routes import cut_to_route
from tests.exams.candidate import sit

ROOT = Path(__file__).parents[2]
EXAMS = lessons_in(ROOT / "exams")


def papers(exam, count, secret=b"for the tests"):
    set_paper = runpy.run_path(str(EXAMS[exam].with_suffix(".py")))["set_paper"]
    for number in range(count):
        set_paper(paper := Paper(secret, exam, f"s{number:03}"))
        yield paper


def blank_of(exam):
    return nbformat.reads(student_version(EXAMS[exam]).decode(), 4)


def share(answer, key):
    parts = answer if isinstance(answer, list) else [answer]
    return sum(map(agrees, parts, key["right"], key["tolerance"])) / len(key["right"])


@pytest.mark.parametrize(
    "count", [8, pytest.param(300, marks=[pytest.mark.slow, pytest.mark.exhaustive])]
)
@pytest.mark.parametrize("exam", EXAMS)
def test_each_paper_can_be_solved_and_another_students_answers_do_not_fit(exam, count):
    """With ``-s``, this prints the figures that are in docs/exams.md."""
    blank, everyone = blank_of(exam), list(papers(exam, count))
    scripts = [sit(paper.notebook(blank)) for paper in everyone]
    for paper, answers in zip(everyone, scripts, strict=True):
        assert answers.keys() == paper.keys.keys()
        for name, key in paper.keys.items():
            assert share(answers[name], key) == 1, (name, answers[name], key)

    others = ~np.eye(count, dtype=bool)
    shares = {
        name: np.array([[share(a[name], p.keys[name]) for p in everyone] for a in scripts])[others]
        for name in scripts[0]
    }
    print(exam, {name: f"{np.mean(earned == 1):.1%}" for name, earned in shares.items()})
    for route in ("look", "code"):
        checks = filter(is_check, cut_to_route(blank, route).cells)
        points = {grade_id(cell): cell.metadata.nbgrader.points for cell in checks}
        copied = sum(shares[name] * points[name] for name in points) / sum(points.values())
        print(
            f"{route}: of {sum(points.values())} points, a copy earns {copied.mean():.1%}, and "
            f"{copied.max():.0%} at most; half or more in {sum(copied >= 0.5)} of {copied.size}"
        )
        assert copied.mean() < 0.2 and np.mean(copied >= 0.5) < 0.005 and copied.max() < 0.8


@pytest.mark.parametrize("exam", EXAMS)
def test_a_copy_has_no_gap_and_nothing_to_mark_with(exam):
    (paper,) = papers(exam, 1)
    notebook = paper.notebook(blank_of(exam))
    nbformat.validate(notebook)
    text = nbformat.writes(notebook)
    for word in ("{{", "exam.mark", "tolerance", "SOLUTION", "1 point:", "worked", "for the tests"):
        assert word not in text
    for cell in filter(is_check, notebook.cells):
        (statement,) = ast.parse(cell.source).body
        assert ast.unparse(statement.value.func) == "ml.check_form"


@pytest.mark.parametrize("exam", EXAMS)
def test_the_numbers_come_from_the_id_and_the_secret(exam):
    one, two, again, elsewhere = *papers(exam, 2), *papers(exam, 1), *papers(exam, 1, b"other")
    assert (one.shown, one.code) == (again.shown, again.code)
    for other in (two, elsewhere):
        assert other.code != one.code
        assert sum(other.shown[name] != one.shown[name] for name in one.shown) > len(one.shown) / 2


def test_no_exam_is_among_what_is_built_started_or_put_in_the_book():
    assert list(EXAMS) == ["exam_1", "exam_2"]
    assert not EXAMS.keys() & {*student_lessons(), *lessons_in(masters_folder())}
    for folder in ("mlcourse", "notebooks", "jupyter_book"):
        files = (p for p in (ROOT / folder).rglob("*") if p.suffix in (".py", ".ipynb", ".yml"))
        for path in files:
            assert not any(w in path.read_bytes() for w in (b"def set_paper(paper", b"# Exam "))
