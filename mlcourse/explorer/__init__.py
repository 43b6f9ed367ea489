"""Interactive figures that are computed in the browser, with or without a kernel."""

from mlcourse.explorer.direction import Direction
from mlcourse.explorer.dynamics import Explorer, explore
from mlcourse.explorer.graph import GraphExplorer, explore_graph
from mlcourse.explorer.page import MIME_TYPE, SCRIPT, embed

__all__ = [
    "MIME_TYPE",
    "SCRIPT",
    "Direction",
    "Explorer",
    "GraphExplorer",
    "embed",
    "explore",
    "explore_graph",
]
