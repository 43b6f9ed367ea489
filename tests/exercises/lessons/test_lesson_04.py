"""Folds and periods of cycles are from AUTO-07p (NTST = 400)."""

import numpy as np
import pytest
from scipy.signal import find_peaks

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find


def test_block_begins_at_the_fold_of_cycles_and_not_the_hopf_point():
    assert find("block_current").solution == pytest.approx(216.8998014, abs=0.03)
    with pytest.raises(WrongAnswer, match="equilibrium turns stable"):
        ml.check("block_current", 212.0188161)


def test_the_holding_current_makes_an_equilibrium():
    neuron = ml.morris_lecar()
    current = find("holding_current").solution(-17, neuron.params)
    assert ml.equilibria(neuron.replace(I=current))[0].state["V"] == pytest.approx(-17)


def test_rates_match_the_cycles_and_other_methods_pass():
    rates = find("own_fi_curve").solution(ml.morris_lecar(), [100, 200])
    assert rates == pytest.approx([1000 / 90.73106919, 1000 / 59.01093542], abs=1e-3)
    ml.check("own_fi_curve", lambda cell, currents: ml.fi_curve(cell, currents, dt=1))

    def from_the_span(times, transient):
        late = [t for t in times if t >= transient]
        return 1000 * (len(late) - 1) / (late[-1] - late[0]) if len(late) > 1 else 0.0

    ml.check("steady_rate", from_the_span)


def test_the_four_cells_do_what_their_nullclines_say():
    changes = [
        {"I": 115, "V3": 25, "V4": 40, "g_K": 6},
        {"I": 130, "V3": -14},
        {"I": 70, "V3": 10, "V4": 22},
        {"I": 270, "g_K": 12, "g_Ca": 5.5},
    ]
    fates = []
    for cell in (ml.morris_lecar(**change) for change in changes):
        assert len(ml.equilibria(cell)) == 1
        V = ml.simulate(cell, 1000, dt=1).after(700)["V"]
        fates.append("firing" if np.ptp(V) > 30 else "block" if V[-1] > 0 else "rest")
    ml.check("fate_from_nullclines", fates)


def test_the_edges_are_the_folds_of_cycles_and_the_explorer_can_find_them():
    assert find("firing_edges").solution == pytest.approx([95.721244, 238.394214], abs=0.3)
    runs = [ml.simulate(ml.morris_lecar(I=I), 600, dt=1) for I in (95, 96, 238, 239)]
    assert [run.spike_times()[-1] > 480 for run in runs] == [False, True, True, False]


def test_look_answers_by_another_route():
    (held,) = ml.equilibria(ml.morris_lecar(I=find("holding_by_hand").solution))
    assert held.state["V"] == pytest.approx(-10) and not held.stable
    run = ml.simulate(ml.morris_lecar(I=120), 350)
    peaks = run.t[find_peaks(run["V"], height=0)[0]]
    for slip in (-2, 0, 2):  # the pointer is not exact
        ml.check("rate_from_trace", 3000 / (peaks[4] - peaks[1] + slip))


def test_numbers_in_the_prose():
    neuron = ml.morris_lecar()
    gates = [neuron.evaluate(gate, V=-10) for gate in ("M_inf(V)", "W_inf(V)")]
    assert gates == pytest.approx([0.273, 0.310], abs=5e-4)
    currents = [100, 105, 150, 157, 165, 200, 230, 235]
    rates = dict(zip(currents, ml.fi_curve(neuron, currents, dt=1), strict=True))
    assert [round(1000 / rates[I]) for I in (105, 165, 235)] == [84, 61, 64]
    assert round(1000 / rates[150], 1) == 63.7
    read = [rates[I] for I in (100, 157, 200, 230, 235)]
    assert read == pytest.approx([11, 16, 17, 16, 15.5], abs=0.1)
