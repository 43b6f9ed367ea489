"""The import paths of release 0.1, which lead to where each name lives now.

The ``nbgrader_config.py`` of every class that it made imports ``mlcourse.course.classroom``.
"""

import functools
import importlib
import sys
from types import ModuleType

#: Each old module, and the modules that now hold its names.
_HOMES = {
    "archives": "classroom.archives",
    "assess": "grading.submission",
    "book": "authoring.book",
    "book.pages": "authoring.book.pages",
    "book.site": "authoring.book.site authoring.book.links",
    "build": "authoring.build",
    "cells": "ipynb.cells",
    "classroom": "classroom.folder classroom.settings classroom.releases",
    "downloads": "classroom.downloads classroom.files",
    "errors": "ipynb.errors",
    "examine": "grading.runs",
    "export": "classroom.export classroom.standings",
    "feedback": "classroom.feedback",
    "generate": "authoring.generate",
    "grade": "classroom.batch",
    "intake": "classroom.intake classroom.files",
    "lessons": "ipynb.lessons",
    "limits": "grading.limits",
    "marks": "classroom.gradebook classroom.files",
    "masters": "authoring.masters",
    "matching": "ipynb.matching",
    "names": "ipynb.names",
    "plaintext": "ipynb.plaintext",
    "reading": "ipynb.reading",
    "rebuild": "ipynb.rebuild",
    "roster": "classroom.roster",
    "score": "grading.scorecard",
    "session": "grading.session",
    "start": "ipynb.workspace lab",
    "stubs": "authoring.stubs",
    "tables": "classroom.summary grading.scorecard",
    "warden": "grading.warden",
}


def _find(old: str, name: str) -> object:
    for home in () if name.startswith("__") else _HOMES[old].split():
        if hasattr(module := importlib.import_module(f"mlcourse.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module '{__name__}.{old}' has no attribute {name!r}")


for _old in _HOMES:
    _module = sys.modules[f"{__name__}.{_old}"] = ModuleType(f"{__name__}.{_old}")
    vars(_module)["__getattr__"] = functools.partial(_find, _old)
    _parent, _, _child = _module.__name__.rpartition(".")
    setattr(sys.modules[_parent], _child, _module)
