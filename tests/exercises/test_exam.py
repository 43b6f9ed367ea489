"""The checks of an exam paper."""

import numpy as np
import pytest

from mlcourse.exercises import NotAnswered
from mlcourse.exercises.exam import WrongForm, check_form, mark

KEY = {"right": [1.0, -2.0], "tolerance": [0.1, 0.1], "mistakes": [], "points": 3}


@pytest.mark.parametrize(
    ("answer", "points"),
    [([1.1, -2], 3), (np.array([1, -2]), 3), ([1, 2], 1.5), ([..., -2], 1.5), ((-2, 1), 0)],
)
def test_the_form_says_nothing_of_the_points(answer, points, capsys):
    check_form(answer, 2)
    assert capsys.readouterr().out.startswith("The form is fine.")
    assert mark(answer, KEY) == points


@pytest.mark.parametrize("answer", [1, [1, 2, 3], ["a", 1], [np.nan, 1], {1, 2}, [[1, 2], 3]])
def test_a_wrong_form_is_refused(answer):
    with pytest.raises(WrongForm):
        check_form(answer, 2)


def test_blanks_and_unknown_words():
    with pytest.raises(NotAnswered):
        check_form(..., 2)
    with pytest.raises(WrongForm, match="Choose from"):
        check_form(["Rest", "asleep"], 2, words=["rest", "firing"])
