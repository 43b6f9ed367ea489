"""The ways from a page to its notebook and to the repository."""

import re
from urllib.parse import quote

from ...ipynb.errors import CourseError


def binder_address(repo: str, notebook: str) -> str:
    """Return the address that opens a student notebook of a public repository on Binder."""
    if not re.fullmatch(r"https://[\w.-]+(:\d+)?(/[\w.~-]+)+/?", repo):
        raise CourseError(f"--repo must be the https address of a public repository, not {repo!r}.")
    if github := re.fullmatch(r"https://github\.com/([^/]+/[^/]+?)(\.git)?/?", repo):
        source = f"gh/{github[1]}"
    else:
        source = f"git/{quote(repo, safe='')}"
    page = quote(f"lab/tree/notebooks/{notebook}", safe="")
    return f"https://mybinder.org/v2/{source}/HEAD?urlpath={page}"


def notebook_links(notebook: str, repo: str | None, label: str = "Download my notebook") -> str:
    """Return a row of links. The page's script fills the download with the reader's answers."""
    links = [f'<a href="_sources/{notebook}" download="{notebook}" data-my-notebook>{label}</a>']
    if repo:
        links.append(f'<a href="{binder_address(repo, notebook)}">Open in Binder</a>')
    links.append('<a href="index.html#working-in-python">How to open a notebook</a>')
    return f'<p class="lesson-links">{" ".join(links)}</p>'


def repository_links(repo: str | None, first_notebook: str) -> str:
    """Return the front page's row of links, or nothing if there is no repository."""
    if not repo:
        return ""
    return (
        f'<p class="lesson-links"><a href="{binder_address(repo, first_notebook)}">Open in Binder'
        f'</a> <a href="{repo}">The repository</a></p>'
    )
