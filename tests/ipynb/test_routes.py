import pytest
from nbformat.v4 import new_code_cell

from mlcourse.ipynb.cells import grade_id, is_graded
from mlcourse.ipynb.errors import CourseError
from mlcourse.ipynb.routes import cut_to_route, route_of
from tests.samples import cell, routed


@pytest.mark.parametrize(("route", "points"), [("look", 1 + 8), ("code", 11), ("all", 15)])
def test_a_route_has_its_own_total_and_the_untagged_exercises(route, points):
    whole = routed()
    cut = cut_to_route(whole, route)
    assert sum(c.metadata.nbgrader.points for c in cut.cells if is_graded(c)) == points
    assert (route_of(cut), route_of(whole)) == (route, "all")


def test_an_exercise_goes_from_its_heading_to_its_check_and_teaching_stays():
    whole = routed()
    whole.cells.insert(whole.cells.index(cell(whole, "gate")), new_code_cell("gate(0)"))
    cut = cut_to_route(whole, "look")
    assert [grade_id(c) or c.source[:14] for c in cut.cells[3:]] == [
        *("### Exercise 1", "force_answer", "force", "g_K = 8.0"),
        *("### Exercise 4", "why", "## Summary\n\nCu"),
    ]
    assert 'ml.begin("05", route="look")' in cell(cut, "setup").source


def test_an_unknown_route():
    with pytest.raises(CourseError, match="Choose from look, code, all"):
        cut_to_route(routed(), "challenge")
