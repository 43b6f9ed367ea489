"""Where the lessons live, and what they are called."""

import difflib
import os
from collections.abc import Iterable
from pathlib import Path

from .errors import CourseError

#: The layout of student notebooks and class folders. Raised only when old code could misread it.
FORMAT = 1

#: The answer cell in which a student types their id. It has no solution and no check.
STUDENT_ID = "student_id"

_PACKAGE = Path(__file__).resolve().parents[1]


def lessons_in(folder: Path) -> dict[str, Path]:
    """Return the notebooks in a folder by lesson name, in teaching order."""
    return {path.stem: path for path in sorted(folder.glob("[!.]*.ipynb"))}


def student_lessons() -> dict[str, Path]:
    """Return the student versions: those in the installed package, or else in the checkout."""
    for folder in (_PACKAGE / "notebooks", _PACKAGE.parent / "notebooks"):
        if lessons := lessons_in(folder):
            return lessons
    raise CourseError("This copy of mlcourse has no lessons. In a clone, run `mlcourse build`.")


def masters_folder() -> Path:
    """Return ``solutions/``: the one in the current folder, or else the one in the checkout."""
    for root in (Path.cwd(), _PACKAGE.parent):
        if lessons_in(root / "solutions"):
            return root / "solutions"
    raise CourseError(
        "This command needs the masters, which are not part of the installed package. They are "
        "in the solutions/ folder of the mlcourse repository: clone it and run the command there."
    )


def find_lesson(wanted: str, names: Iterable[str]) -> str:
    """Return the lesson that ``wanted`` stands for.

    Examples
    --------
    >>> [find_lesson(wanted, ["05_hopf", "06_snic"]) for wanted in ("5", "05_hopf", "snic")]
    ['05_hopf', '05_hopf', '06_snic']
    >>> find_lesson("1", ["01_excitability", "exam_1"])
    '01_excitability'
    """
    names = list(names)
    key = Path(wanted).name.removesuffix(".ipynb").lower()
    spellings: dict[str, list[str]] = {}
    for name in names:
        number, _, title = name.lower().partition("_")
        for spelling in {name.lower(), number, number.lstrip("0") or "0", title} - {""}:
            spellings.setdefault(spelling, []).append(name)
    found = spellings.get(key, [])
    match [name for name in found if not (key.isdigit() and name.endswith(f"_{key}"))] or found:
        case [name]:
            return name
        case []:
            near = difflib.get_close_matches(key, spellings, n=1)
            advice = (
                f"Did you mean {spellings[near[0]][0]}?"
                if near
                else f"The lessons are: {', '.join(names) or 'none'}."
            )
            raise CourseError(f"There is no lesson {wanted!r}. {advice}")
        case several:
            raise CourseError(f"{wanted!r} could be {' or '.join(several)}. Give the full name.")


def write_atomically(path: Path, content: bytes) -> None:
    """Write a file so that an interruption leaves the old content or the new, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.partial")
    partial.write_bytes(content)
    if path.exists():
        path.chmod(path.stat().st_mode | 0o200)  # Windows will not replace a read-only file
    os.replace(partial, path)
