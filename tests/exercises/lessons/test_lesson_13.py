"""Lesson 13's answers, against AUTO-07p, closed forms and continuation."""

import pytest

import mlcourse as ml
from mlcourse.exercises import WrongAnswer
from mlcourse.exercises.registry import find


# V and phi of a Hopf point from AUTO-07p, and of a Takens-Bogdanov point in closed form.
@pytest.mark.parametrize(
    ("preset", "V", "phi"),
    [
        ("ermentrout_hopf", -25.27010488, 0.04),
        ("ermentrout_snlc", -4.048517788, 0.3909619562),
    ],
)
def test_hopf_phi_traces_the_hopf_curve(preset, V, phi):
    p = ml.morris_lecar(preset).params
    assert find("hopf_phi").solution(V, p) == pytest.approx(phi)


def test_hopf_frequency_is_that_of_the_ringing():
    cell = ml.morris_lecar("ermentrout_hopf", I=93.85761837)
    rest = ml.equilibria(cell)[0].state
    run = ml.simulate(cell, 400, start=rest | {"V": rest["V"] + 0.05})
    first, second = run.spike_times(threshold=rest["V"])[:2]
    frequency = find("hopf_frequency").solution(cell.jacobian(rest))
    assert frequency == pytest.approx(1000 / (second - first), rel=1e-3)


def test_top_of_the_arch():
    assert find("top_of_the_arch").solution == pytest.approx(0.3289008432, abs=1e-5)
    with pytest.raises(WrongAnswer, match="textbook cell"):
        ml.check("top_of_the_arch", 0.387)


def test_other_ripples_pass():
    ml.check("design_a_ripple", (150, 0.31))
    ml.check("design_a_ripple", (165, 0.305))


def test_homoclinic_speed_puts_the_loop_at_the_stated_current():
    cell = ml.morris_lecar("snic", phi=find("homoclinic_speed").solution)
    points = ml.bifurcation_diagram(cell, "I", (30, 60)).points
    (loop,) = (point for point in points if point.kind == "homoclinic")
    assert loop.value == pytest.approx(38, abs=0.02)


def test_counts_are_the_attractors_at_the_marked_points():
    marked = [(65, 0.08), (100, 0.08), (37.6, 0.2295), (37.5, 0.246), (36, 0.2)]
    cells = [ml.morris_lecar("ermentrout_snlc", I=current, phi=phi) for current, phi in marked]
    counts = [sum(x.stable for x in [*ml.equilibria(c), *ml.limit_cycles(c)]) for c in cells]
    ml.check("count_behaviours", counts)


def test_three_baths_by_simulation():
    def outcome(phi):
        cell = ml.morris_lecar("ermentrout_snlc", I=40, phi=phi)
        run = ml.simulate(cell, 3000, start=[-30, 0.008], dt=0.5)
        if run["V"][run.t > 2500].min() > 0:
            return "plateau"
        return "abrupt" if len(run.spike_times()) > 20 else "gradual"

    ml.check("three_baths", [outcome(phi) for phi in (0.21, 0.25, 0.1)])


@pytest.mark.parametrize(("phi", "overlap"), [(0.01, True), (0.03, False)])
def test_very_slow_gates_let_firing_and_rest_overlap(phi, overlap):
    cell = ml.morris_lecar("ermentrout_snlc", I=39.9, phi=phi)
    run = ml.simulate(cell, 4000, start=[0, 0.3], dt=1)
    assert ml.equilibria(cell)[0].stable
    assert (len(run.spike_times()) > 3) == overlap


@pytest.mark.parametrize(("phi", "keeps_firing"), [(0.225, False), (0.227, True)])
def test_the_speed_that_the_last_direction_names(phi, keeps_firing):
    cell = ml.morris_lecar("ermentrout_snlc", I=36, phi=phi)
    run = ml.simulate(cell, 1000, start={"V": 0, "W": 0.3})
    assert (run.spike_times() > 600).any() == keeps_firing
