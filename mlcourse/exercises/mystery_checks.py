"""The kind of exercise whose answer differs from one student to the next."""

from dataclasses import dataclass
from typing import Any

from mlcourse.exercises.feedback import announce
from mlcourse.exercises.kinds import Exercise
from mlcourse.exercises.mystery import PRACTICE, current_id


@dataclass(frozen=True, kw_only=True)
class Personal(Exercise):
    """An exercise about the student's own mystery cells.

    Here `answer` is a function of the id. It returns another kind of exercise that still
    lacks its name and texts, such as ``partial(Numbers, answer=[1, 2], tolerance=0.1)``.
    Nothing is stored, because the id may change between one check and the next.
    """

    def for_student(self, student_id: str) -> Exercise:
        """Return the ordinary exercise that this id is set."""
        exercise: Exercise = self.answer(student_id)(
            name=self.name, why=self.why, hints=self.hints, otherwise=self.otherwise
        )
        return exercise

    @property
    def solution(self) -> Any:
        return self.for_student(current_id()).solution

    def wrong_answers(self) -> list[tuple[Any, str]]:
        return self.for_student(current_id()).wrong_answers()

    def judge(self, answer: Any) -> None:
        if current_id() == PRACTICE:
            text = "For marks, give your student id at the top of the lesson and run that cell."
            announce("This check is about the practice cells.", text)
        self.for_student(current_id()).judge(answer)
