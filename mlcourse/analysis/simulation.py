"""`simulate`: follow a model through time."""

import math

import numpy as np

from mlcourse.analysis.run import Run
from mlcourse.analysis.solvers import solve
from mlcourse.analysis.stochastic import noisy_run
from mlcourse.errors import ModelError, finite_number, finite_range
from mlcourse.models import Model, Stimulus
from mlcourse.models.model import State, Window, require_model
from mlcourse.models.numeric import Array

MAX_VALUES = 25_000_000  # numbers in one run: 200 MB


def simulate(
    model: Model,
    duration: float | None = None,
    *,
    start: State | None = None,
    stimulus: Stimulus | None = None,
    dt: float | None = None,
    within: Window | None = None,
    tolerance: float = 1e-9,
    seed: int | None = None,
) -> Run:
    """Solve a model's equations for `duration`, from time ``model.t0`` (usually 0).

    Parameters
    ----------
    model : Model
    duration : float, optional
        How long to run; the model's own by default. A negative one runs backward.
    start : dict, optional
        Starting values. Those left out are taken from ``model.start``.
    stimulus : Stimulus, optional
        A current to add to the model's own: a `pulse`, `step`, `ramp` or `noise`, or a sum.
    dt : float, optional
        The spacing of the stored times. By default it is 0.05, or less if the run is
        short, if the model has a smaller ``max_step``, or if a spike would fall between
        two of them. The solver chooses its own steps, whatever `dt` is.
    within : dict, optional
        Ranges of variables, such as ``model.window``. The run ends early if it leaves
        them, which is how to follow a backward solution that would blow up.
    tolerance : float, optional
        The error allowed in each of the solver's steps, relative to each variable's size. A run
        with noise has a fixed tolerance instead, and takes at least one step in each `dt`.
    seed : int, optional
        Fixes the model's own `white_noise`, which is otherwise new in each run.

    Returns
    -------
    Run

    Raises
    ------
    SimulationError
        If the solution blows up, stops being a number or cannot be followed.

    Examples
    --------
    >>> import mlcourse as ml
    >>> run = ml.simulate(ml.morris_lecar(), 100, stimulus=ml.pulse(10, 2, 570))
    >>> len(run.spike_times()), round(float(run["V"].max()), 1)
    (1, 27.7)
    """
    require_model(model)
    duration = model.duration if duration is None else finite_number(duration, "The duration")
    times = model.t0 + _output_times(model, duration, dt)
    stimulus = checked_stimulus(model, stimulus)
    if not 1e-13 <= finite_number(tolerance, "The tolerance") <= 1e-2:
        raise ModelError(f"The tolerance must be between 1e-13 and 0.01, not {tolerance:g}.")
    if model.system.rules and duration < 0:
        raise ModelError("A model with a reset cannot run backward: a reset forgets the past.")
    x = model.vector(start)
    limits = {
        model.index(name): finite_range(pair, f"The range of {name}")
        for name, pair in (within or {}).items()
    }
    for row, (low, high) in limits.items():
        if not low <= x[row] <= high:
            raise ModelError(f"{model.variables[row]} starts at {x[row]:g}, outside `within`.")

    if seed is not None and not model.white_noise:
        raise ModelError("This model has no noise of its own. Use stimulus=ml.noise(..., seed=1).")
    if stimulus.noises or model.white_noise:
        if limits or duration < 0:
            raise ModelError("A run with noise cannot go backward, or be stopped with `within`.")
        return noisy_run(model, times, x, stimulus, seed)

    t, states, resets = solve(model, times, x, stimulus, tolerance, limits, refine=dt is None)
    return Run(model, t, states, stimulus, resets)


def usual_spacing(model: Model, length: float) -> float:
    """Return the spacing of the stored times for a run of this length, if none is given."""
    dt = min(0.05, 10.0 ** math.floor(math.log10(length / 200)))
    roomy = length * (len(model.variables) + 1) / (MAX_VALUES / 10)
    return min(dt, max(model.max_step or dt, roomy))


def _output_times(model: Model, duration: float, dt: float | None) -> Array:
    length, variables = abs(duration), len(model.variables)
    if length == 0:
        raise ModelError("The duration cannot be 0.")
    if dt is None:
        dt = usual_spacing(model, length)
    elif finite_number(dt, "dt") <= 0:
        raise ModelError(f"dt must be above 0, not {dt:g}. To run backward, negate the duration.")
    values = length / dt * (variables + 1)
    if values > MAX_VALUES:
        raise ModelError(
            f"A duration of {duration:g} stored every {dt:g} would take {8e-9 * values:.3g} GB. "
            "Choose a larger dt or a shorter duration."
        )
    steps = max(1, math.ceil(length / dt - 1e-6))
    return np.append(np.arange(steps) * math.copysign(dt, duration) + 0.0, duration)


def checked_stimulus(model: Model, stimulus: object) -> Stimulus:
    """Return `stimulus`, or an empty one for None, if `model` can be driven by it."""
    if stimulus is None:
        return Stimulus()
    if not isinstance(stimulus, Stimulus):
        raise ModelError(
            f"A stimulus is made with ml.pulse, ml.step, ml.ramp or ml.noise, "
            f"and {stimulus!r:.60} is not."
        )
    if (stimulus.pieces or stimulus.noises) and model.input is None:
        raise ModelError(
            'This model has no parameter I to add a stimulus to. Name one with input="...".'
        )
    return stimulus
