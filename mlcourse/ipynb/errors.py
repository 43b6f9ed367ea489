"""The errors that the command line reports as a sentence, with no traceback."""


class CourseError(Exception):
    """A command cannot go on. The message names the cause and, if there is one, the remedy."""


class Unreadable(CourseError):
    """A file that should be a notebook cannot be read as one."""
