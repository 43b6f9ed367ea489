"""Read a student's notebook, whichever program saved it last."""

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

from nbformat import NotebookNode, from_dict

from ..text import decode
from .cells import fingerprint
from .errors import Unreadable
from .lessons import FORMAT

#: The largest notebook that is read, in bytes.
MAX_NOTEBOOK = 100 * 2**20


def looks_like_notebook(path: Path) -> bool:
    """Is this a notebook, by its name or (as with ``lesson.ipynb.txt``) by how it begins?"""
    if path.suffix.lower() == ".ipynb":
        return True
    with path.open("rb") as file:
        start = file.read(4096).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return start.startswith(b"{") and (b'"cell_type"' in start or b'"nbformat"' in start)


def read_notebook(path: Path) -> tuple[NotebookNode, list[str]]:
    """Return the text and identity of each cell, and a phrase for each repair that was needed.

    Outputs, and metadata that grading does not use, are left out, so nothing wrong with them
    can matter. Each cell gains ``untouched``: is it still as some edition of a lesson had it?

    Raises
    ------
    Unreadable
        If the file is not a whole notebook.
    """
    try:
        if path.stat().st_size > MAX_NOTEBOOK:
            raise Unreadable(f"{path.name} is larger than {MAX_NOTEBOOK // 2**20} MB")
        text, encoding, _ = decode(path.read_bytes())
        content = json.loads(text.strip("\0\x1a"), strict=False)
    except OSError as error:
        raise Unreadable(f"{path.name} cannot be opened ({error.strerror})") from error
    except (ValueError, RecursionError) as error:
        raise Unreadable(f"{path.name} is cut short, damaged or not a notebook") from error
    if not isinstance(cells := _get(content, "cells"), list):
        raise Unreadable(f"{path.name} is not a Jupyter notebook")

    stamp = {key: _get(content, "metadata", "mlcourse", key) for key in ("lesson", "release")}
    version = _get(content, "metadata", "mlcourse", "format")
    if isinstance(version, int) and version > FORMAT:
        raise Unreadable(f"{path.name} comes from a later release: upgrade mlcourse to read it")
    notebook = from_dict({"cells": [_cell(cell) for cell in cells], "metadata": stamp})
    encoding = encoding.replace("-sig", " with a byte-order mark")
    return notebook, [] if encoding == "utf-8" else [f"read the file as {encoding}"]


def _get(tree: Any, *keys: str) -> Any:
    for key in keys:
        tree = tree.get(key) if isinstance(tree, dict) else None
    return tree


def _text(value: Any) -> str:
    parts = value if isinstance(value, list) else [value]
    text = "".join(part for part in parts if isinstance(part, str))
    return text.replace("\r\n", "\n").replace("\0", "").encode(errors="replace").decode()


def _checksum(source: str, cell_type: object, marks: Any) -> str:
    """Return the digest that nbgrader stores in each of its cells when it releases them."""
    with contextlib.suppress(AttributeError, KeyError, TypeError, ValueError):
        grade, solution = marks.get("grade", False), marks.get("solution", False)
        locked = not solution and (grade or marks.get("locked", False))
        points = float(marks["points"]) if grade else ""
        text = f"{source}{cell_type}{grade}{solution}{locked}{marks['grade_id']}{points}"
        return hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()
    return ""


def _cell(cell: Any) -> dict[str, Any]:
    attachments, marks = _get(cell, "attachments"), _get(cell, "metadata", "nbgrader")
    source, cell_type = _text(_get(cell, "source")), _get(cell, "cell_type")
    name = _text(_get(cell, "id") or _get(cell, "metadata", "id"))  # Colab uses the second
    return {
        "cell_type": "code" if cell_type == "code" else "markdown",
        "source": source,
        "id": name,
        "untouched": name.partition("-")[0] == fingerprint(source)
        or _get(marks, "checksum") == _checksum(source, cell_type, marks),
        "was_run": bool(_get(cell, "execution_count")),
        "metadata": {"nbgrader": {"grade_id": _text(_get(marks, "grade_id"))}},
        "attachments": {
            _text(name): {kind: _text(picture)}
            for name in (attachments if isinstance(attachments, dict) else ())
            for kind in ("image/png", "image/jpeg")
            if (picture := _get(attachments, name, kind))
        },
    }
