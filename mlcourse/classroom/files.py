"""The files of one submission, and the label that is kept with them."""

import dataclasses
import hashlib
import json
import os
from pathlib import Path

from ..ipynb.lessons import write_atomically
from .platforms import Label

Files = dict[Path, Path]  #: {name within the submission: where the file is}

CHECKPOINTS = ".ipynb_checkpoints"
#: What nbgrader's exchange adds to a submission, and needs again to return its feedback.
EXCHANGE_FILES = ("timestamp.txt", "submission_secret.txt")

_LABEL = ".label.json"  # inside the folder, so that it goes wherever a person moves that
_CLUTTER = {"__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini", "node_modules", "site-packages"}


def matters(name: str) -> bool:
    """Is a file or folder neither hidden nor something that a system left behind?"""
    return not name.startswith(".") and name not in _CLUTTER


def files_in(folder: Path, checkpoints: bool = False) -> Files:
    """Return the files below a folder that matter, less links; and JupyterLab's own copies."""
    found = {}
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(f for f in folders if matters(f) or (checkpoints and f == CHECKPOINTS))
        for path in (Path(parent, name) for name in sorted(filter(matters, names))):
            if path.is_file() and not path.is_symlink():
                found[path.relative_to(folder)] = path
    return found


def digest(files: Files) -> str:
    """Return a text that changes when the name or content of any of some files does."""
    total = hashlib.sha256()
    for name, path in sorted(files.items()):
        total.update(name.as_posix().encode(errors="replace"))
        with path.open("rb") as file:
            total.update(hashlib.file_digest(file, "sha256").digest())
    return total.hexdigest()


def label_of(folder: Path) -> Label | None:
    """Return the label of a student's ``submitted`` folder, if mlcourse brought it in."""
    try:
        return Label(**json.loads((folder / _LABEL).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def set_label(folder: Path, label: Label) -> None:
    """Keep a label with a submission."""
    write_atomically(folder / _LABEL, json.dumps(dataclasses.asdict(label), indent=1).encode())
