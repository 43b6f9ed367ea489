"""Bring submissions into the class's ``submitted`` folder, losing none that were there."""

import contextlib
import dataclasses
import itertools
import os
import shutil
import sys
from collections import Counter
from pathlib import Path

import nbformat
from nbgrader.api import MissingEntry
from nbgrader.exchange import ExchangeError

from ..ipynb.errors import CourseError
from .archives import unpack
from .contents import refuse_other_work
from .downloads import Download, sort_download
from .files import digest, files_in, label_of, set_label
from .folder import Classroom
from .identity import Directory
from .platforms import Label, Platform
from .platforms.base import read_time
from .releases import preview


def directory_of(classroom: Classroom, lesson: str) -> Directory:
    """Return the roster, with the senders whom a person has put in their place.

    What was decided in another lesson counts only for a sender that the roster leaves in doubt.
    """
    directory, settled = Directory(classroom.roster(), classroom.details()), {}
    for other in sorted(classroom.lessons(), key=lesson.__eq__):
        for student, label in labels_in(classroom, other).items():
            owner, doubt = directory.identify(label)
            lasts = student in directory.students and (doubt or not owner)
            if label.filed_under != student and (other == lesson or lasts):
                settled[label.key] = student
    directory.settled = settled
    return directory


def labels_in(classroom: Classroom, lesson: str) -> dict[str, Label]:
    """Return the labels of a lesson's submissions, by student."""
    folders = {s: classroom.folder("submitted", lesson, s) for s in classroom.submitters(lesson)}
    return {student: label for student, folder in folders.items() if (label := label_of(folder))}


def labels_from(classroom: Classroom, lesson: str, platform: Platform) -> dict[str, Label]:
    """Return the labels that lead back to a student on a platform; a copy of one does not."""
    labels = labels_in(classroom, lesson)
    holders = Counter(label.key for label in labels.values())
    return {
        student: label
        for student, label in labels.items()
        if label.platform == platform.name
        and (holders[label.key] == 1 or label.filed_under == student)
    }


def take_download(classroom: Classroom, lesson: str, source: Path, scratch: Path) -> list[str]:
    """Take in a zip or a folder, and return the files in it that name no student."""
    if not source.exists():
        raise CourseError(f"{source} does not exist.")
    folder = source
    if source.is_file():
        try:
            unpack(source, folder := scratch / "download")
        except CourseError as error:
            raise CourseError(f"{error}. Nothing was graded.") from error
    elif classroom.root.is_relative_to(source.resolve()):
        raise CourseError(f"{source} holds the class itself. Name the folder of submissions.")
    download = sort_download(folder, lesson, directory_of(classroom, lesson), checkpoints=True)
    if not download.files:
        raise CourseError(
            f"{source} has no student's work in it. It should hold one folder for each student, "
            "or be a learning platform's download."
        )
    released = classroom.notebook("release", lesson)
    notebook = nbformat.read(released, 4) if released.exists() else preview(classroom, lesson)
    notebook.metadata.setdefault("mlcourse", {"lesson": lesson})
    replacing = bool(download.files.keys() & classroom.submitters(lesson))
    refuse_other_work(download.files.values(), notebook, scratch, replacing)
    _store(classroom, lesson, download, scratch)
    return download.strays


def take_exchange(classroom: Classroom, lesson: str, scratch: Path) -> None:
    """Take in what is new in the exchange, if the class uses it."""
    if sys.platform == "win32":
        return
    # nbgrader deletes a submission before it copies the newer one, so collect elsewhere first.
    coursedir = classroom.coursedir(lesson, submitted_directory=str(scratch / "collected"))
    collector = classroom.exchange("Collect", coursedir)
    if hasattr(collector, "root"):
        inbound = Path(collector.root, coursedir.course_id, "inbound")
        if not any(inbound.glob(f"*+{lesson}+*")):
            return
    try:
        collector.start()
    except (ExchangeError, OSError, RuntimeError, ValueError) as error:
        raise CourseError(f"nbgrader could not collect {lesson}: {error}") from error

    sent = {folder.parent.name: folder for folder in scratch.glob(f"collected/*/{lesson}")}
    senders = [Label("", user) for user in sorted(sent)]
    new = Download(labels=directory_of(classroom, lesson).file(senders))
    for student, label in new.labels.items():
        folders = [
            sent[label.sender],
            classroom.folder("submitted", lesson, student),
            *classroom.folder("superseded", lesson, student).glob("*"),
        ]
        time, *earlier = (coursedir.get_existing_timestamp(str(path)) for path in folders)
        if time is None or time not in earlier:
            new.files[student] = files_in(folders[0], checkpoints=True)
    _store(classroom, lesson, new, scratch)


def take_in_place(classroom: Classroom, lesson: str) -> None:
    """Give students what is theirs but lies under another id, as ``t.quill`` for ``T.Quill``."""
    directory, labels = directory_of(classroom, lesson), labels_in(classroom, lesson)
    for id_ in classroom.submitters(lesson):
        label = labels.get(id_)
        if id_ in directory.students or (label and label.key in directory.settled):
            continue
        if label and label.platform:  # the roster may have gained the number since
            ((student, label),) = directory.file([label]).items()
            if student == directory.by_sender(label):
                move_work(classroom, lesson, id_, student, label)
        elif (student := directory.by_id(id_) or "").casefold() == id_.casefold():
            move_work(classroom, lesson, id_, student, Label("", id_, filed_under=student))


def move_work(classroom: Classroom, lesson: str, old: str, new: str, label: Label) -> None:
    """File a submission under another id. Its marks go too, unless that id has some already."""
    source, target = (classroom.folder("submitted", lesson, id_) for id_ in (old, new))
    if target.exists() and source.samefile(target):  # a disk that ignores capitals
        source.parent.rename(target.parent)
    else:
        _replace(classroom, lesson, new, source)
        shutil.rmtree(classroom.folder("feedback", lesson, old), ignore_errors=True)
    set_label(target, label)
    with classroom.gradebook() as book, contextlib.suppress(MissingEntry):
        if all(submission.name != lesson for submission in book.find_student(new).submissions):
            book.find_submission(lesson, old).student_id = new
            book.db.commit()
            source, target = (classroom.folder("autograded", lesson, id_) for id_ in (old, new))
            with contextlib.suppress(OSError):  # then it is graded again
                os.renames(source, target)
        if not book.find_student(old).submissions and old not in classroom.details():
            book.remove_student(old)


def _store(classroom: Classroom, lesson: str, download: Download, scratch: Path) -> None:
    roster = {student.id for student in classroom.roster()}
    before = labels_in(classroom, lesson)
    strangers = {label.key: id_ for id_, label in before.items() if id_ not in roster}
    for student, files in download.files.items():
        label, target = download.labels[student], classroom.folder("submitted", lesson, student)
        if "" < read_time(label.time) < read_time(before.get(student, label).time):
            label = dataclasses.replace(label, concern="it has replaced a later attempt")
        if student in roster and label.key in strangers:
            move_work(classroom, lesson, strangers[label.key], student, label)
        if target.is_dir() and digest(files_in(target, checkpoints=True)) == digest(files):
            set_label(target, label)
            continue
        set_label(staged := scratch / "staged", label)
        for name, path in files.items():
            (staged / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, staged / name)
        _replace(classroom, lesson, student, staged)


def _replace(classroom: Classroom, lesson: str, student: str, folder: Path) -> None:
    """Make a folder a student's submission, and keep their earlier one in ``superseded``."""
    target = classroom.folder("submitted", lesson, student)
    if target.exists():
        shelf = classroom.folder("superseded", lesson, student)
        places = (shelf / str(number) for number in itertools.count(1))
        os.renames(target, next(place for place in places if not place.exists()))
    target.parent.mkdir(parents=True, exist_ok=True)
    folder.rename(target)
