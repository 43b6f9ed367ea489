"""The lesson's own models, against values from SciPy's DOP853 run independently (rtol 1e-9)."""

import pytest

import mlcourse as ml
from mlcourse.exercises.registry import find
from tests.lessons.masters import MASTERS

HOPF = {"V3": 2, "V4": 30}
HALF_CENTRE = HOPF | {"V_syn": -80, "beta": 0.2, "V_slope": 2}
PUSHED = {"V_a": 20, "W_a": 0.3, "V_b": -50, "W_b": 0.1}
CLOSE = {"V_a": -19, "W_a": 0.03, "V_b": -18, "W_b": 0.03}


@pytest.fixture(scope="module")
def lesson():
    (master,) = (master for master in MASTERS if master.number == "21")
    names = {"ml": ml}
    for cell, _ in master.code():
        if cell.source.startswith(("base =", "rules[")):
            exec(cell.source, names)
    return names


@pytest.mark.parametrize(
    ("name", "changes", "start", "period", "lag"),
    [
        ("joined", {"g_gap": 0.05}, {}, 147.922, 0),
        ("joined", {"g_gap": 0.05, "phi": 0.22, "I": 38}, CLOSE, 31.231, "predicted_lead"),
        ("pair", {}, {}, 115.102, "excited_snic_lag"),
        ("pair", HOPF | {"I": 100}, {"W_a": 0.119, "W_b": 0.432}, 93.315, 0),
        ("pair", {"I": 45, "g_syn": 0.3, "V_syn": -80, "beta": 0.3}, {}, 139.598, 0.5),
        ("pair", HALF_CENTRE | {"I": 90, "g_syn": 4}, PUSHED, 106.466, 0.5),
        ("pair", HALF_CENTRE | {"I": 300, "g_syn": 3}, PUSHED, 101.681, 0.5),
    ],
)
def test_periods_and_lags(lesson, name, changes, start, period, lag):
    run = ml.simulate(lesson[name].replace(**changes), 1500, start=start, dt=0.2)
    a, b = run.spike_times(0, "V_a"), run.spike_times(0, "V_b")
    assert a[-1] - a[-2] == pytest.approx(period, rel=0.005)
    expected = find(lag).solution if isinstance(lag, str) else lag
    assert find("pair_lag").solution(a, b) == pytest.approx(expected, abs=0.003)


def test_only_the_strongly_driven_cell_escapes():
    def mechanism(I, g_syn):
        free, g = ml.morris_lecar(I=I), g_syn / 1.2
        held = free.replace(g_L=2 + g, V_L=(2 * -60 + g * -80) / (2 + g))
        run = ml.simulate(held, 200, start=ml.resting_state(free))
        return "escape" if len(run.spike_times()) else "release"

    ml.check("release_or_escape", [mechanism(300, 3), mechanism(90, 4)])


def test_the_release_circuit_needs_a_push(lesson):
    circuit = lesson["pair"].replace(**HALF_CENTRE, I=90, g_syn=4)
    start = {"V_a": -27.6, "W_a": 0.122, "V_b": -28.6, "W_b": 0.122}
    assert ml.simulate(circuit, 1000, start=start, dt=0.5)["V_a"].max() < -25
