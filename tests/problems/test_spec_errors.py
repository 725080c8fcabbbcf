"""Mistakes in specs: each gets status 2 and a message with the file, the line and the cause."""
import os
import shutil

import pytest
from conftest import femgen

SQUARE = "rectangle{ cells = 2 }"
BARS = "mesh{ nodes = {{0, 0}, {1, 1}, {2, 0}}, cells = {{1, 2}, {2, 3}} }"
STIFF = "dot(grad(u), grad(v)) * dx"


def spec(top="", **keys):
    """A sound spec with some keys replaced. An `@` marks the line of the mistake."""
    keys = {"mesh": "interval{ cells = 2 }", "pde": "heat{}", **keys}
    lines = [f"  {key} = {value}," for key, value in keys.items() if value is not None]
    return "\n".join([top, "return problem {", *lines, "}", ""])


def form(term, **keys):
    return spec(pde=f"function(u, v)\n return {STIFF}\n + {term}@\n end", **keys)


def condition(text, **keys):
    return spec(boundary=f"{{\n fixed('boundary', 0),\n {text}@,\n }}", **keys)


def solid(text):
    return condition(text, mesh=SQUARE, pde="elasticity{ young = 1 }")


def reported(text, **keys):
    return spec(report=f"function(u) return {{\n a = 1,\n b = {text}@,\n }} end", **keys)


def message_for(text, folder, **options):
    path = folder / "rod.lua"
    path.write_text(text.replace("@", ""), encoding="utf-8")
    result = femgen("generate", path, "-o", folder / "out", status=2, **options)
    assert result.stdout == "" and not (folder / "out").exists()
    line = text[:text.index("@")].count("\n") + 1
    assert result.stderr.startswith(f"rod.lua:{line}: "), result.stderr
    return result.stderr


MISTAKES = [
    # Words
    (spec(boundry="{}@"), "did you mean 'boundary'"),
    (spec(pde="heat{\n source = 1,\n conductivty = 2,@\n}"), "did you mean 'conductivity'"),
    (spec(time="{ step = 1, -- },\n --[[ a = { ]] ['stpo'] = 2@ }"), "did you mean 'stop'"),
    (spec(title="'} {\\''", mesh="interval{\n cell = 2@ }"), "did you mean 'cells'"),
    (spec(pde="heat{ source = function(u) local a, b = 1, 2; return a end,\n b = 1@ }"), "'b'"),
    (spec(pde="heat{ source = 1,\n source = 2@ }"), "given twice"),
    (spec(pde="heat{ 1@ }"), "has no key"),
    (spec(pde="haet{}@"), "did you mean 'heat'"),
    (spec("local length = 1", exact="lenght@"), "did you mean 'length'"),
    (spec("local a, b = 1, a@"), "known only after its statement"),
    (spec(element="'Hermit3'@"), "did you mean 'Hermite3'"),
    (spec(mesh=SQUARE, element="'Hermite3'@"), "is for the interval, not the triangle"),
    (spec(element="'P999'@"), "P999"),
    (spec(element="2@"), "an element is a name"),
    (spec(solver="'gmrs'@"), "did you mean 'gmres'"),
    (spec(mesh="rectangle{ cells = 1,\n cell = 'quad'@ }"), "did you mean 'quadrilateral'"),
    (condition("fixed('rigth', 0)"), "did you mean 'right'"),
    (condition("fixed('left', 0, 'T')"), "unknown field 'T'"),
    (form("v * ds('top')"), "'top'"),
    (form("v * dx{ degre = 1 }"), "did you mean 'degree'"),
    (spec(pde="heat{ source = by_region{\n steel = 1@ } }"), "'steel'"),
    (spec(mesh="network{ {1, 2, k = 1} }", pde="springs{ stiffness = data 'c'@ }"), "data 'c'"),
    (spec("local rod = heat{}", report="function(u) return { a = rod.flx(u) } end@"), "'flux'"),
    (solid("fixed('left', { z = 0 })"), "'z'"),
    # Lua
    (spec("local λ = 1@"), "not ASCII"),
    (spec(title="'a'\n solver = 'cg'@"), "is a comma missing"),
    (spec("local a = = 1@"), "unexpected symbol"),
    (spec("local a = {}\nlocal b = a.b.c@"), "attempt to index"),
    (spec("error('stop here', 0)@"), "stop here"),
    (spec("error({})@"), "a table"),
    (spec("local function f() return 1 + f() end f()@"), "stack overflow"),
    ("problem{ mesh = interval{ cells = 1 }, pde = heat{} }@", "return problem"),
    ("@", "return problem"),
    (spec("if x < 1 then end@"), "between(x, low, high)"),
    (spec("local a = x (1 - x)@"), "is a * missing"),
    (spec("local a = 1 / (x - x)@"), "zero"),
    (spec(pde="heat{\n source = 1 / 0@ }"), "source is not finite"),
    (spec(pde="heat{\n source = '1'@ }"), "source must be a number"),
    (spec(pde="heat{\n source = function(x) return x end@ }"), "would not be position"),
    (spec(pde="heat{\n source = function(u) end@ }"), "returns nothing"),
    (spec(pde="heat@"), "needs coefficients"),
    (spec(title="'\\xff'@"), "not text"),
    (spec("param('k', 1)\nparam('k', 2)@"), "another default at rod.lua:1"),
    (spec("param('k')@"), "needs a default"),
    (spec("param('k', x)@"), "cannot depend on position"),
    (spec("param('a=b', 1)@"), "no '='"),
    # Lists
    (spec("local none", boundary="{\n none,@\n fixed('left', 0) }"), "item 1 of boundary is nil"),
    (spec("local ends = {}", boundary="{ fixed('left', 0),\n ends.right@ }"), "item 2"),
    (spec(boundary="{\n left = 0@ }"), "must be a list"),
    (condition("{ 'left', 0 }"), "takes conditions"),
    (solid("fixed('left', { nil, 0 })"), "item 1"),
    (condition("convection('left', 5)"), "argument 3 is missing"),
    (spec("local k = lookup(x, { {0, 1},\n {2, 2},\n {1, 3}@ })"), "must ascend"),
    # Ranks
    (form("(grad(u) + u) * v * dx", mesh=SQUARE), "cannot add a vector of 2 and a scalar"),
    (form("grad(u) * grad(v) * dx", mesh=SQUARE), "use dot"),
    (form("grad(u) * v * dx", mesh=SQUARE), "the integrand is a vector of 2"),
    (form("dot({1, 2, 3}, grad(u)) * v * dx", mesh=SQUARE), "sizes do not match"),
    (form("grad(u)[3] * v * dx", mesh=SQUARE), "no component 3"),
    (form("u[1] * v * dx", mesh=SQUARE), "a scalar has no component"),
    (form("div(u) * v * dx", mesh=SQUARE), "div takes a vector"),
    (spec(mesh=SQUARE, pde="heat{\n conductivity = {1, 2}@ }"), "2 by 2 matrix"),
    (spec(mesh=SQUARE, pde="heat{\n velocity = {1, 2, 3}@ }"), "vector of 2"),
    (spec(mesh=SQUARE, exact="{x, y}@"), "must be a scalar"),
    (spec(mesh=SQUARE, pde="function(u, v)\n return elasticity{ young = 1 }(u, v)@\n end"),
     "needs a vector"),
    (condition("fixed('left', {0, 0})"), "'u' is a scalar"),
    (condition("fixed('left', { slope = 0 })"), "'slope'"),
    (condition("traction('left', {1, 0})", mesh=SQUARE), "use flux"),
    (solid("flux('left', 1)"), "use traction"),
    (solid("point_load(point{1, 1}, 5)"), "needs a direction"),
    # Forms
    (form("v * v * dx"), "not linear in the test function"),
    (form("sin(v) * dx"), "not linear in the test function"),
    (form("(v + 1) * dx"), "not linear in the test function"),
    (form("u * dx"), "this term has none"),
    (form("u * v"), "no measure"),
    (spec(pde="function(u, v) return u * v end@"), "no measure"),
    (form("v * dx * ds"), "two measures"),
    (form("div(grad(u)) * v * dx", element="'P3'"), "second derivative of 'u'"),
    (spec(pde="beam{ rigidity = 1 }@", element="'P3'"), "Hermite3"),
    (form("normal[1] * v * dx"), "normal, which only a boundary has"),
    (form("u * dt(v) * dx"), "test function"),
    (form("dt(dt(dt(u))) * v * dx"), "highest derivative"),
    (form("Dx(u, 2) * v * dx"), "axis"),
    (spec(pde="function(u) end@"), "must take 2 arguments"),
    (spec(fields="{ scalar 'a', scalar 'b' }", pde="function(a, b, v, w) return a * v * dx end@"),
     "tests 'b'"),
    (condition("fixed('left', function(u) return u end)"), "cannot depend on the unknowns"),
    (condition("fixed('left', normal[1])"), "normal"),
    # Dimensions
    (spec(mesh=SQUARE, pde="heat{\n source = z@ }"), "z is used, but the mesh is 2D"),
    (form("z * v * dx", mesh=SQUARE), "z is used, but the mesh is 2D"),
    (spec("local f = dot({1, 2}, grad(x * y))\nlocal g = ff@", mesh=SQUARE), "unknown name 'ff'"),
    (spec("local f = dot({1, 2, 3}, grad(x * y))@", mesh=SQUARE), "sizes do not match"),
    (reported("probe(u, {1})", mesh=SQUARE), "the mesh is 2D"),
    (reported("probe(u, 'left')", mesh=SQUARE), "not a point"),
    (condition("point_load('left', 1)", mesh=SQUARE), "not a point"),
    (condition("point_load({1}, 1)"), "node(1)"),
    (condition("fixed(node(9), 0)", mesh=BARS), "node 9"),
    # Reports
    (reported("u"), "probe(...)"),
    (reported("integral(u)"), "no measure"),
    (reported("u * dx"), "integral(...)"),
    (spec("local a = probe(x, {1})@"), "inside report"),
    # Analyses
    (spec(time="{ step = 1, stop = 2,\n scheme = 'newmark'@ }"), "first order in time"),
    (spec(pde="wave{}", time="{ step = 1, stop = 2,\n scheme = 'bdf2'@ }"), "second order in time"),
    (spec(time="{ stop = 2,\n step = 0@ }"), "step must be positive"),
    (spec(time="{ step = 1 }@"), "needs 'stop'"),
    (spec(pde=f"function(u, v) return {STIFF} end", modes="3@"), "needs a term with dt"),
    (spec(pde=f"function(u, v) return {STIFF} end", time="{ step = 1, stop = 1 }@"), "dt(u)"),
    (spec(modes="1.5@"), "whole number"),
    (spec(initial_rate="1@"), "dt(dt(u))"),
    (spec(mesh="rectangle{ cells = 1, cell = 'quadrilateral' }", adapt="{ tolerance = 0.1 }@"),
     "triangles"),
    # Meshes and equations
    (spec(mesh="interval{\n cells = 0@ }"), "at least 1"),
    (spec(mesh="box{ cells = 10000 }@"), "the limit is"),
    (spec(mesh="interval{ cells = 1,\n to = -1@ }"), "greater than from"),
    (spec(mesh="interval{ nodes = {0,\n 2,\n 1@ } }"), "must ascend"),
    (spec(mesh="mesh{ nodes = {{0, 0}, {1, 0}, {0, 1}}, cells = {\n {1, 2, 4}@ } }"), "1 to 3"),
    (spec(mesh="network{ {1, 2, k = 1},\n {2, 3}@ }"), "no value for 'k'"),
    (spec(mesh="network{" + "{1, 2},\n" * 150 + "{2, -3},@\n{3, 4} }"), "not -3"),
    (spec(mesh="gmsh 'absent.msh'@"), "absent.msh"),
    (spec(mesh="'part.msh'@"), "gmsh"),
    (spec(mesh=SQUARE, pde="elasticity{ young = 1,\n poisson = 0.5@ }"), "Poisson ratio"),
    (spec(mesh=SQUARE, pde="elasticity{ poisson = 0.3 }@"), "needs 'young'"),
    (spec(mesh=SQUARE, pde="stokes{ viscosity = 1 }", element="'P1'@"), "Taylor-Hood"),
    (spec(mesh=SQUARE, pde="truss{ young = 1 }@"), "line cells"),
    (spec(element="element{ name = 'Twin', cell = 'interval', space = polynomials(1),@\n"
          " dofs = { value_at{0}, value_at{0} } }"), "Twin"),
    # The sandbox
    *[(spec(f"local a = {name}@"), "not available")
      for name in ("os", "io", "debug", "package", "require", "dofile", "loadfile")],
    (spec("assert(load('\\27Lua'))@"), "binary chunk"),
    (spec("assert(load('return io'))()@"), "not available"),
    (spec("string.dump(print)@"), "dump"),
    (spec("setmetatable({}, { __gc = print })@"), "__gc"),
    (spec("local a = string.rep('x', 1 << 30)@"), "the limit for a spec"),
    (spec("local e = x\nfor _ = 1, 1e5 do e = sin(e) end@"), "deep"),
    (spec("for i = 1, 1e5 do param('k' .. i, 1) end@"), "the limit is"),
]


@pytest.mark.parametrize("text, cause", MISTAKES, ids=[cause for _, cause in MISTAKES])
def test_mistake_is_named_with_its_line(text, cause, tmp_path):
    assert cause in message_for(text, tmp_path)


@pytest.mark.parametrize("loop", [
    "while true do end",
    "while true do element { cell = 'interval', name = 'E', space = polynomials(1),"
    " dofs = { value_at{0}, value_at{1} } } end",
    "while true do pcall(function() while true do end end) end",
    "local a = ('a'):rep(99):find(('a*'):rep(30) .. 'b')",
])
def test_endless_work_is_stopped(loop, tmp_path):
    environment = {**os.environ, "FEMGEN_SPEC_SECONDS": "0.2"}
    assert "limit on time" in message_for(spec(f"\n{loop}@"), tmp_path, env=environment)


def test_bad_row_of_a_table_is_named(tmp_path):
    (tmp_path / "k.csv").write_text("T,k\n0,1\n5,2\n5,3\n")
    assert "k.csv:4" in message_for(spec("local k = lookup(x, 'k.csv')@"), tmp_path)


@pytest.mark.skipif(not shutil.which("gmsh"), reason="gmsh is not installed")
def test_broken_geometry_is_refused_with_the_words_of_gmsh(tmp_path):
    (tmp_path / "part.geo").write_text("Point(1) = {0, 0, 0};\nLine(1) = {1, 2;\n")
    assert "line 2" in message_for(spec(mesh="gmsh 'part.geo'@"), tmp_path)


def test_missing_gmsh_is_named(tmp_path):
    (tmp_path / "part.geo").write_text("")
    environment = {**os.environ, "PATH": str(tmp_path)}
    assert "Install gmsh" in message_for(spec(mesh="gmsh 'part.geo'@"), tmp_path, env=environment)
