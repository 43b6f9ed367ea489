"""Checks for lesson 10, eigenvalues."""

import numpy as np
from scipy.optimize import brentq

from mlcourse.analysis import equilibria
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Labels, Mistake, Number, Numbers
from mlcourse.models import morris_lecar
from mlcourse.models.numeric import Array

TURN = 2 * np.pi / 0.08  # ms for one swing of the ringing cell


def _eigenvalue_from(t: Array, V: Array, V_eq: float) -> float:
    return float(np.log((V[-1] - V_eq) / (V[0] - V_eq)) / (t[-1] - t[0]))


def _recording(k: float, V_eq: float, nudge: float, begin: float) -> Case:
    t = np.linspace(begin, begin + 20, 41)
    return t, V_eq + nudge * np.exp(k * (t - begin)), V_eq


def _classify(k1: complex, k2: complex) -> str:
    if k1.real * k2.real < 0:
        return "saddle"
    return f"{'stable' if k1.real < 0 else 'unstable'} {'spiral' if k1.imag else 'node'}"


def _hopf_current(phi: float) -> float:
    def growth(I: float) -> float:
        return float(equilibria(morris_lecar("homoclinic", I=I, phi=phi))[-1].eigenvalues[0].real)

    return float(brentq(growth, 27, 60, xtol=1e-4))


def _forecast(power: float) -> float:
    """Return the current at which a straight line through two values of k**power gets to 0."""
    first, second = 40.0**-power, 70.0**-power
    return float(52 + second / (first - second))


EXERCISES = [
    Number(
        name="eigenvalue_by_hand",
        answer=np.log(1 / 4) / 20,
        tolerance=0.002,
        unit="per ms",
        why="An eigenvalue is something that you can measure with an electrode and a clock.",
        hints=[
            "How far from rest is the cell at each of the two moments? How much time lies between?",
            "Divide the later distance by the earlier one, take ln, and divide by the time.",
        ],
        mistakes=[
            Mistake(
                np.log(4) / 20, "The distance shrinks, so k is negative. Put the later on top."
            ),
            Mistake(np.log(61 / 58) / 20, "Use the distances from rest, and not the voltages."),
            Mistake(
                np.log(1 / 4) / 30, "The first reading is at 10 ms. Use the time between them."
            ),
            Mistake(np.log10(1 / 4) / 20, "Use the natural logarithm: the ln key, and not log."),
            Mistake(np.log(1 / 4), "Divide that by the time between the two readings."),
            Mistake(-3 / 20, "That is the slope of the voltage. The formula needs a logarithm."),
        ],
    ),
    Function(
        name="eigenvalue_from_trace",
        answer=_eigenvalue_from,
        cases=[
            _recording(-0.1, -60, 2, begin=0),
            _recording(0.15, -19, 0.01, begin=0),
            _recording(-0.04, -35, -1.5, begin=30),
        ],
        rtol=1e-3,
        why="The same formula works for growth and for decay, above rest and below it.",
        hints=[
            "The first distance is `V[0] - V_eq`, and the last is `V[-1] - V_eq`.",
            "Take `np.log` of the last over the first, and divide by the time between them.",
        ],
        otherwise="Take the ratio before the logarithm: a negative distance has no logarithm.",
        mistakes=[
            Mistake(
                lambda t, V, V_eq: -_eigenvalue_from(t, V, V_eq),
                "A shrinking distance must give a negative k. Put the later distance on top.",
            ),
            Mistake(
                lambda t, V, V_eq: _eigenvalue_from(t, V, 0),
                "It is the distance from `V_eq` that is exponential. Subtract that first.",
            ),
            Mistake(
                lambda t, V, V_eq: _eigenvalue_from(t, V, V_eq) * (t[-1] - t[0]),
                "That is k times the time between the two moments. Divide by that time.",
            ),
            Mistake(
                lambda t, V, V_eq: _eigenvalue_from(t, V, V_eq) * (t[-1] - t[0]) / t[-1],
                "This recording does not begin at time 0. Divide by `t[-1] - t[0]`.",
            ),
            Mistake(
                lambda t, V, V_eq: -1 / _eigenvalue_from(t, V, V_eq),
                "That is the time constant. The eigenvalue is a rate.",
            ),
            Mistake(
                lambda t, V, V_eq: _eigenvalue_from(t, V, V_eq) / np.log(10),
                "Use the natural logarithm, `np.log`.",
            ),
        ],
    ),
    Number(
        name="node_recovery_time",
        answer=np.log(10) / 0.02,
        tolerance=1,
        unit="ms",
        why="The strong bit is gone within about 10 ms. The recovery that you see in a recording "
        "is set by the eigenvalue nearest to zero.",
        hints=[
            "Each bit is multiplied by e^(k × t). How big is each one after 20 ms?",
            "Only one of the two matters by the end. When has it shrunk from 1 to 0.1?",
        ],
        mistakes=[
            Mistake(np.log(10) / 0.5, "By then the strong bit has gone. What about the other?"),
            Mistake(np.log(20) / 0.02, "Only 1 mV of the 2 lies along the weak direction."),
            Mistake(np.log(20) / 0.26, "The rates are not averaged. Each bit keeps its own."),
            Mistake(1 / 0.02, "In that time the weak bit shrinks by a factor of e. You need 10."),
        ],
    ),
    Labels(
        name="kinds_from_eigenvalues",
        answer=["stable spiral", "unstable node", "saddle", "stable node"],
        options=["stable node", "unstable node", "saddle", "stable spiral", "unstable spiral"],
        why="The signs of the real parts give the stability. An imaginary part makes it turn.",
        hints=[
            "An imaginary part means a spiral. Then the sign of the real part decides.",
            "With no imaginary part, look at the two signs. Their sizes do not matter.",
        ],
        replies=[
            "1: there is an imaginary part, so it turns. Which sign has the real part?",
            "2: there is no imaginary part. Does either bit of a nudge shrink?",
            "3: one eigenvalue is very small, but look at its sign. That bit still grows.",
            "4: there is no imaginary part. Does either bit of a nudge grow?",
        ],
    ),
    Function(
        name="classify_eigenvalues",
        answer=_classify,
        cases=[
            (-0.07, -0.59),
            (0.15, -0.26),
            (-0.26, 0.15),
            (0.27, 0.02),
            (0.016 + 0.36j, 0.016 - 0.36j),
            (0.1 - 0.1j, 0.1 + 0.1j),
            (-0.02 + 0.08j, -0.02 - 0.08j),
            (-0.02 - 0.08j, -0.02 + 0.08j),
        ],
        why="That is how `ml.equilibria` has been naming them all along.",
        hints=[
            "It is a spiral if `k1.imag != 0`. Then the sign of `k1.real` decides the stability.",
            "Otherwise there are three cases: both negative, both positive, or one of each.",
        ],
        mistakes=[
            Mistake(
                lambda k1, k2: _classify(k1.real, k2.real),
                "There are no spirals in your answers. Look at the imaginary part.",
            ),
            Mistake(
                lambda k1, k2: _classify(k1, k1),
                "Look at both eigenvalues. What if their signs differ?",
            ),
            Mistake(
                lambda k1, k2: _classify(-k1, -k2),
                "A negative real part means that a nudge dies away, which is stable.",
            ),
            Mistake(
                lambda k1, k2: _classify(k1 if k1.imag > 0 else k1.real, k2),
                "The first imaginary part may be negative. Ask whether it differs from 0.",
            ),
            Mistake(
                lambda k1, k2: _classify(k1, k2).replace("saddle", "unstable node"),
                "An unstable node has two positive eigenvalues. One of each sign has its own name.",
            ),
        ],
    ),
    Numbers(
        name="ringing_from_eigenvalues",
        answer=[1000 / TURN, np.exp(-0.02 * TURN)],
        tolerance=[0.1, 0.01],
        why="Inputs that arrive at about this frequency build on each other's swings, which is "
        "why the cell is called a resonator.",
        hints=[
            "One turn takes 2π/b ms. How many turns fit into 1,000 ms?",
            "In a time t the swings are multiplied by e^(a × t). Put in one turn's time.",
        ],
        mistakes=[
            Mistake([TURN, np.exp(-0.02 * TURN)], "That is the period in ms. Turn it into Hz."),
            Mistake([1 / TURN, np.exp(-0.02 * TURN)], "That is turns per ms. Hz is per second."),
            Mistake([80, np.exp(-0.02 * TURN)], "b counts radians, and a turn has 2π of them."),
            Mistake(
                [80, np.exp(-0.02)],
                "Both answers need the time of one turn, which is 2π/b. Find that first.",
            ),
            Mistake([80, np.exp(-0.25)], "One turn takes 2π/b, and not 1/b."),
            Mistake(
                [1000 / TURN, np.exp(-0.02)],
                "The frequency is right. That fraction is for 1 ms, and peaks are a turn apart.",
            ),
            Mistake(
                [1000 / TURN, 1 - np.exp(-0.02 * TURN)],
                "That is the fraction that is lost. Give the fraction that is left.",
            ),
            Mistake(
                [1000 / TURN, np.exp(0.02 * TURN)],
                "The real part is negative, so each peak is smaller than the last.",
            ),
        ],
    ),
    Number(
        name="hopf_from_eigenvalues",
        answer=lambda: _hopf_current(0.2),
        tolerance=0.05,
        unit="µA/cm²",
        why="Simulation would be at its worst just here, where swings take for ever to grow or "
        "fade. Notice that phi moves a Hopf point, though it cannot move a fold.",
        hints=[
            "`ml.equilibria(cooler.replace(I=40))[-1].eigenvalues[0].real` is the real part at 40.",
            "Write a function of the current that returns whether that real part is below 0.",
        ],
        otherwise="Does your function use `cooler`, and the real part of its last equilibrium?",
        mistakes=[
            Mistake(
                lambda: _hopf_current(0.22),
                "That is for phi = 0.22. Use `cooler`, whose gates are slower.",
            ),
            Mistake(
                39.577,
                "That is the fold, where the lowest equilibrium vanishes. Follow item [-1].",
            ),
            Mistake(27, "That is one end of the search. Are you keeping the wrong half?"),
            Mistake(60, "That is one end of the search. Test the real part, of item [-1]."),
        ],
    ),
    Labels(
        name="eigenvalue_forecasts",
        answer=["neither", "fold", "hopf"],
        options=["fold", "hopf", "neither"],
        why="Only a real part that is heading for zero is a warning. A node that turns into a "
        "spiral is as stable as ever.",
        hints=["Sketch each cell's points in the complex plane. Do they near the vertical axis?"],
        replies=[
            "Cell 1 has begun to ring, but is its real part getting any nearer to zero?",
            "Cell 2 has real eigenvalues. Follow the one that is nearer to zero.",
            "Cell 3 has a conjugate pair. Follow its real part.",
        ],
    ),
    Number(
        name="fold_forecast",
        answer=_forecast(2),
        tolerance=0.05,
        unit="µA/cm²",
        why="Two gentle nudges have located a bifurcation that the cell never reached.",
        hints=[
            "Each time constant gives an eigenvalue: k = −1 / time constant. Square them both.",
            "How much does k² fall for one unit of current? How many more units take it to 0?",
        ],
        mistakes=[
            Mistake(
                _forecast(1),
                "That extends k itself along a straight line, but k curves. Use its square.",
            ),
            Mistake(_forecast(2) - 52, "That is the distance still to go. Add it to 52."),
            Mistake(_forecast(2) - 1, "The cell still rests at 52. Add the distance left to 52."),
            Mistake(
                _forecast(-2),
                "The time constant grows towards a fold. It is one over it that goes to zero.",
            ),
        ],
    ),
]
