"""``mlcourse build``: make ``notebooks/`` from ``solutions/``."""

from collections.abc import Sequence
from pathlib import Path

from ..ipynb.errors import CourseError
from ..ipynb.lessons import find_lesson, lessons_in, write_atomically
from .generate import student_version


def build(solutions: Path, lessons: Sequence[str] = (), *, check: bool = False) -> list[Path]:
    """Write the student versions into ``notebooks/``, beside ``solutions``.

    Parameters
    ----------
    solutions : Path
        The folder of masters.
    lessons : sequence of str, optional
        The lessons to build. By default, all of them.
    check : bool
        Write nothing, and raise an error if anything would change.

    Returns
    -------
    list of Path
        The files that changed.

    Raises
    ------
    CourseError
        If any master is unsound. Every fault is listed, and nothing is written.
    """
    masters = lessons_in(solutions)
    notebooks = solutions.parent / "notebooks"
    stale: dict[Path, bytes] = {}
    faults = []
    for name in [find_lesson(lesson, masters) for lesson in lessons] or masters:
        try:
            content = student_version(masters[name])
        except CourseError as error:
            faults.append(str(error))
            continue
        path = notebooks / masters[name].name
        if not path.exists() or path.read_bytes() != content:
            stale[path] = content
    if check:
        faults += [f"notebooks/{p.name} is out of date. Run `mlcourse build`." for p in stale]
    if check and not lessons:
        orphans = sorted(lessons_in(notebooks).keys() - masters.keys())
        faults += [f"notebooks/{name}.ipynb has no master. Delete it." for name in orphans]
    if faults:
        raise CourseError("\n".join(faults))
    for path, content in stale.items():
        write_atomically(path, content)
    return list(stale)
