"""Every explorer of the course, with each of its directions, on a laptop's screen."""

import json

import nbformat
import pytest

import mlcourse as ml
from mlcourse.explorer.guide import BUDGET, MOST_OPTIONS
from tests.explorer.masters import MASTERS, explorers_of

pytestmark = [pytest.mark.browser, pytest.mark.slow]

# Goes through the directions as a student who guesses wrong and then asks to be shown.
FOLLOW = """async (host) => {
    const root = host.shadowRoot, { guide, store, panels } = host.explorer, faults = [];
    const pane = host.closest(".jp-WindowedPanel-outer");
    const frame = () => new Promise(requestAnimationFrame);
    const press = (name) =>
        [...root.querySelectorAll("button")].find((one) => one.textContent === name).click();
    const look = async (when) => {
        await frame();
        if (host.offsetHeight > pane.clientHeight)
            faults.push(`${when}: ${host.offsetHeight} px high in ${pane.clientHeight}`);
        for (const node of root.querySelectorAll(".explorer, .card .body"))
            if (node.scrollHeight > node.clientHeight + 1 || node.scrollWidth > node.clientWidth)
                faults.push(`${when}: the ${node.className} overflows`);
        for (const [name, { node }] of Object.entries(panels))
            if (!node.hidden && (node.offsetHeight < 150 || node.offsetWidth < 220))
                faults.push(`${when}: the ${name} is too small to read`);
    };
    host.scrollIntoView();
    for (let k = 0; k < 4; k++) await frame();
    await look("at first");
    for (const [k, { scenes, options, answer, goal }] of store.config.directions.entries()) {
        const when = `direction ${k + 1}`;
        await look(when);
        if (options.length) root.querySelectorAll(".options button")[answer ? 0 : 1].click();
        for (let step = 1; step < scenes.length; step++) {
            press("Show me");
            await look(when);
        }
        if (goal.length && !guide.reached) faults.push(`${when}: its goal is not noticed`);
        press("Next");
    }
    return faults;
}"""


def words(kind):
    return ("The voltage rises and potassium channels open " * 9)[: BUDGET[kind]]


def fullest():
    """As much as docs/explorer.md says will fit."""
    options = [f"{k}{words('option')[1:]}" for k in range(MOST_OPTIONS)]
    texts = {name: words(name) for name in ("text", "predict", "outcome")}
    model = ml.morris_lecar("snic", I=27)
    return ml.explore(
        model,
        {"amplitude": (0, 100), "duration": (1, 100), "at": (0, 100), "I": (0, 100)},
        stimulus=ml.pulse(10, 5, 20),
        panels=["trace", "plane", "eigenvalues"],
        traces=["V", "W", "I_K"],
        controls=["field", "field_scale", "manifolds", "zoom", "continue", "keep"],
        directions=[ml.Direction(**texts, options=options, answer=options[0])],
    )


def shown(explorer):
    output = nbformat.v4.new_output("display_data", explorer._repr_mimebundle_()[0])
    return nbformat.v4.new_code_cell(outputs=[output])


def test_every_explorer_fits_the_pane_with_each_direction(lab, new_page):
    explorers = {"the fullest": fullest()}
    for master in MASTERS:
        for number, explorer in enumerate(explorers_of(master), start=1):
            explorers[f"{master.stem}, explorer {number}"] = explorer
    cells = dict(zip(explorers, map(shown, explorers.values()), strict=True))
    for master in MASTERS:  # half of the 3 MB is left for the figures
        own = [cell for name, cell in cells.items() if name.startswith(master.stem)]
        assert len(json.dumps(own)) < 1.5e6

    lab.put("all.ipynb", list(cells.values()))
    page = new_page(viewport={"width": 1366, "height": 768})
    lab.open(page, "all.ipynb")
    assert page.locator("#filebrowser").is_visible()
    faults = []
    for index, name in enumerate(cells):
        page.evaluate("k => jupyterapp.shell.currentWidget.content.scrollToItem(k)", index)
        host = page.locator(f"[data-windowed-list-index='{index}'] .mlcourse-explorer")
        faults += [f"{name}, {fault}" for fault in host.evaluate(FOLLOW)]
    assert not faults, "\n".join(faults)
