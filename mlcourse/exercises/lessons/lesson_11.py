"""Checks for lesson 11, linearization."""

from collections.abc import Callable

import numpy as np

from mlcourse.exercises.functions import Case, Formula, Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number
from mlcourse.models import morris_lecar
from mlcourse.models.numeric import Array

Rates = Callable[[float, float], Array]

_LINEAR_NEURONS = [(-0.7, 1.9, 0.6, 2, 13), (0.4, 3.1, -1.3, 0.5, 7)]
_MATRICES = [
    [[-3, 1], [0.5, -2]],
    [[0.5, -2], [3, -1]],
    [[1, 2], [3, -2]],
    [[2, -3], [2, -1]],
    [[4, -1], [1, 1]],
    [[3, -1], [1, -1]],
    [[-1, -0.5], [1, -2]],
    [[-0.1, -9], [0.0001, -0.06]],
    [[-2, -1], [3, -1]],
]


def predator_and_prey(x: float, y: float) -> Array:
    return np.array([x * (2 - y), y * (0.5 * x - 3)])


def morris_lecar_rates(V: float, W: float) -> Array:
    return morris_lecar(I=40).rates([V, W])


def _jacobian(f: Rates, x: float, y: float) -> Array:
    h = 1e-5
    return np.column_stack([f(x + h, y) - f(x - h, y), f(x, y + h) - f(x, y - h)]) / (2 * h)


def _kind(
    T: float, D: float, factor: float = 4, shapes: tuple[str, str] = ("spiral", "node")
) -> str:
    if D < 0:
        return "saddle"
    return f"{'stable' if T < 0 else 'unstable'} {shapes[0] if T**2 < factor * D else shapes[1]}"


def _det(J: Array) -> float:
    return float(np.linalg.det(J))


def _matrices() -> list[Case]:
    return [(np.array(J, dtype=float),) for J in _MATRICES]


EXERCISES = [
    Formula(
        name="linear_rest",
        answer=lambda a, c, I, tau_v, tau_w: [I / (c - a), c * I / (c - a)],
        cases=_LINEAR_NEURONS,
        why="The time constants play no part. As a approaches c the nullclines become parallel, "
        "and a tiny current moves the equilibrium a long way.",
        hints=[
            "At an equilibrium both right-hand sides are zero.",
            "The second equation gives w in terms of v. Put that into the first, and solve for v.",
        ],
        mistakes=[
            Mistake(
                lambda a, c, I, *taus: [I / (a - c), c * I / (a - c)],
                "Both signs are reversed. With a leak (a < 0), a positive current must raise v.",
            ),
            Mistake(lambda a, c, I, *taus: [c * I / (c - a), I / (c - a)], "Give v first, then w."),
            Mistake(
                lambda a, c, I, *taus: [I / c - a, I - a],
                "Put brackets round the whole bottom of each fraction.",
            ),
            Mistake(
                lambda a, c, I, *taus: [I / (c - a), I / (c - a)],
                "Your v is right. The equilibrium lies on the line w = c v.",
            ),
        ],
    ),
    Formula(
        name="linear_matrix",
        answer=lambda a, c, I, tau_v, tau_w: [[a / tau_v, -1 / tau_v], [c / tau_w, -1 / tau_w]],
        cases=_LINEAR_NEURONS,
        why="Each row is divided by its own time constant. I is nowhere in the matrix, which is "
        "why it moved the equilibrium without changing its kind.",
        hints=[
            "First get dv/dt and dw/dt alone on the left of their equations.",
            "The top row holds what multiplies v, and what multiplies w, in dv/dt.",
        ],
        mistakes=[
            Mistake(
                lambda a, c, *others: [[a, -1], [c, -1]],
                "Those are the coefficients of tau_v dv/dt and tau_w dw/dt. The matrix describes "
                "the rates themselves, so the time constants must come into it.",
            ),
            Mistake(
                lambda a, c, I, tv, tw: [[a / tv, c / tw], [-1 / tv, -1 / tw]],
                "Rows and columns are swapped. Each row belongs to one equation.",
            ),
            Mistake(
                lambda a, c, I, tv, tw: [[a * tv, -tv], [c * tw, -tw]],
                "A long time constant makes a rate smaller. Divide by it.",
            ),
            Mistake(
                lambda a, c, I, tv, tw: [[a / tv, 1 / tv], [c / tw, 1 / tw]],
                "w is subtracted in both equations. Keep its minus signs.",
            ),
            Mistake(
                lambda a, c, I, tv, tw: [[a / tv, (I - 1) / tv], [c / tw, -1 / tw]],
                "I multiplies neither v nor w. It is one of the constant terms that cancel.",
            ),
            Mistake(
                lambda a, c, I, tv, tw: [[a, -1], [c / tw, -1 / tw]],
                "tau_v is 1 in the explorer, but it need not be.",
            ),
        ],
    ),
    Formula(
        name="jacobian_by_hand",
        answer=lambda V, V_K, g_K, C, phi, tau_W: [-g_K * (V - V_K) / C, -phi / tau_W],
        cases=[(-30, -84, 8, 20, 0.04, 0.85), (5, -70, 6, 3, 0.2, 0.4)],
        why="The first is the push that newly opened potassium channels give to the voltage. The "
        "second is the rate at which the gates relax.",
        hints=[
            "Treat everything except W as a constant. Terms with no W in them have no slope.",
            "W appears once in each rate. The slope is whatever multiplies it, sign included.",
        ],
        mistakes=[
            Mistake(
                lambda V, V_K, g_K, C, phi, tau: [-g_K * (V - V_K), -phi / tau],
                "The whole of F is divided by C, and so is its slope.",
            ),
            Mistake(
                lambda V, V_K, g_K, C, phi, tau: [g_K * (V - V_K) / C, -phi / tau],
                "Check the first sign. Does opening potassium channels raise V, or lower it?",
            ),
            Mistake(
                lambda V, V_K, g_K, C, phi, tau: [-g_K * (V - V_K) / C, phi / tau],
                "Check the second sign. W is subtracted from its target.",
            ),
            Mistake(
                lambda V, V_K, g_K, C, phi, tau: [-g_K * (V - V_K) / C, -1 / tau],
                "phi multiplies the whole of G, and so it multiplies the slope.",
            ),
            Mistake(
                lambda V, V_K, g_K, C, phi, tau: [-g_K / C, -phi / tau],
                "The driving force also multiplies W, so it stays in the slope.",
            ),
        ],
    ),
    Function(
        name="jacobian_by_differences",
        answer=_jacobian,
        cases=[(predator_and_prey, 1.5, 4), (morris_lecar_rates, -20, 0.1)],
        rtol=2e-3,
        atol=1e-7,
        why="Each nudge gives one column. This works on any model that you can run, even one "
        "whose equations you cannot see.",
        hints=[
            "`(f(x + h, y) - f(x, y)) / h` is an array of two slopes. Are they a row or a column?",
            "Nudge y in the same way. The top row holds item 0 of each of the two arrays.",
        ],
        otherwise="Is the nudge small, and do you subtract the old rates before dividing by it?",
        mistakes=[
            Mistake(
                lambda f, x, y: _jacobian(f, x, y).T,
                "Rows and columns are swapped. Nudging x gives the first column of the matrix.",
            ),
            Mistake(
                lambda f, x, y: 2 * _jacobian(f, x, y),
                "Every slope is doubled. From x - h to x + h is a distance of 2 h.",
            ),
            Mistake(
                lambda f, x, y: 1e-6 * _jacobian(f, x, y),
                "Those are the changes in the rates. Divide by the nudge to get slopes.",
            ),
            Mistake(
                lambda f, x, y: -_jacobian(f, x, y),
                "Every sign is reversed. Subtract the old rates from the nudged ones.",
            ),
        ],
    ),
    Function(
        name="classify_matrix",
        answer=lambda J: _kind(np.trace(J), _det(J)),
        cases=_matrices,
        why="Three questions sort every equilibrium in the plane, with no eigenvalue computed.",
        hints=[
            "Work out T and D first. Deal with the saddle before anything else.",
            "The sign of T chooses the first word. Comparing `T**2` with `4 * D` gives the second.",
        ],
        otherwise="Work out T and D for that matrix by hand, and find the place on the chart.",
        mistakes=[
            Mistake(
                lambda J: _kind(np.trace(J), J[0, 0] * J[1, 1] + J[0, 1] * J[1, 0]),
                "In the determinant, the second product is subtracted.",
            ),
            Mistake(
                lambda J: _kind(np.trace(J), _det(J), factor=1),
                "The border between nodes and spirals has a 4 in it.",
            ),
            Mistake(
                lambda J: _kind(np.trace(J), _det(J), shapes=("node", "spiral")),
                "Nodes and spirals are swapped. A spiral needs the square root to be imaginary.",
            ),
            Mistake(
                lambda J: _kind(-np.trace(J), _det(J)),
                "Stable and unstable are swapped. Departures shrink when the trace is negative.",
            ),
            Mistake(
                lambda J: (
                    _kind(np.trace(J), _det(J)) if np.trace(J) > 0 or _det(J) > 0 else "stable node"
                ),
                "A negative trace is not enough for stability. Test the determinant first.",
            ),
        ],
    ),
    Labels(
        name="stability_from_slopes",
        answer=["depends", "saddle", "stable"],
        options=["stable", "saddle", "depends"],
        replies=[
            {
                "stable": "At A the V-nullcline rises, so J11 is positive. Must T be negative?",
                "saddle": "At A the W-nullcline is the steeper one. What is the sign of D?",
            },
            "At B the V-nullcline is the steeper one. What is the sign of D, and can phi alter it?",
            "At C the V-nullcline falls, so J11 is negative. Find the signs of both T and D.",
        ],
        why="A falling V-nullcline is always safe. Where it rises, the crossing is either a saddle "
        "or a race between positive feedback and recovery.",
        hints=[
            "D is negative, making a saddle, when the V-nullcline climbs more steeply.",
            "T is J11 + J22. The slope gives the sign of J11, and phi sets the size of J22.",
        ],
    ),
    Number(
        name="stabilizing_speed_up",
        answer=0.12 / 0.045,
        tolerance=0.02,
        why="The determinant is multiplied by the same factor and stays positive, so this is a "
        "Hopf bifurcation. Recovery has become quick enough to cancel the positive feedback.",
        hints=[
            "Which entries have phi in them? Multiply those by an unknown factor.",
            "Stability needs T < 0 and D > 0. Which fails now, and at what factor is it zero?",
        ],
        mistakes=[
            Mistake(0.045 / 0.12, "That would slow the gates. Is the ratio upside down?"),
            Mistake(0.075, "That is the trace now. What factor would bring it down to zero?"),
            Mistake(0.12, "That is the size that J22 must reach. By what factor has it grown?"),
            Mistake(0.075 / 0.045, "That is the increase. Give the whole factor."),
            Mistake(
                25 * 0.0005 / (0.12 * 0.045),
                "That makes D zero if only J22 changes. But phi is in both entries of that row.",
            ),
        ],
    ),
    Choice(
        name="beyond_the_jacobian",
        answer="b",
        why="At the Hopf point the linearization is a centre. Whether small cycles are stable is "
        "decided by the terms that it drops, as it was by the sign of k.",
        hints=["In the last explorer, what did k change, and what did it leave the same?"],
        mistakes=[
            Mistake("a", "You can find that: it is the current at which the trace reaches zero."),
            Mistake("c", "The imaginary part of the eigenvalues gives that frequency."),
            Mistake("d", "That equilibrium is hyperbolic, and the real parts give the decay."),
        ],
    ),
]
