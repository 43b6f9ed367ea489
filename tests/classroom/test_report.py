"""The report on a class of 40, whose answers are dealt out so that every count is known."""

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell

from mlcourse.classroom import batch
from mlcourse.classroom.folder import new_class
from mlcourse.classroom.releases import release
from mlcourse.classroom.report import write_report
from mlcourse.classroom.student import Student
from mlcourse.ipynb.errors import CourseError
from tests.classroom.steps import NAME, mark_by_hand, regrade, zipped
from tests.commands import isolate, run
from tests.samples import LESSON, answer, cell, check, marked, master, notebook, save

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:::nbgrader")]

TAG = "<img src=x onerror=alert(1)>"
RATE = "def rate(count, duration):\n    return "
#: How many students hand in each set of answers: height, rate, force and why.
PAPERS = [
    (12, "height = 90.0", RATE + "1000 * count / duration", "force = 24", "At $V_K$ they cancel."),
    (8, "height = 29.11", RATE + "count / duration", "force = 24", f"Because V<V_K. {TAG}"),
    (3, "height = 29.1", RATE + "count", "force = 144", "The pump stops."),
    (9, "height = 50", RATE + "count / duration", "force=144", None),
    (6, None, RATE + "count + duration", None, None),
    (2, f"height = {TAG!r}", None, "force = 0", None),
]


def lesson():
    def exercise(title, name, solution, test):
        heading = new_markdown_cell(f"### Exercise {title}\n\nFind the `{name}`.")
        return heading, answer(name, solution), check(name, test, 2)

    hide = "{0}### BEGIN SOLUTION\n{0}{1}\n{0}### END SOLUTION".format
    return notebook(
        marked(new_code_cell("import mlcourse as ml"), "setup"),
        new_markdown_cell("## Part 1: One spike"),
        *exercise(
            "1: Height", "height", hide("", "height = 1"), "ml.check('spike_height', height)"
        ),
        new_markdown_cell("## Part 2: Many spikes"),
        *exercise(
            "2: Rate",
            "rate",
            "def rate(count, duration):\n" + hide("    ", "return 0"),
            "ml.check('firing_rate', rate)",
        ),
        *exercise("3: Force", "force", hide("", "force = 24"), "assert force == 24"),
        new_markdown_cell("### Exercise 4: Explain\n\nWhy does the current reverse?"),
        cell(master(), "why"),
    )


@pytest.fixture(scope="module")
def graded(tmp_path_factory, run_once):
    folder = tmp_path_factory.mktemp("report")
    with pytest.MonkeyPatch.context() as patch:
        isolate(patch, folder)
        patch.setattr(batch.FeedbackWriter, "write", lambda *_: None)
        save(lesson(), folder / "solutions" / NAME)
        roster = [Student(f"id{n:02}", f"Zoë{n}", TAG if n == 12 else "Roe") for n in range(42)]
        classroom, _ = new_class(folder / "class", folder / "solutions", roster)
        release(classroom, [LESSON])
        files = {f"id40/{NAME}": "{damaged"}
        for count, *answers in PAPERS:
            paper = nbformat.read(classroom.notebook("release", LESSON), 4)
            names = "height_answer", "rate_answer", "force_answer", "why"
            for name, text in zip(names, answers, strict=True):
                cell(paper, name).source = text or cell(paper, name).source
            for _ in range(count):
                files[f"id{len(files) - 1:02}/{NAME}"] = nbformat.writes(paper)
        regrade(classroom, zipped(folder / "in.zip", files), jobs=1)
        for student, mark in {"id00": 8, "id01": 5, "id20": 0}.items():
            mark_by_hand(classroom, student, mark)
        yield classroom


def texts(page, selector):
    return [" ".join(element.get_text().split()) for element in page.select(selector)]


def test_the_counts(graded, tmp_path, monkeypatch):
    monkeypatch.setattr("subprocess.Popen", None)  # so no kernel can start
    write_report(graded, LESSON, tmp_path / "report.html", names=False)
    page = BeautifulSoup((tmp_path / "report.html").read_text("utf-8"), "html.parser")

    assert texts(page, "main > p")[0].startswith("40 of 42 students have a score")
    assert texts(page, "th.count") == ["right", "partly right", "wrong", "to mark", "not tried"]
    assert {
        row["data-exercise"]: texts(row, ".count") for row in page.select("[data-exercise]")
    } == {
        "height": ["12", "0", "22", "0", "6"],
        "rate": ["12", "0", "26", "0", "2"],
        "force": ["20", "0", "14", "0", "6"],
        "why": ["1", "1", "1", "20", "17"],
    }
    first, second, third = texts(page, "#revisit li")[:3]
    assert first.startswith("17 of 40 in Exercise 2: Rate That is spikes per millisecond.")
    assert first.endswith("Revisit Part 2: Many spikes")
    assert second.startswith("11 of 40 in Exercise 1: Height gave 29.11, 29.1.That is the voltage")
    assert second.endswith("Revisit Part 1: One spike")
    assert third.startswith("3 of 40 in Exercise 2: Rate That is the count.")
    assert texts(page, "#height .others li")[0] == "9 of 40 gave 50."
    assert texts(page, "#rate .others li") == [
        "6 of 40 wrote def rate(count, duration): return count + duration"
    ]
    assert texts(page, "#force .others li") == [
        "12 of 40 gave force = 144.",
        "2 of 40 gave force = 0.",
    ]

    assert texts(page, "#why .guide .prose") == ["Full marks for Nernst.", "The gradients balance."]
    assert len(page.select("#why .answer")) == 23
    assert texts(page, "#why .answer .prose").count(f"Because V<V_K. {TAG}") == 8
    assert not page.select("script, link, img")
    assert "Zoë" not in str(page) and "id0" not in str(page)


@pytest.mark.browser
def test_one_switch_hides_the_names(graded, page):
    run("mlcourse", "class", "report", graded.root, "05")
    page.goto((graded.root / "reports" / f"{LESSON}.html").as_uri())
    assert f"Zoë12 {TAG}" in page.inner_text("body")
    page.get_by_label("Hide names").check()
    assert "Zoë" not in page.inner_text("body")
    assert "The pump stops." in page.inner_text("body")


def test_before_anything_is_graded(classroom, tmp_path):
    with pytest.raises(CourseError, match="has been graded"):
        write_report(classroom, LESSON, tmp_path / "report.html")
