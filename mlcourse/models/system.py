"""The symbolic part of a model: its equations, with no parameter values."""

import ast
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import sympy as sp

from mlcourse.errors import ModelError, unknown_name
from mlcourse.models.derivative import derivative
from mlcourse.models.numeric import Array, ArrayFunction, float_function
from mlcourse.models.parser import NAME, TIME, Definition, Scope, read_tree
from mlcourse.models.primitives import exp, floor, heav, where
from mlcourse.models.singular import fill_holes


@dataclass(frozen=True)
class Reset:
    """A spike-and-reset rule, for integrate-and-fire models.

    Parameters
    ----------
    when : str
        The comparison that marks a spike, such as ``"V >= V_th"``.
    then : dict
        The new values of variables after a spike, such as ``{"V": "V_reset"}``.
    refractory : str or float, optional
        How long the first variable in `then` is held at its new value.
    """

    when: str
    then: Mapping[str, str | float]
    refractory: str | float = field(default=0, kw_only=True)


@dataclass(frozen=True)
class Event:
    """A jump in some variables, each time that a comparison turns from false to true.

    Unlike a `Reset`, it does not happen at the start, and the comparison may stay true.

    Parameters
    ----------
    when : str
        The comparison, such as ``"V >= 0"``. For both directions, give two events.
    then : dict
        The new values of variables, such as ``{"s": "s + 1"}``, all worked out from the old.
    """

    when: str
    then: Mapping[str, str | float]


@dataclass(frozen=True)
class ResetRule:
    """A `Reset` or an `Event` in symbolic form."""

    trigger: sp.Expr  # rises through zero at a spike
    jump: tuple[sp.Expr, ...]  # the whole state after a spike
    refractory: sp.Expr
    held: int  # index of the variable that is held while refractory
    spike: bool  # whether it is how the first variable spikes


class System:
    """Parsed equations, and the numerical functions generated from them.

    Models that differ only in parameter values share one `System`, so changing
    a parameter costs no algebra.
    """

    def __init__(
        self,
        equations: Mapping[str, str],
        params: Iterable[str],
        functions: Mapping[str, str],
        derived: Mapping[str, str],
        reset: Reset | None,
        input: str | None,
        events: Sequence[Event] = (),
    ) -> None:
        self.variables, self.param_names = tuple(equations), tuple(params)
        signatures = [_read_signature(signature) for signature in functions]
        _check_names([*equations, *self.param_names, *derived, *(name for name, _ in signatures)])
        self.state_symbols = tuple(map(sp.Symbol, self.variables))
        self.param_symbols = tuple(map(sp.Symbol, self.param_names))
        self.input = input
        self.scope = Scope(
            {symbol.name: symbol for symbol in self.state_symbols + self.param_symbols},
            {
                name: Definition(arguments, read_tree(text, f"The function {name}"))
                for (name, arguments), text in zip(signatures, functions.values(), strict=True)
            },
            {
                name: Definition((), read_tree(text, f"The quantity {name}"))
                for name, text in derived.items()
            },
        )
        for name, function in self.scope.functions.items():
            self.scope.build(function.tree, f"The function {name}", function.arguments)
        self.derived = {
            name: self._build(quantity.tree, f"The quantity {name}")
            for name, quantity in self.scope.derived.items()
        }
        places = {name: f"The equation for {name}" for name in equations}
        self.trees = {name: read_tree(equations[name], place) for name, place in places.items()}
        self.rhs = tuple(self._build(self.trees[name], places[name]) for name in equations)
        self._compiled: dict[tuple[sp.Expr, ...], ArrayFunction] = {}
        self._parsed: dict[str, sp.Expr] = {}
        self.reset = None if reset is None else self._read_rule(reset)
        #: Every way in which the state can jump: the reset first, and then the events.
        self.rules = (*filter(None, [self.reset]), *map(self._read_rule, events))

    def _build(self, tree: ast.expr, place: str) -> sp.Expr:
        return fill_holes(self.scope.build(tree, place), (*self.state_symbols, TIME))

    def parse(self, text: str, place: str = "The expression") -> sp.Expr:
        """Return the SymPy form of an expression in the model's names."""
        if not isinstance(text, str) or text not in self._parsed:
            self._parsed[text] = self._build(read_tree(text, place), f"{place} {text!r:.60}")
        return self._parsed[text]

    def compile(self, expressions: Sequence[sp.Expr]) -> ArrayFunction:
        """Return a vectorised ``f(x, p, t=0)`` whose first axis runs over `expressions`."""
        key = tuple(expressions)
        if key not in self._compiled:
            self._compiled[key] = ArrayFunction(key, self.state_symbols, self.param_symbols)
        return self._compiled[key]

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """The exact Jacobian: row i, column j is d(rate i)/d(variable j)."""
        return sp.ImmutableMatrix(
            [[derivative(f, x) for x in self.state_symbols] for f in self.rhs]
        )

    @cached_property
    def bind_rhs(self) -> Callable[..., Callable[[float, Array], list[float]]]:
        """``bind_rhs(p, ...)`` gives a fast ``f(t, x)`` for a solver: see `float_function`."""
        driven = None if self.input is None else self.param_names.index(self.input)
        return float_function(self.rhs, self.state_symbols, self.param_symbols, driven)

    @cached_property
    def autonomous(self) -> bool:
        """Whether the rates are the same at all times."""
        return not any(
            term.has(TIME)
            for term in (*self.rhs, *(r.trigger for r in self.rules if r is not self.reset))
        )

    @cached_property
    def rooted(self) -> list[bool]:
        """For each variable, whether a rate takes its root or logarithm, which is steep at 0."""
        powers = (power for rate in self.rhs for power in rate.atoms(sp.Pow))
        bases = [power.base for power in powers if not power.exp.is_Integer]
        bases += [term.args[0] for rate in self.rhs for term in rate.atoms(sp.log)]
        factors = {factor for base in bases for factor in sp.Mul.make_args(base)}
        return [x in factors for x in self.state_symbols]

    @cached_property
    def windowed(self) -> bool:
        """Whether a rate has a switch or a bell curve, which may be on for a sliver of states."""
        terms = [term for rate in self.rhs for term in rate.atoms(sp.Function)]
        switches = [term.args[0] for term in terms if isinstance(term, heav | where | floor)]
        exponents = [term.args[0] for term in terms if isinstance(term, exp | sp.exp)]
        squared = [power.base for u in exponents for power in u.atoms(sp.Pow) if power.exp == 2]
        return any(term.has(*self.state_symbols) for term in switches + squared)

    @cached_property
    def divisors(self) -> dict[str, str]:
        """The parameters that cannot be zero, each with the variable whose rate divides by it."""
        return {
            factor.base.name: variable
            for variable, rate in zip(self.variables, self.rhs, strict=True)
            for factor in _unconditional_powers(rate)
            if factor.base in self.param_symbols and factor.exp.is_negative
        }

    def _read_rule(self, reset: Reset | Event) -> ResetRule:
        if not isinstance(reset, Reset | Event):
            raise ModelError(f"Expected an ml.Reset or an ml.Event, not {reset!r:.60}.")
        place = f"The {type(reset).__name__.lower()} condition"
        match read_tree(reset.when, place):
            case ast.Compare(high, [ast.Gt() | ast.GtE()], [low]) | ast.Compare(
                low, [ast.Lt() | ast.LtE()], [high]
            ):
                trigger = self.scope.build(high, place) - self.scope.build(low, place)
            case _:
                raise ModelError(f'{place} must be a comparison, such as "V >= 0".')
        if not reset.then:
            raise ModelError("A reset must give a new value to at least one variable.")
        jump = list(self.state_symbols)
        for name, text in reset.then.items():
            if name not in self.variables:
                raise ModelError(unknown_name("variable", name, self.variables))
            jump[self.variables.index(name)] = self.parse(str(text), f"The reset of {name}")
        held = self.variables.index(next(iter(reset.then)))
        if isinstance(reset, Event):
            first = self.state_symbols[0]
            spike = trigger.has(first) and jump[0] != first
            return ResetRule(trigger, tuple(jump), sp.S.Zero, held, spike)
        refractory = self.parse(str(reset.refractory), "The refractory period")
        return ResetRule(trigger, tuple(jump), refractory, held, spike=True)


def _unconditional_powers(expression: sp.Expr) -> Iterable[sp.Pow]:
    """Yield the powers in `expression` that no `where` guards."""
    walk = sp.preorder_traversal(expression)
    for term in walk:
        if term.func.__name__ == "where":
            walk.skip()
        elif term.is_Pow:
            yield term


def _read_signature(signature: str) -> tuple[str, tuple[str, ...]]:
    match = re.fullmatch(r"\s*(\w+)\s*\(([^()]*)\)\s*", str(signature))
    if not match:
        raise ModelError(f'Name a function with its arguments, as in "f(V)", not {signature!r}.')
    arguments = tuple(name.strip() for name in match[2].split(","))
    _check_names(arguments)
    return match[1], arguments


def _check_names(names: Sequence[str]) -> None:
    for i, name in enumerate(names):
        if not isinstance(name, str) or not NAME.fullmatch(name):
            raise ModelError(
                f"{name!r} cannot be a name. Use letters, digits and _, and start with a letter."
            )
        if name == "t":
            raise ModelError("The name 't' is kept for time. Choose another.")
        if name in names[:i]:
            raise ModelError(f"The name {name!r} is given to two different things.")
