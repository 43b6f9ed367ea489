"""The lesson's own models, against values from SciPy's DOP853 run independently (rtol 1e-10)."""

import numpy as np
import pytest
from scipy.optimize import brentq

import mlcourse as ml
from mlcourse.exercises.registry import find
from tests.lessons.masters import MASTERS


@pytest.fixture(scope="module")
def lesson():
    (master,) = (master for master in MASTERS if master.number == "19")
    names = {"ml": ml}
    for cell, _ in master.code():
        if cell.source.startswith(("base =", "square =", "parabolic =")):
            exec(cell.source, names)
    return names


def test_adaptation(lesson):
    run = ml.simulate(lesson["adapting"], 1500, stimulus=ml.step(100, 70), dt=0.2)
    expected = [75.4, 87.82, 103.31, 123.65, 150.19, 178.07, 195.21, 200.9]
    assert np.diff(run.spike_times())[:8] == pytest.approx(expected, rel=0.005)
    assert find("adapted_rates").solution == pytest.approx([15.14, 9.38], abs=0.2)


@pytest.mark.parametrize(
    ("name", "changes", "size", "period", "calcium"),
    [
        ("square", {"eps": 0.005}, 4, 931.8, [0.54, 1.84]),
        ("elliptic", {}, 5, 1862.6, [0.91, 1.73]),
        ("parabolic", {}, 31, 4260.0, [1.11, 2.08]),
    ],
)
def test_bursts(lesson, name, changes, size, period, calcium):
    cell = lesson[name].replace(**changes)
    run = ml.simulate(cell, 4 * period, start={"V": -30, "Ca": 1.3}, dt=0.5).after(period)
    found = ml.bursts(run, gap=300)
    assert found.sizes[-1] == size
    assert found.period == pytest.approx(period, rel=0.005)
    assert [run["Ca"].min(), run["Ca"].max()] == pytest.approx(calcium, abs=0.01)


def test_too_many_channels_leave_calcium_low_and_still(lesson):
    end = ml.simulate(lesson["square"].replace(g_KCa=0.75, eps=0.005), 4000, dt=1).end
    assert [end["V"], end["Ca"]] == pytest.approx([-35.44, 0.27], abs=0.01)


def test_the_elliptic_cell_changes_at_the_two_edges(lesson):
    frozen = lesson["elliptic"].replace(eps=0)
    start, stop = find("elliptic_edges").solution

    def trace(Ca):
        def state(V):
            return [V, frozen.evaluate("W_inf(V)", V=V), Ca]

        V = brentq(lambda V: frozen.rates(state(V))[0], -50, 0)
        return np.trace(frozen.jacobian(state(V)))

    def fires(Ca):
        run = ml.simulate(frozen, 3000, start=[20, 0.2, Ca], dt=0.5)
        return len(run.after(2500).spike_times()) > 0

    assert trace(start - 0.002) > 0 > trace(start + 0.002)
    assert fires(stop - 0.01) and not fires(stop + 0.01)
