"""Checks for lesson 0, getting started."""

from functools import cache

import numpy as np

from mlcourse.analysis import Run, simulate
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Choice, Design, Mistake, Number, Numbers
from mlcourse.exercises.measure import as_stimulus
from mlcourse.models import Stimulus, morris_lecar, pulse
from mlcourse.models.numeric import Array


def _kicks(*times: float, amplitude: float = 600) -> Stimulus:
    return sum((pulse(at, 2, amplitude) for at in times), Stimulus())


@cache
def first_spike() -> Run:
    """Return the recording that lesson 0 and its primers measure."""
    return simulate(morris_lecar(), 120, stimulus=_kicks(10))


def _V() -> Array:
    return first_spike()["V"]


def _time_above(t: Array, V: Array, level: float) -> float:
    return float((V > level).sum() * (t[1] - t[0]))


def _recordings() -> list[Case]:
    one = first_spike()
    train = simulate(morris_lecar(I=120), 200, dt=0.1)
    late = train.after(50)
    return [
        (one.t, one["V"], 0),
        (one.t, one["V"], -30),
        (train.t, train["V"], 10),
        (late.t, late["V"], -10),
    ]


def _first_to_last(t: Array, V: Array, level: float) -> float:
    return float(np.ptp(t[V > level]))


def _try_two_kicks(answer: object) -> str | None:
    stimulus = as_stimulus(answer)
    if len(stimulus.pieces) != 2:
        return "Use exactly two pulses, joined by `+`."
    if any((p.kind, p.duration, p.amplitude) != ("pulse", 2, 600) for p in stimulus.pieces):
        return "Keep each pulse at duration 2 and amplitude 600, and change only the timing."
    first, second = sorted(piece.at for piece in stimulus.pieces)
    if first < 0:
        return "The recording starts at time 0, so a pulse cannot come before that."
    gap = second - first
    if gap > 60 + 1e-9:
        return f"The pulses start {gap:g} ms apart. Move them closer: the limit is 60 ms."
    if len(simulate(morris_lecar(), 200, stimulus=_kicks(0, gap)).spike_times()) < 2:
        return f"With a gap of {gap:g} ms there is one spike. The cell has not yet recovered."
    return None


def _spikes_with_second_kick(*times: float) -> list[int]:
    runs = (simulate(morris_lecar(), 200, stimulus=_kicks(10, at)) for at in times)
    return [len(run.spike_times()) for run in runs]


EXERCISES = [
    Number(
        name="lowest_voltage",
        answer=lambda: _V().min(),
        tolerance=1,
        unit="mV",
        why="After a spike, the voltage dips about 8 mV below rest.",
        hints=[
            "The lowest part of the trace comes just after the spike.",
            "Point at the trace near 48 ms, or move the Time slider there. Then read V.",
        ],
        otherwise="Is Stimulus amplitude at 600, and are you pointing just after the spike?",
        mistakes=[
            Mistake(lambda: _V()[0], "That is the voltage at rest. Look just after the spike."),
            Mistake(lambda: _V().max(), "That is the highest voltage. Find the lowest."),
            Mistake(lambda: -_V().min(), "The voltage is below zero, so it needs a minus sign."),
            Mistake(48, "That is the time of the lowest point. Give its voltage, V."),
            Mistake(-12.5, "That was only an example. Read your own number from the trace."),
        ],
    ),
    Choice(
        name="own_work",
        answer="c",
        why="Our current has stopped, so the cell must be supplying its own. The pulse only "
        "starts the spike.",
        hints=[
            "Look for something that our pulse cannot have done.",
            "Set Stimulus amplitude to 300, and then to 600. What happens when the pulse ends?",
        ],
        mistakes=[
            Mistake("a", "The pulse could do that by itself. It happens with weak pulses too."),
            Mistake("b", "That shows what the pulse does. What does the cell add?"),
            Mistake("d", "That is true, but it is also true when there is no spike."),
        ],
    ),
    Numbers(
        name="second_kick_counts",
        answer=lambda: _spikes_with_second_kick(40, 100, 60),
        tolerance=0.1,
        why="The second pulse works only if the cell has had time to recover.",
        hints=[
            "Type 40 in the box beside the slider. How many times does the trace pass above 0 mV?",
            "Count the first spike too. Do not count a bump that stays below 0 mV.",
        ],
        mistakes=[
            Mistake([2, 2, 2], "A bump that stays below 0 mV is not a spike."),
            Mistake([0, 1, 0], "Count the first spike too."),
            Mistake([1, 1, 2], "Keep the order of the task: 40, then 100, then 60."),
            Mistake([1, 2, 2], "Point at the top of each second bump. Is it above 0 mV?"),
        ],
    ),
    Number(
        name="spike_height",
        answer=lambda: _V().max() - _V()[0],
        tolerance=0.1,
        unit="mV",
        why="The spike climbs from well below zero to well above it: nearly a tenth of a volt.",
        hints=[
            "You need two voltages: the highest one, and the one before anything has happened.",
            "The cell is at rest in the first sample, `V[0]`. Take that away from the highest.",
        ],
        mistakes=[
            Mistake(
                lambda: _V().max(),
                "That is the voltage at the peak, measured from 0 mV. Measure it from rest.",
            ),
            Mistake(
                lambda: np.ptp(_V()),
                "You measured from the lowest voltage, the dip after the spike. Rest is where "
                "the trace begins.",
            ),
            Mistake(
                lambda: _V().max() + _V()[0],
                "You added the resting voltage, which is negative. A height is a difference.",
            ),
            Mistake(
                lambda: _V().max() - _V()[-1],
                "The last sample is not quite back at rest. Use the first.",
            ),
        ],
    ),
    Function(
        name="firing_rate",
        answer=lambda count, duration: 1000 * count / duration,
        cases=[(3, 500), (20, 2000), (7, 300), (0, 100)],
        decimals=1,
        why="Our clock runs in ms and rates are in Hz, so the factor of 1,000 will keep coming up.",
        hints=[
            "The first line has already turned the duration into seconds.",
            "Spikes per second means the number of spikes, divided by the number of seconds.",
        ],
        mistakes=[
            Mistake(
                lambda count, duration: count / duration,
                "That is spikes per millisecond. Hertz means spikes per second.",
            ),
            Mistake(
                lambda count, duration: count / duration / 1000,
                "The 1,000 is on the wrong side. Python reads `a / b / 1000` as `(a / b) / 1000`, "
                "so use brackets.",
            ),
            Mistake(lambda count, duration: count, "That is the count. Divide it by the time."),
            Mistake(
                lambda count, duration: duration / count,
                "That is the time for each spike. A rate is spikes divided by time.",
            ),
            Mistake(
                lambda count, duration: 6,
                "That fits the example only. Work the rate out from `count` and `duration`.",
            ),
        ],
    ),
    Function(
        name="time_above",
        answer=_time_above,
        cases=_recordings,
        atol=0.35,
        why="Each sample stands for a short stretch of time. Our cell's spike is above 0 mV for "
        "about 16 ms, which is much longer than in most nerve cells.",
        hints=[
            "`V > level` is a mask. Its sum is the number of samples above the level.",
            "Put brackets round the mask, and `.sum()` after them. Then multiply by `spacing`.",
        ],
        mistakes=[
            Mistake(
                lambda t, V, level: (V > level).sum(),
                "That is the number of samples. How many milliseconds does each one stand for?",
            ),
            Mistake(
                lambda t, V, level: _time_above(t, -V, -level),
                "That is the time spent below the level. Turn the comparison round.",
            ),
            Mistake(
                lambda t, V, level: _time_above(t, V, 0),
                "You compared with 0. Compare with `level`, whatever it is.",
            ),
            Mistake(
                lambda t, V, level: (V > level).sum() * 0.05,
                "Not every recording has samples 0.05 ms apart. Work out the spacing from `t`.",
            ),
            Mistake(
                lambda t, V, level: (V > level).sum() * 0.1,
                "The samples are not always 0.1 ms apart. Work out the spacing from `t`.",
            ),
            Mistake(
                lambda t, V, level: (V > level).sum() * t[1],
                "Not every recording starts at time 0. The spacing is the difference between "
                "two neighbouring times.",
            ),
            Mistake(
                _first_to_last,
                "With several spikes, the time from the first to the last includes the gaps.",
            ),
        ],
    ),
    Design(
        name="two_spikes",
        answer=_kicks(10, 68),
        test=_try_two_kicks,
        why="After a spike this cell needs a gap of a little over 54 ms before the same kick "
        "works again.",
        hints=[
            "Copy the line that makes `pair`, and change the `at` of the second pulse.",
            "Give the cell as much time to recover as the task allows.",
        ],
        mistakes=[
            Mistake(_kicks(10, 40), "The cell has not yet recovered."),
            Mistake(_kicks(10, 60), "The cell has not yet recovered."),
            Mistake(_kicks(10, 150), "the limit is 60 ms"),
            Mistake(_kicks(10), "Use exactly two pulses"),
            Mistake(_kicks(10, 50, amplitude=2000), "change only the timing"),
        ],
    ),
]
