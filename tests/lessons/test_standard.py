"""What docs/writing-a-lesson.md asks of every master, as far as reading it can tell."""

import ast
import builtins
import re

import pytest

from mlcourse.exercises.functions import Formula, Function
from mlcourse.exercises.registry import exercises_of
from tests.lessons import constructs, timing
from tests.lessons.masters import HEADING, MASTERS, PART, ROUTES, is_folded, marks, names, tags

every_master = pytest.mark.parametrize("master", MASTERS, ids=lambda m: f"lesson_{m.number}_")


def runnable(master, indices=None):
    """Leave out the cells in which a primer makes an error on purpose."""
    return [pair for pair in master.code(indices) if "raises-exception" not in tags(pair[0])]


@every_master
def test_it_has_the_parts_of_a_lesson(master):
    text = "\n".join(cell.source for cell in master.cells)
    wanted = ["You will be able to", "Builds on", "**Time:**", "## Summary", "## Further reading"]
    assert [part for part in wanted if part not in text] == []
    assert "ml.explore" in text or master.number in constructs.PRIMERS
    written = [exercise for exercise in master.exercises if exercise.is_written]
    assert written and all("BEGIN MARK SCHEME" in e.answer.source for e in written)
    assert not any(cell.get("outputs") for cell in master.cells)
    assert [cell.source for cell, _ in master.code()][-1] == "ml.tally()"


@every_master
def test_each_exercise_has_a_number_and_one_route(master):
    graded = [cell for cell in master.cells if marks(cell).get("grade")]
    assert [exercise.cells[-1] for exercise in master.exercises] == graded
    assert [e.number for e in master.exercises] == list(range(1, len(graded) + 1))
    for exercise in master.exercises:
        assert [tag for tag in tags(exercise.cells[-1]) if tag in ROUTES] == [exercise.route]
    assert sum(cell.source.count("### Exercise") for cell in master.cells) == len(graded)
    assert all(HEADING.match(exercise.cells[0].source) for exercise in master.exercises)


@every_master
def test_there_are_enough_exercises_on_each_route(master):
    checks = exercises_of(master.number)
    look = [e for e in master.exercises if e.route == "look" and not e.is_written]
    if master.number.startswith("00"):
        assert len(checks) >= 4
        return
    assert len(checks) >= 6
    assert sum(isinstance(check, Function) for check in checks) >= 2
    assert len(look) >= (5 if master.number <= "10" else 3 if master.number >= "19" else 1)


@every_master
def test_a_look_answer_needs_no_programming(master):
    checks = {check.name: check for check in exercises_of(master.number)}
    for exercise in master.exercises:
        if exercise.route != "look" or exercise.is_written:
            continue
        check = checks[exercise.name]
        assert isinstance(check, Formula) or not isinstance(check, Function), exercise.name
        if hasattr(check, "for_student"):  # the master cannot type every student's numbers
            continue
        tree = ast.parse(exercise.answer.source)
        calls = {ast.unparse(n.func) for n in ast.walk(tree) if isinstance(n, ast.Call)}
        assert calls <= {"ml.pulse", "ml.step", "ml.ramp"}, exercise.name
        assert all(isinstance(statement, ast.Assign) for statement in tree.body), exercise.name


@every_master
def test_a_code_answer_uses_only_python_that_was_taught(master):
    taught, untaught = set(), {}
    # Lesson 0 keeps its Python for a last part, which is done after the primers.
    in_order = sorted(MASTERS, key=lambda m: m.number not in constructs.PRIMERS)
    for earlier in in_order[: in_order.index(master)]:
        for cell, route in zip(earlier.cells, earlier.route, strict=True):
            if route != "challenge":
                taught |= constructs.taught_by(cell, earlier.number)
    for cell, route in zip(master.cells, master.route, strict=True):
        if route != "challenge":
            taught |= constructs.taught_by(cell, master.number)
        is_answer = cell.cell_type == "code" and marks(cell).get("solution")
        if route == "code" and is_answer and (new := constructs.used(cell.source) - taught):
            untaught[marks(cell)["grade_id"]] = new
    assert untaught == {}


@pytest.mark.parametrize(
    ("source", "construct"),
    [
        ("[x for x in y]", "ListComp"),
        ("if a:\n  b\nelif c:\n  d", "elif"),
        ("a, b = c", "unpacking"),
        ("a += 1", "AugAssign"),
        ("a and b", "And"),
        ("V[V > 0]", "mask"),
        ("np.diff(V)", "diff"),
        ("zip(a, b)", "zip"),
    ],
)
def test_a_construct_is_noticed(source, construct):
    assert construct in constructs.used(source) - constructs.used("if a:\n  b = f(V[0] > 0)")


@every_master
def test_the_stated_times_follow_the_rule(master):
    """To mend: python -m tests.lessons.timing NN"""
    assert [cell.source for cell in master.cells] == timing.sources_with_times(master)
    assert max(code for _, code in timing.times(master)) <= timing.LONGEST_PART
    numbers = [int(n) for cell in master.cells for n in PART.findall(cell.source)]
    assert numbers == (list(range(1, len(master.parts) + 1)) if master.parts[1:] else [])


@every_master
def test_each_part_can_be_begun_in_a_fresh_kernel_on_any_route(master):
    """A cell uses only names from its own part: from teaching, or from its own route."""
    missing = {}
    ids = [c.source for c in master.cells if marks(c).get("grade_id") == "student_id"]
    given = set(dir(builtins)) | {"display"} | names("\n".join(ids))[0]  # run on every return
    for part in master.parts:
        cells = runnable(master, part)
        assert f'ml.begin("{master.number}")' in cells[0][0].source
        known = {route: set(given) for route in (None, *ROUTES)}
        for cell, route in cells:
            bound, read = names(cell.source)
            if unknown := read - bound - known[route]:
                missing[cell.id] = unknown
            for later in ROUTES[ROUTES.index(route) :] if route else known:
                known[later] |= bound
    assert missing == {}


@every_master
def test_a_folded_cell_leaves_no_names_behind(master):
    for cell, _ in runnable(master):
        if is_folded(cell) and "part" not in tags(cell):
            assert {name for name in names(cell.source)[0] if name[0] != "_"} == set(), cell.id


@every_master
def test_every_figure_is_described(master):
    for cell, _ in runnable(master):
        draws = re.search(r"\bplt\.\w+\(|ml\.plot\.(?!use_style)\w+\(", cell.source)
        if draws and not marks(cell).get("solution"):
            last = ast.parse(cell.source).body[-1]
            assert ast.unparse(last).startswith("ml.plot.show("), cell.id
            assert len(ast.unparse(last).split()) >= 10, cell.id


@every_master
def test_every_explorer_is_folded_and_has_directions(master):
    for cell, route in runnable(master):
        if "ml.explore" in cell.source and not marks(cell).get("solution"):
            assert is_folded(cell), cell.id
            assert route or "directions=" in cell.source, cell.id
