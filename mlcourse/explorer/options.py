"""Check what a lesson asks of an explorer, and put it in the form that the browser reads."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mlcourse.errors import ModelError, finite_number, finite_range, unknown_name
from mlcourse.models import Model

Sliders = Mapping[str, Sequence[float]]
Presets = Mapping[str, Mapping[str, float] | Model]

#: Named numbers, in the groups "params", "start" and "stimulus".
Values = dict[str, dict[str, float]]
GROUPS = ("params", "start", "stimulus")

LAYERS = (
    "nullclines",
    "field",
    "field_scale",
    "flow",
    "dots",
    "equilibria",
    "eigenvalues",
    "eigendirections",
    "manifolds",
    "backward",
    "membrane",
)


def as_dict(value: Any, what: str, example: str) -> dict[Any, Any]:
    """Return `value` as a dict, which is empty for None."""
    if value is not None and not isinstance(value, Mapping):
        raise ModelError(f"Give {what} as a dict, such as {example}, not as {value!r:.60}.")
    return dict(value or {})


def chosen(names: str | Iterable[str], valid: Sequence[str], kind: str) -> list[str]:
    """Return `names` as a list without repeats, having checked that each is `valid`."""
    listed = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    for name in listed:
        if name not in valid:
            raise ModelError(unknown_name(kind, name, valid))
    return list(dict.fromkeys(listed))


def quantity(model: Model, name: str, window: Sequence[float] | None) -> dict[str, Any]:
    """Describe something that can go on an axis."""
    return {"name": name, "unit": str(model.units.get(name, "")), "window": window}


def read_sliders(
    sliders: Sliders | None, values: Values, units: Mapping[str, str]
) -> list[dict[str, Any]]:
    """Describe each slider, and move any of `values` that is outside its range to the end."""
    described = []
    for name, limits in as_dict(sliders, "the sliders", '{"I": (0, 100)}').items():
        group = group_of(name, values)
        low, high, step = slider_range(name, limits)
        values[group][name] = min(max(values[group][name], low), high)
        described.append(
            {
                "group": group,
                "name": name,
                "label": _label(group, name),
                "unit": str(units.get(name, "")),
                "range": [low, high],
                "step": step,
            }
        )
    return described


def slider_range(name: str, limits: Any) -> tuple[float, float, float]:
    """Return a slider's (low, high, step). The step, if not given, is a power of ten."""
    has_step = isinstance(limits, Sequence) and len(limits) == 3
    low, high = finite_range(limits[:2] if has_step else limits, f"The slider for {name}")
    if not has_step:
        return low, high, 10.0 ** math.floor(math.log10((high - low) / 200) + 1e-9)
    step = finite_number(limits[2], f"The step of the slider for {name}")
    if not 0 < step <= high - low:
        raise ModelError(f"The step of the slider for {name} must be above 0 and within its range.")
    return low, high, step


def read_presets(presets: Presets | None, values: Values) -> list[dict[str, Any]]:
    """Describe each preset in full, so that choosing one undoes any other."""
    changes = {}
    for label, preset in as_dict(presets, "the presets", '{"fast": {"phi": 0.2}}').items():
        if isinstance(preset, Model):
            preset = {k: v for k, v in preset.params.items() if v != values["params"].get(k)}
        changes[str(label)] = as_dict(preset, f"the preset {label!r}", '{"phi": 0.2}')
    groups = {name: group_of(name, values) for preset in changes.values() for name in preset}
    described = []
    for label, preset in changes.items():
        full: Values = {group: {} for group in values}
        for name, group in groups.items():
            value = preset.get(name, values[group][name])
            full[group][name] = finite_number(value, f"{name} in the preset {label!r}")
        described.append({"label": label, "values": full})
    return described


def _label(group: str, name: str) -> str:
    if group == "stimulus":
        field, _, number = name.partition("_")
        return f"Stimulus {'onset' if field == 'at' else field} {number}".strip()
    return f"Starting {name}" if group == "start" else name


def group_of(name: str, values: Values) -> str:
    """Return the group of `values` that holds `name`."""
    groups = [group for group, numbers in values.items() if name in numbers]
    if len(groups) > 1:
        raise ModelError(
            f"{name!r} belongs to both the model and the stimulus. Rename the model's."
        )
    if not groups:
        known = [other for numbers in values.values() for other in numbers]
        kind = "parameter or variable" if values["start"] else "parameter"
        raise ModelError(unknown_name(kind, name, known))
    return groups[0]
