"""The fitted model, solved in closed form from one spike to the next."""

import numpy as np
import pytest
from scipy.optimize import brentq

import mlcourse as ml
from mlcourse.exercises.registry import find

# Measured from pyABF's 171116sh_0018.abf with pyabf and eFEL, apart from this package.
CURRENTS = np.arange(50, 301, 25)
COUNTS = np.array([1, 1, 3, 4, 5, 6, 6, 7, 8, 8, 9])
WAITS = [250.05, 107.7, 66.85, 53.55, 39.4, 34.7, 27.95, 25.8, 21.6, 19.6, 17.4]
RESISTANCE = 117.6


def past_threshold(s, current, A):
    fast, slow = np.exp(-s / 30), np.exp(-s / 300)
    return 0.118 * (current * (1 - fast) - A * 300 / 270 * (slow - fast)) - 5


def spikes(current, b):
    times, t, A = [], 0, 0
    while (t := t + (wait := brentq(past_threshold, 0, 1e4, args=(current, A)))) < 500:
        times.append(t)
        t, A = t + 5, (A * np.exp(-wait / 300) + b) * np.exp(-5 / 300)
    return times


def errors(b):
    return np.array([len(spikes(current, b)) for current in CURRENTS]) - COUNTS


def test_the_resistance_agrees_with_an_independent_measurement():
    assert find("input_resistance").solution == pytest.approx(RESISTANCE, rel=0.02)


def test_the_fit():
    ml.check("held_out_counts", errors(80)[[4, 8]])
    ml.check("fit_adaptation", min([40, 55, 70, 85, 100], key=lambda b: np.sum(errors(b) ** 2)))


def test_numbers_in_the_prose():
    assert round(5 / 0.118) == 42
    assert (errors(80)[-1], np.abs(errors(80)).max()) == (0, 1)
    early = np.divide(WAITS, [spikes(current, 80)[0] for current in CURRENTS])
    assert early == pytest.approx(4, abs=0.5)
