"""The kinds of exercise whose answer is a function or a formula."""

import copy
import inspect
import math
import re
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from mlcourse.errors import ModelError
from mlcourse.exercises.answers import as_numbers, as_word, describe, is_blank
from mlcourse.exercises.feedback import NotAnswered, WrongAnswer
from mlcourse.exercises.formulas import read_formula
from mlcourse.exercises.kinds import Exercise

Case = tuple[Any, ...]
Result = NDArray[Any] | str


@dataclass(frozen=True, kw_only=True)
class Function(Exercise):
    """The answer is a function, which must return what `answer` returns for every case.

    Here `answer` and each mistake's answer are the functions themselves. They return
    numbers (one, a list or a table), a word, or True or False.

    Attributes
    ----------
    cases : sequence of tuples, or a function that returns them
        The arguments to try.
    rtol, atol : float
        The relative and absolute error allowed.
    decimals : int, optional
        A result that is rounded to this many decimal places, or to more, is right too. By
        default it is one place, or as many as keep two figures of the smallest result on
        `cases`. An exercise that sets `atol` has stated its precision, and has no default.
    accept : callable, optional
        ``accept(result, *case)`` says whether a result is right, where several are.
    """

    cases: Sequence[Case] | Callable[[], Sequence[Case]]
    rtol: float = 1e-6
    atol: float = 1e-9
    decimals: int | None = None
    accept: Callable[..., bool] | None = None

    @cached_property
    def solution(self) -> Any:
        return self.answer

    def wrong_answers(self) -> list[tuple[Any, str]]:
        return [(mistake.answer, mistake.reply) for mistake in self.mistakes]

    def judge(self, answer: Any, cases: Sequence[Case] | None = None) -> None:
        """Raise `WrongAnswer` unless `answer` is right on `cases`, the exercise's by default."""
        if cases is None:
            cases = self.visible_cases()
        if not cases:
            raise ValueError("A function cannot be checked on no cases.")
        function = self._as_function(answer)
        results = [outcome(function, case) for case in cases]
        for case, result in zip(cases, results, strict=True):
            if not self._is_right(result, case):
                raise self._explain(result, case, results, cases)

    def words(self) -> set[str]:
        """Return the words that the right function's results are made of, if they are text."""
        results = (outcome(self.answer, case) for case in self.visible_cases())
        return {word for result in results if isinstance(result, str) for word in result.split()}

    def visible_cases(self) -> Sequence[Case]:
        """Return the cases of the check that a student sees."""
        return self.cases() if callable(self.cases) else self.cases

    @cached_property
    def _fewest_decimals(self) -> int | None:
        # Hidden cases play no part, so that rounding which a student sees pass passes there too.
        if self.decimals is not None or self.atol != Function.atol:
            return self.decimals
        results = [as_numbers(outcome(self.answer, case)) for case in self.visible_cases()]
        sizes = np.abs(np.concatenate([result.ravel() for result in results]))
        return 1 - math.floor(math.log10(sizes[sizes > self.atol].min(initial=1)))

    @property
    def arguments(self) -> list[str]:
        """The names of the function's inputs."""
        return list(inspect.signature(self.answer).parameters)

    def _as_function(self, answer: Any) -> Callable[..., Any]:
        if not callable(answer):
            raise WrongAnswer(
                f"I expected a function, and got {describe(answer)}. "
                "The name that the check uses must be the function that `def` makes, with no "
                "brackets after it. If you stored a result under that name, choose another."
            )
        if getattr(answer, "__module__", "") == "mlcourse.toolbox":
            raise WrongAnswer(
                "That is the course's own copy of this function, from `mlcourse.toolbox`. Run "
                "the cell in which you wrote yours, then this check."
            )
        function: Callable[..., Any] = answer
        return function

    def _is_right(self, result: Any, case: Case) -> bool:
        expected = self.answer(*copy.deepcopy(case))
        if self.accept is None:
            if self._same(result, expected):
                return True
            places = _places_rounded_to(result, expected)
            fewest = self._fewest_decimals if places else None
            return fewest is not None and places[-1] >= fewest
        try:
            read = _read(result, expected)
        except WrongAnswer:
            return False
        return np.shape(read) == np.shape(_read(expected, expected)) and self.accept(read, *case)

    def _same(self, result: Any, expected: Any) -> bool:
        if isinstance(expected, Exception) or expected is None:
            return type(result) is type(expected)
        try:
            got, want = _read(result, expected), _read(expected, expected)
        except WrongAnswer:
            return False
        if isinstance(got, str) or isinstance(want, str):
            return bool(got == want)
        return got.shape == want.shape and np.allclose(got, want, self.rtol, self.atol)

    def _explain(
        self, result: Any, case: Case, results: list[Any], cases: Sequence[Case]
    ) -> NotAnswered | WrongAnswer:
        if all(map(is_blank, results)):
            return NotAnswered("Replace the `...` with your own code, and run that cell first.")
        pairs = zip(self.arguments, case, strict=False)
        tried = "I tried " + ", ".join(f"{name} = {describe(value)}" for name, value in pairs)
        if isinstance(result, Exception):
            frames = traceback.extract_tb(result.__traceback__)
            line = f" in the line `{frames[1].line}`" if frames[1:] and frames[1].line else ""
            report = f"{tried}, and it stopped{line} with {type(result).__name__}: {result}"
            report += "" if report.endswith((".", "?")) else "."
            finding, error = f"{tried}.", result
        else:
            report = finding = f"{tried}, and got {describe(result)}."
            error = None
        for mistake in self.mistakes:
            mistaken = (outcome(mistake.answer, case) for case in cases)
            if all(map(self._same_or_rounded, results, mistaken)):
                reply = mistake.reply
                return WrongAnswer(
                    f"{report}\n{reply}", mistake=reply, finding=finding, error=error
                )
        if error is not None:
            return WrongAnswer(report, finding=finding, error=error)
        if fault := self._fault_of_form(result, case, results):
            return WrongAnswer(f"{finding}\n{fault}", finding=finding)
        return self._unforeseen(finding)

    def _same_or_rounded(self, result: Any, expected: Any) -> bool:
        return self._same(result, expected) or any(_places_rounded_to(result, expected))

    def _fault_of_form(self, result: Any, case: Case, results: list[Any]) -> str:
        """Say what is wrong with a result, if that is its type, its shape or its rounding."""
        if all(other is None for other in results):
            return (
                "The function must hand its result back with `return`. "
                "Printing shows a value, but does not hand it back."
            )
        if result is None:
            return "For this input the function ends with no `return` that hands a value back."
        expected = self.answer(*copy.deepcopy(case))
        try:
            got, want = _read(result, expected), _read(expected, expected)
        except WrongAnswer as unreadable:
            return unreadable.advice
        if np.shape(got) != np.shape(want):
            if np.ndim(want) == 0:
                return f"That is a list or array of {np.size(got):,} values. I expected just one."
            return "That is not the number or layout of values asked for."
        if np.any(np.asarray(got) != 0) and _places_rounded_to(result, expected):
            return "That is the right value with its last digits cut off. Return it unrounded."
        return ""


@dataclass(frozen=True, kw_only=True)
class Formula(Function):
    """A `Function` that may also be given as a SymPy expression, or as text.

    Symbols are matched by name to the arguments of `answer`. Values are compared, not
    spellings, so every equivalent form passes.
    """

    @cached_property
    def _fewest_decimals(self) -> int | None:
        return self.decimals

    def _as_function(self, answer: Any) -> Callable[..., Any]:
        if callable(answer) and not isinstance(answer, sp.Expr):
            return super()._as_function(answer)
        if isinstance(answer, sp.Lambda):
            return lambda *case: answer(*case)
        formula = self._as_sympy(answer)
        symbols = sorted(formula.free_symbols, key=str)
        for symbol in symbols:
            if symbol.name not in self.arguments:
                raise self._stray(symbol.name)

        def evaluate(*case: float) -> Any:
            values = dict(zip(self.arguments, case, strict=True))
            return formula.doit().subs({s: values[s.name] for s in symbols}).evalf()

        return evaluate

    def _stray(self, name: str) -> WrongAnswer:
        return WrongAnswer(
            f"Your formula has {name} in it. Write it in terms of {', '.join(self.arguments)} "
            "alone, with a * for every multiplication."
        )

    def _as_sympy(self, answer: Any) -> Any:
        if isinstance(answer, sp.Expr | sp.MatrixBase):
            return answer
        if isinstance(answer, list | tuple | np.ndarray):
            items = [self._as_sympy(item) for item in answer]
            rows = [list(item) if item.is_Matrix else [item] for item in items]
            if len({len(row) for row in rows}) != 1:
                raise WrongAnswer("The list must not be empty, and its rows must be equally long.")
            return sp.ImmutableMatrix(rows)
        if isinstance(answer, str):
            try:
                return read_formula(answer, self.arguments)
            except ModelError as error:
                stray = re.search(r"no variable or parameter '(\w+)'", str(error))
                raise (self._stray(stray[1]) if stray else WrongAnswer(str(error))) from None
        if isinstance(answer, sp.Basic):
            raise WrongAnswer("Give an expression: the right-hand side only, with no Eq or ==.")
        return sp.sympify(as_numbers(answer).item())


def outcome(function: Callable[..., Any], case: Case) -> Any:
    """Return what `function` returns, or the error that it raises."""
    try:
        return function(*copy.deepcopy(case))
    except Exception as error:
        return error


def _places_rounded_to(result: Any, expected: Any) -> list[int]:
    """Return each number of decimal places at which `expected` rounds to `result`."""
    try:
        got, want = as_numbers(result), as_numbers(expected)
    except WrongAnswer:
        return []
    if got.shape != want.shape:
        return []
    return [
        places
        for places in range(9)
        if np.allclose(got, got.round(places), rtol=1e-13, atol=0)
        and np.all(np.abs(got - want) <= 0.500001 * 10.0**-places)
    ]


def _read(result: Any, like: Any) -> Result:
    """Read `result` as the same sort of thing as `like`."""
    if isinstance(like, bool | np.bool_):
        if not isinstance(result, bool | np.bool_):
            raise WrongAnswer("I expected True or False.")
        return str(bool(result))
    return as_word(result) if isinstance(like, str) else as_numbers(result)
