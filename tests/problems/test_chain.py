"""The steady solver for intervals, against closed forms and the general solver."""
import numpy as np
import pytest
from conftest import build, nodal, run, settings, solve

ROD = """
local k, b, r, h = param("k", 1), param("b", 0), param("r", 0), param("h", 0)
return problem {
  mesh = interval { cells = 21 }, element = "%s",
  pde = heat { conductivity = %s, velocity = b, reaction = r, source = 1 },
  boundary = { %s convection("right", h, 2), point_load(point {0.37}, 3) },
}"""
EVEN = ROD % ("P2", "k", 'fixed("left", 1),')
VARYING = ROD % ("P4", "k * (2 + sin(5 * x))", 'fixed(node(2), 1), fixed("left", -1),')
FREE = ROD % ("P1", "k", "")


def test_a_million_cells_keep_their_digits():
    summary = solve("heat_quadratic", "--cells", 10**6)
    assert summary["solver"] == "band"
    assert summary["report"]["tip"] == pytest.approx(0.5, abs=1e-9)
    assert summary["reactions"]["left"] == pytest.approx(-1, abs=1e-9)


@pytest.mark.parametrize("spec", [EVEN, VARYING, FREE], ids=["even", "varying", "free"])
def test_agrees_with_the_general_solver(spec):
    rng = np.random.default_rng(1)
    for _ in range(12):
        options = ["--cells", rng.integers(1, 60)] + settings(
            k=rng.choice([1, -2, 1e-3]), b=rng.choice([0, 7, -7]), r=rng.uniform(-300, 100),
            h=rng.choice([0, 5]))
        expected = nodal(spec, "--solver", "direct", *options)["u"]
        assert nodal(spec, *options)["u"] == pytest.approx(expected, abs=1e-9 * abs(expected).max())
        reactions = solve(spec, "--solver", "direct", *options)["reactions"]
        assert solve(spec, *options)["reactions"] == pytest.approx(reactions, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("spec, reaction", [(EVEN, -160), (EVEN, -160 + 1e-9), (FREE, -48)],
                         ids=["inner node", "nearly", "first pivot"])
def test_gives_way_at_a_zero_pivot(spec, reaction):
    options = ["--cells", 4] + settings(r=reaction, h=1)
    expected = nodal(spec, "--solver", "direct", *options)["u"]
    assert nodal(spec, *options)["u"] == pytest.approx(expected, rel=1e-10)


def test_singular_problems_have_no_answer():
    resonance = -6 * 21**2 * (1 - np.cos(np.pi / 21)) / (2 + np.cos(np.pi / 21))
    for options in (settings(r=0), settings(b=3), settings(r=resonance)):
        assert "singular" in run(build(FREE), *options, status=1).stderr
