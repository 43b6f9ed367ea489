"""Syntax errors in the shape of a cell: quotes, brackets and indentation."""

import re

from mlcourse.exercises.cards import Spot
from mlcourse.exercises.tutor.code import masked
from mlcourse.exercises.tutor.scene import Scene
from mlcourse.exercises.tutor.table import Advice, rule

_CLOSING = {"(": ")", "[": "]", "{": "}"}


def _line(scene: Scene) -> tuple[int, str]:
    assert isinstance(scene.error, SyntaxError)
    lines = scene.source.splitlines()
    number = min(scene.error.lineno or 1, len(lines))
    return number, lines[number - 1]


def _margin(scene: Scene) -> Spot:
    number, line = _line(scene)
    return Spot(number, line, 0, len(line) - len(line.lstrip()) or len(line.split()[0]))


@rule(SyntaxError)
def curly_block(scene: Scene) -> Advice:
    for number, bare in enumerate(masked(scene.source).splitlines(), 1):
        if found := re.match(r"\s*(?:def|for|if|elif|else|while)\b.*(\{)\s*$", bare):
            return (
                "Python puts no curly brackets round a block. End this line with a colon, as in "
                "`for item in items:` or `if x > 0:`, and indent the lines under it.",
                Spot(number, scene.source.splitlines()[number - 1], *found.span(1)),
            )
    return None


@rule(SyntaxError)
def then_after_colon(scene: Scene) -> Advice:
    if re.search(r"(?m)^\s*(if|elif)\b.*: *then\s*$", masked(scene.source)):
        return "Python has no `then`. End the line of an `if` at its colon."
    return None


@rule(SyntaxError)
def unclosed_quote(scene: Scene) -> Advice:
    if re.search("unterminated triple|incomplete input", scene.message) and (
        scene.source.count('"""') % 2 or scene.source.count("'''") % 2
    ):
        return "Text that opens with three quote marks must close with three of the same kind."
    if "unterminated string" not in scene.message:
        return None
    return (
        "The quote marks on this line do not pair up. Text needs one at each end, both of the "
        'same straight kind, as in `"word"`.'
    )


@rule(SyntaxError)
def unpaired_bracket(scene: Scene) -> Advice:
    opened: list[Spot] = []
    lines = zip(scene.source.splitlines(), masked(scene.source).splitlines(), strict=True)
    for number, (line, bare) in enumerate(lines, 1):
        for column, sign in enumerate(bare):
            here = Spot(number, line, column, column + 1)
            if sign in _CLOSING:
                opened.append(here)
            elif sign in _CLOSING.values():
                if not opened:
                    return (
                        f"This `{sign}` closes a bracket that was never opened. Remove it, or add "
                        "the opening bracket that is missing.",
                        here,
                    )
                last = opened.pop()
                if _CLOSING[first := last.line[last.start]] != sign:
                    return (
                        f"These brackets do not match: the `{first}` that is open here needs a "
                        f"`{_CLOSING[first]}` before any `{sign}`.",
                        here,
                    )
    if not opened:
        return None
    missing = _CLOSING[opened[0].line[opened[0].start]]
    return (
        f"This bracket is opened and never closed. Count the brackets on this line, and add the "
        f"missing `{missing}` where it belongs.",
        opened[0],
    )


@rule(SyntaxError)
def return_outside_function(scene: Scene) -> Advice:
    if "'return' outside function" not in scene.message:
        return None
    if re.search(r"(?m)^def ", scene.source):
        return (
            "This `return` is outside the function. Every line of a function must be indented "
            "by at least four spaces under its `def`, with no line at the margin in between."
        )
    return (
        "`return` belongs inside a function, under a `def` line, and this cell has none. If the "
        "task asks for a value, store it with `=` under the name that the task gives."
    )


@rule(SyntaxError)
def missing_indent(scene: Scene) -> Advice:
    if "expected an indented block" not in scene.message:
        return None
    return (
        "A line that ends with a colon must have at least one line under it that is indented "
        "four spaces further. A comment does not count.",
        _margin(scene),
    )


@rule(SyntaxError)
def odd_indent_above(scene: Scene) -> Advice:
    if not isinstance(scene.error, IndentationError) or "\t" in scene.source:
        return None
    lines = scene.source.splitlines()[: scene.error.lineno]
    code = [
        Spot(number, line, 0, len(line) - len(line.lstrip()))
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith("#")
    ]
    if [spot for spot in code if spot.end % 4] != code[-2:-1] or len(code) < 2:
        return None
    return (
        f"This line begins with {code[-2].end} space(s), so it does not line up with the next. "
        "Indents go in fours: 4 inside a function, 8 inside a loop in that, and so on.",
        code[-2],
    )


@rule(SyntaxError)
def uneven_indent(scene: Scene) -> Advice:
    if isinstance(scene.error, TabError):
        return "This cell mixes tabs and spaces. Retype its indents with spaces.", _margin(scene)
    if "unexpected indent" in scene.message:
        return (
            "This line begins further to the right than the line above it. Lines that belong "
            "together must line up. The indent grows, by four spaces, only after a colon.",
            _margin(scene),
        )
    if "unindent does not match" in scene.message:
        return (
            "This line does not line up with any line above it. Count the spaces in front of it "
            "and of its neighbours: 4 inside a function, 8 inside a loop in that, and so on.",
            _margin(scene),
        )
    return None


@rule(SyntaxError)
def else_without_if(scene: Scene) -> Advice:
    if not re.fullmatch(r"\s*(else\s*|elif\b.*):\s*", masked(_line(scene)[1])):
        return None
    assert isinstance(scene.error, SyntaxError)
    if (scene.error.offset or 0) - 1 > _margin(scene).end:
        return None
    return (
        "`else` and `elif` must line up exactly under their `if`, and every line between the "
        "two must be indented further."
    )


@rule(SyntaxError)
def input_repeated(scene: Scene) -> Advice:
    if "keyword argument repeated" not in scene.message:
        return None
    return "This input is given twice. A call takes one value for each of its inputs."


@rule(SyntaxError)
def unnamed_after_named(scene: Scene) -> Advice:
    if "positional argument follows keyword" not in scene.message:
        return None
    if re.search(r"=\s*-?\d+,\d", _line(scene)[1]):
        return "Python writes decimals with a point, as in `2.5`. A comma begins the next input."
    return (
        "Once one input is given by name, as in `at=10`, each input after it needs its name too. "
        "If this one belongs to an outer function, close the inner bracket before it."
    )
