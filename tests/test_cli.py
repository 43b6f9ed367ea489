import os
import shutil
import socket
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import nbformat
import pytest
from typer.testing import CliRunner

import mlcourse
from mlcourse.authoring.generate import student_version
from mlcourse.cli import app
from mlcourse.grading import scorecard
from mlcourse.ipynb.cells import fingerprint
from mlcourse.ipynb.lessons import student_lessons
from tests.commands import run
from tests.samples import LESSON, cell, filled, master, routed, save

PACKAGE = Path(mlcourse.__file__).parent
FIRST = next(iter(student_lessons().values()))


def test_start_never_overwrites(tmp_path):
    folder = tmp_path / "mon cours d'été"
    run("mlcourse", "start", folder, "--no-launch")
    copies = sorted(folder.iterdir())
    assert [path.read_bytes() for path in copies] == [
        path.read_bytes() for path in student_lessons().values()
    ]
    copies[0].write_text("my work")
    copies[1].unlink()
    assert "1 new" in run("mlcourse", "start", folder, "--no-launch")
    assert (copies[0].read_text(), copies[1].exists()) == ("my work", True)


def test_start_hands_options_to_jupyter(tmp_path):
    printed = run("mlcourse", "start", "--", "--version", cwd=tmp_path)
    assert printed.split()[-1] == version("jupyterlab")
    assert (tmp_path / "my-course" / FIRST.name).exists()


def test_start_points_out_a_newer_edition_and_update_brings_it_in(tmp_path):
    old = nbformat.read(FIRST, 4)
    old.cells[0].update(source="# An older title", id=fingerprint("# An older title"))
    before = (path := save(old, tmp_path / FIRST.name)).read_bytes()
    assert "--update" in run("mlcourse", "start", tmp_path, "--no-launch")
    assert path.read_bytes() == before
    assert f"Updated {FIRST.name}" in run("mlcourse", "start", "--update", tmp_path, "--no-launch")
    assert path.read_bytes() == FIRST.read_bytes()
    assert [file.read_bytes() for file in tmp_path.glob("before-update-*/*")] == [before]
    assert "--update" not in run("mlcourse", "start", tmp_path, "--no-launch")


def test_start_reports_an_error_of_the_server(tmp_path, private_jupyter):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        options = ["--no-browser", "--ip=127.0.0.1", "--ServerApp.port_retries=0"]
        port = f"--port={taken.getsockname()[1]}"
        printed = run("mlcourse", "start", tmp_path, "--", *options, port, ok=False)
    assert "could not be started" in printed
    assert "is running at" not in printed


def test_score_by_route_and_its_exit_status(tmp_path, monkeypatch):
    nb = routed()
    cell(nb, "setup").source = "import numpy as np"
    blank = student_version(path := save(nb, tmp_path / f"{LESSON}.ipynb"))
    path.write_bytes(blank)
    monkeypatch.setattr(scorecard, "student_lessons", lambda: {LESSON: path})
    work = str(save(filled(blank, current_answer="current = 0"), tmp_path / "in" / path.name))
    passing = CliRunner().invoke(app, ["score", work, "--check", "--route", "code"])
    assert passing.exit_code == 0
    assert "3/7 on the checks" in passing.stdout
    assert "look route (look exercises): 1/1" in passing.stdout
    assert "code route (look and code exercises): 3/3" in passing.stdout
    failing = CliRunner().invoke(app, ["score", work, "--check"])
    assert (failing.exit_code, str(failing.exception)) == (
        1,
        f"{path.name} does not have full marks.",
    )


def test_score_of_a_real_lesson(tmp_path):
    shutil.copy(FIRST, tmp_path / "blank.ipynb")
    save(nbformat.read(PACKAGE.parent / "solutions" / FIRST.name, 4), tmp_path / "done.ipynb")
    (tmp_path / "cut.ipynb").write_bytes(FIRST.read_bytes()[:500])
    printed = run("mlcourse", "score", tmp_path / "*.ipynb", ok=False)
    marks = [cell.metadata.get("nbgrader", {}) for cell in nbformat.read(FIRST, 4).cells]
    checks = [m["points"] for m in marks if m.get("grade") and not m["solution"]]
    assert printed.count("not answered yet") == len(checks)
    assert f"{FIRST.stem}: 0/{sum(checks):g} on the checks" in printed
    assert f"{FIRST.stem}: {sum(checks):g}/{sum(checks):g} on the checks" in printed
    assert "cut.ipynb is cut short" in printed


def test_build_and_check(tmp_path):
    save(master(), tmp_path / "solutions" / f"{LESSON}.ipynb")
    assert "out of date" in run("mlcourse", "build", "--check", cwd=tmp_path, ok=False)
    assert f"Wrote notebooks/{LESSON}.ipynb" in run("mlcourse", "build", "05", cwd=tmp_path)
    assert "Up to date" in run("mlcourse", "build", "--check", cwd=tmp_path)


@pytest.mark.slow
def test_as_installed_with_no_masters_in_an_ascii_locale(tmp_path):
    site, home = tmp_path / "site", tmp_path / "Zoë's course"
    shutil.copytree(PACKAGE, site / "mlcourse")
    save(master(), tmp_path / "source" / "solutions" / f"{LESSON}.ipynb")
    run("mlcourse", "build", cwd=tmp_path / "source")
    shutil.move(tmp_path / "source" / "notebooks", site / "mlcourse")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}

    def installed(*arguments):
        return subprocess.run(
            [sys.executable, "-m", "mlcourse", *arguments],
            cwd=tmp_path,
            env=os.environ | locale | {"PYTHONPATH": str(site)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ).stdout.decode(errors="replace")

    installed("start", home, "--no-launch")
    (path,) = home.iterdir()
    save(filled(path.read_bytes(), force_answer="raise ValueError('φ in µA')"), path)
    assert f"{LESSON}: 2/7 on the checks" in installed("score", path)
    assert "solutions/ folder of the mlcourse repository" in installed("class", "new", "bio")
    assert not (tmp_path / "bio").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["start", "notes.txt"], "notes.txt is a file"),
        (["start", "my", "course"], "put it in quotes"),
        (["score", "missing.ipynb"], "missing.ipynb cannot be opened"),
        (["score", "."], "is a folder"),
        (["build", "getting_startd"], "Did you mean 00_getting_started?"),
        (["class", "export", "."], "is not a class folder"),
        (["class", "new", "bio", "--roster", "missing.csv"], "missing.csv: No such file"),
    ],
)
def test_bad_input_gets_a_sentence(tmp_path, arguments, message):
    (tmp_path / "notes.txt").touch()
    printed = run("mlcourse", *arguments, cwd=tmp_path, ok=False)
    assert message in printed
    assert "Traceback" not in printed
