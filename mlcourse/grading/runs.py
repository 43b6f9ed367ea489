"""Run a rebuilt notebook, and have nbgrader score its checks.

The first run is the one that nbgrader would make. If an exercise that was attempted then lacks
marks, and the notebook shows signs of an accident, `accidents` gives other ways to run it.
When a statement hangs or kills the kernel, a run starts again without that statement.
"""

import re
import time
from collections import defaultdict

from nbformat import NotebookNode
from nbgrader.utils import determine_grade

from ..ipynb.cells import grade_id, is_check, is_inherited
from ..ipynb.errors import CourseError
from ..ipynb.rebuild import Work
from .accidents import Accidents, Run
from .outputs import error_output
from .session import Conditions, Orders, Session, Stopped

_PASSED_OVER = {"SystemExit": "exit()", "StdinNotImplementedError": "input()"}

# nbgrader gives full marks for any result that is not a plain number of points.
_HARDLY_FULL_MARKS = re.compile(r"(np\.)?False_?|-[\d.]+|nan|np\.\w+\((.*)\)")


def examine(work: Work, lesson: NotebookNode, conditions: Conditions) -> set[str]:
    """Run a notebook, filling in its outputs and notes, and return the checks with full marks.

    Raises
    ------
    CourseError
        If the notebook could not be run to the end, so that its score is not known.
    """
    for cell in work.notebook.cells:
        cell.source = conditions.tests.get(grade_id(cell), cell.source)
    accidents = Accidents(work, lesson)
    exam = _Examination(accidents, conditions)
    errors = exam.run(accidents.first_run())
    try:
        for run in accidents.other_runs(errors, exam.failing):
            exam.run(run)
    except CourseError as error:
        work.concerns.append(f"while an accident was being undone, {error}")

    for note, checks in exam.notes.items():
        work.repairs.append(note.format(exam.names(checks)))
    stops = [f"{exam.names({index})} {how}" for index, how in exam.stops]
    if exam.failing():
        work.concerns += stops
    else:  # with no marks lost, trouble in a teaching cell is not the student's to hear of
        own = (index in accidents.own | accidents.subjects.keys() for index, _ in exam.stops)
        work.repairs += [stop for stop, theirs in zip(stops, own, strict=True) if theirs]
    work.notebook.cells = [cell for cell in work.notebook.cells if not is_inherited(cell)]
    checks_run = list(filter(is_check, work.notebook.cells))
    work.concerns += filter(None, map(_doubt, checks_run))
    return {grade_id(c) for c in checks_run if _is_full(c)}


def points_for(check: NotebookNode) -> float:
    """Return nbgrader's score for a check that has been run."""
    try:
        return float(determine_grade(check)[0])
    except ValueError:
        raise CourseError(f"the check {grade_id(check)} gave more points than it has") from None


def _is_full(check: NotebookNode) -> bool:
    failed = any(output.output_type == "error" for output in check.outputs)  # it may be worth 0
    return not failed and bool(points_for(check) == check.metadata.nbgrader.points)


def _doubt(check: NotebookNode) -> str:
    """Say why nbgrader's score for a check may not be the one that its author meant."""
    name, outputs = grade_id(check), {output.output_type: output for output in check.outputs}
    if "error" in outputs:
        return ""
    if any(output.get("name") == "stderr" for output in check.outputs):
        return f"the check {name} itself wrote a warning or to stderr, which nbgrader scores 0"
    result = outputs["execute_result"].data["text/plain"] if "execute_result" in outputs else ""
    points = check.metadata.nbgrader.points
    if (odd := _HARDLY_FULL_MARKS.fullmatch(result)) and odd[2] not in (
        f"{points:g}",
        f"{points:.1f}",
    ):
        return f"the check {name} ended with {result[:40]}, which nbgrader scores as full marks"
    return ""


class _Examination:
    def __init__(self, accidents: Accidents, conditions: Conditions) -> None:
        self.accidents, self.cells, self.conditions = accidents, accidents.cells, conditions
        self.deadline = time.monotonic() + conditions.limits.total
        self.notes: dict[str, set[int]] = defaultdict(set)  # each repair, and where it was made
        self.stops: dict[tuple[int, str], None] = {}
        self.first = True

    def failing(self) -> set[int]:
        """Return the checks that the student has tried and that lack marks."""
        return {check for check in self.accidents.attempted if not _is_full(self.cells[check])}

    def names(self, indices: set[int]) -> str:
        return ", ".join(grade_id(self.cells[i]) or f"cell {i + 1}" for i in sorted(indices))

    def run(self, run: Run) -> dict[int, int]:
        """Make a run. Returns the cells that an error ended, with the number of the statement."""
        fatal: dict[int, dict[int, str]] = defaultdict(dict)  # by cell and statement, how
        while True:
            errors = {}
            self.latest: dict[int, list[NotebookNode]] = {}
            with Session(self.conditions) as session:
                try:
                    session.prepare(self.accidents.uses_the_course)
                except Stopped as stop:
                    raise CourseError(f"starting a kernel {stop}") from None
                try:
                    for index, note in run.steps:
                        outputs = self._execute(session, index, run, fatal[index])
                        if any(output.output_type == "error" for output in outputs):
                            errors[index] = session.statement
                        self._keep(index, outputs, note)
                except Stopped as stop:
                    fatal[index][session.statement] = str(stop)
                    self.stops[index, str(stop)] = None
                    continue
            self.first = False
            return errors

    def _execute(
        self, session: Session, index: int, run: Run, fatal: dict[int, str]
    ) -> list[NotebookNode]:
        cell, limits, accidents = self.cells[index], self.conditions.limits, self.accidents
        own, check = index in accidents.own, is_check(cell)
        meant_to_fail = check or "raises-exception" in cell.metadata.get("tags", [])
        uses = accidents.uses[index]
        orders = Orders(
            own=own,
            carry_on=not (self.first or meant_to_fail),
            skip=run.skip.get(index, []),
            fatal=list(fatal),
            protect=sorted(uses.needs - uses.binds - accidents.asked_for) if check else [],
        )
        timeout = limits.timeout if own or check else limits.teaching
        source = "" if 0 in fatal else cell.source
        outputs = session.execute(source, orders, timeout, self.deadline)
        if own and outputs.cut:
            self.notes["cut the output of {} short"].add(index)
        for output in outputs.items:
            if own and (call := _PASSED_OVER.get(output.get("ename", ""))):
                self.stops[index, f"called {call}, which was passed over"] = None
        return outputs.items + [
            error_output("Stopped", f"This code {how}.") for how in fatal.values()
        ]

    def _keep(self, index: int, outputs: list[NotebookNode], note: str) -> None:
        """Keep all outputs of the first run, and of later ones those that gain marks."""
        cell, self.latest[index] = self.cells[index], outputs
        if self.first:
            cell.outputs = outputs
        elif is_check(cell) and points_for(NotebookNode(cell | {"outputs": outputs})) > points_for(
            cell
        ):
            for part in (*self.accidents.answers[index], index):
                self.cells[part].outputs = self.latest.get(part, [])
            if note:
                self.notes[note].add(index)
