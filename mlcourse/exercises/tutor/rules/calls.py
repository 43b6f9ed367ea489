"""Rules for round brackets: calling what is no function, or not calling what is one."""

import ast
import builtins
import inspect
import itertools
import numbers
import re
import sys
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

from mlcourse.analysis import Run
from mlcourse.errors import ModelError
from mlcourse.exercises.answers import describe
from mlcourse.exercises.functions import Function
from mlcourse.exercises.tutor.code import lookalike, names_in
from mlcourse.exercises.tutor.scene import UNKNOWN, Scene
from mlcourse.exercises.tutor.table import Advice, rule
from mlcourse.models import Model

COMMA = (
    "Python reads a comma as the gap between two numbers. Write decimals with a point, as in "
    "`8.5`, and thousands with no comma."
)
_LIBRARIES = {"ml": "the course's toolbox", "np": "NumPy", "plt": "Matplotlib", "sp": "SymPy"}
_MODULES = {"ml": "mlcourse", "np": "numpy", "plt": "matplotlib.pyplot", "sp": "sympy"}


def _is_function(value: Any) -> bool:
    return inspect.isroutine(value) or isinstance(value, np.ufunc | type(np.mean) | type)


def _takes_a_function(taker: Any) -> bool:
    """Does this function call its first input, or is it declared to take a function there?"""
    if not inspect.isfunction(taker):
        return False
    first = next(iter(inspect.signature(taker).parameters.values()))
    calls = re.search(rf"\b{first.name}\(", inspect.getsource(taker))
    return bool(calls) or "Callable" in str(first.annotation)


def _inputs(scene: Scene) -> tuple[str, ...]:
    code = scene.frame.f_code if scene.frame else None
    return code.co_varnames[: code.co_argcount] if code else ()


def _not_callable(scene: Scene) -> ast.Call | None:
    """Return the student's call, if what stands before its brackets is not a function."""
    here = "is not callable" in scene.message and scene.calls and scene.calls[-1].node is scene.node
    return scene.node if here and isinstance(scene.node, ast.Call) else None


@rule(TypeError)
def changed_def_line(scene: Scene) -> Advice:
    if scene.node is None and isinstance(scene.exercise, Function):
        inputs = ", ".join(scene.exercise.arguments)
        return (
            "Your function does not take the inputs that the check gives it. Its first line "
            f"must be `def {scene.answer.__name__}({inputs}):`."
        )
    return None


@rule(AttributeError, TypeError)
def overwritten_library(scene: Scene) -> Advice:
    match scene.node:
        case ast.Attribute(ast.Name(name) as node, part) | ast.Call(
            ast.Attribute(ast.Name(name) as node, part)
        ) if name in _LIBRARIES and not isinstance(scene.value(node), ModuleType):
            if part in dir(sys.modules.get(_MODULES[name])):
                return (
                    f"`{name}` was the name of {_LIBRARIES[name]}, but a line that begins "
                    f"`{name} =` has overwritten it. Give that variable another name. Then run "
                    "the lesson's first code cell again.",
                    node,
                )
    return None


@rule(TypeError)
def called_too_soon(scene: Scene) -> Advice:
    match scene.node, scene.parent(scene.node):
        case ast.Call(meant, [], []) as call, ast.Call(taker, [first, *_]) if first is call:
            if "missing" in scene.message and _takes_a_function(scene.value(taker)):
                return (
                    f"`{scene.text(taker)}` needs the function itself, and will call it. Write "
                    f"`{scene.text(meant)}`, with no brackets after it."
                )
    if "is not callable" not in scene.message:
        return None
    for outer, inner in itertools.pairwise(scene.calls):
        match outer.node, scene.calls[-1].node:
            case ast.Call(args=args, keywords=keywords), ast.Call(ast.Name() as called):
                given = dict(zip(_inputs(inner), args, strict=False))
                given |= {keyword.arg or "": keyword.value for keyword in keywords}
                for name, node in given.items():
                    same = inner.names.get(name) is scene.calls[-1].value(called)
                    if same and isinstance(node, ast.Call) and _is_function(outer.value(node.func)):
                        function = outer.text(node.func)
                        return (
                            f"`{outer.text(node)}` hands over one result, where the function "
                            f"itself is needed. Write `{function}`, with no brackets after it."
                        )
    return None


@rule(TypeError)
def overwritten_function(scene: Scene) -> Advice:
    match _not_callable(scene):
        case ast.Call(ast.Name(name) as node):
            around = scene.enclosing(node, ast.FunctionDef) or scene.tree
            defined = {n.name for n in ast.walk(scene.tree) if isinstance(n, ast.FunctionDef)}
            own_result = any(
                name in names_in(line, ast.Store) and scene.node in set(ast.walk(line))
                for line in ast.walk(around)
                if isinstance(line, ast.Assign)
            )
            was_function = name in defined or (
                own_result and scene.enclosing(node, ast.For | ast.While) and name in _inputs(scene)
            )
            if was_function or callable(vars(builtins).get(name)):
                undo = (
                    "" if scene.local_names else f" Then run `del {name}`, or restart the kernel."
                )
                return (
                    f"`{name}` was a function, but a line that begins `{name} =` has overwritten "
                    f"it with {describe(scene.value(node))}. Give that value another name.{undo}",
                    node,
                )
    return None


@rule(TypeError)
def brackets_after_a_value(scene: Scene) -> Advice:
    if (call := _not_callable(scene)) is None:
        return None
    before, value = scene.text(call.func), scene.value(call.func)
    if not call.args and not call.keywords:
        return f"`{before}` is a value, not a function. Leave out the brackets after it."
    inside = scene.value(call.args[0]) if call.args else UNKNOWN
    picks = isinstance(inside, str | numbers.Integral) or getattr(inside, "dtype", 0) == np.bool_
    if before in ("np.e", "math.e"):
        return f"`{before}` is only the number e. For e to the power x, write `np.exp(x)`."
    if isinstance(value, Mapping | Run | list | tuple) or (isinstance(value, np.ndarray) and picks):
        return (
            "Round brackets call a function. To pick an item, use square ones: "
            f"`{before}[{', '.join(map(scene.text, call.args))}]`."
        )
    for name, local in scene.local_names.items():
        if callable(local) and name.startswith(f"{before}_"):
            return f"`{before}` is not a function. Did you mean `{name}`?"
    match call:
        case ast.Call(ast.Name(), [ast.Name(given)]):  # W_inf(V), as it is printed
            return (
                f"`{before}` is a value here, not a function. If you mean that value, leave out "
                f"`({given})`. To multiply, put a `*` before the bracket."
            )
    if re.search(r"'(int|float|complex|numpy\.\w+|Symbol|Add|Mul)'", scene.message):
        return (
            f"A bracket straight after `{before}` asks Python to call it as a function, which it "
            "is not. To multiply, put a `*` before the bracket."
        )
    return None


@rule(TypeError)
def square_brackets_on_function(scene: Scene) -> Advice:
    match scene.node:
        case ast.Subscript(ast.Attribute(holder, part) as node, ast.Slice() as stretch) if (
            isinstance(scene.value(holder), np.ndarray) and _is_function(scene.value(node))
        ):
            return (
                "Pick the stretch first, and put round brackets after the function: "
                f"`{scene.text(holder)}[{scene.text(stretch)}].{part}()`."
            )
        case ast.Subscript(value=node) if _is_function(function := scene.value(node)):
            if not _needs_no_input(function):
                return (
                    f"`{scene.text(node)}` is a function, so its inputs go in round brackets, "
                    "not square ones."
                )
    return None


def _needs_no_input(function: Any) -> bool:
    owner = getattr(function, "__self__", None)
    if owner is None or isinstance(owner, ModuleType):
        return False
    try:
        inspect.signature(function).bind()
    except TypeError:
        return False
    except ValueError:  # some built-in methods have no signature
        pass
    return True


@rule(TypeError, AttributeError, IndexError, ModelError)
def not_called(scene: Scene) -> Advice:
    if not re.search("[Ff]unction|method|ufunc|only integers, slices", scene.message):
        return None
    takes_functions = isinstance(scene.node, ast.Call) and "argument" in scene.message
    if takes_functions and not re.search(r"(not '|of type )\w*(function|method)", scene.message):
        return None
    for node, value in scene.operands():
        if value is UNKNOWN and isinstance(node, ast.Attribute) and "method" in scene.message:
            # In `np.diff(x).mean` the array is not at hand, so any array stands in for it.
            value = getattr(np.empty(0), node.attr, None)
        if _is_function(value) and not isinstance(value, type):
            name, typed = value.__name__, scene.text(node)
            if (
                isinstance(scene.node, ast.Attribute)
                and isinstance(scene.names.get(scene.node.attr), list | np.ndarray)
                and not _needs_no_input(value)
            ):
                return (
                    f"What `{typed}` works on goes in its brackets: `{typed}({scene.node.attr})`."
                )
            call = f"{name}()" if _needs_no_input(value) else f"{name}(…)"
            if isinstance(node, ast.Name) and _needs_no_input(value):
                return (
                    f"`{typed}` holds the function `{name}` itself, and not its result. Where you "
                    f"set `{typed}`, add round brackets: `{call}`.",
                    node,
                )
            inside = "" if _needs_no_input(value) else ", with its input inside them"
            return (
                f"`{typed}` is a function. To get its result, put round brackets after it{inside}: "
                f"`{typed}{call.removeprefix(name)}`.",
                node,
            )
    return None


@rule(TypeError, ValueError, ModelError)
def name_in_quotes(scene: Scene) -> Advice:
    for node, text in scene.operands():
        if isinstance(node, ast.Constant) and isinstance(text, str) and text in scene.names:
            if isinstance(scene.node, ast.Subscript):
                sure = isinstance(scene.names[text], str)
            else:
                blamed = f"not '{text}'|'str' object is not callable|one dimensional"
                sure = re.search(blamed, scene.message) is not None
            if sure:
                return (
                    f'In quotes, `"{text}"` is only text. For the value that has this name, leave '
                    "out the quotes.",
                    node,
                )
    return None


@rule(TypeError)
def items_without_a_list(scene: Scene) -> Advice:
    match scene.node:
        case ast.Call(function, [_, _, *_]) if scene.text(function) in ("list", "np.array"):
            return "Put the items in square brackets, as in `[1, 2, 3]` or `np.array([1, 2, 3])`."
        case ast.Call(function, [first, second, *_]) if scene.text(function) in (
            "np.mean",
            "np.max",
            "np.min",
            "np.sum",
            "np.std",
            "sum",
        ) and all(isinstance(scene.value(item), numbers.Real) for item in (first, second)):
            return f"Put the items in one list, as in `{scene.text(function)}([1, 2, 3])`."
    return None


@rule(TypeError, ValueError)
def comma_splits_a_number(scene: Scene) -> Advice:
    used = names_in(scene.node) if scene.node else set()
    for node in ast.walk(scene.tree):
        match node:
            case ast.Call(args=items) if node is scene.node:
                extra = re.search("positional argument|multiple values", scene.message)
                pattern = r"\d,000|(?<![\d.])0,\d" if extra else r"\d,000"
            case ast.Tuple(items) if isinstance(scene.parent(node), ast.BinOp) and (
                scene.node in (scene.parent(node), scene.parent(scene.parent(node)))
            ):
                pattern = r"\d,\d"
            case ast.Assign([ast.Name(name)], ast.Tuple(items) as pair) if (
                name in used and not scene.text(pair).startswith("(")
            ):
                pattern = r"\d,\d"
            case _:
                continue
        for left, right in itertools.pairwise(items):
            touching = (left.end_lineno, left.end_col_offset) == (
                right.lineno,
                right.col_offset - 1,
            )
            joint = f"{scene.text(left).split()[-1]},{scene.text(right).split()[0]}"
            if touching and re.search(pattern, joint):
                return COMMA, right
    return None


@rule(TypeError)
def wrong_inputs(scene: Scene) -> Advice:
    trouble = r"missing \d+ required|takes .* (given|arguments?)|unexpected keyword|multiple values"
    if not isinstance(scene.node, ast.Call) or not re.search(trouble, scene.message):
        return None
    name, function = scene.text(scene.node.func), scene.value(scene.node.func)
    if scene.calls[-1].node is not scene.node:
        return None
    if isinstance(function, np.ufunc) or inspect.isbuiltin(function):
        if "keyword" in scene.message or "multiple" in scene.message:
            return f"`{name}` was given an input by a name that it cannot take here."
        return f"`{name}` was given the wrong number of inputs. Commas separate one from the next."
    inputs = list(inspect.signature(function).parameters)
    if unknown := re.search(r"unexpected keyword argument '(\w+)'", scene.message):
        meant = lookalike(unknown[1], inputs)
        advice = f"`{name}` has no input called `{unknown[1]}`."
        advice += f" Did you mean `{meant}`?" if meant else ""
    elif "multiple values" in scene.message:
        advice = f"`{name}` was given one of its inputs twice: once by its place, once by name."
    elif "missing" in scene.message:
        advice = f"`{name}` needs more inputs than it was given."
    else:
        advice = f"`{name}` was given more inputs without a name than it can take."
        if "=…" in "".join(map(_as_typed, inspect.signature(function).parameters.values())):
            advice += " An input that is shown here with `=` must be given with its name."
    if isinstance(model := getattr(function, "__self__", None), Model) and inputs == ["params"]:
        return (
            f"`{name}` needs to be told which parameter each value is for, as in "
            f"`{name}({next(iter(model.params))}=…)`. The parameters are {', '.join(model.params)}."
        )
    listed = ", ".join(map(_as_typed, inspect.signature(function).parameters.values()))
    return f"{advice} It is used as `{name}({listed})`."


def _as_typed(parameter: inspect.Parameter) -> str:
    forms: dict[object, str] = {
        parameter.KEYWORD_ONLY: f"{parameter.name}=…",
        parameter.VAR_KEYWORD: "name=…",
        parameter.VAR_POSITIONAL: "…",
    }
    return forms.get(parameter.kind, parameter.name)
