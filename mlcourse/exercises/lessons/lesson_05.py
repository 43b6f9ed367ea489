"""Checks for lesson 5, the Hopf bifurcation."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np

from mlcourse.analysis import equilibria, fi_curve, resting_state, simulate
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Design, Labels, Mistake, Number, Numbers
from mlcourse.exercises.measure import as_stimulus, boundary
from mlcourse.models import Model, morris_lecar, pulse, step
from mlcourse.models.numeric import Array

ONE_PULSE = "Use one `ml.pulse`, and leave the steady current as it is."
EXCITATORY = "Inhibition can do it too, but the task asks for an amplitude above 0."
LIMITS = "The pulse must begin between 300 and 500 ms, last at most 5 ms and be at most 100 µA/cm²."
DURING_SPIKE = (
    "The cell fires on. Your pulse comes during a spike, when the state is far from the basin of "
    "rest. Look between the spikes."
)
TOO_EARLY = (
    "The cell fires on. Your pulse comes so soon after a spike that W is still high, and the "
    "push passes above the basin of rest. Try a little later."
)
TOO_LATE = (
    "The cell fires on. By then the state is passing underneath the basin of rest, and a push to "
    "the right only brings the next spike sooner. Try earlier."
)
WRONG_SIZE = (
    "The cell fires on, but your timing is close. The push must be large enough to enter the "
    "basin and not so large that it crosses it. Try another amplitude, or a few ms either way."
)


def _swing(cell: Model, start: Mapping[str, float] | None, after: float = 700) -> list[float]:
    V = simulate(cell, 1000, start=start, dt=0.1).after(after)["V"]
    return [V.min(), V.max()]


def _row(I: float, after: float = 700) -> list[float]:
    cell = morris_lecar(I=I)
    bottom, top = _swing(cell, None, after)
    return [bottom, equilibria(cell)[0].state["V"], top]


def _growth(peaks: Array, V_eq: float) -> float:
    heights = peaks - V_eq
    return float(np.mean(heights[1:] / heights[:-1]))


def _onset() -> float:
    return boundary(lambda I: fi_curve(morris_lecar(), [I], dt=1)[0] > 0, 92, 100, rounds=11)


@cache
def _hidden_swing(I: float) -> list[float]:
    cell = morris_lecar(I=I)
    rest = resting_state(cell)
    run = simulate(cell, -3000, start=rest | {"V": rest["V"] + 2}, dt=0.2).after(-2800)
    return [run["V"].min(), run["V"].max()]


def _try_off_switch(answer: Any) -> str | None:
    stimulus = as_stimulus(answer)
    piece, *others = stimulus.pieces
    if others or piece.kind != "pulse":
        return ONE_PULSE
    if piece.amplitude <= 0:
        return EXCITATORY
    if not 300 <= piece.at <= 500 or piece.duration > 5 or piece.amplitude > 100:
        return LIMITS
    run = simulate(morris_lecar("ermentrout_hopf", I=90), 2000, stimulus=stimulus, dt=0.5)
    spikes = run.spike_times()
    if spikes[-1] < 1500:
        return None
    since_spike = piece.at - spikes[spikes <= piece.at][-1]
    if since_spike < 25:
        return DURING_SPIKE
    if since_spike < 42:
        return TOO_EARLY
    return WRONG_SIZE if since_spike < 62 else TOO_LATE


EXERCISES = [
    Numbers(
        name="diagram_by_hand",
        answer=lambda: _row(110),
        tolerance=1.5,
        why="Those three numbers sum up a whole phase plane. A row for every current makes a "
        "diagram.",
        hints=[
            "Use the last spike of the trace. The first one belongs to the transient.",
            "Read V at its peak, and at the bottom of the dip before it. For the equilibrium, "
            "take V from the list under the panels.",
        ],
        otherwise="Is I at 110, and did you leave out the first spike?",
        mistakes=[
            Mistake(
                lambda: _row(110, after=0),
                "Those include the start and the first spike, which are part of the transient.",
            ),
            Mistake(
                lambda: [*_row(110)[:2], _row(110, after=0)[2]],
                "The first spike is taller than the cycle. Read a later one.",
            ),
            Mistake(lambda: _row(110)[::-1], "Give the bottom of the cycle first."),
            Mistake(lambda: _row(150), "That is the row for 150. Set I to 110."),
        ],
    ),
    Function(
        name="voltage_swing",
        answer=_swing,
        cases=lambda: [
            (morris_lecar(I=150), {"V": -60, "W": 0}),
            (morris_lecar(I=80), {"V": -60, "W": 0}),
            (morris_lecar(I=97), {"V": -25, "W": 0.14}),
            (morris_lecar(I=99), {"V": -22, "W": 0.145}),
        ],
        rtol=0,
        atol=0.1,
        decimals=1,
        why="If the two numbers are equal, the cell has settled at an equilibrium. If they "
        "differ, they are the ends of a cycle.",
        hints=[
            "`ml.simulate` needs the cell, the duration, and `start=start`.",
            "The last 300 ms of a run of 1,000 ms begin at 700 ms. Give that time to `run.after`.",
        ],
        otherwise="Do you simulate `cell`, for 1,000 ms, from `start`?",
        mistakes=[
            Mistake(
                lambda cell, start: _swing(cell, start, after=0),
                "The transient is still in, with its oversized first spike.",
            ),
            Mistake(
                lambda cell, start: _swing(cell, start, after=300),
                "`after(300)` keeps the last 700 ms. When do the last 300 ms begin?",
            ),
            Mistake(
                lambda cell, start: _swing(cell, None),
                "Pass `start` on to `ml.simulate`. As you will see, it can change everything.",
            ),
            Mistake(lambda cell, start: _swing(cell, start)[::-1], "Give the lowest first."),
            Mistake(
                lambda cell, start: np.ptp(_swing(cell, start)),
                "Return both voltages, and not their difference.",
            ),
        ],
    ),
    Numbers(
        name="growth_by_hand",
        answer=[0.8, -30 + 5 * 0.8**3],
        tolerance=0.02,
        why="Each peak is four fifths as high as the one before. As the current nears the Hopf "
        "point, this factor rises towards 1.",
        hints=[
            "The first peak is 5 mV above the equilibrium. How high are the other two?",
            "Divide the second height by the first. Multiply the third height by that factor, "
            "and add the result to −30.",
        ],
        otherwise="Did you measure each height from the equilibrium, at −30 mV?",
        mistakes=[
            Mistake([0.8, 2.56], "The second number is a height. Add it to the equilibrium."),
            Mistake([0.8, -27.6], "The drops get smaller too. Multiply the height by the factor."),
            Mistake([1.25, -27.44], "Divide each height by the one before it, not the one after."),
            Mistake([1.04, -27.87], "Measure each peak from the equilibrium, and not from 0 mV."),
        ],
    ),
    Function(
        name="growth_per_turn",
        answer=_growth,
        cases=[
            (np.array([-22.0, -24, -25, -25.5]), -26),
            (np.array([-22.9, -22.85, -22.775]), -23),
            (np.array([9.0, 8.61, 8.28, 8.03]), 7),
        ],
        rtol=1e-3,
        decimals=3,
        why="Below 1 the ringing dies, and above 1 it grows. The Hopf point is where this factor "
        "passes through 1.",
        hints=[
            "Subtracting one number from an array subtracts it from every item.",
            "Dividing two arrays divides them item by item. Which of `earlier` and `later` goes "
            "on top?",
        ],
        otherwise="Is each height measured from `V_eq`, and divided by the one before it?",
        mistakes=[
            Mistake(
                lambda peaks, V_eq: _growth(peaks, 0),
                "Measure each peak from the equilibrium, and not from 0 mV.",
            ),
            Mistake(
                lambda peaks, V_eq: _growth(peaks[::-1], V_eq),
                "That is upside down. Divide each height by the one before it.",
            ),
            Mistake(
                lambda peaks, V_eq: (peaks[1:] - V_eq) / (peaks[:-1] - V_eq),
                "Those are the factors for each pair. Return their mean, as one number.",
            ),
            Mistake(
                lambda peaks, V_eq: np.diff(peaks).mean(),
                "That is a difference. A factor is one height divided by another.",
            ),
            Mistake(
                lambda peaks, V_eq: _growth(peaks[[0, -1]], V_eq),
                "That is the growth over all the turns together. Compare neighbouring peaks.",
            ),
        ],
    ),
    Number(
        name="hopf_onset",
        answer=_onset,
        tolerance=0.05,
        unit="µA/cm²",
        why="That is below the Hopf point. For a range of currents, firing is possible "
        "although rest is still stable.",
        hints=[
            "It fires at 104, and not at 90. Try 97 next, and keep the half that holds the change.",
            "When the two ends are close together, click on the slider and use the arrow keys.",
        ],
        otherwise="Are there spikes after 1,500 ms at your current, and none just below it?",
        mistakes=[
            Mistake(
                101.83,
                "That is the Hopf point, where rest becomes unstable. A cell that is kicked can "
                "already fire at a lower current.",
            ),
            Mistake(102, "That is about where rest turns unstable. Firing can last below that."),
            Mistake(100, "It does fire at 100, but the sketch went in steps of 20. Look lower."),
            Mistake(96, "It fires at 96, and a little below. Look between the whole numbers."),
            Mistake(
                lambda: boundary(
                    lambda I: simulate(morris_lecar(I=I), 200, dt=0.5)["V"].max() > 0, 60, 90, 11
                ),
                "That current gives one spike, and then rest. The cell must keep firing.",
            ),
            Mistake(238.39, "That is the highest current at which it can fire. Find the lowest."),
        ],
    ),
    Numbers(
        name="unstable_cycle",
        answer=lambda: _hidden_swing(237),
        tolerance=0.1,
        why="You have measured something that no recording could show: the border between firing "
        "and block.",
        hints=[
            "Start a millivolt or two from `ml.resting_state(neuron.replace(I=237))`. From "
            "outside the stable cycle, a backward run never settles.",
            "Run for -3000 ms, and take the lowest and highest V of `run.after(-2800)`.",
        ],
        otherwise="This cycle attracts only slowly. Do you get the same from a run twice as long?",
        mistakes=[
            Mistake(
                lambda: _swing(morris_lecar(I=237), None),
                "That is the stable cycle. The unstable one lies inside it: run backward.",
            ),
            Mistake(
                lambda: [resting_state(morris_lecar(I=237))["V"]] * 2,
                "That is the equilibrium. Start a little way off it, and run backward.",
            ),
            Mistake(lambda: _hidden_swing(98), "That is the cycle at I = 98. Use I = 237."),
            Mistake(lambda: _hidden_swing(237)[::-1], "Give the lowest voltage first."),
        ],
    ),
    Labels(
        name="read_the_diagram",
        answer=["equilibrium", "both", "cycle", "cycle", "equilibrium"],
        options=["both", "cycle", "equilibrium"],
        replies=[
            "At 93, does the ruler cross any green line? Is the black line solid?",
            "At 101, the ruler is between the fold and the Hopf point. Which lines are solid?",
            "At 110, is the black line solid or dashed? Only stable things are attractors.",
            "At 233, the ruler is to the left of the Hopf point. Which lines are solid?",
            "At 242, the ruler is to the right of the fold. What is left there?",
        ],
        why="The cell is bistable only in two narrow strips, each between a fold of cycles and a "
        "Hopf point.",
        hints=[
            "Only the solid lines are attractors. Ignore the dashed ones.",
            "At each current: is the black line solid? Is there a pair of solid green lines?",
        ],
    ),
    Labels(
        name="five_histories",
        answer=["firing", "firing", "block", "rest", "firing"],
        options=["rest", "firing", "block"],
        replies=[
            "In 1 the cell is on the stable cycle at 150. Follow that line to the left. Has it "
            "ended by 99?",
            "In 2 the cell arrives on the stable cycle. The equilibrium turns stable at 235.1, but "
            "does that disturb a cell that is somewhere else?",
            "In 3 the cell is at the equilibrium at 270. Follow that line to the left. Is it still "
            "solid at 237?",
            "In 4, what is the only attractor at 80? Follow it to the right, as far as 99.",
            "In 5, follow the cell down from 270. Where must it leave the equilibrium, and where "
            "does it go from there?",
        ],
        why="The same final current gave different outcomes, at 99 and again at 237. The cell "
        "remembers which side it came from.",
        hints=[
            "Put a finger on the solid line at I = 0, and slide it along. Jump only when your line "
            "ends or turns dashed."
        ],
    ),
    Design(
        name="silence_the_cell",
        answer=pulse(379, 5, 40),
        test=_try_off_switch,
        why="Your pulse carried the state across the unstable cycle, into the basin of rest.",
        hints=[
            "In the plane, find where the loop passes on the left of the filled dot.",
            "Aim for the dip after a spike, just as the voltage begins to climb again. Try "
            "an amplitude of 40 for 5 ms, and move the onset 2 ms at a time.",
        ],
        mistakes=[
            Mistake(step(300, -20), ONE_PULSE),
            Mistake(pulse(315, 5, -40), EXCITATORY),
            Mistake(pulse(258, 5, 30), LIMITS),
            Mistake(pulse(335, 5, 40), DURING_SPIKE),
            Mistake(pulse(362, 5, 40), TOO_EARLY),
            Mistake(pulse(379, 5, 3), WRONG_SIZE),
            Mistake(pulse(410, 5, 40), TOO_LATE),
        ],
    ),
    Choice(
        name="which_hopf",
        answer="d",
        why="Hysteresis needs two attractors at one current. Near a supercritical Hopf point there "
        "is only ever one.",
        hints=["Compare the two diagrams. What can a vertical ruler cross in only one of them?"],
        mistakes=[
            Mistake("a", "Ringing comes before both kinds of Hopf bifurcation."),
            Mistake("b", "Both kinds begin at a frequency above zero."),
            Mistake("c", "A small oscillation that you can record is stable. Which kind has one?"),
        ],
    ),
]
