"""Read claims such as ``{"late spikes": 0}``, and measure them in a scene.

The browser measures goals in the same way, in ``src/measures.ts``.
"""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mlcourse.errors import ModelError, finite_number, unknown_name
from mlcourse.explorer.options import GROUPS, as_dict
from mlcourse.explorer.scene import Scene
from mlcourse.models.numeric import Array

_CURVES = (
    r"(?P<late>late )?(?P<kind>max|min|final|swing) (?P<of>.+)",
    r"(?P<of>.+) (?P<kind>at) (?P<at>-?\d+\.?\d*)",
)
_FORMS = {
    "dynamics": (
        r"(?P<late>late )?(?P<kind>spikes)",
        r"(?P<kind>first spike|last spike|rate|period|equilibria|stable equilibria|kinds)",
        r"(?P<kind>equilibrium) (?P<number>[1-9]\d*) (?P<of>\w+)",
        *_CURVES,
    ),
    "graph": (r"(?P<kind>misfit)", *_CURVES),
}
_EXACT = ("setting", "spikes", "equilibria", "stable equilibria")


def read_claims(claims: Any, scene: Scene) -> list[dict[str, Any]]:
    """Describe each claim: what to measure, and the words or the range that it must have."""
    described = []
    for name, target in as_dict(claims, "a goal or an expectation", '{"spikes": 2}').items():
        measure = _read_measure(str(name), scene)
        if measure["kind"] == "kinds" or measure["of"] in ("kind", "signs"):
            words = target if isinstance(target, list | tuple) else [target]
            described.append(measure | {"words": ", ".join(map(str, words))})
            continue
        if not isinstance(target, list | tuple) and (measure["kind"] in _EXACT or name == "rate"):
            target = (target, target)
        if not isinstance(target, list | tuple) or len(target) != 2 or set(target) == {None}:
            raise ModelError(f"Give {name!r} a range (low, high). One end may be None.")
        ends = [None if end is None else finite_number(end, f"An end of {name}") for end in target]
        described.append(measure | {"range": ends})
    return described


def _read_measure(name: str, scene: Scene) -> dict[str, Any]:
    blank = {"name": name, "late": False, "of": ""}
    for group in GROUPS:
        if name in scene.values[group]:
            return blank | {"kind": "setting", "group": group, "of": name}
    kind = scene.config["kind"]
    found = next(filter(None, (re.fullmatch(form, name) for form in _FORMS[kind])), None)
    if not found:
        raise ModelError(f"{name!r} cannot be measured. docs/explorer.md lists what can.")
    parts = found.groupdict()
    measure = blank | parts | {"late": bool(parts.get("late"))}
    measure |= {key: float(parts[key]) for key in ("at", "number") if key in parts}
    of = parts.get("of")
    if parts["kind"] == "equilibrium":
        if of not in (known := ["kind", "signs", "real", "imag", *scene.base.variables]):
            raise ModelError(unknown_name("property of an equilibrium", of, known))
    elif of and kind == "graph" and of not in scene.config["labels"]:
        raise ModelError(unknown_name("curve", of, scene.config["labels"]))
    elif of and kind == "dynamics":
        scene.base.parse(of)
    return measure


def unmet(claims: list[dict[str, Any]], scene: Scene) -> Iterator[str]:
    """Yield a sentence for each claim that does not hold."""
    for claim in claims:
        value = measure(claim, scene)
        if "words" in claim:
            if value != claim["words"]:
                yield f"{claim['name']} is {value!r}, not {claim['words']!r}"
            continue
        low, high = claim["range"]
        if not ((low is None or low <= value) and (high is None or value <= high)):
            yield f"{claim['name']} is {value:.6g}, not {low if low == high else (low, high)}"


def measure(claim: Mapping[str, Any], scene: Scene) -> Any:
    """Return the number or the words that `claim` is about, or NaN if there is no such thing."""
    match kind := claim["kind"]:
        case "setting":
            group = claim["group"]
            return (scene.start if group == "start" else scene.values[group])[claim["of"]]
        case "equilibria":
            return len(scene.equilibria)
        case "stable equilibria":
            return sum(eq.stable for eq in scene.equilibria)
        case "kinds":
            return ", ".join(eq.kind for eq in scene.equilibria)
        case "equilibrium":
            return _of_equilibrium(scene, int(claim["number"]), claim["of"])
        case "misfit":
            return _misfit(scene)
        case "spikes" | "first spike" | "last spike" | "rate" | "period":
            return _of_spikes(scene, kind, claim["late"])
    x, y = curve(scene, claim["of"])
    if kind == "at":
        order = np.argsort(x)
        return np.interp(claim["at"], x[order], y[order], left=math.nan, right=math.nan)
    y = y[len(y) // 2 :] if claim["late"] else y
    return {"max": y.max(), "min": y.min(), "final": y[-1], "swing": np.ptp(y)}[kind]


def _of_equilibrium(scene: Scene, number: int, what: str) -> Any:
    if number > len(scene.equilibria):
        return math.nan
    eq = scene.equilibria[number - 1]
    signs = "".join("+" if value.real > 0 else "-" for value in eq.eigenvalues)
    first = complex(eq.eigenvalues[0])
    return {"kind": eq.kind, "signs": signs, "real": first.real, "imag": first.imag, **eq.state}[
        what
    ]


def _of_spikes(scene: Scene, kind: str, late_only: bool) -> float:
    times = scene.run.spike_times()
    late = times[np.abs(times) >= abs(scene.run.t[-1]) / 2]
    if kind == "spikes":
        return len(late if late_only else times)
    if kind.endswith("spike"):
        return float(times[0 if kind == "first spike" else -1]) if len(times) else math.nan
    period = float(times[-1] - times[-2]) if len(times) > 1 and len(late) else math.inf
    return period if kind == "period" else 1000 / period


def _heights(scene: Scene, label: str, x: Array) -> Array:
    [variable] = scene.base.variables
    text = scene.config["formulas"][scene.config["labels"].index(label)]
    return np.broadcast_to(scene.model.evaluate(text, **{variable: x, "t": x}), x.shape)


def curve(scene: Scene, name: str) -> tuple[Array, Array]:
    """Return the points of a time course, or of a graph's curve."""
    if scene.config["kind"] == "dynamics":
        return scene.run.t, scene.run[name]
    low, high = scene.config["x"]["window"]
    x = np.linspace(low, high, 2001)
    return x, _heights(scene, name, x)


def _misfit(scene: Scene) -> float:
    """Return the root mean square distance of the points from their curve, or the first."""
    labels, errors = scene.config["labels"], list[float]()
    for points in scene.config["points"]:
        label = points["label"] if points["label"] in labels else labels[0]
        errors.extend(_heights(scene, label, np.array(points["x"])) - points["y"])
    return math.sqrt(np.mean(np.square(errors))) if errors else math.nan
