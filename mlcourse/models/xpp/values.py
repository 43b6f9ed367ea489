"""Work out the numbers that an .ode file gives as formulas, as in ``init w=winf(v)``."""

import math
import re
from collections.abc import Mapping

from mlcourse.errors import ModelError
from mlcourse.models import parser
from mlcourse.models.xpp.formulas import NUMBER, SIGNED_MOD, Formula, Names, constant
from mlcourse.models.xpp.statements import Setting


class Values:
    """The values of a file's names at the start of a run.

    Parameters
    ----------
    names : Names
    formulas : dict
        The formula for each function and quantity, by its name in lower case.
    settings : dict
        What each parameter, number and variable is set to, by its name in lower case.
    """

    def __init__(
        self, names: Names, formulas: Mapping[str, Formula], settings: Mapping[str, Setting]
    ) -> None:
        self._names, self._formulas, self._settings = names, formulas, settings
        self._known: dict[str, float] = {}
        self._pending: list[str] = []

    def __getitem__(self, key: str) -> float:
        """Return the value of a parameter, number or variable."""
        if key not in self._known:
            setting = self._settings[key]
            if key in self._pending or len(self._pending) > 40:
                raise setting.line.error(f"{setting.name!r} is defined in terms of itself.")
            self._pending.append(key)
            self._known[key] = self.number(setting)
            self._pending.pop()
        return self._known[key]

    def __setitem__(self, key: str, value: float) -> None:
        self._known[key] = value

    def number(self, setting: Setting) -> float:
        """Return the value of a setting, with a warning if XPPAUT would take another."""
        digits = re.match(rf"[-+]?{NUMBER}", setting.value)
        xpp = float(digits[0]) if digits else 0.0  # it reads as far as the text is a number
        if digits and digits[0] == setting.value and math.isfinite(xpp):
            return xpp
        value = self.evaluate(Formula(setting.line, setting.value, self._names))
        if value != xpp:
            setting.line.warn(
                f"{setting.name}={setting.value} is read as {value:.8g}. "
                f"XPPAUT does not work out a formula here, and reads it as {xpp:.8g}."
            )
        return value

    def evaluate(self, formula: Formula) -> float:
        """Return the value of a formula."""
        texts: dict[str, tuple[tuple[str, ...], str]] = {}  # the arguments and text of each name
        texts["_mod"] = ("a", "b"), SIGNED_MOD["_mod(a, b)"]
        needed = list(formula.uses)
        for key in needed:
            if key == "t":
                raise formula.line.error("A parameter or a starting value cannot depend on t.")
            if (name := self._names.spelling[key]) in texts:
                continue
            if key in self._settings:
                texts[name] = (), repr(self[key])
            else:
                texts[name] = tuple(self._formulas[key].arguments), self._formulas[key].text
                needed += self._formulas[key].uses
        try:
            parsed = {
                name: parser.Definition(arguments, parser.read_tree(text, name))
                for name, (arguments, text) in texts.items()
            }
            functions = {name: d for name, d in parsed.items() if d.arguments}
            scope = parser.Scope({}, functions, {n: parsed[n] for n in parsed.keys() - functions})
            return constant(formula.text, scope)
        except ModelError as error:
            raise formula.line.error(str(error)) from None
