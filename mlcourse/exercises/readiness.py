"""`self_test`: is this computer ready for the course?"""

import math
import platform
from importlib.util import find_spec

from mlcourse import __version__
from mlcourse.analysis.simulation import simulate
from mlcourse.exercises.cards import Card
from mlcourse.models import Model

_NEEDED = {"matplotlib": "figures", "anywidget": "explorers"}
_REMEDY = "Close JupyterLab and start it again with the command in the course's README."


def self_test() -> None:
    """Test that the libraries are there and that the solver gives a known answer."""
    for package, purpose in _NEEDED.items():
        if find_spec(package) is None:
            raise RuntimeError(f"{package}, which is needed for {purpose}, is missing. {_REMEDY}")
    decay = simulate(Model({"x": "-x"}, start={"x": 1}), 1).end["x"]
    if not math.isclose(decay, math.exp(-1), rel_tol=1e-6):
        raise RuntimeError(f"SciPy's solver gave a wrong answer to a simple problem. {_REMEDY}")
    versions = f"mlcourse {__version__} is working, on Python {platform.python_version()}."
    Card("right", "Ready.", [versions]).show()
