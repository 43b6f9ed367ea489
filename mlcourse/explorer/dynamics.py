"""`explore`: a model's time courses and phase plane, with sliders."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, cast

from mlcourse.analysis import equilibria, resting_state
from mlcourse.analysis.continuation.results import Diagram
from mlcourse.analysis.scales import measured_window, self_seeded
from mlcourse.analysis.simulation import checked_stimulus
from mlcourse.errors import ModelError, finite_number, finite_range, unknown_name
from mlcourse.explorer import options
from mlcourse.explorer.diagram import describe_diagram
from mlcourse.explorer.direction import Direction
from mlcourse.explorer.javascript import model_code
from mlcourse.explorer.membrane import describe_membrane
from mlcourse.explorer.options import LAYERS
from mlcourse.explorer.widget import Snapshot, Widget
from mlcourse.models import Model, Stimulus
from mlcourse.models.model import State, Window, require_model

PANELS = ("trace", "plane", "3d", "eigenvalues", "diagram")
CONTROLS = (*LAYERS, "zoom", "run_time", "continue", "keep")


class Explorer(Widget):
    """What `explore` returns. Its `params` and `start` follow the controls, and can be set."""

    @property
    def model(self) -> Model:
        """The model, with the parameters as they are now."""
        return self._model.replace(**self.params)

    @property
    def start(self) -> Mapping[str, float]:
        """The starting point as it is now. Assign a dict to move it."""
        if self._values["rest"]:
            for equilibrium in equilibria(self.model):
                if equilibrium.stable:
                    return Snapshot(equilibrium.state)
        return Snapshot({name: float(value) for name, value in self._values["start"].items()})

    @start.setter
    def start(self, state: State) -> None:
        merged = {**self.start, **state} if isinstance(state, Mapping) else state
        start = self._model.named(self._model.vector(merged))
        self._values = self._values | {"start": start, "rest": False}


def explore(
    model: Model,
    sliders: options.Sliders | None = None,
    *,
    panels: Sequence[str] | None = None,
    traces: Sequence[str | Sequence[str]] | None = None,
    axes: Sequence[str] | None = None,
    show: Sequence[str] | None = None,
    controls: Sequence[str] = (),
    duration: float | None = None,
    start: State | Literal["rest"] | None = None,
    stimulus: Stimulus | None = None,
    window: Window | None = None,
    presets: options.Presets | None = None,
    diagram: Diagram | None = None,
    directions: Sequence[Direction] = (),
) -> Explorer:
    """Show a model in linked panels that answer at once to sliders and clicks.

    Parameters
    ----------
    model : Model
    sliders : dict, optional
        ``(low, high)`` or ``(low, high, step)`` for each slider. A name is a parameter,
        a variable (its starting value) or a field of the stimulus: ``at``, ``duration``
        or ``amplitude``, and in a sum ``at_2`` and so on for the later terms. A value
        outside its slider's range begins at the nearer end.
    panels : sequence of str, optional
        Any of "trace", "plane", "3d", "eigenvalues" and "diagram", in order. By default
        "trace" and "plane", and "diagram" if one is given. With one variable, the plane
        is a phase line under the graph of the rate of change.
    traces : list, optional
        The stacked time courses; by default the first variable. Each is a variable, a
        derived quantity or an expression, or a list of them that share one axis.
    axes : sequence of str, optional
        The two variables of the plane, and a third for the 3-D view.
    show : sequence of str, optional
        What is on at first: any of "nullclines", "field", "field_scale", "flow", "dots",
        "equilibria", "eigenvalues", "eigendirections", "manifolds", "backward" and "membrane".
        By default, the nullclines and equilibria of a plane, and the membrane of a
        conductance model beside a short trace that stands alone.
    controls : sequence of str, optional
        What the user is offered: a switch for any name in `show`'s list, and "zoom",
        "run_time", "continue" and "keep".
    duration : float, optional
        The length of a run; the model's own by default. A negative one runs backward.
    start : dict or "rest", optional
        Starting values; those left out are taken from ``model.start``. With "rest" the
        start follows the resting state as parameters change, until the user moves it.
    stimulus : Stimulus, optional
        A current to add to the model's own. It is drawn under the traces.
    window : dict, optional
        The range (low, high) to show of any variable or trace.
    presets : dict, optional
        A menu: each label has a dict of values for any names that a slider could have,
        or a model whose parameters to take.
    diagram : Diagram, optional
        From `bifurcation_diagram`. Its cursor and its parameter move each other.
    directions : list of Direction, optional
        The steps of a guided experiment, shown one at a time beside the picture.

    Returns
    -------
    Explorer
        It shows when it is a cell's last line. ``.params`` and ``.start`` can be read
        and set, ``.model`` is the current model and ``.to_html()`` gives a web page.

    Examples
    --------
    >>> import mlcourse as ml
    >>> explorer = ml.explore(ml.morris_lecar(), {"I": (0, 275)}, controls=["field", "keep"])
    >>> explorer.params = {"I": 120}
    >>> explorer.model.params["I"]
    120.0
    """
    require_model(model)
    if model.events or model.white_noise or model.t0:
        raise ModelError(
            "The explorer cannot run a model with events (global), white noise (wiener) or a "
            "starting time (t0). Use ml.simulate."
        )
    if panels is None:
        panels = ("trace", "plane") if diagram is None else ("trace", "plane", "diagram")
    panels = _read_panels(model, panels, diagram)
    duration = finite_number(model.duration if duration is None else duration, "The duration")
    if duration == 0:
        raise ModelError("The duration cannot be 0.")
    membrane = describe_membrane(model)
    if show is None:
        roomy = membrane and panels == ["trace"] and abs(duration) <= 5 * model.duration
        show = ["membrane"] if roomy else _usual_layers(model, panels)
    show = options.chosen(show, LAYERS, "layer")
    show += ["backward"] * (duration < 0)
    controls = options.chosen(controls, CONTROLS, "control")
    _check_layers(model, {*show, *controls})
    if "membrane" in (*show, *controls) and not membrane:
        raise ModelError("The membrane needs one to four derived currents like I_K = g*n*(V - E).")
    if "eigenvalues" in panels or "eigendirections" in show:
        show += ["eigenvalues"]

    strips = _read_traces(model, traces)
    names = list(dict.fromkeys([*model.variables, *(name for strip in strips for name in strip)]))
    outputs = names[len(model.variables) :]
    quantities = _read_window(model, window, [*names, *filter(None, [model.input])])
    terms, fields, units = _read_stimulus(model, stimulus)
    rest = isinstance(start, str) and start == "rest"
    state = resting_state(model) if rest else cast("State | None", start)
    values: options.Values = {
        "params": dict(model.params),
        "start": model.named(model.vector(state)),
        "stimulus": fields,
    }
    config = {
        "kind": "dynamics",
        "sliders": options.read_sliders(sliders, values, {**units, **model.units}),
        "presets": options.read_presets(presets, values),
        "controls": controls,
        "params": list(model.params),
        "code": model_code(model.system, map(model.parse, outputs)),
        "variables": [
            quantities[name] | {"bounds": model.bounds[name] if bounded else None, "seed": seed}
            for name, bounded, seed in zip(
                model.variables, model.bounded, self_seeded(model), strict=True
            )
        ],
        "outputs": [quantities[name] for name in outputs],
        "input": model.input and quantities[model.input],
        "terms": terms,
        "timeUnit": str(model.units.get("t", "")),
        "duration": abs(duration),
        "panels": panels,
        "traces": [[names.index(name) for name in strip] for strip in strips],
        "axes": _read_axes(model, axes, panels),
        "show": show,
        "membrane": membrane,
        "threshold": 0 if model.units.get(names[0]) == "mV" else sum(model.window[names[0]]) / 2,
        "diagram": None if diagram is None else describe_diagram(diagram, model),
    }
    return Explorer(model, config, {**values, "rest": rest}, directions)


def _read_panels(model: Model, panels: Sequence[str], diagram: Diagram | None) -> list[str]:
    names = options.chosen(panels, PANELS, "panel")
    if not names:
        raise ModelError(f"An explorer needs at least one panel: {', '.join(PANELS)}.")
    if "diagram" in names and diagram is None:
        raise ModelError("The diagram panel needs diagram=ml.bifurcation_diagram(...).")
    if "3d" in names and len(model.variables) < 2:
        raise ModelError("The 3d panel needs a model with at least two variables.")
    return names if diagram is None or "diagram" in names else [*names, "diagram"]


def _usual_layers(model: Model, panels: Sequence[str]) -> tuple[str, ...]:
    if "plane" not in panels or len(model.variables) > 2 or not model.autonomous:
        return ()
    return ("field" if len(model.variables) == 1 else "nullclines", "equilibria")


def _check_layers(model: Model, names: set[str]) -> None:
    for name in ("eigendirections", "manifolds"):
        if name in names and len(model.variables) != 2:
            raise ModelError(f"The {name} can be drawn only for a model with two variables.")
    if "backward" in names and model.reset is not None:
        raise ModelError("A model with a reset cannot run backward: a reset forgets the past.")


def _read_traces(model: Model, traces: Sequence[str | Sequence[str]] | None) -> list[list[str]]:
    if traces is None:
        traces = model.variables[:1]
    items: Sequence[Any] = traces if isinstance(traces, list | tuple) else [traces]
    strips = [list(item) if isinstance(item, list | tuple) else [item] for item in items]
    if not strips or not all(strips) or not all(isinstance(n, str) for s in strips for n in s):
        raise ModelError(f'Give traces as names, such as ["V", ["I_Ca", "I_K"]], not {traces!r}.')
    return strips


def _read_axes(model: Model, axes: Sequence[str] | None, panels: Sequence[str]) -> list[int]:
    most = min(len(model.variables), 3)
    names = options.chosen(axes or model.variables[:most], model.variables, "variable")
    if not min(most, 2) <= len(names) <= most:
        raise ModelError(f"Give two or three different variables as axes, not {axes!r}.")
    names += [name for name in model.variables if name not in names]
    return [model.index(name) for name in names[: most if "3d" in panels else 2]]


def _read_window(
    model: Model, window: Window | None, names: Sequence[str]
) -> dict[str, dict[str, Any]]:
    """Describe each of `names` for an axis, with the range that was asked for or the model's."""
    own = measured_window(model)
    quantities = {name: options.quantity(model, name, own.get(name)) for name in names}
    for name, limits in options.as_dict(window, "the window", '{"V": (-80, 60)}').items():
        if name not in names:
            raise ModelError(unknown_name("variable or trace", name, names))
        quantities[name] |= {"window": finite_range(limits, f"The range of {name}"), "exact": True}
    return quantities


def _read_stimulus(
    model: Model, stimulus: Stimulus | None
) -> tuple[list[dict[str, Any]], dict[str, float], dict[str, str]]:
    """Return the terms of a stimulus, the values of their fields, and those fields' units."""
    if checked_stimulus(model, stimulus).noises:
        raise ModelError("The explorer cannot run noise. Use ml.simulate, and plot the run.")
    terms, fields, units = [], {}, {}
    for number, piece in enumerate(checked_stimulus(model, stimulus).pieces, start=1):
        suffix = f"_{number}" if number > 1 else ""
        terms.append({"kind": piece.kind, "suffix": suffix})
        for field, like in [("at", "t"), ("duration", "t"), ("amplitude", model.input)]:
            if (piece.kind, field) != ("step", "duration"):
                fields[field + suffix] = getattr(piece, field)
                units[field + suffix] = model.units.get(like or "", "")
    return terms, fields, units
