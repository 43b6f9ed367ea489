"""`Model`: differential equations, with values for their parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NoReturn, TypeVar

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from mlcourse.errors import ModelError, finite_number, finite_range, unknown_name
from mlcourse.models import display
from mlcourse.models.numeric import Array
from mlcourse.models.parser import TIME
from mlcourse.models.system import Event, Reset, System

State = Mapping[str, float] | Sequence[float] | Array
Window = Mapping[str, tuple[float, float]]
T = TypeVar("T")


class _ReadOnly(dict[str, T]):
    """A dict that cannot be changed, and says what to do instead."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("A model cannot be changed. Make a new one, as in model.replace(I=10).")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __missing__(self, name: str) -> NoReturn:
        raise KeyError(unknown_name("entry", name, self))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class Model:
    """A system of differential equations, written once and used by every tool.

    Parameters
    ----------
    equations : dict
        The rate of change of each variable, as text. It may use numbers, the
        model's names, ``t``, ``pi``, ``+ - * / ^ **``, comparisons (worth 1 or 0)
        and the functions in `mlcourse.models.primitives.BUILTINS`.
    params : dict, optional
        The value of each parameter.
    start : dict, optional
        Where simulations start. A variable left out starts at 0.
    window : dict, optional
        The range (low, high) of each variable that figures show. It limits no search. If it
        is left out, the tools measure the size of the variable for themselves.
    bounds : dict, optional
        The range outside which a variable makes no sense, and equilibria are not wanted.
    functions : dict, optional
        Named functions, such as ``{"f(u)": "u^2"}``.
    derived : dict, optional
        Named quantities, which equations may use and every run can report.
    units : dict, optional
        Units of variables, parameters, derived quantities and ``"t"``.
    reset : Reset, optional
        A spike-and-reset rule.
    events : list of Event, optional
        Other jumps in the variables.
    white_noise : list of str, optional
        Parameters to which `simulate` adds independent white noise of strength 1, in
        Itô's sense. Every other tool sees the model without the noise.
    input : str, optional
        The parameter to which a stimulus is added; ``I`` if there is one.
    duration : float, optional
        The length of a run when none is given.
    t0 : float, optional
        The time at which a run starts.
    max_step : float, optional
        The longest step that the solver may take.
    name : str, optional
        A title for displays.

    Examples
    --------
    >>> decay = Model({"x": "-x/tau"}, {"tau": 2}, start={"x": 1})
    >>> decay.rates({"x": 3})
    array([-1.5])
    >>> decay.replace(tau=4).jacobian({"x": 3})
    array([[-0.25]])
    """

    name: str
    system: System
    variables: tuple[str, ...]
    equations: Mapping[str, str]
    functions: Mapping[str, str]
    derived: Mapping[str, str]
    params: Mapping[str, float]
    start: Mapping[str, float]
    window: Window
    bounds: Window
    units: Mapping[str, str]
    reset: Reset | None
    events: tuple[Event, ...]
    white_noise: tuple[str, ...]
    input: str | None
    duration: float
    t0: float
    max_step: float | None

    def __init__(
        self,
        equations: Mapping[str, str],
        params: Mapping[str, float] | None = None,
        *,
        start: Mapping[str, float] | None = None,
        window: Window | None = None,
        bounds: Window | None = None,
        functions: Mapping[str, str] | None = None,
        derived: Mapping[str, str] | None = None,
        units: Mapping[str, str] | None = None,
        reset: Reset | None = None,
        events: Sequence[Event] = (),
        white_noise: Sequence[str] = (),
        input: str | None = None,
        duration: float = 20,
        t0: float = 0,
        max_step: float | None = None,
        name: str = "Model",
    ) -> None:
        if not isinstance(equations, Mapping) or not equations:
            raise ModelError('Give the equations as a dict with one per variable: {"x": "-x"}.')
        params, functions, derived = params or {}, functions or {}, derived or {}
        if input is None and "I" in params:
            input = "I"
        events = (events,) if isinstance(events, Event) else tuple(events)
        white_noise = (white_noise,) if isinstance(white_noise, str) else tuple(white_noise)
        for driven in (input, *white_noise):
            if driven is not None and driven not in params:
                raise ModelError(unknown_name("parameter", driven, params))
        if max_step is not None and finite_number(max_step, "max_step") <= 0:
            raise ModelError(f"max_step must be above 0, not {max_step:g}.")
        system = System(equations, params, functions, derived, reset, input, events)
        self.__dict__.update(
            name=str(name),
            system=system,
            variables=system.variables,
            equations=_ReadOnly(equations),
            functions=_ReadOnly(functions),
            derived=_ReadOnly(derived),
            params=_checked_params(system, params),
            start=dict.fromkeys(equations, 0.0),
            units=_ReadOnly(units or {}),
            reset=reset,
            events=events,
            white_noise=white_noise,
            input=input,
            duration=finite_number(duration, "The duration"),
            t0=finite_number(t0, "The starting time t0"),
            max_step=max_step,
        )
        for key in self.units:
            if key not in (names := ["t", *equations, *params, *derived]):
                raise ModelError(unknown_name("name to give a unit to", key, names))
        begin = _ReadOnly(self.named(self.vector(start)))
        self.__dict__.update(start=begin, window={v: _guess(x) for v, x in begin.items()})
        self.__dict__.update(window=_ReadOnly(self.view(window)))
        self.__dict__.update(bounds=_ReadOnly(self.view(bounds)))

    def replace(self, /, **params: float) -> Model:
        """Return the same model with new values for some parameters."""
        for name in params:
            if name in self.variables:
                raise ModelError(
                    f"{name} is a variable, not a parameter. "
                    f'To set where it starts, use start={{"{name}": ...}} when you simulate.'
                )
            if name not in self.params:
                raise ModelError(unknown_name("parameter", name, self.params))
        new = object.__new__(type(self))
        new.__dict__.update(self.__dict__, params=_checked_params(self.system, self.params, params))
        return new

    def rates(self, state: State | None = None) -> Array:
        """Return the rate of change of each variable at `state`."""
        return self._values_at(state, self.system.rhs, "value")

    def jacobian(self, state: State | None = None) -> Array:
        """Return the exact Jacobian at `state`; row i holds the derivatives of rate i."""
        entries = self._values_at(state, list(self.system.jacobian), "slope")
        return entries.reshape(len(self.variables), -1)

    def _values_at(self, state: State | None, expressions: Sequence[sp.Expr], what: str) -> Array:
        x = self.vector(state)
        values = self.system.compile(expressions)(x, self.param_values, self.t0)
        if np.isnan(values).any():
            raise ModelError(
                f"The equations have no {what} at {self.named(x)}. Look for a division by zero, "
                "or the root or logarithm of a negative number."
            )
        return values

    def evaluate(self, expression: str, /, **values: ArrayLike) -> Any:
        """Work out an expression in the model's names, for numbers or for arrays.

        Parameters keep the model's values unless they are given.

        Examples
        --------
        >>> Model({"x": "-k*x"}, {"k": 2}).evaluate("k*x + 1", x=[1, 2])
        array([3., 5.])
        """
        known = [*self.variables, *self.params, "t"]
        for name in values:
            if name not in known:
                raise ModelError(unknown_name("variable or parameter", name, known))
        parsed = self.parse(expression)
        for symbol in self.system.state_symbols:
            if symbol.name not in values and parsed.has(symbol):
                raise ModelError(f"{expression} depends on {symbol}, so give {symbol}= a value.")
        given = {name: np.asarray(value, dtype=float) for name, value in values.items()}
        x = [given.get(name, 0.0) for name in self.variables]
        p = [given.get(name, value) for name, value in self.params.items()]
        result = self.system.compile([parsed])(x, p, given.get("t", 0.0))[0]
        return float(result) if result.ndim == 0 else result

    def parse(self, expression: str) -> sp.Expr:
        """Return the SymPy form of an expression in the model's names."""
        return self.system.parse(expression)

    def latex(self) -> str:
        """Return the equations as LaTeX, in the order in which they were written."""
        return display.equations_latex(self)

    @property
    def param_values(self) -> tuple[float, ...]:
        """The parameter values in order, as compiled functions take them."""
        return tuple(self.params.values())

    @property
    def guessed(self) -> list[bool]:
        """For each variable, whether its window is only the default, and says nothing of it."""
        return [self.window[name] == _guess(x) for name, x in self.start.items()]

    @property
    def bounded(self) -> list[bool]:
        """For each variable, whether it was given bounds of its own."""
        return [self.bounds[v] not in (self.window[v], _guess(x)) for v, x in self.start.items()]

    @property
    def autonomous(self) -> bool:
        """Whether time plays no part, as when a forcing term has an amplitude of 0."""
        system = self.system
        if system.autonomous:
            return True
        zeros = {s: sp.S.Zero for s in system.param_symbols if self.params[s.name] == 0}
        terms = (*system.rhs, *(rule.trigger for rule in system.rules))
        return not any(term.xreplace(zeros).has(TIME, sp.nan, sp.zoo) for term in terms)

    def index(self, variable: str) -> int:
        """Return the position of `variable` in a state vector."""
        if variable not in self.variables:
            raise ModelError(unknown_name("variable", variable, self.variables))
        return self.variables.index(variable)

    def vector(self, state: State | None = None) -> Array:
        """Return `state` as an array, taking whatever it leaves out from `start`."""
        if state is None:
            state = {}
        if not isinstance(state, Mapping):
            if np.ndim(state) != 1 or len(state) != len(self.variables):
                example = ", ".join(f'"{v}": {x:.3g}' for v, x in self.start.items())
                raise ModelError(f"Give a state as {{{example}}}, not as {state!r:.60}.")
            state = dict(zip(self.variables, state, strict=True))
        x = np.array(list(self.start.values()))
        for name, value in state.items():
            x[self.index(name)] = finite_number(value, f"The value of {name}")
        return x

    def named(self, x: Array) -> dict[str, float]:
        """Return a state vector as a dict from each variable to its value."""
        return dict(zip(self.variables, map(float, x), strict=True))

    def view(self, window: Window | None = None) -> dict[str, tuple[float, float]]:
        """Return `window`, taking whatever it leaves out from the model's own."""
        ranges = dict(self.window)
        for name, limits in (window or {}).items():
            ranges[self.variables[self.index(name)]] = finite_range(limits, f"The range of {name}")
        return ranges

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(
            f"A model cannot be changed. Make a new one with model.replace({name}=...)."
        )

    def __reduce__(self) -> tuple[Callable[..., Model], tuple[Any, ...]]:
        # Generated functions cannot be pickled, so a copy is rebuilt from the text.
        fields = {k: v for k, v in vars(self).items() if k not in _REBUILT}
        return _rebuild, (fields,)

    def __deepcopy__(self, memo: dict[int, Any]) -> Model:
        return self  # nothing in it can change

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        return all(v == vars(other)[k] for k, v in vars(self).items() if k not in _REBUILT)

    def __hash__(self) -> int:
        return hash((frozenset(self.equations.items()), frozenset(self.params.items())))

    def __repr__(self) -> str:
        return display.plain_text(self)

    def _repr_markdown_(self) -> str:
        return display.markdown(self)


_REBUILT = ("system", "variables")


def _guess(start: float) -> tuple[float, float]:
    reach = max(5.0, 2 * abs(start))
    return -reach, reach


def _rebuild(fields: dict[str, Any]) -> Model:
    return Model(**fields)


def _checked_params(
    system: System, values: Mapping[str, float], changes: Mapping[str, float] | None = None
) -> Mapping[str, float]:
    checked = {
        name: finite_number(value, f"The parameter {name}")
        for name, value in {**values, **(changes or {})}.items()
    }
    for name, value in checked.items():
        if value == 0 and name in system.divisors:
            raise ModelError(
                f"{name} cannot be 0: the equation for {system.divisors[name]} divides by it."
            )
    return _ReadOnly(checked)


def require_model(model: object, *, steady: bool = False) -> None:
    """Refuse what is not a model and, if `steady`, one whose equations depend on time."""
    if not isinstance(model, Model):
        raise ModelError(f"Expected a model, such as ml.morris_lecar(), but got {model!r:.60}.")
    if steady and not model.autonomous:
        raise ModelError("These equations depend on t, so they have no fixed phase portrait.")
