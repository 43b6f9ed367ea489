"""Time from a slider's move to the finished frame: the explorer beside `interact` with Matplotlib.

Both run in one JupyterLab in Chromium, and draw the same picture: 500 ms of a voltage trace,
and a phase plane with the trajectory, nullclines, equilibria and direction field. The clock is
the page's own, and stops once the browser has painted the new picture.

It also counts the frames drawn in a second of playing. Given another build of the script, such as
a release's static/explorer.js, it times a drag with each of the two on a plain page.

    python benchmarks/explorer.py [OTHER.js]
"""

import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
from playwright.sync_api import Browser, Page

sys.path.insert(0, str(Path(__file__).parents[1]))
import mlcourse as ml
from mlcourse.explorer import SCRIPT
from tests.browser import chromium, jupyterlab

EXPLORER = (
    "ml.explore(neuron, {'I': (0, 275)}, duration=500, show=['nullclines', 'equilibria', 'field'])"
)
CELLS = [
    "import matplotlib.pyplot as plt, mlcourse as ml\n"
    "from ipywidgets import interact\n"
    "neuron = ml.morris_lecar()",
    EXPLORER,
    """@interact(I=(0, 275))
def draw(I=0):
    model = neuron.replace(I=I)
    run = ml.simulate(model, 500)
    _, (left, right) = plt.subplots(1, 2, figsize=(9.6, 3.5))
    ml.plot.trace(run, ax=left)
    ml.plot.phase_plane(model, run, show=['nullclines', 'equilibria', 'field'], ax=right)
    plt.show()""",
    "ml.explore(neuron.replace(I=150), duration=500, stimulus=ml.ramp(0, 500, 50),"
    " show=['nullclines', 'equilibria', 'field', 'membrane'])",
]

TIMER = """async ([tool, currents]) => {
    const frame = () => new Promise(requestAnimationFrame);
    // A message that is posted during a frame's callbacks arrives once that frame is painted.
    const painted = () => new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = resolve;
        port2.postMessage(null);
    });
    const root = document.querySelector(".mlcourse-explorer").shadowRoot;
    const image = () => document.querySelector(".widget-output img");
    const picture = () => tool === "explorer"
        ? [...root.querySelectorAll("canvas")].map((canvas) => canvas.toDataURL()).join()
        : image()?.src;
    const times = [];
    for (const current of currents) {
        const before = picture();
        await new Promise((resolve) => setTimeout(resolve, 100));
        await frame();  // browsers deliver a drag's events at the start of a frame
        const begin = performance.now();
        if (tool === "explorer") {
            const slider = root.querySelector("input[type=range]");
            slider.value = current;
            slider.dispatchEvent(new Event("input"));
        } else {
            document.querySelector(".noUi-target").noUiSlider.set(current);
            while (!(image()?.complete && picture() !== before)) {
                if (performance.now() - begin > 60000) throw new Error("No picture came.");
                await frame();
            }
        }
        await painted();
        times.push(performance.now() - begin);
        if (picture() === before) throw new Error("The picture did not change.");
    }
    return times;
}"""

PLAYER = """async ({ explorer, shadowRoot }) => {
    const play = shadowRoot.querySelector(".play"), times = new Set();
    explorer.onValues = () => times.add(explorer.store.time);
    play.click();
    const begin = performance.now();
    await new Promise((resolve) => setTimeout(resolve, 4000));
    play.click();
    return (1000 * (times.size - 1)) / (performance.now() - begin);
}"""


def take_turns(tools: dict[str, tuple[Page, str]], rounds: int = 5) -> None:
    """Print two tools' frame times. They take turns, so that both meet the same load."""
    times: dict[str, list[float]] = {name: [] for name in tools}
    for turn in range(rounds + 1):
        for name, (page, kind) in tools.items():
            measured = page.evaluate(TIMER, [kind, list(range(20 + turn, 275, 30))])
            times[name] += measured if turn else []  # the first turn warms up
    for name, frames in times.items():
        median, slow = np.percentile(frames, [50, 90])
        print(f"{name}: median {median:.1f} ms, 90th percentile {slow:.1f} ms of {len(frames)}")
    ours, theirs = map(np.median, times.values())
    print(f"The first is {theirs / ours:.2f} times as fast.")


def in_jupyterlab(browser: Browser) -> None:
    with tempfile.TemporaryDirectory() as folder, jupyterlab(Path(folder)) as lab:
        lab.put("sliders.ipynb", list(map(nbformat.v4.new_code_cell, CELLS)))
        page = browser.new_page(viewport={"width": 1400, "height": 1400})
        lab.open(page, "sliders.ipynb")
        lab.run_all(page)
        page.locator(".widget-output img").wait_for(timeout=120_000)
        take_turns({tool: (page, tool) for tool in ("explorer", "interact")})
        for index, name in enumerate(["the same explorer", "with a membrane and a moving field"]):
            host = page.locator(".mlcourse-explorer").nth(index)
            host.scroll_into_view_if_needed()
            print(f"Playing, {name}: {host.evaluate(PLAYER):.0f} frames a second")
        page.close()


def beside(browser: Browser, other: Path) -> None:
    html = eval(EXPLORER, {"ml": ml, "neuron": ml.morris_lecar()}).to_html()
    tools = {}
    for name, script in [("this script", SCRIPT), ("the other script", other)]:
        page = browser.new_page()
        page.set_content(html.replace(SCRIPT.read_text("utf-8"), script.read_text("utf-8")))
        tools[name] = (page, "explorer")
    take_turns(tools, rounds=25)  # the two are close, so it takes many drags to tell them apart


if __name__ == "__main__":
    with chromium() as running:
        in_jupyterlab(running)
        for path in sys.argv[1:]:
            beside(running, Path(path))
