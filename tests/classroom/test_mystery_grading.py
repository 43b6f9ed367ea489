"""Lesson 18 is graded on the cells of the student who handed it in."""

import shutil
from pathlib import Path

import nbformat
import pytest

from mlcourse.authoring.generate import student_version
from mlcourse.classroom.folder import Classroom
from mlcourse.classroom.standings import standings
from mlcourse.exercises.mystery_recipes import recipes
from tests.commands import run
from tests.samples import cell, save

MASTER = Path(__file__).parents[2] / "solutions" / "18_mystery_cells.ipynb"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::nbgrader")]


def notebook(typed, numbers_of=None):
    """The student version with the master's code, or with one id's membrane typed in."""
    nb, master = nbformat.reads(student_version(MASTER).decode(), 4), nbformat.read(MASTER, 4)
    cell(nb, "student_id").source = cell(nb, "student_id").source.replace("...", typed)
    if numbers_of:
        values = [recipes(numbers_of)["A"].params[name] for name in ("C", "g_L", "V_L")]
        cell(nb, "mystery_membrane_answer").source = f"membrane = {values}"
    else:
        for solved in master.cells:
            if "BEGIN SOLUTION" in solved.source:
                cell(nb, solved.metadata.nbgrader.grade_id).source = solved.source
    return nb


def test_class_grade_uses_the_id_of_the_submission(tmp_path, private_jupyter):
    root, handed_in, solutions = tmp_path / "class", tmp_path / "in", tmp_path / "solutions"
    solutions.mkdir()
    shutil.copy(MASTER, solutions)
    for copier in ("copied_all", "copied_numbers"):  # else the numbers could be right by chance
        assert abs(recipes(copier)["A"].params["g_L"] / recipes("007")["A"].params["g_L"] - 1) > 0.1
    submissions = {
        "007": notebook("007"),
        "Zoë": notebook(" ZOË ", numbers_of="zoë"),
        "copied_all": notebook("007", numbers_of="007"),
        "copied_numbers": notebook("copied_numbers", numbers_of="007"),
        "gave_no_id": notebook("..."),
    }
    for student, nb in submissions.items():
        save(nb, handed_in / student / MASTER.name)
    (roster := tmp_path / "roster.csv").write_text("\n".join(["student_id", *submissions]), "utf-8")
    run("mlcourse", "class", "new", root, "--solutions", solutions, "--roster", roster)
    run("mlcourse", "class", "release", root, "18")
    run("mlcourse", "class", "grade", root, "18", "--from", handed_in)

    rows = {row.student.id: row for row in standings(Classroom(root))}
    assert [rows[student].score for student in submissions] == [20, 2, 0, 0, 20]
    flagged = {student for student, row in rows.items() if "student_id" in row.status}
    assert flagged == {"copied_all", "gave_no_id"}
    assert "student_id is '007', not 'copied_all'" in rows["copied_all"].status


def test_score_uses_the_id_in_the_notebook(tmp_path):
    own = save(notebook("Zoë", numbers_of="zoë"), tmp_path / "own" / MASTER.name)
    copied = save(notebook("Zoë", numbers_of="007"), tmp_path / "copied" / MASTER.name)
    assert "Right." in run("mlcourse", "score", own)
    report = run("mlcourse", "score", copied)
    assert "Not right yet" in report and "Right." not in report
