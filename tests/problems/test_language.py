"""The words of the spec language, through solvers whose answers are known."""
import json
import math
import re
import shutil

import pytest
from conftest import ROOT, build, femgen, refusal, run, solve, spec_file
from pytest import approx

# Each expression at (0.3, 0.7), with a = 2 and A = {{a, 1}, {x, 3}}.
X, Y = 0.3, 0.7
EXPRESSIONS = {
    "math.sin(x) + cos(y) * tan(x)": math.sin(X) + math.cos(Y) * math.tan(X),
    "math.atan(y, -x) + log(y, a)": math.atan2(Y, -X) + math.log2(Y),
    "min(x, y, 0.5) - math.max(x, 1) + abs(x - y)": -0.3,
    "(10 * y + 0.5) % a + ceil(x) + 5 // a": 4.5,
    "between(x, 0, 0.5) + 2 * between(y, 0, 0.5) + 4 * less(x, y)": 5,
    "when(less(y, x), sqrt(x - y))": 0,
    "lookup(x, {{0, 1}, {0.2, 2}, {1, 10}}) + lookup(5 * y, {{0, 1}, {1, 100}})": 103,
    "lookup(y, {{0, 0}, {0.5, a}, {a, 5}})": 2.4,
    "A * {1, y}": [2.7, 2.4],
    "{1, y} * A": [2.21, 3.1],
    "(transpose(A) * A)[1][2] + tr(A) + det(A)": 2.9 + 5 + 5.7,
    "inv(A) * (A * {x, y})": [X, Y],
    "inner(sym(A) + skew(A) - dev(A), identity)": 5,
    "2 * {x, y} - {1, 1} / a + -{0, 1}": [0.1, -0.1],
    "cross({1, 0, x}, {0, 1, y})": [-X, -Y, 1],
    "norm({3 * x, 4 * x}) + outer({1, x}, {y, 1})[2][1]": 1.71,
    "grad({x * y, x^3})[2]": [3 * X**2, 0],
    "div({{x * y, y^2}, {x, x}})": [3 * Y, 1],
    "curl({-y * x, x}) + curl(x * y).y": 1 + X - Y,
    "Dx(Dx(x^3 * y, 1), 2) + dt(t * x)": 3 * X**2 + X,
    "math.pow(x, a) + math.pow(2, 3)": 8.09,
    "early": 2 * Y + 2,
    "cell_size": math.sqrt(0.5),
    "u": X + 2 * Y,
}

LAYERS = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {3, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3};
Extrude {0, 1, 0} { Curve{1, 2}; }
Physical Curve("hot") = Curve In BoundingBox{-0.1, -1, -1, 0.1, 2, 1};
Physical Curve("cold", 77) = Curve In BoundingBox{2.9, -1, -1, 3.1, 2, 1};
"""
needs_gmsh = pytest.mark.skipif(not shutil.which("gmsh"), reason="gmsh is not installed")


def printed(top, folder, mesh="interval{ cells = 1 }"):
    spec = spec_file(f"{top}\nreturn problem{{ mesh = {mesh}, pde = heat{{}} }}")
    return femgen("generate", spec, "-o", folder / "out").stderr


def test_expressions_have_their_values():
    entries = ", ".join(f"e{i} = probe({text}, {{{X}, {Y}}})" for i, text in enumerate(EXPRESSIONS))
    report = solve(f"""
      local a = param("a", 2)
      local A, early = {{{{a, 1}}, {{x, 3}}}}, div(grad(x^2 * y)) + tr(identity)
      return problem {{ mesh = rectangle {{ cells = a }}, pde = heat {{}},
        boundary = {{ false, {{ fixed("boundary", 0), fixed("boundary", x + 2 * y) }} }},
        report = function(u) return {{ {entries} }} end }}""")["report"]
    assert list(report) == [f"e{i}" for i in range(len(EXPRESSIONS))]
    for (text, expected), value in zip(EXPRESSIONS.items(), report.values()):
        assert value == approx(expected, abs=1e-12), text


def test_lua_is_the_same_on_every_run(tmp_path):
    top = """
      local t, keys = { pear = 1, fig = 2, [2] = 3, apple = 4, [-1.5] = 5, [true] = 6 }, {}
      for key in pairs(t) do keys[#keys + 1] = tostring(key) end
      for key in next, t do keys[#keys + 1] = tostring(key) end
      print(table.concat(keys, " "), t, math.random(1e9))"""
    first = printed(top, tmp_path)
    assert first.startswith(("-1.5 2 apple fig pear true " * 2).strip() + "\ttable\t")
    assert printed(top, tmp_path) == first


def test_spec_that_needs_the_dimension_early_prints_once(tmp_path):
    top = "print 'before'; print(#grad(x), dot({1, 2}, grad(x + y))); print 'after'"
    assert printed(top, tmp_path, "rectangle{ cells = 1 }") == "before\n2\t3\nafter\n"


def test_constants_serve_as_numbers_and_words_may_be_shadowed(tmp_path):
    top = """
      print(pi < 4, max(2, 3), ("%d"):format(math.floor(sqrt(10))), string.format("%.2f", pi))
      print(sin(pi) == 0 * x, 0.1 + x + 0.2 == x + 0.3)
      local x, min = 2, 3
      t = x * min
      print(t, #{ table.unpack({1, 2, 3}) }, #[[}{]], ({ [1] = 5; 0x10, 1e-1 })[2])"""
    assert printed(top, tmp_path) == "true\t3\t3\t3.14\ntrue\ttrue\n6\t3\t2\t0.1\n"


def test_key_that_is_nil_by_a_slip_earns_a_warning(tmp_path):
    message = printed("local steel = { k = 50 }\nheat{ conductivity = steel.K }", tmp_path)
    assert "spec.lua:2: warning" in message and "conductivity" in message


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_spec_in_another_encoding_gives_the_same_sources(encoding, tmp_path):
    text = ("return problem{ title = 'Wärme',\n mesh = interval{ cells = 1 },\n"
            " pde = heat{ conductivity = param('µ', 1) } }\n")
    sources = []
    for name, data in ("a", text.encode()), ("b", text.replace("\n", "\r\n").encode(encoding)):
        (tmp_path / name).mkdir()
        (tmp_path / name / "rod.lua").write_bytes(data)
        femgen("generate", tmp_path / name / "rod.lua", "-o", tmp_path / name / "out")
        sources.append([path.read_bytes() for path in sorted((tmp_path / name).glob("out/*.c"))])
    assert sources[0] and sources[0] == sources[1]


@needs_gmsh
def test_regions_of_a_geometry_with_an_included_file(tmp_path):
    folder = tmp_path / "it's a $folder"
    folder.mkdir()
    (folder / "layers.geo").write_text(LAYERS)
    (folder / "wall.geo").write_text('Include "layers.geo";\nMesh.MshFileVersion = 2.2;\n'
                                     'Physical Surface("brick") = 6;\n'
                                     'Physical Surface("foam") = 10;\n')
    (folder / "k.csv").write_text("T;k\n0;0,5\n1000;0,5\n")
    (folder / "wall.lua").write_text("""return problem { mesh = gmsh "wall.geo",
      pde = heat { conductivity = by_region { brick = {{2, 0}, {0, 9}},
                                              foam = function(T) return lookup(T, "k.csv") end } },
      boundary = { fixed("hot", 9), fixed(77, 0) },
      report = function(u) return { joint = probe(u, {1, 0.5}), foam = integral(dx "foam") } end }
    """)
    result = json.loads(femgen("run", folder / "wall.lua", "--json").stdout)
    assert result["report"] == approx({"joint": 8, "foam": 2})
    assert result["reactions"] == approx({"hot": 2, "77": -2})
    (folder / "layers.geo").write_text(LAYERS.replace('"hot"', '"warm"'))
    assert "'hot'" in femgen("run", folder / "wall.lua", status=2).stderr


@needs_gmsh
def test_geometry_with_groups_only_on_its_boundary_keeps_its_cells(tmp_path):
    (tmp_path / "wall.geo").write_text(LAYERS)
    (tmp_path / "wall.lua").write_text("""return problem { mesh = gmsh "wall.geo", pde = heat {},
      boundary = { fixed("hot", 9), fixed("cold", 0) },
      report = function(u) return { total = integral(u * dx) } end }""")
    assert solve(tmp_path / "wall.lua")["report"]["total"] == approx(13.5)


@needs_gmsh
def test_cell_outside_every_region_is_refused(tmp_path):
    (tmp_path / "wall.geo").write_text(
        LAYERS + 'Physical Surface("brick") = 6; Physical Surface("foam") = 10;\n')
    (tmp_path / "wall.lua").write_text("""return problem { mesh = gmsh "wall.geo",
      pde = heat { source = by_region { brick = 1 } }, boundary = { fixed("hot", 0) } }""")
    assert re.search("wall.lua:2: .* in 0 of", refusal(tmp_path / "wall.lua"))


def test_poisson_ratio_is_checked_when_the_solver_runs():
    solver = build("""local body = elasticity { young = 1, poisson = param("nu", 0.25),
                                                plane = "strain" }
      return problem { mesh = rectangle { cells = 1 }, pde = body,
        boundary = { fixed("left", { x = 0 }), fixed("bottom", { y = 0 }), pressure("top", 2) },
        report = function(u) return { mises = probe(body.von_mises(u), {0.5, 0.2}) } end }""")
    mises = json.loads(run(solver, "--json").stdout)["report"]["mises"]
    assert mises == approx(2 * math.sqrt(1 - 0.25 + 0.25**2))
    assert "Poisson ratio, poisson, is 0.6" in run(solver, "--set", "nu=0.6", status=2).stderr


def test_functions_in_a_system_get_the_fields_that_they_name():
    """b = x, and -((1 + b) a')' = 0 with a(0) = 0 and an inflow of 2 b at the other end."""
    report = solve("""return problem { mesh = interval { cells = 4 },
      fields = { scalar("a", "P6"), scalar("b", "P1") },
      pde = function(a, b, v, w)
        return heat { conductivity = function(b) return 1 + b end }(a, v) + (b - x) * w * dx
      end,
      boundary = { fixed("left", 0), flux("right", function(_, second) return 2 * second end) },
      report = function(a) return { tip = probe(a, "right") } end }""")["report"]
    assert report["tip"] == approx(2 * math.log(2), 1e-9)


def test_derived_quantity_can_manufacture_a_source():
    error = solve("""
      local exact, steel = {x * y, x^2 - y^2}, elasticity { young = 3, poisson = 0.3 }
      local force = -div(steel.stress(exact))
      return problem { mesh = rectangle { cells = 2 }, element = "P2", exact = exact,
        pde = elasticity { young = 3, poisson = 0.3, body_force = force },
        boundary = { fixed("boundary", exact) } }""")["error"]
    assert error["h1"] < 1e-12


def test_specs_in_the_reference_generate(tmp_path):
    specs = re.findall(r"```lua\n(.*?)```", (ROOT / "docs" / "spec.md").read_text(), re.S)
    assert len(specs) >= 4
    for i, text in enumerate(specs):
        assert femgen("generate", spec_file(text), "-o", tmp_path / str(i)).stderr == ""
