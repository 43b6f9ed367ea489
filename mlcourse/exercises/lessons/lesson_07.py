"""Checks for lesson 7, time scales."""

from functools import cache

import numpy as np
from scipy.optimize import brentq

from mlcourse.analysis import equilibria, simulate
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number, Numbers
from mlcourse.exercises.measure import boundary
from mlcourse.models import morris_lecar
from mlcourse.models.numeric import Array


def _nullcline(preset: str, I: float, points: int) -> tuple[Array, Array]:
    V = np.linspace(-70, 70, points)
    W = morris_lecar(preset, I=I).evaluate("(I - I_Ca - I_L)/(g_K*(V - V_K))", V=V)
    return V, np.asarray(W)


def _turns(W: Array) -> list[int]:
    return list(np.flatnonzero(np.diff(np.sign(np.diff(W)))) + 1)


def _knees(V: Array, W: Array) -> list[float]:
    lower, upper = _turns(W)
    return [V[lower], W[lower], V[upper], W[upper]]


def _curves() -> list[Case]:
    drawn = np.arange(-60.0, 20, 10), np.array([0.5, 0.2, 0.1, 0.15, 0.3, 0.4, 0.25, 0])
    return [drawn, _nullcline("hopf", 0, 141), _nullcline("hopf", 110, 281)]


def _landings(preset: str = "hopf", I: float = 150) -> list[float]:
    """Return the voltages at which the jumps from the upper and the lower knee arrive."""
    V, W = _nullcline(preset, I, 14001)
    _, W_lower, _, W_upper = _knees(V, W)
    return [V[W_upper < W].max(), V[W_lower > W].min()]


def _simulated_extremes() -> list[float]:
    V = simulate(morris_lecar(I=150), 400).after(200)["V"]
    return [V.min(), V.max()]


@cache
def _train(phi: float) -> tuple[float, float]:
    """Return the trough and the firing rate of the lesson's cell."""
    run = simulate(morris_lecar("snic", I=42, phi=phi), 600).after(150)
    return run["V"].min(), 1000 / np.diff(run.spike_times())[-1]


def _phi_at(T: float, phi_ref: float, T_ref: float, Q10: float) -> float:
    return float(phi_ref * Q10 ** ((T - T_ref) / 10))


def _temperature(phi: float) -> float:
    return float(10 + 10 * np.log(phi / 0.04) / np.log(3))


@cache
def _blocking_phi(I: float = 60) -> float:
    def blocked(phi: float) -> bool:
        run = simulate(morris_lecar("snic", I=I, phi=phi), 1500, dt=1, tolerance=1e-6)
        return bool(np.ptp(run.after(1400)["V"]) < 20)

    return boundary(blocked, 0.15, 0.25, rounds=9)


def _hopf_phi() -> float:
    def growth(phi: float) -> float:
        return float(equilibria(morris_lecar("snic", I=60, phi=phi))[-1].eigenvalues[0].real)

    return float(brentq(growth, 0.1, 0.25, xtol=1e-4))


EXERCISES = [
    Labels(
        name="what_speed_changes",
        answer=["fixed", "changes", "fixed", "fixed", "changes"],
        options=["changes", "fixed"],
        why="Speed cannot change where things stand still. Stability is about "
        "motion near an equilibrium, so speed can change it.",
        hints=[
            "For each one, ask whether it is about where the gates end up, or how they get there.",
            "For the last, watch the uppermost equilibrium while you take `phi` to 0.5.",
        ],
        replies=[
            "1: after a long step the gates have reached W_inf(V), however slowly they went.",
            "2: the arrow's upward part is dW/dt. Is phi in that? Is it in the sideways part?",
            "3: equilibria lie where the nullclines cross. Did either nullcline move?",
            "4: at a fold the two nullclines just touch. Does phi have any say in that?",
            "5: take `phi` all the way to 0.5, and watch the uppermost equilibrium's marker.",
        ],
    ),
    Numbers(
        name="quick_gate_train",
        answer=lambda: _train(0.18),
        tolerance=1,
        why="The rate has almost doubled, with no change in the current. Less time is "
        "spent at the low voltages near the ghost.",
        hints=[
            "The trough is the lowest point between two spikes. Leave out the very start.",
            "If peaks are 200 ms apart, there are 1000 / 200 = 5 of them in a second: 5 Hz.",
        ],
        otherwise="Does the slider show 0.18?",
        mistakes=[
            Mistake(
                lambda: [_train(0.18)[0], 1000 / _train(0.18)[1]],
                "The second number is the time between peaks. How many of those fit in 1000 ms?",
            ),
            Mistake(
                lambda: [_train(0.18)[0], _train(0.18)[1] / 1000],
                "That rate is in spikes per millisecond. Give it in spikes per second.",
            ),
            Mistake(
                lambda: [morris_lecar("snic").start["V"], _train(0.18)[1]],
                "That voltage is where the run starts. Read the lowest point between two spikes.",
            ),
            Mistake(lambda: _train(0.18)[::-1], "Give the trough first."),
            Mistake(lambda: _train(0.04), "Those are for phi = 0.04. Set the slider to 0.18."),
        ],
    ),
    Function(
        name="find_knees",
        answer=_knees,
        cases=_curves,
        why="At a knee the curve turns round, and a state that was creeping along it has to jump.",
        hints=[
            "The height of point `i` is `W[i]`. The one before it has height `W[i - 1]`.",
            "The first test is `if W[i] < W[i - 1] and W[i] < W[i + 1]:`. Indent `lower = i` "
            "under it.",
            "The second test is like the first, with `>`. Delete the lines that hold `...`.",
        ],
        mistakes=[
            Mistake(
                lambda V, W: [V[W.argmin()], W.min(), V[W.argmax()], W.max()],
                "Those are the lowest and highest points of the whole curve, which are at its "
                "ends. A knee is only lower, or higher, than its neighbours.",
            ),
            Mistake(
                lambda V, W: np.roll(_knees(V, W), 2),
                "Give the lower knee, at the bottom of the dip, first.",
            ),
            Mistake(
                lambda V, W: np.array(_knees(V, W))[[0, 2, 1, 3]],
                "The order is V and W of the lower knee, then V and W of the upper knee.",
            ),
            Mistake(
                lambda V, W: [x[i - 1] for i in _turns(W) for x in (V, W)],
                "Each point is one place too early. Item i of `np.diff(W)` lies between points "
                "i and i + 1.",
            ),
            Mistake(
                lambda V, W: [x for i in _turns(W) for x in (i, W[i])],
                "Return the voltage `V[i]`, and not the position `i`.",
            ),
        ],
    ),
    Numbers(
        name="relaxation_extremes",
        answer=_landings,
        tolerance=0.5,
        why="Each jump starts at a knee and lands on the opposite branch, at the same W. The "
        "size of the spike is written in the nullcline.",
        hints=[
            "W does not change during a jump. Draw a horizontal line from each knee.",
            "The peak is where the right branch comes down to the W of the lower knee. The trough "
            "is where the left branch has the W of the upper knee.",
            "Lower the line until it touches the bottom of the dip. Follow it to the right, to "
            "where it crosses the curve. Then do the same from the top of the hump, to the left.",
        ],
        mistakes=[
            Mistake(
                lambda: _knees(*_nullcline("hopf", 150, 1401))[::2],
                "Those are the knees, where the jumps begin. Where does each jump land?",
            ),
            Mistake(
                _simulated_extremes,
                "Those are for phi = 0.04, where W moves a good deal during each jump.",
            ),
            Mistake(lambda: _landings()[::-1], "Give the trough first."),
            Mistake(
                lambda: _landings("snic", 42),
                "Those belong to `neuron`. Use the nullcline of `driven`.",
            ),
        ],
    ),
    Choice(
        name="halving_phi",
        answer="c",
        why="The route is fixed by the nullcline. Both creeps, the top of the spike and the wait "
        "after it, go at the speed of W.",
        hints=["Go through the four stages. Which of them go at the speed of W?"],
        mistakes=[
            Mistake("a", "The jumps land on the V-nullcline. Does phi move that?"),
            Mistake("b", "The wait does double. But what sets the length of the spike's top?"),
            Mistake("d", "The upstroke is a jump, whose speed is dV/dt. There is no phi in that."),
        ],
    ),
    Number(
        name="q10_from_clamp",
        answer=(25 / 4) ** 0.5,
        tolerance=0.1,
        why="Two steps of 10 °C multiplied the rate by 6.25, which is 2.5 × 2.5.",
        hints=[
            "How many times faster are the gates at 28 °C? How many steps of 10 °C is that?",
            "Which number, multiplied by itself, gives the whole speed-up?",
        ],
        mistakes=[
            Mistake(25 / 4, "That is the factor for all 20 °C. Q10 is the factor for 10 °C."),
            Mistake(
                25 / 8,
                "The two steps multiply. Which number, times itself, gives the factor for 20 °C?",
            ),
            Mistake(0.4, "That is the factor for the time constant. The rate goes the other way."),
            Mistake(10.5, "That is a difference. Q10 is a ratio: divide one time by the other."),
        ],
    ),
    Function(
        name="q10_scaling",
        answer=_phi_at,
        cases=[(30, 0.04, 10, 3), (15, 0.04, 10, 3), (12, 0.2, 22, 2), (6.3, 0.1, 6.3, 2.5)],
        why="Equal steps of temperature multiply the rate by equal factors.",
        hints=[
            "How many steps of 10 °C lie between `T_ref` and `T`? It need not be a whole number.",
            "Multiplying by `Q10` once for each step means raising it to that power.",
        ],
        mistakes=[
            Mistake(
                lambda T, phi_ref, T_ref, Q10: phi_ref * Q10 * (T - T_ref) / 10,
                "Two steps of 10 °C multiply by Q10 twice over. You need a power.",
            ),
            Mistake(
                lambda T, phi_ref, T_ref, Q10: phi_ref * Q10 ** (T - T_ref) / 10,
                "Python takes the power before it divides. Put brackets round the whole exponent.",
            ),
            Mistake(
                lambda T, phi_ref, T_ref, Q10: phi_ref * Q10 ** (T - T_ref),
                "Q10 is the factor for ten degrees, and not for one.",
            ),
            Mistake(
                lambda T, phi_ref, T_ref, Q10: _phi_at(T_ref, phi_ref, T, Q10),
                "That makes a warmer cell slower. Check the order of the subtraction.",
            ),
            Mistake(
                lambda T, phi_ref, T_ref, Q10: _phi_at(T, 1, T_ref, Q10),
                "That is the factor. Multiply `phi_ref` by it.",
            ),
            Mistake(
                lambda T, phi_ref, T_ref, Q10: _phi_at(T, phi_ref, T_ref, 3),
                "Use the input `Q10`, which is not always 3.",
            ),
            Mistake(
                lambda T, phi_ref, T_ref, Q10: phi_ref * Q10 ** ((T - T_ref) // 10),
                "`//` rounds down to whole steps. Divide with `/`.",
            ),
        ],
    ),
    Number(
        name="heat_block",
        answer=lambda: _temperature(_blocking_phi()),
        tolerance=0.3,
        unit="°C",
        why="The stable cycle is lost in a fold of cycles, so the spikes stop while they are "
        "still large.",
        hints=[
            "The rate at temperature `T` is `phi_at(T, 0.04, 10, 3)`.",
            "The last line of `is_blocked` is `return late.max() - late.min() < 20`.",
            "Try it first: `is_blocked(10)` should give False, and `is_blocked(30)` True.",
        ],
        mistakes=[
            Mistake(
                lambda: _temperature(_hopf_phi()),
                "That is the Hopf point, where the depolarized equilibrium becomes stable. A cell "
                "that is already firing stays on its cycle for longer.",
            ),
            Mistake(_blocking_phi, "That is the critical phi. Now turn it into a temperature."),
            Mistake(
                lambda: _temperature(_blocking_phi()) - 10,
                "That is the amount of warming. The bath began at 10 °C.",
            ),
            Mistake(
                lambda: _temperature(_blocking_phi(42)),
                "That is for a current of 42 µA/cm². Use `crab`, which has 60.",
            ),
        ],
    ),
    Labels(
        name="choose_a_reduction",
        answer=["constant", "variable", "target"],
        options=["target", "constant", "variable"],
        why="The same gate is slow, middling or fast. It depends on what you compare it with.",
        hints=[
            "In each case, compare 200 ms with the length of the event.",
            "Has the gate no time to move, plenty of time, or about as much as it needs?",
        ],
        replies=[
            "1: how far can a gate with a time constant of 200 ms move in 2 ms?",
            "2: in half a second the gate moves a long way, but it has not finished.",
            "3: five minutes is 1,500 time constants. Does the gate ever fall behind?",
        ],
    ),
    Choice(
        name="instant_potassium",
        answer="a",
        why="With one variable, each voltage has one rate of change. To oscillate, V would have "
        "to pass the same value going up and going down. The delay in W is the spike.",
        hints=[
            "In a spike, V passes −10 mV twice. What is different the second time? Could that be "
            "different in the colleague's model?"
        ],
        mistakes=[
            Mistake("b", "Up to a point they did. What happened beyond phi = 0.22?"),
            Mistake("c", "The four planes in the figure had the same nullclines too."),
            Mistake(
                "d",
                "At an equilibrium W equals W_inf(V) anyway, so the currents still cancel there.",
            ),
        ],
    ),
]
