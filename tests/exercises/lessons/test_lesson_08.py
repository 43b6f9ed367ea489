"""Bifurcation values come from AUTO-07p, and pulse amplitudes from SciPy's DOP853."""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find

LOOP, FOLD = 35.72560348, 39.57736814


def test_the_loop_is_not_the_fold():
    assert find("homoclinic_current").solution == pytest.approx(LOOP, abs=0.002)
    ml.check("homoclinic_current", 35.73)
    with pytest.raises(WrongAnswer, match="That is the fold,"):
        ml.check("homoclinic_current", round(FOLD, 2))


def test_the_task_s_method_brackets_the_loop():
    fires_again = find("fires_again").solution
    assert not fires_again(ml.morris_lecar("homoclinic", I=LOOP - 0.002))
    assert fires_again(ml.morris_lecar("homoclinic", I=LOOP + 0.002))


def test_switching_window():
    assert find("switching_window").solution == pytest.approx([54.6722, 93.2672], abs=0.1)


def test_the_journey_by_simulation():
    state, seen = None, []
    for I in [39, 40, 42, 43, 42, 38, 36.5, 36, 35.5]:
        cell = ml.morris_lecar("homoclinic", I=I)
        run = ml.simulate(cell, 4000 if I == 36.5 else 800, start=state, dt=0.5, tolerance=1e-6)
        state = run.end | {"V": run.end["V"] + 0.2}
        seen.append(find("three_states").solution(run["V"]))
    assert seen == ["rest", *["firing"] * 2, *["plateau"] * 3, *["firing"] * 2, "rest"]


def test_recordings_cover_every_state_and_ripples_that_cross_zero():
    exercise = find("three_states")
    cases = exercise.cases()
    assert [exercise.solution(*case) for case in cases] == ["firing", "rest", "plateau", "plateau"]
    assert np.ptp(cases[1][0]) > 20


def test_another_tour_passes():
    ml.check(
        "tristable_tour", ml.pulse(0, 150, 3) + ml.pulse(400, 450, 7) + ml.pulse(1150, 50, -40)
    )


def test_the_slower_loop_by_continuation_and_from_the_explorers_start():
    cell = ml.morris_lecar("homoclinic", phi=0.21)
    [loop] = [p for p in ml.bifurcation_diagram(cell, "I", (35, 39)).points if "clinic" in p.kind]
    assert find("loop_with_slower_gates").solution == pytest.approx(loop.value, abs=0.03)
    for shift, keeps_firing in [(-0.25, False), (0.15, True)]:
        run = ml.simulate(cell.replace(I=loop.value + shift), 400, start=(-17, 0.025))
        assert bool(len(run.after(200).spike_times())) == keeps_firing


def test_the_four_starting_points():
    cell, name = ml.morris_lecar("homoclinic", I=37), find("three_states").solution
    starts = [(-20, 0.15), (-20, 0.03), (20, 0.1), (0, 0.2)]
    fates = [name(ml.simulate(cell, 600, start=start, dt=0.5)["V"]) for start in starts]
    assert fates == find("sides_of_the_manifold").solution


def test_numbers_in_the_prose():
    cell = ml.morris_lecar("homoclinic")
    [slowest] = ml.limit_cycles(cell.replace(I=LOOP + 0.01))
    assert round(1000 / slowest.period) == 10
    switch = cell.replace(I=38)
    runs = [
        ml.simulate(switch, 300, start=ml.resting_state(switch), stimulus=ml.pulse(50, 5, a))
        for a in (33, 34)
    ]
    assert [len(run.spike_times()) > 1 for run in runs] == [False, True]
