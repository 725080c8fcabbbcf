"""The linear and eigenvalue solvers on hard problems, through real specs."""
import resource

import numpy as np
import pytest

from conftest import build, needs_own_malloc, run, settings, solve

KRYLOV = ["cg", "gmres", "bicgstab"]

HEAT = """
local k, contrast, reaction = param("k", 1), param("contrast", 1), param("reaction", 0)
return problem {
  mesh = box { cells = 6 }, element = "P2",
  pde = heat { conductivity = k * (1 + (contrast - 1) * between(x, 1/3, 2/3)),
               reaction = reaction, source = reaction },
  boundary = { fixed("left", 1), flux("right", k) },
  report = function(u) return { tip = probe(u, {1, 0.5, 0.5}) } end,
}"""

# Pure bending: quadratic displacements, which P2 holds exactly, and a tip that sinks by 1.
BENDING = """
local young, nu = param("young", 1), param("nu", 0.3)
local curvature = 2 / 50^2
local exact = { curvature * x * z, -nu * curvature * y * z,
                -curvature / 2 * (x^2 + nu * (z^2 - y^2)) }
return problem {
  mesh = box { from = {0, -0.5, -0.5}, to = {50, 0.5, 0.5}, cells = {70, 2, 2} }, element = "P2",
  pde = elasticity { young = young, poisson = nu },
  boundary = { fixed("left", exact), traction("right", {young * curvature * z, 0, 0}) },
  report = function(u) return { tip = probe(u[3], {50, 0, 0}) } end,
}"""

ADVECTION = """
local d = param("d", 1)
return problem {
  mesh = rectangle { cells = 40 }, element = "P2",
  pde = advection { velocity = {1, 0.5}, diffusivity = d, source = y + x / 2 },
  boundary = { fixed("boundary", x * y) },
  report = function(u) return { value = probe(u, {0.7, 0.6}) } end,
}"""

CHANNEL = """
local mu = param("mu", 1)
return problem {
  mesh = rectangle { cells = 16 }, pde = stokes { viscosity = mu },
  boundary = { fixed({"left", "top", "bottom"}, {4 * y * (1 - y), 0}) },
  report = function(u, p)
    return { speed = probe(u[1], {1, 0.5}), drop = probe(p, {0, 0.5}) / mu }
  end,
}"""

# Nothing links one row of nodes to the next, and the load balances along each row.
DEGENERATE = """
return problem {
  mesh = rectangle { cells = 30 },
  pde = heat { conductivity = {{1, 0}, {0, 0}} },
  boundary = { fixed("bottom", 0), flux("left", 1), flux("right", -1) },
}"""

# One point a cell cannot see a chequerboard.
HOURGLASS = """
return problem {
  mesh = rectangle { cells = 240, cell = "quadrilateral" },
  pde = function(u, v) return (dot(grad(u), grad(v)) + 1e3 * u * v - v) * dx { degree = 1 } end,
}"""

STOKES_MODES = """
return problem {
  mesh = rectangle { cells = 12 }, fields = { vector("u", "P2"), scalar("p", "P1") }, modes = 4,
  pde = function(u, p, v, q)
    return (dot(dt(u), v) + inner(grad(u), grad(v)) - p * div(v) - q * div(u)) * dx
  end,
  boundary = { fixed("boundary", {0, 0}, "u") },
}"""

BEAM_MODE = """
return problem { mesh = interval { cells = 500 }, pde = beam { rigidity = 1 }, modes = 1,
                 boundary = { fixed("left", { value = 0, slope = 0 }) } }"""


def test_iterations_stay_flat_and_the_tolerance_holds():
    results = [solve(HEAT, "--solver", "cg", "--cells", cells) for cells in (6, 12, 24)]
    counts = [result["iterations"] for result in results]
    assert min(counts) > 3 and max(counts) <= min(counts) + 4
    for result in results:
        assert result["residual"] <= 1e-8
        assert result["report"]["tip"] == pytest.approx(2, rel=1e-7)


@pytest.mark.parametrize("solver", ["auto"] + KRYLOV)
@pytest.mark.parametrize("k, contrast", [(1e-12, 1e6), (1e12, 1e-6)])
def test_contrast_in_any_units(solver, k, contrast):
    result = solve(HEAT, "--solver", solver, "--cells", 12, *settings(k=k, contrast=contrast))
    assert result["report"]["tip"] == pytest.approx(1 + 2 / 3 + 1 / (3 * contrast), rel=1e-5)


@pytest.mark.parametrize("wave_number", [3, 10])
def test_an_indefinite_problem(wave_number):
    options = ["--cells", "120x3x3", *settings(reaction=-wave_number ** 2)]
    tip = 1 + np.tan(wave_number) / wave_number
    assert solve(HEAT, *options)["report"]["tip"] == pytest.approx(tip, rel=1e-5)
    assert "definite" in run(build(HEAT), "--solver", "cg", *options, status=1).stderr


@pytest.mark.parametrize("solver", ["auto", "cg", "direct"])
@pytest.mark.parametrize("young, nu", [(2e11, 0.3), (1e-3, 0.49)])
def test_a_slender_cantilever(solver, young, nu):
    result = solve(BENDING, "--solver", solver, *settings(young=young, nu=nu))
    assert result["report"]["tip"] == pytest.approx(-1, rel=1e-5)


@pytest.mark.parametrize("solver", ["auto", "gmres", "bicgstab"])
@pytest.mark.parametrize("diffusivity", [1, 1e-2, 1e-5])
def test_strong_advection(solver, diffusivity):
    result = solve(ADVECTION, "--solver", solver, *settings(d=diffusivity))
    assert result["report"]["value"] == pytest.approx(0.42, rel=1e-6)


def test_cg_refuses_an_unsymmetric_problem():
    assert "symmetric" in run(build(ADVECTION), "--solver", "cg", status=2).stderr


@pytest.mark.parametrize("solver", ["auto", "band", "gmres", "bicgstab"])
@pytest.mark.parametrize("viscosity", [1e-6, 1e12])
def test_a_saddle_point(solver, viscosity):
    report = solve(CHANNEL, "--solver", solver, *settings(mu=viscosity))["report"]
    assert report == pytest.approx({"speed": 1, "drop": 8}, rel=1e-5)


@pytest.mark.parametrize("options", [["--solver", name] for name in ["band", "direct"] + KRYLOV]
                         + [["--cells", 250], ["--cells", 250, "--solver", "cg"]])
def test_a_singular_matrix_with_a_balanced_load(options):
    result = run(build(DEGENERATE), *options, status=1)
    assert "singular" in result.stderr and result.stdout == ""


@pytest.mark.parametrize("integration", ["exact", "quadrature"])
def test_rows_that_cancel_to_round_off_are_singular(integration):
    """Transport between two fixed sides does not see the one column of nodes between them."""
    spec = """return problem {
      mesh = rectangle { cells = {2, 3}, cell = "quadrilateral" },
      pde = function(u, v) return ((1 - y) * grad(u)[1] - 1) * v * dx end,
      boundary = { fixed("left", 1), fixed("right", 0) },
    }"""
    assert "singular" in run(build(spec), "--integration", integration, status=1).stderr


def test_a_large_singular_matrix_with_a_rough_null_vector():
    assert "singular" in run(build(HOURGLASS), status=1).stderr


def test_a_tolerance_below_round_off_names_the_residual():
    result = run(build(HEAT), "--solver", "cg", "--tolerance", "1e-30", status=1)
    assert "residual" in result.stderr and result.stdout == ""


@needs_own_malloc
def test_the_default_does_without_the_libraries_when_memory_is_capped():
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))

    command = [build(CHANNEL), "--threads", "1", "--cells", "20"]
    assert "band" in run(*command, preexec_fn=cap).stdout
    assert "memory" in run(*command, "--solver", "direct", preexec_fn=cap, status=1).stderr


def test_stokes_eigenvalues_of_the_unit_square():
    expected = [52.3447, 92.1244, 92.1244, 128.2096]
    assert solve(STOKES_MODES)["eigenvalues"] == pytest.approx(expected, rel=3e-3)


def test_an_eigenvalue_lost_in_round_off_is_not_called_zero():
    assert solve(BEAM_MODE)["eigenvalues"] == pytest.approx([1.87510407 ** 4], rel=1e-5)
    assert "round-off" in run(build(BEAM_MODE), "--cells", 10000, status=1).stderr


@pytest.mark.parametrize("solver", ["auto", "cg"])
def test_a_small_rise_above_a_large_fixed_value(solver):
    spec = """return problem { mesh = rectangle { cells = 30 }, boundary = fixed("left", 293),
      pde = heat { conductivity = 1 + 1e6 * between(x, 0.3, 0.6), source = 1e-6 } }"""
    assert solve(spec, "--solver", solver)["reactions"]["left"] == pytest.approx(-1e-6, rel=1e-5)
