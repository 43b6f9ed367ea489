"""Checks for lesson 8, the homoclinic bifurcation."""

from functools import cache

import numpy as np

from mlcourse.analysis import equilibria, resting_state, simulate
from mlcourse.exercises.functions import Case, Function
from mlcourse.exercises.kinds import Design, Labels, Mistake, Number, Numbers
from mlcourse.exercises.measure import as_stimulus, boundary
from mlcourse.models import Model, morris_lecar, pulse, step
from mlcourse.models.numeric import Array

TOUR = {"firing": (200, 400), "plateau": (900, 1100), "rest": (1500, 1700)}
TOUR_HELP = {
    "firing": "A brief pulse must be neither too weak nor too strong.",
    "plateau": "Hold the current beyond the fold of cycles until the ripples have died away. "
    "If the pulse is very strong, its end throws the state out of the plateau's small basin.",
    "rest": "Hold the current below the homoclinic loop for long enough, and then let go.",
}


@cache
def _spikes_from(cell: Model, which: int = 1, nudge: float = 0.1) -> int:
    state = equilibria(cell)[which].state
    start = state | {"V": state["V"] + nudge}
    return len(simulate(cell, 600, start=start, dt=0.5, tolerance=1e-7).spike_times())


def _fires_again(cell: Model) -> bool:
    return _spikes_from(cell) > 1


def _cells() -> list[Case]:
    currents = [("homoclinic", 30), ("homoclinic", 38.5), ("snic", 38.5)]
    return [(morris_lecar(preset, I=I),) for preset, I in currents]


def _loop_current(preset: str = "homoclinic") -> float:
    return boundary(lambda I: _fires_again(morris_lecar(preset, I=I)), 34.9, 36, rounds=9)


def _slower_loop() -> float:
    return boundary(lambda I: _fires_again(morris_lecar("homoclinic", I=I, phi=0.21)), 36, 39, 7)


def _name(V: Array) -> str:
    if np.ptp(V) > 20:
        return "firing"
    return "plateau" if V.mean() > -20 else "rest"


def _state_of(V: Array) -> str:
    return _name(V[-400:])


@cache
def _recordings() -> list[Case]:
    cell = morris_lecar("homoclinic", I=38)
    rest = resting_state(cell)
    kicks = [pulse(50, 5, 70), pulse(50, 5, 200), pulse(50, 200, 15)]
    runs = [simulate(cell, 600, start=rest, stimulus=kick, dt=0.5) for kick in kicks]
    runs.append(simulate(cell.replace(I=41), 500, start={"V": 11, "W": 0.305}, dt=0.5))
    return [(run["V"],) for run in runs]


@cache
def _window(preset: str = "ermentrout_homoclinic", I: float = 36) -> list[float]:
    cell = morris_lecar(preset, I=I)
    rest = resting_state(cell)

    def keeps_firing(amplitude: float) -> bool:
        kick = pulse(0, 5, amplitude)
        run = simulate(cell, 500, start=rest, stimulus=kick, dt=0.5, tolerance=1e-7)
        return _state_of(run["V"]) == "firing"

    return [boundary(keeps_firing, outside, 75, rounds=10) for outside in (25, 125)]


def _try_tour(answer: object) -> str | None:
    tour, cell = as_stimulus(answer), morris_lecar("homoclinic", I=38)
    for begin, end in TOUR.values():
        edges = np.array([begin, *(t for t in tour.breakpoints if begin < t < end), end])
        if np.any(tour(edges[:-1] + np.diff(edges) / 3)):
            return f"The stimulus is on between {begin} and {end} ms. The cell must be left alone."
    run = simulate(cell, 1700, start=resting_state(cell), stimulus=tour, dt=0.5)
    words = {"firing": "firing", "plateau": "on the plateau", "rest": "at rest"}
    for wanted, (begin, end) in TOUR.items():
        V = run["V"][(run.t >= begin) & (run.t <= end)]
        # Firing must last to the end of its stretch, and the quiet states must fill theirs.
        found = _name(V[len(V) // 2 :] if wanted == "firing" else V)
        if found != wanted:
            return (
                f"Between {begin} and {end} ms the cell is {words[found]}, and should be "
                f"{words[wanted]}. {TOUR_HELP[wanted]}"
            )
    return None


EXERCISES = [
    Number(
        name="loop_with_slower_gates",
        answer=_slower_loop,
        tolerance=0.3,
        unit="µA/cm²",
        why="Slower gates move the loop up towards the fold. When the two meet, the cell has a "
        "SNIC, as in lesson 6.",
        hints=[
            "Is the orange diamond on the right of the saddle? From the left, the cell just rests.",
            "Start at I = 35, and press the right arrow key until the trace is full of spikes.",
        ],
        otherwise="Does the phi slider show 0.21, and does the run start with a spike?",
        mistakes=[
            Mistake(_loop_current, "That is the loop for phi = 0.22. Set the slider to 0.21."),
            Mistake(
                39.5,
                "That is near the fold, where rest disappears. Start on the right of the saddle: "
                "from there the cell keeps firing at a lower current.",
            ),
        ],
    ),
    Function(
        name="fires_again",
        answer=_fires_again,
        cases=_cells,
        why="A start just beside the saddle follows its unstable manifold, so a second spike "
        "means that the manifold came down on the firing side.",
        hints=[
            'Simulate with `start={"V": saddle["V"] + 0.1, "W": saddle["W"]}`.',
            "`len(run.spike_times())` counts the spikes. Return a comparison.",
        ],
        otherwise="Use the input `cell`, both to find the saddle and to simulate.",
        mistakes=[
            Mistake(
                lambda cell: _spikes_from(cell) > 0,
                "To the right of the saddle there is always one spike. Ask for more than one.",
            ),
            Mistake(
                lambda cell: _spikes_from(cell, which=0) > 1,
                "That never fires twice. Start on the right of the saddle, which is item [1], "
                "and simulate the `cell` that you are given.",
            ),
            Mistake(
                lambda cell: _spikes_from(cell, which=2) > 1,
                "Python counts from 0, so the saddle is item [1]. Item [2] is the upper "
                "equilibrium, and swings round that can count as spikes.",
            ),
            Mistake(lambda cell: not _fires_again(cell), "True and False are the wrong way round."),
        ],
    ),
    Number(
        name="homoclinic_current",
        answer=_loop_current,
        tolerance=0.01,
        unit="µA/cm²",
        why="That is nearly 4 µA/cm² below the fold. In between, the cell can either rest or fire.",
        hints=[
            "The figure shows that the loop lies between 32 and 38.5 µA/cm².",
            "Your function needs one line: `return fires_again(neuron.replace(I=current))`.",
            "Give `bisect` the function's name, with no brackets after it, and then the two ends.",
        ],
        mistakes=[
            Mistake(
                39.577,
                "That is the fold, where rest disappears. A cell that starts beside the saddle "
                "can already keep firing at a lower current.",
            ),
            Mistake(
                37.178, "That is the Hopf point of the upper equilibrium, far from the saddle."
            ),
            Mistake(35.7, "That is as near as a diagram can be read. Bisect to get closer."),
            Mistake(42.289, "That is the fold of cycles, at the other end of the firing range."),
            Mistake(
                lambda: _loop_current("ermentrout_homoclinic"),
                "That is for the textbook's parameters. Use `neuron`.",
            ),
        ],
    ),
    Labels(
        name="homoclinic_journey",
        answer=["fold", "fold of cycles", "hopf", "homoclinic"],
        options=["homoclinic", "hopf", "fold", "fold of cycles"],
        why="Rest, firing, depolarized silence, firing, rest. The cell keeps each state until "
        "that state is lost, so the way down uses neither bifurcation of the way up.",
        hints=[
            "Put a finger on the resting branch and slide it right. Jump only when your line ends "
            "or turns dashed, and land on a solid one. At 45, turn round."
        ],
        mistakes=[
            Mistake(
                ["homoclinic", "hopf", "fold", "fold of cycles"],
                "That is their order from left to right. A bifurcation matters to the cell only "
                "if it happens to the state that the cell is in.",
            ),
            Mistake(
                ["fold", "fold of cycles", "fold of cycles", "homoclinic"],
                "On the way down the cycle does come back there. But is anything wrong with the "
                "equilibrium that the cell is sitting on?",
            ),
        ],
        replies=[
            "First change: the cell is on the lowest branch. Where does that end?",
            "Second change: the cell is on the stable cycle, and the current is still rising.",
            "Third change: the cell is on the upper equilibrium, and the current is falling. "
            "Where does that line turn dashed?",
            "Fourth change: the cell is on the stable cycle again, and the current is falling.",
        ],
    ),
    Labels(
        name="sides_of_the_manifold",
        answer=["rest", "firing", "rest", "firing"],
        options=["rest", "firing"],
        why="The threshold is a curve, and not a voltage. A and B have the same V. C has the "
        "highest V of all, and still ends at rest.",
        hints=[
            "No trajectory can cross the stable manifold.",
            "Can you get from the point to the cycle without crossing the dashed green curve?",
        ],
        replies=[
            "A has the same voltage as B, but more open potassium channels. Which side is it on?",
            "Is the green curve between B and the cycle, or between B and rest?",
            "C has a high voltage. But can it reach the cycle without crossing the green curve?",
            "D is inside the cycle. Could it get out to rest without crossing the cycle?",
        ],
    ),
    Function(
        name="three_states",
        answer=_state_of,
        cases=_recordings,
        why="The swing tells a cycle from an equilibrium, and the level tells which equilibrium.",
        hints=[
            "Begin with `late = V[-400:]`. The swing is `late.max() - late.min()`.",
            "Use two `if`s, each with its own `return`, and test the swing first.",
        ],
        mistakes=[
            Mistake(_name, "Spikes early in the recording do not count. Use only its end."),
            Mistake(
                lambda V: "plateau" if V[-400:].mean() > -20 else "rest",
                "A firing cell has a high mean voltage too. Test the swing first.",
            ),
            Mistake(
                lambda V: "firing" if V[-400:].max() > 0 else "rest",
                "The plateau is above 0 mV as well. Look at the highest minus the lowest voltage.",
            ),
        ],
    ),
    Numbers(
        name="switching_window",
        answer=_window,
        tolerance=1,
        why="The two amplitudes are where the pulse lands on the stable manifold: first on its "
        "near side, and then where it has curled round the cycle.",
        hints=[
            "Move the slider slowly from 0 to 200. The trace changes twice.",
            "Near each change, click on the slider and use the arrow keys to go in steps of 1.",
        ],
        otherwise="Is the cell still firing at the end of the trace, at both amplitudes?",
        mistakes=[
            Mistake(lambda: _window()[::-1], "Give the weakest first."),
            Mistake(
                lambda: _window("homoclinic", 38),
                "Those belong to our own cell. Use the explorer inside this exercise.",
            ),
            Mistake(
                lambda: [_window()[0], 200],
                "The weakest is right. A strong pulse gives a spike, but does the firing last?",
            ),
        ],
    ),
    Design(
        name="tristable_tour",
        answer=lambda: pulse(50, 5, 70) + pulse(420, 400, 10) + pulse(1120, 200, -20),
        test=_try_tour,
        why="One current, three behaviours: the cell remembers the last thing that you did to it.",
        hints=[
            "The first pulse is brief. The explorer before these exercises showed what it needs.",
            "Beyond the fold of cycles only the plateau is stable. Take the total current a few "
            "µA/cm² past it for some 400 ms.",
            "Below the homoclinic loop only rest is stable. That needs a long negative pulse.",
        ],
        mistakes=[
            Mistake(lambda: pulse(50, 5, 200), TOUR_HELP["firing"]),
            Mistake(lambda: pulse(50, 5, 70), TOUR_HELP["plateau"]),
            Mistake(lambda: pulse(50, 5, 70) + pulse(420, 400, 80), TOUR_HELP["plateau"]),
            Mistake(lambda: pulse(50, 5, 70) + pulse(420, 400, 10), TOUR_HELP["rest"]),
            Mistake(lambda: step(50, 3), "The cell must be left alone."),
        ],
    ),
    Labels(
        name="four_onsets",
        answer=["fold of cycles", "snic", "homoclinic", "supercritical hopf"],
        options=["supercritical hopf", "fold of cycles", "snic", "homoclinic"],
        why="Hysteresis splits the four into two pairs, and the last spikes settle the rest.",
        hints=["First ask whether firing starts and stops at the same current. Then use the rate."],
        replies=[
            "Cell 1 has hysteresis, does not slow down, and rests within the range of its spikes.",
            "Cell 2 has no hysteresis, and its rate falls towards zero.",
            "Cell 3 has hysteresis, slows down, and rests below its baseline.",
            "Cell 4 has no hysteresis, and it is the size that goes to zero, not the rate.",
        ],
    ),
]
