"""No input and no threshold is stepped over. Values are closed forms, or from SciPy's quad."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import mlcourse as ml

ROOT_PI = np.pi**0.5
AREAS = {
    "heav(t - 100)*heav(200 - t)": 100,
    "(t > 900)*(t < 900.001)": 1e-3,
    "heav(t - 700) - heav(t - 700.01)": 0.01,
    "where(abs(t - 333) < 0.002, 1, 0)": 0.004,
    "(t - 333)^2 < 1e-6": 0.002,
    "mod(t + 1, 50) < 0.01": 0.2,
    "sin(t/50) > cos(1e-4)": 0.03,
    "max(0, 1 - 100*abs(t - 640))": 0.01,
    "exp(-(t - 300)^2/8)": ROOT_PI * 8**0.5,
    "exp(-((t - 612.3)/0.001)^2)": ROOT_PI * 1e-3,
    "(t - 450)^2*exp(-(t - 450)^2/1e-2)": ROOT_PI / 2 * 1e-3,
    "heav(t - 500)*(t - 500)/0.01*exp(-(t - 500)/0.01)": 0.01,
    "1/cosh((t - 800)/0.05)^2": 0.1,
    "tanh((t - 400)/0.01) - tanh((t - 400.5)/0.01)": 1,
    "1/(1 + exp(-(t - 100)/0.1))/(1 + exp((t - 105)/0.1))": 5,
    "sin(pi*t/500)^1000": 25.2250181784,
}


@pytest.mark.parametrize("shape", AREAS)
def test_the_whole_of_an_input_arrives(shape):
    run = ml.simulate(ml.Model({"q": f"({shape})*(1 + y)", "y": "-y"}), 1000, dt=10)
    assert_allclose(run.end["q"], AREAS[shape], rtol=1e-4)


@pytest.mark.parametrize("shape", AREAS)
def test_the_whole_of_an_input_arrives_through_noise(shape):
    quiet = ml.Model({"q": f"a*({shape}) + w"}, {"a": 0, "w": 0}, white_noise=["w"])
    runs = [ml.simulate(quiet.replace(a=a), 1000, dt=10, seed=1) for a in (0, 1)]
    assert_allclose(runs[1].end["q"] - runs[0].end["q"], AREAS[shape], rtol=3e-3)


def test_a_brief_pulse_timed_by_a_clock_fires_a_noisy_cell():
    cell = ml.Model(
        {"v": "I - v + 2000*(s > 70.01)*(s < 70.011)", "s": "1"},
        {"I": 0},
        reset=ml.Reset("v >= 1.5", {"v": 0}),
    )
    run = ml.simulate(cell, 100, stimulus=ml.noise(0.01, seed=1))
    assert_allclose(run.resets, [70.01075], atol=2e-5)


@pytest.mark.parametrize("shape", ["(t > 900)*(t < 900.001)", "exp(-(t - 300)^2/8)"])
def test_inputs_arrive_by_every_route(shape):
    area, clock = AREAS[shape], shape.replace("t", "s")
    backward = ml.simulate(ml.Model({"q": shape}, t0=1000), -1000)
    limited = ml.simulate(ml.Model({"q": shape}), 1000, within={"q": (-1, 10)})
    clocked = ml.simulate(ml.Model({"q": clock, "s": "1"}), 1000)
    assert_allclose([-backward.end["q"], limited.end["q"], clocked.end["q"]], area, rtol=1e-4)


@pytest.mark.parametrize(
    ("current", "time", "voltage"),
    [
        ("heav(t - 100)*heav(200 - t)", 200, -55.000454),
        ("1/(1 + exp(-(t - 100)/0.1))", 110, -58.67939962),
        ("5*exp(-(t - 300)^2/8)", 310, -55.59235334),
    ],
)
def test_a_resting_membrane_feels_a_late_input(current, time, voltage):
    run = ml.simulate(ml.Model({"v": f"-(v + 65)/10 + {current}"}, start={"v": -65}), 1000)
    assert_allclose(run.at(time)["v"], voltage, atol=1e-5)


@pytest.mark.parametrize("height", [0.99, 0.999999])
@pytest.mark.parametrize("duration", [2, 500])
def test_a_threshold_that_is_only_grazed(height, duration):
    reset = ml.Reset(f"x >= {height}", {"x": 0, "y": 0})
    run = ml.simulate(ml.Model({"x": "y", "y": "-2"}, start={"y": 2}, reset=reset), duration)
    assert_allclose(run.resets, [1 - (1 - height) ** 0.5], atol=1e-6)


def test_a_threshold_that_dips_for_a_moment():
    reset = ml.Reset("x >= 2 - 2*exp(-(t - 70)^2/1e-4)", {"x": -5})
    run = ml.simulate(ml.Model({"x": "0"}, start={"x": 1}, reset=reset), 100)
    assert_allclose(run.resets, [70 - 0.01 * np.log(2) ** 0.5])


@pytest.mark.parametrize(("slope", "interval"), [(2, 11.75825251), (0.5, None)])
def test_an_upstroke_that_outruns_the_clock(slope, interval):
    model = ml.Model(
        {"v": f"(1000 - 30*(v + 70.6) + 30*{slope}*exp((v + 50.4)/{slope}))/281"},
        start={"v": -70.6},
        reset=ml.Reset("v >= 20", {"v": -70.6}),
    )
    interval = interval or quad(lambda v: 1 / model.rates([v])[0], -70.6, -20)[0]
    assert_allclose(ml.simulate(model, 3.5 * interval).resets, interval * np.arange(1, 4))


@pytest.mark.parametrize("when", ["u^3 <= 0", "u^9 <= 0", "sign(u) <= 0", "heav(-u) >= 0.5"])
def test_a_condition_that_is_flat_or_jumps(when):
    model = ml.Model({"u": "-1"}, start={"u": 1}, reset=ml.Reset(when, {"u": 1}))
    assert_allclose(ml.simulate(model, 3.5).resets, [1, 2, 3])


def test_a_pulse_that_scales_a_stimulus():
    model = ml.Model({"q": "I*exp(-((t - 600)/0.01)^2)"}, {"I": 0})
    run = ml.simulate(model, 1000, stimulus=ml.step(10, 3), dt=10)
    assert_allclose(run.end["q"], 0.03 * ROOT_PI, rtol=1e-4)


@pytest.mark.parametrize(
    ("since", "rate", "then"), [("s", "1", {"s": 0}), ("(t - s)", "0", {"s": "t"})]
)
def test_a_pulse_that_follows_each_spike_after_a_delay(since, rate, then):
    model = ml.Model(
        {"v": "0.01", "s": rate, "q": f"({since} > 30)*({since} < 30.01)"},
        reset=ml.Reset("v >= 1", {"v": 0, **then}),
    )
    assert_allclose(ml.simulate(model, 450, dt=1).end["q"], 0.05, rtol=1e-6)


def test_the_response_to_a_pulse_between_two_stored_times_is_shown():
    model = ml.Model({"v": "-100*v + 20*heav(t - 0.7)*heav(0.7002 - t)"})
    assert_allclose(ml.simulate(model, 2)["v"].max(), 0.2 * (1 - np.exp(-0.02)), rtol=0.02)


def test_a_reset_from_far_above_to_far_below():
    model = ml.Model({"v": "v^2 + 1"}, reset=ml.Reset("v >= 1e8", {"v": -1e8}))
    assert_allclose(ml.simulate(model, 9).resets, np.pi * np.array([0.5, 1.5, 2.5]))


def test_a_ball_does_not_fall_through_the_floor():
    bounce = ml.Event("h <= 0", {"v": "-0.8*v"})
    ball = ml.Model({"h": "v", "v": "-9.81"}, start={"h": 1}, events=[bounce])
    assert ml.simulate(ball, 4)["h"].min() > -1e-9
    with pytest.raises(ml.SimulationError, match=r"t = 4\.063.* too fast"):
        ml.simulate(ball, 6)


@pytest.mark.parametrize(
    ("field", "area"), [("exp(-(x - 300)^2)", ROOT_PI), ("(x > 300)*(x < 300.5)", 0.5)]
)
def test_an_input_that_is_timed_by_a_slow_variable(field, area):
    model = ml.Model({"x": "v", "v": "-1e-4*v", "q": f"v*{field}"}, start={"v": 1})
    assert_allclose(ml.simulate(model, 500).end["q"], area, rtol=1e-6)
