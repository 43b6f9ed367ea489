"""The cards in JupyterLab: each kind is shown, and a failure is still saved as an error."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from mlcourse.exercises.cards import Card

CELLS = {
    "setup": 'import mlcourse as ml\nml.begin("00")',
    "spike_height_answer": "height = ...",
    "spike_height": 'ml.check("spike_height", height)',
    "firing_rate_answer": "def firing_rate(count, duration):\n    return count / (duration / 10^3)",
    "firing_rate": 'ml.check("firing_rate", firing_rate)',
    "unit": "height = 90 mV",
    "wrong": 'ml.check("spike_height", 29.1)',
    "right": 'ml.check("spike_height", 90)\nml.hint("firing_rate")',
    "tally": "ml.tally()",
}


def test_a_failure_with_its_tags_stripped_is_only_its_words():
    html = Card("wrong", "Not right yet.", ["Look again."]).as_html(failure=True)
    assert re.sub("<[^<>]*>", "", html).strip() == "✗ Not right yet. Look again."


@pytest.mark.browser
def test_cards_stand_in_for_tracebacks(lab, new_page, tmp_path):
    cells = [
        nbformat.v4.new_code_cell(source, id=name, metadata={"tags": ["raises-exception"]})
        for name, source in CELLS.items()
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path = lab.root / "cards.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
    page = new_page(viewport={"width": 1200, "height": 1600})
    lab.open(page, path.name)
    lab.run_all(page)
    for kind, count in {"blank": 1, "error": 2, "wrong": 1, "right": 1, "note": 2}.items():
        expect(page.locator(f".mlcourse-{kind}")).to_have_count(count, timeout=60_000)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.stderr']:visible")).to_have_count(
        0
    )
    page.screenshot(path=tmp_path / "light.png")

    lab.command(page, "docmanager:save")
    saved = nbformat.read(path, 4).cells
    failed = [cell.id for cell in saved if "error" in [out.output_type for out in cell.outputs]]
    assert failed == ["spike_height", "firing_rate", "unit", "wrong"]
    assert saved[6].outputs[0].metadata.mlcourse.given == "29.1"

    lab.command(page, "apputils:change-theme", theme="JupyterLab Dark")
    expect(page.locator("body")).to_have_attribute("data-jp-theme-light", "false", timeout=60_000)
    expect(page.locator("#jupyterlab-splash")).to_have_count(0, timeout=60_000)
    page.screenshot(path=tmp_path / "dark.png")
