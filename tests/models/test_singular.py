"""A formula gives its limit or a clear error. Values are closed forms, or from SciPy's quad."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mlcourse as ml

LIMITS = [
    ("0.1*(V + 35)/(1 - exp(-0.1*(V + 35)))", -35, 1, 0.05),
    ("-0.01*(V + 55)/(exp(-(V + 55)/10) - 1)", -55, 0.1, 0.005),
    ("0.32*(13.1 - V)/(exp((13.1 - V)/4) - 1)", 13.1, 1.28, 0.16),
    ("1e5*(V + 0.04)/(1 - exp(-(V + 0.04)/0.01))", -0.04, 1e3, 5e4),
    ("(V - a)/(1 - exp((a - V)/k))", 3, 2, 0.5),
    ("(V - 3)/(1 - exp((a - V)/k))", 3, 2, 0.5),
    ("V*(1 - a*exp(-V/k))/(1 - exp(-V/k))", 0, -4, 2),
    ("(exp(V) - 1)/V", 0, 1, 0.5),
    ("sin(V)/V", 0, 1, 0),
    ("(1 - cos(V))/V^2", 0, 0.5, 0),
    ("(V^2 - 4)/(V - 2)", 2, 4, 1),
    ("V/tanh(V/k)", 0, 2, 0),
    ("V^2*log(V)", 0, 0, 0),
    ("1/(1 + (0.25/V)^3.5)", 0, 0, 0),
    ("exp(V)/(1 + exp(V))", 1000, 1, 0),
    ("1/(1 + exp(-(V - 100)/0.1))", 0, 0, 0),
]


@pytest.mark.parametrize(("text", "V", "value", "slope"), LIMITS, ids=[row[0] for row in LIMITS])
def test_limits(text, V, value, slope):
    model = ml.Model({"V": "0", "x": text}, {"a": 3, "k": 2}, start={"V": V})
    run = ml.simulate(model, 1, dt=0.25)
    found = [model.rates()[1], run.end["x"], run[text][3], model.evaluate(text, V=[V, V + 1])[0]]
    assert_allclose(found, value, rtol=1e-7, atol=1e-15)
    assert_allclose(model.jacobian()[1, 0], slope, rtol=1e-7, atol=1e-30)


def test_a_rate_function_is_exact_beside_its_hole_too():
    model = ml.Model({"V": LIMITS[0][0]})
    assert_allclose(model.jacobian([-35 + 1e-12]), 0.05, rtol=1e-10)


@pytest.mark.parametrize("text", ["x/abs(x)", "x/(x + y)", "sqrt(x - 1)", "sin(x)/x^2 - y/x"])
def test_no_limit_is_an_error(text):
    model = ml.Model({"x": text, "y": "0"})
    with pytest.warns(RuntimeWarning), pytest.raises(ml.ModelError, match="no value at"):
        model.rates()
    with pytest.raises(ml.SimulationError):
        ml.simulate(model)


@pytest.mark.parametrize(
    ("equations", "start", "duration", "total"),
    [
        ({"c": "(0.5 - c)/2", "q": "1/(1 + (0.25/c)^3.5)"}, 0, 10, 7.677197134),
        ({"c": "-c", "q": "c^1.5"}, 1, 100, 2 / 3),
        ({"c": "-c", "q": "sqrt(c)"}, 1, 100, 2),
        ({"c": "-sqrt(c)", "q": "c"}, 1, 10, 2 / 3),
        ({"c": "1 - c", "q": "(1 - c)^1.5"}, 0, 100, 2 / 3),
        ({"c": "-c", "q": "-c*log(c)"}, 1, 100, 1),
    ],
    ids=lambda value: str(value)[:40],
)
def test_roots_and_powers_at_zero(equations, start, duration, total):
    run = ml.simulate(ml.Model(equations, start={"c": start}), duration)
    assert_allclose(run.end["q"], total, rtol=1e-6)
    assert np.isfinite(run[equations["q"]]).all()


@pytest.mark.parametrize(
    ("rate", "root"),
    [
        ("0.3 - v + 1/(1 + exp(-(v - 800)/0.5))", 0.3),
        ("1.3 - v + exp(900*v)/(1 + exp(900*v))", 2.3),
        ("log(1 + exp(50*(20.3 + 0.01*v)))/50 - v", 20.3 / 0.99),
    ],
)
def test_an_exponential_that_overflows_hides_no_equilibrium(rate, root):
    model = ml.Model({"v": rate})
    assert_allclose([e.state["v"] for e in ml.equilibria(model)], [root])
    assert_allclose(ml.simulate(model, 30).end["v"], root)


@pytest.mark.parametrize("onset", ["heav(t - 150)", "(1 + tanh(1e3*(t - 150)))/2"])
def test_an_alpha_function_long_before_its_onset(onset):
    model = ml.Model({"q": f"{onset}*(t - 150)/0.2*exp(1 - (t - 150)/0.2)"}, t0=7, max_step=0.1)
    assert_allclose(ml.simulate(model, 160).end["q"], 0.2 * np.e, rtol=1e-4)
