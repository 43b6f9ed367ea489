"""Checks for lesson 23, real cells.

The data are measured from Scott Harden's pyABF recordings, by the method that the lesson gives.
"""

from functools import cache

import numpy as np

from mlcourse.analysis import simulate
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number, Numbers
from mlcourse.models import Model, Reset
from mlcourse.models.numeric import Array

_VOLTAGES = {-100: -73.2, -75: -70.4, -50: -66.9, -25: -64.6, 0: -61.0, 25: -58.5}
_COUNTS = dict(zip(range(50, 301, 25), [1, 1, 3, 4, 5, 6, 6, 7, 8, 8, 9], strict=True))
_RESISTANCE = 1000 * float(np.polyfit(list(_VOLTAGES), list(_VOLTAGES.values()), 1)[0])
_RATIOS = np.array([(452 - 365) / (34 - 17), 8.05 / 5.95])


@cache
def _model() -> Model:
    return Model(
        {"V": "(-(V + 62) + 0.118*(I - A))/30", "A": "-A/300"},
        {"I": 0, "b": 0},
        start={"V": -62},
        reset=Reset("V >= -57", {"V": -62, "A": "A + b"}, refractory=5),
    )


@cache
def _count(I: float, b: float) -> int:
    return len(simulate(_model().replace(I=I, b=b), 500, dt=5).resets)


def _errors(b: float) -> Array:
    return np.array([_count(I, b) - _COUNTS[I] for I in (150, 250)], dtype=float)


def _misfit(predicted: Array, measured: Array) -> float:
    return float(np.sqrt(np.mean((predicted - measured) ** 2)))


def _best_b() -> float:
    def squares(b: float) -> float:
        return sum((_count(I, b) - count) ** 2 for I, count in _COUNTS.items())

    return min([40, 55, 70, 85, 100], key=squares)


def _rate(spikes: Array, start: float, stop: float) -> float:
    return 1000 * float(np.sum((spikes >= start) & (spikes < stop))) / (stop - start)


EXERCISES = [
    Number(
        name="input_resistance",
        answer=_RESISTANCE,
        tolerance=8,
        unit="MΩ",
        why="Each 25 pA moves the voltage by about 3 mV. The dots lie close to a straight line, "
        "so near rest this cell behaves much like a plain leak.",
        hints=[
            "From −100 pA to 25 pA, by how much does the current change? And the voltage?",
            "Divide the change in voltage by the change in current. Multiply by 1000 to get MΩ.",
        ],
        mistakes=[
            Mistake(732, "Use the change in the voltage, and not the voltage itself."),
            Mistake(196, "From −100 pA to +25 pA is a change of 125 pA."),
            Mistake(1e6 / _RESISTANCE, "The change in voltage goes on top of the fraction."),
            Mistake(_RESISTANCE / 1000, "That is too small. Multiply mV per pA by 1000."),
            Mistake(-_RESISTANCE, "More current gives a higher voltage, so R is positive."),
        ],
    ),
    Choice(
        name="rheobase_bracket",
        answer="d",
        why="The experiment gives only a range. To narrow it, try 37.5 pA next: that is the "
        "bisection of lesson 2.",
        hints=[
            "Imagine a cell whose rheobase is 28 pA, and one whose rheobase is 48 pA.",
            "Would each of them fire at 25 pA? At 50 pA?",
        ],
        mistakes=[
            Mistake("a", "Papers often report that. But would 45 pA have fired the cell too?"),
            Mistake("b", "That is a fair guess, but no such current was tried."),
            Mistake(
                "c", "One spike is enough. The rheobase is the weakest step that fires at all."
            ),
        ],
    ),
    Numbers(
        name="adaptation_ratios",
        answer=_RATIOS,
        tolerance=0.1,
        why="Our cell slows to a fifth of its first rate. The second cell keeps three quarters.",
        hints=[
            "An interval is the time between two spikes. The first is 34 − 17.",
            "For each cell, divide the last interval by the first.",
        ],
        mistakes=[
            Mistake(1 / _RATIOS, "Divide the last interval by the first, and not the reverse."),
            Mistake(_RATIOS[::-1], "Give our cell first."),
            Mistake([452 / 17, _RATIOS[1]], "For our cell, use intervals, and not spike times."),
            Mistake([48 / 17, _RATIOS[1]], "The last interval ends at the last spike, not at 500."),
        ],
    ),
    Numbers(
        name="held_out_counts",
        answer=lambda: _errors(80),
        tolerance=0.01,
        why="One spike too few each time. For a model with one fitted number, that is a good "
        "prediction.",
        hints=[
            "Set b to 80 first. Each spike is one jump in the trace of A.",
            "If the model gave 10 spikes and the cell gave 8, the error would be +2.",
        ],
        otherwise="Is b at 80? The first spikes are close together, so count the jumps in A.",
        mistakes=[
            Mistake(lambda: -_errors(80), "Subtract the real count from the model's count."),
            Mistake(
                lambda: [_count(150, 80), _count(250, 80)],
                "Those are the model's counts. Subtract the real ones.",
            ),
            Mistake(lambda: _errors(0), "Those are for b = 0. Set b to 80."),
        ],
    ),
    Function(
        name="fit_misfit",
        answer=_misfit,
        cases=[
            (np.array([2, 3]), np.array([1, 10])),
            (np.array([8, 16, 23]), np.array([1, 1, 3])),
            (np.array([1, 9, 2, 3]), np.array([4, 3, 3, 4])),
        ],
        why="The result has the unit of the data. Here it is a typical error, in spikes.",
        hints=[
            "`predicted - measured` subtracts all the pairs at once, and `** 2` squares them.",
            "Put the squares in a variable. Return `np.sqrt` of their `.mean()`.",
        ],
        mistakes=[
            Mistake(lambda p, m: _misfit(p, m) ** 2, "Take the square root at the end."),
            Mistake(
                lambda p, m: _misfit(p, m) * np.sqrt(len(p)),
                "Take the mean of the squares, and not their sum.",
            ),
            Mistake(lambda p, m: abs(np.mean(p - m)), "Square before you take the mean."),
            Mistake(lambda p, m: np.mean(abs(p - m)), "Take the mean before the square root."),
        ],
    ),
    Number(
        name="fit_adaptation",
        answer=_best_b,
        tolerance=0.5,
        unit="pA",
        why="All eleven counts prefer a slightly smaller jump than the one count did. A fitted "
        "value depends on which data you fit.",
        hints=[
            "For one value, the error is `misfit(model_counts(40), counts)`.",
            "In the loop, write `b` in place of 40. The best fit has the least misfit.",
        ],
        otherwise="The answer is one of the five values of b, and not its misfit.",
        mistakes=[
            Mistake(40, "That has the largest misfit. Look for the smallest."),
            Mistake(55, "That gives too many spikes at large currents. Use all eleven counts."),
            Mistake(80, "That was fitted to one count. Choose among the five in the task."),
            Mistake(85, "That gives too few spikes at most currents. Use all eleven counts."),
            Mistake(100, "That gives too few spikes. Look for the smallest misfit."),
        ],
    ),
    Labels(
        name="recording_units",
        answer=["ms", "V", "nA"],
        options=["s", "ms", "V", "mV", "nA", "pA"],
        why="One table can mix large and small units. If you took 0.25 nA for 0.25 pA, your input "
        "resistance would be a thousand times too high.",
        hints=[
            "Try each unit in turn, and ask whether the numbers would then make sense.",
            "A neuron rests near −65 mV. How many volts is that?",
        ],
        replies=[
            "The time reaches 500 within a sweep that lasts about one second.",
            "A neuron rests some tens of millivolts below zero.",
            "The step is a few hundred pA, and the table shows it as 0.25.",
        ],
    ),
    Function(
        name="rate_in_step",
        answer=_rate,
        cases=[
            (np.array([50, 200, 400, 900.0]), 100, 600),
            (np.array([20, 150, 170, 260, 310, 820, 870.0]), 150, 400),
            (np.array([30, 410, 700, 1200.0]), 400, 1200),
            (np.array([40, 900.0]), 100, 600),
        ],
        why="Call it on `sweep.spike_times()` for each sweep, and you have your cell's f-I curve.",
        hints=[
            "Loop over the spikes. Add 1 to a count if the time is inside the step.",
            "The step lasts `stop - start` ms. Divide the count by that, and multiply by 1000.",
        ],
        otherwise="Is a spike exactly at `start` counted, and one exactly at `stop` left out?",
        mistakes=[
            Mistake(
                lambda s, start, stop: _rate(s, start, stop) / 1000,
                "That is in spikes per ms. Multiply by 1000 to get Hz.",
            ),
            Mistake(
                lambda s, start, stop: 1000 * len(s) / (stop - start),
                "Count only the spikes that lie inside the step.",
            ),
            Mistake(
                lambda s, start, stop: _rate(s, start, stop) * (stop - start) / 1000,
                "That is the count. Divide it by the length of the step, in seconds.",
            ),
            Mistake(
                lambda s, start, stop: _rate(s, start, stop) * (stop - start) / stop,
                "The step does not begin at time 0. Its length is `stop - start`.",
            ),
            Mistake(
                lambda s, start, stop: _rate(s, start, stop) * (stop - start) / 500,
                "Not every step lasts 500 ms. Work its length out from `start` and `stop`.",
            ),
        ],
    ),
]
