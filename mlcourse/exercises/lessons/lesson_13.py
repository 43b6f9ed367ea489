"""Checks for lesson 13, two parameters at once."""

from collections.abc import Callable, Mapping

import numpy as np

from mlcourse.analysis import equilibria, simulate
from mlcourse.exercises.answers import as_numbers, describe
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Design, Labels, Mistake, Number, Numbers
from mlcourse.exercises.measure import boundary
from mlcourse.models import morris_lecar
from mlcourse.models.numeric import Array

Params = Mapping[str, float]

_FEEDBACK = "g_Ca*2*M_inf(V)*(1 - M_inf(V))/V2*(V_Ca - V)"
_HOPF_PHI = f"tau_W(V)*({_FEEDBACK} - G_Ca - G_K - g_L)/C"

_STABLE = "The equilibrium is stable there, so a ripple would die away. Move inside the arch."
_TOO_LARGE = "Cycles are small just inside a supercritical Hopf bifurcation."
_TOO_SMALL = "Move a little further inside the arch."
_ORDER = "Give I first, between 0 and 500, and then phi, between 0.001 and 1."


def _at_equilibrium(formula: str) -> Callable[[float, Params], float]:
    """Return `formula`, with W at its target, as a function of voltage and parameters."""

    def value(V: float, p: Params) -> float:
        cell = morris_lecar().replace(**p)
        return float(cell.evaluate(formula, V=V, W=cell.evaluate("W_inf(V)", V=V)))

    return value


def _voltages() -> list[Case]:
    textbook = morris_lecar("ermentrout_hopf").params
    changed = morris_lecar("ermentrout_snlc", I=25, C=10, g_K=6, g_L=1.5, V_K=-75).params
    shifted = morris_lecar(V_Ca=105, V_L=-52, V1=1, V2=16).params
    return [(-20, textbook), (5, textbook), (-8, changed), (-12, shifted)]


def _top(preset: str) -> float:
    cell, V = morris_lecar(preset), np.linspace(-30, 10, 801)
    return float(cell.evaluate(_HOPF_PHI, V=V, W=cell.evaluate("W_inf(V)", V=V)).max())


def _test_ripple(answer: object) -> str | None:
    values = as_numbers(answer)
    if values.shape != (2,) or np.iscomplexobj(values):
        return f"I expected a list of two numbers, [I, phi], and got {describe(answer)}."
    if not (0 <= values[0] <= 500 and 0.001 <= values[1] <= 1):
        return _ORDER
    cell = morris_lecar(I=values[0], phi=values[1])
    equilibrium = equilibria(cell)[0]
    if equilibrium.stable:
        return _STABLE
    run = simulate(cell, 3000, start=equilibrium.state | {"V": equilibrium.state["V"] + 4}, dt=0.25)
    swing = np.ptp(run["V"][run.t > 2000])
    if 5 <= swing <= 15:
        return None
    return f"The voltage swings by {swing:.1f} mV. {_TOO_LARGE if swing > 15 else _TOO_SMALL}"


def _turning(J: Array) -> float:
    """Return the imaginary part of the eigenvalues of `J`, whose trace is zero."""
    return float(np.sqrt(max(np.linalg.det(J), 0)))


def _loop_speed() -> float:
    def keeps_firing(phi: float) -> bool:
        run = simulate(morris_lecar("snic", I=38, phi=phi), 1000, start=[0, 0.3], dt=0.5)
        return bool(np.any(run.spike_times() > 700))

    return boundary(keeps_firing, 0.1, 0.22, rounds=11)


EXERCISES = [
    Function(
        name="hopf_phi",
        answer=_at_equilibrium(_HOPF_PHI),
        cases=_voltages,
        why="It is positive only on the middle branch, where positive feedback is winning. The "
        "stronger that feedback, the quicker the gates must be to hold it.",
        hints=[
            "Work out J11 first, with `W_inf` in place of W.",
            "Set T to zero, and multiply both sides by `tau_W`.",
        ],
        mistakes=[
            Mistake(_at_equilibrium(f"{_HOPF_PHI}*C"), "J11 is divided by C."),
            Mistake(
                _at_equilibrium(f"{_HOPF_PHI}/tau_W(V)"),
                "That is J11, which must equal phi divided by tau_W. One step remains.",
            ),
            Mistake(
                _at_equilibrium(f"{_HOPF_PHI}/tau_W(V)^2"),
                "To get phi alone, multiply by tau_W. You have divided.",
            ),
            Mistake(
                _at_equilibrium(f"tau_W(V)*(-{_FEEDBACK} - G_Ca - G_K - g_L)/C"),
                "The feedback term has V_Ca − V in it, which is positive.",
            ),
            Mistake(
                _at_equilibrium(f"tau_W(V)*({_FEEDBACK} - G_Ca + G_K + g_L)/C"),
                "All three conductances are subtracted. Keep the brackets round them.",
            ),
        ],
    ),
    Number(
        name="top_of_the_arch",
        answer=lambda: _top("hopf"),
        tolerance=0.002,
        unit="per ms",
        why="With fewer calcium channels the positive feedback is weaker, and slower gates are "
        "enough to tame it.",
        hints=[
            'Give your `hopf_phi` the parameters `ml.morris_lecar("hopf").params`.',
            "Try many voltages between −30 and 10 mV, and take the largest result.",
        ],
        mistakes=[
            Mistake(lambda: _top("ermentrout_hopf"), "That is the textbook cell. Use `hopf`."),
            Mistake(0.2406, "That is a Bautin point on this cell's arch. The top is higher."),
            Mistake(154.8, "That is the current at the top. Give the value of phi."),
        ],
    ),
    Design(
        name="design_a_ripple",
        answer=[155, 0.315],
        test=_test_ripple,
        why="Just under the crown of the arch, the cycle is newly born and still small. Inside "
        "the legs you would get large spikes at once.",
        hints=[
            'Draw `ml.bifurcation_curves(ml.morris_lecar("hopf"), I=(70, 250), phi=(0.01, 0.45))` '
            "with `ml.plot.curves`.",
            "Choose a point a little inside the solid part of the arch.",
        ],
        mistakes=[
            Mistake([135, 0.37], _STABLE),
            Mistake([150, 0.04], _TOO_LARGE),
            Mistake([155, 0.327], _TOO_SMALL),
            Mistake([0.315, 155], _ORDER),
        ],
    ),
    Labels(
        name="what_moves_a_fold",
        answer=["moves", "stays", "moves"],
        options=["moves", "stays"],
        replies=[
            "g_K changes the potassium current at every voltage. Can the equilibria stay put?",
            "A fold is where two equilibria meet. Does C appear in the holding current?",
            "Changing V_L adds the same amount to the leak at every voltage. Is the same "
            "injected current still enough?",
        ],
        why="Folds are the turning points of the holding current. C and phi set only speeds, so "
        "they can change an equilibrium's stability but never its existence.",
        hints=["Which parameters appear in the formula for the holding current?"],
    ),
    Function(
        name="hopf_frequency",
        answer=lambda J: 1000 * _turning(J) / (2 * np.pi),
        cases=[
            (np.array([[0.044, -23], [0.0004, -0.044]]),),
            (np.array([[0.35, -30], [0.006, -0.35]]),),
            (np.array([[0.2, -15], [0.001, -0.2]]),),
        ],
        rtol=2e-3,
        why="With T = 0 the eigenvalues are ± i √D. So the trace says where an oscillation is "
        "born, and the determinant says how fast it is.",
        hints=[
            "With T = 0, the square of an eigenvalue is −D. For which sign of D is it imaginary?",
            "The imaginary part b is in radians per ms. As in lesson 10, a turn takes 2π/b ms.",
        ],
        otherwise="Find D first. Return 0 unless it is positive.",
        mistakes=[
            Mistake(
                _turning, "That is in radians per ms. A turn is 2π radians, and Hz is per second."
            ),
            Mistake(
                lambda J: 1000 * _turning(J), "That is in radians per second. A turn is 2π radians."
            ),
            Mistake(
                lambda J: _turning(J) / (2 * np.pi), "That is in turns per ms. Hz is per second."
            ),
            Mistake(
                lambda J: 1000 * _turning(J) ** 2 / (2 * np.pi),
                "The imaginary part is the square root of D.",
            ),
            Mistake(
                lambda J: 1000 * np.sqrt(abs(np.linalg.det(J))) / (2 * np.pi),
                "With D negative this is a saddle, and nothing oscillates. Return 0.",
            ),
        ],
    ),
    Number(
        name="homoclinic_speed",
        answer=_loop_speed,
        tolerance=0.001,
        unit="per ms",
        why="At this speed the saddle's unstable manifold lands exactly on its stable manifold. "
        "Repeating the search at other currents would trace the whole curve.",
        hints=[
            "Look only at the end of the trace. A few early spikes do not count.",
            "Find one phi that keeps firing and one that does not. Try halfway, and repeat.",
        ],
        otherwise="Are the set, the current and the starting state those of the task?",
        mistakes=[
            Mistake(0.2158, "That is the textbook cell. Use this exercise's own explorer."),
            Mistake(0.194, "That is the textbook cell's saddle-node loop, at another current."),
            Mistake(0.22, "The cell does fire at 0.22, but also at some lower speeds."),
            Mistake(0.1, "A first spike is not enough. It must still be firing after 700 ms."),
        ],
    ),
    Numbers(
        name="count_behaviours",
        answer=[1, 2, 3, 2, 1],
        tolerance=0.01,
        why="The small patch round C, where all three territories overlap, is the tristability of "
        "lesson 8. The set `ermentrout_homoclinic` cuts straight through it.",
        hints=["Ask three questions of each point: can it rest, can it fire, has it a plateau?"],
        otherwise="Count the territories that cover each point.",
        mistakes=[
            Mistake([1, 1, 3, 3, 3], "Those are the equilibria. Count stable states and firing."),
            Mistake([1, 1, 3, 2, 1], "B is past the Hopf curve, but not past the fold of cycles."),
            Mistake(
                [1, 1, 2, 2, 1],
                "B and C are past the Hopf curve, but not past the fold of cycles.",
            ),
            Mistake([1, 2, 2, 2, 1], "C is left of the fold, so it can also rest."),
            Mistake([1, 2, 3, 1, 1], "D is left of the fold, and also right of the Hopf curve."),
        ],
    ),
    Labels(
        name="three_baths",
        answer=["abrupt", "plateau", "gradual"],
        options=["gradual", "abrupt", "plateau"],
        replies=[
            {
                "gradual": "At 0.21 a firing cycle exists before the fold. Is this still a SNIC?",
                "plateau": "At 0.21, does the plateau exist just to the right of the fold?",
            },
            "At 0.25, look just to the right of the fold. Which territories are there?",
            "At 0.1 the cell is below the saddle-node loop. What kind of fold is it there?",
        ],
        why="One cell, one current, three outcomes. The fold says when rest is lost, and the "
        "rest of the map says where the cell goes.",
        hints=["Follow a horizontal line to the fold. What exists just before it, and just after?"],
    ),
]
