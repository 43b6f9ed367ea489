"""A change of units, of a variable's zero or of the starting time changes only what it should."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mlcourse as ml
from tests.analysis.own_models import RATES, SNIC, cell


def drawn(seed):
    rng = np.random.default_rng(seed)
    volt, gate, ms, amp = 10 ** rng.uniform([-9, -9, -4, -12], [3, 3, 3, 3])
    return {"volt": volt, "shift": rng.uniform(-300, 300), "gate": gate, "ms": ms, "amp": amp}


SI = {"volt": 1e-3, "shift": 0.0, "gate": 1.0, "ms": 1e-3, "amp": 1e-12}
UNITS = [
    pytest.param(SI, id="SI"),
    *(
        pytest.param(drawn(seed), id=f"seed {seed}", marks=pytest.mark.slow if seed > 2 else ())
        for seed in range(12)
    ),
]


def in_mV(v, units):
    return np.asarray(v) / units["volt"] - units["shift"]


@cache
def usual_diagram():
    return ml.bifurcation_diagram(ml.morris_lecar("ermentrout_snlc"), "I", (-25, 150))


@pytest.mark.parametrize("units", UNITS)
def test_spike_trains(units):
    ms = units["ms"]
    usual, run = (
        ml.simulate(cell(I=100), 400, dt=0.1),
        ml.simulate(cell(I=100, **units), 400 * ms, dt=0.1 * ms),
    )
    assert_allclose(in_mV(run["v"], units), usual["v"], atol=2e-3)
    assert len(run.spike_times()) == len(usual.spike_times()) == 5


@pytest.mark.parametrize("units", UNITS)
def test_equilibria(units):
    usual = ml.equilibria(ml.morris_lecar("ermentrout_snlc", I=27))
    found = ml.equilibria(cell(I=27, **units, **SNIC))
    assert [e.kind for e in found] == [e.kind for e in usual]
    for ours, theirs in zip(found, usual, strict=True):
        assert_allclose(in_mV(ours.state["v"], units), theirs.state["V"], atol=1e-7)
        assert_allclose(ours.eigenvalues * units["ms"], theirs.eigenvalues, rtol=1e-7)


@pytest.mark.parametrize("units", UNITS)
def test_firing_rates(units):
    rates = ml.fi_curve(cell(**units), units["amp"] * np.array(list(RATES)))
    assert_allclose(rates * units["ms"], list(RATES.values()), rtol=1e-4)


@pytest.mark.parametrize("units", UNITS)
def test_diagrams(units):
    amp, usual = units["amp"], usual_diagram().points
    diagram = ml.bifurcation_diagram(cell(**units, **SNIC), "I", (-25 * amp, 150 * amp))
    assert diagram.incomplete == []
    assert [(p.kind, p.criticality) for p in diagram.points] == [
        (p.kind, p.criticality) for p in usual
    ]
    assert_allclose([p.value / amp for p in diagram.points], [p.value for p in usual], atol=1e-3)


@pytest.mark.parametrize("units", UNITS)
def test_cycles_and_their_basins(units):
    volt, shift = units["volt"], units["shift"]
    window = {"v": (volt * (shift - 50), volt * shift), "w": (0, 0.3 * units["gate"])}
    found = ml.basins(cell(I=90, **units), window, resolution=6)
    cycle = found.attractors[1]
    usual = ml.limit_cycles(ml.morris_lecar("ermentrout_hopf", I=90))[-1]
    assert_allclose(cycle.period / units["ms"], usual.period, rtol=1e-6)
    same = ml.basins(cell(I=90), {"v": (-50, 0), "w": (0, 0.3)}, resolution=6)
    assert_array_equal(found.labels, same.labels)
    assert np.unique(found.labels).tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(4))
def test_moving_the_starting_time(seed):
    rng = np.random.default_rng(seed)
    t0, delay, width = rng.uniform(-1000, 1000), rng.uniform(1, 90), 10 ** rng.uniform(-3, 0)

    def run(t0):
        model = ml.Model(
            {"V": "I - V/50 + (t >= on)*(t < on + width)/width"},
            {"I": 0, "on": t0 + delay, "width": width},
            reset=ml.Reset("V >= 0.8", {"V": 0}),
            t0=t0,
        )
        return ml.simulate(model, 100, stimulus=ml.pulse(t0 + 95, 1, 1))

    usual, moved = run(0), run(t0)
    assert len(usual.resets) == 2
    assert_allclose(moved.resets - t0, usual.resets, atol=1e-7)
    assert_allclose(moved.end["V"], usual.end["V"], atol=1e-6)


def test_threads_get_the_same_results_as_one_after_another():
    def work(k):
        neuron = ml.morris_lecar(I=100 + k)
        with pytest.raises(ml.SimulationError):
            ml.simulate(ml.Model({"x": "-sign(x)"}, start={"x": 1}), 2, dt=0.001)
        return np.concatenate(
            [
                ml.simulate(neuron, 300)[f"I_K + {k}*I_Ca"],
                ml.simulate(ml.integrate_and_fire(I=2 + k), 50).resets,
                [cycle.period for cycle in ml.limit_cycles(neuron)] if k < 2 else [],
            ]
        )

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(work, range(8)))
    for k, result in enumerate(together):
        assert_array_equal(result, work(k))
