"""Read a table of numbers under headings, as acquisition programs and spreadsheets save it."""

import csv
import re
from collections.abc import Iterable, Sequence

import numpy as np

from mlcourse.analysis.recordings.channels import Channel, known_unit
from mlcourse.errors import ModelError
from mlcourse.models.numeric import Array

_LOOKALIKES = str.maketrans("−–\uff08\uff09\u00a0\u202f\u2009", "--()   ", "\u200b\x1a")
_NUMERIC = re.compile(r"[-+]?[.,]?[0-9][0-9.,'’]*( [0-9]{3}[0-9.,]*)*([eE][-+]?[0-9]+)?")
# A number whose one mark could as well separate thousands: 1,250 or 1.250.
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Table:
    """The cells of a text file, below whatever titles and notes it begins with.

    Attributes
    ----------
    channels : list of Channel
        The columns, with their headings.
    lines : list of int
        The line of the file on which each row stands.
    """

    def __init__(self, text: str) -> None:
        lines = re.split(r"\r*\n|\r", text.translate(_LOOKALIKES))
        filled = [line for line in lines if line.strip(',;|\t "')]
        sample = filled[:: max(1, len(filled) // 50)]
        self._separator = max("\t;,| ", key=lambda s: sum(map(_numbers_in, _split(sample, s))))
        rows = [(n, row) for n, row in enumerate(_split(lines, self._separator), 1) if any(row)]
        # Notes above the table may hold numbers too, but fewer of them to a line.
        counts = sorted(map(_numbers_in, _split(sample, self._separator))) or [0]
        usual = max(2, counts[len(counts) // 2])
        first = next((k for k, (_, row) in enumerate(rows) if _numbers_in(row) >= usual), None)
        if first is None:
            raise ModelError("there is no table of numbers, with a column each for t and V.")
        while (
            first
            and _is_data(rows[first - 1][1])
            and len(rows[first - 1][1]) == len(rows[first][1])
        ):
            first -= 1  # a first row with a gap in it is no heading
        above, width = [row for _, row in rows[:first]], len(rows[first][1])
        if self._separator == " " and above:  # keep a unit with its name: Time (ms)
            above[-1] = re.findall(r"[^\s#]+(?: [(\[][^)\]]*[)\]])?", " ".join(above[-1]))
        self.channels = _channels(above, width)
        body = [(n, row) for n, row in rows[first:] if row not in above[-2:] and row[0][:2] != "# "]
        for n, row in body:
            if any(row[width:]):
                raise ModelError(f"line {n} has more cells than the {width} of line {body[0][0]}.")
        if len(body[-1][1]) < width and lines[-1].strip() and _is_data(body[-1][1]):
            raise ModelError(
                f"the file is truncated: it stops in the middle of line {body[-1][0]}."
            )
        self.lines = [n for n, _ in body]
        self._rows = [row for _, row in body]

    def cells(self, channel: Channel) -> list[str]:
        """Return the text in a column."""
        k = channel.number - 1
        return [row[k] if k < len(row) else "" for row in self._rows]

    def numbers(self, channels: Sequence[Channel]) -> dict[Channel, Array]:
        """Return the numbers in some columns, each as far down as it is filled."""
        columns = {channel: self.cells(channel) for channel in channels}
        point = self._decimal_mark(cell for cells in columns.values() for cell in cells)
        return {channel: self._parse(channel, cells, point) for channel, cells in columns.items()}

    def _decimal_mark(self, cells: Iterable[str]) -> str:
        """Find the first number that settles whether decimals follow a point or a comma."""
        doubtful = ""
        for cell in cells:
            if (marks := re.findall("[.,]", cell)) and _NUMERIC.fullmatch(cell):
                if _EITHER.fullmatch(cell):
                    doubtful = cell
                elif marks.count(marks[-1]) == 1:
                    return str(marks[-1])
        if doubtful and not (self._separator == "," and "." in doubtful):
            raise ModelError(
                f"{doubtful} could have decimals or a separator of thousands. "
                "Save the file again with one more decimal place."
            )
        return "."

    def _parse(self, channel: Channel, cells: list[str], point: str) -> Array:
        while cells and not cells[-1]:
            cells.pop()
        other = "," if point == "." else "."
        grouped = re.compile(rf"[-+]?[1-9][0-9]{{0,2}}([{other} '’][0-9]{{3}})+([{point}][0-9]*)?")
        values = np.full(len(cells), np.nan)
        for k, cell in enumerate(cells):
            if grouped.fullmatch(cell):
                cell = re.sub(f"[{other} '’]", "", cell)
            try:
                values[k] = np.nan if other in cell else float(cell.replace(",", "."))
            except ValueError:
                break
        for k in np.flatnonzero(~np.isfinite(values))[:1]:
            found = f"{cells[k]!r:.40}" if cells[k] else "an empty cell"
            raise ModelError(
                f"line {self.lines[k]} has {found} under {channel}, "
                f"where there should be a number such as 2{point}5."
            )
        return values


def _split(lines: Iterable[str], separator: str) -> Iterable[list[str]]:
    for line in lines:
        line = line.strip() if separator == " " else line
        if '"' in line and len(line) < csv.field_size_limit():
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(None if separator == " " else separator)
        yield [cell.strip() for cell in cells]


def _numbers_in(row: Sequence[str]) -> int:
    return sum(1 for cell in row if _NUMERIC.fullmatch(cell))


def _is_data(row: Sequence[str]) -> bool:
    """Whether at least half of what a row holds is numbers, the first cell included."""
    return bool(_NUMERIC.fullmatch(row[0])) and 2 * _numbers_in(row) >= sum(map(bool, row))


def _channels(above: list[list[str]], width: int) -> list[Channel]:
    """Read the headings: one row, or a row of names with a row of units under it."""
    names, last = ([*row, *[""] * width][:width] for row in [[], [], *above][-2:])
    if any((known_unit(cell) or "  ")[0] == "t" for cell in last):
        pairs = enumerate(zip(names, last, strict=True), start=1)
        return [
            Channel(n, name, bare) if (bare := unit.strip("()[] -")) else _channel(n, name)
            for n, (name, unit) in pairs
        ]
    return [_channel(n, heading.lstrip("# ")) for n, heading in enumerate(last, start=1)]


def _channel(number: int, heading: str) -> Channel:
    """Split a heading such as ``Time (s)``, ``V [mV]``, ``I_pA`` or ``t / ms``."""
    if match := re.fullmatch(r"(.*?) *[(\[]([^()\[\]]*)[)\]]", heading):
        return Channel(number, match[1], match[2].strip(), heading)
    for match in re.finditer(r" in |[ _/,.(\[-]+", heading):
        name, unit = heading[: match.start()], re.split(r"[ _)\]]", heading[match.end() :])[0]
        if known := known_unit(unit):
            # "Channel A" is not in amperes, nor is "I_Na" in nanoamperes.
            spelled = unit == known[1] or len(unit) > 2 or heading.isupper() or heading.islower()
            named = Channel(number, name, "").quantity == known[0]
            if (spelled or unit[0] in "µμ") and (named or len(unit) > 1):
                return Channel(number, name, unit, heading)
    return Channel(number, heading, "", heading)
