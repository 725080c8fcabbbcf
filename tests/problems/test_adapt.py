"""Adaptive refinement and --converge, against known solutions and the orders that theory gives."""
import json

import numpy as np
import pytest
from conftest import ROOT, build, refusal, run, solve

L_SHAPE = (ROOT / "problems" / "l_shape.lua").read_text(encoding="utf-8")
LINEAR_L_SHAPE = L_SHAPE.replace('"P2"', '"P1"').replace("100000", "12000")

# The integral of |grad u|^2 = (4/9) r^(-2/3), over six eighths of a square, by Gauss's rule.
ANGLES, WEIGHTS = np.polynomial.legendre.leggauss(30)
L_SHAPE_ENERGY = 2 * np.pi / 8 * WEIGHTS @ np.cos((ANGLES + 1) * np.pi / 8) ** (-4 / 3)


def slope(summary, rounds=5):
    """Of the error against the unknowns, over the last rounds."""
    return np.polyfit(np.log(summary["round_unknowns"][-rounds:]),
                      np.log(summary["round_h1"][-rounds:]), 1)[0]


def effectivities(summary, scale=1):
    """The estimate over the true error, where the energy norm is `scale` times the seminorm."""
    return (np.array(summary["round_estimate"]) * summary["energy_norm"]
            / (scale * np.array(summary["round_h1"])))


@pytest.mark.parametrize("spec, degree", [(LINEAR_L_SHAPE, 1), ("l_shape", 2)], ids=["P1", "P2"])
def test_the_corner_costs_uniform_refinement_its_order_but_not_adaptive(spec, degree):
    summary = solve(spec)
    assert slope(summary) == pytest.approx(-degree / 2, abs=0.05)
    assert np.all((0.7 < effectivities(summary)) & (effectivities(summary) < 2))
    assert summary["report"]["energy"] == pytest.approx(L_SHAPE_ENERGY, rel=1e-3 ** degree)
    uniform = solve(spec, "--converge", 4)
    assert uniform["orders"]["h1"][-1] == pytest.approx(2 / 3, abs=0.04)
    assert uniform["orders"]["energy"][-1] == pytest.approx(4 / 3, abs=0.05)


def test_a_tolerance_ends_the_rounds_and_cells_carry_their_estimates(tmp_path):
    meshio = pytest.importorskip("meshio")
    result = run(build("l_shape"), "--json", "--out", tmp_path / "u.vtu")
    summary = json.loads(result.stdout)
    assert result.stderr == "" and summary["tolerance_met"] == 1
    assert summary["round_estimate"][-2] > 1e-4 >= summary["estimate"]
    assert summary["error"]["h1"] < 1e-4 * summary["energy_norm"]
    estimates = meshio.read(tmp_path / "u.vtu").cell_data["estimate"][0]
    assert len(estimates) == summary["cells"]
    assert np.linalg.norm(estimates) == pytest.approx(summary["estimate"] * summary["energy_norm"])


def test_max_unknowns_is_neared_not_passed_and_named():
    result = run(build(LINEAR_L_SHAPE), "--json", "--threads", 1)
    summary = json.loads(result.stdout)
    assert 11000 < summary["unknowns"] <= 12000 and summary["tolerance_met"] == 0
    assert "stopped at max_unknowns = 12000" in result.stderr and "0.0001" in result.stderr
    assert solve(LINEAR_L_SHAPE, "--threads", 2)["round_cells"] == summary["round_cells"]


def test_a_boundary_layer_on_an_interval_in_any_units():
    spec = """local k, L = param("k", 1), param("L", 1)
    return problem { mesh = interval { to = L, cells = 2 }, element = "P2",
      pde = heat { conductivity = k, reaction = k * (300 / L) ^ 2 },
      boundary = { fixed("left", 1), fixed(node(3), 0) }, exact = exp(-300 * x / L),
      adapt = { tolerance = 1e-4 } }"""
    summary = solve(spec)
    assert summary["unknowns"] < 400 and 0.8 < effectivities(summary)[-1] < 2
    assert summary["reactions"]["left"] == pytest.approx(300, rel=1e-7)
    scaled = solve(spec, "--set", "k=1e12", "--set", "L=1e-7")
    assert scaled["round_unknowns"] == summary["round_unknowns"]


def test_a_point_load_is_chased_inside_a_cell_and_exact_at_a_vertex():
    spec = """local a = param("a", 0.3)
    return problem { mesh = interval { cells = 1 }, pde = heat {}, adapt = { tolerance = 1e-3 },
      boundary = { fixed("boundary", 0), point_load(point { a }, 1) },
      report = function(u) return { peak = probe(u, { a }) } end }"""
    assert solve(spec)["report"]["peak"] == pytest.approx(0.3 * 0.7, rel=2e-6)
    halved = solve(spec, "--set", "a=0.5")
    assert halved["cells"] == 2 and halved["report"]["peak"] == pytest.approx(0.25)


def test_what_the_space_holds_needs_one_round():
    """A kink at a contrast, with flux and convection: every term of the estimate must cancel."""
    spec = """local g = param("g", 1)
    return problem { mesh = rectangle { cells = 4 }, element = "P2",
      pde = heat { conductivity = 1 + 999 * between(x, 0, 0.5) },
      boundary = { flux("left", g), convection("right", 2, 20) }, adapt = { tolerance = 1e-6 },
      report = function(u) return { left = probe(u, {0, 0.3}) } end }"""
    for flux in (1, 0):
        summary = solve(spec, "--set", f"g={flux}")
        assert summary["rounds"] == 1 and summary["tolerance_met"] == 1
        assert summary["report"]["left"] == pytest.approx(20 + 1.0005 * flux)


def test_fixed_values_that_the_first_nodes_miss_are_resolved():
    summary = solve("""local u = sin(pi * x) * sinh(pi * y)
    return problem { mesh = rectangle { cells = 1 }, pde = heat {}, exact = u,
      boundary = { fixed("boundary", 0), fixed("top", u) }, adapt = { tolerance = 0.05 } }""")
    assert 0.02 < summary["error"]["h1"] / summary["energy_norm"] < 0.05


@pytest.mark.parametrize("mesh, seams, bump", [
    ("rectangle { cells = 3 }", 'periodic("left", "right"), periodic("bottom", "top")', "0"),
    ("box { cells = 2 }", 'periodic("left", "right"), periodic("front", "back"), '
                          'fixed("top", u)', "z^2")], ids=["2D", "3D"])
def test_periodic_sides_are_refined_alike(mesh, seams, bump):
    summary = solve(f"""local u = exp(2 * cos(2 * pi * (x - 0.1)) + sin(2 * pi * y) - {bump})
    return problem {{ mesh = {mesh}, element = "P2", exact = u, boundary = {{ {seams} }},
      pde = heat {{ reaction = 1, source = u - div(grad(u)) }},
      adapt = {{ max_unknowns = 5000 }} }}""")
    assert 0.9 < effectivities(summary)[-1] < 2
    assert slope(summary, 4) < (-0.9 if bump == "0" else -0.55)


def test_elasticity_with_tractions_on_tetrahedra():
    summary = solve("""local steel = { young = 2e11, poisson = 0.3 }
    local u = { x * exp(-4 * (y - 0.2) ^ 2), x ^ 2 * sin(3 * z), x * y ^ 3 }
    local stress = elasticity(steel).stress(u)
    steel.body_force = -div(stress)
    return problem { mesh = box { cells = 1 }, pde = elasticity(steel), exact = u,
      boundary = { fixed("left", 0), traction("boundary", dot(stress, normal)) },
      adapt = { max_unknowns = 6000 } }""")
    assert slope(summary, 4) == pytest.approx(-1 / 3, abs=0.12)
    assert 0.7 < effectivities(summary, np.sqrt(2e11 / 1.3))[-1] < 2


def test_a_problem_without_an_estimate_is_refused():
    assert "`adapt` does not work with a constraint" in refusal("""return problem {
      mesh = rectangle { cells = 2 }, pde = stokes { viscosity = 1 },
      boundary = { fixed("boundary", {y, 0}, "u") }, adapt = { tolerance = 0.1 } }""")


def test_converge_shows_the_orders_of_errors_and_reports():
    spec = """return problem { mesh = interval { cells = 4 }, exact = sinh(x),
      pde = heat { reaction = 1 }, boundary = { fixed("left", 0), flux("right", cosh(1)) },
      report = function(u) return { inner = probe(u, node(3)), one = integral(1 * dx) } end }"""
    study = solve(spec, "--converge", 4)
    assert [level["cells"] for level in study["converge"]] == [4, 8, 16, 32, 64]
    assert study["converge"][-1]["report"]["inner"] == pytest.approx(np.sinh(0.5), rel=1e-4)
    for name, order in (("l2", 2), ("h1", 1), ("inner", 2)):
        assert study["orders"][name][-1] == pytest.approx(order, abs=0.01)
    assert study["orders"]["one"] == [None] * 5
    assert solve(spec, "--refine", 4)["error"] == study["converge"][-1]["error"]
    assert "l2 error" in run(build(spec), "--converge", 1).stdout
    assert "past the limit" in run(build(spec), "--converge", 27, status=2).stderr
    assert "--refine N" in run(build(spec), "--converge", 1, "--out", "u.csv", status=2).stderr


def test_converge_halves_the_time_step_too():
    study = solve("""return problem { mesh = interval { cells = 4 }, pde = heat {},
      boundary = { fixed("boundary", 0) }, initial = sin(pi * x),
      exact = exp(-pi ^ 2 * t) * sin(pi * x),
      time = { step = 0.025, stop = 0.1, scheme = "crank_nicolson" } }""", "--converge", 3)
    assert study["orders"]["l2"][-1] == pytest.approx(2, abs=0.05)
