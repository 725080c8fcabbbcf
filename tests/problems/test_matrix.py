"""femgen matrix, against SymPy's own integrals, Gmsh's node order and what every table obeys."""
import itertools
import random
import shutil
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from conftest import femgen, run
from desk import CELLS, compile_latex, exact, is_zero, matrix, needs_latex, table

XI = sp.symbols("x y z")
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]


def is_box(cell):
    return cell in ("quadrilateral", "hexahedron")


def corners(cell):
    size = CELLS[cell]
    if is_box(cell):
        return [sp.Matrix(corner[:size]) for corner in CORNERS[:2**size]]
    return [sp.zeros(size, 1)] + [sp.eye(size).col(axis) for axis in range(size)]


def written(points):
    return " ".join(",".join(str(x).replace(" ", "") for x in point) for point in points)


def random_map(cell, seed):
    pick, size = random.Random(seed), CELLS[cell]
    while True:
        jacobian = sp.Matrix(size, size, lambda *_: sp.Rational(pick.randint(-6, 6), 4))
        if jacobian.det() != 0:
            return jacobian, sp.Matrix([pick.randint(-3, 3) for _ in range(size)])


def lagrange_basis(cell, order, nodes):
    axes = XI[:CELLS[cell]]
    span = [sp.prod(x**n for x, n in zip(axes, powers))
            for powers in itertools.product(range(order + 1), repeat=len(axes))
            if is_box(cell) or sum(powers) <= order]
    values = sp.Matrix([[p.subs(zip(axes, node)) for node in nodes.tolist()] for p in span])
    return [sp.Poly(p, *axes, domain="QQ") for p in values.inv() * sp.Matrix(span)]


def integral(cell, polynomial):
    def moment(powers):
        if is_box(cell):
            return sp.prod(sp.Rational(1, n + 1) for n in powers)
        return sp.prod(map(sp.factorial, powers)) / sp.factorial(sum(powers) + len(powers))
    return sum(factor * moment(powers) for powers, factor in polynomial.terms())


@pytest.mark.parametrize("cell, order", [("interval", 5), ("triangle", 3), ("quadrilateral", 2),
                                         ("tetrahedron", 2), ("hexahedron", 1)])
def test_tables_on_a_slanted_cell_equal_sympys(cell, order):
    jacobian, origin = random_map(cell, order)
    where = cell, f"P{order}", written(origin + jacobian * corner for corner in corners(cell))
    basis = lagrange_basis(cell, order, exact(table("load", *where)["nodes"]))
    inverse, size, axes = jacobian.inv(), abs(jacobian.det()), range(CELLS[cell])
    slopes = [[sum(p.diff(XI[r]) * inverse[r, axis] for r in axes) for axis in axes] for p in basis]
    integrands = {"mass": lambda i, j: basis[i] * basis[j],
                  "advection": lambda i, j: basis[i] * slopes[j][0],
                  "stiffness": lambda i, j: sum(slopes[i][a] * slopes[j][a] for a in axes)}
    for form, integrand in integrands.items():
        assert matrix(form, *where) == sp.Matrix(
            len(basis), len(basis), lambda i, j: size * integral(cell, integrand(i, j))), form
    assert matrix("load", *where) == sp.Matrix([size * integral(cell, p) for p in basis])


ELEMENTS = [("interval", "P20"), ("triangle", "P7"), ("quadrilateral", "Q5"), ("tetrahedron", "P4"),
            ("hexahedron", "Q3"), ("triangle", "CR1"), ("tetrahedron", "CR1"), ("triangle", "P1B"),
            ("tetrahedron", "P1B"), ("quadrilateral", "S2"), ("hexahedron", "S2")]


@pytest.mark.parametrize("seed, cell, element", [(i, *pair) for i, pair in enumerate(ELEMENTS)])
def test_what_every_table_obeys(seed, cell, element):
    jacobian, origin = random_map(cell, seed)
    where = cell, element, written(origin + jacobian * corner for corner in corners(cell))
    mass, stiffness, advection, load = (
        np.vectorize(Fraction)(np.array(table(form, *where)["matrix"], dtype=object))
        for form in ("mass", "stiffness", "advection", "load"))
    volume = abs(jacobian.det()) / (1 if is_box(cell) else sp.factorial(CELLS[cell]))
    assert (mass == mass.T).all() and (stiffness == stiffness.T).all()
    assert not stiffness.sum(axis=1).any() and not advection.sum(axis=1).any()
    assert (mass.sum(axis=1) == load[:, 0]).all() and load.sum() == volume
    x = np.array([Fraction(str((origin + jacobian * sp.Matrix(node))[0]))
                  for node in exact(table("load", *where)["nodes"]).tolist()])
    assert x @ stiffness @ x == volume
    assert (advection @ x == load[:, 0]).all()


@pytest.mark.parametrize("cell, element", [("triangle", "P3"), ("tetrahedron", "P1B"),
                                           ("hexahedron", "S2"), ("quadrilateral", "Q2")])
def test_shape_functions_are_a_partition_of_unity(cell, element):
    found = table("shape", cell, element)
    functions = exact(found["matrix"])
    assert sp.expand(sum(functions)) == 1
    at_nodes = [list(functions.xreplace(dict(zip(XI, node))))
                for node in exact(found["nodes"]).tolist()]
    assert sp.Matrix(at_nodes) == sp.eye(len(functions))


def test_symbolic_tetrahedron_follows_cramers_rule():
    points = [sp.symbols(f"x{i} y{i} z{i}") for i in range(1, 5)]
    pick = random.Random(1)
    numbers = {symbol: sp.Integer(pick.randint(-99, 99)) for symbol in [*sum(points, ()), *XI]}
    rows = sp.Matrix([[1, *point] for point in points]).xreplace(numbers)
    for i, function in enumerate(matrix("shape", "tetrahedron", "P1", written(points))):
        replaced = rows.copy()
        replaced[i, :] = sp.Matrix([[1, *XI]]).xreplace(numbers)
        assert function.xreplace(numbers) == replaced.det() / rows.det()


def test_trapezium_has_an_exact_mass_but_no_exact_stiffness():
    a, b, (x, y) = *sp.symbols("a b"), XI[:2]
    basis = [(1 - x) * (1 - y), x * (1 - y), x * y, (1 - x) * y]
    vertices = "0,0 a,0 b,1 0,1"
    expected = sp.Matrix(4, 4, lambda i, j: integral(
        "quadrilateral", sp.Poly(basis[i] * basis[j] * (a * (1 - y) + b * y), x, y)))
    assert is_zero(matrix("mass", "quadrilateral", "Q1", vertices) - expected)
    words = "matrix", "stiffness", "--cell", "quadrilateral", "--vertices", "0,0 2,0 1,1 0,1"
    assert femgen(*words).stdout == femgen(*words, "--gauss", "2").stdout


def test_roots_and_mirrored_cells():
    equilateral = sp.sqrt(3) / 6 * (3 * sp.eye(3) - sp.ones(3))
    for vertices in "0,0 a,0 a/2,sqrt(3)*a/2", "0,0 0.5,sqrt(0.75) 1,0":
        assert matrix("stiffness", "triangle", "P1", vertices) == equilateral
    assert matrix("load", "interval", "P1", "h 0") == sp.Symbol("h") / 2 * sp.ones(2, 1)


@pytest.mark.parametrize("name", "E I S N Q lambda gamma beta E1 re λ h_1 Symbol".split())
def test_any_name_survives_sympy(name):
    assert matrix("stiffness", "interval", "P1", f"0 {name}")[0, 0] == 1 / sp.Symbol(name)


GEOMETRY = {"triangle": "", "quadrilateral": "Recombine Surface {:};", "tetrahedron": "",
            "hexahedron": "Recombine Surface {:};"}


@pytest.mark.skipif(not shutil.which("gmsh"), reason="gmsh is not installed")
@pytest.mark.parametrize("cell", GEOMETRY)
def test_nodes_are_in_gmshs_order(cell, tmp_path):
    size, order = CELLS[cell], 5 if CELLS[cell] == 3 else 7
    (tmp_path / "cell.geo").write_text(
        'SetFactory("OpenCASCADE"); '
        + ("Box(1) = {0, 0, 0, 1, 1, 1};" if size == 3 else "Rectangle(1) = {0, 0, 0, 1, 1};")
        + "Transfinite Curve {:} = 2; Transfinite Surface {:}; Transfinite Volume {:};"
        + GEOMETRY[cell] + "\n")
    run("gmsh", f"-{size}", "-order", order, "-format", "msh22", "cell.geo", cwd=tmp_path)
    lines = (tmp_path / "cell.msh").read_text().splitlines()
    points = {line.split()[0]: np.array(line.split()[1:], dtype=float)
              for line in lines[lines.index("$Nodes") + 2:lines.index("$EndNodes")]}
    theirs = np.array([points[tag] for tag in lines[lines.index("$EndElements") - 1].split()[5:]])
    ours = np.array(exact(table("load", cell, f"P{order}")["nodes"]), dtype=float)
    edges = theirs[[1, 3, 4] if is_box(cell) else [1, 2, 3]][:size] - theirs[0]
    np.testing.assert_allclose(theirs[0] + ours @ edges, theirs, atol=1e-6)


def test_text_has_the_common_factor_in_front():
    assert "K = 1/(3*h) [ -8  16  -8 ]" in femgen("matrix", "stiffness", "--element", "P2").stdout
    beam = femgen("matrix", "bending", "--element", "Hermite3", "--format", "markdown").stdout
    assert "$$\nB = \\frac{1}{h^{3}}\\,\\begin{bmatrix}\n  12 & 6\\,h & -12 & 6\\,h" in beam


@needs_latex
def test_latex_compiles(tmp_path):
    pieces = [femgen("matrix", *words, "--format", "latex").stdout for words in (
        ["mass", "--element", "Hermite3", "--vertices", "0 λ_max"], ["load", "--element", "P3"],
        ["advection", "--cell", "hexahedron", "--element", "S2"],
        ["shape", "--cell", "triangle", "--vertices", "x1,y1 x2,y2 x3,长"])]
    compile_latex("\\documentclass{article}\\usepackage{amsmath}\\begin{document}"
                  + "\n".join(pieces) + "\\end{document}", tmp_path)


@pytest.mark.parametrize("words, message", [
    ("stifness", "did you mean 'stiffness'"), ("mass --cell triangel", "did you mean 'triangle'"),
    ("mass --element Hermit3", "Hermite3"), ("mass --format rtf", "unknown format"),
    ("mass --element P21", "limit of 20"), ("mass --element P0", "at least 1"),
    ("mass --cell hexahedron --element Q99999999999999999999", "limit of 10"),
    ("mass --cell triangle --element Hermite3", "interval"),
    ("mass --cell triangle --vertices=0,0;1,0", "3 vertices"),
    ("mass --cell triangle --vertices=0,0;a,b;2a,2b", "flat"),
    ("mass --cell quadrilateral --vertices=0,0;1,0;0,1;1,1", "tangled"),
    ("mass --vertices=0;(h", "expected ')'"), ("mass --vertices=0;1/0", "zero")])
def test_mistakes(words, message):
    result = femgen("matrix", *words.split(), status=2)
    assert message in result.stderr and result.stdout == ""
