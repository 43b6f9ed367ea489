"""Start the course, or run its tests, on a machine that has only Python.

    python run.py start     open the lessons; any other mlcourse command works too
    python run.py test      run the tests; further arguments go to pytest
    python run.py exec ...  run any command in the project's environment

The first run installs uv into .tools/, and uv installs the rest into .venv/.
Nothing is installed outside this folder, apart from uv's cache and any Python that it fetches.
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent

# Every dependency comes ready built for these; the newest Python often has to wait for some.
# uv fetches one if the machine has none.
PYTHONS = ">=3.11,<3.15"


def find_uv() -> str:
    """Return the path of uv, installing it first if need be."""
    tools = ROOT / ".tools"
    folders = os.pathsep.join(str(tools / name) for name in ("bin", "Scripts"))
    uv = shutil.which("uv", path=folders) or shutil.which("uv")
    if uv:
        return uv
    print("Installing uv. The first run takes a minute or two.", flush=True)
    if subprocess.run([sys.executable, "-m", "pip", "-V"], capture_output=True).returncode == 0:
        pip = [sys.executable, "-m", "pip", "install", "--target", str(tools)]
    else:
        venv.create(tools, with_pip=True)
        pip = [shutil.which("python", path=folders) or "python", "-m", "pip", "install"]
    subprocess.run([*pip, "--quiet", "--disable-pip-version-check", "uv"])
    return shutil.which("uv", path=folders) or sys.exit("uv could not be installed: see above.")


def main(arguments: list[str]) -> int:
    if not arguments:
        sys.exit(__doc__)
    first, *rest = arguments
    command = {
        "test": ["pytest", "--numprocesses=2", "--dist=loadscope", *rest],
        "exec": rest,
    }.get(first, ["mlcourse", *arguments])
    extras = ["--all-extras"] if first in ("test", "exec", "book") else ["--no-dev"]
    uv = [find_uv(), "run", "--project", str(ROOT), "--compile-bytecode", *extras]
    uv += ["--python", os.environ.get("UV_PYTHON", PYTHONS)]
    os.environ["PATH"] += os.pathsep + str(Path(uv[0]).parent)  # for "exec uv ..."
    process = subprocess.Popen([*uv, *command], cwd=ROOT if first == "test" else None)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # the command gets it too, and decides what to do
            continue


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
