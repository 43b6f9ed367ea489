"""Checks for lesson 15, the FitzHugh-Nagumo model."""

import math
from collections.abc import Callable

from mlcourse.analysis import simulate
from mlcourse.exercises.functions import Formula, Function
from mlcourse.exercises.kinds import Choice, Mistake, Number
from mlcourse.exercises.measure import boundary
from mlcourse.models import fitzhugh_nagumo


def _cubic(V: float, a: float) -> float:
    return V * (V - a) * (1 - V)


def _slope(V: float, a: float) -> float:
    return -3 * V**2 + 2 * (1 + a) * V - a


def _holding(V: float, a: float, gamma: float) -> float:
    return V / gamma - _cubic(V, a)


def _where_slope_is(slope: float, a: float) -> list[float]:
    """Return the voltages at which the cubic has this slope."""
    room = 1 - a + a**2 - 3 * slope
    return [(1 + a + sign * math.sqrt(room)) / 3 for sign in (-1, 1)] if room > 0 else []


def _currents_at_slope(slope: float, a: float, gamma: float) -> list[float]:
    return sorted(_holding(V, a, gamma) for V in _where_slope_is(slope, a))


def _fold_currents(a: float, gamma: float) -> list[float]:
    return _currents_at_slope(1 / gamma, a, gamma)


def _hopf_currents(a: float, epsilon: float, gamma: float) -> list[float]:
    return _currents_at_slope(epsilon * gamma, a, gamma) if epsilon * gamma**2 < 1 else []


def _invariants(V: float, a: float, epsilon: float, gamma: float) -> list[float]:
    return [_slope(V, a) - epsilon * gamma, epsilon * (1 - gamma * _slope(V, a))]


def _with_error(trace: str = "0", determinant: str = "0") -> Callable[..., list[float]]:
    """Return `_invariants` with an expression added to either of its results."""

    def mistaken(V: float, a: float, epsilon: float, gamma: float) -> list[float]:
        cell = fitzhugh_nagumo(a=a, epsilon=epsilon, gamma=gamma)
        pairs = zip(_invariants(V, a, epsilon, gamma), (trace, determinant), strict=True)
        return [right + cell.evaluate(error, V=V) for right, error in pairs]

    return mistaken


def _threshold(a: float) -> float:
    cell = fitzhugh_nagumo(a=a)
    return boundary(lambda V: simulate(cell, 60, start=[V, 0])["V"].max() > 0.5, 0, 0.5, rounds=12)


def _explosion() -> float:
    def is_large(I: float) -> bool:
        run = simulate(fitzhugh_nagumo(a=0.2, I=I), 700, dt=0.5)
        return bool(run["V"][run.t > 500].max() > 0.5)

    return boundary(is_large, 0.115, 0.13, rounds=9)


EXERCISES = [
    Number(
        name="fhn_threshold",
        answer=lambda: _threshold(0.25),
        tolerance=0.005,
        why="It is well above a. Near a the voltage creeps up so slowly that w has time to grow "
        "and pull it back. Only as epsilon shrinks to zero does the threshold come down to a.",
        hints=[
            "In the explorer, set a to 0.25 and the stimulus amplitude to 0. Move Starting V.",
            "Find one start that passes 0.5 and one that does not. Try halfway, and repeat.",
        ],
        otherwise="Is a at 0.25, the starting w at 0, and the stimulus off?",
        mistakes=[
            Mistake(0.25, "That would be the threshold if w were frozen. Try starting at 0.26."),
            Mistake(lambda: _threshold(0.1), "That is the threshold for a = 0.1. Change a first."),
            Mistake(
                0.5, "A lower start will do: positive feedback carries it the rest of the way."
            ),
        ],
    ),
    Formula(
        name="fhn_holding_current",
        answer=_holding,
        cases=[(0.3, 0.1, 2), (0.8, 0.25, 5), (-0.2, 0.4, 0.5)],
        why="The injected current must supply what the settled recovery variable takes away, "
        "less what the cubic provides.",
        hints=[
            "dw/dt = 0 tells you w in terms of V.",
            "Put that w into 0 = V(V − a)(1 − V) − w + I, and get I alone on one side.",
        ],
        mistakes=[
            Mistake(
                lambda V, a, gamma: -_holding(V, a, gamma),
                "The sign is reversed. Both terms change sign when you get I alone.",
            ),
            Mistake(
                lambda V, a, gamma: _holding(V, a, 1 / gamma),
                "Solve V − gamma·w = 0 for w again. Does gamma multiply or divide?",
            ),
            Mistake(
                lambda V, a, gamma: V / gamma + _cubic(V, a),
                "The cubic has the wrong sign. It pushes V the same way as I, so less I is needed.",
            ),
            Mistake(
                lambda V, a, gamma: -_cubic(V, a),
                "That leaves w at zero. At an equilibrium w has settled on its own nullcline.",
            ),
            Mistake(lambda V, a, gamma: _holding(V, a, 1), "Keep gamma in. It is not always 1."),
        ],
    ),
    Formula(
        name="fhn_critical_gamma",
        answer=lambda a: 3 / (1 - a + a**2),
        cases=[(0.1,), (0.25,), (0.6,)],
        why="At this gamma the straight nullcline is exactly as steep as the steepest part of "
        "the cubic. Any flatter, and it can cut the cubic three times.",
        hints=[
            "V(V − a)(1 − V) multiplies out to −V³ + (1 + a)V² − aV.",
            "In the quadratic equation, A is 3 and B is −2(1 + a). What is C?",
            "Set B² − 4AC to zero. Solve for 1/gamma, and then turn the result upside down.",
        ],
        mistakes=[
            Mistake(lambda a: (1 - a + a**2) / 3, "That is 1/gamma. Turn it upside down."),
            Mistake(
                lambda a: 3 / (1 + a) ** 2,
                "C has two terms. The cubic's term in aV leaves one of them behind.",
            ),
            Mistake(lambda a: 3 / (1 + a + a**2), "Collect the terms in a again, with signs."),
            Mistake(lambda a: 3 / (1 + 5 * a + a**2), "Check the sign of a in C."),
            Mistake(
                lambda a: 4 / (1 - a) ** 2,
                "That is where there are three equilibria with I = 0. With other currents "
                "they appear sooner. Use the slope of the holding current.",
            ),
        ],
    ),
    Function(
        name="fhn_fold_currents",
        answer=_fold_currents,
        cases=[(0.1, 8), (0.3, 5), (0.1, 1), (0.5, 12)],
        rtol=0,
        atol=1e-5,
        why="Between these two currents the cell has three equilibria. Epsilon played no part: "
        "it changes how fast w moves, but not where it stops.",
        hints=[
            "Work out the discriminant first, and return [] unless it is positive.",
            "The quadratic formula gives two voltages. Find the holding current at each.",
        ],
        otherwise="If the discriminant is negative, return [] before taking its root.",
        mistakes=[
            Mistake(
                lambda a, gamma: _where_slope_is(1 / gamma, a),
                "Those are the voltages of the folds. Which currents hold them?",
            ),
            Mistake(
                lambda a, gamma: _fold_currents(a, gamma)[::-1],
                "Put the lower current first. It belongs to the higher voltage.",
            ),
            Mistake(
                lambda a, gamma: _currents_at_slope(0, a, gamma),
                "Those put the equilibrium on the knees of the cubic. The slope of the holding "
                "current has a term in gamma too.",
            ),
        ],
    ),
    Formula(
        name="fhn_trace_determinant",
        answer=_invariants,
        cases=[(0.3, 0.1, 0.02, 2), (0.8, 0.25, 0.1, 5), (-0.2, 0.4, 0.05, 0.5)],
        why="Compare your determinant with the slope of the holding current: it is "
        "epsilon·gamma times as large. So it is zero at the folds, and negative between them, "
        "where the saddles are.",
        hints=[
            "The top row holds the derivatives of dV/dt with respect to V and to w. The bottom "
            "row does the same for dw/dt.",
            "Multiply out both right-hand sides first. Epsilon is in both entries of the bottom "
            "row.",
            "For rows (p, q) and (r, s), the trace is p + s and the determinant is ps − qr.",
        ],
        otherwise="Did you multiply out both right-hand sides before you differentiated them?",
        mistakes=[
            Mistake(lambda *case: _invariants(*case)[::-1], "Put the trace first."),
            Mistake(
                _with_error(trace="-a*V + epsilon*gamma - epsilon"),
                "That is the trace as the textbook misprints it. Differentiate (1 + a)V² and "
                "−epsilon·gamma·w for yourself.",
            ),
            Mistake(
                _with_error(trace="epsilon*gamma - epsilon"),
                "In the trace, gamma is missing from the derivative of dw/dt with respect to w.",
            ),
            Mistake(
                _with_error(trace="epsilon*gamma"),
                "The trace adds both diagonal entries. You have only the top left one.",
            ),
            Mistake(
                lambda V, a, epsilon, gamma: _invariants(V, a, 1, gamma),
                "Epsilon is missing. It multiplies the whole of dw/dt, so it is in both entries "
                "of the bottom row.",
            ),
            Mistake(
                _with_error(determinant="-2*epsilon"),
                "The trace is right. In the determinant you subtract a product that is itself "
                "negative, so check that sign.",
            ),
        ],
    ),
    Function(
        name="fhn_hopf_currents",
        answer=_hopf_currents,
        cases=[(0.1, 0.02, 1), (0.25, 0.05, 2), (0.3, 0.01, 0.5), (0.1, 0.4, 1), (0.1, 0.02, 8)],
        rtol=0,
        atol=1e-5,
        why="Hopf points need 3·epsilon·gamma < 1 − a + a², for the trace to reach zero, and "
        "epsilon·gamma² < 1, for the determinant to be positive there.",
        hints=[
            "Setting the trace to zero gives another quadratic equation in V.",
            "If it has solutions, work out the determinant at them before you accept them.",
            "Find the holding current at each voltage, and return the sorted list.",
        ],
        otherwise="If the discriminant is negative, return [] before taking its root.",
        mistakes=[
            Mistake(
                lambda a, epsilon, gamma: _currents_at_slope(epsilon * gamma, a, gamma),
                "The trace is zero there, but those equilibria are saddles. Test the determinant.",
            ),
            Mistake(
                lambda a, epsilon, gamma: _where_slope_is(epsilon * gamma, a),
                "Those are the voltages at which the trace is zero. Which currents hold them?",
            ),
            Mistake(
                lambda a, epsilon, gamma: _currents_at_slope(epsilon, a, gamma),
                "That works only for gamma = 1. Gamma belongs in the trace too.",
            ),
            Mistake(
                lambda a, epsilon, gamma: _currents_at_slope(0, a, gamma),
                "Those put the equilibrium exactly on the knees. The trace has a second term.",
            ),
        ],
    ),
    Number(
        name="canard_current",
        answer=_explosion,
        tolerance=0.0005,
        why="Between the Hopf point and here the cell oscillates without spiking. An "
        "experimenter who counted only spikes would put the onset of the rhythm too high.",
        hints=[
            "Find one current with a small lasting oscillation, and one with full spikes.",
            "Try halfway between them, and repeat. Point at a late peak to read its height.",
        ],
        otherwise="Did you use this exercise's explorer, and only the second half of its trace?",
        mistakes=[
            Mistake(
                lambda: _hopf_currents(0.2, 0.02, 1)[0],
                "That is the Hopf point, where the cycle has no size at all. It explodes later.",
            ),
            Mistake(0.0669, "That is the explosion for a = 0.1. Find it for a = 0.2."),
            Mistake(
                lambda: boundary(
                    lambda I: simulate(fitzhugh_nagumo(a=0.2, I=I), 100)["V"].max() > 0.5, 0, 0.1, 9
                ),
                "That current gives a single spike when it is switched on. Leave the transient "
                "out, and measure the cycle.",
            ),
        ],
    ),
    Choice(
        name="canard_or_subcritical",
        answer="b",
        why="Hysteresis needs rest and firing to be stable at the same current. On a "
        "supercritical branch with no fold, however steep, each current has just one outcome.",
        hints=["Sketch both diagrams. In which of them can one current have two outcomes?"],
        mistakes=[
            Mistake("a", "Both kinds of Hopf point start at a rate above zero. See the f-I curve."),
            Mistake("c", "Rest is a stable spiral just before either kind, so both would ring."),
            Mistake(
                "d",
                "You would not expect to catch one in a canard explosion either. Look at how "
                "narrow its window can be.",
            ),
        ],
    ),
]
