"""Find the ion channels in a model's equations, for the drawn membrane."""

from typing import Any

import sympy as sp

from mlcourse.explorer.javascript import function_body
from mlcourse.models import Model

MOST_CHANNELS = 4  # more would not fit in the drawing


def describe_membrane(model: Model) -> dict[str, Any] | None:
    """Describe the channels of a conductance model, or return None if it is not one.

    A channel is a derived quantity ``I_name = g*gates*(V - E)``, in which ``V`` is the first
    variable, and ``g`` and ``E`` are parameters. The gates give its open fraction.

    Examples
    --------
    >>> import mlcourse as ml
    >>> describe_membrane(ml.hodgkin_huxley())["channels"]
    ['Na', 'K', 'leak']
    """
    voltage, params = model.system.state_symbols[0], set(model.system.param_symbols)
    channels, expressions, unit = [], [], ""
    for name in model.derived:
        if not name.startswith("I_"):
            continue
        current = model.parse(name)
        factors = sp.Mul.make_args(current)
        drives = [factor for factor in factors if voltage - factor in params]
        conductances = [factor for factor in factors if factor in params]
        if len(drives) == len(conductances) == 1:
            channels.append({"I_L": "leak"}.get(name, name.removeprefix("I_")))
            unit = str(model.units.get(name, ""))
            gates = [factor for factor in factors if factor not in (*drives, *conductances)]
            expressions += [sp.Mul(*gates), current]
    if not 0 < len(channels) <= MOST_CHANNELS:
        return None
    return {"channels": channels, "unit": unit, "code": function_body(expressions, model.system)}
