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

_LIBRARIES = {"ml": "the course's toolbox", "np": "NumPy", "plt": "Matplotlib", "sp": "SymPy"}
_MODULES = {"ml": "mlcourse", "np": "numpy", "plt": "matplotlib.pyplot", "sp": "sympy"}


def _is_function(value: Any) -> bool:
    return inspect.isroutine(value) or isinstance(value, np.ufunc | type(np.mean) | type)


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
    picks = isinstance(inside, str | numbers.Integral)
    if isinstance(value, Mapping | Run | list | tuple) or (isinstance(value, np.ndarray) and picks):
        return (
            "Round brackets call a function. To pick an item, use square ones: "
            f"`{before}[{', '.join(map(scene.text, call.args))}]`."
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


@rule(TypeError, AttributeError, ModelError)
def not_called(scene: Scene) -> Advice:
    if not re.search("function|method|ufunc", scene.message):
        return None
    takes_functions = isinstance(scene.node, ast.Call) and "argument" in scene.message
    if takes_functions and not re.search(r"not '\w*(function|method)", scene.message):
        return None
    for node, value in scene.operands():
        if _is_function(value) and not isinstance(value, type):
            name, typed = value.__name__, scene.text(node)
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
