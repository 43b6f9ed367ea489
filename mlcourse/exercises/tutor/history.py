"""Which cells have run in this kernel, how each ended, and which of them set each name."""

import ast
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from mlcourse.exercises.outline import Cell
from mlcourse.exercises.tutor.code import lookalike, names_set, parse


@dataclass(eq=False)
class CellRun:
    """One run of one cell. `id` is empty if the editor sends none."""

    id: str
    source: str
    stopped: bool = False
    unfinished: bool = False  #: it stopped only because of a `...` that is still there
    line: int = 0  #: the line of the cell at which it stopped; 0 if it never started
    names: set[str] = field(default_factory=set)  #: those that it set
    unreached: set[str] = field(default_factory=set)  #: those that it would have gone on to set

    @property
    def names_meant(self) -> set[str]:
        """The names that it appears to set, even if it is not valid Python."""
        found = re.findall(r"(?m)^(?:def +(\w+)|(\w+) *=)", self.source)
        return {function or name for function, name in found} | self.names | self.unreached


@dataclass
class History:
    """The latest run of each cell, oldest first."""

    runs: dict[str, CellRun] = field(default_factory=dict)
    origins: dict[str, CellRun] = field(default_factory=dict)
    current: CellRun = field(default_factory=lambda: CellRun("", ""))
    lesson: Sequence[Cell] = ()  #: as it was shipped, if it is known
    _before: dict[str, Any] | None = None

    def start(self, cell_id: str, source: str, namespace: dict[str, Any]) -> None:
        """Note that a cell is about to run."""
        self.current, self._before = CellRun(cell_id, source), dict(namespace)

    def finish(self, succeeded: bool, namespace: dict[str, Any]) -> None:
        """Note what the running cell did."""
        run, before, self._before = self.current, self._before, None
        if before is None:  # this is the cell in which the tutor was called in
            return
        run.stopped = not succeeded
        body = parse(run.source).body
        done = [s for s in body if succeeded or (s.end_lineno or 0) < run.line]
        # Comparing alone would miss `x = 1` run twice, and reading alone a loop that stopped.
        run.names = {k for k, v in namespace.items() if k not in before or before[k] is not v}
        run.names |= names_set(done) & namespace.keys()
        run.unreached = names_set(body[len(done) :])
        if succeeded and "get_ipython()" in run.source:  # a magic, such as %%time, hides its code
            run.names |= set(re.findall(r"(\w+) *=", run.source.replace(r"\n", " ")))
        self.origins |= dict.fromkeys(run.names, run)
        key = run.id or run.source
        self.runs.pop(key, None)
        self.runs[key] = run

    def names_not_run(self) -> set[str]:
        """Return the names set by those cells above, in this part of the lesson, that never ran."""
        if (place := self._place()) is None:
            return set()
        names: set[str] = set()
        for cell in reversed(self.lesson[:place]):
            if cell.is_code and cell.id not in self.runs:
                names |= names_set(parse(cell.source).body)
            if "ml.begin(" in cell.source and cell.is_code:
                break
        return names

    def may_be_set_elsewhere(self, name: str) -> bool:
        """Might a cell that has not run set this name, where `names_not_run` cannot tell?"""
        if self._place() is not None:
            return False
        unrun = (cell for cell in self.lesson if cell.is_code and cell.id not in self.runs)
        return not self.lesson or any(name in names_set(parse(c.source).body) for c in unrun)

    def names_not_reached(self) -> set[str]:
        """Return the names that other cells would have set, had they not stopped."""
        stopped = [run for run in self.runs.values() if run.stopped and run.id != self.current.id]
        return {name for run in stopped for name in run.names_meant - run.names}

    def is_left_over(self, name: str) -> bool:
        """Did a line that has since been deleted overwrite what another cell gave this name?"""
        if (origin := self.origins.get(name)) is None or not origin.id:
            return False
        latest = self.current if self.current.id == origin.id else self.runs[origin.id]
        if latest is origin or name in latest.names_meant | names_set(parse(latest.source).body):
            return False
        return any(name in run.names for run in self.runs.values() if run.id != origin.id)

    def exercise_at_hand(self) -> str:
        """Return the name of the exercise that the running cell answers or tries out, if any."""
        if self.current.id.endswith("_answer"):
            return self.current.id.removesuffix("_answer")
        place = self._place()
        above = self.lesson[place - 1].id if place else ""
        return above.removesuffix("_answer") if above.endswith("_answer") else ""

    def _place(self) -> int | None:
        return next((n for n, cell in enumerate(self.lesson) if cell.id == self.current.id), None)

    def answer_run(self, exercise: str, variable: str) -> CellRun | None:
        """Return the latest run of the cell that is meant to set an exercise's variable."""
        origin, own = self.origins.get(variable), self.runs.get(f"{exercise}_answer")
        for age, run in enumerate(reversed(self.runs.values())):
            if run is own or run is origin:
                return run
            if own is None and (
                variable in run.names_meant
                or (origin is not None and origin.id and origin.id == run.id)
                or (age == 0 and lookalike(variable, run.names_meant))
            ):
                return run
        return None


history = History()


def variable_checked(source: str, exercise: str) -> str:
    """Return the name that a cell hands to an exercise's check, if it hands it a plain name."""
    for node in ast.walk(parse(source)):
        match node:
            case ast.Call(args=[ast.Constant(value=name), ast.Name(id=variable)]):
                if name == exercise:
                    return variable
    return ""
