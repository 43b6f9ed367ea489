"""``mlcourse class report``: one page, with no script or link, on how a lesson went."""

import re
import statistics
from pathlib import Path

import jinja2
from markupsafe import Markup, escape

from ..ipynb.errors import CourseError
from ..ipynb.lessons import write_atomically
from .folder import Classroom
from .outcomes import BLANK, PARTLY, RIGHT, UNMARKED, WRONG, outcomes
from .standings import standings

_SHOWN = 5  # of the commonest mistakes in the lesson, and of each exercise's unforeseen answers


def write_report(classroom: Classroom, lesson: str, path: Path, names: bool = True) -> None:
    """Write the page from what grading left behind. No notebook is run."""
    rows = list(standings(classroom, [lesson]))
    if not (scored := [row for row in rows if row.score is not None]):
        raise CourseError(f"Nothing of {lesson} has been graded. Run `mlcourse class grade`.")
    exercises = outcomes(classroom, lesson, [row.student for row in scored])
    mistakes = [(exercise, group) for exercise in exercises for group in exercise.errors(True)]

    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"prose": _prose, "number": "{:g}".format}
    template = Path(__file__).with_name("report.html").read_text("utf-8")
    page = environment.from_string(template).render(
        lesson=lesson,
        rows=rows,
        total=len(scored),
        median=statistics.median(row.score or 0 for row in scored),
        exercises=exercises,
        mistakes=sorted(mistakes, key=lambda mistake: -len(mistake[1]))[:_SHOWN],
        results=(RIGHT, PARTLY, WRONG, UNMARKED, BLANK),
        blank=BLANK,
        shown=_SHOWN,
        names=names,
    )
    write_atomically(path, page.encode(errors="replace"))


def _prose(markdown: str) -> Markup:
    """Show Markdown as the text that it is, but for code, bold and simple subscripts."""

    def maths(found: re.Match[str]) -> str:
        if "\\" in found[1]:
            return found[0]
        return "<i>{}</i>".format(re.sub(r"_(?:\{(\w+)\}|(\w))", r"<sub>\1\2</sub>", found[1]))

    pieces = re.split(r"`([^`\n]+)`", str(escape(markdown)))
    for index, piece in enumerate(pieces):
        if index % 2:
            pieces[index] = f"<code>{piece}</code>"
        else:
            piece = re.sub(r"\*\*([^*$\n]+)\*\*", r"<b>\1</b>", piece)
            pieces[index] = re.sub(r"\$([^$<\n]+)\$", maths, piece)
    return Markup("".join(pieces))
