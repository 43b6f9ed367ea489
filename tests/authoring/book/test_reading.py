"""A reader takes lesson 0 in the book, from disk and with no network."""

import nbformat
import pytest

from mlcourse.authoring.book import build_book
from mlcourse.grading.limits import Limits
from mlcourse.grading.scorecard import score
from tests.authoring.book.reader import accessibility_faults, answer, reply

pytestmark = [pytest.mark.browser, pytest.mark.slow]

SIZES = {"laptop": {"width": 1366, "height": 768}, "phone": {"width": 390, "height": 800}}
MARKUP = "<img src=x onerror=alert(1)> **not bold** </script>"


@pytest.fixture(scope="module")
def lesson_page(tmp_path_factory):
    out = tmp_path_factory.mktemp("book")
    build_book(out, lessons=["00"])
    return out / "00_getting_started.html"


def download(page, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name="Download my notebook").first.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


@pytest.mark.parametrize("size", SIZES)
def test_work_is_judged_kept_and_scores_the_same(size, lesson_page, new_page, tmp_path):
    page = new_page(viewport=SIZES[size], has_touch=size == "phone", offline=True)
    page.goto(lesson_page.as_uri())
    assert answer(page, "lowest_voltage").startswith("This exercise is not answered yet.")
    assert MARKUP in answer(page, "lowest_voltage", MARKUP)
    assert "needs a minus sign" in answer(page, "lowest_voltage", "69")
    assert answer(page, "lowest_voltage", " −69,2 ").startswith("Right.")
    assert "The pulse could do that by itself" in answer(page, "own_work", "a")
    assert answer(page, "own_work", "c").startswith("Right.")
    assert "is not a spike" in answer(page, "second_kick_counts", "2", "2", "2")
    page.get_by_text("Exercise 7 (code)").click()
    assert "has not yet recovered" in answer(page, "two_spikes")
    onset = page.locator("[data-exercise=two_spikes] input[type=range]").first
    onset.fill("68")
    assert answer(page, "two_spikes").startswith("Right.")
    page.get_by_text("Exercise 8 (code)").click()
    page.get_by_role("textbox", name="Your answer").fill(MARKUP)

    page.reload()
    names = ["lowest_voltage", "own_work", "second_kick_counts", "two_spikes"]
    right = {name for name in names if reply(page, name).startswith("Right.")}
    assert right == set(names) - {"second_kick_counts"}
    assert onset.input_value() == "68"
    assert page.get_by_role("textbox", name="Your answer").input_value() == MARKUP
    assert "2 of 3 done. Left: Exercise 3" in page.locator("#mlcourse-tally").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= SIZES[size]["width"]

    path = download(page, tmp_path)
    assert {row.name for row in score(path, Limits()).rows if row.score} == right
    (written,) = [c for c in nbformat.read(path, 4).cells if c.id == "second_kick_explained"]
    assert written.source == r"&lt;img src=x onerror=alert(1)> \*\*not bold\*\* &lt;/script>"

    page.goto(lesson_page.with_name("index.html").as_uri())
    assert page.locator(".bd-links .lesson-progress").all_text_contents() == ["2/3"]


def test_a_changed_answer_loses_its_reply(lesson_page, page):
    page.goto(lesson_page.as_uri())
    assert answer(page, "lowest_voltage", "-69").startswith("Right.")
    page.locator("[data-exercise=lowest_voltage] input").fill("5")
    assert reply(page, "lowest_voltage") == ""


def test_with_storage_blocked_it_works_and_says_so(lesson_page, page, tmp_path):
    page.add_init_script(
        """for (const name of ["localStorage", "sessionStorage"])
        Object.defineProperty(window, name, { configurable: true, get() { throw Error("no") } })"""
    )
    page.goto(lesson_page.as_uri())
    assert "nothing is kept" in page.locator(".not-kept").inner_text()
    assert answer(page, "lowest_voltage", "-69").startswith("Right.")
    assert "lowest = -69" in download(page, tmp_path).read_text("utf-8")


@pytest.mark.parametrize(("size", "scheme"), [("laptop", "dark"), ("phone", "light")])
def test_axe_finds_nothing_serious(size, scheme, lesson_page, new_page):
    page = new_page(viewport=SIZES[size], color_scheme=scheme)
    page.goto(lesson_page.as_uri())
    answer(page, "lowest_voltage", "-69")
    answer(page, "own_work", "a")
    page.evaluate("document.querySelectorAll('article details').forEach((d) => d.open = true)")
    assert accessibility_faults(page) == []


def test_with_no_repository_there_is_no_link_to_one(lesson_page):
    for name in ("index.html", lesson_page.name):
        assert "Open in Binder" not in lesson_page.with_name(name).read_text("utf-8")
