"""The exercises of every lesson, and `check` and `hint` to work them with."""

from mlcourse.exercises.exam import check_form as check_form
from mlcourse.exercises.feedback import CheckFailed as CheckFailed
from mlcourse.exercises.feedback import NotAnswered as NotAnswered
from mlcourse.exercises.feedback import WrongAnswer as WrongAnswer
from mlcourse.exercises.mystery import mystery_cells as mystery_cells
from mlcourse.exercises.readiness import self_test as self_test
from mlcourse.exercises.registry import check as check
from mlcourse.exercises.registry import hint as hint
from mlcourse.exercises.sitting import begin as begin
from mlcourse.exercises.sitting import tally as tally
