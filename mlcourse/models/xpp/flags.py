"""Turn XPP's ``global`` flags into events."""

from collections.abc import Mapping

from mlcourse.errors import unknown_name
from mlcourse.models.system import Event
from mlcourse.models.xpp.formulas import Formula, Names
from mlcourse.models.xpp.statements import Flag


def assignments(flag: Flag, names: Names, formulas: Mapping[str, Formula]) -> dict[str, Formula]:
    """Return the new value of each name that a flag sets, in terms of the old values.

    XPP sets variables one after another, so a later formula sees an earlier one's result.
    Parameters and fixed quantities keep their old values until the end.
    """
    result: dict[str, Formula] = {}
    moved: dict[str, Formula] = {}
    for setting in flag.settings:
        key = setting.name.lower()
        if key in ("out_put", "no_interp"):
            flag.line.warn(f"{setting.name} is left out. It only affects what XPPAUT stores.")
            continue
        if key == "arret":
            raise flag.line.unsupported("stopping a run (arret)")
        settable = [k for k, kind in names.kinds.items() if kind in ("variable", "parameter")]
        if key not in settable:
            known = [names.spelling[k] for k in settable]
            raise flag.line.error(unknown_name("variable or parameter", setting.name, known))
        formula = result[key] = Formula(flag.line, setting.value, names, replaced=moved)
        functions = [used for used in formula.uses if used in names.counts]
        for function in functions:
            if stale := moved.keys() & formulas[function].uses:
                name, variable = names.spelling[function], names.spelling[min(stale)]
                raise flag.line.error(f"{name} needs {variable}, just set. Make it an argument.")
            functions += (names.counts.keys() & formulas[function].uses) - set(functions)
        if names.kinds[key] == "variable":
            moved = {**moved, key: formula}
    return result


def events(flag: Flag, names: Names, formulas: Mapping[str, Formula]) -> list[Event]:
    """Return the events that a flag stands for: one for each direction of crossing."""
    condition = Formula(flag.line, flag.condition, names)
    then = {names.spelling[k]: f.text for k, f in assignments(flag, names, formulas).items()}
    level = 0.5 if condition.is_comparison else 0
    if flag.sign == 0:
        flag.line.warn(
            "A flag of sign 0 is read as happening at each crossing of zero. In XPPAUT, it "
            "happens only if a step lands exactly on zero."
        )
    elif condition.is_comparison and flag.sign == 1:
        flag.line.warn(
            "This flag is read as happening when its comparison turns true. In XPPAUT it never "
            "happens, as a comparison is never below zero."
        )
    signs = {1: [">="], -1: ["<="], 0: [">=", "<="]}[flag.sign] if then else []
    return [Event(f"{condition.operand} {sign} {level}", then) for sign in signs]
