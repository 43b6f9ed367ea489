"""A browser (mark the tests that use it with `pytest.mark.browser`) and a sample lesson."""

import os

import nbformat
import pytest

from tests import browser as tools
from tests.commands import isolate
from tests.samples import LESSON, master, save


# Playwright keeps an event loop running, which other tests should not inherit: hence the scope.
@pytest.fixture(scope="module")
def browser():
    """Chromium. Without it a test is skipped, except under CI, where it fails."""
    if tools.find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(tools.NO_CHROMIUM)
    with tools.chromium() as running:
        yield running


@pytest.fixture
def new_page(browser):
    """Open pages with Playwright's options, such as ``viewport`` or ``color_scheme``.

    The test fails if a page logs an error or asks another host for anything. Each
    page's list of such ``problems`` can be edited by a test that expects one.
    """
    pages = []

    def open_page(**options):
        page = browser.new_page(**{"viewport": {"width": 1200, "height": 900}} | options)
        page.set_default_timeout(60_000)
        page.problems = tools.watch(page)
        pages.append(page)
        return page

    yield open_page
    problems = [problem for page in pages for problem in page.problems]
    for page in pages:
        page.context.close()
    assert not problems


@pytest.fixture
def page(new_page):
    """One page from `new_page`."""
    return new_page()


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    """A running JupyterLab: see `tests.browser.Lab`."""
    with tools.jupyterlab(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture(scope="session")
def sample_solutions(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solutions")
    save(master(), folder / f"{LESSON}.ipynb")
    return folder


@pytest.fixture(scope="session")
def blank(sample_solutions):
    """The bytes of the sample lesson's student version."""
    from mlcourse.authoring.generate import student_version  # nbgrader is slow to import

    return student_version(sample_solutions / f"{LESSON}.ipynb")


@pytest.fixture
def lesson(blank):
    return nbformat.reads(blank.decode(), 4)


@pytest.fixture
def private_jupyter(tmp_path, monkeypatch):
    """Keep nbgrader away from the settings and the cache of whoever runs the tests."""
    isolate(monkeypatch, tmp_path)
