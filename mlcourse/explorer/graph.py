"""`explore_graph`: curves with sliders, for gating functions and fits by eye."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mlcourse.errors import ModelError, finite_range, unknown_name
from mlcourse.explorer import options
from mlcourse.explorer.direction import Direction
from mlcourse.explorer.javascript import function_body
from mlcourse.explorer.widget import Widget
from mlcourse.models import Model
from mlcourse.models.model import require_model

Data = tuple[ArrayLike, ArrayLike]


class GraphExplorer(Widget):
    """What `explore_graph` returns. Its `params` follow the sliders, and can be set."""

    _source: Model | None = None

    @property
    def model(self) -> Model | None:
        """The model that was given, if any, with its parameters as they are now."""
        if self._source is None:
            return None
        params = self.params
        return self._source.replace(**{k: params[k] for k in self._source.params if k in params})


def explore_graph(
    curves: Mapping[str, str],
    x: Mapping[str, tuple[float, float]],
    *,
    sliders: options.Sliders | None = None,
    params: Mapping[str, float] | None = None,
    model: Model | None = None,
    ylim: tuple[float, float] | None = None,
    ylabel: str = "",
    xlabel: str | None = None,
    points: Data | Mapping[str, Data] | None = None,
    units: Mapping[str, str] | None = None,
    presets: options.Presets | None = None,
    controls: Sequence[str] = (),
    directions: Sequence[Direction] = (),
) -> GraphExplorer:
    """Graph some expressions, with sliders for their parameters.

    Parameters
    ----------
    curves : dict
        An expression for each label, such as ``{"open fraction": "W_inf(V)"}``.
    x : dict
        The name and range of the horizontal axis, such as ``{"V": (-80, 60)}``.
    sliders : dict, optional
        ``(low, high)`` or ``(low, high, step)`` for each parameter that gets a slider.
        One that has no value in `params` or `model` begins in the middle.
    params : dict, optional
        Values of parameters, new ones or the model's.
    model : Model, optional
        Lends its functions, derived quantities, parameters and units. Its variables,
        other than `x`, count as parameters and have their starting values.
    ylim : (low, high), optional
        The vertical range. By default it grows to hold the curves.
    ylabel, xlabel : str, optional
        Titles of the axes. The horizontal one is by default the name and unit of `x`.
    points : (xs, ys) or dict, optional
        Data to draw as dots, or a dict of such pairs by label. A set with the label of a
        curve has that curve's colour.
    units : dict, optional
        Units of `x` and of parameters.
    presets : dict, optional
        A menu: each label has a dict of parameter values.
    controls : sequence of str, optional
        "keep" offers to leave curves behind for comparison, and "zoom" to zoom.
    directions : list of Direction, optional
        The steps of a guided experiment, shown one at a time beside the picture.

    Returns
    -------
    GraphExplorer
        It shows when it is a cell's last line. ``.params`` can be read and set, and
        ``.to_html()`` gives a web page.

    Examples
    --------
    >>> graph = explore_graph({"decay": "exp(-t/tau)"}, {"t": (0, 50)}, sliders={"tau": (1, 19)})
    >>> graph.params
    {'tau': 10.0}
    """
    curves = options.as_dict(curves, "the curves", '{"gate": "W_inf(V)"}')
    if not curves:
        raise ModelError('There is nothing to draw. Give a curve, such as {"line": "2*x"}.')
    x = options.as_dict(x, "x", '{"V": (-80, 60)}')
    if len(x) != 1:
        raise ModelError('x must hold one name and its range, such as {"V": (-80, 60)}.')
    [(name, limits)] = x.items()
    sliders = options.as_dict(sliders, "the sliders", '{"V3": (-20, 20)}')
    if name in sliders:
        raise ModelError(f"{name} is on the horizontal axis, so it cannot have a slider too.")
    units = options.as_dict(units, "the units", '{"V": "mV"}')
    given = options.as_dict(params, "the parameters", '{"k": 2}')
    if model is not None:
        require_model(model)
        given, units = {**model.params, **model.start, **given}, {**model.units, **units}
    middles = {k: sum(options.slider_range(k, v)[:2]) / 2 for k, v in sliders.items()}

    # A model whose one variable is x gives the curves their names and their parser.
    variable = "t_axis" if name == "t" else name
    scope = Model(
        {variable: "0"},
        {k: v for k, v in (middles | given).items() if k != name},
        functions=model.functions if model else None,
        derived=model.derived if model else None,
        name="Graph",
    )
    parsed = [scope.system.parse(text, "The curve") for text in curves.values()]
    if name == "t":
        parsed = [curve.subs(scope.parse("t"), scope.parse(variable)) for curve in parsed]
    used = {symbol.name for curve in parsed for symbol in curve.free_symbols}
    if "t" in used:
        raise ModelError(f"A curve depends on t, but the horizontal axis is {name}.")
    if unused := sorted(middles.keys() - used - given.keys()):
        raise ModelError(unknown_name("parameter", unused[0], sorted(used - {variable})))

    values: options.Values = {"params": dict(scope.params), "start": {}, "stimulus": {}}
    config = {
        "kind": "graph",
        "sliders": options.read_sliders(sliders, values, units),
        "presets": options.read_presets(presets, values),
        "controls": options.chosen(controls, ("keep", "zoom"), "control"),
        "params": list(scope.params),
        "code": function_body(parsed, scope.system),
        "labels": [str(label) for label in curves],
        "formulas": [str(text) for text in curves.values()],
        "x": {
            "name": name,
            "unit": str(units.get(name, "")),
            "window": finite_range(limits, f"The range of {name}"),
        },
        "xLabel": None if xlabel is None else str(xlabel),
        "y": {
            "name": str(ylabel),
            "unit": "",
            "window": None if ylim is None else finite_range(ylim, "ylim"),
        },
        "points": _read_points(points),
    }
    graph = GraphExplorer(scope, config, {**values, "rest": False}, directions)
    graph._source = model
    return graph


def _read_points(points: Data | Mapping[str, Data] | None) -> list[dict[str, Any]]:
    if points is None:
        return []
    described = []
    for label, pair in (points if isinstance(points, Mapping) else {"data": points}).items():
        try:
            data = np.array(pair, dtype=float)
        except (TypeError, ValueError):
            data = np.empty(0)
        if data.ndim != 2 or len(data) != 2:
            raise ModelError("Give points as a pair (xs, ys) of equally long lists of numbers.")
        xs, ys = data[:, np.isfinite(data).all(axis=0)]  # as in Matplotlib, NaN is a gap
        described.append({"label": str(label), "x": xs.tolist(), "y": ys.tolist()})
    return described
