"""Rules for slips that give no error. They are asked only once an answer has been found wrong."""

import ast
import dis
import itertools
import numbers
import re

import numpy as np

from mlcourse.exercises.functions import Formula, Function, outcome
from mlcourse.exercises.kinds import Choice, Labels, Number, Numbers
from mlcourse.exercises.tutor.code import blocks, lookalike, masked, names_in, names_set
from mlcourse.exercises.tutor.rules.calls import COMMA
from mlcourse.exercises.tutor.scene import Scene
from mlcourse.exercises.tutor.table import SILENT, UNEXPLAINED, Advice, rule


def _loops(scene: Scene) -> list[ast.For | ast.While]:
    return [node for node in ast.walk(scene.tree) if isinstance(node, ast.For | ast.While)]


def _given(scene: Scene) -> ast.expr | None:
    """Return what stands on the right of the last line that sets the check's variable."""
    lines = [
        line for line in getattr(scene.tree, "body", []) if scene.variable in names_set([line])
    ]
    return lines[-1].value if lines and isinstance(lines[-1], ast.Assign) else None


def _in_functions(scene: Scene) -> list[ast.AST]:
    functions = [node for node in ast.walk(scene.tree) if isinstance(node, ast.FunctionDef)]
    return [node for function in functions for node in ast.walk(function)]


def _changed(tree: ast.AST) -> set[str]:
    """Return the names that are set, or appended to, anywhere in `tree`."""
    return names_in(tree, ast.Store) | set(re.findall(r"(\w+)\.append\(", ast.unparse(tree)))


@rule(SILENT)
def return_inside_loop(scene: Scene) -> Advice:
    for loop in _loops(scene):
        if any(isinstance(node, ast.Continue | ast.Break) for node in ast.walk(loop)):
            continue
        match loop.body[-1]:
            case (ast.Return() as line) | ast.If(
                body=[*_, ast.Return()], orelse=[*_, ast.Return() as line]
            ):
                return (
                    "This `return` is inside the loop, so the function ends in the loop's first "
                    "round. To let the loop finish, move it after the loop, in line with "
                    f"`{type(loop).__name__.lower()}`.",
                    line,
                )
    # Under an `if` that adds to a running result, with nothing to hand that back after the loop.
    match scene.tree:
        case ast.FunctionDef(_, inputs, [*above, ast.For() as loop]):
            started = names_set(above) | {argument.arg for argument in inputs.args}
            returns = [node for node in ast.walk(loop) if isinstance(node, ast.Return)]
            for *steps, last in blocks(loop):
                running = any(_changed(step) & started for step in steps)
                if returns == [last] and running and names_in(last) & _changed(loop):
                    return (
                        "This `return` is inside the loop, so the function ends the first time "
                        "that Python reaches it. To let the loop finish, move it after the loop, "
                        "in line with `for`.",
                        last,
                    )
    return None


@rule(SILENT)
def decimal_comma(scene: Scene) -> Advice:
    one_number = isinstance(scene.exercise, Number)
    for node in ast.walk(scene.tree):
        if not isinstance(node, ast.Tuple | ast.List):
            continue
        text = masked(scene.text(node))
        sure: object
        if isinstance(node, ast.Tuple) and node is _given(scene) and len(node.elts) == 2:
            sure = re.fullmatch(r"\(?-?\d+,\d+\)?", text) and not isinstance(
                scene.exercise, Numbers
            )
            sure = sure or (one_number and re.search(r"(?<![\w.])\d+,\d+(?![\w.])", text))
        elif node is _given(scene) and isinstance(scene.exercise, Numbers):
            pairs = len(re.findall(r"(?<![\w.])\d+,\d+(?![\w.])", text))
            sure = (
                ", " in text
                and pairs
                and len(node.elts) - pairs == np.size(scene.exercise.solution)
            )
        else:  # 0,5 * x or x / 1,000, with no brackets to show that a pair is meant
            bare = isinstance(scene.parent(node), ast.Assign | ast.Return) and text[0] not in "(["
            single = not isinstance(getattr(scene.parent(node), "targets", [0])[0], ast.Tuple)
            sure = bare and single and re.search(r"(?<![\w.])(0,\d|\d+,000\b)", text)
        if sure and isinstance(node.ctx, ast.Load):
            return COMMA, node
    return None


@rule(SILENT)
def trailing_comma(scene: Scene) -> Advice:
    match _given(scene):
        case ast.Tuple([ast.List()]) as node:
            return "The comma at the end wraps your list in another one. Remove it.", node
    return None


@rule(SILENT)
def items_not_separated(scene: Scene) -> Advice:
    match scene.tree:
        case ast.FunctionDef(body=[*_, ast.Return(ast.BoolOp(values=[ast.Name(), ast.Name()]))]):
            right = scene.exercise
            assert isinstance(right, Function)
            if np.size(outcome(right.answer, right.visible_cases()[0])) == 2:
                return "To hand back two values, put a comma between them: `return a, b`."
    if isinstance(scene.exercise, Choice | Number) and isinstance(_given(scene), ast.BoolOp):
        return "With `and` or `or`, Python keeps only one of these. Give one answer."
    if not isinstance(scene.exercise, Numbers | Labels):
        return None
    match _given(scene):
        case (ast.BoolOp() as node) | ast.List([ast.BoolOp() as node]):
            return "`and` and `or` do not make a list. Use commas, inside square brackets.", node
        case ast.List(
            [ast.BinOp(ast.Constant() | ast.UnaryOp(), ast.Sub(), ast.Constant()) as node]
        ):
            return "Python has subtracted here. Put a comma between one item and the next.", node
    return None


@rule(SILENT)
def appended_elsewhere(scene: Scene) -> Advice:
    if not (isinstance(scene.answer, list) and not scene.answer):
        return None
    for node in ast.walk(scene.tree):
        match node:
            case ast.Attribute(ast.Name(name), "append") if name != scene.variable:
                return f"`{scene.variable}` is still empty. This line appends to `{name}`.", node
    return None


@rule(SILENT)
def dash_for_a_slice(scene: Scene) -> Advice:
    for node in ast.walk(scene.tree):
        match node:
            case ast.Subscript(
                slice=ast.BinOp(ast.Constant(int(a)), ast.Sub(), ast.Constant(int(b)))
            ):
                if a < b:
                    advice = f"Python subtracts here. For a stretch of items, write `{a}:{b}`."
                    return advice, node.slice
    return None


@rule(SILENT)
def words_run_together(scene: Scene) -> Advice:
    given = _given(scene)
    for node in getattr(given, "elts", [given]) if scene.options and given else []:
        if re.fullmatch(r'"_*"\s*"_*".*', masked(scene.text(node))):
            return "A comma is missing between these words, so Python has joined them.", node
    return None


@rule(SILENT, TypeError)
def word_is_a_variable(scene: Scene) -> Advice:
    given = _given(scene)
    nodes, words = getattr(given, "elts", [given]), set(scene.options)
    if type(scene.exercise) is Function:
        nodes = [node for node in _in_functions(scene) if scene.stands_as_a_word(node)]
        words = scene.exercise.words()
        words -= names_in(scene.tree, ast.Store)
    for node in nodes:
        if (
            isinstance(node, ast.Name)
            and node.id in words
            and not isinstance(scene.value(node), str)
        ):
            return (
                f'Put quotes round it: `"{node.id}"`. Without them, Python takes `{node.id}` for '
                "the name of a variable.",
                node,
            )
    return None


@rule(SILENT)
def formula_worked_out(scene: Scene) -> Advice:
    given, is_number = _given(scene), isinstance(scene.answer, numbers.Number | np.ndarray)
    if not (isinstance(scene.exercise, Formula) and given and is_number):
        return None
    if names_in(given).isdisjoint(scene.exercise.arguments):
        return None
    return (
        "Python has worked this out with the values that those names have now. To give it as a "
        "formula, put the whole formula in quotes.",
        given,
    )


@rule(SILENT)
def reset_inside_loop(scene: Scene) -> Advice:
    for loop in _loops(scene):
        for line in loop.body:
            match line:
                case ast.Assign([ast.Name(name)], ast.Constant(0) | ast.List([])):
                    grows = rf"\b{name}(\.append\(| *\+=| *= *{name} *\+)"
                    later = [n for n in ast.walk(scene.tree) if getattr(n, "id", "") == name]
                    outside = any(getattr(n, "lineno", 0) > (loop.end_lineno or 0) for n in later)
                    before = any(getattr(n, "lineno", 0) < loop.lineno for n in later)
                    outside = outside or name == scene.variable  # the check reads it
                    if re.search(grows, ast.unparse(loop)) and outside and not before:
                        return (
                            f"This line is inside the loop, so `{name}` starts afresh in every "
                            "round. Move it above the loop.",
                            line,
                        )
    return None


@rule(SILENT)
def return_without_its_result(scene: Scene) -> Advice:
    match scene.tree:
        case ast.FunctionDef(body=[*_, ast.Return(None) as line, ast.Expr()]):
            return "Put the result on the same line as `return`, straight after it.", line
        case ast.FunctionDef(name, body=[*_, ast.Return(ast.Name(returned)) as line]):
            if returned == name and name not in names_in(scene.tree, ast.Store):
                return f"`{name}` is the function's own name. Return its result instead.", line
    return None


@rule(SILENT)
def condition_never_changes(scene: Scene) -> Advice:
    functions = set()
    if isinstance(scene.tree, ast.FunctionDef) and isinstance(scene.exercise, Function):
        inputs = zip(scene.tree.args.args, scene.exercise.visible_cases()[0], strict=False)
        functions = {argument.arg for argument, value in inputs if callable(value)}
    for node in ast.walk(scene.tree):
        match node:
            case ast.If(ast.Name(name) as test) | ast.If(ast.Compare(ast.Name(name) as test)) if (
                name in functions
            ):
                return (
                    f"`{name}` is a function. To test its result, put round brackets after it, "
                    f"with its input inside them: `{name}(…)`.",
                    test,
                )
            case ast.Compare(comparators=[ast.Constant("True" | "False" as word) as text]):
                return f"In quotes this is only text. Write `{word}` with no quotes.", text
            case ast.If(ast.Call(ast.Name("len"), [ast.Compare(left) as inside]) as test):
                rest = scene.text(inside).removeprefix(scene.text(left))
                return (
                    "The comparison is inside the brackets of `len`. To compare the length, "
                    f"close them first: `len({scene.text(left)}){rest}`.",
                    test,
                )
    return None


@rule(SILENT)
def yes_or_no_for_a_number(scene: Scene) -> Advice:
    is_mask = getattr(scene.answer, "dtype", 0) == np.bool_ and np.size(scene.answer) > 1
    if isinstance(scene.exercise, Number) and is_mask:
        return (
            f"`{scene.variable}` is a whole array, with a True or False for each item, and "
            "the task asks for one number. `.sum()` counts the Trues of such an array, and "
            "in square brackets it picks items."
        )
    return None


@rule(SILENT)
def result_dropped(scene: Scene) -> Advice:
    inside = _in_functions(scene) + [node for loop in _loops(scene) for node in ast.walk(loop)]
    for node in ast.walk(scene.tree):
        match node:
            case ast.Expr(ast.BinOp()) if node in inside:
                return (
                    "This line works out a value and then drops it. Store it with `=`, or hand "
                    "it back with `return`. If it continues the line above, put round brackets "
                    "round both.",
                    node,
                )
            case ast.Expr(ast.UnaryOp(ast.USub() | ast.UAdd())) if node in inside:
                return (
                    "This line is not joined to the one above. Put round brackets round both.",
                    node,
                )
            case ast.Expr(ast.Call(ast.Attribute(holder, "replace" | "after" as action))):
                return (
                    f"`{action}` gives back something new, and leaves `{scene.text(holder)}` as "
                    "it was. Store the result with `=`, and use that.",
                    node,
                )
            case ast.Expr(ast.Call(ast.Attribute(ast.Name("ml"), "simulate"))) if node in inside:
                return "This line makes a run and then drops it. Store it, with `run =`.", node
            case ast.Expr(ast.Call(ast.Attribute(ast.Name("np"), "append"))):
                return "`np.append` gives back a new array. Store it with `=`.", node
            case ast.Expr(ast.Attribute(attr="append")):
                return "`append` needs round brackets, with the new item inside them.", node
    return None


@rule(SILENT)
def plus_after_equals(scene: Scene) -> Advice:
    # Outside a loop, `V =+20` is only a number with its sign.
    for node in (node for loop in _loops(scene) for node in ast.walk(loop)):
        if isinstance(node, ast.Assign) and re.match(r"\w+ ?=\+", scene.text(node)):
            return "`=+` stores the new value in place of the old. To add to it, write `+=`.", node
    return None


@rule(SILENT)
def code_after_return(scene: Scene) -> Advice:
    for block in blocks(scene.tree):
        for line in block[:-1]:
            if isinstance(line, ast.Return):
                return (
                    "A function ends at its first `return`, so the lines under this one never "
                    "run. To hand back two values, write `return a, b`.",
                    line,
                )
    return None


@rule(SILENT)
def text_for_true(scene: Scene) -> Advice:
    for node in _in_functions(scene):
        match node:
            case ast.Return(ast.Constant("True" | "False" as word) as value):
                return f"In quotes this is only text. Write `{word}` with no quotes.", value
    return None


@rule(UNEXPLAINED)
def floor_division(scene: Scene) -> Advice:
    for node in ast.walk(scene.tree):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.FloorDiv):
            counts = scene.enclosing(node, ast.Subscript | ast.Call) or "len(" in scene.text(node)
            if not counts:
                return (
                    "`//` divides and then drops the decimals. For ordinary division, use `/`.",
                    node,
                )
    return None


@rule(UNEXPLAINED)
def stored_and_never_used(scene: Scene) -> Advice:
    used = names_in(scene.tree) | {scene.variable}
    for block in (block for loop in _loops(scene) for block in blocks(loop)):
        for line in block:
            match line:
                case ast.Assign([ast.Name(name) as target]) if name not in used:
                    if meant := lookalike(name, used):
                        return f"Nothing uses `{name}`. Did you mean `{meant}`?", target
                    if len(block) == 1:
                        return (
                            f"Nothing uses `{name}`, so this line has no effect. To carry a value "
                            "into the next round, store it under the name that it had before.",
                            target,
                        )
    return None


@rule(UNEXPLAINED)
def append_after_loop(scene: Scene) -> Advice:
    for block in blocks(scene.tree):
        for loop, line in itertools.pairwise(block):
            match loop, line:
                case ast.For(), ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append"), [item])):
                    fresh = _changed(loop) - names_set(block[: block.index(loop)])
                    once = ast.unparse(scene.tree).count(f"{name}.append(") == 1
                    if once and names_in(item) & fresh and scene.parent(loop) is scene.tree:
                        return (
                            "This line is after the loop, so it runs only once, with the last "
                            "round's value. To run it in every round, indent it into the loop.",
                            line,
                        )
    return None


@rule(UNEXPLAINED)
def length_of_a_comparison(scene: Scene) -> Advice:
    for node in ast.walk(scene.tree):
        match node:
            case ast.Call(ast.Name("len"), [ast.Compare() as test]):
                return (
                    "`len` counts every item, True or False. To count only the Trues, write "
                    f"`({scene.text(test)}).sum()`.",
                    node,
                )
    return None


@rule(SILENT)
def inputs_reordered(scene: Scene) -> Advice:
    if isinstance(scene.tree, ast.FunctionDef) and type(scene.exercise) is Function:
        own, proper = [argument.arg for argument in scene.tree.args.args], scene.exercise.arguments
        if own != proper and sorted(own) == sorted(proper):
            return (
                "The check hands over the inputs by their order. The first line must be "
                f"`def {scene.tree.name}({', '.join(proper)}):`."
            )
    return None


@rule(UNEXPLAINED)
def input_overwritten(scene: Scene) -> Advice:
    if not isinstance(scene.tree, ast.FunctionDef):
        return None
    unread = {argument.arg for argument in scene.tree.args.args}
    for line in scene.tree.body:
        unread -= names_in(line)
        if isinstance(line, ast.Assign) and (lost := unread & names_set([line])):
            return (
                f"This line overwrites the input `{min(lost)}`, so the value that the check "
                "hands in is never used. Delete it.",
                line,
            )
    return None


@rule(UNEXPLAINED)
def input_unused(scene: Scene) -> Advice:
    if not isinstance(scene.tree, ast.FunctionDef) or type(scene.exercise) is not Function:
        return None
    if not any(isinstance(node, ast.Return) and node.value for node in ast.walk(scene.tree)):
        return None
    steps = dis.get_instructions(scene.exercise.answer)
    needed = {name for step in steps if "LOAD" in step.opname for name in step.argrepr.split(", ")}
    for own, proper in zip(scene.tree.args.args, scene.exercise.arguments, strict=False):
        if proper in needed and own.arg not in names_in(scene.tree):
            return f"Your function never uses its input `{own.arg}`, and the result depends on it."
    return None
