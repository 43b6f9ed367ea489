"""Checks for lesson 1, excitability."""

from collections.abc import Callable, Mapping

import numpy as np

from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Choice, Labels, Mistake, Number, Numbers
from mlcourse.models import morris_lecar

Params = Mapping[str, float]
Rates = Callable[[float, float, Params], tuple[float, float]]


def _rates(V: float, W: float, p: Params) -> tuple[float, float]:
    dV, dW = morris_lecar("hopf", **p).rates({"V": V, "W": W})
    return dV, dW


def _rates_with(
    dV: str = "(I - I_Ca - I_K - I_L)/C", dW: str = "phi*(W_inf(V) - W)/tau_W(V)"
) -> Rates:
    """Return the model's rates with a slip in one of the equations."""

    def rates(V: float, W: float, p: Params) -> tuple[float, float]:
        cell = morris_lecar("hopf", **p)
        return cell.evaluate(dV, V=V, W=W), cell.evaluate(dW, V=V, W=W)

    return rates


def _states() -> list[Case]:
    changed = morris_lecar("snic", I=45, C=5, g_Ca=4.4, g_K=6, g_L=1.5, phi=0.1)
    shifted = morris_lecar(V_Ca=100, V_K=-70, V_L=-50, V1=0, V2=15)
    return [
        (-13, 0.1, morris_lecar().params),
        (20, 0.3, morris_lecar().params),
        (-35, 0.02, changed.params),
        (5, 0.4, shifted.params),
    ]


def _warm_time_constant() -> float:
    return float(morris_lecar(phi=0.09).evaluate("tau_W(V)/phi", V=50))


EXERCISES = [
    Labels(
        name="trace_slopes",
        answer=["positive", "zero", "negative", "positive"],
        options=["positive", "negative", "zero"],
        replies=[
            "At A, ask only whether the trace is heading up or down, not how high it is.",
            "B is the very top. The voltage is at its greatest there, but is it changing?",
            "At C the voltage is still above zero. Which way is it heading?",
            {
                "negative": "At D the voltage is negative, but its slope is another matter. "
                "Compare it with the voltage 20 ms later.",
                "zero": "At D the trace is nearly level, but not quite. Compare it with the "
                "voltage 20 ms later.",
            },
        ],
        why="The sign of dV/dt says where the voltage is going, whatever the sign of V itself.",
        hints=["Walk along the trace from left to right. Is it uphill, downhill or level?"],
    ),
    Numbers(
        name="currents_by_hand",
        answer=[4 * 0.1 * (-20 - 120), 8 * 0.25 * (-20 + 84), 2 * (-20 + 60)],
        tolerance=1,
        why="Calcium flows in, so its current is negative. The two outward currents are larger, "
        "so this voltage is falling.",
        hints=[
            "First find each driving force: −20 minus the reversal potential.",
            "For calcium it is −20 − 120 = −140. Multiply that by 4, and by 0.1.",
            "Taking away a negative number is the same as adding: −20 − (−84) = −20 + 84.",
        ],
        mistakes=[
            Mistake([56, 128, 80], "Calcium's driving force is negative. Keep that sign."),
            Mistake([56, -128, -80], "The driving force is V minus the reversal potential."),
            Mistake([-560, 512, 80], "Those are with every channel open. Use M and W too."),
            Mistake([-8, -40, -40], "Multiply by the driving force, and not by V itself."),
            Mistake([-56, -208, -160], "Mind the two minus signs in −20 − (−84) and −20 − (−60)."),
            Mistake([-140, 64, 40], "Those are the driving forces. Multiply by the conductances."),
        ],
    ),
    Function(
        name="ionic_current",
        answer=lambda g, fraction_open, V, V_rev: g * fraction_open * (V - V_rev),
        cases=[(8, 0.25, 0, -84), (4, 0.5, -10, 120), (2, 1, -70, -60)],
        decimals=1,
        why="At ordinary voltages this makes the potassium current positive (outward) and the "
        "calcium current negative (inward).",
        hints=[
            "A current is a conductance times a driving force.",
            "Multiply three things, with a `*` between each two. The last is `(V - V_rev)`.",
        ],
        mistakes=[
            Mistake(
                lambda g, x, V, E: g * x * (E - V),
                "The sign is reversed. Outward is positive, so the current is positive when V is "
                "above the reversal potential.",
            ),
            Mistake(
                lambda g, x, V, E: g * x * V - E,
                "The driving force needs brackets round it, or only V gets multiplied.",
            ),
            Mistake(lambda g, x, V, E: g * (V - E), "That is the current with every channel open."),
            Mistake(
                lambda g, x, V, E: g * x * V,
                "The current must be zero at the reversal potential, and yours is zero at 0 mV.",
            ),
        ],
    ),
    Choice(
        name="potassium_pull",
        answer="b",
        why="Below its reversal potential the potassium current flows inward. From either side, "
        "it pulls the voltage towards −84 mV.",
        hints=[
            "Work out the sign of the driving force, V − V_K, at −100 mV.",
            "The potassium current is subtracted in the equation for dV/dt.",
        ],
        mistakes=[
            Mistake("a", "That holds above −84 mV. What sign has V − V_K when V is −100 mV?"),
            Mistake(
                "c",
                "These channels pass only potassium, so they come with a battery. At what voltage "
                "does their current stop?",
            ),
            Mistake(
                "d",
                "The current is zero only exactly at the reversal potential. Why is it called "
                "'reversal'?",
            ),
        ],
    ),
    Numbers(
        name="calcium_fraction_open",
        answer=[-256 / (0 - 120) / 4, -160 / (80 - 120) / 4],
        tolerance=0.02,
        why="At 80 mV every calcium channel is open. The current is small only because the "
        "voltage is close to the reversal potential.",
        hints=[
            "Follow the example above. At 0 mV the driving force is 0 − 120 = −120.",
            "Divide each current by its own driving force. Then divide by 4.",
        ],
        mistakes=[
            Mistake([256 / 120, 4], "Those are the conductances. Divide by the greatest, 4."),
            Mistake([256 / 960, 0.5], "You divided by potassium's 8. For calcium, use 4."),
            Mistake([-256 / 480, -1], "A negative current over a negative force is positive."),
            Mistake([256 / 480, 1 / 3], "The driving force is different at 80 mV. Work it out."),
            Mistake([1, 256 / 480], "Give the fraction at 0 mV first."),
            Mistake([25600 / 480, 100], "Give fractions between 0 and 1, and not percentages."),
        ],
    ),
    Function(
        name="conductance_curve",
        answer=lambda V, currents, V_rev: currents / (V - V_rev),
        cases=[
            (np.array([-40.0, 10, 40]), np.array([20.0, 474, 919]), -84),
            (np.array([-20.0, 20, 60, 100]), np.array([-62.0, -365, -240, -80]), 120),
        ],
        decimals=2,
        why="An inward current has a negative driving force too, so a conductance is never "
        "negative.",
        hints=[
            "Conductance is current divided by driving force.",
            "The driving force is `V - V_rev`. It needs brackets round it when you divide.",
        ],
        mistakes=[
            Mistake(
                lambda V, I, E: I / V,
                "Divide by the driving force, which is measured from the reversal potential.",
            ),
            Mistake(lambda V, I, E: I / V - E, "The driving force needs brackets round it."),
            Mistake(
                lambda V, I, E: I / (E - V),
                "A conductance cannot be negative. Your driving force is the wrong way round.",
            ),
            Mistake(lambda V, I, E: (V - E) / I, "That is the resistance. Turn the fraction over."),
            Mistake(
                lambda V, I, E: I * (V - E),
                "The current already has the driving force multiplied in. Undo that.",
            ),
        ],
    ),
    Numbers(
        name="boltzmann_fit",
        answer=[5.5, -9, 21],
        tolerance=[0.2, 2, 2],
        why="Three numbers sum up the whole experiment. This cell has fewer potassium channels "
        "than ours, and they open at a lower voltage and more sharply.",
        hints=[
            "Set `g_K` first: it is the height at which the dots level off.",
            "Next put `V3` where the dots reach half of that height. Adjust `V4` last.",
        ],
        mistakes=[
            Mistake([8, 2, 30], "Those are our own cell's values. Move the line onto the dots."),
            Mistake([5.5, 21, -9], "The order is [g_K, V3, V4]."),
            Mistake([5.5, 9, 21], "Look at the sign of the voltage at which half are open."),
            Mistake(
                [5.5, -9, 10.5],
                "Your last number is the k of a Boltzmann curve. Give V4, from the tanh form.",
            ),
        ],
    ),
    Numbers(
        name="boltzmann_to_tanh",
        answer=[-20, 14],
        tolerance=0.01,
        why="The two forms are one curve, with V4 = 2k. Forgetting the 2 makes a borrowed channel "
        "twice as steep as it should be.",
        hints=[
            "First move V3, until the two curves cross at a height of 0.5.",
            "Then move V4, until no gap is left between them. Point at the graph to compare them.",
            "With the formulas: 2(V − V3)/V4 has to equal (V − V_half)/k.",
        ],
        mistakes=[
            Mistake([-20, 7], "V4 is not the same as k. Try it in the explorer: which is steeper?"),
            Mistake([-20, 3.5], "The 2 has gone the wrong way. Solve 2/V4 = 1/k for V4."),
            Mistake(
                [-40, 14], "Only the spread changes. Both curves are half open at one voltage."
            ),
            Mistake([20, 14], "Both forms subtract the midpoint from V, so it keeps its sign."),
        ],
    ),
    Labels(
        name="gates_chase_target",
        answer=["opening", "shutting", "shutting", "opening"],
        options=["opening", "shutting"],
        why="The voltage alone does not say which way the gates move, and nor does W alone. "
        "What matters is whether W is below its target or above it.",
        hints=[
            "At 0 mV the target is a little under 0.5. Is W below that, or above it?",
            "If W is below the target, channels open. If it is above the target, they shut.",
        ],
        replies=[
            "At moment 1, is W below the target for 0 mV, or above it?",
            "At moment 2 the target is the same as at moment 1. But where is W now?",
            "At moment 3, W is small. Is the target at −40 mV even smaller?",
            "At moment 4, W is large. Is the target at 40 mV even larger?",
        ],
    ),
    Number(
        name="gate_time_constant",
        answer=_warm_time_constant,
        tolerance=0.5,
        unit="ms",
        why="Under the clamp the current is a scaled copy of W, so it has the gates' time "
        "constant. Warmth and a strong depolarization both shorten it.",
        hints=[
            "The final current is written on the left-hand graph. Multiply it by 0.63.",
            "Find that height in the close-up, and read the time below it. Then take away the "
            "time of the step.",
        ],
        mistakes=[
            Mistake(
                lambda: _warm_time_constant() + 10,
                "You timed it from the start of the recording. The step comes later.",
            ),
            Mistake(
                lambda: _warm_time_constant() * np.log(2),
                "That is the time to get halfway. The time constant is the time to get to 63%.",
            ),
            Mistake(1 / 0.09, "1/phi is the time constant at half-activation, not at +50 mV."),
            Mistake(
                lambda: _warm_time_constant() * 0.09,
                "That is the factor tau_W alone, which has no unit. Measure the recording.",
            ),
            Mistake(25, "That is our usual cell at half-activation. Measure this recording."),
        ],
    ),
    Function(
        name="morris_lecar_rates",
        answer=_rates,
        cases=_states,
        why="That is the whole Morris-Lecar model. The next nine lessons all come from "
        "those few lines.",
        hints=[
            '`W_inf` is like `M_inf`, with `p["V3"]` and `p["V4"]` as its parameters.',
            '`I_K` multiplies three things: `p["g_K"]`, `W`, and the driving force.',
            "In `dV`, put brackets round all four currents before you divide. In `dW`, put "
            "brackets round `W_inf - W`.",
        ],
        otherwise="Does the known case give both numbers? Does each line match its equation?",
        mistakes=[
            Mistake(_rates_with(dV="I - I_Ca - I_K - I_L"), "dV/dt still needs dividing by C."),
            Mistake(
                _rates_with(dV="I - I_Ca - I_K - I_L/C"),
                "Only the last current is divided by C. Put brackets round all of them.",
            ),
            Mistake(
                _rates_with(dV="(-I_Ca - I_K - I_L)/C"), "The injected current, I, is missing."
            ),
            Mistake(
                _rates_with(dV="(I + I_Ca + I_K + I_L)/C"),
                "Outward currents are positive and lower the voltage, so subtract all three.",
            ),
            Mistake(
                _rates_with(dV="(I - I_Ca - g_K*W_inf(V)*(V - V_K) - I_L)/C"),
                "The potassium current depends on W, the fraction open now, not on its target.",
            ),
            Mistake(
                _rates_with(dW="phi*(W_inf(V) - W)*cosh((V - V3)/2*V4)"),
                "Python reads `/ 2 * V4` as 'halve, then multiply by V4'. Write `/ (2 * V4)`.",
            ),
            Mistake(
                _rates_with(dV="(I - g_Ca*(1 + tanh(V - V1/V2))/2*(V - V_Ca) - I_K - I_L)/C"),
                "In M_inf, only V1 is being divided by V2. Put brackets round V - V1.",
            ),
            Mistake(
                _rates_with(
                    dV="(I - g_Ca*(1 + tanh(V - V1/V2))/2*(V - V_Ca) - I_K - I_L)/C",
                    dW="phi*((1 + tanh(V - V3/V4))/2 - W)/tau_W(V)",
                ),
                "Inside each tanh, subtract first and then divide. That needs its own brackets.",
            ),
            Mistake(
                _rates_with(dW="phi*(W_inf(V) - W)*cosh((V - V3)/V4)"),
                "The 2 is missing from the formula for tau_W.",
            ),
            Mistake(
                _rates_with(dW="phi*(W_inf(V) - W)*tau_W(V)"),
                "tau_W is 1 over the cosh, and the rate is divided by tau_W. One of those two "
                "divisions is missing.",
            ),
            Mistake(
                _rates_with(dW="phi*W_inf(V) - W/tau_W(V)"),
                "Put brackets round `W_inf - W`, so that Python subtracts first.",
            ),
            Mistake(
                _rates_with(dW="phi*(M_inf(V) - W)/tau_W(V)"),
                "Your target for W is calcium's curve. `W_inf` uses V3 and V4.",
            ),
            Mistake(
                _rates_with(dW="phi*(W - W_inf(V))/tau_W(V)"),
                "That moves W away from its target. Take W away from `W_inf`.",
            ),
            Mistake(
                _rates_with(dV="(I - I_Ca - g_K*W*(V - V_Ca) - I_L)/C"),
                "The potassium current has its own reversal potential, V_K.",
            ),
            Mistake(_rates_with(dW="phi*(W_inf(V) - W)"), "dW/dt still needs dividing by tau_W."),
            Mistake(_rates_with(dW="(W_inf(V) - W)/tau_W(V)"), "phi is missing from dW/dt."),
            Mistake(lambda V, W, p: _rates(V, W, p)[::-1], "Return dV/dt first, then dW/dt."),
            Mistake(
                lambda V, W, p: _rates(V, W, morris_lecar().params),
                "That is right for our usual cell only. Take every parameter from `p`.",
            ),
        ],
    ),
    Choice(
        name="plateau_balance",
        answer="d",
        why="At 60 mV the calcium current is 4 × (60 − 120) = −240, and the leak is "
        "2 × (60 + 60) = +240. They cancel, so dV/dt is zero.",
        hints=[
            "The voltage stops changing when the currents add up to zero. Which ones are left?",
            "Use the table in part 1 to work out each remaining current at 60 mV.",
        ],
        mistakes=[
            Mistake("a", "Look at M_inf(V). What fraction of the calcium channels is open?"),
            Mistake("b", "The capacitance sets how fast V moves. It puts no limit on V."),
            Mistake("c", "In this model the reversal potentials are parameters. They never move."),
        ],
    ),
]
