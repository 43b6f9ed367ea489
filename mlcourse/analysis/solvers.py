"""Solve a model's equations, and solve them again if the first answer shows that it was too rough.

Chiefly, two things cannot be known beforehand: how small the variables are, which sets the
error that may be ignored, and how brief the spikes are, which sets the stored times.
"""

import itertools
import warnings
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from mlcourse.analysis.breaks import break_times
from mlcourse.analysis.event_solver import EventSolver
from mlcourse.analysis.lsoda import BUSY, SmoothSolver, Solver, lsoda_turn
from mlcourse.analysis.scales import NEGLIGIBLE, own_rates, self_seeded
from mlcourse.errors import SimulationError
from mlcourse.models import Model, Stimulus
from mlcourse.models.numeric import Array

SMALL = 1e-3  # a variable that stays below this gets an absolute tolerance of its own
DEEPEST = 1e-40  # how far a population that dies down and comes back is followed
MOST_REFINED = 8_000_000  # numbers in a run whose stored times were made finer


def solve(
    model: Model,
    times: Array,
    x: Array,
    stimulus: Stimulus,
    tolerance: float,
    limits: Mapping[int, tuple[float, float]],
    refine: bool,
) -> tuple[Array, Array, Array]:
    """Return the times reached, the states at those times, and the times of resets.

    If `refine`, more times are stored where those given would hide a spike.
    """
    first, last = float(times[0]), float(times[-1])
    # The solver starts afresh wherever an input jumps or turns, so it cannot miss a pulse.
    inside = (t for t in stimulus.breakpoints if min(first, last) < t < max(first, last))
    stops = sorted(
        {first, last, *inside, *break_times(model, x, first, last)}, reverse=last < first
    )

    depth, max_step = np.where(model.system.rooted, 1e-10, 1), model.max_step

    def attempt(times: Array, units: Array) -> tuple[Solver, SimulationError | None]:
        floor = units * depth
        solver: EventSolver | SmoothSolver
        if limits or model.system.rules:
            solver = EventSolver(model, times, x, tolerance, limits, floor)
        else:
            solver = SmoothSolver(model, times, x, tolerance, floor)
            solver.counting, solver.max_step = refine, max_step
        # A trial step may take a root of a negative number. The steps that are kept may not.
        scale = np.maximum(units, np.abs(x))
        slack = scale * np.where(model.system.rooted, 1, 1000 * tolerance)
        try:
            with lsoda_turn():
                for begin, end in itertools.pairwise(stops):
                    line = stimulus.line(min(begin, end))
                    solver.advance(model.system.bind_rhs(model.param_values, *line, slack), end)
                    solver.passed.append((solver.t, solver.x))
            solver.keep_roots_real(1000 * tolerance * scale)
        except SimulationError as error:
            return solver, error
        return solver, None

    guessed = np.array(model.guessed)
    sizes = np.where(guessed, np.abs(x), np.abs(list(model.window.values())).max(axis=1))
    units = _units(model, times, x, sizes, np.ones(len(x)), SMALL)
    solver, error = attempt(times, units)
    for _ in range(4):
        sizes = np.fmax(np.abs(solver.result()[1]).max(axis=1), np.abs(solver.x))
        finer = _units(model, times, solver.x, sizes, units, np.where(guessed, SMALL, SMALL**2))
        if np.all(finer > units / 10):
            break
        again, failure = attempt(times, finer)
        if failure and not error:  # the variable is only rounding error after all
            break
        solver, error, units = again, failure, finer
    if (dormant := _dormant(model, solver.result()[1], units)).any():
        usual, depth = depth, np.where(dormant, DEEPEST, depth)
        again, failure = attempt(times, units)
        if failure and not error:
            depth = usual
        else:
            solver, error = again, failure
    if not error and isinstance(solver, SmoothSolver) and _skipped(solver, stimulus):
        max_step = min(abs(float(times[1] - times[0])), max_step or np.inf)
        solver, error = attempt(times, units)
    if error:
        raise error
    if refine and _too_sparse(solver, 0.2):
        return _refined(solver, lambda times: attempt(times, units))
    return solver.result()


def _units(
    model: Model, times: Array, x: Array, sizes: Array, units: Array, small: float | Array
) -> Array:
    """Return `units`, lowered to the size of each variable that is `small` beside its own."""
    tiny = (sizes > NEGLIGIBLE * SMALL) & (sizes < small * units)
    if not tiny.any():
        return units
    # A variable cannot be known better than the rounding error that the others feed into it.
    with np.errstate(all="ignore"):
        slopes = model.system.compile(list(model.system.jacobian))
        jacobian = slopes.as_written(x, model.param_values, times[0]).reshape(len(x), -1)
        rates = np.fmax(own_rates(jacobian), 1 / abs(times[-1] - times[0]))
        blur = 1e-6 * (np.abs(jacobian) @ sizes) / rates
    return np.where(tiny, np.minimum(units, np.fmax(sizes, blur)), units)


def _dormant(model: Model, states: Array, units: Array) -> NDArray[np.bool]:
    """Say which variables sink below their tolerance, and may grow back from what is left."""
    size = np.abs(states)
    low = size < 1e-4 * units[:, None]
    lingers = (low[:, :-2] & low[:, 1:-1] & low[:, 2:] & (size[:, 1:-1] > 0)).any(axis=1)
    return np.asarray(lingers & np.array(self_seeded(model)) if lingers.any() else lingers)


def _skipped(solver: Solver, stimulus: Stimulus) -> bool:
    """Whether a variable stands still where its rate says otherwise, as if a step passed it by."""
    model, (t, states, _) = solver.model, solver.result()
    if not model.system.windowed:
        return False
    params = [v + stimulus(t) if name == model.input else v for name, v in model.params.items()]
    with np.errstate(all="ignore"):
        rates = np.abs(model.system.compile(model.system.rhs).as_written(states, params, t))
    due = np.minimum(rates[:, :-1], rates[:, 1:]) * np.abs(np.diff(t))
    size = np.abs(states).max(axis=1, keepdims=True)
    return bool(np.any(due > 2 * np.abs(np.diff(states)) + 1e-6 * size))


def _too_sparse(solver: Solver, share: float) -> bool:
    """Whether a spike, or the response to a brief input, may lie between two stored times.

    A response counts if it goes beyond both of them by this `share` of the variable's range.
    """
    if solver.busiest > BUSY:
        return True
    t, states, _ = solver.result()
    if len(solver.passed) < 2 or len(t) < 2 or solver.model.system.rules:
        return False
    stops, values = map(np.array, zip(*solver.passed, strict=True))
    after = np.searchsorted(solver.direction * t, solver.direction * stops).clip(1, len(t) - 1)
    ends = np.array([states[:, after - 1], states[:, after]])
    beyond = np.maximum(values.T - ends.max(axis=0), ends.min(axis=0) - values.T).max(axis=1)
    return bool(np.any(beyond > share * np.ptp(states, axis=1) + 1e-7 * np.abs(values).max(axis=0)))


def _refined(
    solver: Solver, attempt: Callable[[Array], tuple[Solver, SimulationError | None]]
) -> tuple[Array, Array, Array]:
    """Store ten times as often until nothing can hide; then thin out what adds nothing."""
    factor = 1
    while _too_sparse(solver, 0.02) and factor < 1000 and 10 * solver.states.size <= MOST_REFINED:
        times = solver.times
        finer = times[:-1, None] + np.diff(times)[:, None] * np.arange(10) / 10
        solver, error = attempt(np.append(finer, times[-1]))
        if error:
            raise error
        factor *= 10
    t, states, resets = solver.result()
    stride = factor
    while stride > 1 and _hides_a_swing(states, stride):
        stride //= 10
    if stride == 1 and solver.busiest > 4 * BUSY and factor < 1000:
        warnings.warn(
            f"This run changes so fast that storing it every {abs(t[1] - t[0]):g} may miss "
            "spikes. Use a shorter duration.",
            stacklevel=4,
        )
    return t[::stride].copy(), states[:, ::stride].copy(), resets


def _hides_a_swing(states: Array, stride: int) -> bool:
    """Whether a variable goes well beyond both of two neighbours, if only every nth is kept."""
    kept, gaps = states[:, ::stride], states[:, :-1].reshape(len(states), -1, stride)
    over = gaps.max(axis=2) - np.maximum(kept[:, :-1], kept[:, 1:])
    under = np.minimum(kept[:, :-1], kept[:, 1:]) - gaps.min(axis=2)
    return bool(np.any(np.maximum(over, under).max(axis=1) > 0.02 * np.ptp(states, axis=1)))
