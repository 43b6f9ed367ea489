"""`fi_curve`: the steady firing rate at each of several currents."""

import warnings
from collections.abc import Iterable

import numpy as np

from mlcourse.analysis.continuation.cycles import frequency_factor
from mlcourse.analysis.run import Run, stated_threshold
from mlcourse.analysis.scales import own_rates
from mlcourse.analysis.simulation import simulate, usual_spacing
from mlcourse.analysis.solvers import solve
from mlcourse.errors import ModelError, SimulationError, finite_number
from mlcourse.models import Model, Stimulus
from mlcourse.models.model import State, require_model
from mlcourse.models.numeric import Array
from mlcourse.progress import track

USUAL_DURATION = 20  # that of a model which was given none, whatever its unit of time
MOST_SAMPLES = 400_000  # in a run whose length is left to us


def fi_curve(
    model: Model,
    values: Iterable[float],
    *,
    parameter: str | None = None,
    duration: float | None = None,
    transient: float | None = None,
    start: State | None = None,
    carry: bool = False,
    threshold: float | None = None,
    dt: float | None = None,
) -> Array:
    """Measure the steady firing rate at each value of the current, by simulation.

    Parameters
    ----------
    model : Model
    values : list or array of float
        The currents, in the order in which to try them. Each replaces the model's own.
    parameter : str, optional
        The parameter to vary, if not the model's input.
    duration : float, optional
        The length of each run; ten times the model's own by default. If the model has
        none, or an unfit one, each run goes on until the cell rests or fires steadily.
    transient : float, optional
        How much of the beginning of each run to ignore; a quarter by default.
    start : dict, optional
        Where each run starts, if not at ``model.start``.
    carry : bool, optional
        Start each run after the first where the one before ended. Rising and falling
        `values` may then give different rates, which is hysteresis.
    threshold : float, optional
        The level that a spike must cross, as in `Run.spike_times`. By default, a large
        steady oscillation counts as firing at whatever level it lies.
    dt : float, optional
        The spacing of the stored times, as in `simulate`. A larger one is quicker,
        but it must be well under the width of a spike.

    Returns
    -------
    ndarray
        One over the mean interval between spikes: in Hz if the model's time is in ms,
        and otherwise per unit of time. It is 0 where the firing dies out, or where
        fewer than two spikes follow the transient, so low rates need long runs.

    Examples
    --------
    >>> import mlcourse as ml
    >>> neuron = ml.morris_lecar()
    >>> ml.fi_curve(neuron, [50, 100, 150]).round(2).tolist()
    [0.0, 11.02, 15.69]

    Raised gently, the same current leaves the cell silent:

    >>> ml.fi_curve(neuron, [50, 70, 85, 95, 98, 100], carry=True, dt=1).tolist()
    [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    """
    require_model(model)
    parameter = model.input if parameter is None else parameter
    if parameter is None:
        raise ModelError('This model has no parameter I. Name one to vary with parameter="...".')
    if isinstance(values, str) or not np.iterable(values):
        raise ModelError(f"Give a list of values for {parameter}, not {values!r:.60}.")
    cells = [model.replace(**{parameter: value}) for value in values]
    own = abs(model.duration)
    too_long = 10 * own > MOST_SAMPLES * usual_spacing(model, 10 * own)
    ours = duration is transient is None
    open_ended = ours and (own == USUAL_DURATION or too_long)
    duration = 10 * own if duration is None else finite_number(duration, "The duration")
    if duration <= 0:
        raise ModelError(f"The duration must be above 0, not {duration:g}.")
    transient = duration / 4 if transient is None else finite_number(transient, "The transient")
    if not 0 <= transient < duration:
        raise ModelError(
            f"The transient must be at least 0 and less than the duration, {duration:g}, "
            f"but it is {transient:g}."
        )

    rates: list[float] = []
    for cell in track(cells, "Measuring firing rates"):
        try:
            steady = cell.autonomous and not cell.white_noise
            if open_ended and steady:
                run, rate = _until_settled(cell, start, threshold, dt)
            else:
                run = simulate(cell, duration, start=start, dt=dt)
                rate = _steady_rate(_spikes(run, transient, threshold), run.t[-1])
                if ours and steady and not rate and _under_way(run):
                    longer, rate = _until_settled(cell, run.end, threshold, dt)
                    run = longer if rate else run
        except SimulationError as error:
            raise SimulationError(f"At {parameter} = {cell.params[parameter]:g}: {error}") from None
        rates.append(rate)
        if carry:
            start = run.end
    return np.array([frequency_factor(model) * rate for rate in rates])


def _under_way(run: Run) -> bool:
    """Whether the first variable is on the move, in a run too short to show where it is going."""
    first = run.states[0]
    late = np.ptp(first[-len(first) // 4 :])
    swings = np.count_nonzero(np.diff(first > first.mean())) / 2
    return bool(swings < 4 and late > 1e-3 * np.ptp(first) + 1e-6 * np.abs(first).max())


def _until_settled(
    cell: Model, start: State | None, threshold: float | None, dt: float | None
) -> tuple[Run, float]:
    """Run on for longer and longer, until the cell is at rest or its rate stays the same."""
    with np.errstate(all="ignore"):
        slopes = cell.system.compile(list(cell.system.jacobian))
        jacobian = slopes(cell.vector(start), cell.param_values).reshape(len(cell.variables), -1)
        length = float(np.fmin(200 / own_rates(jacobian).max(), 10 * USUAL_DURATION))
    rate = size = 0.0
    for _ in range(25):
        if dt is None:  # `solve` makes this grid finer if it has to be
            times = cell.t0 + np.linspace(0, length, 10_001)
            t, states, resets = solve(cell, times, cell.vector(start), Stimulus(), 1e-9, {}, True)
            run = Run(cell, t, states, resets=resets)
        else:
            run = simulate(cell, length, start=start, dt=dt)
        spikes, before = _spikes(run, length / 4, threshold), rate
        rate = _steady_rate(spikes, run.t[-1])
        first = run.states[0]
        size = max(size, np.abs(first).max())
        at_rest = np.ptp(first[-len(first) // 4 :]) <= 1e-6 * size and not spikes.size
        swings = max(len(spikes), np.count_nonzero(np.diff(first > first.mean())) / 2)
        if at_rest or swings > 200 or (rate and abs(rate - before) < 1e-5 * rate):
            break
        start, length = run.end, 2 * length
    return run, rate


def _spikes(run: Run, transient: float, threshold: float | None) -> Array:
    """Return the spikes that follow the transient."""
    model, begin = run.model, run.t[0] + transient
    name, resets = model.variables[0], any(rule.spike for rule in model.system.rules)
    stated = stated_threshold(model, name)
    if threshold is not None or resets or stated is not None:
        spikes = run.spike_times(threshold)
        if threshold is not None or resets or np.any(spikes >= begin):
            return np.asarray(spikes[spikes >= begin])
    # The input is steady, so an oscillation that lasts is the cell's own.
    late = run.after(begin)
    first, second = np.array_split(late[name], 2)
    least = 1e-6 * np.abs(run[name]).max()
    if not model.guessed[0]:
        least = np.ptp(model.window[name]) / 4
    if not second.size or np.ptp(second) <= max(least, 0.9 * np.ptp(first)):
        return np.empty(0)
    spikes = late.spike_times((second.min() + second.max()) / 2)
    if model.units.get(name) == "mV" and not model.guessed[0] and len(spikes) > 2:
        warnings.warn(
            f"{name} oscillates between {second.min():.3g} and {second.max():.3g} mV, which is "
            "not counted as firing because it does not cross 0. To count it, give a threshold.",
            stacklevel=3,
        )
        return np.empty(0)
    return spikes


def _steady_rate(spikes: Array, end: float) -> float:
    """Return spikes per unit of time, or 0 if the next spike is long overdue at `end`."""
    intervals = np.diff(spikes)
    if not intervals.size or end - spikes[-1] > 2 * intervals.max():
        return 0.0
    return float(1 / intervals.mean())
