"""Directions, time and the membrane, and their use without a mouse, on a page with no kernel."""

import numpy as np
import pytest
from playwright.sync_api import expect

import mlcourse as ml
from mlcourse.explorer.measures import measure, read_claims
from mlcourse.explorer.membrane import describe_membrane
from tests.explorer.driver import Driver

pytestmark = [pytest.mark.browser, pytest.mark.slow]

NEURON = ml.morris_lecar()
KICK = ml.pulse(10, 2, 600)


def guided():
    directions = [
        ml.Direction(
            "Make it fire <twice>.",
            predict="Which way?",
            options=["Less", "More"],
            answer="More",
            goal={"spikes": 2},
            show_me={"I": 110},
            outcome="Two spikes.",
        ),
        ml.Direction(
            "Compare.",
            predict="How far?",
            setup={"phi": 0.1},
            show_me=[
                {"V": -10},
                {"keep": True, "V": 0, "flow": True, "zoom": {"V": (-20, 20)}, "time": 5},
            ],
            outcome="Alike.",
        ),
    ]
    return ml.explore(NEURON, {"I": (0, 200)}, duration=120, directions=directions)


def test_predict_then_reach_the_goal(page):
    driver = Driver.show(page, guided())
    card = driver.host.locator(".card")
    expect(card).not_to_contain_text("Make it fire")
    driver.press("Less")
    driver.type("I value", 60)
    expect(driver.host.locator(".spoken")).to_contain_text("with 0 spikes. Equilibria: stable")
    expect(card).to_contain_text("Make it fire <twice>.")
    expect(card).not_to_contain_text("Two spikes")
    driver.type("I value", 115)
    expect(card).to_contain_text("You did it. Two spikes.")
    expect(card).to_contain_text("Which way? You predicted: Less. In fact: More")


def test_show_me_sets_everything_whatever_was_done_before(page):
    driver = Driver.show(page, guided())
    driver.type("I value", 5)
    driver.press("Next")
    assert (driver.params["I"], driver.params["phi"]) == (110, 0.1)
    driver.type("Your prediction", "<b>far")
    driver.press("Show me")
    assert driver.start["V"] == -10
    assert "<b>far" in driver.text(".card") and "Alike" not in driver.text(".card")
    driver.press("Show me")
    assert "Alike" in driver.text(".card")
    assert driver.view() == {"x": [-20, 20], "y": [-0.1, 0.6]}
    seen = "[store.start[0], store.kept.map((k) => k.start[0]), store.on.has('flow'), store.time]"
    assert driver.read(seen) == [0, [-10], True, 5]
    driver.press("Back")
    assert (driver.params, driver.view()["x"]) == (NEURON.params, [-80, 60])


def test_directions_can_be_read_in_print_and_without_scripts(new_page):
    printed, plain = new_page(), new_page(java_script_enabled=False)
    printed.emulate_media(media="print")
    for page in (printed, plain):
        page.set_content(guided().to_html())
        expect(page.locator("ol li:visible")).to_contain_text(["Make it fire <twice>.", "Compare."])


def test_the_keyboard_alone_follows_a_direction(page):
    driver = Driver.show(page, guided())
    for key in ["Tab"] * 3 + ["Enter", "Tab", "Tab", "Enter"]:  # "More", and then Show me
        page.keyboard.press(key)
    assert "So it is" in driver.text(".card")
    assert driver.params["I"] == 110


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (
            ml.morris_lecar("homoclinic", I=38),
            "spikes, late spikes, first spike, last spike, rate, period, max V, late min W, "
            "swing V, final W, V at 33, equilibria, stable equilibria, equilibrium 2 V, "
            "equilibrium 2 real, equilibrium 3 imag, I",
        ),
        (ml.integrate_and_fire("leaky", I=3), "spikes, first spike, rate, equilibria"),
    ],
)
def test_goals_are_measured_as_python_measures_them(page, model, names):
    def build(*directions):
        return ml.explore(model, start={"V": -10 - 50 * bool(model.reset)}, directions=directions)

    scene, goal = build()._guide.opening, {}
    for claim in read_claims(dict.fromkeys(names.split(", "), (0, 1)), scene):
        value = measure(claim, scene)
        goal[claim["name"]] = tuple(value + side * 1e-3 * abs(value) for side in (-1, 1))
    if not model.reset:
        goal |= {"kinds": [eq.kind for eq in scene.equilibria], "equilibrium 2 signs": "+-"}
    near_miss = goal | {"first spike": (goal["first spike"][1], None)}
    driver = Driver.show(page, build(*(ml.Direction("Go.", goal=g) for g in (goal, near_miss))))
    assert driver.host.evaluate("host => host.explorer.guide.reached")
    driver.press("Next")
    assert not driver.host.evaluate("host => host.explorer.guide.reached")


def test_the_plane_shows_the_coordinates_under_the_pointer(page):
    driver = Driver.show(page, ml.explore(NEURON))
    driver.hover(-30, 0.4)
    _, _, V, _, _, _, W = driver.text(".coordinates:visible").replace("−", "-").split()
    assert (float(V), float(W) * 100) == pytest.approx((-30, 40), abs=0.5)


def test_play_moves_one_point_through_both_panels(page):
    driver = Driver.show(page, ml.explore(NEURON.replace(I=150), duration=60))
    driver.press("Play")
    page.wait_for_function("h => h.explorer.store.time > 5", arg=driver.host.element_handle())
    driver.press("Pause")
    t = driver.read("store.time")
    end = ml.simulate(NEURON.replace(I=150), t).end
    assert driver.color_at(end["V"], end["W"]) == [230, 159, 0, 255]
    assert float(driver.control("Time").input_value()) == t == driver.read("store.time")


def test_with_reduced_motion_time_moves_in_jumps(new_page):
    page = new_page(reduced_motion="reduce")
    driver = Driver.show(page, ml.explore(NEURON, duration=60))
    driver.host.evaluate(
        "({ explorer }) => { window.times = new Set(); "
        "explorer.onValues = () => times.add(explorer.store.time) }"
    )
    driver.press("Play")
    page.wait_for_function("times.has(0) && times.size > 2")
    assert min(np.diff(sorted(filter(None, page.evaluate("[...times]"))))) > 6


def test_the_membrane_shows_the_gates_and_currents_of_that_instant(page):
    driver = Driver.show(page, ml.explore(NEURON, stimulus=KICK, panels=["trace"], duration=40))
    at_rest = driver.picture("membrane")
    driver.control("Time").fill("20")
    run = ml.simulate(NEURON, 20, stimulus=KICK)
    M, W, Ca, K = (run[name][-1] for name in ("M_inf(V)", "W", "I_Ca", "I_K"))
    said = f"Ca {M:.0%} open, current {-Ca:.0f} in; K {W:.0%} open, current {K:.0f} out; leak 100%"
    expect(driver.host.locator(".spoken")).to_contain_text(said)
    assert driver.picture("membrane") != at_rest


def test_only_a_conductance_model_has_a_membrane():
    for model in (ml.bursting_morris_lecar(), ml.hodgkin_huxley_reduced()):
        assert describe_membrane(model)["channels"][1:] == ["K", "leak"]
    with pytest.raises(ml.ModelError, match="derived currents"):
        ml.explore(ml.fitzhugh_nagumo(), show=["membrane"])


def test_only_the_stable_manifold_is_dashed(page):
    saddle = ml.Model({"x": "-x", "y": "y"})
    driver = Driver.show(page, ml.explore(saddle, show=["manifolds"], panels=["plane"]))
    along = np.linspace(3, 4, 15)
    assert min(driver.color_at(x, 0)[3] for x in along) == 0
    assert min(driver.color_at(0, y)[3] for y in along) > 100


def test_a_swipe_scrolls_the_page_and_leaves_the_start_alone(new_page):
    page = new_page(viewport={"width": 360, "height": 500}, has_touch=True, is_mobile=True)
    driver = Driver.show(page, ml.explore(NEURON, panels=["plane", "trace", "3d"]))
    x, y = driver.locate(0, 0)
    touch = page.context.new_cdp_session(page)
    for step, kind in enumerate(["touchStart", *["touchMove"] * 8]):
        points = [{"x": x, "y": y - 20 * step}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_function("scrollY > 50")
    assert driver.start == NEURON.start


def test_a_page_can_read_the_stimulus_and_the_run(page):
    driver = Driver.show(page, ml.explore(NEURON, {"amplitude": (0, 800)}, stimulus=KICK))
    page.evaluate("addEventListener('mlcourse-change', (e) => seen = e.target.explorer.snapshot())")
    driver.type("Stimulus amplitude value", 700)
    page.wait_for_function("window.seen?.stimulus.amplitude === 700")
    run = ml.simulate(NEURON, stimulus=ml.pulse(10, 2, 700))
    assert page.evaluate("seen.spikes") == pytest.approx(run.spike_times(), abs=1e-3)
    assert page.evaluate("seen.run.V.at(-1)") == pytest.approx(run["V"][-1], abs=1e-3)
