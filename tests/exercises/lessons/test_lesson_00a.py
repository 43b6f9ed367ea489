"""The primer's errors and examples are the ones that its text describes."""

import numpy as np
import pytest

import mlcourse as ml
from tests.exercises.lessons.test_lesson_00 import kicked
from tests.lessons.masters import MASTERS, tags

(MASTER,) = (master for master in MASTERS if master.number == "00a")


def test_the_recording_with_another_solver():
    t = np.arange(2401) * 0.05
    V = kicked(t)
    ml.check("mean_of_slice", V[(t > 14.99) & (t < 24.99)].mean())
    ml.check("fastest_fall", np.gradient(V, t).min())
    ml.check("count_with_mask", np.count_nonzero(V < -65))
    ml.check("last_time_above", t[V > -20].max())
    assert kicked(6 * np.arange(9)).round().tolist() == [-61, -61, -2, 29, 18, -8, -55, -67, -69]


def test_the_five_errors_are_of_the_kinds_named():
    cells = [cell for cell, _ in MASTER.code(MASTER.parts[-1])]
    namespace = {}
    exec(cells[0].source, namespace)
    *broken, working = (cell.source for cell in cells if "raises-exception" in tags(cell))
    exec(working, namespace)
    kinds = [NameError, TypeError, IndexError, KeyError, SyntaxError]
    for source, kind in zip([*broken, working.removesuffix(")")], kinds, strict=True):
        with pytest.raises(kind):
            exec(source, namespace)
