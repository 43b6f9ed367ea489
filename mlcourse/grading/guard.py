"""An IPython extension for the kernel in which a student's notebook is graded.

It says which statement is running, so that one that never ends can be left out next time. It
passes over what would wait for a person or change the installation. And it keeps a check from
being misled by what the student has done to ``ml`` or to a built-in, or by their warnings.
"""

import ast
import builtins
import inspect
import os
import re
import sys
from pathlib import Path
from types import CodeType
from typing import Any

import psutil

from .warden import OUT_OF_MEMORY

_IGNORED_MAGICS = {"conda", "debug", "mamba", "matplotlib", "micromamba", "pdb", "pip", "uv"}
_FORGETTING_MAGICS = {"reset", "reset_selective", "xdel"}  # only the lesson may use these


class Guard:
    """Wraps a few of a shell's methods. Each request's metadata is a `session.Orders`."""

    def __init__(self, shell: Any) -> None:
        self.shell, self.process = shell, psutil.Process()
        self.request, self.statement, self.busy = "", 0, False
        self.lessons_values: dict[str, Any] = dict(vars(builtins))
        self.students_files: set[str] = set()
        self._run_code, shell.run_code = shell.run_code, self.run_code
        self._magic, shell.run_line_magic = shell.run_line_magic, self.run_line_magic
        self._system, shell.system = shell.system, self.system
        self.stdout: Any = sys.stdout
        self.stderr: Any = sys.stderr
        shell.ask_exit = sys.exit
        shell.ast_transformers.append(self)

    @property
    def orders(self) -> dict[str, Any]:
        return dict(self.shell.get_parent()["metadata"])

    async def run_code(self, code: CodeType, *args: Any, **kwargs: Any) -> bool:
        """Run one top-level statement, and return whether its cell should end there."""
        if self.busy:  # a magic is running a cell of its own
            return bool(await self._run_code(code, *args, **kwargs))
        orders, request = self.orders, self.shell.get_parent()["header"]["msg_id"]
        self.statement = self.statement + 1 if request == self.request else 1
        self.request = request
        if self.statement in orders["skip"]:
            return False
        if self.statement in orders["fatal"]:
            return not orders["carry_on"]
        Path(orders["progress"]).write_text(str(self.statement))

        before, course = dict(self.shell.user_ns), []
        if orders["own"]:
            self.students_files.add(code.co_filename)
            course = [
                (vars(module), {key: v for key, v in vars(module).items() if callable(v)})
                for name, module in list(sys.modules.items())
                if name.partition(".")[0] == "mlcourse"
            ]
            course.append((vars(self.shell), {"showtraceback": self.shell.showtraceback}))
        self.busy, self._complain, self.stderr.write = True, self.stderr.write, self.complain
        try:
            failed = await self._run_code(code, *args, **kwargs)
        finally:
            self.busy, self.stderr.write = False, self._complain
        for namespace, functions in course:
            namespace.update(functions)
        if not orders["own"]:
            after = list(self.shell.user_ns.items())
            self.lessons_values |= {key: v for key, v in after if before.get(key) is not v}

        if os.getpid() != self.process.pid:  # a fork must not answer as well
            os._exit(0)
        if self.process.memory_info().rss > orders["memory"]:  # blame the statement that did it
            os._exit(OUT_OF_MEMORY)
        return bool(failed) and not orders["carry_on"]

    def visit(self, cell: ast.AST) -> ast.AST:
        """Point a check at the real modules and built-ins. Other cells keep the student's."""
        for node in ast.walk(cell):
            if isinstance(node, ast.Name) and node.id in self.orders["protect"]:
                real = self.lessons_values.get(node.id)
                if _is_tool(real) and self.shell.user_ns.get(node.id, real) is not real:
                    node.id = f"_real_{node.id}"
                    setattr(builtins, node.id, real)
        return cell

    def complain(self, text: str) -> Any:
        """Write to stderr, which fails a check, unless the student's own code is the source."""
        frame = inspect.currentframe()
        while frame and frame.f_code.co_filename not in self.students_files:
            frame = frame.f_back
        return self.stdout.write(text) if frame else self._complain(text)

    def run_line_magic(self, magic_name: str, line: str, _stack_depth: int = 1) -> Any:
        forgets = magic_name in _FORGETTING_MAGICS and self.orders["own"]
        if forgets or magic_name in _IGNORED_MAGICS:
            return None
        return self._magic(magic_name, line, _stack_depth + 1)

    def system(self, cmd: str) -> None:
        if not re.search(r"\b(pip3?|conda|mamba|apt|apt-get)\b.*\b(un)?install\b", cmd):
            self._system(cmd)


def _is_tool(value: object) -> bool:
    """Is this a module, or a function or class from outside the notebook?"""
    outside = getattr(value, "__module__", "") != "__main__"
    return inspect.ismodule(value) or (
        outside and (inspect.isroutine(value) or inspect.isclass(value))
    )


def load_ipython_extension(shell: Any) -> None:
    """Guard a shell. ``%load_ext`` calls this."""
    Guard(shell)
    sys.path.append(os.getcwd())  # last, so that a student's numpy.py hides nothing
