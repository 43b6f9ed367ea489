"""Every real lesson under stock ``nbgrader autograde``."""

import nbformat
import pytest

from mlcourse.classroom.folder import Classroom, new_class
from mlcourse.grading.session import Conditions
from mlcourse.grading.submission import assess
from mlcourse.ipynb.cells import grade_id, is_check
from mlcourse.ipynb.lessons import student_lessons
from mlcourse.ipynb.matching import is_lesson
from mlcourse.ipynb.reading import read_notebook
from tests import submissions
from tests.commands import isolate, run
from tests.samples import cell, save

pytestmark = pytest.mark.slow
MASTERS = [
    pytest.param(path, id=path.stem, marks=[pytest.mark.exhaustive] * (path.stem[:3] != "02_"))
    for path in sorted(submissions.SOLUTIONS.glob("*.ipynb"))
]


@pytest.fixture(scope="module", params=MASTERS)
def master(request):
    return request.param


@pytest.fixture(scope="module")
def points(master):
    checks = filter(is_check, nbformat.read(master, 4).cells)
    return {grade_id(check): check.metadata.nbgrader.points for check in checks}


@pytest.fixture(scope="module")
def autograde(master, points, tmp_path_factory):
    """Grade notebooks, given by student, and return each one's scores and graded notebook."""
    root = tmp_path_factory.mktemp("class") / "class"
    with pytest.MonkeyPatch.context() as monkeypatch:
        isolate(monkeypatch, root.parent)
        new_class(root, master.parent)
    classroom, lesson = Classroom(root), master.stem
    run("nbgrader", "generate_assignment", lesson, cwd=root)

    def autograde(**notebooks):
        for student, nb in notebooks.items():
            save(nb, classroom.notebook("submitted", lesson, student))
        run("nbgrader", "autograde", lesson, "--Execute.timeout=600", cwd=root)
        with classroom.gradebook() as book:
            return [
                (
                    {
                        name: book.find_grade(name, lesson, lesson, who).auto_score
                        for name in points
                    },
                    nbformat.read(classroom.notebook("autograded", lesson, who), 4),
                )
                for who in notebooks
            ]

    return autograde


def errors(nb):
    """Return a notebook's errors, but for those that a teaching cell is allowed."""
    cells = (
        c for c in nb.cells if is_check(c) or "raises-exception" not in c.metadata.get("tags", [])
    )
    outputs = ((c, output) for c in cells for output in c.get("outputs", []))
    return [(grade_id(c), output.ename) for c, output in outputs if output.output_type == "error"]


def test_the_master_gets_full_marks(master, points, autograde):
    [(scores, graded)] = autograde(master=nbformat.read(master, 4))
    assert errors(graded) == []
    assert scores == points
    assert sum(points.values()) > 0


def test_a_blank_notebook_gets_nothing(master, points, autograde):
    [(scores, graded)] = autograde(blank=submissions.blank(master))
    assert errors(graded) == [(name, "NotAnswered") for name in points]
    assert scores == dict.fromkeys(points, 0)


def test_a_numpy_warning_costs_nothing(master, points, autograde):
    [(scores, graded)] = autograde(noisy=submissions.noisy(master))
    assert "overflow encountered" in nbformat.writes(graded)
    assert scores == points


def test_each_foreseen_mistake_gets_nothing(master, autograde):
    notebooks, replies = zip(*submissions.mistaken(master), strict=True)
    results = autograde(**{f"mistake{number}": nb for number, nb in enumerate(notebooks)})
    for (scores, graded), expected in zip(results, replies, strict=True):
        for name, reply in expected.items():
            assert scores[name] == 0
            assert reply in cell(graded, name).outputs[-1].evalue


def test_a_lesson_without_metadata_is_taken_for_no_other(master, tmp_path):
    nb = submissions.solved(master)
    nb.metadata = {}
    nb.cells = [{"cell_type": c.cell_type, "source": c.source} for c in nb.cells]
    stripped, _ = read_notebook(save(nb, tmp_path / "homework.ipynb"))
    lessons = {name: nbformat.read(path, 4) for name, path in student_lessons().items()}
    assert [name for name in lessons if is_lesson(lessons[name], stripped)] == [master.stem]


def test_our_own_grader_gives_full_marks_too(master, points, tmp_path):
    checks = filter(is_check, nbformat.read(master, 4).cells)
    conditions = Conditions(tests={grade_id(check): check.source for check in checks})
    path = save(submissions.solved(master), tmp_path / master.name)
    result = assess(submissions.blank(master), [path], conditions)
    assert errors(result.notebook) == []
    assert (result.passed, result.repairs, result.concerns) == (set(points), [], [])
