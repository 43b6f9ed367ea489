"""Expected values come from SciPy's DOP853 run independently, or from the method shown."""

import numpy as np

import mlcourse as ml
from tests.exercises.lessons.test_lesson_00 import kicked

TIMES = np.arange(0, 120, 0.05)


def test_dips_with_another_solver():
    ml.check("list_of_dips", [kicked(TIMES, amplitude).min() for amplitude in (400, 600, 800)])


def test_the_jump_in_the_figure():
    assert kicked(TIMES, 500).max() < -10 < 25 < kicked(TIMES, 600).max()


def test_counting_with_masks_passes():
    ml.check("count_crossings", lambda V: ((V[:-1] <= 0) & (V[1:] > 0)).sum())
