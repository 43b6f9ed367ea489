"""Ids, and the amplifier through which mystery cells are recorded."""

import hashlib
import unicodedata
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import mlcourse as ml
from mlcourse.exercises import mystery
from mlcourse.exercises.mystery_recipes import recipes

NAMES = ("C", "g_L", "V_L", "g_Ca", "g_K", "V3", "V4", "phi")


@pytest.fixture(autouse=True)
def no_id(monkeypatch):
    monkeypatch.delenv("MLCOURSE_STUDENT_ID", raising=False)
    monkeypatch.setattr(mystery, "_last_id", mystery.PRACTICE)


@pytest.fixture
def cell():
    return ml.mystery_cells("007")["B"]


def truth(**changes):
    return ml.morris_lecar(**recipes("007")["B"].params | changes)


def test_cells_never_change():
    """Grades depend on these values. If this fails, mend the code and not the test."""
    cells = recipes("007")
    assert [(cell.kind, cell.test_current) for cell in cells.values()] == [
        ("fold of cycles", 170),
        ("homoclinic", 41),
        ("snic", 64),
        ("supercritical hopf", 116),
    ]
    first = [24.938, 2.2446, -64.9196, 6.4291, 11.6301, 0.3691, 29.9739, 0.096]
    assert [cells["A"].params[name] for name in NAMES] == first
    everything = [
        (label, cell.kind, cell.test_current, sorted(cell.params.items()))
        for student_id in ["", "Zoë Müller", "李明", *map(str, range(1000))]
        for label, cell in recipes(student_id).items()
    ]
    fingerprint = hashlib.sha256(repr(everything).encode()).hexdigest()
    assert fingerprint == "bcef1e055423e2c81fd1a3dc483f38a9540f74fbccc0a231708893cc238e094c"


def test_spellings_of_one_id_give_one_set_of_cells():
    decomposed = unicodedata.normalize("NFD", "Zoë Müller")
    for spelling in ["ZOË MÜLLER", " zoë  müller\n", "\ufeffZoë\xa0Müller\u200b", decomposed]:
        assert recipes(spelling) == recipes("Zoë Müller")
        assert repr(ml.mystery_cells(spelling)) == repr(ml.mystery_cells("Zoë Müller"))


def test_different_ids_give_different_cells_in_every_order():
    ids = ["007", "07", "7", "zoe", "zoë", *(f"s{number}" for number in range(295))]
    sets = [list(recipes(student_id).values()) for student_id in ids]
    assert len({tuple(cell.params.values()) for cells in sets for cell in cells}) == 4 * len(ids)
    orders = Counter(tuple(cell.kind for cell in cells) for cells in sets)
    assert len(orders) == 24 and stats.chisquare(list(orders.values())).pvalue > 0.001


def test_the_placeholder_gives_practice_cells_or_the_graders(monkeypatch):
    assert repr(ml.mystery_cells("...")) == repr(ml.mystery_cells())
    monkeypatch.setenv("MLCOURSE_STUDENT_ID", "Ada")
    assert repr(ml.mystery_cells("...")) == repr(ml.mystery_cells("ada"))
    assert "'bob'" in repr(ml.mystery_cells("bob"))
    assert "practice" in repr(ml.mystery_cells())


def test_a_number_is_not_an_id():
    with pytest.raises(ml.ModelError, match="quotes, with any leading zeros"):
        ml.mystery_cells(7)


def test_nothing_but_measurements_is_on_show(cell):
    def public(thing):
        return {name for name in dir(thing) if not name.startswith("_")}

    assert public(cell) == {"label", "test_current", "current_clamp", "voltage_clamp", "rig"}
    assert public(cell.current_clamp(None, 10)) == {"t", "V", "I"}


def assert_white_noise(residual, size):
    assert stats.kstest(residual / size, "norm").pvalue > 0.001
    assert residual.std() == pytest.approx(size, rel=0.08)
    assert abs(np.corrcoef(residual[1:], residual[:-1])[0, 1]) < 0.1


BLOCKS = [((), {}), ("Ca", {"g_Ca": 0}), ("K", {"g_K": 0}), (["K", "Ca"], {"g_Ca": 0, "g_K": 0})]


@pytest.mark.parametrize(("block", "changes"), BLOCKS)
def test_current_clamp_is_a_simulation_plus_noise(cell, block, changes):
    model, stimulus = truth(**changes), ml.pulse(20, 150, 45) + ml.ramp(200, 50, -30)
    recording = cell.current_clamp(stimulus, 300, block=block)
    run = ml.simulate(model, 300, start=ml.resting_state(model), stimulus=stimulus, dt=0.25)
    assert np.array_equal(recording.t, run.t) and np.array_equal(recording.I, run["I"])
    assert_white_noise(recording.V - run["V"], 1.5)


@pytest.mark.parametrize(("block", "changes"), BLOCKS)
def test_voltage_clamp_is_the_packages_plus_noise(cell, block, changes):
    recording = cell.voltage_clamp(5, 300, hold=30, block=block)
    run = ml.voltage_clamp(truth(**changes), 5, 300, hold=30, dt=0.25)
    residual = recording.I - run["I_clamp"]
    assert np.all(recording.V == 5) and np.abs(residual).max() < 50
    assert_white_noise(residual, 10)


def test_noise_is_new_for_a_repeat_and_the_same_for_a_rerun(cell):
    first, second = (cell.current_clamp(None, 200).V for _ in range(2))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.15
    again = ml.mystery_cells("007")["B"]
    again.voltage_clamp(0, 50)  # other experiments make no difference
    assert np.array_equal(again.current_clamp(None, 200).V, first)


@pytest.mark.parametrize("block", [block for block, _ in BLOCKS])
def test_every_cell_survives_the_amplifiers_limits(block):
    extremes = ml.pulse(0, 150, 600) + ml.pulse(150, 150, -100)
    for cell in ml.mystery_cells("Zoë Müller").values():
        assert np.isfinite(cell.current_clamp(extremes, 350.1, block=block).V).all()
        assert np.isfinite(cell.voltage_clamp(-120, 1, hold=100, block=block).I).all()


@pytest.mark.parametrize(
    ("experiment", "message"),
    [
        (lambda cell: cell.current_clamp(500, ml.step(0, 5)), "stimulus first"),
        (lambda cell: cell.current_clamp(ml.pulse(1.01, 0.1, 900), 10), "600 µA/cm², not 900"),
        (lambda cell: cell.current_clamp(ml.ramp(0, 20, -400), 10), "not -200"),
        (lambda cell: cell.current_clamp(None, 1e9), "between 1 and 20,000 ms"),
        (lambda cell: cell.current_clamp(None, ...), "still '...'"),
        (lambda cell: cell.current_clamp(None, 10, block="ca"), "Did you mean 'Ca'"),
        (lambda cell: cell.voltage_clamp(0, 10, block=["K", "leak"]), "no blocker for 'leak'"),
        (lambda cell: cell.voltage_clamp(500, 10), "between -120 and 100 mV"),
        (lambda cell: cell.voltage_clamp([0, 10], 10), "single number"),
    ],
)
def test_a_bad_experiment_is_explained(cell, experiment, message):
    with pytest.raises(ml.ModelError, match=message):
        experiment(cell)
