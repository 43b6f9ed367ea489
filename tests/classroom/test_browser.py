"""A student in JupyterLab and an instructor in Formgrader, in a real browser."""

import contextlib
import os
import re
import secrets
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from mlcourse.classroom.batch import grade
from mlcourse.classroom.standings import standings
from mlcourse.grading.limits import Limits
from mlcourse.ipynb.cells import grade_id, is_answer, is_check
from tests import submissions
from tests.browser import jupyterlab, wait_for_address
from tests.samples import LESSON, filled, save

pytestmark = [
    pytest.mark.browser,
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore:::nbgrader"),
]
PATIENCE = 240_000  # ms


@contextlib.contextmanager
def started(folder, scratch):
    """Run ``mlcourse start``, and yield the address that it would open."""
    token = secrets.token_hex(16)
    names = ("JUPYTER_CONFIG", "JUPYTER_RUNTIME", "JUPYTERLAB_SETTINGS", "JUPYTERLAB_WORKSPACES")
    environment = os.environ | {f"{name}_DIR": str(scratch / name) for name in names}
    options = [
        *("--no-browser", "--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "mlcourse", "start", folder, "--", *options]
    log = scratch / "log"
    with (
        log.open("w") as output,
        subprocess.Popen(command, env=environment, stdout=output, stderr=output) as server,
    ):
        try:
            yield f"{wait_for_address(server, scratch / 'JUPYTER_RUNTIME', log)}?token={token}"
        finally:
            server.terminate()


def command(page, name):
    page.evaluate("async (name) => { await window.jupyterapp.commands.execute(name) }", name)


def type_into(page, index, source):
    page.evaluate(
        """([index, source]) => {
            const notebook = window.jupyterapp.shell.currentWidget.content;
            notebook.model.cells.get(index).sharedModel.setSource(source);
            notebook.activeCellIndex = index;
        }""",
        [index, source],
    )


def validate(page):
    """Press Validate and return what it says."""
    page.locator(".jp-NotebookPanel-toolbar").get_by_text("Validate", exact=True).click()
    dialog = page.locator(".jp-Dialog")
    expect(dialog).to_contain_text("Validation", timeout=PATIENCE)
    text = dialog.inner_text()
    dialog.get_by_role("button", name="OK").click()
    return text


def test_a_student_takes_the_first_lesson(new_page, tmp_path):
    master = min(submissions.SOLUTIONS.glob("*.ipynb"))
    solved = submissions.solved(master)
    checks = [index for index, cell in enumerate(solved.cells) if is_check(cell)]
    page = new_page(viewport={"width": 1400, "height": 12_000})  # so that every cell is drawn
    page.set_default_timeout(PATIENCE)
    cells = page.locator(".jp-Notebook .jp-Cell")

    with started(tmp_path / "mon cours d'été", tmp_path) as address:
        page.goto(address)
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        assert page.evaluate("window.jupyterapp.shell.currentWidget.context.path") == master.name

        command(page, "notebook:run-all-cells")
        for index in checks:
            expect(cells.nth(index)).to_contain_text("not answered yet", timeout=PATIENCE)
        for index, cell in enumerate(solved.cells):
            folded = cell.metadata.get("jupyter", {}).get("source_hidden")  # it has no prompt
            if cell.cell_type == "code" and not folded:
                expect(cells.nth(index).locator(".jp-InputPrompt")).to_have_text(
                    re.compile(r"\d"), timeout=PATIENCE
                )
            if cell.cell_type == "code" and not grade_id(cell) and "ml.plot." in cell.source:
                expect(cells.nth(index).locator(".jp-OutputArea img[alt]").first).to_be_visible()
        assert "Traceback" not in page.locator(".jp-Notebook").inner_text()
        assert "not answered yet" in validate(page)

        exercise, cell, name = next(submissions.exercises(solved))
        wrong, reply = exercise.wrong_answers()[0]
        for source, response in ((f"{name} = {wrong}", reply[:40]), (cell.source, "Right.")):
            type_into(page, solved.cells.index(cell), source)
            for _ in range(2):  # the answer, then its check
                command(page, "notebook:run-cell-and-select-next")
            expect(cells.nth(checks[0])).to_contain_text(response, timeout=PATIENCE)

        for index, cell in enumerate(solved.cells):
            if is_answer(cell):
                type_into(page, index, cell.source)
        assert "passes all the tests" in validate(page)
        problems, page.problems = list(page.problems), []
        page.goto("about:blank")
    assert not problems


def test_an_instructor_marks_a_written_answer_in_formgrader(classroom, blank, page):
    nb = filled(blank, why="The two forces cancel. <img src=x id=mine>")
    save(nb, classroom.folder("submitted", LESSON, "ada") / "renamed.ipynb")
    grade(classroom, LESSON, limits=Limits())
    # Formgrader takes MathJax from the internet. Give it a stand-in that typesets nothing.
    mathjax = "window.MathJax = {Hub: {Startup: {signal: {Interest() {}}}}}"
    page.route(re.compile("/mathjax/"), lambda route: route.fulfill(body=mathjax))

    with jupyterlab(classroom.root) as lab:
        page.request.get(f"{lab.url}lab?token={lab.token}")  # for the cookie that logs us in
        page.goto(f"{lab.url}formgrader/gradebook/{LESSON}/{LESSON}")
        page.get_by_role("link", name="Submission #1").click()
        page.wait_for_function("window.formgrader?.grades?.loaded && formgrader.comments.loaded")
        expect(page.get_by_text("The two forces cancel. <img src=x id=mine>")).to_be_visible()
        for field, text in (("input#why", "6.5"), ("textarea#why-comment", "Name them.")):
            with page.expect_response(lambda response: response.request.method == "PUT"):
                page.locator(field).fill(text)
                page.locator(field).blur()
        problems, page.problems = list(page.problems), []
        page.goto("about:blank")
    assert not problems

    grade(classroom, LESSON, limits=Limits())
    assert [(row.score, row.unmarked) for row in standings(classroom)] == [(13.5, 0)]
    feedback = classroom.folder("feedback", LESSON, "ada") / f"{LESSON}.html"
    assert "Name them." in feedback.read_text("utf-8")
