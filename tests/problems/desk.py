"""The textbook commands, with their JSON read into SymPy."""
import json
import shutil

import pytest
import sympy as sp
from conftest import femgen, run, spec_file

CELLS = {"interval": 1, "triangle": 2, "quadrilateral": 2, "tetrahedron": 3, "hexahedron": 3}

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


def value(text):
    try:
        return sp.Rational(text)
    except (TypeError, ValueError):
        return sp.sympify(text)


def exact(rows):
    """A matrix from a list of rows, or a column from a list."""
    return sp.Matrix([[value(text) for text in row] if isinstance(row, list) else value(row)
                      for row in rows])


def table(form, cell, element, vertices=None):
    """All that `femgen matrix` gives."""
    options = ["--vertices", vertices] if vertices else []
    return json.loads(femgen("matrix", form, "--cell", cell, "--element", element, *options,
                             "--format", "json").stdout)


def matrix(*arguments):
    return exact(table(*arguments)["matrix"])


def explained(spec, *options, status=0):
    return json.loads(
        femgen("explain", spec_file(spec), "--format", "json", *options, status=status).stdout)


def is_zero(difference):
    entries = difference if isinstance(difference, sp.MatrixBase) else [difference]
    return all(sp.cancel(entry) == 0 for entry in entries)


def compile_latex(text, folder):
    """Returns the log."""
    (folder / "page.tex").write_text(text, encoding="utf-8")
    result = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape",
                 "page.tex", cwd=folder, status=None)
    assert result.returncode == 0, result.stdout[-1500:]
    return result.stdout
