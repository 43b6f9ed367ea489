"""Checks for lesson 21, two cells."""

import numpy as np

from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number, Numbers
from mlcourse.models.numeric import Array

# Two snic cells that excite each other, once settled. The lesson's tests simulate them.
_EXCITED_LAG, _EXCITED_PERIOD = 0.148, 115.1


def _lag(times_a: Array, times_b: Array) -> float:
    return float(np.abs(times_b - times_a[-2]).min() / (times_a[-1] - times_a[-2]))


def _speed_up(Z: Array, V_own: Array, V_other: Array, g_gap: float, C: float) -> float:
    return float(np.mean(Z * g_gap * (V_other - V_own) / C))


EXERCISES = [
    Numbers(
        name="gap_current_by_hand",
        answer=[0.05 * (-50 - 30), 0.05 * (30 + 50)],
        tolerance=0.1,
        why="What leaves a enters b. The junction pulls each voltage towards the other.",
        hints=[
            "For the current into a, take a's voltage away from b's. Multiply by 0.05.",
            "For the current into b, exchange the two voltages.",
        ],
        mistakes=[
            Mistake([4, -4], "Current flows from the higher voltage to the lower one."),
            Mistake([4, 4], "Current that enters one cell must leave the other."),
            Mistake([-1, 1], "The voltages are on opposite sides of 0. How far apart are they?"),
            Mistake([-80, 80], "Those are the differences in voltage. Multiply by g_gap."),
        ],
    ),
    Choice(
        name="identical_start",
        answer="c",
        why="Equal cells in equal states have equal futures, joined or not. Stability is about "
        "what happens to a small difference, so she must make one.",
        hints=[
            "If the two voltages are always equal, how much current crosses the junction?",
            "Would her run look any different with no junction at all?",
        ],
        mistakes=[
            Mistake("a", "The voltages were always equal. Did the junction carry any current?"),
            Mistake("b", "Both cells do the same calculation. What could ever make them differ?"),
            Mistake("d", "No current flowed, but that is so for a stable pair too."),
        ],
    ),
    Function(
        name="pair_lag",
        answer=_lag,
        cases=[
            (np.array([10.0, 110, 210]), np.array([90.0, 190])),
            (np.array([5.0, 70, 150, 240]), np.array([40.0, 110, 177, 260])),
            (np.array([20.0, 65, 105]), np.array([2.0, 30, 69, 107])),
            (np.array([30.0, 130, 230]), np.array([15.0, 115, 215, 315])),
        ],
        decimals=2,
        why="It does not matter which cell is ahead: a steady pair has a lag from 0 to 0.5.",
        hints=[
            "The spike before the last one is `times_a[-2]`.",
            "`abs(times_b - times_a[-2])` holds its distance from every spike of cell b.",
        ],
        mistakes=[
            Mistake(
                lambda a, b: np.abs(b - a[-2]).min(), "That is in ms. Divide it by the period."
            ),
            Mistake(
                lambda a, b: (b - a[-2]).min() / (a[-1] - a[-2]),
                "A distance is never negative. Use `abs` before `.min()`.",
            ),
            Mistake(
                lambda a, b: np.abs(b - a[-1]).min() / (a[-1] - a[-2]),
                "Measure from the spike of cell a before its last.",
            ),
            Mistake(
                lambda a, b: np.abs(b - a[-2]).min() / np.diff(a).mean(),
                "Use the last interval as the period. The first ones may not have settled.",
            ),
        ],
    ),
    Number(
        name="predicted_lead",
        answer=0.5,
        tolerance=0.03,
        why="The curve predicts anti-phase, although the junction pulls the voltages together.",
        hints=[
            "At a lead of 0.05, is the rate positive or negative?",
            "Move in that direction until the rate is zero.",
        ],
        mistakes=[
            Mistake(0, "At 0.05 the rate is positive. Does the lead shrink, or grow?"),
            Mistake(1, "To get there, the lead must pass a stretch where its rate is negative."),
            Mistake(0.2, "There the lead is growing fastest. It settles where the rate is zero."),
        ],
    ),
    Function(
        name="gap_speed_up",
        answer=_speed_up,
        cases=[
            (np.array([0.0, 4]), np.array([0.0, -40]), np.array([-40.0, 0]), 0.5, 20),
            (np.array([-1.0, 2, 7]), np.array([30.0, -50, -30]), np.array([-45.0, -35, 9]), 0.2, 5),
        ],
        decimals=2,
        why="Work it out for both cells at every lead, and you have the graphs above.",
        hints=[
            "The kicks are `g_gap * (V_other - V_own) / C`, an array.",
            "Multiply them by `Z`, item by item. Take `.mean()` last.",
        ],
        mistakes=[
            Mistake(
                lambda Z, own, other, g, C: _speed_up(Z, other, own, g, C),
                "Current flows in when the other cell is higher. Take `V_own` from `V_other`.",
            ),
            Mistake(
                lambda Z, own, other, g, C: _speed_up(Z, own, other, g, 1),
                "Divide the current by `C`, to turn it into a change of voltage.",
            ),
            Mistake(
                lambda Z, own, other, g, C: len(Z) * _speed_up(Z, own, other, g, C),
                "That is the sum. Take the average.",
            ),
            Mistake(
                lambda Z, own, other, g, C: _speed_up(Z.mean(), own, other, g, C),
                "Multiply first, and average last. It matters at which phase each kick comes.",
            ),
        ],
    ),
    Number(
        name="excited_snic_lag",
        answer=_EXCITED_LAG,
        tolerance=0.03,
        why="These cells start closer than that, and move apart. The synapses that bring the hopf "
        "cells into phase keep the snic cells at a fixed distance.",
        hints=[
            "Read the times of the last two peaks of one cell. Their difference is the period.",
            "Read the time of the other cell's nearest peak. Divide the gap by the period.",
        ],
        otherwise="Did you use the last spikes, and the period of this pair?",
        mistakes=[
            Mistake(0, "The spikes are close, but they are not together. Zoom in."),
            Mistake(0.5, "That is the inhibitory pair. Choose snic, excitatory."),
            Mistake(1 - _EXCITED_LAG, "Measure to the nearest spike, before or after."),
            Mistake(_EXCITED_LAG * _EXCITED_PERIOD, "That is in ms. Divide it by the period."),
        ],
    ),
    Labels(
        name="release_or_escape",
        answer=["escape", "release"],
        options=["release", "escape"],
        why="In escape, the inhibited cell decides when to switch. In release, the active cell "
        "decides. The two rhythms look alike, but a drug could act on them very differently.",
        hints=[
            "The grey band shows when the inhibition is on.",
            "Does the cell climb up through 0 mV inside that band, or only after it?",
        ],
        replies=[
            "Does cell X wait for the inhibition to end, before it first climbs back to 0 mV?",
            "Does cell Y ever reach 0 mV while the inhibition is on?",
        ],
    ),
]
