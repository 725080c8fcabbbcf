"""Coefficients and steps that give a number, but hardly the one that was meant."""
import pytest
from conftest import quick, quick_refusal

ROD = """return problem { mesh = interval { cells = 10 }, pde = heat { %s },
  boundary = { fixed("left", 0), fixed("right", 8) } }"""
BLOCK = """return problem { mesh = rectangle { cells = 2 }, boundary = { fixed("left", 0) }, %s }"""
ROUND = """return problem { mesh = rectangle { cells = 2 }, axisymmetric = true,
  pde = heat { source = 1 }, boundary = { %s } }"""
DRIFT = """return problem { mesh = rectangle { cells = 2 }, pde = advection { velocity = {1, 0} },
  boundary = { fixed("%s", 1) }, time = { step = 0.1, stop = 0.1 } }"""
PAIR = """return problem { mesh = rectangle { cells = 2 },
  fields = { vector("u", "P1"), scalar("p", "P1") },
  pde = function(u, p, v, q) return stokes { viscosity = 1 }(u, p, v, q) - %s * p * q * dx end,
  boundary = { fixed("left", 0) } }"""
BEAM = """local m = frame { young = 1, area = 1, inertia = 1 }
return problem { mesh = mesh { cell = "interval", nodes = {{0, 0}, {1, 0}}, cells = {{1, 2}} },
  fields = { vector("u", "P1"), scalar("r", "P1") }, boundary = { fixed(node(1), 0),
  fixed(node(1), 0, "r") }, pde = function(u, r, v, s) return m(u, r, v, s) + v[2] * %s end }"""
STEPS = """return problem { mesh = interval { cells = 60 }, initial = sin(2 * pi * x), pde = %s,
  boundary = { periodic("left", "right") },
  time = { step = %s, stop = %s, scheme = "forward_euler", lumped = true } }"""


@pytest.mark.parametrize("spec, warns", [
    (ROD % "conductivity = -2", "conductivity is -2, below 0"),
    (ROD % "capacity = function(T) return 5 - T end", "capacity is -"),
    (ROD % "conductivity = function(T) return 9 - T end", None),
    (ROD % "velocity = 10, capacity = 3", "Péclet number is 1.5"), (ROD % "velocity = 10", None),
    (BLOCK % 'pde = elasticity { young = 1, poisson = 0.499, plane = "strain" }', "lock"),
    (BLOCK % "pde = elasticity { young = 1, poisson = 0.499 }", None),
    (BLOCK % "pde = heat {}, report = function() return { k = integral(div(normal) * ds) } end",
     "curvature"),
    (ROD % "reaction = -900", "only 2.09 nodes"), (ROD % "reaction = -60", None),
    (ROD % "reaction = 1e6", "layer 0.001 thick"), (ROD % "reaction = 1e6, source = 8e6 * x", None),
    (ROUND % 'fixed("boundary", 0)', "on the axis"), (ROUND % 'fixed({"top", "right"}, 0)', None),
    (ROUND % 'fixed("right", 0), flux("left", 1)', "no area"),
    (ROUND % 'convection("boundary", 1, 0)', None),
    (ROUND % 'convection("boundary", 1, 0), periodic("bottom", "top")', "seam"),
    (DRIFT % "right", "flow enters"), (DRIFT % "left", None),
    (PAIR % 1, None),
    (BEAM % "dx", "straight lines"), (BEAM % "ds(node(2))", None),
    (STEPS % ("heat { conductivity = 1 + 20 * t }", 1.3e-4, 0.005), "unstable"),
    (STEPS % ("heat { conductivity = 1 - 20 * t }", 1.3e-4, 0.005), None),
    (STEPS % ("advection { velocity = 1, diffusivity = 0.01 }", 0.0135, 5), None)])
def test_it_gets_a_word_only_if_it_needs_one(spec, warns):
    quick(spec, warns=warns)


def test_an_unstable_pair_is_named():
    assert "'u' on P1 and 'p' on P1 are an unstable pair" in quick_refusal(PAIR % 0, status=1)
