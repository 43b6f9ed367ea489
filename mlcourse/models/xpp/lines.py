"""Split an .ode file into numbered lines, whichever way it was saved."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from mlcourse.errors import ModelError
from mlcourse.text import decode

MAX_BYTES = 100_000

# What a word processor or a PDF makes of the characters that matter.
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "′": "'", "\u200b": "", "\x1a": ""})


@dataclass(frozen=True)
class Line:
    """One statement of a file, with its continuations joined on and its comment removed."""

    file: str
    number: int
    text: str

    def error(self, problem: str) -> ModelError:
        """Return an error that says where the `problem` is."""
        return ModelError(f"{self.file}, line {self.number}: {problem}\n    {self.text!r:.120}")

    def unsupported(self, feature: str) -> ModelError:
        """Return the error for a `feature` of XPP that a `Model` cannot express."""
        return self.error(f"read_ode does not support {feature}.")

    def warn(self, problem: str) -> None:
        """Report something that is left out, or that XPPAUT reads in another way."""
        warnings.warn_explicit(problem, UserWarning, self.file, self.number)


def read_lines(path: Path) -> Iterator[Line]:
    """Yield the statements of a file, up to ``done``."""
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ModelError(f"{path.name} is larger than {MAX_BYTES:,} bytes, the most that is read.")
    text = decode(data).text.translate(_LOOKALIKES)
    if "\0" in text or text.startswith(r"{\rtf"):
        raise ModelError(f"{path.name} is not plain text. Save it as a plain text file.")
    rows = enumerate(re.split(r"\r*\n|\r", text), start=1)
    for number, row in rows:
        parts = [row.strip()]
        while parts[-1].endswith("\\"):
            parts[-1] = parts[-1][:-1]
            parts.append(next(rows, (0, ""))[1].strip())
        statement = " ".join(" ".join(parts).split())
        if re.match(r"#include \S+$", statement):
            raise Line(path.name, number, statement).unsupported("included files")
        statement = statement.partition("#")[0].strip()
        if re.fullmatch(r"d|do|don|done(?![\w ]*[=('/])\b.*", statement, re.IGNORECASE):
            return
        if statement and not re.match(r'"|%(?! ?\[|$)', statement):  # two more kinds of comment
            yield Line(path.name, number, statement)
