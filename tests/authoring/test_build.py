import nbformat
import pytest
from nbformat.v4 import new_code_cell

from mlcourse import __version__
from mlcourse.authoring.build import build
from mlcourse.ipynb.errors import CourseError
from mlcourse.ipynb.lessons import find_lesson
from tests.samples import LESSON, answer, cell, check, marked, master, notebook, save


@pytest.fixture
def solutions(tmp_path):
    return tmp_path / "solutions"


def built(solutions, nb):
    save(nb, solutions / f"{LESSON}.ipynb")
    (path,) = build(solutions)
    return nbformat.read(path, 4)


def test_nothing_secret_is_published(solutions):
    nb = master()
    cell(nb, "why").attachments = {"model.png": {"image/png": "c2VjcmV0"}}
    cell(nb, "force_answer").outputs = [nbformat.v4.new_output("stream", text="twenty-four")]
    text = nbformat.writes(built(solutions, nb))
    for secret in ("V - V_K", "tanh", "0.8808", "gradients", "Nernst", "c2VjcmV0", "twenty-four"):
        assert secret in nbformat.writes(nb)
        assert secret not in text


def test_stubs_tags_and_stamp(solutions):
    nb = built(solutions, master())
    assert cell(nb, "force_answer").source == "# YOUR CODE HERE\nforce = ..."
    assert cell(nb, "gate_answer").source.endswith('"""\n    # YOUR CODE HERE\n    return ...')
    assert cell(nb, "why").source == "YOUR ANSWER HERE"
    tagged = [c.id for c in nb.cells if "raises-exception" in c.metadata.get("tags", [])]
    assert tagged == ["force", "gate", "current"]
    assert nb.metadata.mlcourse == {"format": 1, "lesson": LESSON, "release": __version__}


@pytest.mark.parametrize(
    ("solution", "stub"),
    [
        ("a, b = 1, 2\nc = 3", "# YOUR CODE HERE\na = ...\nb = ..."),
        ("<\ndef a():\n    b = 1\n>", "# YOUR CODE HERE\na = ..."),
        ("<\na = [b for b in (1, 2)]\n>", "# YOUR CODE HERE\na = ..."),
        (
            "for i in (1, 2):\n    <\n    a = i\n    >",
            "for i in (1, 2):\n    # YOUR CODE HERE\n    a = ...",
        ),
        (
            "def a():\n    <\n    return 1\n    >\n<\nb = a()\n>",
            "def a():\n    # YOUR CODE HERE\n    return ...\n# YOUR CODE HERE\nb = ...",
        ),
        (
            "def a():\n    <\n    x = 1\n    y = x\n    >\n    return y",
            "def a():\n    # YOUR CODE HERE\n    y = ...\n    return y",
        ),
        (
            "def a(x):\n    <\n    x.append(1)\n    >\n    return x",
            "def a(x):\n    # YOUR CODE HERE\n    ...\n    return x",
        ),
    ],
)
def test_stub_shapes(solutions, solution, stub):
    solution = solution.replace("<", "### BEGIN SOLUTION").replace(">", "### END SOLUTION")
    nb = built(solutions, notebook(answer("x", solution), check("x", "ml.check('x', (a, b))")))
    assert nb.cells[0].source == stub


def test_the_student_id_cell_is_kept(solutions):
    nb = master()
    nb.cells.insert(2, marked(new_code_cell('student_id = "..."'), "student_id", solution=True))
    assert cell(built(solutions, nb), "student_id").source == 'student_id = "..."'


def test_bytes_do_not_depend_on_the_masters_random_ids(solutions):
    built(solutions, master())
    save(master(), solutions / f"{LESSON}.ipynb")
    assert build(solutions) == []


def test_check_reports_and_writes_nothing(solutions):
    save(master(), solutions / f"{LESSON}.ipynb")
    with pytest.raises(CourseError, match="out of date"):
        build(solutions, check=True)
    assert not (solutions.parent / "notebooks").exists()
    build(solutions)
    assert build(solutions, check=True) == []
    save(master(), solutions.parent / "notebooks" / "99_left_over.ipynb")
    with pytest.raises(CourseError, match=r"99_left_over\.ipynb has no master"):
        build(solutions, check=True)


def test_one_lesson_builds_while_another_is_broken(solutions):
    save(master(), solutions / f"{LESSON}.ipynb")
    (solutions / "06_draft.ipynb").write_text("{")
    with pytest.raises(CourseError, match=r"06_draft\.ipynb is not a notebook"):
        build(solutions)
    assert [path.stem for path in build(solutions, ["05"])] == [LESSON]


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("gate", "HIDDEN TESTS", "HIDDEN TEST", "not a marker"),
        ("gate", "HIDDEN TESTS", "hidden tests", "not a marker"),
        ("gate", "HIDDEN TESTS", "HIDEN TESTS", "not a marker"),
        ("gate", "### BEGIN HIDDEN TESTS", "", "do not pair up"),
        ("force_answer", "### END SOLUTION", "", "do not pair up"),
        ("force_answer", "### END SOLUTION", "### END SOLUTION\nif", "not Python"),
        (
            "force_answer",
            "force = V - V_K\n### END SOLUTION",
            "### END SOLUTION\nforce = 24",
            "leak",
        ),
        ("why", "MARK SCHEME", "MARKING SCHEME", "not a marker"),
        ("setup", "import numpy as np", "# BEGIN SOLUTION\n# END SOLUTION", "would leak"),
        ("setup", "import numpy as np", "# BEGIN HIDDEN TESTS\n# END HIDDEN TESTS", "would leak"),
        ("force", "assert force == 24", "force == 24", "cannot fail"),
        ("force", "assert force == 24", "assert (force == 24, 'no')", "cannot fail"),
        ("force", "assert force == 24", "ml.check('force', 24)", "cannot fail"),
        ("force", "assert force == 24", "try:\n    assert force\nexcept: pass", "cannot fail"),
    ],
)
def test_refusals(solutions, name, old, new, message):
    nb = master()
    cell(nb, name).source = cell(nb, name).source.replace(old, new)
    with pytest.raises(CourseError, match=message):
        built(solutions, nb)
    assert not (solutions.parent / "notebooks").exists()


@pytest.mark.parametrize(
    "test",
    [
        "%time y = force\nassert y == 24",
        "y = %time abs(force)\nassert y == 24",
        "%%time\nassert force == 24",
        "1 * (force == 24)",
        "def verify(x):\n    assert x == 24\nverify(force)",
        "seen = []\nseen.append(force)\nassert seen == [24]",
        "for x in [force]:\n    assert x == 24",
        "try:\n    1 / (force - 24)\nexcept ZeroDivisionError: pass\nelse: raise ValueError",
    ],
)
def test_other_ways_to_write_a_test_are_released(solutions, test):
    nb = master()
    cell(nb, "force").source = test
    assert cell(built(solutions, nb), "force").source == test


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda nb: cell(nb, "gate").metadata.nbgrader.update(grade_id="force"), "duplicate grade"),
        (lambda nb: nb.cells[0].update(id=nb.cells[2].id), "duplicate id"),
        (lambda nb: cell(nb, "gate").metadata.update(tags=["raises-exception"]), "hide a failure"),
        (lambda nb: cell(nb, "gate").metadata.nbgrader.pop("points"), "bad nbgrader metadata"),
    ],
)
def test_refusals_of_metadata(solutions, spoil, message):
    nb = master()
    spoil(nb)
    with pytest.raises(CourseError, match=message):
        built(solutions, nb)


def test_lesson_names():
    names = ["00_start", "05_hopf"]
    assert {find_lesson(n, names) for n in ("5", "05", "Hopf", "x/05_hopf.ipynb")} == {"05_hopf"}
    assert find_lesson("0", names) == "00_start"
    with pytest.raises(CourseError, match="Did you mean 05_hopf"):
        find_lesson("hopff", names)
