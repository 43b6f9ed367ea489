"""Checks for lesson 20, phase response."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from mlcourse.analysis import simulate
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number, Numbers
from mlcourse.models import Model, morris_lecar, pulse
from mlcourse.models.numeric import Array

State = Mapping[str, float]
Curve = Callable[[float], float]

_PEAK = {"V": 36.178, "W": 0.18696}
_PERIOD, _HALFWAY = 147.92, 5.1445  # the snic cell's period, and its response at phase 0.5


@cache
def _pulse_advances() -> Array:
    def spike(at: float, amplitude: float) -> float:
        cell = morris_lecar("snic", I=42)
        run = simulate(cell, 180, start=_PEAK, stimulus=pulse(at, 1, amplitude))
        return float(run.spike_times()[0])

    return np.asarray(spike(0, 0) - np.array([spike(60, 40), spike(100, -40)]))


def _shift(cell: Model, peak: State, time: float, kick: Callable[[State], State]) -> float:
    state = simulate(cell, time, start=peak).end
    alone, kicked = (simulate(cell, 500, start=s, dt=0.2) for s in (state, kick(state)))
    return float(alone.spike_times()[2] - kicked.spike_times()[2])


def _advance(cell: Model, peak: State, time: float, size: float) -> float:
    return _shift(cell, peak, time, lambda state: {**state, "V": state["V"] + size})


def _kicks() -> list[Case]:
    return [
        (morris_lecar("snic", I=42), _PEAK, 100, 2),
        (morris_lecar("hopf", I=100), {"V": 27.467, "W": 0.31455}, 40, -1),
    ]


def _phase_after(advance_at: Curve, phase: float, T: float, P: float, kicks: int) -> float:
    for _ in range(kicks):
        phase = (phase + (P + advance_at(phase)) / T) % 1
    return phase


def _never_wrapped(advance_at: Curve, phase: float, T: float, P: float, kicks: int) -> float:
    for _ in range(kicks):
        phase += (P + advance_at(phase)) / T
    return phase


def hill(phase: float) -> float:
    return 40 * phase * (1 - phase)


EXERCISES = [
    Number(
        name="phase_of_a_kick",
        answer=(250 - 190) / 80,
        tolerance=0.01,
        why="The kick comes 60 ms into a cycle of 80 ms.",
        hints=[
            "The period is the time from one peak to the next.",
            "Measure from the last peak before the kick, and divide by the period.",
        ],
        mistakes=[
            Mistake(60, "That is the time since the peak. Divide it by the period."),
            Mistake(
                0.25, "That is the part of the cycle that is left. Measure from the last peak."
            ),
            Mistake(250 / 80, "Measure from the last peak, and not from time 0."),
            Mistake(0.125, "The first peak is not at time 0. Measure from the last peak."),
            Mistake(2.75, "The phase starts again from 0 at every peak."),
        ],
    ),
    Numbers(
        name="two_advances",
        answer=_pulse_advances,
        tolerance=1.5,
        why="The same cell can be hurried or held back. How much depends on when the kick comes.",
        hints=[
            "Set both sliders, point at the top of the next spike, and read its time.",
            "Take that time away from 147.9 ms.",
        ],
        mistakes=[
            Mistake(lambda: -_pulse_advances(), "An early spike is a positive advance."),
            Mistake(lambda: abs(_pulse_advances()), "A late spike is a negative advance."),
            Mistake(
                lambda: _PERIOD - _pulse_advances(),
                "Those are the times of the peaks. Take each away from 147.9 ms.",
            ),
            Mistake(lambda: _pulse_advances() / 2, "Give the whole advance, and not per mV."),
        ],
    ),
    Function(
        name="measure_advance",
        answer=_advance,
        cases=_kicks,
        atol=0.02,
        decimals=1,
        why="Call it in a loop over the times, and you have measured a whole curve, just as a "
        "laboratory does.",
        hints=[
            'The kicked state is `{"V": state["V"] + size, "W": state["W"]}`.',
            "Copy the line for `alone`, with that state as its start.",
            "The third spike of a run is `run.spike_times()[2]`.",
        ],
        mistakes=[
            Mistake(
                lambda cell, peak, time, size: -_advance(cell, peak, time, size),
                "An early spike is a positive advance. Take the kicked time from the other.",
            ),
            Mistake(
                lambda cell, peak, time, size: _advance(cell, peak, time, size) / size,
                "Return the whole advance, in ms. Do not divide by the size.",
            ),
            Mistake(
                lambda cell, peak, time, size: _shift(
                    cell, peak, time, lambda state: {"V": state["V"] + size}
                ),
                "The new state needs W too. Without it, W goes back to its resting value.",
            ),
            Mistake(
                lambda cell, peak, time, size: _shift(
                    cell, peak, time, lambda state: {**state, "V": size}
                ),
                "Add `size` to the voltage. Do not replace the voltage with it.",
            ),
        ],
    ),
    Labels(
        name="early_or_late",
        answer=["late", "early", "late", "early"],
        options=["early", "late"],
        why="The advance is the curve times the kick. So a downward kick can make the hopf cell "
        "fire sooner.",
        hints=[
            "Find the sign of the right cell's curve at that phase.",
            "A downward kick is negative, so it reverses that sign.",
        ],
        replies=[
            "Is the hopf curve above or below zero at phase 0.45?",
            "Kick 2 is the opposite of kick 1. What is a negative times a negative?",
            "The snic curve is positive at phase 0.45, but kick 3 is downward.",
            "Is the hopf curve above or below zero at phase 0.8?",
        ],
    ),
    Number(
        name="predict_next_peak",
        answer=_PERIOD + 0.8 * _HALFWAY,
        tolerance=0.6,
        unit="ms",
        why="One reading from the curve took the place of a whole simulation.",
        hints=[
            "Read the snic curve at phase 0.5, and multiply by the kick, −0.8 mV.",
            "Take that advance away from the period. Mind the two minus signs.",
        ],
        mistakes=[
            Mistake(_PERIOD - 0.8 * _HALFWAY, "The kick is downward, so it delays this cell."),
            Mistake(_PERIOD + _HALFWAY, "The curve is for each mV, and this kick is only 0.8 mV."),
            Mistake(0.8 * _HALFWAY, "That is the delay. When does the peak come?"),
            Mistake(-0.8 * _HALFWAY, "That is the advance. Take it away from the period."),
        ],
    ),
    Numbers(
        name="entrainment_range",
        answer=[90.7 - 0.5 * 3.04, 90.7 + 0.5 * 0.75],
        tolerance=0.15,
        why="This cell can follow slower rhythms as well as faster ones, because its curve has "
        "both signs.",
        hints=[
            "Multiply both ends of the curve by 0.5 mV. That gives the advances that are possible.",
            "P is the period minus the advance.",
        ],
        mistakes=[
            Mistake([90.7 - 3.04, 90.7 + 0.75], "That is for kicks of 1 mV. These are 0.5 mV."),
            Mistake([90.7 - 0.375, 90.7 + 1.52], "An advance makes the cycle shorter."),
            Mistake([90.7 - 1.52, 90.7 - 0.375], "A negative advance makes the cycle longer."),
            Mistake([90.7 + 0.375, 90.7 - 1.52], "Give the shortest P first."),
        ],
    ),
    Choice(
        name="stable_locking_phase",
        answer="b",
        why="Just after B the kick gives too little advance, so the next kick comes at an earlier "
        "phase. The cell locks where the curve falls, with each kick shortly before a spike.",
        hints=[
            "Just to the right of A, is the curve above or below the dashed line? And of B?",
            "Too much advance moves the next kick to the right. Too little moves it to the left.",
        ],
        mistakes=[
            Mistake("a", "Just after A the kick gives too much advance. Where is the next kick?"),
            Mistake("c", "The curve rises at one point and falls at the other. Try each."),
            Mistake("d", "The cell in the explorer did lock at 140 ms. So one point must hold."),
        ],
    ),
    Function(
        name="phase_map",
        answer=_phase_after,
        cases=[(hill, 0.5, 100, 95, 1), (hill, 0.2, 100, 95, 4), (hill, 0.7, 60, 75, 3)],
        decimals=3,
        why="If the phase settles, the cell is entrained. If it keeps moving, the cell slips.",
        hints=[
            "Use `for _ in range(kicks):`, and give `phase` a new value in each round.",
            "Put brackets round the whole right side of the rule, and `% 1` after them.",
        ],
        mistakes=[
            Mistake(_never_wrapped, "Remove the whole cycles in every round, with `% 1`."),
            Mistake(
                lambda f, phase, T, P, kicks: _phase_after(f, phase, T, P, 1),
                "That is one kick. Is `return` inside the loop?",
            ),
            Mistake(
                lambda f, phase, T, P, kicks: _phase_after(lambda x: -f(x), phase, T, P, kicks),
                "An advance moves the phase forward, so add it.",
            ),
            Mistake(
                lambda f, phase, T, P, kicks: _phase_after(lambda x: f(phase), phase, T, P, kicks),
                "The advance changes with the phase. Call `advance_at` in every round.",
            ),
        ],
    ),
]
