"""Newton's method and coupled systems, against published values and closed forms."""
import json
import random

import numpy as np
import pytest
from conftest import build, run, solve
from test_interpreted import interpret


def test_nafems_t2():
    summary = solve("nafems_t2")
    temperature = summary["report"]["temperature"]
    assert temperature == pytest.approx(927.00761, abs=1e-5)
    assert summary["reactions"]["left"] == pytest.approx(556 * (1000 - temperature), rel=1e-9)


def test_bratu_has_two_solutions():
    assert solve("bratu")["report"]["middle"] == pytest.approx(0.1405392144, abs=1e-9)
    upper = solve("bratu", "--set", "guess=4", "--cells", 64)["report"]["middle"]
    assert upper == pytest.approx(4.0914672462, abs=1e-7)


def test_bratu_is_solved_up_to_its_fold_and_refused_past_it():
    assert solve("bratu", "--set", "lambda=3.5138")["report"]["middle"] == pytest.approx(1.18, .01)
    for factor in (3.514, 4, 100):
        result = run(build("bratu"), "--set", f"lambda={factor}", "--json", status=1)
        assert "Newton" in result.stderr and "residual" in result.stderr and result.stdout == ""


def test_convergence_is_quadratic():
    summary = solve("bratu", "--set", "lambda=3.4", "--tolerance", 1e-14)
    history = np.array([residual for residual in summary["newton_residuals"] if residual > 1e-12])
    falls = np.diff(np.log(history))
    assert len(history) >= 5 and falls[-1] / falls[-2] == pytest.approx(2, abs=0.1)


def test_the_line_search_tames_a_step_that_would_overflow():
    spec = """return problem { mesh = interval { cells = 4 },
      pde = function(u, v) return (dot(grad(u), grad(v)) + (exp(u) - 1e9) * v) * dx end,
      report = function(u) return { u = probe(u, {0.3}) } end }"""
    assert solve(spec)["report"]["u"] == pytest.approx(np.log(1e9), rel=1e-10)


@pytest.mark.parametrize("length, degree, conductivity", [(1, 1, 1), (1e-6, 1e-9, 1e12),
                                                          (1e4, 1e7, 1e-15)])
def test_a_conductivity_from_a_table_in_any_units(length, degree, conductivity):
    spec = """local L, T, k = param("L", 1), param("T", 1), param("k", 1)
    return problem { mesh = interval { to = L, cells = 50 }, element = "P2",
      pde = function(u, v)
        return k * lookup(u / T, {{-1, 1}, {2, 4}}) * dot(grad(u), grad(v)) * dx
      end,
      boundary = { fixed("left", 0), fixed("right", T) },
      report = function(u) return { middle = probe(u / T, {L / 2}) } end }"""
    summary = solve(spec, "--set", f"L={length}", "--set", f"T={degree}",
                    "--set", f"k={conductivity}")
    assert summary["report"]["middle"] == pytest.approx(np.sqrt(6.5) - 2, rel=1e-10)
    assert summary["reactions"]["right"] * length / conductivity / degree == pytest.approx(2.5)


def test_radiation_alone_needs_no_first_guess():
    spec = """return problem { mesh = interval { cells = 10 },
      pde = function(T, v)
        return (dot(grad(T), grad(v)) - 1000 * v) * dx + 5.67e-8 * (T^4 - 300^4) * v * ds
      end,
      report = function(T) return { surface = probe(T, {0}) } end }"""
    assert solve(spec)["report"]["surface"] == pytest.approx((500 / 5.67e-8 + 300**4)**0.25)


def test_a_driven_cavity_is_reached_in_increments():
    """Ghia, Ghia and Shin's least velocity on the centre line, at a Reynolds number of 1000."""
    spec = """return problem { mesh = rectangle { cells = 16 },
      pde = navier_stokes { viscosity = 1e-3 },
      boundary = { fixed("top", { 1, 0 }), fixed({ "left", "right", "bottom" }, 0) },
      report = function(u, p) return { u = probe(u[1], {0.5, 0.1719}) } end }"""
    assert solve(spec)["report"]["u"] == pytest.approx(-0.38289, rel=0.15)


def test_schaefer_turek():
    summary = solve("schaefer_turek")
    drag, lift = -500 * np.array(summary["reactions"]["disc"])
    assert drag == pytest.approx(5.579535, rel=1e-4)
    assert lift == pytest.approx(0.0106189, rel=3e-3)
    assert summary["report"]["drag"] == pytest.approx(5.579535, rel=1e-4)
    assert summary["report"]["lift"] == pytest.approx(0.0106189, rel=3e-3)
    assert summary["report"]["pressure_drop"] == pytest.approx(0.117520, rel=1e-3)


@pytest.mark.parametrize("gravity, lid", [(10, 0), (0, 1)])
def test_flows_in_which_one_field_is_zero(gravity, lid):
    spec = """local g, lid = param("g", 0), param("lid", 0)
    return problem { mesh = rectangle { cells = 4 },
      pde = navier_stokes { viscosity = 0.01, density = 1000, body_force = { 0, -g } },
      boundary = { fixed("boundary", { lid * y / 1000, 0 }) },
      report = function(u, p) return { u = probe(u[1], {.3, .3}), p = probe(p, {.3, 0}) } end }"""
    summary = solve(spec, "--set", f"g={gravity}", "--set", f"lid={lid}")
    assert summary["report"] == pytest.approx({"u": 3e-4 * lid, "p": gravity / 2}, abs=1e-11)
    assert summary["newton_iterations"] <= 3


def test_thermoelasticity():
    report = solve("thermoelasticity")["report"]
    assert report["tip"] == pytest.approx(-1.2e-5 * 100 / 0.2, rel=1e-8)
    assert abs(report["stress"]) < 1e-8 * 210e9 * 1.2e-3


def random_expression(rng, depth):
    """Smooth and finite for any u and w."""
    if depth == 0:
        return rng.choice(["u", "w", "Dx(u, 1)", "Dx(u, 2)", "Dx(w, 1)", "Dx(w, 2)", "x"])
    a, b = random_expression(rng, depth - 1), random_expression(rng, depth - 1)
    return rng.choice([f"({a} * {b})", f"sin({a} + {b})", f"({a} / (2 + cos({b})))",
                       f"(tanh({a}) - {b})", f"sqrt(1 + {a}^2)", f"log(2 + sin({a} * {b}))",
                       f"exp(cos({a}) * tanh({b}))", f"((1 + {a}^2) ^ cos({b}))"])


@pytest.mark.parametrize("seed", [1, 2])
def test_jacobians_of_random_forms_match_finite_differences(seed, tmp_path):
    """With every node fixed, reactions are the residual, and the exported matrix its Jacobian."""
    rng = random.Random(seed)
    tests = ["v", "z", "Dx(v, 1)", "Dx(z, 2)"]
    inside = " + ".join(f"{random_expression(rng, 2)} * {test}" for test in tests)
    values = {f"{field}{node}": rng.uniform(-1, 1) for field in "uw" for node in (1, 2, 3, 4)}
    held = ", ".join(f'fixed(node({name[1]}), param("{name}", {value}), "{name[0]}")'
                     for name, value in values.items())
    spec = f"""return problem {{
      mesh = mesh {{ cell = "triangle", nodes = {{{{0, 0}}, {{1, 0.2}}, {{1.1, 1}}, {{0, 0.8}}}},
                     cells = {{{{1, 2, 3}}, {{1, 3, 4}}}} }},
      fields = {{ scalar("u", "P1"), scalar("w", "P1") }},
      pde = function(u, w, v, z)
        return ({inside}) * dx + {random_expression(rng, 2)} * (v - z) * ds
      end,
      boundary = {{ {held} }} }}"""

    def residual(name, shift):
        reactions = solve(spec, "--set", f"{name}={values[name] + shift}")["reactions"]
        return np.array(list(reactions.values())).ravel()

    differences = np.array([(residual(name, 1e-5) - residual(name, -1e-5)) / 2e-5
                            for name in values]).T
    run(build(spec), "--export-matrix", tmp_path / "jacobian.mtx")
    jacobian = np.zeros((8, 8))
    for row, column, value in np.loadtxt(tmp_path / "jacobian.mtx", comments="%")[1:]:
        jacobian[int(row) - 1, int(column) - 1] = value
    assert np.abs(differences).max() > 0.1
    assert jacobian == pytest.approx(differences, abs=1e-7)


def test_contact_by_a_stiff_penalty():
    """A string under a load of 10 sags onto a floor at -1/2, and meets it at x = sqrt(1/10)."""
    summary = solve("""return problem { mesh = interval { cells = 200 },
      pde = function(u, v) return (dot(grad(u), grad(v)) + (10 + 1e8 * min(u + 0.5, 0)) * v) * dx
      end, boundary = fixed("boundary", 0) }""")
    assert summary["reactions"]["boundary"] == pytest.approx(2 * np.sqrt(10), rel=1e-4)


def interpreted(spec, *options):
    """The reported values, and the warnings."""
    result = interpret(spec, *options)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["report"], result.stderr


def scalar_problem(form, mesh="interval { cells = 40 }", more="", held='"boundary", 0'):
    return f"""return problem {{ mesh = {mesh}, element = "P2", boundary = {{ fixed({held}) }},
      {more} pde = function(u, v) local a, g = dot(grad(u), grad(v)), norm(grad(u))
        return ({form}) * dx end,
      report = function(u) return {{ mean = integral(u * dx) / integral(1 * dx) }} end }}"""


@pytest.mark.parametrize("p, mesh", [
    *((p, "interval { cells = 41 }") for p in (1.1, 1.5, 3, 10)),
    *((p, "rectangle { cells = {24, 1} }") for p in (1.1, 1.5, 10)),
    (1.5, "box { cells = {10, 1, 1}, to = {1, 0.1, 0.1} }")])
def test_the_p_laplacian_starts_from_zero(p, mesh):
    """With q = p / (p - 1), u = (2^-q - |x - 1/2|^q) / q."""
    q = p / (p - 1)
    spec = scalar_problem(f"g ^ ({p} - 2) * a - v", mesh, held='{"left", "right"}, 0')
    assert interpreted(spec) == ({"mean": pytest.approx(2 ** -q / (q + 1), rel=2e-3)}, "")


@pytest.mark.parametrize("form, more, mean", [
    ("u ^ 2 * a - v", "", 1.5 ** (1 / 3) * 0.52999),  # the integral of (x (1 - x))^(1/3)
    ("a / sqrt(g) + (dt(u) - 1) * v", "time = { step = 1, stop = 8 },", 1 / 32),
    ("a / sqrt(g)", "", 0)], ids=["porous", "from rest", "unloaded"])
def test_other_degenerate_starts(form, more, mean):
    spec = scalar_problem(form, "interval { cells = 200 }", more)
    assert interpreted(spec) == ({"mean": pytest.approx(mean, rel=2e-3)}, "")


@pytest.mark.parametrize("n", [0.3, 1.6])
def test_a_power_law_fluid_in_a_channel(n):
    spec = """return problem { mesh = rectangle { cells = {2, 12} }, fields = taylor_hood("P2"),
      pde = function(u, p, v, q) local D = 2 * sym(grad(u))
        return ((inner(D, D) / 2) ^ ((%g - 1) / 2) * inner(D, grad(v)) - p * div(v) - q * div(u)
          - v[1]) * dx end,
      boundary = { fixed({"top", "bottom"}, 0), periodic("left", "right") },
      report = function(u) return { peak = probe(u[1], {0.5, 0.5}) } end }""" % n
    peak = n / (n + 1) / 2 ** (1 + 1 / n)
    assert interpreted(spec) == ({"peak": pytest.approx(peak, rel=2e-3)}, "")


# A plane column, clamped at one end. The load is in units of Euler's, pi^2 E I / 4 L^2.
COLUMN = """local P, sign = param("P", 1) * pi ^ 2 / 12 / 4 / 40 ^ 2, param("sign", 1)
return problem { mesh = rectangle { to = {40, 1}, cells = {20, 1} }, fields = { vector("u", "P2") },
  pde = function(u, v) local F = identity + grad(u)
    return sign * inner(F * (transpose(F) * F - identity) / 2, grad(v)) * dx end,
  boundary = { fixed("left", 0), traction("right", {-sign * P, 0}) } }"""


@pytest.mark.parametrize("load", [0.95, 1.05, 30])
@pytest.mark.parametrize("options", ["", "--set sign=-1", "--solver gmres"])
def test_a_straight_column_is_unstable_past_eulers_load(load, options):
    _, warnings = interpreted(COLUMN, "--set", f"P={load}", *options.split())
    assert "unstable equilibrium" in warnings if load > 1 else not warnings


@pytest.mark.parametrize("form, more, unstable", [
    ("a - 9.8 * sin(u) * v", "", False), ("a - 9.9 * sin(u) * v", "", True),
    ("a - 30 * sin(u) * v", "initial = 2 * sin(pi * x),", False),
    ("3.5 * exp(u) * v - a", "", False), ("a - exp(u) * v", "initial = 4 * sin(pi * x),", True),
    ("a - (200 * u - u ^ 3 + x) * v", "", False), ("(5000 * u + u ^ 3 + x) * v - a", "", False)],
    ids=["below pi^2", "above", "bent", "lower branch", "upper branch", "Kerr", "short waves"])
def test_which_equilibria_are_called_unstable(form, more, unstable):
    _, warnings = interpreted(scalar_problem(form, more=more))
    assert "unstable equilibrium" in warnings if unstable else not warnings
