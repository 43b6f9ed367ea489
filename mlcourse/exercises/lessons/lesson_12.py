"""Checks for lesson 12, flows in the plane."""

import cmath
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from mlcourse.analysis import simulate
from mlcourse.exercises.answers import describe
from mlcourse.exercises.functions import Formula, Function
from mlcourse.exercises.kinds import Design, Labels, Mistake, Number
from mlcourse.exercises.measure import boundary
from mlcourse.models import Model, morris_lecar
from mlcourse.models.numeric import Array

Rates = Callable[[float, float], Array]

_TAU = "The time constant must divide the whole right-hand side of each equation."
_EXPONENT = "The signs in the exponent are reversed, so that each group excites the other."
_SELF = "Each group is inhibiting itself. The rate of u needs v in its exponent, and the reverse."
_NUMBERS = "It is right for these values only. Use the parameters' names in the equations."
_BUILT_IN = "That is the course's own model. Mend the text of the file, and `load` that."
_VOLTAGE = "The rate of V is still wrong. Which way should each current push the voltage?"
_GATE = (
    "The rate of V is right, but not that of W. Compare tauW with the task's formula. "
    "In what order does a computer do / and *?"
)


def inward_spiral(x: float, y: float) -> Array:
    return np.array([-x - 0.5 * y, 0.5 * x - y])


def with_a_narrow_leak(x: float, y: float) -> Array:
    return np.array([-x + 3 * math.exp(-20 * (y - 0.4) ** 2), -y])


def _walls(
    f: Rates, left: float, right: float, bottom: float, top: float, n: int = 50
) -> list[bool]:
    """Return whether the left, right, bottom and top walls hold, each tested at `n` points."""
    xs, ys = np.linspace(left, right, n), np.linspace(bottom, top, n)
    return [
        all(f(left, y)[0] > 0 for y in ys),
        all(f(right, y)[0] < 0 for y in ys),
        all(f(x, bottom)[1] > 0 for x in xs),
        all(f(x, top)[1] < 0 for x in xs),
    ]


def _fair_seed(r: float = 0.6) -> float:
    flask = Model({"x": "x*(1 - x - 1.5*y)", "y": "r*y*(1 - y - 2*x)"}, {"r": r})
    return boundary(lambda y: simulate(flask, 100, start=[0.05, y], dt=1)["y"][-1] > 0.5, 0, 1, 14)


def _circuit(rate: str = "(-{me} + 1/(1 + exp(g*{rival} - I)))/tau") -> Model:
    equations = {"u": rate.format(me="u", rival="v"), "v": rate.format(me="v", rival="u")}
    return Model(equations, {"I": 3, "g": 6, "tau": 10})


_WRONG_CIRCUITS = [
    ("-{me} + 1/(1 + exp(g*{rival} - I))", _TAU),
    ("-{me} + 1/(1 + exp(g*{rival} - I))/tau", _TAU),
    ("(-{me} + 1/(1 + exp(I - g*{rival})))/tau", _EXPONENT),
    ("(-{me} + 1/(1 + exp(g*{me} - I)))/tau", _SELF),
]


def _agree(model: Model, other: Model) -> bool:
    states = [{"u": 0.2, "v": 0.7}, {"u": 0.9, "v": 0.35}]
    order = [model.index(name) for name in other.variables]
    return all(np.allclose(model.rates(state)[order], other.rates(state)) for state in states)


def _test_circuit(answer: object) -> str | None:
    if not isinstance(answer, Model):
        return f"I expected a model, made by `ml.Model`, and got {describe(answer)}."
    right = _circuit()
    if set(answer.variables) != set(right.variables):
        return "The model needs exactly two variables, called u and v."
    if any(answer.params.get(name) != value for name, value in right.params.items()):
        return "The model needs the parameters I = 3, g = 6 and tau = 10."
    if not _agree(answer, right):
        replies = (reply for rate, reply in _WRONG_CIRCUITS if _agree(answer, _circuit(rate)))
        return next(replies, "The rates differ from the task's. Check each sign and bracket.")
    others = {"I": 1.3, "g": 4.1, "tau": 7}
    return None if _agree(answer.replace(**others), right.replace(**others)) else _NUMBERS


def _file(sign: str = "-", width: str = "(2*V4)") -> Model:
    """Return the colleague's model, by default with both slips mended."""
    cell = morris_lecar()
    return Model(
        {"V": f"(I - I_Ca {sign} I_K - I_L)/C", "W": f"phi*(W_inf(V) - W)*cosh((V - V3)/{width})"},
        cell.params,
        functions=cell.functions,
        derived=cell.derived,
    )


def _test_file(answer: object) -> str | None:
    if not isinstance(answer, Model):
        return f"I expected the model that `load` returns, and got {describe(answer)}."
    if answer.name.startswith("Morris-Lecar"):
        return _BUILT_IN
    if [name.upper() for name in answer.variables] != ["V", "W"]:
        return "The model needs the file's two variables, V and then W."
    states = [[-30, 0.2], [15, 0.4], [-5, 0.05]]
    got, right = ([model.rates(s) for s in states] for model in (answer, morris_lecar()))
    same = np.isclose(got, right)
    if not same[:, 0].all():
        return _VOLTAGE
    return None if same[:, 1].all() else _GATE


EXERCISES = [
    Formula(
        name="right_wall",
        answer=lambda g_Ca, g_K, g_L, V_Ca, V_K, V_L, C: g_L * (V_Ca - V_L),
        cases=[(4, 8, 2, 120, -84, -60, 20), (4.4, 6, 1.5, 100, -75, -55, 5)],
        why="That is 360 µA/cm² for our cell. For more, move the wall to the right: the leak grows "
        "with V, so some wall always holds.",
        hints=[
            "Put V = V_Ca into the voltage equation. One current vanishes.",
            "Which W between 0 and 1 gives the least outward current? Set dV/dt to zero there.",
        ],
        mistakes=[
            Mistake(
                lambda gCa, gK, gL, VCa, VK, VL, C: gL * (VCa - VL) + gK * (VCa - VK),
                "That is the top of the wall, where every potassium channel helps. It is the "
                "strongest point.",
            ),
            Mistake(
                lambda gCa, gK, gL, VCa, VK, VL, C: gL * (VL - VCa),
                "The sign is reversed. The leak is outward here, and balances a positive current.",
            ),
            Mistake(
                lambda gCa, gK, gL, VCa, VK, VL, C: gL * (VCa - VL) / C,
                "C divides I as well as the leak, so it drops out.",
            ),
        ],
    ),
    Function(
        name="is_trap",
        answer=lambda f, left, right, bottom, top: all(_walls(f, left, right, bottom, top)),
        cases=[
            (inward_spiral, -1, 1, -1, 1),
            (inward_spiral, -0.3, 1, -1, 1),
            (inward_spiral, -1, 0.3, -1, 1),
            (inward_spiral, -1, 1, -0.3, 1),
            (inward_spiral, -1, 1, -1, 0.3),
            (inward_spiral, -3, 4, -2.5, 3),
            (with_a_narrow_leak, -1, 1, -1, 1),
            (with_a_narrow_leak, -1, 4, -1, 1),
        ],
        why="Only the part of each arrow that points across the wall matters. You have learnt "
        "about every trajectory in the box without following any.",
        hints=[
            "On the left wall, x is `left` and the first rate, `f(left, y)[0]`, must be positive.",
            "Loop over `np.linspace(bottom, top, 50)` for the side walls, and over x for the rest.",
            "Return False as soon as one arrow points out. Return True only after both loops.",
        ],
        otherwise="Each wall is crossed by just one of the rates, `f(x, y)[0]` or `f(x, y)[1]`. "
        "With what sign? And do you return True only after testing every point?",
        mistakes=[
            Mistake(lambda *box: all(_walls(*box)[:2]), "Test the floor and the ceiling too."),
            Mistake(lambda *box: all(_walls(*box)[2:]), "Test the left and right walls too."),
            Mistake(
                lambda f, a, b, c, d: all(_walls(f, a, b, c, d, n=2)),
                "The corners hold, but this box leaks part of the way along a wall.",
            ),
            Mistake(
                lambda f, *box: all(_walls(lambda x, y: f(x, y)[[0, 0]], *box)),
                "The floor and the ceiling are crossed by the second rate, `f(x, y)[1]`.",
            ),
            Mistake(
                lambda *box: any(_walls(*box)),
                "One leak is enough to spoil a trap. Return True only after testing every point.",
            ),
        ],
    ),
    Labels(
        name="what_is_proved",
        answer=["silent", "proved", "silent", "silent"],
        options=["proved", "silent"],
        replies=[
            "In 1, trajectories could all end at the stable spiral. A hole round it would leak.",
            "In 2, find the place on the chart of lesson 11. Does that equilibrium repel?",
            "In 3, is a lap still a fence? With three variables a path can go over or under it.",
            "In 4, you can cut out the spiral, but what about the other two equilibria?",
        ],
        why="Silent does not mean no. The `hopf` cell at I = 98 fits the first description, and "
        "has two cycles.",
        hints=["The argument needs a plane, and a flow that points out of every hole you cut."],
    ),
    Number(
        name="fair_fight",
        answer=_fair_seed,
        tolerance=0.002,
        why="The second strain must start ahead, since it grows more slowly and suffers more "
        "from its rival. You found this just as you found the threshold for a spike.",
        hints=[
            "The winner is the strain whose trace ends at 1. Find one start for each winner.",
            "Try the start halfway between those two, and repeat until they are 0.002 apart.",
        ],
        mistakes=[
            Mistake(0.5, "That is the height of the saddle. The separatrix is lower at x = 0.05."),
            Mistake(0.05, "From an equal start, the first strain wins easily."),
            Mistake(
                0.1, "That is on the straight line to the saddle, but the separatrix is curved."
            ),
            Mistake(
                0.95 / 1.5, "That is on a nullcline, where x pauses. It does not divide fates."
            ),
        ],
    ),
    Design(
        name="decision_circuit",
        answer=_circuit,
        test=_test_circuit,
        why="Like the flask, it has two stable states and a saddle between them. The separatrix "
        "is the diagonal, so whichever group starts ahead wins.",
        hints=[
            "Copy the pattern of `flask`. Each text is a rate, so first divide by tau.",
            "The fraction in the first equation is `1/(1 + exp(g*v - I))`.",
        ],
        mistakes=[
            *(Mistake(partial(_circuit, rate), reply) for rate, reply in _WRONG_CIRCUITS),
            Mistake(lambda: _circuit("(-{me} + 1/(1 + exp(6*{rival} - 3)))/10"), _NUMBERS),
        ],
    ),
    Formula(
        name="pendulum_separatrix",
        answer=lambda theta: 2 * math.cos(theta / 2),
        cases=[(0.3,), (-1.2,), (2.5,)],
        why="At the bottom this is 2. Any slower and the pendulum swings back; any faster and it "
        "goes over. It is a threshold, found with no simulation.",
        hints=[
            "At the saddle, theta is pi and omega is 0. What is E there?",
            "Set omega²/2 − cos(theta) equal to that energy, and solve for omega.",
        ],
        mistakes=[
            Mistake(lambda theta: 2 + 2 * math.cos(theta), "That is omega squared."),
            Mistake(
                lambda theta: math.sqrt(1 + math.cos(theta)),
                "The energy has omega squared over 2. That 2 has gone missing.",
            ),
            Mistake(
                lambda theta: math.sqrt(2 - 2 * math.cos(theta)),
                "That is slowest at the bottom and fastest at the top. Check the cosine's sign.",
            ),
            Mistake(
                lambda theta: cmath.sqrt(2 * math.cos(theta) - 2),
                "That is the root of a negative number. At the saddle, cos(theta) is −1.",
            ),
            Mistake(
                lambda theta: cmath.sqrt(2 * math.cos(theta)),
                "That has an energy of 0. The saddle is still, but it is high up: what is its E?",
            ),
            Mistake(
                lambda theta: -2 * math.cos(theta / 2),
                "That is the lower half, on which the pendulum turns the other way.",
            ),
        ],
    ),
    Design(
        name="mend_the_file",
        answer=_file,
        test=_test_file,
        why="Neither slip gives an error message. A model that runs is not yet a model that is "
        "right, so reproduce a known result before you ask it anything new.",
        hints=[
            'Copy the text into `mended = load("""...""")`, and compare it with lesson 1.',
            "One slip is a sign. The other is a missing pair of brackets.",
        ],
        mistakes=[
            Mistake(morris_lecar, _BUILT_IN),
            Mistake(lambda: _file(sign="+"), _VOLTAGE),
            Mistake(lambda: _file(width="2*V4"), _GATE),
        ],
    ),
]
