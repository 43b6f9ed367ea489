"""Two students on a real JupyterHub, which listens on the loopback address only.

Everyone's server runs under one system account, as on many hubs, so the students' settings
are those that docs/hub.md gives for that case. The requests are the Assignment List's own.
"""

import contextlib
import json
import os
import secrets
import socket
import subprocess
import sys
import sysconfig
import time
import urllib.error
import urllib.request
from pathlib import Path

import psutil
import pytest

from mlcourse.classroom.folder import new_class
from mlcourse.classroom.releases import release
from mlcourse.classroom.student import Student
from tests.classroom.steps import NAME, regrade, work
from tests.commands import run
from tests.samples import LESSON

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32", reason="JupyterHub needs POSIX"),
    pytest.mark.filterwarnings("ignore:::nbgrader"),
]
PATIENCE = 400  # s
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))

SHARED_CONFIG = """
import os

c = get_config()
c.Exchange.root = {exchange!r}
c.CourseDirectory.course_id = "bio101"
c.CourseDirectory.student_id = os.environ.get("JUPYTERHUB_USER", "*")
"""


class Hub:
    def __init__(self, folder):
        with contextlib.ExitStack() as stack:
            sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in "123"]
            self.url, inner, proxy = (f"http://127.0.0.1:{s.getsockname()[1]}" for s in sockets)
        self.token, self.log = secrets.token_hex(16), folder / "hub.log"
        scopes = ["admin:users", "admin:servers", "tokens"]
        settings = {
            "JupyterHub": {
                "bind_url": self.url,
                "hub_bind_url": inner,
                "authenticator_class": "null",
                "spawner_class": "simple",
                "services": [{"name": "test", "api_token": self.token}],
                "load_roles": [{"name": "test", "scopes": scopes, "services": ["test"]}],
            },
            "ConfigurableHTTPProxy": {"api_url": proxy},
            "SimpleLocalProcessSpawner": {"home_dir_template": str(folder / "{username}")},
            "Spawner": {
                "ip": "127.0.0.1",
                "args": ["--allow-root"],
                "env_keep": ["PATH", "PYTHONPATH", "JUPYTER_CONFIG_DIR"],
                "http_timeout": PATIENCE,
                "start_timeout": PATIENCE,
            },
        }
        (folder / "hub.json").write_text(json.dumps(settings))
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "jupyterhub", "-f", "hub.json"],
                cwd=folder,
                env=os.environ | {"PATH": path},
                stdout=log,
                stderr=log,
            )

    def ask(self, path, body=None, token=None):
        headers = {"Authorization": f"token {token or self.token}"}
        content = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, content, headers)
        with DIRECT.open(request, timeout=PATIENCE) as reply:
            return json.loads(reply.read() or "null")

    def wait_until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(urllib.error.URLError, ConnectionError):
                if condition():
                    return
            time.sleep(0.5)
        pytest.fail(self.log.read_text())

    def log_in(self, name):
        """Start a user's server. Returns their name on the hub, and a way to press a button."""
        self.wait_until(lambda: self.ask("/hub/api/")["version"])
        user = self.ask("/hub/api/users", {"usernames": [name]})[0]["name"]
        token = self.ask(f"/hub/api/users/{user}/tokens", {})["token"]
        self.ask(f"/hub/api/users/{user}/server", {})
        self.wait_until(lambda: self.ask(f"/hub/api/users/{user}")["servers"][""]["ready"])

        def press(button):
            lesson = {"course_id": "bio101", "assignment_id": LESSON}
            reply = self.ask(f"/user/{user}/assignments/{button}", lesson, token)
            assert reply["success"], reply

        return user, press

    def close(self):
        started = psutil.Process(self.process.pid).children(recursive=True)
        self.process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(60)
        for process in (self.process, *started):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def test_two_students_fetch_submit_and_get_feedback(
    tmp_path, sample_solutions, blank, private_jupyter, monkeypatch
):
    (exchange := tmp_path / "exchange").mkdir(mode=0o777)
    (settings := Path(os.environ["JUPYTER_CONFIG_DIR"])).mkdir(parents=True, exist_ok=True)
    (settings / "nbgrader_config.py").write_text(SHARED_CONFIG.format(exchange=str(exchange)))
    monkeypatch.setenv("JUPYTERHUB_USER", "instructor")
    roster = [Student("T.Quill", "Tam", "Quill"), Student("zmuller", "Zoë", "Müller")]
    classroom, _ = new_class(tmp_path / "bio101", sample_solutions, roster)
    release(classroom, [LESSON])

    with contextlib.closing(Hub(tmp_path)) as hub:
        students = dict(hub.log_in(student.id) for student in roster)
        assert list(students) == ["t.quill", "zmuller"]
        for (user, press), answer in zip(students.items(), (192, 0), strict=True):
            press("fetch")
            path = tmp_path / user / LESSON / NAME
            assert path.read_bytes() == blank
            path.write_text(work(blank, current_answer=f"current = {answer}"))
            press("submit")

        assert regrade(classroom) == {"T.Quill": (7, "graded"), "zmuller": (3, "graded")}
        assert "can now fetch" in run("mlcourse", "class", "feedback", classroom.root, "05")
        for (user, press), score in zip(students.items(), (7, 3), strict=True):
            press("fetch_feedback")
            (page,) = (tmp_path / user / LESSON).glob("feedback/*/*.html")
            assert f"Score: {score}.0 / 15.0" in page.read_text("utf-8")
