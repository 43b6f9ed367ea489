"""Each student's numbers and right answers for exam 2. Students must not see this file."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

import mlcourse as ml
from mlcourse.classroom.papers import Paper


def set_paper(paper: Paper) -> None:
    """Fill every gap of the master, and give the answer to every check."""
    _edge(paper)
    _ghost(paper)
    _extremes(paper)
    _warming(paper)
    _stops(paper)
    _timing(paper)
    _spiral(paper)
    _names(paper)
    _step_current(paper)
    _burst_means(paper)
    _steadied(paper)


def _open(V: Any, half: float, width: float) -> Any:
    return (1 + np.tanh((V - half) / width)) / 2


def _holding(V: Any, g_Ca: float = 4, V_L: float = -60) -> Any:
    """Return the current that gives the `snic` set an equilibrium at V."""
    calcium = g_Ca * _open(V, -1.2, 18) * (V - 120)
    return calcium + 8 * _open(V, 12, 17) * (V + 84) + 2 * (V - V_L)


def _edge(paper: Paper) -> None:
    g_Ca, V_L = paper.draw("edge_g_Ca", 3.8, 4.6, 0.1), paper.draw("edge_V_L", -70, -54, 0.5)
    V = np.linspace(-45, -15, 3001)
    holding = _holding(V, g_Ca, V_L)
    fold, at = holding.max(), V[holding.argmax()]
    I = round(fold - paper.draw("below_fold", 2, 20))
    paper.show(edge_I=I)
    node, saddle = (brentq(lambda V: _holding(V, g_Ca, V_L) - I, at, end) for end in (-80, -5))
    slip = 0, node, "That is the resting state. The threshold is the saddle's stable manifold."
    paper.expect("edge", [saddle, fold], [0.2, 0.2], [slip])


def _ghost(paper: Paper) -> None:
    f1, f2 = paper.draw("ghost_f1", 3, 4.5, 0.1), paper.draw("ghost_f2", 5.5, 7, 0.1)
    I1, gap = paper.draw("ghost_I1", 30, 60, 0.1), paper.draw("ghost_gap", 1.5, 3, 0.1)
    rate = 1000 / paper.draw("ghost_period", 400, 600, 20)
    paper.show(ghost_I2=I1 + gap)
    slope = (f2**2 - f1**2) / gap
    onset = I1 - f1**2 / slope
    slip = 0, I1 - f1 * gap / (f2 - f1), "The square of the rate lies on a line, not the rate."
    paper.expect("ghost", [onset, onset + rate**2 / slope], [0.02, 0.02], [slip])


def _extremes(paper: Paper) -> None:
    shift, V_Ca = paper.draw("shift", -10, 14), paper.draw("slow_V_Ca", 115, 145)
    V_K, V1, V3 = -84 + shift, -1.2 + shift, 2 + shift
    V = np.linspace(V_K + 1, 100, 4001)
    inward = -4 * _open(V, V1, 18) * (V - V_Ca) - 2 * (V + 60)
    # This current puts the equilibrium on the middle branch.
    I = round(np.interp(shift - 12, V, 8 * _open(V, V3, 30) * (V - V_K) - inward))
    paper.show(slow_I=I, slow_V_K=V_K, slow_V1=V1, slow_V3=V3)
    W = (I + inward) / (8 * (V - V_K))
    left, right = np.flatnonzero(np.diff(np.sign(np.diff(W)))) + 1
    lowest, highest = V[np.argmax(W < W[right])], V[right + np.argmax(W[right:] < W[left])]
    reply = "That is a knee, where a jump begins. The extremes are where the jumps land."
    slips = [(0, V[left], reply), (1, V[right], reply)]
    paper.expect("extremes", [lowest, highest], [2, 2], slips)


def _warming(paper: Paper) -> None:
    cold, tau = paper.draw("cold_T", 5, 12), paper.draw("cold_tau", 150, 400, 10)
    rise, further = paper.choose("rise", [14, 15, 16, 18, 20]), paper.draw("further", 4, 9)
    warm_tau = round(tau / paper.draw("Q10", 1.8, 4, 0.01) ** (rise / 10), 1)
    paper.show(warm_T=cold + rise, warm_tau=warm_tau, bath_T=cold + further)
    Q10 = (tau / warm_tau) ** (10 / rise)
    period = paper.draw("cold_period", 500, 2000, 10) / Q10 ** (further / 10)
    slip = 0, tau / warm_tau, "That is the factor for the whole warming, and not for 10 °C."
    paper.expect("warming", [Q10, period], [0.05, 0.02 * period], [slip])


def _stops(paper: Paper) -> None:
    # Whether there is hysteresis, and what is left of the rate and the height at the end.
    signs = {
        "snic": (False, 0.02, 1),
        "homoclinic": (True, 0.05, 0.97),
        "fold of cycles": (True, 0.85, 0.9),
        "supercritical hopf": (False, 0.95, 0.03),
    }
    kinds = [paper.choose(f"bench_{n}", list(signs)) for n in range(1, 5)]
    for n, kind in enumerate(kinds, 1):
        hysteresis, pace, size = signs[kind]
        start, rate = paper.draw(f"start_{n}", 120, 300, 5), paper.draw(f"rate_{n}", 15, 40)
        stop = start - hysteresis * paper.draw(f"lag_{n}", 20, 45, 5)
        height = paper.draw(f"height_{n}", 55, 85)
        row = start, stop, rate, round(rate * pace, 1), height, round(height * size)
        paper.shown[f"bench_{n}"] = " | ".join(f"{value:g}" for value in row)
    paper.expect("stops", kinds)


def _timing(paper: Paper) -> None:
    r, V_b = paper.draw("burst_r", 0.0004, 0.002, 0.0001), paper.draw("burst_V_b", -26, -20)
    loop, width = paper.draw("burst_loop", 30, 38, 0.1), paper.draw("burst_width", 3, 8, 0.1)
    silent, active = paper.draw("silent_V", -40, -32), paper.draw("active_V", -8, 2)
    paper.show(burst_fold=loop + width)
    times = width / (r * (active - V_b)), width / (r * (V_b - silent))
    slip = 0, times[1], "That is the silence. In a burst, the current falls at the burst's rate."
    paper.expect("timing", times, [0.02 * time for time in times], [slip])


def _spiral(paper: Paper) -> None:
    V, above = paper.draw("spiral_V", -40, -25), paper.draw("above", 2, 4, 0.1)
    below = round(above * paper.draw("shrinks_to", 0.25, 0.85, 0.01), 2)
    t, half = paper.draw("peak_t", 10, 40), paper.draw("half_turn", 10, 40, 0.5)
    paper.show(peak_V=V + above, trough_V=V - below, trough_t=t + half)
    slip = 1, 2 * np.pi / half, "From a peak to the next trough is only half a turn."
    paper.expect("spiral", [np.log(below / above) / half, np.pi / half], [0.0005, 0.002], [slip])


def _names(paper: Paper) -> None:
    pairs = {
        "stable node": "-{} and -{}",
        "unstable node": "{} and {}",
        "saddle": "{} and -{}",
        "stable spiral": "-{} ± {}*i*",
        "unstable spiral": "{} ± {}*i*",
    }
    kinds = [paper.choose(f"pair_{n}", list(pairs)) for n in range(1, 5)]
    for n, kind in enumerate(kinds, 1):
        sizes = paper.draw(f"small_{n}", 0.002, 0.06, 0.001), paper.draw(f"big_{n}", 0.1, 0.9, 0.01)
        paper.shown[f"pair_{n}"] = pairs[kind].format(*sizes)
    paper.expect("names", kinds)


def _step_current(paper: Paper) -> None:
    V_L, wait = paper.draw("wait_V_L", -68, -55, 0.5), paper.draw("wait", 40, 90)
    cell, V = ml.morris_lecar("snic", V_L=V_L), brentq(lambda V: _holding(V, 4, V_L), -80, -40)
    rest = {"V": V, "W": _open(V, 12, 17)}

    def highest(I: float) -> float:
        return float(ml.simulate(cell.replace(I=I), wait, start=rest, tolerance=1e-7)["V"].max())

    fold = _holding(-29.4, 4, V_L)
    paper.expect("step_current", [brentq(highest, fold, fold + 30, xtol=0.001)], [0.02])


def _burst_means(paper: Paper) -> None:
    time, silence = paper.draw("first_spike", 50, 400), paper.draw("silence", 200, 700)
    interval, bursts = paper.draw("interval", 15, 40), []
    for n in range(8):
        gaps = interval * 1.1 ** np.arange(paper.draw(f"intervals_{n}", 3, 8))
        bursts.append((time + np.cumsum([0, *gaps])).round().tolist())
        time = bursts[-1][-1] + silence + paper.draw(f"pause_{n}", 0, 90)
    paper.show(spike_times=[time for burst in bursts for time in burst])
    length, span = np.mean([b[-1] - b[0] for b in bursts]), bursts[-1][0] - bursts[0][0]
    slip = 1, span / 8, "The starts of eight bursts have seven periods between them."
    paper.expect("burst_means", [float(length), span / 7], [0.5, 0.5], [slip])


def _steadied(paper: Paper) -> None:
    I, C = paper.draw("driven_I", 50, 90), paper.draw("driven_C", 8, 24, 0.5)
    V = brentq(lambda V: _holding(V) - I, -5, 40)
    cell = ml.morris_lecar("snic", I=I, C=C, phi=1)
    (a, b), (c, d) = cell.jacobian([V, _open(V, 12, 17)])
    phi = -a / d  # phi multiplies the second row, and at a Hopf point the trace is zero
    turning = np.sqrt(phi * (a * d - b * c))
    slip = 1, 1000 * turning, "The imaginary part is in radians. One turn is 2π of them."
    paper.expect("steadied", [phi, 1000 * turning / (2 * np.pi)], [0.001, 0.3], [slip])
