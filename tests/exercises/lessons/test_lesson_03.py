"""Expected values come from SciPy's DOP853 run independently, or from the method shown."""

import ast
import re

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve

import mlcourse as ml
from mlcourse.exercises.registry import find
from tests.lessons.masters import MASTERS

NEURON = ml.morris_lecar()
TEXT = "\n".join(cell.source for m in MASTERS if m.number == "03" for cell in m.cells)


def nullcline(V):
    """The V-nullcline of the hopf set, written out."""
    return (-2 * (1 + np.tanh((V + 1.2) / 18)) * (V - 120) - 2 * (V + 60)) / (8 * (V + 84))


def test_frozen_threshold_against_the_reference():
    assert find("frozen_threshold").solution == pytest.approx(-24.50041999, abs=1e-6)


def test_one_to_three_is_a_tangency():
    def conditions(unknowns):
        cell = NEURON.replace(V3=unknowns[2])
        return [*cell.rates(unknowns[:2]), np.linalg.det(cell.jacobian(unknowns[:2]))]

    assert find("one_to_three").solution == pytest.approx(
        fsolve(conditions, [0, 0.2, 20])[2], abs=0.02
    )


def test_other_sound_methods_pass():
    def scan_and_refine(f, low, high):
        x = np.arange(low, high, 0.5)
        return np.array([brentq(f, a, a + 0.5) for a in x if f(a) * f(a + 0.5) < 0])

    ml.check("find_zeros", scan_and_refine)


def test_each_number_in_the_figure_lies_in_the_region_that_its_answer_names():
    places = ast.literal_eval(re.search(r"enumerate\((\[\(.*\)\]), start=1", TEXT)[1])
    rates = [NEURON.rates(place) for place in places]
    words = [f"{'up' if dW > 0 else 'down'}-{'right' if dV > 0 else 'left'}" for dV, dW in rates]
    ml.check("region_headings", words)


def test_the_headings_are_not_offered_in_the_order_of_the_answer():
    exercise = find("region_headings")
    printed = re.findall(r'(?m)^- `"([a-z]+-[a-z]+)"`', TEXT)
    assert printed == list(exercise.options)
    assert all(a != b for a, b in zip(printed, exercise.solution, strict=True))


def test_look_answers_against_the_written_out_nullcline():
    assert find("nullcline_by_hand").solution == pytest.approx(nullcline(0))
    kick = brentq(lambda V: nullcline(V) - 0.15, -30, 10) + 68
    assert find("second_kick_size").solution == pytest.approx(kick)


def test_the_curves_can_meet_five_times():
    assert len(ml.equilibria(NEURON.replace(g_K=1.5, V3=-8, V4=2))) == 5


def test_numbers_in_the_prose():
    assert NEURON.rates([-13, 0]) == pytest.approx([0.95, 0.011], rel=0.01)
    assert [round(NEURON.evaluate(name, V=0)) for name in ("I_Ca", "I_L")] == [-256, 120]
    V = np.arange(-60, 40, 0.1)
    knees = V[[nullcline(V).argmin(), nullcline(V).argmax()]]
    assert knees == pytest.approx([-36.35, 11.9], abs=0.06)
    frozen = brentq(lambda V: nullcline(V) - NEURON.start["W"], -30, 0)
    assert round(frozen, 1) == -14.6
    assert round(-12.189 - frozen) == 2  # the true threshold is from lesson 2
    found = [e.state["V"] for e in ml.equilibria(NEURON.replace(V3=30))]
    assert found == pytest.approx([-59.7, -10.7, 14.8], abs=0.05)
