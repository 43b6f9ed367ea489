"""Lesson 16's formulas, against simulation and quadrature."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find

tau, Delta_T, R, I, p = sp.symbols("tau Delta_T R I p", positive=True)


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("leaky_rheobase", "V_spike/R - V_rest/R"),
        ("leaky_rheobase", lambda rest, spike, R: -(rest - spike) / R),
        ("quadratic_interval", "tau*(atan2(q, u_reset) - atan2(q, u_spike))/a/q"),
        ("power_law_exponent", "(p - 1)/p"),
        ("power_law_exponent", 1 - p**-1),
        ("exponential_blow_up", "tau*Delta_T*(ln(Delta_T + R*I) - ln(Delta_T))/(R*I)"),
        ("exponential_blow_up", tau * sp.log((1 + R * I / Delta_T) ** (Delta_T / R / I))),
    ],
)
def test_equivalent_forms_pass(name, form):
    ml.check(name, form)


def test_leaky_rate_and_rheobase_match_simulation():
    cell = ml.integrate_and_fire("leaky", t_ref=3)
    onset = find("leaky_rheobase").solution(-65, -50, 10)
    currents = [onset - 0.01, onset + 0.01, 3]
    predicted = [find("leaky_rate").solution(current, cell.params) for current in currents]
    assert predicted[0] == 0 < predicted[1]
    assert predicted == pytest.approx(ml.fi_curve(cell, currents, duration=130, transient=0))


def test_summed_responses_rebuild_a_simulated_trace():
    cell = ml.integrate_and_fire("leaky", I=2.5)
    run = ml.simulate(cell, 50)
    for t in (5, 17, 44):
        summed = find("spike_response").solution(t, run.spike_times(), 2.5, cell.params)
        assert summed == pytest.approx(run.at(t)["V"], abs=1e-5)


def test_quadratic_interval_matches_simulation():
    run = ml.simulate(ml.integrate_and_fire("quadratic", I=1), 50, start={"V": -70})
    q = np.sqrt(10 * (1 - 0.5625) / 0.1)
    predicted = find("quadratic_interval").solution(10, 0.1, q, -12.5, 57.5)
    assert predicted == pytest.approx(run.spike_times()[0])


def test_firing_stops_at_the_homoclinic_current_and_not_at_the_fold():
    cell = ml.integrate_and_fire("quadratic", V_reset=-53)
    stop = find("quadratic_stop_current").solution
    rates = ml.fi_curve(cell, [stop - 1e-3, stop + 1e-3], duration=300, start={"V": -40})
    assert rates[0] == 0 < rates[1]
    ml.check("quadratic_stop_current", 0.37)  # the last step of the slider that still fires
    with pytest.raises(WrongAnswer, match="fold"):
        ml.check("quadratic_stop_current", 0.56)


@pytest.mark.parametrize("power", [1.5, 3])
def test_power_law_exponent_matches_quadrature(power):
    slow, fast = (quad(lambda V, I: 1 / (V**power + I), 0, np.inf, (I,))[0] for I in (1, 10))
    assert find("power_law_exponent").solution(power) == pytest.approx(np.log10(slow / fast))


def test_blow_up_time_matches_quadrature():
    time, _ = quad(lambda V: 10 / (3 * np.exp((V + 50) / 3) + 10 * 2), -50, 100)
    assert find("exponential_blow_up").solution(10, 3, 10, 2) == pytest.approx(time)


def test_leaving_out_the_leak_gives_a_lower_bound():
    cell = ml.integrate_and_fire("exponential", I=2)
    p = cell.params
    bound = find("exponential_blow_up").solution(p["tau"], p["Delta_T"], p["R"], 2)
    true = ml.simulate(cell, 10, start={"V": p["V_th"]}).spike_times()[0]
    assert [round(bound, 1), round(true, 1)] == [3.1, 7.1]
