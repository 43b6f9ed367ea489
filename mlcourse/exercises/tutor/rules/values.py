"""Rules for a value of the wrong sort: text, a list, None, a whole array, zero."""

import ast
import re
from collections.abc import Mapping

import numpy as np

from mlcourse.errors import ModelError
from mlcourse.exercises.answers import describe
from mlcourse.exercises.tutor.code import definition_of
from mlcourse.exercises.tutor.scene import Scene
from mlcourse.exercises.tutor.table import SILENT, Advice, rule

_ARITHMETIC = (ast.BinOp, ast.UnaryOp, ast.AugAssign, ast.Compare)


@rule(TypeError, SILENT)
def caret_for_power(scene: Scene) -> Advice:
    for node in [scene.node] if scene.error else ast.walk(scene.tree):
        match node:
            case ast.BinOp(left, ast.BitXor(), right) if not isinstance(left, ast.Compare):
                if scene.error or any(isinstance(n, ast.Constant) for n in ast.walk(right)):
                    return (
                        "Python writes a power with `**`, as in `10**3`. `^` means something else.",
                        node,
                    )
    return None


@rule(TypeError, SILENT)
def tilde_for_about(scene: Scene) -> Advice:
    for node in ast.walk(scene.node or scene.tree):
        match node:
            case ast.UnaryOp(ast.Invert(), ast.Constant() | ast.UnaryOp(operand=ast.Constant())):
                return "To Python, `~` does not mean “about”. Give the number alone.", node
    return None


@rule(TypeError)
def line_begins_with_a_sign(scene: Scene) -> Advice:
    if isinstance(scene.node, ast.UnaryOp) and isinstance(scene.parent(scene.node), ast.Expr):
        return "This line is not joined to the one above. Put round brackets round both."
    return None


@rule(TypeError, AttributeError, SILENT)
def stored_nothing(scene: Scene) -> Advice:
    if scene.error is not None and "NoneType" not in scene.message:
        return None
    for node in ast.walk(scene.enclosing(scene.node, ast.FunctionDef) or scene.tree):
        match node:
            case ast.Assign(value=call) | ast.Return(value=ast.Call() as call):
                match call:
                    case ast.Call(ast.Attribute(holder, "append" | "sort" | "extend" as action)):
                        if scene.text(holder) not in ("np", "numpy"):
                            return (
                                f"`{action}` changes the list itself, and gives back `None`. Write "
                                f"`{scene.text(call)}` on a line of its own.",
                                node,
                            )
                    case ast.Call(ast.Name("print")):
                        return (
                            "`print` shows a value, and gives back `None`. Leave it out here.",
                            node,
                        )
    return None


@rule(TypeError, AttributeError)
def value_is_none(scene: Scene) -> Advice:
    if "NoneType" not in scene.message:
        return None
    empty = [f"`{scene.text(node)}`" for node, value in scene.operands() if value is None]
    return (
        f"{empty[0] if empty else 'One of the values here'} is `None`, Python's word for nothing. "
        "If it came from a function of yours, see whether that ends without `return`."
    )


@rule(TypeError)
def not_a_whole_number(scene: Scene) -> Advice:
    if not isinstance(scene.node, ast.Call):
        return None
    function = scene.text(scene.node.func)
    for node, value in scene.operands():
        if function == "range" and isinstance(value, list | np.ndarray):
            name = scene.text(node)
            return (
                f"`range` needs a count. For the positions in `{name}`, use `range(len({name}))`. "
                f"For its items themselves, leave `range` out: `for item in {name}:`."
            )
    if not re.search(r"float\d*' object cannot be interpreted as an integer", scene.message):
        return None
    if function == "range" and len(scene.node.args) > 1:
        return "`range` takes only whole numbers. For decimals, use `np.arange` in its place."
    return (
        f"A count in `{function}` must be a whole number, with no decimal point. Even `6 / 2` "
        "gives the decimal 3.0, and `round(6 / 2)` gives the whole number 3."
    )


@rule(TypeError)
def loop_over_a_number(scene: Scene) -> Advice:
    if not re.search(r"'(int|(numpy\.)?(float|int)\d*)' object is not iterable", scene.message):
        return None
    loop = scene.enclosing(scene.node, ast.For)
    if loop and scene.node in (loop, loop.iter):
        count = scene.text(loop.iter)
        return (
            f"A loop needs a list of things, and `{count}` is one number. To go round that many "
            f"times, write `range({count})`.",
            loop.iter,
        )
    return "This needs a list or an array, and was given a single number."


@rule(TypeError)
def length_of_a_number(scene: Scene) -> Advice:
    if re.search(r"'(int|(numpy\.)?(float|int)\d*)' has no len", scene.message):
        return "`len` counts the items of a list or an array, and was given a single number."
    return None


@rule(ValueError)
def differences_of_a_number(scene: Scene) -> Advice:
    match scene.node:
        case ast.Call(function, [given, *_]) if scene.value(function) is np.diff:
            if "at least one dimensional" not in scene.message:
                return None
            advice = f"`np.diff` needs a list or an array, and `{scene.text(given)}` is not one."
            match given:
                case ast.Call(ast.Attribute(holder, "mean" | "max" | "min" | "sum" as part), []):
                    advice += (
                        f" For the {part} of the differences, close the bracket first: "
                        f"`np.diff({scene.text(holder)}).{part}()`."
                    )
            return advice, given
    return None


@rule(TypeError, ValueError)
def wrong_number_of_names(scene: Scene) -> Advice:
    if "unpack" in scene.message and scene.calls[-1].node is scene.node:
        return "The number of names on the left does not match the number of values to go in them."
    return None


@rule(TypeError, ValueError)
def array_for_yes_or_no(scene: Scene) -> Advice:
    match getattr(scene.node, "test", scene.node):
        case ast.Compare(left, _, [ast.List([])]) if re.search(
            "empty array|broadcast", scene.message
        ):
            return f"To see whether an array is empty, count it: `len({scene.text(left)}) == 0`."
        case ast.Call(ast.Name("bisect"), [given, *_]) if (
            "truth value of an array" in scene.message
        ):
            if definition_of(scene.value(given)) and scene is scene.calls[0] and scene.calls[1:]:
                return (
                    f"`{scene.text(given)}` must hand back one True or False, and hands back a "
                    "whole array of them. Compare one number, such as the largest."
                )
    if "truth value of an array" not in scene.message or scene.calls[-1].node is not scene.node:
        return None
    test = getattr(scene.node, "test", scene.node)
    branch = scene.enclosing(scene.node, ast.If | ast.While | ast.IfExp)
    if test and branch and (branch is scene.node or scene.node in set(ast.walk(branch.test))):
        names = [
            n.id for n in ast.walk(test) if isinstance(n, ast.Name) and np.ndim(scene.value(n))
        ]
        what = f"`{names[0]}` is a whole array" if names else "this tests a whole array"
        return (
            f"A test needs one yes or no, but {what}, which gives an answer for every item. Test "
            "one item at a time, or one number such as the largest.",
            branch.test,
        )
    if isinstance(scene.node, ast.Call):
        if scene.text(scene.node.func) not in ("max", "min"):
            return None
        return (
            "This function compares single numbers. For arrays, use `np.maximum` or `np.minimum`."
        )
    return (
        "`and`, `or`, `not` and `a < x < b` work on one yes or no, and this is a whole array. If "
        "you mean one item, pick it first. For an answer at every item, write "
        "`(a < x) & (x < b)`, with `|` for or."
    )


@rule(TypeError, SILENT)
def comparison_without_brackets(scene: Scene) -> Advice:
    for node in [scene.node] if scene.error else ast.walk(scene.tree):
        match node, scene.parent(node):
            case ast.BinOp(op=ast.BitAnd() | ast.BitOr()), ast.Compare(ops=signs) as whole:
                if scene.error or len(signs) > 1:
                    return (
                        "Each comparison beside `&` or `|` needs its own brackets: "
                        "`(a < x) & (x < b)`.",
                        whole,
                    )
    return None


@rule(TypeError)
def array_for_a_number(scene: Scene) -> Advice:
    if re.search(
        "only (length-1|size-1|0-dimensional) arrays|ndarray doesn't define __round", scene.message
    ):
        return (
            "This works on a single number, and was given a whole array. NumPy's functions, such "
            "as `np.exp` and `np.round`, work on arrays."
        )
    return None


@rule(TypeError)
def complex_compared(scene: Scene) -> Advice:
    if isinstance(scene.node, ast.Compare) and "complex" in scene.message:
        return "Complex numbers are not larger or smaller. Compare a part, such as `.real`."
    return None


def _terms(scene: Scene) -> list[tuple[ast.expr, object]]:
    return list(scene.operands()) if isinstance(scene.node, _ARITHMETIC) else []


@rule(TypeError)
def position_without_its_list(scene: Scene) -> Advice:
    for node, _ in _terms(scene):
        match node:
            case ast.List([ast.Constant(int()) | ast.UnaryOp(operand=ast.Constant(int()))]):
                typed = scene.text(node)
                lists = [n.value for n, _ in _terms(scene) if isinstance(n, ast.Subscript)]
                return (
                    f"`{typed}` on its own is a list with one number in it. To pick an item, put "
                    f"the name of a list in front, as in `{scene.text(lists[0]) if lists else 'x'}"
                    f"{typed}`. For the number itself, leave out the square brackets.",
                    node,
                )
    return None


@rule(TypeError)
def label_without_its_dictionary(scene: Scene) -> Advice:
    for node, value in _terms(scene):
        label = value[0] if isinstance(value, list) and len(value) == 1 else value
        if not isinstance(node, ast.Constant | ast.List) or not isinstance(label, str):
            continue
        for name, table in [*scene.local_names.items(), *reversed(scene.names.items())]:
            if isinstance(table, Mapping) and label in table and not name.startswith("_"):
                return (
                    f'`"{label}"` on its own is only text. If you mean the entry with that label '
                    f'in `{name}`, write `{name}["{label}"]`.',
                    node,
                )
    return None


@rule(TypeError)
def list_for_its_item(scene: Scene) -> Advice:
    for node, value in _terms(scene):
        match scene.enclosing(node, ast.For):
            case ast.For(ast.Name(item), ast.Name(name)) if isinstance(value, list):
                if scene.text(node) == name:
                    return (
                        f"`{name}` is the whole list, and this does not work on a whole list. In "
                        f"this loop, the item of each round is called `{item}`.",
                        node,
                    )
    return None


@rule(TypeError)
def wrong_sort_in_arithmetic(scene: Scene) -> Advice:
    for node, value in _terms(scene):
        if isinstance(node, ast.BinOp) and isinstance(value, list):  # 2 * [x + 1] is a list
            node = next((n for n in (node.left, node.right) if isinstance(n, ast.List)), node)
        name = scene.text(node)
        if isinstance(node, ast.Set) or (isinstance(node, ast.List) and len(node.elts) == 1):
            return (
                f"These brackets make `{name}` a collection, not a number. If they are meant to "
                "group part of the calculation, use round ones.",
                node,
            )
        if isinstance(node, ast.Tuple) or isinstance(value, tuple):
            return (
                f"`{name}` is several values, not one number. A comma does that: decimals are "
                "written with a point, as in `0.5`, and thousands with no comma."
                if isinstance(node, ast.Tuple)
                else f"`{name}` holds {describe(value)}, which is not one number.",
                node,
            )
        if isinstance(value, str):
            call = scene.enclosing(node, ast.Call)
            printing = call and scene.text(call.func) == "print"
            return (
                f"`{name}` is text, and this calculation does not work on text. "
                + (
                    "To show text and a number together, put a comma between them."
                    if printing
                    else "If a number or a variable is meant, it takes no quotes."
                ),
                node,
            )
    for node, value in _terms(scene):
        if isinstance(value, list):
            return (
                f"`{scene.text(node)}` is a list, and this does not work on a whole list. Pick "
                f"one item, or make it an array with `np.array({scene.text(node)})`.",
                node,
            )
        if isinstance(value, dict):
            key = next(iter(value), "name")
            return (
                f'`{scene.text(node)}` is a whole dictionary. Pick one entry, such as `["{key}"]`.',
                node,
            )
    return None


@rule(ValueError)
def different_lengths(scene: Scene) -> Advice:
    shapes = re.findall(r"\((\d+),\)", scene.message)
    if len(shapes) >= 2 and re.search("broadcast together|same first dimension", scene.message):
        return (
            f"These arrays are paired item by item, so they must be equally long. One has "
            f"{shapes[0]} items and the other {shapes[1]}."
        )
    return None


@rule(ValueError)
def nothing_to_choose_from(scene: Scene) -> Advice:
    if re.search("zero-size array|empty sequence|argument is empty", scene.message):
        return "The list or array here is empty, so it has no largest or smallest item."
    return None


@rule(ValueError)
def outside_the_domain(scene: Scene) -> Advice:
    if re.search("math domain error|expected a (positive|nonnegative) input", scene.message):
        return "This function has no value for that input, as with the root of a negative number."
    return None


@rule(ModelError)
def stimuli_not_added(scene: Scene) -> Advice:
    for node, value in scene.operands():
        items = getattr(node, "elts", None) or (value if isinstance(value, list | tuple) else [])
        if items and "stimulus" in scene.message.lower() and "pulse(" in scene.message:
            return "Commas make a list of stimuli. Join them into one with `+`.", node
    return None


@rule(ZeroDivisionError)
def division_by_zero(scene: Scene) -> Advice:
    match scene.node:
        case ast.BinOp(op=ast.Div() | ast.FloorDiv() | ast.Mod(), right=below):
            return f"`{scene.text(below)}` is zero here, and nothing can be divided by zero.", below
    return None


@rule(RecursionError)
def calls_itself(scene: Scene) -> Advice:
    function = scene.enclosing(scene.node, ast.FunctionDef)
    for node in ast.walk(function):
        if isinstance(node, ast.Call) and scene.text(node.func) == function.name:
            return (
                f"`{function.name}` calls itself here, over and over. A line that tries the "
                "function out belongs below it, with no indent.",
                node,
            )
    return None


@rule(ModuleNotFoundError)
def no_such_library(scene: Scene) -> Advice:
    assert isinstance(scene.error, ModuleNotFoundError)
    return f"No library called `{scene.error.name}` is installed. Check its spelling."


@rule(KeyboardInterrupt)
def interrupted(scene: Scene) -> Advice:
    if loop := scene.enclosing(scene.node, ast.While):
        return (
            "You stopped Python while it was in this loop. If it would never have ended, see "
            "whether anything inside the loop changes what is tested here.",
            loop.test,
        )
    return "You stopped Python while it was working on this line. Nothing is lost."
