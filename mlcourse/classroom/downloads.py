"""Sort a platform's download, or a folder of students' folders, by student."""

import dataclasses
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..ipynb.reading import looks_like_notebook
from .files import Files, files_in, matters
from .identity import Directory
from .platforms import PLATFORMS, Label, read_label
from .platforms.base import read_time
from .student import Student


@dataclass
class Download:
    """The contents of a download, sorted by student."""

    files: dict[str, Files] = field(default_factory=lambda: defaultdict(dict))
    strays: list[str] = field(default_factory=list)  #: files that name no student
    labels: dict[str, Label] = field(default_factory=dict)


def sort_download(
    folder: Path, lesson: str, roster: Sequence[Student] | Directory, checkpoints: bool = False
) -> Download:
    """Sort the files in a folder by student. Whoever is not on the roster gets an id made up."""
    directory = roster if isinstance(roster, Directory) else Directory(roster, {})
    entries, download = _entries(folder), Download()
    while len(entries) == 1 and _is_wrapper(entries[0], lesson, directory):
        entries = _entries(entries[0])

    sent: dict[tuple[str, ...], list[tuple[Label, Files]]] = defaultdict(list)
    for entry in entries:
        if not (label := read_label(entry)):
            name = entry.name if entry.is_dir() else entry.stem
            label = Label("", directory.by_id(name) or name)
            known = label.sender in directory.students or directory.namesakes(label)
            if not (known or entry.is_dir() or entry.suffix == ".zip"):
                download.strays.append(entry.name)
                continue
        if entry.is_dir():
            only = entry / lesson  # nbgrader's layout: a folder for each assignment
            alone = only.is_dir() and not any(entry.glob("*.ipynb"))
            files = files_in(only if alone else entry, checkpoints)
        else:
            files = {Path(label.file if matters(label.file or ".") else entry.name): entry}
        sent[label.key].append((label, files))

    extras = {name for key in sent if key[0] for name in PLATFORMS[key[0]].extras}
    download.strays = [name for name in download.strays if name not in extras]
    merged = dict(map(_merge, sent.values()))
    by_key = {label.key: files for label, files in merged.items()}
    download.labels = directory.file(merged)
    download.files.update({who: by_key[label.key] for who, label in download.labels.items()})
    return download


def _merge(parts: list[tuple[Label, Files]]) -> tuple[Label, Files]:
    """Make one submission of all that a student sent in their last attempt with a notebook."""
    times, concern = {label.time: read_time(label.time) for label, _ in parts}, ""
    if len(times) > 1 and not all(times.values()):
        concern = f"the times of its {len(times)} attempts cannot be read, so all were graded"
    elif len({label.late for label, _ in parts}) > 1:
        concern = "it has files both on time and late, and all were graded"
    else:
        last, _ = max(parts, key=lambda part: (_has_notebook(part[1]), times[part[0].time]))
        parts = [(label, files) for label, files in parts if label.time == last.time]
    theirs: Files = {}
    for _, files in parts:
        for name, path in files.items():
            while name in theirs:
                name = name.with_stem(f"{name.stem}-again")
            theirs[name] = path
    label, _ = max(parts, key=lambda part: (_has_notebook(part[1]), bool(part[0].late)))
    return dataclasses.replace(label, concern=concern), theirs


def _has_notebook(files: Files) -> bool:
    return any(p.suffix.lower() == ".zip" or looks_like_notebook(p) for p in files.values())


def _entries(folder: Path) -> list[Path]:
    return sorted(p for p in folder.iterdir() if matters(p.name) and not p.is_symlink())


def _is_wrapper(entry: Path, lesson: str, directory: Directory) -> bool:
    """Is a folder that stands alone the download itself, and not one student's?"""
    if not entry.is_dir() or read_label(entry) or directory.by_id(entry.name):
        return False
    inside = _entries(entry)
    has_students = any(read_label(path) or directory.by_id(path.stem) for path in inside)
    only_folders = bool(inside) and all(path.is_dir() and path.name != lesson for path in inside)
    return has_students or only_folders
