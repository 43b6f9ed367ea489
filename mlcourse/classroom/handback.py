"""``mlcourse class feedback``: send the feedback pages back the way that the work came."""

import io
import shutil
import zipfile
from dataclasses import dataclass, field
from pathlib import Path

from nbgrader.exchange import ExchangeError

from ..ipynb.errors import CourseError
from ..ipynb.lessons import write_atomically
from .feedback import FeedbackWriter
from .files import EXCHANGE_FILES
from .folder import Classroom
from .intake import labels_from
from .platforms import Platform
from .standings import Standing, standings


@dataclass
class Parcel:
    """What was made of a lesson's feedback."""

    path: Path
    sent: list[Standing] = field(default_factory=list)
    held: list[tuple[Standing, str]] = field(default_factory=list)  #: each with the reason
    posted: bool = False  #: is it in nbgrader's exchange too?


def hand_back(
    classroom: Classroom, lesson: str, platform: Platform | None = None, out: Path | None = None
) -> Parcel:
    """Bring the pages up to date, and gather them in a platform's zip or a folder for each student.

    With no platform and no ``out``, those who submitted through the exchange get theirs there.
    """
    taker = platform if platform and platform.where_feedback_goes else None
    outbox = classroom.root / "outbox" / f"{lesson}-feedback"
    parcel = Parcel(out or (Path(f"{outbox}-{taker.name}.zip") if taker else outbox))
    with classroom.locked():
        labels, pages = labels_from(classroom, lesson, taker) if taker else {}, {}
        writer = FeedbackWriter(classroom, lesson)
        for row in (row for row in standings(classroom, [lesson]) if row.submitted):
            writer.update(row)
            id_ = row.student.id
            page = classroom.notebook("feedback", lesson, id_).with_suffix(".html")
            name: str | None = f"{id_}/{page.name}"
            if taker:
                name = taker.feedback_name(labels[id_]) if id_ in labels else None
            if row.score is None or not page.exists():
                parcel.held.append((row, row.status))
            elif not name:
                parcel.held.append((row, "it did not come in that platform's download"))
            else:
                parcel.sent.append(row)
                pages[name] = page
        if not pages:
            raise CourseError(
                f"There is no feedback on {lesson} to send. First run `mlcourse class grade`"
                + (f" with --from and {taker.name.title()}'s download." if taker else ".")
            )
        if parcel.path == outbox:
            shutil.rmtree(outbox, ignore_errors=True)
            for name, page in pages.items():
                write_atomically(outbox / name, page.read_bytes())
        else:
            with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
                for name, page in pages.items():
                    archive.write(page, name)
            write_atomically(parcel.path, content.getvalue())
        parcel.posted = not (platform or out) and _post(classroom, lesson)
    return parcel


def _post(classroom: Classroom, lesson: str) -> bool:
    folders = (classroom.folder("submitted", lesson, s) for s in classroom.submitters(lesson))
    if not any(all((folder / name).exists() for name in EXCHANGE_FILES) for folder in folders):
        return False
    try:
        classroom.exchange("ReleaseFeedback", classroom.coursedir(lesson)).start()
    except ExchangeError as error:
        raise CourseError(f"The feedback is not in the exchange. {error}") from error
    return True
