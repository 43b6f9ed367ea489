"""Checks for primer 0c, cells and ions."""

from math import log, log10

from mlcourse.exercises.kinds import Labels, Mistake, Number

_TENFOLD = 61.5  # mV for each factor of ten, at 37 °C
_CALCIUM_RATIO = 2 / 0.0001


def _goldman(share: float, Na_out: float) -> float:
    """Return the voltage when sodium has this share, from 0 to 1, of the permeability."""
    return _TENFOLD * log10(((1 - share) * 5 + share * Na_out) / ((1 - share) * 140 + share * 12))


EXERCISES = [
    Labels(
        name="ions_move_voltage",
        answer=["down", "up", "down"],
        options=["up", "down"],
        why="A negative ion that enters has the same effect as a positive ion that leaves.",
        hints=[
            "For each case, ask: does the inside become more positive, or more negative?",
            "Potassium and calcium are positive. Chloride is negative.",
        ],
        replies=[
            "Potassium is positive. What is left behind when it leaves?",
            "Calcium is positive. What does it add to the inside?",
            "Look at the sign of chloride's charge.",
        ],
    ),
    Number(
        name="nernst_calcium",
        answer=_TENFOLD / 2 * log10(_CALCIUM_RATIO),
        tolerance=2,
        unit="mV",
        why="That is far above rest. So when calcium channels open, calcium flows in, and the "
        "voltage rises.",
        hints=[
            "Divide the concentration outside by the concentration inside. Then press log.",
            "Multiply the logarithm by 61.5, and divide by the charge, 2.",
        ],
        otherwise="Did you divide 2 by 0.0001, with three zeros after the point?",
        mistakes=[
            Mistake(_TENFOLD * log10(_CALCIUM_RATIO), "Calcium has two charges. Divide by z."),
            Mistake(2 * _TENFOLD * log10(_CALCIUM_RATIO), "Divide by z. Do not multiply by it."),
            Mistake(-_TENFOLD / 2 * log10(_CALCIUM_RATIO), "The outside goes on top."),
            Mistake(_TENFOLD / 2 * log(_CALCIUM_RATIO), "You used the ln key. Use log, base 10."),
        ],
    ),
    Number(
        name="goldman_low_sodium",
        answer=_goldman(0.9, 50),
        tolerance=3,
        unit="mV",
        why="The peak is almost 30 mV lower than before. Hodgkin and Katz saw their spikes "
        "shrink too, which was strong evidence for sodium.",
        hints=[
            "Type 50 in the box beside Na_out. Then point at the graph, above 90 on its axis.",
            "Three voltages are shown. You want the one named cell.",
        ],
        otherwise="Is K_out at 5, Na_out at 50, and the share close to 90?",
        mistakes=[
            Mistake(_goldman(0.9, 145), "That is the peak with normal sodium. Set Na_out to 50."),
            Mistake(_goldman(1, 50), "That is sodium alone. Read the curve named cell, at 90%."),
            Mistake(_goldman(0.04, 50), "That is the resting voltage. Read the curve at 90%."),
        ],
    ),
    Number(
        name="tangent_slope",
        answer=(-70 + 10) / 20,
        tolerance=0.3,
        unit="mV/ms",
        why="At P the voltage is falling by 3 mV in each millisecond. Later it falls more slowly.",
        hints=[
            "Read the voltage of the dashed line at 0 ms, and at 20 ms.",
            "Take the earlier voltage away from the later one. Divide by the time between them.",
        ],
        otherwise="Are both of your points on the dashed line?",
        mistakes=[
            Mistake(3, "The line falls. What sign does a falling slope have?"),
            Mistake(-40, "That is the voltage at P. The slope says how fast it is changing."),
            Mistake(-4, "Did you divide the voltage at P by its time? Use two points' changes."),
            Mistake(-1 / 3, "Divide the change in voltage by the time, and not the reverse."),
            Mistake(-60, "That is the change in voltage. Divide it by the time that it takes."),
        ],
    ),
    Number(
        name="rate_looks_ahead",
        answer=-50 + 4 * 0.5,
        tolerance=0.1,
        unit="mV",
        why="The voltage is negative, and it is rising. A computer draws a whole spike from many "
        "small steps like this one.",
        hints=[
            "The voltage gains 4 mV in a whole millisecond. How much does it gain in half of one?",
            "Add that gain to −50.",
        ],
        mistakes=[
            Mistake(-46, "That is after 1 ms. Only 0.5 ms passes."),
            Mistake(-52, "The rate is positive, so the voltage rises: it becomes less negative."),
            Mistake(2, "That is the change. Add it to the voltage at the start."),
            Mistake(-42, "Multiply the rate by the time. Do not divide."),
        ],
    ),
]
