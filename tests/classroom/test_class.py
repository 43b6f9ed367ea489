"""A class from release to grade sheet, with the real nbgrader beside our commands."""

import getpass
import shutil
import subprocess
import sys
import time
import zipfile

import psutil
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_raw_cell

from mlcourse.classroom.export import write_sheet
from mlcourse.classroom.folder import Classroom, new_class
from mlcourse.classroom.releases import release
from mlcourse.classroom.roster import Student
from mlcourse.classroom.standings import standings
from mlcourse.ipynb.errors import CourseError
from tests.classroom.steps import NAME, UNMARKED, feedback, mark_by_hand, regrade, results, sheet
from tests.commands import run
from tests.samples import LESSON, cell, filled, save

WAITING = f"graded: {UNMARKED}"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::nbgrader")]
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="nbgrader's exchange needs POSIX")


@posix_only
def test_from_release_to_export_through_the_exchange(
    tmp_path, sample_solutions, blank, private_jupyter
):
    me, root, home = getpass.getuser(), tmp_path / "bio101", tmp_path / "home"
    (roster := tmp_path / "roster.csv").write_text(f"ID;Name\n{me};Zoë Roe\n007;=1+1", "utf-16")
    run("mlcourse", "class", "new", root, "--solutions", sample_solutions, "--roster", roster)
    run("mlcourse", "class", "release", root, "05")

    home.mkdir()
    exchange = ["--course=bio101", f"--Exchange.root={root / 'exchange'}"]
    run("nbgrader", "fetch_assignment", LESSON, *exchange, cwd=home)
    assert (home / LESSON / NAME).read_bytes() == blank
    (home / LESSON / NAME).unlink()
    save(filled(blank, gate_answer="gate = abs"), home / LESSON / "mine.ipynb")
    run("nbgrader", "submit", LESSON, *exchange, cwd=home)

    printed = run("mlcourse", "class", "grade", root, "sample")
    assert "Written answers to mark in Formgrader: 1" in printed
    classroom = Classroom(root)
    mark_by_hand(classroom, me, 6, "Name the two forces.")

    save(filled(blank), home / LESSON / "mine.ipynb")
    run("nbgrader", "submit", LESSON, *exchange, cwd=home)
    regrade(classroom)
    run("nbgrader", "release_feedback", LESSON, cwd=root)
    run("nbgrader", "fetch_feedback", LESSON, *exchange, cwd=home)
    (page,) = (path.read_text("utf-8") for path in home.glob(f"{LESSON}/feedback/*/*.html"))
    assert "Score: 13.0 / 15.0" in page
    assert "Name the two forces." in page
    assert "0.8808" not in page  # the hidden test

    run("mlcourse", "class", "export", root)
    assert sheet(root / "grades.csv") == [
        ["student_id", "name", "lesson", "score", "max_score", "status"],
        ["007", "'=1+1", LESSON, "", "15", "not submitted"],
        [me, "Zoë Roe", LESSON, "13", "15", "repaired: found the work in mine.ipynb"],
    ]


@posix_only
def test_stock_commands_work_on_the_class(classroom, blank, tmp_path):
    def nbgrader(*arguments):
        run("nbgrader", *arguments, cwd=classroom.root)

    nbgrader("generate_assignment", LESSON, "--force")
    assert classroom.notebook("release", LESSON).read_bytes() == blank

    home = tmp_path / "home"
    save(filled(blank, current_answer="current = 0"), home / LESSON / NAME)
    shutil.copy(classroom.root / "nbgrader_config.py", home)
    exchange = f"--Exchange.root={classroom.root / 'exchange'}"
    run("nbgrader", "submit", LESSON, exchange, cwd=home)
    nbgrader("collect", LESSON)
    (me,) = classroom.submitters(LESSON)
    assert results(classroom)[me][0] is None
    nbgrader("autograde", LESSON)
    assert results(classroom) == {me: (3, WAITING)}
    assert regrade(classroom) == {me: (3, WAITING)}
    nbgrader("generate_feedback", LESSON, "--force")
    assert "Score: 3.0 / 15.0" in feedback(classroom, me)


def test_regrading(classroom, blank, tmp_path):
    inbox = tmp_path / "inbox"
    path = save(filled(blank, gate_answer="gate = abs"), inbox / "ada" / NAME)
    first = path.read_bytes()
    assert regrade(classroom, inbox) == {"ada": (5, WAITING)}
    mark_by_hand(classroom, "ada", 8, "Well put.")

    graded = classroom.notebook("autograded", LESSON, "ada")
    written = graded.stat().st_mtime_ns
    assert regrade(classroom, inbox) == {"ada": (13, "graded")}
    assert graded.stat().st_mtime_ns == written  # not run again, but the page is new
    assert "Well put." in feedback(classroom, "ada")

    save(filled(blank), path)
    assert regrade(classroom, inbox) == {"ada": (15, "graded")}
    assert (classroom.folder("superseded", LESSON, "ada") / "1" / NAME).read_bytes() == first

    save(filled(blank, why="No idea."), path)
    changed = (15, "needs attention: why changed after it was marked by hand")
    assert regrade(classroom, inbox) == regrade(classroom, force=True) == {"ada": changed}

    path.write_bytes(first[:700])
    score, status = regrade(classroom, inbox)["ada"]
    assert score is None
    assert status.startswith(f"needs attention: {NAME} is cut short")
    assert not classroom.folder("feedback", LESSON, "ada").exists()
    with classroom.gradebook() as book:
        assert book.find_submission(LESSON, "ada").code_score == 0
        assert book.find_grade("why", LESSON, LESSON, "ada").manual_score == 8


def test_a_mark_beyond_its_points_is_not_final(classroom, blank):
    save(filled(blank), classroom.notebook("submitted", LESSON, "a"))
    regrade(classroom)
    mark_by_hand(classroom, "a", 80)
    assert "the mark for why is not between 0 and 8" in results(classroom)["a"][1]


def test_a_submission_changed_since_grading_has_no_score(classroom, blank):
    path = save(filled(blank, why="YOUR ANSWER HERE"), classroom.notebook("submitted", LESSON, "a"))
    assert regrade(classroom) == {"a": (7, "graded")}
    assert [row.unmarked for row in standings(classroom)] == [0]
    path.write_bytes(blank)
    score, status = results(classroom)["a"]
    assert (score, "has not been graded" in status) == (None, True)


def test_a_canvas_download(classroom, blank, tmp_path):
    new_class(classroom.root, None, [Student("007", "Zoë", "Müller"), Student("b", "Bo", "Li")])
    work = save(filled(blank), tmp_path / "work.ipynb")
    with zipfile.ZipFile(inner := tmp_path / "inner.zip", "w") as archive:
        archive.write(work, f"my-course/{NAME}")
    with zipfile.ZipFile(download := tmp_path / "submissions.zip", "w") as archive:
        archive.write(work, f"mullerzoe_11_901_{NAME}")
        archive.write(inner, "libo_LATE_12_902_work.zip")
        archive.writestr("nobodyknown_13_903_lesson.pdf", "%PDF")
    printed = run("mlcourse", "class", "grade", classroom.root, "5", "--from", download)
    assert "no notebook of this lesson was handed in (found lesson.pdf)" in printed
    found = results(classroom)
    assert (found["007"], found["13"][0]) == ((7, WAITING), None)
    assert found["b"] == (7, f"graded: late, says the platform; {UNMARKED}")
    assert "roster" in found["13"][1]


def test_html_and_formulas_stay_text(classroom, blank, tmp_path):
    tag = "<img src=x onerror=alert(1) id=mine>"
    new_class(classroom.root, None, [Student("ada", "@SUM(A1);=2", tag)])
    nb = filled(
        blank,
        why=f"{tag} `{tag}` ${tag}$ [a](javascript:alert(1))\n\n```mermaid\n{tag}\n```\n$V<V_K$",
        force_answer=f"from IPython.display import HTML\ndisplay(HTML({tag!r}))\nprint({tag!r})",
        gate_answer=f"def gate(V):\n    raise type({tag!r}, (Exception,), {{}})({tag!r})",
    )
    nb.cells.append(new_raw_cell(tag))
    save(
        nb,
        classroom.folder("submitted", LESSON, "ada")
        / f"{tag}.ipynb".replace("<", "").replace(">", ""),
    )
    regrade(classroom)
    page = BeautifulSoup(feedback(classroom, "ada"), "html.parser")
    assert not page.select("#mine, [onerror], a[href^=javascript]")
    assert page.get_text().count(tag) >= 4
    write_sheet(list(standings(classroom)), tmp_path / "sheet.csv")
    assert sheet(tmp_path / "sheet.csv")[1][1] == f"'@SUM(A1);'=2 {tag}"


def test_markers_of_hidden_tests_in_a_students_text_are_only_text(classroom, blank):
    nb = filled(blank, why="What does BEGIN HIDDEN TESTS mean?")
    nb.cells.append(new_code_cell("### BEGIN HIDDEN TESTS\nmy_own_test = 1\n### END HIDDEN TESTS"))
    save(nb, classroom.notebook("submitted", LESSON, "ada"))
    assert regrade(classroom) == {"ada": (7, WAITING)}
    page = feedback(classroom, "ada")
    assert "What does BEGIN HIDDEN TESTS mean?" in page
    assert "my_own_test" in page
    assert "0.8808" not in page  # the lesson's hidden test


def test_pasted_pictures_reach_the_feedback_and_lost_ones_do_no_harm(classroom, blank):
    nb = filled(blank, why="![a](attachment:my%20sketch.png) ![b](attachment:lost.png)")
    cell(nb, "why").attachments = {"my sketch.png": {"image/png": "c2tldGNo"}}
    save(nb, classroom.notebook("submitted", LESSON, "ada"))
    assert regrade(classroom) == {"ada": (7, WAITING)}
    assert "data:image/png;base64,c2tldGNo" in feedback(classroom, "ada")


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_killed_and_run_again(classroom, blank, tmp_path):
    trap, sprung = tmp_path / "trap", tmp_path / "sprung"
    trap.touch()
    nb = filled(blank)
    nb.cells.append(
        new_code_cell(
            f"import os\nif os.path.exists({str(trap)!r}):\n"
            f"    open({str(sprung)!r}, 'w').close()\n    sum(range(10**14))"
        )
    )
    save(filled(blank), classroom.notebook("submitted", LESSON, "ada"))
    save(nb, classroom.notebook("submitted", LESSON, "bob"))
    command = ["mlcourse", "class", "grade", classroom.root, LESSON, "--timeout=600"]
    with subprocess.Popen([sys.executable, "-m", *command], stderr=subprocess.DEVNULL) as grader:
        try:
            wait_until(
                lambda: sprung.exists() and classroom.notebook("autograded", LESSON, "ada").exists()
            )
            with pytest.raises(CourseError, match="Another mlcourse command"):
                regrade(classroom)
            started = psutil.Process(grader.pid).children(recursive=True)
        finally:
            grader.kill()
    assert len(started) >= 2
    wait_until(lambda: all(map(has_ended, started)))
    assert [score for score, _ in results(classroom).values()] == [7, None]
    trap.unlink()
    assert regrade(classroom) == {"ada": (7, WAITING), "bob": (7, WAITING)}


def test_an_unsound_master_does_not_cost_the_release(classroom, blank):
    master = classroom.notebook("source", LESSON)
    master.write_bytes(master.read_bytes().replace(b"HIDDEN TESTS", b"HIDDEN TEST"))
    with pytest.raises(CourseError, match="not a marker"):
        release(classroom, [LESSON])
    assert classroom.notebook("release", LESSON).read_bytes() == blank


def test_new_keeps_what_is_there(classroom, sample_solutions, tmp_path):
    master = classroom.notebook("source", LESSON)
    master.write_bytes(edited := master.read_bytes().replace(b"A sample", b"My own"))
    assert new_class(classroom.root, sample_solutions)[1] == []
    assert master.read_bytes() == edited
    with pytest.raises(CourseError, match="is not a class folder"):
        new_class(tmp_path, sample_solutions)


def test_a_class_can_be_moved_but_not_opened_by_an_older_release(classroom, blank, tmp_path):
    moved = Classroom(shutil.move(classroom.root, tmp_path / "moved"))
    save(filled(blank), moved.notebook("submitted", LESSON, "ada"))
    assert regrade(moved) == {"ada": (7, WAITING)}
    (moved.root / "mlcourse.json").write_text('{"format": 2, "release": "9.0"}')
    with pytest.raises(CourseError, match=r"made by mlcourse 9\.0"):
        Classroom(moved.root)
