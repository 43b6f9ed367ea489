"""What a bifurcation diagram is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from mlcourse.analysis.continuation.field import Spectrum
from mlcourse.errors import ModelError, unknown_name
from mlcourse.models import Model
from mlcourse.models.numeric import Array


@dataclass(frozen=True)
class Bifurcation:
    """A value of the parameter at which the behaviour changes in kind.

    Attributes
    ----------
    kind : str
        "fold", "hopf", "cycle_fold", "homoclinic", "snic" or "period_doubling";
        in some models also "branch_point" (two branches cross) or "torus".
    value : float
        The value of the parameter.
    state : dict
        The equilibrium concerned (the saddle, for a homoclinic orbit). For a
        bifurcation of cycles, the state at the peak of the first variable.
    period : float or None
        Of the cycle concerned: infinite at a SNIC or homoclinic orbit, None at a fold.
    criticality : str or None
        At a Hopf point, "subcritical" or "supercritical" ("degenerate" if neither).
    min, max : dict or None
        The extremes of each variable on the cycle concerned.
    """

    kind: str
    value: float
    state: dict[str, float]
    period: float | None = None
    criticality: str | None = None
    min: dict[str, float] | None = None
    max: dict[str, float] | None = None


@dataclass(frozen=True)
class Stop:
    """A place where something could not be followed, so that part of a result is missing.

    Attributes
    ----------
    branch : str
        What was being followed: "equilibria", "cycles", "folds" or "Hopf points".
    params, state : dict
        Where it happened.
    reason : str
    """

    branch: str
    params: dict[str, float]
    state: dict[str, float]
    reason: str

    def __str__(self) -> str:
        where = ", ".join(f"{k} = {v:.6g}" for k, v in (self.params | self.state).items())
        return f"A branch of {self.branch} is incomplete at {where}: {self.reason}."


def stretches(flags: NDArray[np.bool_]) -> list[tuple[slice, bool]]:
    """Cut a line into stretches that share their ends, True where either end of a link is."""
    found, start = [], 0
    for flag, links in groupby(flags[:-1] | flags[1:]):
        end = start + len(list(links))
        found.append((slice(start, end + 1), bool(flag)))
        start = end
    return found


@dataclass(frozen=True, eq=False, repr=False)
class Branch:
    """Solutions in the order in which they lie along one curve of a diagram.

    Attributes
    ----------
    values : ndarray
        The parameter, which may turn back.
    stable : ndarray of bool
        False at a bifurcation itself.
    """

    values: Array
    stable: NDArray[np.bool_]

    def pieces(self) -> list[tuple[slice, bool]]:
        """Return ``(rows, stable)`` for each stretch of one stability. They join end to end."""
        return stretches(self.stable)

    def __repr__(self) -> str:
        span = f"from {self.values[0]:.6g} to {self.values[-1]:.6g}"
        return f"<{type(self).__name__} of {len(self.values)} points, {span}>"


@dataclass(frozen=True, eq=False, repr=False)
class EquilibriumBranch(Branch):
    """A branch of equilibria. ``branch["V"]`` is short for ``branch.state["V"]``.

    Attributes
    ----------
    state : dict of ndarray
    eigenvalues : ndarray
        One row for each equilibrium, with the greatest real part first.
    """

    state: dict[str, Array]
    eigenvalues: Spectrum

    def __getitem__(self, name: str) -> Array:
        if name not in self.state:
            raise ModelError(unknown_name("variable", name, self.state))
        return self.state[name]


@dataclass(frozen=True, eq=False, repr=False)
class CycleBranch(Branch):
    """A branch of limit cycles.

    Attributes
    ----------
    period : ndarray
        Infinite in the row for a SNIC or a homoclinic orbit.
    frequency : ndarray
        In Hz if the model's time is in ms; otherwise per unit of time.
    min, max : dict of ndarray
        The extremes of each variable.
    """

    period: Array
    frequency: Array
    min: dict[str, Array]
    max: dict[str, Array]


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """The equilibria and cycles of a model over a range of one parameter.

    Attributes
    ----------
    model : Model
    parameter : str
    limits : (float, float)
    equilibria : list of EquilibriumBranch
    cycles : list of CycleBranch
    points : list of Bifurcation
        In order of the parameter.
    incomplete : list of Stop
        Where a branch could not be followed, and why. Empty if all went well.
    """

    model: Model
    parameter: str
    limits: tuple[float, float]
    equilibria: list[EquilibriumBranch]
    cycles: list[CycleBranch]
    points: list[Bifurcation]
    incomplete: list[Stop]

    def _table(self) -> "Table":
        first = self.model.variables[0]
        low, high = self.limits
        heads = [heading(self.model, name) for name in (self.parameter, first)]
        rows = [
            [
                point.kind + (f" ({point.criticality})" if point.criticality else ""),
                f"{point.value:.6g}",
                f"{point.state[first]:.5g}",
                "" if point.period is None else f"{point.period:.5g}".replace("inf", "infinite"),
            ]
            for point in self.points
        ]
        return Table(
            f"{self.model.name}: bifurcations for {self.parameter} from {low:g} to {high:g}"
            + (
                "" if self.equilibria else " (no equilibrium was found, near the window or far off)"
            ),
            ["kind", *heads, heading(self.model, "t", "period")],
            rows,
            self.incomplete,
        )

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()


def heading(model: Model, name: str, label: str | None = None) -> str:
    """Return a name with its unit, if it has one."""
    return (label or name) + (f" ({model.units[name]})" if model.units.get(name) else "")


@dataclass(frozen=True)
class Table:
    """Special points, followed by a warning for each incomplete branch."""

    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[str]]
    stops: Sequence[Stop]

    def text(self) -> str:
        rows = [self.heads, *self.rows] if self.rows else [["none found"]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join([self.title, *lines, *(f"INCOMPLETE. {stop}" for stop in self.stops)])

    def html(self) -> str:
        def row(tag: str, cells: Iterable[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        body = "".join(row("td", cells) for cells in self.rows or [["none found"]])
        warnings = (f"<p><b>Incomplete.</b> {escape(str(stop))}</p>" for stop in self.stops)
        return (
            f"<p><b>{escape(self.title)}</b></p><table><thead>{row('th', self.heads)}</thead>"
            f"<tbody>{body}</tbody></table>{''.join(warnings)}"
        )
