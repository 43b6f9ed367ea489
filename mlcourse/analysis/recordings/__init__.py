"""Read current-clamp recordings of real cells."""

from mlcourse.analysis.recordings.reader import read_recording as read_recording
from mlcourse.analysis.recordings.sweep import Sweep as Sweep
