"""Checks for lesson 9, bursting."""

import numpy as np

from mlcourse.analysis import bursts, simulate
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number
from mlcourse.exercises.measure import boundary
from mlcourse.models import bursting_morris_lecar
from mlcourse.models.numeric import Array


def _burst_sizes(times: Array, gap: float) -> list[int]:
    return [len(burst) for burst in np.split(times, np.flatnonzero(np.diff(times) > gap) + 1)]


def _sizes_timed_from_onset(times: Array, gap: float) -> list[int]:
    sizes: list[int] = []
    onset = -np.inf
    for time in times:
        if time - onset > gap:
            onset = time
            sizes.append(0)
        sizes[-1] += 1
    return sizes


def _fourth_spike() -> float:
    def has_three(r: float) -> bool:
        run = simulate(bursting_morris_lecar(r=r), 3000, dt=1, tolerance=1e-6)
        return bursts(run, gap=130).sizes[-1] == 3

    return boundary(has_three, 0.006, 0.007, rounds=6)


def _drift_time(I: Array, V: Array, r: float, V_b: float) -> float:
    return float(np.sum(np.diff(I) / (r * (V_b - (V[:-1] + V[1:]) / 2))))


EXERCISES = [
    Number(
        name="slow_climb",
        answer=4 / (0.005 * 12),
        tolerance=1,
        unit="ms",
        why="That is time enough for about two spikes, so the current is slow, but only just.",
        hints=[
            "Put the numbers into the equation to get dI/dt, in µA/cm² per ms.",
            "Time is distance divided by speed.",
        ],
        mistakes=[
            Mistake(0.005 * 12, "That is the rate, dI/dt. How long does it take to add up to 4?"),
            Mistake(4 * 0.005 * 12, "Divide the distance by the rate. Do not multiply."),
            Mistake(4 / 0.005, "The rate is r times the distance of V from V_b."),
            Mistake(4 / (0.005 * 52), "Mind the two minus signs in V_b − V."),
            Mistake(4 / (0.005 * 32), "What counts is how far V is from V_b, and not from 0."),
        ],
    ),
    Number(
        name="spike_adding",
        answer=_fourth_spike,
        tolerance=1e-4,
        why="After the third spike the state comes down very near the saddle's stable manifold. "
        "On one side it rests, and on the other it fires a whole extra spike.",
        hints=[
            "There are three spikes at r = 0.01, and four at 0.005. Try halfway between.",
            "A smaller r gives more spikes. Narrow the range until one step changes the count.",
        ],
        otherwise="Did you count a complete burst? The end of the run can cut one short.",
        mistakes=[
            Mistake(0.006, "There are four spikes there, but also at a slightly larger r."),
            Mistake(0.007, "There are three spikes there, but also at a smaller r."),
            Mistake(0.0075, "There are still three spikes there. Keep lowering r."),
            Mistake(
                0.005,
                "There are four spikes there, and also at a larger r. Find where the fourth first "
                "appears.",
            ),
            Mistake(0.01, "That is where the slider begins, with three spikes. Lower it."),
        ],
    ),
    Function(
        name="burst_sizes",
        answer=_burst_sizes,
        cases=[
            (np.array([10.0, 40, 80, 130, 400, 430, 700, 720, 750]), 100),
            (np.array([5.0, 50, 60, 70, 120]), 20),
            (np.array([0.0, 30, 60, 100, 130]), 30),
            (np.array([20.0, 45, 70]), 50),
        ],
        why="The gap must be longer than any interval within a burst, and shorter than any pause.",
        hints=[
            "Keep a list `sizes`, and a `count` that begins at 1. Loop over `np.diff(times)`.",
            "If an interval is more than `gap`, append `count` and begin again at 1. Otherwise "
            "add 1 to `count`.",
            "No long interval follows the last burst, so append its count after the loop.",
        ],
        mistakes=[
            Mistake(
                lambda times, gap: _burst_sizes(times, gap)[:-1],
                "The last burst is missing. Append its count after the loop.",
            ),
            Mistake(
                lambda times, gap: [size - 1 for size in _burst_sizes(times, gap)],
                "Those are the intervals in each burst. There is one more spike than that.",
            ),
            Mistake(
                lambda times, gap: _burst_sizes(times, gap - 1e-9),
                "An interval of exactly `gap` does not end a burst. Use > and not >=.",
            ),
            Mistake(
                _sizes_timed_from_onset,
                "Measure from the previous spike, and not from the first spike of the burst.",
            ),
            Mistake(
                lambda times, gap: np.cumsum(_burst_sizes(times, gap)),
                "That is a running total. Begin the count again with each burst.",
            ),
            Mistake(
                lambda times, gap: len(_burst_sizes(times, gap)),
                "That is the number of bursts. Return a list of the number of spikes in each.",
            ),
            Mistake(
                lambda times, gap: _burst_sizes(times, 100),
                "Use the input `gap`, which is not always 100.",
            ),
        ],
    ),
    Choice(
        name="burst_slowing",
        answer="b",
        why="The troughs sink towards the saddle for the same reason. Slowing spikes on a sinking "
        "baseline are the mark of a burst that ends in a homoclinic bifurcation.",
        hints=["On the diagram, what does the bottom of the cycle approach as the current falls?"],
        mistakes=[
            Mistake(
                "a",
                "W is fast, and keeps no tally of spikes. The green line shows the same slowing "
                "in a cell that has been firing for ever at each current.",
            ),
            Mistake(
                "c",
                "The ghost delays the start of a burst. The slowest spikes come at currents below "
                "the fold, where there is no ghost, but two real equilibria.",
            ),
            Mistake("d", "The spikes keep their size. Only the unstable cycle shrinks like that."),
        ],
    ),
    Function(
        name="drift_time",
        answer=_drift_time,
        cases=[
            (np.array([30.0, 32, 34]), np.array([-42.0, -40, -37]), 0.005, -20),
            (np.array([35.0, 38, 39, 39.5]), np.array([-37.0, -34, -32, -30]), 0.001, -25),
        ],
        why="The time is proportional to 1/r, and most of it is spent where V is nearest to V_b.",
        hints=[
            "For step i, the change of current is `I[i + 1] - I[i]`, and the voltage is "
            "`(V[i] + V[i + 1]) / 2`.",
            "Divide the change by `r * (V_b - voltage)`, and add up over `range(len(I) - 1)`.",
        ],
        mistakes=[
            Mistake(
                lambda I, V, r, V_b: -_drift_time(I, V, r, V_b),
                "A time cannot be negative. The rate is r times (V_b − V), in that order.",
            ),
            Mistake(
                lambda I, V, r, V_b: np.sum(np.diff(I) / (r * (V_b - V[:-1]))),
                "That uses the voltage at the start of each step. Take the mean of its two ends.",
            ),
            Mistake(
                lambda I, V, r, V_b: np.sum(np.diff(I) / (r * (V_b - V[1:]))),
                "That uses the voltage at the end of each step. Take the mean of its two ends.",
            ),
            Mistake(
                lambda I, V, r, V_b: np.sum(np.diff(I) / r * (V_b - (V[:-1] + V[1:]) / 2)),
                "Divide by the whole rate: put brackets round `r * (V_b - voltage)`.",
            ),
            Mistake(
                lambda I, V, r, V_b: np.sum(np.diff(I) / (r * (V_b - (V[:-1] + V[1:] / 2)))),
                "Only the second voltage is halved. The mean is `(V[i] + V[i + 1]) / 2`.",
            ),
            Mistake(
                lambda I, V, r, V_b: np.sum(np.diff(I) / (r * (V_b - V[:-1] + V[1:] / 2))),
                "The mean voltage needs its own brackets: `V_b - (V[i] + V[i + 1]) / 2`.",
            ),
            Mistake(
                lambda I, V, r, V_b: np.sum(np.diff(I) * r * (V_b - (V[:-1] + V[1:]) / 2)),
                "Time is the step divided by the rate, and not multiplied by it.",
            ),
            Mistake(
                lambda I, V, r, V_b: (I[-1] - I[0]) / (r * (V_b - V.mean())),
                "The rate differs from step to step. Find each step's time, and add them up.",
            ),
            Mistake(
                lambda I, V, r, V_b: np.diff(I) / (r * (V_b - (V[:-1] + V[1:]) / 2)),
                "Those are the times of the separate steps. Return their sum.",
            ),
        ],
    ),
    Labels(
        name="set_point",
        answer=["tonic", "rest", "plateau", "bursting"],
        options=["rest", "bursting", "tonic", "plateau"],
        why="The slow current hunts for a state whose mean voltage is V_b. The cell bursts when "
        "it can find none to stay on.",
        hints=[
            "For each V_b, is there a stable equilibrium at that voltage, or a stable cycle with "
            "that mean? If so, the current can stop there."
        ],
        replies=[
            "−8 mV: no equilibrium near there is stable, but think of the cycle's mean voltage.",
            "−35 mV: follow the lowest branch to the right. What is dI/dt when V gets to −35?",
            "+8 mV: even firing leaves the mean voltage too low, so the current goes on rising. "
            "What is left beyond the fold of cycles?",
            "−26 mV: rest is always below this, and the cycle's mean is always above. The only "
            "equilibrium at this voltage is the saddle.",
        ],
    ),
    Number(
        name="mean_over_a_burst",
        answer=-23,
        tolerance=0.5,
        unit="mV",
        why="I makes no progress over a period, so V_b − V must average to zero. The cell keeps "
        "its mean voltage at the set point, by choosing how much of the time to fire.",
        hints=[
            "If I ends where it began, what is the average of dI/dt?",
            "dI/dt is r × (V_b − V). For that to average zero, what must V average?",
        ],
        mistakes=[
            Mistake(
                (18 - 35) / 2,
                "That is halfway between the extremes. The cell does not spend equal times at "
                "each. What must the average of dI/dt be?",
            ),
            Mistake(0, "It is dI/dt that averages zero. At what voltage is dI/dt zero?"),
            Mistake(-20, "That was the set point of the earlier cell. This one has another."),
            Mistake(-35, "That is the lowest voltage. If V stayed there, I would keep rising."),
        ],
    ),
    Choice(
        name="burster_injection",
        answer="d",
        why="The slow current falls by exactly what you inject, and the total is as it was. This "
        "perfect compensation is special to our equation. Most real bursters manage only part.",
        hints=[
            "The membrane feels only the sum of the two currents. Does the equation for dI/dt "
            "care what value I has?"
        ],
        mistakes=[
            Mistake("a", "At first it fires without a pause. What does that do to its own I?"),
            Mistake("b", "On the plateau V would be far above V_b. Could I stay where it was?"),
            Mistake(
                "c",
                "The first burst is longer. But bursts start and stop at fixed values of the "
                "total current, and nothing limits how far I can fall.",
            ),
        ],
    ),
]
