"""An exam, from its release to its marks."""

import shutil
from pathlib import Path

import nbformat
import pytest

from mlcourse.classroom.batch import grade
from mlcourse.classroom.exams import lacking_papers, paper_path, set_papers
from mlcourse.classroom.folder import new_class
from mlcourse.classroom.releases import release
from mlcourse.classroom.report import write_report
from mlcourse.classroom.standings import standings
from mlcourse.classroom.student import Student
from mlcourse.grading.limits import Limits
from mlcourse.ipynb.errors import CourseError
from tests.exams.candidate import sit
from tests.samples import cell, save

EXAM = "exam_2"


@pytest.fixture
def sitting(classroom):
    """A class that was made without exams, and has now released one."""
    new_class(
        classroom.root, Path(__file__).parents[2] / "solutions", [*map(Student, ["al", "bo"])]
    )
    release(classroom, [EXAM], "look")
    return classroom


def test_a_release_never_changes_anyones_numbers(sitting):
    before, secret = paper_path(sitting, EXAM, "al").read_bytes(), sitting.root / "exams/secret.txt"
    new_class(sitting.root, None, [Student("cy")])
    assert lacking_papers(sitting, EXAM) == ["cy"]
    with pytest.raises(CourseError, match="--route look"):
        release(sitting, [EXAM])
    release(sitting, [EXAM], "")
    assert not lacking_papers(sitting, EXAM)
    assert paper_path(sitting, EXAM, "al").read_bytes() == before
    assert secret.read_bytes().strip() not in before
    assert not list(sitting.root.glob(f"exchange/**/{EXAM}*"))
    for spoil in (lambda: secret.write_text("0" * 64), secret.unlink):
        spoil()
        with pytest.raises(CourseError, match="missing or has changed"):
            release(sitting, [EXAM], "look")
    assert not secret.exists()


def test_each_student_is_marked_on_their_own_numbers(sitting, tmp_path):
    notebook = nbformat.read(paper_path(sitting, EXAM, "al"), 4)
    answers = sit(notebook)
    answers["timing"].reverse()
    answers["spiral"][1] = ...
    for name, parts in answers.items():
        typed = ", ".join(f'"{p}"' if isinstance(p, str) else str(p) for p in parts)
        cell(notebook, f"{name}_answer").source = f"{name} = [{typed}]".replace("Ellipsis", "...")
    save(notebook, tmp_path / "in" / "al" / f"{EXAM}.ipynb")
    shutil.copytree(tmp_path / "in" / "al", tmp_path / "in" / "bo")
    grade(sitting, EXAM, tmp_path / "in", limits=Limits(), jobs=2)

    al, bo = standings(sitting, [EXAM])
    assert (al.score, al.max_score, al.status) == (15, 21, "graded")
    assert bo.score < 12 and not bo.is_final and "it is the paper of al" in bo.status
    page = (sitting.folder("feedback", EXAM, "al") / f"{EXAM}.html").read_text("utf-8")
    assert "Marked: partly right" in page
    assert str(set_papers(sitting, EXAM, ["al"])["al"].keys["spiral"]["right"][1]) not in page
    assert (sitting.root / "exams/secret.txt").read_text().strip() not in page
    write_report(sitting, EXAM, report := tmp_path / "report.html")
    page = report.read_text("utf-8")
    assert "That is the silence" in page and "{{" not in page and "Ellipsis" not in page

    (sitting.folder("autograded", EXAM, "al") / "mlcourse.json").unlink()  # as Autograde leaves it
    assert next(standings(sitting, [EXAM])).score is None
