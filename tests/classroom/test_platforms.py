"""From each platform's roster and download to its import sheet and feedback.

Every class has Zoë Müller, who tried twice; José Núñez, who was late; two students called
Li Wei; and Ann Roe, whose written answer waits for its mark. The formats are those that
docs/platforms.md gives the sources of.
"""

import zipfile
from datetime import UTC, datetime

import pytest
from typer.testing import CliRunner

from mlcourse.classroom.downloads import sort_download
from mlcourse.classroom.folder import new_class
from mlcourse.classroom.releases import release
from mlcourse.classroom.student import Student
from mlcourse.cli import app
from mlcourse.ipynb.errors import CourseError
from tests.classroom.rosters import BLACKBOARD, BRIGHTSPACE, CANVAS, MOODLE, MOODLE_WORKSHEET
from tests.classroom.steps import (
    NAME,
    UNMARKED,
    mark_by_hand,
    regrade,
    results,
    sheet,
    strict,
    work,
    zipped,
)
from tests.samples import LESSON, master, save

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:::nbgrader"),
    pytest.mark.usefixtures("run_once"),
]


class Week:
    def __init__(self, classroom, blank, folder):
        self.classroom, self.folder = strict(classroom), folder
        self.right, self.three = work(blank), work(blank, current_answer="current = 0")
        self.written = work(blank, why="Nernst.")
        self("due", "05", "2026-10-05 17:00 America/Toronto")

    def __call__(self, command, *arguments):
        words = ["class", command, *map(str, (self.classroom.root, *arguments))]
        result = CliRunner().invoke(app, words, env={"COLUMNS": "200"}, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    def enrol(self, text, encoding="utf-8-sig"):
        (path := self.folder / "roster.csv").write_text(text, encoding)
        self("new", "--roster", path)

    def grade(self, files):
        return self("grade", "05", "--from", zipped(self.folder / "download.zip", files))

    def export(self, platform, *options):
        self.said = self("export", "--for", platform, "--out", self.folder / "up.csv", *options)
        return sheet(self.folder / "up.csv")

    def feedback(self, platform):
        """Return the score on each page of the zip."""
        self.said = self("feedback", "05", "--for", platform, "--out", self.folder / "up.zip")
        with zipfile.ZipFile(self.folder / "up.zip") as archive:
            self.pages = {name: archive.read(name).decode() for name in archive.namelist()}
        return {n: float(p.partition("Score: ")[2].split()[0]) for n, p in self.pages.items()}


@pytest.fixture
def week(classroom, blank, tmp_path):
    return Week(classroom, blank, tmp_path)


def test_canvas(week):
    week.enrol(CANVAS)
    others = {
        f"nunezjose_LATE_4102_702_{NAME}": week.right,
        f"weili_4103_703_{NAME}": week.right,
        f"weili_4104_704_{NAME}": week.three,
        "weili_4104_700_notes.txt": "",
        f"roeann_4105_705_{NAME}": week.written,
    }
    week.grade({f"müllerzoë_4101_701_{NAME}": week.three, **others})
    printed = week.grade({f"müllerzoë_4101_709_{LESSON}-1.ipynb": week.right, **others})
    assert "Late: jnunez." in printed and "Nobody needs attention" in printed
    assert week.export("canvas") == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Lesson 5 (9001)"],
        ["Points Possible", "", "", "", "", "15"],
        ["Núñez, José", "4102", "0042", "jnunez", "Bio A", "0"],
        ["Wei, Li", "4103", "0043", "lwei1", "Bio A", "7"],
        ["Wei, Li", "4104", "0044", "lwei2", "Bio B", "3"],
        ["Müller, Zoë", "4101", "007", "zmuller", "Bio A", "7"],
    ]
    assert "aroe Ann Roe" in week.said and UNMARKED in week.said
    assert week.feedback("canvas") == {
        "müllerzoë_4101_709_feedback.html": 7,
        "nunezjose_LATE_4102_702_feedback.html": 0,
        "weili_4103_703_feedback.html": 7,
        "weili_4104_704_feedback.html": 3,
        "roeann_4105_705_feedback.html": 7,
    }
    assert [name[:6] for name, page in week.pages.items() if "not final" in page] == ["roeann"]

    mark_by_hand(week.classroom, "aroe", 6.5)
    week("due", "05", "2026-10-09", "--student", "JNunez")
    rows = week.export("canvas", "--column", "Lesson 5 quiz")
    assert [row[-1] for row in rows[:4]] == ["Lesson 5 quiz (9002)", "15", "13.5", "7"]
    assert week.feedback("canvas")["roeann_4105_705_feedback.html"] == 13.5


def test_moodle(week):
    week.enrol(MOODLE)
    others = {
        f"José Núñez_502_assignsubmission_file/{NAME}": week.right,
        f"Li Wei_503_assignsubmission_file/{NAME}": week.right,
        f"Li Wei_504_assignsubmission_file_{NAME}": week.three,
        f"Ann Roe_505_assignsubmission_file_/{NAME}": week.written,
    }
    zoe = f"Zoë Müller_501_assignsubmission_file/{NAME}"
    printed = week.grade({zoe: week.three, **others})
    assert "nothing says when they were handed in: 5" in printed
    assert [row[0] for row in week.export("moodle")[1:]] == ["Participant 502", "Participant 501"]

    week.enrol(MOODLE_WORKSHEET)
    assert "Nobody needs attention" in week.grade({zoe: week.right, **others})
    assert len(results(week.classroom)) == 5
    headings, *rows = week.export("moodle")
    assert headings == [
        "Identifier",
        "Full name",
        "Email address",
        "Grade",
        "Last modified (grade)",
    ]
    assert [row[:4] for row in rows] == [
        ["Participant 502", "José Núñez", "jnunez@example.edu", "0"],
        ["Participant 503", "Li Wei", "lwei1@example.edu", "7"],
        ["Participant 501", "Zoë Müller", "zmuller@example.edu", "7"],
        ["Participant 504", "Li Wei", "lwei2@example.edu", "3"],
    ]
    assert abs(datetime.now(UTC) - datetime.fromisoformat(rows[0][4])).total_seconds() < 3600
    assert week.feedback("moodle") == {
        f"{sender}_assignsubmission_file_/feedback.html": score
        for sender, score in {
            "Zoë Müller_501": 7,
            "José Núñez_502": 0,
            "Li Wei_503": 7,
            "Li Wei_504": 3,
            "Ann Roe_505": 7,
        }.items()
    }


def test_blackboard(week):
    week.enrol(BLACKBOARD.replace('","', '"\t"'), "utf-16")
    files = {}
    for user, time, text in [
        ("zmuller", "09-30-23-00-00", week.three),
        ("zmuller", "10-05-16-59-59", week.right),
        ("jnunez", "10-05-17-00-01", week.right),
        ("wei", "10-05-14-03-22", week.right),
        ("li_wei", "10-05-14-03-22", week.three),
        ("aroe", "10-05-14-03-22", week.written),
    ]:
        start = f"Lesson_5_{user}_attempt_2026-{time}"
        files |= {f"{start}_{NAME}": text, f"{start}.txt": f"Name: A Student ({user})\n"}
    assert "Nobody needs attention" in week.grade(files)
    assert week.export("blackboard") == [
        ["Last Name", "First Name", "Username", "Lesson 5 [Total Pts: 15 Score] |9001"],
        ["Núñez", "José", "jnunez", "0"],
        ["Wei", "Li", "wei", "7"],
        ["Müller", "Zoë", "zmuller", "7"],
        ["Wei", "Li", "li_wei", "3"],
    ]
    scores = {"007": 7, "0042": 0, "0043": 7, "li_wei": 3, "0045": 7}
    assert week.feedback("blackboard") == {f"{s}/{LESSON}.html": n for s, n in scores.items()}
    assert "a folder for each student" in week.said


def test_brightspace(week):
    week.enrol(BRIGHTSPACE)
    files = {
        "index.html": "<html>",
        f"301-88412 - Zoë Müller - Sep 30, 2026 1100 PM/{NAME}": week.three,
        f"301-88412 - Zoë Müller - Oct 5, 2026 1259 PM/{NAME}": week.three,
        f"301-88412 - Zoë Müller - Oct 5, 2026 203 PM/{NAME}": week.right,
        "301-88412 - Zoë Müller - Oct 6, 2026 900 AM/sorry.txt": "",
        f"302-88412 - José Núñez - Oct 5, 2026 501 PM - {NAME}": week.right,
        f"303-88412 - Li Wei - Oct 5, 2026 500 PM - {NAME}": week.right,
        f"304-88412 - Li Wei - Oct 5, 2026 1201 AM - {NAME}": week.three,
        f"305-88412 - Ann Roe - Oct 5, 2026 203 PM/{NAME}": week.written,
    }
    printed = week.grade(files)
    assert "it could be the work of lwei1 or lwei2" in printed and "index.html" not in printed
    assert [row[1] for row in week.export("brightspace")[1:]] == ["jnunez", "zmuller"]
    assert "no one on the roster" in week("settle", "05", "303")

    week("settle", "05", "303", "--as", "lwei1")
    week("settle", "05", "304", "--as", "0044")
    assert len(week.export("brightspace")) == 3  # a check may depend on the id
    assert "Nobody needs attention" in week.grade(files)
    assert week.export("brightspace") == [
        ["OrgDefinedId", "Username", "Lesson 5 Points Grade", "End-of-Line Indicator"],
        ["0042", "jnunez", "0", "#"],
        ["0043", "lwei1", "7", "#"],
        ["0044", "lwei2", "3", "#"],
        ["007", "zmuller", "7", "#"],
    ]
    assert "a folder for each student" in week("feedback", "05", "--for", "brightspace")
    pages = (week.classroom.root / "outbox" / f"{LESSON}-feedback").glob(f"*/{LESSON}.html")
    assert {page.parent.name for page in pages} == {"zmuller", "jnunez", "lwei1", "lwei2", "aroe"}

    # Next week the namesakes are known, and the sheet has a column for each lesson.
    save(master(), week.classroom.notebook("source", "06_next"))
    release(week.classroom, ["06"])
    entry = {"304-88413 - Li Wei - Oct 9, 2026 203 PM/x.ipynb": week.right}
    week("grade", "06", "--from", zipped(week.folder / "next.zip", entry))
    rows = week.export("brightspace")
    assert [row[-2] for row in rows] == ["06_next Points Grade", "", "", "7", ""]
    assert week.export("brightspace", "--lesson", "06")[1:] == [["0044", "lwei2", "7", "#"]]
    with pytest.raises(CourseError, match="Add --lesson"):
        week.export("moodle")


def test_a_score_in_doubt_is_held_until_it_is_accepted(week, blank):
    name = "=HYPERLINK(1)"
    new_class(week.classroom.root, None, [Student("ada", "<b>", name, lms_user_id="1")])
    week.grade({f"team_1_7_{NAME}": blank})
    assert len(week.export("canvas")) == 2
    assert week("settle", "05", "ada") == "ada: graded\n"
    week("grade", "05", "--force")
    assert week.export("canvas")[2] == [f"'{name}, <b>", "1", "", "", "", "0"]
    assert regrade(week.classroom, zipped(week.folder / "x.zip", {"team_1_8_x.ipynb": week.right}))
    assert len(week.export("canvas")) == 2


@pytest.mark.parametrize(
    ("entries", "student", "files"),
    [
        (["05_hopf_j_lee_attempt_2026-10-05-14-03-22_a_1_2_b.ipynb"], "j_lee", 1),
        (["Week 5_li_wei_attempt_2026-10-05-14-03-22_x.ipynb"], "Week 5_li_wei", 1),
        ([f"9-8 - Jo Lee - {day} okt. 2026 1403 - x.ipynb" for day in (4, 5)], "j_lee", 2),
        ([f"9-8 - Lee, Jo - {day} October, 2026 1403 - x.ipynb" for day in (9, 10)], "j_lee", 1),
    ],
)
def test_names_and_times_that_can_be_read_two_ways(tmp_path, entries, student, files):
    for entry in entries:
        (tmp_path / entry).touch()
    roster = [Student("j_lee", "Jo", "Lee"), Student("li_wei"), Student("wei")]
    download = sort_download(tmp_path, LESSON, roster)
    assert {who: len(theirs) for who, theirs in download.files.items()} == {student: files}
    assert bool(download.labels[student].concern) == (files > 1)
    assert tmp_path / entries[-1] in download.files[student].values()
