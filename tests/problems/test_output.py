"""Result files, as other programs read them."""
import signal
import subprocess
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

from conftest import build, read_csv, run

# A polynomial that the elements hold exactly, on a mesh whose cells are all alike.
POLYNOMIAL = """local known = %s
    return problem { mesh = %s, element = "P%d", exact = known,
      pde = heat { source = -div(grad(known)) }, boundary = { fixed("boundary", known) } }"""
CELLS = {
    "interval": ("interval { cells = 2 }", 4, "VTK_LAGRANGE_CURVE"),
    "triangle": ("rectangle { cells = 2 }", 4, "VTK_LAGRANGE_TRIANGLE"),
    "quadrilateral": ('rectangle { cells = 2, cell = "quadrilateral" }', 2, "quad9"),
    "tetrahedron": ("box { cells = 2 }", 2, "tetra10"),
    "hexahedron": ('box { cells = 2, cell = "hexahedron" }', 3, "VTK_LAGRANGE_HEXAHEDRON"),
}
WARMING = """return problem { mesh = interval { cells = 4 }, pde = heat { source = param("s", 1) },
    initial = 1, time = { step = 0.25, stop = 1 } }"""


def read_with_vtk(path):
    readers = pytest.importorskip("vtkmodules.vtkIOXML", reason="VTK is not installed")
    pieces = path.suffix == ".pvtu"
    reader = (readers.vtkXMLPUnstructuredGridReader if pieces
              else readers.vtkXMLUnstructuredGridReader)()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def read_with_meshio(path):
    return pytest.importorskip("meshio", reason="meshio is not installed").read(path)


def write(spec, path, *options):
    run(build(spec), "--out", path, *options)
    return path


def polynomial_spec(cell):
    mesh, order, _ = CELLS[cell]
    known = {"i": "x * x", "r": "x * (x + 2 * y)", "b": "x * (x + 2 * y) + y * z"}[mesh[0]]
    return POLYNOMIAL % (known, mesh, order)


@pytest.mark.parametrize("cell", CELLS)
def test_vtk_finds_each_node_where_it_expects_it(cell, tmp_path):
    grid = read_with_vtk(write(polynomial_spec(cell), tmp_path / "a.vtu"))
    assert grid.GetNumberOfCells() > 1
    for index in range(grid.GetNumberOfCells()):
        found = grid.GetCell(index)
        count, dimension = found.GetNumberOfPoints(), found.GetCellDimension()
        points = np.array([found.GetPoints().GetPoint(i) for i in range(count)])
        reference = np.array(found.GetParametricCoords()).reshape(count, 3)[:, :dimension]
        affine = np.linalg.lstsq(reference, points - points[0], rcond=None)[0]
        assert points[0] + reference @ affine == approx(points, abs=1e-12)
        assert np.linalg.det(affine[:, :dimension]) > 0


@pytest.mark.parametrize("cell", CELLS)
def test_meshio_reads_fields_and_derived_quantities(cell, tmp_path):
    mesh = read_with_meshio(write(polynomial_spec(cell), tmp_path / "a.vtu", "--solver", "band"))
    x, y, z = mesh.points.T
    assert [block.type for block in mesh.cells] == [CELLS[cell][2]]
    assert mesh.point_data["u"] == approx(x * (x + 2 * y) + y * z, abs=1e-11)
    assert mesh.point_data["u_exact"] == approx(mesh.point_data["u"], abs=1e-11)
    assert mesh.point_data["flux"][:, 0] == approx(-2 * (x + y), abs=1e-10)


def test_an_index_of_pieces_is_read_whole(tmp_path):
    grid = read_with_vtk(write("heat_quadratic", tmp_path / "a b.pvtu"))
    assert grid.GetPointData().GetArray("u").GetRange() == approx((0, 0.5))


def test_members_carry_their_forces(tmp_path):
    mesh = read_with_meshio(write("tripod", tmp_path / "a.vtu"))
    assert mesh.cell_data["force"][0] == approx([-375] * 3)


def test_frames_go_to_csv_and_pvd_and_the_last_to_vtu(tmp_path):
    write(WARMING, tmp_path / "a.csv", "--out", tmp_path / "a.pvd", "--out", tmp_path / "a.vtu",
          "--every", 2)
    table = read_csv(tmp_path / "a.csv")
    assert list(table) == ["t", "x", "u"]
    assert list(table["t"]) == [0] * 5 + [0.5] * 5 + [1] * 5
    assert table["u"] == approx(1 + table["t"])
    frames = list(ElementTree.parse(tmp_path / "a.pvd").iter("DataSet"))
    assert [float(frame.get("timestep")) for frame in frames] == [0, 0.5, 1]
    for name, value in (frames[1].get("file"), 1.5), ("a.vtu", 2):
        assert read_with_meshio(tmp_path / name).point_data["u"] == approx([value] * 5)


def test_modes_stand_side_by_side(tmp_path):
    mesh = read_with_meshio(write("beam_modes", tmp_path / "a.vtu"))
    along = np.argsort(mesh.points[:, 0])[1:]
    for mode in range(1, 5):
        signs = np.sign(mesh.point_data[f"u_mode{mode}"][along])
        assert np.count_nonzero(np.diff(signs)) == mode - 1


def test_ctrl_c_leaves_the_frames_so_far(tmp_path):
    words = [build(WARMING), "--stop", "1e8", "--every", "20000",
             "--out", "a.pvd", "--out", "a.csv"]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL) as solver:
        while solver.poll() is None and not list(tmp_path.glob(".femgen-frames-*/a_0002.vtu")):
            time.sleep(0.02)
        solver.send_signal(signal.SIGINT)
    assert solver.returncode != 0
    frames = list(ElementTree.parse(tmp_path / "a.pvd").iter("DataSet"))
    assert len(frames) >= 3 and len(read_csv(tmp_path / "a.csv")["t"]) == 5 * len(frames)
    assert {path.name for path in tmp_path.iterdir()} == {
        "a.pvd", "a.csv", *(frame.get("file") for frame in frames)}
    last = read_with_meshio(tmp_path / frames[-1].get("file"))
    assert last.point_data["u"] == approx([1 + float(frames[-1].get("timestep"))] * 5)


@pytest.mark.parametrize("name, cause", [("a.png", "unknown file ending"), ("a.svg", "3D"),
                                         ("missing/a.html", "No such file")])
def test_a_bad_path_is_refused(name, cause, tmp_path):
    assert cause in run(build("tripod"), "--out", tmp_path / name, status=2).stderr
    assert not list(tmp_path.iterdir())


def test_the_exported_matrix_is_the_textbooks(tmp_path):
    market = pytest.importorskip("scipy.io", reason="SciPy is not installed")
    run(build("heat_quadratic"), "--cells", 1, "--export-matrix", tmp_path / "a.mtx")
    assert 3 * market.mmread(str(tmp_path / "a.mtx")).toarray() == approx(
        np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]))
