import zipfile

import pytest

from mlcourse.classroom.archives import unpack
from mlcourse.classroom.downloads import sort_download
from mlcourse.classroom.roster import Student
from mlcourse.ipynb.errors import CourseError

ROSTER = [
    Student("007", "Zoë", "Müller"),
    Student("sam1", "Sam", "Lee", lms_user_id="501"),
    Student("sam2", "Sam", "Lee", lms_user_id="502"),
]


def zipped(tmp_path, *names):
    with zipfile.ZipFile(path := tmp_path / "download.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, "0" * 1000)
    return path


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (
            ["mullerzoe_9_77_a (1).ipynb", "leesam_LATE_502_78_05_hopf.ipynb", "new_3_4_b.ipynb"],
            {"007": ["a (1).ipynb"], "sam2": ["05_hopf.ipynb"], "3": ["b.ipynb"]},
        ),
        (
            ["Zoë Müller_31_assignsubmission_file_/a.ipynb", "Al Roe_3_assignsubmission_file/b"],
            {"007": ["a.ipynb"], "al-roe": ["b"]},
        ),
        (
            ["Sam Lee_1_assignsubmission_file_a.ipynb", "Sam Lee_2_assignsubmission_file_a.ipynb"],
            {"sam-lee-1": ["a.ipynb"], "sam-lee-2": ["a.ipynb"]},
        ),
        (
            ["week5/7/a.ipynb", "week5/SAM1/a.ipynb", "week5/.DS_Store", "__MACOSX/week5/._7"],
            {"007": ["a.ipynb"], "sam1": ["a.ipynb"]},
        ),
        (["ada/05_hopf/a.ipynb", "ada/06_snic/b.ipynb"], {"ada": ["a.ipynb"]}),
        (["ada/a.ipynb", "ada/.ipynb_checkpoints/a-checkpoint.ipynb"], {"ada": ["a.ipynb"]}),
        (["sam1.ipynb", "sam2\\a.ipynb"], {"sam1": ["sam1.ipynb"], "sam2": ["a.ipynb"]}),
    ],
)
def test_whose_file_is_whose(tmp_path, names, expected):
    unpack(zipped(tmp_path, *names), tmp_path / "out")
    download = sort_download(tmp_path / "out", "05_hopf", ROSTER)
    assert {who: list(map(str, files)) for who, files in download.files.items()} == expected


def test_a_file_that_names_nobody_is_reported(tmp_path):
    unpack(zipped(tmp_path, "ada/a.ipynb", "05_hopf.ipynb"), tmp_path / "out")
    assert sort_download(tmp_path / "out", "05_hopf", ROSTER).strays == ["05_hopf.ipynb"]


@pytest.mark.parametrize("name", ["../out.txt", "a/../../out.txt", "/out.txt", "C:\\x", "..\\x"])
def test_a_path_that_leaves_is_refused_before_anything_is_written(tmp_path, name):
    archive = zipped(tmp_path, "ada/a.ipynb", name)
    with pytest.raises(CourseError, match="leaves its folder"):
        unpack(archive, tmp_path / "out")
    assert list(tmp_path.iterdir()) == [archive]


def test_a_zip_past_the_limit_is_refused_before_anything_is_written(tmp_path):
    archive = zipped(tmp_path, "a", "b")
    with pytest.raises(CourseError, match="holds more than"):
        unpack(archive, tmp_path / "out", limit=1999)
    assert list(tmp_path.iterdir()) == [archive]


def test_a_zip_cut_short_is_refused(tmp_path):
    archive = zipped(tmp_path, "a")
    archive.write_bytes(archive.read_bytes()[:50])
    with pytest.raises(CourseError, match="cannot be unpacked"):
        unpack(archive, tmp_path / "out")
