"""Elements that are only a Lua declaration: they converge, and bad ones are refused."""
import json
import re

import numpy as np
import pytest
import scipy.io
from conftest import ROOT, build, femgen, orders, run, solve, spec_file
from desk import exact, explained

POISSON = """
local wave = sin(pi * x) * sin(pi * y) * %s
return problem { mesh = %s, element = %s, exact = wave + x,
  pde = heat { source = -div(grad(wave)) }, boundary = { fixed("boundary", x) } }"""
TRIANGLES, TETRAHEDRA = ("1", "rectangle { cells = 2 }"), ("sin(pi * z)", "box { cells = 1 }")
SQUARES = "1", "rectangle { cells = 2, cell = 'quadrilateral' }"
BRICKS = "sin(pi * z)", "box { cells = 1, cell = 'hexahedron' }"


def declared_in_the_manual():
    text = (ROOT / "docs" / "elements.md").read_text(encoding="utf-8")
    return re.search(r"```lua\n(?:--.*\n)*return (element \{.*?\n\})", text, re.S).group(1)


@pytest.mark.parametrize("setting, element, order", [
    (TETRAHEDRA, "'CR1'", 2), (TRIANGLES, "'P1B'", 2), (SQUARES, "'S2'", 3), (BRICKS, "'S2'", 3),
    (TRIANGLES, None, 3)])
def test_order_and_kernel(setting, element, order, tmp_path):
    spec = POISSON % (*setting, element or declared_in_the_manual())
    errors = [solve(spec, "--cells", cells)["error"]["l2"] for cells in (6, 12)]
    assert orders(errors)[0] == pytest.approx(order, abs=0.2)
    run(build(spec), "--export-matrix", tmp_path / "K.mtx")
    table = np.array(exact(explained(spec, "--only", "system")["system"]["matrix"]), dtype=float)
    np.testing.assert_allclose(scipy.io.mmread(tmp_path / "K.mtx").toarray(), table, rtol=0,
                               atol=1e-14 * abs(table).max())


def test_listing():
    listed = json.loads(femgen("elements", "--format", "json").stdout)["elements"]
    cells = {entry["name"]: entry["cells"] for entry in listed}
    assert cells["S2"] == "quadrilateral, hexahedron" and cells["Hermite3"] == "interval"
    assert "CR1" in femgen("elements").stdout


def at(*points):
    return ", ".join(f"value_at{{{point}}}" for point in points)


VERTICES = at("0, 0", "1, 0", "0, 1")


@pytest.mark.parametrize("cell, space, dofs, reason", [
    ("triangle", "polynomials(2)", VERTICES, "3 dofs for 6 polynomials"),
    ("triangle", "polynomials(1)", at(".1, .1", ".2, .2", ".3, .3"), "dof 3, value_at{3/10, 3/10}"),
    ("triangle", "polynomials(1)", at("0, 0", "1, 0", "0, 0"), "repeats dof 1"),
    ("triangle", "{1, x, 2 * x + 1}", VERTICES, "entry 3 is a combination"),
    ("triangle", "polynomials(1)", at("0, 0", "1, 0", "1, 1"), "outside the reference triangle"),
    ("triangle", "polynomials(1)", at("0, 0", "1, 0", "1/3, 1/3"), "every vertex needs"),
    ("triangle", "polynomials(1)", at("1/3, 0", "2/3, 1/3", "0, 2/3"), "placed symmetrically"),
    ("triangle", "{1, x, y, x * y}", VERTICES + ", " + at("1/2, 1/2"), "every edge needs"),
    ("tetrahedron", "polynomials(1)", at("1/4, 1/4, 0", "1/4, 0, 1/4", "0, 1/4, 1/4",
                                         "1/2, 1/4, 1/4"), "every face needs"),
    ("triangle", "{1, x, sin(y)}", VERTICES, "not a polynomial"),
    ("triangle", "{1, x, y^1000}", VERTICES, "limit of 12"),
    ("interval", "{x, 1 - x^2}", at("0", "1"), "lacks the constants"),
    ("interval", "polynomials(2)", at("0", "1") + ", slope_at{0}", "every vertex needs"),
    ("interval", "polynomials(2)", at("0", "1") + ", slope_at{1/2}", "do not determine")])
def test_refusal(cell, space, dofs, reason):
    mesh = {"interval": "interval", "triangle": "rectangle", "tetrahedron": "box"}[cell]
    spec = (f"local mine = element {{ name = 'Mine', cell = '{cell}', space = {space}, "
            f"dofs = {{ {dofs} }} }}\n"
            f"return problem {{ mesh = {mesh} {{ cells = 2 }}, element = mine, pde = heat {{}} }}")
    message = femgen("explain", spec_file(spec), status=2).stderr
    assert "spec.lua:1" in message and "Mine" in message and reason in message
