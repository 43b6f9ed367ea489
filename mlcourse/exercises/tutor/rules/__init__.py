"""The tutor's rules. They are tried in this order, and within a file from the top."""

# isort: off
from mlcourse.exercises.tutor.rules import dots as dots
from mlcourse.exercises.tutor.rules import typing_slips as typing_slips
from mlcourse.exercises.tutor.rules import layout as layout
from mlcourse.exercises.tutor.rules import unset as unset
from mlcourse.exercises.tutor.rules import names as names
from mlcourse.exercises.tutor.rules import calls as calls
from mlcourse.exercises.tutor.rules import lookups as lookups
from mlcourse.exercises.tutor.rules import values as values
from mlcourse.exercises.tutor.rules import silent as silent
