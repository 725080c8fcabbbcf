"""A solver's command line, its results, and what it says of problems that have no answer."""
import json
import resource
import subprocess

import numpy as np
import pytest
from pytest import approx

from conftest import build, nodal, read_csv, run, settings, solve
from shuffled import shuffled_mesh

# Each support is a spring, so that one solver can be held in many ways.
BLOCK = """
local a, b, c, d = param("a", 0), param("b", 0), param("c", 0), param("d", 0)
local body = elasticity { young = param("E", 1), poisson = 0.3, body_force = {0, 0, -1} }
return problem {
  mesh = box { cells = 2, to = {param("L", 1), param("L", 1), param("L", 1)} },
  fields = { vector("u", "P1") },
  pde = function(u, v)
    return body(u, v) + param("E", 1) / param("L", 1) *
      (a * u[1] * v[1] * ds("left") + b * u[2] * v[2] * ds("front") + c * u[3] * v[3] * ds("bottom")
       + d * dot(u, v) * ds(node(1)))
  end,
}"""

ISLANDS = """
return problem {
  mesh = network { {1, 2, k = 1}, {2, 3, k = param("k", 1)}, {10, 20, k = 1} },
  pde = function(u, v)
    return springs { stiffness = data "k" }(u, v) + param("tie", 0) * u * v * ds(node(20))
  end,
  boundary = { fixed(node(1), 0), point_load(node(3), 1) },
}"""

PLATE = """
local g, px = param("g", 1), param("px", 0.5)
return problem {
  mesh = rectangle { cells = 2 },
  pde = heat { source = 1 },
  boundary = { fixed("left", 1 / g), fixed({"bottom", "top"}, 0), fixed("left", 1 / g) },
  exact = sin(pi * x) * y,
  report = function(u) return { at = probe(u, {px, 0.5}), mean = integral(u * dx) } end,
}"""

CAVITY = """
return problem {
  mesh = rectangle { cells = 4 },
  pde = stokes { viscosity = param("mu", 1), body_force = {0, -1} },
  boundary = { fixed("boundary", 0), fixed("left", {param("inflow", 0) * y * (1 - y), 0}) },
  report = function(u, p) return { mean = integral(p * dx), low = probe(p, {0.3, 0}) } end,
}"""


def failure(spec, *options, status=2):
    result = run(build(spec), *options, status=status)
    assert result.stdout == ""
    return result.stderr


def test_json_has_the_promised_keys():
    result = solve("heat_quadratic", "--benchmark", "--threads=1", "--set=k=1/2")
    assert (result["unknowns"], result["cells"], result["solver"]) == (5, 2, "band")
    assert result["report"]["tip"] == approx(1) and result["reactions"] == approx({"left": -1})
    assert set(result["error"]) == {"l2", "h1"}
    seconds = result["seconds"]
    assert set(seconds) == {"mesh", "setup", "assemble", "reassemble", "solve", "output", "total"}
    assert 2 * seconds["total"] == approx(sum(seconds.values()) - seconds["reassemble"], abs=1e-5)


def test_nodal_values_are_shown_only_when_they_fit():
    assert "0.46875" in run(build("heat_quadratic")).stdout
    assert len(run(build("heat_quadratic"), "--cells", 100).stdout.splitlines()) < 15


def test_help_lists_the_parameters():
    assert "  Q = 1\n" in run(build("heat_quadratic"), "--help").stdout


@pytest.mark.parametrize("options, words", [
    ("--cels 3", "did you mean '--cells'"),
    ("--set q=1", "'Q'"),
    ("--set k", "NAME=VALUE"),
    ("--set k=1,5", "decimals with a point"),
    ("--set k=nan", "not a finite number"),
    ("--cells 0", "whole number"),
    ("--cells 2.5", "whole number"),
    ("--cells 1e12", "whole number"),
    ("--cells 2x2", "1D"),
    ("--cells", "needs a value"),
    ("--out --json", "needs a value"),
    ("--solver gmers", "'gmres'"),
    ("--solver petsc", "--mpi"),
    ("--tolerance 0", "positive"),
    ("--step 0.1", "no `time`"),
    ("--mesh absent.msh", "absent.msh"),
    ("--sweep k=1:2", "FROM:TO:COUNT"),
    ("--sweep k=1:2:3 --out a.vtu", ".csv only"),
    # With k = 0 a solve would end in status 1, so these are found before it.
    ("--set k=0 --out a.xyz", "unknown file ending"),
    ("--set k=0 --out absent/a.csv", "absent/a.csv"),
    ("--set k=0 --export-matrix absent/a.mtx", "absent/a.mtx"),
])
def test_bad_option_is_named(options, words):
    assert words in failure("heat_quadratic", *options.split())


def test_mesh_with_other_cells_names_both_kinds_and_the_command():
    message = failure(PLATE, "--mesh", shuffled_mesh("tetrahedron", 1))
    assert "has tetrahedron cells in 3D" in message and "for triangle cells in 2D" in message
    assert "femgen run spec.lua --mesh " in message


def test_failed_solve_and_failed_write_leave_the_earlier_file(tmp_path):
    path = tmp_path / "u.csv"
    path.write_text("earlier")
    failure("heat_quadratic", "--set", "k=0", "--out", path, status=1)
    run(build("heat_quadratic"), "--cells", 1000, "--out", path, status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
    assert path.read_text() == "earlier" and list(tmp_path.iterdir()) == [path]


def test_output_does_not_replace_the_mesh(tmp_path):
    path = tmp_path / "links.csv"
    path.write_text("from,to,k\n1,2,1\n2,3,1\n")
    assert "it is the mesh" in failure("springs", "--mesh", path, "--out", path)


def test_summary_that_cannot_be_written_fails():
    with open("/dev/full", "w") as full:
        assert subprocess.run([build("heat_quadratic")], stdout=full,
                              stderr=subprocess.DEVNULL).returncode == 1


def test_later_condition_wins_and_reactions_balance_the_load():
    columns = nodal(PLATE, "--set", "g=0.25")
    assert list(columns["u"][columns["x"] == 0]) == [4, 4, 4]
    reactions = solve(PLATE, "--set", "g=0.25")["reactions"]
    assert len(reactions) == 2 and sum(reactions.values()) == approx(-1, rel=1e-13)


def test_error_norms_against_their_integrals():
    """With one cell every node is fixed, so u = 1 - x."""
    error = solve(PLATE, "--cells", 1)["error"]
    assert error["l2"] == approx(np.sqrt(1 / 3 - 1 / np.pi + 1 / 6), rel=1e-5)
    assert error["h1"] == approx(np.sqrt(1 + np.pi**2 / 6 + 1 / 2), rel=1e-4)


def test_derived_quantities_join_a_table_on_request():
    columns = nodal("heat_quadratic", "--derived")
    assert columns[list(columns)[2]] == approx(columns["x"] - 1, abs=1e-14)
    assert list(nodal("cantilever", "--cells", 2)) == ["x", "u"]
    assert nodal("cantilever", "--cells", 2, "--derived")["u_slope"] == approx([0, 3 / 8, 1 / 2])


def test_probe_outside_and_fixed_value_that_is_not_finite():
    assert "spec.lua:8: the point (1.5, 0.5) lies outside" in failure(PLATE, "--set", "px=1.5")
    assert "spec.lua:6: the fixed value is not finite at (0, " in failure(PLATE, "--set", "g=0")


@pytest.mark.parametrize("units", [{}, {"E": 2e11, "L": 1e-6}])
@pytest.mark.parametrize("springs, left_free", [
    ("", "translation along x, y and z, and rotation about x, y and z."),
    ("a", "translation along y and z, and rotation about x."),
    ("ab", "translation along z."),
    ("d", "free: rotation about x, y and z."),
    ("cd", "free: rotation about z."),
])
def test_free_rigid_motions_are_named(springs, left_free, units):
    options = settings(**dict.fromkeys(springs, 1), **units)
    assert left_free in failure(BLOCK, "--solver", "cg", *options, status=1)


def test_soft_supports_hold():
    columns = nodal(BLOCK, *settings(a=1e-7, b=1e-7, c=1e-7))
    assert columns["u_z"] == approx(-1e7, rel=1e-5)


def test_every_piece_must_be_held():
    message = failure(ISLANDS, status=1)
    assert "one of 2 separate pieces" in message and "node 10" in message
    assert list(nodal(ISLANDS, "--set", "tie=1")["u"]) == approx([0, 1, 2, 0, 0])
    assert "left free at node 3" in failure(ISLANDS, *settings(tie=1, k=0), status=1)


@pytest.mark.parametrize("viscosity", [1e-9, 1, 1e15])
def test_undetermined_pressure_has_mean_zero(viscosity):
    report = solve(CAVITY, "--set", f"mu={viscosity}")["report"]
    assert report == approx({"mean": 0, "low": 0.5}, abs=1e-10)


def test_inflow_with_no_outlet_is_refused():
    assert "net flow" in failure(CAVITY, "--set", "inflow=1", status=1)


def test_sweep(tmp_path):
    run(build("heat_rod"), "--sweep", "lambda=1:10:19", "--set", "Q=3", "--out", tmp_path / "s.csv")
    columns = read_csv(tmp_path / "s.csv")
    assert list(columns["lambda"]) == list(np.arange(1, 10.5, 0.5))
    assert columns["tip"] == approx(1.5 / columns["lambda"], rel=1e-13)
    assert columns["reaction_left"] == approx(-3)
    assert run(build("heat_rod"), "--sweep", "Q=0.1:0.5:5").stdout.splitlines()[3][:4] == "0.3,"


def test_sweep_of_a_parameter_that_moves_the_mesh():
    runs = json.loads(run(build("heat_rod"), "--sweep", "L=1:3:3", "--json").stdout)["sweep"]
    assert [one["report"]["tip"] for one in runs] == approx([0.5, 2, 4.5])


def test_sweep_names_the_value_that_fails():
    assert "with k = 0: " in failure("heat_quadratic", "--sweep", "k=-1:1:3", status=1)
