"""The matrix-free solver, held against the assembled matrix and a direct solve."""
import pytest

from conftest import refusal, solve
from shuffled import shuffled_mesh

PLATE = """
local k, h, speed, r = param("k", 1), param("h", 3), param("speed", 0), param("r", 0)
return problem {
  mesh = rectangle { to = { 1.3, 0.7 }, cells = 8 },
  pde = heat { conductivity = { { k, 0 }, { 0, k * param("ratio", 1) } }, source = k * (1 + x * y),
               reaction = r, velocity = { speed, speed / 3 } },
  boundary = { fixed("left", sin(3 * y)), fixed(point { 1.3, 0.7 }, 2),
               convection("top", k * h * (1 + x), 5), flux("bottom", k * x),
               point_load(point { 0.41, 0.33 }, k) },
  report = function(u) return { mean = integral(u * dx), here = probe(u, { 0.9, 0.2 }) } end,
}"""

BLOCK = """
return problem {
  mesh = box { to = { param("length", 1), 1, 1 }, cells = 4, cell = "%s" },
  pde = elasticity { young = 2e11, poisson = 0.3, body_force = { 0, 1e4, -7e4 } },
  boundary = { fixed("left", { 0, 0, 0 }), fixed("front", { y = 1e-8 * x }),
               pressure("top", 1e4 * y) },
  report = function(u) return { sag = 1e6 * integral(u[3] * dx) } end,
}"""

ROOM = """
local cooled = param("cooled", 1)
return problem {
  mesh = box { to = { 1.1, 0.9, 0.7 }, cells = 4 },
  pde = heat { source = cos(2 * pi * x / 1.1) + cooled },
  boundary = { convection("boundary", cooled, 0) },
  report = function(u) return { mean = integral(u * dx) } end,
}"""


def compare(spec, *options, reference="direct"):
    """Returns the iterations."""
    free = solve(spec, *options, "--solver", "matrix-free", "--tolerance", 1e-11)
    plain = solve(spec, *options, "--solver", reference, "--tolerance", 1e-11)
    assert free["solver"] == "matrix-free" != plain["solver"] and plain["report"]
    assert free["report"] == pytest.approx(plain["report"], rel=1e-8, abs=0)
    for place, reaction in plain["reactions"].items():
        largest = max(map(abs, reaction)) if isinstance(reaction, list) else abs(reaction)
        assert free["reactions"][place] == pytest.approx(reaction, abs=1e-7 * largest)
    return free["iterations"]


@pytest.mark.parametrize("cells", ["1x1", "2x37", "64x64", "65x33", "129x131", "97x47", "400x9",
                                   "7x300"])
def test_any_cell_counts(cells):
    assert compare(PLATE, "--cells", cells) <= 10


@pytest.mark.parametrize("setting", ["k=1e-40", "k=1e40", "ratio=1e-3", "ratio=300", "h=1e9",
                                     "r=1e6", "r=-20", "speed=8"])
def test_any_constant_coefficients(setting):
    assert compare(PLATE, "--cells", "90x70", "--set", setting) <= 20


def test_strong_transport_goes_element_by_element():
    assert compare(PLATE, "--cells", "60x50", "--set", "speed=200") > 20


@pytest.mark.parametrize("cell", ["tetrahedron", "hexahedron"])
@pytest.mark.parametrize("options", [["--cells", "13x10x9"],
                                     ["--cells", "50x5x6", "--set", "length=8"]])
def test_a_solid(cell, options):
    assert compare(BLOCK % cell, *options) <= 30


def test_auto_takes_the_stencil_on_a_large_grid_with_any_threads():
    results = [solve(ROOM, "--cells", "33x30x27", "--threads", threads) for threads in (1, 3)]
    assert results[0]["solver"] == "matrix-free" and results[0]["iterations"] <= 8
    assert results[0]["report"] == results[1]["report"]
    compare(ROOM, "--cells", "33x30x27", reference="cg")


@pytest.mark.parametrize("options", [["--cells", "41x37x31"],
                                     ["--cells", "9", "--solver", "matrix-free"],
                                     ["--mesh", shuffled_mesh("tetrahedron", 3), "--solver",
                                      "matrix-free"]])
def test_a_balanced_load_does_not_hide_that_nothing_holds(options):
    assert "constant" in refusal(ROOM, "--set", "cooled=0", *options, status=1)


def test_a_load_that_nothing_balances_is_refused_for_that_cause():
    spec = """return problem { mesh = rectangle { to = { 1, 3 }, cells = { 30, 47 } },
      element = "P2", pde = heat { source = cos(x * y) }, boundary = { flux("left", 1) } }"""
    assert "constant" in refusal(spec, "--solver", "matrix-free", status=1)


def test_element_by_element_on_any_mesh():
    mesh = shuffled_mesh("mixed", 6, distort=0.2, order=2)
    compare(f"""return problem {{ mesh = gmsh [[{mesh}]], element = "P3",
      pde = elasticity {{ young = exp(x), poisson = 0.3, body_force = {{ y, -1 }} }},
      boundary = {{ fixed("boundary", {{ 0.1 * x * y, 0 }}) }},
      report = function(u) return {{ work = integral(dot(u, u) * dx) }} end }}""")


def test_a_saddle_point():
    compare("""return problem { mesh = rectangle { cells = 4 }, pde = stokes { viscosity = 1e-3 },
      boundary = { fixed("left", { y * (1 - y), y * y * (1 - y) }), fixed({ "top", "bottom" }, 0) },
      report = function(u, p) return { drop = integral(p * dx) } end }""")


def test_an_undetermined_pressure_is_left_to_the_matrix():
    spec = """return problem { mesh = rectangle { cells = 6 }, pde = stokes { viscosity = 1 },
      boundary = { fixed("boundary", 0), fixed("top", { x * (1 - x), 0 }) },
      report = function(u, p) return { here = probe(p, { 0.2, 0.7 }) } end }"""
    assert solve(spec, "--solver", "matrix-free")["report"] == solve(spec)["report"]


def test_a_beam():
    compare("""return problem { mesh = interval { to = 3, cells = 7 },
      pde = beam { rigidity = 2 + x, load = -1 },
      boundary = { fixed("left", { value = 0, slope = 0.1 }) },
      report = function(u) return { tip = probe(u, { 3 }) } end }""")
