"""The manual and the glossary keep up with the lessons."""

import re

from tests.lessons import timing
from tests.lessons.masters import MASTERS, ROOT


def read(name):
    return (ROOT / name).read_text("utf-8")


def test_the_table_of_times_and_points_is_current():
    """To mend: python -m tests.lessons.timing"""
    assert timing.table() in read("docs/teaching.md")


def test_the_readme_links_to_every_lesson():
    linked = re.findall(r"\(notebooks/(\w+)\.ipynb\)", read("README.md"))
    assert set(linked) == {master.path.stem for master in MASTERS}


def test_the_glossary_links_to_lessons_that_exist():
    linked = set(re.findall(r"\((\w+)\.ipynb\)", read("jupyter_book/glossary.md")))
    assert linked and linked <= {master.path.stem for master in MASTERS}
