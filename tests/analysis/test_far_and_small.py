"""No guess at a window, a size or a threshold limits an answer.

Values are closed forms, or from SciPy (brentq; DOP853 at a tolerance of 1e-12).
"""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mlcourse as ml
from tests.analysis.own_models import HOPF_CURRENT, RATES, cell

LORENZ = {"x": "10*(y - x)", "y": "x*(28 - z) - y", "z": "x*y - 2.5*z"}


@pytest.mark.parametrize(
    ("equations", "roots"),
    [
        ({"x": "x*(x - 3)*(x - 8)"}, [0, 3, 8]),
        ({"x": "x*(x - 1)*(x - 4e4)"}, [0, 1, 4e4]),
        ({"x": "(x - 1000)*(x - 1001)*(x - 1003)"}, [1000, 1001, 1003]),
        ({"x": "-1e14*(x - 1e-7)*(x - 2e-7)*(x - 9e-7)"}, [1e-7, 2e-7, 9e-7]),
        ({"x": "x^2/(1e-12 + x^2) - 4e5*x"}, [0, 0.5e-6, 2e-6]),
        ({"x": "0.5*x*(1 - x/1e6)*(x/2e3 - 1)"}, [0, 2e3, 1e6]),
        ({"x": "1 - tanh(x)"}, []),
        ({"x": "1e-6 + x^2"}, []),
        ({"x": "x*exp(-x)"}, [0]),
        (LORENZ, [-(67.5**0.5), 0, 67.5**0.5]),
        ({"x": "x*(300 - x - 2*y)", "y": "y*(200 - x - y)"}, [0, 0, 100, 300]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_equilibria_of_any_size(equations, roots):
    found = [e.state["x"] for e in ml.equilibria(ml.Model(equations))]
    assert_allclose(found, roots, rtol=1e-8, atol=1e-20)


def test_a_window_limits_the_answer_only_when_it_is_asked_for():
    model = ml.Model({"x": "x*(x - 3)*(x - 80)"}, window={"x": (-1, 1)})
    assert len(ml.equilibria(model)) == 3
    assert len(ml.equilibria(model, {"x": (-1, 4)})) == 2


def test_an_incomplete_list_says_what_was_searched():
    endless, empty = (ml.equilibria(ml.Model({"x": text})) for text in ("sin(x)", "1 + x^2"))
    assert "x from -5 to 5; there are more outside" in repr(endless)
    assert "searched x from" in repr(empty)
    assert repr(ml.equilibria(ml.Model({"x": "-x"}))) == "[<stable node at x = 0>]"


def test_slow_is_not_degenerate():
    assert ml.equilibria(ml.Model({"x": "-1e-14*x"}))[0].kind == "stable node"
    assert ml.equilibria(ml.Model({"x": "1e9*(x - 1)^2"}))[0].kind == "degenerate"


def test_a_forcing_term_of_zero_amplitude_is_no_forcing():
    model = ml.Model({"v": "-(v + 65)/10 + amp*sin(t)"}, {"amp": 0})
    assert_allclose(ml.resting_state(model)["v"], -65)
    with pytest.raises(ml.ModelError, match="depend on t"):
        ml.bifurcation_diagram(model, "amp", (0, 1))


@pytest.mark.parametrize("window", [None, {"v": (-1, 1)}])
def test_a_branch_far_from_the_window(window):
    model = ml.Model({"v": "i - (v + 60)", "ca": "v + 120 - ca"}, {"i": 0}, window=window)
    (branch,) = ml.bifurcation_diagram(model, "i", (50, 100)).equilibria
    assert_allclose(branch["v"], branch.values - 60, atol=1e-6)
    assert_allclose(branch.values[[0, -1]], [50, 100])


def test_the_resting_branch_of_a_sodium_potassium_cell():
    model = ml.Model(
        {
            "v": "i - 8*(v + 80) - 20*B(v, -20, 15)*(v - 60) - 10*n*(v + 90)",
            "n": "B(v, -25, 5) - n",
        },
        {"i": 0},
        functions={"B(v, half, k)": "1/(1 + exp((half - v)/k))"},
    )
    diagram = ml.bifurcation_diagram(model, "i", (0, 4))
    assert len(diagram.equilibria) == 3
    assert_allclose(min(b["v"].min() for b in diagram.equilibria), -65.95295126, atol=1e-5)


def test_a_diagram_with_no_equilibria_says_so():
    diagram = ml.bifurcation_diagram(ml.Model({"x": "r + x^2"}, {"r": 1}), "r", (1, 2))
    assert "no equilibrium was found" in repr(diagram)


def test_the_window_of_a_file_does_not_end_a_branch(tmp_path):
    (tmp_path / "cell.ode").write_text(
        "v'=(i-2*(v+60)-8*w*(v+84)-2.2*(1+tanh((v+1.2)/18))*(v-120))/20\n"
        "w'=0.04*cosh((v-2)/60)*((1+tanh((v-2)/30))/2-w)\n"
        "par i=0\n@ xp=v, yp=w, xlo=-80, xhi=60, ylo=0, yhi=1\n"
    )
    diagram = ml.bifurcation_diagram(ml.read_ode(tmp_path / "cell.ode"), "i", (0, 120))
    assert_allclose([p.value for p in diagram.points if p.kind == "hopf"], [HOPF_CURRENT])


@pytest.mark.parametrize("size", [1e-7, 1e-13])
def test_a_tiny_oscillation(size):
    run = ml.simulate(ml.Model({"x": "y", "y": "-x"}, start={"x": size}), 200)
    assert_allclose(run["x"] / size, np.cos(run.t), atol=1e-5)


def test_a_tiny_response_from_zero():
    run = ml.simulate(ml.Model({"c": "1e-12*cos(t) - c"}), 50)
    assert_allclose(2e12 * run["c"], np.cos(run.t) + np.sin(run.t) - np.exp(-run.t), atol=1e-6)


def test_a_variable_that_is_only_rounding_error_does_not_stall_the_solver():
    model = ml.Model({"x": "y", "y": "-sin(x) - y/10"}, start={"x": 2 * np.pi})
    assert_allclose(ml.simulate(model, 1000)["y"], 0, atol=1e-12)


@pytest.mark.parametrize("max_step", [None, 2e-4])
def test_spikes_briefer_than_the_usual_spacing(max_step):
    fast = {"v": "800*(v - v^3/3 - w + 0.5)", "w": "64*(v + 0.7 - 0.8*w)"}
    model = ml.Model(fast, start={"v": -1, "w": 1}, max_step=max_step)
    assert len(ml.simulate(model).spike_times(1)) == 405


@pytest.mark.parametrize("options", [{}, {"units": {"v": "mV"}}, {"window": {"v": (-150, 150)}}])
def test_spikes_that_stay_below_zero(options):
    model = cell(shift=-60, options={"duration": 200} | options)
    assert_allclose(ml.fi_curve(model, RATES), list(RATES.values()), rtol=1e-5)


def test_an_oscillation_that_is_not_counted_is_reported():
    with pytest.warns(UserWarning, match="give a threshold"):
        assert ml.fi_curve(ml.hodgkin_huxley(), [90]) == [0]


@pytest.mark.parametrize("shift", [-60, 60.855, 200])
def test_a_passive_response_is_not_a_spike_at_any_level(shift):
    kicks = ml.pulse(10, 2, 150) + ml.pulse(210, 2, 150)
    model = cell(shift=shift)
    assert len(ml.simulate(model, 400, stimulus=kicks).spike_times()) == 0
    assert len(ml.simulate(model, 600, stimulus=kicks + ml.pulse(410, 2, 700)).spike_times()) == 1


def test_a_rate_needs_no_more_of_a_long_duration_than_it_takes_to_settle():
    assert_allclose(ml.fi_curve(cell(options={"duration": 1e5}), [100]), RATES[100], rtol=1e-5)


def test_a_population_grows_back_from_next_to_nothing():
    model = ml.Model({"n": "where(t < 40, -n, n*(1 - n))"}, start={"n": 1})
    assert_allclose(ml.simulate(model, 80).end["n"], 0.5, rtol=1e-5)


def test_a_spiral_grows_back_after_a_slow_passage():
    spiral = {"x": "(t/50 - 1)*x - y", "y": "x + (t/50 - 1)*y"}
    end = ml.simulate(ml.Model(spiral, start={"x": 1}), 100).end
    assert_allclose([end["x"], end["y"]], [np.cos(100), np.sin(100)], rtol=1e-4)


def test_a_threshold_far_below_the_start():
    model = ml.Model({"c": "-c"}, start={"c": 1}, reset=ml.Reset("c <= 1e-13", {"c": 1}))
    assert_allclose(ml.simulate(model, 40).resets, [13 * np.log(10)])


def test_a_huge_rate_constant_makes_no_false_equilibria():
    reactor = ml.Model(
        {"T": "350 - T + 209.2*k*c + 2.092*(300 - T)", "c": "1 - c - k*c"},
        derived={"k": "7.2e10*exp(-8750/T)"},
        start={"T": 320, "c": 0.9},
    )
    found = [e.state["T"] for e in ml.equilibria(reactor)]
    assert_allclose(found, [324.475946, 350.005529, 369.704376])


def test_the_saddle_on_a_steep_sigmoid_is_found():
    model = ml.Model(
        {"v": "-(v + 0.07)/0.01 + 2e5*c", "c": "1e-7 - c + 1e-5/(1 + exp(-(v + 0.06)/0.001))"}
    )
    found = [e.state["v"] for e in ml.equilibria(model)]
    assert_allclose(found, [-0.06979889, -0.060050013, -0.049800744])


def test_a_duration_shorter_than_one_interval_does_not_silence_a_cell():
    model = ml.Model({"v": "(I - v)/200"}, {"I": 0}, reset=ml.Reset("v >= 1", {"v": 0}), duration=9)
    assert_allclose(ml.fi_curve(model, [0.5, 2]), [0, 1 / (200 * np.log(2))], rtol=1e-6)


@pytest.mark.parametrize("window", [(-1.5, 5), (-3, -0.5)])
def test_a_window_that_misses_the_spikes_does_not_hide_them(window):
    model = ml.Model({"x": "y", "y": "-x"}, start={"x": -1}, window={"x": window})
    assert_allclose(ml.simulate(model, 25).spike_times(), np.pi * np.arange(0.5, 8, 2))
