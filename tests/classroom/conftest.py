import copy
import shutil

import pytest

from mlcourse.classroom import batch
from mlcourse.classroom.folder import Classroom, new_class
from mlcourse.classroom.releases import release
from tests.commands import isolate
from tests.samples import LESSON


@pytest.fixture(scope="session")
def first_class(tmp_path_factory, sample_solutions):
    """A class to copy, because nbgrader takes seconds to make a new gradebook."""
    folder = tmp_path_factory.mktemp("class")
    with pytest.MonkeyPatch.context() as monkeypatch:
        isolate(monkeypatch, folder)
        classroom, _ = new_class(folder / "Biología 101", sample_solutions)
        release(classroom, [LESSON])
    return classroom.root


@pytest.fixture
def classroom(tmp_path, first_class, private_jupyter):
    """A class with the sample lesson released."""
    return Classroom(shutil.copytree(first_class, tmp_path / first_class.name))


_ASSESSED = {}


@pytest.fixture(scope="module")
def run_once():
    """Start a kernel only for files that no test has had graded yet."""
    assess = batch.assess

    def remembered(lesson, files, conditions, unopened):
        key = repr((lesson, conditions.tests, [(f.name, f.read_bytes()) for f in files], unopened))
        if key not in _ASSESSED:
            _ASSESSED[key] = assess(lesson, files, conditions, unopened)
        return copy.deepcopy(_ASSESSED[key])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "assess", remembered)
        yield
