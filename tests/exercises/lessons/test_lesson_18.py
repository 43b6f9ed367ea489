"""Lesson 18 must be fair to every student, whatever their id."""

import ast
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import mlcourse as ml
from mlcourse.exercises import WrongAnswer, mystery
from mlcourse.exercises.lessons.lesson_18 import EXERCISES
from mlcourse.exercises.mystery_checks import Personal
from mlcourse.exercises.mystery_recipes import recipes
from mlcourse.exercises.registry import find

MASTER = Path(__file__).parents[3] / "solutions" / "18_mystery_cells.ipynb"
IDS = ["007", "Zoë Müller", "李明", *(f"s{number:06}" for number in range(297))]
ANSWERS = {
    "mystery_rates": "rates",
    "mystery_stopping_currents": "stops",
    "mystery_bifurcations": "kinds",
    "mystery_membrane": "membrane",
    "mystery_channels": "channels",
    "mystery_synapse": "prediction",
}
slow = [pytest.mark.slow, pytest.mark.exhaustive]


@pytest.fixture(autouse=True)
def no_id(monkeypatch):
    monkeypatch.delenv("MLCOURSE_STUDENT_ID", raising=False)
    monkeypatch.setattr(mystery, "_last_id", mystery.PRACTICE)


@cache
def master_code():
    """The master's answers, and the imports and functions of its teaching cells."""
    kept = []
    for cell in nbformat.read(MASTER, 4).cells:
        if cell.cell_type == "code":
            is_answer = "BEGIN SOLUTION" in cell.source
            wanted = ast.stmt if is_answer else ast.FunctionDef | ast.Import | ast.ImportFrom
            kept += [node for node in ast.parse(cell.source).body if isinstance(node, wanted)]
    return compile(ast.Module(kept, []), MASTER.name, "exec")


@cache
def worked(student_id):
    """What the master's code answers for this id."""
    space = {"cells": ml.mystery_cells(student_id)}
    exec(master_code(), space)
    return {name: space[variable] for name, variable in ANSWERS.items()}


@cache
def exercise_for(name, student_id):
    return find(name).for_student(student_id)


def passes(name, student_id, answer):
    try:
        exercise_for(name, student_id).judge(answer)
    except WrongAnswer:
        return False
    return True


def rates(V, W, I, p):
    """The Morris-Lecar equations, written out afresh."""
    x = (V - p["V3"]) / p["V4"]
    calcium = p["g_Ca"] * (V - 120) / (1 + np.exp(-(V + 1.2) / 9))
    dV = (I - calcium - p["g_K"] * W * (V + 84) - p["g_L"] * (V - p["V_L"])) / p["C"]
    return dV, p["phi"] * (1 / (1 + np.exp(-2 * x)) - W) * np.cosh(x / 2)


def loss_of_rest(p):
    """Return the current and voltage at which rest is lost, and whether that is at a fold."""
    V = np.arange(-70, 10, 0.05)[:, None]
    W = 1 / (1 + np.exp(-2 * (V - p["V3"]) / p["V4"]))
    I = -p["C"] * rates(V, W, 0, p)[0]
    trace = (rates(V + 1e-6, W, I, p)[0] + rates(V, W + 1e-6, I, p)[1]) / 1e-6
    falling = np.gradient(I, axis=0) < 0
    first = (falling | (trace > 0)).argmax(axis=0), np.arange(I.shape[1])
    return I[first], V[first[0], 0], falling[first]


def descend(p, currents):
    """Slide through `currents` by the midpoint rule; give the late troughs and swings at each."""
    V, W, before, found = p["V_L"], 0 * p["V_L"], currents[0], []
    for current in currents:
        late = []
        for step in range(3000):
            I = before + (current - before) * min(1, step / 300)
            dV, dW = rates(V, W, I, p)
            dV, dW = rates(V + 0.2 * dV, W + 0.2 * dW, I, p)
            V, W = V + 0.4 * dV, W + 0.4 * dW
            late += [V] * (step > 1800)
        found.append((np.min(late, axis=0), np.ptp(late, axis=0)))
        before = current
    return found


@pytest.mark.parametrize("count", [12, pytest.param(300, marks=slow)])
def test_every_cell_is_of_its_kind_with_room_to_spare(count):
    cells = [recipe for each in IDS[:count] for recipe in recipes(each).values()]
    p = {name: np.array([cell.params[name] for cell in cells]) for name in cells[0].params}
    top = np.array([cell.test_current for cell in cells])
    onset, V_rest, at_fold = loss_of_rest(p)
    assert np.all((0.5 * top < onset) & (onset < 0.95 * top))
    (_, full), (_, above), (trough, below) = descend(
        p, [top, onset + 0.01 * top, onset - 0.05 * top]
    )
    signs = {
        "supercritical hopf": ~at_fold & (2 < above) & (above < 0.5 * full) & (below < 0.1),
        "fold of cycles": ~at_fold & (below > 0.75 * full) & (trough < V_rest - 5),
        "snic": at_fold & (above > 0.9 * full) & (below < 0.1),
        "homoclinic": at_fold & (below > 0.9 * full) & (trough > V_rest),
    }
    assert full.min() > 25
    for i, cell in enumerate(cells):
        assert [kind for kind, holds in signs.items() if holds[i]] == [cell.kind], IDS[i // 4]


@pytest.mark.parametrize("student_id", [IDS[0], *(pytest.param(i, marks=slow) for i in IDS[1:6])])
def test_kinds_and_stopping_currents_agree_with_continuation(student_id):
    names = {"hopf": "supercritical hopf", "cycle_fold": "fold of cycles"}
    stops = exercise_for("mystery_stopping_currents", student_id).solution
    for recipe, stop in zip(recipes(student_id).values(), stops, strict=True):
        top = recipe.test_current
        diagram = ml.bifurcation_diagram(ml.morris_lecar(**recipe.params), "I", (0.4 * top, top))
        first = diagram.points[0]
        assert names.get(first.kind, first.kind) == recipe.kind
        assert first.criticality in (None, "supercritical")
        assert stop == pytest.approx(first.value, abs=0.005 * top)


@pytest.mark.parametrize("student_id", IDS[:3])
def test_rate_and_synapse_agree_with_another_solver(student_id):
    cell = recipes(student_id)["A"]

    def solve(current, duration, start, event):
        def rhs(t, x):
            return rates(*x, current(t, x[0]), cell.params)

        def falls(t, x):
            return event(x[0], rhs(t, x)[0])

        falls.direction = -1
        return solve_ivp(rhs, (0, duration), start, "DOP853", None, True, falls, rtol=1e-7)

    rest = solve(lambda t, V: 0, 400, [-60, 0], lambda V, dV: 1).y[:, -1]
    train = solve(lambda t, V: cell.test_current, 600, rest, lambda V, dV: V + 10).t_events[0]
    rate = exercise_for("mystery_rates", student_id).solution[0]
    assert rate == pytest.approx(1000 / (train[-1] - train[-2]), rel=1e-3)
    run = solve(lambda t, V: -20 * np.exp(-t / 10) * V, 50, rest, lambda V, dV: dV)
    expected = [run.sol(2)[0], run.y_events[0][0, 0], run.t_events[0][0]]
    assert exercise_for("mystery_synapse", student_id).solution == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("student_id", [*IDS[:2], *(pytest.param(i, marks=slow) for i in IDS[2:])])
def test_the_masters_code_passes(student_id):
    assert list(ANSWERS) == [e.name for e in EXERCISES if isinstance(e, Personal)]
    for name, answer in worked(student_id).items():
        exercise_for(name, student_id).judge(answer)


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ANSWERS)
def test_foreseen_mistakes_fail_for_every_id(name):
    for student_id in IDS:
        for answer, _ in exercise_for(name, student_id).wrong_answers():
            assert not passes(name, student_id, answer), student_id


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ANSWERS)
def test_a_classmates_answer_seldom_passes(name):
    pairs = [(IDS[i], IDS[i - gap]) for i in range(len(IDS)) for gap in range(1, 11)]
    share = np.mean([passes(name, mine, worked(theirs)[name]) for mine, theirs in pairs])
    print(f"{name}: {share:.2%} of {len(pairs)} copied answers pass")
    assert share < (0.06 if name == "mystery_bifurcations" else 0.03)  # 4 kinds have 24 orders


@pytest.mark.parametrize("count", [3, pytest.param(300, marks=slow)])
def test_reading_levels_and_the_63_percent_point_passes_too(count):
    for student_id in IDS[:count]:
        cell = ml.mystery_cells(student_id)["A"]
        takes = [cell.current_clamp(ml.step(50, 150), 170, block=["Ca", "K"]) for _ in range(4)]
        t, V = takes[0].t, np.mean([take.V for take in takes], axis=0)
        rest, rise = V[t < 50].mean(), V[t > 140].mean() - V[t < 50].mean()
        tau = 0.25 * (np.sum(V[t > 50] < rest + 0.632 * rise) + 0.5)  # between two samples
        assert passes("mystery_membrane", student_id, [tau * 150 / rise, 150 / rise, rest])


def test_the_validation_pulse_takes_every_kind_of_cell_to_spike_height():
    for student_id in IDS[:3]:
        for cell in ml.mystery_cells(student_id).values():
            recording = cell.current_clamp(ml.pulse(at=0, duration=10, amplitude=500), 30)
            assert recording.V.max() > 10


def test_checks_follow_the_latest_id_and_prefer_the_graders(monkeypatch, capsys):
    def membrane(student_id):
        return [recipes(student_id)["A"].params[name] for name in ("C", "g_L", "V_L")]

    def only_passes(right, wrong):
        ml.check("mystery_membrane", membrane(right))
        assert find("mystery_membrane").solution == membrane(right)
        with pytest.raises(WrongAnswer):
            ml.check("mystery_membrane", membrane(wrong))
        assert ("practice cells" in capsys.readouterr().out) == (right == "")

    only_passes("", "ada")
    ml.mystery_cells("Ada")
    only_passes("ada", "")
    ml.mystery_cells("bob")
    ml.mystery_cells()  # a look at the practice cells changes nothing
    only_passes("bob", "ada")
    monkeypatch.setenv("MLCOURSE_STUDENT_ID", "ADA")
    only_passes("ada", "bob")
