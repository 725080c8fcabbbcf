"""What time steps must keep: a stored amount, the initial heat, and the loads under lumping."""
from math import erf, exp, pi, sqrt

import pytest
from conftest import orders, quick, quick_refusal, solve
from pytest import approx
from scipy.optimize import brentq

HEATED = """return problem { mesh = interval { to = 10, cells = 2 }, %s,
  time = { step = 7, stop = 70, %s }, report = function(T) return { T = probe(T, 5) } end }"""
SCHEMES = ['scheme = "%s"' % name for name in ("backward_euler", "crank_nicolson", "bdf2")] + [
    'scheme = "forward_euler", lumped = true']


def storing(amount):
    return f"pde = function(T, v) return (({amount} - 1) * v + 0.1 * Dx(T, 1) * Dx(v, 1)) * dx end"


@pytest.mark.parametrize("time", SCHEMES)
@pytest.mark.parametrize("pde, end", [
    (storing("dt(lookup(T, {{0, 0}, {10, 10}, {10.5, 40.5}, {100, 130}}))"), 40),
    (storing("dt(T) + 15 * dt(tanh(T - 20))"), 40), (storing("3 * dt(T + T ^ 2 / 6)"), 9.20656),
    ("pde = heat { conductivity = 0.1, source = 1, "
     "capacity = function(T) return 1 + 300 * between(T, 10, 10.1) end }", 40),
    ("pde = heat { conductivity = 0.1, source = 1, "
     "capacity = function(T) return 1 + 300 / sqrt(pi) * exp(-100 * (T - 10) ^ 2) end }", 40)])
def test_the_heat_put_in_is_stored(pde, end, time):
    assert quick(HEATED % (pde, time))["report"]["T"] == approx(end, rel=1e-6)


@pytest.mark.parametrize("scheme", ["crank_nicolson", "bdf2"])
def test_differencing_keeps_the_second_order(scheme):
    spec = f"""local T = 1 + sin(t) + x * t
    return problem {{ mesh = interval {{ cells = 1 }}, exact = T, initial = 1,
      pde = function(u, v) return ((dt(exp(u)) - dt(exp(T)) + u - T) * v) * dx end,
      time = {{ step = 0.1, stop = 1, scheme = "{scheme}" }} }}"""
    errors = [quick(spec, "--step", step)["error"]["l2"] for step in (0.05, 0.025)]
    assert orders(errors) == approx(2, abs=0.15)


@pytest.mark.parametrize("lumped", ["true", "false"])
def test_neumanns_freezing_front(lumped):
    """Water at its melting point, with a Stefan number of 1."""
    root = brentq(lambda k: k * exp(k * k) * erf(k) - 1 / sqrt(pi), 0.1, 2)
    found = (solve if lumped == "true" else quick)("""return problem { initial = 0.01,
      mesh = interval { to = 2, cells = 60 }, boundary = { fixed("left", -1) },
      pde = heat { capacity = function(T) return 1 + 50 * between(T, -0.01, 0.01) end },
      time = { step = 0.02, stop = 1, lumped = %s },
      report = function(T) return { T = probe(T, 0.6) } end }""" % lumped)
    assert found["report"]["T"] == approx(erf(0.3) / erf(root) - 1, abs=0.01)


QUENCH = """return problem { mesh = interval { cells = 50 }, pde = heat {}, initial = %s,
  boundary = { fixed("left", %s), fixed("right", 0) },
  time = { step = 0.1, stop = 3, scheme = "crank_nicolson", %s },
  report = function(T) return { T = probe(T, 0.02) } end }"""


@pytest.mark.parametrize("initial, left", [(0, 50), (0, "50 * less(0.5, t)"),
                                           (0, "50 * between(t, 0.53, 9)"),
                                           (0, "lookup(t, {{0.5, 0}, {0.501, 50}})"),
                                           ("50 * less(x, 0.5)", 50)])
def test_crank_nicolson_does_not_ring(initial, left):
    found = quick(QUENCH % (initial, left, ""))
    assert (found["report"]["T"], found["reactions"]["left"]) == approx((49, 50), rel=1e-3)


def test_crank_nicolson_is_the_books_on_a_smooth_start_or_if_asked():
    smooth = quick(QUENCH % ("sin(pi * x)", 0, ""), "--step", 0.01, "--stop", 0.1)
    assert "damped_steps" not in smooth
    assert abs(quick(QUENCH % (0, 50, "damped = false"))["report"]["T"] - 49) > 5


LAYERS = """mesh { cell = "%s", nodes = {%s}, cells = {%s} }"""
MESHES = {
    "line": LAYERS % ("interval", "{0}, {1}, {2}", "{1, 2, c = 1, T = 90}, {2, 3, c = 8, T = 0}"),
    "plane": LAYERS % ("triangle", "{0, 0}, {1, 0}, {1, 1}, {0, 1}",
                       "{1, 2, 3, c = 1, T = 90}, {1, 3, 4, c = 8, T = 0}"),
    "solid": LAYERS % ("tetrahedron", "{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, -1}",
                       "{1, 2, 3, 4, c = 1, T = 90}, {1, 2, 3, 5, c = 8, T = 0}")}
MIXING = """return problem { mesh = %s, element = "%s", pde = heat { capacity = %s },
  initial = %s, time = { step = 1e4, stop = 4e4 },
  report = function(T) return { T = integral(T * dx) / integral(1 * dx) } end }"""


@pytest.mark.parametrize("element", ["P1", "P2", "P3"])
@pytest.mark.parametrize("mesh", MESHES)
def test_two_bodies_end_at_the_temperature_of_their_mixture(mesh, element):
    spec = MIXING % (MESHES[mesh], element, 'data "c"', 'data "T"')
    assert quick(spec)["report"]["T"] == approx(10)


@pytest.mark.parametrize("element", ["P1", "P2"])
@pytest.mark.parametrize("initial, mean, tolerance", [
    ("between(x, 0.25, 0.5)", 0.25, 1e-9), ("less(x + y, 0.1)", 0.005, 1e-9),
    ("max(0, 1 - 100 * abs(x - 0.3))", 0.01, 1e-9),
    ("exp(-((x - 0.3) ^ 2 + (y - 0.4) ^ 2) / 1e-4)", pi * 1e-4, 1e-3)])
def test_a_rough_start_keeps_its_heat(initial, mean, tolerance, element):
    spec = MIXING % ("rectangle { cells = 4 }", element, 1, initial)
    assert quick(spec)["report"]["T"] == approx(mean, rel=tolerance)


@pytest.mark.parametrize("mesh, element, warns", [
    ("box { cells = 1 }", "P2", "not lumped"), ("rectangle { cells = 2 }", "P2", "not lumped"),
    ('rectangle { cells = 2, cell = "quadrilateral" }', "Quad8", "not lumped"),
    ('rectangle { cells = 2, cell = "quadrilateral" }', "Q2", None),
    ("rectangle { cells = 2 }", "P3", None), ("box { cells = 1 }", "P1", None)])
@pytest.mark.parametrize("scheme", ["backward_euler", "forward_euler"])
def test_an_evenly_heated_body_warms_evenly_under_lumping(mesh, element, warns, scheme):
    found = quick(f"""return problem {{ mesh = {mesh}, element = "{element}",
      pde = heat {{ capacity = 1e5, source = 1e5 }},
      time = {{ step = 1, stop = 3, lumped = true, scheme = "{scheme}" }},
      report = function(T) return {{ T = probe(T, node(1)) }} end }}""", warns=warns)
    assert found["report"]["T"] == approx(3)


@pytest.mark.parametrize("lumped", ["true", "false"])
def test_a_start_that_is_partly_molten_keeps_its_latent_heat(lumped):
    found = quick("""return problem { mesh = interval { cells = 10 },
      pde = heat { capacity = function(T) return 1 + 20 * between(T, 600, 620) end },
      initial = 20 + 680 * less(x, 0.3), time = { step = 1, stop = 30, lumped = %s },
      report = function(T) return { T = probe(T, 0) } end }""" % lumped)
    assert found["report"]["T"] == approx(0.7 * 20 + 0.3 * (700 + 400), rel=1e-3)


@pytest.mark.parametrize("stop", [140, 310])
def test_crank_nicolson_does_not_ring_after_a_ramp(stop):
    """The flux into a half space, by Duhamel's integral."""
    found = quick("""return problem { mesh = interval { to = 100, cells = 100 }, pde = heat {},
      boundary = { fixed("left", lookup(t, {{100, 0}, {110, 10}})) },
      time = { step = 10, stop = %d, scheme = "crank_nicolson" } }""" % stop)
    flux = 2 * (sqrt(stop - 100) - sqrt(stop - 110)) / sqrt(pi)
    assert found["reactions"]["left"] == approx(flux, rel=0.1)


def test_a_pressure_does_not_swing_after_a_ramp():
    found = quick("""return problem { mesh = rectangle { cells = 2 },
      pde = stokes { viscosity = 5 },
      boundary = { fixed("left", { y * (1 - y) * min(t / 9, 1), 0 }), fixed({"top", "bottom"}, 0) },
      time = { step = 0.5, stop = 20, scheme = "crank_nicolson" },
      report = function(u, p) return { p = probe(p, {0.5, 0.5}) } end }""")
    assert found["report"]["p"] == approx(5, rel=1e-3)


def test_a_thermostat_cuts_off_within_a_step():
    found = quick("""return problem { mesh = interval { cells = 1 },
      time = { step = 25, stop = 200 },
      pde = heat { source = function(T) return less(T, 60) end },
      report = function(T) return { T = probe(T, 0) } end }""", warns="smaller --step")
    assert found["report"]["T"] == approx(60, abs=25 / 16)


def test_a_frames_mass_is_not_lumped():
    message = quick_refusal("""return problem { pde = frame { young = 1, area = 1, inertia = 1 },
      mesh = mesh { cell = "interval", nodes = {{0, 0}, {3, 4}}, cells = {{1, 2}} },
      boundary = { fixed(node(1), 0) }, time = { step = 1, stop = 2, lumped = true } }""")
    assert "spec.lua:3: this mass cannot be lumped" in message
