"""Expected values come from SciPy's DOP853 run independently, or from the method shown."""

from math import cosh, tanh

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find

NEURON = ml.morris_lecar()


def solve(model, x, end):
    I = model.params["I"]

    def rates(t, x):
        V, W = x
        ionic = 2 * (1 + tanh((V + 1.2) / 18)) * (V - 120) + 8 * W * (V + 84) + 2 * (V + 60)
        return (I - ionic) / 20, 0.04 * ((1 + tanh((V - 2) / 30)) / 2 - W) * cosh((V - 2) / 60)

    return solve_ivp(rates, (0, end), x, "DOP853", rtol=1e-9, atol=1e-9, dense_output=True).sol


def peak(model, x, end=80):
    return solve(model, x, end)(np.arange(0, end, 0.02))[0].max()


def needed(length):
    """The amplitude at which a pulse fires the cell."""

    def highest(amplitude):
        driven = NEURON.replace(I=amplitude)
        after = solve(driven, NEURON.vector(), length)(length)
        return max(peak(driven, NEURON.vector(), length), peak(NEURON, after))

    return brentq(highest, 50, 1000, xtol=0.01)


@pytest.mark.parametrize(
    ("name", "value", "precision"),
    [
        ("voltage_threshold", -12.18904463, 1e-3),
        ("rheobase_chronaxie", [21.27672002, 9.532263724], 0.01),
        ("euler_by_hand", [-60 - 20 * 0.8, -60 - 20 * 0.8**2], 1e-12),
    ],
)
def test_reference_values(name, value, precision):
    assert find(name).solution == pytest.approx(value, abs=precision)


def test_the_spike_with_another_solver():
    t = np.arange(0, 40, 0.01)
    V, W = solve(NEURON, NEURON.vector({"V": -10}), 40)(t)
    ml.check("peak_times", [t[x.argmax()] for x in (V, W, W * (V + 84))])
    with pytest.raises(WrongAnswer):
        ml.check("peak_times", [t[V.argmax()]] * 3)
    for moment in (19.8, 20, 20.2):  # the pointer is not exact
        ml.check("slope_from_currents", np.interp(moment, t, np.gradient(V, t)))


def test_thresholds_with_another_solver():
    ml.check("threshold_after_spike", brentq(lambda V: peak(NEURON, [V, 0.1]), -20, -1, xtol=0.01))
    ml.check("pulse_charge", [5 * needed(5), 50 * needed(50)])


def test_another_way_to_bisect_passes():
    ml.check("bisection", lambda fires, low, high: brentq(lambda x: fires(x) - 0.5, low, high))


def test_numbers_in_the_prose():
    kicked = solve(NEURON.replace(I=600), NEURON.vector(), 2)(2)
    assert kicked[0] - NEURON.start["V"] == pytest.approx(59, abs=1.5)  # "almost 60 mV"
    assert [round(NEURON.start["W"], 3), round(kicked[1], 3)] == [0.015, 0.025]
    W = solve(NEURON, NEURON.vector({"V": -10}), 40)(np.arange(0, 40, 0.1))[1]
    assert W[300] / W.max() == pytest.approx(2 / 3, abs=0.01)
    assert round(needed(2)) == 519
    assert round(needed(300)) == 75
    assert needed(8.4) > 2 * 75.03 > needed(8.6)  # the chronaxie
    energy = {length: needed(length) ** 2 * length for length in (15, 17, 19)}
    assert min(energy, key=energy.get) == 17


def test_returning_the_tenth_guess_gets_its_own_reply():
    def bisect(fires, low, high):
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (low, middle) if fires(middle) else (middle, high)
        return middle

    with pytest.raises(WrongAnswer, match="twenty guesses"):
        ml.check("bisection", bisect)
