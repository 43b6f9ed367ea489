"""White noise, against closed forms and an independent simulation."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfcx

import mlcourse as ml

LEAK = ml.Model({"x": "(I - x)/tau"}, {"I": 0, "tau": 1})


@pytest.mark.parametrize(("tau", "dt"), [(1, 0.05), (1, 0.3), (1, 4), (1e-4, 1e-4), (500, 100)])
def test_the_variance_of_a_leaky_cell_does_not_depend_on_dt_or_on_units(tau, dt):
    sigma = 1e-6 * np.sqrt(2 * tau)
    run = ml.simulate(LEAK.replace(tau=tau), 8000 * tau, stimulus=ml.noise(sigma, seed=1), dt=dt)
    assert run["x"].std() == pytest.approx(1e-6, rel=0.03)


def test_a_seed_fixes_the_path_for_any_duration_and_any_halving_of_dt():
    def path(seed, duration=300, dt=0.1):
        return ml.simulate(LEAK, duration, stimulus=ml.noise(1, seed=seed), dt=dt)["x"]

    assert np.array_equal(path(1), path(1))
    assert path(1, duration=50) == pytest.approx(path(1)[:501], abs=1e-9)
    assert np.std(path(1, dt=0.025)[::4] - path(1)) < 0.05 * path(1).std()
    for a, b in [(1, 2), (None, None)]:
        assert np.abs(path(a) - path(b)).max() > 1


def test_noise_adds_to_other_stimuli_and_to_other_noise():
    def path(stimulus):
        return ml.simulate(LEAK, 20, stimulus=stimulus)["x"]

    a, b = ml.noise(1, seed=1), ml.noise(2, seed=2)
    plain = ml.pulse(3.001, 0.002, 500) + ml.ramp(5, 7, 2)
    assert path(sum([a, plain, b])) == pytest.approx(path(a) + path(plain) + path(b), abs=2e-3)
    assert path(a + a) == pytest.approx(2 * path(a))


def test_faint_noise_gives_the_plain_run():
    neuron = ml.morris_lecar("snic", I=45)
    faint = ml.simulate(neuron, 1000, stimulus=ml.noise(1e-9, seed=1), dt=0.5)
    assert faint.spike_times() == pytest.approx(ml.simulate(neuron, 1000).spike_times(), rel=1e-3)


def test_jitter_at_the_threshold_is_not_counted_as_spikes():
    run = ml.simulate(ml.morris_lecar("snic", I=60), 2000, stimulus=ml.noise(30, seed=1))
    crossings = np.sum(np.diff(1 * (run["V"] >= 0)) > 0)
    assert crossings > len(run.spike_times()) == np.sum(np.diff(1 * _firing(run["V"])) > 0) > 15


def _firing(v):
    """Whether v was last above 0 (and not below -30)."""
    last = np.maximum.accumulate(np.where((v > 0) | (v < -30), np.arange(len(v)), 0))
    return v[last] > 0


@pytest.mark.parametrize(("dt", "refractory"), [(0.1, 0), (1, 0.37)])
def test_a_noisy_threshold_is_crossed_at_siegerts_rate(dt, refractory):
    reset = ml.Reset("x >= 1", {"x": 0}, refractory=refractory)
    cell = ml.Model(LEAK.equations, {"I": 0.8, "tau": 1}, reset=reset)
    run = ml.simulate(cell, 8000, stimulus=ml.noise(0.5, seed=1), dt=dt)
    wait = np.sqrt(np.pi) * quad(lambda u: erfcx(-u), -0.8 / 0.5, 0.2 / 0.5)[0]
    assert np.diff(run.spike_times()).mean() == pytest.approx(wait + refractory, rel=0.035)


def test_a_models_own_noise_is_itos_and_a_stimulus_is_stratonovichs():
    growth, params = {"x": "x*I"}, {"I": 0}
    own = ml.Model(growth, params, start={"x": 1}, white_noise=["I"])
    walk = ml.Model({"x": "I"}, params, white_noise=["I"])
    b = ml.simulate(walk, 4, seed=3).end["x"]
    assert ml.simulate(own, 4, seed=3).end["x"] == pytest.approx(np.exp(b - 2), rel=0.05)
    noise = ml.noise(1, seed=3)
    b = ml.simulate(ml.Model({"x": "I"}, params), 4, stimulus=noise).end["x"]
    driven = ml.simulate(ml.Model(growth, params, start={"x": 1}), 4, stimulus=noise)
    assert driven.end["x"] == pytest.approx(np.exp(b), rel=0.05)


def test_two_noises_of_a_model_are_independent():
    pair = ml.Model({"x": "a - x", "y": "b - y"}, {"a": 0, "b": 0}, white_noise=["a", "b"])
    assert abs(np.corrcoef(ml.simulate(pair, 2000, seed=1).states)[0, 1]) < 0.08


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ml.noise(-1), "negative"),
        (lambda: ml.noise(1, seed=0.5), "whole number"),
        (lambda: ml.simulate(LEAK, seed=1), "no noise of its own"),
        (lambda: ml.simulate(LEAK, -5, stimulus=ml.noise(1)), "backward"),
        (lambda: ml.simulate(ml.Model({"x": "-x"}), stimulus=ml.noise(1)), "no parameter I"),
        (lambda: ml.simulate(ml.Model({"x": "I^2"}, {"I": 0}), stimulus=ml.noise(1)), "meaning"),
        (lambda: ml.simulate(ml.Model({"x": "I>0"}, {"I": 0}), stimulus=ml.noise(1)), "meaning"),
        (lambda: ml.explore(ml.morris_lecar(), stimulus=ml.noise(1)), "cannot run noise"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ml.ModelError, match=message):
        call()


def test_a_noisy_blow_up_says_when():
    model = ml.Model({"x": "x^2 + I"}, {"I": 0}, start={"x": 1})
    with pytest.raises(ml.SimulationError, match=r"After t = 1 .*blows up"):
        ml.simulate(model, 5, stimulus=ml.noise(1e-4, seed=1))


# From the Euler-Maruyama method, written apart from this package, at a step of 0.1 ms. That
# step is too long for the Hopf cell's rate, because it weakens the damping: steps of 0.1, 0.05
# and 0.02 give 1.325, 1.280 and 1.255 Hz (each +-0.006), which extrapolate to 1.237.
@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("name", "current", "seconds", "rate", "cv"),
    [("snic", 39, 1500, 1.882, 0.686), ("hopf", 95, 6000, 1.237, 1.542)],
)
def test_morris_lecar_fires_below_threshold_at_the_known_rate(name, current, seconds, rate, cv):
    neuron = ml.morris_lecar(name, I=current)
    runs = (
        ml.simulate(neuron, 500_000, stimulus=ml.noise(10, seed=seed), dt=0.5)
        for seed in range(seconds // 500)
    )
    intervals = np.concatenate([np.diff(run.spike_times()) for run in runs])
    assert 1000 / intervals.mean() == pytest.approx(rate, rel=0.05)
    assert intervals.std() / intervals.mean() == pytest.approx(cv, rel=0.05)
