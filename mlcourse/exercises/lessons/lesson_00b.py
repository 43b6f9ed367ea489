"""Checks for primer 0b, loops and functions."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from mlcourse.analysis import simulate
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Mistake, Number, Numbers
from mlcourse.models import morris_lecar, pulse
from mlcourse.models.numeric import Array

_WAITS = [66, 64, 71, 80, 95]


@cache
def _responses() -> Array:
    """Return one row of voltages for each of the three pulses."""
    kicks = [pulse(10, 2, amplitude) for amplitude in (400, 600, 800)]
    return np.array([simulate(morris_lecar(), 120, stimulus=kick)["V"] for kick in kicks])


def _heading(before: float, after: float) -> str:
    return "rising" if after > before else "falling" if after < before else "level"


def _counter(counts: Callable[[float, float], bool]) -> Callable[[Array], int]:
    """Return a function that counts the pairs of neighbouring samples that pass a test."""
    return lambda V: sum(counts(before, now) for before, now in pairwise(V))


def fading(t: float) -> float:
    return float(-60 + 40 * np.exp(-t / 10))


def steady_rise(t: float) -> float:
    return -60 + 2 * t


EXERCISES = [
    Number(
        name="running_total",
        answer=sum(_WAITS),
        tolerance=0.01,
        unit="ms",
        why="Each round added one wait to the total so far.",
        hints=[
            "The new total is the old total plus one item.",
            "The old total is `total_wait`. The item of this round is `wait`, with no s.",
        ],
        mistakes=[
            Mistake(_WAITS[-1], "That is only the last wait. Add each wait to `total_wait`."),
            Mistake(len(_WAITS), "That counts the waits. Add `wait` in each round, and not 1."),
            Mistake(2 * _WAITS[-1], "That is the last wait, twice. Add `wait` to `total_wait`."),
        ],
    ),
    Number(
        name="shrinking_gap",
        answer=40 * 0.9**10,
        tolerance=0.06,
        unit="mV",
        why="Each round began from the result of the round before. A computer simulates a cell "
        "in the same way.",
        hints=[
            "The new gap is 0.9 times the old gap.",
            "Use the name `gap` on the right of the `=` too.",
        ],
        mistakes=[
            Mistake(36, "Each round starts from 40 again. Multiply `gap`, and not 40."),
            Mistake(31, "You subtracted 0.9 in each round. Multiply by it."),
            Mistake(0, "You kept a tenth in each round. Keep nine tenths."),
        ],
    ),
    Numbers(
        name="list_of_dips",
        answer=lambda: _responses().min(axis=1),
        tolerance=0.1,
        why="The two pulses that fire the cell leave almost the same dip. The dip comes from the "
        "spike, and not from the pulse.",
        hints=[
            "Begin with `dips = []`. The next line is `for amplitude in [400, 600, 800]:`.",
            'The last indented line is `dips.append(run["V"].min())`.',
        ],
        otherwise="Is `dips = []` above the loop, and is the line with `append` inside it?",
        mistakes=[
            Mistake(lambda: _responses().max(axis=1), "Those are the peaks. Use `.min()`."),
            Mistake(
                lambda: _responses().min(axis=1)[-1:],
                "That is only the last result. Put `dips = []` above the loop, and indent the "
                "line with `append`.",
            ),
            Mistake(
                lambda: _responses().min(axis=1)[[2, 2, 2]],
                "All three are the same run. Make `kick` and `run` inside the loop.",
            ),
        ],
    ),
    Function(
        name="to_seconds",
        answer=lambda milliseconds: milliseconds / 1000,
        cases=[(500,), (2000,), (30,)],
        why="The check called your function with several inputs, and it was right for each.",
        hints=["Look at the line that makes `volts` in `to_volts`.", "Divide the input by 1000."],
        mistakes=[
            Mistake(lambda ms: ms * 1000, "A second is the larger unit, so divide."),
            Mistake(lambda ms: ms, "That is still in milliseconds."),
            Mistake(lambda ms: 0.5, "That fits only the example. Use the name `milliseconds`."),
        ],
    ),
    Function(
        name="slope_between",
        answer=lambda t1, V1, t2, V2: (V2 - V1) / (t2 - t1),
        cases=[(10, -60, 12, -40), (30, -8, 36, -55), (14, 11, 14.5, 15)],
        decimals=1,
        why="The slope is positive when the voltage rises, and negative when it falls.",
        hints=[
            "Write the fraction after the word `return`, with the four names in it.",
            "The top and the bottom each need their own brackets.",
        ],
        mistakes=[
            Mistake(lambda a, U, b, V: V - U / b - a, "Put brackets round the top and the bottom."),
            Mistake(lambda a, U, b, V: (V - U) / b - a, "The bottom needs brackets too."),
            Mistake(lambda a, U, b, V: V - U / (b - a), "The top needs brackets too."),
            Mistake(lambda a, U, b, V: (b - a) / (V - U), "The voltages go on top."),
            Mistake(
                lambda a, U, b, V: (U - V) / (b - a),
                "The sign is reversed. On the top and on the bottom, take 1 away from 2.",
            ),
        ],
    ),
    Function(
        name="rise_and_dip",
        answer=lambda V: (V.max() - V[0], V[0] - V.min()),
        cases=[(np.array([-60.0, 20, -70, -65]),), (np.array([-72.0, -75, -30, 41, -84, -80]),)],
        why="One call gives both measurements, for any recording that begins at rest.",
        hints=[
            "You need `V.max()`, `V.min()` and `V[0]`.",
            "In each line, take the lower voltage away from the higher one.",
        ],
        mistakes=[
            Mistake(lambda V: (V.max(), V.min()), "Measure both from rest, which is `V[0]`."),
            Mistake(
                lambda V: (V.max() - V[0], V.min() - V[0]),
                "The dip should be positive. Take the lowest voltage away from rest.",
            ),
            Mistake(
                lambda V: (V.max() + 60, -60 - V.min()),
                "Not every cell rests at −60 mV. Use `V[0]`.",
            ),
            Mistake(lambda V: (V[0] - V.min(), V.max() - V[0]), "Give the rise first."),
        ],
    ),
    Function(
        name="trace_heading",
        answer=_heading,
        cases=[(-60, -50), (20, 10), (5, 5), (-50, -60), (10, 20), (-61, -61)],
        why="A voltage can rise while it is negative, and fall while it is positive.",
        hints=[
            'The first two lines are `if after > before:` and, indented, `return "rising"`.',
            "Go on with `elif` for a fall, and `else` for the case that is left.",
        ],
        mistakes=[
            Mistake(lambda a, b: _heading(b, a), "It is rising when `after` is the greater."),
            Mistake(lambda a, b: _heading(0, b), "Compare `after` with `before`, and not with 0."),
            Mistake(
                lambda a, b: "rising" if b > a else "falling",
                'Two equal voltages should give "level". Use `<`, and then `else`.',
            ),
            Mistake(
                lambda a, b: "rising" if b >= a else "falling",
                "`>=` is also true for two equal voltages. Use `>`.",
            ),
        ],
    ),
    Function(
        name="count_crossings",
        answer=_counter(lambda before, now: before <= 0 < now),
        cases=[
            (np.array([-60, 10, 25, -40, -65, 15, -50]),),
            (np.array([-60, -30, -55, -61]),),
            (np.array([20, -30, -60, 10, 25, -40]),),
            (np.array([-60, 0, 20, -70, 5, 30, 12, -50, 0, -40, 8]),),
        ],
        why="Programs that analyse real recordings often find spikes in just this way.",
        hints=[
            "The sample before is `V[i - 1]`, and this sample is `V[i]`.",
            "The first question is `V[i - 1] <= 0`. Add `and`, the second question, and a colon.",
            "Under the `if`, indent `count = count + 1` by four more spaces.",
        ],
        mistakes=[
            Mistake(
                _counter(lambda before, now: now > 0),
                "That counts every sample above 0. Also ask about the sample before.",
            ),
            Mistake(
                _counter(lambda before, now: before <= 0 or now > 0),
                "Both things must be true, so use `and`.",
            ),
            Mistake(
                _counter(lambda before, now: before < 0 < now),
                "That misses a spike if the sample before is exactly 0. Use `<=` for that sample.",
            ),
            Mistake(
                _counter(lambda before, now: now <= 0 < before),
                "That counts crossings on the way down. `V[i - 1]` is the earlier sample.",
            ),
            Mistake(
                _counter(lambda before, now: True),
                "That counts every round. Add 1 only under an `if`.",
            ),
        ],
    ),
    Function(
        name="change_between",
        answer=lambda voltage_at, start, end: voltage_at(end) - voltage_at(start),
        cases=[(steady_rise, 1, 6), (fading, 2, 9), (fading, 10, 30)],
        decimals=1,
        why="Your function works with any trace, because it is given the trace as an input.",
        hints=[
            "The voltage at the time `end` is `voltage_at(end)`.",
            "Call `voltage_at` twice, and subtract one result from the other.",
        ],
        mistakes=[
            Mistake(lambda f, a, b: b - a, "That is the change in time. Call `voltage_at`."),
            Mistake(lambda f, a, b: f(a) - f(b), "Take the earlier voltage from the later one."),
            Mistake(lambda f, a, b: f(b - a), "Call `voltage_at` once for each of the two times."),
            Mistake(
                lambda f, a, b: steady_rise(b) - steady_rise(a),
                "That works only for `steady_rise`. Use the input, `voltage_at`.",
            ),
        ],
    ),
]
