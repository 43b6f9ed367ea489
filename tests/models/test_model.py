import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import mlcourse as ml


def test_rates_match_the_worked_example():
    # Closed form for the hopf set at (-13, 0).
    assert_allclose(ml.morris_lecar().rates([-13, 0]), [0.9472059197, 0.0110955882], rtol=1e-9)


@pytest.mark.parametrize(
    ("model", "state"),
    [
        (ml.morris_lecar("snic"), [-20.0, 0.2]),
        (ml.hodgkin_huxley(), [-40.0, 0.1, 0.5, 0.4]),
        (ml.hodgkin_huxley(), [-55.0, 0.1, 0.5, 0.4]),
        (ml.Model({"x": "abs(x)*max(x, y)", "y": "where(x < 0, y^3, 1) + mod(x, 3)"}), [-2.0, 1.0]),
    ],
    ids=["morris_lecar", "hh_at_-40", "hh_at_-55", "corners"],
)
def test_jacobian_matches_differences_and_both_generated_forms_agree(model, state):
    x, steps = np.array(state), 1e-6 * np.eye(len(state))
    differences = np.array([model.rates(x + h) - model.rates(x - h) for h in steps]).T / 2e-6
    assert_allclose(model.jacobian(x), differences, rtol=1e-6, atol=1e-8)
    assert_allclose(model.system.bind_rhs(model.param_values)(0, x), model.rates(x), rtol=1e-13)


@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize("x", [-30, -1.01, -0.99, -1e-9, 0, 0.3, 7])
def test_exprel_and_its_derivatives(order, x):
    model = ml.Model({"x": "exprel(x)"})
    derivative = model.system.rhs[0].diff(model.system.state_symbols[0], order)
    exact = quad(lambda s: s**order * np.exp(s * x), 0, 1, epsabs=0)[0]
    assert_allclose(model.system.compile([derivative])([x], []), exact, rtol=1e-11)


@pytest.mark.parametrize(
    "name", ["I", "E", "S", "N", "gamma", "tau", "lambda", "e", "x0", "exp", "λ"]
)
def test_names_that_sympy_or_python_reserve(name):
    model = ml.Model({"u": f"-{name}*u*2e0"}, {name: 1}, start={"u": 1}).replace(**{name: 1.5})
    assert_allclose(ml.simulate(model, 1).end["u"], np.exp(-3), rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("2^x^2", 512),
        ("x/2*4", 6),
        ("arctan(x - 3)", 0),
        ("heav(x - 3)", 1),
        ("x > 3", 0),
        ("x == 3", 1),
        ("mod(-1, x)", 2),
        ("sign(-x)", -1),
    ],
)
def test_arithmetic(text, value):
    assert ml.Model({"x": text}).rates([3]) == [value]


def test_a_guarded_branch_is_not_evaluated():
    model = ml.Model({"x": "-1", "y": "where(x > 0, sqrt(x) + sqrt(x)*x, 0)"}, start={"x": 1})
    assert_allclose(ml.simulate(model, 2).end["y"], 2 / 3 + 2 / 5, rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("-gama*x", "equation for x.*'gama'. Did you mean 'gamma'"),
        ("tahn(x)", "Did you mean 'tanh'"),
        ("gamma(1 - x)", r"or gamma\*"),
        ("2(1 - x)", r"Is a \* missing"),
        ("2 x", "every multiplication"),
        ("(x + 1", "brackets"),
        ("exp(x, 2)", "takes 1 argument"),
        ("np.exp(x)", "Write plain exp"),
        ("x.real", "not allowed"),
        ("__import__('os')", "symbol"),
        ("x[0]", r"symbol '\['"),
        ("x/0", "divides by zero"),
        ("9^9^9^9", "too large"),
        ("1e999*x", "too large|not a real"),
        ("sqrt(-1)", "not a real"),
        ("(" * 500 + "x" + ")" * 500, "cannot be read"),
        ("x+" * 9000 + "x", "longer than"),
        (3, "must be text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_equations(text, message):
    with pytest.raises(ml.ModelError, match=message):
        ml.Model({"x": text}, {"gamma": 1})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ml.morris_lecar().replace(current=1), "'current'. The choices are I, C"),
        (lambda: ml.morris_lecar("snik"), "Did you mean 'snic'"),
        (lambda: ml.morris_lecar(gca=1), "Did you mean 'g_Ca'"),
        (lambda: ml.morris_lecar(V=1), "variable, not a parameter"),
        (lambda: ml.morris_lecar(C=0), "C cannot be 0"),
        (lambda: ml.morris_lecar(V4=0), "V4 cannot be 0"),
        (lambda: ml.morris_lecar(I=np.nan), "I must be a finite number"),
        (lambda: ml.morris_lecar(I="ten"), "single number"),
        (lambda: ml.morris_lecar().rates({"v": 0}), "Did you mean 'V'"),
        (lambda: ml.morris_lecar().evaluate("I_K", V=0), "give W="),
        (lambda: ml.Model({"x": "-x"}, {"x": 1}), "two different things"),
        (lambda: ml.Model({"x": "a"}, derived={"a": "b", "b": "a"}), "in terms of itself"),
        (lambda: ml.Model({"x": "-x"}, window={"x": (1, 1)}), "low to high"),
        (lambda: ml.Model({"x": "1"}, reset=ml.Reset("x", {"x": 0})), "comparison"),
        (lambda: ml.pulse(1, 0, 1), "above 0"),
        (lambda: ml.pulse(1, 1, 1) + 3, "ml.step"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(ml.ModelError, match=message):
        make()


def test_functions_that_double_in_size_are_refused():
    functions = {"f0(u)": "sin(u) + cos(u)"} | {
        f"f{k}(u)": f"f{k - 1}(f{k - 1}(u))" for k in range(1, 9)
    }
    with pytest.raises(ml.ModelError, match="terms"):
        ml.Model({"x": "f8(x)"}, functions=functions)


def test_a_model_cannot_change_and_can_be_copied():
    neuron = ml.morris_lecar()
    with pytest.raises(TypeError, match="replace"):
        neuron.params["I"] = 3
    with pytest.raises(AttributeError, match="replace"):
        neuron.I = 3
    assert neuron.replace(I=3) != neuron == ml.morris_lecar(I=0)
    assert pickle.loads(pickle.dumps(neuron)) == copy.copy(neuron) == neuron


def test_display_keeps_the_order_of_terms_and_text_as_text():
    model = ml.Model(
        {"V": "-(V - V_L)/tau"}, {"V_L": 1, "tau": 2}, units={"tau": "ms"}, name="<b>$x"
    )
    assert r"\frac{dV}{dt} &= \frac{-\left(V - V_{L}\right)}{\tau}" in model.latex()
    assert "| `tau` | 2 | ms |" in model._repr_markdown_()
    assert "<b>" not in model._repr_markdown_()
