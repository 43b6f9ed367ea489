"""Expected values come from the adjoint equation, solved independently with SciPy."""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.exercises.registry import find

CELL, PEAK = ml.morris_lecar("snic", I=42), {"V": 36.178, "W": 0.18696}
PERIOD = 147.9218
advance = find("measure_advance").solution


@pytest.mark.parametrize(("phase", "Z"), [(0.3, 0.76), (0.5, 5.1445), (0.6603, 7.9127)])
def test_small_kicks_give_the_curve(phase, Z):
    assert advance(CELL, PEAK, phase * PERIOD, 0.01) / 0.01 == pytest.approx(Z, abs=0.03)


def test_the_predicted_peak_is_the_simulated_one():
    ml.check("predict_next_peak", PERIOD - advance(CELL, PEAK, PERIOD / 2, -0.8))


def test_jumps_do_what_the_brief_pulses_do():
    ml.check("two_advances", [advance(CELL, PEAK, 60.5, 2), advance(CELL, PEAK, 100.5, -2)])
    assert round(advance(CELL, PEAK, 100.5, 2)) == 14


def test_the_hopf_cell_s_numbers():
    curve = ml.phase_response(ml.morris_lecar("hopf", I=100))
    Z = curve["V"]
    assert [curve.period, Z.min(), Z.max()] == pytest.approx([90.7311, -0.7517, 3.042], abs=0.005)
    ml.check("entrainment_range", curve.period - 0.5 * np.array([Z.max(), Z.min()]))
    up = np.interp([0.45, 0.8], curve.phases, Z)
    shifts = [up[0], -up[0], advance(CELL, PEAK, 0.45 * PERIOD, -0.1), up[1]]
    ml.check("early_or_late", ["early" if shift > 0 else "late" for shift in shifts])


def test_the_map_locks_on_the_falling_side():
    locked = find("phase_map").solution(lambda x: 40 * x * (1 - x), 0.5, 100, 95, 50)
    assert locked == pytest.approx((1 + np.sqrt(0.5)) / 2, abs=1e-4)
