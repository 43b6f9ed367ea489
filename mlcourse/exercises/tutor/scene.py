"""`Scene`: everything that a rule may look at."""

import ast
import builtins
import itertools
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from types import FrameType, TracebackType
from typing import Any

from mlcourse.exercises.answers import as_words
from mlcourse.exercises.kinds import Choice, Exercise, Labels
from mlcourse.exercises.tutor.code import parse, source_of

#: The value of an expression that cannot be worked out without running the student's code.
UNKNOWN: Any = object()

_ACTIVE = (ast.Call, ast.NamedExpr, ast.Await, ast.Yield, ast.comprehension, ast.Pow)


@dataclass
class Scene:
    """A piece of a student's code in which something went wrong.

    Attributes
    ----------
    source : str
        The text of the cell.
    tree : ast.AST
        The cell, or for a silent slip in a function, that function.
    node : ast.AST or None
        The expression or statement at which an error arose.
    error : BaseException or None
    names : dict
        The variables at that moment.
    frame : frame or None
    calls : list of Scene
        Every call that was under way, outermost first, the libraries' among them.
    exercise : Exercise or None
    variable : str
        The name that the check reads, if that is known.
    answer
        What the check was given.
    """

    source: str
    tree: ast.AST
    node: ast.AST | None = None
    error: BaseException | None = None
    names: dict[str, Any] = field(default_factory=dict)
    frame: FrameType | None = None
    calls: list["Scene"] = field(default_factory=list)
    exercise: Exercise | None = None
    variable: str = ""
    answer: Any = UNKNOWN

    @property
    def message(self) -> str:
        """Python's own words."""
        return str(self.error)

    @property
    def local_names(self) -> dict[str, Any]:
        """The variables of the function in which the error arose; none outside a function."""
        inside = self.frame is not None and self.frame.f_locals is not self.frame.f_globals
        return dict(self.frame.f_locals) if self.frame and inside else {}

    @property
    def options(self) -> list[str]:
        """The words from which this exercise's answer is chosen."""
        if isinstance(self.exercise, Choice):
            return as_words([self.exercise.solution, *(m.value for m in self.exercise.mistakes)])
        return as_words(self.exercise.options) if isinstance(self.exercise, Labels) else []

    def text(self, node: ast.AST) -> str:
        """Return a node as the student typed it, shortened if it is long."""
        text = " ".join((ast.get_source_segment(self.source, node) or ast.unparse(node)).split())
        return text if len(text) <= 60 else text[:57] + "…"

    def value(self, node: ast.AST | None) -> Any:
        """Return the value of an expression that calls nothing, or else `UNKNOWN`."""
        if not isinstance(node, ast.expr) or any(isinstance(n, _ACTIVE) for n in ast.walk(node)):
            return UNKNOWN
        try:
            return eval(ast.unparse(node), {"__builtins__": builtins} | self.names)
        except Exception:
            return UNKNOWN

    def operands(self) -> Iterator[tuple[ast.expr, Any]]:
        """Yield the expressions that the failed step was working on, each with its value."""
        match self.node:
            case ast.Call(func=function, args=args, keywords=keywords):
                parts = [*args, *(keyword.value for keyword in keywords)]
                parts += [function.value] if isinstance(function, ast.Attribute) else []
            case ast.For(iter=part) | ast.If(test=part) | ast.While(test=part):
                parts = [part]
            case ast.AST() as node:
                parts = [n for n in ast.iter_child_nodes(node) if isinstance(n, ast.expr)]
            case _:
                parts = []
        return ((part, self.value(part)) for part in parts)

    def stands_as_a_word(self, node: ast.AST | None) -> bool:
        """Is this node returned, stored or joined to text, and not calculated with?"""
        match self.parent(node):
            case ast.BinOp(ast.Constant(str())) | ast.BinOp(right=ast.Constant(str())):
                return True
            case parent:
                return isinstance(parent, ast.Return | ast.Assign | ast.IfExp)

    def parent(self, node: ast.AST | None) -> ast.AST | None:
        """Return the node that holds this one."""
        return self._parents.get(node)

    def enclosing(self, node: ast.AST | None, kind: Any) -> Any:
        """Return the nearest node of this kind that is, or holds, `node`."""
        while node is not None and not isinstance(node, kind):
            node = self.parent(node)
        return node

    @cached_property
    def _parents(self) -> dict[ast.AST | None, ast.AST]:
        return {child: node for node in ast.walk(self.tree) for child in ast.iter_child_nodes(node)}


def scenes_of(error: BaseException, own_file: str = "") -> list[Scene]:
    """Return a scene for each call in the student's own code that led to `error`.

    The student's code is that in the notebook, and in `own_file`. The outermost comes first.
    """
    steps, step = [], error.__traceback__
    while step is not None:
        steps.append(step)
        step = step.tb_next

    def is_own(frame: FrameType) -> bool:
        return frame.f_globals.get("__name__") == "__main__" or frame.f_code.co_filename == own_file

    steps = list(itertools.dropwhile(lambda step: not is_own(step.tb_frame), steps))
    steps[4:-4] = [step for step in steps[4:-4] if is_own(step.tb_frame)][-4:]
    calls = [_scene_at(step, error) for step in steps]
    for scene in calls:
        scene.calls = calls
    return [scene for scene in calls if scene.frame and scene.node and is_own(scene.frame)]


def python_says(error: BaseException) -> str:
    """Return the last line of the traceback that Python would print."""
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__}: {error.msg}"
    return "".join(traceback.format_exception_only(error)).strip()[:1500]


def _scene_at(step: TracebackType, error: BaseException) -> Scene:
    frame = step.tb_frame
    source = source_of(frame.f_code)
    tree = parse(source)
    place = next(itertools.islice(frame.f_code.co_positions(), step.tb_lasti // 2, None))
    nodes = [node for node in ast.walk(tree) if isinstance(node, ast.expr | ast.stmt)]
    exact = [n for n in nodes if (n.lineno, n.end_lineno, n.col_offset, n.end_col_offset) == place]
    around = [
        node
        for node in nodes
        if isinstance(node, ast.stmt) and node.lineno <= step.tb_lineno <= (node.end_lineno or 0)
    ]
    node = (exact or around or [None])[-1]
    return Scene(source, tree, node, error, {**frame.f_globals, **frame.f_locals}, frame)
