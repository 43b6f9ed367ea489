"""Checks for lesson 19, slow calcium."""

from functools import cache

import numpy as np

from mlcourse.analysis import simulate
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number, Numbers
from mlcourse.models import Model, morris_lecar
from mlcourse.models.numeric import Array


@cache
def _intervals(I: float) -> Array:
    """Return the adapting cell's first and last interval, in a step of 1400 ms."""
    base = morris_lecar("snic", I=I)
    cell = Model(
        {
            "V": "(I - I_Ca - I_K - I_L - Ca/(Ca + 1)*(V - V_K))/C",
            "W": "phi*(W_inf(V) - W)/tau_W(V)",
            "Ca": "0.002*(-0.02*I_Ca - Ca)",
        },
        base.params,
        derived=base.derived,
        functions=base.functions,
        start={"V": -59.74, "Ca": 0.02},
    )
    return np.diff(simulate(cell, 1400, dt=0.2).spike_times(0))[[0, -1]]


def _share_lost(times: Array) -> float:
    return float(1 - (times[1] - times[0]) / (times[-1] - times[-2]))


def _slow_ends(times: Array, factor: float = 1.1) -> Array:
    intervals = np.diff(times)
    return np.asarray(intervals[[0, -1]] > factor * intervals.min())


def _burst(*intervals: float) -> tuple[Array]:
    return (np.cumsum([200.0, *intervals]),)


EXERCISES = [
    Number(
        name="kca_by_hand",
        answer=3 / (3 + 1) * (-24 + 84),
        tolerance=0.5,
        unit="µA/cm²",
        why="It is outward, so it works against any current that we inject.",
        hints=[
            "First find the fraction open: Ca divided by Ca + 1.",
            "The driving force is −24 − (−84). Multiply the three factors.",
        ],
        mistakes=[
            Mistake(180, "Ca is not the fraction open. Divide it by Ca + 1."),
            Mistake(60, "That is with every channel open. What fraction does Ca = 3 open?"),
            Mistake(-81, "Mind the two minus signs in −24 − (−84)."),
            Mistake(-18, "Multiply by the driving force, and not by V itself."),
            Mistake(-45, "The driving force is V minus the reversal potential."),
        ],
    ),
    Numbers(
        name="adapted_rates",
        answer=lambda: 1000 / _intervals(80),
        tolerance=1,
        why="The first rate rose by only 2 Hz, but the last rate almost doubled. The cell is now "
        "further from its SNIC, so calcium slows it less.",
        hints=[
            "Point at the top of each of the first two spikes, and subtract their times.",
            "A rate in Hz is 1000 divided by an interval in ms.",
        ],
        otherwise="Is g_KCa at 1, eps at 0.002, and Stimulus amplitude at 80?",
        mistakes=[
            Mistake(lambda: _intervals(80), "Those are the intervals. Divide 1000 by each."),
            Mistake(lambda: 1000 / _intervals(80)[::-1], "Give the first rate first."),
            Mistake([13.3, 5], "Those are for an amplitude of 70. Set it to 80."),
        ],
    ),
    Function(
        name="share_of_rate_lost",
        answer=_share_lost,
        cases=[_burst(50, 100, 200), _burst(30, 45, 80, 70), _burst(60, 48)],
        decimals=2,
        why="It is 0 for a cell that does not adapt, and close to 1 for a cell that nearly stops.",
        hints=[
            "`1000 / np.diff(times)` is an array of rates.",
            "Its first item has the index 0, and its last has the index −1.",
        ],
        mistakes=[
            Mistake(lambda t: 1 - _share_lost(t), "That is the share that is kept."),
            Mistake(lambda t: -_share_lost(t), "Take the last rate away from the first."),
            Mistake(
                lambda t: 1 - np.diff(t)[-1] / np.diff(t)[0],
                "You compared the intervals. Turn them into rates first.",
            ),
            Mistake(
                lambda t: np.diff(t)[-1] / np.diff(t)[0] - 1,
                "Work with rates, and divide by the first rate.",
            ),
            Mistake(
                lambda t: 1 - np.diff(t).min() / np.diff(t).max(),
                "Use the first and the last rate. They may not be the highest and the lowest.",
            ),
        ],
    ),
    Choice(
        name="silent_burster",
        answer="a",
        why="A little calcium enters even at rest, so Ca stops falling at 0.27. With so many "
        "channels, the fold lies lower than that, and the cell never reaches it.",
        hints=[
            "Point at the end of each graph. Is the voltage high or low? Is calcium moving?",
            "A burst starts only if calcium falls as far as the fold.",
        ],
        mistakes=[
            Mistake("b", "Look at the graph of Ca. With no spikes, does it rise?"),
            Mistake("c", "Read the voltage at the end. Is it above the troughs of a burst?"),
            Mistake("d", "Compare Ca at 3000 ms and at 4000 ms. Is it still falling?"),
        ],
    ),
    Numbers(
        name="elliptic_edges",
        answer=[1.018, 1.549],
        tolerance=0.06,
        why="Rest lasts until the Hopf point, and firing lasts until the fold of cycles. Between "
        "the two, the cell keeps doing what it was doing.",
        hints=[
            "Follow the resting branch from right to left. Where does it turn unstable?",
            "Now move right along the stable cycle. Where does it end?",
        ],
        mistakes=[
            Mistake([1.549, 1.018], "Calcium falls in the silence, so a burst starts at low Ca."),
            Mistake([1.018, 1.018], "The stable cycle goes on past the Hopf point. Follow it."),
            Mistake([1.549, 1.549], "Rest is still stable where the cycle appears. Follow it."),
            Mistake([0.58, 1.78], "Those belong to the square-wave cell. Use the last diagram."),
            Mistake([0.91, 1.73], "The real burst goes that far. What does the diagram predict?"),
        ],
    ),
    Labels(
        name="name_the_burster",
        answer=["elliptic", "parabolic", "square"],
        options=["square", "elliptic", "parabolic"],
        why="The troughs, the ripples and the intervals each tell you about a bifurcation that "
        "you cannot see directly.",
        hints=[
            "First compare each burst's troughs with the voltage of its silence.",
            "Then look for ripples, and for intervals that shorten before they lengthen.",
        ],
        replies=[
            "Look at the voltage just before and just after burst A.",
            "Look at the first few intervals of burst B.",
            "In burst C, are the troughs above or below the silent voltage?",
        ],
    ),
    Function(
        name="slow_at_both_ends",
        answer=lambda times: bool(_slow_ends(times).all()),
        cases=[
            _burst(80, 60, 100),
            _burst(30, 40, 80),
            _burst(90, 50, 40),
            _burst(63, 60, 70, 100),
            _burst(77, 62, 70, 90, 120),
        ],
        why="The margin of a tenth keeps a little noise from making an even burst look parabolic.",
        hints=[
            "`np.diff(times)` gives the intervals, and `.min()` the shortest.",
            "Compare the items at 0 and at −1 with 1.1 times the shortest. Join them with `and`.",
        ],
        mistakes=[
            Mistake(lambda t: bool(_slow_ends(t).any()), "Both ends must be slow. Use `and`."),
            Mistake(lambda t: bool(_slow_ends(t)[0]), "Ask about the last interval too."),
            Mistake(lambda t: bool(_slow_ends(t)[1]), "Ask about the first interval too."),
            Mistake(lambda t: bool(_slow_ends(t, 1).all()), "Multiply the shortest by 1.1."),
        ],
    ),
]
