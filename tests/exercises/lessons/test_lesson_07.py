"""Each answer is found again by a different method from the check's own."""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find


def test_a_very_slow_cell_reaches_the_predicted_extremes():
    V = ml.simulate(ml.morris_lecar(I=150, phi=1e-4), 30_000, dt=1).after(15_000)["V"]
    assert find("relaxation_extremes").solution == pytest.approx([V.min(), V.max()], abs=0.1)


def test_halving_phi_doubles_period_and_width_but_not_height():
    def measure(phi):
        run = ml.simulate(ml.morris_lecar(I=150, phi=phi), 6 / phi, dt=0.5).after(2 / phi)
        times = run.spike_times(-10)
        laps = run["V"][(run.t >= times[0]) & (run.t < times[1])]
        return np.array([times[1] - times[0], np.sum(laps > -10), np.ptp(laps)])

    assert measure(5e-4) / measure(1e-3) == pytest.approx([2, 2, 1], rel=0.05)


def test_heat_block_is_at_the_fold_of_cycles_and_not_the_hopf_point():
    diagram = ml.bifurcation_diagram(ml.morris_lecar("snic", I=60), "phi", (0.1, 0.25))
    T = {p.kind: 10 + 10 * np.log(p.value / 0.04) / np.log(3) for p in diagram.points}
    assert find("heat_block").solution == pytest.approx(T["cycle_fold"], abs=0.03)
    with pytest.raises(WrongAnswer, match="Hopf"):
        ml.check("heat_block", T["hopf"])


def test_the_train_read_from_its_limit_cycle():
    [cycle] = [c for c in ml.limit_cycles(ml.morris_lecar("snic", I=42, phi=0.18)) if c.stable]
    assert find("quick_gate_train").solution == pytest.approx(
        [cycle["V"].min(), 1000 / cycle.period], abs=0.05
    )


def test_the_extremes_can_be_read_with_the_sliders_step():
    V = np.linspace(-60, 60, 2401)
    W = ml.morris_lecar(I=150).evaluate("(I - I_Ca - I_L)/(g_K*(V - V_K))", V=V)
    for miss in (-0.002, 0.002):
        ml.check(
            "relaxation_extremes",
            [V[(W > 0.468 + miss) & (V < -30)].max(), V[(W < 0.251 + miss) & (V > 20)].min()],
        )


def test_numbers_in_the_prose():
    cell = ml.morris_lecar("snic", I=42)
    run = ml.simulate(cell, 600).after(200)
    top = run["V"].argmax()
    assert round(run["C/(G_K + G_Ca + g_L)"][top]) == 3
    assert round(run["tau_W(V)/phi"][top]) == 20
    assert [round(run["V"].min()), round(run["V"].max())] == [-51, 36]
    assert round(1000 / np.diff(run.spike_times())[-1], 1) == 6.8
    assert ml.equilibria(cell.replace(phi=0.22))[0].stable
