"""A class is given one route, and is marked out of that route's points."""

import nbformat
import pytest
from nbgrader.apps import NbGraderAPI

from mlcourse.classroom.releases import release
from mlcourse.classroom.standings import standings
from mlcourse.ipynb.cells import grade_id, is_graded
from mlcourse.ipynb.errors import CourseError
from tests.classroom.steps import NAME, regrade, snapshot, work, zipped
from tests.commands import run
from tests.samples import LESSON, cell, routed, save

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::nbgrader")]


def given(classroom):
    cells = nbformat.read(classroom.notebook("release", LESSON), 4).cells
    with classroom.gradebook() as book:
        return [grade_id(c) for c in cells if is_graded(c)], book.find_assignment(LESSON).max_score


def test_a_route_has_its_own_total_in_formgrader_too(classroom):
    save(routed(), classroom.notebook("source", LESSON))
    printed = run("mlcourse", "class", "release", classroom.root, "05", "--route", "look")
    assert "(route look, 9 points)" in printed
    released = classroom.notebook("release", LESSON).read_bytes()
    assert "with --route look" in run("mlcourse", "class", "release", classroom.root, "05")
    run("mlcourse", "class", "release", classroom.root, "05", "--route", "look")
    assert b'route=\\"look\\"' in released

    formgrader = NbGraderAPI(config=classroom.config)
    assert formgrader.generate_assignment(LESSON)["success"]
    assert classroom.notebook("release", LESSON).read_bytes() == released
    assert given(classroom) == (["force", "why"], 9)

    release(classroom, [LESSON], "code")
    assert given(classroom) == (["force", "gate", "why"], 11)
    release(classroom, [LESSON])
    assert given(classroom) == (["force", "gate", "current", "why"], 15)


def test_work_on_the_whole_lesson_counts_for_the_route_which_then_stays(classroom, tmp_path):
    save(routed(), classroom.notebook("source", LESSON))
    release(classroom, [LESSON])
    whole = work(classroom.notebook("release", LESSON).read_bytes())
    release(classroom, [LESSON], "code")
    regrade(classroom, zipped(tmp_path / "in.zip", {f"ada/{NAME}": whole}))
    assert [(r.score, r.max_score, r.is_final) for r in standings(classroom)] == [(3, 11, True)]
    before = snapshot(classroom)
    with pytest.raises(CourseError, match="Give --route code"):
        release(classroom, [LESSON])
    assert snapshot(classroom) == before


@pytest.mark.parametrize(("route", "message"), [("look", "no exercise"), ("easy", "no route")])
def test_a_route_with_nothing_on_it_is_refused(classroom, route, message):
    master = routed()
    cell(master, "force").metadata.tags = cell(master, "why").metadata.tags = ["code"]
    save(master, classroom.notebook("source", LESSON))
    with pytest.raises(CourseError, match=message):
        release(classroom, [LESSON], route)
