"""Each answer is found again by a different method from the check's own."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.signal import find_peaks

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find


def test_a_recording_gives_the_weak_eigenvalue():
    cell = ml.morris_lecar("homoclinic", I=27)
    rest = ml.resting_state(cell)
    run = ml.simulate(cell, 50, start=rest | {"V": rest["V"] + 0.05}).after(20)
    k = find("eigenvalue_from_trace").solution(run.t, run["V"], rest["V"])
    assert k == pytest.approx(-0.07412145, rel=2e-3)


def test_a_fitted_line_passes_too():
    ml.check("eigenvalue_from_trace", lambda t, V, V_eq: np.polyfit(t, np.log(abs(V - V_eq)), 1)[0])


def test_recovery_time_with_both_exponentials():
    time = brentq(lambda t: np.exp(-0.5 * t) + np.exp(-0.02 * t) - 0.1, 0, 500)
    assert find("node_recovery_time").solution == pytest.approx(time)


@pytest.mark.parametrize(("preset", "I"), [("snic", 0), ("homoclinic", 27), ("homoclinic", 38)])
def test_classification_agrees_with_the_package(preset, I):
    for point in ml.equilibria(ml.morris_lecar(preset, I=I)):
        assert find("classify_eigenvalues").solution(*point.eigenvalues) == point.kind


def test_ringing_by_simulation():
    spiral = ml.Model(
        {"x": "-0.02*x - 0.08*y", "y": "0.08*x - 0.02*y"}, {}, start={"x": 0, "y": -1}
    )
    run = ml.simulate(spiral, 150)
    first, second = find_peaks(run["x"])[0]
    measured = [1000 / (run.t[second] - run.t[first]), run["x"][second] / run["x"][first]]
    assert find("ringing_from_eigenvalues").solution == pytest.approx(measured, rel=1e-3)


def test_hopf_point_is_where_the_trace_vanishes():
    cell = ml.morris_lecar("homoclinic", phi=0.2)

    def state(V):
        return {"V": V, "W": cell.evaluate("W_inf(V)", V=V)}

    V = brentq(lambda V: np.trace(cell.jacobian(state(V))), 3, 8)
    I = cell.evaluate("I_Ca + I_K + I_L", **state(V))
    assert find("hopf_from_eigenvalues").solution == pytest.approx(I, abs=1e-3)
    with pytest.raises(WrongAnswer, match=r"phi = 0\.22"):
        ml.check("hopf_from_eigenvalues", 37.178)


def test_fold_forecast_by_a_fitted_line():
    (root,) = np.roots(np.polyfit([51, 52], [1 / 40**2, 1 / 70**2], 1))
    assert find("fold_forecast").solution == pytest.approx(root)


def test_the_measured_eigenvalue_reproduces_the_recording():
    k = find("eigenvalue_by_hand").solution
    run = ml.simulate(ml.Model({"V": "k*(V + 62)"}, {"k": k}, start={"V": -58}), 20)
    assert run.end["V"] == pytest.approx(-61)


def test_the_four_kinds():
    pairs = [(-0.03 + 0.2j, -0.03 - 0.2j), (0.27, 0.02), (-0.9, 0.001), (-0.01, -0.4)]
    classify = find("classify_eigenvalues").solution
    assert [classify(*pair) for pair in pairs] == find("kinds_from_eigenvalues").solution


def test_the_spiral_in_the_prose():
    k = ml.equilibria(ml.morris_lecar("homoclinic", I=27))[2].eigenvalues[0]
    assert [round(k.real, 3), round(k.imag, 3), round(2 * np.pi / k.imag, 1)] == [
        0.016,
        0.359,
        17.5,
    ]
