"""Meshes, tables and paths as users really bring them, through the whole program."""
import json
import os
import signal

import pytest
from pytest import approx

from conftest import FEMGEN, ROOT, build, femgen, run, solve, spec_file

# Two unit squares at z = 5. Node 999 is unused, cells 7 and 9 run clockwise, the number 1 names a
# curve and a region, and the left square's cells are repeated for a second group.
PLATE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "côté gauche"
1 2 "inner seam"
2 1 "all"
2 2 "left half"
$EndPhysicalNames
$Nodes
7
70 2 1 5
10 0 0 5
999 7 7 5
30 2 0 5
20 1 0 5
50 1 1 5
40 0 1 5
$EndNodes
$Elements
8
1 1 2 1 1 40 10
2 1 2 2 2 20 50
6 2 2 1 1 10 20 50
7 2 2 1 1 10 40 50
8 2 2 1 2 20 30 70
9 2 2 1 2 20 50 70
10 2 2 2 1 10 20 50
11 2 2 2 1 10 40 50
$EndElements
"""

ON_PLATE = """
local load = param("load", 0)
return problem {
  mesh = gmsh "plate.msh", element = "P3", pde = heat { conductivity = 1 },
  boundary = { fixed("côté gauche", 0), flux("inner seam", 3), point_load(point{0.5, 0.5}, load),
               point_load(node(20), load) },
  report = function(u)
    return { far = probe(u, node(70)), area = integral(1 * dx), whole = integral(1 * dx(1)),
             half = integral(1 * dx("left half")), edge = integral(1 * ds(1)),
             outflow = integral(x * normal[1] * ds) }
  end,
}"""


@pytest.fixture(scope="module")
def plate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("untidy") / """it's a "plate" $HOME"""
    folder.mkdir()
    (folder / "plate.msh").write_bytes(PLATE.replace("\n", "  \r\n").encode())
    (folder / "my plate.lua").write_text(ON_PLATE, encoding="utf-8")
    return folder / "my plate.lua"


def test_an_untidy_mesh_in_an_untidy_folder(plate):
    summary = solve(plate, "--out", plate.with_name('the "result".pvd'))
    assert (summary["cells"], summary["unknowns"]) == (4, 28)
    assert summary["report"] == approx(
        {"far": 3, "area": 2, "half": 1, "whole": 2, "edge": 1, "outflow": 2}, rel=1e-12)


def test_loads_on_a_border_and_at_a_vertex_count_once(plate):
    assert solve(plate, "--set", "load=10")["reactions"] == approx({"côté gauche": -23}, rel=1e-12)


def test_a_flat_cell_is_named_by_its_number_in_the_file(plate):
    flat = plate.with_name("flat.msh")
    flat.write_text(PLATE.replace("70 2 1 5", "70 3 0 5"), encoding="utf-8")
    assert "cell 8 " in run(build(plate), "--mesh", flat, status=2).stderr


def test_conditions_on_a_curve_and_a_point_of_a_solid():
    mesh = ROOT / "tests" / "fuzz" / "seeds" / "gmsh" / "brick_tet10.msh"
    summary = solve(f"""return problem {{
      mesh = gmsh [[{mesh}]], element = "P2", pde = heat {{ reaction = 2 }},
      boundary = {{ flux("edge", 3), point_load("corner", 5), fixed("end", 7) }},
      report = function(u) return {{ lost = integral(2 * u * dx) }} end }}""")
    assert summary["report"]["lost"] == approx(8 + summary["reactions"]["end"], rel=1e-9)


def test_a_network_from_a_european_spreadsheet(tmp_path):
    clean = (ROOT / "problems" / "pipes.csv").read_text()
    header, rows = clean.replace(",", ";").replace(".", ",").split("\n", 1)
    path = tmp_path / "pipes.csv"
    path.write_text(f"Pipes, as built\n\n{header.upper()}\n{rows}\n;;\n", encoding="utf-16")
    assert solve("pipes", "--mesh", path)["report"] == solve("pipes")["report"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_audit_in_another_encoding(encoding, tmp_path):
    path = tmp_path / "tables.lua"
    path.write_text("""return audit { { name = "tige linéaire", form = "stiffness",
      cell = "interval", element = "P1", scale = "1/h", table = { {1, -1}, {-1, 1} } } }""",
                    encoding=encoding, newline="\r\n")
    assert "tige linéaire" in femgen("audit", path).stdout


def test_a_killed_build_does_not_spoil_the_cache(tmp_path):
    cache = tmp_path / "a 'cache'"
    environment = {**os.environ, "FEMGEN_CACHE": str(cache)}
    words = [FEMGEN, "run", spec_file("springs"), "--json"]
    # In place of the shell that runs the compiler: begins the binary, and kills the generator.
    (tmp_path / "sh").write_text("#!/bin/sh\necho half >.solver\nkill -9 $PPID\n")
    (tmp_path / "sh").chmod(0o755)
    run(*words, env={**environment, "PATH": str(tmp_path)}, status=-signal.SIGKILL)
    assert list(cache.glob("*/.solver"))
    assert json.loads(run(*words, env=environment).stdout)["report"] == solve("springs")["report"]
