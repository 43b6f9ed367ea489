"""Time, memory and saved size of each master: python benchmarks/lessons.py [NN ...]"""

import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import nbformat
import psutil
from nbclient import NotebookClient

SOLUTIONS = Path(__file__).resolve().parents[1] / "solutions"


def measure(notebook: nbformat.NotebookNode) -> tuple[float, float, float, str]:
    """Return seconds (kernel start included), peak MB, and the slowest cell with its name.

    That cell's time is in units of the notebook's own set-up cell.
    """
    peak, done = 0, threading.Event()
    began: dict[int, float] = {}
    cells = {"": 0.0}

    def watch_memory() -> None:
        nonlocal peak
        while not done.wait(0.05):
            try:
                kernels = psutil.Process().children()
                peak = max(peak, sum(kernel.memory_info().rss for kernel in kernels))
            except psutil.NoSuchProcess:
                continue

    def before(cell_index: int, **_: object) -> None:
        began[cell_index] = time.perf_counter()

    def after(cell: nbformat.NotebookNode, cell_index: int, **_: object) -> None:
        cells[cell.id] = time.perf_counter() - began[cell_index]

    threading.Thread(target=watch_memory, daemon=True).start()
    begin = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        client = NotebookClient(notebook, on_cell_execute=before, on_cell_executed=after)
        client.store_widget_state = False  # as in JupyterLab
        client.execute(cwd=folder, stderr=subprocess.DEVNULL)
    done.set()
    setup = cells.pop("setup")
    slowest = max(cells, key=cells.__getitem__)
    return time.perf_counter() - begin, peak / 1e6, cells[slowest] / setup, slowest


def main() -> None:
    paths = sorted(SOLUTIONS.glob("*.ipynb"))
    empty = nbformat.read(paths[0], 4)
    empty.cells = [cell for cell in empty.cells if cell.id == "setup"]
    floor, megabytes, *_ = measure(empty)
    print(f"{'set-up cell alone':26}{floor:5.1f} s  1.0x {megabytes:4.0f} MB")
    for path in paths:
        if not sys.argv[1:] or path.name.split("_")[0] in sys.argv[1:]:
            notebook = nbformat.read(path, 4)
            seconds, megabytes, ratio, cell = measure(notebook)
            saved = len(nbformat.writes(notebook).encode()) / 1e6
            print(
                f"{path.stem:26}{seconds:5.1f} s {seconds / floor:4.1f}x {megabytes:4.0f} MB"
                f"   saved {saved:.1f} MB   slowest cell {ratio:.2f}x the set-up cell ({cell})",
                flush=True,
            )


if __name__ == "__main__":
    main()
