"""Rules for a ``...`` that is still there, although the student has answered."""

import ast
import itertools
import re

from mlcourse.exercises.cards import Spot
from mlcourse.exercises.tutor.code import (
    PROMPT,
    blocks,
    is_dots,
    is_placeholder,
    names_in,
    names_set,
    parse,
)
from mlcourse.exercises.tutor.scene import Scene
from mlcourse.exercises.tutor.table import Advice, rule

LEFT_BEHIND = "the answer is wrong or blank, and a ... may be to blame"
IN_THE_WAY = "an error arose, and it may be more than a ... that is still to be filled in"


@rule(IN_THE_WAY, TypeError, AttributeError)
def dots_in_a_calculation(scene: Scene) -> Advice:
    match scene.node:
        case ast.BinOp(left=part) | ast.Subscript(value=part) | ast.Call(func=part) if is_dots(
            part
        ):
            return "Delete the `...` in front of your answer. It only marked the place.", part
    return None


@rule(LEFT_BEHIND)
def dots_overwrite(scene: Scene) -> Advice:
    for block in blocks(scene.tree):
        for index, line in enumerate(block):
            if not (isinstance(line, ast.Assign) and is_placeholder(line)):
                continue
            # In a function, a given line further up may rightly have set the name already.
            first = (
                0 if block is getattr(scene.tree, "body", None) and scene.variable else index - 1
            )
            above = [other for other in block[max(first, 0) : index] if not is_placeholder(other)]
            for name in names_set([line]) & names_set(above):
                if scene.variable or _is_students(scene, above[-1]) or not _prompts(scene):
                    return (
                        f"Delete this line. Its `...` overwrites the value that you gave `{name}` "
                        "above it.",
                        line,
                    )
    return None


@rule(LEFT_BEHIND)
def dots_under_a_comment(scene: Scene) -> Advice:
    pairs = itertools.pairwise(scene.source.splitlines())
    for number, (above, line) in enumerate(pairs, 1):
        gap = re.fullmatch(r" +(\w+ =|return) \.\.\.", line)
        code = above.strip("# ")
        if gap and above.lstrip().startswith("#") and code.startswith(gap[1]) and parse(code).body:
            return (
                "Python skips everything after a `#`. Delete the `#` and the space after it, and "
                "then the line with the `...`.",
                Spot(number, above, above.index("#"), len(above)),
            )
    return None


@rule(LEFT_BEHIND)
def dots_in_a_list(scene: Scene) -> Advice:
    for node in ast.walk(scene.tree):
        if isinstance(node, ast.List) and not all(map(is_dots, node.elts)):
            for item in filter(is_dots, node.elts):
                return "A `...` is still in your list. Replace it with an item, or delete it.", item
    return None


@rule(LEFT_BEHIND)
def dots_returned(scene: Scene) -> Advice:
    if not isinstance(scene.tree, ast.FunctionDef):
        return None
    for block in blocks(scene.tree):
        for before, line, after in zip([None, *block], block, [*block[1:], None], strict=False):
            if not (isinstance(line, ast.Return) and is_placeholder(line)):
                continue
            if after is not None:
                return (
                    "Delete the line `return ...`. A function ends at its first `return`, so "
                    "your code below it never runs.",
                    line,
                )
            written = before and not is_placeholder(before) and names_in(before)
            if before and written and (_is_students(scene, before) or not _prompts(scene)):
                return (
                    "The function still ends with `return ...`. Replace the dots with the result "
                    "that it should hand back.",
                    line,
                )
    return None


def _prompts(scene: Scene) -> list[int]:
    return [n for n, line in enumerate(scene.source.splitlines(), 1) if PROMPT in line]


def _is_students(scene: Scene, statement: ast.stmt) -> bool:
    """Does a statement stand between a prompt and the ``...`` that came with it?"""
    holes = [
        n.lineno for n in ast.walk(scene.tree) if isinstance(n, ast.stmt) and is_placeholder(n)
    ]
    marks = sorted([(n, "prompt") for n in _prompts(scene)] + [(n, "dots") for n in holes])
    return any(
        (opens, closes) == ("prompt", "dots") and start < statement.lineno < end
        for (start, opens), (end, closes) in itertools.pairwise(marks)
    )
