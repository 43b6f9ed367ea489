"""Write feedback pages with nbgrader's template, setting it up once for a whole class."""

import logging
import re
import secrets
from collections.abc import Sequence

import nbformat
from nbgrader.converters import GenerateFeedback

from ..ipynb.lessons import lessons_in, write_atomically
from .files import EXCHANGE_FILES
from .folder import LOG, Classroom
from .gradebook import read_receipt
from .standings import Standing

_STYLE = "<style>img { max-width: 100% } td, th { padding: 0.2em 0.6em }</style></head>"


class FeedbackWriter:
    """Writes the feedback pages of one lesson."""

    def __init__(self, classroom: Classroom, lesson: str) -> None:
        self._classroom, self._lesson = classroom, lesson
        stock = GenerateFeedback(classroom.coursedir(lesson), config=classroom.config, log=LOG)
        log = LOG.getChild("feedback")
        log.setLevel(logging.ERROR)  # or it warns of every figure that has no alternative text
        self._exporter = stock.exporter_class(parent=stock, config=stock.config, log=log)
        self._exporter.optimistic_validation = self._exporter.exclude_anchor_links = True
        for step in stock.preprocessors:
            self._exporter.register_preprocessor(step)

    def update(self, row: Standing) -> None:
        """Write the page of a student who has a score, saying so if that is late or not final."""
        pending = ["not final, the instructor has still to look at it"] * bool(row.concerns)
        try:
            if row.score is not None:
                self.write(row.student.id, [*row.remarks, *pending])
        except Exception as error:  # one odd notebook must not stop the class
            folder = self._classroom.folder("autograded", self._lesson, row.student.id)
            if (receipt := read_receipt(folder)) and receipt.settings:
                receipt.concerns.append(f"no feedback page could be made ({error!r:.200})")
                receipt.settings = ""  # so that the next run tries again
                receipt.write(folder)

    def write(self, student: str, remarks: Sequence[str] = ()) -> None:
        """Write a student's page, with the marks and comments that are in the gradebook now."""
        classroom, lesson = self._classroom, self._lesson
        notebook = nbformat.read(classroom.notebook("autograded", lesson, student), 4)
        if remarks:
            note = nbformat.v4.new_markdown_cell(f"**About this score:** {'; '.join(remarks)}.")
            notebook.cells.insert(0, note)
        page, _ = self._exporter.from_notebook_node(notebook, classroom.resources(lesson, student))
        page = page.replace("</head>", _STYLE, 1)
        page = re.sub(r'(<a href="#([\w-]+)">)Test cell<', r"\1\2<", page)  # in the list of scores

        folder = classroom.folder("feedback", lesson, student)
        submitted = classroom.folder("submitted", lesson, student)
        names = {lesson}
        if all((submitted / name).is_file() for name in EXCHANGE_FILES):
            extras = [(submitted / name).read_bytes() for name in EXCHANGE_FILES]
            if not classroom.notebook("submitted", lesson, student).exists():
                # The exchange returns feedback only under the name of a file that was sent.
                names |= lessons_in(submitted).keys()
        else:  # `nbgrader release_feedback` stops at the first student who lacks these
            kept = folder / EXCHANGE_FILES[1]
            extras = [b"", kept.read_bytes() if kept.exists() else secrets.token_hex().encode()]
        for name, content in zip(EXCHANGE_FILES, extras, strict=True):
            write_atomically(folder / name, content)
        for name in names:
            write_atomically(folder / f"{name}.html", page.encode())
