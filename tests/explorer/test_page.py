"""The controls and gestures, on a page with no kernel."""

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.explorer import MIME_TYPE, SCRIPT, embed
from mlcourse.explorer.dynamics import CONTROLS, PANELS
from tests.browser import serve
from tests.explorer.driver import Driver

pytestmark = pytest.mark.browser

NEURON = ml.morris_lecar()
SNIC = ml.morris_lecar("snic", I=27)
BLUE, VERMILLION = [0, 114, 178], [213, 94, 0]


@pytest.fixture(scope="module")
def diagram():
    return ml.bifurcation_diagram(SNIC, "I", (-25, 150))


def width(limits):
    return limits[1] - limits[0]


def test_a_site_needs_only_the_outputs_and_one_script(page, tmp_path):
    graph = ml.explore_graph({"a": "k*x"}, {"x": (0, 1)}, sliders={"k": (0, 2)})
    outputs = [e._repr_mimebundle_()[0] for e in (ml.explore(NEURON, {"I": (0, 200)}), graph)]
    body = "".join(embed(output[MIME_TYPE]) for output in outputs)
    head = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'
    (tmp_path / "index.html").write_text(f'{head}<script src="e.js"></script>{body}', "utf-8")
    (tmp_path / "e.js").write_bytes(SCRIPT.read_bytes())
    with serve(tmp_path) as address:
        for url in (address, (tmp_path / "index.html").as_uri()):
            page.goto(url)
            first, second = Driver(page, 0), Driver(page, 1)
            first.slide("I", 0, 0.5)
            second.slide("k", 0.5, 1)
            assert first.params["I"] == pytest.approx(100, abs=2)
            assert second.params == {"k": 2}


def test_sliders_set_parameters_starts_and_the_stimulus(page):
    sliders = {"g_K": (0, 10), "V": (-80, 40), "amplitude": (0, 600), "at_2": (0, 150)}
    stimulus = ml.pulse(10, 2, 100) + ml.step(50, 20)
    driver = Driver.show(page, ml.explore(NEURON, sliders, stimulus=stimulus))
    driver.type("g_K value", 12)  # beyond the slider
    driver.type("Starting V value", "−50,5")
    driver.slide("Stimulus amplitude", 1 / 6, 1)
    driver.type("Stimulus onset 2 value", 120)
    stimulus = ml.pulse(10, 2, 600) + ml.step(120, 20)
    run = ml.simulate(NEURON.replace(g_K=12), start={"V": -50.5}, stimulus=stimulus, dt=1)
    np.testing.assert_allclose(driver.states(run.t)[0], run["V"], atol=0.05)
    assert "mS/cm²" in driver.text(".slider")


@pytest.mark.parametrize("text", ["", "abc", "1e999"])
def test_what_is_not_a_number_is_put_back(page, text):
    driver = Driver.show(page, ml.explore(SNIC, {"I": (0, 60)}))
    driver.type("I value", text)
    assert driver.params["I"] == 27
    assert driver.control("I value").input_value() == "27"


def test_presets_undo_each_other_and_reset_undoes_everything(page):
    presets = {"fast": {"phi": 0.2, "V": 0}, "snic": ml.morris_lecar("snic")}
    explorer = ml.explore(NEURON, presets=presets, controls=["flow", "keep"])
    driver = Driver.show(page, explorer)
    first = driver.picture()
    driver.control("Preset").select_option("fast")
    assert (driver.params["phi"], driver.start["V"]) == (0.2, 0)
    driver.control("Preset").select_option("snic")
    assert (driver.params, driver.start) == (ml.morris_lecar("snic").params, NEURON.start)
    driver.press("Keep")
    driver.control("Flow").check()
    driver.canvas().press("+")
    driver.press("Reset")
    assert driver.params == NEURON.params
    assert driver.picture() == first


def test_a_click_a_drag_a_key_and_a_touch_move_the_start(new_page):
    page = new_page(has_touch=True)
    driver = Driver.show(page, ml.explore(NEURON))
    for act, V, W in [
        (lambda: driver.click(-20, 0.1), -20, 0.1),
        (lambda: driver.drag((0, 0), (30, 0.4)), 30, 0.4),
        (lambda: page.keyboard.press("Shift+ArrowLeft"), 16, 0.4),
        (lambda: page.touchscreen.tap(*driver.locate(-50, 0.3)), -50, 0.3),
    ]:
        act()
        assert driver.start["V"] == pytest.approx(V, abs=0.5)
        assert driver.start["W"] == pytest.approx(W, abs=0.004)


def test_start_follows_rest_until_it_is_moved(page):
    driver = Driver.show(page, ml.explore(NEURON, {"I": (0, 200)}, start="rest"))
    driver.type("I value", 60)
    assert driver.start == pytest.approx(ml.resting_state(NEURON.replace(I=60)))
    driver.type("I value", 150)
    assert "no stable resting state" in driver.text(".note")
    driver.click(0, 0.2)
    driver.type("I value", 0)
    assert driver.start["V"] == pytest.approx(0, abs=0.5)


def test_continue_backward_and_run_time(page):
    model = NEURON.replace(I=150)
    driver = Driver.show(page, ml.explore(model, controls=["continue", "backward", "run_time"]))
    driver.type("Run time", 5)
    driver.press("Continue")
    assert driver.start["V"] == pytest.approx(ml.simulate(model, 5)["V"][-1], abs=1e-4)
    driver.control("Backward in time").check()
    assert driver.view("trace")["x"] == [-5, 0]
    driver.press("Continue")
    assert driver.start == pytest.approx(model.start, abs=1e-4)


def test_a_kept_trajectory_stays_until_cleared(page):
    model = ml.Model({"x": "1", "y": "0"}, start={"x": -4, "y": 2})
    driver = Driver.show(page, ml.explore(model, show=(), controls=["keep"]))
    driver.press("Keep")
    driver.click(-4, -2)
    assert driver.color_at(3, 2)[3] > 0
    driver.press("Clear")
    assert driver.color_at(3, 2)[3] == 0


def test_every_switch_changes_what_is_shown(page):
    driver = Driver.show(page, ml.explore(SNIC, show=(), controls=CONTROLS, start={"V": 0}))
    labels = driver.host.locator("label:has([type=checkbox])").all_inner_texts()
    assert labels == [
        *("Nullclines", "Direction field", "True lengths", "Flow", "Time dots", "Equilibria"),
        *("Eigenvalues", "Eigendirections", "Manifolds", "Backward in time", "Membrane", "Zoom"),
    ]

    def shown():
        return driver.picture(), driver.text(".equilibria:visible, .readout")

    seen = {shown()}
    for label in labels:
        driver.control(label).check()
        page.screenshot()  # lets the panels take their new sizes
        seen.add(shown())
    assert len(seen) == len(labels) + 1
    assert "saddle at V = −18.74 mV, W = 0.02617; eigenvalues 0.182, −0.0387" in driver.text("li")


def test_only_reset_and_time_are_offered_unless_more_is_asked_for(page):
    driver = Driver.show(page, ml.explore(NEURON))
    offered = driver.host.locator("input, select, button:visible")
    assert offered.evaluate_all("all => all.map((one) => one.ariaLabel ?? one.innerText)") == [
        "Reset",
        "Play",
        "Time",
    ]


def test_hovering_marks_the_same_moment_everywhere(page):
    model = NEURON.replace(I=150)
    driver = Driver.show(page, ml.explore(model, traces=["V", "I_K"], duration=40))
    run = ml.simulate(model, 20)
    V, W = run["V"][-1], run["W"][-1]
    driver.hover(20, 0.5, "trace")
    assert driver.read("store.hover.t") == pytest.approx(20, abs=0.1)
    assert driver.color_at(V, W) == [230, 159, 0, 255]
    driver.hover(V, W)
    values = dict(text.split(" = ") for text in driver.host.locator(".readout *").all_inner_texts())
    assert list(values) == ["t", "V", "I_K", "W"]
    assert float(values["t"].removesuffix(" ms")) == pytest.approx(20, abs=0.3)


def test_the_plane_follows_the_stimulus_along_a_time_course(page):
    driver = Driver.show(page, ml.explore(SNIC, stimulus=ml.step(100, 30)))
    assert "saddle" in driver.text("li:visible")
    driver.hover(150, 0.5, "trace")
    assert "saddle" not in driver.text("li:visible")


def test_zoom_by_box_wheel_and_key(page):
    driver = Driver.show(page, ml.explore(NEURON, controls=["zoom"]))
    home = driver.view()
    driver.hover(0, 0.2)
    page.mouse.wheel(0, -100)  # without Ctrl the wheel belongs to the page
    page.keyboard.down("Shift")
    driver.drag((-40, 0.1), (0, 0.3))
    page.keyboard.up("Shift")
    assert driver.view()["x"] == pytest.approx([-40, 0], abs=0.5)
    assert driver.view()["y"] == pytest.approx([0.1, 0.3], abs=0.004)
    assert driver.start == NEURON.start
    driver.press("Whole view")
    assert driver.view() == home
    driver.control("Zoom").check()
    driver.hover(0, 0.2)
    page.mouse.wheel(0, -100)
    driver.host.get_by_role("button", name="Whole view").wait_for()
    assert width(driver.view()["x"]) < 100
    driver.canvas().press("0")
    driver.canvas().press("+")
    assert width(driver.view()["x"]) == pytest.approx(70)


def test_curves_stay_sharp_at_a_thousand_times(new_page):
    page = new_page(device_scale_factor=2)
    saddle = ml.equilibria(SNIC)[1].state
    start = {"V": saddle["V"] - 0.03, "W": saddle["W"] - 2.5e-4}
    driver = Driver.show(page, ml.explore(SNIC, controls=["zoom"], start=start))
    for _ in range(3):
        driver.press("Zoom here", 1)
    assert width(driver.view()["x"]) == pytest.approx(0.14)
    for V in saddle["V"] + np.array([-0.035, 0.03]):
        on_V = SNIC.evaluate("(I - I_Ca - I_L)/(g_K*(V - V_K))", V=V)
        assert driver.color_at(V, on_V) == [*BLUE, 255]
        assert driver.color_at(V, SNIC.evaluate("W_inf(V)", V=V)) == [*VERMILLION, 255]
    run = ml.simulate(SNIC, 6, start=start, dt=0.5, tolerance=1e-12)
    assert driver.color_at(run["V"][-1], run["W"][-1]) == [34, 34, 34, 255]


def test_the_diagram_cursor_and_the_slider_move_each_other(page, diagram):
    sliders = {"I": (0, 100), "phi": (0.01, 0.3)}
    driver = Driver.show(page, ml.explore(SNIC, sliders, diagram=diagram))
    driver.drag((27, 0), (80, 0), "diagram")
    assert float(driver.control("I").input_value()) == pytest.approx(80, abs=0.3)
    driver.click(140, 0, "diagram")
    assert driver.params["I"] == 100
    assert driver.color_at(10, 20, "diagram")[3] == 0
    driver.type("I value", 10)
    assert driver.color_at(10, 20, "diagram")[:3] == pytest.approx([230, 159, 0], abs=2)
    fresh = driver.picture("diagram")
    driver.type("phi value", 0.2)
    assert driver.picture("diagram") != fresh


def test_the_3d_view_turns(page):
    driver = Driver.show(page, ml.explore(ml.bursting_morris_lecar(), panels=["3d"]))
    pictures = [driver.picture("3d")]
    driver.drag_pixels((400, 200), (460, 220))
    pictures.append(driver.picture("3d"))
    page.keyboard.press("ArrowLeft")
    assert len({*pictures, driver.picture("3d")}) == 3


def test_eigenvalues_are_drawn_where_they_lie(page):
    driver = Driver.show(page, ml.explore(NEURON, panels=["eigenvalues"]))
    for value in ml.equilibria(NEURON)[0].eigenvalues:
        assert driver.color_at(value.real, value.imag, "eigenvalues") == [*BLUE, 255]


def test_one_variable_gets_a_phase_line(page):
    driver = Driver.show(page, ml.explore(ml.Model({"x": "x - x^3"}, window={"x": (-2, 2)})))
    assert driver.text("li:visible") == "stable at x = −1 unstable at x = 0 stable at x = 1"
    driver.click(-0.5, 0.5)
    assert driver.states([20])[0] == pytest.approx(-1)


def test_a_graph_follows_its_sliders_and_shows_data(page):
    options = {"model": NEURON, "sliders": {"V3": (-20, 20)}, "points": ([-50], [0.8])}
    driver = Driver.show(page, ml.explore_graph({"open": "W_inf(V)"}, {"V": (-80, 60)}, **options))
    driver.type("V3 value", -15)
    assert driver.color_at(-15, 0.5, "graph")[:3] == pytest.approx(BLUE, abs=2)
    assert driver.color_at(-50, 0.8, "graph") == [34, 34, 34, 255]
    driver.canvas("graph").press("ArrowRight")
    assert driver.text(".readout") == "V = −8.6 mV open = 0.6051"


def test_text_stays_text(page):
    text = "</script></title><img src=x onerror=\"alert('&amp;')\">"
    model = ml.Model({"x": "-out*x"}, {"out": 1}, units={"out": text, "x": text}, name=text)
    driver = Driver.show(page, ml.explore(model, {"out": (0, 2)}, presets={text: {"out": 2}}))
    assert page.title() == driver.text(".unit") == text
    assert text in driver.text("option") and text in driver.text("li")
    assert page.locator("img").count() == 0


@pytest.mark.parametrize(("scheme", "ink"), [("light", 34), ("dark", 236)])
def test_everything_fits_a_phone_in_either_theme(new_page, diagram, scheme, ink):
    page = new_page(viewport={"width": 360, "height": 640}, device_scale_factor=3)
    sliders = {"I": (0, 60), "amplitude": (0, 100)}
    options = {"panels": PANELS, "controls": CONTROLS, "stimulus": ml.pulse(1, 1, 1)}
    driver = Driver.show(page, ml.explore(SNIC, sliders, diagram=diagram, **options))
    page.emulate_media(color_scheme=scheme)
    page.screenshot()  # lets the page answer to the new scheme
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert driver.color_at(*ml.resting_state(SNIC).values()) == [ink, ink, ink, 255]
    assert driver.canvas().evaluate("c => c.width / c.clientWidth") == 3
    unlabelled = driver.host.locator("input, select, canvas").evaluate_all(
        "nodes => nodes.filter((node) => !node.ariaLabel && !node.labels?.length).length"
    )
    assert unlabelled == 0
