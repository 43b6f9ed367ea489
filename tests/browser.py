"""Chromium, a web server and JupyterLab, for tests and benchmarks that need a real browser."""

import functools
import json
import os
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import quote

import nbformat
from nbformat.sign import NotebookNotary
from playwright.sync_api import Browser, Page, sync_playwright

OUTSIDE = re.compile(r"^https?://(?!(127\.0\.0\.1|localhost)[:/])")
NO_CHROMIUM = "Chromium was not found. Install it, or set MLCOURSE_CHROMIUM to its path."


def find_chromium() -> str | None:
    """Return the path of Chromium or Chrome, if there is one."""
    chosen = os.environ.get("MLCOURSE_CHROMIUM")
    names = [chosen] if chosen else ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    """Run a headless Chromium."""
    path = find_chromium()
    if path is None:
        raise RuntimeError(NO_CHROMIUM)
    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        with playwright.chromium.launch(executable_path=path, args=flags) as browser:
            yield browser


def watch(page: Page) -> list[str]:
    """Return a list that gathers the page's errors, and its attempts to reach other hosts.

    Such attempts are stopped before they leave the browser.
    """
    problems: list[str] = []

    def on_console(message):
        if message.type == "error":
            problems.append(f"console: {message.text} ({message.location['url']})")

    def refuse(route):
        problems.append(f"outside request: {route.request.url}")
        route.abort()

    page.on("console", on_console)
    page.on("pageerror", lambda error: problems.append(f"exception: {error.stack or error}"))
    page.route(OUTSIDE, refuse)
    return problems


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, format, *args):
        pass


@contextmanager
def serve(folder: Path) -> Iterator[str]:
    """Serve a folder on this machine, and yield its address, which ends in a slash."""
    handler = functools.partial(_QuietHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()


class Lab:
    """A running JupyterLab. It serves the notebooks that are put in `root`."""

    def __init__(self, root: Path, url: str, token: str, data: Path):
        self.root, self.url, self.token, self.data = root, url, token, data

    def put(self, name: str, cells: list[nbformat.NotebookNode], trusted: bool = True) -> None:
        """Write a notebook into `root`. A trusted one is as if it had been run and saved here."""
        notebook = nbformat.v4.new_notebook(cells=cells)
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, self.root / name)
        if trusted:
            notary = NotebookNotary(data_dir=str(self.data))
            notary.sign(nbformat.read(self.root / name, 4))
            notary.store.close()

    def open(self, page: Page, name: str) -> None:
        """Open a notebook, given by its path within `root`, and wait for its kernel."""
        workspace = f"lab/workspaces/{secrets.token_hex(4)}"
        page.goto(f"{self.url}{workspace}/tree/{quote(name)}?token={self.token}")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'",
            timeout=120_000,
        )

    def command(self, page: Page, name: str, **arguments: object) -> None:
        """Run one of JupyterLab's commands, such as "docmanager:save", and wait for it."""
        page.evaluate(
            "async ([name, args]) => { await window.jupyterapp.commands.execute(name, args) }",
            [name, arguments],
        )

    def run_all(self, page: Page) -> None:
        """Run every cell of the open notebook."""
        self.command(page, "notebook:run-all-cells")

    def execute(self, page: Page, code: str) -> str:
        """Run code in the open notebook's kernel, and return what it prints."""
        return page.evaluate(
            """async (code) => {
                const { kernel } = window.jupyterapp.shell.currentWidget.sessionContext.session;
                const future = kernel.requestExecute({ code });
                let printed = "";
                future.onIOPub = ({ content }) => { printed += content.text ?? "" };
                const { content } = await future.done;
                if (content.status !== "ok") throw new Error(`${content.ename}: ${content.evalue}`);
                return printed;
            }""",
            code,
        )


@contextmanager
def jupyterlab(root: Path, data: Path | None = None) -> Iterator[Lab]:
    """Run JupyterLab on a folder, apart from the user's own settings and with no outside calls.

    Two runs that are given the same `data` folder trust the same notebooks.
    """
    token = secrets.token_hex(16)
    with tempfile.TemporaryDirectory() as scratch:
        names = [
            "JUPYTER_CONFIG",
            "JUPYTER_RUNTIME",
            "JUPYTERLAB_SETTINGS",
            "JUPYTERLAB_WORKSPACES",
        ]
        env = os.environ | {f"{name}_DIR": str(Path(scratch, name)) for name in names}
        data = data or Path(scratch, "data")
        data.mkdir(exist_ok=True)
        env["JUPYTER_DATA_DIR"] = str(data)
        # The question about news would cover a corner of the notebook.
        settings = Path(env["JUPYTERLAB_SETTINGS_DIR"], "@jupyterlab", "apputils-extension")
        settings.mkdir(parents=True)
        (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
        command = [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", "--port=0", f"--ServerApp.root_dir={root}"),
            f"--IdentityProvider.token={token}",
            "--LabApp.expose_app_in_browser=True",
            "--LabApp.news_url=None",
            "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
            "--LabApp.extension_manager=readonly",
        ]
        log = Path(scratch, "log")
        with log.open("w") as output:
            server = subprocess.Popen(command, env=env, cwd=root, stdout=output, stderr=output)
        try:
            address = wait_for_address(server, Path(env["JUPYTER_RUNTIME_DIR"]), log)
            yield Lab(root, address, token, data)
        finally:
            server.terminate()
            try:
                server.wait(30)
            except subprocess.TimeoutExpired:
                server.kill()


def wait_for_address(server: subprocess.Popen, runtime: Path, log: Path) -> str:
    """Wait for the server to write down where it is listening."""
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        if "is running at" in log.read_text(errors="replace"):
            # The file may still be missing or half written.
            with suppress(StopIteration, json.JSONDecodeError):
                info = json.loads(next(runtime.glob("jpserver-*.json")).read_text())
                return f"http://127.0.0.1:{info['port']}/"
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text(errors='replace')}")
