"""``mlcourse start``, as a student sees it in the terminal and the browser."""

import os
import re
import subprocess
import sys
import time

import nbformat
import pytest

from mlcourse.ipynb.workspace import copy_lessons
from tests.samples import cell, save

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_it_prints_only_an_address_which_opens_the_last_lesson(page, tmp_path, private_jupyter):
    path = copy_lessons(tmp_path / "mine")[2]
    nb = nbformat.read(path, 4)
    cell(nb, "setup").execution_count = 1
    save(nb, path)
    for name in ("node", "npm"):
        (broken := tmp_path / name).write_text("#!/bin/sh\necho 'Error: a stack trace' >&2\nexit 1")
        broken.chmod(0o755)
    environment = os.environ | {
        "PATH": f"{tmp_path}{os.pathsep}{os.environ['PATH']}",
        "JUPYTERLAB_SETTINGS_DIR": str(tmp_path / "settings"),
        "JUPYTERLAB_WORKSPACES_DIR": str(tmp_path / "workspaces"),
    }
    options = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--LabApp.expose_app_in_browser=True"]
    command = [sys.executable, "-m", "mlcourse", "start", path.parent, "--", *options]
    command.append("--LabApp.extension_manager=readonly")  # so that it asks no other host
    with (
        (log := tmp_path / "log").open("w") as output,
        subprocess.Popen(command, env=environment, stdout=output, stderr=output) as server,
    ):
        try:
            while "Shut Down" not in log.read_text():
                assert server.poll() is None, log.read_text()
                time.sleep(0.1)
            page.set_default_timeout(240_000)
            page.goto(re.search(r"http://\S+", log.read_text())[0])
            notebook = "window.jupyterapp?.shell.currentWidget"
            page.wait_for_function(
                f"{notebook}?.sessionContext?.session?.kernel?.status === 'idle'"
            )
            assert page.evaluate(f"{notebook}.context.path") == path.name
            assert not page.get_by_text("official Jupyter news").count()
            page.goto("about:blank")
        finally:
            server.terminate()
    page.problems.clear()  # the requests that leaving the page cut off
    said = [line.split()[0] for line in log.read_text().splitlines() if line]
    assert [word[:5] for word in said] == ["Your", "The", "http:", "Leave"], log.read_text()
