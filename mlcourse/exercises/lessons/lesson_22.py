"""Checks for lesson 22, noise."""

from functools import cache
from typing import Any

import numpy as np

from mlcourse.analysis import equilibria, resting_state, simulate
from mlcourse.exercises.functions import Function
from mlcourse.exercises.kinds import Choice, Mistake, Number, Numbers
from mlcourse.exercises.measure import boundary
from mlcourse.models import morris_lecar, pulse
from mlcourse.models.numeric import Array

_SPIKES = np.array([0, 100, 200, 300, 400, 1500.0])
_SPREAD = 30 / 20 * np.sqrt(10 / 2)  # sigma/C times the root of half the time constant


@cache
def _push(I: float) -> float:
    cell = morris_lecar("snic", I=I)
    rest = resting_state(cell)

    def fires(amplitude: float) -> bool:
        run = simulate(cell, 400, start=rest, stimulus=pulse(20, 2, amplitude), dt=0.5)
        return bool(run["V"].max() > 0)

    return boundary(fires, 0, 320, rounds=11)


def _step(V: float, dt: float, sigma: float, z: float) -> Any:
    return V - dt * (V + 60) / 10 + sigma / 20 * np.sqrt(dt) * z


def _cv(spikes: Array, ddof: int = 0) -> float:
    return float(np.diff(spikes).std(ddof=ddof) / np.diff(spikes).mean())


@cache
def _ringing() -> float:
    [rest] = equilibria(morris_lecar("hopf", I=95))
    return float(2 * np.pi / abs(rest.eigenvalues[0].imag))


EXERCISES = [
    Numbers(
        name="channel_noise",
        answer=[np.sqrt(0.2 * 0.8 / 400), 4 * 400],
        tolerance=[0.001, 1],
        why="Half the noise takes four times the channels. So channel noise matters most in "
        "small cells and thin branches.",
        hints=[
            "Work out p × (1 − p), divide by N, and take the square root last.",
            "N is under the square root. By what must you multiply N to double its root?",
        ],
        mistakes=[
            Mistake([0.02, 800], "N is under a square root. Try your number in the formula."),
            Mistake([0.02, 100], "Fewer channels make more noise, as the figure shows."),
            Mistake([0.02, 200], "Fewer channels make more noise. Remember the square root, too."),
            Mistake([0.0004, 800], "Take the square root, in both parts."),
            Mistake([0.025, 1600], "The probability is 0.2 here, and not 0.5."),
        ],
    ),
    Numbers(
        name="lucky_push",
        answer=lambda: [_push(30), _push(38)],
        tolerance=5,
        why="Near the bifurcation, a push of about a third the size is enough. Noise supplies "
        "small pushes far more often than large ones.",
        hints=[
            "Set I first. The cell then starts from its new resting state.",
            "Find one amplitude that fires and one that does not. Then try between them.",
        ],
        otherwise="Did you set I to 30 for the first, and to 38 for the second?",
        mistakes=[
            Mistake(lambda: [_push(38), _push(30)], "Give the amplitude for I = 30 first."),
            Mistake(lambda: [_push(30), _push(39)], "The second is for I = 39. Set I to 38."),
            Mistake(lambda: [_push(35), _push(38)], "The first is for I = 35. Set I to 30."),
        ],
    ),
    Function(
        name="noisy_step",
        answer=_step,
        cases=[(-50.0, 4, 10, 1.0), (-20.0, 0.25, 30, -1.5), (-72.0, 2, 50, 0.7)],
        why="That is the Euler-Maruyama method. With the square root, the size of the noise does "
        "not depend on the step that you choose.",
        hints=[
            "Add three things: the old `V`, the change from the leak, and the push.",
            "The leak's change is `-dt * (V + 60) / 10`. The push has `np.sqrt(dt)` in it.",
        ],
        otherwise="Does each of the three terms match the formula, with its sign?",
        mistakes=[
            Mistake(
                lambda V, dt, sigma, z: _step(V, dt, sigma * np.sqrt(dt), z),
                "The push grows with the square root of `dt`, and not with `dt` itself.",
            ),
            Mistake(
                lambda V, dt, sigma, z: _step(V, dt, sigma / np.sqrt(dt), z),
                "Multiply the push by the square root of `dt`.",
            ),
            Mistake(
                lambda V, dt, sigma, z: _step(V, dt, 20 * sigma, z),
                "The noise is a current. Divide it by the capacitance, 20.",
            ),
            Mistake(
                lambda V, dt, sigma, z: _step(V, dt, sigma, z) - V,
                "That is only the change. Add it to `V`.",
            ),
            Mistake(
                lambda V, dt, sigma, z: _step(V, dt, sigma, z) + dt * (V + 60) / 5,
                "Check the sign of the leak. It pulls the voltage towards −60 mV.",
            ),
        ],
    ),
    Number(
        name="cv_by_hand",
        answer=_cv(_SPIKES),
        tolerance=0.03,
        why="Four of the five intervals are exactly equal, and yet the CV is above 1. One long "
        "pause is enough.",
        hints=[
            "Six spikes have five intervals between them. The last is 1500 − 400.",
            "The mean interval is 300 ms. So the first square is (100 − 300)².",
        ],
        mistakes=[
            Mistake(np.diff(_SPIKES).std(), "That is the standard deviation. Divide by the mean."),
            Mistake(_SPIKES.std() / _SPIKES.mean(), "Use the intervals, and not the spike times."),
            Mistake(1 / _cv(_SPIKES), "The standard deviation goes on top of the fraction."),
            Mistake(
                _cv(_SPIKES, ddof=1),
                "Some calculators divide the squares by one less than their number. Here, take "
                "their plain mean.",
            ),
            Mistake(_cv(_SPIKES) ** 2, "Take the square root in step 3."),
        ],
    ),
    Function(
        name="interval_cv",
        answer=_cv,
        cases=[
            (np.array([0, 80, 160, 280, 400.0]),),
            (np.array([250, 340, 435, 1900, 1995, 2300.0]),),
            (np.array([12, 30, 41, 75, 90, 96, 170.0]),),
        ],
        why="The CV has no unit, so it can compare a fast cell with a slow one.",
        hints=[
            "First make the intervals: `intervals = np.diff(spikes)`.",
            "Divide their `.std()` by their `.mean()`, and return the result.",
        ],
        mistakes=[
            Mistake(lambda s: s.std() / s.mean(), "Those are the times. Take their differences."),
            Mistake(lambda s: np.diff(s).std(), "Divide by the mean interval."),
            Mistake(lambda s: 1 / _cv(s), "The standard deviation goes on top of the fraction."),
            Mistake(lambda s: np.diff(s).std() / s.mean(), "Divide by the mean of the intervals."),
            Mistake(lambda s: _cv(s, ddof=1), "Use plain `.std()`, as in the example."),
        ],
    ),
    Numbers(
        name="ringing_intervals",
        answer=lambda: [_ringing(), 95 + _ringing()],
        tolerance=[4, 12],
        why="A long simulation does have a peak near 180 ms, and smaller ones near 260 and 340. "
        "The histogram shows a rhythm that never makes a spike by itself.",
        hints=[
            "Read the times of two neighbouring peaks, and subtract one from the other.",
            "The second chance comes one swing after the first chance.",
        ],
        otherwise="Did you measure from a peak to the next peak?",
        mistakes=[
            Mistake(
                lambda: [_ringing(), 2 * _ringing()],
                "The first chance comes 95 ms after the spike. Count on from there.",
            ),
            Mistake(
                lambda: [_ringing(), 190],
                "A missed chance is a small swing, and not a spike. How long does a swing take?",
            ),
            Mistake(
                lambda: [_ringing() / 2, 95 + _ringing() / 2],
                "From a peak to a trough is only half a swing.",
            ),
        ],
    ),
    Choice(
        name="noise_or_burst",
        answer="b",
        why="A slow current is a timer: it ends each pause after about the same time. Chance has "
        "no timer, so the time already waited tells you nothing.",
        hints=[
            "For each observation, ask whether a burster with a slow current could show it too.",
            "What ends a pause in lesson 9? What ends one here?",
        ],
        mistakes=[
            Mistake("a", "That shows a limit cycle. It does not say what turns it on and off."),
            Mistake("c", "Slowing before the end suggests that something builds up in each run."),
            Mistake("d", "Every real trace is rough. That does not show what causes the switch."),
        ],
    ),
    Number(
        name="trials_needed",
        answer=(1.5 / 0.05) ** 2 / (1.25 * 20),
        tolerance=1,
        why="That is 900 spikes, or twelve minutes of recording, for one point on an f-I curve.",
        hints=[
            "You need CV / √N to be 0.05. What must √N be?",
            "Square that to get N. Then divide by the spikes in one trial, 1.25 × 20.",
        ],
        mistakes=[
            Mistake(900, "That is the number of spikes. How many does each trial give?"),
            Mistake(720, "That is the time in seconds. Each trial lasts 20 s."),
            Mistake(45, "A trial lasts 20 s, but it does not give 20 spikes."),
            Mistake(16, "That would do for a CV of 1. This cell is more irregular."),
            Mistake(24, "Square the CV as well as the 0.05."),
            Mistake(1.2, "CV / 0.05 is the square root of N. Square it."),
        ],
    ),
    Number(
        name="voltage_spread",
        answer=_SPREAD,
        tolerance=0.3,
        unit="mV",
        why="Noise pushes the voltage away, and the leak pulls it back. Their balance gives "
        "σ/C × √(τ/2), which is 3.35 mV.",
        hints=[
            "Copy the `ml.simulate` line from part 1. Change the cell, the time and the strength, "
            "and leave out `start`.",
            'If the result is called `run`, you want `run["V"].std()`.',
        ],
        otherwise="Did you simulate `leaky`, for the whole 20000 ms?",
        mistakes=[
            Mistake(_SPREAD / 3, "That is for noise of strength 10. Use 30."),
            Mistake(-60, "That is the mean voltage. Use `.std()`."),
            Mistake(_SPREAD**2, "That is the variance, the square of the standard deviation."),
        ],
    ),
]
