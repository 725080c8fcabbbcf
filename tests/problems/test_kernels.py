"""Generated kernels: that each way of planning one gives the same integral, and how they read."""
import json
import random
import re

import numpy as np
import pytest
import scipy.io

from conftest import FEMGEN, ROOT, build, femgen, run, solve, spec_file
from shuffled import shuffled_mesh

INTERPRETED = FEMGEN.with_name("interpreted")
EXAMPLES = sorted(path.stem for path in (ROOT / "problems").glob("*.lua"))
KERNEL = re.compile(r"(/\* Element (?:(?!\*/).)*\*/)\n(?:FG_UNOPTIMISED )?void (\w+)\(", re.DOTALL)
COEFFICIENTS = ["2", "a", "1 + a * x", "x * Y", "exp(x - Y)", "1 / (2 + x)", "cell_size"]


def generated(spec, folder):
    femgen("generate", spec_file(spec), "-o", folder)
    return (folder / "kernels.c").read_text()


def bulge(point):
    return point + 0.1 * np.sin(2 * np.roll(point, 1)) * point


def random_form(seed, dimension, symmetric, nonlinear):
    """A definite part, and a few terms between any two jets of a vector w and a scalar p."""
    draw = random.Random(seed)

    def jet():
        name = draw.choice(["p", *(f"w[{c + 1}]" for c in range(dimension))])
        axis = draw.randrange(dimension + 1)
        return f"Dx({name}, {axis})" if axis else name

    def tested(text):
        return text.replace("p", "q").replace("w", "z")

    terms = ["40 * (inner(grad(w), grad(z)) + dot(w, z) + p * q) * dx",
             "40 * exp(x) * dot(grad(p), grad(q)) * dx",
             "-(exp(x) * q + z[1]) * dx"]
    for measure in ["dx"] * 4 + ["ds"]:
        first, second = jet(), jet()
        product = f"{first} * {tested(second)}"
        if symmetric:
            product += f" + {second} * {tested(first)}"
        terms.append(f"({draw.choice(COEFFICIENTS)}) * ({product}) * {measure}")
    if nonlinear:
        terms.append(f"sin({jet()}) * {jet()} * {tested(jet())} * dx + normal[1] * p ^ 2 * q * ds")
    return " + ".join(terms).replace("Y", "y" if dimension > 1 else "x")


# The mesh, the elements of w and p, and what the kernels must be seen to use.
PLANS = [
    ("interval", {"order": 2, "bend": bulge}, "Hermite3", "P2", "fg_scale_tensor"),
    ("triangle", {"distort": 0.2}, "P1", "P1", "mean"),
    ("triangle", {"order": 2, "bend": bulge}, "P2", "P1", "from_moments"),
    ("tetrahedron", {"distort": 0.2}, "P1", "P2", "from_moments"),
    ("mixed", {"distort": 0.2}, "P3", "P2", "fg_contract_both"),
    ("quadrilateral", {"distort": 0.2}, "Q5", "Q4", "fg_contract_axes"),
    ("hexahedron", {"distort": 0.2}, "Q2", "Q3", "fg_contract_axes"),
    ('box { cells = 2, cell = "hexahedron", to = {1, 2, 0.5} }', None, "Q1", "Q3", "_box(")]


@pytest.mark.parametrize("seed", range(2 * len(PLANS)))
def test_special_general_and_interpreted_kernels_agree(seed, tmp_path):
    cell, options, first, second, sign = PLANS[seed // 2]
    dimension = 1 if cell == "interval" else 3 if "hedron" in cell else 2
    mesh = cell if options is None else f'gmsh "{shuffled_mesh(cell, 2, seed=seed, **options)}"'
    form = random_form(seed, dimension, symmetric=seed % 2, nonlinear=seed % 4 == 2)
    spec = f"""local a = param("a", 0.7)
      return problem {{ mesh = {mesh},
        fields = {{ vector("w", "{first}"), scalar("p", "{second}") }},
        pde = function(w, p, z, q) return {form} end,
        report = function(w, p)
          return {{ inside = integral((w[1] ^ 2 + p * Dx(p, 1)) * dx), side = integral(p * ds) }}
        end }}"""
    assert sign in generated(spec, tmp_path / "sources")
    results = []
    for way in ([build(spec)], [build(spec), "--integration", "quadrature"],
                [INTERPRETED, spec_file(spec)]):
        path = tmp_path / "matrix.mtx"
        report = json.loads(run(*way, "--json", "--export-matrix", path).stdout)["report"]
        results.append((scipy.io.mmread(path).toarray(), report))
    for matrix, report in results[1:]:
        assert abs(matrix - results[0][0]).max() < 1e-12 * abs(matrix).max()
        assert report == pytest.approx(results[0][1], rel=1e-7)
        assert all(report.values())


def test_a_matrix_free_action_is_the_matrix():
    spec = """return problem { mesh = gmsh "%s", element = "P2", %s
      pde = heat { conductivity = 1 + x * y, velocity = {1, x}, source = 1 },
      boundary = { convection("boundary", 2, 0) },
      report = function(u) return { total = integral(u * dx) } end }"""
    mesh = shuffled_mesh("mixed", 3, order=2, bend=bulge)
    assembled = solve(spec % (mesh, ""))["report"]
    for answer in (solve(spec % (mesh, 'solver = "matrix-free",')),
                   solve(spec % (mesh, ""), "--solver", "matrix-free")):
        assert answer["solver"] == "matrix-free"
        assert answer["report"] == pytest.approx(assembled, rel=1e-7)


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_has_kernels_that_say_what_they_are(name, tmp_path):
    text = generated(name, tmp_path)
    kernels = KERNEL.findall(text)
    assert any("_stiffness_" in kernel for _, kernel in kernels)
    assert len(kernels) == text.count("(const FgCell *cell, real *tensor) {")
    for comment, kernel in kernels:
        order = [comment.index(part) for part in ("Element ", "Rule: ", "Operations in all: ")]
        assert order == sorted(order)
        assert "_quantity_" in kernel or re.search(r"\[.*\]|`femgen\s[\s*]*explain", comment)


def test_a_bar_reads_as_in_a_book(tmp_path):
    text = generated("truss", tmp_path)
    assert "E A t_x^2 u_x' v_x'" in text
    assert re.search(r"E A tangent_x\^2 .*\n.*K  =  -+ .*\n \* +h ", text)


def test_entries_come_in_row_order(tmp_path):
    spec = 'return problem { mesh = box { cells = 1 }, element = "P2", pde = heat {} }'
    stored = re.findall(r"^    K\[(\d+)\]\[(\d+)\] =", generated(spec, tmp_path), re.MULTILINE)
    assert stored == [(str(i), str(j)) for i in range(10) for j in range(10)]


def test_users_names_do_not_meet_the_kernels_own():
    names = "dx ds detJ weight weights mean metric source work rule iq G0 M K f X0 J00 w0 map u"
    total = " + ".join(f'param("{name}", {k})' for k, name in enumerate(names.split()))
    spec = f"""return problem {{ mesh = rectangle {{ cells = 2 }},
      fields = {{ scalar("points", "P1") }}, boundary = {{ fixed("left", 0), fixed("right", 1) }},
      pde = function(u, v) return ({total}) * exp(u * y) * Dx(u, 1) * Dx(v, 1) * exp(-u * y) * dx
        + Dx(u, 2) * Dx(v, 2) * dx end }}"""
    assert solve(spec)["reactions"]["right"] == pytest.approx(sum(range(20)), rel=1e-9)


def test_a_kernel_too_large_to_unroll_gets_loops(tmp_path):
    """Twelve coupled species of order 6 on a line have 7,056 entries."""
    count = 12
    fields = ", ".join(f'scalar("c{i}", "P6")' for i in range(count))
    spec = f"""return problem {{ mesh = interval {{ cells = 2 }}, fields = {{ {fields} }},
      pde = function(...)
        local all, form = {{ ... }}, 0
        for i = 1, {count} do
          local v = all[{count} + i]
          form = form + (Dx(all[i], 1) * Dx(v, 1) + ({count} + 1) * all[i] * v - v) * dx
          for j = 1, {count} do form = form - all[j] * v * dx end
        end
        return form
      end,
      report = function(c) return {{ first = probe(c, {{0.3}}) }} end }}"""
    assert len(generated(spec, tmp_path).split(";")) < 2000
    assert solve(spec)["report"]["first"] == pytest.approx(1, rel=1e-9)
