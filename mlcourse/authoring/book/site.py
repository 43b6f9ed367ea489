"""Stage the pages, have Jupyter Book build them, and put the site in place."""

import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from mlcourse.explorer import SCRIPT

from ...ipynb.errors import CourseError
from ...ipynb.lessons import find_lesson, lessons_in
from .glossary import with_anchors
from .links import repository_links
from .pages import lay_out, run_page

#: Judges answers, keeps them and fills in the notebook.
BOOK_SCRIPT = Path(__file__).parent / "static" / "book.js"

_MARK = ".mlcourse-book"  # shows that a folder is a built site, and so safe to replace


def build_book(
    out: Path, repo: str | None = None, *, root: Path | None = None, lessons: Sequence[str] = ()
) -> None:
    """Build the site into `out`.

    Parameters
    ----------
    out : Path
        A new or empty folder, or one that holds an earlier build.
    repo : str, optional
        The address of a public copy of the repository, for the links to it and to Binder.
    root : Path, optional
        The checkout, if it is neither the current folder nor the one around this package.
    lessons : sequence of str, optional
        Build only these lessons, for a quick look. The others get an empty page.
    """
    root = root or _checkout()
    if not all(map(find_spec, ["sphinx_book_theme", "sphinx-mathjax-offline"])):
        raise CourseError('The book needs more packages. In the clone, run: pip install ".[book]"')
    if out.exists() and not (out / _MARK).exists() and (out.is_file() or any(out.iterdir())):
        raise CourseError(f"{out} holds other things. Give --out a new or empty folder.")
    notebooks = lessons_in(root / "notebooks")
    chosen = {find_lesson(wanted, notebooks) for wanted in lessons} or set(notebooks)
    glossary = (root / "jupyter_book" / "glossary.md").read_text("utf-8")
    front = nbformat.read(root / "jupyter_book" / "index.ipynb", 4)
    for cell in front.cells:
        links = repository_links(repo, min(notebooks.values()).name)
        cell.source = cell.source.replace("<!-- repository -->", links)

    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch, "book")
        static = stage / "_static"
        shutil.copytree(root / "jupyter_book", stage, ignore=shutil.ignore_patterns(".*", "_build"))
        for script in (SCRIPT, BOOK_SCRIPT):
            shutil.copy(script, static)
        (stage / "glossary.md").write_text(with_anchors(glossary), "utf-8")
        pool = ThreadPoolExecutor(2)
        try:
            jobs = {"index.ipynb": pool.submit(run_page, front, "index.ipynb", static)}
            for name, path in notebooks.items():
                if name in chosen:
                    page = lay_out(path, repo, glossary)
                    jobs[path.name] = pool.submit(run_page, page, path.name, static)
                else:
                    nbformat.write(_left_out(path), stage / path.name)
            for done, (name, job) in enumerate(jobs.items(), start=1):
                nbformat.write(job.result(), stage / name)
                print(f"Ran {name} ({done} of {len(jobs)})", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
        print("Making the pages", flush=True)
        site = _run_jupyter_book(stage)
        _untitle_theme_icons(site)
        # What a reader downloads is the notebook to work in, not the one rewritten for the page.
        shutil.rmtree(site / "_sources", ignore_errors=True)
        (site / "_sources").mkdir()
        for path in notebooks.values():
            shutil.copy(path, site / "_sources")
        for name in (_MARK, ".nojekyll"):
            (site / name).touch()
        if out.exists():
            for old in out.iterdir():
                if old.name not in (".git", "CNAME"):
                    shutil.rmtree(old) if old.is_dir() else old.unlink()
        shutil.copytree(site, out, dirs_exist_ok=True)


def _untitle_theme_icons(site: Path) -> None:
    """Font Awesome turns an icon's title into text, which voice control then cannot match."""
    for path in site.glob("*.html"):
        pattern = rb'(<i class="theme-switch [^>]*?)\s+title="[^"]*"'
        path.write_bytes(re.sub(pattern, rb"\1", path.read_bytes()))


def _left_out(path: Path) -> NotebookNode:
    """Return a page with only a lesson's title, so that links to it still lead somewhere."""
    page: NotebookNode = nbformat.read(path, 4)
    title = page.cells[0].source.partition("\n")[0]
    page.cells = [new_markdown_cell(f"{title}\n\nThis lesson was left out of this build.")]
    return page


def _checkout() -> Path:
    for root in (Path.cwd(), Path(__file__).resolve().parents[3]):
        if (root / "jupyter_book" / "_toc.yml").exists():
            return root
    raise CourseError(
        "The book's pages are not part of the installed package. They are in the jupyter_book/ "
        "folder of the mlcourse repository: clone it and run the command there."
    )


def _run_jupyter_book(stage: Path) -> Path:
    start = "from jupyter_book.cli.main import main; main()"
    command = [sys.executable, "-X", "utf8", "-c", start, "build", "-q", "-W", "--keep-going", "."]
    result = subprocess.run(command, cwd=stage, capture_output=True, encoding="utf-8")
    if result.returncode:
        problems = result.stderr.partition("Traceback")[0].strip() or result.stderr
        raise CourseError(f"Jupyter Book found problems:\n{problems}")
    return stage / "_build" / "html"
