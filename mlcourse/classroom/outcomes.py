"""How a class did on each exercise, counted from its graded notebooks and the gradebook."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Grade

from ..authoring.generate import read_master
from ..ipynb.cells import grade_id, is_answer, is_check, is_graded, same_text
from .folder import Classroom
from .papers import GAP
from .student import Student

RIGHT, PARTLY, WRONG, BLANK, UNMARKED = "right", "partly right", "wrong", "not tried", "to mark"


@dataclass
class Answer:
    """What one student made of one exercise."""

    student: Student
    result: str
    score: float | None
    text: str = ""  #: a value, some code or some prose
    mistake: str = ""  #: what the check says about it, if it was foreseen
    pictures: list[str] = field(default_factory=list)  #: as data URLs


@dataclass
class Outcome:
    """One exercise, and everyone's answer to it."""

    name: str
    title: str
    part: str  #: the heading of the part of the lesson that leads up to it
    task: str
    points: float
    written: bool
    inputs: dict[str, str]  #: the answer cells as they were released, by grade id
    model: str = ""
    guide: str = ""
    answers: list[Answer] = field(default_factory=list)

    def count(self, result: str) -> int:
        return sum(answer.result == result for answer in self.answers)

    def errors(self, foreseen: bool) -> list[list[Answer]]:
        """Group the wrong answers by foreseen mistake, or else by text; the commonest first."""
        groups = defaultdict(list)
        for answer in () if self.written else self.answers:
            if answer.result in (WRONG, PARTLY) and bool(answer.mistake) == foreseen:
                groups[answer.mistake or "".join(answer.text.split())].append(answer)
        return [groups[key] for key in sorted(groups, key=lambda key: (-len(groups[key]), key))]


def outcomes(classroom: Classroom, lesson: str, students: Sequence[Student]) -> list[Outcome]:
    """Return a lesson's exercises in order, with the answers of some graded students."""
    exercises = list(_exercises(nbformat.read(classroom.notebook("release", lesson), 4)))
    master = {
        grade_id(c): c.source for c in read_master(classroom.notebook("source", lesson)).cells
    }
    for exercise in exercises:
        source = master.get(exercise.name, "")
        exercise.model, exercise.guide = _region(source, "SOLUTION"), _region(source, "MARK SCHEME")
    with classroom.gradebook() as book:
        for student in students:
            graded = nbformat.read(classroom.notebook("autograded", lesson, student.id), 4)
            cells = {grade_id(cell): cell for cell in graded.cells}
            entry = book.find_submission_notebook(lesson, lesson, student.id)
            grades = {grade.name: grade for grade in entry.grades}
            for exercise in exercises:
                exercise.answers.append(_answer(exercise, student, cells, grades[exercise.name]))
    return exercises


def _exercises(lesson: NotebookNode) -> Iterator[Outcome]:
    part, title, task, inputs = "", "", "", {}
    for cell in lesson.cells:
        if is_answer(cell):
            inputs[grade_id(cell)] = cell.source
        elif cell.cell_type == "markdown":
            for heading in re.finditer(r"(?m)^(#+) +(.+)", cell.source):
                if heading[2].startswith("Exercise"):
                    title, task = heading[2], GAP.sub("…", cell.source[heading.end() :].strip())
                elif heading[1] == "##":
                    part = heading[2]
        if is_graded(cell):
            name, points = grade_id(cell), cell.metadata.nbgrader.points
            yield Outcome(name, title or name, part, task, points, not is_check(cell), inputs)
            title, task, inputs = "", "", {}


def _region(source: str, name: str) -> str:
    return "\n".join(re.findall(rf"(?s)BEGIN {name}[^\n]*\n(.*?)[^\n]*END {name}", source)).strip()


def _answer(
    exercise: Outcome, student: Student, cells: dict[str, NotebookNode], grade: Grade
) -> Answer:
    cell = cells.get(exercise.name, NotebookNode())
    typed = [
        cells[name].source
        for name, blank in exercise.inputs.items()
        if name in cells and not same_text(cells[name].source, blank)
    ]
    outputs = cell.get("outputs", [])
    failed = any(output.output_type == "error" for output in outputs)
    # What each check left behind. It ran beside the student's code, so trust nothing in it.
    records = (output.get("metadata", {}).get("mlcourse") for output in outputs)
    record = next((r for r in records if isinstance(r, dict) and r.get("result") != "right"), {})
    tried = record.get("result") != "blank" if record else bool(typed or not exercise.inputs)

    answer = Answer(student, WRONG if tried else BLANK, grade.score, "\n".join(typed))
    if exercise.written and grade.needs_manual_grade:
        answer.result, answer.score = UNMARKED, None
    elif grade.score >= grade.max_score > 0 or not (grade.max_score or failed):
        answer.result = RIGHT
    elif grade.score > 0:
        answer.result = PARTLY
    if exercise.written:
        answer.text = answer.text.replace("&lt;", "<").replace(r"\lt ", "<")  # undo `defuse`
        for picture in cell.get("attachments", {}).values():
            answer.pictures += (f"data:{kind};base64,{data}" for kind, data in picture.items())
    elif (given := str(record.get("given") or "")) and not given.startswith("<"):
        answer.text = given.replace("Ellipsis", "...")  # for a function, the code says more
    slip = str(record.get("slip") or "").replace("_", " ")
    answer.mistake = str(record.get("mistake") or (slip and f"A slip in Python: {slip}."))
    return answer
