"""A command that fails says why in one line, and changes nothing."""

import contextlib
import sqlite3
import threading

import nbformat
import pytest

from mlcourse.classroom import database, folder
from mlcourse.classroom.folder import Classroom, new_class
from mlcourse.classroom.releases import release
from mlcourse.ipynb.errors import CourseError
from tests.classroom.steps import NAME, configured, regrade, results, snapshot, work, zipped
from tests.commands import run
from tests.samples import LESSON, answer, cell, check, notebook, save

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:::nbgrader"),
    pytest.mark.usefixtures("run_once"),
]


@pytest.fixture
def graded(classroom, blank, tmp_path):
    regrade(classroom, zipped(tmp_path / "first.zip", {f"ada/{NAME}": work(blank)}))
    return classroom


@contextlib.contextmanager
def refused(classroom, message):
    before = snapshot(classroom)
    with pytest.raises(CourseError, match=message) as caught:
        yield
    assert "\n" not in str(caught.value)
    assert snapshot(classroom) == before


def other_lesson():
    return notebook(
        answer("x", "### BEGIN SOLUTION\nx = 1\n### END SOLUTION"), check("x", "assert x == 1")
    )


def test_an_exercise_is_removed_after_grading(graded):
    save(other_lesson(), graded.notebook("source", "03_other"))
    master = nbformat.read(path := graded.notebook("source", LESSON), 4)
    master.cells.remove(cell(master, "why"))
    save(master, path)
    with refused(graded, r"cannot gain or lose cells \(why\)"):
        release(graded, ["03", LESSON])


def test_the_exchange_is_missing(classroom, tmp_path):
    classroom = configured(classroom, f"c.Exchange.root = {str(tmp_path / 'gone')!r}")
    with refused(classroom, "not a folder that you can write to"):
        release(classroom, [LESSON])


@pytest.mark.parametrize("kind", ["lesson", "lesson, mostly", "zips", "essays"])
def test_the_download_of_another_assignment(graded, blank, tmp_path, kind):
    other = other_lesson()
    other.metadata.mlcourse = {"lesson": "03_other"}
    name, content = "03.ipynb", nbformat.writes(other)
    if kind == "zips":
        name, content = "03.zip", zipped(tmp_path / "03.zip", {name: content}).read_bytes()
    elif kind == "essays":
        name, content = "essay.pdf", "%PDF"
    files = {f"{student}/{name}": content for student in ("ada", "bob")}
    files |= {f"cy/{NAME}": work(blank)} if kind == "lesson, mostly" else {}
    with refused(graded, "no notebook of" if kind == "essays" else "is of '03_other', not 05"):
        regrade(graded, zipped(tmp_path / "in.zip", files))


def test_a_locked_gradebook(graded, blank, tmp_path, monkeypatch):
    download = zipped(tmp_path / "in.zip", {f"bob/{NAME}": work(blank)})
    path = graded.root / "gradebook.db"
    with contextlib.closing(sqlite3.connect(path, check_same_thread=False)) as other:
        with monkeypatch.context() as patch, refused(graded, "locked by another program"):
            patch.setattr(database, "PATIENCE", 0.1)
            other.execute("BEGIN IMMEDIATE")
            regrade(graded, download)
        other.rollback()
        other.execute("BEGIN EXCLUSIVE")
        printed = run("mlcourse", "class", "export", graded.root, ok=False)
        assert printed == "gradebook.db is locked by another program. Close that, and try again.\n"
        threading.Timer(1, other.rollback).start()
        assert regrade(graded, download)["bob"] == (7, "graded")


def test_a_penalty_that_nbgrader_does_not_have(classroom):
    with pytest.raises(CourseError, match=r"nbgrader_config\.py has an error.*'half'"):
        configured(classroom, "c.LateSubmissionPlugin.penalty_method = 'half'")


def test_a_damaged_gradebook(classroom):
    (classroom.root / "gradebook.db").write_text("student,score\n" * 100)
    with refused(classroom, r"gradebook\.db cannot be used"):
        results(classroom)


def test_new_needs_nothing_on_the_path(tmp_path, sample_solutions, private_jupyter, monkeypatch):
    from nbgrader.api import get_alembic_version

    expected = get_alembic_version()
    monkeypatch.setenv("PATH", str(tmp_path))
    classroom, added = new_class(tmp_path / "bio", sample_solutions)
    assert release(classroom, ["05"]) == added == [LESSON]
    with contextlib.closing(sqlite3.connect(classroom.root / "gradebook.db")) as book:
        assert book.execute("SELECT * FROM alembic_version").fetchall() == [(expected,)]


@pytest.mark.parametrize("existed", [False, True])
def test_a_class_is_not_left_half_made(tmp_path, sample_solutions, monkeypatch, existed):
    if existed:
        (tmp_path / "bio" / ".git").mkdir(parents=True)
    before = list(tmp_path.rglob("*"))
    monkeypatch.setattr(folder, "new_config", lambda root: "not Python")
    with pytest.raises(CourseError, match="has an error"):
        new_class(tmp_path / "bio", sample_solutions)
    assert list(tmp_path.rglob("*")) == before


def test_new_completes_a_class_that_has_no_lessons(tmp_path, private_jupyter):
    new_class(tmp_path / "bio", None)
    run("mlcourse", "class", "new", tmp_path / "bio")
    assert "00_getting_started" in Classroom(tmp_path / "bio").lessons()


def test_the_only_work_is_in_a_checkpoint(classroom, blank, tmp_path):
    spare = f".ipynb_checkpoints/{LESSON}-checkpoint.ipynb"
    files = {
        **{f"{student}/{spare}": work(blank) for student in ("blank", "cut", "lost", "saved")},
        f"blank/{NAME}": blank,
        f"cut/{NAME}": blank[:500],
        f"saved/{NAME}": work(blank, current_answer="current = 0"),
        "zipped.zip": zipped(tmp_path / "own.zip", {spare: work(blank)}).read_bytes(),
    }
    found = regrade(classroom, zipped(tmp_path / "in.zip", files))
    assert found.pop("saved") == (3, "graded")
    assert {student: score for student, (score, _) in found.items()} == dict.fromkeys(
        ("blank", "cut", "lost", "zipped"), 7
    )
    assert all("only work was in .ipynb_checkpoints" in status for _, status in found.values())
