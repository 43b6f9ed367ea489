"""Checks for lesson 17, normal forms."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from mlcourse.analysis import equilibria, simulate
from mlcourse.exercises.functions import Formula, Function
from mlcourse.exercises.kinds import Choice, Mistake, Number
from mlcourse.models import morris_lecar

Curve = Callable[[float], float]

_ANGLES = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
_DECADES = math.log10(1e-3 / 1e-12)


def parabolic_hill(V: float) -> float:
    return 25 - 0.3 * (V + 42.37) ** 2


def lopsided_hill(V: Any) -> Any:
    return 2 * (V + 60) - 12 * np.exp((V + 31.4) / 8)


def _hilltop(curve: Curve, low: float, high: float) -> list[float]:
    V = minimize_scalar(lambda V: -curve(V), bounds=(low, high), method="bounded").x
    return [V, curve(V), (curve(V) - (curve(V - 0.01) + curve(V + 0.01)) / 2) / 0.01**2]


def _fits_hill(result: Sequence[float], curve: Curve, low: float, high: float) -> bool:
    right = _hilltop(curve, low, high)
    return bool(np.all(np.abs(np.subtract(result, right)) <= [0.0501, 0.01, 0.02 * right[2]]))


def _with_k_times(factor: float) -> Callable[[Curve, float, float], list[float]]:
    return lambda curve, low, high: list(np.multiply(_hilltop(curve, low, high), [1, 1, factor]))


def _latency(b: float, q: float, d: float) -> float:
    return math.log(1 + 2 * q / d) / (2 * b * q)


def _period(a: float, b: float, dI: float) -> float:
    return math.pi / math.sqrt(a * b * dI)


def bumpy_ring(x: Any) -> Any:
    return np.cos(x) + 0.6 * np.sin(2 * x)


def _lap_time(f: Curve, I: float) -> float:
    return float(2 * np.pi * np.mean([1 / (f(x) + I) for x in _ANGLES]))


def _ring_rate(f: Curve, I: float) -> float:
    return 1 / _lap_time(f, I) if min(map(f, _ANGLES)) + I > 0 else 0


def _entry(d: float, s: float, r: float) -> float:
    """Return where a settled lap enters the box."""
    x = d
    for _ in range(100):
        x = s * x**r + d
    return x


def _passage_time(d: float, s: float, mu: float, nu: float) -> float:
    return -math.log(_entry(d, s, mu / nu)) / nu


@cache
def _near_the_loop() -> tuple[float, float, float]:
    """Return the period 0.001 above the homoclinic orbit, and the saddle's mu and nu."""
    cell = morris_lecar("ermentrout_homoclinic", I=35.006734 + 1e-3)
    spikes = simulate(cell, 500, start={"V": 0, "W": 0.1}).spike_times()
    stable, unstable = sorted(equilibria(cell)[1].eigenvalues.real)
    return spikes[-1] - spikes[-2], -stable, unstable


def _far_period(per_decade: Callable[[float, float], float]) -> float:
    period, mu, nu = _near_the_loop()
    return period + _DECADES * per_decade(mu, nu)


EXERCISES = [
    Function(
        name="fit_hilltop",
        answer=_hilltop,
        cases=[(parabolic_hill, -55, -30), (lopsided_hill, -45, -15)],
        accept=_fits_hill,
        rtol=0.01,
        why="You found a bifurcation from a steady I-V curve alone. A voltage clamp gives that "
        "curve for a real cell, with no model of its channels.",
        hints=[
            "Loop over `np.arange(low, high, 0.02)`, and work out `curve(V)` for each.",
            "Whenever a height beats the best so far, keep it and its voltage: I_SN and V_SN.",
            "On a parabola, the drop at a distance of 0.5 from the top is k times 0.5².",
        ],
        otherwise="Are your steps fine enough, and did you look on both sides of the top?",
        mistakes=[
            Mistake(_with_k_times(-1), "k is positive: the formula has the minus sign already."),
            Mistake(_with_k_times(2), "k is twice too large. Take the mean of the two drops."),
            Mistake(
                _with_k_times(0.5), "k is half what it should be. Did you square the distance?"
            ),
            Mistake(_with_k_times(0.25), "That is the drop. Divide it by the distance squared."),
        ],
    ),
    Formula(
        name="normal_form_latency",
        answer=_latency,
        cases=[(0.006, 3.5, 0.1), (0.02, 1.2, 4), (0.1, 5, 0.01)],
        why="It grows without limit as d shrinks, but only as a logarithm. It also grows as q "
        "shrinks, so the longest waits come from cells that are close to the fold.",
        hints=[
            "The trip starts at u = q + d.",
            "For a huge u, (u − q)/(u + q) is 1, whose logarithm is 0. Subtract the value at "
            "the start from that.",
        ],
        otherwise="Where does the trip start? The distance d is from the threshold, not from 0.",
        mistakes=[
            Mistake(
                lambda b, q, d: -_latency(b, q, d),
                "That time is negative. Subtract the value at the start from the value at the end.",
            ),
            Mistake(lambda b, q, d: b * _latency(b, q, d), "The speed has a factor b in it."),
            Mistake(
                lambda b, q, d: 2 * _latency(b, q, d), "The integral has 2q underneath, not q."
            ),
            Mistake(
                lambda b, q, d: math.log(1 + q / d) / (2 * b * q),
                "The start is at u = q + d, so what is u + q there?",
            ),
            Mistake(
                lambda b, q, d: math.log(2 * q / d) / (2 * b * q),
                "That is a good approximation for small d. Give the exact result.",
            ),
        ],
    ),
    Formula(
        name="snic_period_law",
        answer=_period,
        cases=[(0.067, 0.0058, 0.1), (0.05, 0.02, 2), (1, 0.3, 0.01)],
        why="Only the product of a and b matters. Cells with quite different channels have the "
        "same slow firing if that one number is the same.",
        hints=[
            "The two shapes agree if b·q² equals a·dI.",
            "The time is 1/b times the integral. Put your q into it.",
        ],
        mistakes=[
            Mistake(lambda *x: 1 / _period(*x), "That is the rate. The task asks for the period."),
            Mistake(
                lambda a, b, dI: b * _period(a, b, dI),
                "That is the integral alone. The speed has a factor b in front of the bracket.",
            ),
            Mistake(lambda a, b, dI: math.pi / (a * dI), "You have put in q² where q belongs."),
            Mistake(
                lambda a, b, dI: _period(a, b, dI) / math.sqrt(b),
                "Multiply out b(u² + q²). It is b·q², and not q², that must equal a·dI.",
            ),
        ],
    ),
    Number(
        name="square_root_prediction",
        answer=math.sqrt(3**2 + (5**2 - 3**2) * (200 - 210) / (242 - 210)),
        tolerance=0.05,
        unit="Hz",
        why="The squared rate is a straight line, and it reaches zero at 192 pA. Two recordings "
        "have located a bifurcation that you never visited.",
        hints=[
            "If the rate goes as a square root, then the rate squared is a straight line in I.",
            "Draw the line through (210, 9) and (242, 25). Read it at 200, and take the root.",
        ],
        mistakes=[
            Mistake(2.375, "That puts a straight line through the rates. It is their squares."),
            Mistake(4, "That is the square of the rate. One step remains."),
            Mistake(192, "That is I_SN, in pA. Now find the rate at 200 pA."),
            Mistake(
                3 * math.sqrt(200 / 210),
                "The rate goes as the root of the current beyond I_SN, not of the whole current.",
            ),
        ],
    ),
    Function(
        name="ring_rate",
        answer=_ring_rate,
        cases=[(np.cos, 1.5), (bumpy_ring, 1.7), (bumpy_ring, 1.0), (np.cos, 4)],
        rtol=0.01,
        why="The slow places dominate the sum. However fast the rest of the ring is, one "
        "bottleneck sets the rate.",
        hints=[
            "Each step is 2π/1000 long. The time spent in it is its length over f(x) + I.",
            "If the speed is zero or negative at any step, return 0 at once.",
        ],
        mistakes=[
            Mistake(
                lambda f, I: _lap_time(f, I) if _ring_rate(f, I) else 0,
                "That is the time for one turn. Return the number of turns per unit of time.",
            ),
            Mistake(
                lambda f, I: 2 * np.pi * _ring_rate(f, I),
                "That is in radians per unit of time. The ring is 2π long, not 1.",
            ),
            Mistake(
                lambda f, I: (
                    (np.mean([f(x) for x in _ANGLES]) + I) / (2 * np.pi) if _ring_rate(f, I) else 0
                ),
                "You averaged the speeds, but the state lingers where it is slow. Add up times.",
            ),
        ],
        otherwise="Do you return 0 when the speed is not positive all the way round?",
    ),
    Choice(
        name="ring_bistability",
        answer="d",
        why="Two valleys below zero give two resting states. But firing must pass every point "
        "of the ring, and cannot pass an equilibrium. Lesson 16's high reset jumped over one.",
        hints=["Sketch an f with two valleys. Then ask what a full turn has to pass through."],
        mistakes=[
            Mistake("a", "To fire, the state must go all the way round. Can it get past rest?"),
            Mistake("b", "On a ring there is no way round an equilibrium. Can a turn be finished?"),
            Mistake("c", "Try an f with two valleys, both of which dip below zero."),
        ],
    ),
    Function(
        name="return_map_time",
        answer=_passage_time,
        cases=[(0.2, 0.8, 0.2, 0.1), (0.05, 1, 0.45, 0.3), (0.001, 0.5, 0.315, 0.0726)],
        rtol=1e-4,
        why="For small d the previous lap is forgotten, and s drops out. All that matters is how "
        "near the miss is, and how fast the saddle pushes the state away.",
        hints=[
            "In a loop, replace y by `(s * y + d) ** (mu / nu)`.",
            "After the loop, work out x0 from y, and then the time from x0.",
        ],
        mistakes=[
            Mistake(
                lambda d, s, mu, nu: -math.log(d) / nu,
                "That is the first lap. Later laps enter at s·y + d, with the settled y.",
            ),
            Mistake(
                lambda d, s, mu, nu: _entry(d, s, mu / nu) ** (mu / nu),
                "That is the settled y. Use it to find the time in the box.",
            ),
            Mistake(
                lambda d, s, mu, nu: _passage_time(d, s, mu, nu) * mu / nu,
                "The time depends on x0, where the lap enters. You have used y, where it leaves.",
            ),
            Mistake(
                lambda d, s, mu, nu: _passage_time(d, s, mu, nu) * nu / mu,
                "The escape from the box goes at the rate nu, not mu.",
            ),
            Mistake(
                lambda d, s, mu, nu: -math.log(_entry(d, s, nu / mu)) / nu,
                "The power is upside down. r is mu/nu.",
            ),
        ],
    ),
    Number(
        name="logarithmic_prediction",
        answer=lambda: _far_period(lambda mu, nu: math.log(10) / nu),
        tolerance=4,
        unit="ms",
        why="With the current right to twelve decimal places, the cell still fires nearly three "
        "times a second. The SNIC cell, equally close, would fire once in two days.",
        hints=[
            "`measured_period(cell, 500)` gives the period at a current that you can simulate.",
            "Each tenfold step adds the same time. Get it from two measurements, or from the "
            "saddle's positive eigenvalue. How many such steps remain?",
        ],
        otherwise="Count the tenfold steps from your measurement down to 1e-12.",
        mistakes=[
            Mistake(
                lambda: _far_period(lambda mu, nu: 31.7),
                "31.7 ms per step belongs to the `homoclinic` set. This cell has its own saddle.",
            ),
            Mistake(
                lambda: _far_period(lambda mu, nu: 1 / nu),
                "The law has a natural logarithm, so a tenfold step adds ln(10)/nu, not 1/nu.",
            ),
            Mistake(
                lambda: _far_period(lambda mu, nu: math.log(10) / mu),
                "It is the positive eigenvalue that sets the time to escape from the saddle.",
            ),
            Mistake(
                lambda: math.log(1e12) / _near_the_loop()[2],
                "That leaves out the law's constant. Fix it with a measured period.",
            ),
        ],
    ),
]
