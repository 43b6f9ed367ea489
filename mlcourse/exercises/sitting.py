"""`begin` and `tally`: the first and the last cell of a lesson.

The tally keeps no file of its own. What was done on another day is read from the replies that
were saved in the notebook, so it agrees with what the student sees there.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import numpy as np

from mlcourse.exercises import tutor
from mlcourse.exercises.cards import Card, Link, Spot, current_shell
from mlcourse.exercises.outline import ROUTES, Cell, read_cells, shipped_lessons
from mlcourse.exercises.registry import find, results

_INCLUDED = {"look": ("", "look"), "code": ("", "look", "code"), "all": ("", *ROUTES)}
_LABELS = {"": "Exercises", "look": "Look", "code": "Code", "challenge": "Challenge (optional)"}


@dataclass
class _Sitting:
    lesson: str = ""
    route: str = "all"
    folder: Path = Path()


_sitting = _Sitting()


def begin(lesson: str, *, route: str = "all") -> None:
    """Set a notebook up for a lesson: the look of figures and numbers, and errors explained.

    It is safe to call this again.

    Parameters
    ----------
    lesson : str
        The lesson's number, such as "02" or "00a".
    route : {"all", "code", "look"}, optional
        Which exercises `tally` counts. "code" includes "look", and "all" adds the challenges.
    """
    from mlcourse.plot import use_style

    if not isinstance(lesson, str):
        raise TypeError(f'Give the lesson\'s number in quotes, such as "02", not {lesson!r:.60}.')
    if route not in _INCLUDED:
        raise ValueError(f'The route is "look", "code" or "all", not {route!r:.60}.')
    _sitting.lesson, _sitting.route, _sitting.folder = lesson, route, Path.cwd()
    use_style()
    np.set_printoptions(legacy="1.25")  # 30.0, and not np.float64(30.0)
    tutor.attend(find, read_cells(shipped_lessons().get(lesson)))


def tally() -> None:
    """Show which of this lesson's exercises are done and which are left, and the next lesson."""
    lesson, saved = read_cells(shipped_lessons().get(_sitting.lesson)), _saved_cells()
    included = _INCLUDED[_sitting.route]
    exercises = [cell for cell in lesson or saved if cell.graded and cell.route in included]
    if not exercises:
        right = sum(result == "right" for result in results.values())
        text = f"Checks that have said “Right” since Python was started: {right}."
        Card("note", "Your tally.", [text, *_next_lesson()]).show()
        return

    copies = {cell.graded: cell for cell in saved}
    states = {cell: _state(cell, copies.get(cell.graded)) for cell in exercises}
    parts: list[str | Spot | Link] = [_count(states)]
    for route in included:
        if on_route := {cell: state for cell, state in states.items() if cell.route == route}:
            whole = len(on_route) == len(states)
            count = "" if whole else f"{_LABELS[route]}: {_count(on_route)}"
            if line := f"{count} {_left(on_route)}".strip():
                parts.append(line)
    if not saved:
        parts.append("I cannot find this notebook's file, so I count only this sitting's checks.")
    elif any(cell.written for cell in exercises):
        parts.append("A written answer counts here once you have saved. A person marks it.")
    finished = all(state == "done" or cell.route == "challenge" for cell, state in states.items())
    heading = "Lesson complete." if finished else "Your tally."
    Card("right" if finished else "note", heading, [*parts, *_next_lesson()]).show()


def _saved_cells() -> list[Cell]:
    """Return the cells of the student's own notebook, as last saved."""
    names = getattr(current_shell(), "user_ns", {})
    told = [names.get("__vsc_ipynb_file__"), names.get("__session__")]  # VS Code, JupyterLab
    paths = [_sitting.folder / path for path in told if isinstance(path, str)]
    if shipped := shipped_lessons().get(_sitting.lesson):
        paths.append(_sitting.folder / shipped.name)
    return next(filter(None, map(read_cells, paths)), [])


def _state(exercise: Cell, saved: Cell | None) -> str:
    if exercise.written:
        text = saved.source.replace("YOUR ANSWER HERE", "").split() if saved else []
        return "done" if text and text != exercise.source.split() else "to write"
    result = results.get(exercise.graded) or (saved.result if saved else "blank")
    return {"right": "done", "blank": ""}.get(result, "not right yet")


def _count(states: dict[Cell, str]) -> str:
    return f"{sum(state == 'done' for state in states.values())} of {len(states)} done."


def _left(states: dict[Cell, str]) -> str:
    left = [
        (cell.heading or cell.graded) + (f" ({state})" if state else "")
        for cell, state in states.items()
        if state != "done"
    ]
    return f"Left: {', '.join(left)}." if left else ""


def _next_lesson() -> list[str | Link]:
    lessons = shipped_lessons()
    later = [path for number, path in lessons.items() if number > _sitting.lesson]
    for path in later if _sitting.lesson in lessons else []:
        cells = read_cells(path)
        if any(cell.graded and cell.route in _INCLUDED[_sitting.route] for cell in cells):
            title = re.match(r"# (.*)", cells[0].source)
            text = f"Next: {title[1] if title else path.stem}"
            here = (_sitting.folder / path.name).exists()
            return [Link(text, quote(path.name)) if here else text]
    return []
