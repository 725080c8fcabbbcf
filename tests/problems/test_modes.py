"""Eigenvalues, against published values and closed forms."""
import numpy as np
import pytest
from conftest import nodal, quick, refusal, solve

CANTILEVER_ROOTS = np.array([1.8751040687, 4.6940911330, 7.8547574382, 10.9955407349])


def test_l_shape():
    values = solve("l_shape_modes")["eigenvalues"]
    assert values[:3] == pytest.approx([9.639723844, 15.197251927, 2 * np.pi**2], rel=2e-6)


@pytest.mark.parametrize("length, rigidity, mass", [(0.3, 0.525, 0.2355), (3e-6, 2e-21, 5e-11)])
def test_cantilever_frequencies_in_any_units(length, rigidity, mass):
    summary = solve("beam_modes", "--set", f"L={length}", "--set", f"EI={rigidity}",
                    "--set", f"m={mass}")
    expected = CANTILEVER_ROOTS**2 * np.sqrt(rigidity / mass) / (2 * np.pi * length**2)
    assert summary["frequencies"] == pytest.approx(expected, rel=1e-5)


def test_mode_shapes_are_written_with_unit_modal_mass():
    columns = nodal("beam_modes")
    for mode in range(1, 5):
        shape = columns["u"][columns["mode"] == mode]
        assert abs(shape[-1]) == pytest.approx(2 / np.sqrt(0.2355 * 0.3), rel=1e-4)
        signs = np.sign(shape[1:])
        assert np.count_nonzero(signs[1:] != signs[:-1]) == mode - 1


def test_a_coarse_mesh_gives_the_modes_it_has():
    assert len(solve("beam_modes", "--cells", 1)["eigenvalues"]) == 2


def test_zero_and_repeated_eigenvalues_of_a_free_square():
    spec = """return problem { mesh = rectangle { cells = 8, cell = "quadrilateral" },
      element = "Q3", pde = heat {}, modes = 8 }"""
    values = np.array(solve(spec)["eigenvalues"]) / np.pi**2
    assert values == pytest.approx([0, 1, 1, 2, 4, 4, 5, 5], rel=1e-5, abs=1e-10)


def test_unknowns_with_next_to_no_mass():
    """Half of the string is all but weightless, which leaves a string of half the length."""
    spec = """return problem { mesh = interval { cells = 100 }, element = "P2", modes = 3,
      pde = heat { capacity = less(x, 0.5) + param("rest", 0) }, boundary = fixed("left", 0) }"""
    for rest in 0, 1e-20, 1e-34:
        values = np.array(solve(spec, "--set", f"rest={rest}")["eigenvalues"]) / np.pi**2
        assert values == pytest.approx([1, 9, 25], rel=1e-5)


def test_an_unsymmetric_equation_is_refused():
    assert "symmetric" in refusal("""return problem { mesh = interval { cells = 9 },
      pde = heat { velocity = 1 }, modes = 2 }""")


def both_ways(spec, steps):
    iterated, factored = (quick(spec, "--solver", name) for name in ("cg", "direct"))
    assert (iterated["solver"], factored["solver"]) == ("cg", "direct")
    assert iterated["iterations"] <= steps
    assert iterated["eigenvalues"] == pytest.approx(factored["eigenvalues"], rel=1e-9, abs=0)
    return iterated["eigenvalues"]


@pytest.mark.parametrize("count", [2, 18])
def test_the_iteration_finds_the_zeros_of_every_piece(count):
    """Five squares have fifteen rigid motions, and each other eigenvalue five times or more."""
    values = both_ways("""local nodes, cells = {}, {}
      for piece = 0, 4 do for j = 0, 3 do for i = 0, 3 do
        nodes[#nodes + 1] = {i + 5 * piece, j}
        local n = #nodes
        if i < 3 and j < 3 then cells[#cells + 1] = {n, n + 1, n + 5, n + 4} end
      end end end
      return problem { mesh = mesh { cell = "quadrilateral", nodes = nodes, cells = cells },
        element = "Q2", pde = elasticity { young = 1, poisson = 0.3 }, modes = %d }""" % count, 40)
    assert values.count(0) == min(count, 15)


def test_the_iteration_takes_a_mass_that_differs_by_direction():
    both_ways("""return problem { mesh = rectangle { cells = 8 }, modes = 4,
      fields = { vector("u", "P2") }, boundary = fixed("left", 0),
      pde = function(u, v)
        return (inner(grad(u), grad(v)) + dt(dt(u.x)) * v.x + 3 * dt(dt(u.y)) * v.y) * dx
      end }""", 25)


def test_the_iteration_gives_way_where_there_is_no_mass():
    summary = quick("""return problem { mesh = rectangle { cells = 12 }, element = "P2", modes = 1,
      pde = heat { capacity = less(x, 0.5) }, boundary = fixed("left", 0) }""", "--solver", "cg")
    assert summary["solver"] == "band"
    assert summary["eigenvalues"] == pytest.approx([np.pi**2], rel=1e-4)


def test_the_iteration_on_a_stiff_block_whose_order_one_is_factored():
    both_ways("""return problem { mesh = box { cells = 2 }, element = "P2", modes = 3,
      pde = elasticity { young = 2e11, poisson = 0.3 }, boundary = fixed("left", 0) }""", 35)
