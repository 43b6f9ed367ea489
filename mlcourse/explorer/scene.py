"""`Scene`: an explorer with its controls set one way, computed in Python."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from mlcourse.analysis import Equilibrium, Run, equilibria, simulate
from mlcourse.errors import ModelError, SimulationError, finite_number, finite_range, unknown_name
from mlcourse.explorer.options import GROUPS, LAYERS, as_dict, group_of
from mlcourse.models import Model, Stimulus
from mlcourse.models.stimuli import Piece

_ACTIONS = ("preset", "reset", "keep", "clear", "zoom")
_RUN_ACTIONS = (*LAYERS, "run_time", "continue", "zoom_here", "time")


@dataclass(frozen=True)
class Scene:
    """What a student sees. A function given as a direction's `expect` receives one.

    Its `model`, `start`, `stimulus`, `run` and `equilibria` are those on the screen.
    """

    base: Model
    config: Mapping[str, Any]
    values: Mapping[str, Any]
    on: tuple[str, ...] = ()
    duration: float = 0
    zoom: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    time: float | None = None
    kept: tuple[Scene, ...] = ()

    @cached_property
    def model(self) -> Model:
        return self.base.replace(**self.values["params"])

    @cached_property
    def equilibria(self) -> list[Equilibrium]:
        return equilibria(self.model)

    @property
    def start(self) -> dict[str, float]:
        resting = [eq.state for eq in self.equilibria if eq.stable] if self.values["rest"] else []
        return resting[0] if resting else dict(self.values["start"])

    @property
    def stimulus(self) -> Stimulus:
        fields, pieces = self.values["stimulus"], []
        for term in self.config["terms"]:
            names = [name + term["suffix"] for name in ("at", "duration", "amplitude")]
            pieces.append(Piece(term["kind"], *(fields.get(name, math.inf) for name in names)))
        return Stimulus(tuple(pieces))

    @cached_property
    def run(self) -> Run:
        span = -self.duration if "backward" in self.on else self.duration
        try:
            return simulate(self.model, span, start=self.start, stimulus=self.stimulus)
        except SimulationError:  # the browser, too, draws a run as far as it stays finite
            far = {v: (a - 10 * (b - a), b + 10 * (b - a)) for v, (a, b) in self.windows.items()}
            return simulate(self.model, span, start=self.start, stimulus=self.stimulus, within=far)

    @property
    def windows(self) -> dict[str, tuple[float, float]]:
        """The range of each variable in the plane, before any zoom."""
        return {v["name"]: v["window"] for v in self.config.get("variables", ())}

    @property
    def axes(self) -> list[str]:
        """The variables that a click in the plane sets."""
        shown = "plane" in self.config.get("panels", ())
        return [self.base.variables[i] for i in self.config["axes"][:2]] if shown else []

    def after(self, changes: Any, first: Scene) -> Scene:
        """Return the scene after each of `changes` in turn. Reset goes back to `first`."""
        scene = self
        for name, value in as_dict(changes, "the changes", '{"I": 105}').items():
            scene = scene._change(name, value, first)
        return scene

    def _change(self, name: str, value: Any, first: Scene) -> Scene:
        settings = [setting for group in GROUPS for setting in self.values[group]]
        actions = _ACTIONS + _RUN_ACTIONS * (self.config["kind"] == "dynamics")
        if name in settings:
            group = group_of(name, {group: self.values[group] for group in GROUPS})
            return self._set({group: {name: finite_number(value, name)}})
        if name not in actions:
            raise ModelError(unknown_name("control", name, [*settings, *actions]))
        match name:
            case "preset":
                presets = {preset["label"]: preset["values"] for preset in self.config["presets"]}
                if value not in presets:
                    raise ModelError(unknown_name("preset", value, presets))
                return self._set(presets[value])
            case "reset":
                return first
            case "keep":
                return replace(self, kept=(*self.kept, replace(self, kept=())))
            case "clear":
                return replace(self, kept=())
            case "continue":
                return self._set({"start": self.run.end})
            case "run_time":
                return replace(self, duration=finite_range((0, value), "The run time")[1])
            case "time":
                return replace(self, time=None if value is None else finite_number(value, "time"))
            case "zoom":
                return replace(self, zoom=self._read_zoom(value))
            case "zoom_here":
                return replace(self, zoom=self._magnified(value))
        others = tuple(layer for layer in self.on if layer != name)
        return replace(self, on=(*others, name) if value else others)

    def _set(self, numbers: Mapping[str, Mapping[str, float]]) -> Scene:
        before = {**self.values, "start": self.start} if numbers.get("start") else self.values
        values = {group: {**before[group], **numbers.get(group, {})} for group in GROUPS}
        return replace(self, values={**values, "rest": before["rest"] and not numbers.get("start")})

    def _read_zoom(self, ranges: Any) -> dict[str, tuple[float, float]]:
        config = self.config
        axes = [config.get("x"), (config.get("diagram") or {}).get("parameter")]
        names = [*self.windows, *["t"] * bool(self.windows), *(a["name"] for a in axes if a)]
        ranges = as_dict(ranges, "the zoom", '{"V": (-30, -20)}')
        for name in ranges:
            if name not in names:
                raise ModelError(unknown_name("axis", name, names))
        return {name: finite_range(pair, f"The zoom of {name}") for name, pair in ranges.items()}

    def _magnified(self, number: Any) -> dict[str, tuple[float, float]]:
        if number not in range(1, len(self.equilibria) + 1):
            count = len(self.equilibria)
            raise ModelError(f"zoom_here counts equilibria from 1 to {count}, not to {number!r}.")
        centre, view = self.equilibria[number - 1].state, {**self.windows, **self.zoom}
        reach = {name: (view[name][1] - view[name][0]) / 20 for name in self.axes}
        return {name: (centre[name] - r, centre[name] + r) for name, r in reach.items()}

    def describe(self) -> dict[str, Any]:
        """Return the scene as the browser reads it."""
        names = ("values", "on", "duration", "zoom", "time")
        kept = [scene.describe() for scene in self.kept]
        return {name: getattr(self, name) for name in names} | {"kept": kept}
