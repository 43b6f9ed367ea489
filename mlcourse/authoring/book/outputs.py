"""Run a page's code, and make its outputs fit for a static site."""

import base64
import hashlib
import html
import os
import struct
import subprocess
import tempfile
from pathlib import Path

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from mlcourse.explorer import MIME_TYPE, embed

from ...ipynb.errors import CourseError

#: The alt text of a figure that was not shown with `ml.plot.show`.
UNDESCRIBED = "The figure that the code above draws."


def execute(page: NotebookNode, name: str) -> None:
    """Run the page, whatever settings for Matplotlib and IPython this account has."""
    client = NotebookClient(page, timeout=300, record_timing=False, store_widget_state=False)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "matplotlibrc").touch()  # the one in the working folder comes first
        settings = {"MPLBACKEND": "module://matplotlib_inline.backend_inline", "IPYTHONDIR": folder}
        try:
            client.execute(cwd=folder, env=os.environ | settings, stderr=subprocess.DEVNULL)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            raise CourseError(f"{name} does not run:\n{error}") from None
    page.metadata.pop("widgets", None)


def tidy_outputs(cell: NotebookNode, name: str, static: Path) -> None:
    """Embed a cell's explorers without their script, and move its figures into `static`."""
    kept: list[NotebookNode] = []
    for output in cell.outputs:
        data = output.get("data", {})
        if output.get("name") == "stderr":
            raise CourseError(f"{name} gives a warning:\n{output.text}")
        if MIME_TYPE in data and data[MIME_TYPE]["config"]["kind"] == "rig":
            output.data = {"text/html": "<p>The rig needs Python, so use it in the notebook.</p>"}
        elif MIME_TYPE in data:
            output.data = {"text/html": embed(data[MIME_TYPE])}
            cell.metadata["tags"] = ["remove-input"]
        elif "image/png" in data:
            alt = output.metadata.get("image/png", {}).get("alt", UNDESCRIBED)
            output.data = {"text/html": _figure(base64.b64decode(data["image/png"]), alt, static)}
        explained = output.output_type == "error" and "mlcourse-failure" in str(kept)
        # A progress bar keeps returning to the start of its line.
        if not explained and "\r" not in output.get("text", ""):
            kept.append(output)
    cell.outputs = kept


def _figure(png: bytes, alt: str, static: Path) -> str:
    file = f"figures/{hashlib.sha256(png).hexdigest()[:16]}.png"
    (static / "figures").mkdir(parents=True, exist_ok=True)
    (static / file).write_bytes(png)
    width, height = struct.unpack(">II", png[16:24])
    return (
        f'<a class="figure-file" href="_static/{file}"><img src="_static/{file}" '
        f'alt="{html.escape(alt)}" width="{width}" height="{height}"></a>'
    )
