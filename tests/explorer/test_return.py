"""A lesson that was run and saved, as it is found the next day."""

import shutil

import nbformat
import pytest
from nbclient import NotebookClient
from nbconvert import HTMLExporter
from playwright.sync_api import expect

from tests.browser import OUTSIDE, jupyterlab
from tests.explorer.driver import Driver
from tests.explorer.masters import MASTERS

pytestmark = [pytest.mark.browser, pytest.mark.slow]

LESSON = "00_getting_started.ipynb"
TALL = {"width": 1366, "height": 4000}


def moves(page):
    driver = Driver(page)
    before = driver.picture("trace")
    driver.slide(driver.read("store.config.sliders[0].label"), 0.2, 0.9)
    return driver.picture("trace") != before


@pytest.mark.slow
@pytest.mark.parametrize("name", ["05_hopf", "06_snic"])
def test_the_largest_lessons_are_small_when_saved(name, tmp_path):
    notebook = nbformat.read(MASTERS[0].with_name(f"{name}.ipynb"), 4)
    NotebookClient(notebook, store_widget_state=False).execute(cwd=tmp_path)
    assert len(nbformat.writes(notebook).encode()) < 3e6


def test_a_saved_lesson_is_alive_after_a_restart(new_page, tmp_path):
    folder, data = tmp_path / "lessons", tmp_path / "data"
    folder.mkdir()
    shutil.copy(MASTERS[0].parents[1] / "notebooks" / LESSON, folder)
    with jupyterlab(folder, data) as lab:
        page = new_page(viewport=TALL)
        lab.open(page, LESSON)
        lab.run_all(page)
        lab.command(page, "docmanager:save")
        page.goto("about:blank")
    saved = nbformat.read(folder / LESSON, 4)
    assert (folder / LESSON).stat().st_size < 3e6

    with jupyterlab(folder, data) as lab:
        page = new_page(viewport=TALL)
        lab.open(page, LESSON)
        assert moves(page)
        assert lab.execute(page, "print('ml' in dir())") == "False\n"
        expect(page.get_by_text("model not found")).to_have_count(0)

        # A notebook from another computer is not trusted, and its scripts are removed.
        lab.put("copy.ipynb", saved.cells[1:], trusted=False)  # an exact copy would be trusted
        lab.open(page, "copy.ipynb")
        output = page.locator(".jp-OutputArea-output", has_text="This figure is asleep").first
        expect(output).to_be_visible()
        assert output.locator("img").evaluate("image => image.naturalWidth") == 600
        expect(page.locator(".mlcourse-explorer")).to_have_count(0)
        page.goto("about:blank")

    page = new_page()
    page.route(OUTSIDE, lambda route: route.fulfill(body=""))  # the export's MathJax and RequireJS
    page.set_content(HTMLExporter().from_notebook_node(saved)[0])
    assert moves(page)
