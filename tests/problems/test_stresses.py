"""Derived quantities where cells are nearly flat, where materials meet, and at joints."""
import json

import meshio
import numpy as np
import pytest
from pytest import approx

from conftest import FEMGEN, read_csv, run, spec_file

INTERPRETED = FEMGEN.with_name("interpreted")


def report(spec, *options):
    """The reported values, and the warnings."""
    result = run(INTERPRETED, spec_file(spec), "--json", *options)
    return json.loads(result.stdout)["report"], result.stderr


def write_msh(path, nodes, elements, names):
    """Elements are (Gmsh's type, group, nodes); names are (dimension, group, name)."""
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(names),
             *(f'{d} {group} "{name}"' for d, group, name in names), "$EndPhysicalNames",
             "$Nodes", len(nodes), *(f"{i} {x} {y} 0" for i, (x, y) in enumerate(nodes, 1)),
             "$EndNodes", "$Elements", len(elements),
             *(f"{i} {kind} 2 {group} {group} " + " ".join(map(str, own))
               for i, (kind, group, own) in enumerate(elements, 1)), "$EndElements"]
    path.write_text("\n".join(map(str, lines)) + "\n")
    return f'gmsh "{path}"'


@pytest.fixture(name="halves")
def two_halves(tmp_path):
    """A unit square of uneven triangles: "a" left of x = 1/2, "b" right of it, "cut" between."""
    n = 8
    ticks = np.linspace(0, 1, n + 1)
    nodes = [(x + 0.02 * np.sin(2 * np.pi * x) * np.cos(9 * y), y) for y in ticks for x in ticks]
    elements = [(1, 3, (k, k + n + 1)) for k in range(n // 2 + 1, n * (n + 1), n + 1)]
    for k in (1 + i + (n + 1) * j for j in range(n) for i in range(n)):
        group = 1 + ((k - 1) % (n + 1) >= n // 2)
        elements += [(2, group, (k, k + 1, k + n + 2)), (2, group, (k, k + n + 2, k + n + 1))]
    return write_msh(tmp_path / "halves.msh", nodes, elements,
                     [(2, 1, "a"), (2, 2, "b"), (1, 3, "cut")])


def test_no_peak_where_a_curved_side_touches_a_straight_one(tmp_path):
    """The gap between a floor and a parabola that touches it. |grad u| is e^x."""
    corners = np.array([(0, 0), (0.2, 0), (0.2, 0.1)])
    nodes = [*corners, (0.1, 0), (0.2, 0.05), (0.1, 0.0251)]
    mesh = write_msh(tmp_path / "gap.msh", nodes, [(9, 1, range(1, 7))], [(2, 1, "gap")])
    values, warnings = report("""local h = heat {}
      return problem { mesh = %s, element = "P2", pde = h,
        boundary = { fixed("boundary", exp(x) * cos(y + 1)) },
        report = function(u) return { tip = probe(norm(grad(u)), {0, 0}), u = probe(u, {0, 0}),
                                      near = probe(norm(grad(u)), {0.001, 0}) } end }""" % mesh,
                              "--derived", "--out", tmp_path / "u.csv")
    assert values == {"tip": approx(1, rel=0.2), "near": approx(1, rel=0.2), "u": approx(np.cos(1))}
    table = read_csv(tmp_path / "u.csv")
    assert np.hypot(table["flux_x"], table["flux_y"]) == approx(np.exp(table["x"]), rel=0.2)
    assert not warnings


LAWS = [("by_region { a = 70, b = 3 }", '"a"', '"b"'),
        ("3 + 67 * less(x, 0.5)", "less(x, 0.5)", "less(0.5, x)")]


@pytest.mark.parametrize("young, left, right", LAWS)
def test_bonded_strips_under_one_strain(halves, tmp_path, young, left, right):
    spec = """local body = elasticity { young = %s }
      return problem { mesh = %s, element = "P2", pde = body,
        boundary = { fixed("boundary", {0, y}) },
        report = function(u) local S, p = body.stress(u), {0.5, 0.5}
          return { both = probe(S[2][2], p), left = probe(S[2][2], p, %s), u = probe(u[2], p),
                   right = probe(S[2][2], {0.5, 0.3}, %s), traction = probe(S * {1, 0}, p) }
        end }""" % (young, halves, left, right)
    values, warnings = report(spec, "--derived", "--out", tmp_path / "u.csv",
                              "--out", tmp_path / "u.vtu")
    assert [values[name] for name in ("left", "right", "u")] == approx([70, 3, 0.5])
    assert warnings.count("warning") == 1
    assert all(word in warnings for word in ("'both' has two values", " 70 in", " 3 in", "probe("))

    table = read_csv(tmp_path / "u.csv")
    assert len(table["x"]) == 17 * 17
    assert table["stress_yy"] == approx(np.where(table["x"] < 0.501, 70, 3))
    grid = meshio.read(tmp_path / "u.vtu")
    cells = grid.cells[0].data
    expected = np.where(grid.points[cells, 0].mean(axis=1) < 0.5, 70, 3)
    assert grid.point_data["stress"][cells, 4].T == approx(np.tile(expected, (6, 1)))
    assert len(grid.points) == 17 * 18


@pytest.mark.parametrize("element", ["P1", "P2"])
@pytest.mark.parametrize("k", [law[0] for law in LAWS])
def test_only_what_jumps_is_warned_of(halves, element, k):
    """Each side's flux along x is that of k u = sin(x - 1/2) e^y."""
    values, warnings = report("""local k = %s
      local h, exact = heat { conductivity = k }, sin(x - 0.5) * exp(y) / k
      return problem { mesh = %s, element = "%s", pde = h, boundary = { fixed("boundary", exact) },
        report = function(u) local r = { slope = probe(Dx(u, 1), {0.5, 0.5}) }
          for i = 0, 16 do r["q" .. i] = probe(h.flux(u), {0.5, i / 16})[1] end
          r.within = probe(h.flux(u), {0.25, 0.5})
          return r end }""" % (k, halves, element))
    assert values["q8"] == approx(-np.exp(0.5), rel=0.05)
    assert warnings.count("warning") == 1 and "'slope' has two values" in warnings


@pytest.mark.parametrize("cell", ["triangle", "quadrilateral"])
def test_a_coarse_bimetal_strip_has_two_stresses_along_it_and_one_shear(cell):
    _, warnings = report("""local b = elasticity { young = 70 + 140 * less(y, 0.5), poisson = 0.3 }
      return problem { mesh = rectangle { to = {5, 1}, cells = {20, 4}, cell = "%s" }, pde = b,
        element = "P2", boundary = { fixed("left", 0), traction("right", {0, 1}) },
        report = function(u) local S = probe(b.stress(u), {2.5, 0.5})
          return { along = S[1][1], shear = S[1][2], across = S[2][2] } end }""" % cell)
    assert warnings.count("warning") == 1 and "'along' has two values" in warnings


def test_a_side_that_the_point_does_not_touch(halves):
    values, warnings = report("""return problem { mesh = %s, pde = heat {},
      boundary = { fixed("boundary", x) },
      report = function(u) return { v = probe(u, {0.9, 0.5}, "a") } end }""" % halves)
    assert values["v"] is None and "point(0.9, 0.5) does not touch the side" in warnings


@pytest.mark.parametrize("cells, sign", [("{1, 2}, {2, 3}", 1), ("{1, 2}, {3, 2}", 1),
                                         ("{2, 1}, {2, 3}", -1)])
def test_a_bracket_has_one_moment_at_its_knee_and_two_shears(cells, sign):
    """A post, and an arm of length 2 that carries 5 at its end."""
    values, warnings = report("""local m = frame { young = 1e3, area = 10, inertia = 1 }
      return problem { mesh = mesh { nodes = {{0, 0}, {0, 3}, {2, 3}}, cells = {%s} }, pde = m,
        boundary = { fixed(node(1), 0), point_load(node(3), {0, -5}) },
        report = function(u, r) return { M = probe(m.moment(u, r), node(2)),
          turn = probe(r, node(2)), V = probe(m.shear(u, r), node(2)) } end }""" % cells)
    assert (values["M"], values["turn"]) == approx((-10 * sign, -0.03))
    assert warnings.count("warning") == 1
    assert "'V' has two values at node(2), a joint" in warnings and "5 in member 2" in warnings


def test_shear_on_either_side_of_a_support():
    """An overhang of 1 beyond a span of 4, with 8 at its end."""
    values, warnings = report("""local b = beam { rigidity = 1 }
      return problem { mesh = interval { nodes = {0, 2, 4, 5} }, pde = b,
        boundary = { fixed({"left", point{4}}, 0), point_load("right", -8) },
        report = function(w) local V = b.shear(w) return { V = probe(V, {4}),
          M = probe(b.moment(w), {4}), left = probe(V, {4}, less(x, 4)), span = probe(V, {2}) }
        end }""")
    assert values == approx({"V": 8, "M": -8, "left": -2, "span": -2})
    assert warnings.count("warning") == 1 and "-2 on the left, 8 on the right" in warnings


def test_shear_under_a_load_inside_a_cell():
    values, warnings = report("""local b = beam { rigidity = 1 }
      return problem { mesh = interval { to = 4, cells = 1 }, pde = b,
        boundary = { fixed("boundary", 0), point_load(point{1}, -8) },
        report = function(w) return { V = probe(b.shear(w), {1}), M = probe(b.moment(w), {1}),
          right = probe(b.shear(w), {1}, less(1, x)) } end }""")
    assert values == approx({"V": 6, "M": 6, "right": -2}, rel=1e-12)
    assert warnings.count("warning") == 1 and "6 on the left, -2 on the right" in warnings


def test_a_weak_form_has_materials_too():
    _, warnings = report("""return problem { mesh = rectangle { cells = 4 },
      pde = function(u, v) return (1 + 3 * less(x, 0.5)) * dot(grad(u), grad(v)) * dx end,
      boundary = { fixed("left", 0), fixed("right", 5) },
      report = function(u) return { slope = probe(Dx(u, 1), {0.5, 0.6}) } end }""")
    assert "'slope' has two values" in warnings and " 2 in" in warnings and " 8 in" in warnings


def test_flow_at_a_bend_and_at_a_fork():
    values, warnings = report("""local p = pipes { conductance = 1 }
      return problem { pde = p, boundary = { fixed({node(4), node(5)}, 0), point_load(node(1), 6) },
        mesh = network { {1, 2, id = 1}, {3, 2, id = 2}, {3, 4, id = 3}, {5, 3, id = 4} },
        report = function(u) local q = p.flow(u) return { bend = probe(q, node(2)),
          fork = probe(q, node(3)), branch = probe(q, node(3), between(data "id", 4, 4)) } end }""")
    assert values == approx({"bend": 6, "fork": -6, "branch": -3})
    assert warnings.count("warning") == 1 and "-6 in link 2, 3 in link 3, -3 in link 4" in warnings


@pytest.mark.parametrize("young", [law[0] for law in LAWS])
def test_an_integral_on_the_interface_says_which_side_it_takes(halves, young):
    values, warnings = report("""local body = elasticity { young = %s }
      return problem { mesh = %s, pde = body, boundary = { fixed("boundary", {0, y}) },
        report = function(u) local S = body.stress(u) return {
          traction = integral(S * normal * ds("cut")), moved = integral(u[2] * ds("cut")),
          along = integral(S[2][2] * ds("cut")) } end }""" % (young, halves))
    assert warnings.count("warning") == 1 and "spec.lua:5: this integrand has two" in warnings
    assert f"), {values['along']:.0f} in" in warnings


def test_the_flux_through_an_interface_has_one_value(halves):
    values, warnings = report("""local k = by_region { a = 70, b = 3 }
      local h = heat { conductivity = k }
      return problem { mesh = %s, element = "P2", pde = h,
        boundary = { fixed("boundary", sin(x - 0.5) * exp(y) / k) },
        report = function(u) return { q = integral(dot(h.flux(u), normal) * ds("cut")) } end
      }""" % halves)
    assert values["q"] == approx(1 - np.e, rel=0.01) and not warnings
