"""`Rig`: an amplifier's front panel, for recording from a cell whose equations are hidden."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from mlcourse.errors import ModelError, SimulationError, finite_number
from mlcourse.explorer.widget import Linked
from mlcourse.models import pulse, ramp

if TYPE_CHECKING:
    from mlcourse.exercises.mystery import MysteryCell, Recording

BASELINE = 50  # ms recorded before a current begins, and after it ends
PULSE = 5  # ms

#: Name, label, unit, range, step and first value.
_SLIDERS = [
    ("current", "Current", "µA/cm²", (-100, 300), 0.5, 20),
    ("pulse", "Pulse", "µA/cm²", (-100, 300), 1, 0),
    ("voltage", "Voltage", "mV", (-120, 100), 1, 0),
    ("hold", "Holding voltage", "mV", (-120, 100), 1, -80),
    ("duration", "Duration", "ms", (20, 4000), 10, 400),
]
#: The sliders of each protocol.
_PROTOCOLS = {
    "Current step": ["current", "pulse", "duration"],
    "Current ramp": ["current", "duration"],
    "Voltage step": ["voltage", "hold", "duration"],
}


class Rig(Linked):
    """What a mystery cell's ``rig`` method returns.

    The page sends the settings of its controls, and gets back what the cell's probes record.
    Nothing else about the cell leaves Python.

    Attributes
    ----------
    recording : Recording or None
        The latest sweep.
    """

    def __init__(self, cell: "MysteryCell") -> None:
        self._cell = cell
        self.recording: Recording | None = None
        keys = ("name", "label", "unit", "range", "step")
        config = {
            "kind": "rig",
            "title": repr(cell).strip("<>"),
            "params": [],
            "sliders": [dict(zip(keys, row[:-1], strict=True), group="params") for row in _SLIDERS],
            "protocols": _PROTOCOLS,
            "presets": [],
            "controls": ["block_Ca", "block_K", "keep"],
        }
        params = {row[0]: row[-1] for row in _SLIDERS}
        super().__init__(config, {"params": params, "start": {}, "stimulus": {}, "rest": False})
        self.on_msg(self._answer)

    def _answer(self, _widget: object, request: Mapping[str, Any], _buffers: object) -> None:
        try:
            self.recording = sweep = self._record(request)
        except (ModelError, SimulationError) as error:
            self.send({"error": str(error)})
        else:
            self.send({name: np.round(getattr(sweep, name), 2).tolist() for name in "tVI"})

    def _record(self, request: Mapping[str, Any]) -> "Recording":
        knob = {row[0]: finite_number(request["params"][row[0]], row[1]) for row in _SLIDERS}
        duration, current, block = knob["duration"], knob["current"], request["block"]
        if request["protocol"] == "Voltage step":
            return self._cell.voltage_clamp(
                knob["voltage"], duration, hold=knob["hold"], block=block
            )
        if not 2 * PULSE <= duration <= 10_000:
            raise ModelError(f"A current can last from {2 * PULSE} to 10,000 ms, not {duration:g}.")
        half, middle = duration / 2, BASELINE + duration / 2
        if request["protocol"] == "Current ramp":
            stimulus = ramp(BASELINE, half, current) + ramp(middle, half, -current)
        else:
            stimulus = pulse(BASELINE, duration, current) + pulse(middle, PULSE, knob["pulse"])
        return self._cell.current_clamp(stimulus, duration + 2 * BASELINE, block=block)

    def __repr__(self) -> str:
        return "<recording rig: run this cell in Jupyter to use it>"
