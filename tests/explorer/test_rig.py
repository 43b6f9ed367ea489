"""The rig gives what a mystery cell's probes give, and nothing more."""

import json

import numpy as np

import mlcourse as ml


def test_rigs_of_different_cells_differ_only_in_their_titles():
    states = set()
    for cell in ml.mystery_cells().values():
        cell.label, cell.test_current = "X", 1
        rig = cell.rig()
        text = json.dumps([rig.get_state(), rig._repr_mimebundle_()])
        states.add(text.replace(rig._key, "").replace(rig.layout.model_id, ""))
    assert len(states) == 1


def test_the_rig_does_not_change_the_noise_of_the_probes():
    used, fresh = ml.mystery_cells()["A"], ml.mystery_cells()["A"]
    rig = used.rig()
    request = {"protocol": "Current ramp", "params": rig._values["params"], "block": ["K"]}
    rig._answer(rig, request, [])
    ramp = ml.ramp(50, 200, 20) + ml.ramp(250, 200, -20)
    for cell in (used, fresh):
        np.testing.assert_array_equal(cell.current_clamp(ramp, 500, block="K").V, rig.recording.V)
