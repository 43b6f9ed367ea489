"""`read_recording`: the sweeps of a current-clamp recording."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from mlcourse.analysis.recordings.abf import read_abf
from mlcourse.analysis.recordings.channels import Choices
from mlcourse.analysis.recordings.columns import read_columns
from mlcourse.analysis.recordings.sweep import Sweep
from mlcourse.errors import ModelError
from mlcourse.models import Stimulus
from mlcourse.text import decode


def read_recording(
    path: str | os.PathLike[str],
    *,
    units: Mapping[str, str] | None = None,
    columns: Mapping[str, str | int | Sequence[str | int]] | None = None,
    current: Stimulus | Sequence[Stimulus] | None = None,
) -> list[Sweep]:
    r"""Read a current-clamp recording from an ABF file, or from a CSV or other text table.

    Parameters
    ----------
    path : str or Path
        The file.
    units : dict, optional
        Any units that the file does not state, such as ``{"t": "s", "V": "mV", "I": "nA"}``.
        They are never guessed.
    columns : dict, optional
        Which columns or channels hold ``"t"``, ``"V"``, ``"I"`` and ``"sweep"``, by name or
        by number from 1, if their headings do not settle it.
    current : Stimulus or list of Stimulus, optional
        The current injected in each sweep, in ms and pA, if the file does not hold it.

    Returns
    -------
    list of Sweep
        Each has ``.t`` in ms, ``["V"]`` in mV, ``["I"]`` in pA and ``.spike_times()``.

    Raises
    ------
    ModelError
        If the file is truncated, is from a voltage clamp, or lacks a current or a unit.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "cell.csv")
    ...     _ = path.write_text("Time (s),Vm (mV),I (nA)\n0,-60,0\n0.001,20,0.1\n")
    ...     [sweep] = read_recording(path)
    >>> sweep["I"], sweep.spike_times()
    (array([  0., 100.]), array([0.5]))
    """
    if not isinstance(path, str | os.PathLike) or "\n" in str(path):
        raise ModelError(f'Give the name of a file, such as "cell.abf", not {path!r:.60}.')
    file, choices = Path(path).expanduser(), Choices(columns, units, current is not None)
    with file.open("rb") as opened:
        signature = opened.read(4)
    try:
        if signature in (b"ABF ", b"ABF2"):
            traces = read_abf(file, choices)
        else:
            traces = read_columns(_text(file, signature), choices)
        stimuli = _stimuli(current, len(traces))
        sweeps = [
            Sweep(t, v, stimulus(t) if i is None else i)
            for (t, v, i), stimulus in zip(traces, stimuli, strict=True)
        ]
        _check_voltage(sweeps)
    except ModelError as error:
        raise ModelError(f"{file.name}: {error}") from None
    return sweeps


def _text(file: Path, signature: bytes) -> str:
    if not signature:
        raise ModelError("the file is empty.")
    if signature in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        raise ModelError("this is a workbook or an archive. Save the sheet as CSV and use that.")
    if file.suffix.lower() == ".abf":
        raise ModelError("this does not begin as an ABF file does. It is damaged, or is not one.")
    text = decode(file.read_bytes()).text.rstrip("\0")
    if "\0" in text:
        raise ModelError("this is neither an ABF file nor text. Export it as CSV and use that.")
    return text


def _stimuli(current: object, count: int) -> Sequence[Stimulus]:
    if current is None or isinstance(current, Stimulus):
        return [current or Stimulus()] * count
    if not isinstance(current, Sequence) or not all(isinstance(s, Stimulus) for s in current):
        raise ModelError("give the current as a list of stimuli: [ml.pulse(100, 500, -50), ...].")
    if len(current) != count:
        raise ModelError(f"there are {count} sweeps, but {len(current)} currents were given.")
    return current


def _check_voltage(sweeps: list[Sweep]) -> None:
    """Refuse a voltage that no cell has, which is how a wrong unit shows."""
    if not sweeps[0].t.size:
        raise ModelError("the file holds no samples.")
    typical = float(np.median(np.abs(np.concatenate([sweep["V"] for sweep in sweeps]))))
    if not 0.5 < typical < 500:
        raise ModelError(
            f"the voltage is typically {typical:.3g} mV in size, which is no membrane "
            "potential. Check its unit, and that the right column was chosen."
        )
