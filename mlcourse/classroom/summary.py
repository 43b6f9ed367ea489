"""What the class commands print when they have finished."""

from collections import Counter
from collections.abc import Sequence

from ..grading.tables import fraction, print_table
from .standings import Standing


def print_summary(rows: Sequence[Standing], strays: Sequence[str] = ()) -> None:
    """Print how many submissions have each status, and then who needs attention and why."""
    counts = Counter(row.kind for row in rows)
    print(", ".join(f"{kind}: {count}" for kind, count in sorted(counts.items())).capitalize())
    if unmarked := sum(row.unmarked for row in rows):
        print(f"Written answers to mark in Formgrader: {unmarked}. They count 0 until then.")
    if late := [row.student.id for row in rows if row.late]:
        print(f"Late: {', '.join(dict.fromkeys(late))}.")
    print_untimed(rows)
    trouble = [
        (_who(row), row.lesson, fraction(row.score, row.max_score), "; ".join(row.concerns))
        for row in rows
        if row.concerns
    ]
    trouble += [("?", "", "", f"{name} names no student, and was left out") for name in strays]
    if trouble:
        print_table(["Needs attention", "Lesson", "Score", "Why"], trouble)
    else:
        print("Nobody needs attention.")


def print_untimed(rows: Sequence[Standing]) -> None:
    """Print how many submissions have no time to compare with their due date."""
    if untimed := sum(row.late is None for row in rows):
        print(f"Taken as on time, because nothing says when they were handed in: {untimed}.")


def print_left_out(held: Sequence[tuple[Standing, str]]) -> None:
    """Print the submissions that were kept from a platform, and why."""
    if held:
        print_table(["Left out", "Lesson", "Why"], [(_who(r), r.lesson, why) for r, why in held])


def _who(row: Standing) -> str:
    return f"{row.student.id} {row.student.name}"
