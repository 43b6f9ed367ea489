"""Syntax errors that a small change to one line would mend.

Each row is a guess at that change. Its advice is given only if Python can read the line once the
change is made, so a pattern may be loose. Patterns see no comments and no text between quotes.
"""

import keyword
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from mlcourse.exercises.cards import Spot
from mlcourse.exercises.tutor.code import PROMPT, lookalike, masked
from mlcourse.exercises.tutor.scene import Scene
from mlcourse.exercises.tutor.table import Advice, rule

UNIT = (
    r"(?:[mk]?Hz|mV|mv|m?s(?:ecs?)?|[µμunpm][ASFM]|° ?C?|degrees(?: C\w*)?|[Hh]ertz|hz|spikes"
    r"|(?:milli|micro)?(?:volt|second|amp)s?|(?:per |/)m?s|[kMG]?(?:[Ω\u2126]|[Oo]hms?)|cycles?)"
    r"(?:(?: ?/ ?| per | )(?:cm|ms|s)(?:[²2]|(?:\^|\*\*)-?\d|⁻[¹²])?|⁻¹|(?:\^|\*\*)-1)?"
)
_SIGNS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙•∗", "*"),
    **{"÷": "/", "²": "**2", "³": "**3", "⁴": "**4", "≥": ">=", "≤": "<=", "≠": "!=", "≈": "="},
    **{"∞": "inf", "（": "(", "）": ")", "，": ",", "：": ":", "＝": "="},
}
_OTHER_LANGUAGES = {
    **{"&&": " and ", "||": " or ", "=>": ">=", "=<": "<="},
    **{"<>": "!=", "~=": "!=", "=!": "!="},
    **{"===": "==", ".*": "*", "./": "/", ".^": "**", "++": "+= 1", "> =": ">=", "< =": "<="},
    **{
        "!(": "not (",
        "%%": "%",
        "* *": "**",
        "else if": "elif",
        "elseif": "elif",
        "function": "def",
    },
}
_KEYWORDS = ["def", "return", "for", "while", "if", "elif", "else", "import", "and", "or", "in"]
_NOT_KEYWORD = rf"(?!(?:{'|'.join(keyword.kwlist)})\b)"
_NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE]-?\d+)?"
_OPERAND_END = rf"(?:\b{_NOT_KEYWORD}[\w.]+|[)\]\"])"
_ROUGHLY = r"(?:about|approx\w*\.?|around|roughly|circa|ca\.|[~≈±<>])"
_METHODS = "sum|mean|std|size|any|all|(?:arg)?(?:max|min)"
_HEADER = r"^\s*(?:def|for|if|elif|else|while)\b"


@dataclass(frozen=True)
class Repair:
    """A pattern, what to put in its place, and the advice, in which {old} and {new} are those."""

    name: str
    pattern: str
    new: str | Callable[[re.Match[str]], str]
    advice: str

    def __call__(self, scene: Scene) -> Advice:
        assert isinstance(scene.error, SyntaxError)
        number, lines = scene.error.lineno or 1, scene.source.splitlines()
        line = lines[number - 1]
        found = list(re.finditer(self.pattern, masked(scene.source).splitlines()[number - 1]))
        for chosen in [*([one] for one in found), *([found] if found[1:] else [])]:
            mended = line
            for one in reversed(chosen):
                start, end = one.span("at" if "at" in one.re.groupindex else 0)
                new = self.new(one) if callable(self.new) else one.expand(self.new)
                mended = mended[:start] + new + mended[end:]
            if _reads_past(number, [*lines[: number - 1], mended, *lines[number:]]):
                advice = self.advice.format(old=line[start:end].strip(), new=new.strip())
                return advice, Spot(number, line, start, end)
        return None


def _reads_past(number: int, lines: list[str]) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            compile("\n".join(lines), "cell", "exec")
    except SyntaxError as error:
        return (error.lineno or 0) > number
    return True


def _keyword_meant(word: re.Match[str]) -> str:
    typed = word["at"].lower()
    swapped = (k for k in _KEYWORDS if sorted(k) == sorted(typed))
    return next(swapped, None) or lookalike(typed, _KEYWORDS) or word["at"]


# fmt: off
REPAIRS = [
    Repair("dots_beside_answer", r"(?<![\d.])(?:\.{2,3}|…)|(?:\.{2,3}|…)(?![\d.])", "",
           "Delete the dots. Python cannot read them beside your answer."),
    Repair("curly_quotes", "[“”„‘’«»´`″′]", '"',
           "That is a curly or slanted quote mark, as a word processor makes. Python needs "
           'straight ones: retype each as `"`.'),
    Repair("unit_after_number", rf"(?<=[\d.)\]])\s*(?P<at>{UNIT})(?=\s*(?:$|[,)\]:*/+-]))", "",
           "Python cannot read the unit `{old}`. Type the number alone. To keep the unit as a "
           "note, put it at the end of the line after a `#`."),
    Repair("roughly", rf"(?:^\w+\s*=|[\[,])\s*(?P<at>{_ROUGHLY})\s*[-\d]", "",
           "Python cannot read `{old}` here. Give your best single number, with nothing in front."),
    Repair("range_of_values",
           r"^\w+\s*=\s*-?[\d.]+\s*(?P<at>(?:to|±|\+/-)\s*-?[\d.]+)\s*$", "",
           "Python cannot read `{old}`. Give your best single number. If the task asks for two, "
           "put them in a list, as in `[1, 2]`."),
    Repair("letter_for_zero", r"(?<![\w.])\d[\d.]*(?P<at>[Oo]+)(?![^\W\d])", "0",
           "That is the letter `{old}`, where the digit `0` belongs."),
    Repair("root_sign", r"√", "-",
           "Python cannot read the printed sign `√`. For the square root of x, use `np.sqrt(x)`."),
    Repair("percent_sign", r"(?<=\d)\s*(?P<at>%)(?=\s*(?:$|[,)\]*/]))", "",
           "Python has no sign for per cent. Type the number alone, in the form that the task "
           "asks for: as a fraction, 50% is 0.5."),
    Repair("pasted_symbol", f"[{''.join(_SIGNS)}]", lambda sign: _SIGNS[sign[0]],
           "Python cannot read the printed sign `{old}`, which often comes with pasted text. "
           "Retype it on the keyboard as `{new}`."),
    Repair("invisible_character", "[\u00a0\u2009\u200b\u202f\ufeff]", " ",
           "There is an invisible character here, which often comes with pasted text. Delete "
           "this part of the line and retype it."),
    Repair("comma_in_number", r"(?<![\w.])\d+(?P<at>,)0\d+", ".",
           "Python writes decimals with a point, as in `8.05`, and thousands with no comma. A "
           "comma separates two numbers."),
    Repair("leading_zero", r"(?<![\w.])0+(?=[1-9])", "",
           "A whole number cannot begin with a zero. Remove it, or put in the decimal point."),
    Repair("missing_colon", rf"{_HEADER}.*?(?P<at>(?:;|\bthen|\bdo|\{{)?)\s*$", ":",
           "A line that begins with `def`, `for`, `while`, `if`, `elif` or `else` must end with "
           "a colon, `:`."),
    Repair("other_language", "|".join(map(re.escape, _OTHER_LANGUAGES)),
           lambda old: _OTHER_LANGUAGES[old[0]],
           "Python does not have `{old}`. Write `{new}`."),
    Repair("spaced_equals", r"^\s*(?:if|elif|while|return)\b.*?(?P<at>= =)", "==",
           "To compare two values, write `==` with no space in it."),
    Repair("else_if", r"^\s*(?P<at>else ?if\b.*)", "elif x:",
           "Python writes `else if` as `elif`, and the line ends with a colon."),
    Repair("elif_without_condition", r"^\s*(?P<at>elif)\s*:", "else",
           "`elif` needs a test after it. For all that is left, write `else:`."),
    Repair("half_a_comparison", r"\b(?:and|or|if|elif)\s+(?P<at>[<>]=?|[=!]=)", "x <",
           "Every comparison needs a value on both of its sides. Name the value before "
           "`{old}`, as in `x > 0 and x < 5`."),
    Repair("comparison_in_words",
           r"\b(?:is )?(?:(?:greater|less|more|bigger|larger|smaller) than|equal(?:s| to))\b",
           "<",
           "Python compares with signs, not words: `>`, `<`, `>=`, `<=`, and `==` for equal."),
    Repair("loop_of_another_language",
           r"^\s*(?P<at>for ?each \w+ in .*|for ?\(\w+ in .*\)\s*:?\s*$)", "for x in y:",
           "A loop's first line is written `for item in items:`, with a colon at the end. The "
           "lines to repeat are indented under it."),
    Repair("dollar_lookup", r"(?<=[\w)\]])\$(?P<key>\w+)", r'["\g<key>"]',
           "Python does not have `$`. To pick an entry by its name, use square brackets and "
           "quotes: `{new}` in place of `{old}`."),
    Repair("curly_index", r"(?<=\w)\{([^{}]+)\}", r"[\1]",
           "To pick an item, use square brackets, not curly ones. A function's inputs go in "
           "round ones."),
    Repair("slice_in_a_method", r"\.(?:mean|max|min|sum|std)\((?P<at>[-\w ]*:[-\w ]*)\)", "",
           "Pick the stretch first, with square brackets straight after the array's name, as in "
           "`V[{old}].mean()`."),
    Repair("range_with_colon", r"range\([^():]*(?P<at>:| to )", ",",
           "Separate the start from the stop with a comma, as in `range(1, 10)`."),
    Repair("slice_in_round_brackets",
           r"(?:(?<![\w.])\w+|\])(?P<at>\((?P<inside>[-\w ]*:[-\w ]*)\))", r"[\g<inside>]",
           "A stretch of items is picked with square brackets: `{new}`, not `{old}`."),
    Repair("dictionary_in_other_brackets",
           r"(?<!\w)[\[(]\s*(\"_*\"\s*:.*)[\])]", r"{\1}",
           'A dictionary goes in curly brackets, as in `{{"V": -10, "W": 0}}`.'),
    Repair("colon_for_an_input", r"(?:\w\(|,)\s*\"?[A-Za-z_]\w*\"?\s*(?P<at>:)(?=[^\[\]]*\))", "=",
           "Give an input by name with an equals sign, as in `at=10`."),
    Repair("slice_in_words", r"\w\[-?\w+(?P<at> to |\.\.)-?\w+\]", ":",
           "For a stretch of items, put a colon between the two positions, as in `V[2:5]`."),
    Repair("input_name_in_quotes", r"[(,]\s*(?P<at>\"_+\")\s*=(?!=)(?![^{]*\})", "x",
           "The name of an input takes no quotes. Leave them off `{old}`."),
    Repair("double_equals_for_an_input", r"\w=[^=].*,\s*\w+\s*(?P<at>==)", "=",
           "Give an input by name with a single `=`. Two compare values."),
    Repair("inputs_of_a_def", r"^def \w+\s*(?P<at>|\(.*(?<!\w)\d.*\))\s*:", "(x)",
           "A `def` line needs the names of the inputs in round brackets, as in `def f(x):`. "
           "Their values are given later, when the function is used."),
    Repair("bars_for_size", r"\|([^|]+)\|", r"abs(\1)",
           "For a size without its sign, Python has no bars. Write `abs(…)`."),
    Repair("other_sign_for_division", r"=.*[\w)] ?(?P<at>[:\\]) ?[\w(]", "/",
           "Python cannot read `{old}` here. To divide, use `/`."),
    Repair("else_with_condition", r"^\s*(?P<at>else)\s+\S.*:", "elif",
           "`else` takes no condition: it covers all that is left. For another test, use `elif`."),
    Repair("loop_over_colon",
           r"^\s*for\s+\w+\s*(?P<at>(?:in|=)\s*\w+\s*(?::| to )\s*\w.*)", " in x:",
           "To count in a loop, use `range`, as in `for i in range(10):`."),
    Repair("loop_without_in", r"^\s*for\s+\w+\s*(?P<at>=|\bof\b)", " in ",
           "A loop is written with `in`, as in `for i in range(10):`."),
    Repair("equals_after_return", r"^\s*return\s*(?P<at>[=:])", "",
           "`return` takes no `{old}`. Put the result straight after it, as in `return x`."),
    Repair("names_in_list", r"(?:=|return)\s*\[\s*(?P<at>(?:[\w\"]+\s*=(?!=)|\w+ ?:).*)\]", "",
           "A list holds only values, with no names or labels, as in `[1, 2, 3]`. Their order "
           "says which is which."),
    Repair("single_equals", r"^\s*(?:if|elif|while|return)\b.*?(?P<at>(?<![=<>!])=(?!=))", "==",
           "A single `=` stores a value. To compare two values, write `==`. To store one, use "
           "a line of its own."),
    Repair("equals_in_dictionary", r"(?<=[\w\"])\s*(?P<at>=)(?=[^{}]*\})", ":",
           'Between curly brackets, each name goes in quotes with a colon: `{{"V": -10}}`.'),
    Repair("misspelt_keyword", r"\b(?P<at>[A-Za-z]{2,7})(?=[ :])", _keyword_meant,
           "Did you mean `{new}`? Python needs exactly that spelling, in small letters."),
    Repair("missing_def", r"^(?P<at>)\w+\([\w, ]*\):\s*$", "def ",
           "A function's first line begins with `def`."),
    Repair("print_without_brackets", r"^\s*print (?P<at>\S.*)", "(0)",
           "`print` needs round brackets: `print({old})`."),
    Repair("word_before_name", r"^\s*(?P<at>(?:int|float|double|let|var|set) +)\w+\s*=(?!=)", "",
           "Python needs no `{old}` before a name. Begin the line with the name itself."),
    Repair("colon_equals", r"^\s*\w+\s*(?P<at>:=)", "=",
           "To store a value, use `=` alone."),
    Repair("def_with_equals", r"^def \w+\([\w, ]*\)\s*(?P<at>=)", ": return",
           "A `def` line ends with a colon. Put the calculation on an indented line under it, "
           "after `return`."),
    Repair("otherwise", r"^\s*(?P<at>[Oo]therwise)\s*:", "else",
           "Python's word for this is `else`."),
    Repair("missing_dot", rf"(?:\b{_NOT_KEYWORD}[A-Za-z]\w*|[)\]])(?P<at> +|(?<=\)))"
           rf"(?:{_METHODS})\b(?!\([^)])", ".",
           "To apply a function to the array before it, join them with a dot, and put round "
           "brackets after it, as in `V.max()`."),
    Repair("key_without_brackets", r"\b[A-Za-z]\w*(?P<at>\.?\"_+\"|\.\[[^\]]+\])", "[0]",
           'To pick an entry, put square brackets straight after the name, as in `p["C"]`.'),
    Repair("inputs_in_square_brackets", r"(?<=\w)\[(\w+ ?=[^=\]][^\]]*)\]", r"(\1)",
           "A function's inputs go in round brackets, not square ones."),
    Repair("comma_between_def_inputs", r"^def \w+\((?:\w+, *)*\w+(?P<at> +|; *)\w", ", ",
           "Put a comma between one input and the next. An input's name has no space in it."),
    Repair("extra_comma", r"[,\[(] *(?P<at>,)", "",
           "There is nothing before this comma. Remove it, or put in the missing item."),
    Repair("minus_in_words", r"[=\[,]\s*(?P<at>minus|negative) +\d", "-",
           "Write a negative number with a minus sign, as in `-5`."),
    Repair("keyword_as_name", r"^\s*(?P<at>lambda|in|is|as|from|class|del|pass)\s*=(?!=)", "x",
           "`{old}` is one of Python's own words, so it cannot be a name. Choose another."),
    Repair("space_in_name",
           rf"^\s*(?:def )?(?P<at>{_NOT_KEYWORD}[A-Za-z]\w*(?:[ -]\w+)+)\s*(?:=(?!=)|\(.*:)",
           lambda name: re.sub("[ -]", "_", name["at"]),
           "A name cannot have a space or a hyphen in it. Use the name that the task gives, or "
           "join the words with underscores: `{new}`."),
    Repair("nothing_after_sign", r"(?P<at>[-+*/=<>])\s*$", r"\g<at> 1",
           "The line ends at `{old}`, and Python expects a value after it, on the same line. To "
           "go on over several lines, put round brackets round the whole calculation."),
    Repair("answer_before_name", r"^\s*(?P<at>[-\d\"\[][^=]*|[^=]*[-+*/(][^=]*)=\s*[A-Za-z]\w*\s*$",
           "x ",
           "The name goes on the left of `=`, and the value or calculation on the right."),
    Repair("formula_as_name", r"^\s*(?P<at>[^=]*[-+*/('][^=]*|\d\w+\s*)=(?!=)", "x ",
           "Only a plain name can stand on the left of `=`, and `{old}` is not one. A name has "
           "letters, digits and underscores, and begins with a letter."),
    Repair("second_equals", r"^\s*\w+\s*=[^=]*[^=<>!](?P<at>=[^=]*)$", "+1",
           "This line has a second `=`. Keep to one on each line, with a name on its left, and "
           "on its right either a calculation or its result."),
    Repair("dot_after_number",
           rf"(?P<at>{_NUMBER})\.(?:{_METHODS})\b", "x",
           "What follows this dot applies only to the number `{old}`. To apply it to a whole "
           "comparison or calculation, put round brackets round that, as in `(x > 0).sum()`."),
    Repair("sentence_in_code",
           rf"^\s*(?P<at>{_NOT_KEYWORD}(?:[A-Za-z]+,? ){{3,}}[\w .,]+|{PROMPT})$",
           "pass",
           "This looks like a sentence. To keep a note in a code cell, put `#` in front of it."),
    Repair("missing_equals", rf"^{_NOT_KEYWORD}[A-Za-z]\w+(?P<at> +)[\d\"][^=]*$", " = ",
           "To store a value, put `=` between the name and the value."),
    Repair("x_for_times", r"(?<=[\w)\]] )[xX](?= [\w(])|(?<=\d)x(?=\d)", "*",
           "Python multiplies with `*`, and reads `{old}` as a name."),
    Repair("note_without_hash",
           r"(?:^|[\w)\]\"] )\s*(?P<at>(?://|%|--) ?[A-Za-z]+ [A-Za-z ]+"
           r"|\([A-Za-z]+ [A-Za-z ]+\))$",
           "",
           "If this is a note, put a `#` in front of it. Python then skips the rest of the line."),
    Repair("word_after_number",
           rf"(?:=|[\[,])\s*-?{_NUMBER} +(?P<at>[a-z]{{4,}}(?: [a-z]+)*)\s*(?=$|[,\]])", "",
           "Python cannot read `{old}` after a number. If it is a unit or a note, leave it out, "
           "or put it after a `#`. To multiply by it, put `*` between them."),
    Repair("words_without_quotes",
           r"(?:[=\[,]|return)\s*(?P<at>[A-Za-z]{3,}(?: [A-Za-z]+)+)\s*(?=$|[,\]])",
           '"x"',
           'If `{old}` is meant as words, put it in quotes: `"{old}"`. If these are names, an '
           "operator such as `*` or a comma is missing between them."),
    Repair("semicolon_in_brackets", r"\w\[-?\w*(?P<at>;)-?\w*\]", ":",
           "For a stretch of items, use a colon, `:`, and not a semicolon."),
    Repair("space_in_exponent", r"\d(?P<at> +[eE] ?)(?=[-+]?\d)", "e",
           "A power of ten is written with no spaces, as in `6.9e-2`."),
    Repair("input_without_brackets", r"\bnp\.(?!pi\b|e\b)\w+(?P<at> +[\w.]+)", "(0)",
           "A function's input goes in round brackets: `({old})`."),
    Repair("missing_comma",
           rf"(?:{_NUMBER}|\"|[\w)\]](?=;| +\"_*\":))"
           r"(?P<at> +|; *|(?<=\")\. *)(?=[\d\"]|(?<=; )\w)", ", ",
           "Nothing joins these two. If they are separate items, put a comma between them. To "
           "multiply them, put `*`. Inside a number there must be no space."),
    Repair("missing_comma_between_inputs", rf"{_OPERAND_END}(?P<at> +)(?=\w+ ?=[^=])", ", ",
           "Put a comma between one input and the next."),
    Repair("missing_times", rf"(?:{_NUMBER}|\))(?P<at>)(?=[^\W\d])", "*",
           "Python cannot read a name straight after a number or a bracket. To multiply, put a "
           "`*` between them, as in `2*V`. If it is a unit, leave it out."),
    Repair("missing_operator", rf"{_OPERAND_END}(?P<at> +|(?<=\)))(?={_NOT_KEYWORD}[\w\"])", "*",
           "Two things stand side by side here with nothing to join them. Put a sign between "
           "them, such as `*` to multiply or `+` to add. If they are separate items, put a comma. "
           "If one is a unit or a note, leave it out."),
    Repair("stray_colon", r"^(?!\s*\w+\s*:).*\S\s*(?P<at>[:.?!])\s*$", "",
           "Remove the `{old}` at the end of this line."),
]
# fmt: on

for repair in REPAIRS:
    rule(SyntaxError, name=repair.name)(repair)
