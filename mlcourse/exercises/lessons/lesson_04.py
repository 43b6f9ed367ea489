"""Checks for lesson 4, sustained current."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np

from mlcourse.analysis import fi_curve, simulate
from mlcourse.exercises.answers import as_number
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Choice, Design, Labels, Mistake, Number, Numbers
from mlcourse.exercises.measure import boundary
from mlcourse.models import Model, morris_lecar
from mlcourse.models.numeric import Array

STILL_BLOCKED = "The cell is still in block. Which way must the upper knee move?"
DEEPER_BLOCK = (
    "Less potassium makes most cells more excitable, but this one is silent because it cannot "
    "end a spike. What ends a spike?"
)
OVERDONE = "That is too much: potassium now holds the voltage below 0 mV. Try less."


def _current(formula: str) -> Callable[[float, Mapping[str, float]], float]:
    """Return `formula`, with W at its target, as a function of the voltage and parameters."""

    def current(V: float, p: Mapping[str, float]) -> float:
        cell = morris_lecar().replace(**p)
        return float(cell.evaluate(formula, V=V, W=cell.evaluate("W_inf(V)", V=V)))

    return current


def _voltages() -> list[Case]:
    changed = morris_lecar(I=70, g_Ca=4.4, g_K=6, g_L=1.5, V_Ca=110, V_K=-75, V_L=-55)
    changed = changed.replace(V1=1, V2=16, V3=6, V4=24)
    return [(-40, morris_lecar().params), (5, morris_lecar().params), (-20, changed.params)]


def _try_conductance(answer: Any) -> str | None:
    g_K = as_number(answer)
    if not 0 <= g_K <= 1000:
        return "Give a conductance between 0 and 1,000 mS/cm²."
    late = simulate(morris_lecar(I=300, g_K=g_K), 2000, dt=0.5).after(1700)
    if len(late.spike_times()):
        return None
    if g_K < 8:
        return DEEPER_BLOCK
    return STILL_BLOCKED if late["V"].min() > 0 else OVERDONE


def _steady_rate(times: Array, transient: float) -> float:
    late = times[times > transient]
    return 1000 / float(np.diff(late).mean()) if len(late) > 1 else 0


def _median_rate(times: Array, transient: float) -> float:
    late = times[times > transient]
    return 1000 / float(np.median(np.diff(late))) if len(late) > 1 else 0


def _fencepost_rate(times: Array, transient: float) -> float:
    late = times[times > transient]
    return 1000 * len(late) / float(np.ptp(late)) if len(late) > 1 else 0


def _rates(
    measure: Callable[[Array], float],
) -> Callable[[Model, Sequence[float]], list[float]]:
    """Return an f-I function that applies `measure` to the spike times of each run."""
    return lambda cell, currents: [
        measure(simulate(cell.replace(I=I), 1000, dt=0.5).spike_times()) for I in currents
    ]


_firing_rates = _rates(lambda times: _steady_rate(times, 300))


def _edge(name: str, silent: float, firing: float, rounds: int = 5) -> float:
    """Return the current between `silent` and `firing` at which tonic firing begins or ends."""
    cell = morris_lecar(name)
    return boundary(lambda I: fi_curve(cell, [I], dt=1)[0] > 0, silent, firing, rounds)


def _by_hand(formula: str) -> float:
    return _current(formula)(-10, morris_lecar().params)


@cache
def _rate_at_120() -> float:
    return _firing_rates(morris_lecar(), [120])[0]


EXERCISES = [
    Numbers(
        name="firing_edges",
        answer=lambda: [_edge("hopf", 90, 100), _edge("hopf", 245, 235)],
        tolerance=2,
        why="At each edge, a change of 1 µA/cm² is the difference between a train of spikes and "
        "silence.",
        hints=[
            "Look only at the right-hand end of the trace. Are there still spikes there?",
            "One edge is between 85 and 150, and the other is between 150 and 275. Near an edge, "
            "click on the slider and use the arrow keys.",
        ],
        otherwise="Are there spikes at the very end of the run, at both of your currents?",
        mistakes=[
            Mistake(
                [75, 238], "The lower current gives only one spike. The cell must keep firing."
            ),
            Mistake([238, 96], "Give the lower current first."),
            Mistake([96, 275], "At 275 the cell fires once, and is then in block."),
        ],
    ),
    Number(
        name="holding_by_hand",
        answer=lambda: _by_hand("I_Ca + I_K + I_L"),
        tolerance=2,
        unit="µA/cm²",
        why="That current puts an equilibrium at −10 mV. But in the explorer the cell fires, and "
        "does not stay there. Part 2 explains why.",
        hints=[
            "The driving force is V minus the reversal potential. For calcium it is −10 − 120.",
            "Multiply the conductance, the fraction and the driving force in each row. Then add "
            "the three results, with their signs.",
        ],
        otherwise="Is your calcium current negative, and are the other two positive?",
        mistakes=[
            Mistake(lambda: _by_hand("I_Ca + I_K"), "The leak current counts too."),
            Mistake(
                lambda: _by_hand("I_K + I_L - I_Ca"),
                "The calcium current flows inward. Keep its minus sign when you add.",
            ),
            Mistake(
                lambda: _by_hand("-I_Ca - I_K - I_L"),
                "The driving force is V minus the reversal potential, in that order.",
            ),
            Mistake(
                lambda: _by_hand("g_Ca*(V - V_Ca) + g_K*(V - V_K) + I_L"),
                "Multiply each current by the fraction of its channels that are open.",
            ),
        ],
    ),
    Function(
        name="holding_current",
        answer=_current("I_Ca + I_K + I_L"),
        cases=_voltages,
        decimals=1,
        why="Neither C nor phi is in it. They decide how the cell moves, and whether it will stay "
        "at an equilibrium, but not where that is.",
        hints=[
            "A current is the greatest conductance, times the fraction open, times the driving "
            "force.",
            'Copy the line for calcium. Use `p["g_K"]`, `W_inf` and `p["V_K"]` in it.',
        ],
        otherwise="Are there brackets round the driving force, and a `*` for each multiplication?",
        mistakes=[
            Mistake(
                _current("I_Ca + g_K*M_inf(V)*(V - V_K) + I_L"),
                "M_inf belongs to the calcium gates. The potassium gates' target is W_inf.",
            ),
            Mistake(
                _current("I_Ca + g_K*W*V - V_K + I_L"), "Put brackets round the driving force."
            ),
            Mistake(
                _current("I_Ca + g_K*W*(V - V_Ca) + I_L"),
                "Potassium has a reversal potential of its own, V_K.",
            ),
            Mistake(
                _current("-I_Ca - I_K - I_L"),
                "The sign is reversed. To cancel an outward (positive) ionic current, you inject "
                "a positive one.",
            ),
            Mistake(_current("I_Ca + I_K"), "The leak current is missing."),
            Mistake(
                _current("I - I_Ca - I_K - I_L"),
                'That is C times dV/dt. Set it to zero and solve for I, so p["I"] is not needed.',
            ),
            Mistake(
                _current("I_Ca + I_K + I_L - I"),
                'Leave out p["I"]. We want the whole current, whatever the cell gets now.',
            ),
            Mistake(_current("(I_Ca + I_K + I_L)/C"), "C drops out, since dV/dt is zero."),
            Mistake(
                _current("I_Ca + g_K*(V - V_K) + I_L"),
                "Only the fraction W_inf of the potassium channels is open.",
            ),
        ],
    ),
    Choice(
        name="disturbed_rhythm",
        answer="b",
        why="The flow pulls the state back to the loop, but nothing pulls it to one place along "
        "the loop. A pulse resets the clock and leaves its speed alone.",
        hints=["Compare the two traces in the figure above, after both have settled."],
        mistakes=[
            Mistake("a", "There is no wider loop. Starts outside the cycle wind on to it."),
            Mistake(
                "c",
                "It does return to the same loop. But could it know where on the loop its twin "
                "has got to?",
            ),
            Mistake(
                "d",
                "One interval was short. After the pulse the equations are as they were, so what "
                "sets the period?",
            ),
        ],
    ),
    Labels(
        name="fate_from_nullclines",
        answer=["block", "rest", "firing", "firing"],
        options=["rest", "firing", "block"],
        replies=[
            "In A, find the upper knee of the blue curve. On which side of it is the crossing?",
            "In B, is the blue curve rising or falling at the crossing, and at what voltage?",
            "In C, is the blue curve rising or falling where the other one crosses it?",
            "In D the crossing is high up, but its height does not decide. Which branch is it on?",
        ],
        why="You needed no currents and no simulation. In fact the blocked cell gets less "
        "current than the resting one.",
        hints=["The blue V-nullcline falls, rises and falls. On which part is the crossing?"],
    ),
    Design(
        name="relieve_block",
        answer=12,
        test=_try_conductance,
        why="More of an inhibitory current has made the cell fire. It lowers the V-nullcline, "
        "which puts the equilibrium back on the middle branch.",
        hints=[
            "g_K is on the bottom of the V-nullcline's fraction, and the current is on top.",
            "The cell is silent because it cannot end a spike. Change g_K in steps of 2, in the "
            "direction that would help it to.",
        ],
        mistakes=[Mistake(4, DEEPER_BLOCK), Mistake(8.5, STILL_BLOCKED), Mistake(60, OVERDONE)],
    ),
    Number(
        name="rate_from_trace",
        answer=_rate_at_120,
        tolerance=0.2,
        unit="Hz",
        why="Timing several intervals together makes a small error in reading matter less.",
        hints=[
            "How many intervals are there between the second peak and the fifth?",
            "Divide the time between those peaks by 3, to get the period. Divide 1000 by that.",
        ],
        otherwise="Did you read both times at the very top of a spike?",
        mistakes=[
            Mistake(lambda: 1000 / _rate_at_120(), "That is the period. Turn it into a rate."),
            Mistake(lambda: _rate_at_120() * 4 / 3, "Four peaks have only three intervals."),
            Mistake(lambda: _rate_at_120() / 3, "Those peaks are three periods apart, not one."),
            Mistake(lambda: _rate_at_120() / 1000, "That is spikes per ms. Hz means per second."),
            Mistake(5 / 0.35, "Counting the spikes is too rough. Time the intervals."),
        ],
    ),
    Function(
        name="steady_rate",
        answer=_steady_rate,
        cases=[
            (np.array([10.0, 40, 120, 170, 220, 270]), 100),
            (np.array([5.0, 30, 210, 300, 410]), 200),
            (np.array([15.0, 60, 80, 110, 180]), 50),
            (np.array([12.0, 80, 350]), 300),
            (np.array([20.0]), 100),
        ],
        rtol=1e-3,
        decimals=1,
        why="Intervals give the rate precisely even from a short recording.",
        hints=[
            "`np.diff(late)` is the array of intervals. Its mean is the period, in ms.",
            "A second has 1,000 ms. So divide 1000 by `np.diff(late).mean()`.",
        ],
        otherwise="Do you use the intervals between the `late` spikes, and give the rate in Hz?",
        mistakes=[
            Mistake(
                lambda times, transient: _steady_rate(times, transient) / 1000,
                "That is spikes per millisecond. Hz means spikes per second.",
            ),
            Mistake(
                lambda times, transient: _steady_rate(times, 0),
                "The spikes of the transient are still in.",
            ),
            Mistake(
                lambda times, transient: 1000 / (_steady_rate(times, transient) or np.inf),
                "That is the period. The rate is the number of periods that fit in a second.",
            ),
            Mistake(
                _median_rate, "That goes with the median interval. The task asks for the mean."
            ),
            Mistake(_fencepost_rate, "There is one interval fewer than there are spikes."),
        ],
    ),
    Function(
        name="own_fi_curve",
        answer=_firing_rates,
        cases=lambda: [
            (morris_lecar(), [80, 120, 230, 240]),
            (morris_lecar("ermentrout_hopf", I=20), [100, 200]),
        ],
        rtol=0,
        atol=0.02,
        decimals=1,
        why="That is the whole experiment: step, wait, time the spikes, and repeat.",
        hints=[
            "`cell.replace(I=current)` is the copy. Give it to `ml.simulate`, with the duration.",
            "`steady_rate` needs two inputs: the spike `times`, and the length of the transient.",
        ],
        otherwise="Do you simulate `cell.replace(I=current)`, for 1,000 ms?",
        mistakes=[
            Mistake(
                lambda cell, currents: _firing_rates(morris_lecar(), currents),
                "Those are the rates of `neuron`. Use the `cell` that the function is given.",
            ),
            Mistake(
                lambda cell, currents: _firing_rates(cell, [cell.params["I"]] * len(currents)),
                "The current never changes. `replace` leaves `cell` alone and returns a new one.",
            ),
            Mistake(
                lambda cell, currents: _firing_rates(cell, np.add(currents, cell.params["I"])),
                "A stimulus adds to the current that the cell already has. Replace `I` instead.",
            ),
            Mistake(_rates(lambda times: _steady_rate(times, 0)), "Leave out the first 300 ms."),
            Mistake(
                lambda cell, currents: _firing_rates(cell, currents[:1]),
                "That is only the first rate. Put `return` after the loop, and not inside it.",
            ),
            Mistake(_rates(len), "Those are counts of spikes. Use the intervals after 300 ms."),
            Mistake(
                _rates(lambda times: np.sum(times > 300) / 0.7),
                "Counting spikes is too coarse. Use the mean interval between them.",
            ),
        ],
    ),
    Choice(
        name="read_the_rate",
        answer="d",
        why="Currents near 157 and near 230 both give 16 Hz. This cell would be a poor gauge of "
        "weight. It mostly reports whether its input is in a certain range.",
        hints=["Lay a ruler flat across the graph. Can it meet the dots in more than one place?"],
        mistakes=[
            Mistake("a", "Look at the right-hand end of the graph. What is the rate in block?"),
            Mistake("b", "Read the rates at 100 and at 200. Is the second twice the first?"),
            Mistake("c", "Compare the rates at 200 and at 235. Which is higher?"),
        ],
    ),
    Number(
        name="block_current",
        answer=lambda: _edge("ermentrout_hopf", 226, 210, rounds=9),
        tolerance=0.2,
        unit="µA/cm²",
        why="Ours fires up to 238.4. Extra calcium current lifts the V-nullcline as injected "
        "current does, so this cell both starts and stops firing sooner.",
        hints=[
            "It is still firing if `len(run.after(1700).spike_times()) > 0`.",
            "Write a function of the current that says whether the cell is blocked. Give it to "
            "`bisect`, with the ends 150 and 300.",
        ],
        otherwise="Do you simulate `textbook`, and count only the spikes at the end of the run?",
        mistakes=[
            Mistake(238.39, "That is where `neuron` stops. Measure `textbook`."),
            Mistake(88.29, "That is where tonic firing begins. Find where it ends."),
            Mistake(
                212.02,
                "There the equilibrium turns stable, but the firing goes on a little further. "
                "Test for the spikes themselves.",
            ),
            Mistake(217.9, "There it fires twice and stops. Look only at the end of the run."),
            Mistake(
                300,
                "It is blocked at 300. Even a blocked cell fires once, so look only at the end of "
                "the run. And a middle that fires must become the new low end.",
            ),
            Mistake(
                150,
                "It fires at 150, and well above. If your bisection slid down to its low end, swap "
                "the two cases: a middle that fires must become the new low end.",
            ),
        ],
    ),
]
