"""The wheel, used away from the checkout in an awkward place."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel") / "Zoë's files"
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    assert wheel.endswith("py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder


def mlcourse(installed, *arguments):
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    env = os.environ | ascii_only | {"PYTHONPATH": str(installed / "site")}
    command = [sys.executable, "-m", "mlcourse", *arguments]
    return subprocess.run(command, cwd=installed, env=env, capture_output=True, errors="replace")


def test_it_holds_the_explorer_and_every_lesson_but_no_master(installed):
    package = installed / "site" / "mlcourse"
    assert (package / "explorer" / "static" / "explorer.js").is_file()
    shipped = {path.name: path.read_bytes() for path in (installed / "site").rglob("*.ipynb")}
    assert shipped == {path.name: path.read_bytes() for path in ROOT.glob("notebooks/*.ipynb")}
    assert not any(b"BEGIN SOLUTION" in text for text in shipped.values())
    assert not list((installed / "site").rglob("exam_*"))


def test_start_and_score(installed):
    assert mlcourse(installed, "start", "mes leçons", "--no-launch").returncode == 0
    lesson = installed / "mes leçons" / "00_getting_started.ipynb"
    lesson.write_bytes(lesson.read_bytes().replace(b'"height = ..."', b'"height = 90"'))
    result = mlcourse(installed, "score", str(lesson))
    assert result.returncode == 0, result.stderr
    assert "1/9 on the checks" in result.stdout


@pytest.mark.parametrize("command", [["build"], ["book"], ["class", "new", "bio"]])
def test_commands_that_need_the_repository_say_so(installed, command):
    result = mlcourse(installed, *command)
    assert result.returncode == 1 and "clone it" in result.stderr
