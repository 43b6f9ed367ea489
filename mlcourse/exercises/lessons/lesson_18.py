"""Checks for lesson 18, the mystery cells."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np

from mlcourse.analysis import resting_state, simulate
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Exercise, Labels, Mistake, Numbers
from mlcourse.exercises.measure import boundary
from mlcourse.exercises.mystery_checks import Personal
from mlcourse.exercises.mystery_recipes import LABELS, Recipe, recipes
from mlcourse.models import Model, morris_lecar, ramp, step

Unnamed = Callable[..., Exercise]

#: For each kind, the experiment that would show a cell to be of it.
_EVIDENCE = {
    "supercritical hopf": "its oscillation would shrink smoothly into the noise as the current "
    "fell. Compare its swing just above the stopping current with that at the test current.",
    "fold of cycles": "it would stop at full size, and just above that current it could also "
    "rest, at a voltage between its troughs and peaks. Compare arriving from above and below.",
    "snic": "it would slow down at full size, and just above the stopping current it would fire "
    "whether you arrived from above or from below. Try both, and wait for it to settle.",
    "homoclinic": "just above the stopping current it could also rest, at a voltage below the "
    "troughs of its spikes. Compare arriving from above and from below.",
}


def _crossing_times(t: Any, V: Any, low: float, high: float, armed: bool = False) -> list[float]:
    times = []
    for time, voltage in zip(t, V, strict=True):
        if voltage < low:
            armed = True
        elif armed and voltage > high:
            times.append(time)
            armed = False
    return times


def _never_disarmed(t: Any, V: Any, low: float, high: float) -> Any:
    return t[np.logical_or.accumulate(low > V) & (high < V)]


def _noisy_waves() -> list[Case]:
    t = np.arange(0, 150, 0.5)
    hiss = 3 * np.sin(t**2)
    return [
        (np.arange(8) / 2, np.array([-50.0, -9, -11, -8, 20, -40, -20, 5]), -30, -10),
        (t, -20 + 25 * np.cos(t / 7) + hiss, -30, -10),
        (t + 400, -5 - 15 * np.cos(t / 11) + hiss, -10, 2),
    ]


def _potassium_current(t: Any, V: float, g_K: float, V3: float, V4: float, phi: float) -> Any:
    return g_K * _open_fraction(t, V, V3, V4, phi * np.cosh((V - V3) / (2 * V4))) * (V + 84)


def _open_fraction(t: Any, V: float, V3: float, V4: float, rate: float, hold: float = -80) -> Any:
    first, last = (1 + np.tanh((np.array([hold, V]) - V3) / V4)) / 2
    return last + (first - last) * np.exp(-rate * t)


def _slip(rate: Callable[..., float], hold: float = -80, V_K: float = -84) -> Callable[..., Any]:
    """Return `_potassium_current` with another ``rate(phi, cosh)``, holding voltage or V_K."""

    def current(t: Any, V: float, g_K: float, V3: float, V4: float, phi: float) -> Any:
        speed = rate(phi, np.cosh((V - V3) / (2 * V4)))
        return g_K * _open_fraction(t, V, V3, V4, speed, hold) * (V - V_K)

    return current


def _unbracketed(t: Any, V: float, g_K: float, V3: float, V4: float, phi: float) -> Any:
    return g_K * _open_fraction(t, V, V3, V4, phi * np.cosh((V - V3) / 2 * V4)) * (V + 84)


def _model(recipe: Recipe) -> Model:
    return morris_lecar("hopf", **recipe.params)


def _rate(recipe: Recipe) -> float:
    stimulus = step(0, recipe.test_current)
    run = simulate(_model(recipe), 450, stimulus=stimulus, dt=0.25, tolerance=1e-6).after(200)
    return float(1000 / np.diff(run.spike_times(-10)).mean())


def _stopping_current(recipe: Recipe) -> float:
    model, top, onset = _model(recipe), recipe.test_current, _starting_current(recipe)
    if recipe.kind in ("snic", "supercritical hopf"):  # no hysteresis
        return onset

    def oscillates(I: float) -> bool:
        # End slowly, or the cell may drop into the basin of rest while a cycle still exists.
        stimulus = step(0, top) + ramp(50, 100, 0.8 * (I - top)) + ramp(150, 300, 0.2 * (I - top))
        run = simulate(model, 1000, stimulus=stimulus, dt=2, tolerance=1e-6)
        return bool(np.ptp(run.after(850)["V"]) > 20)

    return boundary(oscillates, onset - 0.3 * top, onset, rounds=6)


def _starting_current(recipe: Recipe) -> float:
    """Return the current at which rest is lost, by going up the curve of equilibria."""
    model = _model(recipe)

    def state(V: float) -> dict[str, float]:
        return {"V": V, "W": model.evaluate("W_inf(V)", V=V)}

    def unstable(V: float) -> bool:
        return bool(np.linalg.eigvals(model.jacobian(state(V))).real.max() > 0)

    past = next(V for V in range(-50, 20, 2) if unstable(V))
    return float(model.evaluate("I_Ca + I_K + I_L", **state(boundary(unstable, past - 2, past, 8))))


@lru_cache(maxsize=8)
def _measured(measure: Callable[[Recipe], float], student_id: str) -> tuple[float, ...]:
    return tuple(map(measure, recipes(student_id).values()))


def _response(recipe: Recipe, current: str) -> list[float]:
    """Return V at 2 ms, and the first peak and its time, for an inward `current` in text."""
    cell = _model(recipe)
    rest = resting_state(cell)
    driven = _with_synapse(current).replace(**recipe.params, V_rest=rest["V"])
    run = simulate(driven, 50, start=rest, dt=0.02)
    peak = np.append(np.diff(run["V"]) < 0, True).argmax()
    return [run.at(2)["V"], run["V"][peak], run.t[peak]]


@lru_cache
def _with_synapse(current: str) -> Model:
    cell = morris_lecar()
    return Model(
        {**cell.equations, "V": f"({current} - I_Ca - I_K - I_L)/C"},
        {**cell.params, "V_rest": 0},
        functions=cell.functions,
        derived=cell.derived,
    )


def _rates(student_id: str) -> Unnamed:
    rates = np.array(_measured(_rate, student_id))
    mistakes = [
        Mistake(rates / 1000, "Those are cycles per millisecond. A hertz is one per second."),
        Mistake(1000 / rates, "Those are the periods, in ms. Turn each into a rate in Hz."),
    ]
    return partial(Numbers, answer=rates, tolerance=0.03 * rates, mistakes=mistakes)


def _stops(student_id: str) -> Unnamed:
    tops = np.array([recipe.test_current for recipe in recipes(student_id).values()])
    return partial(
        Numbers,
        answer=lambda: _measured(_stopping_current, student_id),
        tolerance=0.02 * tops,
        mistakes=[
            Mistake(
                lambda: _measured(_starting_current, student_id),
                "Those are the currents at which a resting cell starts. Some cells, once "
                "firing, carry on at less. Arrive from above.",
            )
        ],
    )


def _kinds(student_id: str) -> Unnamed:
    return partial(
        Labels,
        answer=[recipe.kind for recipe in recipes(student_id).values()],
        options=list(_EVIDENCE),
        replies=[
            {kind: f'If cell {label} were "{kind}", {sign}' for kind, sign in _EVIDENCE.items()}
            for label in LABELS
        ],
    )


def _membrane(student_id: str) -> Unnamed:
    C, g_L, V_L = map(recipes(student_id)["A"].params.__getitem__, ("C", "g_L", "V_L"))
    return partial(
        Numbers,
        answer=[C, g_L, V_L],
        tolerance=[0.1 * C, 0.05 * g_L, 1],
        mistakes=[
            Mistake([C / g_L, g_L, V_L], "The first is the time constant, which is C/g_L."),
            Mistake([C / g_L**2, g_L, V_L], "The time constant is C/g_L, so multiply it by g_L."),
            Mistake([C, 1 / g_L, V_L], "The second is a resistance. Divide current by voltage."),
            Mistake([g_L, C, V_L], "The order is C, g_L, V_L."),
        ],
    )


def _channels(student_id: str) -> Unnamed:
    names = ("g_Ca", "g_K", "V3", "V4", "phi")
    g_Ca, g_K, V3, V4, phi = map(recipes(student_id)["A"].params.__getitem__, names)
    return partial(
        Numbers,
        answer=[g_Ca, g_K, V3, V4, phi],
        tolerance=[0.05 * g_Ca, 0.05 * g_K, 1.5, 1.5, 0.1 * phi],
        mistakes=[
            Mistake([g_Ca, g_K, V3, V4, 1 / phi], "The last is a time in ms. phi is one over it."),
            Mistake([g_Ca, g_K, V3, V4 / 2, phi], "The fourth is a Boltzmann k. V4 is twice that."),
            Mistake([-g_Ca, g_K, V3, V4, phi], "A conductance is positive, whatever the current."),
            Mistake([g_K, g_Ca, V3, V4, phi], "g_Ca comes first, then g_K."),
        ],
    )


def _synapse(student_id: str) -> Unnamed:
    response = partial(_response, recipes(student_id)["A"])
    right = response("-20*exp(-t/10)*V")
    return partial(
        Numbers,
        answer=right,
        tolerance=[1.5, 1.5, 0.05 * right[2]],
        mistakes=[
            Mistake(
                lambda: response("-20*exp(-t/10)*V_rest"),
                "You kept the driving force at its resting value. It changes as V does.",
            ),
            Mistake(
                lambda: response("20*exp(-t/10)"),
                "You injected the conductance as a current. Multiply it by its driving force.",
            ),
            Mistake(lambda: response("-20*V"), "The conductance must die away, as exp(-t/10)."),
        ],
    )


EXERCISES = [
    Function(
        name="noisy_crossings",
        answer=lambda t, V, low, high: _crossing_times(t, V, low, high),
        cases=_noisy_waves,
        why="The detector is bistable: between the two levels, its state depends on where the "
        "voltage has been. Hysteresis makes it deaf to noise.",
        hints=[
            "Keep a variable `armed`, at first False, and go through the samples in a loop.",
            "If `V[i] < low`, arm it. If it is armed and `V[i] > high`, append `t[i]` and disarm.",
        ],
        mistakes=[
            Mistake(
                lambda t, V, low, high: t[1:][(V[:-1] <= high) & (V[1:] > high)],
                "That is every upward crossing of `high`. Count one only if the voltage has "
                "been below `low` since the last.",
            ),
            Mistake(
                lambda t, V, low, high: _crossing_times(t, V, low, high, armed=True),
                "Begin unarmed. A recording may open in the middle of a spike.",
            ),
            Mistake(_never_disarmed, "Disarm the detector each time that it reports."),
            Mistake(
                lambda t, V, low, high: _crossing_times(range(len(V)), V, low, high),
                "Those are positions in the array. Return the times.",
            ),
        ],
    ),
    Personal(
        name="mystery_rates",
        answer=_rates,
        why="A mean over many intervals is far more precise than any one noisy crossing.",
        hints=[
            "Each cell has its own test current. They are listed under the cell with your id.",
            "Leave out the first 300 ms. If five cycles take 400 ms, the rate is 12.5 Hz.",
        ],
        otherwise="Did each cell get its own test current? Did you count the gaps between peaks, "
        "late in the recording?",
    ),
    Personal(
        name="mystery_stopping_currents",
        answer=_stops,
        why="Each of those currents is a bifurcation, found with no equations at all.",
        hints=[
            "`arrive(cell, cell.test_current, I)` starts the cell firing, then takes it to I.",
            "Take the two ends from the task, and halve the range five times. Call it "
            "oscillating if `swing` is above 6 mV, which the noise alone does not reach.",
        ],
        otherwise="Arrive from the test current, and wait. Count a small oscillation too: set "
        "your rule for `swing` only a few mV above the noise floor.",
    ),
    Personal(
        name="mystery_bifurcations",
        answer=_kinds,
        why="Size, hysteresis and the place of rest were enough to tell what each cycle "
        "collides with, in a plane that you never saw.",
        hints=[
            "For each cell, choose a current above its stopping current by 3% of its test "
            "current. Arrive there from above and from below, and plot both on the same axes.",
            "Has the oscillation shrunk? If not, does the cell fire both ways? If it can rest, "
            "does that rest lie below the troughs?",
        ],
    ),
    Personal(
        name="mystery_membrane",
        answer=_membrane,
        why="Where the voltage starts gives V_L, how far it goes gives g_L, and how fast gives C.",
        hints=[
            "At each level dV/dt is zero. What must V be then, without the current and with it?",
            "The first level is V_L. A step of current I raises it by I/g_L.",
            "The time constant is C/g_L. Count it from the start of the step.",
        ],
        otherwise="Are both channels blocked, in your own cell A? Did you count the time "
        "constant from the start of the step? Is V_L from a stretch with no current?",
    ),
    Function(
        name="clamp_step_current",
        answer=_potassium_current,
        cases=[
            (np.array([0.0, 5, 25, 200]), 20, 8, 2, 30, 0.04),
            (np.array([0.0, 1, 3]), -10, 11, 9, 14, 0.3),
        ],
        why="The clamp turns a nonlinear cell into one linear equation, which has a formula.",
        hints=[
            "W starts at W_inf(-80) and heads for W_inf(V). The gap shrinks as exp(-t/tau).",
            "tau is 1/(phi*cosh((V - V3)/(2*V4))). The current is g_K*W*(V + 84).",
        ],
        mistakes=[
            Mistake(_slip(np.multiply, hold=-np.inf), "W starts at W_inf(-80), not quite at 0."),
            Mistake(_slip(np.divide), "tau_W is one over the cosh, so the cosh speeds W up."),
            Mistake(_slip(lambda phi, cosh: phi), "The time constant depends on V, by tau_W."),
            Mistake(_slip(lambda phi, cosh: cosh / phi), "A larger phi must make W faster."),
            Mistake(_unbracketed, "`/ 2 * V4` multiplies by V4. Write `/ (2 * V4)`."),
            Mistake(_slip(np.multiply, V_K=84), "V_K is −84, so the driving force is V + 84."),
        ],
    ),
    Personal(
        name="mystery_channels",
        answer=_channels,
        why="With the membrane's three numbers, you now have the whole of cell A.",
        hints=[
            "For potassium, block calcium and subtract the leak, as in the example. Step to "
            "several voltages from −20 to 40 mV, for 100 ms each.",
            "Join the recordings' t, V and I with `np.concatenate`. Fit "
            "`def joined(x, g_K, V3, V4, phi): return potassium_current(x[0], x[1], g_K, V3, V4, "
            "phi)` with `curve_fit(joined, [t, V], I, p0=[8, 5, 20, 0.1])`.",
        ],
        otherwise="Subtract the leak, use several voltages, and draw your fit over the data.",
    ),
    Personal(
        name="mystery_synapse",
        answer=_synapse,
        why="You have predicted an experiment that you could not run, from others that you could.",
        hints=[
            "The synapse adds the outward current 20*exp(-t/10)*(V - 0), to be subtracted in "
            "the equation for V like the other three. An equation's text may use `t`.",
            'Make `ml.Model({"V": "...", "W": fitted.equations["W"]}, fitted.params, '
            "functions=fitted.functions, derived=fitted.derived)`, and start it from "
            "`ml.resting_state(fitted)`. For the dots, add the synapse to the text of "
            '`fitted.equations["V"]`.',
        ],
        otherwise="Plot your prediction: the synapse should raise V. Start from your model's "
        "own rest, use unrounded fits, and give the time in ms, not as a position in an array.",
    ),
]
