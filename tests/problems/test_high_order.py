"""The action by axes and the multigrid in the order, held against a direct solve."""
import pytest

from conftest import quick, quick_refusal, solve
from shuffled import shuffled_mesh

HEAT = """return problem { mesh = %s, element = "P%d",
  pde = heat { conductivity = %s, source = 1 + x * y, reaction = param("r", 0) },
  boundary = { %s },
  report = function(u) return { mean = integral(u * dx) } end }"""

SOLID = """return problem { mesh = %s, element = "P%d",
  pde = elasticity { young = 2e11 * (1 + x), poisson = 0.3, body_force = { %s } },
  boundary = { fixed("%s", 0) },
  report = function(u) return { work = 1e20 * integral(dot(u, u) * dx) } end }"""

SQUARE = 'rectangle { cells = { 13, 11 }, cell = "quadrilateral" }'
HELD = 'fixed("left", sin(3 * y)), convection("top", 300 * (1 + x), 5)'


def iterations(spec, *options, by=quick):
    free = by(spec, *options, "--solver", "matrix-free", "--tolerance", 1e-10)
    plain = by(spec, *options, "--solver", "direct")
    assert free["solver"] == "matrix-free"
    assert free["report"] == pytest.approx(plain["report"], rel=1e-8)
    return free["iterations"]


@pytest.mark.parametrize("order", [2, 3, 6])
def test_cycles_do_not_grow_with_the_order(order):
    assert iterations(HEAT % (SQUARE, order, "exp(x + y)", HELD), "--set", "r=2") <= 16


@pytest.mark.parametrize("shape, cells, order", [("quadrilateral", 7, 4), ("hexahedron", 3, 2)])
def test_distorted_cells_in_any_orientation(shape, cells, order):
    mesh = f"gmsh [[{shuffled_mesh(shape, cells, distort=0.2)}]]"
    assert iterations(HEAT % (mesh, order, "1 + x", 'convection("boundary", 2, x)')) <= 25


def test_a_compiled_solid():
    spec = SOLID % (SQUARE, 3, "y, -1", "left")
    assert iterations(spec, by=solve) <= 30


def test_rough_data_is_left_to_the_kernels():
    spec = HEAT % (SQUARE, 2, "1 + 0.1 * abs(x - 0.4)", HELD)
    assert iterations(spec, "--cells", "7x3") > 25


def test_auto_takes_it_in_a_box():
    box = 'box { cells = 7, cell = "hexahedron" }'
    result = quick("""return problem { mesh = %s, element = "Q3", pde = heat { source = 1 },
      boundary = { fixed("left", 0) },
      report = function(u) return { mean = integral(u * dx) } end }""" % box)
    assert result["solver"] == "matrix-free" and result["iterations"] <= 14
    assert result["report"]["mean"] == pytest.approx(1 / 3, rel=1e-9)


def test_nothing_holds():
    spec = HEAT % (SQUARE, 3, "1 + x", 'flux("left", -1.25)')
    assert "constant" in quick_refusal(spec, "--solver", "matrix-free", status=1)
