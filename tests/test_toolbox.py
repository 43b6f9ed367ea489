import pytest

from mlcourse import toolbox
from mlcourse.exercises.registry import find


@pytest.mark.parametrize(
    ("tool", "exercise"),
    [
        ("euler", "euler"),
        ("bisect", "bisection"),
        ("find_zeros", "find_zeros"),
        ("steady_rate", "steady_rate"),
    ],
)
def test_each_tool_does_what_its_exercise_asks(tool, exercise):
    assert find(exercise).judge(lambda *case: getattr(toolbox, tool)(*case)) is None


@pytest.mark.parametrize(
    ("fires", "cause"),
    [
        (lambda x: x > 20, "says False at 10"),
        (lambda x: x < 5, "says True at 0"),
        (lambda x: None, "handed nothing back"),
    ],
)
def test_bisect_does_not_return_an_end_as_if_it_were_the_threshold(fires, cause):
    with pytest.raises(ValueError, match=cause):
        toolbox.bisect(fires, 0, 10)


def test_a_zero_on_the_grid_is_found_once():
    assert toolbox.find_zeros(lambda x: x, -1, 1) == pytest.approx([0], abs=0.01)
