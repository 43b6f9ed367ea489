"""`read_ode`: build a `Model` from an XPP file."""

import os
import re
from dataclasses import replace
from pathlib import Path

from mlcourse.errors import ModelError, unknown_name
from mlcourse.models.derivative import derivative
from mlcourse.models.model import Model, Window
from mlcourse.models.xpp.arrays import expand_arrays
from mlcourse.models.xpp.dependencies import check_dependencies
from mlcourse.models.xpp.flags import assignments, events
from mlcourse.models.xpp.formulas import NUMBER, RESERVED, SIGNED_MOD, Formula, Names
from mlcourse.models.xpp.lines import read_lines
from mlcourse.models.xpp.options import Options
from mlcourse.models.xpp.statements import Contents, Definition, Kind, Setting, read_statements
from mlcourse.models.xpp.values import Values

_USUAL_INPUTS = ("i", "iapp", "i_app", "iext", "i_ext", "i0", "i_0")


def read_ode(
    path: str | os.PathLike[str],
    *,
    set: str | None = None,
    window: Window | None = None,
    input: str | None = None,
) -> Model:
    """Read a model from an XPP (XPPAUT) ``.ode`` file.

    Names ignore case inside the file, as in XPP. The model keeps the first spelling
    of each, so a file that begins ``dv/dt=`` has the variable ``"v"``.

    Parameters
    ----------
    path : str or Path
        The file.
    set : str, optional
        The name of a ``set`` in the file, whose values replace the usual ones.
    window : dict, optional
        Ranges (low, high) of variables for figures, to replace those in the file.
    input : str, optional
        The parameter to which a stimulus is added. By default it is the one called
        ``I``, ``Iapp``, ``Iext`` or ``I0``, in any case and with or without a ``_``.

    Returns
    -------
    Model
        Its derived quantities are the file's ``aux``, fixed, ``!`` and ``number`` lines.

    Raises
    ------
    ModelError
        If the file has a mistake, or uses a feature such as tables, delays, maps or
        integral equations. The message gives the line.

    Warns
    -----
    UserWarning
        Where something is left out, or XPPAUT would not do what the file says.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "decay.ode")
    ...     _ = path.write_text("x'=-k*x \\n par k=2 \\n init x=3 \\n set slow {k=0.1}")
    ...     read_ode(path).rates(), read_ode(path, set="slow").params
    (array([-6.]), {'k': 0.1})
    """
    if not isinstance(path, str | os.PathLike) or "\n" in str(path):
        raise ModelError(f'Give the name of a file, such as "model.ode", not {path!r:.60}.')
    file = Path(path).expanduser()
    contents = read_statements(expand_arrays(read_lines(file)))
    if set is not None:
        _apply_set(contents, set)
    definitions, names = contents.definitions | _name_aux(contents), _names(contents)
    # In the file's order, so that the first mistake is the one reported.
    formulas = {
        key: Formula(d.line, d.formula, names, d.arguments)
        for key, d in sorted(definitions.items(), key=lambda item: item[1].line.number)
        if d.kind not in ("parameter", "number", "wiener")
    }
    check_dependencies(definitions, formulas)

    def of_kind(*kinds: Kind) -> dict[str, str]:
        """Map the key of each definition of these kinds to its spelling."""
        return {key: contents.spelling[key] for key, d in definitions.items() if d.kind in kinds}

    variables, params = of_kind("variable"), of_kind("parameter", "wiener")
    values = Values(names, formulas, _settings(contents))
    options = Options(contents.options, values.number)
    if not variables:
        raise ModelError(f"{file.name} has no differential equation, such as x'=-x.")
    equations = {name: formulas[key].text for key, name in variables.items()}
    jumps = []
    for flag in contents.flags:
        if (flag.sign, flag.condition.strip().lower(), options.t0) == (0, "t", 0):
            changes = assignments(flag, names, formulas)  # XPP's way to start from a formula
            for key, value in [(key, values.evaluate(f)) for key, f in changes.items()]:
                values[key] = value
            continue
        jumps += events(flag, names, formulas)
        for key in (setting.name.lower() for setting in flag.settings):
            if key in params:  # a parameter that jumps is a variable that stays still between
                variables[key] = params.pop(key)
                equations[variables[key]] = "0"

    start = {name: values[key] for key, name in variables.items()}
    functions = {
        f"{name}({', '.join(formulas[key].arguments)})": formulas[key].text
        for key, name in of_kind("function").items()
    }
    if re.search(r"\b_mod\(", str([jumps, *(formula.text for formula in formulas.values())])):
        functions |= SIGNED_MOD
    derived = {
        name: formulas[key].text if key in formulas else repr(values[key]).removesuffix(".0")
        for key, name in of_kind("number", "derived", "fixed", "aux").items()
    }
    usual = next((params[key] for key in _USUAL_INPUTS if key in params), None)
    reach = {name: max(5.0, 2 * abs(value)) for name, value in start.items()}
    view = options.window({name: (-far, far) for name, far in reach.items()})
    numbers, duration = {name: values[key] for key, name in params.items()}, options.duration()
    try:
        model = Model(
            equations,
            numbers,
            start=start,
            window=view | dict(window or {}),
            functions=functions,
            derived=derived,
            events=jumps,
            white_noise=list(of_kind("wiener").values()),
            input=usual if input is None else params.get(str(input).lower(), input),
            duration=duration,
            t0=options.t0,
            max_step=abs(options.dt) or None,
            name=file.name if set is None else f"{file.name}, {set} set",
        )
    except ModelError as error:
        named = re.search(r"[Tt]he (?:equation for|function|quantity) (\w+)", str(error))
        if named and named[1].lower() in definitions:
            raise definitions[named[1].lower()].line.error(str(error)) from None
        raise ModelError(f"{file.name}: {error}") from None
    for name in () if options.euler else model.white_noise:
        strengths = (derivative(rate, model.parse(name)) for rate in model.system.rhs)
        if any(strength.has(*model.system.state_symbols) for strength in strengths):
            definitions[name.lower()].line.warn(
                f"{name} is read in Itô's sense. XPPAUT does that only with @ meth=euler."
            )
    return model


def _apply_set(contents: Contents, name: str) -> None:
    if (settings := contents.sets.get(str(name).lower())) is None:
        raise ModelError(unknown_name("set", name, contents.sets))
    for setting in settings:
        key = setting.name.lower()
        match contents.definitions.get(key):
            case Definition(kind="parameter" | "number") as old:
                contents.definitions[key] = replace(old, formula=setting.value, line=setting.line)
            case Definition(kind="variable"):
                contents.starts.append(setting)
            case _:
                contents.options.append(setting)


def _name_aux(contents: Contents) -> dict[str, Definition]:
    """Give each ``aux`` a name that a `Model` accepts. To XPP it is only a column's heading."""
    named: dict[str, Definition] = {}
    for aux in contents.aux:
        name = "_".join(re.findall(r"[A-Za-z0-9_]+", aux.name))
        name = f"_{name}" if name[0].isdigit() else name
        same = contents.definitions.get(name.lower())
        if same and same.kind != "function" and aux.formula.strip().lower() == name.lower():
            continue  # `aux ica=ica` asks for a quantity that a run reports anyway
        while any(name.lower() in taken for taken in (contents.definitions, named, RESERVED)):
            name += "_aux"
        contents.spelling.setdefault(name.lower(), name)
        named[name.lower()] = aux
    return named


def _names(contents: Contents) -> Names:
    definitions = contents.definitions
    return Names(
        contents.spelling,
        {key: d.kind for key, d in definitions.items()},
        {key: len(d.arguments) for key, d in definitions.items() if d.kind == "function"},
        {
            key: f"({d.formula})"
            for key, d in definitions.items()
            if d.kind == "number" and re.fullmatch(rf"-?{NUMBER}", d.formula)
        },
    )


def _settings(contents: Contents) -> dict[str, Setting]:
    """Return what each parameter, number and variable is set to. The last start given wins."""
    settings, variables = {}, []
    for key, d in contents.definitions.items():
        if d.kind == "variable":
            settings[key] = Setting(d.line, d.name, "0")
            variables.append(contents.spelling[key])
        elif d.kind in ("parameter", "number", "wiener"):
            settings[key] = Setting(d.line, d.name, d.formula)
    for start in contents.starts:
        if contents.spelling.get(start.name.lower()) not in variables:
            raise start.line.error(unknown_name("variable", start.name, variables))
        settings[start.name.lower()] = start
    return settings
