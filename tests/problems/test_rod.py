"""Steady problems on intervals, against closed forms."""
import math

import numpy as np
import pytest
import scipy.io
from conftest import build, nodal, orders, refusal, run, solve
from pytest import approx


def reacting_rod(element):
    return f"""
    local alpha, b = param("alpha", 1), param("b", 0)
    local exact = sin(2 * x) + x
    local source = -Dx(Dx(exact, 1), 1) + b * Dx(exact, 1) + alpha * exact
    return problem {{
      mesh = interval {{ cells = 2 }}, element = "{element}", exact = exact,
      pde = heat {{ reaction = alpha, velocity = {{b}}, source = source }},
      boundary = {{ fixed("left", exact), flux("right", Dx(exact, 1)) }},
    }}"""


def test_heat_linear():
    assert nodal("heat_linear")["u"] == approx([13 / 10, 51 / 40, 1], abs=1e-14)
    assert solve("heat_linear")["reactions"] == approx({"right": -0.8})


def test_heat_rod_is_exact_at_its_nodes():
    table = nodal("heat_rod", *"--set lambda=3 --set Q=5 --set A=0.2 --set L=2 --set q=7".split())
    x = np.linspace(0, 2, 5)
    assert table["x"] == approx(x)
    assert table["u"] == approx(5 / 3 * x * (2 - x / 2) - 7 * x / 3, abs=1e-13)


@pytest.mark.parametrize("name, unknowns", [("heat_quadratic", 5), ("heat_cubic", 7)])
def test_higher_orders_are_exact_everywhere(name, unknowns):
    summary = solve(name, "--set", "k=2", "--set", "Q=3")
    assert (summary["unknowns"], summary["cells"], summary["solver"]) == (unknowns, 2, "band")
    assert summary["report"] == approx({"tip": 0.75}, abs=1e-14)
    assert summary["reactions"] == approx({"left": -3}, abs=1e-13)
    assert max(summary["error"].values()) < 1e-13


def test_reaction_diffusion():
    errors = [solve("reaction_diffusion", "--cells", n)["error"]["l2"] for n in (8, 16)]
    assert orders(errors) == approx([3], abs=0.02)
    middle = solve("reaction_diffusion", "--cells", 200, "--set", "alpha=9")["report"]["middle"]
    assert middle == approx((1 - 1 / math.cosh(1.5)) / 9, rel=1e-9)


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("values", ["alpha=1 b=0", "alpha=0 b=3", "alpha=-30 b=0"])
def test_orders_when_symmetric_unsymmetric_and_indefinite(order, values):
    options = [word for value in values.split() for word in ("--set", value)]
    cells = 64 // order
    errors = [solve(reacting_rod(f"P{order}"), "--cells", n, *options)["error"]
              for n in (cells, 2 * cells)]
    assert orders([error["l2"] for error in errors]) == approx([order + 1], abs=0.1)
    assert orders([error["h1"] for error in errors]) == approx([order], abs=0.1)


def test_order_ten():
    assert solve(reacting_rod("P10"))["error"]["l2"] < 1e-11


@pytest.mark.parametrize("alpha", ["-40", "-40.0000000001"])
def test_an_inner_node_that_cannot_be_condensed(alpha):
    """The middle node's pivot is a multiple of 10 k + alpha h^2, and h is 1/2."""
    spec = """local alpha = param("alpha", 1)
    return problem { mesh = interval { cells = 2 }, element = "P2", exact = x^2 + 1,
      pde = heat { reaction = alpha, source = alpha * (x^2 + 1) - 2 },
      boundary = { fixed("left", 1), flux("right", 2) } }"""
    assert solve(spec, "--set", f"alpha={alpha}")["error"]["l2"] < 1e-12


def test_section_convection_and_point_load_on_listed_nodes():
    """2 flows in at x = 0.3 and leaves through k A = 6 and then h A = 8."""
    table = nodal("""return problem { mesh = interval { nodes = {0, 0.3, 1} }, section = 2,
      pde = heat { conductivity = 3 },
      boundary = { point_load(point{0.3}, 2), convection("right", 4, 10) } }""")
    assert table["u"] == approx([10.25 + 0.7 / 3, 10.25 + 0.7 / 3, 10.25])


def test_periodic_weak_form():
    spec = """return problem { mesh = interval { cells = 40 }, element = "P3",
      pde = function(u, v)
        return (dot(grad(u), grad(v)) + u * v - (1 + 4 * pi^2) * cos(2 * pi * x + 1) * v) * dx
      end,
      boundary = { periodic("left", "right") } }"""
    table = nodal(spec)
    assert table["u"] == approx(np.cos(2 * np.pi * table["x"] + 1), abs=1e-6)


def test_exported_matrix(tmp_path):
    run(build("heat_quadratic"), "--export-matrix", tmp_path / "K.mtx")
    expected = np.zeros((5, 5))
    for first in (0, 2):
        expected[first:first + 3, first:first + 3] += [[7, -8, 1], [-8, 16, -8], [1, -8, 7]]
    assert scipy.io.mmread(tmp_path / "K.mtx").toarray() == approx(expected * 2 / 3)


def test_nothing_fixed():
    assert "free" in refusal("return problem { mesh = interval { cells = 7 }, element = 'P2',"
                             " pde = heat { source = 1 } }", status=1)
