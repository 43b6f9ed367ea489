"""Diagrams of neuron models, against AUTO-07p, closed forms and simulation."""

import numpy as np
import pytest
from pytest import approx

import mlcourse as ml
from mlcourse.analysis.continuation import arclength, branch_search
from tests.analysis.continuation.examples import REFERENCE, diagram_of, kinds, polar, values
from tests.analysis.continuation.independent import (
    check_diagram,
    lively_neuron,
    local_bifurcations,
    random_neuron,
)


def slow_except(cases, quick):
    return [pytest.param(c, marks=() if c in quick else pytest.mark.slow) for c in cases]


@pytest.mark.parametrize("name", REFERENCE)
def test_points_are_those_of_auto(name):
    diagram, expected = diagram_of(name), REFERENCE[name]["points"]
    assert diagram.incomplete == []
    assert kinds(diagram) == [point["kind"] for point in expected]
    for point, known in zip(diagram.points, expected, strict=True):
        assert point.value == approx(known["I"], abs=1e-5)
        assert point.criticality == known.get("criticality")
        if "period" in known:
            assert point.period == approx(known["period"], rel=1e-4)
        if "V" in known:
            assert point.state["V"] == approx(known["V"], abs=1e-4)
        if "V_max" in known:
            extremes = point.min["V"], point.max["V"]
            assert extremes == approx((known["V_min"], known["V_max"]), abs=0.02)


@pytest.mark.parametrize("name", REFERENCE)
def test_stability_changes_only_at_listed_points(name):
    diagram = diagram_of(name)
    for branch in diagram.equilibria + diagram.cycles:
        for rows, _ in branch.pieces()[1:]:
            assert branch.values[rows.start] in values(diagram)


def test_rows_are_equilibria_with_their_eigenvalues():
    diagram = diagram_of("snic")
    (branch,) = diagram.equilibria
    assert branch.values[[0, -1]] == approx(diagram.limits)
    assert [stable for _, stable in branch.pieces()] == [True, False, True]
    for I, V, W, eigenvalues in zip(
        branch.values, branch["V"], branch["W"], branch.eigenvalues, strict=True
    ):
        neuron = diagram.model.replace(I=I)
        assert neuron.rates([V, W]) == approx([0, 0], abs=1e-6)
        assert eigenvalues == approx(np.sort(np.linalg.eigvals(neuron.jacobian([V, W])))[::-1])


@pytest.mark.parametrize("name", ["snic", "homoclinic"])
def test_a_branch_runs_from_its_hopf_point_to_zero_frequency(name):
    diagram = diagram_of(name)
    points = {point.kind: point for point in diagram.points}
    (branch,) = diagram.cycles
    assert branch.values[[0, -1]] == approx([points["hopf"].value, points[name].value])
    assert branch.min["V"][0] == branch.max["V"][0]
    assert branch.frequency[0] == approx(1000 / points["hopf"].period)
    assert (branch.frequency[-1], points[name].period) == (0, np.inf)
    assert [stable for _, stable in branch.pieces()] == [False, True]


def test_cycles_are_found_when_their_hopf_point_is_out_of_range():
    diagram = ml.bifurcation_diagram(ml.morris_lecar("snic"), "I", (30, 60))
    assert kinds(diagram) == ["snic"]
    (branch,) = diagram.cycles
    assert (branch.values[0], branch.period[0]) == approx((60, 72.53521191))


def test_a_narrow_range_is_crossed_by_all_four_hodgkin_huxley_cycles():
    diagram = ml.bifurcation_diagram(ml.hodgkin_huxley(), "I", (7.88, 7.89))
    periods = sorted(branch.period[branch.values.argmin()] for branch in diagram.cycles)
    assert periods == approx([15.47933217, 16.12142157, 18.49365653, 22.35812417], rel=1e-5)


@pytest.mark.parametrize(("phi", "end"), [(0.1890, "snic"), (0.1899, "homoclinic")])
def test_snic_and_homoclinic_are_told_apart_where_one_becomes_the_other(phi, end):
    # The saddle-node loop is at phi = 0.189438, by shooting along the centre manifold.
    diagram = ml.bifurcation_diagram(ml.morris_lecar("snic", phi=phi), "I", (30, 45))
    assert kinds(diagram) == (["snic"] if end == "snic" else ["homoclinic", "fold"])


def test_two_hopf_points_within_one_step_are_both_found():
    # The curve of Hopf points has its top at phi = 0.3289008.
    neuron = ml.morris_lecar(phi=0.3288)
    diagram = ml.bifurcation_diagram(neuron, "I", (100, 200))
    (_, first), (_, second) = local_bifurcations(neuron.params, "I", (100, 200))
    assert (kinds(diagram), values(diagram)) == (["hopf"] * 2, approx([first, second]))


@pytest.mark.parametrize("epsilon", slow_except([0.005, 0.001], quick=[0.005]))
def test_a_canard_explosion_has_no_false_folds(epsilon):
    diagram = ml.bifurcation_diagram(ml.fitzhugh_nagumo(epsilon=epsilon), "I", (0, 1))
    assert [point.criticality for point in diagram.points] == ["supercritical"] * 2
    assert [stable for _, stable in diagram.cycles[0].pieces()] == [True]


def test_a_third_fast_variable_adds_no_points_near_the_homoclinic_orbit():
    planar = ml.morris_lecar("homoclinic")
    neuron = ml.Model(
        {
            "V": "(I - g_Ca*M*(V - V_Ca) - g_K*W*(V - V_K) - g_L*(V - V_L))/C",
            "W": planar.equations["W"],
            "M": "(M_inf(V) - M)/0.005",
        },
        planar.params,
        functions=planar.functions,
        window={**planar.window, "M": (0, 1)},
    )
    diagram = ml.bifurcation_diagram(neuron, "I", (-60, 300))
    assert kinds(diagram) == kinds(diagram_of("homoclinic"))
    assert values(diagram) == approx(values(diagram_of("homoclinic")), abs=0.5)


@pytest.mark.parametrize("seed", slow_except(range(32), quick=[1, 7, 10]))
def test_random_sets_in_the_current(seed):
    check_diagram(random_neuron(seed), "I", (-60, 300))


@pytest.mark.parametrize(("name", "limits"), [("phi", (0.005, 0.4)), ("g_K", (2, 20))])
@pytest.mark.parametrize("seed", slow_except(range(8), quick=[2]))
def test_random_sets_in_other_parameters(seed, name, limits):
    check_diagram(lively_neuron(seed), name, limits)


def test_a_narrow_branch_that_touches_no_hopf_point():
    # A large stable cycle surrounds all three equilibria, between two homoclinic orbits.
    diagram = check_diagram(random_neuron(1).replace(I=67), "g_K", (2, 20))
    assert kinds(diagram).count("homoclinic") == 4


def test_a_model_without_cycles_gives_a_diagram_without_them():
    diagram = ml.bifurcation_diagram(ml.morris_lecar(g_Ca=0), "I", (0, 300))
    assert (diagram.cycles, diagram.points, diagram.incomplete) == ([], [], [])
    assert diagram.equilibria[0].stable.all()
    assert "none found" in repr(diagram)


def test_a_branch_that_cannot_be_continued_says_where_and_why():
    diagram = ml.bifurcation_diagram(ml.Model({"x": "sqrt(r) - x"}, {"r": 1}), "r", (-1, 1))
    (stop,) = diagram.incomplete
    assert (stop.branch, stop.params["r"]) == ("equilibria", approx(0, abs=1e-6))
    assert "does not converge" in stop.reason
    assert "INCOMPLETE" in repr(diagram)
    assert stop.reason[-20:] in diagram._repr_html_()


def test_cycles_that_grow_for_ever_are_reported():
    diagram = ml.bifurcation_diagram(polar("mu", mu=0), "mu", (-1, 1))
    assert [point.criticality for point in diagram.points] == ["degenerate"]
    assert "bounds" in diagram.incomplete[0].reason


@pytest.mark.parametrize(
    ("module", "limit", "value", "words"),
    [(arclength, "MAX_STEPS", 5, "5 steps"), (branch_search, "MAX_WORK", 100, "gave up")],
)
def test_running_out_of_steps_is_reported(monkeypatch, module, limit, value, words):
    monkeypatch.setattr(module, limit, value)
    diagram = ml.bifurcation_diagram(ml.morris_lecar(), "I", (0, 300))
    assert any(words in stop.reason for stop in diagram.incomplete)


def test_the_table_lists_points_with_units_and_keeps_text_as_text():
    html = diagram_of("snic")._repr_html_()
    for text in ("I (µA/cm²)", "period (ms)", "hopf (subcritical)", "39.5774", "infinite"):
        assert text in html
    model = ml.Model({"x": "r - x"}, {"r": 0}, name="<script>", units={"r": "<i>"})
    html = ml.bifurcation_diagram(model, "r", (0, 1))._repr_html_()
    assert "<script>" not in html and "<i>" not in html


@pytest.mark.parametrize(
    ("name", "limits", "message"),
    [
        ("I", (100, 0), "low to high"),
        ("I", (5, 5), "low to high"),
        ("I", (0, np.inf), "finite"),
        ("I", 5, "pair"),
        ("gK", (0, 1), "Did you mean 'g_K'"),
        ("V", (0, 1), "is a variable"),
        ("C", (0, 1), "divides by C"),
    ],
)
def test_bad_arguments(name, limits, message):
    with pytest.raises(ml.ModelError, match=message):
        ml.bifurcation_diagram(ml.morris_lecar(), name, limits)


def test_modules_still_import_under_their_released_names():
    from mlcourse.analysis.continuation.ends import first_cycle
    from mlcourse.analysis.continuation.loci import FoldLocus
    from mlcourse.analysis.continuation.survey import Atlas

    assert Atlas is branch_search.Atlas and callable(first_cycle) and callable(FoldLocus)


def test_models_that_cannot_be_continued():
    jumping = ml.Model({"V": "I - V"}, {"I": 2}, reset=ml.Reset("V >= 1", {"V": 0}))
    forced = ml.Model({"V": "I*sin(t) - V"}, {"I": 2})
    for model, message in [(jumping, "reset"), (forced, "depend on t"), ("snic", "a model")]:
        with pytest.raises(ml.ModelError, match=message):
            ml.bifurcation_diagram(model, "I", (0, 1))
