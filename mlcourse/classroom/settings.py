"""What a class tells nbgrader: its ``nbgrader_config.py``, and the settings that this loads."""

import json
import re
from pathlib import Path

from jupyter_core.paths import jupyter_config_path
from nbformat import NotebookNode
from nbgrader.converters import GenerateFeedback
from nbgrader.preprocessors import AssignLatePenalties, ClearHiddenTests, NbGraderPreprocessor
from traitlets import List, Unicode
from traitlets.config.loader import Config, PyFileConfigLoader

from ..authoring.generate import PREPROCESSORS, Resources
from ..ipynb.cells import is_check
from ..ipynb.errors import CourseError
from ..ipynb.routes import cut_to_route

#: The file that makes a folder a class. It holds what the gradebook has no place for.
NOTES = "mlcourse.json"

_CONFIG = '''\
"""nbgrader's settings for this class. Any of its options may be added below."""

from pathlib import Path

from mlcourse.course.classroom import configure

c = get_config()  # noqa: F821
configure(c)  # Generate makes the same notebooks as `mlcourse class release`

here = Path(__file__).resolve().parent
c.CourseDirectory.root = str(here)
c.CourseDirectory.course_id = {course_id!a}

# Where students fetch and submit. On a JupyterHub, a folder that everyone can write to.
c.Exchange.root = {exchange}

# To give late work no points, take the # from the next line.
# c.LateSubmissionPlugin.penalty_method = "zero"
'''


def released_route(root: Path, lesson: str) -> str:
    """Return the route on which a class last released a lesson."""
    notes = json.loads((root / NOTES).read_bytes()) if (root / NOTES).exists() else {}
    return str(notes.get("routes", {}).get(lesson, "all"))


class CutToRoute(NbGraderPreprocessor):
    """Take other routes' exercises out of a master, before the gradebook counts their points."""

    route = Unicode(help="By default, the route last released.").tag(config=True)

    def preprocess(self, nb: NotebookNode, resources: Resources) -> tuple[NotebookNode, Resources]:
        lesson = resources["nbgrader"]["assignment"]  # nbgrader works in the class folder
        return cut_to_route(nb, self.route or released_route(Path.cwd(), lesson)), resources


class _KeepTestsHidden(ClearHiddenTests):
    """Leave the hidden tests out of feedback, since a student may submit again."""

    display_data_priority = List[str]().tag(config=True)  # or nbgrader warns when it sets this

    def preprocess_cell(
        self, cell: NotebookNode, resources: Resources, cell_index: int
    ) -> tuple[NotebookNode, Resources]:
        if is_check(cell):  # in any other cell, a marker is part of the student's text
            super().preprocess_cell(cell, resources, cell_index)
        return cell, resources


def configure(c: Config) -> None:
    """Give nbgrader the course's settings. Every class's ``nbgrader_config.py`` calls this."""
    c.GenerateAssignment.preprocessors = [CutToRoute, *PREPROCESSORS]
    c.GenerateFeedback.preprocessors = [_KeepTestsHidden, *GenerateFeedback.preprocessors.default()]
    c.Execute.timeout = 120
    c.CourseDirectory.student_id = "*"  # a hub's settings for students may name its user


def load_config(*folders: Path) -> Config:
    """Read nbgrader's settings as its own commands do: the machine's, the user's, the class's."""
    config = Config()
    for folder in (*map(Path, reversed(jupyter_config_path())), *folders):
        if (path := folder / "nbgrader_config.py").is_file():
            try:
                config.merge(PyFileConfigLoader(path.name, str(folder)).load_config())
                AssignLatePenalties(config=config).init_plugin()  # refuses an unknown penalty
            except Exception as error:
                raise CourseError(f"{path} has an error: {error!r}") from error
    return config


def new_config(root: Path) -> str:
    """Return the ``nbgrader_config.py`` for a new class."""
    shared = load_config().Exchange.get("root")
    return _CONFIG.format(
        course_id=re.sub(r"[^\w.-]+", "-", root.resolve().name),
        exchange=ascii(shared) if shared else 'str(here / "exchange")',
    )
