"""The process that stands between the grader and a kernel.

It runs no student code, so it can always act: it ends the kernel, and all that the kernel started,
when they take too much memory or when the grader has gone, even if the grader was killed.
"""

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil

OUT_OF_MEMORY = 86  # an exit status
MAX_FILE = 256 * 2**20
MAX_PROCESSES = 100

# Files in the scratch folder: how to reach the kernel, and the limits that could not be set.
CONNECTION, NOT_SET = "kernel.json", "not-set"

_PR_SET_CHILD_SUBREAPER = 36


def kill_descendants(parent: psutil.Process) -> None:
    """Kill all that a process has started, again and again in case they are starting more."""
    with contextlib.suppress(psutil.NoSuchProcess):
        for _ in range(100):
            living = False
            for process in parent.children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    living |= process.status() != psutil.STATUS_ZOMBIE
                    process.kill()
            if not living:
                return
            time.sleep(0.01)


def _too_big(processes: list[psutil.Process], memory: int) -> bool:
    def size(process: psutil.Process, exact: bool) -> int:
        with contextlib.suppress(psutil.Error):
            if exact:
                with contextlib.suppress(psutil.AccessDenied):  # as on macOS
                    return int(process.memory_full_info().uss)
            return int(process.memory_info().rss)
        return 0

    # The first sum is quick to find, but counts the pages that forks share once for each.
    sums = (sum(size(process, exact) for process in processes) for exact in (False, True))
    return len(processes) > MAX_PROCESSES or all(total > memory for total in sums)


def set_limits() -> list[str]:
    """Set the limits that the system enforces, and return those that it cannot."""
    unset = []
    # Adopt orphans, so that a process cannot leave by detaching.
    if sys.platform != "linux" or ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0):
        unset.append("processes that detach themselves")
    try:
        import resource

        inherited = resource.getrlimit(resource.RLIMIT_FSIZE)
        lowest = min(size for size in (MAX_FILE, *inherited) if size != resource.RLIM_INFINITY)
        resource.setrlimit(resource.RLIMIT_FSIZE, (lowest, lowest))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    except (ImportError, OSError, ValueError):
        unset.append("the size of the files that a notebook writes")
    return unset


def watch(grader: psutil.Process, memory: int, scratch: Path) -> int:
    """Run a kernel until it ends or must be ended, and return the exit status."""
    (scratch / NOT_SET).write_text("\n".join(set_limits()))
    warden = psutil.Process()
    command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", str(scratch / CONNECTION)]
    options = ["--HistoryManager.enabled=False", "--IPKernelApp.ignore_cwd=True"]
    kernel = subprocess.Popen(command + options, start_new_session=True)
    try:
        while _is_alive(grader):
            with contextlib.suppress(subprocess.TimeoutExpired):
                return kernel.wait(0.2)
            if _too_big(warden.children(recursive=True), memory):
                return OUT_OF_MEMORY
        return 1
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)  # finish this
        if sys.platform != "win32":
            with contextlib.suppress(OSError):
                os.killpg(kernel.pid, signal.SIGKILL)
        kill_descendants(warden)
        psutil.wait_procs(warden.children(), timeout=1)


def main() -> None:
    """Watch a kernel. If the grader has gone, delete the scratch folder too."""
    pid, memory, scratch = sys.argv[1:]
    grader = psutil.Process(int(pid))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    try:
        sys.exit(watch(grader, int(memory), Path(scratch)))
    finally:
        if not _is_alive(grader):
            os.chdir(os.path.dirname(scratch))
            shutil.rmtree(scratch, ignore_errors=True)


def _is_alive(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


if __name__ == "__main__":
    main()
