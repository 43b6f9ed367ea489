"""What an instructor does with a class, and what they then read."""

import csv
import zipfile

import nbformat

from mlcourse.classroom.batch import grade
from mlcourse.classroom.folder import Classroom
from mlcourse.classroom.standings import standings
from mlcourse.grading.limits import Limits
from tests.samples import LESSON, filled

NAME = f"{LESSON}.ipynb"
UNMARKED = "not final, 1 written answer to mark"


def work(blank, **answers):
    """Return the text of a notebook that is right, but leaves nothing to mark by hand."""
    return nbformat.writes(filled(blank, **{"why": "YOUR ANSWER HERE"} | answers))


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def configured(classroom, line):
    with (classroom.root / "nbgrader_config.py").open("a") as config:
        config.write(f"{line}\n")
    return Classroom(classroom.root)


def strict(classroom):
    return configured(classroom, "c.LateSubmissionPlugin.penalty_method = 'zero'")


def snapshot(classroom):
    files = (path for path in classroom.root.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if path.name != ".mlcourse.lock"}


def results(classroom):
    return {row.student.id: (row.score, row.status) for row in standings(classroom)}


def regrade(classroom, source=None, **options):
    grade(classroom, LESSON, source, limits=Limits(), **options)
    return results(classroom)


def mark_by_hand(classroom, student, score, comment=None, cell="why"):
    """Do what Formgrader does when a mark and a comment are typed."""
    with classroom.gradebook() as book:
        entry = book.find_grade(cell, LESSON, LESSON, student)
        entry.manual_score, entry.needs_manual_grade = score, False
        if comment:
            book.find_comment("why", LESSON, LESSON, student).manual_comment = comment
        book.db.commit()


def feedback(classroom, student):
    return (classroom.folder("feedback", LESSON, student) / f"{LESSON}.html").read_text("utf-8")


def sheet(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))
