"""Every direction in the course is true, and `verify` notices when one is not."""

import json
import math
import re
from pathlib import Path

import nbformat
import pytest

import mlcourse as ml
from mlcourse.explorer.handout import write_out_directions
from tests.explorer.masters import MASTERS, explorers_of


@pytest.mark.parametrize("master", MASTERS, ids=lambda path: path.stem)
def test_the_directions_of_a_master_are_true(master):
    explorers = enumerate(explorers_of(master), start=1)
    faults = [f"Explorer {n}. {fault}" for n, explorer in explorers for fault in explorer.verify()]
    assert not faults, "\n".join(faults)


def test_the_example_in_the_manual_is_true():
    manual = (Path(__file__).parents[2] / "docs" / "explorer.md").read_text(encoding="utf-8")
    example = re.search(r"## Directions.*?```python\n(.*?)```", manual, re.S)[1]
    assert eval(example, {"ml": ml}).verify() == []


def spring(*directions, **options):
    """x = sin(w t), with an upward crossing of 0 every 2 pi / w."""
    model = ml.Model({"x": "w*y", "y": "-w*x - b*y"}, {"w": 1, "b": 0}, start={"y": 1})
    return ml.explore(model, {"w": (0.5, 2, 0.5)}, directions=directions, **options)


def near(value):
    return (value - 1e-3, value + 1e-3)


def test_measures_agree_with_a_closed_form():
    claims = {
        "w": 2,
        "spikes": 6,
        "late spikes": 3,
        "first spike": near(math.pi),
        "last spike": near(6 * math.pi),
        "period": near(math.pi),
        "rate": near(1000 / math.pi),
        "late swing x": near(2),
        "min x + 3": near(2),
        "final y": near(math.cos(40)),
        "x at 1.5": near(math.sin(3)),
        "kinds": ["centre"],
        "stable equilibria": 0,
        "equilibrium 1 imag": near(2),
    }
    assert spring(ml.Direction("Go.", show_me={"w": 2}, expect=claims)).verify() == []
    wrong = spring(ml.Direction("Go.", show_me={"w": 1.5}, expect=claims)).verify()
    assert len(wrong) == len(claims) - 4  # the swing, the minimum and the centre do not change


def test_a_graph_is_measured():
    claims = {"line at 2": near(6), "max line": near(12), "misfit": near(math.sqrt(0.5))}
    graph = ml.explore_graph(
        {"line": "k*t"},
        {"t": (0, 4)},
        sliders={"k": (0, 4)},
        points=([1, 2], [3, 7]),
        directions=[ml.Direction("Fit.", show_me={"k": 3}, goal=claims)],
    )
    assert graph.verify() == []


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ({"expect": None}, "expects nothing"),
        ({"expect": lambda seen: seen.run["x"].max() > 2}, "does not"),
        ({"expect": {"equilibrium 2 x": (0, None)}}, "is nan"),
        ({"goal": {"spikes": 3}}, "met before"),
        ({"goal": {"spikes": 9}}, "misses the goal: spikes is 3"),
        ({"show_me": {"w": 1.2}}, "misses 1.2"),
        ({"show_me": {"w": 2.5}}, "misses 2.5"),
        ({"show_me": {"x": 6}}, "outside the window"),
        ({"show_me": {"zoom_here": 1}}, "'zoom' is not among"),
        ({"show_me": {"zoom": {"x": (0, 1)}, "x": 2}}, "outside the window"),
        ({"show_me": {"b": 1}}, "b has no slider"),
        ({"show_me": {"flow": True}}, "'flow' is not among"),
        ({"outcome": "long " * 60}, "299 characters"),
        ({"outcome": "$x$"}, "LaTeX"),
    ],
)
def test_a_faulty_direction_is_found(arguments, fault):
    [found] = spring(ml.Direction("Go.", **{"expect": {"equilibria": 1}, **arguments})).verify()
    assert fault in found


def test_each_direction_goes_on_from_the_last():
    explorer = spring(
        ml.Direction("Type 1.2.", show_me={"w": 1.2}, expect={"w": 1.2}),
        ml.Direction("On.", show_me={"continue": True}, expect={"x": near(math.sin(24))}),
        ml.Direction("Anew.", setup={"reset": True, "b": 1}, expect={"w": 1, "x": 0, "b": 1}),
        controls=["continue"],
    )
    assert explorer.verify() == []
    assert "expect" not in json.dumps(explorer._config)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"show_me": {"W": 1}}, "Direction 1: .*'W'"),
        ({"show_me": {"zoom_here": 2}}, "from 1 to 1"),
        ({"goal": {"height": 1}}, "cannot be measured"),
        ({"goal": {"max x": 1}}, "a range"),
        ({"goal": {"max x + y": (1, 2)}}, "a variable or a trace"),
        ({"predict": "Which?", "options": ["a", "b"], "answer": "c"}, "one of the options"),
        ({"show_me": [{}, {}], "expect": [{}]}, "one for each step"),
    ],
)
def test_a_direction_that_makes_no_sense_is_refused(arguments, message):
    with pytest.raises(ml.ModelError, match=message):
        spring(ml.Direction("Go.", **arguments))


def test_directions_are_written_out_after_their_folded_cell():
    source = 'ml.explore(m, directions=[ml.Direction("Is **`a*b` < 1**?", outcome="*No*.")])'
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    for _ in range(2):
        write_out_directions(notebook)
    code, text = notebook.cells
    assert code.metadata == {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}
    assert "Is <strong><code>a*b</code> &lt; 1</strong>?" in text.source
    assert "<em>No</em>." in text.source
    code.source = 'ml.Direction(f"Set {x}.")'
    with pytest.raises(ml.ModelError, match="plain strings"):
        write_out_directions(notebook)
