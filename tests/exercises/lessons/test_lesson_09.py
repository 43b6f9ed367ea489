"""The value of r at which a spike is added comes from bisection with SciPy's DOP853."""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.exercises.registry import find

BURSTER = ml.bursting_morris_lecar()


def test_spike_adding():
    assert find("spike_adding").solution == pytest.approx(0.0063223, abs=2.5e-5)
    ml.check("spike_adding", 0.0063)


def test_climb_and_drift_time_agree_with_the_exact_integral():
    drift_time = find("drift_time").solution
    ml.check("slow_climb", drift_time(np.array([0.0, 4]), np.full(2, -32.0), 0.005, -20))
    I = np.linspace(0, 10, 201)
    assert drift_time(I, I - 40, 0.01, -20) == pytest.approx(100 * np.log(2), rel=1e-5)


def test_the_detector_gives_the_task_s_example():
    assert find("burst_sizes").solution(np.array([10, 20, 30, 200, 215]), 100) == [3, 2]


def test_set_points_by_simulation():
    def behaviour(V_b):
        run = ml.simulate(BURSTER.replace(V_b=V_b), 3500, dt=0.5, tolerance=1e-7).after(1800)
        pattern = ml.bursts(run).pattern
        return pattern if pattern != "silent" else "plateau" if run.end["V"] > 0 else "rest"

    ml.check("set_point", [behaviour(V_b) for V_b in (-8, -35, 8, -26)])


def test_injected_current_is_cancelled():
    run = ml.simulate(BURSTER, 3500, stimulus=ml.step(1200, 10), dt=0.5).after(2200)
    found = ml.bursts(run)
    assert set(found.sizes) == {4}
    assert found.period == pytest.approx(297.3877, abs=0.05)


def test_the_slider_brackets_the_fourth_spike():
    runs = [ml.simulate(BURSTER.replace(r=r), 2500, start=(-35, 0.004, 37)) for r in (63e-4, 64e-4)]
    assert [ml.bursts(run).sizes[-1] for run in runs] == [4, 3]


def test_the_mean_voltage_is_the_set_point():
    run = ml.simulate(BURSTER.replace(V_b=-23), 3000).after(1500)
    first, second = ml.bursts(run).spikes[-2:]
    V = run["V"][(run.t >= first[0]) & (run.t < second[0])]
    assert V.mean() == pytest.approx(find("mean_over_a_burst").solution, abs=0.05)
    assert [round(V.min()), round(V.max())] == [-35, 18]


@pytest.mark.parametrize(("r", "swing"), [(0.005, [35.0, 43.0]), (0.001, [35.7, 40.9])])
def test_the_swing_of_the_current_in_the_prose(r, swing):
    I = ml.simulate(BURSTER.replace(r=r), 4000, dt=0.2).after(2200)["I"]
    assert [I.min(), I.max()] == pytest.approx(swing, abs=0.055)


def test_the_intervals_in_the_prose():
    spikes = ml.bursts(ml.simulate(BURSTER.replace(r=0.001), 4000, dt=0.2).after(2200)).spikes[0]
    assert np.diff(spikes)[[0, -1]].round().tolist() == [28, 61]
