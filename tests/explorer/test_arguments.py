"""The Python side: what is accepted, what is refused, and what a notebook stores."""

import json
from dataclasses import replace

import matplotlib
import nbformat
import pytest
from nbclient import NotebookClient

import mlcourse as ml
from mlcourse.analysis.continuation.results import Stop
from mlcourse.explorer import MIME_TYPE

NEURON = ml.morris_lecar()
LINE = ml.Model({"x": "1"}, reset=ml.Reset("x >= 1", {"x": 0}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sliders": {"gK": (0, 1)}}, "Did you mean 'g_K'"),
        ({"sliders": {"amplitude": (0, 1)}}, "no parameter or variable 'amplitude'"),
        ({"sliders": {"I": (5, 5)}}, "slider for I must run from low to high"),
        ({"sliders": {"I": (0, float("inf"))}}, "finite"),
        ({"sliders": {"I": 5}}, "pair"),
        ({"sliders": {"I": (0, 1, 0)}}, "step"),
        ({"sliders": ["I"]}, "as a dict"),
        ({"sliders": {"duration": (1, 2)}, "stimulus": ml.step(0, 1)}, "'duration'"),
        ({"panels": ["plain"]}, "Did you mean 'plane'"),
        ({"panels": []}, "at least one panel"),
        ({"panels": ["diagram"]}, "needs diagram="),
        ({"diagram": "hopf"}, "comes from ml.bifurcation_diagram"),
        ({"show": ["nullcline"]}, "Did you mean 'nullclines'"),
        ({"controls": ["kep"]}, "Did you mean 'keep'"),
        ({"traces": ["I_k"]}, "Did you mean 'I_K'"),
        ({"traces": [[]]}, "Give traces as names"),
        ({"traces": 3}, "Give traces as names"),
        ({"axes": ["V", "V"]}, "different variables"),
        ({"window": {"V": (1, 0)}}, "low to high"),
        ({"window": {"U": (0, 1)}}, "no variable or trace 'U'"),
        ({"duration": 0}, "cannot be 0"),
        ({"start": {"v": 0}}, "Did you mean 'V'"),
        ({"stimulus": 5}, "ml.pulse"),
        ({"presets": {"a": {"Phi": 1}}}, "Did you mean 'phi'"),
        ({"presets": {"a": {"phi": "fast"}}}, "phi in the preset 'a'"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ml.ModelError, match=message):
        ml.explore(NEURON, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"controls": ["backward"]}, "cannot run backward"),
        ({"duration": -5}, "cannot run backward"),
        ({"show": ["manifolds"]}, "two variables"),
        ({"panels": ["3d"]}, "at least two variables"),
    ],
)
def test_what_a_model_cannot_do_is_refused(options, message):
    with pytest.raises(ml.ModelError, match=message):
        ml.explore(LINE, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curves": {}}, "nothing to draw"),
        ({"curves": {"a": "k*y"}}, "'y'"),
        ({"curves": {"a": "k*t"}}, "depends on t"),
        ({"x": {"x": (0, 1), "y": (0, 1)}}, "one name"),
        ({"sliders": {"K": (0, 1)}}, "Did you mean 'k'"),
        ({"sliders": {"x": (0, 1)}}, "horizontal axis"),
        ({"points": ([1, 2], [1])}, "equally long"),
        ({"ylim": (1, 1)}, "ylim"),
    ],
)
def test_a_bad_graph_option_is_named(options, message):
    usual = {"curves": {"a": "k*x"}, "x": {"x": (0, 1)}, "params": {"k": 1}}
    with pytest.raises(ml.ModelError, match=message):
        ml.explore_graph(**usual | options)


def test_params_and_start_are_set_in_part():
    explorer = ml.explore(NEURON, start={"W": 0.25})
    explorer.params = {"I": 90}
    explorer.start = {"V": -10}
    assert explorer.model == NEURON.replace(I=90)
    assert explorer.start == {"V": -10, "W": 0.25}


def test_a_refused_change_loses_nothing():
    explorer = ml.explore(NEURON)
    with pytest.raises(ml.ModelError, match="Did you mean 'phi'"):
        explorer.params = {"I": 5, "Phi": 1}
    with pytest.raises(ml.ModelError, match="as a dict"):
        explorer.params = 5
    with pytest.raises(TypeError, match="assign a dict"):
        explorer.params["I"] = 5
    assert explorer.params == NEURON.params


def test_a_value_outside_its_slider_begins_at_the_nearer_end():
    explorer = ml.explore(NEURON, {"I": (30, 60), "V": (-90, -70)})
    assert (explorer.params["I"], explorer.start["V"]) == (30, -70)


def test_start_follows_rest_until_it_is_moved():
    explorer = ml.explore(NEURON, start="rest")
    explorer.params = {"I": 50}
    rest = ml.resting_state(NEURON.replace(I=50))
    assert explorer.start == rest
    explorer.start = {"V": 0}
    explorer.params = {"I": 0}
    assert explorer.start == {"V": 0, "W": rest["W"]}


def test_a_graph_returns_the_model_with_its_parameters():
    graph = ml.explore_graph({"a": "k*W_inf(V)"}, {"V": (0, 1)}, model=NEURON, params={"k": 2})
    graph.params = {"V3": 7, "k": 3}
    assert graph.model == NEURON.replace(V3=7)


def test_a_diagram_carries_its_labels_and_its_gaps():
    model = ml.Model({"x": "I - x^2"}, {"I": 1})
    gap = Stop("equilibria", {"I": 0.25}, {"x": 0.5}, "the steps became too small")
    diagram = replace(ml.bifurcation_diagram(model, "I", (-1, 1)), incomplete=[gap])
    drawn = ml.explore(model, diagram=diagram)._repr_mimebundle_()[0][MIME_TYPE]["config"][
        "diagram"
    ]
    assert [point["label"] for point in drawn["points"]] == ["fold", "incomplete"]
    assert {(line["stable"], sum(line["y"]) > 0) for line in drawn["curves"]} == {(1, 1), (0, 0)}
    with pytest.raises(ml.ModelError, match="shows x against I"):
        ml.explore(NEURON, diagram=diagram)


def test_an_executed_notebook_is_small_and_holds_the_state():
    cells = ["import mlcourse as ml", "ml.explore(ml.morris_lecar(I=12), {'I': (0, 275)})"]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    NotebookClient(notebook, timeout=120).execute()
    [output] = notebook.cells[1].outputs
    assert output.data[MIME_TYPE]["values"]["params"]["I"] == 12
    assert len(json.dumps(output.data[MIME_TYPE])) < 4_000
    assert len(json.dumps(output)) < 150_000  # it holds the script, and a picture


@pytest.mark.filterwarnings("error")
def test_the_still_picture_is_quiet_and_never_stops_an_explorer():
    with matplotlib.rc_context({"figure.constrained_layout.use": True}):
        graph = ml.explore_graph({"$^$": "1/x"}, {"x": (-1, 1)}, xlabel="$^$")
        for explorer in (graph, ml.explore(NEURON, duration=1e9)):
            assert "image/png" in explorer._repr_mimebundle_()[0]
        undefined = ml.explore(ml.Model({"x": "log(x)"}, start={"x": -1}))
        assert "<img" not in undefined._repr_mimebundle_()[0]["text/html"]
