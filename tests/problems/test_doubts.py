"""Specs that can be solved but hardly say what was meant get a word, and their neighbours none."""
import json

import pytest
from conftest import FEMGEN, femgen, run, spec_file
from desk import exact, explained

TRIANGLES = "mesh = rectangle { cells = 2 }, "
SQUARE = "mesh = rectangle { cells = 1, cell = 'quadrilateral' }, "
BRICK = "mesh = box { cells = 1, cell = 'hexahedron' }, "
HELD = "boundary = fixed('left', 0), "
SOLID, HEAT = HELD + "pde = elasticity { young = 1 }, ", HELD + "pde = heat { source = 1 }, "
FLOW = "pde = stokes { viscosity = 1 }, boundary = fixed({ 'left', 'top' }, { y, 0 }), "


def interpret(keys, *options, status=0):
    return run(FEMGEN.with_name("interpreted"), spec_file(f"return problem {{ {keys} }}"), "--json",
               *options, status=status)


def check(keys, words, *options):
    message = interpret(keys, *options).stderr
    assert (message.count("warning: spec.lua:") == 1 and words in message) if words else not message


RING = TRIANGLES + "pde = heat { source = 1 }, boundary = { periodic('left', 'right'), %s }, "


@pytest.mark.parametrize("conditions, more, words", [
    ("fixed('bottom', x)", "", "on 'bottom' that"),
    ("fixed('bottom', 300 + x / 1000)", "element = 'P2'", "not periodic"),
    ("fixed('left', 0), fixed('right', 1)", "", "'left' and 'right'"),
    ("fixed('bottom', t * x)", "time = { step = 0.1, stop = 1 }", "not periodic"),
    ("fixed('bottom', x), fixed('bottom', 1)", "", None),
    ("fixed('left', 0), fixed('right', 0), fixed('top', 1)", "", None),
    ("fixed('bottom', sin(2 * pi * x))", "", None),
    ("fixed('bottom', sin(6.2832 * x - t))", "time = { step = 0.1, stop = 1 }", None),
    ("fixed('left', 0), fixed('right', sin(2 * pi * x))", "", None)])
def test_fixed_values_that_break_periodicity(conditions, more, words):
    check(RING % conditions + more, words)


@pytest.mark.parametrize("value", ["1 + x", "2 - x"])
def test_explain_keeps_the_same_one_of_two_images(value):
    keys = RING % f"fixed('bottom', {value})"
    keys += "report = function(u) return { u = probe(u, {0, 0}) } end"
    assert json.loads(interpret(keys).stdout)["report"]["u"] == 1
    assert exact(explained(f"return problem {{ {keys} }}")["solution"])[0] == 1


MODES = TRIANGLES + """modes = 1, pde = elasticity { young = 1, %s },
  boundary = { fixed('left', 0), %s }"""


@pytest.mark.parametrize("coefficient, condition, options, words", [
    ("", "traction('right', { -1, 0 })", (), "a traction"),
    ("", "pressure('top', sin(t))", (), "pressure"),
    ("", "point_load(point { 1, 1 }, { 1, 1 })", (), "at a point"),
    ("body_force = { 0, -1 }", "", (), "body force"),
    ("", "fixed('right', { x = 0.1 })", (), "fixed value"),
    ("", "traction('right', { param('P', 0) * y / param('A', 2), 0 })", (), None),
    ("", "traction('right', { param('P', 0) * y, 0 })", ("--set", "P=1"), "a traction"),
    ("body_force = { 0, param('g', 1) - 1 }", "traction('top', { 0, 0 })", (), None),
    ("", "traction('right', function(u) return -3 * u end)", (), None)])
def test_loads_in_modes(coefficient, condition, options, words):
    check(MODES % (coefficient, condition), words, *options)


BROKEN = """element { name = 'Broken', cell = 'triangle', space = polynomials(1),
  dofs = { value_at { 1/6, 1/6 }, value_at { 2/3, 1/6 }, value_at { 1/6, 2/3 } } }"""
REACTING = TRIANGLES + "pde = heat { reaction = 1, source = x }, element = "


@pytest.mark.parametrize("keys, words", [
    (REACTING + "'DG0'", "nothing couples"), (REACTING + BROKEN, "'Broken' jumps"),
    (REACTING + "'CR1'", None),
    (TRIANGLES + "element = 'DG0', pde = function(u, v) return (u - x) * v * dx end", None),
    (TRIANGLES + FLOW + "fields = { vector('u', 'CR1'), scalar('p', 'DG0') }", None),
    (TRIANGLES + HELD + """fields = { vector('u', 'P2'), scalar('p', %s) },
      pde = function(u, p, v, q)
        return stokes { viscosity = 1 }(u, p, v, q) - dot(grad(p), grad(q)) * dx end""" % BROKEN,
     None)])
def test_diffusion_on_an_element_that_nothing_couples(keys, words):
    check(keys, words)


@pytest.mark.parametrize("keys, words", [
    (SQUARE + SOLID + "element = 'Q4'", '"Quad4"'), (SQUARE + HEAT + "element = 'Q8'", '"Quad8"'),
    (SQUARE + HEAT + "element = 'Q9'", '"Quad9"'), (SQUARE + SOLID + "element = 'P4'", None),
    (SQUARE + HEAT + "element = 'Q4', exact = x - x^2 / 2", None),
    (SQUARE + FLOW + "element = 'Q4'", None), (BRICK + HEAT + "element = 'Q4'", None),
    (TRIANGLES + SOLID + "element = 'Q4'", None)])
def test_a_count_of_place_taken_for_a_degree(keys, words):
    check(keys, words)


def test_a_degree_that_loses_digits():
    check("mesh = interval { cells = 1 }, element = 'P18', " + HEAT, "round-off")


def test_the_count_is_named_past_the_limit_and_at_the_desk():
    assert '"Hex20"' in interpret(BRICK + SOLID + "element = 'Q20'", status=2).stderr
    table = femgen("matrix", "load", "--cell", "quadrilateral", "--element", "Q4")
    assert '"Quad4"' in table.stderr


@pytest.mark.parametrize("cell, names", [
    ("triangle", "Tri3 Tri6 T3 T6"), ("quadrilateral", "Quad4 Quad8 Quad9"),
    ("tetrahedron", "Tet4 Tet10"), ("hexahedron", "Hex8 Hex20 Hex27")])
def test_the_engineers_names_count_their_nodes(cell, names):
    for name in names.split():
        table = femgen("matrix", "mass", "--cell", cell, "--element", name, "--format", "json")
        assert len(json.loads(table.stdout)["matrix"]) == int(name.lstrip("TriQuadetHx"))


def test_the_engineers_names_in_a_spec():
    assert json.loads(interpret(SQUARE + FLOW + "element = 'Quad9'").stdout)["unknowns"] == 22
    assert json.loads(interpret(TRIANGLES + SOLID + "element = 'CST'").stdout)["unknowns"] == 18
    assert "not the triangle" in interpret(TRIANGLES + HEAT + "element = 'Quad4'", status=2).stderr


MIXED = """$MeshFormat\n2.2 0 8\n$EndMeshFormat
$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 2 0 0\n$EndNodes
$Elements\n2\n1 3 0 1 2 3 4\n2 2 0 2 5 3\n$EndElements\n"""


@pytest.mark.parametrize("names, unknowns", [
    ("'Quad4', 'Tri3'", 5), ("'Tri6', 'Quad8'", 11), ("'S2', 'P2'", 11), ("'P2', 'Q2'", 12)])
def test_a_list_of_names_for_two_kinds_of_cell(names, unknowns, tmp_path):
    (tmp_path / "mixed.msh").write_text(MIXED)
    summary = json.loads(interpret(f"""mesh = gmsh '{tmp_path}/mixed.msh', element = {{ {names} }},
      pde = heat {{}}, boundary = fixed('boundary', x - y), exact = x - y""").stdout)
    assert summary["unknowns"] == unknowns and summary["error"]["h1"] < 1e-13
