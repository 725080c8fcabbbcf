"""Thin solids of order 2, whose multigrid is a factorisation."""
import pytest
from conftest import quick


@pytest.mark.parametrize("cell, element", [("hexahedron", "Q2"), ("tetrahedron", "P2")])
def test_a_clamped_plate_bends_as_kirchhoff_says_in_a_few_steps(cell, element):
    result = quick("""return problem {
        mesh = box { to = { 1, 1, 0.02 }, cells = { 20, 20, 1 }, cell = "%s" }, element = "%s",
        pde = elasticity { young = 2e11, poisson = 0, body_force = { 0, 0, 1e4 } },
        boundary = { fixed("left", 0), fixed("right", 0), fixed("front", 0), fixed("back", 0) },
        report = function(u) return { volume = integral(u[3] * dx) / 0.02 } end }"""
                   % (cell, element), "--solver", "cg")
    load, rigidity = 1e4 * 0.02, 2e11 * 0.02 ** 3 / 12
    assert result["report"]["volume"] == pytest.approx(3.8912e-4 * load / rigidity, rel=0.04)
    assert result["iterations"] <= 5
