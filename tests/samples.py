"""A small master, and ways to fill in its student version."""

import json

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

LESSON = "05_sample"


def marked(cell, name, *, solution=False, points=None):
    cell.metadata.nbgrader = {
        "grade": points is not None,
        "grade_id": name,
        "locked": not solution,
        "schema_version": 3,
        "solution": solution,
        "task": False,
    }
    if points is not None:
        cell.metadata.nbgrader["points"] = points
    return cell


def answer(name, source):
    return marked(new_code_cell(source), f"{name}_answer", solution=True)


def check(name, source, points=1):
    return marked(new_code_cell(source), name, points=points)


def notebook(*cells):
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    return new_notebook(cells=list(cells), metadata={"kernelspec": kernel})


def master():
    """Three checks worth 1, 2 and 4, so that a score tells which passed; a written answer, 8."""
    return notebook(
        new_markdown_cell("# A sample lesson\n\nWhat drives a current through the membrane?"),
        marked(new_code_cell("import numpy as np\n\nimport mlcourse as ml"), "setup"),
        new_code_cell("V_K = -84.0\nprint('Potassium reverses at', V_K)"),
        new_markdown_cell("### Exercise 1: the driving force\n\nSet `force` for V = -60 mV."),
        answer("force", "### BEGIN SOLUTION\nV = -60\nforce = V - V_K\n### END SOLUTION"),
        check("force", "assert force == 24", 1),
        new_markdown_cell("### Exercise 2: a gate\n\nWrite the steady state `gate(V)`."),
        answer(
            "gate",
            'def gate(V):\n    """Return the open fraction."""\n    ### BEGIN SOLUTION\n'
            "    return (1 + np.tanh(V / 30)) / 2\n    ### END SOLUTION",
        ),
        check(
            "gate",
            "assert gate(0) == 0.5\n### BEGIN HIDDEN TESTS\n"
            "assert abs(gate(30) - 0.8808) < 1e-4\n### END HIDDEN TESTS",
            2,
        ),
        new_code_cell("g_K = 8.0"),
        new_markdown_cell("### Exercise 3: the current\n\nSet `current` from `force`."),
        answer("current", "### BEGIN SOLUTION\ncurrent = g_K * force\n### END SOLUTION"),
        check("current", "assert current == 192", 4),
        new_markdown_cell("### Exercise 4: explain\n\nWhy does the current reverse?"),
        marked(
            new_markdown_cell(
                "### BEGIN SOLUTION\nThe gradients balance.\n### END SOLUTION\n\n"
                "=== BEGIN MARK SCHEME ===\nFull marks for Nernst.\n=== END MARK SCHEME ==="
            ),
            "why",
            solution=True,
            points=8,
        ),
        new_markdown_cell("## Summary\n\nCurrent is conductance times driving force."),
    )


def routed():
    """The same master, with its three checks on the look, code and challenge routes."""
    nb = master()
    cell(nb, "setup").source += '\n\nml.begin("05")'
    for name, tag in {"force": "look", "gate": "code", "current": "challenge"}.items():
        cell(nb, name).metadata.tags = [tag]
    return nb


RIGHT = {
    "force_answer": "force = -60 - V_K",
    "gate_answer": "def gate(V):\n    return 1 / (1 + np.exp(-V / 15))",
    "current_answer": "current = force * g_K",
    "why": "Diffusion and the electric field cancel there.",
}


def cell(nb, name):
    return next(c for c in nb.cells if c.metadata.get("nbgrader", {}).get("grade_id") == name)


def filled(blank, **answers):
    """Return the notebook in the bytes ``blank`` with right answers, but for those given."""
    nb = nbformat.reads(blank.decode(), 4)
    for name, source in (RIGHT | answers).items():
        cell(nb, name).source = source
    return nb


def save(nb, path, encoding="utf-8"):
    """Write a notebook as it is, without the repairs that ``nbformat.write`` would make."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(nb, indent=1, ensure_ascii=False), encoding=encoding)
    return path
