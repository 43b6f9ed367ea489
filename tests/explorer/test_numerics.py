"""What the browser computes, held against what Python computes."""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.models.presets import PRESETS
from mlcourse.models.primitives import BUILTINS
from tests.analysis.own_models import SNIC, cell
from tests.explorer.driver import Driver

pytestmark = pytest.mark.browser

TRAIN = ml.pulse(10, 0.05, 30000) + ml.ramp(100, 200, 130) + ml.step(400, -90)
RUNS = {
    **{name: (ml.morris_lecar(name, I=110 if "hopf" in name else 42), {}) for name in PRESETS},
    "near the SNIC": (ml.morris_lecar("snic", I=39.7), {}),
    "relaxation": (ml.morris_lecar(I=150, phi=0.002), {}),
    "stimuli": (ml.morris_lecar(), {"stimulus": TRAIN}),
    "backward": (ml.morris_lecar(I=100), {"duration": -500, "start": {"V": -24, "W": 0.15}}),
    "bursting": (ml.bursting_morris_lecar(), {"duration": 1500}),
    "squid from -40": (ml.hodgkin_huxley(I=10), {"start": {"V": -40}}),
    "squid from -55": (ml.hodgkin_huxley(I=10), {"start": {"V": -55}}),
    "brief pulse": (ml.Model({"V": "-V/50 + 1e4*(t > 300.1)*(t < 300.101)"}), {}),
    "pulse train": (ml.Model({"V": "-V/50 + 500*(mod(t + 3.1, 70) < 0.01)"}), {}),
    "narrow bump": (ml.Model({"V": "-V/50 + 900*exp(-((t - 333.1)/0.005)^2)"}), {}),
    "0/0": (ml.Model({"V": "sin(u)/u + (1 - exp(-0.1*u))/(0.2*u)", "u": "0"}), {}),
    "root of a decay": (ml.Model({"V": "10*c^1.5", "c": "-3*c"}, start={"c": 1}), {}),
    "Hill from zero": (ml.Model({"V": "1/(1 + (0.25/d)^3.5)", "d": "(0.5 - d)/2"}), {}),
    "forced": (ml.Model({"V": "-V/5 + 20*sin(t/3)*heav(t - 40)"}), {}),
}


@pytest.mark.parametrize("name", RUNS)
def test_trajectories_agree_with_simulate(page, name):
    model, options = RUNS[name]
    options = {"duration": 500} | options
    run = ml.simulate(model, dt=0.25, tolerance=1e-11, **options)
    driver = Driver.show(page, ml.explore(model, **options))
    assert driver.text(".note") == ""
    assert np.abs(driver.states(run.t)[0] - run["V"]).max() < 0.05


def test_derived_quantities_and_expressions_are_traced(page):
    model, stimulus = ml.morris_lecar(), ml.pulse(10.1, 2, 570)
    run = ml.simulate(model, stimulus=stimulus, dt=0.5)
    explorer = ml.explore(model, traces=[["I_K", "I - I_L"]], stimulus=stimulus)
    _, _, I_K, difference, current, _ = Driver.show(page, explorer).states(run.t)
    np.testing.assert_allclose(I_K, run["I_K"], atol=1e-3)
    np.testing.assert_allclose(current, stimulus(run.t))
    np.testing.assert_allclose(difference, current - run["I_L"], atol=1e-3)


def test_every_function_has_the_same_value_as_in_python(page):
    arguments = ["x", "x*x - 0.3", "2"]
    curves = {name: f"{name}({', '.join(arguments[:n])})" for name, (n, _) in BUILTINS.items()}
    curves |= {"power": "-x^2 + (-x)^3 + 2^-x + x^(-2)/3 + pi", "compare": "(x > 0) + 2*(x == 3)"}
    driver = Driver.show(page, ml.explore_graph(curves, {"x": (-1, 1)}))
    for x in (-0.7, 1e-9, 0.4, 3.0):
        with np.errstate(all="ignore"):
            expected = [ml.Model({"x": "0"}).evaluate(text, x=x) for text in curves.values()]
        found = driver.read(f"[...store.heights({x}, store.p)]")
        np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("V", [-40, -55, -40 + 1e-9])
def test_hodgkin_huxley_is_finite_at_its_removable_singularities(page, V):
    model = ml.hodgkin_huxley()
    driver = Driver.show(page, ml.explore(model, start={"V": V}))
    for name, size in [("rates", 4), ("jacobian", 16)]:
        found = driver.read(
            f"""{{ const out = new Float64Array({size});
            store.system.{name}(store.start, store.p, 0, out); return [...out] }}"""
        )
        np.testing.assert_allclose(found, getattr(model, name)({"V": V}).ravel(), rtol=1e-10)


def spike_times(driver):
    return driver.read("store.trajectory.solution.steps.filter((s) => s.spike).map((s) => s.end)")


def test_a_leaky_cell_spikes_at_the_times_of_the_closed_form(page):
    reset = ml.Reset("V >= 1", {"V": 0}, refractory="t_ref")
    model = ml.Model({"V": "(I - V)/10"}, {"I": 1.5, "t_ref": 4}, reset=reset)
    driver = Driver.show(page, ml.explore(model, duration=100))
    rise = 10 * np.log(3)
    np.testing.assert_allclose(spike_times(driver), np.arange(rise, 100, rise + 4), rtol=1e-6)
    assert driver.states([rise + 2])[0] == 0


@pytest.mark.parametrize(
    ("equations", "then"),
    [
        ({"V": "V^2 + I"}, {"V": -3}),
        ({"V": "-V + exp(V - 2) + 2*I"}, {"V": 0}),
        ({"V": "V^2 + 3*I - u", "u": "(V/5 - u)/10"}, {"V": -1, "u": "u + 1"}),
    ],
)
def test_other_cells_with_a_reset_spike_when_simulate_says(page, equations, then):
    model = ml.Model(equations, {"I": 1}, reset=ml.Reset("V >= 20", then, refractory=0.5))
    options = {"duration": 30, "stimulus": ml.pulse(5, 10, 1)}
    expected = ml.simulate(model, **options).spike_times()
    assert len(expected) > 5
    found = spike_times(Driver.show(page, ml.explore(model, **options)))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_a_threshold_that_is_only_grazed(page):
    reset = ml.Reset("x >= 0.9999", {"x": 0, "y": 0})
    model = ml.Model({"x": "y", "y": "-2"}, start={"y": 2}, reset=reset)
    np.testing.assert_allclose(spike_times(Driver.show(page, ml.explore(model))), [0.99])


def test_a_tiny_oscillation_is_followed_as_closely_as_a_large_one(page):
    model, t = ml.Model({"x": "y", "y": "-x"}, start={"x": 1e-9}), np.arange(200.0)
    x = Driver.show(page, ml.explore(model, duration=200)).states(t)[0]
    np.testing.assert_allclose(1e9 * x, np.cos(t), atol=1e-5)


def test_a_population_grows_back_from_almost_nothing_on_time(page):
    model = ml.Model({"x": "x*(t - 10)"}, start={"x": 1}, window={"x": (0, 2)})
    t = np.linspace(0, 20, 21)
    x = Driver.show(page, ml.explore(model, duration=20)).states(t)[0]
    np.testing.assert_allclose(x, np.exp(t**2 / 2 - 10 * t), rtol=1e-4)


def linear(matrix):
    rows = [" + ".join(f"{a:.4f}*x{j}" for j, a in enumerate(row)) for row in matrix]
    return ml.Model({f"x{i}": row for i, row in enumerate(rows)})


SWEEPS = {
    "hopf": (ml.morris_lecar(), [-100, 0, 101, 103, 200, 400]),
    "snic": (ml.morris_lecar("snic"), [-20, -10, 0, 27, 39.57, 39.58, 120]),
    "homoclinic": (ml.morris_lecar("homoclinic"), [30, 37, 39]),
    "squid": (ml.hodgkin_huxley(), [-5, 0, 10, 160]),
    "FitzHugh-Nagumo": (ml.fitzhugh_nagumo(), [0, 0.3]),
    "bursting": (ml.bursting_morris_lecar(), [None]),
    "fold": (ml.Model({"x": "I + x^2"}, {"I": 0}), [-1, -1e-6, 0, 1e-6]),
    "species": (ml.Model({"x": "x*(3 - x - 2*y)", "y": "y*(2 - x - y)"}), [None]),
    "pendulum": (ml.Model({"x": "y", "y": "-sin(x)"}, window={"x": (-10, 10)}), [None]),
    "far apart": (ml.Model({"x": "x*(x - 3)*(x - 800)"}, window={"x": (-1, 1)}), [None]),
    "Lorenz": (ml.Model({"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 2.5*z"}), [None]),
    "volts": (cell(volt=1e-3, I=27, **SNIC), [None]),
    "molar": (ml.Model({"c": "-1e14*(c - 1e-7)*(c - 2e-7)*(c - 9e-7)"}), [None]),
    "slow": (ml.Model({"x": "-1e-14*x"}), [None]),
    "cyclic": (linear(np.roll(np.eye(3), 1, axis=0)), [None]),
    **{
        f"random {n}": (linear(np.random.default_rng(n).normal(size=(n, n))), [None])
        for n in (3, 7)
    },
}


@pytest.mark.parametrize("name", SWEEPS)
def test_equilibria_agree_with_python(page, name):
    model, currents = SWEEPS[name]
    driver = Driver.show(page, ml.explore(model, {"I": (-1, 1)} if currents[0] is not None else {}))
    for current in currents:
        if current is not None:
            driver.type("I value", current)
            model = model.replace(I=current)
        expected = ml.equilibria(model)
        found = driver.read("store.equilibria.map((e) => ({ ...e, state: [...e.state] }))")
        assert [e["kind"] for e in found] == [e.kind for e in expected]
        for ours, theirs in zip(found, expected, strict=True):
            np.testing.assert_allclose(ours["state"], list(theirs.state.values()), atol=1e-8)
            values = [complex(v["re"], v["im"]) for v in ours["eigenvalues"]]
            np.testing.assert_allclose(values, theirs.eigenvalues, atol=1e-8)


def test_manifolds_lead_into_and_out_of_the_saddle(page):
    # Both manifolds of the origin lie on the level y^2/2 - x^2/2 + x^4/4 = 0.
    model = ml.Model({"x": "y", "y": "x - x^3"}, duration=5)
    driver = Driver.show(page, ml.explore(model, show=["manifolds"]))
    branches = driver.read(
        "store.manifolds.map((m) => [m.stable, [...m.path.columns[0]], [...m.path.columns[1]]])"
    )
    quadrants = {(stable, x[0] > 0, y[0] > 0) for stable, x, y in branches}
    assert quadrants == {(0, 1, 1), (0, 0, 0), (1, 1, 0), (1, 0, 1)}
    for _, *path in branches:
        x, y = np.array(path)
        assert np.abs(x).max() == pytest.approx(np.sqrt(2), abs=1e-2)
        assert np.abs(y**2 / 2 - x**2 / 2 + x**4 / 4).max() < 1e-5


@pytest.mark.parametrize(
    ("model", "options", "reason"),
    [
        (ml.Model({"x": "x^2"}, start={"x": 1}), {}, "stops at t = 1: it runs off"),
        (ml.morris_lecar(), {"duration": -500, "start": {"V": -20}}, "it runs off"),
        (ml.Model({"x": "-1e7*(x - cos(t))"}), {}, "stiff"),
        (ml.Model({"x": "-sign(x)"}, start={"x": 1}), {}, "stiff"),
        (ml.Model({"x": "log(x)"}, start={"x": -1}), {}, "stops at t = 0: the equations have no"),
        (ml.morris_lecar(I=150), {"duration": 1e5}, "too many steps"),
        (ml.Model({"x": "1"}, reset=ml.Reset("x >= 1", {"x": 2})), {}, "beyond the threshold"),
    ],
)
def test_a_run_that_cannot_go_on_stops_with_a_note(page, model, options, reason):
    driver = Driver.show(page, ml.explore(model, controls=["field"], **options))
    assert reason in driver.text(".note")
    before = driver.picture()
    driver.control("Direction field").click()
    assert driver.picture() != before
