"""A class folder, which is an ordinary nbgrader course, and ``mlcourse class new``."""

import contextlib
import json
import logging
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import filelock
from nbgrader.auth import Authenticator
from nbgrader.coursedir import CourseDirectory
from nbgrader.exchange import ExchangeFactory

from .. import __version__
from ..ipynb.errors import CourseError
from ..ipynb.lessons import FORMAT, lessons_in, write_atomically
from .database import Gradebook, explained, make_ready
from .enrolment import merged
from .roster import ClassList
from .settings import NOTES, load_config, new_config
from .student import Details, Student

#: What nbgrader has to say. Only its warnings and errors are shown.
LOG = logging.getLogger("mlcourse.nbgrader")


class Classroom:
    """An existing class folder."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.scratch = self.root / ".scratch"  #: on the same disk, so that moves are atomic
        try:
            is_newer = (notes := self.notes())["format"] > FORMAT
        except (OSError, ValueError, KeyError):
            raise CourseError(
                f"{root} is not a class folder: it has no readable {NOTES}. "
                "Make one with `mlcourse class new`."
            ) from None
        if is_newer:
            raise CourseError(f"{root} was made by mlcourse {notes['release']}. Upgrade to use it.")
        self.config = load_config(self.root)
        self.config.CourseDirectory.root = str(self.root)
        self._dirs = self.coursedir("*")

    def notes(self) -> dict[str, Any]:
        """Return what the class knows and the gradebook has no place for."""
        return dict(json.loads((self.root / NOTES).read_bytes()))

    def note(self, **changes: Any) -> None:
        """Replace some of the `notes`."""
        write_atomically(self.root / NOTES, json.dumps(self.notes() | changes, indent=1).encode())

    def coursedir(self, lesson: str, **settings: str) -> CourseDirectory:
        """Return nbgrader's description of the folder, narrowed to one lesson."""
        return CourseDirectory(config=self.config, assignment_id=lesson, log=LOG, **settings)

    def folder(self, step: str, lesson: str, student: str = ".") -> Path:
        """Return a folder of ``source``, ``release``, ``submitted``, ``autograded``..."""
        step = getattr(self._dirs, f"{step}_directory", step)
        return Path(self._dirs.format_path(step, student, lesson))

    def notebook(self, step: str, lesson: str, student: str = ".") -> Path:
        """Return where a lesson's notebook is at one step."""
        return self.folder(step, lesson, student) / f"{lesson}.ipynb"

    def setter(self, exam: str) -> Path:
        """Return the file that sets an exam's papers. Beside the master, it would be released."""
        return self.root / "exams" / f"{exam}.py"

    def lessons(self) -> list[str]:
        """Return the lessons that the class has masters for."""
        names = sorted(path.name for path in self.folder("source", ".").glob("*"))
        return [name for name in names if self.notebook("source", name).is_file()]

    def submitters(self, lesson: str) -> list[str]:
        """Return the students who have something in ``submitted`` for a lesson."""
        names = sorted(path.name for path in self.folder("submitted", ".").glob("[!.]*"))
        return [name for name in names if self.folder("submitted", lesson, name).is_dir()]

    def gradebook(self) -> Gradebook:
        """Open the gradebook, for use in a ``with`` block."""
        return Gradebook(self._dirs.db_url, self._dirs.course_id)

    def resources(self, lesson: str, student: str) -> dict[str, Any]:
        """Return what nbgrader's preprocessors need to find a submission in the gradebook."""
        names = {"assignment": lesson, "notebook": lesson, "student": student}
        return {"nbgrader": names | {"db_url": self._dirs.db_url}}

    def students(self) -> list[Student]:
        """Return everyone in the gradebook."""
        with self.gradebook() as book:
            rows = [
                (s.id, s.first_name, s.last_name, s.email, s.lms_user_id) for s in book.students
            ]
        return [Student(*(value or "" for value in row)) for row in sorted(rows)]

    def roster(self) -> list[Student]:
        """Return those whom the instructor has listed, and not ids that came with a submission."""
        everyone, listed = self.students(), self.notes().get("roster")
        with self.gradebook() as book:
            idle = {student.id for student in book.students if not student.submissions}
        if listed is None and idle and not any(student.name for student in everyone):
            return everyone  # release 0.1 did not note who was on a roster of ids alone
        return [s for s in everyone if s.id in (listed or ()) or s.id in idle or any(s[1:])]

    def details(self) -> dict[str, Details]:
        """Return what else the class lists have said about each student."""
        return dict(self.notes().get("roster", {}))

    def enrol(self, students: Sequence[Student] = ()) -> None:
        """Add students to the roster, and note down those who were added through nbgrader."""
        roster = self.roster()
        unknown: dict[str, Details] = {student.id: {} for student in roster}
        details = unknown | self.details()
        with self.gradebook() as book:
            for student, theirs in merged(roster, details, students):
                given = {key: value for key, value in student._asdict().items() if value}
                book.update_or_create_student(given.pop("id"), **given)
                details[student.id] = theirs
        columns = students.columns if isinstance(students, ClassList) else []
        self.note(roster=details, columns=columns or self.notes().get("columns", []))

    def exchange(self, action: str, coursedir: CourseDirectory) -> Any:
        """Return one of nbgrader's exchange actions, such as ``"Collect"``."""
        kind = getattr(ExchangeFactory(config=self.config), action)
        authenticator = Authenticator(config=self.config)
        return kind(coursedir=coursedir, authenticator=authenticator, config=self.config, log=LOG)

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other mlcourse commands out, and provide an empty `scratch` folder."""
        try:  # the lock goes when its process does
            lock = filelock.FileLock(self.root / ".mlcourse.lock").acquire(blocking=False)
        except filelock.Timeout:
            raise CourseError(f"Another mlcourse command is at work on {self.root}.") from None
        with lock, explained():
            make_ready(self._dirs.db_url)
            shutil.rmtree(self.scratch, ignore_errors=True)  # left by a run that was killed
            self.scratch.mkdir(exist_ok=True)
            try:
                yield
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)

    def generate(self, lesson: str) -> None:
        """Make a lesson's student version and enter its cells in the gradebook."""
        from .releases import generate  # which imports this module

        generate(self, lesson)


def new_class(
    root: Path, solutions: Path | None, students: Sequence[Student] = ()
) -> tuple[Classroom, list[str]]:
    """Make a class folder, or add to one the lessons and students that it lacks.

    The exams are those in ``exams``, beside ``solutions``. Returns the class, and what was added.
    """
    masters = lessons_in(solutions) if solutions else {}
    if solutions and not masters:
        raise CourseError(f"There are no masters in {solutions}.")
    exams = lessons_in(solutions.resolve().parent / "exams") if solutions else {}
    masters |= {name: path for name, path in exams.items() if path.with_suffix(".py").is_file()}
    with contextlib.ExitStack() as undo:
        if not is_class(root):
            if root.is_file() or (root.is_dir() and any(root.glob("[!.]*"))):
                raise CourseError(f"{root} exists and is not a class folder. Choose a new name.")
            if re.search(r"[\[\]*?]", path := str(root.resolve())):
                raise CourseError(f"nbgrader cannot work in {path}: the path has [ ] * or ?.")
            undo.callback(_unmake, root, set(root.glob("*")), root.exists())
            notes = json.dumps({"format": FORMAT, "release": __version__})
            write_atomically(root / NOTES, notes.encode())
        if not (root / "nbgrader_config.py").exists():
            write_atomically(root / "nbgrader_config.py", new_config(root).encode())
        classroom = Classroom(root)
        added = [name for name in masters if not classroom.notebook("source", name).exists()]
        with classroom.locked():
            for name in added:
                if masters[name] == exams.get(name) and not classroom.setter(name).exists():
                    setter = masters[name].with_suffix(".py")
                    write_atomically(classroom.setter(name), setter.read_bytes())
                write_atomically(classroom.notebook("source", name), masters[name].read_bytes())
            classroom.enrol(students)
        undo.pop_all()
    return classroom, added


def _unmake(root: Path, keep: set[Path], existed: bool) -> None:
    for path in set(root.glob("*")) - keep if existed else {root}:
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)


def is_class(root: Path) -> bool:
    """Is this a class folder?"""
    return (root / NOTES).is_file()
