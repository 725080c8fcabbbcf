"""Data that jumps or peaks inside a cell or a step, against its integral in closed form."""
import random
from math import atan, erf, exp, pi, sqrt

import pytest
from conftest import quick, solve
from pytest import approx

# With no flux through the boundary, the integral of u is that of the source.
SINK = """return problem { mesh = %s, element = "%s", pde = heat { reaction = 1, source = %s },
  report = function(u) return { total = integral(u * dx) } end }"""
TRIANGLES, SQUARES = "rectangle { cells = 3 }", 'rectangle { cells = 3, cell = "quadrilateral" }'
SKEWED = """mesh { cell = "quadrilateral", cells = {{1, 2, 5, 4}, {2, 3, 6, 5}},
  nodes = {{0, 0}, {0.3, 0}, {1, 0}, {0, 1}, {0.6, 1}, {1, 1}} }"""
R2 = "((x - 0.45) ^ 2 + (y - 0.52) ^ 2)"


@pytest.mark.parametrize("mesh, source, total, tolerance", [
    ("interval { cells = 3 }", "lookup(x, {{0.4, 0}, {0.41, 1}, {0.45, 0}})", 0.025, 1e-12),
    ("interval { cells = 3 }", "less(sin(40 * x), 0.5) * less(x, pi / 4)", pi / 6, 1e-12),
    ("interval { cells = 3 }", "1 / sqrt(x)", 2, 1e-4),
    (TRIANGLES, "between(x, 0.41, 0.42) * between(y, 0.5, 0.53)", 3e-4, 1e-12),
    (SQUARES, "less(x + 2 * y, 1)", 0.25, 1e-12),
    (SQUARES, "less((7 * x) % 1, 0.1)", 0.1, 1e-12),
    (TRIANGLES, "max(0, 1 - abs(x - 0.4) / 1e-3)", 1e-3, 1e-11),
    (TRIANGLES, f"less({R2}, 1e-4)", pi * 1e-4, 2e-3),
    (SQUARES, f"less(sqrt{R2}, 0.3)", pi * 0.09, 2e-3),
    (SKEWED, "between(x, 0.41, 0.47)", 0.06, 5e-3),
    (TRIANGLES, f"exp(-{R2} / 1e-10)", pi * 1e-10, 1e-3),
    (SQUARES, f"exp(-{R2} / 0.01)", pi * 0.01, 1e-3),
    (TRIANGLES, "1 / (1 + ((x - 0.4) / 1e-3) ^ 2)", 1e-3 * (atan(400) + atan(600)), 1e-3),
    (TRIANGLES, "tanh((x - 0.4) / 1e-4) - tanh((x - 0.403) / 1e-4)", 6e-3, 1e-4),
    (TRIANGLES, "sin(24 * pi * x) ^ 2", 0.5, 1e-4),
    ("box { cells = 2 }", "less(x + y + z, 0.3)", 0.0045, 1e-12),
    ('box { cells = 1, cell = "hexahedron" }', "between(z, 0.3, 0.31) * x", 0.005, 1e-12)])
def test_no_source_is_lost(mesh, source, total, tolerance):
    assert quick(SINK % (mesh, "P1", source))["report"]["total"] == approx(total, rel=tolerance)


@pytest.mark.parametrize("cell", ["tetrahedron", "hexahedron"])
def test_a_compiled_solver_follows_a_ball_as_it_is_moved(cell):
    spec = SINK % (f'box {{ cells = 2, cell = "{cell}" }}', "P1",
                   'less(norm { x - param("a", 0.3), y - 0.4, z - 0.6 }, 0.1)')
    for a in 0.3, 0.55:
        assert solve(spec, "--set", f"a={a}")["report"]["total"] == approx(pi / 750, rel=1e-2)


@pytest.mark.parametrize("seed", range(4))
def test_a_patch_of_flux_on_a_side(seed):
    pick = random.Random(seed)
    low = pick.uniform(0, 0.9)
    high = low + 10 ** pick.uniform(-6, -1)
    found = quick(f"""return problem {{ mesh = rectangle {{ cells = {pick.randint(1, 40)} }},
      pde = heat {{}}, boundary = {{ fixed("left", 0), flux("top", between(x, {low}, {high})) }},
      report = function() return {{ seen = integral(between(x, {low}, {high}) * ds) }} end }}""")
    assert -found["reactions"]["left"] == approx(high - low, rel=1e-7)
    assert found["report"]["seen"] == approx(2 * (high - low), rel=1e-7)


@pytest.mark.parametrize("conductivity, fixed, warns", [
    ("1 + 9 * less(x, 0.5)", "0", None), ("lookup(x, {{0, 1}, {0.4, 1.2}, {1, 2}})", "0", None),
    ("1 + 9 * less(x, 0.4)", "0", "does not resolve"),
    ("1 - 0.999 * between(x, 0.4, 0.401)", "0", "does not resolve"),
    ("1", "less(x, 0.4)", None), ("1", "between(x, 0.4, 0.41)", "between the nodes")])
def test_what_the_elements_cannot_follow_is_named(conductivity, fixed, warns):
    quick(f"""return problem {{ mesh = rectangle {{ cells = 4 }},
      pde = heat {{ conductivity = {conductivity} }}, boundary = {{ fixed("top", {fixed}) }} }}""",
          warns=warns)


def test_data_that_is_too_fine_to_follow_is_named():
    quick(SINK % ("interval { cells = 1 }", "P1", "less(sin(1e6 * x), 0)"), warns="far off")


# In time

STORE = """return problem { mesh = interval { cells = 2 }, pde = heat { source = %s },
  time = { step = 1, stop = 12, scheme = "%s" },
  report = function(u) return { total = integral(u * dx) } end }"""
SCHEMES = "backward_euler", "crank_nicolson", "bdf2"


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("pulse, total, tolerance", [
    ("lookup(t, {{2.2, 0}, {2.3, 100}, {2.9, 0}})", 35, 1e-9),
    ("lookup(t, {{0, 0}, {2, 10}, {4.5, 0}})", 22.5, 1e-9),
    ("between(t, 2, 3)", 1, 1e-9), ("less(t, 3)", 3, 1e-9), ("less(t, 1e-6)", 1e-6, 1e-5),
    ("less(t % 2.5, 0.1)", 0.5, 1e-9), ("between(t, 1.5, 4.25) * t", 7.90625, 1e-9),
    ("exp(-((t - 3.4) / 0.01) ^ 2)", 0.01 * sqrt(pi), 1e-2),
    ("max(0, 1 - 100 * (t - 3.4) ^ 2)", 0.4 / 3, 2e-2),
    ("exp(-x - ((t - 3.4) / 0.01) ^ 2)", 0.01 * sqrt(pi) * (1 - exp(-1)), 1e-2),
    ("sin(pi * t) ^ 2", 6, 1e-2)])
def test_no_pulse_is_lost(scheme, pulse, total, tolerance):
    assert quick(STORE % (pulse, scheme))["report"]["total"] == approx(total, rel=tolerance)


def test_a_finely_tabulated_curve_cuts_no_step():
    rows = ", ".join(f"{{{k / 7}, {erf(k / 70)}}}" for k in range(100))
    assert "cuts" not in quick(STORE % (f"lookup(t, {{{rows}}})", "bdf2"))


@pytest.mark.parametrize("scheme", ["forward_euler", "newmark", "central"])
def test_an_impulse_between_two_steps_arrives(scheme):
    rate = "u" if scheme == "forward_euler" else "dt(u)"
    found = quick(f"""return problem {{ mesh = interval {{ to = 100, cells = 1 }},
      pde = function(u, v) return ((dt({rate}) - 50 * between(t, 1.2, 1.3)
        - lookup(t, {{{{2.1, 0}}, {{2.2, 10}}, {{2.7, 0}}}})) * v + Dx(u, 1) * Dx(v, 1)) * dx end,
      time = {{ step = 1, stop = 5, scheme = "{scheme}" }},
      report = function(u) return {{ gained = probe({rate}, 0) }} end }}""")
    assert found["report"]["gained"] == approx(8)


def test_a_pulse_in_a_fixed_value_is_felt():
    """Far from the end, a short pulse acts as its area times the kernel of a half line."""
    found = solve("""return problem { mesh = interval { to = 8, cells = 80 }, element = "P2",
      pde = heat {}, boundary = { fixed("left", 1000 * between(t, 0.012, 0.013)) },
      time = { step = 0.02, stop = 1.0125, scheme = "crank_nicolson" },
      report = function(u) return { u = probe(u, 1) } end }""")
    assert found["report"]["u"] == approx(exp(-1 / 4) / (2 * sqrt(pi)), rel=1e-2)
