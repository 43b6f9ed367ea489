"""Generated lessons and submissions get the same marks from us as from ``nbgrader autograde``.

They leave out the accidents that docs/grading.md lists, where we differ on purpose.
"""

import copy
import random
import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell

from mlcourse.classroom.batch import grade
from mlcourse.classroom.folder import new_class
from mlcourse.classroom.releases import release
from mlcourse.grading.limits import Limits
from tests.commands import run
from tests.samples import answer, cell, check, notebook, save

pytestmark = pytest.mark.filterwarnings("ignore:::nbgrader")
LESSON = "20_quiz"

# Teaching code, and an expression that it makes equal to N. X is the exercise's variable.
SOURCES = [
    ("", "N"),
    ("np.savetxt('X.txt', [N])", "int(np.loadtxt('X.txt'))"),
    ("", "int(open('data/trace.csv').read()) * N"),
    ("np.random.seed(1)", "N * round(2 * np.random.rand())"),
    ("note(N)", "log[-1]"),
    ("%%capture\nX_base = N\nprint('hidden')", "X_base"),
    ("os.environ['X'] = 'N'\nwarnings.warn('teaching')", "int(os.environ['X'])"),
    ("X_base = N\n1 / 0", "X_base"),
]
# Each test is one cell or two, worth 4 each.
TESTS = [
    ["assert X == N"],
    ["2 * (X == N) + 1.5 * (X > 0)"],
    ["assert X > 0\n### BEGIN HIDDEN TESTS\n4 if X == N else 1\n### END HIDDEN TESTS"],
    ["%precision 3\nassert X == N\nX / N"],
    ["%time y = X\nassert y == N"],
    ["%%time\nassert X == N"],
    ["expected = 2 * X\nassert X > 0", "assert expected == 2 * N"],
    ["assert X == N\ntally = [X]", "tally.append(X)\nassert len(tally) == 2"],
    ["assert X > 0\nif X != N:\n    warnings.warn('X is off')"],
    ["print('.' * 30000)\nassert X > 0\nprint(end='no' * (X != N), file=sys.stderr)"],
    ["assert X == N\n'well done'"],
    ["assert X > 0\n0;"],
]
ANSWERS = [
    *["X = RIGHT"] * 3,
    "X = RIGHT\nwarnings.warn('mine')\nprint(X, file=sys.stderr)",
    "%time X = RIGHT",
    "X = RIGHT\nundefined\nX = 0",
    *["X = RIGHT + 1"] * 2,
    "X = -1",
    "X = RIGHT / 0",
    "X = (",
    None,
]


def generate(seed, students):
    """Return a master in which every kind of test appears, and each student's answers."""
    rng = random.Random(seed)
    setup = "import os, sys, warnings\nimport numpy as np\nlog = []\ndef note(x): log.append(x)"
    cells, work = [new_code_cell(setup)], {f"s{n}": {} for n in range(students)}
    sources = rng.sample(SOURCES, len(SOURCES)) * 2
    for number, tests in enumerate(rng.sample(TESTS, len(TESTS))):
        name, value = f"x{number}", str(rng.randrange(2, 50))
        teaching, right = sources[number]

        def fill(text, name=name, value=value, right=right):
            text = text.replace("RIGHT", right).replace("X", name)
            return re.sub(r"\bN\b", value, text)

        cells += [new_code_cell(fill(teaching)), answer(name, fill("X = RIGHT"))]
        cells += [check(f"{name}_{n}", fill(test), 4) for n, test in enumerate(tests)]
        for answers in work.values():
            if source := rng.choice(ANSWERS):
                answers[f"{name}_answer"] = fill(source)
    return notebook(*cells), work


def marks(classroom):
    with classroom.gradebook() as book:
        entries = book.notebook_submissions(LESSON, LESSON)
        return {(e.student.id, g.name): g.auto_score for e in entries for g in e.grades}


@pytest.mark.parametrize(
    "seed",
    [0, *(pytest.param(n, marks=[pytest.mark.slow, pytest.mark.exhaustive]) for n in (1, 2, 3))],
)
def test_the_same_marks(seed, tmp_path, private_jupyter):
    master, work = generate(seed, students=4)
    classroom, _ = new_class(tmp_path / "class", save(master, tmp_path / f"{LESSON}.ipynb").parent)
    (data := classroom.folder("source", LESSON) / "data").mkdir()
    (data / "trace.csv").write_text("1")
    release(classroom, [LESSON])
    blank = nbformat.read(classroom.notebook("release", LESSON), 4)
    for student, answers in work.items():
        nb = copy.deepcopy(blank)
        for name, source in answers.items():
            cell(nb, name).source = source
        save(nb, classroom.notebook("submitted", LESSON, student))

    grade(classroom, LESSON, limits=Limits(), jobs=1)
    ours = marks(classroom)
    with classroom.gradebook() as book:
        for student in work:
            book.remove_submission(LESSON, student)
    run("nbgrader", "autograde", LESSON, "--force", cwd=classroom.root)
    assert ours == marks(classroom)
    assert {0, 4} < set(ours.values())  # and some partial credit
