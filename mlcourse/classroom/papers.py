"""One student's exam paper: its numbers, its right answers, and the notebook that shows it."""

import copy
import hmac
import re
from collections.abc import Sequence
from typing import Any, TypeVar

from nbformat import NotebookNode
from nbgrader.utils import compute_checksum

from ..ipynb.cells import fingerprint, grade_id, is_check
from ..ipynb.errors import CourseError

T = TypeVar("T")

#: What makes a master an exam.
CODE_GAP = "{{paper_code}}"
GAP = re.compile(r"\{\{(\w+)\}\}")


class Paper:
    """What an exam's ``set_paper`` fills in for one student.

    Each draw depends only on the class's secret, the exam, the id and the draw's own name.
    """

    def __init__(self, secret: bytes, exam: str, student: str, route: str = "all") -> None:
        self._secret, self._exam, self._student, self._route = secret, exam, student, route
        self.shown: dict[str, Any] = {}  #: what stands for each ``{{name}}`` in the master
        self.keys: dict[str, dict[str, Any]] = {}  #: for `exercises.exam.mark`, by check

    def choose(self, name: str, options: Sequence[T]) -> T:
        """Return one of some options."""
        return options[int(self._digest("draw", name), 16) % len(options)]

    def draw(self, name: str, low: float, high: float, step: float = 1) -> float:
        """Return a number from `low` to `high`, which also stands for ``{{name}}``."""
        value = round(low + step * self.choose(name, range(round((high - low) / step) + 1)), 9)
        self.shown[name] = value
        return value

    def show(self, **values: Any) -> None:
        """Give the numbers, lists and texts that stand for other gaps."""
        self.shown |= values

    def expect(
        self,
        check: str,
        right: Sequence[float | str],
        tolerance: Sequence[float] = (),
        mistakes: Sequence[tuple[int, float | str, str]] = (),
    ) -> None:
        """Give each part of a check's answer. A mistake is a part's index, a value and a reply."""
        self.keys[check] = {
            "right": list(map(_plain, right)),
            "tolerance": list(map(float, tolerance)) or [0.0] * len(right),
            "mistakes": [(part, _plain(value), reply) for part, value, reply in mistakes],
        }

    @property
    def code(self) -> str:
        """A text that is printed on the paper. It changes with the id, the route or any number."""
        texts = sorted((name, _text(value)) for name, value in self.shown.items())
        return self._digest("code", self._route, texts)[:10]

    def notebook(self, blank: NotebookNode) -> NotebookNode:
        """Return the student's copy of a released exam."""
        notebook = copy.deepcopy(blank)
        values = self.shown | {"student": self._student, "paper_code": self.code}
        for cell in notebook.cells:
            if GAP.search(cell.source):
                cell.source = self._fill(cell.source, values, cell.cell_type == "markdown")
                if grade_id(cell):
                    cell.metadata.nbgrader.checksum = compute_checksum(cell)
                else:
                    cell.id = fingerprint(cell.source)
        return notebook

    def tests(self, blank: NotebookNode, tests: dict[str, str]) -> dict[str, str]:
        """Return an exam's hidden tests, with this student's right answers in them."""
        filled = {}
        for cell in filter(is_check, blank.cells):
            name, points = grade_id(cell), cell.metadata.nbgrader.points
            if name not in self.keys or "{{key}}" not in tests[name]:
                raise CourseError(
                    f"Nothing would mark {name} in {self._exam}. It needs a hidden test with "
                    f"{{{{key}}}} in it, and a right answer in exams/{self._exam}.py."
                )
            filled[name] = self._fill(tests[name], {"key": self.keys[name] | {"points": points}})
        return filled

    def _fill(self, source: str, values: dict[str, Any], prose: bool = False) -> str:
        def text(gap: re.Match[str]) -> str:
            if gap[1] not in values:
                raise CourseError(f"exams/{self._exam}.py gives no value for {gap[0]}.")
            plain = _text(values[gap[1]])
            return re.sub(r"(?<!\S)-(?=\d)", "−", plain) if prose and gap[1] != "student" else plain

        return GAP.sub(text, source)

    def _digest(self, *about: object) -> str:
        message = ascii((self._exam, self._student, *about)).encode()
        return hmac.new(self._secret, message, "sha256").hexdigest()


def _plain(value: float | str) -> float | str:
    return value if isinstance(value, str) else float(value)


def _text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return f"{value + 0.0:.10g}" if isinstance(value, float) else str(value)
