"""Coefficients and steps that give a number, but hardly the one that was meant."""
import pytest
from conftest import quick

ROD = """return problem { mesh = interval { cells = 10 }, pde = heat { %s },
  boundary = { fixed("left", 0), fixed("right", 8) } }"""
BLOCK = """return problem { mesh = rectangle { cells = 2 }, boundary = { fixed("left", 0) }, %s }"""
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
    (STEPS % ("heat { conductivity = 1 + 20 * t }", 1.3e-4, 0.005), "unstable"),
    (STEPS % ("heat { conductivity = 1 - 20 * t }", 1.3e-4, 0.005), None),
    (STEPS % ("advection { velocity = 1, diffusivity = 0.01 }", 0.0135, 5), None)])
def test_it_gets_a_word_only_if_it_needs_one(spec, warns):
    quick(spec, warns=warns)
