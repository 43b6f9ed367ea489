"""The learning platforms, one to a file. docs/platforms.md gives the source of each format."""

from pathlib import Path

from ...ipynb.errors import CourseError
from .base import Column, Label, Marks, Platform
from .blackboard import Blackboard
from .brightspace import Brightspace
from .canvas import Canvas
from .moodle import Moodle

__all__ = ["PLATFORMS", "Column", "Label", "Marks", "Platform", "find_platform", "read_label"]

#: By name. Canvas is last, because the others' file names can look like its own.
PLATFORMS: dict[str, Platform] = {
    platform.name: platform for platform in (Blackboard(), Brightspace(), Moodle(), Canvas())
}


def find_platform(name: str) -> Platform:
    """Return the platform that a user has named."""
    if name.lower() not in PLATFORMS:
        raise CourseError(f"There is no platform {name!r}. Choose from {', '.join(PLATFORMS)}.")
    return PLATFORMS[name.lower()]


def read_label(entry: Path) -> Label | None:
    """Return what the name of a file or folder says, if a platform gave it that name."""
    return next(filter(None, (platform.read_label(entry) for platform in PLATFORMS.values())), None)
