"""Put explorers on a web page that has no kernel and no widget manager."""

import html
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mlcourse.explorer.direction import as_list

#: A classic script that brings to life every `embed` on its page. It requests nothing.
SCRIPT = Path(__file__).parent / "static" / "explorer.js"

#: The entry of a cell's output that holds an explorer's state, ready for `embed`.
MIME_TYPE = "application/vnd.mlcourse.explorer+json"

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,">
<title>{title}</title>
</head>
<body>
{explorer}
<script>{script}</script>
</body>
</html>
"""


def embed(state: Mapping[str, Any]) -> str:
    """Return the HTML for one explorer, on a page that also loads `SCRIPT`.

    Parameters
    ----------
    state : dict
        What a displayed explorer leaves in its cell's output under `MIME_TYPE`.
    """
    return _holder(state, "<p>This explorer needs JavaScript.</p>")


def cell_output(state: Mapping[str, Any], key: str, picture: str) -> str:
    """Return HTML that brings its own script, and so works when a saved notebook is reopened.

    Jupyter removes the script from a notebook that it does not trust. What is left is
    `picture`, a base64 PNG, and what to do about it.
    """
    alt = "A still picture of the explorer's curves."
    image = f'<img src="data:image/png;base64,{picture}" alt="{alt}">' if picture else ""
    asleep = (
        "<p><strong>This figure is asleep.</strong> To wake it, click here and choose "
        "<em>Run &gt; Run All Above Selected Cell</em>, then press Shift+Enter.</p>"
    )
    holder = _holder({**state, "key": key}, asleep + image)
    return f"{holder}<script>{SCRIPT.read_text(encoding='utf-8')}</script>"


def _holder(state: Mapping[str, Any], stand_in: str) -> str:
    """Return an element whose content, `stand_in` and the directions, the script replaces."""
    text = json.dumps(state, separators=(",", ":"), allow_nan=False)
    directions = state["config"].get("directions")
    listed = as_list(directions) if directions else ""
    return f'<div data-mlcourse-explorer="{html.escape(text)}">{stand_in}{listed}</div>'


def whole_page(state: Mapping[str, Any], title: str) -> str:
    """Return a page that holds one explorer and everything that it needs."""
    script = SCRIPT.read_text(encoding="utf-8")
    return _PAGE.format(title=html.escape(title), explorer=embed(state), script=script)
