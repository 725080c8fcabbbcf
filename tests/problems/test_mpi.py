"""Solvers built with --mpi, on ranks of this machine, against the same specs in one process."""
import json
import os
import re
import shutil
import subprocess

import meshio
import numpy as np
import pytest
from pytest import approx

from conftest import ROOT, build, femgen, run, solve, spec_file
from shuffled import shuffled_mesh

HAS_PETSC = shutil.which("mpirun") and subprocess.run(
    ["sh", ROOT / "src/mpi/flags.sh"], stderr=subprocess.DEVNULL).returncode == 0
needs_petsc = pytest.mark.skipif(not HAS_PETSC, reason="PETSc is missing: make setup-mpi")

# Shared memory only, and no leak reports about the libraries' own start-up.
ENVIRONMENT = {**os.environ, "OMPI_MCA_btl": "self,vader", "OMPI_MCA_pml": "ob1",
               "OMPI_MCA_mpi_yield_when_idle": "1", "ASAN_OPTIONS": "detect_leaks=0"}

PLATE = """
local body = heat { conductivity = 1 + x, source = sqrt(param("edge", 2) - x - y),
                    velocity = {param("b", 0), 0} }
return problem {
  mesh = rectangle { cells = 6, cell = "quadrilateral" },
  element = "P3",
  pde = body,
  boundary = { fixed("left", y), fixed("bottom", 1), convection("top", 2, 3),
               point_load(point{0.5, 0.5}, 1), point_load(point{0.21, 0.83}, 1) },
  exact = x * y,
  report = function(u)
    return { flux = probe(body.flux(u), {0.5, 0.5}), side = integral(u * ds),
             at = probe(u, {param("px", 0.9), 0.1}) }
  end,
}"""

SOLID = """
return problem {
  mesh = box { cells = 3 },
  element = "P2",
  pde = elasticity { young = 100, poisson = 0.3, body_force = {x, 0, -1} },
  boundary = { periodic("left", "right"), periodic("front", "back"), fixed("bottom", 0),
               traction("top", {0, y, 0}) },
  report = function(u) return { corner = probe(u, {1, 1, 1}), work = integral(u[3] * dx) } end,
}"""

STRIP = """
return problem {
  mesh = gmsh "strip.geo",
  element = "P3",
  pde = heat { conductivity = by_region { soft = 1, hard = 30 }, source = x },
  boundary = { periodic("left", "right"), fixed("corner", 1), flux("seam", y) },
  report = function(u) return { at = probe(u, {2, 0.3}), soft = integral(u * dx("soft")) } end,
}"""

STRIP_GEOMETRY = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {2, 1, 0}; Point(5) = {1, 1, 0}; Point(6) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
Line(5) = {5, 6}; Line(6) = {1, 6}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, -6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:7} = 5; Recombine Surface{2};
Physical Surface("soft") = {1}; Physical Surface("hard") = {2}; Physical Point("corner") = {4};
Physical Curve("left") = {6}; Physical Curve("right") = {3}; Physical Curve("seam") = {7};
"""

# Only the first and the last of the ranks have a boundary.
FRONT = """
return problem {
  mesh = interval { cells = 12 },
  element = "P2",
  pde = heat { conductivity = function(u) return 1 + u^2 end },
  boundary = { fixed("left", 10 * t) },
  time = { step = 0.02, stop = 0.1, scheme = "crank_nicolson" },
  report = function(u) return { middle = probe(u, {0.5}), node = probe(u, node(4)) } end,
}"""

CAVITY = """
return problem {
  mesh = rectangle { cells = 5 },
  pde = navier_stokes { viscosity = 0.05 },
  boundary = { fixed("boundary", 0), fixed("top", {4 * x * (1 - x), 0}) },
  report = function(u, p) return { u = probe(u, {0.4, 0.6}), p = probe(p, {0.3, 0.9}) } end,
}"""

HINGE = """
return problem {
  mesh = mesh { cell = "triangle", nodes = {{0, 0}, {1, 0.1}, {0.2, 1}, {2, 0.3}, {2.1, 1}},
                cells = {{1, 2, 3}, {2, 4, 5}} },
  element = "P2",
  pde = elasticity { young = 1 },
  boundary = { fixed({node(1), node(3)}, 0), point_load(node(2), {1, 0}) },
}"""


def mpirun(ranks, binary, *options, status=0):
    """On one core, since a rank that yields to another test's compiler stalls all the others."""
    cores = sorted(os.sched_getaffinity(0))
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    return run("taskset", "-c", cores[worker % len(cores)], "mpirun", "--allow-run-as-root",
               "--oversubscribe", "--bind-to", "none", "--quiet", "-n", ranks, binary, *options,
               status=status, env=ENVIRONMENT, timeout=120)


def numbers(summary):
    return {f"{section}.{name}": np.array(value) for section in ("report", "reactions", "error")
            for name, value in summary.get(section, {}).items()}


def assert_agrees(spec, ranks, *options):
    options = ("--json", "--tolerance", "1e-11", *options)
    alone = json.loads(run(build(spec), *options).stdout)
    shared = json.loads(mpirun(ranks, build(spec, "--mpi"), *options).stdout)
    assert shared["solver"] == "petsc"
    assert (shared["unknowns"], shared["cells"]) == (alone["unknowns"], alone["cells"])
    assert numbers(alone) and numbers(shared).keys() == numbers(alone).keys()
    for name, value in numbers(alone).items():
        assert numbers(shared)[name] == approx(value, abs=1e-8 * np.abs(value).max()), name


@needs_petsc
@pytest.mark.parametrize("ranks", [1, 2, 3, 4])
def test_grid(ranks):
    assert_agrees(PLATE, ranks, "--set", f"b={ranks % 2 * 5}")


@needs_petsc
@pytest.mark.parametrize("ranks", [2, 4])
def test_periodic_gmsh_mesh_of_mixed_cells(ranks):
    (spec_file(STRIP).parent / "strip.geo").write_text(STRIP_GEOMETRY)
    assert_agrees(STRIP, ranks)


@needs_petsc
@pytest.mark.parametrize("cell, element", [("tetrahedron", "P4"), ("hexahedron", "Q3")])
def test_ranks_agree_on_the_dofs_of_turned_faces(cell, element):
    spec = f"""return problem {{ mesh = gmsh "{shuffled_mesh(cell, 2)}", element = "{element}",
      pde = heat {{ source = x * y }}, boundary = {{ fixed("boundary", z * z) }},
      report = function(u) return {{ energy = integral(dot(grad(u), grad(u)) * dx) }} end }}"""
    assert_agrees(spec, 3)


@needs_petsc
def test_periodic_solid():
    assert_agrees(SOLID, 4)


@needs_petsc
@pytest.mark.parametrize("spec, ranks", [(FRONT, 4), (CAVITY, 3), ("pipes", 3), ("nafems_le1", 3)],
                         ids=["transient", "flow", "network", "curved"])
def test_other_kinds(spec, ranks):
    assert_agrees(spec, ranks)


@needs_petsc
def test_a_large_flow_is_split_by_fields():
    """The elements hold u = (y^2, z^2, x^2) and p = x exactly."""
    spec = """return problem { mesh = box { cells = 7 },
      pde = stokes { viscosity = 1, body_force = {-1, -2, -2} },
      boundary = { fixed("boundary", {y ^ 2, z ^ 2, x ^ 2}) },
      report = function(u, p) return { u = probe(u[1], {0.3, 0.6, 0.2}),
                                       p = probe(p, {0.9, 0.2, 0.5}) } end }"""
    summary = json.loads(mpirun(2, build(spec, "--mpi"), "--json").stdout)
    assert summary["report"] == approx({"u": 0.36, "p": 0.4}, rel=1e-4)
    assert 10 < summary["iterations"] < 150


@needs_petsc
def test_fewer_cells_than_ranks():
    assert_agrees(PLATE, 4, "--cells", "2x1")
    assert_agrees("springs", 3)


@needs_petsc
def test_pieces_make_up_the_whole(tmp_path):
    run(build(PLATE), "--out", tmp_path / "whole.vtu")
    mpirun(3, build(PLATE, "--mpi"), "--out", tmp_path / "u.pvtu")
    whole = meshio.read(tmp_path / "whole.vtu")
    expected = dict(zip(map(tuple, whole.points.round(9)), whole.point_data["u"]))
    names = re.findall(r'Source="([^"]+)"', (tmp_path / "u.pvtu").read_text())
    pieces = [meshio.read(tmp_path / name) for name in names]
    assert [len(piece.cells[0].data) for piece in pieces] == [12, 12, 12]
    for piece in pieces:
        assert piece.point_data["u"] == approx(
            np.array([expected[tuple(point)] for point in piece.points.round(9)]), abs=1e-6)


@needs_petsc
def test_options_reach_petsc():
    result = mpirun(2, build(PLATE, "--mpi"), "-ksp_type", "bcgs", "--json", "-pc_type", "jacobi",
                    "-ksp_rtool", "-1")
    summary = json.loads(result.stdout)
    assert summary["iterations"] > 30 and "-ksp_rtool" in result.stderr
    assert summary["report"]["at"] == approx(solve(PLATE)["report"]["at"], rel=1e-6)


@needs_petsc
@pytest.mark.parametrize("options, status, words", [
    ("--set edge=1.8", 2, "source is not finite"),  # on the last rank only
    ("--set px=2", 2, "(2, 0.1) lies outside"),
    ("--mesh absent.msh", 2, "absent.msh"),  # on the first rank only
    ("-pc_type nonsense", 2, "nonsense"),
    ("--solver matrix-free", 2, "without --mpi"),
    ("-ksp_type gmres -pc_type none -ksp_max_it 2", 1, "did not converge"),
])
def test_failure_on_any_rank_ends_all_with_one_message(options, status, words):
    result = mpirun(3, build(PLATE, "--mpi"), *options.split(), status=status)
    assert result.stdout == "" and result.stderr.count("spec: ") == 1 and words in result.stderr


@needs_petsc
def test_free_piece_is_found_across_ranks(tmp_path):
    links = [(1, 4), (2, 4), (3, 4), (4, 5), (5, 6), (7, 8), (8, 9)]
    (tmp_path / "cut.csv").write_text("from,to,k\n" + "".join(f"{a},{b},1\n" for a, b in links))
    result = mpirun(3, build("pipes", "--mpi"), "--mesh", tmp_path / "cut.csv", status=1)
    assert "one of 2 separate pieces" in result.stderr


@needs_petsc
def test_mechanism_that_carries_no_load_is_refused():
    assert "mechanism" in mpirun(2, build(HINGE, "--mpi"), status=1).stderr
    large = mpirun(2, build(HINGE, "--mpi"), "--refine", 6, "--solver", "cg", status=1)
    assert "mechanism" in large.stderr


def test_what_is_not_supported_is_refused_by_name(tmp_path):
    result = femgen("generate", spec_file("beam_modes"), "--mpi", "-o", tmp_path / "a", status=2)
    assert "`modes`" in result.stderr


def test_without_petsc_the_build_says_what_to_install(tmp_path):
    result = femgen("build", spec_file("springs"), "--mpi", "-o", tmp_path / "a", status=2,
                    env={**os.environ, "PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": ""})
    assert "make setup-mpi" in result.stderr
