"""The ``@`` options of an .ode file: the times of a run, and the window."""

import re
from collections.abc import Callable, Iterable, Mapping

from mlcourse.models.xpp.statements import Setting

# XPP recognises an option by how it starts, so `meth` and `method` are one.
_USED = re.compile(r"total|t0|dt(?!m)|meth|axes|fold|[xyz](?:p(?![0-9])|lo|hi|min|max)")
# These tune XPP's solvers, output, windows and AUTO, and have no bearing on the model.
_IRRELEVANT = re.compile(
    "atol|auto|back|band|bell|big|bound|but|color|delay|dfgrid|dll_|ds|dtm|dwcolor|eps|forecolor"
    "|grads|height|jac_eps|logfile|lt|maxstor|mwcolor|ncdraw|newt_|njmp|nmax|nmesh|norm|nout"
    "|nplot|npr|ntst|output|parm|phi|plotfmt|poi|ps_|quiet|range|runnow|seed|small|smc|stoch"
    "|theta|tol|tor_per|trans|umc|vmaxpts|width|[xy]nc|[xyz]p[0-9]"
)
_UNSUPPORTED_METHODS = {"d": "maps", "v": "integral equations"}


class Options:
    """The options that bear on a model. A later one replaces an earlier one."""

    def __init__(self, settings: Iterable[Setting], number: Callable[[Setting], float]) -> None:
        self._evaluate = number
        self._settings: dict[str, Setting] = {}
        for setting in settings:
            if match := _USED.match(setting.name.lower()):
                self._settings[match[0]] = setting
            elif not _IRRELEVANT.match(setting.name.lower()):
                setting.line.warn(f"{setting.name} is not a known option, so it is left out.")
        if feature := _UNSUPPORTED_METHODS.get(self._text("meth")[:1]):
            raise self._settings["meth"].line.unsupported(feature)
        if "fold" in self._settings:
            raise self._settings["fold"].line.unsupported("variables on a torus (fold)")
        self.t0 = self._number("t0", 0)
        self.dt = self._number("dt", 0)  # 0 if the file has none
        self.euler = self._text("meth").startswith("e")

    def duration(self) -> float:
        """Return the length of a run, which is negative if it goes backward."""
        total = abs(self._number("total", 20))
        if total == 0:
            raise self._settings["total"].line.error("The length of a run cannot be 0.")
        return -total if self.dt < 0 else total

    def window(self, default: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
        """Return the ranges of the variables in `default`, changed for those that are plotted."""
        window = dict(default)
        spelling = {name.lower(): name for name in default}
        plotted = {"x": "t", "y": next(iter(spelling)), "z": "t"}
        # In a 3-D plot, lo and hi are the edges of the screen and not of the data.
        ends = ("min", "max") if self._text("axes").startswith("3") else ("lo", "hi")
        for axis, unless_given in plotted.items():
            if name := spelling.get(self._text(f"{axis}p") or unless_given):
                low, high = map(self._number, (axis + end for end in ends), window[name])
                if low != high:
                    window[name] = (min(low, high), max(low, high))
        return window

    def _text(self, name: str) -> str:
        return self._settings[name].value.lower() if name in self._settings else ""

    def _number(self, name: str, default: float) -> float:
        return self._evaluate(self._settings[name]) if name in self._settings else default
