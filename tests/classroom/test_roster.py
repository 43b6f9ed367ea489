import csv
import io

import pytest

from mlcourse.classroom.enrolment import merged
from mlcourse.classroom.roster import read_roster
from mlcourse.classroom.student import Student
from mlcourse.ipynb.errors import CourseError
from tests.classroom import rosters

PLAIN = "student_id,name\n007,Zoë Müller\n0042,José Núñez\n"


def read(tmp_path, text, encoding="utf-8", **options):
    path = tmp_path / "roster.csv"
    path.write_bytes(text.encode(encoding))
    return read_roster(path, **options)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (PLAIN, "utf-8"),
        (PLAIN.replace("\n", "\r\n"), "utf-8-sig"),
        (PLAIN.replace("\n", "\r"), "cp1252"),
        (PLAIN.replace(",", "\t"), "utf-16"),
        ("sep=;\n" + PLAIN.replace(",", ";"), "cp1252"),
        ("Biology 101, autumn;\n\n" + PLAIN.replace(",", ";") + ";\n", "utf-8"),
        (PLAIN.replace("student_id,name", " Student ID , NAME "), "utf-8"),
        (PLAIN.replace("007", '="007"').replace("0042", "'0042"), "utf-8"),
        ("Surname,First name,ID number\nMüller,Zoë,007\nNúñez,José,0042", "utf-8"),
        (
            'Student,ID,SIS Login ID\n    Points Possible,,\n"Müller, Zoë",1,007\n'
            '"Núñez, José",2,0042',
            "utf-8",
        ),
    ],
)
def test_as_spreadsheets_save_it(tmp_path, text, encoding):
    students, _ = read(tmp_path, text, encoding)
    assert [(s.id, s.name) for s in students] == [("007", "Zoë Müller"), ("0042", "José Núñez")]


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Анна Петрова", "Дмитрий Соколов", "Мария Иванова"], "cp1251"),
        (["Łukasz Wałęsa", "Małgorzata Dąbrowska", "Paweł Żółć"], "cp1250"),
    ],
)
def test_a_guessed_code_page_is_reported(tmp_path, names, encoding):
    text = "id;name\n" + "".join(f"{n};{name}\n" for n, name in enumerate(names))
    students, guess = read(tmp_path, text, encoding)
    assert ([s.name for s in students], guess) == (names, encoding)


def test_the_encoding_can_be_given(tmp_path):
    path = tmp_path / "roster.csv"
    path.write_bytes("id,name\n1,Jiří Dvořák".encode("cp1250"))
    assert read_roster(path, "cp1250")[0][0].name == "Jiří Dvořák"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name\nAda", "no column of student ids"),
        ("", "no column of student ids"),
        ("id,name\n", "no students"),
        ("id,name\n,Ada", "line 2: Ada has no id"),
        ("id,name\nab,Ada\nAB,Bob", "line 3: two students"),
        ("id,name\n../x,Ada", "cannot be an id"),
        ("id,name\n1.23E+11,Ada", "has rounded an id"),
        ("id,name\n1,Byron, Ada", "does not fit the headings"),
        ('id,name\n1,"Ada\n2,Bob\n3,Cy', "quote"),
        ("PK\x03\x04", "Save it as CSV"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(CourseError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("delimiter", "encoding"), [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")]
)
@pytest.mark.parametrize(
    ("text", "ids"),
    [
        (rosters.CANVAS, "zmuller jnunez lwei1 lwei2 aroe"),
        (rosters.CANVAS_WITH_SPLIT_NAMES, "zmuller jnunez lwei1 lwei2 4105"),
        (rosters.MOODLE, "007 0042 0043 lwei2@ 0045"),
        (rosters.MOODLE_WORKSHEET, "zmuller@ jnunez@ lwei1@ lwei2@ aroe@"),
        (rosters.BLACKBOARD, "007 0042 0043 li_wei 0045"),
        (rosters.BRIGHTSPACE, "zmuller jnunez lwei1 lwei2 aroe"),
    ],
    ids=["Canvas", "Canvas, split", "Moodle", "Moodle's worksheet", "Blackboard", "Brightspace"],
)
def test_each_platforms_list_however_it_is_saved(tmp_path, text, ids, delimiter, encoding):
    csv.writer(saved := io.StringIO(), delimiter=delimiter).writerows(csv.reader(io.StringIO(text)))
    students, _ = read(tmp_path, saved.getvalue(), encoding)
    assert [s.id for s in students] == ids.replace("@", "@example.edu").split()
    assert [s.name for s in students] == ["Zoë Müller", "José Núñez", "Li Wei", "Li Wei", "Ann Roe"]
    assert [s.lms_user_id for s in students][-1] == ("4105" if "Section" in text else "")
    original, _ = read(tmp_path, text)
    assert (students.details, students.columns) == (original.details, original.columns)


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("Email,Name\nZ@x.edu,Zoë Müller", ["007"]),
        ("Username,SIS User ID,Name\nzm,007,Zoë Müller", ["007"]),
        ("Username,SIS User ID,Name\nbo,007,Bo Li", ["bo"]),
        ("Username,ID\nbo,007", ["bo"]),
        ("ID,Name\n7,Zoë Müller", ["007"]),
        ("Username,Email\nbo,z@x.edu\ncy,z@x.edu", ["bo", "cy"]),
        ("Username,Email\nbo,z@x.edu\n007,", ["bo", "007"]),
    ],
)
def test_a_second_list_finds_the_students_of_the_first(tmp_path, text, ids):
    roster = [Student("007", "Zoë", "Müller", "z@x.edu")]
    assert [s.id for s, _ in merged(roster, {}, read(tmp_path, text)[0])] == ids


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("ID,Name,Section\n12,Ada,A", ""),
        ("ID,Username\n12,ada", ""),
        ("Student,ID,Section\nAda,12,A", "12"),
        ("Student,ID,SIS Login ID\nAda,12.0,ada", "12"),
    ],
)
def test_only_canvass_own_list_gives_its_numbers(tmp_path, text, number):
    assert read(tmp_path, text)[0][0].lms_user_id == number


def test_a_damaged_letter_is_pointed_out(tmp_path):
    (path := tmp_path / "roster.csv").write_bytes(PLAIN.encode().replace("ë".encode(), b"\xeb"))
    with pytest.raises(CourseError, match="line 2: a letter is damaged"):
        read_roster(path)
