"""Checks for primer 0a, Python basics."""

import numpy as np

from mlcourse.exercises.kinds import Labels, Mistake, Number
from mlcourse.exercises.lessons.lesson_00 import first_spike
from mlcourse.models.numeric import Array


def _V() -> Array:
    return first_spike()["V"]


def _times_above(level: float) -> Array:
    return first_spike().t[_V() > level]


EXERCISES = [
    Number(
        name="rest_in_volts",
        answer=-61 / 1000,
        tolerance=0.0001,
        unit="V",
        why="Python looked up `rest`, divided it, and stored the result under the new name.",
        hints=[
            "A volt is larger than a millivolt, so the number must get smaller.",
            "Divide `rest` by 1000. The sign for dividing is `/`.",
        ],
        mistakes=[
            Mistake(-61, "That is still in millivolts. Divide it by 1000."),
            Mistake(-61000, "You multiplied. A volt is the larger unit, so divide."),
            Mistake(0.061, "The resting voltage is negative. Keep its minus sign."),
        ],
    ),
    Number(
        name="rise_with_brackets",
        answer=(29 - 11) / (18 - 14),
        tolerance=0.01,
        unit="mV/ms",
        why="On paper, the bar of a fraction holds the top and the bottom together. In Python, "
        "brackets do that.",
        hints=[
            "Python divides before it subtracts, unless you use brackets.",
            "Put one pair of brackets round the top, and another pair round the bottom.",
        ],
        mistakes=[
            Mistake(29 - 11 / 18 - 14, "Python divided only 11 by 18. Use two pairs of brackets."),
            Mistake((29 - 11) / 18 - 14, "The bottom of the fraction needs brackets too."),
            Mistake(29 - 11 / (18 - 14), "The top of the fraction needs brackets too."),
        ],
    ),
    Number(
        name="order_of_cells",
        answer=2 * 2 * 5 + 1,
        tolerance=0.01,
        why="Cell C stored a number, and not a formula. Changing `x` later does not change `y`.",
        hints=[
            "Write down the value of `x` after each run, one run at a time.",
            "`y` gets its value at the moment when C runs. Does any later cell change `y`?",
        ],
        mistakes=[
            Mistake(11, "Cell B ran twice, and it doubled `x` each time."),
            Mistake(6, "Running A again changes `x`. But `y` changes only when C runs."),
            Mistake(20, "That is `x` when C runs. What does C store in `y`?"),
            Mistake(5, "That is `x` at the end. The question asks for `y`."),
        ],
    ),
    Number(
        name="fading_voltage",
        answer=-60 + 40 * np.exp(-0.7),
        tolerance=0.1,
        unit="mV",
        why="After 7 ms, about half of the 40 mV is left.",
        hints=[
            "The whole power, −7 divided by 10, goes inside the brackets of `np.exp`.",
            "Put a `*` between 40 and `np.exp(-7 / 10)`.",
        ],
        mistakes=[
            Mistake(-60 + 40 * np.exp(0.7), "The power needs its minus sign."),
            Mistake(-60 + 4 * np.exp(-7), "The division by 10 goes inside the brackets of exp."),
            Mistake(40 * np.exp(-0.7), "That is the distance above −60 mV. Add the −60."),
            Mistake(-20 * np.exp(-0.7), "Only the 40 is multiplied. The −60 is added afterwards."),
        ],
    ),
    Number(
        name="pick_from_list",
        answer=200 - 109,
        tolerance=0.01,
        unit="ms",
        why="Python counts from 0, so the second item has index 1 and the third has index 2.",
        hints=[
            "The first spike is `spike_times[0]`. Which indexes do the next two have?",
            "Take the time of the second spike away from the time of the third.",
        ],
        mistakes=[
            Mistake(293 - 200, "Those are the third and fourth spikes. Python counts from 0."),
            Mistake(109 - 15, "Those are the first and second spikes. Move on by one."),
            Mistake(109 - 200, "Take the earlier time away from the later time."),
            Mistake(200, "That is the time of the third spike. Subtract the time of the second."),
        ],
    ),
    Number(
        name="pick_from_dictionary",
        answer=-12 + 61,
        tolerance=0.01,
        unit="mV",
        why="Later lessons keep all the numbers that describe a cell in one dictionary.",
        hints=[
            'The resting voltage is `cell["rest"]`. Pick the threshold in the same way.',
            "Take the resting voltage away from the threshold.",
        ],
        mistakes=[
            Mistake(-61 + 12, "Take rest away from the threshold, and not the other way round."),
            Mistake(-61 - 12, "You added the two voltages. A distance is a difference."),
            Mistake(29 + 61, 'That is the distance to the peak. Use the key `"threshold"`.'),
        ],
    ),
    Number(
        name="mean_of_slice",
        answer=lambda: _V()[300:500].mean(),
        tolerance=0.01,
        unit="mV",
        why="One short line picked 200 samples and averaged them.",
        hints=[
            "A slice has the form `V[start:stop]`.",
            "Put `.mean()` straight after the closing square bracket.",
        ],
        mistakes=[
            Mistake(lambda: _V().mean(), "That is the mean of all of `V`. Take the slice first."),
            Mistake(lambda: _V()[15:25].mean(), "A slice uses indexes, and not times in ms."),
            Mistake(
                lambda: _V()[300:499].mean(),
                "That is one sample too few. A slice already stops just before its second number.",
            ),
            Mistake(
                lambda: _V()[300:501].mean(), "That is one sample too many. Leave out index 500."
            ),
        ],
    ),
    Number(
        name="fastest_fall",
        answer=lambda: np.diff(_V()).min() / 0.05,
        tolerance=0.1,
        unit="mV/ms",
        why="Small steps, each with a name, are easy to read. You can also print each one.",
        hints=[
            "Begin with `changes = np.diff(V)`.",
            "Then `slopes = changes / 0.05`. Which method gives the least item of an array?",
        ],
        mistakes=[
            Mistake(
                lambda: np.diff(_V()).min(),
                "That is the change in one sample. Divide by the time between samples.",
            ),
            Mistake(
                lambda: np.diff(_V()).max() / 0.05,
                "That is the fastest rise. A fall has a negative slope, so use `.min()`.",
            ),
            Mistake(lambda: _V().min(), "That is the lowest voltage. Find the lowest slope."),
        ],
    ),
    Labels(
        name="follow_the_if",
        answer=["spiking", "raised", "low"],
        options=["spiking", "raised", "low"],
        why="Python follows only the first question that is true. And a number is not greater "
        "than itself.",
        hints=[
            "For each voltage, ask the questions from the top. Stop at the first `True`.",
            "`0 > 0` is `False`. You can also put each voltage into the cell, and run it.",
        ],
        replies=[
            "At 25, both questions are true. Which one does Python ask first?",
            "Is 0 greater than 0? If not, go on to the next question.",
            "Is −55 greater than −55? If no question is true, which line runs?",
        ],
    ),
    Number(
        name="count_with_mask",
        answer=lambda: (_V() < -65).sum(),
        tolerance=0.5,
        why="Python asked the question 2,401 times, and counted each `True` as 1.",
        hints=[
            "`V < -65` gives one `True` or `False` for each sample.",
            "Put round brackets round the comparison, and `.sum()` after them.",
        ],
        mistakes=[
            Mistake(lambda: (_V() > -65).sum(), "Those are the samples above −65 mV. Use `<`."),
            Mistake(lambda: len(_V()), "That is every sample. Use −65, and sum the mask."),
            Mistake(
                lambda: _V()[_V() < -65].sum(),
                "You added up the voltages. Add up the mask itself, to count them.",
            ),
            Mistake(0, "No sample of the short array `samples` is so low. Use the recording, `V`."),
        ],
    ),
    Number(
        name="last_time_above",
        answer=lambda: _times_above(-20)[-1],
        tolerance=0.1,
        unit="ms",
        why="The mask chose the times, and the index −1 chose the last of them.",
        hints=[
            "`t[V > -20]` holds all the times at which the voltage is above −20 mV.",
            "The last item of an array has the index −1.",
        ],
        mistakes=[
            Mistake(lambda: _times_above(-20)[0], "That is the first time. Pick the last."),
            Mistake(lambda: _times_above(0)[-1], "That is for 0 mV. Compare with −20."),
            Mistake(lambda: _times_above(20)[-1], "That is for +20 mV. Compare with −20."),
            Mistake(
                lambda: _V()[_V() > -20][-1], "That is a voltage. Use the mask to pick from `t`."
            ),
            Mistake(120, "That is the end of the recording. Ask where `V` is above −20."),
        ],
    ),
    Number(
        name="mend_three_errors",
        answer=29 + 67,
        tolerance=0.01,
        unit="mV",
        why="You mended missing quotes, a capital letter and missing brackets, one at a time.",
        hints=[
            "A key is a string. What does a string need round it?",
            "Compare `Samples` with the name in the first cell of this part.",
            "A method needs empty brackets after it.",
        ],
        mistakes=[
            Mistake(29 + 69, "That uses the dip in `cell`. Use the lowest item of `samples`."),
            Mistake(29 - 67, "The lowest sample is negative, and it must be subtracted."),
            Mistake(0, "That uses the highest sample. Keep the method `min`."),
        ],
    ),
]
