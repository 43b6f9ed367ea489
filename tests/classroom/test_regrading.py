"""A mark is worked out again when anything that it depends on changes."""

import shutil
from pathlib import Path

import nbformat
import pytest
from mlcourse.course.classroom import Classroom

from mlcourse.classroom import gradebook
from mlcourse.classroom.releases import release
from tests.classroom.steps import NAME, feedback, regrade, results, sheet, work, zipped
from tests.samples import LESSON, cell, save

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::nbgrader")]
STALE = "needs attention: the lesson, its checks or the id have changed"


def test_a_check_a_hidden_test_or_a_data_file_is_corrected(classroom, blank, tmp_path, monkeypatch):
    monkeypatch.setattr(gradebook, "_PACKAGE", package := tmp_path / "package")
    (module := package / "exercises" / "lesson_05.py").parent.mkdir(parents=True)
    module.write_text("assert force == 25")
    (data := classroom.folder("source", LESSON) / "current.txt").write_text("0")
    master = nbformat.read(path := classroom.notebook("source", LESSON), 4)
    cell(master, "force").source = f"assert force\nexec(open({str(module)!r}).read())"
    cell(master, "gate").source = cell(master, "gate").source.replace("0.8808", "0.9")
    cell(master, "current").source = "assert current == float(open('current.txt').read())"

    def publish():
        save(master, path)
        release(classroom, [LESSON])

    def correct_the_hidden_test():
        cell(master, "gate").source = cell(master, "gate").source.replace("0.9", "0.8808")
        publish()

    publish()
    text = work(classroom.notebook("release", LESSON).read_bytes())
    assert regrade(classroom, zipped(tmp_path / "in.zip", {f"a/{NAME}": text}))["a"][0] == 0
    for correct, score in (
        (lambda: module.write_text("assert force == 24"), 1),
        (correct_the_hidden_test, 3),
        (lambda: (data.write_text("192"), publish()), 7),
    ):
        correct()
        assert results(classroom)["a"][1].startswith(STALE)
        assert regrade(classroom)["a"] == (score, "graded")


def test_a_class_that_release_0_1_made_and_marked(tmp_path, private_jupyter):
    """The zip is the class as that release left it, with its own export, less feedback pages."""
    shutil.unpack_archive(Path(__file__).with_name("class_of_release_0.1.zip"), tmp_path)
    classroom = Classroom(tmp_path / "bio101")
    config = (classroom.root / "nbgrader_config.py").read_bytes()
    rows = sheet(classroom.root / "grades.csv")[1:]
    totals = {row[0]: float(row[3]) if row[3] else None for row in rows}
    assert totals == {"00123": 12, "13": 7, "T.Quill": None, "bo": None, "t.quill": 11}
    assert {student: score for student, (score, _) in results(classroom).items()} == totals

    for _ in range(2):
        found = regrade(classroom)
        assert found.pop("13")[1].startswith("needs attention: no one on the roster")
        assert found == {
            "00123": (12, "graded"),
            "T.Quill": (11, "graded"),
            "bo": (None, "not submitted"),
        }
        assert "Name the two forces." in feedback(classroom, "00123")
        assert "Well put." in feedback(classroom, "T.Quill")
        release(classroom, [LESSON])
    assert (classroom.root / "nbgrader_config.py").read_bytes() == config
