"""What could be imported from `mlcourse.course` in release 0.1 still can."""

import importlib
from pathlib import Path

import pytest

RELEASED = Path(__file__).with_name("released_imports.txt").read_text().splitlines()


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line.split()[0])
def test_a_released_module_has_its_functions_and_classes(line):
    old, *names = line.split()
    module = importlib.import_module(f"mlcourse.course.{old}")
    assert [name for name in names if not callable(getattr(module, name, None))] == []
