"""Checks for lesson 6, the saddle-node on an invariant circle."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from mlcourse.analysis import equilibria, resting_state, simulate
from mlcourse.exercises.answers import as_number
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Design, Labels, Mistake, Number
from mlcourse.exercises.measure import boundary
from mlcourse.models import Model, morris_lecar, pulse, ramp

Rate = Callable[[float], float]

TOO_SHORT = "The gap must be at least 15 ms. Pulses that nearly touch add up in any cell."
HALF_A_TURN = (
    "No spike. The second pulse comes while the voltage is still below rest, before the swing "
    "has come round. Time a whole turn of the ringing."
)
FADED = (
    "No spike. By then the first upward swing has passed, and the later ones are too faint. Plot "
    "this cell's response to one pulse, and time a single turn."
)

_THRESHOLD_AT_27 = -21.6211026  # with W at rest, as in the lesson's figure

_rest = cache(resting_state)


def _first_spike(cell: Model, start: dict[str, float]) -> float:
    times = simulate(cell, 500, start=start, dt=0.25).spike_times()
    return float(times[0]) if len(times) else -1


def _latency(cell: Model, V: float) -> float:
    return _first_spike(cell, _rest(cell) | {"V": V})


def _time_of_peak(cell: Model, V: float) -> float:
    run = simulate(cell, 500, start=_rest(cell) | {"V": V})
    return float(run.t[run["V"].argmax()]) if run["V"].max() > 0 else -1


def _threshold(I: float, W: float | None = None) -> float:
    cell = morris_lecar("snic", I=I)
    start = _rest(cell) if W is None else {"W": W}
    return boundary(lambda V: _first_spike(cell, start | {"V": V}) > 0, -28, -20, rounds=11)


def _frozen_threshold() -> float:
    cell = morris_lecar("snic", I=35)
    return float(brentq(lambda V: cell.rates(_rest(cell) | {"V": V})[0], -32, -10))


def _turning_point(sign: int) -> tuple[float, float]:
    """Return the current and voltage at the hump (+1) or the dip (-1) of the holding current."""
    cell, V = morris_lecar("snic"), np.linspace(-50, 0, 5001)
    current = cell.evaluate("I_Ca + I_K + I_L", V=V, W=cell.evaluate("W_inf(V)", V=V))
    best = np.argmax(sign * current)
    return float(current[best]), float(V[best])


def steady_climb(V: float) -> float:
    return 2 + 0 * V


def wide_bottleneck(V: float) -> float:
    return 0.2 + 0.01 * (V + 30) ** 2


def narrow_bottleneck(V: float) -> float:
    return 0.002 + 0.005 * (V + 29.6) ** 2


def _passage_time(rate: Rate, low: float, high: float) -> float:
    return float(quad(lambda V: 1 / rate(V), low, high)[0])


def _slowest_rise(amplitude: float) -> float:
    """Return the longest ramp that fires Prescott's model, with V3 set for class III."""
    # It has the form of Morris-Lecar, with sodium in the place of calcium.
    cell = morris_lecar(C=2, g_Ca=20, g_K=20, V_Ca=50, V_K=-100, V_L=-70, V3=-21, V4=10, phi=0.15)

    def is_silent(rise: float) -> bool:
        run = simulate(cell, 60, start=_rest(cell), stimulus=ramp(0, rise, amplitude))
        return bool(run["V"].max() < 0)

    return boundary(is_silent, 1, 30, rounds=9)


def _try_gap(answer: Any) -> str | None:
    gap = as_number(answer)
    if gap < 15:
        return TOO_SHORT
    if gap > 1000:
        return FADED
    cell = morris_lecar(I=88, C=10, phi=0.08)
    pair = pulse(0, 2.5, 31) + pulse(gap, 2.5, 31)
    if len(simulate(cell, gap + 150, start=_rest(cell), stimulus=pair).spike_times()):
        return None
    return HALF_A_TURN if gap < 38 else FADED


EXERCISES = [
    Labels(
        name="equilibria_by_eye",
        answer=["unstable node", "stable spiral", "saddle", "stable node"],
        options=["saddle", "stable node", "stable spiral", "unstable node", "unstable spiral"],
        replies=[
            "In A, does any arrow lead towards the centre? Do the paths circle it?",
            "In B, follow one path with its arrows. Does it circle, and does it get nearer?",
            "In C, compare the arrows on different sides. Do they all lead in, or all out?",
            "In D the paths bend, but do they go right round the centre? Do any lead away?",
        ],
        why="Two questions sort them all: in, out or both, and with or without circling.",
        hints=["Ask whether the paths go right round the centre. Then follow the arrowheads."],
    ),
    Number(
        name="latency_pattern",
        answer=lambda: _latency(morris_lecar("snic", I=27), _THRESHOLD_AT_27 + 1e-6),
        tolerance=5,
        unit="ms",
        why="Each factor of 100 adds about 26 ms near the saddle. So the latency has no upper "
        "limit, but it grows very slowly.",
        hints=[
            "How much later is the second spike than the first? And the third than the second?",
            "The steps are nearly equal. Add one more to the third latency.",
        ],
        otherwise="Did you read the times where the traces cross 0 mV?",
        mistakes=[
            Mistake(68, "That is the third spike in the figure. Predict the next one."),
            Mistake(26.5, "That is the step from one latency to the next. Add it to the third."),
            Mistake(110, "The latency is not multiplied each time. Look at the differences."),
            Mistake(6800, "A start 100 times nearer does not wait 100 times longer. Compare them."),
        ],
    ),
    Function(
        name="spike_latency",
        answer=_latency,
        cases=lambda: [
            (morris_lecar("snic", I=27), -21.5),
            (morris_lecar("snic", I=38), -26),
            (morris_lecar("snic", I=27), -30),
        ],
        rtol=0,
        atol=0.1,
        decimals=1,
        why="In this cell the timing of a spike tells you how strong the kick was, and its size "
        "tells you almost nothing.",
        hints=[
            'In the dictionary, put `V` in place of -20, and `rest["W"]` in place of 0.1.',
            "Call `ml.simulate` with `cell`, the duration and `start=start`. Then add "
            "`.spike_times()` at the end of the line.",
        ],
        otherwise="Do you simulate `cell`, and pass your `start` to `ml.simulate`?",
        mistakes=[
            Mistake(
                lambda cell, V: _first_spike(cell, {"V": V}),
                "Left out of `start`, W begins at its resting value for no current. Get this "
                "cell's own from `ml.resting_state(cell)`.",
            ),
            Mistake(
                lambda cell, V: _first_spike(cell, {"V": V, "W": 0}),
                "W should start at its resting value, which is small but not 0.",
            ),
            Mistake(
                lambda cell, V: _first_spike(cell, dict(cell.start)),
                "The run ignores the voltage `V`. Is it in `start`, and do you pass `start=start`?",
            ),
            Mistake(_time_of_peak, "That is the time of the peak. Use `spike_times()`."),
            Mistake(lambda cell, V: max(_latency(cell, V), 0), "With no spike, return -1."),
        ],
    ),
    Number(
        name="manifold_threshold",
        answer=lambda: _threshold(35),
        tolerance=0.05,
        unit="mV",
        why="The current has raised rest and lowered the threshold. The node and the saddle are "
        "closing in on each other.",
        hints=[
            "The stable manifold separates the starts that spike from those that do not.",
            "Find one Starting V of each kind, and try between them. At the end, click on the "
            "slider and use the arrow keys.",
        ],
        otherwise="Does the spike vanish when you lower Starting V by 0.1 mV from your answer?",
        mistakes=[
            Mistake(
                lambda: equilibria(morris_lecar("snic", I=35))[1].state["V"],
                "That is the saddle itself. Its stable manifold leans, and the kick meets it lower "
                "down, at the resting value of W.",
            ),
            Mistake(
                _frozen_threshold,
                "That is the estimate with W frozen, on the V-nullcline. Let W move.",
            ),
            Mistake(
                lambda: _threshold(35, W=morris_lecar("snic").start["W"]),
                "Start W at its resting value for I = 35. More channels are open than at I = 0.",
            ),
            Mistake(_THRESHOLD_AT_27, "That is the threshold at I = 27. Use I = 35."),
        ],
    ),
    Number(
        name="snic_onset",
        answer=lambda: _turning_point(+1)[0],
        tolerance=0.01,
        unit="µA/cm²",
        why="The top of the hump is the most outward current that the cell can make below "
        "threshold. Inject more, and nothing can balance it.",
        hints=[
            "The node and the saddle are the two crossings on either side of the hump.",
            "The two crossings meet at the very top of the hump. Move along the curve there, and "
            "find the greatest holding current.",
        ],
        otherwise="Is that the holding current at the very top of the hump?",
        mistakes=[
            Mistake(
                lambda: _turning_point(-1)[0],
                "That is the other fold, where the saddle meets the uppermost equilibrium.",
            ),
            Mistake(lambda: _turning_point(+1)[1], "That is the voltage there. Give the current."),
            Mistake(39.68, "A run of 500 ms is too short: at lower currents the spike is later."),
            Mistake(39.603, "That is slightly high, as from a run too short for the first spike."),
            Mistake(39.75, "It fires at 39.75, and more slowly still a little below that."),
            Mistake(39.65, "It fires at 39.65, though slowly. Find the top of the hump."),
            Mistake(
                89.51,
                "That is the right-hand end of the graph. Take the greatest value over the hump "
                "alone, at voltages below −15 mV.",
            ),
            Mistake(40, "It already fires at 40. Find the top of the hump precisely."),
            Mistake(108.23, "That is a Hopf point of the uppermost equilibrium. Rest went before."),
        ],
    ),
    Function(
        name="passage_time",
        answer=_passage_time,
        cases=[
            (steady_climb, -40, -30),
            (wide_bottleneck, -45, -20),
            (narrow_bottleneck, -35, -25),
        ],
        rtol=0.01,
        decimals=0,
        why="The slowest stretch dominates the sum. As the lowest rate nears zero, the time grows "
        "without limit.",
        hints=[
            "The length of a piece is 0.01, and the speed there is `rate(V)`.",
            "The new `total` is the old `total` plus `piece_time`.",
        ],
        otherwise="Is each piece's time its length divided by `rate(V)`, and are they all added?",
        mistakes=[
            Mistake(
                lambda rate, low, high: 0.01 / rate(high - 0.01),
                "That is the time for the last piece alone. Add each piece to the old `total`.",
            ),
            Mistake(
                lambda rate, low, high: 1e4 * quad(rate, low, high)[0],
                "The fraction is upside down. Divide the length by the speed.",
            ),
            Mistake(
                lambda rate, low, high: quad(rate, low, high)[0],
                "Time is distance divided by speed, and you have multiplied.",
            ),
            Mistake(
                lambda rate, low, high: 100 * _passage_time(rate, low, high),
                "Each piece is 0.01 mV long, so it takes 0.01 / rate(V).",
            ),
            Mistake(
                lambda rate, low, high: (high - low) ** 2 / quad(rate, low, high)[0],
                "Averaging the speed first hides the bottleneck. Add up the times of the pieces.",
            ),
            Mistake(
                lambda rate, low, high: (high - low) / rate(low),
                "The rate changes on the way. Work it out afresh for each piece.",
            ),
        ],
    ),
    Labels(
        name="snic_or_hopf",
        answer=["hopf", "snic", "hopf", "snic", "hopf"],
        options=["snic", "hopf"],
        replies=[
            "Note 1 needs rest and firing to coexist. At a SNIC, one begins where the other ends.",
            "In note 2 the cell waited a very long time, with no ringing. What in the plane can "
            "hold it so still?",
            "In note 3 the voltage swung back up past rest. Which of our two cells rebounds?",
            "In note 4 the f-I curve is very steep, and starts low. Which curve is like that?",
            "In note 5 faster input was worse. Would that be so for a cell that simply adds?",
        ],
        why="A single picture of the plane predicts many experiments that seem unrelated.",
        hints=["Ask of each note whether it needs ringing, two attractors, a saddle or a ghost."],
    ),
    Design(
        name="resonant_gap",
        answer=38,
        test=_try_gap,
        why="The second pulse came one turn after the first. Half that gap would fail, though the "
        "pulses would be closer.",
        hints=[
            "Simulate `brisk` from its resting state with one pulse, and plot the trace.",
            "Measure the time from one peak of the ringing to the next.",
        ],
        mistakes=[Mistake(5, TOO_SHORT), Mistake(19, HALF_A_TURN), Mistake(75, FADED)],
    ),
    Number(
        name="slowest_rise",
        answer=lambda: _slowest_rise(80),
        tolerance=0.7,
        unit="ms",
        why="A slightly slower rise, to the very same current, gives no spike. For this cell, the "
        "speed of an input matters as well as its size.",
        hints=[
            "Set V3 and Stimulus amplitude first, and then leave them alone.",
            "A duration of 1 gives a spike, and 30 does not. Use bisection between them.",
        ],
        otherwise="Is V3 at −21, and Stimulus amplitude at 80?",
        mistakes=[
            Mistake(
                lambda: _slowest_rise(70),
                "That is the result for an amplitude of 70. Set it to 80.",
            ),
            Mistake(40, "Is V3 at −21? With a higher V3, even the slowest rise fires the cell."),
        ],
    ),
    Choice(
        name="one_spike_only",
        answer="a",
        why="With a sudden rise, the state passes under the knee while W is still low. With a slow "
        "rise, W has time to follow, so the state stays near the equilibrium all the way.",
        hints=[
            "Where do both trajectories end? Is that dot filled or open, and at what voltage?",
            "Compare the heights of the two trajectories when they reach −40 mV.",
        ],
        mistakes=[
            Mistake("b", "At a SNIC, the equilibrium vanishes. Is there still a filled dot here?"),
            Mistake(
                "c",
                "Real sodium channels can do that. But in this model they depend only on the "
                "present voltage, so they have no memory of the spike.",
            ),
            Mistake("d", "In block the voltage stays high. Read the voltage of the filled dot."),
        ],
    ),
]
