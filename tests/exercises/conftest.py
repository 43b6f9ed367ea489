"""An IPython in this process, in which tests run cells as a student would."""

import sys
from dataclasses import dataclass

import matplotlib
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from mlcourse.exercises import registry, sitting
from mlcourse.exercises.outline import read_cells, shipped_lessons
from mlcourse.exercises.tutor.history import history

IMPORTS = "import matplotlib.pyplot as plt\nimport numpy as np\nimport mlcourse as ml\n"


@dataclass
class Reply:
    """What a cell showed. `kind` and `slip` are those of its last card."""

    ok: bool
    text: str = ""
    html: str = ""
    kind: str | None = None
    slip: str | None = None
    record: dict | None = None
    traceback: str | None = None


class Notebook:
    def __init__(self, shell, checks):
        self.shell, self.checks = shell, checks
        shell.display_pub.publish = self._publish
        shell._showtraceback = self._error

    def _publish(self, data, metadata=None, **_):
        reply = self._reply
        reply.text += data["text/plain"]
        reply.html += data.get("text/html", "")
        reply.record = (metadata or {}).get("mlcourse", {})
        reply.kind, reply.slip = reply.record.get("result"), reply.record.get("slip")

    def _error(self, kind, error, lines):
        self._reply.traceback = "\n".join(lines)

    def run(self, source, cell_id="added"):
        self._reply = Reply(ok=False)
        self._reply.ok = self.shell.run_cell(source, True, cell_id=cell_id).success
        return self._reply

    def begin(self, lesson="own", more=""):
        assert self.run(f'{IMPORTS}ml.begin("{lesson}")\n{more}', "setup").ok

    def answer(self, exercise, source):
        return self.run(source, f"{exercise}_answer")

    def check(self, exercise):
        return self.run(self.checks[exercise], exercise)


@pytest.fixture(scope="session")
def check_cells():
    cells = [cell for path in shipped_lessons().values() for cell in read_cells(path)]
    return {cell.graded: cell.source for cell in cells if cell.graded}


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    config = Config(HistoryManager={"enabled": False}, InteractiveShell={"xmode": "Minimal"})
    with pytest.MonkeyPatch.context() as patch, matplotlib.rc_context(), np.printoptions():
        patch.setenv("IPYTHONDIR", str(tmp_path_factory.mktemp("ipython")))
        patch.setitem(sys.modules, "__main__", sys.modules["__main__"])
        yield InteractiveShell.instance(config=config)
    InteractiveShell.clear_instance()


@pytest.fixture
def notebook(shell, check_cells, monkeypatch, tmp_path):
    """A notebook whose kernel has just started."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NBGRADER_EXECUTION", raising=False)
    monkeypatch.setattr(sitting, "_sitting", sitting._Sitting())
    for event in ("pre_run_cell", "post_run_cell"):
        monkeypatch.setitem(shell.events.callbacks, event, [])
    registry.results.clear()
    names = set(shell.user_ns)
    yield Notebook(shell, check_cells)
    for name in set(shell.user_ns) - names:
        del shell.user_ns[name]
    history.__init__()
