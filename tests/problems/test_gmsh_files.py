"""Files straight from the gmsh program, through a solver."""
import json
import os
import shutil

import numpy as np
import pytest
from conftest import build, femgen, run, solve

pytestmark = pytest.mark.skipif(not shutil.which("gmsh"), reason="the gmsh program is absent")

BALL = """SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1};
Physical Volume("ball") = {1}; Physical Volume("again") = {1}; Physical Surface("skin") = {1};
"""

SPEC = """return problem { mesh = gmsh "ball.msh", element = "P2", pde = heat { source = 6 },
  boundary = { fixed("skin", 0) }, exact = 1 - x ^ 2 - y ^ 2 - z ^ 2,
  report = function(u) return { volume = integral(1 * dx("again")), area = integral(1 * ds),
    outward = integral(dot({x, y, z}, normal) * ds("skin")),
    rim = probe(u, {0.6, 0.48, 0.64}), centre = probe(u, {0, 0, 0}) } end }"""


@pytest.fixture(scope="module")
def ball(tmp_path_factory):
    folder = tmp_path_factory.mktemp("ball")
    (folder / "ball.geo").write_text(BALL)
    (folder / "ball.lua").write_text(SPEC)
    run("gmsh", "-3", "ball.geo", "-clmax", 0.35, "-order", 2, cwd=folder)
    return folder / "ball.lua"


def test_a_curved_mesh_gives_the_ball(ball):
    report = solve(ball)["report"]
    assert report["volume"] == pytest.approx(4 * np.pi / 3, rel=5e-4)
    assert report["area"] == pytest.approx(4 * np.pi, rel=5e-4)
    assert report["outward"] == pytest.approx(3 * report["volume"], rel=1e-9)
    assert report["centre"] == pytest.approx(1, abs=2e-3) and abs(report["rim"]) < 1e-3


@pytest.mark.parametrize("flags", ["-bin", "-format msh22", "-format msh22 -bin"])
def test_every_format_gives_the_same_answer(ball, tmp_path, flags):
    run("gmsh", ball.with_suffix(".msh"), "-save", "-o", tmp_path / "other.msh", *flags.split())
    assert (solve(ball, "--mesh", tmp_path / "other.msh")["report"]
            == pytest.approx(solve(ball)["report"], abs=1e-7))


def test_a_mesh_large_enough_to_be_reordered_keeps_its_groups(ball, tmp_path):
    run("gmsh", "-3", ball.with_suffix(".geo"), "-clmax", 0.14, "-bin", "-o", tmp_path / "f.msh")
    summary = solve(ball, "--mesh", tmp_path / "f.msh")
    report = summary["report"]
    assert summary["cells"] > 4096 and report["volume"] == pytest.approx(4 * np.pi / 3, rel=0.01)
    assert report["outward"] == pytest.approx(3 * report["volume"]) and abs(report["rim"]) < 1e-12


def test_a_group_called_boundary_does_not_shrink_the_bare_measure(tmp_path):
    (tmp_path / "side.geo").write_text("""SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};
    Physical Surface("plate") = {1}; Physical Curve("boundary") = {1};\n""")
    (tmp_path / "side.lua").write_text("""return problem { mesh = gmsh "side.geo", pde = heat {},
      boundary = { fixed("boundary", 0) },
      report = function() return { all = integral(1 * ds), own = integral(1 * ds("boundary")) } end
    }""")
    assert solve(tmp_path / "side.lua")["report"] == pytest.approx({"all": 4, "own": 1})


@pytest.mark.parametrize("flags, cause", [
    ("-3 -format msh40", "format 4.0"), ("-3 -format msh1", "format 1"),
    ("-3 -part 2", "partitioned"), ("-3 -part 2 -format msh22 -bin", "partitioned"),
    ("-3 -order 3", "-order 2"), ("-2", "surface in space"), ("-1", "no cells")])
def test_a_file_saved_the_wrong_way_is_explained(ball, tmp_path, flags, cause):
    run("gmsh", ball.with_suffix(".geo"), "-clmax", 1, "-o", tmp_path / "bad.msh", *flags.split())
    assert cause in run(build(ball), "--mesh", tmp_path / "bad.msh", status=2).stderr


def rod_in(folder, files):
    """A spec on rod.geo, whose line is as long as the script's L."""
    line = "\nPoint(1) = {0, 0, 0, 9}; Point(2) = {L, 0, 0, 9}; Line(1) = {1, 2};\n"
    (folder / "sub").mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text + (line if name == "rod.geo" else "\n"))
    (folder / "rod.lua").write_text("""return problem { mesh = gmsh "rod.geo",
      pde = heat { reaction = 1 }, report = function() return { L = integral(1 * dx) } end }""")
    return folder / "rod.lua"


def test_an_edit_to_anything_that_a_geometry_reads_gives_a_new_answer(tmp_path):
    def length(files, **more):
        result = femgen("run", rod_in(tmp_path, files), "--json", env={**os.environ, **more})
        return json.loads(result.stdout)["report"]["L"]

    assert length({"rod.geo": '// GetEnv\nInclude "sub/a.inc";', "sub/a.inc": 'Include "b.txt";',
                   "sub/b.txt": 'v() = ListFromFile("c.dat"); L = v(0);', "sub/c.dat": "2"}) == 2
    assert length({"sub/c.dat": "3"}) == 3
    computed = {"rod.geo": 'Include StrCat("sub/", GetEnv("PART"));', "sub/one": "L = 2;",
                "sub/other": "L = 3;"}
    assert [length(computed, PART="one"), length({}, PART="other")] == [2, 3]


def test_make_meshes_again_when_in_doubt_and_only_then(tmp_path):
    def is_stale():
        return run("make", "-q", "-f", "rod.d", "-f", "-", "rod", input="rod:; false", cwd=tmp_path,
                   env={"PATH": os.environ["PATH"]}, status=None).returncode

    for script, stale in ('Include Sprintf("%g.geo", 1);', 1), ('Include "1.geo";', 0):
        rod_in(tmp_path, {"rod.geo": script, "1.geo": "L = 2;"})
        femgen("build", "rod.lua", "-o", "rod", "--depends", "rod.d", cwd=tmp_path)
        assert is_stale() == stale
    (tmp_path / "rod.geo.opt").write_text("Mesh.ElementOrder = 2;\n")
    os.utime(tmp_path / "rod.geo.opt", (2**32, 2**32))
    assert is_stale() == 1
