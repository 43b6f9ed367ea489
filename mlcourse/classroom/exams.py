"""Exams in a class: its secret, a paper for each student, and doubts about what comes back.

An exam is a master with gaps, and a file in the class's ``exams/`` that fills them. No student's
numbers are stored. Grading works them out again, whatever the submitted notebook says.
"""

import hashlib
import re
import runpy
import secrets
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..grading.submission import Assessment, writing
from ..ipynb.cells import grade_id
from ..ipynb.errors import CourseError
from ..ipynb.lessons import write_atomically
from ..ipynb.matching import is_lesson
from ..ipynb.rebuild import rebuild
from .contents import notebooks_among
from .folder import Classroom
from .papers import CODE_GAP, Paper
from .settings import released_route

_CODE = re.compile(r"Paper code: (\w+)")
_SECOND_TRY = re.compile(r"took (?!the written)|ran ")  # the repairs that keep a best attempt


def is_exam(classroom: Classroom, lesson: str) -> bool:
    """Does each student get a paper of their own?"""
    paths = (classroom.notebook(step, lesson) for step in ("source", "release"))
    return any(path.is_file() and CODE_GAP.encode() in path.read_bytes() for path in paths)


def paper_path(classroom: Classroom, exam: str, student: str) -> Path:
    """Return where the notebook to hand to one student is."""
    return classroom.root / "papers" / exam / student / f"{exam}.ipynb"


def lacking_papers(classroom: Classroom, exam: str) -> list[str]:
    """Return those who have joined the roster since an exam was released."""
    if not (classroom.root / "papers" / exam).is_dir():
        return []
    return [s.id for s in classroom.roster() if not paper_path(classroom, exam, s.id).exists()]


def set_papers(
    classroom: Classroom, exam: str, students: Sequence[str], route: str = ""
) -> dict[str, Paper]:
    """Work out some students' papers; by default, for the route that was released."""
    path, route = classroom.setter(exam), route or released_route(classroom.root, exam)
    if not path.is_file():
        raise CourseError(f"{path} is missing. It sets and marks {exam}: put it back.")
    secret = _secret(classroom)
    papers = {student: Paper(secret, exam, student, route) for student in students}
    try:
        set_paper = runpy.run_path(str(path))["set_paper"]
        for paper in papers.values():
            set_paper(paper)
    except Exception as error:
        raise CourseError(f"{path} has an error: {error!r}") from error
    return papers


def prepare_papers(
    classroom: Classroom, exam: str, blank: NotebookNode, route: str
) -> dict[Path, bytes]:
    """Return a notebook for everyone on the roster, or say why there can be none."""
    earlier, folder = released_route(classroom.root, exam), classroom.root / "papers" / exam
    if folder.exists() and route not in ("", earlier):
        raise CourseError(
            f"The papers of {exam} were made with --route {earlier}. Give that again. "
            f"If nobody has been given theirs, you can delete {folder} and change the route."
        )
    if not (students := [student.id for student in classroom.roster()]):
        raise CourseError(
            f"{exam} has a paper for each student, and the class has no students. "
            "Add them with `mlcourse class new CLASS --roster CSV`."
        )
    master = nbformat.read(classroom.notebook("source", exam), 4)
    tests, files = {grade_id(cell): cell.source for cell in master.cells}, {}
    for student, paper in set_papers(classroom, exam, students, route).items():
        paper.tests(blank, tests)  # find out now if it could not be marked
        text = nbformat.v4.writes(paper.notebook(blank))
        files[paper_path(classroom, exam, student)] = f"{text}\n".encode()
    return files


def invigilate(
    result: Assessment,
    files: Sequence[Path],
    lesson: NotebookNode,
    student: str,
    papers: dict[str, Paper],
) -> None:
    """Raise a concern if the paper is not the student's own, or an answer had several tries."""
    codes, attempts = set(), set()
    for notebook in filter(None, notebooks_among(files)):
        if is_lesson(lesson, notebook) and (written := writing(rebuild(lesson, notebook))):
            attempts.add(written)
            codes |= set(_CODE.findall(" ".join(c.source for c in notebook.cells))) or {""}
    owners = {paper.code: id_ for id_, paper in papers.items()}
    for code in sorted(codes - {papers[student].code}):
        if code in owners:
            doubt = f"it is the paper of {owners[code]}"
        elif code:
            doubt = "it is another class's paper, or the exam's numbers or route have changed"
        else:
            doubt = "it has lost its paper code, so it may be another paper"
        result.concerns.append(f"{doubt}, and it was marked on the numbers of {student}")
    if len(attempts) > 1:
        result.concerns.append(f"{len(attempts)} copies differ, and the best answers were kept")
    for repair in list(filter(_SECOND_TRY.match, result.repairs)):
        result.repairs.remove(repair)
        result.concerns.append(f"an answer had a second try ({repair})")


def _secret(classroom: Classroom) -> bytes:
    """Return the class's secret. It is made when first needed, and must then stay the same."""
    path, known = classroom.root / "exams" / "secret.txt", classroom.notes().get("secret_digest")
    if not known and not path.exists():
        write_atomically(path, f"{secrets.token_hex(32)}\n".encode())
        path.chmod(0o600)
    secret = path.read_bytes().strip() if path.is_file() else b""
    digest = hashlib.sha256(secret).hexdigest()
    if known and digest != known:
        raise CourseError(
            f"{path} is missing or has changed. Every student's numbers come from it, so no exam "
            "can be released or graded until you restore it from your backup."
        )
    if len(secret) < 32:
        raise CourseError(f"{path} is short enough to guess. Delete it, and a new one is made.")
    if not known:
        classroom.note(secret_digest=digest)
    return secret
