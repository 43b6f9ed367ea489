"""The tutor, which explains slips in Python. docs/tutor.md says how to give it a new rule."""

from mlcourse.exercises.tutor.review import hedge as hedge
from mlcourse.exercises.tutor.review import reviewing as reviewing
from mlcourse.exercises.tutor.shell import attend as attend
