"""`read_recording`, on files that are made here."""

import struct
import subprocess
import sys

import numpy as np
import pytest

import mlcourse as ml

T = np.arange(640) * 2.0
STEPS = [ml.pulse(120, 800, amplitude) for amplitude in (-50, 25, 100)]
CURRENTS = [step(T) for step in STEPS]
VOLTAGES = [np.round(-65 + i / 10 + np.sin(T), 2) for i in CURRENTS]
VOLTAGES[2][[100, 300]] = 30
LONG = np.vstack([np.column_stack([T, v, i]) for v, i in zip(VOLTAGES, CURRENTS, strict=True)])
WIDE = np.column_stack([T, *VOLTAGES, *CURRENTS])
HEADINGS = "Time (ms),Vm (mV),I (pA)"


def text(headings=HEADINGS, rows=LONG, separator=",", form="{:.10g}".format):
    lines = [headings.replace(",", separator), *(separator.join(map(form, row)) for row in rows)]
    return "\n".join(lines).lstrip("\n") + "\n"


@pytest.fixture
def read(tmp_path):
    def read(content, name="cell.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return ml.read_recording(tmp_path / name, **options)

    return read


def assert_right(sweeps):
    for sweep, v, i in zip(sweeps, VOLTAGES, CURRENTS, strict=True):
        assert np.allclose([sweep.t, sweep["V"], sweep["I"]], [T, v, i], rtol=0, atol=0.01)
    assert [len(sweep.spike_times()) for sweep in sweeps] == [0, 0, 2]


def german(x):
    return f"{x:,.2f}".translate(str.maketrans(",.", ".,"))


NUMBERED = np.column_stack([np.repeat([1, 2, 3], len(T)), LONG])
SI = LONG * [1e-3, 1e-3, 1e-12]
TABLES = {
    "plain": text(),
    "utf-16": text(separator="\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": text("t [µs],U [mV],I [µA]", LONG * [1e3, 1, 1e-6]).encode("cp1252"),
    "decimal comma": text(separator=";", form=german),
    "quoted comma": text(form=lambda x: f'"{german(x)}"'),
    "thousands": text(form=lambda x: f'"{x:,.2f}"'),
    "spaces": text(separator="   "),
    "SI": text("time_s,voltage_V,current_A", SI),
    "spelled out": text("TIME IN SECONDS,Potential / volts,Current (amps)", SI),
    "row of units": text("t,V,I\ns,V,A", SI),
    "some units below": text("t,V （mV）,I\nms,-,pA"),
    "notes": "Cell 3, 21 °C\nRate,500\n\n" + text() + ",,\n",
    "numbered": text("Sweep," + HEADINGS, NUMBERED),
    "joined files": "".join(text(rows=rows) for rows in np.split(LONG, 3)),
    "side by side": text("t (ms)" + ",Trace (mV)" * 3 + ",Trace (pA)" * 3, WIDE),
    "triples": text(",".join([HEADINGS] * 3), np.hstack(np.split(LONG, 3))),
    "minus sign": text().replace("-", "−"),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_gives_the_same_sweeps_however_it_is_saved(read, form):
    assert_right(read(TABLES[form]))


def test_the_caller_can_say_what_the_file_does_not(read):
    units = {"t": "s", "V": "V", "I": "A"}
    assert_right(read(text("t,V,I", SI), units=units))
    assert_right(read(text("", SI), units=units, columns={"t": 1, "V": 2, "I": 3}))
    assert_right(read(text("Time (ms)" + ",Trace (mV)" * 3, WIDE[:, :4]), current=STEPS))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (text("t,V,I"), {}, "does not give the unit of the time"),
        (text("t (ms),V (mV),Current"), {}, "unit of the current"),
        (text("t (ms),V (mV),I_Na"), {}, "unit of the current|no current channel"),
        (text("t (ms),V (mV),I (uA/cm2)"), {}, "cannot be in 'uA/cm2'"),
        (text(), {"units": {"V": "V"}}, "in mV, not in V"),
        (text(), {"units": {"v": "mV"}}, "Did you mean 'V'"),
        (text(), {"columns": {"V": "Vx"}}, "no column 'Vx'"),
        (text(), {"current": STEPS[:2]}, "3 sweeps, but 2"),
        (text("t (ms),V (V),I (pA)"), {}, "no membrane potential"),
        (text(""), {}, "no column is headed as time"),
        (text("t (ms),V (mV)", LONG[:, :2]), {}, "no current channel"),
        (text("t (ms),I (pA)", LONG[:, :2]), {}, "voltage-clamp"),
        (text("t (ms),I (pA),V (mV)"), {}, "voltage-clamp"),
        (text(HEADINGS + ",TTL (V)", LONG[:, [0, 1, 2, 2]]), {}, "do not pair up"),
        (text()[:-6], {}, "truncated: it stops in the middle of line 1921"),
        (text(rows=LONG[:-9])[:-1], {}, "truncated: the last sweep"),
        (text().replace("\n4,", "\n#N/A,", 1), {}, "line 4 has '#N/A'"),
        (text().replace("\n4,", "\n,", 1), {}, "line 4 has an empty cell"),
        (text().replace("\n4,", "\n2,", 1), {}, "not go forward at line 4"),
        (HEADINGS.replace(",", ";") + "\n999;-65;0\n1,000;-64;0\n", {}, "decimals or"),
        (HEADINGS + "\n", {}, "no table of numbers"),
        (b"", {}, "empty"),
        (b"PK\x03\x04 a workbook", {}, "Save the sheet as CSV"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_table_that_cannot_be_trusted_names_the_cause(read, content, options, message):
    with pytest.raises(ml.ModelError, match=message):
        read(content, **options)


def test_noise_at_the_threshold_is_one_spike(read):
    rows = [(t, v, 0) for t, v in enumerate([-60, -19, -21, 30, -21, -19, -60, -60, 20, -60])]
    [sweep] = read(text(rows=rows))
    assert sweep.spike_times() == pytest.approx([40 / 41, 7.5])
    assert sweep.after(6).spike_times(0) == pytest.approx([7.75])


def abf(channels, command=None):
    """Return an ABF 1 file of {unit: sweeps}, whose protocol has STEPS in the unit `command`."""
    samples = np.round(100 * np.stack(list(channels.values()), axis=-1)).astype("<i2")
    header, n = bytearray(6144), len(channels)
    fields = [
        (0, "4sfhi", b"ABF ", 1.83, 5, samples.size),  # 5: in sweeps
        (16, "i", len(samples)),
        (40, "i", len(header) // 512),
        (120, "hf", n, 2000 / n),  # microseconds between samples
        (244, "ffi", 327.68, 10, 32768),  # so that a count is 0.01
        (410, f"{n}h", *range(n)),
        (602, "8s" * n, *(unit.encode().ljust(8) for unit in channels)),
        *((gain, "16f", *[1] * 16) for gain in (730, 922, 1050)),
    ]
    if command:  # its first 1/64 holds, then an epoch at 5, which is not the holding level
        fields += [
            (1346, "8s", command.encode().ljust(8)),
            (2296, "hhh", 1, 0, 1),
            (2308, "3h", 0, 1, 1),
            (2348, "3f", 5, 0, -50),
            (2428, "3f", 0, 0, 75),
            (2508, "3i", 0, 50, 400),
        ]
    for position, form, *values in fields:
        struct.pack_into("<" + form, header, position, *values)
    return bytes(header) + samples.tobytes()


def test_an_abf_file_gives_its_command_or_else_its_measured_current(read):
    assert_right(read(abf({"mV": VOLTAGES}, "pA"), "cell.abf"))
    assert_right(read(abf({"mV": VOLTAGES, "pA": CURRENTS}), "cell.abf"))
    assert_right(read(abf({"mV": VOLTAGES}), "cell.abf", current=STEPS))
    assert read(abf({"mV": VOLTAGES}, "nA"), "cell.abf")[2]["I"].max() == 100_000


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (abf({"pA": CURRENTS}, "mV"), "voltage-clamp"),
        (abf({"pA": CURRENTS, "mV": VOLTAGES}, "mV"), "voltage-clamp"),
        (abf({"mV": VOLTAGES}), "no current channel"),
        (abf({"mV": VOLTAGES, "V": VOLTAGES}, "pA"), "choose the voltage"),
        (abf({"mV": VOLTAGES}, "pA")[:-100], "truncated: it has 9,884 of its 9,984 bytes"),
        (abf({"mV": VOLTAGES}, "pA")[:300], "truncated"),
        (b"ABF2", "truncated"),
        (b"<html>", "does not begin as an ABF file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_abf_file_that_cannot_be_used_names_the_cause(read, content, message):
    with pytest.raises(ml.ModelError, match=f"cell.abf: .*{message}"):
        read(content, "cell.abf")


def test_reading_leaves_the_printing_of_arrays_alone(tmp_path):
    (tmp_path / "cell.abf").write_bytes(abf({"mV": VOLTAGES}, "pA"))
    code = "import mlcourse as ml; print(ml.read_recording('cell.abf')[0].t[:7])"
    shown = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert shown.strip() == "[ 0.  2.  4.  6.  8. 10. 12.]"
