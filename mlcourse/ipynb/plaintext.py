"""Keep what a student typed as text when nbgrader shows it in a web page."""

import re
from urllib.parse import unquote

from nbformat import NotebookNode

from .cells import is_added, is_answer

_CODE_OR_MATHS = re.compile(r"(```.*?```|`[^`\n]+`|\$\$.+?\$\$|\$[^$\n]+\$)", re.DOTALL)
_UNSAFE_LINK = re.compile(r"\](?=[(:])(?!.\s*(https?://|attachment:))")


def defuse(markdown: str) -> str:
    r"""Return Markdown that looks the same but can hold no HTML tag and no scripted link.

    Each replacement is safe wherever it lands, even if a renderer disagrees about what is code.

    Examples
    --------
    >>> defuse("<b>Below</b> $V<V_K$")
    '&lt;b>Below&lt;/b> $V\\lt V_K$'
    """
    pieces = _CODE_OR_MATHS.split(markdown)
    for index, piece in enumerate(pieces):
        if index % 2 == 0:
            pieces[index] = piece.replace("<", "&lt;")
        elif piece.startswith("$"):
            pieces[index] = piece.replace("<", r"\lt ")
        else:
            pieces[index] = re.sub(r"<(?![ =\d])", "<\N{ZERO WIDTH SPACE}", piece)
    return _UNSAFE_LINK.sub("] ", "".join(pieces)).replace(r"\href", r"\text")


def defuse_cells(notebook: NotebookNode, blank: set[str]) -> None:
    """Defuse the student's Markdown cells, but for those whose text is in ``blank``."""
    for cell in notebook.cells:
        theirs = is_answer(cell) or is_added(cell)
        if cell.cell_type == "markdown" and theirs and cell.source not in blank:
            cell.source = defuse(cell.source)
            _rename_pictures(cell)


def _rename_pictures(cell: NotebookNode) -> None:
    """Give pasted pictures plain names. One that nbconvert cannot find would stop the page."""
    pasted, kept = cell.get("attachments", {}), {}

    def rename(link: re.Match[str]) -> str:
        picture = pasted.get(link[1]) or pasted.get(unquote(link[1]))
        if not picture:
            return "missing-picture"
        name = f"picture{link.start()}"
        kept[name] = {kind: re.sub("[^A-Za-z0-9+/=]", "", data) for kind, data in picture.items()}
        return f"attachment:{name}"

    known = "".join(f"{re.escape(name)}(?=[)\\s])|" for name in pasted)
    cell.source = re.sub(rf"(?<=[(:\s])attachment:({known}[^)\s]+)", rename, cell.source)
    cell.attachments = kept
