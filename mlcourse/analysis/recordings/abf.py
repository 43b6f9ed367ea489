"""Read the sweeps of an Axon Binary File, through pyabf."""

import struct
import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from mlcourse.analysis.recordings.channels import Channel, Choices, no_current, voltage_clamp
from mlcourse.errors import ModelError
from mlcourse.models.numeric import Array

_EPISODIC = 5  # the only mode of acquisition in which a protocol's waveform is played
_ABF1_HOLDING_LEVELS = 1394  # the position in the header


def read_abf(path: Path, choices: Choices) -> list[tuple[Array, Array, Array | None]]:
    """Return the time, voltage and (unless the caller gives it) current of each sweep."""
    search_path = list(sys.path)
    with np.printoptions():  # importing pyabf changes how arrays print, and the search path
        import pyabf
    sys.path[:] = search_path
    try:
        with warnings.catch_warnings(action="ignore"):
            return _sweeps(pyabf.ABF(path, loadData=False), path, choices)
    except ModelError:
        raise
    except Exception as error:  # pyabf meets a bad header with any error, even a bare Exception
        raise ModelError(f"the file is truncated or damaged (pyabf says: {error}).") from None


def _sweeps(abf: Any, path: Path, choices: Choices) -> list[tuple[Array, Array, Array | None]]:
    size, needed = (
        path.stat().st_size,
        abf.dataByteStart + abf.dataPointCount * abf.dataPointByteSize,
    )
    if size < needed:
        raise ModelError(f"the file is truncated: it has {size:,} of its {needed:,} bytes.")
    inputs, outputs = _channels(abf.adcNames, abf.adcUnits), _channels(abf.dacNames, abf.dacUnits)
    voltages, currents = choices.pick("V", inputs), choices.pick("I", inputs)
    names = ", ".join(map(str, inputs))
    # The amplifier's main output comes first, and carries what was measured, not imposed.
    commanded = outputs[0].quantity if outputs else None
    clamped = inputs[0].quantity == "I" and not (voltages and commanded == "I")
    if clamped and "V" not in choices.columns:
        raise voltage_clamp(f"it measures {inputs[0]}")
    if len(voltages) != 1:
        raise ModelError(f'choose the voltage among {names}, as in columns={{"V": 1}}.')
    voltage = voltages[0]
    # An amplifier's command has the number of its channel, unless there is only one amplifier.
    commands = [c for c in outputs[: len(inputs)] if c.quantity == "I" and _playing(abf, c)]
    command = next((c for c in commands if c.number == voltage.number), None)
    if command is None and len(commands) == 1 and sum(c.quantity == "V" for c in inputs) == 1:
        command = commands[0]
    if not choices.gives_current:
        if "I" in choices.columns or (command is None and currents):
            command = None
            if len(currents) != 1:
                raise ModelError(f'choose the current among {names}, as in columns={{"I": 2}}.')
        elif command is None:
            raise no_current(f" among {names}, and the protocol has no waveform of current")
    if abf.abfVersion["major"] == 1:  # where pyabf takes the first epoch for the holding level
        with path.open("rb") as file:
            abf.holdingCommand = struct.unpack_from("<4f", file.read(2048), _ABF1_HOLDING_LEVELS)

    def read(sweep: int, quantity: str, channel: Channel, which: str = "sweepY") -> Array:
        abf.setSweep(sweep, channel.number - 1)
        values: Array = np.array(getattr(abf, which), dtype=float)
        return values * choices.factor(quantity, channel)

    sweeps = []
    for sweep in abf.sweepList:
        v, i = read(sweep, "V", voltage), None
        if not choices.gives_current:
            i = read(sweep, "I", command, "sweepC") if command else read(sweep, "I", currents[0])
            if len(i) != len(v) or not np.isfinite(i).all():
                raise no_current(" whose waveform can be rebuilt from the protocol")
        sweeps.append((np.arange(len(v)) * 1000 / abf.dataRate, v, i))
    return sweeps


def _channels(names: list[str], units: list[str]) -> list[Channel]:
    pairs = enumerate(zip(names, units, strict=False), start=1)
    return [Channel(n, name.strip("\0 ?"), unit.strip("\0 ?")) for n, (name, unit) in pairs]


def _playing(abf: Any, output: Channel) -> bool:
    """Whether an output followed the protocol's table of epochs, which the file holds.

    pyabf has no public way to ask. It would report a steady current for an output that is
    off, though the current may have come from elsewhere, and would open any file named there.
    """
    header = abf._headerV1 if abf.abfVersion["major"] == 1 else abf._dacSection
    which = slice(output.number - 1, output.number)
    on = [*header.nWaveformEnable[which], *header.nWaveformSource[which]] == [1, 1]
    listed = any(abf.userListEnable[which]) and abf.abfVersion["major"] == 2
    return on and not listed and abf.nOperationMode == _EPISODIC
