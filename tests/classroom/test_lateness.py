"""Lateness follows today's due date and today's marks."""

import pytest

from tests.classroom.steps import (
    NAME,
    UNMARKED,
    configured,
    feedback,
    mark_by_hand,
    regrade,
    results,
    strict,
    work,
    zipped,
)
from tests.samples import LESSON

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:::nbgrader"),
    pytest.mark.usefixtures("run_once"),
]

HOURLY = """
from nbgrader.plugins import BasePlugin
class Hourly(BasePlugin):
    def late_submission_penalty(self, student_id, score, total_seconds_late):
        return total_seconds_late // 3600
c.AssignLatePenalties.plugin_class = Hourly
"""


def hand_in(classroom, text, time="2025-01-02 02:30:00.000000 UTC"):
    (folder := classroom.folder("submitted", LESSON, "ada")).mkdir(parents=True)
    (folder / NAME).write_text(text)
    (folder / "timestamp.txt").write_text(time)


def move_date(classroom, time):
    with classroom.gradebook() as book:
        book.update_or_create_assignment(LESSON, duedate=f"{time} UTC")


def test_the_penalty_follows_the_date_and_the_marks(classroom, blank):
    classroom = strict(classroom)
    hand_in(classroom, work(blank, why="Nernst."))
    assert regrade(classroom)["ada"] == (7, f"graded: {UNMARKED}")
    assert UNMARKED in feedback(classroom, "ada")

    move_date(classroom, "2025-01-01 00:00:00")
    late = "graded: late by 1 d 2 h 30 min, which costs"
    assert results(classroom)["ada"] == (0, f"{late} 7; {UNMARKED}")
    mark_by_hand(classroom, "ada", 1)
    assert results(classroom)["ada"] == (0, f"{late} 8")
    mark_by_hand(classroom, "ada", 0, cell="gate")
    assert regrade(classroom)["ada"] == (0, f"{late} 6")
    assert "Score: 0.0 / 15.0" in feedback(classroom, "ada")

    with classroom.gradebook() as book:
        book.grant_extension(LESSON, "ada", days=2)
    assert results(classroom)["ada"] == (6, "graded")
    with classroom.gradebook() as book:
        book.grant_extension(LESSON, "ada")
    assert results(classroom)["ada"][0] == 0
    move_date(classroom, "2025-01-02 02:30:00")
    assert results(classroom)["ada"] == (6, "graded")


def test_late_work_is_called_late_when_it_costs_nothing(classroom, blank):
    hand_in(classroom, work(blank))
    move_date(classroom, "2025-01-02 02:29:59")
    assert regrade(classroom)["ada"] == (7, "graded: late by 1 min")
    move_date(classroom, "2025-01-02 00:00:00")
    assert results(configured(classroom, HOURLY))["ada"][0] == 5


def test_a_time_that_cannot_be_read_is_not_on_time(classroom, blank):
    hand_in(classroom, work(blank), "soon")
    move_date(classroom, "2025-01-01 00:00:00")
    assert regrade(classroom)["ada"][1].startswith("needs attention: its time, 'soon'")


def test_canvas_says_that_it_is_late_but_not_by_how_much(classroom, blank, tmp_path):
    late = {f"odaremia_LATE_4102_770002_{NAME}": work(blank)}
    late["odaremia_LATE_4102_770003_timestamp.txt"] = "2020-01-01 00:00:00 UTC"
    move_date(classroom, "2025-01-01 00:00:00")
    classroom = strict(classroom)
    found = regrade(classroom, zipped(tmp_path / "in.zip", late))
    assert found == {"4102": (0, "graded: late, says the platform, which costs 7")}
    assert "needs attention: the penalty" in results(configured(classroom, HOURLY))["4102"][1]

    excused = {name.replace("LATE_", ""): text for name, text in late.items()}
    assert regrade(classroom, zipped(tmp_path / "in.zip", excused))["4102"][0] == 7
