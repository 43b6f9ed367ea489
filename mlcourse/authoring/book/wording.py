"""Reword a lesson for a reader who has boxes and buttons, and no cells to run."""

import re

# The rest of a sentence. A full stop in `code` or in a number does not end it.
_REST = r"(?:`[^`\n]*`|\.(?=\d)|[^.`\n])*"

_EVERYWHERE = [
    (r"\bas this notebook\b", "as the lesson's notebook"),
    (r'as text, in quotes, such as `"([^"`]+)"`', r"as text, such as `\1`"),
    (r"(?m)^If you are starting here today, run the next cell first\.(?: It .*)? ?", ""),
    (
        r"\b([Tt])he next cell\b(?= (?:makes|works|shows|draws|prints|defines|runs))",
        r"\1he next code",
    ),
]

_BESIDE_CONTROLS = [
    (r"\bSet `NAME` to one letter" + _REST, "Choose one"),
    (r"\bset `NAME` to one letter" + _REST, "choose one"),
    (r"\bSet `NAME` to", "Enter"),
    (r"\bset `NAME` to", "enter"),
    (r"\bEnter a list of (?=\w+ (?:of these )?(?:words|names))", "Choose "),
    (r" ?(?:Write it in the form|Use square brackets|Write a number with|"
     r"Put each in quotes|Type it in quotes)"
     + _REST + r"\.", ""),
    (r",? in quotes(?=[,.])", ""),
    (r", in the form `\[[^`]*`", ""),
    (r": `\[\[[^`]*`, with your own formulas inside the quotes", ""),
    (r"`(?:NAME = )?\[([-\d., ]+)\]`", r"\1"),
    (r'`"([\w -]+)"`', r"“\1”"),
    (r'`"([^"`]+)"`', r"`\1`"),
]  # fmt: skip

_IN_THE_NOTEBOOK = [
    (r"\b([Ii]n|into) the (?:next cell|cell below)", r"\1 the notebook's answer cell"),
]

_MOVE_THE_SLIDERS = "Make your stimulus with the explorer's sliders, then press **Check**."

_BESIDE_SLIDERS = [
    (r"(?s)Then type this line.*?`NAME = [^`]*`", _MOVE_THE_SLIDERS),
    (r"(?s)Set `NAME` to your .*?```python\nNAME = .*?```", _MOVE_THE_SLIDERS),
    (r"Set `NAME` to", "Make"),
    (r"To experiment, change `\w+` above\.", _MOVE_THE_SLIDERS),
]


def reword(text: str, variable: str = "", kind: str = "", *, python: bool = False) -> str:
    """Return the book's form of some Markdown.

    Parameters
    ----------
    text : str
    variable : str, optional
        If the text is a task that has controls: the name that the notebook's answer is given.
    kind : str, optional
        The kind of those controls.
    python : bool, optional
        Whether the text is a task that is worked in the notebook.
    """
    rules = list(_EVERYWHERE)
    if kind == "stimulus":
        rules += _BESIDE_SLIDERS
    elif python:
        rules += _IN_THE_NOTEBOOK
    elif variable:
        text = _apply(_BESIDE_CONTROLS, text, variable)
    return _apply(rules, text, variable).strip()


def _apply(rules: list[tuple[str, str]], text: str, variable: str) -> str:
    for pattern, replacement in rules:
        text = re.sub(pattern.replace("NAME", re.escape(variable)), replacement, text)
    return text


def escaped(text: str) -> str:
    """Escape Markdown in a hint, which is plain text apart from its `code`."""
    pieces = text.split("`")
    pieces[::2] = [re.sub(r"([*_$<\[\\])", r"\\\1", piece) for piece in pieces[::2]]
    return "`".join(pieces)
