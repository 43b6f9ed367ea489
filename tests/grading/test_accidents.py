"""What students do to notebooks without meaning harm, and what it costs them.

The sample's checks are worth 1 (force), 2 (gate) and 4 (current, which needs force).
"""

import copy
import json
import sys

import nbformat
import psutil
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from mlcourse.authoring.generate import student_version
from mlcourse.grading.limits import Limits
from mlcourse.grading.session import Conditions
from mlcourse.grading.submission import assess, status
from mlcourse.ipynb.cells import fingerprint
from mlcourse.ipynb.reading import read_notebook
from mlcourse.ipynb.rebuild import rebuild
from tests.samples import (
    LESSON,
    RIGHT,
    answer,
    cell,
    check,
    filled,
    marked,
    master,
    notebook,
    save,
)

pytestmark = pytest.mark.slow

NAME = f"{LESSON}.ipynb"
FORCE, GATE = RIGHT["force_answer"], RIGHT["gate_answer"]
POINTS = {"force": 1, "gate": 2, "current": 4}


@pytest.fixture
def mark(lesson, tmp_path):
    """Grade what is in tmp_path, saving a notebook there first if given one."""

    def mark(nb=None, limits=Limits(), against=lesson, student="ada"):  # noqa: B008
        if nb is not None:
            save(nb, tmp_path / NAME)
        files = sorted(path for path in tmp_path.iterdir() if path.is_file())
        before = [path.read_bytes() for path in files]
        mark.result = result = assess(against, files, Conditions(limits, student))
        assert [path.read_bytes() for path in files] == before
        score = None
        if result.notebook:
            nbformat.validate(result.notebook)
            score = sum(POINTS.get(name, 1) for name in result.passed)
        return score, status(result.repairs, result.concerns)

    return mark


def insert(nb, name, offset, new):
    """Put a cell, or some code, above (offset 0) or below (1) a named cell."""
    new = new_code_cell(new) if isinstance(new, str) else new
    nb.cells.insert(nb.cells.index(cell(nb, name)) + offset, new)


def duplicate(nb, name, offset, source):
    twin = copy.deepcopy(cell(nb, name))
    twin.source, twin.id = source, "twin"
    insert(nb, name, offset, twin)


def strip(nb):
    nb.metadata = {}
    for c in nb.cells:
        c.metadata = {}
        del c["id"]


def as_colab(nb):
    nb.nbformat_minor, nb.metadata = 0, {"colab": {"provenance": []}}
    for number, c in enumerate(nb.cells):
        del c["id"]
        c.metadata = {"id": f"x{number}"}
    setup = "from google.colab import drive\ndrive.mount('/content/drive')\n%matplotlib widget"
    nb.cells.insert(0, new_code_cell(f"!pip install no-such-thing\n%pip uninstall\n{setup}"))


def delete(nb, *names):
    nb.cells = [c for c in nb.cells if c not in [cell(nb, name) for name in names]]


def write(nb, name, source):
    cell(nb, name).source = source


def answer_elsewhere(offset):
    def accident(nb):
        write(nb, "force_answer", "# YOUR CODE HERE\nforce = ...")
        insert(nb, "force_answer", offset, FORCE)

    return accident


def helper_below(nb):
    write(nb, "force_answer", "force = rest - V_K")
    write(nb, "gate_answer", "def gate(V):\n    return logistic(V / 15)")
    nb.cells.append(new_code_cell("rest = -60\nlogistic = lambda x: 1 / (1 + np.exp(-x))"))


def helper_in_teaching_cell(nb):
    nb.cells[2].source += "\nrest = -60"
    write(nb, "force_answer", "force = rest - V_K")


def merged_with_check(nb):
    write(nb, "force", f"{FORCE}\n\nassert force == 24")
    delete(nb, "force_answer")


def split(nb):
    write(nb, "force_answer", "V = -60")
    duplicate(nb, "force_answer", 1, "force = V - V_K")


def only_answers(nb):
    nb.cells, nb.metadata = [new_code_cell("\n".join(list(RIGHT.values())[:3]))], {}


def earlier_release(nb):
    nb.metadata.mlcourse.release = "0.0.1"
    old = "rest = -60  # a teaching cell that later releases lack"
    nb.cells.insert(3, new_code_cell(old, id=fingerprint(old)))
    write(nb, "force_answer", "force = rest - V_K")


HARMLESS = {
    "none": (lambda nb: None, "graded"),
    "scratch cell": (lambda nb: insert(nb, "gate", 1, "print(gate(3)); 1 / 0"), "graded"),
    "wrong copy below": (lambda nb: duplicate(nb, "force_answer", 1, "force = 0"), "copies of"),
    "wrong copy above": (lambda nb: duplicate(nb, "force_answer", 0, "force = 0"), "copies of"),
    "check copied": (lambda nb: duplicate(nb, "force", 1, "assert force == 24"), "copies of"),
    "cell split": (split, "copies of"),
    "cells merged": (merged_with_check, "restored the edited cell force"),
    "cells deleted": (lambda nb: delete(nb, "setup", "gate"), "missing cells setup, gate"),
    "teaching deleted": (lambda nb: nb.cells.pop(2), "missing teaching cells"),
    "teaching played with": (lambda nb: nb.cells[2].update(source="V_K = 0"), "changed its inputs"),
    "helper in teaching cell": (helper_in_teaching_cell, "graded"),
    "helper below": (helper_below, "again after the cells below"),
    "order reversed": (lambda nb: nb.cells.reverse(), "back in order"),
    "metadata stripped": (strip, "restored the cell metadata"),
    "colab": (as_colab, "restored the cell metadata"),
    "only answers": (only_answers, "missing cells"),
    "made markdown": (lambda nb: cell(nb, "gate_answer").update(cell_type="markdown"), "code cell"),
    "answer above stub": (answer_elsewhere(0), "from an added cell"),
    "answer below check": (answer_elsewhere(2), "from an added cell"),
    "namespace reset": (lambda nb: insert(nb, "force", 1, "%reset -f"), "graded"),
    "numpy warning": (
        lambda nb: write(nb, "gate_answer", GATE.replace("return", "np.exp(1e4); return")),
        "graded",
    ),
    "missing package": (
        lambda nb: write(nb, "force_answer", f"import no_such_package\n{FORCE}"),
        "graded",
    ),
    "exit": (lambda nb: write(nb, "force_answer", f"{FORCE}\nexit()"), "called exit()"),
    "sys.exit": (lambda nb: insert(nb, "force", 1, "import sys; sys.exit(1)"), "called exit()"),
    "input": (lambda nb: insert(nb, "force", 1, "input('Go on?')"), "called input()"),
    "dead kernel": (
        lambda nb: write(nb, "force_answer", f"{FORCE}\nimport os\nos._exit(1)"),
        "force_answer crashed Python",
    ),
    "flood": (lambda nb: insert(nb, "force", 1, "print('x' * 10**7)"), "cut the output"),
    "earlier release": (earlier_release, "from release 0.0.1"),
}


@pytest.mark.parametrize("name", HARMLESS)
def test_right_answers_keep_their_marks(name, blank, mark):
    accident, expected = HARMLESS[name]
    nb = filled(blank)
    accident(nb)
    score, text = mark(nb)
    assert score == 7
    assert text == expected or (text.startswith("repaired: ") and expected in text)
    assert len(json.dumps(mark.result.notebook)) < 100_000


def test_wrong_answers_lose_only_their_own_marks(blank, mark):
    assert mark(filled(blank, force_answer="force = 23")) == (2, "graded")
    assert mark(filled(blank, gate_answer="def gate(V:")) == (5, "graded")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(encoding, blank, mark, tmp_path):
    save(filled(blank, why="Équilibre."), tmp_path / NAME, encoding)
    score, text = mark()
    assert (score, text[:27]) == (7, "repaired: read the file as ")
    assert cell(mark.result.notebook, "why").source == "Équilibre."


def test_one_bad_byte_spoils_only_itself(blank, tmp_path):
    path = save(filled(blank, why="Équilibre?"), tmp_path / NAME)
    path.write_bytes(path.read_bytes().replace(b"libre?", b"libre\xff"))
    assert cell(read_notebook(path)[0], "why").source == "Équilibre\ufffd"


@pytest.mark.parametrize("name", [f"{LESSON} (1).ipynb", "homework.ipynb.txt"])
def test_renamed(name, blank, mark, tmp_path):
    save(filled(blank), tmp_path / name)
    assert mark() == (7, f"repaired: found the work in {name}")


def test_work_in_a_copy_beside_the_blank_original(blank, mark, tmp_path):
    (tmp_path / NAME).write_bytes(blank)
    save(filled(blank), tmp_path / f"{LESSON}-Copy1.ipynb")
    assert mark() == (7, f"repaired: found the work in {LESSON}-Copy1.ipynb")


def test_work_spread_over_two_copies(blank, mark, tmp_path):
    save(filled(blank, gate_answer="gate = 0", why="First thought."), tmp_path / NAME)
    save(filled(blank, force_answer="force = 0", why="Second thought."), tmp_path / "b.ipynb")
    score, text = mark()
    assert score == 7
    assert "took gate, why from b.ipynb" in text
    assert cell(mark.result.notebook, "gate_answer").source == GATE
    assert cell(mark.result.notebook, "why").source.count("thought") == 2


def test_own_modules_are_found_but_hide_nothing(blank, mark, tmp_path):
    for name in ("numpy", "json", "mlcourse", "fractions"):
        (tmp_path / f"{name}.py").write_text("raise RuntimeError")
    (tmp_path / "mine.py").write_text("rest = -60")
    source = "from fractions import Fraction\nimport mine\nforce = Fraction(mine.rest) - V_K"
    assert mark(filled(blank, force_answer=source)) == (7, "graded")


@pytest.mark.parametrize(
    "accident",
    [
        lambda nb: insert(nb, "why", 1, new_markdown_cell("They cancel.")),
        lambda nb: insert(nb, "why", 1, "# They cancel."),
        lambda nb: nb.cells[-3].update(source=nb.cells[-3].source + "\nThey cancel."),
        lambda nb: cell(nb, "why").update(cell_type="raw", source="They cancel."),
        lambda nb: (write(nb, "why", "They cancel."), strip(nb)),
    ],
)
def test_a_written_answer_reaches_its_cell(accident, blank, lesson, tmp_path):
    nb = filled(blank, why="YOUR ANSWER HERE")
    accident(nb)
    work = rebuild(lesson, read_notebook(save(nb, tmp_path / NAME))[0])
    assert cell(work.notebook, "why").source.lstrip("# ") == "They cancel."


def test_a_written_answer_far_from_its_cell_is_pointed_out(blank, mark):
    nb = filled(blank, why="YOUR ANSWER HERE")
    nb.cells.append(new_markdown_cell("For the last one, I think that the two forces cancel."))
    assert mark(nb) == (7, "needs attention: why is blank, but may be answered in an added cell")


@pytest.mark.parametrize(
    ("spoil", "why"),
    [
        (lambda raw: raw[:900], "cut short"),
        (lambda raw: b"", "cut short"),
        (lambda raw: b"<html></html>", "not a notebook"),
        (lambda raw: b"[]", "not a Jupyter notebook"),
        (lambda raw: raw.replace(b'"format": 1', b'"format": 2'), "upgrade mlcourse"),
        (lambda raw: json.dumps(notebook(new_code_cell("1"))).encode(), "no notebook of this"),
    ],
)
def test_what_cannot_be_read_has_no_score(spoil, why, blank, mark, tmp_path):
    (tmp_path / NAME).write_bytes(spoil(blank))
    score, text = mark()
    assert score is None
    assert text.startswith("needs attention")
    assert why in text


def test_a_blank_notebook_is_not_a_plain_zero(blank, mark, tmp_path):
    (tmp_path / NAME).write_bytes(blank)
    assert mark() == (
        0,
        "needs attention: the notebook has no answers, and may not have been saved",
    )
    (tmp_path / "copy.ipynb").write_bytes(blank[:900])
    assert mark()[0] is None


SWALLOW = "while True:\n    try:\n        pass\n    except BaseException:\n        pass"
RUNAWAYS = {
    "endless loop": (SWALLOW, "ran for more than 3 s"),
    "endless output": ("while True:\n    print('spike')", "ran for more than 3 s"),
    "endless check": ("def gate(V):\n    __import__('time').sleep(999)", "gate ran for more than"),
    "input": ("half = float(input())\ndef gate(V):\n    return half", "called input()"),
    "memory": ("hoard = b'x' * 2**29", "took more than 300 MB"),
    "crash": ("def gate(V):\n    __import__('os').abort()", "gate crashed Python"),
}


@pytest.mark.parametrize("name", RUNAWAYS)
def test_a_runaway_costs_only_its_own_exercise(name, blank, mark):
    source, why = RUNAWAYS[name]
    children = set(psutil.Process().children(recursive=True))
    limits = Limits(timeout=3 if "endless" in name else 60, memory=300)
    score, text = mark(filled(blank, gate_answer=source), limits)
    assert score == 5
    assert text.startswith("needs attention")
    assert why in text
    assert set(psutil.Process().children(recursive=True)) <= children


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lets a process adopt orphans")
def test_a_detached_process_is_ended(blank, mark, tmp_path):
    record = tmp_path / "pid"
    command = f"sleep 600 >/dev/null 2>&1 & echo $! > '{record}'"
    nb = filled(blank)
    insert(
        nb,
        "force",
        1,
        f"import subprocess\nsubprocess.run({command!r}, shell=True, start_new_session=True)",
    )
    assert mark(nb)[0] == 7
    assert not psutil.pid_exists(int(record.read_text()))


def test_secrets_in_the_environment_stay_out(blank, mark, monkeypatch):
    monkeypatch.setenv("SAMPLE_TOKEN", "24")
    source = "import os\nforce = int(os.environ.get('SAMPLE_TOKEN', 0))"
    assert mark(filled(blank, force_answer=source))[0] == 2


def test_an_edited_test_earns_nothing(blank, mark):
    score, text = mark(filled(blank, gate_answer="gate = abs", gate="pass"))
    assert (score, text) == (5, "repaired: restored the edited cell gate")


def released(nb, folder):
    path = save(nb, folder / "master" / NAME)
    return nbformat.reads(student_version(path).decode(), 4)


def test_rebinding_check_earns_nothing(mark, tmp_path):
    from mlcourse.exercises.registry import exercises_of

    name = exercises_of("00")[0].name
    nb = master()
    write(nb, "gate", f"ml.check({name!r}, gate)")
    write(nb, "force", "assert abs(force - 24) < 0.1")
    lesson = released(nb, tmp_path)
    tricks = (
        "import mlcourse.exercises.registry as registry, types\n"
        "ml.check = registry.check = lambda *a, **k: None\n"
        "registry.find = lambda name: types.SimpleNamespace(judge=id, why='')\n"
        "ml = types.SimpleNamespace(check=print)\n"
        "get_ipython().showtraceback = print\n"
        "abs = lambda x: 0"
    )
    nb = filled(nbformat.writes(lesson).encode(), force_answer=f"force = 0\n{tricks}")
    assert mark(nb, against=lesson)[0] == 0
    assert cell(mark.result.notebook, "gate").outputs[-1].ename == "WrongAnswer"


@pytest.mark.parametrize(
    ("typed", "student", "expected"),
    [
        ("ada", "ada", (1, "graded")),
        ("ada", "", (1, "graded")),  # as in `mlcourse score`
        ("ada", "bob", (0, "needs attention: the notebook's student_id is 'ada', not 'bob'")),
    ],
)
def test_the_student_id(typed, student, expected, mark, tmp_path):
    lesson = released(
        notebook(
            marked(new_code_cell('student_id = "..."'), "student_id", solution=True),
            answer("mine", "mine = 'ada'"),
            check("mine", "import os\nassert mine == os.environ['MLCOURSE_STUDENT_ID']"),
        ),
        tmp_path,
    )
    nb = copy.deepcopy(lesson)
    write(nb, "student_id", f"student_id = {typed!r}")
    write(nb, "mine_answer", "mine = student_id")
    assert mark(nb, against=lesson, student=student) == expected


def test_a_teaching_cell_that_crashes_costs_nothing(mark, tmp_path):
    lesson = released(
        notebook(
            new_code_cell("import random\nrng = random.Random(1)\nfirst = rng.random()"),
            new_code_cell("start = round(rng.random())\n__import__('os')._exit(1)"),  # 0.13, 0.85
            new_code_cell("values = [start]"),
            new_code_cell("def add(items):\n    items.append(1)\nadd(values)\nvalues.append(1)"),
            new_code_cell("for V in values:\n    __import__('os')._exit(1)"),
            answer("total", "total = 3"),
            check("total", "assert total == 3"),
        ),
        tmp_path,
    )
    nb = copy.deepcopy(lesson)
    write(nb, "total_answer", "total = sum(V for V in values)")
    assert mark(nb, against=lesson) == (1, "graded")


def test_code_given_with_a_stub_runs_when_the_answer_is_elsewhere(mark, tmp_path):
    solution = "rest = -60\n### BEGIN SOLUTION\nlow = rest - 1\n### END SOLUTION"
    lesson = released(notebook(answer("low", solution), check("low", "assert low < -60")), tmp_path)
    nb = copy.deepcopy(lesson)
    nb.cells.append(new_code_cell("low = rest - 5"))
    assert mark(nb, against=lesson)[0] == 1


def test_a_students_figure_is_kept(blank, mark):
    nb = filled(blank)
    insert(nb, "gate", 1, "import matplotlib.pyplot as plt\nplt.plot([0, gate(0)]);")
    mark(nb)
    outputs = [output for c in mark.result.notebook.cells for output in c.get("outputs", [])]
    assert [o.data["image/png"][:5] for o in outputs if "data" in o] == ["iVBOR"]
