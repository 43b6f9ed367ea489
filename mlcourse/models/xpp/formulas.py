"""Translate XPP's formulas into the text that `Model` reads.

The two languages look alike but group differently. XPP has three levels, each
read from left to right::

    ^  **  <  <=  >  >=  ==  !=      tightest
    *  /  &  and a leading - or not
    +  -  |

So ``2^3^2`` is 64 and ``1+a<b`` is ``1 + (a < b)``. The translation puts in
whichever brackets are needed to keep that meaning.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from mlcourse.errors import ModelError, unknown_name
from mlcourse.models.parser import MAX_LENGTH, Scope, read_tree
from mlcourse.models.xpp.lines import Line

MAX_DEPTH = 40  # brackets inside brackets, or definitions that use definitions

NAME = r"[A-Za-z_][A-Za-z0-9_]*"
NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{NUMBER}|[iI]'|{NAME}|\*\*|[<>=!]=|\S")

#: XPP's name -> (number of arguments, translation).
_BUILTINS = {
    **{
        name: (1, name + "({})")
        for family in ("sin cos tan asin acos atan sinh cosh tanh", "exp ln log log10 sqrt erf")
        for name in family.split()
    },
    **{name: (1, name + "({})") for name in ("abs", "sign", "heav")},
    **{name: (2, name + "({}, {})") for name in ("atan2", "min", "max", "mod")},
    "flr": (1, "floor({})"),
    "erfc": (1, "(1 - erf({}))"),
}
_UNSUPPORTED = {
    **dict.fromkeys(["delay", "del_shft"], "delays"),
    **dict.fromkeys(["ran", "normal", "poisson"], "random numbers (use wiener)"),
    "ishift": "ishift",
    **dict.fromkeys(["besselj", "bessely", "besseli"], "Bessel functions"),
    "lgamma": "the gamma function",
}
RESERVED = {*_BUILTINS, "t", "pi", "if", "then", "else", "not", "floor", "where", "_t", "_mod"}

#: XPP takes the remainder with the sign of a, then adds b if it is negative.
#: That is the usual mod(a, b) only if b is positive.
SIGNED_MOD = {
    "_mod(a, b)": "where(b > 0, mod(a, b), "
    "where(a >= 0, mod(a, -b), mod(a, b) + b*(mod(a, b) != 0)))"
}

# How tightly translated text holds together, by Model's rules.
_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")


@dataclass(frozen=True)
class Names:
    """What a file's names are. Each dict is keyed by them in lower case, in the file's order."""

    spelling: Mapping[str, str]
    kinds: Mapping[str, str]
    counts: Mapping[str, int]  # how many arguments each function takes
    numbers: Mapping[str, str]  # the value of each ``number``, which may set the size of a sum


def constant(text: str, scope: Scope) -> float:
    """Return the value of a translated formula whose names are all defined in `scope`."""
    value = scope.build(read_tree(text, "The formula"), "The formula")
    if not value.is_comparable or not math.isfinite(value):
        raise ModelError("The formula is too large, or is not a real number.")
    return float(value)


class _Part(NamedTuple):
    text: str
    rank: int

    def at_least(self, rank: int) -> str:
        return self.text if self.rank >= rank else f"({self.text})"

    def truth(self) -> str:
        return self.text if self.rank == _COMPARISON else f"{self.text} != 0"


def _combine(a: _Part, operator: str, b: _Part) -> _Part:
    match operator:
        case "+" | "-":
            return _Part(f"{a.at_least(_SUM)} {operator} {b.at_least(_PRODUCT)}", _SUM)
        case "*" | "/":
            return _Part(f"{a.at_least(_PRODUCT)}{operator}{b.at_least(_POWER)}", _PRODUCT)
        case "^" | "**":
            return _Part(f"{a.at_least(_ATOM)}^{b.at_least(_ATOM)}", _POWER)
        case "&":
            return _Part(f"({a.truth()})*({b.truth()})", _PRODUCT)
        case "|":
            return _Part(f"({a.truth()}) + ({b.truth()}) > 0", _COMPARISON)
    return _Part(f"{a.at_least(_SUM)} {operator} {b.at_least(_SUM)}", _COMPARISON)


class Formula:
    """The translation of one formula.

    Parameters
    ----------
    line : Line
        Where it is from.
    source : str
        The formula, as XPP reads it.
    names : Names
    arguments : sequence of str, optional
        The arguments of the function that it defines. They hide any other name.
    replaced : dict, optional
        Formulas to put in the place of some names.

    Attributes
    ----------
    text : str
        The formula, as `Model` reads it.
    operand : str
        The same, with any brackets that it needs to be one side of a comparison.
    is_comparison : bool
    arguments : list of str
        What `text` calls the arguments.
    uses : list of str
        The file's names that it mentions, and ``t``, in lower case and with repeats.
    size : int
        The number of tokens in it.
    """

    def __init__(
        self,
        line: Line,
        source: str,
        names: Names,
        arguments: Sequence[str] = (),
        replaced: Mapping[str, "Formula"] | None = None,
    ) -> None:
        self.line, self._names, self._replaced = line, names, replaced or {}
        self._index: int | None = None  # the value of i' inside a sum
        self._tokens = _TOKEN.findall(source)[::-1]
        # Model keeps the name t for time.
        self._local = {name.lower(): "_t" if name == "t" else name for name in arguments}
        self._depth = -1
        self.arguments = list(self._local.values())
        self.uses: list[str] = []
        self.size = len(self._tokens)
        whole = self._sum()
        self.text, self.operand = whole.text, whole.at_least(_SUM)
        self.is_comparison = whole.rank == _COMPARISON
        if len(self.text) > MAX_LENGTH:
            raise line.error(f"Written out, this is longer than {MAX_LENGTH:,} characters.")
        self._expect("")

    def _peek(self) -> str:
        return self._tokens[-1].lower() if self._tokens else ""

    def _take(self) -> str:
        return self._tokens.pop() if self._tokens else ""

    def _expect(self, wanted: str) -> None:
        found = self._take()
        if found.lower() == wanted:
            return
        if found in ("", ")") and wanted in ("", ")"):
            raise self.line.error("The brackets do not pair up.")
        if wanted in ("", ")") and (found.isalnum() or found == "("):
            raise self.line.error(f"Is a * missing before {found!r:.40}?")
        raise self.line.error(f"Expected {_describe(wanted)}, but found {_describe(found)}.")

    def _chain(self, first: _Part, operators: Sequence[str], operand: Callable[[], _Part]) -> _Part:
        while self._peek() in operators:
            first = _combine(first, self._take(), self._signed(operand))
        return first

    def _sum(self) -> _Part:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.line.error(f"The brackets are nested more than {MAX_DEPTH} deep.")
        result = self._product()
        while self._peek() in ("+", "-", "|"):
            result = _combine(result, self._take(), self._product())
        self._depth -= 1
        return result

    def _product(self) -> _Part:
        if self._peek() == "not":
            self._take()
            first = _Part(f"{self._power().at_least(_SUM)} == 0", _COMPARISON)
        else:
            first = self._signed(self._power)
        return self._chain(first, ("*", "/", "&"), self._power)

    def _power(self) -> _Part:
        return self._chain(self._atom(), ("^", "**", *_COMPARISONS), self._atom)

    def _signed(self, operand: Callable[[], _Part]) -> _Part:
        if self._peek() in ("-", "+") and self._take() == "-":
            return _Part("-" + operand().at_least(_POWER), _PRODUCT)
        return operand()

    def _bracketed(self) -> _Part:
        self._expect("(")
        inside = self._sum()
        self._expect(")")
        return inside

    def _atom(self) -> _Part:
        if self._peek() == "(":
            return self._bracketed()
        token = self._take()
        if re.fullmatch(NUMBER, token):
            if math.isinf(value := float(token)):
                raise self.line.error(f"The number {token:.40} is too large.")
            return _Part(repr(value).removesuffix(".0"), _ATOM)
        if token.lower() == "i'" and self._index is not None:
            return _Part(str(self._index), _ATOM if self._index >= 0 else _PRODUCT)
        if not re.fullmatch(NAME, token):
            raise self.line.error(f"Expected a number or a name, but found {_describe(token)}.")
        if token.lower() == "not":
            raise self.line.error("XPP miscalculates a not in this place. Write (not(...)).")
        if token.lower() == "if":
            return _Part(self._choice(), _ATOM)
        if token.lower() in ("sum", "shift") and token.lower() not in self._names.kinds:
            return self._series() if token.lower() == "sum" else self._shift()
        return _Part(self._call(token) if self._peek() == "(" else self._value(token), _ATOM)

    def _choice(self) -> str:
        parts = [self._bracketed()]
        for keyword in ("then", "else"):
            self._expect(keyword)
            parts.append(self._bracketed())
        return f"where({', '.join(part.text for part in parts)})"

    def _series(self) -> _Part:
        """Write out ``sum(first, last)of(term)``, reading the term once for each i'."""
        self._expect("(")
        first, last = self._whole_number(","), self._whole_number(")")
        self._expect("of")
        if last < first:
            raise self.line.error("A sum must run from low to high.")
        outer, tokens, terms = self._index, self._tokens, []
        for self._index in range(first, last + 1):
            self._tokens = list(tokens)
            terms.append(self._bracketed().at_least(_PRODUCT))
            self.size += len(tokens) - len(self._tokens)
            if self.size > MAX_LENGTH:
                raise self.line.error(f"Written out, this has more than {MAX_LENGTH:,} terms.")
        self._index = outer
        return _Part(" + ".join(terms), _SUM)

    def _shift(self) -> _Part:
        """Read ``shift(x, n)``: the name of the same kind that is defined n places after x."""
        self._expect("(")
        name = self._take()
        self._expect(",")
        kinds, places = self._names.kinds, self._whole_number(")")
        if name.lower() not in kinds:
            raise self.line.error(unknown_name("name to shift", name[:40], kinds))
        alike = [key for key, kind in kinds.items() if kind == kinds[name.lower()]]
        if not 0 <= (place := alike.index(name.lower()) + places) < len(alike):
            raise self.line.error(f"Nothing of its kind is defined {places} places after {name}.")
        return _Part(self._value(alike[place]), _ATOM)

    def _whole_number(self, closing: str) -> int:
        numbers, mark = self._names.numbers, len(self.uses)
        text = self._sum().text
        self._expect(closing)
        text = re.sub(rf"(?<![\w.]){NAME}", lambda m: numbers.get(m[0].lower(), m[0]), text)
        if not numbers.keys() >= set(self.uses[mark:]):
            raise self.line.unsupported("a sum or shift whose size can change (use a number)")
        try:
            return int(constant(text.replace("_mod(", "mod("), Scope({}, {}, {})))
        except ModelError as error:
            raise self.line.error(str(error)) from None

    def _value(self, name: str) -> str:
        key = name.lower()
        if key in self._local:
            return self._local[key]
        if key == "pi":
            return key
        names = self._names
        if key in names.counts or key in _BUILTINS:
            raise self.line.error(f"{name!r} is a function, so it needs brackets: {name}(...).")
        if key not in names.kinds and key != "t":
            known = [names.spelling[other] for other in names.kinds if other not in names.counts]
            raise self.line.error(unknown_name("variable or parameter", name[:40], known))
        if key in self._replaced:
            self.uses += self._replaced[key].uses
            return f"({self._replaced[key].text})"
        self.uses.append(key)
        return key if key == "t" else names.spelling[key]

    def _call(self, name: str) -> str:
        count, template = self._function(name)
        self._expect("(")
        values = [self._sum().text]
        while self._peek() == ",":
            self._take()
            values.append(self._sum().text)
        self._expect(")")
        if len(values) != count:
            raise self.line.error(f"{name} takes {count} argument(s), not {len(values)}.")
        if name.lower() == "mod" and not re.fullmatch(rf"{NUMBER}(\*pi)?", values[1]):
            template = "_" + template
        return template.format(*values)

    def _function(self, name: str) -> tuple[int, str]:
        key = name.lower()
        names = self._names
        if count := names.counts.get(key):
            self.uses.append(key)
            return count, f"{names.spelling[key]}({', '.join(['{}'] * count)})"
        if key in _BUILTINS:
            return _BUILTINS[key]
        if key in names.kinds or key in self._local or key in ("t", "pi"):
            raise self.line.error(f"{name!r} is not a function. To multiply, write {name}*(...).")
        if key in _UNSUPPORTED:
            raise self.line.unsupported(_UNSUPPORTED[key])
        known = [names.spelling[other] for other in names.counts]
        raise self.line.error(unknown_name("function", name[:40], [*known, *_BUILTINS]))


def _describe(token: str) -> str:
    return f"{token!r:.40}" if token else "the end of the line"
