"""Write out XPP's arrays, which are shorthand for many similar lines.

``x[1..3]'=-x[j-1]`` stands for three lines. So does each line between ``%[1..3]`` and ``%``.
"""

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mlcourse.models.xpp.lines import Line

MAX_LINES = 5000

_RANGE = re.compile(r"\[ ?(?:j ?= ?)?([0-9]{1,9}) ?\.\. ?([0-9]{1,9}) ?\]", re.IGNORECASE)
_INDEX = re.compile(r"(?:j([-+*])(?=[0-9]))?([0-9]{1,9})", re.IGNORECASE)


def expand_arrays(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield `lines` with every array written out."""
    lines, count = iter(lines), 0
    for line in lines:
        if re.search(r"\bint ?[\[{]", line.text, re.IGNORECASE):
            raise line.unsupported("integral equations")
        if not (span := _RANGE.search(line.text)):
            if line.text != "%":
                yield _written_out(line, None, "")
            continue
        block = [line]
        if line.text.startswith("%"):
            block = list(itertools.takewhile(lambda inner: inner.text != "%", lines))
        first, last = int(span[1]), int(span[2])
        if last < first:
            raise line.error(f"The range {span[0]} must run from low to high.")
        if (count := count + (last - first + 1) * max(len(block), 1)) > MAX_LINES:
            raise line.error(f"Written out, the arrays have more than {MAX_LINES:,} lines.")
        for j, inner in itertools.product(range(first, last + 1), block):
            yield _written_out(inner, j, span[0])


def _written_out(line: Line, j: int | None, span: str) -> Line:
    def value(brackets: re.Match[str]) -> str:
        inside = "j" if brackets[0] == span else brackets[1].replace(" ", "").lower()
        index = _INDEX.fullmatch("j+0" if inside == "j" else inside)
        if not index:
            raise line.error(f"{brackets[0]!r:.40} is not like [j], [j+1], [j-1], [j*2] or [3].")
        if not index[1]:
            return str(int(index[2]))
        if j is None:
            raise line.error(f"{brackets[0]} needs a range for j, as in x[1..9]'=-x[j].")
        n = int(index[2])
        result = {"+": j + n, "-": j - n, "*": j * n}[index[1]]
        if result < 0 and re.search(r"\w$", line.text[: brackets.start()]):
            raise line.error(f"When j is {j}, {brackets[0]} is {result}, which no name ends in.")
        return str(result)

    return replace(line, text=re.sub(r"\[([^\[\]]*)\]", value, line.text))
