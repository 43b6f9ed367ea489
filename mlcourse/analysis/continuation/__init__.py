"""Limit cycles and bifurcations, by numerical continuation. See docs/continuation.md."""

import sys

from mlcourse.analysis.continuation import branch_search, cycle_limits, two_parameter_equations
from mlcourse.analysis.continuation.curves import Curve, CurvePoint, Curves, bifurcation_curves
from mlcourse.analysis.continuation.cycles import Cycle, limit_cycles
from mlcourse.analysis.continuation.diagram import bifurcation_diagram
from mlcourse.analysis.continuation.results import (
    Bifurcation,
    CycleBranch,
    Diagram,
    EquilibriumBranch,
    Stop,
)

# Three modules can also be imported under the names that they were released with.
ends = sys.modules[f"{__name__}.ends"] = cycle_limits
loci = sys.modules[f"{__name__}.loci"] = two_parameter_equations
survey = sys.modules[f"{__name__}.survey"] = branch_search

__all__ = [
    "Bifurcation",
    "Curve",
    "CurvePoint",
    "Curves",
    "Cycle",
    "CycleBranch",
    "Diagram",
    "EquilibriumBranch",
    "Stop",
    "bifurcation_curves",
    "bifurcation_diagram",
    "limit_cycles",
]
