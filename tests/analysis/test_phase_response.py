"""The phase response, against closed forms, independent values and real kicks."""

import numpy as np
import pytest

import mlcourse as ml

# At phases 0, 0.1, ..., 0.9. Computed with SciPy apart from this package, both from the
# adjoint and from jumps of 0.005 mV either way, which agreed to 2e-6.
REFERENCE = {
    ("snic", 42, 147.9218): "0.0929 -0.1753 -0.017 0.76 2.5164 5.1445 7.4333 7.6862 5.2526 1.5968",
    (
        "hopf",
        100,
        90.7311,
    ): "0.0536 -0.3072 -0.0915 -0.24 -0.5663 -0.7203 0.425 2.6399 2.536 0.4804",
    (
        "hopf",
        105,
        83.6682,
    ): "0.0547 -0.2418 -0.096 -0.1508 -0.3021 -0.3581 0.2092 1.4647 1.6634 0.3569",
}
LORENZ = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 8/3*z"}


@pytest.mark.parametrize(("name", "current", "period"), REFERENCE)
def test_morris_lecar(name, current, period):
    curve = ml.phase_response(ml.morris_lecar(name, I=current))
    right = np.array(REFERENCE[name, current, period].split(), dtype=float)
    assert curve.period == pytest.approx(period, rel=1e-5)
    found = np.interp(np.arange(10) / 10, curve.phases, curve["V"])
    assert found == pytest.approx(right, abs=2e-4 * right.max())
    assert curve.cycle["V"][0] == pytest.approx(curve.cycle["V"].max())


@pytest.mark.parametrize(("size", "speed"), [(1, 1), (1e-3, 500)])
def test_a_circle_with_a_third_variable_at_rest(size, speed):
    circle = ml.Model(
        {"x": "k*(g*x - y + z)", "y": "k*(g*y + x)", "z": "-k*z"},
        {"k": speed, "r": size},
        derived={"g": "1 - (x^2 + y^2)/r^2"},
        start={"x": size / 2},
        window=dict.fromkeys("xyz", (-2 * size, 2 * size)),
        duration=20 / speed,
    )
    curve = ml.phase_response(circle)
    sin, cos = np.sin(2 * np.pi * curve.phases), np.cos(2 * np.pi * curve.phases)
    for name, right in {"x": -sin, "y": cos, "z": -(sin + cos) / 2}.items():
        assert curve[name] * size * speed == pytest.approx(right, abs=1e-4)


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (ml.hodgkin_huxley(I=10), "V"),
        (ml.Model({"x": "30*(x - x^3/3 - y)", "y": "x/30"}, start={"x": 2}), "y"),
    ],
)
def test_small_kicks_agree(model, name):
    curve = ml.phase_response(model)
    for k in np.linspace(0, len(curve.phases), 5, dtype=int)[1:-1]:
        state = {v: curve.cycle[v][k] for v in model.variables}
        kicked = (state | {name: state[name] + kick} for kick in (-1e-4, 1e-4))
        runs = (ml.simulate(model, 8 * curve.period, start=s, dt=0.002) for s in kicked)
        late, early = (run.spike_times(0)[5] for run in runs)
        peak = np.abs(curve[name]).max()
        assert (late - early) / 2e-4 == pytest.approx(curve[name][k], abs=0.005 * peak)


def test_the_start_chooses_between_two_stable_cycles():
    rings = ml.Model(
        {"x": "g*x - y", "y": "g*y + x"}, derived={"q": "x^2+y^2", "g": "(1-q)*(4-q)*(9-q)/50"}
    )
    for radius in (1, 3):
        curve = ml.phase_response(rings, start={"x": radius + 0.2})
        assert curve["y"][0] == pytest.approx(1 / radius, rel=1e-4)


def test_a_cycle_is_found_when_the_start_leads_to_rest():
    neuron = ml.morris_lecar(I=100)
    curve = ml.phase_response(neuron, start=ml.resting_state(neuron))
    assert curve.period == pytest.approx(90.7311, rel=1e-5)


def test_a_burster_is_timed_by_whole_bursts():
    equations = {"x": "y - x^3 + 3*x^2 - z + I", "y": "1 - 5*x^2 - y", "z": "0.002*(4*x + 6.4 - z)"}
    burster = ml.Model(equations, {"I": 2})
    low, curve, high = (ml.phase_response(burster.replace(I=2 + d)) for d in (-1e-3, 0, 1e-3))
    # A steady current is a kick at every phase.
    shortening = (low.period - high.period) / 2e-3
    assert curve.period * curve["x"][1:].mean() == pytest.approx(shortening, rel=0.005)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (ml.morris_lecar(), "needs a stable cycle"),
        (ml.Model({"x": "y", "y": "-x"}, start={"x": 1}), "needs a stable cycle"),
        pytest.param(ml.Model(LORENZ, start={"x": 1}), "chaotic", marks=pytest.mark.slow),
        (ml.Model({"x": "sign(x) - x - y", "y": "0.1*x"}, start={"x": 1}), "rates jump"),
        (ml.integrate_and_fire(I=2), "is a jump"),
        (ml.Model({"x": "sin(t) - x"}), "depend on t"),
        ("neuron", "Expected a model"),
    ],
)
def test_it_says_why_not(model, message):
    with pytest.raises(ml.ModelError, match=message):
        ml.phase_response(model)
