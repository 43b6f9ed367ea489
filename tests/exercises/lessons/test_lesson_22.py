"""Expected values come from closed forms, or from a second method."""

import numpy as np
import pytest
from scipy.signal import find_peaks, lfilter

import mlcourse as ml
from mlcourse.exercises.registry import find


def test_the_pushes_at_the_sliders_steps():
    for current, weakest in zip((30, 38), (198, 72), strict=True):
        cell = ml.morris_lecar("snic", I=current)
        for amplitude, spikes in [(weakest - 2, 0), (weakest, 1)]:
            push = ml.pulse(20, 2, amplitude)
            run = ml.simulate(cell, 400, start=ml.resting_state(cell), stimulus=push)
            assert len(run.spike_times()) == spikes
    ml.check("lucky_push", [198, 72])


def test_any_two_peaks_of_the_ringing_will_do():
    cell = ml.morris_lecar("hopf", I=95)
    run = ml.simulate(cell, 300, start=ml.resting_state(cell), stimulus=ml.pulse(20, 2, 40))
    gaps = np.diff(run.t[find_peaks(run["V"], prominence=0.05)[0]])
    assert len(gaps) == 3
    for gap in gaps:
        ml.check("ringing_intervals", [gap, 95 + gap])


def test_no_seed_fails_the_spread():
    """Each of 2,000 runs is drawn exactly, at every 2 ms, from the leaky cell's own law."""
    exercise, random, kept = find("voltage_spread"), np.random.default_rng(0), np.exp(-2 / 10)
    kick = 30 / 20 * np.sqrt(5 * (1 - kept**2))
    spreads = [lfilter([kick], [1, -kept], random.normal(size=10_000)).std() for _ in range(2000)]
    assert np.abs(np.array(spreads) - exercise.solution).max() < exercise.tolerance
    assert exercise.tolerance > 5 * np.std(spreads)


def test_numbers_in_the_prose():
    spikes = {
        name: ml.simulate(
            ml.morris_lecar(name, I=current), 60_000, stimulus=ml.noise(10, seed=1), dt=0.5
        ).spike_times()
        for name, current in [("snic", 39), ("hopf", 95)]
    }
    assert np.mean(np.diff(spikes["snic"]) < 130) < 0.02
    intervals = np.diff(spikes["hopf"])
    assert np.median(intervals[intervals < 130]) == pytest.approx(95, abs=4)
