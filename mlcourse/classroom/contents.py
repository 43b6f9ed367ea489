"""Look into a submission without running it: its zips, its checkpoints, which lesson it is."""

import contextlib
import shutil
import tempfile
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from ..ipynb.errors import CourseError, Unreadable
from ..ipynb.matching import is_lesson
from ..ipynb.reading import looks_like_notebook, read_notebook
from ..ipynb.rebuild import rebuild
from .archives import unpack
from .files import CHECKPOINTS, EXCHANGE_FILES, Files, files_in

_MAX_STUDENT_ZIP = 200 * 2**20


@dataclass
class Contents:
    """The files to grade, and what had to be done to get at them."""

    paths: list[Path] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    concerns: list[str] = field(default_factory=list)


@contextlib.contextmanager
def opened(files: Files, lesson: NotebookNode, scratch: Path) -> Iterator[Contents]:
    """Unpack a student's zips. If only a checkpoint holds their work, bring that out too."""
    contents = Contents()
    files = {name: path for name, path in files.items() if str(name) not in EXCHANGE_FILES}
    with tempfile.TemporaryDirectory(dir=scratch) as temporary:
        zips, copy = Path(temporary, "zips"), Path(temporary, "copy")
        for number, name in enumerate([n for n in files if n.suffix.lower() == ".zip"][:5]):
            try:
                unpack(files[name], zips / str(number), _MAX_STUDENT_ZIP)
            except CourseError as error:
                contents.concerns.append(str(error))
        files |= files_in(zips, checkpoints=True)
        spares = [path for name, path in files.items() if CHECKPOINTS in name.parts]
        contents.paths = [path for path in files.values() if path not in spares]
        if _has_work(spares, lesson) and not _has_work(contents.paths, lesson):
            for name, path in files.items():  # beside the data files that it was saved among
                target = copy.joinpath(*(part for part in name.parts if part != CHECKPOINTS))
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, target)
            contents.paths = list(files_in(copy).values())
            contents.repairs.append(f"the only work was in {CHECKPOINTS}")
        yield contents


def notebooks_among(paths: Iterable[Path]) -> Iterator[NotebookNode | None]:
    """Yield the notebooks among some files, and None for each that is damaged."""
    for path in filter(looks_like_notebook, paths):
        try:
            yield read_notebook(path)[0]
        except Unreadable:
            yield None


def _has_work(paths: Iterable[Path], lesson: NotebookNode) -> bool:
    copies = (nb for nb in notebooks_among(paths) if nb and is_lesson(lesson, nb))
    return any(rebuild(lesson, copy).answered for copy in copies)


def refuse_other_work(
    work: Collection[Files], lesson: NotebookNode, scratch: Path, replacing: bool
) -> None:
    """Refuse a download that, taken as a whole, is not of this lesson."""
    name, ours, damaged = lesson.metadata.mlcourse.lesson, 0, False
    others: Counter[str] = Counter()
    for files in work:
        with opened(files, lesson, scratch) as contents:
            notebooks = list(notebooks_among(contents.paths))
        damaged |= None in notebooks or bool(contents.concerns)
        if any(nb and is_lesson(lesson, nb) for nb in notebooks):
            ours += 1
        else:
            others.update({nb.metadata.lesson for nb in notebooks if nb and nb.metadata.lesson})
        if 2 * ours >= len(work):
            return
    for other, count in others.most_common(1):
        if count > ours:
            raise CourseError(f"The download is of {other!r:.80}, not {name}. Nothing was changed.")
    if replacing and not ours and not damaged:
        raise CourseError(f"The download has no notebook of {name}. Nothing was changed.")
