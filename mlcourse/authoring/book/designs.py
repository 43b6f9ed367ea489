"""Designs that a page can try out.

A design's test is a program, so ``src/designs.ts`` has a twin of each. The twin gets its model
from here, and its replies from the constants that the Python test uses.
"""

from collections.abc import Callable
from typing import Any

from mlcourse.exercises.kinds import Design
from mlcourse.explorer import explore
from mlcourse.models import Model, Stimulus, morris_lecar, pulse

#: The cell on which each design is tried, its number of pulses, and the boxes that take the
#: answer. With no boxes, the answer is the stimulus of the exercise's explorer.
_TRIALS: dict[str, tuple[Callable[[], Model], int, list[int] | None]] = {
    "two_spikes": (morris_lecar, 2, None),
    "relieve_block": (lambda: morris_lecar(I=300), 0, []),
    "silence_the_cell": (lambda: morris_lecar("ermentrout_hopf", I=90), 1, None),
    "resonant_gap": (lambda: morris_lecar(I=88, C=10, phi=0.08), 2, []),
    "tristable_tour": (lambda: morris_lecar("homoclinic", I=38), 3, None),
    "design_a_ripple": (morris_lecar, 0, [2]),
}

#: Explorers for the stimuli that the notebook has a student build in code.
EXPLORERS = {
    "two_spikes": 'ml.explore(neuron, sliders={"at_2": (20, 150, 1)}, stimulus=pair, '
    'panels=("trace",), duration=200, window={"V": (-80, 50)})'
}


def design_data(exercise: Design) -> dict[str, Any] | None:
    """Return what the twin of a design's test needs, or None if it has no twin."""
    if exercise.name not in _TRIALS:
        return None
    model, pulses, shape = _TRIALS[exercise.name]
    stimulus = sum((pulse(10 * i, 1, 1) for i in range(pulses)), Stimulus()) if pulses else None
    known = exercise.test.__globals__
    return {
        "kind": "stimulus" if shape is None else "design",
        "shape": shape or [],
        "rig": explore(model(), stimulus=stimulus, panels=("trace",))._state(),
        "constants": {
            name.lstrip("_"): known[name]
            for name in exercise.test.__code__.co_names
            if name.isupper() and name in known
        },
    }
