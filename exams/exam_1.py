"""Each student's numbers and right answers for exam 1. Students must not see this file."""

import numpy as np
from scipy.optimize import brentq

import mlcourse as ml
from mlcourse.classroom.papers import Paper
from mlcourse.toolbox import euler


def set_paper(paper: Paper) -> None:
    """Fill every gap of the master, and give the answer to every check."""
    _channel(paper)
    _gate(paper)
    _leaky(paper)
    _least_charge(paper)
    _point(paper)
    _tonic_rate(paper)
    _forecast(paper)
    _endings(paper)
    _euler_voltages(paper)
    _g_K_left(paper)
    _shortest_pulse(paper)


def _channel(paper: Paper) -> None:
    G, E = paper.draw("G", 1.5, 7.5, 0.1), paper.draw("E", -105, -62)
    low, high = paper.draw("clamp_low", -50, -20, 5), paper.draw("clamp_high", 10, 40, 5)
    paper.show(current_low=G * (low - E), current_high=G * (high - E))
    slip = 0, G * (high - E) / high, "Divide a current by its driving force, not by the voltage."
    paper.expect("channel", [G, E], [0.05, 0.5], [slip])


def _gate(paper: Paper) -> None:
    V, W = paper.draw("step_to", 0, 40, 2), paper.draw("open", 0.3, 0.95, 0.01)
    tau, t = paper.draw("tau", 5, 24, 0.1), np.arange(131)
    current = (8 * W * (V + 84) * (1 - np.exp(-np.maximum(t - 10, 0) / tau))).round(1).tolist()
    paper.show(recording=current, at_20=round(current[20]), at_130=round(current[130]))
    slip = 1, tau + 10, "A time constant is counted from the step, which came at 10 ms."
    paper.expect("gate", [W, tau], [0.02, 1.5], [slip])


def _leaky(paper: Paper) -> None:
    g, V_L = paper.draw("leak_g", 1.5, 3, 0.5), paper.draw("leak_V", -75, -55)
    I, dt = paper.draw("leak_I", 30, 70), paper.draw("leak_dt", 2, 4)
    stepped = euler(lambda V: (I - g * (V - V_L)) / 20, V_L, dt, 2)
    slips = [
        (0, V_L + 2 * dt * I / 20, "The second step needs a new rate, from the new voltage."),
        (1, I / g, "That is how far the voltage moves. Add the voltage where it began."),
    ]
    paper.expect("leaky", [stepped, V_L + I / g], [0.1, 0.1], slips)


def _peak(cell: ml.Model, rest: dict[str, float], amplitude: float, length: float) -> float:
    pulse = ml.pulse(at=0, duration=length, amplitude=amplitude)
    run = ml.simulate(cell, length + 40, start=rest, stimulus=pulse, tolerance=1e-6)
    return float(run["V"].max())


def _rest(cell: ml.Model) -> dict[str, float]:
    def net(V: float) -> float:
        return float(cell.rates([V, _W_inf(V)])[0])

    V = brentq(net, -80, -40)
    return {"V": V, "W": _W_inf(V)}


def _W_inf(V: float) -> float:
    return float(1 + np.tanh((V - 2) / 30)) / 2


def _M_inf(V: float) -> float:
    return float(1 + np.tanh((V + 1.2) / 18)) / 2


def _least_charge(paper: Paper) -> None:
    C, g_Ca = paper.draw("pulse_C", 14, 26, 0.5), paper.draw("pulse_g_Ca", 3.8, 4.4, 0.1)
    length, cell = paper.draw("pulse_length", 3, 12), ml.morris_lecar("hopf", C=C, g_Ca=g_Ca)
    rest = _rest(cell)
    amplitude = brentq(lambda a: _peak(cell, rest, a, length), 80, 550, xtol=0.05)
    slip = 0, amplitude, "That is the amplitude. A charge is an amplitude times a duration."
    paper.expect("least_charge", [amplitude * length], [2 * length], [slip])


def _point(paper: Paper) -> None:
    V, W = paper.draw("state_V", -15, 15), paper.draw("state_W", 0.05, 0.45, 0.01)
    I, I_Ca, I_L = paper.draw("state_I", 20, 90), round(4 * _M_inf(V) * (V - 120)), 2 * (V + 60)
    paper.show(state_Ca=I_Ca, state_L=I_L)
    rate, level = (I - I_Ca - I_L - 8 * W * (V + 84)) / 20, (I - I_Ca - I_L) / (8 * (V + 84))
    slip = 0, rate - I / 20, "The injected current charges the membrane too."
    paper.expect("point", [rate, level], [0.05, 0.003], [slip])


def _tonic_rate(paper: Paper) -> None:
    # Scaling C and 1/phi together changes only the pace, so every student's cell fires.
    pace, I = paper.draw("pace", 0.6, 1.6, 0.01), paper.draw("tonic_I", 120, 180)
    C, phi = round(20 / pace, 1), round(0.04 * pace, 4)
    paper.show(tonic_C=C, tonic_phi=phi)
    run = ml.simulate(ml.morris_lecar("hopf", I=I, C=C, phi=phi), 330 / pace, tolerance=1e-6)
    *_, before, last = run.spike_times(0)
    slip = 0, last - before, "That is the period in ms. A rate in Hz is 1000 divided by it."
    paper.expect("tonic_rate", [1000 / (last - before)], [0.2], [slip])


def _forecast(paper: Paper) -> None:
    low, V = paper.draw("ring_I1", 70, 110), paper.draw("ring_V1", -34, -27, 0.5)
    gap, height = paper.draw("ring_gap", 3, 6), paper.choose("ring_height", [2.0, 3.0, 4.0])
    growth = paper.draw("growth", 0.55, 0.9, 0.01)
    earlier = growth - paper.draw("growth_gain", 0.15, 0.3, 0.01)
    paper.show(ring_first1=V + height, ring_next1=V + height * earlier)
    paper.show(ring_I2=low + gap, ring_V2=V + 1)
    paper.show(ring_first2=V + 1 + height, ring_next2=V + 1 + height * growth)
    hopf = low + gap + gap * (1 - growth) / (growth - earlier)
    from_zero = (V + 1 + height * growth) / (V + 1 + height)
    slip = 0, from_zero, "Measure each peak from the equilibrium, and not from 0 mV."
    paper.expect("forecast", [growth, hopf], [0.01, 0.2], [slip])


def _endings(paper: Paper) -> None:
    fold = paper.draw("cycles_born", 60, 110)
    hopf = fold + paper.draw("bistable_range", 14, 22)
    paper.show(hopf_at=hopf)
    endings = []
    for n in range(1, 5):
        by = paper.draw(f"margin_{n}", 2, 6)
        under, low, high, over = fold - by, fold + by, hopf - by, hopf + by
        histories = [
            ([high, low], "rest"),
            ([over, under, high], "rest"),
            ([high, under, low], "rest"),
            ([over, low], "firing"),
            ([over, low, high], "firing"),
            ([high, under, over, low], "firing"),
        ]
        (first, *later), ending = paper.choose(f"history_{n}", histories)
        moves = (f", {('down', 'up')[i % 2]} to {I:g}" for i, I in enumerate(later))
        paper.shown[f"history_{n}"] = f"Up to {first:g}{''.join(moves)}."
        endings.append(ending)
    paper.expect("endings", endings)


def _euler_voltages(paper: Paper) -> None:
    I, end = paper.draw("euler_I", 20, 80), paper.draw("euler_end", 14, 20, 2)
    start = np.array([paper.draw("euler_V", -8, 5), paper.draw("euler_W", 0.01, 0.05, 0.01)])

    def rates(state: list[float]) -> object:
        V, W = state
        net = I - 4 * _M_inf(V) * (V - 120) - 8 * W * (V + 84) - 2 * (V + 60)
        return np.array([net / 20, 0.04 * (_W_inf(V) - W) * np.cosh((V - 2) / 60)])

    voltages = [euler(rates, start, dt, round(end / dt))[0] for dt in (2, 0.01)]
    paper.expect("euler_voltages", voltages, [0.02, 0.02])


def _g_K_left(paper: Paper) -> None:
    I, g_Ca = paper.draw("blocked_I", 90, 130), paper.draw("blocked_g_Ca", 3.6, 4.4, 0.1)
    V = paper.draw("blocked_V", 10, 32, 0.5)
    g_K = (I - g_Ca * _M_inf(V) * (V - 120) - 2 * (V + 60)) / (_W_inf(V) * (V + 84))
    paper.expect("g_K_left", [g_K], [0.01])


def _shortest_pulse(paper: Paper) -> None:
    cell = ml.morris_lecar("hopf", C=paper.draw("paced_C", 14, 26, 0.5))
    amplitude, rest = paper.draw("most_current", 110, 260), _rest(cell)
    length = brentq(lambda length: _peak(cell, rest, amplitude, length), 2, 22, xtol=0.001)
    paper.expect("shortest_pulse", [length], [0.02])
