"""Equilibria: where they are, and what kind each one is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mlcourse.analysis.roots import balanced, distinct, isolated, newton, spread, zoomed
from mlcourse.analysis.scales import measured_window
from mlcourse.errors import ModelError
from mlcourse.models import Model
from mlcourse.models.model import State, Window, require_model
from mlcourse.models.numeric import Array

SEEDS = 400  # starting guesses for Newton's method
POWERS = (-4, 6)  # more guesses are made, from 1e-4 to 1e6 times the size of the window
ENDLESS = 100  # more equilibria than this are taken to go on for ever, as those of sin(x) do


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A state at which nothing changes.

    Attributes
    ----------
    state : dict
        The value of each variable.
    eigenvalues : ndarray
        Those of the Jacobian, largest real part first; real if they all are.
    eigenvectors : ndarray
        Unit vectors: column i belongs to eigenvalue i.
    kind : str
        "stable node", "unstable node", "stable spiral", "unstable spiral", "saddle",
        "saddle spiral" (three or more variables), "centre" (purely imaginary
        eigenvalues) or "degenerate" (a zero eigenvalue). For the last two the
        eigenvalues cannot decide stability.
    stable : bool
        Whether every eigenvalue has a negative real part.
    """

    state: dict[str, float]
    eigenvalues: NDArray[Any]
    eigenvectors: NDArray[Any]
    kind: str
    stable: bool

    @classmethod
    def at(cls, model: Model, state: State, width: Array | None = None) -> Equilibrium:
        """Describe the equilibrium of `model` that is known to be at `state`.

        `width` is the extent of each variable, if not that of the model's window.
        """
        x, n = model.vector(state), len(model.variables)
        named = model.named(x)
        width = np.ptp(list(model.window.values()), axis=1) if width is None else width
        nearby = x + 0.01 * width / np.sqrt(np.arange(1, n + 1))
        slopes = model.system.compile(list(model.system.jacobian))
        with np.errstate(all="ignore"):
            jacobian = slopes(x, model.param_values).reshape(n, n)
            beside = slopes.as_written(nearby, model.param_values).reshape(n, n)
        if not np.isfinite(jacobian).all():
            raise ModelError(
                f"The equations have no finite slope at the equilibrium {named}. "
                "To find the others, give a window that leaves it out."
            )
        values, vectors = np.linalg.eig(jacobian)
        order = np.lexsort((-values.imag, -values.real))
        usual = np.linalg.eigvals(np.where(np.isfinite(beside), beside, 0))
        kind = _kind(values, np.abs(usual).min())
        return cls(named, values[order], vectors[:, order], kind, kind.startswith("stable"))

    def __repr__(self) -> str:
        where = ", ".join(f"{name} = {value:.6g}" for name, value in self.state.items())
        return f"<{self.kind} at {where}>"


class Equilibria(list[Equilibrium]):
    """A list of equilibria that knows where they were sought.

    Attributes
    ----------
    searched : dict
        The range of each variable that was searched closely.
    more : bool
        Whether others were found outside those ranges, and left out.
    """

    searched: Window
    more = False

    def __repr__(self) -> str:
        if self and not self.more:
            return super().__repr__()
        ranges = (f"{name} from {a:.4g} to {b:.4g}" for name, (a, b) in self.searched.items())
        beyond = "there are more outside" if self.more else "and more thinly far beyond"
        return f"{super().__repr__()} (searched {', '.join(ranges)}; {beyond})"


def _kind(eigenvalues: NDArray[Any], usual: float) -> str:
    """Name an equilibrium. `usual` is the size of the smallest eigenvalue a little way off."""
    size, real = np.abs(eigenvalues), eigenvalues.real
    # Rounding splits a repeated eigenvalue by the square root of the machine precision.
    turns = bool(np.any(np.abs(eigenvalues.imag) > 1e-7 * size))
    if size.min() <= max(1e-9 * usual, min(1e-14 * size.max(), 1e-10)):
        return "degenerate"
    if np.any(np.abs(real) <= 1e-10 * size):
        return "centre"
    if real.min() < 0 < real.max():
        return "saddle spiral" if turns else "saddle"
    return f"{'stable' if real.max() < 0 else 'unstable'} {'spiral' if turns else 'node'}"


def equilibria(model: Model, window: Window | None = None) -> Equilibria:
    """Find the states at which every rate is zero.

    Parameters
    ----------
    model : Model
    window : dict, optional
        Ranges of variables to which the answer is limited. Without it the search goes
        far beyond the model's own window. If there is no end to the equilibria, as for
        ``sin(x)``, those in that window are listed, and the list says so when shown.

    Returns
    -------
    list of Equilibrium
        Sorted by the first variable.

    Examples
    --------
    >>> import mlcourse as ml
    >>> [eq.kind for eq in ml.equilibria(ml.morris_lecar("snic", I=27))]
    ['stable node', 'saddle', 'unstable spiral']
    """
    require_model(model, steady=True)
    view = np.array(list(measured_window(model, window).values()))
    bounds = np.array(list(model.bounds.values()))
    stated = np.array(model.bounded)
    asked = np.array([name in (window or {}) for name in model.variables])
    hull = np.column_stack([np.minimum(view, bounds)[:, 0], np.maximum(view, bounds)[:, 1]])
    region = np.where((stated & ~asked)[:, None], hull, view)
    width = view[:, 1] - view[:, 0]
    with np.errstate(all="ignore"):
        roots = _search(model, view, region)

    def within(box: Array, rows: Any) -> Any:
        margin = 1e-9 * width[:, None]
        return ((roots >= box[:, :1] - margin) & (roots <= box[:, 1:] + margin))[rows].all(axis=0)

    wanted = within(region, stated | asked)
    if not wanted.any() and not window:  # better one that is out of bounds than none
        wanted[:] = True
    if wanted.sum() > ENDLESS:
        region = np.where((stated | asked)[:, None], region, list(model.window.values()))
        wanted &= within(region, slice(None))
    found = Equilibria(Equilibrium.at(model, x, width) for x in roots.T[wanted])
    found.searched = dict(zip(model.variables, map(tuple, region.tolist()), strict=True))
    found.more = not wanted.all()
    if sum(eq.kind == "degenerate" for eq in found) > 20:
        raise ModelError("This model has a whole curve of equilibria, which cannot be listed.")
    if model.system.reset is not None:  # a state past the threshold is never reached
        trigger = model.system.compile([model.system.reset.trigger])
        found[:] = [e for e in found if trigger(model.vector(e.state), model.param_values)[0] < 0]
    return found


def _search(model: Model, view: Array, region: Array) -> Array:
    """Return the roots (columns) reached from guesses in the view, the region and far beyond."""
    width = view[:, 1] - view[:, 0]
    near = np.hstack([model.vector()[:, None], spread(view, SEEDS), spread(region, SEEDS // 2)])
    roots = newton(model, near, width[:, None])
    if not any(model.bounded):
        far = zoomed(view.mean(axis=1), width, POWERS, SEEDS // 2)[0]
        roots = np.hstack([roots, newton(model, far, width[:, None])])
    roots = distinct(balanced(model, roots, view), width)
    inside = np.all((roots >= region[:, :1]) & (roots <= region[:, 1:]), axis=0)
    if not inside.all():
        roots = np.hstack([roots[:, inside], isolated(model, roots[:, ~inside], width)])
        roots = distinct(roots, width)
    # Roots that are far off, or crowded together, often have others between them.
    count = 1
    while count < roots.shape[1] <= ENDLESS:
        lacking = _lacks_a_saddle(model, roots)
        if inside.all() and np.ptp(roots[0]) > width[0] / 10 and not lacking:
            break
        count = roots.shape[1]
        shares = np.append(np.linspace(-0.9, 1.9, 12), np.linspace(0, 1, lacking * SEEDS // count))
        between = roots[:, :-1, None] + np.diff(roots)[..., None] * shares
        new = newton(model, between.reshape(len(width), -1), width[:, None])
        new = isolated(model, balanced(model, new, view), width)
        roots = distinct(np.hstack([roots, new]), width)
    return roots


def _lacks_a_saddle(model: Model, roots: Array) -> bool:
    """Whether two neighbours have determinants of one sign, as two stable states do."""
    slopes = model.system.compile(list(model.system.jacobian)).as_written(roots, model.param_values)
    signs = np.sign(np.linalg.det(slopes.T.reshape(-1, len(roots), len(roots))))
    return bool(np.any(signs[:-1] * signs[1:] > 0))


def resting_state(model: Model) -> dict[str, float]:
    """Return the stable equilibrium with the lowest value of the first variable."""
    for equilibrium in equilibria(model):
        if equilibrium.stable:
            return equilibrium.state
    raise ModelError("With these parameters the model has no stable equilibrium to rest at.")
