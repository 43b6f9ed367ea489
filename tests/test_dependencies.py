import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import mlcourse as ml

ROOT = Path(__file__).parents[1]


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_package_that_is_imported_is_declared_with_a_lower_bound():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    lines = project["dependencies"] + project["optional-dependencies"]["book"]
    declared = {re.match(r"([\w-]+)>=", line)[1] for line in lines}
    modules = {name for path in ROOT.glob("mlcourse/**/*.py") for name in imported(path)}
    homes = packages_distributions()
    needed = {homes[name][0] for name in modules - sys.stdlib_module_names - {"mlcourse"}}
    assert {name.lower().replace("_", "-") for name in needed} - declared == set()


def test_the_self_test_needs_no_nbgrader(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    ml.self_test()
    assert "Ready." in capsys.readouterr().out
