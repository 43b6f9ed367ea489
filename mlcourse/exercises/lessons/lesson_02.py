"""Checks for lesson 2, the action potential."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from mlcourse.analysis import Run, resting_state, simulate
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number, Numbers
from mlcourse.exercises.measure import boundary
from mlcourse.models import morris_lecar, pulse

Rate = Callable[[Any], Any]
Test = Callable[[float], bool]


def leak_rate(V: float) -> float:
    return -(V + 60) / 10


def growth_rate(x: float) -> float:
    return x * (1 - x)


def _euler(rate: Rate, x: Any, dt: float, steps: int) -> Any:
    for _ in range(steps):
        x = x + dt * rate(x)
    return x


def _largest_step() -> float:
    neuron, start = morris_lecar(), np.array([-10.0, 0.0])
    truth = simulate(neuron, 24, start=start).end["V"]
    steps = (2.0**-k for k in range(-1, 5))
    return next(
        dt for dt in steps if abs(_euler(neuron.rates, start, dt, round(24 / dt))[0] - truth) < 0.5
    )


def _bisect(fires: Test, low: float, high: float) -> float:
    return boundary(fires, low, high, rounds=30)


def _without_brackets(fires: Test, low: float, high: float) -> float:
    for _ in range(20):
        middle = low + high / 2
        low, high = (low, middle) if fires(middle) else (middle, high)
    return middle


def _guessing_game(threshold: float, low: float, high: float) -> Case:
    def fires(x: float) -> bool:
        return x > threshold

    fires.__name__ = f"that is True above {threshold}"
    return fires, low, high


def _threshold(W: float | None = None) -> float:
    start = {} if W is None else {"W": W}
    return boundary(
        lambda V: simulate(morris_lecar(), 60, start=start | {"V": V})["V"].max() > 0, -30, -1
    )


@cache
def _spike() -> Run:
    return simulate(morris_lecar(), 50, start={"V": -10})


def _peak_times(*names: str) -> list[float]:
    spike = _spike()
    return [spike.t[spike[name].argmax()] for name in names]


def _slope(*currents: str) -> float:
    """Return dV/dt at 20 ms, as worked out from only these currents."""
    spike = _spike()
    return -float(sum(np.interp(20, spike.t, spike[name]) for name in currents)) / 20


@cache
def _amplitude_needed(length: float) -> float:
    def fires(amplitude: float) -> bool:
        run = simulate(morris_lecar(), length + 100, stimulus=pulse(0, length, amplitude))
        return bool(run["V"].max() > 0)

    return boundary(fires, 0, 600, rounds=13)


@cache
def _strength_duration(I: float, wait: float = 100) -> tuple[float, float]:
    """Return the rheobase and chronaxie, recording for `wait` ms after each pulse."""
    cell = morris_lecar("ermentrout_hopf", I=I)
    rest = resting_state(cell)

    def fires(amplitude: float, length: float) -> bool:
        run = simulate(cell, length + wait, start=rest, stimulus=pulse(0, length, amplitude))
        return bool(run["V"].max() > 0)

    rheobase = boundary(lambda amplitude: fires(amplitude, 300), 0, 200, rounds=15)
    return rheobase, boundary(lambda length: fires(2 * rheobase, length), 1, 50, rounds=13)


EXERCISES = [
    Numbers(
        name="euler_by_hand",
        answer=lambda: [_euler(leak_rate, -80, 2, steps) for steps in (1, 2)],
        tolerance=0.01,
        why="The second step is shorter than the first, because the rate is worked out afresh "
        "nearer to rest.",
        hints=[
            "Put V = −80 into the equation to get the rate. Mind the two minus signs.",
            "Add 2 ms times that rate to −80. Then begin again from the new voltage.",
        ],
        mistakes=[
            Mistake([-76, -72], "You used the first rate twice. Work it out again after a step."),
            Mistake([-78, -76.2], "The rate is per millisecond, and each step lasts 2 ms."),
            Mistake([-84, -88.8], "Check the sign of the rate. The leak pulls V towards −60 mV."),
            Mistake([-80, -76], "Leave out the starting value, and take one more step."),
            Mistake([-70, -65], "Those are steps of 5 ms, as in the example. Take steps of 2 ms."),
        ],
    ),
    Choice(
        name="euler_overshoot",
        answer="c",
        why="The steps land at −120 mV and then at +30 mV. The real rate shrinks to zero on the "
        "way to −60 mV, but the method does not look again until the step is over.",
        hints=[
            "The first rate is −4 mV/ms, as in the table. Where are you after 25 ms of that?",
            "What is the rate at exactly −60 mV? Could a real voltage pass that point?",
        ],
        mistakes=[
            Mistake("a", "At −60 mV the rate is zero. How could the real voltage get past it?"),
            Mistake("b", "Do two steps by hand. The numbers are whole, so nothing is rounded."),
            Mistake("d", "Try it: from −55 mV the rate is −0.5 mV/ms. Where does 25 ms take you?"),
        ],
    ),
    Function(
        name="euler",
        answer=_euler,
        cases=[(leak_rate, -20.0, 5, 2), (leak_rate, -80.0, 0.5, 7), (growth_rate, 0.1, 0.25, 12)],
        why="Those few lines can solve any differential equation, given small enough steps.",
        hints=[
            "The present value is `x`, the step is `dt`, and the present rate is `rate(x)`.",
            "Add the step times the rate to `x`. Python needs a `*` to multiply.",
        ],
        otherwise="Get each rate by calling `rate(x)`, and return the final value alone.",
        mistakes=[
            Mistake(
                lambda rate, x, dt, steps: _euler(rate, x, dt, 1),
                "That is one step. If `return` is inside the loop, it ends the function "
                "the first time round. And each step must start from the last one's result.",
            ),
            Mistake(
                lambda rate, x, dt, steps: _euler(rate, x, 1, steps),
                "Multiply the rate by `dt` to get the change in one step.",
            ),
            Mistake(
                lambda rate, x, dt, steps: x + steps * dt * rate(x),
                "The rate changes as x does. Call `rate(x)` again in every step.",
            ),
            Mistake(
                lambda rate, x, dt, steps: _euler(rate, x, dt, steps - 1),
                "That is one step too few. `range(steps)` goes round exactly `steps` times.",
            ),
            Mistake(
                lambda rate, x, dt, steps: _euler(rate, x, dt, steps + 1),
                "That is one step too many.",
            ),
            Mistake(
                lambda rate, x, dt, steps: _euler(lambda x: rate(x) - x / dt, x, dt, steps),
                "`dt * rate(x)` is only the change. Add it to x.",
            ),
        ],
    ),
    Number(
        name="euler_step_size",
        answer=_largest_step,
        tolerance=0.006,
        unit="ms",
        why="Halving the step halves the error. Ten times the accuracy costs ten times the work.",
        hints=[
            "`euler(neuron.rates, np.array([-10.0, 0.0]), dt, round(24 / dt))` is the final state.",
            'Loop over the six steps, and print `dt` and `state[0] - accurate.at(24)["V"]`.',
        ],
        otherwise="The answer is one of the six steps in the task.",
        mistakes=[
            Mistake(0.0625, "That step is accurate enough, but it is not the largest that is."),
            Mistake(0.25, "That step misses by more than 0.5 mV. Did you start from W = 0?"),
            Mistake(0.5, "That step misses by over 1 mV. Compare the voltages at 24 ms exactly."),
            Mistake(1, "It looks close in the figure, but on the downstroke it is millivolts out."),
            Mistake(2, "That misses by a long way. Compare item [0], the voltage, and not W."),
        ],
    ),
    Number(
        name="threshold_after_spike",
        answer=lambda: _threshold(W=0.1),
        tolerance=0.3,
        unit="mV",
        why="That is 6 mV above the threshold at rest. Open potassium channels make a cell "
        "refractory by raising its threshold.",
        hints=[
            "Set Starting W to 0.1 first, and then leave it alone.",
            "Find one Starting V that fires and one that does not. Then try between them.",
        ],
        otherwise="Is Starting W at 0.1, and does the peak only just go above 0 mV?",
        mistakes=[
            Mistake(_threshold, "That is the threshold at rest. Set Starting W to 0.1."),
            Mistake(
                lambda: _threshold(W=0.05),
                "That is the threshold with Starting W at 0.05. Set it to 0.1.",
            ),
            Mistake(0, "0 mV is the level that the peak must pass. Give the starting voltage."),
        ],
    ),
    Function(
        name="bisection",
        answer=_bisect,
        cases=[
            _guessing_game(3.7, 0, 10),
            _guessing_game(-41.26, -60, 0),
            _guessing_game(612.3, 0, 1000),
        ],
        rtol=0,
        atol=0.001,
        why="Twenty experiments narrow the range a millionfold. Trying values one after another "
        "would take a million.",
        hints=[
            "Halfway between two numbers is their sum divided by 2. Put brackets round the sum.",
            "In round 2 of the table the middle fires. What is the high end in round 3?",
            "Both of the new ends are `middle`.",
        ],
        otherwise="Is the middle worked out afresh in each of twenty rounds?",
        mistakes=[
            Mistake(
                _without_brackets,
                "Python divides before it adds. Put brackets round `low + high`.",
            ),
            Mistake(
                lambda fires, low, high: boundary(fires, high, low, rounds=30),
                "You keep the wrong half. If the middle fires, the threshold is below it.",
            ),
            Mistake(
                lambda fires, low, high: (low + high) / 2,
                "That is the first guess. Is `return` inside the loop, or `middle` outside it?",
            ),
            Mistake(
                lambda fires, low, high: boundary(fires, low, high, rounds=1),
                "That is the result of one round. Repeat it, and return after the loop.",
            ),
            Mistake(
                lambda fires, low, high: boundary(fires, low, high, rounds=10),
                "The method is right, but ten rounds are not precise enough.",
            ),
            Mistake(
                lambda fires, low, high: boundary(fires, low, high, rounds=9),
                "The method is right, but it needs twenty guesses, and you stop at the tenth.",
            ),
        ],
    ),
    Number(
        name="voltage_threshold",
        answer=_threshold,
        tolerance=0.05,
        unit="mV",
        why="From W = 0 it would be about 1 mV lower: even the few potassium channels that are "
        "open at rest make a difference.",
        hints=[
            'Write a function like `pulse_fires` that takes a voltage and uses `start={"V": V}`.',
            "Leave W out of `start`, so that it begins at rest. Bisect between −30 and −1 mV.",
        ],
        mistakes=[
            Mistake(
                lambda: _threshold(W=0),
                "That is the threshold from W = 0. At rest a few potassium channels are open.",
            ),
            Mistake(
                lambda: boundary(lambda V: morris_lecar().rates({"V": V})[0] > 0, -30, -1),
                "From there the voltage just begins to rise, but the potassium gates soon turn it "
                "back. Ask whether it gets above 0 mV.",
            ),
            Mistake(519.07, "That is the threshold amplitude of a pulse. Find a starting voltage."),
            Mistake(0, "0 mV is how we recognize a spike. The cell commits itself lower down."),
        ],
    ),
    Number(
        name="slope_from_currents",
        answer=lambda: _slope("I_Ca", "I_K", "I_L"),
        tolerance=0.5,
        unit="mV/ms",
        why="The outward currents are winning, so the voltage is falling. The calcium current is "
        "still large: the slope comes from the difference.",
        hints=[
            "Keep the signs. The calcium current is negative, and the other two are positive.",
            "Add the three currents, divide by 20, and change the sign.",
        ],
        otherwise="Does the Time slider show 20 ms?",
        mistakes=[
            Mistake(lambda: 20 * _slope("I_Ca", "I_K", "I_L"), "Divide the total current by C."),
            Mistake(lambda: _slope("I_Ca", "I_K"), "The leak current counts too."),
            Mistake(
                lambda: _slope("I_K", "I_L") - _slope("I_Ca"),
                "The calcium current flows inward. Keep its minus sign when you add.",
            ),
            Mistake(
                lambda: -_slope("I_Ca", "I_K", "I_L"),
                "More current flows out than in. Does that raise the voltage, or lower it?",
            ),
        ],
    ),
    Numbers(
        name="peak_times",
        answer=lambda: _peak_times("V", "G_K", "I_K"),
        tolerance=0.3,
        why="The voltage peaks first, then the current, and the conductance last of all.",
        hints=[
            'Copy the two lines in the task, and put `"V"` in place of `"G_Ca"`.',
            "Do the same for the other two. You may type the three times into a list yourself.",
        ],
        mistakes=[
            Mistake(
                lambda: _peak_times("V", "I_K", "G_K"),
                "Those are in order of time. Give them in the order V, G_K, I_K.",
            ),
            Mistake(
                lambda: np.array(_peak_times("V", "G_K", "I_K")) / 0.05,
                "Those are positions in the arrays. Look up each one's time in `spike.t`.",
            ),
            Mistake(
                lambda: [_spike()[name].max() for name in ("V", "G_K", "I_K")],
                "Those are the heights of the peaks. Use `argmax` to find when they come.",
            ),
        ],
    ),
    Numbers(
        name="pulse_charge",
        answer=lambda: [length * _amplitude_needed(length) for length in (5, 50)],
        tolerance=[12, 110],
        why="The slow pulse needs over three times the charge. Most of it leaks out again before "
        "the cell fires.",
        hints=[
            "Set Stimulus duration to 5. Move Stimulus amplitude until the spike just appears.",
            "For a 20 ms pulse the amplitude was 90, so the charge was 90 × 20 = 1800.",
        ],
        mistakes=[
            Mistake(
                lambda: [_amplitude_needed(length) for length in (5, 50)],
                "Those are the amplitudes. Multiply each by its duration.",
            ),
            Mistake(
                lambda: [length * _amplitude_needed(length) for length in (50, 5)],
                "Give the charge of the 5 ms pulse first.",
            ),
        ],
    ),
    Labels(
        name="leakier_cell",
        answer=["doubles", "halves", "same"],
        options=["doubles", "halves", "same"],
        why="A leaky cell ignores weak, slow input, and still answers a sudden one. So it "
        "responds best to inputs that arrive together.",
        hints=[
            "Put g_L = 4 in place of 2 in each estimate, and work it out again.",
            "A very brief pulse is over before any charge can leak out. Does the size of the leak "
            "matter to it?",
        ],
        replies=[
            "The rheobase must match the leak current at threshold, which is g_L × ΔV.",
            "In the estimate of the chronaxie, g_L is on the bottom of the fraction.",
            "A very brief pulse only has to fill the bath. The leak has no time to act.",
        ],
    ),
    Numbers(
        name="rheobase_chronaxie",
        answer=lambda: _strength_duration(60),
        tolerance=[0.2, 0.2],
        why="Background input cuts the rheobase to under a third. The chronaxie changes little, "
        "because it is set mostly by the membrane's time constant.",
        hints=[
            "Bisect twice: first on the amplitude of a 300 ms pulse, then on the length of a "
            "pulse of twice that amplitude.",
            "Each search needs its own yes-or-no function of one input, like `pulse_fires`. "
            "Simulate `cell` with `start=rest`, for the pulse's length plus 100 ms.",
            "Search between 0 and 200 µA/cm², and then between 1 and 50 ms.",
        ],
        otherwise="Does every trial use `cell` and `start=rest`? For the chronaxie, double the "
        "rheobase that you measured, not the one in the figure.",
        mistakes=[
            Mistake(
                lambda: _strength_duration(0),
                "Those are for a cell with no steady current. Simulate `cell`, from `rest`.",
            ),
            Mistake(
                lambda: _strength_duration(60, wait=0),
                "The rheobase is right. But a spike can come after the pulse has ended, so keep "
                "recording.",
            ),
            Mistake(lambda: _strength_duration(60)[::-1], "Give the rheobase first."),
            Mistake(
                lambda: np.add(_strength_duration(60), [60, 0]),
                "The rheobase is the amplitude of the pulse alone. Leave out the steady current.",
            ),
            Mistake([75, 8.5], "Those belong to `neuron`. Measure `cell`."),
        ],
    ),
]
