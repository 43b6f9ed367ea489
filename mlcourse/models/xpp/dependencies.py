"""Check how the definitions of an .ode file depend on each other."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from mlcourse.models.xpp.formulas import MAX_DEPTH, Formula
from mlcourse.models.xpp.statements import Definition

MAX_TOKENS = 50_000  # in the whole file, once every use of a definition is written out


def check_dependencies(
    definitions: Mapping[str, Definition], formulas: Mapping[str, Formula]
) -> None:
    """Refuse definitions that are circular or too big to write out, and report stale ones.

    XPP works out fixed quantities from the top of the file down, and ``!`` parameters
    only before a run. A `Model` always uses present values, so it disagrees
    with XPP wherever one of those is used before it is brought up to date.
    """
    variables = {key for key, d in definitions.items() if d.kind == "variable"}
    needs = {
        key: [used for used in formula.uses if used in formulas and used not in variables]
        for key, formula in formulas.items()
    }
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        looped = definitions[error.args[1][0]]
        raise looped.line.error(f"{looped.name!r} is defined in terms of itself.") from None

    changing = {"t", *variables}
    depth: dict[str, int] = {}
    size: dict[str, int] = {}
    fixed: dict[str, set[str]] = {}  # the changing fixed quantities that each one needs
    position = {key: place for place, key in enumerate(definitions)}
    total = 0
    for key in order:
        definition, line = definitions[key], definitions[key].line
        depth[key] = 1 + max((depth[used] for used in needs[key]), default=0)
        if depth[key] > MAX_DEPTH:
            raise line.error(f"The definitions are nested more than {MAX_DEPTH} deep.")
        size[key] = formulas[key].size + sum(size[used] for used in needs[key])
        if (total := total + size[key]) > MAX_TOKENS:
            raise line.error(f"Written out, the formulas have more than {MAX_TOKENS:,} terms.")

        fixed[key] = set().union(*(fixed[used] for used in needs[key]))
        if changing.isdisjoint(formulas[key].uses):
            continue
        changing.add(key)
        if definition.kind == "derived":
            raise line.error(
                f"{definition.name} changes during a run, so it cannot be a ! parameter. "
                "Remove the !."
            )
        if definition.kind == "fixed":
            for needed in (definitions[used] for used in sorted(fixed[key])):
                if position[needed.name.lower()] > position[key]:
                    line.warn(
                        f"This uses the present value of {needed.name}. XPPAUT does not work that "
                        f"out until line {needed.line.number}, and so uses an out-of-date one."
                    )
            fixed[key] = {key}
