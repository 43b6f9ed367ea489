"""Bifurcations and the extremes of cycles are from AUTO-07p (NTST = 400)."""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find


def test_firing_begins_at_the_fold_of_cycles_and_not_the_hopf_point():
    assert find("hopf_onset").solution == pytest.approx(95.72124392, abs=0.005)
    with pytest.raises(WrongAnswer, match="That is the Hopf point"):
        ml.check("hopf_onset", 101.8275173)


def test_extremes_of_the_cycles():
    assert find("unstable_cycle").solution == pytest.approx([-0.8538938, 14.6039106], abs=0.005)
    swing = find("voltage_swing").solution(ml.morris_lecar(I=150), {"V": -60})
    assert swing == pytest.approx([-41.34030275, 31.40634915], abs=0.005)


def test_a_geometric_mean_passes_as_the_growth():
    ml.check(
        "growth_per_turn",
        lambda peaks, V_eq: ((peaks[-1] - V_eq) / (peaks[0] - V_eq)) ** (1 / (len(peaks) - 1)),
    )


def test_the_five_histories_by_simulation():
    outcomes = []
    for stops in [(150, 99), (237,), (270, 237), (150, 80, 99), (270, 99)]:
        ramps = [ml.ramp(3000 * i, 3000, rise) for i, rise in enumerate(np.diff([0, *stops]))]
        end = 3000 * len(stops) + 1000
        V = ml.simulate(ml.morris_lecar(), end, stimulus=sum(ramps), dt=2).after(end - 300)["V"]
        outcomes.append("firing" if np.ptp(V) > 30 else "block" if V[-1] > 0 else "rest")
    ml.check("five_histories", outcomes)


def test_the_same_phase_of_the_next_lap_also_silences():
    ml.check("silence_the_cell", ml.pulse(379 + 102.7271653, 5, 40))


def test_the_swing_of_a_dying_ring_needs_the_right_stretch_of_the_run():
    def last_700_ms(cell, start):
        V = ml.simulate(cell, 1000, start=start).after(300)["V"]
        return V.min(), V.max()

    with pytest.raises(WrongAnswer, match="last 700 ms"):
        ml.check("voltage_swing", last_700_ms)


def test_the_slider_can_find_the_onset():
    def keeps_firing(I):
        return ml.simulate(ml.morris_lecar(I=I), 2000, dt=1).spike_times()[-1] > 1500

    assert not keeps_firing(95.68) and keeps_firing(95.74)
    for reading in (95.7, 95.72, 95.74):
        ml.check("hopf_onset", reading)


def test_the_attractors_by_simulation():
    words = []
    for I in (93, 101, 110, 233, 242):
        cell = ml.morris_lecar(I=I)
        fires = np.ptp(ml.simulate(cell, 1000, dt=1).after(700)["V"]) > 30
        rests = ml.equilibria(cell)[0].stable
        words.append("both" if fires and rests else "cycle" if fires else "equilibrium")
    ml.check("read_the_diagram", words)


def test_a_row_read_from_the_last_spike_in_the_explorer_passes():
    cell = ml.morris_lecar(I=110)
    V = ml.simulate(cell, 250).after(130)["V"]
    ml.check("diagram_by_hand", np.round([V.min(), ml.equilibria(cell)[0].state["V"], V.max()]))


def test_numbers_in_the_prose():
    def is_stable(I):
        return ml.equilibria(ml.morris_lecar(I=I))[0].stable

    assert [is_stable(I) for I in (101.825, 101.835, 235.05, 235.15)] == [True, False, False, True]
    assert [round(ml.equilibria(ml.morris_lecar(I=I))[0].state["V"]) for I in (60, 150)] == [
        -37,
        -7,
    ]
    rates = ml.fi_curve(ml.morris_lecar(), [238.35, 238.45], duration=3000, transient=2500, dt=1)
    assert rates[0] > 0 == rates[1]
