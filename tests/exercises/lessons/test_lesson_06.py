"""The SNIC and the period are from AUTO-07p (NTST = 400).

Values for Prescott's model are from SciPy's LSODA at rtol 1e-8, on the authors' equations.
"""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find
from tests.lessons.masters import MASTERS


@pytest.fixture(scope="module")
def prescott():
    """The model as the lesson writes it."""
    cells = [cell.source for m in MASTERS if m.number == "06" for cell in m.cells]
    exec(next(s for s in cells if s.startswith("prescott = ")), names := {"ml": ml})
    return names["prescott"]


def test_onset_is_the_snic():
    assert find("snic_onset").solution == pytest.approx(39.57736814, abs=1e-4)
    ml.check("snic_onset", 39.58)
    with pytest.raises(WrongAnswer):
        ml.check("snic_onset", 35.73)


def test_threshold_is_on_the_stable_manifold():
    cell = ml.morris_lecar("snic", I=35)
    below = ml.saddle_manifolds(cell)[0].stable[0]
    V = np.interp(ml.resting_state(cell)["W"], below["W"][::-1], below["V"][::-1])
    assert find("manifold_threshold").solution == pytest.approx(V, abs=0.005)


def test_latency_grows_by_equal_steps_set_by_the_saddle():
    cell, latency = ml.morris_lecar("snic", I=27), find("spike_latency").solution
    extra = latency(cell, -21.6211026 + 1e-4) - latency(cell, -21.6211026 + 1e-3)
    assert extra == pytest.approx(np.log(10) / ml.equilibria(cell)[1].eigenvalues[0], rel=0.04)


def test_passage_time_against_the_arctangent_and_other_methods():
    time = find("passage_time").solution(lambda V: 0.04 + V**2, -3, 3)
    assert time == pytest.approx(10 * np.arctan(15))

    def mean_slowness(rate, low, high):
        return (high - low) * np.mean(1 / rate(np.linspace(low, high, 1000)))

    ml.check("passage_time", mean_slowness)


def test_the_best_gap_is_one_turn_of_the_spiral():
    (rest,) = ml.equilibria(ml.morris_lecar(I=88, C=10, phi=0.08))
    turn = 2 * np.pi / rest.eigenvalues[0].imag
    ml.check("resonant_gap", turn)
    with pytest.raises(WrongAnswer, match="whole turn"):
        ml.check("resonant_gap", turn / 2)


@pytest.mark.parametrize(("name", "I", "spikes"), [("snic", 39, 0), ("hopf", 88, 1)])
def test_only_the_resonator_rebounds(name, I, spikes):
    cell = ml.morris_lecar(name, I=I)
    for inhibition in (ml.pulse(0, 5, -300), ml.pulse(0, 200, -50)):
        run = ml.simulate(cell, 600, start=ml.resting_state(cell), stimulus=inhibition)
        assert len(run.spike_times()) == spikes


@pytest.mark.parametrize(
    ("V3", "rest_lost", "spikes"),
    [(0, 36.74, {37: 12, 40: 38}), (-13, 42.802, {40: 0, 45: 42}), (-21, 87.254, {50: 0, 80: 1})],
)
def test_prescotts_model_has_three_classes(prescott, V3, rest_lost, spikes):
    cell = prescott.replace(V3=V3)
    for I, count in spikes.items():
        assert len(ml.simulate(cell.replace(I=I), 500).spike_times(-10)) == count
    stable = [ml.equilibria(cell.replace(I=rest_lost + more))[0].stable for more in (-0.01, 0.01)]
    assert stable == [True, False]


def test_class_three_holds_up_to_91(prescott):
    runs = [ml.simulate(prescott.replace(V3=-21, I=I), 400) for I in (90, 92)]
    assert [len(run.after(300).spike_times()) > 0 for run in runs] == [False, True]


def test_the_slowest_rise_in_the_lessons_own_model(prescott):
    def spikes(rise):
        ramp = ml.ramp(10, rise, 80)
        return len(ml.simulate(prescott.replace(V3=-21), 100, stimulus=ramp).spike_times())

    assert (spikes(14), spikes(14.5)) == (1, 0)
    assert 14 < find("slowest_rise").solution < 14.5


def test_numbers_in_the_prose():
    neuron, latency = ml.morris_lecar("snic"), find("spike_latency").solution
    waits = [latency(neuron.replace(I=27), -21.6211026 + gap) for gap in (1, 0.01, 1e-4)]
    assert np.round(waits).tolist() == [14, 42, 68]
    ml.check("latency_pattern", 2 * waits[2] - waits[1])

    def holding(V):
        return neuron.evaluate("I_Ca + I_K + I_L", V=V, W=neuron.evaluate("W_inf(V)", V=V))

    assert round(holding(-30), 1) == 39.6
    assert round(find("passage_time").solution(lambda V: (40 - holding(V)) / 20, -35, -25)) == 242
    assert round(1000 / ml.fi_curve(neuron, [40], dt=1)[0]) == 294


@pytest.mark.parametrize(("name", "I", "amplitude"), [("snic", 39, 15), ("hopf", 88, 31)])
def test_one_pulse_of_the_pair_is_too_weak(name, I, amplitude):
    cell = ml.morris_lecar(name, I=I)
    run = ml.simulate(cell, 600, start=ml.resting_state(cell), stimulus=ml.pulse(10, 5, amplitude))
    assert len(run.spike_times()) == 0
