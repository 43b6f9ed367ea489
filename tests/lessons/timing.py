"""The rule for a lesson's stated times, which docs/teaching.md explains.

``python -m tests.lessons.timing 02`` writes them into that lesson's master. With no number, it
prints that page's table.
"""

import math
import re
import sys

import nbformat

from tests.lessons.masters import MASTERS, PART, ROUTES, marks

WORDS_A_MINUTE = 100
FIGURE, DIRECTION, LOOK_EXERCISE, WRITTEN_ANSWER, CODE_POINT = 1, 2, 4, 6, 5  # minutes
LONGEST_PART = 45
_LESSON_TIME = re.compile(r"\*\*Time:\*\*.*")
_PART_TIME = re.compile(r"\n\n\*About \d+ minutes.*")


def minutes(master, part, routes):
    """Return the time for a part, for a student who does the exercises of `routes`."""
    total = 0
    for i in part:
        cell, route = master.cells[i], master.route[i]
        if route and route not in routes:
            continue
        if marks(cell).get("grade"):
            code = CODE_POINT * marks(cell)["points"]
            written = cell.cell_type == "markdown"
            total += WRITTEN_ANSWER if written else LOOK_EXERCISE if route == "look" else code
        elif cell.cell_type == "markdown":
            text = _PART_TIME.sub("", _LESSON_TIME.sub("", cell.source))
            total += len(text.partition("## Further reading")[0].split()) / WORDS_A_MINUTE
        else:
            total += FIGURE * cell.source.count("ml.plot.show(")
            total += DIRECTION * cell.source.count("ml.Direction(")
    return 5 * math.ceil(total / 5)


def times(master):
    """Return each part's minutes on the look route and on the code route."""
    return [
        (minutes(master, part, ["look"]), minutes(master, part, ["look", "code"]))
        for part in master.parts
    ]


def sources_with_times(master):
    """Return the text of each cell, with the stated times as the rule gives them."""
    has_look = any(exercise.route == "look" for exercise in master.exercises)

    def phrase(look, code):
        if look == code or not has_look:
            return f"{code} minutes."
        return f"{look} minutes on the look route, or {code} on the code route."

    parts = times(master)
    whole = f"**Time:** about {phrase(*map(sum, zip(*parts, strict=True)))}"
    if len(parts) > 1:
        whole += f" There are {len(parts)} parts, and you can begin each on another day."

    def with_time(heading):
        return f"{heading[0]}\n\n*About {phrase(*parts[int(heading[1]) - 1])}*"

    return [
        PART.sub(with_time, _PART_TIME.sub("", _LESSON_TIME.sub(whole, cell.source)))
        for cell in master.cells
    ]


def table():
    """Return the table of times and points in docs/teaching.md."""
    rows = [
        "| Lesson | Minutes, look | Minutes, code | Points, look | Points, code | Points, all |"
    ]
    rows.append("|---|--:|--:|--:|--:|--:|")
    for master in MASTERS:
        title = master.cells[0].source.splitlines()[0].removeprefix("# ")
        points = [
            sum(e.points for e in master.exercises if e.route in ROUTES[:n]) for n in (1, 2, 3)
        ]
        look, code = map(sum, zip(*times(master), strict=True))
        entries = [title, look if points[0] else "", code, *points]
        rows.append(f"| {' | '.join(map(str, entries))} |")
    return "\n".join(rows)


if __name__ == "__main__":
    for master in MASTERS:
        if master.number in sys.argv[1:]:
            for cell, source in zip(master.cells, sources_with_times(master), strict=True):
                cell.source = source
            nbformat.write(master.notebook, master.path)
            print(master.path.stem, "(look, code) minutes by part:", times(master))
    if not sys.argv[1:]:
        print(table())
