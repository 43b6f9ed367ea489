"""A Jupyter kernel in a scratch folder: start it, run cells in it within the limits, end it."""

import contextlib
import functools
import logging
import os
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self

import psutil
import zmq
from jupyter_client.blocking.client import BlockingKernelClient

from ..ipynb.errors import CourseError
from .limits import Limits
from .outputs import Outputs
from .warden import CONNECTION, NOT_SET, OUT_OF_MEMORY, kill_descendants

# Only these variables reach a student's code. The rest may hold the instructor's tokens.
_INHERITED = """
    APPDATA COMSPEC DYLD_LIBRARY_PATH HOME LANG LD_LIBRARY_PATH LOCALAPPDATA MPLCONFIGDIR PATH
    PATHEXT PYTHONHOME PYTHONUSERBASE SYSTEMROOT USERPROFILE WINDIR XDG_CACHE_HOME
"""
_SETTINGS = {
    "MKL_NUM_THREADS": "1",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "NBGRADER_EXECUTION": "autograde",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONBREAKPOINT": "0",
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
}
_START_UP = 300  # seconds


@dataclass(frozen=True)
class Conditions:
    """What a notebook is run with."""

    limits: Limits = field(default_factory=Limits)
    student: str = ""  #: for the exercises that differ from one student to the next
    #: The code of each check with its hidden tests, by grade id, if that is known.
    tests: Mapping[str, str] = field(default_factory=dict)
    #: The files that come with the lesson, as {name in the kernel's folder: original}.
    files: Mapping[Path, Path] = field(default_factory=dict)
    cancel: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True)
class Orders:
    """How `guard` is to run a cell. Its top-level statements are numbered from 1."""

    own: bool = False  #: the student wrote it
    carry_on: bool = False  #: after an error, with the next statement
    skip: list[int] = field(default_factory=list)
    fatal: list[int] = field(default_factory=list)  #: statements that fail without being run
    protect: list[str] = field(default_factory=list)  #: names that the student may not take over


class Stopped(Exception):
    """The kernel died or had to be ended. The message says how, starting with a verb."""


class Session:
    """A running kernel. Leaving the ``with`` block ends it and all that it started."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._scratch = Path(tempfile.mkdtemp(prefix="mlcourse-"))
        folder = self._scratch / "work"
        folder.mkdir()
        for name, original in conditions.files.items():
            with contextlib.suppress(OSError):  # code that needs the file will say so
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(original, folder / name)

        environment = {key: os.environ[key] for key in _INHERITED.split() if key in os.environ}
        environment |= dict.fromkeys(("IPYTHONDIR", "TEMP", "TMP", "TMPDIR"), str(self._scratch))
        if paths := os.environ.get("PYTHONPATH"):
            environment["PYTHONPATH"] = os.pathsep.join(
                map(os.path.abspath, paths.split(os.pathsep))
            )
        if conditions.student:
            environment["MLCOURSE_STUDENT_ID"] = conditions.student
        arguments = (os.getpid(), conditions.limits.memory * 2**20, self._scratch)
        self._warden = subprocess.Popen(
            [sys.executable, "-P", "-m", "mlcourse.grading.warden", *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            env=environment | _SETTINGS,
            start_new_session=True,
        )
        context = zmq.Context()
        context.rcvhwm = 0  # a flood of output must not push out the message that ends it
        self._client = BlockingKernelClient(context=context)
        self._outputs, self._progress = Outputs(), self._scratch / "statement"
        self.statement = 0  #: the last one to start, in the latest cell

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._client.context.destroy(linger=0)
        if self._warden.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                kill_descendants(psutil.Process(self._warden.pid))
            self._warden.terminate()
        try:
            self._warden.wait(30)
        except subprocess.TimeoutExpired:
            self._warden.kill()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def prepare(self, course: bool) -> None:
        """Wait for the kernel and guard it. If ``course``, load the checks before anyone can."""
        client, deadline = self._client, time.monotonic() + _START_UP
        while not client.iopub_port:
            self._watch(deadline, _START_UP)
            try:
                client.load_connection_file(str(self._scratch / CONNECTION))
            except (OSError, ValueError):
                time.sleep(0.02)
        while True:  # what a kernel publishes before we are listening is lost
            self._watch(deadline, _START_UP)
            client.kernel_info()
            with contextlib.suppress(queue.Empty):
                client.iopub_channel.get_msg(timeout=0.2)
                break
        for limit in (self._scratch / NOT_SET).read_text().splitlines():
            _report_once(f"This system cannot limit {limit}, so that limit is not in force.")
        source = "import mlcourse as m; m.check = m.check; del m\n" * course
        source += (
            f"_ = get_ipython().extension_manager.load_extension('{__package__}.guard'); del _"
        )
        for output in self.execute(source, Orders(), _START_UP, deadline).items:
            if output.output_type == "error":
                raise Stopped(f"failed with {output.traceback[0]}")

    def execute(self, source: str, orders: Orders, timeout: float, end: float) -> Outputs:
        """Run a cell, allowing ``timeout`` seconds for each statement.

        Raises
        ------
        Stopped
            If the cell does not finish. The session is then of no further use.
        CourseError
            If the clock passes ``end``.
        """
        client, outputs, limits = self._client, self._outputs, self._conditions.limits
        outputs.clear()
        self._progress.write_text("")
        self.statement, deadline = 0, time.monotonic() + timeout
        content = {"code": source, "silent": False, "allow_stdin": False, "stop_on_error": False}
        metadata = asdict(orders) | {
            "progress": str(self._progress),
            "memory": limits.memory * 2**20,
        }
        request = client.session.msg("execute_request", content, metadata=metadata)
        client.shell_channel.send(request)

        for channel in (client.iopub_channel, client.shell_channel):  # the outputs, then the reply
            while True:
                if time.monotonic() > end:
                    raise CourseError(f"the notebook ran for more than {limits.total:g} s in all")
                if self._has_moved_on():
                    deadline = time.monotonic() + timeout
                self._watch(deadline, timeout)
                try:
                    message = channel.get_msg(timeout=0.1)
                except queue.Empty:
                    continue
                if message["parent_header"].get("msg_id") == request["msg_id"]:
                    kind, reply = message["msg_type"], message["content"]
                    if kind == "execute_reply" or reply.get("execution_state") == "idle":
                        break
                    outputs.add(kind, reply)
        self._has_moved_on()
        if reply["status"] == "error" and not any("ename" in item for item in outputs.items):
            outputs.add("error", reply)  # the cell kept its error from being shown
        return outputs

    def _has_moved_on(self) -> bool:
        before = self.statement
        with contextlib.suppress(OSError, ValueError):
            self.statement = int(self._progress.read_text())
        return self.statement != before

    def _watch(self, deadline: float, timeout: float) -> None:
        if self._conditions.cancel.is_set():
            raise KeyboardInterrupt
        if (status := self._warden.poll()) is not None:
            self._has_moved_on()
            memory = f"took more than {self._conditions.limits.memory} MB of memory"
            raise Stopped(memory if status == OUT_OF_MEMORY else "crashed Python")
        if time.monotonic() > deadline:
            raise Stopped(f"ran for more than {timeout:g} s")


@functools.cache
def _report_once(message: str) -> None:
    logging.getLogger(__name__).warning(message)
