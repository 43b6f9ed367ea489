"""Beginners' slips in the lessons' own exercises (model-written and model-labelled).

`names` is a pattern for the cause that the reply must name.
"""

import json
import re
from pathlib import Path

import pytest

SLIPS = json.loads(Path(__file__).with_name("slips.json").read_text("utf-8"))

# What the lessons have set by then.
CONTEXT = {
    "spike_height": "V = np.array([-60.8988, 0, 29.11, -65])",
    "euler_step_size": "from mlcourse.toolbox import euler\nneuron = ml.morris_lecar()",
    "voltage_threshold": "from mlcourse.toolbox import bisect\nneuron = ml.morris_lecar()",
    "snic_onset": "holding = np.cos",
    "classify_eigenvalues": "saddle = 3.5",
}


@pytest.mark.parametrize("slip", SLIPS, ids=lambda slip: f"{slip['kind']}-{slip['exercise']}")
def test_a_slip_gets_the_right_reply(notebook, slip):
    exercise = slip["exercise"]
    notebook.begin(more=CONTEXT.get(exercise, ""))
    if "before" in slip:
        notebook.answer(exercise, slip["before"])
    first, second = notebook.answer(exercise, slip["cell"]), notebook.check(exercise)
    assert second.ok == (slip["expect"] == "right")
    said = " ".join(f"{first.text} {second.text}".replace("`", "").split())
    assert re.search(slip.get("names", ""), said, re.IGNORECASE)
    assert "not answered" not in said and "cannot tell" not in said
