"""What a first course teaches, against the books' answers and against NumPy's own working."""
import itertools
import json
import random

import numpy as np
import pytest
import sympy as sp
from browser import CHROMIUM, evaluate
from conftest import femgen, nodal, solve, spec_file
from desk import compile_latex, exact, explained, is_zero, needs_latex

E, nu, A, L, c, s = sp.symbols("E nu A L c s")
PANEL = np.array([[0, 1], [0, 0], [2, 0.5], [2, 1]])


def shown(*words):
    return json.loads(femgen("matrix", *words, "--format", "json").stdout)


def floats(rows):
    return np.array(exact(rows) if isinstance(np.ravel(rows)[0], str) else rows, dtype=float)


def written(points):
    return " ".join(",".join(map(str, point)) for point in points)


def close(found, wanted, tolerance=1e-12):
    np.testing.assert_allclose(floats(found).reshape(np.shape(wanted)), wanted, rtol=0,
                               atol=tolerance * np.abs(wanted).max())


def hooke(young, ratio):
    """In 3D: xx, yy, zz, yz, xz, xy."""
    compliance = np.diag([1 + ratio] * 3 + [2 + 2 * ratio] * 3)
    compliance[:3, :3] -= ratio
    return np.linalg.inv(compliance / young)


def gauss_points(x, count):
    """Of a bilinear or trilinear cell: the weight, J, the shape functions and their gradients."""
    size = x.shape[1]
    corners = np.array([[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1],
                        [-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]])[:len(x), :size]
    for rule in itertools.product(zip(*np.polynomial.legendre.leggauss(count)), repeat=size):
        point, weights = np.array(rule[::-1]).T
        factors = (1 + corners * point) / 2
        slopes = (factors.prod(axis=1)[:, None] / factors * corners / 2).T
        yield weights.prod(), slopes @ x, factors.prod(axis=1), np.linalg.solve(slopes @ x, slopes)


def strain_rows(gradients, pairs):
    B = np.zeros((len(pairs), gradients.shape[1], len(gradients)))
    for k, (i, j) in enumerate(pairs):
        B[k, :, i], B[k, :, j] = gradients[j], gradients[i]
    return B.reshape(len(pairs), -1)


VOIGT = [(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
IN_PLANE = np.ix_([0, 1, 5], [0, 1, 5])
LAWS = {"stress": lambda D: np.linalg.inv(np.linalg.inv(D)[IN_PLANE]),
        "strain": lambda D: D[IN_PLANE], "solid": lambda D: D}


@pytest.mark.parametrize("seed, law, count", [(0, "stress", 2), (1, "strain", 3), (2, "stress", 5),
                                              (3, "solid", 2), (4, "strain", 1)])
def test_random_cell_by_gauss(seed, law, count):
    pick = random.Random(seed)
    corners = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0),
               (0, 0, 4), (4, 0, 4), (4, 4, 4), (0, 4, 4)]
    size = 3 if law == "solid" else 2
    x = np.array(corners)[:2**size, :size] + [[pick.randint(-2, 2) / 4 for _ in range(size)]
                                              for _ in range(2**size)]
    found = shown("elasticity", "--vertices", written(x), "--gauss", count, "--set", "E=7",
                  "--set", "nu=0.3", *(["--plane", law] if size == 2 else []))
    D, total = LAWS[law](hooke(7, 0.3)), 0
    for k, (weight, J, _, gradients) in enumerate(gauss_points(x, count)):
        B = strain_rows(gradients, [pair for pair in VOIGT if max(pair) < size])
        total = total + weight * np.linalg.det(J) * B.T @ D @ B
        for key, wanted in ("J", J), ("B", B), ("weight", [weight]), ("detJ", [np.linalg.det(J)]):
            if k == count - 1:
                close(np.atleast_1d(found["gauss"][k][key]).tolist(), wanted)
    close(found["D"], D)
    close(found["matrix"], total)
    assert isinstance(found["matrix"][0][0], str) == (count <= 3)


def test_body_of_revolution():
    hoop_third = np.ix_([0, 1, 2, 5], [0, 1, 2, 5])
    x, D, total = PANEL + [1, 0], hooke(7, 0.3)[hoop_third], 0
    words = "elasticity", "--axisymmetric", "--set", "E=7", "--set", "nu=0.3", "--vertices"
    for weight, J, values, gradients in gauss_points(x, 2):
        B, radius = strain_rows(gradients, [(0, 0), (1, 1), (0, 0), (0, 1)]), values @ x[:, 0]
        B[2, ::2] = values / radius
        total = total + 2 * np.pi * radius * weight * np.linalg.det(J) * B.T @ D @ B
    found = shown(*words, written(x), "--gauss", 2)
    close(found["D"], D)
    close(found["gauss"][3]["B"], B)
    close(found["matrix"], total)
    ring = """return problem { axisymmetric = true, pde = elasticity { young = 7, poisson = 0.3 },
        mesh = mesh { nodes = {{1, 0}, {3, 0}, {1, 2}}, cells = {{1, 2, 3}} },
        boundary = { fixed(node(1), 0), point_load(node(2), {1, 0}) } }"""
    worked = explained(ring)
    assert worked["system"]["matrix"] == shown(*words, "1,0 3,0 1,2")["matrix"]
    stress = floats(worked["derived"]["stress"]).ravel()
    close(worked["stresses"][0]["stress"], stress[[0, 4, 8, 1]])


def test_constant_strain_triangle():
    found = shown("elasticity", "--vertices", "(0, -1), (2, 0), (0, 1)", "--thickness", "t",
                  "--displacements", "0, 0.0025, 0.0012, 0, 0, 0.0025")
    D = E / (1 - nu**2) * sp.Matrix([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])
    B = exact(found["B"])
    assert is_zero(exact(found["D"]) - D)
    assert is_zero(exact(found["matrix"]) - 2 * sp.Symbol("t") * B.T * D * B)
    stress = [19200, 4800, -15000]
    assert list(exact(found["stress"]).subs({E: 30000000, nu: sp.Rational(1, 4)})) == stress
    assert list(exact(explained("constant_strain")["stresses"][0]["stress"])) == stress


def test_four_node_quadrilateral():
    found, summary = explained("tapered_panel"), solve("tapered_panel")["report"]
    values = floats(found["solution"]).ravel()[4:]
    np.testing.assert_allclose(values, [-1.17e-6, -9.67e-6, 2.67e-6, -9.94e-6], atol=1e-8)
    close(summary["node3"] + summary["node4"], values)
    assert "quadrature rule" in " ".join(found["notes"])
    points = found["strains"][0]["cells"][0]["gauss"]
    for point, (_, J, _, _) in zip(points, gauss_points(PANEL, 2)):
        close(point["J"], J)


@pytest.mark.parametrize("mesh, element, terms", [
    ("cell = 'quadrilateral', nodes = {{1, 0}, {3, 0}, {4, 1}, {1, 2}, {5, 0}, {6, 2}}, "
     "cells = {{1, 2, 3, 4}, {2, 5, 6, 3}}", "Q1", "reaction = 1"),
    ("nodes = {{1, 0}, {3, 0}, {1, 2}}, cells = {{1, 2, 3}}", "P1",
     "conductivity = 1/x, reaction = 1/x"),
    ("cell = 'interval', nodes = {1, 3, 1.8}, cells = {{1, 2, 3}}", "P2", "reaction = 1"),
    ("nodes = {{1, 0}, {3, 0}, {1, 2}, {2, 0}, {2.2, 1.2}, {1, 1}}, cells = {{1, 2, 3, 4, 5, 6}}",
     "P2", "reaction = 1")])
def test_sums_by_a_rule_are_the_solvers(mesh, element, terms):
    """Against the runtime's own numbers, which the page gives when a source has no exact table."""
    spec = (f"return problem {{ mesh = mesh {{ {mesh} }}, element = '{element}', "
            f"pde = heat {{ {terms}, source = x + %s }}, boundary = {{ fixed(node(1), 1) }} }}")
    found, rounded = explained(spec % 0), explained(spec % "1e-30 * sin(x)")["rounded"]
    close(found.get("solution") or found["rounded"]["solution"], rounded["solution"])
    assert "solution" in found or element == "P2"


def test_members_are_the_integral_of_their_B_and_D():
    x, inertia = sp.symbols("x I")
    slanted = {c: sp.Rational(3, 5), s: sp.Rational(4, 5), E: 2, A: 3, inertia: 5, L: 7}
    for form in "truss", "beam", "frame":
        found = shown(form)
        B, D, K = (exact(found[key]).subs(slanted) for key in ("B", "D", "matrix"))
        assert K == (B.T * D * B).applyfunc(lambda e: sp.Poly(e, x).integrate()(7))
    assert found["unknowns"][:3] == ["u_x1", "u_y1", "rotation_1"]
    assert list(K.row(2)[2::3]) == [sp.Rational(40, 7), sp.Rational(20, 7)]


def test_assembly_cell_by_cell():
    found = explained("truss", "--only", "assembly")
    assert found["connectivity"][2:4] == [[1, 2, 7, 8], [7, 8, 5, 6]]
    assert found["assembly"][-1]["matrix"] == found["system"]["matrix"]
    added = exact(found["assembly"][2]["matrix"]) - exact(found["assembly"][1]["matrix"])
    along = sp.Matrix([-4, -3, 0, 0, 0, 0, 4, 3]) / 5
    assert added == 200000000 * along * along.T / 5


def rod(keys):
    return f"return problem {{ mesh = interval {{ cells = 2 }}, {keys} }}"


def test_newton_steps():
    spec = rod("pde = heat { conductivity = function(u) return 1 + u end, source = 1 }, "
               "boundary = { fixed('right', 1) }")
    found, u = explained(spec), sp.symbols("a b")
    kirchhoff = [v + v**2 / 2 for v in (*u, 1)]
    F = 2 * sp.Matrix([[1, -1, 0], [-1, 2, -1]]) * sp.Matrix(kirchhoff) - sp.Matrix([0.25, 0.5])
    at = np.zeros(2)
    for step in found["newton"]["steps"]:
        residual, J = (np.array(e.subs(zip(u, at)), dtype=float) for e in (F, F.jacobian(u)))
        at = at - np.linalg.solve(J, residual).ravel()
        for key, wanted in ("residual", residual), ("matrix", J), ("values", at):
            close(step[key], wanted)
    close(found["rounded"]["solution"], [5**0.5 - 1, 4.75**0.5 - 1, 1], 1e-9)
    assert "at the solver's values" in " ".join(femgen("explain", spec_file(spec)).stdout.split())


def test_whole_newton_steps_that_fail_are_not_passed_off():
    found = explained(rod("pde = function(u, v) return atan(u - 5) * v * dx end"))
    assert "do not settle" in " ".join(found["notes"])
    close(found["rounded"]["solution"], [5, 5, 5], 1e-8)


@pytest.mark.parametrize("scheme", ["backward_euler", "forward_euler", "crank_nicolson", "bdf2",
                                    "newmark", "central"])
def test_time_steps(scheme):
    second = scheme in ("newmark", "central")
    spec = rod(f"pde = {'wave' if second else 'heat'} {{ source = t }}, initial = 1 - x^2, "
               f"boundary = {{ fixed('right', t^2) }}, "
               f"time = {{ step = 0.01, stop = 0.03, scheme = '{scheme}' }}")
    step = explained(spec, "--only", "step")["step"]
    assert [moment["time"] for moment in step["steps"]] == pytest.approx([0, 0.01, 0.02, 0.03])
    for moment in step["steps"][2:]:
        unknown = moment["accelerations" if second else "values"][:2]
        close(moment["load"], floats(step["matrix"]) @ unknown, 1e-9)
    if scheme == "crank_nicolson":
        close(step["steps"][3]["values"], nodal(spec)["u"][-3:])


def test_a_step_that_is_not_the_schemes_is_pointed_out():
    found = explained(rod("pde = heat { source = 1 }, time = { step = 0.2, stop = 0.3 }"))
    assert ["load" in moment for moment in found["step"]["steps"]] == [False, True, False]
    assert "does not take step 2 by the equation" in " ".join(found["notes"])


AWKWARD = r"""local k = param("k_<b>", 2)
return problem { title = [[</title><script>faults.push(1)</script> $x$ \frac{a}{b} & "é"]],
  mesh = rectangle { cells = 1 }, pde = heat { conductivity = k, source = 1 },
  boundary = { fixed("left", 0) },
  report = function(u) return { ["}<img src=x>{"] = probe(u, {1, 1}) } end }"""


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_web_page(tmp_path):
    page = tmp_path / "page.html"
    page.write_text(femgen("explain", spec_file(AWKWARD), "--format", "html").stdout)
    seen = evaluate(page, """const all = name => [...document.querySelectorAll(name)];
        const [above, below] = [...all('mfrac')[0].children].map(e => e.getBoundingClientRect());
        return {title: all('h1')[0].textContent, words: all('mtext').map(e => e.textContent),
          foreign: all('b, img, link, [src], [href]').length, stacked: above.bottom <= below.top,
          figures: all('figure svg').map(e => e.getBoundingClientRect().height > 100),
          labels: all('figure:first-of-type text').map(e => e.textContent).sort().join(' '),
          backslashes: all('math').filter(e => e.textContent.includes('\\\\')).length,
          fits: document.documentElement.scrollWidth <= innerWidth}""")
    assert seen.pop("title") == r'</title><script>faults.push(1)</script> $x$ \frac{a}{b} & "é"'
    assert "}<img src=x>{" in seen.pop("words")
    assert seen == {"foreign": 0, "stacked": True, "figures": [True] * 3, "backslashes": 0,
                    "labels": "(1) (2) 1 2 3 4", "fits": True}


@needs_latex
def test_latex_compiles(tmp_path):
    text = femgen("explain", spec_file("tapered_panel"), "--format", "latex").stdout
    compile_latex(text, tmp_path)


@pytest.mark.parametrize("words, message", [
    ("elasticity --cell triangle --plane strian", "did you mean 'strain'"),
    ("elasticity --cell tetrahedron --plane strain", "`plane` is for"),
    ("elasticity --cell triangle --set nu=0.5", "Poisson ratio"),
    ("elasticity --cell triangle --displacements=1,2", "has 6 unknowns"),
    ("mass --cell triangle --gauss 2", "1, 3, 6, 7, 12 points"),
    ("stiffness --lumped", "only a mass"),
    ("frame --vertices=0,0,0;1,1,1", "in a plane"), ("truss --element P2", "P1")])
def test_mistakes(words, message):
    result = femgen("matrix", *words.split(), status=2)
    assert message in result.stderr and result.stdout == ""
