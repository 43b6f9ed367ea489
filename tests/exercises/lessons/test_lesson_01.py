"""Expected values come from SciPy's DOP853 run independently, or from the method shown."""

import numpy as np
import pytest
from scipy.optimize import curve_fit

import mlcourse as ml
from mlcourse.exercises.registry import find

NEURON = ml.morris_lecar()


def test_boltzmann_fit_by_least_squares():
    G = [0.04, 0.11, 0.27, 0.66, 1.43, 2.62, 3.86, 4.73, 5.17, 5.37, 5.45]
    fit, _ = curve_fit(
        lambda V, g, a, b: g / (1 + np.exp(-2 * (V - a) / b)), range(-60, 41, 10), G, [8, 2, 30]
    )
    assert find("boltzmann_fit").solution == pytest.approx(fit, abs=0.05)


def test_gate_time_constant_from_the_recording():
    run = ml.voltage_clamp(ml.morris_lecar(g_Ca=0, g_L=0, phi=0.09), 50, 90, hold=-80, at=10)
    current = run["I_clamp"]
    for target in (0.63 * current[-1], current[-1] - (current[-1] - current[200]) / np.e):
        ml.check("gate_time_constant", run.t[current > target][0] - 10)


def test_currents_by_hand_are_the_model_s():
    G_Ca = 0.1 * NEURON.params["g_Ca"]
    currents = [f"{G_Ca}*(V - V_Ca)", "I_K", "I_L"]
    ml.check("currents_by_hand", [NEURON.evaluate(text, V=-20, W=0.25) for text in currents])


def test_the_clamp_currents_in_the_text():
    def final(V, **blocked):
        cell = NEURON.replace(g_L=0, **blocked)
        return round(ml.voltage_clamp(cell, to=V, duration=200)["I_clamp"][-1])

    assert [final(0, g_K=0), final(80, g_K=0), final(20, g_Ca=0)] == [-256, -160, 639]
    assert min(range(-10, 51, 10), key=lambda V: final(V, g_K=0)) == 20
    ml.check("calcium_fraction_open", [NEURON.evaluate("M_inf(V)", V=V) for V in (0, 80)])


def test_the_gates_move_as_the_model_says():
    moments = [(0, 0.1), (0, 0.7), (-40, 0.3), (40, 0.7)]
    words = ["opening" if NEURON.rates(state)[1] > 0 else "shutting" for state in moments]
    ml.check("gates_chase_target", words)


def test_numbers_in_the_prose():
    targets = NEURON.evaluate("W_inf(V)", V=np.array([-40, 0, 20, 40]))
    assert targets == pytest.approx([0.06, 0.47, 0.77, 0.93], abs=0.005)
    dV, dW = NEURON.rates([-20, 0.25])
    assert (round(dV, 1), round(dW, 4)) == (-7.3, -0.0027)
    assert NEURON.replace(g_K=0).rates([60, 0])[0] == pytest.approx(0, abs=0.02)
    run = ml.voltage_clamp(NEURON.replace(g_Ca=0, g_L=0, phi=0.09), 50, 90, hold=-80, at=10)
    readings = np.interp([14, 16, 18, 20, 90], run.t, run["I_clamp"])
    assert readings == pytest.approx([396, 532, 639, 722, 1030], abs=0.5)
