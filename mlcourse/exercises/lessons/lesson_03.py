"""Checks for lesson 3, the phase plane."""

import math
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from scipy.optimize import brentq

from mlcourse.analysis import equilibria, resting_state, simulate
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number
from mlcourse.exercises.measure import boundary
from mlcourse.models import Model, morris_lecar

Params = Mapping[str, float]
Curve = Callable[[float], float]


def _height(formula: str) -> Callable[[float, Params], float]:
    """Return `formula` as a function of the voltage and the parameters."""
    return lambda V, p: morris_lecar("hopf", **p).evaluate(formula, V=V)


_nullcline = _height("(I - I_Ca - I_L)/(g_K*(V - V_K))")


def _voltages() -> list[Case]:
    changed = morris_lecar(I=70, g_Ca=4.4, g_K=6, g_L=1.5, V_Ca=110, V_K=-75, V_L=-55)
    changed = changed.replace(V1=1, V2=16)
    return [(-40, morris_lecar().params), (10, morris_lecar().params), (-20, changed.params)]


def with_three_zeros(x: float) -> float:
    return (x + 59.7063) * (x + 10.6817) * (x - 14.7881) / 1000


def with_two_close_zeros(x: float) -> float:
    return (x - 3.1234) * (x - 4.3456)


def with_no_zeros(x: float) -> float:
    return 1 + x * x


def _find_zeros(f: Curve, low: float, high: float) -> list[float]:
    x = np.linspace(low, high, 401)
    signs = np.sign([f(value) for value in x])
    return [brentq(f, x[i], x[i + 1]) for i in np.flatnonzero(signs[:-1] * signs[1:] < 0)]


def _walk(product: Callable[[Curve, float], float]) -> Callable[[Curve, float, float], list[float]]:
    """Return the lesson's skeleton, with `product` in its gap."""
    return lambda f, low, high: [x for x in np.arange(low, high, 0.01) if product(f, x) < 0]


def _first_V3(test: Callable[[Model], bool]) -> float:
    return boundary(lambda V3: test(morris_lecar(V3=V3)), 18, 28, rounds=9)


def _is_a_switch(cell: Model) -> bool:
    return sum(equilibrium.stable for equilibrium in equilibria(cell)) > 1


def _textbook_cell() -> Model:
    return morris_lecar("ermentrout_hopf", I=60)


def _meetings(cell: Model, W: float) -> list[float]:
    """Return the voltages above −40 mV at which the V-nullcline has the height `W`."""
    return _find_zeros(lambda V: cell.rates([V, W])[0], -40, 70)


@cache
def _frozen_meetings() -> list[float]:
    cell = _textbook_cell()
    return _meetings(cell, resting_state(cell)["W"])


def _true_threshold() -> float:
    cell = _textbook_cell()
    W = resting_state(cell)["W"]
    return boundary(lambda V: simulate(cell, 100, start=[V, W])["V"].max() > 0, -30, -1, rounds=12)


EXERCISES = [
    Labels(
        name="spike_in_the_plane",
        answer=["downstroke", "upstroke", "dip", "peak"],
        options=["upstroke", "peak", "downstroke", "dip"],
        replies=[
            "A is near the top of the loop, but height here means W. Which way is V moving at A?",
            "At B, follow the arrow. Is the state moving to higher voltages or to lower ones?",
            "Read the voltage at C off the horizontal axis, and compare it with rest, −61 mV.",
            "D is as far to the right as the loop goes. What does that say about the voltage?",
        ],
        why="The peak of the spike is the right-hand end of the loop. The top of the loop is "
        "where the most potassium channels are open.",
        hints=["Only left and right tell you about the voltage. Follow the loop anticlockwise."],
    ),
    Choice(
        name="crossing_paths",
        answer="c",
        why="A current that changes in time makes the system no longer autonomous. Each value of "
        "I has a phase plane of its own, and the path was made from pieces of two.",
        hints=["We needed one arrow at each point. What else, besides V and W, sets it?"],
        mistakes=[
            Mistake(
                "a",
                "Large steps can cause false crossings, but this one would survive a perfect "
                "simulation. What was the student doing to the cell?",
            ),
            Mistake(
                "b",
                "A path that crossed itself would also leave one point in two directions. The "
                "argument forbids that just the same.",
            ),
            Mistake(
                "d",
                "The arrow fixes the speed as well as the direction. Something must have changed "
                "the arrow.",
            ),
        ],
    ),
    Labels(
        name="region_headings",
        answer=["up-right", "up-left", "down-left", "down-right"],
        options=["down-left", "down-right", "up-left", "up-right"],
        replies=[
            "Region 1 is below both curves. Too few potassium channels are open to hold V still, "
            "and W is below its target.",
            "Region 2 is above the V-nullcline, so potassium is winning. But W is still below its "
            "target.",
            "Region 3 is above both curves. Potassium is winning, and W is above its target.",
            "Region 4 is below the V-nullcline and above the W-nullcline. Crossing a nullcline "
            "reverses just one of the two directions.",
        ],
        why="Right, up, left, down: the two curves are enough to force the anticlockwise lap.",
        hints=[
            "Above the V-nullcline, more potassium channels are open than would balance the other "
            "currents.",
            "Below the W-nullcline, W has not yet caught up with its target.",
        ],
    ),
    Number(
        name="nullcline_by_hand",
        answer=lambda: _nullcline(0, morris_lecar().params),
        tolerance=0.003,
        why="At 0 mV, the voltage stands still if a fifth of the potassium channels are open. "
        "With fewer it rises, and with more it falls.",
        hints=[
            "Add the calcium and leak currents. The potassium current must be the opposite.",
            "The potassium current is 8 × W × (0 − (−84)). Divide to get W alone.",
        ],
        otherwise="Do the three currents add up to zero with your value of W?",
        mistakes=[
            Mistake(136, "That is the potassium current. Now find the W that gives it."),
            Mistake(256 / 672, "The leak already cancels a part of the calcium current."),
            Mistake(376 / 672, "The calcium and leak currents have opposite signs. Keep them."),
            Mistake(-136 / 672, "W cannot be negative. The driving force is 0 − (−84)."),
            Mistake(136 / 84, "Divide by the conductance g_K too."),
            Mistake(136 / 8, "Divide by the driving force, V − V_K, too."),
            Mistake(136 / 8 * 84, "Divide by 8 and also by 84. Put brackets round `8 * 84`."),
        ],
    ),
    Function(
        name="v_nullcline",
        answer=_nullcline,
        decimals=3,
        cases=_voltages,
        why="I is on top of the fraction, so injected current lifts this curve. C and phi are not "
        "in it at all.",
        hints=[
            "Move the potassium current to the other side of the equals sign.",
            "Divide both sides by everything that multiplies W. In Python, put brackets round "
            "the top of the fraction, and round the bottom.",
        ],
        otherwise="Does your formula give the resting W in the known case above?",
        mistakes=[
            Mistake(
                _height("(I - I_Ca - I_L)/g_K*(V - V_K)"),
                "Python divides by g_K then multiplies by the driving force. Put brackets round "
                "the whole bottom of the fraction.",
            ),
            Mistake(
                _height("-(I - I_Ca - I_L)/(g_K*(V - V_K))"),
                "The sign is reversed. The potassium current turns positive when it changes sides.",
            ),
            Mistake(
                _height("(-I_Ca - I_L)/(g_K*(V - V_K))"), "The injected current, I, is missing."
            ),
            Mistake(_height("(I - I_Ca)/(g_K*(V - V_K))"), "The leak current is missing."),
            Mistake(
                _height("(I - I_Ca - I_L)/(g_K*(V - V_K))/C"),
                "C drops out: C times a rate of zero is zero.",
            ),
            Mistake(
                _height("I - I_Ca - I_L/(g_K*(V - V_K))"),
                "Only the last term is being divided. Put brackets round the top of the fraction.",
            ),
            Mistake(_height("W_inf(V)"), "That is the other nullcline, where W stands still."),
        ],
    ),
    Number(
        name="one_to_three",
        answer=lambda: _first_V3(lambda cell: len(equilibria(cell)) > 1),
        tolerance=0.2,
        unit="mV",
        why="There the W-nullcline just touches the V-nullcline. A sudden change of this sort, "
        "from a smooth change in a parameter, is called a bifurcation.",
        hints=[
            "There is one equilibrium at V3 = 2, and there are three at 24. Keep V4 at 30.",
            "Use bisection by hand. You can type a value in the box beside the slider.",
        ],
        otherwise="Is V4 back at 30?",
        mistakes=[
            Mistake(
                lambda: _first_V3(_is_a_switch),
                "That is where the uppermost equilibrium turns stable. It was born earlier.",
            ),
            Mistake(24, "There are three at 24, but they first appear at a lower value."),
            Mistake(21, "There are already three at 21. Look between the whole numbers."),
            Mistake(20, "There is still only one at 20. Look between the whole numbers."),
        ],
    ),
    Function(
        name="find_zeros",
        answer=_find_zeros,
        cases=[
            (with_three_zeros, -80, 30),
            (with_two_close_zeros, -20, 20),
            (math.sin, 1, 20),
            (with_no_zeros, -5, 5),
        ],
        rtol=0,
        atol=0.0101,
        why="A solver that starts from one guess finds one zero and tells you nothing of the "
        "others. Scanning first finds them all.",
        hints=[
            "The value of the function at the start of the step is `f(x)`.",
            "Multiply that by its value at the end of the step. The end is at `x + 0.01`.",
        ],
        otherwise="Do you multiply two values of `f`, at points that are 0.01 apart?",
        mistakes=[
            Mistake(
                lambda f, low, high: _find_zeros(f, low, high)[:1],
                "That is only the first zero. Keep going, and return the list after the loop.",
            ),
            Mistake(
                lambda f, low, high: [x for x in _find_zeros(f, low, high) if f(x + 0.1) > 0],
                "You find the places where f rises through zero, and miss those where it falls.",
            ),
            Mistake(
                lambda f, low, high: [x for x in _find_zeros(f, low, high) if f(x + 0.1) < 0],
                "You find the places where f falls through zero, and miss those where it rises.",
            ),
            Mistake(
                lambda f, low, high: [],
                "No zero is found. Is `return` inside the loop? Or is `f` given the same point "
                "twice? The end of the step is `x + 0.01`, all inside the brackets of `f`.",
            ),
            Mistake(
                _walk(lambda f, x: f(x) + f(x + 0.01)),
                "That is the sum of the two values. Multiply them, with `*`.",
            ),
            Mistake(
                _walk(lambda f, x: f(x) * f(x + 1)),
                "Each step is 0.01 long, so it ends at `x + 0.01`.",
            ),
            Mistake(
                lambda f, low, high: len(_find_zeros(f, low, high)),
                "That is how many there are. Return a list of where they are.",
            ),
        ],
    ),
    Number(
        name="second_kick_size",
        answer=lambda: _meetings(morris_lecar(), 0.15)[0] + 68,
        tolerance=2,
        unit="mV",
        why="From rest, the estimate is 46 mV. After a spike the voltage is lower, and the middle "
        "branch is further to the right. Both make the cell refractory.",
        hints=[
            "A kick moves the state straight to the right. Follow the grid line from the diamond.",
            "Read the voltage where that line meets the rising part of the blue curve. How far "
            "is that from −68 mV?",
        ],
        otherwise="Did you follow the line W = 0.15 to the middle branch of the blue curve?",
        mistakes=[
            Mistake(
                lambda: _meetings(morris_lecar(), 0.15)[0],
                "That is the voltage that the kick must reach. How far is it from the diamond?",
            ),
            Mistake(68 - 14.6, "That uses the threshold at rest. W is higher now."),
            Mistake(68 - 24, "That reaches the W-nullcline. The threshold is on the blue curve."),
            Mistake(
                lambda: _meetings(morris_lecar(), 0.15)[1] + 68,
                "That reaches the right branch. The kick needs only to cross the middle one.",
            ),
        ],
    ),
    Number(
        name="frozen_threshold",
        answer=lambda: _frozen_meetings()[1],
        tolerance=0.1,
        unit="mV",
        why="The steady current has brought rest to about 12 mV below this threshold, so a much "
        "smaller kick will do. A simulation puts the true threshold at −20.0 mV.",
        hints=[
            "Call the resting W of `cell` `W_rest`. It is the height of the horizontal line.",
            'Write a function of V that returns `cell.rates({"V": V, "W": W_rest})[0]`.',
            "Give that function to `find_zeros`, or plot it. Which of the zeros is the threshold?",
        ],
        otherwise="Did you freeze W at the resting value of `cell`, and not that of `neuron`?",
        mistakes=[
            Mistake(
                lambda: _frozen_meetings()[0],
                "That is rest itself. The threshold is the next meeting to the right.",
            ),
            Mistake(
                lambda: _frozen_meetings()[2],
                "That is where the voltage would rise to. The threshold is the middle meeting.",
            ),
            Mistake(
                _true_threshold,
                "That is the true threshold, with W free to move. The task asks for the estimate "
                "with W frozen.",
            ),
            Mistake(-14.6, "That is the estimate for `neuron`. Work it out for `cell`."),
        ],
    ),
]
