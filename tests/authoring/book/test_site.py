"""The whole site, in Chromium."""

import html
import re
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlparse

import nbformat
import pytest

import mlcourse as ml
from mlcourse.authoring.book import build_book
from mlcourse.authoring.book.outputs import UNDESCRIBED
from mlcourse.ipynb.errors import CourseError
from tests.authoring.book.reader import accessibility_faults
from tests.browser import serve
from tests.explorer.driver import Driver

ROOT = Path(__file__).parents[3]
LESSONS = sorted(path.stem for path in (ROOT / "notebooks").glob("*.ipynb"))
PAGES = ["index", *LESSONS, "glossary", "reference"]

CITED = {"https://github.com/swharden/pyABF"}

#: Lines that a student fills in, and that a later lesson's example uses as known.
GIVEN_LATER = [
    'W_inf = 0.5 * (1 + np.tanh((V - p["V3"]) / p["V4"]))',
    'I_K = p["g_K"] * W_inf * (V - p["V_K"])',
]


def test_someone_elses_folder_is_not_replaced(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(CourseError, match="holds other things"):
        build_book(tmp_path)
    assert (tmp_path / "thesis.txt").read_text() == "mine"


def test_the_reference_lists_every_public_name():
    listed = re.findall(
        r":: (?:mlcourse\.)?(\w+)", (ROOT / "jupyter_book/reference.md").read_text("utf-8")
    )
    assert set(ml.__all__) <= set(listed)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("web") / "under" / "a path"
    build_book(out, "https://example.org/course", root=ROOT)
    return out


@pytest.fixture(scope="module")
def address(site):
    with serve(site.parents[1]) as url:
        yield f"{url}under/a%20path/"


def squeezed(text):
    return re.sub(r"\s|\\n|\\", "", text)


@pytest.mark.slow
def test_the_site_holds_no_solution_or_hidden_test(site):
    files = [path for path in site.rglob("*") if path.is_file()]
    texts = [
        p.read_text("utf-8")
        for p in files
        if p.suffix in (".ipynb", ".md") or p.name == "searchindex.js"
    ]
    texts += [
        html.unescape(re.sub("<[^>]*>", "", p.read_text("utf-8")))
        for p in files
        if p.suffix == ".html"
    ]
    published = squeezed("".join(texts))
    secrets = [
        squeezed(block)
        for path in (ROOT / "solutions").glob("*.ipynb")
        for cell in nbformat.read(path, 4).cells
        for block in re.findall(
            r"(?s)BEGIN (?:SOLUTION|HIDDEN TESTS|MARK SCHEME)[ =]*(.*?)[#= ]+END", cell.source
        )
    ]
    assert len(secrets) > 10 * len(LESSONS)
    # A very short solution, such as x = "a", can turn up in the text by chance.
    found = {secret for secret in secrets if len(secret) > 30 and secret in published}
    assert found <= set(map(squeezed, GIVEN_LATER))
    assert {path.stem for path in files if path.suffix == ".ipynb"} == set(LESSONS)
    assert not re.search("BEGIN(SOLUTION|HIDDEN|MARK)", published)
    for lesson in LESSONS:
        student = (ROOT / "notebooks" / f"{lesson}.ipynb").read_bytes()
        assert (site / "_sources" / f"{lesson}.ipynb").read_bytes() == student


@pytest.mark.slow
@pytest.mark.browser
@pytest.mark.parametrize("name", PAGES)
def test_a_page_works_on_a_phone_with_no_outside_request(name, site, address, new_page):
    page = new_page(viewport={"width": 390, "height": 800}, has_touch=True)
    page.goto(f"{address}{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate(
        "document.querySelectorAll('.exercise, .hint-fold').forEach((d) => d.open = true)"
    )
    assert (
        page.locator("mjx-merror, .math:not(:has(mjx-container)), .output.traceback").count() == 0
    )
    prose = page.locator("article.bd-article").evaluate(
        """(article) => { const copy = article.cloneNode(true);
        const code = 'pre, code, .sig, .field-list strong, mjx-container, script, style';
        copy.querySelectorAll(code).forEach((element) => element.remove());
        return copy.textContent }"""
    )
    assert re.findall(r".{0,30}(?:\$|\\[a-z]{2,}|:::|\*\*).{0,30}", prose) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0)")
    assert not {"", UNDESCRIBED} & set(page.evaluate("[...document.images].map((i) => i.alt)"))
    source = (site / f"{name}.html").read_text("utf-8")
    figures = set(re.findall(r"_static/figures/\w+\.png", source))
    assert sum((site / file).stat().st_size for file in [f"{name}.html", *figures]) < 1.5e6
    assert accessibility_faults(page) == []

    for link in set(page.evaluate("[...document.links].map((link) => link.href)")):
        if link.startswith(address):
            target, anchor = urldefrag(link)
            path = site / unquote(target.removeprefix(address))
            assert path.is_file(), link
            assert not anchor or f'id="{unquote(anchor)}"' in path.read_text("utf-8"), link
        else:
            assert link in CITED or urlparse(link).hostname in ("mybinder.org", "example.org"), link

    count = page.locator(".mlcourse-explorer").count()
    if name in LESSONS:
        notebook = nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)
        code = [c.source for c in notebook.cells if c.cell_type == "code"]
        assert count >= sum("ml.explore" in source for source in code)
        assert page.get_by_role("link", name="Open in Binder").count()
    for index in range(count):
        assert_responds(Driver(page, index))


def assert_responds(explorer):
    def pictures():
        explorer.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
        )
        return explorer.host.locator("canvas").evaluate_all("all => all.map((c) => c.toDataURL())")

    explorer.host.scroll_into_view_if_needed()
    before = pictures()
    assert all(len(picture) > 2000 for picture in before)
    slider = explorer.host.locator("input[type=range]").first
    if slider.count():
        slider.press("Home" if slider.input_value() == slider.get_attribute("max") else "End")
    elif explorer.canvas("3d").count():
        explorer.canvas("3d").press("ArrowLeft")
    else:
        explorer.host.locator("canvas").last.tap()
    assert pictures() != before


@pytest.mark.slow
@pytest.mark.browser
def test_search_finds_a_lesson(address, page):
    page.goto(f"{address}search.html?q=chronaxie")
    assert page.locator("#search-results a[href*='02_action_potential']").first.inner_text()
