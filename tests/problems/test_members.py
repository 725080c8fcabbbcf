"""Trusses and frames, against statics and the closed forms of beam theory."""
import numpy as np
from conftest import refusal, solve
from pytest import approx

# Length 5 along (3, 4) / 5, with EI = 6 and EA = 200; the second cell runs backwards.
CANTILEVER = """
local P, M, q, p = param("P", 0), param("M", 0), param("q", 0), param("p", 0)
local at = param("at", 5)
local s, along, across = (3 * x + 4 * y) / 5, {0.6, 0.8}, {-0.8, 0.6}
local arm = frame { young = 2, area = 100, inertia = 3, load = (q * across + p * along) * s / 5 }
return problem {
  mesh = mesh { nodes = {{0, 0}, {1.2, 1.6}, {3, 4}}, cells = {{1, 2}, {3, 2}} },
  pde = arm,
  boundary = { fixed(node(1), 0), point_load(point(at * along), {-0.8 * P, 0.6 * P, M}) },
  report = function(u, r) return {
    tip = probe(dot(u, across), node(3)), turn = probe(r, node(3)),
    bent = probe({ dot(u, across), r }, 0.5 * along),
    inside = probe({ dot(arm.displacement(u, r), across), dot(arm.displacement(u, r), along),
                     arm.moment(u, r), arm.shear(u, r), arm.force(u, r) }, 0.5 * along),
  } end,
}
"""


def test_king_post_truss_has_the_forces_of_statics():
    result = solve("truss", "--set", "P=6", "--set", "E=2", "--set", "A=3")
    assert result["report"] == approx({"sag": 13.5, "post": 6, "rafter": -5, "tie": 4})
    assert result["reactions"]["node(1)"] == approx([0, 3], abs=1e-10)


def test_tripod_with_legs_of_different_areas():
    feet, areas = np.array([[3, 0, 0], [-1, 2, 0], [-1, -2, 1]]), np.array([1, 2, 3])
    legs = np.array([0, 0, 4]) - feet
    lengths = np.linalg.norm(legs, axis=1)
    directions = legs / lengths[:, None]
    forces = np.linalg.solve(directions.T, [1, 2, -3])
    report = solve("""
      local legs = truss { young = 7, area = data "area" }
      return problem {
        mesh = mesh { nodes = {{3, 0, 0}, {-1, 2, 0}, {-1, -2, 1}, {0, 0, 4}},
                      cells = {{1, 4, area = 1}, {4, 2, area = 2}, {3, 4, area = 3}} },
        pde = legs,
        boundary = { fixed({node(1), node(2), node(3)}, 0), point_load(node(4), {1, 2, -3}) },
        report = function(u)
          local forces = {}
          for i = 1, 3 do forces[i] = probe(legs.force(u), node(i)) end
          return { forces = forces, top = probe(u, node(4)) }
        end }""")["report"]
    assert report["forces"] == approx(forces)
    assert report["top"] == approx(np.linalg.solve(directions, forces * lengths / (7 * areas)))


def test_mechanism_is_refused():
    message = refusal("""return problem {
      mesh = mesh { nodes = {{0, 0}, {1, 2}, {4, 3}, {3, 0}}, cells = {{1, 2}, {2, 3}, {3, 4}} },
      pde = truss { young = 1 },
      boundary = { fixed({node(1), node(4)}, 0), point_load(node(2), {1, 0}) } }""", status=1)
    assert "mechanism" in message


def test_portal_frame_matches_slope_deflection():
    """The closed forms are for members that do not stretch."""
    h, span, rigidity = 4, 6, 200e9 * 8e-5
    k = (2e-4 / span) / (8e-5 / h)
    swayed = solve("portal_frame", "--set", "A=100", "--set", "q=0")["report"]
    assert swayed["sway"] == approx(1e4 * h**3 / (12 * rigidity) * (3 * k + 2) / (6 * k + 1), 2e-6)
    assert -swayed["foot_moment"] == approx(1e4 * h / 2 * (3 * k + 1) / (6 * k + 1), 2e-6)
    loaded = solve("portal_frame", "--set", "A=100", "--set", "H=0")["report"]
    corner = 5e3 * span**2 / (6 * (k + 2))
    assert loaded["midspan_moment"] == approx(5e3 * span**2 / 8 - corner, 2e-6)
    sag = (5 * 5e3 * span**4 / 384 - corner * span**2 / 8) / (200e9 * 2e-4)
    assert loaded["midspan_sag"] == approx(sag, 1e-5)


def test_force_and_moment_inside_a_slanted_member():
    for a in (1.25, 3, 5):
        report = solve(CANTILEVER, "--set", f"at={a}", "--set", "P=2", "--set", "M=3")["report"]
        assert report["tip"] == approx(2 * a**2 * (15 - a) / 36 + 3 * a * (5 - a / 2) / 6)
        assert report["turn"] == approx(2 * a**2 / 12 + 3 * a / 6)


def test_member_forces_are_exact_under_a_rising_load():
    q, p, length, s = 3, 7, 5, 0.5
    report = solve(CANTILEVER, "--set", f"q={q}", "--set", f"p={p}")["report"]
    assert report["tip"] == approx(11 * q * length**4 / (120 * 6))
    assert report["inside"] == approx([
        q * s**2 * (20 * length**3 - 10 * length**2 * s + s**3) / (120 * length * 6),
        p * (length**2 * s - s**3 / 3) / (2 * length * 200),
        q * (2 * length**3 - 3 * length**2 * s + s**3) / (6 * length),
        -q * (length**2 - s**2) / (2 * length),
        p * (length**2 - s**2) / (2 * length)])


def test_a_probe_follows_the_member_as_it_bends():
    s, length = 0.5, 5
    under_force = [s**2 * (3 * length - s) / 6, s * (2 * length - s) / 2]
    under_load = [s**2 * (20 * length**3 - 10 * length**2 * s + s**3) / (120 * length),
                  s * (8 * length**3 - 6 * length**2 * s + s**3) / (24 * length)]
    assert solve(CANTILEVER, "--set", "P=6")["report"]["bent"] == approx(under_force, rel=1e-10)
    assert solve(CANTILEVER, "--set", "q=6")["report"]["bent"] == approx(under_load, rel=1e-10)


def test_slanted_frame_has_a_cantilevers_frequencies():
    result = solve("""
      local nodes, cells = {{0, 0}}, {}
      for i = 1, 20 do nodes[i + 1], cells[i] = {0.03 * i, 0.04 * i}, {i, i + 1} end
      return problem { mesh = mesh { nodes = nodes, cells = cells }, modes = 2,
        pde = frame { young = 1, area = 1e4, inertia = 1, density = 1e-4 },
        boundary = { fixed(node(1), 0) } }""")
    assert result["eigenvalues"] == approx([1.8751040687**4, 4.6940911330**4], 1e-5)
