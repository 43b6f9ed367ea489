"""Whose file is whose is never guessed, and what a person settles is remembered."""

import shutil

import pytest

from mlcourse.classroom.downloads import sort_download
from mlcourse.classroom.folder import new_class
from mlcourse.classroom.roster import Student
from mlcourse.classroom.settle import reassign
from mlcourse.ipynb.errors import CourseError
from tests.classroom.steps import NAME, mark_by_hand, regrade, results, work, zipped
from tests.samples import LESSON

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:::nbgrader"),
    pytest.mark.usefixtures("run_once"),
]
STRANGER = "needs attention: no one on the roster is known to have this id"
ROSTER = [
    Student("00123", "Zoë", "Müller"),
    Student("77", "Ann", "Lee"),
    Student("mia", "Mia", "Odare", lms_user_id="4102"),
    Student("wei1", "Li", "Wei"),
    Student("wei2", "Li", "Wei"),
]


@pytest.mark.parametrize(
    ("entry", "student", "doubt"),
    [
        ("leeann_123_9001_x.ipynb", "77", ""),
        ("roeann_77_9001_x.ipynb", "77-canvas", ""),
        ("leeann_4102_9001_x.ipynb", "4102", "the number of mia but the name of 77"),
        ("odaremia_9_9001_x.ipynb", "9", "the name of mia but another number"),
        ("team3_4102_9001_x.ipynb", "mia", "if a group's, only this member has marks"),
        ("weili_5_9001_x.ipynb", "5", "wei1 or wei2"),
        ("odaremia_LATE_4102_text.html", "mia", ""),
        ("odaremia_late_4102_9001_x.ipynb", "mia", ""),
        ("odaremia_4102_link.html", "mia", ""),
        ("LATE_anon_aB3xZ_9001_x.ipynb", "anon_aB3xZ", "anonymous"),
        ("anon_aB3xZ_9001_x_1_2_y.ipynb", "anon_aB3xZ", "anonymous"),
        ("Al Roe_77_assignsubmission_file_x.ipynb", "al-roe", ""),
        ("Mia_3_assignsubmission_file_x.ipynb", "mia-moodle", ""),
    ],
)
def test_a_platforms_number_is_no_roster_id(tmp_path, entry, student, doubt):
    (tmp_path / entry).touch()
    ((found, label),) = sort_download(tmp_path, LESSON, ROSTER).labels.items()
    late = "LATE" in entry.upper()
    assert (found, bool(label.doubt), bool(label.late)) == (student, bool(doubt), late)
    assert doubt in label.doubt


def test_two_senders_with_one_students_name(tmp_path):
    for entry in ("leeann_1_9_x.ipynb", "leeann_2_9_x.ipynb"):
        (tmp_path / entry).touch()
    assert list(sort_download(tmp_path, LESSON, ROSTER).files) == ["1", "2"]


def test_the_end_of_a_blackboard_user_name_is_not_another_student(tmp_path):
    for user in ("mia", "bo_wei1"):
        (tmp_path / f"Lesson_5_{user}_attempt_2026-10-05-14-03-22_x.ipynb").touch()
    assert sort_download(tmp_path, LESSON, ROSTER).files.keys() & {"mia", "wei1"} == {"mia"}


def test_files_both_on_time_and_late(tmp_path):
    for entry in ("leeann_1_8_x.ipynb", "leeann_LATE_1_9_x.ipynb"):
        (tmp_path / entry).touch()
    assert "on time and late" in sort_download(tmp_path, LESSON, ROSTER).labels["77"].concern


def test_canvass_number_never_renames_a_student(classroom):
    new_class(classroom.root, None, ROSTER[:2])
    with pytest.raises(CourseError, match="77 is Canvas's number for Al Roe, but the id of Ann"):
        new_class(classroom.root, None, [Student("77", "Al", "Roe", lms_user_id="77")])
    assert classroom.roster() == ROSTER[:2]


def test_what_is_learnt_later_puts_a_score_in_doubt(classroom, blank, tmp_path):
    def download(*attempts):
        names = (f"{user}-8 - Li Wei - Oct {day}, 2026 2-03 PM/{NAME}" for user, day in attempts)
        return zipped(tmp_path / "in.zip", dict.fromkeys(names, work(blank)))

    new_class(classroom.root, None, ROSTER[3:4])
    assert regrade(classroom, download((1, 5))) == {"wei1": (7, "graded")}
    assert "replaced a later attempt" in regrade(classroom, download((1, 4)))["wei1"][1]
    new_class(classroom.root, None, ROSTER[4:])
    assert "could be the work of wei1 or wei2" in results(classroom)["wei1"][1]
    regrade(classroom, download((2, 5)))
    with pytest.raises(CourseError, match="already has work from another sender"):
        reassign(classroom, LESSON, "2", "wei1")


def test_a_roster_of_ids_alone(classroom, blank, tmp_path):
    new_class(classroom.root, None, [Student("aroe")])
    files = {f"roeann_4104_770001_{NAME}": work(blank), f"aroe/{NAME}": work(blank)}
    for _ in range(2):
        found = regrade(classroom, zipped(tmp_path / "in.zip", files))
        assert found == {"4104": (7, STRANGER), "aroe": (7, "graded")}


def test_a_student_without_a_name_is_on_the_roster(classroom, blank, tmp_path):
    new_class(classroom.root, None, [Student("aroe"), *ROSTER])
    found = regrade(classroom, zipped(tmp_path / "in.zip", {f"aroe/{NAME}": work(blank)}))
    assert found["aroe"] == (7, "graded")


def test_a_typed_entry_is_not_taken_for_nothing(classroom, tmp_path):
    new_class(classroom.root, None, ROSTER)
    found = regrade(classroom, zipped(tmp_path / "in.zip", {"odaremia_4102_text.html": "<p>"}))
    assert found["mia"][0] is None
    assert found["mia"][1].startswith("needs attention: no notebook")


@pytest.mark.parametrize("place", ["exchange/{}/inbound/t.quill+{}+{}+x", "submitted/t.quill/{1}"])
def test_capitals_in_an_id_make_no_second_student(classroom, blank, place):
    new_class(classroom.root, None, [Student("T.Quill", "Tam", "Quill")])
    time = "2026-10-05 12:00:00.000000 UTC"
    folder = classroom.root / place.format(classroom.coursedir(LESSON).course_id, LESSON, time)
    folder.mkdir(parents=True)
    (folder / NAME).write_text(work(blank))
    (folder / "timestamp.txt").write_text(time)
    assert regrade(classroom) == regrade(classroom) == {"T.Quill": (7, "graded")}
    assert not (classroom.root / "superseded").exists()
    new_class(classroom.root, None, [Student("t.quill")])
    assert list(results(classroom)) == ["T.Quill"]


def test_a_namesake_settled_by_hand_is_remembered(classroom, blank, tmp_path):
    new_class(classroom.root, None, ROSTER[3:])
    entry = f"Li Wei_504_assignsubmission_file/{NAME}"
    found = regrade(classroom, zipped(tmp_path / "in.zip", {entry: work(blank)}))
    assert found["li-wei"][1].endswith(f"wei1 or wei2; {STRANGER.partition(': ')[2]}")
    shutil.move(classroom.root / "submitted" / "li-wei", classroom.root / "submitted" / "wei2")
    for answer, score in (("current = 192", 7), ("current = 0", 3), ("current = 192", 7)):
        download = zipped(tmp_path / "in.zip", {entry: work(blank, current_answer=answer)})
        assert regrade(classroom, download) == {
            "wei1": (None, "not submitted"),
            "wei2": (score, "graded"),
        }


@pytest.mark.parametrize("student", [ROSTER[2], Student("mia", "Mia", "Odare")])
def test_a_latecomer_to_the_roster_gets_their_work_and_its_marks(
    classroom, blank, tmp_path, student
):
    new_class(classroom.root, None, ROSTER[:1])
    download = zipped(tmp_path / "in.zip", {f"odaremia_4102_1_{NAME}": work(blank, why="Nernst.")})
    regrade(classroom, download)
    mark_by_hand(classroom, "4102", 5)
    new_class(classroom.root, None, [student])
    found = regrade(classroom, None if student.lms_user_id else download)
    assert found == {"00123": (None, "not submitted"), "mia": (12, "graded")}
