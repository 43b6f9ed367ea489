"""JupyterLab for a student: it opens on a lesson, and prints its address and real errors only."""

import logging
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import quote

_WELCOME = """
The course is running at this address. If your browser does not open, copy it there:

    {address}

Leave this window open while you work. To stop, save your lesson and choose File > Shut Down.
"""

_ENCRYPTION = "transport_encryption"  # where Jupyter has this, each kernel warns if it is off


def launch(folder: Path, options: Sequence[str] = ()) -> NoReturn:
    """Hand this process over to JupyterLab, open on the lesson that was last worked on."""
    from .ipynb.workspace import last_worked_on

    defaults = {
        "default_url": f"--LabApp.default_url=/lab/tree/{quote(last_worked_on(folder).name)}",
        "autodetect": "--LanguageServerManager.autodetect=False",  # which would run Node
    }
    if sys.platform != "win32" and os.geteuid() == 0:
        defaults["allow-root"] = "--allow-root"  # as in a container, where there is no other user
    # -P: a student's own random.py or numpy.py in the folder must not break the server.
    command = [sys.executable, "-P", "-m", __name__, *options]
    command += [option for word, option in defaults.items() if word not in " ".join(options)]

    # A `python3` kernel that was installed earlier may just say "python": let that be this one.
    os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # or an older kernel warns
    os.chdir(folder)
    sys.stdout.flush()
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for JupyterLab to answer
        sys.exit(subprocess.call(command))
    os.execv(sys.executable, command)


def _serve() -> None:
    logging.getLogger("jupyterlab").addFilter(_is_error)  # importing it runs Node
    import zmq
    from jupyter_client.manager import KernelManager
    from jupyterlab.labapp import LabApp

    class Course(LabApp):
        @classmethod
        def get_extension_package(cls) -> str:
            return "jupyterlab"

        @classmethod
        def initialize_server(cls, argv: Any = None, *args: Any, **kwargs: Any) -> Any:
            quiet = not any(word in " ".join(argv) for word in ("debug", "log-level", "log_level"))
            if quiet:
                logging.disable(logging.WARNING)  # each of Jupyter's extensions has its own log
            server = super().initialize_server(argv, *args, **kwargs)
            server.web_app.settings["page_config_hook"] = _without_distractions
            able = zmq.has("curve") and hasattr(KernelManager, _ENCRYPTION)
            if able and getattr(server.kernel_manager, _ENCRYPTION, "") == "disabled":
                setattr(server.kernel_manager, _ENCRYPTION, "auto")
            if quiet:
                server.log.addFilter(_is_error)
            server.io_loop.add_callback(_welcome, server)
            return server

    Course.launch_instance()


def _without_distractions(handler: object, page: dict[str, Any]) -> dict[str, Any]:
    """Turn off the offer of news, and the check for a rebuild, which would run Node."""
    disabled = [*page.get("disabledExtensions", []), "@jupyterlab/apputils-extension:announcements"]
    return page | {"buildAvailable": False, "buildCheck": False, "disabledExtensions": disabled}


def _is_error(record: logging.LogRecord) -> bool:
    """Is this more than Jupyter's address, its farewell, or trouble with Node, which is unused?"""
    return record.funcName not in ("start_app", "_signal_stop", "_confirm_exit", "_yarn_config")


def _welcome(server: Any) -> None:
    token = server.identity_provider.token
    address = server.connection_url.rstrip("/") + server.default_url.removeprefix(
        server.base_url.rstrip("/")
    )
    print(_WELCOME.format(address=f"{address}?token={token}" if token else address), flush=True)


if __name__ == "__main__":
    _serve()
