"""Several fields under a multigrid for each, inexact Newton, and preconditioners that are kept.
Each problem is just large enough for them."""
import pytest
from pytest import approx

from conftest import quick, quick_refusal

GMRES = ("--solver", "gmres")

# The elements hold u = (y^2, x^2) and p = mu x exactly, and the pressure's level floats.
ENCLOSED = """
local mu, drag = param("mu", 1), param("drag", 0)
local flow = {y ^ 2, x ^ 2}
return problem {
  mesh = rectangle { cells = 24 },
  fields = { vector("u", "P2"), scalar("p", "%s") },
  pde = function(u, p, v, q)
    return (mu * (inner(grad(u), grad(v)) + drag * dot(u - flow, v) + v[1] + 2 * v[2])
      - p * div(v) %s q * div(u)) * dx
  end,
  boundary = { fixed({"left", "right", "bottom", "top"}, flow, "u") },
  report = function(u, p) return { u = probe(u[1], {0.3, 0.6}), p = probe(p, {0.9, 0.2}) } end,
}"""


@pytest.mark.parametrize("sign, mu, drag", [("-", 1, 0), ("+", 1e-3, 0), ("-", 1e3, 1e5)])
def test_an_enclosed_flow_in_any_units_and_with_any_drag(sign, mu, drag):
    summary = quick(ENCLOSED % ("P1", sign), *GMRES, "--set", f"mu={mu}", "--set", f"drag={drag}",
                    "--tolerance", 1e-12)
    assert summary["report"] == approx({"u": 0.36, "p": 0.4 * mu}, rel=1e-5)
    assert 10 < summary["iterations"] <= 60


def test_spurious_pressures_are_found():
    spec = (ENCLOSED % ("P1", "-")).replace('"P2"', '"P1"')
    assert "singular" in quick_refusal(spec, *GMRES, "--cells", 41, status=1)


def test_heat_is_solved_before_the_strain_that_it_causes():
    summary = quick("""return problem {
      mesh = box { cells = 12 },
      fields = { vector("u", "P1"), scalar("T", "P1") },
      pde = function(u, T, v, S)
        local strain = sym(grad(u)) - 1e-5 * T * identity
        return (1e11 * inner(strain + tr(strain) * identity, grad(v))
          + 50 * dot(grad(T), grad(S))) * dx
      end,
      boundary = { fixed("left", {x = 0}, "u"), fixed("front", {y = 0}, "u"),
                   fixed("bottom", {z = 0}, "u"), fixed("top", 100, "T") },
      report = function(u) return { corner = probe(u, {1, 1, 1}) } end }""")
    assert summary["report"]["corner"] == approx([1e-3] * 3, rel=1e-6)
    assert summary["solver"] == "gmres" and 10 < summary["iterations"] <= 70


def test_a_field_in_tiny_units_is_not_hidden_by_another():
    summary = quick("""return problem {
      mesh = rectangle { cells = 26 }, fields = { scalar("a", "P2"), scalar("b", "P2") },
      pde = function(a, b, v, w)
        return ((a - 1) * v + 1e-30 * (dot(grad(b), grad(w)) - 2 * w)) * dx
      end,
      boundary = { fixed({"left", "right"}, 0, "b") },
      report = function(a, b) return { b = probe(b, {0.5, 0.5}) } end }""", *GMRES)
    assert summary["report"]["b"] == approx(0.25, rel=1e-7) and summary["iterations"] > 3


def test_inexact_newton_finds_the_exact_flow():
    summary = quick("""return problem {
      mesh = rectangle { cells = 24 },
      pde = navier_stokes { viscosity = 0.05,
                            body_force = {2 * x ^ 2 * y - 0.1, 2 * x * y ^ 2 - 0.1} },
      boundary = { fixed({"left", "right", "bottom", "top"}, {y ^ 2, x ^ 2}) },
      report = function(u) return { u = probe(u, {0.3, 0.6}) } end }""", *GMRES)
    assert summary["report"]["u"] == approx([0.36, 0.09], rel=1e-8)
    assert summary["newton_iterations"] <= 5 and 20 < summary["iterations"] <= 150


# Along the x axis only, so that the square has the fold and the solutions of Bratu's rod.
BRATU = """return problem { mesh = rectangle { cells = 36 }, element = "P2",
  pde = function(u, v) return (dot(grad(u), grad(v)) - exp(u) * v) * dx end,
  boundary = { fixed({"left", "right"}, 0) }, initial = param("guess", 0) * 4 * x * (1 - x),
  report = function(u) return { middle = probe(u, {0.5, 0.5}) } end }"""


def test_inexact_newton_takes_fewer_steps_than_two_exact_solves():
    summary = quick(BRATU, "--solver", "cg")
    assert summary["report"]["middle"] == approx(0.1405392144, rel=1e-7)
    assert summary["newton_iterations"] <= 4 and summary["iterations"] <= 22


def test_a_kept_multigrid_does_not_hide_an_unstable_equilibrium():
    summary = quick(BRATU, *GMRES, "--set", "guess=4", warns="unstable")
    assert summary["report"]["middle"] == approx(4.0914672462, rel=1e-4)
