"""Sort the lines of an .ode file into definitions, starting values, flags, options and sets."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from mlcourse.models.xpp.formulas import NAME, RESERVED
from mlcourse.models.xpp.lines import Line

Kind = Literal["variable", "parameter", "number", "wiener", "derived", "fixed", "function", "aux"]

# Tried in order; the first group is the name and the last is the formula.
_FORMULAS: list[tuple[Kind, str]] = [
    ("variable", rf"({NAME}) ?' ?=(.*)"),
    ("variable", rf"d ?({NAME}) ?/ ?d ?t ?=(.*)"),
    ("derived", rf"! ?({NAME}) ?=(.*)"),
    ("fixed", rf"({NAME}) ?=(.*)"),
    ("aux", r"a(?:u\w*)? (\w[^=]*?) ?=(.*)"),
]
_UNSUPPORTED_SYNTAX = {
    rf"^{NAME} ?\( ?t ?\+ ?1 ?\) ?=": "maps",
    r"^0 ?=": "algebraic equations",
}
_UNSUPPORTED_COMMANDS = {
    "export": "compiled libraries",
    "markov": "Markov chains",
    "options": "option files",
    "solve": "algebraic equations",
    "special": "networks (special)",
    "table": "tables",
    "tabular": "tables",
    "volterra": "integral equations",
}


@dataclass(frozen=True)
class Definition:
    """A name, and the formula or number that a line gives to it."""

    line: Line
    kind: Kind
    name: str
    formula: str
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Setting:
    """One ``name=value`` from a list of them."""

    line: Line
    name: str
    value: str


@dataclass(frozen=True)
class Flag:
    """A ``global`` line: what to set when a condition crosses zero in the direction of `sign`."""

    line: Line
    sign: int
    condition: str
    settings: list[Setting]


@dataclass
class Contents:
    """What a file says. Dicts are keyed by names in lower case, since XPP ignores case."""

    definitions: dict[str, Definition] = field(default_factory=dict)
    aux: list[Definition] = field(default_factory=list)  # these may reuse a name
    starts: list[Setting] = field(default_factory=list)
    flags: list[Flag] = field(default_factory=list)
    options: list[Setting] = field(default_factory=list)
    sets: dict[str, list[Setting]] = field(default_factory=dict)
    spelling: dict[str, str] = field(default_factory=dict)  # how each name first appears

    def define(self, definition: Definition) -> None:
        """Add a definition, unless its name is taken."""
        name, line = definition.name, definition.line
        local = {argument.lower() for argument in definition.arguments}
        if len(local) < len(definition.arguments):
            raise line.error(f"Two arguments of {name} have the same name.")
        self.spelling.setdefault(name.lower(), name)
        for word in re.findall(rf"(?<![\w.]){NAME}", definition.formula):
            if word.lower() not in local:
                self.spelling.setdefault(word.lower(), word)
        if definition.kind == "aux":
            self.aux.append(definition)
        elif not re.fullmatch(NAME, name):
            raise line.error(f"{name!r:.40} cannot be a name.")
        elif name.lower() in RESERVED:
            raise line.error(f"The name {name!r} is built in. Choose another.")
        elif earlier := self.definitions.get(name.lower()):
            raise line.error(
                f"{name!r} is already defined on line {earlier.line.number}. (Names ignore case.)"
            )
        else:
            self.definitions[name.lower()] = definition

    def start(self, setting: Setting) -> None:
        """Add a starting value."""
        self.spelling.setdefault(setting.name.lower(), setting.name)
        self.starts.append(setting)


def read_statements(lines: Iterable[Line]) -> Contents:
    """Return what `lines` say, refusing any feature that a `Model` cannot express."""
    contents = Contents()
    for line in lines:
        for pattern, feature in _UNSUPPORTED_SYNTAX.items():
            if re.search(pattern, line.text, re.IGNORECASE):
                raise line.unsupported(feature)
        if not _read_assignment(line, contents):
            _read_command(line, contents)
    return contents


def _read_assignment(line: Line, contents: Contents) -> bool:
    """Read a line of the form ``something = formula``, and say whether it was one."""
    for kind, pattern in _FORMULAS:
        if match := re.fullmatch(pattern, line.text, re.IGNORECASE | re.ASCII):
            contents.define(Definition(line, kind, match[1], match[2]))
            return True
    if match := re.fullmatch(rf"({NAME}) ?\( ?0 ?\) ?=(.*)", line.text):
        contents.start(Setting(line, match[1], re.sub(r"^ ?([-+]?) ?", r"\1", match[2])))
    elif match := re.fullmatch(rf"({NAME}) ?\( ?({NAME}(?: ?, ?{NAME})*) ?\) ?=(.*)", line.text):
        arguments = tuple(re.findall(NAME, match[2]))
        contents.define(Definition(line, "function", match[1], match[3], arguments))
    return match is not None


def _read_command(line: Line, contents: Contents) -> None:
    """Read a line that starts with ``@`` or a keyword, which may be cut short."""
    if line.text.startswith("@"):
        contents.options += _settings(line, line.text[1:], default="", formulas=False)
        return
    word, _, rest = line.text.partition(" ")
    word = word.lower()
    if not rest or not re.fullmatch(NAME, word):
        raise line.error("This cannot be read. An equation looks like x'=-x or dx/dt=-x.")

    def spells(*keywords: str) -> bool:
        return any(keyword.startswith(word) for keyword in keywords)

    # XPP goes by the first letter, and so par, parm and prams are all in use.
    if spells("parameters", "pars", "numbers", "initial") or (word[0] in "pni" and "=" in rest):
        for setting in _settings(line, rest, default="0"):
            if word[0] == "i":
                contents.start(replace(setting, name=setting.name.removesuffix("(0)")))
            elif setting.name.endswith("(0)"):
                line.warn(f"{setting.name} is read as a starting value. XPPAUT ignores it here.")
                contents.start(replace(setting, name=setting.name.removesuffix("(0)")))
            else:
                kind: Kind = "parameter" if word[0] == "p" else "number"
                contents.define(Definition(line, kind, setting.name, setting.value))
    elif spells("wiener", "weiner"):
        for setting in _settings(line, rest, default="0"):
            contents.define(Definition(line, "wiener", setting.name, "0"))
    elif spells("global"):
        if not (match := re.fullmatch(r"([-+]?[01]) ?(?:\{(.+?)\}|([^{}]+)) ?\{(.*)\};?", rest)):
            raise line.error("A flag looks like: global 1 v-1 {v=0; w=w+1}")
        settings = list(_settings(line, match[4].replace(" ", ""), default=None))
        contents.flags.append(Flag(line, int(match[1]), match[2] or match[3], settings))
    elif spells("set"):
        if not (match := re.fullmatch(r"([^\s{}]+) ?\{([^{}]*)\}", rest)):
            raise line.error("A set looks like: set name {a=1, b=2}")
        if match[1].lower() in contents.sets:
            raise line.error(f"There is already a set called {match[1]!r}.")
        contents.sets[match[1].lower()] = list(_settings(line, match[2], default=None))
    elif spells("bdry", "bndry", "boundary"):
        line.warn("Boundary conditions are left out. They do not affect a simulation.")
    elif word == "only":
        line.warn("The list of columns after 'only' is left out. A run reports every one.")
    else:
        for command, feature in _UNSUPPORTED_COMMANDS.items():
            if spells(command):
                raise line.unsupported(feature)
        raise line.unsupported(f"the command {word!r:.40}")


def _settings(
    line: Line, text: str, default: str | None, formulas: bool = True
) -> Iterator[Setting]:
    """Read ``a=1, b=max(a, 2) c=3``. A name with no value gets `default`, if there is one."""
    text = re.sub(r" ?= ?(?:([-+]) )?", r"=\1", text)
    if formulas:
        text = re.sub(r" (?=[-+*/^(])|(?<=[-+*/^]) ", "", text)
    items, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character in " ,;" and depth <= 0:
            items.append("")
        else:
            items[-1] += character
    for item in filter(None, items):
        name, equals, value = item.partition("=")
        if not re.fullmatch(rf"{NAME}(\(0\))?", name) or (not equals and default is None):
            raise line.error(f"Expected name=value, but found {item!r:.40}.")
        yield Setting(line, name, value if equals or default is None else default)
