"""Rules for an answer cell that runs, but does not set the name that the check reads."""

import ast
import re

from mlcourse.exercises.answers import is_blank
from mlcourse.exercises.cards import Spot
from mlcourse.exercises.functions import Formula, Function
from mlcourse.exercises.tutor.code import (
    PROMPT,
    definition_of,
    is_placeholder,
    lookalike,
    names_in,
    names_set,
)
from mlcourse.exercises.tutor.rules.dots import IN_THE_WAY
from mlcourse.exercises.tutor.scene import Scene
from mlcourse.exercises.tutor.table import SILENT, UNSET, Advice, rule


def _lines(scene: Scene) -> list[ast.stmt]:
    return scene.tree.body if isinstance(scene.tree, ast.Module) else []


def _has_dots(scene: Scene) -> bool:
    return any(map(is_placeholder, ast.walk(scene.tree)))


def _is_written_above_dots(scene: Scene, node: ast.stmt | ast.expr) -> bool:
    """Is this above the cell's one ``...``, and below its prompt if that is still there?"""
    holes = [line.lineno for line in _lines(scene) if is_placeholder(line)]
    prompt = scene.source.partition(PROMPT)[0].count("\n") + 1 if PROMPT in scene.source else 0
    return len(holes) == 1 and prompt < node.lineno < holes[0]


@rule(UNSET, SILENT, NameError, TypeError, IN_THE_WAY)
def compared_not_stored(scene: Scene) -> Advice:
    failed = scene.enclosing(scene.node, ast.stmt)
    for line in [failed] if failed else ast.walk(scene.tree):
        match line:
            case ast.Expr(ast.Compare(ast.Name(name) as left, [sign], [right])):
                if isinstance(scene.error, NameError) and scene.node is not left:
                    continue
                if scene.error is None and line in _lines(scene) and name != scene.variable:
                    continue
                if scene.error is None and line in _lines(scene) and not _unanswered(scene):
                    continue
                if isinstance(sign, ast.Eq):
                    return (
                        "Two equals signs compare two values, and store nothing. To store a "
                        f"value, use a single one: `{name} = {scene.text(right)}`.",
                        line,
                    )
                if "<-" in scene.text(line):
                    return (
                        "Python stores a value with `=`. It reads `<-` as “less than minus”.",
                        line,
                    )
            case ast.AnnAssign(ast.Name(name), value=None) if name == scene.variable:
                return f"A colon stores nothing. Use an equals sign: `{name} =`.", line
    return None


def _unanswered(scene: Scene) -> bool:
    return scene.variable not in names_set(s for s in _lines(scene) if not is_placeholder(s))


@rule(UNSET)
def similar_name(scene: Scene) -> Advice:
    unused = names_set(s for s in _lines(scene) if not is_placeholder(s))
    unused -= names_in(scene.tree) if _has_dots(scene) else set()
    if not _unanswered(scene) or (typed := lookalike(scene.variable, unused)) is None:
        return None
    capitals = typed.lower() == scene.variable.lower()
    return (
        f"You set `{typed}`, but the check reads `{scene.variable}`. "
        + ("To Python, capitals and small letters differ." if capitals else "Check the spelling.")
        + (" Delete the line with the `...` too." if _has_dots(scene) else ""),
        next(line for line in _lines(scene) if typed in names_set([line])),
    )


@rule(UNSET)
def answer_in_comment(scene: Scene) -> Advice:
    pattern = rf"#(?:\s*{PROMPT})?\s*{scene.variable}\s*=\s*[^.\s].*|#\s*{PROMPT}\s*[^\s:].*"
    for number, line in enumerate(scene.source.splitlines(), 1):
        if scene.variable and (found := re.search(pattern, line)):
            return (
                "Python skips everything after a `#`. Put your answer on a line with no `#`, "
                f"after `{scene.variable} =`, in place of any `...`.",
                Spot(number, line, *found.span()),
            )
    return None


@rule(UNSET)
def set_inside_function(scene: Scene) -> Advice:
    for line in _lines(scene) if _unanswered(scene) and not _has_dots(scene) else []:
        if isinstance(line, ast.FunctionDef) and scene.variable in names_in(line, ast.Store):
            match line.body:
                case [*_, ast.Return(), last] if scene.variable in names_set([last]):
                    return (
                        f"This line is indented, so it is part of `{line.name}`, and it never "
                        "runs. Move it to the left margin.",
                        last,
                    )
            return (
                f"`{scene.variable}` is set only inside `{line.name}`, and a function's names "
                f"vanish when it ends. Store what it returns, on a line that is not indented: "
                f"`{scene.variable} = {line.name}(…)`."
            )
    return None


@rule(UNSET)
def shown_not_stored(scene: Scene) -> Advice:
    if not _unanswered(scene) or type(scene.exercise) is Function:
        return None
    match [line for line in _lines(scene) if not is_placeholder(line)]:
        case [*_, ast.Expr(value)] if not is_placeholder(ast.Return(value)):
            plain = ast.Constant | ast.List | ast.BinOp | ast.UnaryOp
            holes = names_set(filter(is_placeholder, _lines(scene)))
            own = isinstance(value, plain) or _is_written_above_dots(scene, value)
            if _has_dots(scene) and (not own or holes & names_in(value)):
                return None  # it may be a given line that tries the answer out
            match value:
                case ast.Call(ast.Name("print"), [*_, printed]):
                    value = printed
            return (
                "This shows a value, but does not store it, so the check cannot see it. If it "
                f"is your answer, write `{scene.variable} = {scene.text(value)}`"
                + (", in place of the line with the `...`." if _has_dots(scene) else "."),
                value,
            )
    return None


@rule(UNSET)
def other_name(scene: Scene) -> Advice:
    lines = _lines(scene)
    match lines:
        case [*_, ast.Assign([ast.Name(typed)]) as stored, last] if is_placeholder(last):
            if _unanswered(scene) and _is_written_above_dots(scene, stored):
                return (
                    f"You set `{typed}`, but the check reads `{scene.variable}`, which is still "
                    "`...`. Put your answer in place of those dots.",
                    last,
                )
    if not _unanswered(scene) or _has_dots(scene):
        return None
    if type(scene.exercise) is Function:
        lines = [line for line in lines if isinstance(line, ast.FunctionDef)]
        inputs = ", ".join(scene.exercise.arguments)
        if not lines and _lines(scene):
            return (
                f"The check needs a function called `{scene.variable}`, and this cell makes "
                f"none. Begin with `def {scene.variable}({inputs}):` and indent the rest."
            )
    match lines:
        case [*_, ast.Assign([ast.Name(typed)]) | ast.FunctionDef(typed) as line]:
            if isinstance(line, ast.Assign) or isinstance(scene.exercise, Function | Formula):
                return (
                    f"You set `{typed}`, but the check reads `{scene.variable}`. Store your "
                    "answer under that name.",
                    line,
                )
    return None


@rule(UNSET)
def unfinished_ingredient(scene: Scene) -> Advice:
    if _has_dots(scene):
        return None
    for name in sorted(names_in(scene.tree) - names_set(_lines(scene)) - {scene.variable}):
        value = scene.names.get(name)
        found = definition_of(value)
        if (value is Ellipsis and is_blank(scene.answer)) or (
            found and any(map(is_placeholder, ast.walk(found[1])))
        ):
            return (
                f"Your answer uses `{name}`, which still has its `...`. Finish that exercise and "
                "run its cell, then run this answer again."
            )
    return None
