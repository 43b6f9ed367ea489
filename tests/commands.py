"""Run the ``mlcourse`` and ``nbgrader`` commands, each in a process of its own.

Importing nbgrader takes seconds, so the processes are forked from one that has done it already.
"""

import multiprocessing
import os
import runpy
import sys
import tempfile
from pathlib import Path

if sys.platform == "linux":
    _CONTEXT = multiprocessing.get_context("forkserver")
    _CONTEXT.set_forkserver_preload(["nbgrader.apps"])
else:
    _CONTEXT = multiprocessing.get_context("spawn")


def _main(argv, cwd, environment, log):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    with open(log, "wb") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
            stream.reconfigure(encoding="utf-8")
    sys.argv = argv
    runpy.run_module(argv[0], run_name="__main__")


def run(program, *arguments, cwd=".", ok=True):
    """Run ``python -m program``, check whether it succeeded, and return all that it printed."""
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        environment = dict(os.environ, COLUMNS="200")
        argv = [program, *map(str, arguments)]
        process = _CONTEXT.Process(target=_main, args=(argv, Path(cwd).resolve(), environment, log))
        process.start()
        try:
            process.join()
        finally:
            process.kill()
        printed = log.read_text("utf-8")
    assert (process.exitcode == 0) == ok, printed
    return printed


def isolate(monkeypatch, folder):
    for kind in ("CONFIG", "DATA", "RUNTIME"):
        monkeypatch.setenv(f"JUPYTER_{kind}_DIR", str(folder / "jupyter" / kind.lower()))
