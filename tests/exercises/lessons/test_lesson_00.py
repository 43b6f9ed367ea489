"""Expected values come from SciPy's DOP853 run independently, or from the method shown."""

import numpy as np
from scipy.integrate import solve_ivp

import mlcourse as ml

NEURON = ml.morris_lecar()


def solve(model, x, end):
    return solve_ivp(
        lambda t, x: model.rates(x), (0, end), x, "DOP853", rtol=1e-9, atol=1e-9, dense_output=True
    ).sol


def kicked(t, amplitude=600):
    """The voltage at times `t`, with a pulse from 10 to 12 ms."""
    during = solve(NEURON.replace(I=amplitude), NEURON.vector(), 2)
    after = solve(NEURON, during(2), 110)
    return np.where(t < 12, during(np.clip(t - 10, 0, 2))[0], after(np.maximum(t - 12, 0))[0])


def test_spike_height_with_another_solver():
    ml.check("spike_height", kicked(np.arange(0, 40, 0.01)).max() - NEURON.start["V"])


def test_time_above_by_the_trapezoid_rule():
    ml.check("time_above", lambda t, V, level: np.trapezoid((V > level) * 1.0, t))


def test_the_dip_with_another_solver():
    t = np.arange(0, 120, 0.05)
    V = kicked(t)
    ml.check("lowest_voltage", V.min())
    assert [round(x) for x in (V[0], V.max(), V[0] - V.min(), t[V.argmin()])] == [-61, 29, 8, 48]
    assert [round(kicked(t, amplitude).max() - V[0]) for amplitude in (150, 300)] == [14, 27]


def test_second_kicks_with_another_solver():
    driven = NEURON.replace(I=600)
    recovery = solve(NEURON, solve(driven, NEURON.vector(), 2)(2), 100)

    def spikes(at):
        second = solve(NEURON, solve(driven, recovery(at - 12), 2)(2), 60)
        return 1 + int(second(np.arange(0, 60, 0.05))[0].max() > 0)

    ml.check("second_kick_counts", [spikes(at) for at in (40, 100, 60)])
    assert [spikes(10 + gap) for gap in (54, 55)] == [1, 2]
