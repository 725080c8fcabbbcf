"""Bodies of revolution, and flows whose viscosity varies, against closed forms."""
from math import log, pi

import pytest
from conftest import orders, quick, quick_refusal, read_csv, solve
from pytest import approx

PIPE = """local steel = elasticity { young = 2e5, poisson = 0.25 }
return problem { mesh = rectangle { from = {3, 0}, to = {5, 1}, cells = {16, 1} }, element = "P3",
  %s, pde = steel,
  boundary = { fixed({"bottom", "top"}, { y = 0 }), pressure("left", 16) },
  report = function(u)
    local s = steel.stress(u)
    return { bore = probe(u[1], {3, 0.5}), hoop = probe(s[3][3], {3, 0.5}),
             axial = probe(s[2][2], {4, 0.5}), size = integral(1 * dx),
             pull = integral((s * normal)[2] * ds("top")) } end }"""


@pytest.mark.parametrize("key, warns, ring", [("axisymmetric = true", None, 8 * pi),
                                              ("section = 2 * pi * x", "axisymmetric = true", 1),
                                              ("section = 2 * math.pi * x", "axisymmetric", 1)])
def test_lames_pipe(key, warns, ring):
    """With A = p a^2 / (b^2 - a^2) = 9, the hoop stress is A (1 + b^2 / r^2)."""
    found = quick(PIPE % key, warns=warns)["report"]
    assert found == approx({"bore": 3 * (34 - 0.25 * (4.5 - 16)) / 2e5, "hoop": 34, "axial": 4.5,
                            "size": 2 * ring, "pull": 9 * ring}, rel=1e-4)


def test_a_spinning_disc_on_an_interval_of_radii():
    """At the centre both stresses are (3 + nu) rho omega^2 R^2 / 8. It is compiled."""
    found = solve("""local disc = elasticity { young = 7, poisson = 0.2, body_force = 5 * x }
    return problem { mesh = interval { to = 2, cells = 3 }, element = "P3", axisymmetric = true,
      pde = disc, boundary = { fixed("left", 0) }, report = function(u)
        local s = disc.stress(u)
        return { radial = probe(s[1][1], 0), hoop = probe(s[3][3], 0), axial = probe(s[2][2], 1),
                 rim = probe(s[3][3], 2) } end }""")["report"]
    assert found == approx({"radial": 8, "hoop": 8, "axial": 0, "rim": 4}, abs=1e-10)


def test_poiseuilles_law():
    found = quick("""return problem { mesh = rectangle { to = {0.5, 3}, cells = 3 },
      axisymmetric = true, pde = navier_stokes { viscosity = 2 },
      boundary = { fixed("right", 0), fixed("left", { x = 0 }), pressure("bottom", 12) },
      report = function(u) return { flow = integral(dot(u, normal) * ds("top")) } end }""")
    assert found["report"]["flow"] == approx(pi * 12 * 0.5 ** 4 / (8 * 2 * 3))


def test_operators_are_those_of_cylindrical_coordinates():
    found = quick("""local b = { x * x * y, x + y * y }
    local laplace = div(grad(b))
    return problem { mesh = rectangle { to = {3, 3}, cells = 1 }, axisymmetric = true,
      pde = heat { reaction = 1 }, report = function() return {
        div = probe(div(b), {2, 1}), scalar = probe(div(grad(x ^ 3 * y)), {2, 1}),
        vector = probe(laplace, {2, 1}), curl = probe(curl(x * x * y), {2, 1}),
        trace = tr(identity), convected = probe(grad(b) * b + b, {2, 1}) } end }""")["report"]
    assert found == {"div": approx(8), "scalar": approx(18), "vector": approx([3, 2.5]),
                     "curl": approx([4, -6]), "trace": 3, "convected": approx([32, 13])}


def test_a_manufactured_flow_converges_at_the_elements_order():
    spec = """local psi = x ^ 3 * sin(y)
    local u, p, mu = curl(psi), x * y, 1 + x * y
    return problem { mesh = rectangle { cells = 4 }, axisymmetric = true, exact = { u = u },
      pde = stokes { viscosity = mu, body_force = grad(p) - div(2 * mu * sym(grad(u))) },
      boundary = { fixed("boundary", u) } }"""
    errors = [quick(spec, "--cells", n)["error"]["l2"] for n in (4, 8)]
    assert orders(errors) == approx(3, abs=0.15)


def test_conduction_through_a_pipes_wall():
    found = quick("""return problem { mesh = interval { from = 1, to = 2, cells = 8 },
      element = "P3", axisymmetric = true, pde = heat { conductivity = 3 },
      boundary = { fixed("left", 10), fixed("right", 0) } }""")
    assert found["reactions"]["left"] == approx(2 * pi * 30 / log(2))


@pytest.mark.parametrize("section, warns", [("x", None), ("1 + x / 10", None),
                                            ("2 * pi * (x + 1)", "no hoop terms"),
                                            ("2 * pi * y", "no hoop terms")])
def test_a_thickness_that_grows_stays_a_thickness(section, warns):
    """Pulled along y, a sheet of any thickness in x has a uniform stress."""
    found = quick("""return problem { mesh = rectangle { from = {1, 1}, to = {2, 2}, cells = 2 },
      section = %s, pde = elasticity { young = 4 }, element = "P2",
      boundary = { fixed("bottom", 0), traction("top", {0, 8}) },
      report = function(u) return { top = probe(u[2], {1.5, 2}) } end }""" % section, warns=warns)
    assert "y" in section or found["report"]["top"] == approx(2)


@pytest.mark.parametrize("hoop, warns", [("0", "no hoop terms"), ("u[1] * v[1] / x ^ 2", None)])
def test_a_weak_form_may_have_its_own_hoop_terms(hoop, warns):
    quick("""return problem { mesh = rectangle { from = {1, 0}, to = {2, 1}, cells = 1 },
      section = 2 * pi * x, fields = { vector("u", "P1") }, boundary = { fixed("left", 1) },
      pde = function(u, v) return (inner(grad(u), grad(v)) + %s) * dx end }""" % hoop, warns=warns)


@pytest.mark.parametrize("keys, words", [
    ("mesh = rectangle { from = {-0.1, 0}, cells = 1 }, axisymmetric = true", "radius, x, is -0.1"),
    ("mesh = interval { from = -0.1, cells = 1 }, section = x", "cannot be negative"),
    ("mesh = box { cells = 1 }, axisymmetric = true", "this one is 3D"),
    ("mesh = interval { cells = 1 }, axisymmetric = true, section = 2 * pi * x", "remove section"),
    ("mesh = interval { cells = 1 }, axisymmetric = 1", "true or false")])
def test_what_cannot_be_turned(keys, words):
    assert words in quick_refusal("return problem { pde = heat { reaction = 1 }, %s }" % keys)


def test_members_cannot_be_turned():
    assert "cannot be axisymmetric" in quick_refusal("""return problem { axisymmetric = true,
      mesh = interval { cells = 1 }, pde = beam { rigidity = 1 } }""")


@pytest.mark.parametrize("equation", ["stokes {", "navier_stokes { density = 0,"])
@pytest.mark.parametrize("viscosity", ["1 + 20 * less(x, 0.5)", "exp(x * y)",
                                       "function(u) return 1 + u[1] ^ 2 end"])
def test_a_rigid_rotation_has_no_viscous_stress(equation, viscosity):
    found = quick("""return problem { mesh = rectangle { cells = 4 }, pde = %s viscosity = %s },
      boundary = { fixed("boundary", { 2 - y, x }) },
      report = function(u) return { u = probe(u, {0.3, 0.6}) } end }""" % (equation, viscosity))
    assert found["report"]["u"] == approx([1.4, 0.3])


@pytest.mark.parametrize("pde, warns", [("stokes { viscosity = 1 }", None),
                                        ("stokes { viscosity = 1 + x }", "does not converge")])
def test_crouzeix_and_raviarts_element_lacks_korns_inequality(pde, warns):
    quick("""return problem { mesh = rectangle { cells = 2 }, boundary = { fixed("boundary", 0) },
      fields = { vector("u", "CR1"), scalar("p", "DG0") }, pde = %s }""" % pde, warns=warns)


def test_result_files_have_the_stress_across_a_plane_strain(tmp_path):
    quick("""return problem { mesh = rectangle { cells = 1 },
      pde = elasticity { young = 9, poisson = 0.2, plane = "strain" },
      boundary = { fixed("left", { x = 0 }), fixed("bottom", { y = 0 }),
                   traction("right", {40, 0}), traction("top", {0, 10}) } }""",
          "--derived", "--out", tmp_path / "a.csv")
    assert read_csv(tmp_path / "a.csv")["stress_zz"] == approx(10)
