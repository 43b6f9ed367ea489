"""Time whole bifurcation diagrams beside AUTO-07p, and compare the points that they find.

Every measurement is a new process, so nothing is cached. Ours covers the algebra, the code
generation and the diagram, but not the imports or reading the equations. AUTO's covers compiling
and linking the model, the equilibria, and the cycles from the first Hopf point. "again" is a
second diagram of the same equations, beside AUTO without compiling. Times are CPU seconds.

AUTO is skipped unless gfortran and Debian's auto-07p (or a build named by AUTO_DIR) are there.

    python benchmarks/continuation.py

With --heavy it times the two slowest jobs instead: a map of basins, and the burster's diagram.
To compare with another version of mlcourse, run it again with that version on PYTHONPATH.
"""

import json
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sympy as sp

import mlcourse as ml

RANGES = {"hopf": (0, 300), "snic": (-25, 150), "homoclinic": (-25, 60)}
REPEATS = 5
OBJECTS = sorted(Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p")).glob("lib/*.o"))
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
SCALES = (1, 100)  # AUTO takes far fewer steps if W is in per cent, like V in size
CONSTANTS = {
    **{"NDIM": 2, "NTST": 50, "NCOL": 4, "IAD": 3, "ILP": 1, "ISP": 2, "ISW": 1, "JAC": 0},
    **{"EPSL": 1e-7, "EPSU": 1e-7, "EPSS": 1e-5, "DS": 0.1, "DSMIN": 1e-5, "DSMAX": 1.0},
    **{"IADS": 1, "ITMX": 20, "ITNW": 8, "NWTN": 3, "NPR": 100_000, "MXBF": 0, "IID": 0},
    **{"THL": {11: 0.0}, "SP": ["BP0", "PD0", "TR0"]},
}
HOPF_STEPS = 219  # from one Hopf point to the other; AUTO would go back and forth for ever


def measure_ours(preset):
    """Run in a process of its own: print the times, the peak memory and the points."""
    neuron, make = ml.morris_lecar(preset), ml.bifurcation_diagram
    seconds = []
    for _ in range(2):
        start = time.process_time()
        diagram = make(neuron, "I", RANGES[preset])
        seconds.append(time.process_time() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(json.dumps([*seconds, megabytes, [point.value for point in diagram.points]]))


def run_ours(preset):
    return json.loads(subprocess.check_output([sys.executable, __file__, preset], env=ONE_THREAD))


def fortran(neuron):
    """Write the model as AUTO's equations file, with I as PAR(1)."""
    system = neuron.system
    names = {sp.Symbol(name): sp.Float(value) for name, value in neuron.params.items()}
    names[sp.Symbol("I")] = sp.Symbol("PAR(1)")
    for i, (symbol, scale) in enumerate(zip(system.state_symbols, SCALES, strict=True), 1):
        names[symbol] = sp.Symbol(f"U({i})") / scale
    rates = [
        sp.fcode(scale * rate.xreplace(names), f"F({i})", standard=95, source_format="free")
        for i, (rate, scale) in enumerate(zip(system.rhs, SCALES, strict=True), 1)
    ]
    unused = [f"subroutine {name}\nend" for name in ("stpnt", "bcnd", "icnd", "fopt", "pvls")]
    head = [
        "subroutine func(NDIM, U, ICP, PAR, IJAC, F, DFDU, DFDP)",
        "integer NDIM, ICP(*), IJAC",
        "double precision U(NDIM), PAR(*), F(NDIM), DFDU(*), DFDP(*)",
    ]
    return "\n".join([*head, *rates, "end", *unused, ""])


def child(command, folder):
    """Run a command; return the CPU seconds that it took and what it printed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    printed = subprocess.check_output(
        command, cwd=folder, env=ONE_THREAD, text=True, stderr=subprocess.STDOUT
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, printed


def auto_stage(folder, **constants):
    """Run AUTO once; return its seconds, and (type, label, I) for each fold and Hopf point."""
    lines = (f"{name} = {value!r}\n" for name, value in (CONSTANTS | constants).items())
    (folder / "fort.2").write_text("".join(lines))
    seconds, printed = child(["./model"], folder)
    (folder / "fort.8").replace(folder / "fort.3")
    rows = [line.split() for line in printed.splitlines()]
    return seconds, [(r[2], int(r[3]), float(r[4])) for r in rows if r[2:3] in (["LP"], ["HB"])]


def run_auto(preset):
    low, high = RANGES[preset]
    neuron = ml.morris_lecar(preset, I=low)
    rest = neuron.vector(ml.resting_state(neuron)) * SCALES
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.f90").write_text(fortran(neuron))
        build = ["gfortran", "-O2", "-fopenmp", "model.f90", *OBJECTS, "-o", "model"]
        compiling, _ = child(build, folder)
        start = {"PAR": {1: float(low)}, "U": dict(enumerate(rest.tolist(), 1))}
        first, points = auto_stage(
            folder, IPS=1, IRS=0, ICP=[1], NMX=5000, UZSTOP={1: [float(high)]}, **start
        )
        hopf = next(label for kind, label, _ in points if kind == "HB")
        steps = HOPF_STEPS if preset == "hopf" else 1000
        second, folds = auto_stage(
            folder, IPS=2, IRS=hopf, ICP=[1, 11], NMX=steps, UZSTOP={11: [1000.0]}
        )
    return compiling + first + second, first + second, [value for *_, value in points + folds]


def time_heavy_jobs():
    jobs = {
        "basins": lambda: ml.basins(ml.morris_lecar("homoclinic", I=38)),
        "burster": lambda: ml.bifurcation_diagram(ml.bursting_morris_lecar(), "V_b", (-30, -10)),
    }
    ml.basins(ml.morris_lecar(), resolution=2)  # so that the imports are not timed
    for name, job in jobs.items():
        start = time.process_time()
        job()
        print(f"{name:11}{time.process_time() - start:7.2f}", flush=True)


def main():
    has_auto = bool(OBJECTS and shutil.which("gfortran"))
    if not has_auto:
        print("AUTO-07p or gfortran is not installed, so only mlcourse is timed.")
    print(f"{'':11}{'first':>7}{'again':>7}{'MB':>5}", end="")
    print(f"{'AUTO':>7}{'ratio':>7}{'run only':>10}{'ratio':>7}{'gap in I':>10}" * has_auto)
    for preset in RANGES:
        pairs = [(run_ours(preset), has_auto and run_auto(preset)) for _ in range(REPEATS)]
        ours, theirs = zip(*pairs, strict=True)
        first, again, memory = (statistics.median(run[i] for run in ours) for i in range(3))
        line = f"{preset:11}{first:7.2f}{again:7.2f}{memory:5.0f}"
        if has_auto:
            whole, running = (statistics.median(run[i] for run in theirs) for i in range(2))
            # From each point of AUTO's, which it prints to six digits, to the nearest of ours.
            gap = max(min(abs(a - b) for b in ours[0][3]) for a in theirs[0][2])
            line += (
                f"{whole:7.2f}{first / whole:7.2f}{running:10.2f}{again / running:7.2f}{gap:10.0e}"
            )
        print(line, flush=True)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--heavy"]:
            time_heavy_jobs()
        case [preset]:
            measure_ours(preset)
        case _:
            main()
