"""Rules for a name that Python does not know, or whose value is left over."""

import ast
import builtins
import itertools
import math
import re
import sys
from collections.abc import Mapping

import numpy as np

import mlcourse
from mlcourse.analysis import Run
from mlcourse.exercises.answers import as_word
from mlcourse.exercises.functions import Formula, Function
from mlcourse.exercises.kinds import Number, Numbers
from mlcourse.exercises.tutor.code import (
    blocks,
    definition_of,
    lookalike,
    names_in,
    names_set,
    squash,
)
from mlcourse.exercises.tutor.history import history
from mlcourse.exercises.tutor.rules.dots import IN_THE_WAY
from mlcourse.exercises.tutor.rules.typing_slips import UNIT
from mlcourse.exercises.tutor.scene import UNKNOWN, Scene
from mlcourse.exercises.tutor.table import UNEXPLAINED, Advice, rule
from mlcourse.models import Model
from mlcourse.models.presets import PRESETS

_CONSTANTS = {"true": "True", "false": "False", "none": "None", "null": "None"}
_IMPORTS = {
    "np": "import numpy as np",
    "plt": "import matplotlib.pyplot as plt",
    "sp": "import sympy as sp",
    "ml": "import mlcourse as ml",
    "math": "import math",
    **{
        tool: f"from mlcourse.toolbox import {tool}"
        for tool in ("bisect", "euler", "find_zeros", "steady_rate")
    },
}
_SHORT = {"numpy": "np", "mlcourse": "ml", "sympy": "sp", "pyplot": "plt"}
#: What other languages, and calculators, call things.
OTHER_NAMES = {
    **{"ln": "np.log", "length": "len", "avg": "np.mean", "π": "np.pi", "seq": "np.arange"},
    **{"sd": "np.std", "stdev": "np.std", "numel": "len", "disp": "print"},
}


def _name(scene: Scene) -> str:
    return str(re.findall(r"'(\w+)'", scene.message)[0])


def _is_called(scene: Scene) -> bool:
    return getattr(scene.parent(scene.node), "func", None) is scene.node


@rule(TypeError, AttributeError, LookupError, ValueError, UNEXPLAINED)
def value_left_over(scene: Scene) -> Advice:
    if scene.node is None and not isinstance(scene.tree, ast.Module):
        return None
    for name in sorted(names_in(scene.node or scene.tree) - scene.local_names.keys()):
        if history.is_left_over(name) and name not in names_in(scene.tree, ast.Store):
            return (
                f"`{name}` was overwritten by a line that you ran earlier and have since changed. "
                f"Python still has that value. To get the original back, run the cell that first "
                f"set `{name}` again, and then your own."
            )
    return None


@rule(NameError)
def true_or_false(scene: Scene) -> Advice:
    if _name(scene).lower() in scene.options:
        return None
    if meant := _CONSTANTS.get(_name(scene).lower()):
        return f"Python writes this as `{meant}`, with one capital letter."
    return None


@rule(NameError)
def key_without_quotes(scene: Scene) -> Advice:
    name = _name(scene)
    match scene.parent(scene.node):
        case ast.Subscript(value=holder) if holder is not scene.node:
            value = scene.value(holder)
            keys = value if isinstance(value, Mapping) else ()
            if name in keys or isinstance(value, Run):
                return f'The name in the brackets needs quotes: `{scene.text(holder)}["{name}"]`.'
        case ast.Dict(keys=keys) if scene.node in keys:
            return f'In a dictionary, the name before a colon needs quotes: `"{name}"`.'
    return None


@rule(NameError)
def formula_without_quotes(scene: Scene) -> Advice:
    if isinstance(scene.exercise, Formula) and not scene.local_names:
        letters = _name(scene) in scene.exercise.arguments
        if letters and _name(scene) not in history.names_not_run():
            return (
                f"Python tried to work this out, and has no value for `{_name(scene)}`. To give "
                "it as a formula, put the whole formula in quotes."
            )
    return None


@rule(NameError)
def word_without_quotes(scene: Scene) -> Advice:
    name, parent = _name(scene), scene.parent(scene.node)
    words = {*scene.options, *(word for option in scene.options for word in option.split())}
    sure = name.lower().replace("_", " ") in words
    if isinstance(parent, ast.Call) and scene.text(parent.func).endswith("morris_lecar"):
        sure = name in PRESETS
    if isinstance(scene.exercise, Function) and scene.stands_as_a_word(scene.node):
        sure = set(name.lower().split("_")) <= scene.exercise.words()
    if sure:
        typed = scene.text(parent) if isinstance(parent, ast.BinOp) else name
        whole = typed if as_word(typed) in scene.options else name  # up-right
        whole = whole if name in PRESETS else whole.replace("_", " ")
        return (
            f'Put quotes round it: `"{whole}"`. Without them, Python takes `{name}` for the name '
            "of a variable."
        )
    return None


@rule(NameError)
def bare_parameter(scene: Scene) -> Advice:
    name = _name(scene)
    if isinstance(scene.error, UnboundLocalError) or _is_called(scene):
        return None
    places = []
    for holder, value in scene.local_names.items():
        table = value.params if isinstance(value, Model) else value
        if isinstance(table, Mapping):
            place = f"{holder}.params" if isinstance(value, Model) else holder
            keys = [k for k in map(str, table) if squash(k) == squash(name) and len(name) > 1]
            places += [(place, key) for key in ([name] if name in table else keys[:1])]
    if len(places) > 1:
        choices = " or ".join(f'`{place}["{key}"]`' for place, key in places)
        return f"`{name}` is an entry of a dictionary. Say which you mean: {choices}."
    for place, key in places:
        return f'That value is in the dictionary `{place}`. Write `{place}["{key}"]`.'
    return None


@rule(NameError)
def used_before_set(scene: Scene) -> Advice:
    name, statement = _name(scene), scene.enclosing(scene.node, ast.stmt)
    function = scene.enclosing(scene.node, ast.FunctionDef)
    own = [line for line in ast.walk(function or scene.tree) if isinstance(line, ast.stmt)]
    if name not in names_set(function.body if function else getattr(scene.tree, "body", [])):
        return None
    if not function and name in history.names_not_run() | history.names_not_reached():
        return None
    setters = [
        line.lineno for line in own if not hasattr(line, "orelse") and name in names_set([line])
    ]
    if not setters:
        return None
    if min(setters) > statement.lineno:
        return (
            f"`{name}` is used here, but gets its value only further down, in line {min(setters)}. "
            "Python works from the top, so that line must come first."
        )
    if min(setters) == statement.lineno and _is_called(scene):
        return (
            f"`{name}` cannot be the name of both a function and its result. Give the result, on "
            "the left of the `=`, another name."
        )
    if min(setters) == statement.lineno:
        return (
            f"This line needs the old value of `{name}`, and there is none yet. Give it a "
            "starting value first, above any loop."
        )
    for block in blocks(function or scene.tree):
        for above, line in itertools.pairwise(block):
            if isinstance(above, ast.Return) and name in names_set([line]):
                return (
                    f"This line sets `{name}`, but never runs: it is in the same block as the "
                    "`return` above it. If it belongs after that block, indent it less.",
                    line,
                )
    return (
        f"`{name}` has no value yet: Python skipped the lines that set it, because an `if` was "
        "not true or a loop had no rounds. Give it a value in that case too."
    )


@rule(NameError)
def cell_stopped(scene: Scene) -> Advice:
    if _name(scene) not in history.names_not_reached():
        return None
    return (
        f"`{_name(scene)}` has no value, because the cell that sets it stopped early. Finish or "
        "mend that cell and run it, then run this one again."
    )


@rule(NameError)
def cell_not_run(scene: Scene) -> Advice:
    if _name(scene) not in history.names_not_run():
        return None
    return (
        f"`{_name(scene)}` is set by a cell of the lesson that has not run since Python was "
        "started. Choose Run > Run All Above Selected Cell, then try again."
    )


@rule(NameError)
def word_of_another_language(scene: Scene) -> Advice:
    name, parent = _name(scene), scene.parent(scene.node)
    match name, parent:
        case "end" | "endif" | "endfor", ast.Expr():
            return (
                f"Python needs no `{name}`. A block ends where its indent ends. Delete this line."
            )
        case "end" | "last", _ if holder := scene.enclosing(scene.node, ast.Subscript):
            items = scene.text(holder.value)
            if isinstance(holder.slice, ast.Slice):
                return (
                    f"Python has no `{name}`. To go to the end, put nothing after the colon. To "
                    "stop one item short of it, put `-1`."
                )
            return (
                f"Python has no `{name}`. It counts back from the end: `{items}[-1]` is the last."
            )
        case "c", ast.Call(args=[_, _, *_]) if _is_called(scene):
            return "Python has no `c(…)`. A list goes in square brackets, as in `[1, 2, 3]`."
        case "about" | "approx" | "around" | "roughly", ast.BinOp() | ast.Call():
            return f"Python cannot read `{name}`. Give your best single number, with no words."
    return None


@rule(NameError)
def wrong_capitals(scene: Scene) -> Advice:
    name = _name(scene)
    for known in [*scene.local_names, *scene.names, *dir(builtins)]:
        same = known.lower() == name.lower() and known not in (name, "i")  # I is the current
        if same and (not _is_called(scene) or callable(scene.value(ast.Name(known)))):
            return (
                f"Python knows `{known}`, but not `{name}`: capitals and small letters differ. "
                f"Did you mean `{known}`?"
            )
    return None


@rule(NameError)
def method_without_its_owner(scene: Scene) -> Advice:
    name = _name(scene)
    owners = {"append": "list", "replace": "model", "spike_times": "run", "after": "run"}
    if name not in owners or not _is_called(scene):
        return None
    return (
        f"`{name}` belongs to a {owners[name]}. Write the name of your {owners[name]} and a dot "
        f"in front of it, as in `my_{owners[name]}.{name}(…)`, and not inside the brackets."
    )


@rule(NameError)
def missing_prefix(scene: Scene) -> Advice:
    name = _name(scene)
    if name in _SHORT and _SHORT[name] in scene.names:
        return f"In this notebook, `{name}` goes by the short name `{_SHORT[name]}`."
    dotted = isinstance(scene.parent(scene.node), ast.Attribute)
    if name in _IMPORTS and (dotted or _is_called(scene)):
        return f"`{name}` has not been imported. Put `{_IMPORTS[name]}` on a line above."
    if name.lower() in OTHER_NAMES and (_is_called(scene) or name == "π"):
        return f"Python calls this `{OTHER_NAMES[name.lower()]}`."
    if name == "e" and re.search(r"\be ?(\^|\*\*)", scene.source):
        return "Python does not know `e`. For e to the power x, write `np.exp(x)`."
    if not _is_called(scene) and name not in ("pi", "inf", "nan"):
        return None
    plt = sys.modules.get("matplotlib.pyplot")
    for prefix, module in [("plt", plt)] * (name == "plot") + [
        ("ml", mlcourse),
        ("np", np),
        ("plt", plt),
        ("math", math),
    ]:
        known = name.lower() if name.isupper() and len(name) > 2 else name  # as in a spreadsheet
        if known in dir(module) and prefix in scene.names:
            return (
                f"Python does not know `{name}` on its own. If you mean the one in `{prefix}`, "
                f"put that in front of it: `{prefix}.{known}`."
            )
    return None


@rule(NameError)
def name_of_another_function(scene: Scene) -> Advice:
    if lookalike(_name(scene), scene.local_names):
        return None
    for holder, value in scene.names.items():
        if (found := definition_of(value)) and found[0] == scene.source:
            inputs = value.__code__.co_varnames[: value.__code__.co_argcount]
            match scene.parent(scene.node):
                case ast.Call(ast.Name(called)) as call if called == holder:
                    if _name(scene) in inputs and isinstance(scene.parent(call), ast.Call):
                        return (
                            f"`{_name(scene)}` has no value outside `{holder}`. To hand over the "
                            f"function itself, write its name alone, with no brackets: `{holder}`. "
                            "To use its result, put a value between the brackets.",
                            call,
                        )
            if _name(scene) in {*inputs, *names_in(found[1], ast.Store)}:
                return (
                    f"`{_name(scene)}` exists only inside the function `{holder}`, while that "
                    "runs. If this line is part of that function, indent it. If not, it needs a "
                    "value of its own."
                )
    return None


@rule(NameError)
def misspelt_name(scene: Scene) -> Advice:
    public = [name for name in scene.names if not name.startswith("_")]
    common = ["range", "print", "round", "float", "len", "True", "False", "return"]
    public += common
    if function := scene.enclosing(scene.node, ast.FunctionDef):
        public = [name for name in public if name != function.name]
    if not isinstance(scene.parent(scene.node), ast.Call | ast.keyword | ast.Expr):
        public = [name for name in public if not callable(scene.value(ast.Name(name)))]
    for known in (scene.local_names, public):
        if meant := lookalike(_name(scene), known):
            return f"Python does not know the name `{_name(scene)}`. Did you mean `{meant}`?"
    return None


@rule(NameError, AttributeError, IN_THE_WAY)
def list_not_started(scene: Scene) -> Advice:
    match scene.parent(scene.node) if isinstance(scene.error, NameError) else scene.node:
        case ast.Attribute(ast.Name(name) as holder, "append"):
            value = scene.value(holder)
            empty = isinstance(value, tuple | dict | int) and not value
            if isinstance(scene.value(getattr(scene.parent(scene.node), "args", [None])[0]), list):
                return None  # the list and the item have changed places
            if scene.enclosing(holder, ast.For) and (value is ... or value is UNKNOWN or empty):
                return f"`append` needs a list to add to. Above the loop, begin with `{name} = []`."
    return None


@rule(NameError)
def result_not_stored(scene: Scene) -> Advice:
    name, statement = _name(scene), scene.enclosing(scene.node, ast.stmt)
    for block in blocks(scene.tree):
        match block[: block.index(statement)] if statement in block else []:
            case [*_, ast.Expr(ast.BinOp() | ast.Compare() | ast.Subscript()) as line]:
                return (
                    f"Nothing has given `{name}` a value. This line works one out, and does not "
                    f"store it. If that is meant to be `{name}`, put `{name} =` in front.",
                    line,
                )
    return None


@rule(NameError)
def unknown_name(scene: Scene) -> Advice:
    name = _name(scene)
    advice = f"Python does not know the name `{name}`: nothing that has run has given it a value."
    if _is_called(scene):
        advice = f"Python does not know a function called `{name}`."
    elif function := scene.enclosing(scene.node, ast.FunctionDef):
        inputs = ", ".join(f"`{argument.arg}`" for argument in function.args.args)
        return f"{advice} The inputs of this function are {inputs}." if inputs else advice
    for holder, table in scene.names.items():
        if isinstance(table, dict) and name in table and len(name) > 2 and holder[0] != "_":
            return f'{advice} If you mean that entry of `{holder}`, write `{holder}["{name}"]`.'
    parent = scene.parent(scene.node)
    numeric = isinstance(scene.exercise, Number | Numbers)
    if re.fullmatch(UNIT, name) and isinstance(parent, ast.Call | ast.BinOp):
        advice += " If it is a unit, leave it out."
    elif numeric and len(name) < 4 and isinstance(parent, ast.BinOp | ast.UnaryOp):
        advice += " If it stands for a number in the task, type that number in its place."
    elif isinstance(parent, ast.Assign | ast.List):
        if not numeric:
            advice += f' If it is meant as a word or a letter, put it in quotes: `"{name}"`.'
    elif re.search(rf"(?m)^{name} +([-\[(]|is )[^=]*$", scene.source):
        advice += f" To store a value under this name, begin with `{name} =`."
    if history.may_be_set_elsewhere(name):
        advice += " If a cell above sets it, run that cell first."
    return advice
