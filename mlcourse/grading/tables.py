"""Print tables of scores. Names and messages go in as text, never as markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print some rows under their headings."""
    table = Table(*(Column(h, overflow="fold") for h in headings), box=box.SIMPLE_HEAD)
    for row in rows:
        table.add_row(*(Text(printable(value)) for value in row))
    Console().print(table)


def printable(text: str) -> str:
    """Return a text without the characters that would act on a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def fraction(score: float | None, out_of: float) -> str:
    """Return a score as ``3/5``, or ``?/5`` if it is not known."""
    return f"{'?' if score is None else format(score, 'g')}/{out_of:g}"
