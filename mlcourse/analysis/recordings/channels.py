"""Decide which of a file's channels are time, voltage and current, and in what units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from mlcourse.errors import ModelError, unknown_name

WORDS = {"t": "time", "V": "voltage", "I": "current", "sweep": "sweep number"}

#: For each quantity, how many ms, mV or pA each unit is.
_UNITS = {
    "t": {"s": 1e3, "ms": 1.0, "us": 1e-3, "min": 6e4},
    "V": {"V": 1e3, "mV": 1.0, "uV": 1e-3},
    "I": {"A": 1e12, "mA": 1e9, "uA": 1e6, "nA": 1e3, "pA": 1.0},
}
_LONG_FORMS = {
    "[µμ]|micro": "u",
    "milli": "m",
    "nano": "n",
    "pico": "p",
    "sec(ond)?s?": "s",
    "minutes?": "min",
    "volts?": "v",
    "amp(ere)?s?": "a",
}
_NAMES = {
    "sweep": r"(sweep|trace|episode|trial)s?[ _#.]*(n|no\.?|num(ber)?|index|id)?",
    "t": r"t|time.*",
    "V": r"v_?(m|mem)?[ _]?\d*|.*(voltage|potential).*",
    "I": r"i_?(m|inj|app|cmd|stim)?[ _]?\d*|.*current.*",
}


def known_unit(text: str) -> tuple[str, str] | None:
    """Return the quantity that a unit measures and its usual spelling, as in ("V", "mV")."""
    short = text.strip(" ()[]\0").replace(" ", "").lower()
    for long, letter in _LONG_FORMS.items():
        short = re.sub(long, letter, short)
    matches = ((q, unit) for q, units in _UNITS.items() for unit in units if unit.lower() == short)
    return next(matches, None)


@dataclass(frozen=True)
class Channel:
    """A column of a table or a channel of an ABF file. Its unit is empty if none is stated."""

    number: int  # counted from 1
    name: str
    unit: str
    heading: str = ""  # the name and the unit, as the file writes them

    @property
    def quantity(self) -> str | None:
        """What it holds, going by its unit or else by its name."""
        if known := known_unit(self.unit):
            return known[0]
        return next((q for q, form in _NAMES.items() if re.fullmatch(form, self.name, re.I)), None)

    def __str__(self) -> str:
        label = self.heading or (f"{self.name} ({self.unit})" if self.unit else self.name)
        return f"{label!r:.60}" if label else f"column {self.number}"


class Choices:
    """What the caller has said about a file's columns and units."""

    def __init__(
        self, columns: Mapping[str, Any] | None, units: Mapping[str, str] | None, current: bool
    ) -> None:
        for what, given, keys in [("columns", columns, [*WORDS]), ("units", units, [*_UNITS])]:
            if not isinstance(given, Mapping | None):
                raise ModelError(f'Give the {what} as a dict with the keys "t", "V" and "I".')
            for key in given or {}:
                if key not in keys:
                    raise ModelError(unknown_name(f"key of {what}", key, keys))
        self.columns, self.units = dict(columns or {}), dict(units or {})
        self.gives_current = current

    def pick(self, quantity: str, channels: Sequence[Channel]) -> list[Channel]:
        """Return the channels that hold `quantity`."""
        if quantity not in self.columns:
            named = [c for other in self.columns for c in self.pick(other, channels)]
            return [c for c in channels if c.quantity == quantity and c not in named]
        wanted, picked = self.columns[quantity], []
        for key in wanted if isinstance(wanted, list | tuple | range) else [wanted]:
            found = [c for c in channels if key in (c.number, c.name, c.heading)]
            if not found:
                raise ModelError(f"there is no column {key!r:.60}. {listing(channels)}")
            picked += found
        return picked

    def factor(self, quantity: str, channel: Channel) -> float:
        """Return the number that turns a channel's values into ms, mV or pA."""
        units, stated = _UNITS[quantity], self.units.get(quantity)
        found = set()
        for unit in filter(None, [channel.unit, stated]):
            known = known_unit(str(unit))
            if known is None or known[0] != quantity:
                raise ModelError(
                    f"the {WORDS[quantity]}, {channel}, cannot be in {unit!r:.20}. "
                    f"It must be in one of {', '.join(units)}."
                )
            found.add(known[1])
        if len(found) > 1:
            raise ModelError(f"the file has {channel} in {channel.unit}, not in {stated}.")
        if not found:
            raise ModelError(
                f"the file does not give the unit of the {WORDS[quantity]}, {channel}. Say what "
                'the units are, as in units={"t": "s", "V": "mV", "I": "pA"}.'
            )
        return units[found.pop()]


def listing(channels: Sequence[Channel]) -> str:
    """Say what channels there are, and how to choose among them."""
    some = ", ".join(map(str, channels[:8])) + (", ..." if len(channels) > 8 else "")
    return (
        f"The file has {some}. Choose by name or by number from 1, "
        'as in columns={"t": 1, "V": 2, "I": 3}.'
    )


def no_current(why: str) -> ModelError:
    """Return the error for a recording whose injected current is not known."""
    return ModelError(
        f"there is no current channel{why}. If you know the current, give one stimulus for "
        "each sweep, in ms and pA: current=[ml.pulse(100, 500, -50), ...]."
    )


def voltage_clamp(why: str) -> ModelError:
    """Return the error for a recording in which the voltage was imposed."""
    return ModelError(f"this is a voltage-clamp recording ({why}). Only current clamp is read.")
