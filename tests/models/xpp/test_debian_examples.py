"""Each example in Debian's xppaut package matches XPPAUT, or is refused by name."""

import re
from pathlib import Path

import numpy as np
import pytest

import mlcourse as ml
from mlcourse.models.xpp.arrays import expand_arrays
from mlcourse.models.xpp.lines import read_lines
from mlcourse.models.xpp.statements import read_statements

pytestmark = pytest.mark.slow
NEURONS = {"lecar.ode", "ml1.ode", "hhred.ode", "fhn.ode", "iaf.ode"}  # CI compares these

FOLDER = Path("/usr/share/doc/xppaut")
OUTPUT = "bound=1e9,trans=0,njmp=1,maxstor=10000"
STIFF = {"fieldnoy.ode", "schnak2.ode"}
# XPPAUT's error in these falls only in proportion to its step, so they get a finer, shorter run.
ROUGH_EVENTS = {"duck.ode", "duckx.ode"}
CUT_SHORT = {"tstar.ode"}  # it ends in the middle of its first line
SET = re.compile(r"^set +(\S+) *\{([^}]*)\}", re.MULTILINE)

# What each refusal must point at.
EVIDENCE = {
    "algebraic equations": "^0 *=",
    "compiled libraries": "^export",
    "delays": r"delay\(",
    "integral equations": r"int[\[{]",
    "maps": r"\(t\+1\)|meth=d",
    "Markov chains": "^markov",
    "networks": "^special",
    "random numbers": r"ran\(",
    "tables": "^tab",
    "the command 'mksol'": "^mksol",
    "variables on a torus": "fold=",
}


def columns(path, model):
    """Return what XPPAUT prints after t, as the model's names."""
    contents = read_statements(expand_arrays(read_lines(path)))
    names = {name.lower(): name for name in [*model.variables, *model.derived]}
    keys = ["_".join(re.findall(r"\w+", aux.name)).lower() for aux in contents.aux]
    variables = [names[key] for key, d in contents.definitions.items() if d.kind == "variable"]
    return [*variables, *(names.get(f"{key}_aux") or names[key] for key in keys)]


def spacing(model):
    return min(model.duration / 400, 1)


def compare(model, names, table, start):
    """Check every column, and return the share of the run that could be compared."""
    t, expected = table[:, 0], table[:, 1:].T
    dt = spacing(model)
    if np.abs(expected[:, -1]).max() < 1e3:  # otherwise it may have blown up
        assert t[-1] == pytest.approx(model.t0 + model.duration, abs=1.01 * dt)

    def solve(tolerance):
        run = ml.simulate(model, dt * (len(t) - 1), start=start, dt=dt, tolerance=tolerance)
        return np.array([run[name] for name in names])

    found, rougher = solve(1e-13), solve(1e-12)
    # Chaos parts any two solvers in the end, so stop once the solution is in doubt.
    scale = np.maximum.accumulate(np.abs(expected), axis=1) + 1e-3
    certain = np.logical_and.accumulate((np.abs(found - rougher) < 1e-6 * scale).all(axis=0))
    assert certain.sum() >= 20
    assert (np.abs(found - expected) / scale)[:, certain].max() < 1e-5
    return certain.sum() / round(model.duration / dt + 1)


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, marks=[pytest.mark.exhaustive] * (path.name not in NEURONS))
        for path in sorted(FOLDER.rglob("*.ode"))
    ],
    ids=lambda path: str(path.relative_to(FOLDER)),
)
@pytest.mark.filterwarnings("ignore:.* left out")
def test_example(path, xppaut, tmp_path):
    source = path.read_text(encoding="latin-1")
    if path.name in CUT_SHORT:
        with pytest.raises(ml.ModelError, match="line 1"):
            ml.read_ode(path)
        print("\nrefused: cut short")
        return
    try:
        model = ml.read_ode(path)
    except ml.ModelError as error:
        number, feature = re.search(
            r"line (\d+): read_ode does not support (.*)", str(error)
        ).groups()
        (feature,) = (name for name in EVIDENCE if feature.startswith(name))
        assert re.search(EVIDENCE[feature], source.split("\n")[int(number) - 1].strip())
        print(f"\nrefused: {feature}")
        return

    if model.white_noise:  # no two generators agree, so each side runs with its noise at 0
        assert np.isfinite(ml.simulate(model, model.duration / 100, seed=1).states).all()
        source, path = re.sub(r"(?m)^wiener (.*)", r"par \1=0", source), tmp_path / path.name
        path.write_text(source, encoding="latin-1")
        model = ml.read_ode(path)
    if path.name in ROUGH_EVENTS:
        source, path = source.replace("total=1000", "total=400"), tmp_path / path.name
        path.write_text(source, encoding="latin-1")
        model = ml.read_ode(path)
    names = columns(path, model)
    body = re.split(r"(?im)^d(?:one)? *$", source)[0]
    body = re.sub(r"(?m)^only .*", "", SET.sub("", body))

    # The default solver is too rough to tell a small mistake from its own error.
    method = "cvode,tol=1e-10,atol=1e-10" if path.name in STIFF else "83dp,tol=1e-13,atol=1e-13"

    def options(model):
        if model.events:  # XPPAUT places an event by a straight line across a step
            steps = 8000 if path.name in ROUGH_EVENTS else 2000
            return f"meth=rk4,{OUTPUT},njmp={steps},dt={spacing(model) / steps!r}"
        return f"meth={method},{OUTPUT},dt={spacing(model)!r}"

    share = compare(model, names, xppaut(f"{body}\n@ {options(model)}\ndone\n"), None)
    # Many examples start at an equilibrium, where a wrong term could go unseen.
    moved = {
        name: x + 0.01 / (i + 2) for i, (name, x) in enumerate(model.start.items()) if name in names
    }
    inits = "".join(f"init {name}={x!r}\n" for name, x in moved.items())
    compare(model, names, xppaut(f"{body}\n{inits}@ {options(model)}\ndone\n"), moved)
    for name, values in SET.findall(source):
        chosen = ml.read_ode(path, set=name)
        table = xppaut(f"{body}\nset {name} {{{values},{options(chosen)}}}\ndone\n")
        compare(chosen, names, table, None)
    print("\nmatched:", "the whole run" if share == 1 else f"{share:.0%} of {path.name}")
