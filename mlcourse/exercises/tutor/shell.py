"""Where the tutor meets IPython: it listens as cells run, and shows their errors as cards."""

import ast
import contextlib
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from mlcourse.exercises.cards import Card, current_shell
from mlcourse.exercises.feedback import CheckFailed
from mlcourse.exercises.kinds import Exercise
from mlcourse.exercises.outline import Cell
from mlcourse.exercises.tutor.errors import error_card, syntax_card, syntax_scene
from mlcourse.exercises.tutor.history import history
from mlcourse.exercises.tutor.review import unset
from mlcourse.exercises.tutor.scene import Scene, python_says, scenes_of

Find = Callable[[str], Exercise]


def attend(find: Find, lesson: Sequence[Cell] | None = None) -> None:
    """Explain errors in the running IPython from now on. Without one, do nothing.

    Parameters
    ----------
    find : callable
        Returns the exercise with a given name.
    lesson : sequence of Cell, optional
        The cells of the lesson, if that is known.
    """
    if (shell := current_shell()) is None:
        return
    if not isinstance(shell._showtraceback, Tutor):
        Tutor(shell, find).sit_down()
    if lesson is not None:
        history.lesson = lesson


class Tutor:
    """Stands in for the method through which IPython shows every error.

    The public hook, ``set_custom_exc``, misses some syntax errors. Each error is still passed
    on after its card, since that is what nbgrader, nbval and Run All go by.
    """

    def __init__(self, shell: Any, find: Find) -> None:
        self.shell, self.find, self.pass_on = shell, find, shell._showtraceback
        self.last_error: BaseException | None = None

    def sit_down(self) -> None:
        self.shell._showtraceback = self
        self.shell.events.register("pre_run_cell", self.before_cell)
        self.shell.events.register("post_run_cell", self.after_cell)
        # Python says this of `2(a + b)`, where it is a * that is missing.
        warnings.filterwarnings("ignore", ".*perhaps you missed a comma", SyntaxWarning)

    def before_cell(self, info: Any) -> None:
        source = info.raw_cell
        with contextlib.suppress(Exception):
            source = self.shell.transform_cell(source)
        history.start(str(info.cell_id or ""), source, self.shell.user_ns)

    def after_cell(self, result: Any) -> None:
        history.finish(result is not None and result.success, self.shell.user_ns)

    def __call__(self, kind: type, error: BaseException, lines: list[str]) -> None:
        if error is not self.last_error:  # or else %tb is asking for the full traceback
            self.last_error = error
            with contextlib.suppress(Exception):  # better a traceback than no message at all
                lines = self.show(error) or lines
        self.pass_on(kind, error, lines)

    def show(self, error: BaseException) -> list[str] | None:
        """Show the card for an error, and return the lines to leave in place of its traceback."""
        scenes, run = scenes_of(error), history.current
        for scene in scenes:
            self.inform(scene)
        if scenes and scenes[0].source.split() == run.source.split():
            run.line = getattr(scenes[0].node, "lineno", 0)

        if failure := error if isinstance(error, CheckFailed) else self.unset_answer(scenes):
            card, record = failure.card, failure.record
        else:
            if scenes:
                card, slip = error_card(scenes)
            elif isinstance(error, SyntaxError):
                card, slip = syntax_card(self.inform(syntax_scene(error, run.source)))
            else:
                return None
            run.unfinished = card.kind == "blank"
            record = {"result": card.kind, "slip": slip}
        if type(self.shell).__name__.startswith("Terminal"):
            return str(card).splitlines()
        card.show(record, failure=True)
        # With no ids the reader may be nbgrader's Validate, which shows these lines alone.
        return [_in_brief(card, error)] if run.id else str(card).splitlines()

    def inform(self, scene: Scene) -> Scene:
        """Tell a scene which exercise its cell answers."""
        scene.names = scene.names or self.shell.user_ns
        if name := history.exercise_at_hand():
            with contextlib.suppress(ValueError):  # an instructor's own exercise
                scene.exercise = self.find(name)
        return scene

    def unset_answer(self, scenes: list[Scene]) -> CheckFailed | None:
        """Give the check's own reply, if it was never called for want of its variable."""
        if len(scenes) == 1 and isinstance(scenes[0].error, NameError):
            match scenes[0].parent(scenes[0].node):
                case ast.Call(
                    func=ast.Attribute(attr="check"),
                    args=[ast.Constant(value=str(name)), ast.Name(id=variable)],
                ):
                    failure = unset(self.find(name), variable)
                    failure.exercise = name
                    return failure
        return None


def _in_brief(card: Card, error: BaseException) -> str:
    return (
        card.heading
        if card.kind == "blank" or isinstance(error, CheckFailed)
        else python_says(error)
    )
