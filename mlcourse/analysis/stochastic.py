"""How `simulate` follows a model with white noise.

It takes equal steps of Heun's method, a block at a time, and checks each block against
steps of half the length. If they disagree, the step is halved for the rest of the run.
A step is cut into pieces wherever an input jumps or bends within it.
"""

import math

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from mlcourse.analysis.breaks import corner_times
from mlcourse.analysis.heun import Floats, noisy_rates, stepper
from mlcourse.analysis.jumps import Jumps
from mlcourse.analysis.run import Run
from mlcourse.errors import ModelError, SimulationError
from mlcourse.models import Model, Stimulus
from mlcourse.models.brownian import BLOCK, white_noise
from mlcourse.models.derivative import derivative
from mlcourse.models.numeric import Array, float_function
from mlcourse.models.stimuli import checked_seed

TOLERANCE = 3e-3  # the error allowed in each variable, as a share of the distance that it travels
MAX_STEPS = 100_000_000
_RUN_UP = 8  # steps before a jump that are not checked: a spike may be on its way to infinity


def noisy_run(model: Model, times: Array, x: Array, stimulus: Stimulus, seed: int | None) -> Run:
    """Return a run from state `x`, stored at `times`, which are evenly spaced but for the last."""
    solver = _NoisySolver(model, stimulus, seed, float(times[0]), float(times[-1]), x)
    states = np.empty((len(x), len(times)))
    h = float(f"{times[1] - times[0]:.10g}")
    while h > (model.max_step or math.inf):
        h /= 2
    block, t = 0, times[0]
    while t < times[-1]:
        if times[-1] - t > MAX_STEPS * h or t + h == t:
            state = ", ".join(f"{name} = {value:.4g}" for name, value in model.named(x).items())
            raise SimulationError(
                f"After t = {t:.6g} ({state}) {solver.trouble}; "
                "check the parameters and the strength of the noise, or run for less time."
            )
        grid = times[0] + h * np.arange(block * BLOCK, (block + 1) * BLOCK + 1)
        if (result := solver.attempt(x, grid, min(grid[-1], times[-1]), h, block)) is None:
            h, block = h / 2, 2 * block
            continue
        nodes, path = result
        due = slice(times.searchsorted(t), times.searchsorted(nodes[-1], "right"))
        states[:, due] = [np.interp(times[due], nodes, row) for row in path]
        block, t, x = block + 1, nodes[-1], path[:, -1]
    return Run(model, times, states, stimulus, np.array(solver.jumps.spikes))


class _NoisySolver:
    """Takes blocks of steps. Within one step, the noise is a constant: its mean there."""

    def __init__(
        self, model: Model, stimulus: Stimulus, seed: int | None, t: float, end: float, x: Array
    ) -> None:
        system = model.system
        self.model, self.stimulus = model, stimulus
        #: The strength of each independent noise, by its (parameter, seed, stream).
        self.sources: dict[tuple[str, int, int], float] = {}
        for sigma, own_seed in stimulus.noises:
            key = (str(model.input), own_seed, 0)
            self.sources[key] = self.sources.get(key, 0) + sigma
        seed = checked_seed(seed)
        self.sources |= {(name, seed, i): 1 for i, name in enumerate(model.white_noise, start=1)}
        noisy = tuple(dict.fromkeys(name for name, _, _ in self.sources))
        self.changing = tuple(dict.fromkeys([*filter(None, [model.input]), *noisy]))
        rates = noisy_rates(system, noisy, model.white_noise)
        self.rates = system.compile(rates)
        self.step = self.held_step = stepper(system, rates, self.changing)(model.param_values)
        if system.reset is not None:
            held = tuple(sp.S.Zero if i == system.reset.held else f for i, f in enumerate(rates))
            self.held_step = stepper(system, held, self.changing)(model.param_values)
        self.rhs = system.bind_rhs(model.param_values)
        self.jumps = Jumps(model)
        self.variances = float_function(
            [self._variance(rule.trigger) if rule.spike else 0 for rule in system.rules],
            system.state_symbols,
            system.param_symbols,
        )(model.param_values)
        self.luck = np.random.default_rng(next(iter(self.sources))[1])
        self.trouble = "the run is too long for the steps that it needs"
        x[:] = self.jumps.begin(self.rhs, t, x)
        self.edges = np.union1d(stimulus.breakpoints, corner_times(model, x, t, end))

    def attempt(
        self, x: Array, grid: Array, end: float, h: float, block: int
    ) -> tuple[Array, Array] | None:
        """Return the times and states of one block, or None if it needs shorter steps."""
        edges = self.edges[slice(*self.edges.searchsorted([grid[0], end]))]
        nodes = np.union1d(grid[grid < end], np.append(edges, end))
        t, steps = nodes[:-1], np.diff(nodes)
        means = np.array([np.full(len(t), self.model.params[name]) for name in self.changing])
        if self.stimulus.pieces:
            means[0] += self.stimulus(t + steps / 2)
        inputs, cells = means.copy(), grid.searchsorted(t, "right") - 1
        for (name, seed, stream), sigma in self.sources.items():
            inputs[self.changing.index(name)] += sigma * white_noise(seed, stream, h, block)[cells]

        saved, plain = self.jumps.save(), np.ones(len(t), dtype=bool)
        rows = zip(t.tolist(), steps.tolist(), zip(*inputs.tolist(), strict=True), strict=True)
        state, step = x.tolist(), self.step
        values = list(state)
        self.trouble = "the solution blows up or changes too abruptly to follow"
        try:
            if self.jumps.rules:
                luck = self.luck.exponential(size=len(t)).tolist()
                for i, (now, length, u) in enumerate(rows):
                    before, held = self.jumps.count, now < self.jumps.held_until
                    state = self._jumping_step(now, now + length, state, u, means[:, i], luck[i])
                    values += state
                    if held or self.jumps.count > before:
                        plain[max(0, i - _RUN_UP) : i + 1] = False
            else:
                for now, length, u in rows:
                    state = step(now, length, state, u)
                    values += state
        except ModelError:
            raise
        except ValueError:
            self.trouble = "the equations ask for an impossible value, such as a negative's root"
        except ArithmeticError:
            pass
        else:
            path = np.array(values, dtype=float).reshape(len(nodes), -1).T
            spikes = len(self.jumps.spikes) - saved.spikes
            resolved = spikes <= 1 or 4 * _RUN_UP * spikes < len(t)
            if resolved and self._accurate(t, steps, path, inputs, plain):
                return nodes, path
        self.jumps.restore(saved)
        return None

    def _accurate(
        self, t: Array, h: Array, path: Array, inputs: Array, plain: NDArray[np.bool]
    ) -> bool:
        """Take every step again as two halves, all at once, and compare."""
        changed = dict(zip(self.changing, inputs, strict=True))
        p = list({**self.model.params, **changed}.values())
        x = path[:, :-1]
        with np.errstate(all="ignore"):
            for now in (t, t + h / 2):
                slope = self.rates(x, p, now)
                x = x + h / 4 * (slope + self.rates(x + h / 2 * slope, p, now + h / 2))
            error = np.abs(x - path[:, 1:]).sum(axis=1, where=plain)
            allowed = TOLERANCE * np.abs(np.diff(path)) + 1e-14 * np.abs(path[:, 1:])
            return bool(np.isfinite(path).all() and np.all(error <= allowed.sum(1, where=plain)))

    def _variance(self, trigger: sp.Expr) -> sp.Expr:
        """Return the variance that the noise adds to `trigger` in a unit of time."""
        system = self.model.system
        pairs = zip(system.state_symbols, system.rhs, strict=True)
        rate = sp.Add(*(derivative(trigger, x) * f for x, f in pairs))
        sources = self.sources.items()
        return sp.Add(*((s * derivative(rate, sp.Symbol(key[0]))) ** 2 for key, s in sources))

    def _jumping_step(
        self, t: float, end: float, x: Floats, u: Floats, mean: Array, luck: float
    ) -> Floats:
        """Take one step of a model with a reset or events."""
        jumps = self.jumps
        while t < end:
            held = t < jumps.held_until
            stop = min(end, jumps.held_until) if held else end
            h, old = stop - t, np.array(x)
            try:
                x = (self.held_step if held else self.step)(t, h, x, u)
            except OverflowError:  # as on the upstroke of an exponential spike
                x = (old + h * np.array(self.rhs(t, old))).tolist()
            new = np.array(x)
            # A noisy path may cross and come back within the step. If it starts and ends at
            # distances a and b, the chance of that is exp(-2ab / variance).
            levels = jumps.triggers(stop, new)
            ends = zip(jumps.triggers(t, old), levels, strict=True)
            variances = self.variances(t, old)
            hits = [
                (abs(a) / (abs(a) + abs(b) or 1), i)
                for i, (a, b) in enumerate(ends)
                if jumps.armed[i] and (b >= 0 or (2 * a * b < luck * h * variances[i] and not held))
            ]
            if hits:
                share, rule = min(hits)
                t += share * h
                x = jumps.fire(rule, self.rhs, t, old + share * (new - old)).tolist()
                # The noise that carried it over the threshold must not carry it on afterwards.
                u, luck = mean.tolist(), 0.0
            else:
                jumps.crossed(stop, levels)
                jumps.arm(levels)
                t = stop
        return x
