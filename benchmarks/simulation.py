"""`simulate` beside SciPy's own solvers and XPPAUT: python benchmarks/simulation.py

`simulate` calls `odeint`, so `odeint` with a plain Python function is the fair peer. Most of
the gain over `solve_ivp` comes from that choice. XPPAUT's time is that of its whole process,
which reads the model and writes the table, and is left out unless `xppaut` is installed.
"""

import math
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.integrate import odeint, solve_ivp

import mlcourse as ml

NEURON = ml.morris_lecar(I=100)
TOLERANCE = 1e-9
DT = 0.25


def numpy_rhs(t: float, y: np.ndarray) -> np.ndarray:
    V, W = y
    M_inf, W_inf = (1 + np.tanh((V + 1.2) / 18)) / 2, (1 + np.tanh((V - 2) / 30)) / 2
    dV = (100 - 4 * M_inf * (V - 120) - 8 * W * (V + 84) - 2 * (V + 60)) / 20
    return np.array([dV, 0.04 * (W_inf - W) * np.cosh((V - 2) / 60)])


def plain_rhs(y: np.ndarray, t: float) -> list[float]:
    V, W = y.tolist()
    M_inf, W_inf = (1 + math.tanh((V + 1.2) / 18)) / 2, (1 + math.tanh((V - 2) / 30)) / 2
    dV = (100 - 4 * M_inf * (V - 120) - 8 * W * (V + 84) - 2 * (V + 60)) / 20
    return [dV, 0.04 * (W_inf - W) * math.cosh((V - 2) / 60)]


def plain_odeint(duration: float) -> np.ndarray:
    times = np.arange(0, duration + DT / 2, DT)
    return odeint(plain_rhs, NEURON.vector(), times, rtol=TOLERANCE, atol=TOLERANCE)[:, 0]


def beside_xppaut(duration: float) -> None:
    V, W = NEURON.vector()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cell.ode").write_text(
            "v'=(100-2*(1+tanh((v+1.2)/18))*(v-120)-8*w*(v+84)-2*(v+60))/20\n"
            "w'=0.04*((1+tanh((v-2)/30))/2-w)*cosh((v-2)/60)\n"
            f"init v={V}, w={W}\n@ total={duration}, dt={DT}, maxstor=100000, bound=1000\n"
            f"@ meth=cvode, tol={TOLERANCE}, atol={TOLERANCE}\ndone\n"
        )

        def xppaut() -> None:
            command = ["xppaut", "cell.ode", "-silent"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)

        mine, theirs = median_seconds(lambda: ours(duration), xppaut)
        gap = np.abs(np.loadtxt(Path(folder, "output.dat"))[:, 1] - ours(duration)).max()
    print(
        f"{duration} ms: XPPAUT {1e3 * theirs:.1f} ms, {theirs / mine:.2f} times ours "
        f"(largest difference {gap:.0e} mV)"
    )


def ours(duration: float) -> np.ndarray:
    return ml.simulate(NEURON, duration, dt=DT, tolerance=TOLERANCE)["V"]


def peer(duration: float) -> np.ndarray:
    times = np.arange(0, duration + DT / 2, DT)
    options = {"method": "LSODA", "t_eval": times, "rtol": TOLERANCE, "atol": TOLERANCE}
    return solve_ivp(numpy_rhs, (0, duration), NEURON.vector(), **options).y[0]


def median_seconds(*jobs: Callable[[], object], repeats: int = 21) -> list[float]:
    """Time the jobs in turn, so that a busy machine slows them all alike."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats):
        for job, record in zip(jobs, seconds, strict=True):
            begin = time.perf_counter()
            job()
            record.append(time.perf_counter() - begin)
    return [statistics.median(record) for record in seconds]


def peak_bytes(duration: float) -> int:
    tracemalloc.start()
    ours(duration)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def fresh_python(code: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, "-c", code], check=True)


def main() -> None:
    print(f"largest difference: {np.abs(ours(500) - peer(500)).max():.1e} mV")
    short, plain, ivp, long = median_seconds(
        lambda: ours(500), lambda: plain_odeint(500), lambda: peer(500), lambda: ours(5000)
    )
    print(f"500 ms: simulate {1e3 * short:.1f} ms")
    for name, seconds in [("odeint", plain), ("solve_ivp", ivp)]:
        print(f"500 ms: {name} {1e3 * seconds:.1f} ms, {seconds / short:.2f} times ours")
    if shutil.which("xppaut"):
        beside_xppaut(500)
        beside_xppaut(5000)
    memory = peak_bytes(5000) / peak_bytes(500)
    print(f"ten times the length: {long / short:.1f} times the time, {memory:.1f} times the memory")
    first, floor = median_seconds(
        fresh_python("import mlcourse as ml; ml.simulate(ml.morris_lecar(I=100), 500)"),
        fresh_python("import scipy.integrate, sympy"),
        repeats=7,
    )
    print(f"import and first run: {first:.2f} s; importing SciPy and SymPy alone: {floor:.2f} s")


if __name__ == "__main__":
    main()
