"""``mlcourse class due``."""

from datetime import datetime

import pytest
import tzlocal

from mlcourse.classroom.deadlines import describe_deadlines, set_due
from mlcourse.classroom.folder import new_class
from mlcourse.classroom.settle import find_student
from mlcourse.classroom.student import Student
from mlcourse.ipynb.errors import CourseError
from tests.classroom.steps import NAME, regrade, results, snapshot, strict, work, zipped
from tests.samples import LESSON

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:::nbgrader"),
    pytest.mark.usefixtures("run_once"),
]


@pytest.fixture(autouse=True)
def in_berlin(monkeypatch):
    monkeypatch.setattr(tzlocal, "get_localzone_name", lambda: "Europe/Berlin")


def stored(classroom, when, **options):
    set_due(classroom, LESSON, when, **options)
    with classroom.gradebook() as book:
        due = book.find_assignment(LESSON).duedate
    return due and datetime.isoformat(due, " ")


def test_the_first_date_fixes_the_zone(classroom, monkeypatch):
    assert stored(classroom, "2026-10-05 17:00") == "2026-10-05 15:00:00"
    assert describe_deadlines(classroom, LESSON) == [
        "05_sample is due Mon 2026-10-05 17:00:00 Europe/Berlin (2026-10-05 15:00 UTC)."
    ]
    monkeypatch.setattr(tzlocal, "get_localzone_name", lambda: "Asia/Tokyo")
    for when, utc in {
        "2026-11-05 9:00": "2026-11-05 08:00:00",
        "2026-11-05T09:00-05:00": "2026-11-05 14:00:00",
        "2026-11-05 09:00:30 UTC": "2026-11-05 09:00:30",
        "2026-07-05 09:00 America/Toronto": "2026-07-05 13:00:00",
        "2026-11-05": "2026-11-05 22:59:59",
        "none": None,
    }.items():
        assert stored(classroom, when) == utc
    stored(classroom, "2026-11-05 09:00", zone="Asia/Kolkata")
    assert stored(classroom, "2026-11-06 09:00") == "2026-11-06 03:30:00"


def test_refusals(classroom):
    new_class(classroom.root, None, [Student("ada")])
    set_due(classroom, LESSON, "2026-10-05 17:00")
    before = snapshot(classroom)
    for when, options, message in [
        ("05/10/2026", {}, "not a time"),
        ("2026-02-30", {}, "not a time"),
        ("2026-10-05 5:00 PM", {}, 'Write it as "2026-10-05 17:00"'),
        ("0001-01-01 00:00 +02:00", {}, "not a time"),
        ("2026-10-05 17:00 EST", {}, "not a time zone"),
        ("2026-10-05 17:00 UTC", {"zone": "Europe/Atlantis"}, "not a time zone"),
        ("2026-10-25 02:30", {}, "The clocks change"),
        ("2026-03-29 02:30", {}, "The clocks change"),
        ("2026-10-04", {"student": "ada"}, "cannot end before"),
    ]:
        with pytest.raises(CourseError, match=message):
            set_due(classroom, LESSON, when, **options)
    with pytest.raises(CourseError, match="No student on the roster"):
        find_student(classroom, "adda")
    assert snapshot(classroom) == before


def test_an_extension_given_beforehand_is_a_date_of_its_own(classroom, blank, tmp_path):
    classroom = strict(classroom)
    set_due(classroom, LESSON, "2026-10-05 17:00")
    set_due(classroom, LESSON, "2026-10-07 12:00", "ada")
    files = {f"L_{s}_attempt_2026-10-07-11-59-00_{NAME}": work(blank) for s in ("ada", "bob")}
    regrade(classroom, zipped(tmp_path / "in.zip", files))

    def scores(when, student=None):
        set_due(classroom, LESSON, when, student)
        return [score for score, _ in results(classroom).values()]

    assert scores("2026-10-01") == [7, 0]
    with classroom.gradebook() as book:  # what Formgrader and nbgrader's own export show
        assert book.find_submission(LESSON, "ada").total_seconds_late == 0
        assert book.find_submission(LESSON, "bob").late_submission_penalty == 7
    assert scores("2026-10-07 11:58", "ada") == [0, 0]
    assert scores("2026-10-08") == [7, 7]
    assert scores("2026-10-05") == [0, 0]
    assert scores("2026-10-09", "bob") == [0, 7]
    assert scores("none", "bob") == [0, 0]
    assert scores("none") == [7, 7]
