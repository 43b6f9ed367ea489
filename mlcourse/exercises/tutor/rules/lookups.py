"""Rules for square brackets and dots: asking for an item or a part that is not there."""

import ast
import builtins
import inspect
import numbers
import re
from collections.abc import Mapping, Sized
from types import ModuleType

import numpy as np

import mlcourse
from mlcourse.analysis import Run
from mlcourse.exercises.answers import describe
from mlcourse.exercises.tutor.code import lookalike, names_in
from mlcourse.exercises.tutor.rules.names import OTHER_NAMES
from mlcourse.exercises.tutor.scene import UNKNOWN, Scene
from mlcourse.exercises.tutor.table import SILENT, Advice, rule
from mlcourse.models import Model

#: Functions that need only an array, so that `x.name()` can be rewritten as `name(x)`.
_OF_AN_ARRAY = {
    **{name: f"np.{name}" for name in ("diff", "median", "average", "exp", "log", "sqrt", "tanh")},
    **{"len": "len", "length": "len", "abs": "np.abs", "avg": "np.mean", "ln": "np.log"},
    **{"sd": "np.std"},
}


def _is_empty(value: object) -> bool:
    """Is this ``[]``, or the empty array that it becomes when a NumPy number is added to it?"""
    return isinstance(value, list | np.ndarray) and len(value) == 0


def _labels(value: object) -> list[object]:
    if isinstance(value, Run):
        return [*value.model.variables, *value.model.derived]
    return list(value) if isinstance(value, Mapping) else []


@rule(KeyError)
def wrong_key(scene: Scene) -> Advice:
    match scene.node:
        case ast.Subscript(holder, index) if isinstance(table := scene.value(holder), Mapping):
            name, key = scene.text(holder), scene.value(index)
            if isinstance(index, ast.Name) and index.id in table:
                return f'The name in the brackets needs quotes: `{name}["{index.id}"]`.', index
            if key is UNKNOWN:
                return None
            advice = f"`{name}` has no entry {describe(key)}."
            if isinstance(key, str) and (meant := lookalike(key, table)):
                return f'{advice} Did you mean `"{meant}"`? The spelling must be exact.', index
            return f"{advice} Its entries are {', '.join(map(repr, list(table)[:20]))}.", index
    return None


@rule(TypeError)
def key_is_a_variable(scene: Scene) -> Advice:
    match scene.node:
        case ast.Subscript(holder, ast.Name(key)) if key in _labels(scene.value(holder)):
            return f'The name in the brackets needs quotes: `{scene.text(holder)}["{key}"]`.'
        case ast.Dict(keys) if "unhashable" in scene.message:
            for node in keys:
                if isinstance(node, ast.Name) and isinstance(scene.value(node), list | np.ndarray):
                    return f'To use `{node.id}` as a label, put it in quotes: `"{node.id}"`.', node
    return None


@rule(IndexError, TypeError)
def item_for_a_position(scene: Scene) -> Advice:
    match scene.node, scene.enclosing(scene.node, ast.For):
        case ast.Subscript(ast.Name(name), index), ast.For(ast.Name(item), over) if (
            item in names_in(index)
        ):
            if scene.text(over) == name and isinstance(scene.value(over), list | np.ndarray):
                return (
                    f"In this loop, `{item}` is already an item of `{name}`, and not a position. "
                    f"Use `{item}` itself, or loop over positions, with `range` and `len({name})`."
                )
            if isinstance(over, ast.Tuple) and "len(" in scene.text(over):
                return f"To count from one of these to the other, write `range{scene.text(over)}`."
    return None


@rule(TypeError, IndexError, AttributeError, SILENT)
def not_appended(scene: Scene) -> Advice:
    for node in [scene.enclosing(scene.node, ast.stmt)] if scene.error else ast.walk(scene.tree):
        match node:
            case ast.Assign([ast.Attribute(holder, "append")], item):
                pass
            case ast.Assign([ast.Subscript(holder) as place], item) if (
                scene.node is place and _is_empty(scene.value(holder))
            ):
                pass
            case ast.AugAssign(holder, ast.Add(), item) | ast.Assign(
                [holder], ast.BinOp(ast.Name(), ast.Add(), item)
            ) if _is_empty(scene.value(holder)) and not isinstance(item, ast.List):
                if scene.error and scene.node not in (node, node.value):
                    continue
            case ast.Expr(ast.Call(ast.Attribute(item, "append"), [holder])) if isinstance(
                scene.error, AttributeError
            ) and isinstance(scene.value(item), numbers.Number):
                pass
            case _:
                continue
        if isinstance(scene.value(holder), list) or not scene.error:
            line = f"{scene.text(holder)}.append({scene.text(item)})"
            return f"To add an item to the end of a list, write `{line}`, with no `=`.", node
    return None


@rule(IndexError, TypeError)
def index_not_whole(scene: Scene) -> Advice:
    if not isinstance(scene.node, ast.Subscript):
        return None
    holder, index = scene.text(scene.node.value), scene.value(scene.node.slice)
    if not isinstance(scene.value(scene.node.value), list | tuple | np.ndarray):
        return None
    if isinstance(index, str):
        return f"`{holder}` has no labels. Pick its items by position, as in `{holder}[0]`."
    if isinstance(index, float) or "slice indices" in scene.message:
        found = f", and this one is {float(index)!r:.8}" if isinstance(index, float) else ""
        return (
            f"Square brackets pick an item by its position, not by its value. A position is a "
            f"whole number with no decimal point{found}.",
            scene.node.slice,
        )
    return None


@rule(IndexError, TypeError)
def comma_in_square_brackets(scene: Scene) -> Advice:
    match scene.node:
        case ast.Subscript(holder, ast.Tuple([first, second]) as pair):
            items = scene.value(holder)
            if isinstance(items, list) or (isinstance(items, np.ndarray) and items.ndim == 1):
                name, a, b = map(scene.text, (holder, first, second))
                if isinstance(items, list) and items and isinstance(items[0], list):
                    return f"For a list of lists, use two pairs of brackets: `{name}[{a}][{b}]`."
                return (
                    f"`{name}` is a single row, so its square brackets take no comma. For a "
                    f"stretch of items, use a colon: `{name}[{a}:{b}]`.",
                    pair,
                )
    return None


@rule(IndexError)
def past_the_end(scene: Scene) -> Advice:
    match scene.node:
        case ast.Subscript(holder) if re.search("out of (range|bounds)", scene.message):
            name, items = scene.text(holder), scene.value(holder)
            if "size 0" in scene.message or (isinstance(items, Sized) and len(items) == 0):
                return (
                    f"`{name}` is empty here, so it has no item to pick. If that can rightly "
                    f"happen, deal with it first: `if len({name}) == 0:`."
                )
            if isinstance(items, Sized) and np.ndim(scene.value(scene.node.slice)) == 0:
                if isinstance(scene.node.slice, ast.Tuple):
                    return None
                return (
                    f"That position is past the end. `{name}` has {len(items):,} item(s), and "
                    f"Python counts from 0, so the last is `{name}[{len(items) - 1}]`."
                )
            return (
                "That position is past the end. Python counts from 0, so the last of 3 items is 2."
            )
    return None


@rule(TypeError, IndexError)
def item_of_a_number(scene: Scene) -> Advice:
    match scene.node:
        case ast.Subscript(holder) if isinstance(value := scene.value(holder), numbers.Number):
            name, index = scene.text(holder), scene.text(scene.node.slice)
            if not isinstance(holder, ast.Constant):
                advice = f"`{name}` is a single number here, {describe(value)}, so it has no items."
            else:
                advice = f"`[{index}]` stands straight after the number {name}, which has no items."
                if outer := scene.enclosing(scene.parent(scene.node), ast.Subscript):
                    return (
                        f"{advice} To pick from what `{scene.text(outer.value)}[…]` gives, close "
                        f"that bracket first: `{scene.text(outer.value)}[…][{index}]`."
                    )
            advice += " Square brackets pick from a list or an array just before them."
            if isinstance(scene.node.slice, ast.BinOp):
                advice += " If you meant to multiply, use `*` and round brackets."
            return advice
    return None


@rule(AttributeError, TypeError)
def parameter_of_a_model(scene: Scene) -> Advice:
    match scene.node:
        case ast.Attribute(holder, key) | ast.Subscript(holder, ast.Constant(str(key))):
            name, value = scene.text(holder), scene.value(holder)
            if (
                isinstance(value, Model)
                and key in value.params
                and isinstance(scene.node.ctx, ast.Load)
            ):
                return f'A model keeps its parameters in a dictionary: `{name}.params["{key}"]`.'
            if isinstance(value, Model) and key in value.params:
                return f"A model cannot be changed. Make a new one: `{name}.replace({key}=…)`."
    return None


@rule(AttributeError)
def dot_for_brackets(scene: Scene) -> Advice:
    match scene.node:
        case ast.Attribute(holder, key):
            if key in _labels(scene.value(holder)):
                return f'Use square brackets and quotes for this: `{scene.text(holder)}["{key}"]`.'
    return None


@rule(AttributeError)
def no_such_part(scene: Scene) -> Advice:
    assert isinstance(scene.error, AttributeError)
    if not isinstance(scene.node, ast.Attribute) or scene.node.attr != scene.error.name:
        return None
    name, part, value = scene.text(scene.node.value), scene.node.attr, scene.error.obj
    if value is None or callable(value):
        return None
    if inspect.isfunction(scene.names.get(part)) and not lookalike(part, dir(value)):
        return f"`{part}` is a function of its own. Write `{part}(…)`, with no dot before it."
    if isinstance(value, numbers.Number) and part.lower() in ("imaginary", "im", "re"):
        return "The two parts of a complex number are written `.real` and `.imag`."
    if isinstance(value, np.ndarray) and part == "append":
        return (
            f"`{name}` is an array, which cannot grow. To collect items, start from a list, `[]`."
        )
    if isinstance(value, list) and hasattr(np.ndarray, part):
        return (
            f"`{name}` is a list, and `.{part}` belongs to arrays. If a list is what you meant to "
            f"have here, `np.array({name})` makes an array of it."
        )
    compared = part == "sum" and scene.enclosing(scene.node, ast.Compare)
    if isinstance(value, numbers.Number) and (
        isinstance(scene.node.value, ast.Constant) or compared
    ):
        return (
            f"`.{part}` applies only to the number `{name}`. To apply it to a whole comparison or "
            "calculation, put round brackets round that."
        )
    if isinstance(value, numbers.Number):
        return f"`{name}` is a single number here, {describe(value)}, and has no `.{part}`."
    if isinstance(value, Run) and hasattr(np.ndarray, part):
        return f'A run holds several quantities. Pick one first, as in `{name}["V"].{part}()`.'
    if isinstance(value, Model | ModuleType) and value is not mlcourse and part in dir(mlcourse):
        inputs = f", with `{name}` as its first input" if isinstance(value, Model) else ""
        return f"`{part}` belongs to `ml`. Write `ml.{part}(…)`{inputs}."
    if value is mlcourse and part in dir(np) and not lookalike(part, dir(mlcourse)):
        return f"`{part}` belongs to NumPy. Write `np.{part}`."
    if isinstance(value, np.ndarray) and part == "count":
        if value.dtype == np.bool_:
            return "An array has no `.count`. To count its Trues, use `.sum()`."
        return f"An array has no `.count`. To count its items, write `len({name})`."
    if isinstance(value, list) and part in ("add", "push"):
        return f"A list has no `.{part}`. To add an item to its end, use `.append`."
    if isinstance(value, list | np.ndarray) and part in ("first", "last"):
        return f"For the {part} item, write `{name}[{0 if part == 'first' else -1}]`."
    if isinstance(value, ModuleType) and (part in OTHER_NAMES or part in dir(builtins)):
        return f"`{name}` has no `{part}`. Write `{OTHER_NAMES.get(part, part)}`."
    if isinstance(value, list | np.ndarray) and (function := _OF_AN_ARRAY.get(part)):
        return f"This is not written with a dot after `{name}`. Write `{function}({name})`."
    advice = f"`{name}` has nothing called `{part}`."
    parts = [known for known in dir(value) if not known.startswith("_")]
    meant = lookalike(part, parts) or next((p for p in parts if p == part + part[-1]), None)
    return f"{advice} Did you mean `{meant}`?" if meant else advice
