"""Matplotlib figures. Each function that draws takes ``ax=`` and returns the Axes."""

from mlcourse.plot.attraction import basins as basins
from mlcourse.plot.bifurcations import curves as curves
from mlcourse.plot.bifurcations import diagram as diagram
from mlcourse.plot.bifurcations import frequency as frequency
from mlcourse.plot.plane import phase_plane as phase_plane
from mlcourse.plot.schematics import circuit as circuit
from mlcourse.plot.showing import show as show
from mlcourse.plot.style import use_style as use_style
from mlcourse.plot.traces import trace as trace
