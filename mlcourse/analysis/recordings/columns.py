"""Cut the columns of a table into sweeps."""

import itertools
import re
import warnings

import numpy as np

from mlcourse.analysis.recordings.channels import WORDS, Choices, listing, no_current, voltage_clamp
from mlcourse.analysis.recordings.table import Table
from mlcourse.errors import ModelError
from mlcourse.models.numeric import Array


def read_columns(text: str, choices: Choices) -> list[tuple[Array, Array, Array | None]]:
    """Return the time, voltage and (unless the caller gives it) current of each sweep.

    Sweeps may stand side by side, or one below another.
    """
    table = Table(text)
    picked = {quantity: choices.pick(quantity, table.channels) for quantity in WORDS}
    labels = [table.cells(channel) for channel in picked.pop("sweep")[:1]]
    if choices.gives_current:
        del picked["I"]
    count = len(picked["V"])
    if (
        picked["t"]
        and picked.get("I")
        and not count
        and len(table.channels) == 1 + len(picked["I"])
    ):
        raise voltage_clamp("it has currents but no voltage")
    for quantity, channels in picked.items():
        if quantity == "I" and not channels:
            raise no_current(f". {listing(table.channels)[:-1]}")
        if not channels:
            raise ModelError(f"no column is headed as {WORDS[quantity]}. {listing(table.channels)}")
    for quantity, channels in picked.items():
        shared = len(channels) == 1 and (quantity == "t" or "V" in choices.columns)
        if len(channels) != count and not shared:
            raise ModelError(
                f"{count} column(s) of voltage do not pair up with {len(channels)} of "
                f"{WORDS[quantity]}. {listing(table.channels)}"
            )
    if "V" not in choices.columns and re.search("command|cmd|hold", picked["V"][0].name, re.I):
        raise voltage_clamp(f"its voltage is {picked['V'][0]}")

    numbers = table.numbers([channel for channels in picked.values() for channel in channels])
    sweeps: list[tuple[Array, Array, Array | None]] = []
    for k in range(count):
        columns = {quantity: channels[k % len(channels)] for quantity, channels in picked.items()}
        values = {
            q: numbers[channel] * choices.factor(q, channel) for q, channel in columns.items()
        }
        # Side by side, a sweep may stop before a time column that it shares.
        own = [q for q in columns if len(picked[q]) == count]
        length = max(len(values[q]) for q in own)
        for q, channel in columns.items():
            if len(values[q]) < max(length, 1):
                line = table.lines[len(values[q])]
                raise ModelError(f"line {line} has nothing under {channel}. Is the file truncated?")
        t, v, i = values["t"][:length], values["V"], values.get("I")
        for rows in _trials(t, labels, table.lines):
            sweeps.append((t[rows], v[rows], None if i is None else i[rows]))

    lengths = [len(t) for t, _, _ in sweeps]
    if len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0] and count == 1:
        problem = f"the last sweep has {lengths[-1]:,} samples and the others have {lengths[0]:,}"
        if not text.endswith(("\n", "\r")):
            raise ModelError(f"the file is truncated: {problem}.")
        warnings.warn(f"The file may be truncated: {problem}.", stacklevel=3)
    if all(i is not None and _drawn(v) and not _drawn(i) for _, v, i in sweeps):
        raise voltage_clamp("the voltage is made of straight lines, and the current is not")
    return sweeps


def _trials(t: Array, labels: list[list[str]], lines: list[int]) -> list[slice]:
    """Return the rows of each sweep: a new one starts with a new label, or when time does."""
    if labels:
        named = [(k, label) for k, label in enumerate(labels[0][: len(t)]) if label]
        starts = [k for (_, old), (k, new) in itertools.pairwise(named) if new != old]
    else:
        starts = (np.flatnonzero((t[1:] <= t[0]) & (t[:-1] > t[0])) + 1).tolist()
    trials = [slice(a, b) for a, b in itertools.pairwise([0, *starts, len(t)])]
    for rows in trials:
        if rows.stop - rows.start < 2:
            raise ModelError(
                f"the sweep at line {lines[rows.start]} has only one sample. "
                "The rows must be in order of sweep, and then of time."
            )
        for k in np.flatnonzero(np.diff(t[rows]) <= 0)[:1]:
            raise ModelError(
                f"time does not go forward at line {lines[rows.start + k + 1]}. "
                "The rows are out of order or repeated, or the times have been rounded."
            )
    return trials


def _drawn(x: Array) -> bool:
    """Whether a trace is nearly all straight lines, as a command is and a measurement is not."""
    return len(x) > 2 and bool(np.mean(np.abs(np.diff(x, 2)) <= 1e-9 * np.ptp(x)) > 0.9)
