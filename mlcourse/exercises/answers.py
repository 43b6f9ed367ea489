"""Read an answer in any of its ordinary spellings."""

import inspect
import numbers
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from mlcourse.exercises.feedback import WrongAnswer


def is_blank(answer: object) -> bool:
    """Whether `answer` is, or still holds, the placeholder ``...``."""
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    if isinstance(answer, list | tuple):
        return any(map(is_blank, answer))
    return answer is Ellipsis or (isinstance(answer, str) and answer.strip() in ("", "..."))


def describe(value: object) -> str:
    """Show a value briefly, as a student would type it."""
    if isinstance(value, float | np.floating | sp.Float):
        return f"{float(value):.6g}"
    if isinstance(value, complex):
        return f"{value:.6g}"
    if isinstance(value, sp.Expr) and value.is_number and value.has(sp.I):
        return f"the complex number {complex(value):.6g}"  # SymPy's I would read as the current
    if isinstance(value, sp.MatrixBase):
        return describe([row[0] if len(row) == 1 else row for row in value.tolist()])
    if isinstance(value, np.ndarray):
        text = np.array2string(value, threshold=8, separator=", ", formatter={"all": describe})
        return " ".join(text.split())
    if isinstance(value, list | tuple) and len(value) <= 8:
        inside = ", ".join(map(describe, value))
        return f"[{inside}]" if isinstance(value, list) else f"({inside})"
    if isinstance(value, Mapping) and len(value) <= 14:
        return "{" + ", ".join(f"{k!r}: {describe(v)}" for k, v in value.items()) + "}"
    if hasattr(value, "params") and hasattr(value, "name"):
        values = ", ".join(f"{k}={v:g}" for k, v in value.params.items())
        return f"<{value.name}: {values}>"
    if callable(value) and hasattr(value, "__name__"):
        return f"<function {value.__name__}>"
    text = str(value) if isinstance(value, np.generic) else repr(value)
    return text if len(text) <= 100 else text[:97] + "..."


def _plain(value: Any) -> Any:
    """Return `value` as nested lists of Python numbers."""
    if isinstance(value, np.ndarray) and value.dtype.kind in "iufc":
        return value
    if hasattr(value, "tolist"):  # NumPy scalars, SymPy matrices
        value = value.tolist()
    if value is None:
        raise WrongAnswer(
            "I got None where a number belongs. A function gives None when it has no `return`, "
            "and so does `print`."
        )
    if inspect.isroutine(value):
        raise WrongAnswer(
            f"I got the function `{value.__name__}` itself, where a number belongs. To get its "
            "result, put round brackets after its name, with any inputs inside them."
        )
    if isinstance(value, set):
        raise WrongAnswer(
            "Curly brackets make a set, which has no order. A list needs `[` and `]`."
        )
    if isinstance(value, bool):
        raise WrongAnswer(f"I got {value} where a number belongs.")
    if isinstance(value, list | tuple | range | type({}.values())):
        return [_plain(item) for item in value]
    if isinstance(value, str):
        try:
            return complex(value.replace("−", "-").strip())
        except ValueError:
            raise WrongAnswer(
                f"I got the text {describe(value)} where a number belongs. Python does not work "
                "out what is between quotes. Give a number or a calculation, "
                "with no quotes or unit."
            ) from None
    if isinstance(value, numbers.Number) or getattr(value, "is_number", False) is True:
        return complex(value)
    raise WrongAnswer(f"I got {describe(value)} where a number belongs.")


def as_numbers(answer: object) -> NDArray[Any]:
    """Return `answer` as an array of finite numbers, real if they all are."""
    try:
        values = np.squeeze(np.array(_plain(answer), dtype=complex))
    except (ValueError, TypeError, OverflowError):
        raise WrongAnswer(f"I cannot read {describe(answer)} as a table of numbers.") from None
    if not np.isfinite(values).all():
        raise WrongAnswer(
            "I got nan or inf where a number belongs. Look for a division by zero, "
            "or the mean of an empty list."
        )
    return values if values.imag.any() else values.real


def as_number(answer: object) -> float:
    """Return `answer` as one finite real number."""
    values = as_numbers(answer)
    if values.size != 1:
        whole = "an array" if isinstance(answer, np.ndarray) else "a list"
        raise WrongAnswer(
            f"I expected one number, and got {whole} of {values.size:,} values: {describe(values)}."
        )
    if np.iscomplexobj(values):
        raise WrongAnswer("I expected a real number, and got a complex one.")
    return float(values)


def as_word(answer: object) -> str:
    """Return `answer` as lower-case words with single spaces and no brackets round them."""
    if isinstance(answer, set):
        answer = list(answer)
    if isinstance(answer, list | tuple | np.ndarray) and np.size(answer) == 1:
        answer = np.ravel(answer)[0]
    if not isinstance(answer, str):
        raise WrongAnswer(f"I expected text in quotes, and got {describe(answer)}.")
    return " ".join(re.split(r"[\s_-]+", answer.lower())).strip("().'\" ")


def as_words(answer: object) -> list[str]:
    """Return `answer` as a list of words; text is split at commas."""
    if isinstance(answer, list) and len(answer) == 1 and "," in str(answer[0]):
        answer = answer[0]
    if isinstance(answer, str):
        answer = answer.strip("[] ")
        answer = answer.split("," if "," in answer else None)
    if not isinstance(answer, list | tuple | np.ndarray):
        raise WrongAnswer(
            f"I expected a list in square brackets, of words in quotes, and got {describe(answer)}."
        )
    return [as_word(item) for item in answer]
