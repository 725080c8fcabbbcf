"""Thirty problems from textbooks and handbooks, each with an answer known from outside femgen."""
from math import cos, erfc, exp, pi, sqrt

import pytest

from conftest import quick

MEMBER = "young = 210e9, area = 5e-3, inertia = 8e-5"

# name and source of the answer, spec, expected report, relative tolerance
CASES = [
    ("spinning disc, Timoshenko and Goodier", """
     local s = elasticity { young = 210e9, poisson = 0.3, body_force = {7800 * 300^2 * x} }
     return problem { mesh = interval { to = 0.3, cells = 20 }, element = "P2", pde = s,
       axisymmetric = true, boundary = { fixed("left", 0) },
       report = function(u) return { hoop = probe(s.stress(u)[3][3], {0}) } end }""",
     {"hoop": 3.3 / 8 * 7800 * 300**2 * 0.3**2}, 1e-3),
    ("pipe flow, Hagen-Poiseuille", """
     return problem { mesh = rectangle { to = {0.01, 0.1}, cells = 4 }, axisymmetric = true,
       pde = stokes { viscosity = 0.1 },
       boundary = { fixed("right", 0), fixed("left", { x = 0 }), pressure("bottom", 100) },
       report = function(u, p) return { Q = integral(u[2] * ds("top")) } end }""",
     {"Q": pi * 0.01**4 * 100 / (8 * 0.1 * 0.1)}, 1e-8),
    ("clamped round plate under a central load, Roark", """
     return problem { mesh = rectangle { to = {100, 2}, cells = {50, 2} }, element = "P2",
       axisymmetric = true, pde = elasticity { young = 200e3, poisson = 0.3 },
       boundary = { fixed("right", 0), point_load(point {0, 2}, {0, -100}) },
       report = function(u) return { w = probe(u[2], {0, 0}) } end }""",
     {"w": -100 * 100**2 / (16 * pi * 200e3 * 2**3 / 12 / 0.91)}, 5e-3),
    ("heated tube, developed Graetz profile", """
     return problem { mesh = rectangle { to = {1, 10}, cells = {8, 10} }, element = "P2",
       axisymmetric = true,
       pde = advection { velocity = {0, 100 * (1 - x^2)}, diffusivity = 1, stabilize = true },
       boundary = { fixed("bottom", x^2 - x^4 / 4), flux("right", 1), flux("top", 0.04) },
       report = function(u) return { T = probe(u, {0, 5}) } end }""",
     {"T": 4 / 100 * 5}, 1e-3),
    ("quenched sphere, Fourier series", """
     return problem { mesh = interval { cells = 20 }, element = "P2", section = 4 * pi * x^2,
       pde = heat {}, initial = 1, boundary = { fixed("right", 0) },
       time = { step = 0.001, stop = 0.1, scheme = "bdf2" },
       report = function(u) return { T = probe(u, {0}) } end }""",
     {"T": 2 * sum((-1)**(n + 1) * exp(-(n * pi)**2 * 0.1) for n in range(1, 6))}, 3e-4),
    ("power-law fluid in a slit, Bird", """
     local function thinning(u) return (2 * inner(sym(grad(u)), sym(grad(u))) + 1e-12)^-0.25 end
     return problem { mesh = rectangle { from = {0, -1}, to = {1, 1}, cells = {2, 16} },
       pde = stokes { viscosity = thinning, body_force = {1, 0} },
       boundary = { periodic("left", "right"), fixed({"top", "bottom"}, 0) },
       report = function(u, p) return { peak = probe(u[1], {0.5, 0}) } end }""",
     {"peak": 0.5 / (0.5 + 1)}, 1e-3),
    ("water under oil in Couette flow, one shear stress", """
     return problem { mesh = rectangle { to = {0.05, 0.2}, cells = {2, 4} },
       pde = stokes { viscosity = 1e-3 + 0.999 * less(0.1, y) },
       boundary = { fixed("bottom", 0), fixed("top", {1, 0}), periodic("left", "right") },
       report = function(u, p) return { between = probe(u[1], {0.02, 0.1}) } end }""",
     {"between": 100 / (100 + 0.1)}, 1e-8),
    ("point load inside one cell, beam tables and Clapeyron", """
     local b = beam { rigidity = 2e7 }
     return problem { mesh = interval { to = 6, cells = 1 }, pde = b,
       boundary = { fixed({"left", "right"}, 0), point_load(point {1}, -1e4) },
       report = function(u) return { M = probe(b.moment(u), {1}), w = probe(u, {1}),
         work = integral(b.moment(u)^2 / 2e7 * dx) } end }""",
     {"M": 1e4 * 5 / 6, "w": -1e4 * 25 / (3 * 2e7 * 6), "work": 1e8 * 25 / (3 * 2e7 * 6)}, 1e-8),
    ("endless beam on equal supports, wL^2/12", """
     local b = beam { rigidity = 1e3, load = -1 }
     return problem { mesh = interval { to = 6, cells = 1 }, pde = b,
       boundary = { periodic("left", "right"), fixed("left", 0) }, report = function(u)
         return { hog = probe(b.moment(u), {0}), sag = probe(b.moment(u), {3}) } end }""",
     {"hog": -36 / 12, "sag": 36 / 24}, 1e-9),
    ("stepped cantilever, virtual work", """
     return problem { mesh = interval { cells = 2 }, pde = beam { rigidity = 1 + less(x, 0.5) },
       boundary = { fixed("left", { value = 0, slope = 0 }), point_load("right", 1) },
       report = function(u) return { w = probe(u, {1}) } end }""",
     {"w": 7 / 48 + 1 / 24}, 1e-9),
    ("beam-column, Timoshenko and Gere", """
     local b = beam { rigidity = 1e6, load = 1000 }
     return problem { mesh = interval { to = 3, cells = 8 }, element = "Hermite3",
       pde = function(u, v) return b(u, v) - 5e5 * Dx(u, 1) * Dx(v, 1) * dx end,
       boundary = { fixed("boundary", 0) },
       report = function(u) return { M = probe(b.moment(u), {1.5}) } end }""",
     {"M": -1000 / 0.5 * (1 / cos(1.5 * sqrt(0.5)) - 1)}, 1e-3),
    ("slow load crossing a bridge, PL^3/48EI", """
     return problem { mesh = interval { to = 10, cells = 4 }, boundary = { fixed("boundary", 0) },
       pde = beam { rigidity = 2e7, density = 100,
                    load = 5e5 * between(x, 0.1 * t - 0.01, 0.1 * t + 0.01) },
       time = { step = 1, stop = 50 }, report = function(u) return { w = probe(u, {5}) } end }""",
     {"w": 1e4 * 10**3 / (48 * 2e7)}, 3e-3),
    ("rafter under its weight, statics", """
     local f = frame { %s, load = {0, -1000} }
     return problem { pde = f, boundary = { fixed(node(1), {0, 0}), fixed(node(2), { y = 0 }) },
       mesh = mesh { cell = "interval", nodes = {{0, 0}, {4, 3}}, cells = {{2, 1}} },
       report = function(u, r)
         return { M = probe(f.moment(u, r), {2, 1.5}), N = probe(f.force(u, r), {0, 0}) } end }"""
     % MEMBER, {"M": -1000 * 5 * 4 / 8, "N": -2500 * 3 / 5}, 1e-8),
    ("propped wall under water pressure, wL^2/15", """
     local f = frame { %s, load = {1000 * (1 - y / 6), 0} }
     return problem { pde = f, boundary = { fixed(node(1), 0), fixed(node(2), { x = 0 }) },
       mesh = mesh { cell = "interval", nodes = {{0, 0}, {0, 6}}, cells = {{1, 2}} },
       report = function(u, r) return { M = probe(f.moment(u, r), node(1)) } end }"""
     % MEMBER, {"M": -1000 * 36 / 15}, 1e-8),
    ("couple inside a member, statics", """
     local f = frame { %s }
     return problem { mesh = mesh { cell = "interval", nodes = {{0, 0}, {4, 0}}, cells = {{1, 2}} },
       pde = f, boundary = { fixed(node(1), {0, 0}), fixed(node(2), { y = 0 }),
                             point_load(point {1.5, 0}, { moment = 1000 }) },
       report = function(u, r)
         return { a = probe(f.moment(u, r), {1, 0}), b = probe(f.moment(u, r), {2, 0}) } end }"""
     % MEMBER, {"a": 1000 / 4, "b": -1000 / 4 * 2}, 1e-8),
    ("roof truss under its weight, method of joints", """
     local f = truss { young = 210e9, area = 1e-4, load = {0, -100} }
     return problem { pde = f, boundary = { fixed(node(1), 0), fixed(node(2), { y = 0 }) },
       mesh = mesh { cell = "interval", nodes = {{0, 0}, {8, 0}, {4, 3}},
                     cells = {{1, 3}, {2, 3}, {1, 2}} },
       report = function(u) return { tie = probe(f.force(u), {4, 0}) } end }""",
     {"tie": 250 * 4 / 3}, 1e-8),
    ("welding arc narrower than a cell, energy balance", """
     local arc = 1e4 / (pi * 25e-8) * exp(-((x - 0.01 - 0.04 * t)^2 + (y - 0.013)^2) / 25e-8)
     return problem { mesh = rectangle { to = {0.1, 0.02}, cells = {5, 1} },
       pde = heat { conductivity = 20, capacity = 4e6, source = arc },
       time = { step = 0.25, stop = 0.5, scheme = "crank_nicolson" },
       report = function(u) return { E = integral(4e6 * u * dx) } end }""",
     {"E": 1e4 * 0.5}, 2e-3),
    ("mains heating sampled once a period, mean of sin^2", """
     return problem { mesh = interval { cells = 2 }, pde = heat { source = sin(100 * pi * t)^2 },
       time = { step = 0.02, stop = 0.2 },
       report = function(u) return { T = probe(u, {0.75}) } end }""",
     {"T": 0.2 / 2}, 1e-3),
    ("pulsed heater, duty cycle", """
     return problem { mesh = interval { cells = 2 }, time = { step = 1, stop = 2, scheme = "bdf2" },
       pde = heat { source = less(t % 0.01, 0.001) },
       report = function(u) return { T = probe(u, {0.75}) } end }""",
     {"T": 0.1 * 2}, 1e-6),
    ("hammer blow within a step, momentum", """
     return problem { mesh = interval { cells = 10 }, time = { step = 0.002, stop = 0.1 },
       pde = elasticity { young = 1e6, density = 1000 },
       boundary = { traction("left", {1e3 * between(t, 0.0033, 0.0034)}) },
       report = function(u) return { moved = integral(1000 * u[1] * dx) } end }""",
     {"moved": 1e3 * 1e-4 * (0.1 - 0.00335)}, 1e-6),
    ("surface temperature switched within a step, erfc", """
     return problem { mesh = interval { to = 2, cells = 200 }, pde = heat {},
       boundary = { fixed("left", less(0.0537, t)) },
       time = { step = 0.01, stop = 0.1, scheme = "crank_nicolson" },
       report = function(u) return { T = probe(u, {0.1}) } end }""",
     {"T": erfc(0.05 / sqrt(0.0463))}, 3e-3),
    ("brick in boiling water, flux into a half space", """
     return problem { mesh = interval { to = 0.05, cells = 200 }, pde = heat { capacity = 2e6 },
       boundary = { convection("left", 1e4, 100) }, initial = 20,
       time = { step = 10, stop = 200, scheme = "crank_nicolson" },
       report = function(u) return { q = 1e4 * (100 - probe(u, {0})) } end }""",
     {"q": 80 / sqrt(pi * 5e-7 * 200)}, 2e-3),
    ("melting by a uniform source, enthalpy balance", """
     return problem { mesh = interval { to = 0.1, cells = 4 }, initial = -5,
       pde = heat { source = 1e6, capacity = function(T) return 2e6 + 3e8 * between(T, 0, 1) end },
       time = { step = 5, stop = 400 }, report = function(T) return { T = probe(T, {0}) } end }""",
     {"T": -5 + (1e6 * 400 - 3e8) / 2e6}, 1e-6),
    ("radiator in space from no guess, Stefan-Boltzmann", """
     return problem { mesh = interval { to = 0.01, cells = 4 }, pde = heat { conductivity = 200 },
       boundary = { flux("left", 1000),
                    flux("right", function(T) return -0.8 * 5.67e-8 * (T^4 - 3^4) end) },
       report = function(T) return { T = probe(T, {0.01}) } end }""",
     {"T": (1000 / (0.8 * 5.67e-8) + 3**4)**0.25}, 1e-7),
    ("steel whose conductivity falls, Kirchhoff transform", """
     return problem { mesh = interval { to = 0.1, cells = 20 },
       pde = heat { conductivity = function(T) return 54 - 0.0333 * T end },
       boundary = { flux("left", 3e5), fixed("right", 20) },
       report = function(T) return { T = probe(T, {0}) } end }""",
     {"T": (54 - sqrt((54 - 0.0333 * 20)**2 - 2 * 0.0333 * 3e4)) / 0.0333}, 1e-7),
    ("lumped beam in its first mode, cos(wt)", """
     return problem { mesh = interval { cells = 16 }, pde = beam { rigidity = 1 },
       initial = sin(pi * x), boundary = { fixed("boundary", 0) },
       time = { step = 0.001, stop = 0.2, lumped = true },
       report = function(u) return { w = probe(u, {0.5}) } end }""",
     {"w": cos(pi**2 * 0.2)}, 5e-3),
    ("lumped cubic triangles, decay of a mode", """
     return problem { mesh = rectangle { cells = 6 }, element = "P3", pde = heat {},
       initial = sin(pi * x) * sin(pi * y), boundary = { fixed("boundary", 0) },
       time = { step = 0.001, stop = 0.05, lumped = true, scheme = "bdf2" },
       report = function(u) return { T = probe(u, {0.5, 0.5}) } end }""",
     {"T": exp(-2 * pi**2 * 0.05)}, 1e-3),
    ("strip 1000 times as long as thick, PL^3/3EI", """
     return problem { mesh = box { to = {1, 0.01, 0.001}, cells = {20, 1, 1}, cell = "hexahedron" },
       element = "Hex20", pde = elasticity { young = 200e9 },
       boundary = { fixed("left", 0), traction("right", {0, 0, 1e4}) },
       report = function(u) return { w = probe(u[3], {1, 0.005, 0}) } end }""",
     {"w": 0.1 / (3 * 200e9 * 0.01 * 0.001**3 / 12)}, 2e-3),
    ("von Mises stress in plane strain, Hooke's law", """
     local s = elasticity { young = 200e3, poisson = 0.3, plane = "strain" }
     return problem { mesh = rectangle { cells = 2 }, pde = s, boundary = {
         fixed("left", { x = 0 }), fixed("bottom", { y = 0 }), traction("right", {100, 0}) },
       report = function(u) return { s = probe(s.von_mises(u), {0.5, 0.5}) } end }""",
     {"s": 100 * sqrt(1 - 0.3 + 0.3**2)}, 1e-9),
    ("a tone with one step a period, d'Alembert", """
     return problem { mesh = interval { to = 3, cells = 120 }, pde = wave { speed = 343 },
       boundary = { fixed("left", sin(2000 * pi * t)) }, time = { step = 1e-3, stop = 0.005 },
       report = function(u) return { p = probe(u, {0.343 * 0.75}) } end }""",
     {"p": cos(2 * pi * (5 - 0.75 - 0.25))}, 5e-2),
]


@pytest.mark.parametrize("name, spec, expected, tolerance", CASES, ids=[c[0] for c in CASES])
def test_known_answer(name, spec, expected, tolerance):
    assert quick(spec)["report"] == pytest.approx(expected, rel=tolerance)
