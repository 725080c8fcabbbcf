"""The worked problems in 2D and 3D, on networks and on beams, against their published answers."""
import numpy as np
import scipy.io
from pytest import approx

from conftest import build, nodal, refusal, run, solve


def matrix_of(spec, folder, *options):
    run(build(spec), "--export-matrix", folder / "K.mtx", *options)
    return scipy.io.mmread(folder / "K.mtx").toarray()


def test_springs():
    result = solve("springs", "--set", "k1=3", "--set", "k2=7", "--set", "X=2")
    assert result["report"] == approx({"u2": 2 / 3, "u3": 2 / 3 + 2 / 7}, rel=1e-14)
    assert result["reactions"] == approx({"node(1)": -2}, rel=1e-14)


def test_pipes(tmp_path):
    columns = nodal("pipes")
    assert list(columns["node"]) == list(range(1, 10))
    assert columns["u"] == approx([409 / 130] * 3 + [279 / 130, 42 / 65, 12 / 65, 0, 0, 0])
    assert solve("pipes")["reactions"] == approx(
        {"node(7)": -42 / 13, "node(8)": -84 / 65, "node(9)": -96 / 65}, rel=1e-13)
    matrix = matrix_of("pipes", tmp_path)
    assert list(matrix[4]) == [0, 0, 0, -4, 15, -6, -5, 0, 0]


def test_laplace_square(tmp_path):
    columns = nodal("laplace_square")
    assert list(columns) == ["x", "y", "u"]
    assert columns["u"][[5, 6, 9, 10]] == approx([1 / 3, 1 / 3, 2 / 3, 2 / 3], rel=1e-14)
    stencil = matrix_of("laplace_square", tmp_path)[5].reshape(4, 4)
    assert stencil[:3, :3] == approx(np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]]), abs=1e-14)


SIX_NODE_TRIANGLES = """return problem {
  mesh = mesh { cell = "triangle", cells = { {1, 2, 3, 5, 6, 9}, {1, 3, 4, 9, 7, 8} },
    nodes = { {0, 0}, {2, 0}, {2, 3}, {0, 3}, {1, 0}, {2, 1.5}, {1, 3}, {0, 1.5}, {1, 1.5} } },
  element = "P2", pde = elasticity { young = 1, body_force = { x = 1 } },
  boundary = { fixed({ node(1), node(8), node(4) }, 0), traction({ %s }, {5, 0}) },
  exact = { 7 * x - x^2 / 2, 0 } }"""


def test_a_list_of_place_names_a_side():
    result = solve(SIX_NODE_TRIANGLES % "node(2), node(6), node(3)")
    assert result["error"]["h1"] < 1e-12
    assert list(result["reactions"].values()) == [approx([-21, 0], abs=1e-12)]
    finer = solve(SIX_NODE_TRIANGLES % "node(2), node(6), node(3)", "--refine", 2)
    assert list(finer["reactions"].values()) == [approx([-21, 0], abs=1e-10)]
    assert "lies on no side" in refusal(SIX_NODE_TRIANGLES % "node(2), node(3), node(7)")


def test_cantilever():
    length, rigidity = 2.5, 7e5
    for force, load in (3, 0), (0, 11):
        result = solve("cantilever", "--set", f"L={length}", "--set", f"EI={rigidity}",
                       "--set", f"P={force}", "--set", f"q={load}")
        tip = (force * length**3 / 3 + load * length**4 / 8) / rigidity
        assert result["report"]["tip"] == approx(tip, rel=1e-13, abs=0)
        assert result["reactions"] == approx({
            "left": -force - load * length,
            "left.slope": -force * length - load * length**2 / 2}, rel=1e-12)


def test_nafems_t4():
    assert round(solve("nafems_t4")["report"]["temperature"], 1) == 18.3
    assert solve("nafems_t4", "--cells", "96x160")["report"]["temperature"] == approx(
        18.253757, abs=1e-4)


def test_nafems_le1():
    result = solve("nafems_le1")
    assert result["report"]["sigma_yy"] == approx(92.7e6, rel=2e-3)
    assert result["reactions"]["x_axis"] == approx([0, -10e6 * 3.25], rel=1e-7)
    assert result["reactions"]["y_axis"] == approx([-10e6 * 2.75, 0], rel=1e-7)


def test_nafems_le10():
    result = solve("nafems_le10")
    assert result["report"]["sigma_yy"] == approx(-5.38e6, rel=5e-3)
    area = np.pi / 4 * (3.25 * 2.75 - 2 * 1)
    assert sum(np.array(force) for force in result["reactions"].values()) == approx(
        [0, 0, 1e6 * area], abs=1e6 * area * 1e-5)
