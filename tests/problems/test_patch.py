"""Spaces and assembly on meshes with no regularity: polynomials must come out exactly."""
import numpy as np
import pytest

from conftest import nodal, orders, refusal, solve
from shuffled import CELLS, shuffled_mesh

KINDS = [*CELLS, "mixed"]


def dimension_of(cell):
    return 2 if cell == "mixed" else len(CELLS[cell][0][0])


def preamble(cell):
    """`s` is linear, and leans on every axis."""
    plane = " + ".join(["0.3 + x", "0.7 * y", "-0.4 * z"][:dimension_of(cell)])
    return f"local s, grid = {plane}, gmsh [[{shuffled_mesh(cell, 3)}]]\n"


def patch_spec(cell):
    """Orders 1 to 4 side by side, each with a solution of its own degree and a mixed boundary."""
    return preamble(cell) + """
local function laplace(u, v, known)
  local flux = dot(grad(known), normal)
  return (dot(grad(u), grad(v)) + div(grad(known)) * v) * dx + (u - known - flux) * v * ds
end
local function misfit(e) return sqrt(integral((e^2 + dot(grad(e), grad(e))) * dx)) end
return problem {
  mesh = grid,
  fields = { scalar("a", "P1"), scalar("b", "P2"), scalar("c", "P3"), scalar("d", "P4") },
  pde = function(a, b, c, d, va, vb, vc, vd)
    return laplace(a, va, s) + laplace(b, vb, s^2) + laplace(c, vc, s^3) + laplace(d, vd, s^4)
  end,
  report = function(a, b, c, d)
    return { p1 = misfit(a - s), p2 = misfit(b - s^2), p3 = misfit(c - s^3), p4 = misfit(d - s^4),
             bend = misfit(Dx(c - s^3, 1)) }
  end,
}"""


@pytest.mark.parametrize("cell", KINDS)
@pytest.mark.parametrize("distort, options", [(0, []), (0, ["--integration", "quadrature"]),
                                              (0.15, [])])
def test_patch(cell, distort, options):
    mesh = shuffled_mesh(cell, 2 if dimension_of(cell) == 3 else 4, distort=distort, seed=7)
    report = solve(patch_spec(cell), "--mesh", mesh, "--solver", "direct", *options)["report"]
    assert max(report.values()) < 1e-9, report


def smooth_spec(cell):
    """`share` of the solution is a sine, and the rest is linear."""
    return preamble(cell) + """
local share = param("share", 1)
local known, k = share * sin(2 * s) + s, 1 + share * x^2
return problem {
  mesh = grid, element = "P2", exact = known,
  pde = heat { conductivity = k, source = -div(k * grad(known)) },
  boundary = { fixed("boundary", known) },
  report = function(u)
    return { size = integral(1 * dx), outflow = integral(x * normal[1] * ds),
             bend = integral(Dx(Dx(u, 1), 1)^2 * dx) }
  end,
}"""


def bulge(point):
    """Keeps the volume, and moves each axis by a parabola in the one before it."""
    return point + 0.3 * np.append(0, point[:-1] ** 2)


def stretch(point):
    return (point + 0.4 * point ** 2) / 1.4


@pytest.mark.parametrize("cell", ["interval", "mixed", "tetrahedron", "hexahedron"])
def test_curved_cells(cell):
    bend = stretch if cell == "interval" else bulge
    meshes = [shuffled_mesh(cell, count, order=2, bend=bend) for count in (3, 6)]
    linear = solve(smooth_spec(cell), "--mesh", meshes[0], "--set", "share=0", "--solver", "direct")
    assert linear["error"]["h1"] < 1e-11
    assert linear["report"] == pytest.approx({"size": 1, "outflow": 1, "bend": 0}, abs=1e-12)
    errors = [solve(smooth_spec(cell), "--mesh", mesh)["error"] for mesh in meshes]
    assert orders([error["l2"] for error in errors]) == pytest.approx(3, abs=0.3)
    assert orders([error["h1"] for error in errors]) == pytest.approx(2, abs=0.3)


def test_exact_kernels_and_quadrature_give_one_matrix(tmp_path):
    matrices = []
    for how in ("exact", "quadrature"):
        path = tmp_path / f"{how}.mtx"
        solve(smooth_spec("tetrahedron"), "--integration", how, "--export-matrix", path)
        (size, _, _), *entries = np.loadtxt(path, comments="%")
        rows, columns, values = np.transpose(entries)
        matrices.append(np.zeros((int(size) + 1,) * 2))
        matrices[-1][rows.astype(int), columns.astype(int)] = values
    assert 0 < abs(matrices[0] - matrices[1]).max() < 1e-13 * abs(matrices[0]).max()


def test_threads_assemble_the_same_bits(tmp_path):
    for threads in (1, 3):
        solve(smooth_spec("mixed"), "--mesh", shuffled_mesh("mixed", 56, distort=0.1),
              "--threads", threads, "--export-matrix", tmp_path / f"{threads}.mtx")
    assert (tmp_path / "1.mtx").read_bytes() == (tmp_path / "3.mtx").read_bytes()


def test_a_line_in_space():
    """Along a straight line of length 3, -u'' = 2 has the top 9/4."""
    spec = """return problem {
      mesh = mesh { cell = "interval", nodes = { {0, 0, 0}, {1, 2, 2}, {0.2, 0.4, 0.4} },
                    cells = { {3, 1}, {3, 2} } },
      element = "P3", pde = heat { source = 2 }, boundary = { fixed("boundary", 0) },
      report = function(u)
        return { top = probe(u, {0.5, 1, 1}), bend = integral(div(grad(u)) * dx),
                 outflow = integral(dot(grad(u), normal) * ds) }
      end }"""
    assert solve(spec)["report"] == pytest.approx({"top": 2.25, "bend": -6, "outflow": -6})


PERIODIC = """
local known = sin(2 * pi * x + 1) * cos(2 * pi * y + 2) * sin(2 * pi * z + 3)
return problem {
  mesh = box { cells = 3 }, element = "P3", exact = known,
  pde = heat { reaction = 1, source = (1 + 12 * pi^2) * known },
  boundary = { periodic("left", "right"), periodic("back", "front"), periodic("bottom", "top") },
}"""


def test_periodic_in_three_directions():
    results = [solve(PERIODIC, "--cells", cells) for cells in (3, 6)]
    assert orders([result["error"]["l2"] for result in results]) == pytest.approx(4, abs=0.3)
    table = nodal(PERIODIC)
    corners = np.all([np.isin(table[axis], (0, 1)) for axis in "xyz"], axis=0)
    assert len(table["u"]) == 10 ** 3
    assert corners.sum() == 8 and len(set(table["u"][corners])) == 1


def test_periodic_places_must_be_translates():
    message = refusal("""return problem { mesh = rectangle { cells = 2 },
      pde = heat { reaction = 1 }, boundary = { periodic("left", "top") } }""")
    assert "spec.lua:2" in message and "translate" in message


def test_a_coefficient_that_is_not_finite_is_named_and_placed():
    message = refusal("""return problem { mesh = rectangle { cells = 2 },
      pde = heat { conductivity = sqrt(1.6 - x - y) }, boundary = { fixed("left", 0) } }""")
    assert "conductivity" in message and "not finite at (0." in message


@pytest.mark.parametrize("cell", ["tetrahedron", "hexahedron"])
def test_a_curved_solid_under_pressure_shrinks_evenly(cell):
    mesh = shuffled_mesh(cell, 2, distort=0.1, order=2, bend=bulge)
    spec = f"""local known = {{ -0.4 * x, -0.4 * y, -0.4 * z }}
    return problem {{ mesh = gmsh [[{mesh}]], element = "P2", exact = known,
      pde = elasticity {{ young = 1, poisson = 0.3 }},
      boundary = {{ pressure("boundary", 1), fixed(point {{ 0, 0, 0 }}, known),
                   fixed(point {{ 0, 1, 0.3 }}, known), fixed(point {{ 0, 0, 1 }}, known) }} }}"""
    assert solve(spec, "--solver", "direct")["error"]["h1"] < 1e-10


def test_higher_derivatives_on_an_unevenly_mapped_line():
    """x is quadratic in xi, so P6 holds x^3."""
    mesh = shuffled_mesh("interval", 3, order=2, bend=stretch)
    spec = f"""return problem {{ mesh = gmsh [[{mesh}]], element = "P6",
      pde = function(u, v) return (u - x^3) * v * dx{{ degree = 14 }} end,
      report = function(u)
        local third = Dx(Dx(Dx(u, 1), 1), 1)
        return {{ third = probe(third, {{ 0.4 }}), fourth = probe(Dx(third, 1), {{ 0.4 }}) }}
      end }}"""
    assert solve(spec)["report"] == pytest.approx({"third": 6, "fourth": 0}, abs=1e-6)


@pytest.mark.parametrize("spokes", [300, 70000])
def test_a_row_may_be_of_any_length(spokes, tmp_path):
    """One link of a star drains the sources of all the others."""
    path = tmp_path / "star.csv"
    path.write_text("from,to\n" + "".join(f"2,{end}\n" for end in [1, *range(3, spokes + 2)]))
    spec = """return problem { mesh = network { { 1, 2 }, { 2, 3 } },
      pde = heat { source = 1 }, boundary = { fixed(node(1), 0) },
      report = function(u) return { hub = probe(u, node(2)) } end }"""
    assert solve(spec, "--mesh", path)["report"]["hub"] == pytest.approx(spokes - 0.5)
