"""Slender bodies and high contrasts, where the rounding of the matrix would change the answer."""
import json

import numpy as np
import pytest
from pytest import approx

from test_interpreted import interpret


def quiet(spec, *options):
    result = interpret(spec, *options)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


CANTILEVER = """return problem { mesh = rectangle { to = {2000, 1}, cells = {1000, 1} },
  element = "P2", pde = elasticity { young = 1 }, boundary = { fixed("left", 0), %s },
  report = function(u) return { middle = probe(u[2], {1000, 0.5}) } end }"""


@pytest.mark.parametrize("end, force", [('traction("right", {0, 1})', 1),
                                        ('fixed("right", { y = 1 })', 1 / 4 / 2000 ** 3)])
def test_a_slender_cantilever_bends_as_a_beam(end, force):
    summary = quiet(CANTILEVER % end)
    assert summary["report"]["middle"] == approx(5 / 4 * force * 2000 ** 3, rel=1e-5)
    assert summary["reactions"]["left"][1] / force == approx(-1, rel=1e-5)


@pytest.mark.parametrize("solver", ["direct", "cg"])
def test_a_conductor_behind_an_insulator(solver):
    summary = quiet("""return problem { mesh = rectangle { cells = 16 }, element = "P2",
      pde = heat { conductivity = 1 + 1e11 * less(0.5, x) },
      boundary = { fixed("left", 0), flux("right", 1) },
      report = function(u) return { far = probe(u, {1, 0.5}) } end }""", "--solver", solver)
    assert summary["report"]["far"] == approx(0.5, rel=1e-5)


MU = 0.8603335890193798  # mu tan mu = 1
ROD = """return problem { mesh = interval { cells = 1000 }, element = "P2",
  pde = heat { conductivity = 1 + 1e9 * less(0.5, x) }, boundary = { fixed("left", 0) },
  initial = sin(2 * %r * min(x, 0.5)), time = { step = 0.005, stop = 0.3, scheme = "%s" },
  report = function(u) return { far = probe(u, {1}) } end }"""


@pytest.mark.parametrize("scheme", ["crank_nicolson", "bdf2"])
def test_a_rod_cools_a_lump_of_even_temperature(scheme):
    result = interpret(ROD % (MU, scheme))
    far = json.loads(result.stdout)["report"]["far"]
    exact = np.sin(MU) * np.exp(-1.2 * MU ** 2)
    assert far == approx(exact, rel=3e-4) and not result.stderr


@pytest.mark.parametrize("outflow, leaks", [
    ("6 * y * (1 - y)", False), ("pi / 2 * sin(pi * y)", False), ("6.01 * y * (1 - y)", True)])
def test_a_net_flow_is_told_from_an_error_of_interpolation(outflow, leaks):
    result = interpret("""return problem { mesh = rectangle { cells = 3 },
      pde = stokes { viscosity = 1 }, boundary = { fixed("boundary", 0),
        fixed("left", {6 * y * (1 - y), 0}), fixed("right", {%s, 0}) } }""" % outflow)
    assert result.returncode == 0 and ("net flow" in result.stderr) == leaks
