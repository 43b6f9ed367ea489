"""Sit an exam with nothing but a student's copy: its text, its figures' data and its cells.

The equations are typed here from the lessons, and solved with SciPy alone. A look exercise is
read no more finely than its slider or pointer allows.
"""

import re
from math import cosh, exp, log, pi, tanh

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import bisect, brentq

HOPF = {"I": 0, "C": 20, "g_Ca": 4, "V_Ca": 120, "V_K": -84, "V_L": -60, "V1": -1.2}
HOPF |= {"V3": 2, "V4": 30, "phi": 0.04}
SETS = {"hopf": HOPF, "snic": HOPF | {"V3": 12, "V4": 17}}
NUMBER = r"-?\d+(?:\.\d+)?"


def sit(notebook):
    """Return the answer to each check of a paper."""
    answers, text = {}, ""
    for cell in notebook.cells:
        text = "" if cell.source.startswith("### Exercise") else text
        text += cell.source.replace("−", "-") + "\n"
        if check := re.match(r"ml\.check_form\(\s*(\w+)", cell.source):
            answers[check[1]] = globals()[check[1]](text)
    return answers


def read(text, *phrases):
    """Return the numbers that stand for each # in some phrases."""
    patterns = (re.escape(phrase).replace(r"\#", f"({NUMBER})") for phrase in phrases)
    return [float(x) for pattern in patterns for x in re.search(pattern, text).groups()]


def numbers(text):
    return [float(x) for x in re.findall(NUMBER, text)]


def table(text):
    return [numbers(row) for row in re.findall(r"(?m)^\| -?\d.*", text)]


def listed(text):
    return re.findall(r"(?m)^\d\. (.*)", text)


def cell_in(text):
    preset, changes = re.search(r'morris_lecar\(\s*"(\w+)"([^)]*)\)', text).groups()
    return SETS[preset] | {k: float(v) for k, v in re.findall(rf"(\w+)=({NUMBER})", changes)}


def target(V, p):
    return (1 + tanh((V - p["V3"]) / p["V4"])) / 2


def rates(state, t, p):
    V, W = map(float, state)
    calcium = p["g_Ca"] * (1 + tanh((V - p["V1"]) / 18)) / 2 * (V - p["V_Ca"])
    net = p["I"] - calcium - p.get("g_K", 8) * W * (V - p["V_K"]) - 2 * (V - p["V_L"])
    return net / p["C"], p["phi"] * (target(V, p) - W) * cosh((V - p["V3"]) / (2 * p["V4"]))


def drift(V, p):
    return rates((V, target(V, p)), 0, p)[0]


def equilibria(p):
    V = np.arange(-80, 60, 2.0)
    below = V[np.flatnonzero(np.diff(np.sign([drift(v, p) for v in V])))]
    return [(v, target(v, p)) for v in (brentq(drift, v, v + 2, args=(p,)) for v in below)]


def run(p, start, duration):
    t = np.linspace(0, duration, 400)
    return odeint(rates, start, t, args=(p,), rtol=1e-6, atol=1e-7)


def fires(p, rest, amplitude, length):
    during = run(p | {"I": amplitude}, rest, length)
    return during[:, 0].max() > 0 or run(p, during[-1], 60)[:, 0].max() > 0


def turns_true(test, low, high, within):
    return bisect(lambda x: test(x) - 0.5, low, high, xtol=within)


def channel(text):
    (V1, I1), (V2, I2) = table(text)
    G = (I2 - I1) / (V2 - V1)
    return [G, V1 - I1 / G]


def gate(text):
    (V,), current = read(text, "to # mV"), numbers(re.search(r"current = \[.*", text)[0])
    level = round(current[-1], -1)
    return [level / 8 / (V + 84), round(np.interp(0.63 * level, current, range(131))) - 10]


def leaky(text):
    g, V_L, I, dt = read(text, "= # mS", "= # mV", "current of #", "each of #")
    return [V_L + I / g * (1 - (1 - dt * g / 20) ** 2), V_L + I / g]


def least_charge(text):
    (length,), p = read(text, "**# ms**"), cell_in(text)
    (rest,) = equilibria(p)
    return length * round(turns_true(lambda a: fires(p, rest, a, length), 0, 600, 0.7))


def point(text):
    V, W, Ca, L, I = read(text, "= # mV, $W$ = #", "calcium current is #", "leak current is #",
                          "injecting #")  # fmt: skip

    def slope(W):
        return (I - Ca - L - 8 * W * (V + 84)) / 20

    return [round(slope(W), 1), round(brentq(slope, 0, 1), 3)]


def tonic_rate(text):
    (I,), t = read(text, "**# µA"), np.arange(601)
    V = odeint(rates, (-60.9, 0.015), t, args=(cell_in(text) | {"I": I},), rtol=1e-5)[:, 0]
    rises = t[1:][(V[:-1] < 0) & (V[1:] >= 0)][1:]
    return 1000 / np.diff(rises).mean()


def forecast(text):
    I, V, first, second = np.transpose(table(text))
    growth = (second - V) / (first - V)
    return [growth[1], np.polyval(np.polyfit(growth, I, 1), 1)]


def endings(text):
    (fold, hopf), result = read(text, "cycles at #", "point at #"), []
    for history in listed(text):
        state = "rest"
        for I in numbers(history):
            state = "firing" if I > hopf else "rest" if I < fold else state
        result.append(state)
    return result


def euler_voltages(text):
    (end, *start), p, result = read(text, "**# ms**", "array([#, #])"), cell_in(text), []
    for dt in (2, 0.01):
        V, W = start
        for _ in range(round(end / dt)):
            dV, dW = rates((V, W), 0, p)
            V, W = V + dt * dV, W + dt * dW
        result.append(V)
    return result


def g_K_left(text):
    (V,), p = read(text, "**# mV**"), cell_in(text)
    g_K = brentq(lambda g: drift(V, p | {"g_K": g}), 0, 8)
    assert abs(equilibria(p | {"g_K": g_K})[-1][0] - V) < 0.01
    return g_K


def shortest_pulse(text):
    (amplitude,), p = read(text, "**# µA"), cell_in(text)
    (rest,) = equilibria(p)
    return turns_true(lambda length: fires(p, rest, amplitude, length), 1, 30, 0.01)


def eigenvalues(p, state):
    nudged = ([rates(state + sign * h, 0, p) for h in 1e-5 * np.eye(2)] for sign in (1, -1))
    return np.linalg.eigvals(np.subtract(*nudged).T / 2e-5)


def edge(text):
    (I,), p = read(text, "**# µA"), cell_in(text)
    node, saddle, _ = equilibria(p | {"I": I})
    assert I >= 0 and max(eigenvalues(p, node)) < 0 > np.prod(eigenvalues(p, saddle))
    V = np.arange(-40, -20, 0.5)
    fold = turns_true(lambda I: min(drift(v, p | {"I": I}) for v in V) > 0, 0, 70, 0.02)
    return [round(saddle[0], 1), round(fold, 1)]


def ghost(text):
    f1, I1, f2, I2, period = read(text, "# Hz with # µA/cm², and at # Hz with #", "every # ms")
    return list(np.polyval(np.polyfit([f1**2, f2**2], [I1, I2], 1), [0, (1000 / period) ** 2]))


def extremes(text):
    p, V = cell_in(text), np.arange(-75, 75.1, 0.5)
    V = V[V > p["V_K"]]
    shut, full = (np.array([rates((v, W), 0, p)[0] for v in V]) for W in (0, 1))
    W = shut / (shut - full)
    rising = np.flatnonzero(np.diff(W) > 0)
    left, right = rising[0], rising[-1] + 1
    ((crossing, _),) = equilibria(p)
    assert V[left] < crossing < V[right] and 0 < W[left] < W[right] - 0.04 < 0.75
    return [
        V[np.abs(W[:left] - W[right]).argmin()],
        V[right + np.abs(W[right:] - W[left]).argmin()],
    ]


def warming(text):
    tau, cold, warm, less, period, bath = read(
        text, "of # ms at # °C. At # °C", "it is # ms", "period is #", "expect at #"
    )
    each_degree = log(tau / less) / (warm - cold)
    return [round(exp(10 * each_degree), 2), round(period * exp(each_degree * (cold - bath)))]


def stops(text):
    def kind(_, start, stop, rate, last_rate, height, last_height):
        if last_rate < rate / 4:
            return "homoclinic" if stop < start else "snic"
        assert (last_height < height / 4) == (stop == start)
        return "fold of cycles" if stop < start else "supercritical hopf"

    return [kind(*row) for row in table(text)]


def timing(text):
    r, V_b, loop, fold, silent, active = read(
        text, "$r$ = #, and $V_b$ = #", "bifurcation at #", "fold at #", "# mV in a silence, and #"
    )
    return [round((loop - fold) / r / (V_b - active)), round((fold - loop) / r / (V_b - silent))]


def spiral(text):
    V, peak, t1, trough, t2 = read(text, "is at #", "peak of # mV at #", "is # mV, at #")
    turn, growth = 2 * (t2 - t1), ((trough - V) / (peak - V)) ** 2
    return [round(log(growth) / turn, 4), round(2 * pi / turn, 3)]


def names(text):
    def kind(line):
        a, b = numbers(line)
        shape = "spiral" if "±" in line else "node"
        return "saddle" if shape == "node" and a * b < 0 else f"{'un' * (a > 0)}stable {shape}"

    return [kind(line) for line in listed(text)]


def step_current(text):
    (wait,), p = read(text, "**# ms**"), cell_in(text)
    rest = equilibria(p)[0]
    return turns_true(lambda I: run(p | {"I": I}, rest, wait)[:, 0].max() > 0, 20, 100, 0.01)


def burst_means(text):
    times = np.array(numbers(re.search(r"np\.array\(.*", text)[0]))
    bursts = np.split(times, np.flatnonzero(np.diff(times) > 100) + 1)
    return [np.mean([np.ptp(b) for b in bursts]), np.diff([b[0] for b in bursts]).mean()]


def steadied(text):
    p = cell_in(text)
    (state,) = equilibria(p)
    phi = brentq(lambda phi: eigenvalues(p | {"phi": phi}, state).real.max(), 0.01, 1, xtol=1e-5)
    assert phi > p["phi"]
    return [round(phi, 3), 1000 * eigenvalues(p | {"phi": phi}, state).imag.max() / (2 * pi)]
