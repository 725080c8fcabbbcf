"""The geometric multigrid for varying coefficients, held against a direct solve."""
import pytest

from conftest import quick, quick_refusal

PLATE = """return problem {
  mesh = rectangle { to = { 1.3, 0.7 }, cells = { %s }, cell = "%s" },
  pde = heat { conductivity = %s, source = 1 + x * y },
  boundary = { fixed("left", sin(3 * y)), fixed(point { 1.3, 0.7 }, 2), convection("top", 3, 5) },
  report = function(u) return { mean = integral(u * dx), here = probe(u, { 0.9, 0.2 }) } end }"""

ROOM = """return problem { mesh = box { cells = { 13, 12, 9 } },
  pde = heat { conductivity = exp(x + y * z), source = cos(2 * pi * x) }, boundary = { %s },
  report = function(u) return { mean = integral(u * dx) } end }"""


def iterations(spec, warns=None):
    free = quick(spec, "--solver", "matrix-free", "--tolerance", 1e-10, warns=warns)
    plain = quick(spec, "--solver", "direct", warns=warns)
    assert free["solver"] == "matrix-free"
    assert free["report"] == pytest.approx(plain["report"], rel=1e-7)
    assert free["reactions"] == pytest.approx(plain["reactions"], rel=1e-6, abs=1e-9)
    return free["iterations"]


@pytest.mark.parametrize("cells, cell, conductivity", [
    ("65, 47", "triangle", "exp(5 * x * y)"),
    ("70, 64", "quadrilateral", "1e-30 * (1 + x)"),
    ("300, 9", "triangle", "{ { 2 + x, y / 2 }, { y / 2, 1 } }"),
    ("65, 35", "triangle", "1 + 1e4 * between(x, 0.34, 0.62) * between(y, 0.1, 0.38)")])
def test_few_cycles(cells, cell, conductivity):
    assert iterations(PLATE % (cells, cell, conductivity)) <= 16


def test_a_box():
    assert iterations(ROOM % 'fixed("top", x)') <= 12


def test_a_balanced_load_does_not_hide_that_nothing_holds():
    assert "constant" in quick_refusal(ROOM % "", "--solver", "matrix-free", status=1)
