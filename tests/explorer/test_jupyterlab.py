"""The explorer in a real JupyterLab, with a kernel behind it."""

import json
import re
import time

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

import mlcourse as ml
from tests.explorer.driver import Driver

pytestmark = [pytest.mark.browser, pytest.mark.slow]

CELLS = [
    "import json\nimport mlcourse as ml",
    "explorer = ml.explore(ml.morris_lecar(), {'I': (0, 200)})\nexplorer",
    "ml.explore_graph({'line': 'k*x'}, {'x': (0, 1)}, sliders={'k': (0, 2)})",
]


def eventually(read, expected):
    """Wait for a message to cross between the page and the kernel."""
    deadline = time.monotonic() + 30
    while read() != expected and time.monotonic() < deadline:
        time.sleep(0.1)
    assert read() == expected


def test_the_page_and_python_follow_each_other(lab, new_page):
    lab.put("explorer.ipynb", list(map(nbformat.v4.new_code_cell, CELLS)))
    page = new_page(viewport={"width": 1400, "height": 1400})
    lab.open(page, "explorer.ipynb")
    lab.run_all(page)
    driver, graph = Driver(page, 0), Driver(page, 1)

    def python(expression):
        return json.loads(lab.execute(page, f"print(json.dumps({expression}))"))

    driver.slide("I", 0, 0.75)
    assert driver.params["I"] == pytest.approx(150, abs=2)
    eventually(lambda: python("explorer.model.params"), driver.params)

    driver.click(-20, 0.1)
    assert driver.start["V"] == pytest.approx(-20, abs=0.5)
    eventually(lambda: python("explorer.start"), driver.start)

    page.keyboard.down("Shift")
    driver.drag((-40, 0.1), (0, 0.3))
    page.keyboard.up("Shift")
    assert driver.view()["x"] == pytest.approx([-40, 0], abs=0.5)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.keyboard.up("Control")
    eventually(lambda: np.ptp(driver.view()["x"]).item() < 30, True)

    lab.execute(page, "explorer.params = {'I': 33}; explorer.start = {'V': 5}")
    expect(driver.control("I value")).to_have_value("33")
    eventually(lambda: driver.states([0])[0, 0], 5)

    # In JupyterLab, a digit makes a cell a heading and an arrow selects another cell.
    driver.control("I value").click(click_count=3)
    page.keyboard.type("12\n")
    driver.canvas().focus()
    for key in ["0", "1", "ArrowUp", "ArrowUp"]:
        page.keyboard.press(key)
    assert (driver.params["I"], driver.view()["x"]) == (12, [-80, 60])
    expect(driver.canvas()).to_be_focused()
    expect(page.locator(".jp-MarkdownCell")).to_have_count(0)

    graph.slide("k", 0.5, 1)
    assert graph.params == {"k": 2}

    driver.press("Reset")
    eventually(lambda: python("explorer.params['I']"), 0)

    lab.command(page, "apputils:change-theme", theme="JupyterLab Dark")
    expect(driver.host.locator(".explorer")).to_have_css("color-scheme", "dark", timeout=60_000)


def test_an_explorer_in_a_box_of_widgets_follows_python(lab, new_page):
    source = "\n".join([*CELLS[:2], "import ipywidgets", "ipywidgets.VBox([explorer])"])
    lab.put("box.ipynb", [nbformat.v4.new_code_cell(source)])
    page = new_page()
    lab.open(page, "box.ipynb")
    lab.run_all(page)
    driver = Driver(page)
    lab.execute(page, "explorer.params = {'I': 33}")
    expect(driver.control("I value")).to_have_value("33")


def test_the_rig_records_what_the_probes_do(lab, new_page):
    source = "import mlcourse as ml\nrig = ml.mystery_cells('ada')['B'].rig()\nrig"
    lab.put("rig.ipynb", [nbformat.v4.new_code_cell(source)])
    page = new_page()
    lab.open(page, "rig.ipynb")
    lab.run_all(page)
    driver, cell = Driver(page), ml.mystery_cells("ada")["B"]
    page.wait_for_function("host => host.explorer.store.send", arg=driver.host.element_handle())

    driver.type("Current value", 1000)
    driver.press("Record")
    expect(driver.host.locator(".note")).to_contain_text("between -100 and 600")

    driver.control("Protocol").select_option("Voltage step")
    driver.type("Voltage value", 20)
    driver.control("Block Ca").check()
    driver.press("Record")
    expect(driver.host.locator(".readout")).to_contain_text("Between them")
    driver.drag((200, 0.5), (380, 0.5), "sweep")
    first, last = driver.read("store.cursors")
    assert (first, last) == pytest.approx((200, 380), abs=1)
    probed = cell.voltage_clamp(20, 400, block="Ca")
    np.testing.assert_allclose(driver.read("store.sweep.I"), probed.I, atol=0.006)
    mean = float(re.search(r"mean I = ([\d.]+)", driver.text(".readout"))[1])
    between = (probed.t >= first) & (probed.t <= last)
    assert mean == pytest.approx(probed.I[between].mean(), abs=0.06)
