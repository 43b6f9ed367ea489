"""Resets, events and the starting time, against closed forms."""

import copy
import pickle

import numpy as np
import pytest

import mlcourse as ml


def ball(**more):
    bounce = ml.Reset("h <= 0", {"v": "-0.8*v"})
    return ml.Model({"h": "v", "v": "-9.81"}, reset=bounce, **more)


def test_a_reset_may_leave_its_trigger_at_zero_if_it_is_falling():
    fall = np.sqrt(2 / 9.81)
    run = ml.simulate(ball(start={"h": 1}), 2)
    assert run.resets == pytest.approx(fall * np.array([1, 2.6, 3.88]))


def test_a_ball_thrown_from_the_floor_does_not_bounce_at_once():
    assert ml.simulate(ball(start={"v": 9.81}), 3).resets == pytest.approx([2])


def test_bounces_that_pile_up_are_an_error():
    with pytest.raises((ml.SimulationError, ml.ModelError), match=r"too fast|without end"):
        ml.simulate(ball(start={"h": 1}), 10)


def test_events_count_crossings_in_each_direction():
    events = [ml.Event("x >= 0", {"up": "up + 1"}), ml.Event("x <= 0", {"down": "down + 1"})]
    model = ml.Model({"x": "-sin(t)", "up": "0", "down": "0"}, start={"x": 1}, events=events)
    end = ml.simulate(model, 5 * np.pi).end
    assert (end["up"], end["down"]) == (2, 3)
    assert pickle.loads(pickle.dumps(model)) == copy.copy(model) == model


def test_an_event_sets_off_another_and_ties_both_fire():
    events = [
        ml.Event("t >= 1", {"a": 2}),
        ml.Event("t >= 1", {"b": 3}),
        ml.Event("a >= 1", {"c": "t"}),
    ]
    end = ml.simulate(ml.Model(dict.fromkeys("abc", "0"), events=events), 2).end
    assert end == pytest.approx({"a": 2, "b": 3, "c": 1})


def test_only_an_event_that_resets_the_first_variable_is_a_spike():
    events = [ml.Event("v >= 1", {"v": 0}), ml.Event("t >= 0.5", {"s": 1})]
    run = ml.simulate(ml.Model({"v": "1", "s": "0"}, events=events), 2.5)
    assert run.spike_times() == pytest.approx([1, 2])


@pytest.mark.parametrize("within", [None, {"x": (-99, 99)}])
@pytest.mark.parametrize(("t0", "duration"), [(5, 1), (-3, 2), (-1, 3), (5, -1), (1, -3)])
def test_a_run_starts_at_t0(t0, duration, within):
    model = ml.Model({"x": "t + I"}, {"I": 0}, t0=t0)
    pulse = ml.pulse(t0 + duration / 2, 0.1, 10)
    run = ml.simulate(model, duration, stimulus=pulse, within=within)
    assert (run.t[0], run.t[-1]) == (t0, t0 + duration)
    assert run.end["x"] == pytest.approx(duration * (t0 + duration / 2) + np.sign(duration))
