"""Use a page of the book as a reader would."""

from pathlib import Path

import pytest

AXE = Path(__file__).parents[3] / "node_modules" / "axe-core" / "axe.min.js"


def answer(page, name, *entries):
    """Fill in an exercise, press Check and return the reply."""
    exercise = page.locator(f"[data-exercise={name}]")
    if exercise.get_by_role("radio").count():
        exercise.locator(f"input[value='{entries[0]}']").check()
    for field, entry in zip(exercise.locator(".fields label > *").all(), entries, strict=False):
        is_menu = field.evaluate("(field) => field.tagName") == "SELECT"
        field.select_option(entry) if is_menu else field.fill(entry)
    exercise.get_by_role("button", name="Check").click()
    return reply(page, name)


def reply(page, name):
    return page.locator(f"[data-exercise={name}] .reply").inner_text()


def accessibility_faults(page):
    """Return what axe-core finds serious or critical."""
    if not AXE.exists():
        pytest.skip("axe-core is not installed. Run `npm install`.")
    page.add_script_tag(path=AXE)
    options = {"resultTypes": ["violations"], "preload": False}  # it cannot preload from disk
    found = page.evaluate("(options) => axe.run(options).then((r) => r.violations)", options)
    return [
        f"{fault['id']}: {node['html'][:150]} {node['failureSummary']}"
        for fault in found
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"][:3]
    ]
