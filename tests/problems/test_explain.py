"""femgen explain, against closed forms and against the solvers generated from the same specs."""
import os
import re

import numpy as np
import pytest
import scipy.io
import sympy as sp
from conftest import femgen, solve, spec_file
from desk import compile_latex, exact, explained, is_zero, needs_latex, value
from random_specs import Case

h, k, alpha, Q, E, A, L, P, c, s = sp.symbols("h k alpha Q E A L P c s")


def text(spec, *options, status=0):
    """With blanks and line ends folded."""
    return " ".join(femgen("explain", spec_file(spec), *options, status=status).stdout.split())


def rod(keys, before=""):
    return f"{before}\nreturn problem {{ mesh = interval {{ cells = 2 }}, {keys} }}"


def test_two_linear_cells():
    found = explained("heat_linear")
    assert found["nodes"] == [["0"], ["1/2"], ["1"]]
    assert found["system"] == {"matrix": [["2", "-2", "0"], ["-2", "4", "-2"], ["0", "-2", "2"]],
                               "load": ["1/20", "1/2", "1/4"]}
    assert found["solution"] == ["13/10", "51/40", "1"]
    assert found["reactions"] == {"right": "-4/5"}
    assert found["energy"]["potential"] == found["report"]["energy"]
    assert "1/h^2 (-u[i-1] + 2 u[i] - u[i+1]) = 1" in text("heat_linear", "--only", "stencil")


def test_terms_and_condensation():
    found = explained("reaction_diffusion")
    assert [value(term[0][0]) for term in found["element"]["terms"]] == [7 * k / (3 * h),
                                                                         2 * alpha * h / 15]
    ends = 40 * k - alpha * h**2
    assert is_zero(exact(found["condensed"]["recovery"])
                   - sp.Matrix([[ends, ends, 10 * Q * h**2]]) / (8 * (10 * k + alpha * h**2)))
    assert "7*k/(3*h) + 2*alpha*h/15" in text("reaction_diffusion", "--only", "element")


def test_cubic_cell_is_condensed_as_sympy_would():
    found = explained(spec_file("reaction_diffusion").read_text().replace("P2", "P3"))
    numbers = {k: 3, alpha: 5, h: sp.Rational(2, 7), Q: 11}
    whole, load = (exact(found["element"][key]).subs(numbers) for key in ("matrix", "load"))
    share = whole[[0, 3], [1, 2]] * whole[[1, 2], [1, 2]].inv()
    assert exact(found["condensed"]["matrix"]).subs(numbers) == (
        whole[[0, 3], [0, 3]] - share * whole[[1, 2], [0, 3]])
    assert exact(found["condensed"]["load"]).subs(numbers) == (
        load[[0, 3], :] - share * load[[1, 2], :])


def test_rod_in_symbols():
    conductivity, q = sp.Symbol("lambda"), sp.Symbol("q")
    found = explained("heat_rod", "--set", "L=2", "--set=q=0.1", "--cells", 3)
    expected = sp.Matrix([(Q * x * (L - x / 2) - q * x) / conductivity
                          for x in (L * i / 3 for i in range(4))])
    assert is_zero(exact(found["symbolic_solution"]) - expected)
    assert exact(found["solution"]) == expected.subs(
        {Q: 1, conductivity: 1, L: 2, q: sp.Rational(1, 10)})


TRUSS = """
local E, A, P = param("E", 2), param("A", 3), param("P", 1)
return problem { pde = truss { young = E, area = A },
  mesh = mesh { cell = "interval", nodes = {{-1, 1}, {0, 1}, {1, 1}, {0, 0}},
                cells = {{1, 4}, {2, 4}, {3, 4}} },
  boundary = { fixed({node(1), node(2), node(3)}, 0), point_load(node(4), {0, -P}) } }"""


def test_three_bar_truss():
    found, along = explained(TRUSS), sp.Matrix([-c, -s, c, s])
    assert is_zero(exact(found["element"]["matrix"]) - E * A / L * along * along.T)
    sag = P / (E * A * (1 + 1 / sp.sqrt(2)))
    assert sp.simplify(value(found["symbolic_solution"][-1]) + sag) == 0
    assert value(found["derived"]["force"][1][0]) == 2 - sp.sqrt(2)


def test_rotated_frame_member():
    found = explained("portal_frame", "--only", "element")["element"]
    turn = sp.diag(*[sp.Matrix([[c, s], [-s, c]])] * 2, 1, 1)
    difference = exact(found["matrix"]) - turn.T * exact(found["unrotated"]) * turn
    assert is_zero(difference.subs({c: sp.Rational(3, 5), s: sp.Rational(4, 5)}))


def test_pi_stays_exact():
    found = explained("""return problem { mesh = interval { nodes = {1, 3/2, 2} }, pde = heat {},
        section = 2 * pi * x, boundary = { fixed("left", 0), fixed("right", exp(1)) } }""")
    assert value(found["solution"][1]) == 7 * sp.E / 12
    assert value(found["reactions"]["right"]) == 35 * sp.pi * sp.E / 12


def test_layers_that_end_at_nodes_are_exact():
    found = explained(rod("pde = heat { conductivity = 1 + 2 * between(x, 1/2, 2) }, "
                          "boundary = { fixed('left', 0), flux('right', 1) }"))
    assert found["solution"] == ["0", "1/2", "2/3"]


@pytest.mark.parametrize("pde, reason", [
    ("heat { source = sin(x) }", "not a polynomial"),
    ("heat { source = between(x, 0.2, 0.3) }", "not a polynomial"),
    ("function(u, v) return (dot(grad(u), grad(v)) + u^3 * v - v) * dx end", "nonlinear")])
def test_no_float_passes_as_exact(pde, reason):
    found = explained(rod(f"pde = {pde}, boundary = {{ fixed('left', 0) }}"))
    assert "solution" not in found and "load" not in found.get("system", {})
    assert reason in " ".join(found["notes"])


def test_rounded_input_is_pointed_out():
    assert "rounded result" in text(rod("pde = heat { source = 2^0.5, reaction = 1 }"))
    assert "rounded result" not in text("portal_frame") + text("nafems_t3")


def test_transient_problem():
    found = explained("advection", "--cells", 4)
    mass, advection = (exact(found["reduced"][key]) for key in ("mass", "matrix"))
    assert list(24 * mass.row(0)) == [4, 1, 0, 1] and list(2 * advection.row(0)) == [0, 1, 0, -1]
    assert exact(found["step"]["matrix"]) == mass + advection / 10000
    assert "(M + Δt C) u^(n+1) = M u^(n)" in text("advection")


def test_lumped_mass_and_modes():
    lumped = rod("element = 'P2', pde = heat {}, time = { step = 1, stop = 1, lumped = true }")
    assert exact(explained(lumped)["element"]["mass"]) == sp.diag(1, 4, 1) * h / 6
    found = explained(rod("pde = wave {}, modes = 1, boundary = { fixed('boundary', 0) }"))
    assert sp.solve(value(found["characteristic"])) == [12]


def test_large_mesh_gets_the_element_and_a_note():
    found = explained("heat_quadratic", "--cells", 100000000)
    assert value(found["element"]["matrix"][0][0]) == 7 * k / (3 * h) and found["stencil"]
    assert "system" not in found and "Left out" in " ".join(found["notes"])


def test_singular_system_is_shown_and_refused():
    spec = rod("pde = heat { source = 1 }")
    assert "solution" not in explained(spec, status=1)
    assert "nothing holds" in femgen("explain", spec_file(spec), status=1).stderr


def test_what_is_too_much_work_is_left_to_the_solver():
    assert "notes" not in explained("heat_linear")
    for spec, cells, left in (("laplace_square", 1000, "work: the solve."),
                              ("laplace_square", 5000, "work: the cells, the conditions and"),
                              ("advection", 10000, "work: the time steps after"),
                              ("l_shape", None, "work: the refinement.")):
        assert left in text(spec, "--only", "problem", *(["--cells", cells] if cells else []))


@pytest.mark.parametrize("cells", [2, 500, 5000])
def test_checks_are_made_on_any_grid(cells):
    spec = """return problem { mesh = rectangle { cells = 1 }, boundary = { fixed("left", 0) },
        pde = elasticity { young = 1, poisson = param("nu", 0) } }"""
    result = femgen("explain", spec_file(spec), "--cells", cells, "--set", "nu=2", status=2)
    assert "spec.lua:2: the Poisson ratio" in result.stderr and not result.stdout


def test_no_compiler_is_needed(tmp_path):
    bare = {**os.environ, "PATH": str(tmp_path), "CC": "false"}
    assert "51/40" in femgen("explain", spec_file("heat_linear"), env=bare).stdout


def test_audit_needs_a_solvable_spec_only_for_its_solution(tmp_path):
    spec = spec_file(rod("pde = heat {}"))
    for part, table, status in (("element", "{{2, -2}, {-2, 2}}", 0), ("solution", "{0, 0, 0}", 1),
                                ("reduced", "{{2, -2, 0}, {-2, 4, -2}, {0, -2, 2}}", 0)):
        (tmp_path / "a.lua").write_text(
            f"return audit {{ {{ spec = '{spec}', part = '{part}', table = {table} }} }}")
        result = femgen("audit", tmp_path / "a.lua", status=status)
        assert ("nothing holds u" in result.stderr) == (status == 1)


def test_only():
    assert "Reactions" not in text("pipes", "--only", "solution")
    assert "409/130" in text("pipes", "--only", "solution")
    assert "did you mean 'solution'" in femgen("explain", spec_file("pipes"), "--only", "solutin",
                                               status=2).stderr


AGREED = {
    "slanted convection": """return problem { element = "P2",
        mesh = mesh { cell = "triangle", nodes = {{0, 0}, {2, 0}, {1, 2}, {3, 1}},
                      cells = {{1, 2, 3}, {2, 3, 4}} },
        pde = heat { conductivity = {{2, 1}, {1, 3}}, source = x * y, velocity = {1, y} },
        boundary = { convection("boundary", 2, normal[1]), fixed(node(1), 1),
                     point_load(point{1, 1/2}, 3) },
        report = function(u) return { a = probe(u, {2, 1}), b = integral(u^2 * ds) } end }""",
    "bricks": """local body = elasticity { young = 7, poisson = 0.3, body_force = {0, 0, x} }
        return problem { mesh = box { cells = {2, 1, 1}, cell = "hexahedron" }, pde = body,
        boundary = { fixed("left", 0), fixed("bottom", { y = 0.1 }), pressure("right", 2) },
        report = function(u) return { a = probe(body.von_mises(u), {0.3, 0.2, 0.9}) } end }""",
    "cavity": """return problem { mesh = rectangle { cells = 2 }, pde = stokes { viscosity = 2 },
        boundary = { fixed("boundary", {x * (1 - x) * y, 0}) },
        report = function(u, p) return { p = probe(p, {0.2, 0.7}) } end }""",
    "periodic, reduced": """return problem { mesh = rectangle { cells = 3, cell = "quadrilateral" },
        pde = function(u, v) return dot(grad(u), grad(v)) * dx + (u - x * y^2) * v * dx{degree = 1}
        end, boundary = { periodic("left", "right"), fixed("top", 1) },
        report = function(u) return { a = probe(u, {1, 1/3}) } end }""",
    "frame": "portal_frame"}


@pytest.mark.parametrize("name", AGREED)
def test_solver_agrees(name, tmp_path):
    found, summary = explained(AGREED[name]), solve(AGREED[name], "--export-matrix",
                                                    tmp_path / "K.mtx")
    for key in "report", "reactions":
        assert found[key].keys() == summary[key].keys() and found[key]
        for label, number in summary[key].items():
            ours = exact(np.atleast_1d(found[key][label]).tolist())
            np.testing.assert_allclose(np.array(ours, dtype=float).ravel(), number, rtol=1e-8,
                                       atol=1e-11)
    if "periodic" not in name:
        table = np.array(exact(found["system"]["matrix"]), dtype=float)
        np.testing.assert_allclose(scipy.io.mmread(tmp_path / "K.mtx").toarray(), table, rtol=0,
                                   atol=1e-14 * abs(table).max())


@pytest.mark.parametrize("seed", range(*map(int, os.environ.get("FEMGEN_SEEDS", "3:9").split(":"))))
def test_random_spec_is_solved_exactly(seed):
    case = Case(seed, by_hand=True)
    found = explained(case.spec())
    assert found.get("report"), found["notes"]
    ours = [np.array(exact(np.atleast_1d(item).tolist()), dtype=float).ravel()
            for item in found["report"].values()]
    np.testing.assert_allclose(ours, case.expected(), rtol=0, atol=1e-12)


def test_more_parameters_than_exact_arithmetic_holds():
    spec = """local sum = 0
    for i = 1, 70 do sum = sum + param("k" .. i, i) end
    return problem { mesh = rectangle { cells = 2 }, pde = heat { reaction = 1 },
      boundary = { flux("top", sum) } }"""
    assert "stiffness matrix is left out: it is too much work" in text(spec)


AWKWARD = r"""local a, b, h = param("λ", 2), param("max_load", 3), param("h", 5)
return problem { title = [[50% of $x_1$ & #1 \input{a} ~^ <b>|é 长 "]], element = "P2",
  mesh = interval { cells = 2 }, pde = heat { conductivity = a, source = b },
  boundary = { convection("left", h, 0), fixed("right", 0) },
  report = function(u) return { ["a_b %"] = probe(u, {0}) } end }"""


def test_users_text_stays_text():
    found = explained(AWKWARD)
    assert found["title"].startswith(r"50% of $x_1$ & #1 \input{a}")
    assert value(found["element"]["matrix"][0][0]) == 7 * sp.Symbol("λ") / (3 * sp.Symbol("h_e"))
    markdown = femgen("explain", spec_file(AWKWARD), "--format", "markdown").stdout
    assert "<b>" not in markdown and len(re.findall(r"(?<!\\)\$", markdown)) % 2 == 0


@needs_latex
@pytest.mark.parametrize("spec", [AWKWARD, TRUSS, "cantilever", "nafems_t3", AGREED["cavity"]],
                         ids=range(5))
def test_latex_compiles(spec, tmp_path):
    log = compile_latex(femgen("explain", spec_file(spec), "--format", "latex").stdout, tmp_path)
    assert not re.search(r"Overfull \\hbox \(\d\d", log)
