"""Signs of an accident in a rebuilt notebook, and the runs that would undo it.

Students run cells in any order, and try things out after getting an answer right. None of that
should cost marks. But no run here replaces what a filled-in answer cell says.
Cells are known by their positions, and their top-level statements by numbers from 1.
"""

import ast
import builtins
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from nbformat import NotebookNode

from ..ipynb.cells import grade_id, is_added, is_answer, is_check, is_inherited
from ..ipynb.names import Usage, statements, usage, usage_of
from ..ipynb.rebuild import Work

_INDIRECT = {"exec", "globals", "locals", "vars"}  # these reach a variable without naming it


class Run(NamedTuple):
    """One way to run a notebook in a fresh kernel."""

    steps: list[tuple[int, str]]  #: each cell, and what to report if it is a check that gains
    skip: dict[int, list[int]]  #: the statements to leave out


class _Statement(NamedTuple):
    cell: int
    number: int
    uses: Usage
    given: bool  # the lesson has it too, or it imports one of the course's own tools
    gap: bool  # it is in an answer cell, and still has a `...` to fill in


class Accidents:
    """Who wrote what in a rebuilt notebook, and what depends on it.

    Attributes
    ----------
    own : set of int
        The code cells that the student wrote in.
    subjects, answers : dict
        For each check, the variables that hold its answer, and its answer cells.
    attempted : set of int
        The checks that the student has written something for.
    """

    def __init__(self, work: Work, lesson: NotebookNode) -> None:
        self.cells = cells = work.notebook.cells
        self.uses = {i: usage(c.source) for i, c in enumerate(cells) if c.cell_type == "code"}
        self._order = [index for index in self.uses if not is_inherited(cells[index])]
        self._as_written = [index for index in work.as_written if index in self.uses]
        self._added = {index for index in self._order if is_added(cells[index])}
        self.own = self._added | {i for i in self.uses if grade_id(cells[i]) in work.answered}
        self.uses_the_course = any(is_check(c) and "check(" in c.source for c in cells)

        asked = {grade_id(c): usage(c.source).binds for c in lesson.cells if is_answer(c)}
        self.asked_for = {name for names in asked.values() for name in names}
        self.subjects: dict[int, set[str]] = {}
        self.answers: dict[int, list[int]] = {}
        group: list[int] = []
        for index in self._order:
            if is_answer(cells[index]):
                group = [index] if group in self.answers.values() else [*group, index]
            elif is_check(cells[index]):
                names = {name for i in group for name in asked[grade_id(cells[i])]}
                self.subjects[index], self.answers[index] = names & self.uses[index].needs, group

        code = (cell.source for cell in lesson.cells if cell.cell_type == "code")
        given = {ast.dump(node) for source in code for node in statements(source)}
        self._statements = [
            _Statement(
                index,
                number,
                usage_of([node]),
                ast.dump(node) in given
                or (getattr(node, "module", "") or "").startswith("mlcourse"),
                is_answer(cells[index]) and _has_gap(node),
            )
            for index in self._order
            for number, node in enumerate(statements(cells[index].source), 1)
        ]
        self._written = [s for s in self._statements if s.cell in self.own and not s.given]
        # What the student has set outside the cell that asks for it, and the gaps that undo it.
        self._elsewhere = {
            name
            for s in self._written
            for name in s.uses.binds.difference(asked.get(grade_id(cells[s.cell]), ()))
        }
        self._gaps = [s for s in self._statements if s.gap and s.uses.binds & self._elsewhere]
        theirs = _bound_by(s for s in self._written if not s.uses.imports) | self._elsewhere
        self.attempted = {
            check
            for check, group in self.answers.items()
            if self.own.intersection(group) or theirs & self.uses[check].needs
        }

    def first_run(self) -> Run:
        """Return the run that nbgrader would make: every cell, top to bottom."""
        return Run([(index, "") for index in self._order], {})

    def other_runs(self, errors: dict[int, int], failing: Callable[[], set[int]]) -> Iterator[Run]:
        """Yield the runs that there is reason to try, for as long as some check is failing.

        ``errors`` gives the statement at which an error ended each cell in the first run.
        """
        if not (checks := failing()):
            return
        twice = self._needs_what_is_below(errors, max(checks))
        cut_short = any(
            self._cut_short(*error) for error in errors.items() if error[0] < max(checks)
        )
        if twice or cut_short or any(map(self._answered_elsewhere, checks)):
            yield self._forgiving(checks, twice, [], "")
        if (checks := failing()) and (meddling := self._meddling(checks, twice)):
            yield self._forgiving(
                checks, twice, meddling, "ran {} without cells that changed its inputs"
            )
        kept = set(self._as_written)
        expected = [i for i in self._order if i in kept or not grade_id(self.cells[i])]
        if failing() & kept and self._as_written != expected:
            lost = [i for i in self._order if i not in kept and i < min(self.subjects)]
            setup = [i for i in lost if grade_id(self.cells[i]) and not is_answer(self.cells[i])]
            note = "ran {} with the cells as they were handed in"
            yield Run([(index, note) for index in setup + self._as_written], {})

    def _forgiving(self, checks: set[int], twice: bool, leave: list[_Statement], note: str) -> Run:
        """Return a run that looks outside blank answer cells, and may go round twice."""
        waiting = set(filter(self._answered_elsewhere, checks))
        found = note or "took the answer to {} from an added cell"
        steps = []
        for index in self._order:
            steps.append((index, found if index in waiting else note))
            for name in sorted(self.uses[index].binds if index in self._added else ()):
                owners = [check for check, names in self.subjects.items() if name in names]
                if owners and (owner := min(owners, key=lambda c: abs(c - index))) in waiting:
                    steps.append((owner, found))
        if twice:
            again = note or "ran {} again after the cells below"
            steps += [(index, again) for index in self._order if index <= max(checks)]
        # Further down, the lesson may hand out the very thing that a check asks for.
        handed_out = [
            s
            for s in self._statements
            if s.given and any(s.cell > c and s.uses.binds & self.subjects[c] for c in checks)
        ]
        skip: dict[int, list[int]] = {}
        for statement in (*self._gaps, *leave, *(handed_out if twice or waiting else ())):
            skip.setdefault(statement.cell, []).append(statement.number)
        return Run(steps, skip)

    def _answered_elsewhere(self, check: int) -> bool:
        """Is a check's answer set in some other cell, and not in its own?"""
        filled = (s for s in self._written if s.cell in self.answers[check] and not s.gap)
        return bool(self.subjects[check] & self._elsewhere - _bound_by(filled))

    def _cut_short(self, index: int, failed: int) -> bool:
        """Did an error keep something from running that did not depend on it, and is needed?"""
        needed = {name for i in self._order if i != index for name in self.uses[i].needs}
        spoilt: set[str] = set()
        for s in (s for s in self._statements if s.cell == index and s.number >= failed > 0):
            if s.number == failed or s.uses.needs & spoilt:
                spoilt |= s.uses.binds - s.uses.imports
            elif (s.uses.binds | s.uses.changes) & needed:
                return "raises-exception" not in self.cells[index].metadata.get("tags", [])
        return False

    def _needs_what_is_below(self, errors: dict[int, int], last: int) -> bool:
        """Does the student's code, or a check, rely on something that is set further down?"""
        for index in (i for i in self.own if i < last):
            above = _bound_by(s for s in self._statements if s.cell <= index and not s.gap)
            below = _bound_by(s for s in self._statements if s.cell > index) - above
            if index in errors:
                below |= _bound_by(s for s in self._written if s.cell > index)
            if self.uses[index].needs & below - vars(builtins).keys():
                return True
        misplaced = ((gap, s) for gap in self._gaps for s in self._written if s.cell > gap.cell)
        return any(gap.uses.binds & s.uses.binds for gap, s in misplaced)

    def _meddling(self, checks: set[int], twice: bool) -> list[_Statement]:
        """Return the added statements that change a variable of the lesson or of an answer."""
        others = [s for s in self._statements if s.cell not in self._added and s not in self._gaps]
        read = {name for s in others for name in s.uses.needs}
        taken = read & (_bound_by(others) | vars(builtins).keys())
        modules = {name for uses in self.uses.values() for name in uses.imports}

        def meddles(s: _Statement) -> bool:
            touched = s.uses.binds - s.uses.imports | s.uses.changes - modules
            # Between an answer and its check, `y = x` may be the start of changing x.
            between = (c for c in checks if min(self.answers[c], default=c) < s.cell < c)
            handles = any(s.uses.needs & self.subjects[c] for c in between)
            return bool(touched & taken or (touched and handles) or s.uses.needs & _INDIRECT)

        added = (s for s in self._statements if s.cell in self._added)
        return [s for s in added if (twice or s.cell < max(checks)) and meddles(s)]


def _bound_by(some: Iterable[_Statement]) -> set[str]:
    return {name for statement in some for name in statement.uses.binds}


def _has_gap(statement: ast.stmt) -> bool:
    values = (getattr(node, "value", None) for node in ast.walk(statement))
    return any(isinstance(value, ast.Constant) and value.value is ... for value in values)
