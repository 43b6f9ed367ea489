"""``mlcourse class grade``: take in a lesson's submissions, grade them and write feedback."""

import contextlib
import hashlib
import itertools
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import psutil
from tqdm import tqdm

from ..grading.limits import Limits
from ..grading.session import Conditions
from ..grading.submission import Assessment, assess
from ..ipynb.errors import CourseError
from .contents import opened
from .exams import invigilate, is_exam, set_papers
from .feedback import FeedbackWriter
from .files import digest, files_in
from .folder import Classroom
from .gradebook import Receipt, checks_digest, read_receipt, record, released_lesson
from .intake import take_download, take_exchange, take_in_place
from .releases import generate
from .standings import Ledger

T = TypeVar("T")


def grade(
    classroom: Classroom,
    lesson: str,
    source: Path | None = None,
    *,
    limits: Limits,
    jobs: int | None = None,
    force: bool = False,
) -> list[str]:
    """Grade whatever is new or has changed, and write everyone's feedback page.

    The work comes from ``source``, a zip or a folder, or else from the exchange. Returns the
    files in it that name no student. By default ``jobs`` is what the cores and memory allow.
    """
    with classroom.locked():
        released, strays = classroom.notebook("release", lesson), []
        if is_exam(classroom, lesson) and not released.exists():
            raise CourseError(f"{lesson} has not been released, so nobody has a paper of it.")
        if source:
            strays = take_download(classroom, lesson, source, classroom.scratch)
        else:
            take_exchange(classroom, lesson, classroom.scratch)
        if not classroom.submitters(lesson):
            raise CourseError(
                f"Nobody has submitted {lesson}. To grade a download, add --from ZIP or FOLDER."
            )
        if not released.exists():
            generate(classroom, lesson)
        classroom.enrol()
        take_in_place(classroom, lesson)
        _grade_all(classroom, lesson, limits, jobs or _default_jobs(limits), force)
    return strays


def _grade_all(classroom: Classroom, lesson: str, limits: Limits, jobs: int, force: bool) -> None:
    notebook, tests = released_lesson(classroom, lesson)
    given = files_in(classroom.folder("release", lesson))
    del given[Path(f"{lesson}.ipynb")]
    checks, cancel = checks_digest(classroom, lesson), threading.Event()
    tools = sys.version, [version(name) for name in ("numpy", "scipy", "sympy", "nbgrader")]
    students, papers = classroom.submitters(lesson), {}
    if is_exam(classroom, lesson):
        papers = set_papers(classroom, lesson, [*students, *(s.id for s in classroom.roster())])

    def work(student: str) -> tuple[Assessment, Receipt] | None:
        folder = classroom.folder("submitted", lesson, student)
        files = files_in(folder, checkpoints=True)
        settings = hashlib.sha256(repr((checks, limits, tools, student, digest(files))).encode())
        new = Receipt(digest(files_in(folder)), settings.hexdigest(), checks=f"{checks} {student}")
        old = read_receipt(classroom.folder("autograded", lesson, student))
        graded = classroom.notebook("autograded", lesson, student).exists()
        if graded and not force and old and old.settings == new.settings:
            return None
        new.accepted = old.accepted if old and old.files == new.files else []
        own, hidden = notebook, tests
        if paper := papers.get(student):
            own, hidden = paper.notebook(notebook), paper.tests(notebook, tests)
        conditions = Conditions(limits, student, hidden, files=given, cancel=cancel)
        try:
            with opened(files, own, classroom.scratch) as contents:
                result = assess(own, contents.paths, conditions, contents.concerns)
                if paper:
                    invigilate(result, contents.paths, own, student, papers)
            result.repairs[:0] = contents.repairs
        except Exception as error:  # one odd submission must not stop the class
            result = Assessment(concerns=[f"the grader could not handle it ({error!r:.200})"])
        return result, new

    ledger, pages = Ledger(classroom, lesson), FeedbackWriter(classroom, lesson)
    with contextlib.closing(_in_parallel(work, students, jobs, cancel)) as results:
        for student, outcome in tqdm(results, f"Grading {lesson}", len(students), unit="student"):
            if outcome:
                record(classroom, notebook, student, *outcome)
            pages.update(*ledger.read([student]))


def _default_jobs(limits: Limits) -> int:
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else psutil.cpu_count()
    return max(1, min(cores or 1, 8, psutil.virtual_memory().available // (limits.memory * 2**20)))


def _in_parallel(
    work: Callable[[str], T], students: Sequence[str], jobs: int, cancel: threading.Event
) -> Generator[tuple[str, T], None, None]:
    """Yield each student's result as it comes, holding only a few at a time."""
    waiting = iter(students)
    running: dict[Future[T], str] = {}
    with ThreadPoolExecutor(jobs) as pool:
        try:
            while True:
                for student in itertools.islice(waiting, 2 * jobs - len(running)):
                    running[pool.submit(work, student)] = student
                if not running:
                    return
                for future in wait(running, 1, FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            cancel.set()
            pool.shutdown(cancel_futures=True)
