"""Read a formula that is typed as it is printed, or as it would be written with NumPy."""

import re
import unicodedata
from collections.abc import Sequence

import sympy as sp

from mlcourse.models import Model
from mlcourse.models.parser import NAME
from mlcourse.models.primitives import BUILTINS

#: Functions that a formula may use beyond those of a model's equations.
FUNCTIONS = {
    "asinh(x)": "log(x + sqrt(x^2 + 1))",
    "acosh(x)": "log(x + sqrt(x^2 - 1))",
    "atanh(x)": "log((1 + x)/(1 - x))/2",
    "acoth(x)": "log((x + 1)/(x - 1))/2",
    "acot(x)": "atan(1/x)",
    "sec(x)": "1/cos(x)",
    "csc(x)": "1/sin(x)",
    "cot(x)": "cos(x)/sin(x)",
    "sech(x)": "1/cosh(x)",
    "csch(x)": "1/sinh(x)",
    "coth(x)": "1/tanh(x)",
    "log1p(x)": "log(1 + x)",
    "log2(x)": "log(x)/log(2)",
    "expm1(x)": "exp(x) - 1",
    "cbrt(x)": "sign(x)*abs(x)^(1/3)",
    "square(x)": "x^2",
    "pow(x, y)": "x^y",
}

#: (pattern, replacement), applied in order once raised digits and Greek letters are spelt out.
REWRITES = [
    (r"\b(?:np|numpy|math|sp|sympy)\.(?=[A-Za-z])", ""),
    (r"[×·⋅∗]", "*"),
    (r"[÷⁄]", "/"),
    (r"[−–]", "-"),
    (r"([\w)])\s*√", r"\1*√"),
    (r"√\s*([\w.]+)", r"sqrt(\1)"),
    (r"√", "sqrt"),
    (r"\b(sin|cos|tan|cot|sinh|cosh|tanh|coth)\^\(-1\)\(", r"a\1("),
    (r"\b([a-z]+)(\^\(\d+\))(\([^()]*\))", r"\1\3\2"),
    (r"\barc?(sinh|cosh|tanh|coth|cot|tan2)\b", r"a\1"),
    (r"\bpower\(", "pow("),
    (r"\b(?:Abs|fabs|absolute)\(", "abs("),
]


def read_formula(text: str, arguments: Sequence[str]) -> sp.Expr:
    """Return `text` as a SymPy expression in the `arguments`, or raise `ModelError`."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", lambda raised: f"^({raised[0]})", text)
    text = re.sub("[¼½¾⅓⅔]", lambda fraction: f"({fraction[0]})", text)
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<![\w.])([\d.]+)(?=[α-ω])", r"\1*", text)
    text = re.sub("[Α-Ωα-ω]", _spelt_out, text)
    for pattern, replacement in REWRITES:
        text = re.sub(pattern, replacement, text)

    spellings = {"e": "exp(1)"} | {name.replace("_", ""): name for name in arguments}
    spellings |= {f"Delta{name[1:]}": name for name in arguments if re.fullmatch("d[A-Z]", name)}
    spellings |= {name: name for name in arguments}
    text = NAME.sub(
        lambda name: spellings.get(name[0]) or spellings.get(name[0].replace("_", ""), name[0]),
        text,
    )
    called = set(NAME.findall(text)) - {*BUILTINS, *arguments}
    functions = {key: body for key, body in FUNCTIONS.items() if key.partition("(")[0] in called}
    # `t` is always known to a model, and may not be declared.
    names = dict.fromkeys(set(arguments) - {"t"}, 1.0)
    return Model({"_": "0"}, names, functions=functions).parse(text)


def _spelt_out(letter: re.Match[str]) -> str:
    name = unicodedata.name(letter[0], "?").split()[-1].replace("LAMDA", "LAMBDA")
    return name.title() if letter[0].isupper() else name.lower()
