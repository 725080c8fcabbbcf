"""Bodies that are not joined, cuts drawn in any direction, and files of other formats."""
import gzip
import itertools
import json
import shutil

import pytest
from conftest import build
from test_doubts import interpret
from test_mpi import mpirun, needs_petsc

needs_gmsh = pytest.mark.skipif(not shutil.which("gmsh"), reason="the gmsh program is absent")


def lua(value):
    return str(value).translate(str.maketrans("[]()", "{}{}"))


def touches(mesh, *options, more=""):
    message = interpret(f"mesh = {mesh}, pde = heat {{ reaction = 1 }}, {more}", *options).stderr
    assert not message or "share no node" in message and "crack" in message
    return bool(message)


def listed(cell, nodes, cells):
    return f"mesh {{ cell = '{cell}', nodes = {lua(nodes)}, cells = {lua(cells)} }}"


def rectangles(*bounds, fused=False):
    """Each from its left, bottom, right and top. Fused ones share the nodes that coincide."""
    nodes = [node for a, b, c, d in bounds for node in ((a, b), (c, b), (c, d), (a, d))]
    numbers = [nodes.index(node) + 1 if fused else i + 1 for i, node in enumerate(nodes)]
    return listed("quadrilateral", nodes, [numbers[i:i + 4] for i in range(0, len(nodes), 4)])


def lines(nodes, *cells):
    return listed("interval", nodes, cells)


SQUARE = 0, 0, 1, 1
CORNERS = [(0, 0), (2, 0), (2, 2), (0, 2)]
PYRAMIDS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0.5, 0.5, 1), (0.5, 0.5, -1)]
TOUCHING = {
    "twins": rectangles(SQUARE, (1, 0, 2, 1)),
    "typed digits": rectangles((0, 0, 1 / 3, 1), (0.33334, 0, 1, 1)),
    "corner": rectangles(SQUARE, (1, 1, 2, 2)),
    "hanging": rectangles(SQUARE, (1, 0, 2, 0.3), (1, 0.3, 2, 1), fused=True),
    "inside": rectangles((0, 0, 9, 9), (1, 2, 2, 3)),
    "twice": rectangles(SQUARE, SQUARE),
    "overlap": rectangles(SQUARE, (0.9, 0.9, 2, 2)),
    "diagonals of a face": listed("tetrahedron", PYRAMIDS, [(1, 2, 3, 5), (1, 3, 4, 5),
                                                            (1, 2, 4, 6), (2, 3, 4, 6)]),
    "rods": lines([0, 1, 1, 2], (1, 2), (3, 4)),
    "rod in a rod": lines([0, 3, 1, 2], (1, 2), (3, 4)),
    "tee": lines([(0, 0), (2, 0), (1, 0), (1, 1)], (1, 2), (3, 4)),
    "joint on a member": lines(CORNERS + [(1, 0)], (1, 2), (2, 3), (3, 5), (5, 4), (4, 1)),
    "twin in space": lines([(0, 0, 0), (1, 1, 1), (1, 1, 1), (2, 0, 3)], (1, 2), (3, 4))}
APART = {
    "fused": rectangles(SQUARE, (1, 0, 2, 1), (1, 1, 2, 2), fused=True),
    "gap": rectangles(SQUARE, (1.001, 0, 2, 1)),
    "thin layer": rectangles(SQUARE, (0, 1, 1, 1.000001), (0, 1.000001, 1, 2), (0, 2, 1, 3),
                             (1, 2, 2, 3), fused=True),
    "short member": lines([(0, 0), (1, 0), (1, 1e-5), (2, 1)], (2, 3), (1, 2), (3, 4)),
    "crossing": lines(CORNERS, (1, 2), (2, 3), (3, 4), (4, 1), (1, 3), (2, 4))}


@pytest.mark.parametrize("name", [*TOUCHING, *APART])
def test_listed_bodies(name):
    mesh = {**TOUCHING, **APART}[name]
    assert touches(mesh) == touches(mesh, "--refine", 1) == (name in TOUCHING)


def test_sides_that_a_condition_ties_are_joined():
    assert not touches(TOUCHING["twins"],
                       more="boundary = periodic({ node(2), node(3) }, { node(5), node(8) })")


def meshed(folder, script):
    (folder / "part.geo").write_text(script + "\n")
    return f"gmsh '{folder}/part.geo'"


@needs_gmsh
@pytest.mark.parametrize("script, expected", [
    ("Box(2) = {1, .2, .3, 1, .45, .5};", True), ("Sphere(2) = {.5, .5, .5, .2};", True),
    ("Sphere(2) = {1, .5, .5, .3}; Coherence; Mesh.ElementOrder = 2;", False)])
def test_solids(script, expected, tmp_path):
    script = f'SetFactory("OpenCASCADE"); Box(1) = {{0, 0, 0, 1, 1, 1}}; {script}'
    assert touches(meshed(tmp_path, script + "Mesh.MeshSizeMax = 0.2;")) == expected


def grid(folder, dimension, groups, region=lambda *corner: 1):
    """4 by 4 squares, or a layer of cubes. A group has paths, each from corner to corner."""
    layers = range(dimension - 1)
    nodes = list(itertools.product(range(5), range(5), layers))

    def element(tag, *corners):
        numbers = [nodes.index((*corner, z)) + 1 for z in layers
                   for corner in (corners[::-1] if z and len(corners) == 2 else corners)]
        return f"{ {2: 1, 4: 3, 8: 5}[len(numbers)]} 2 {tag} {tag} " + " ".join(map(str, numbers))

    elements = [element(region(i, j), *[(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)][::(-1)**j])
                for i in range(4) for j in range(4)]
    for tag, paths in groups.items():
        for path in paths.split(","):
            corners = [tuple(map(int, word)) for word in path.split()]
            elements += [element(tag, *pair) for pair in zip(corners, corners[1:])]
    parts = {"MeshFormat": ["2.2 0 8"],
             "Nodes": [len(nodes), *(f"{i + 1} {x} {y} {z}" for i, (x, y, z) in enumerate(nodes))],
             "Elements": [len(elements), *(f"{i + 1} {text}" for i, text in enumerate(elements))]}
    (folder / "grid.msh").write_text("".join(
        "\n".join(map(str, [f"${name}", *rows, f"$End{name}\n"])) for name, rows in parts.items()))
    return f"gmsh '{folder}/grid.msh'"


def through(mesh, place, *options):
    """The flux of the field (x, 0, 0), and any warning."""
    result = interpret(f"""mesh = {mesh}, pde = heat {{ reaction = 1 }},
      report = function() return {{ q = integral(x * normal[1] * ds({place})) }} end""", *options)
    return json.loads(result.stdout)["report"]["q"], result.stderr


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("paths, flux", [
    ("20 21 22 23 24", 8), ("24 23 22 21 20", -8),  # as drawn
    ("20 21, 24 23 22 21", 8), ("21 20, 21 22 32 33 34", 10), ("20 21, 24 23", 4),  # open
    ("11 12 22 21 11", -1), ("11 12 22, 11 21 22", 1),  # closed: the area
    ("11 21 22 12 11, 33 32 22 23 33", 2),
    ("01 00 10, 01 11 10", 1)])  # closed by the boundary
def test_flux_through_a_cut(paths, flux, dimension, tmp_path):
    mesh = grid(tmp_path, dimension, {9: paths})
    for times in 0, 1:
        assert through(mesh, 9, "--refine", times) == (pytest.approx(flux), "")


def test_a_cut_in_several_groups(tmp_path):
    mesh = grid(tmp_path, 2, {8: "20 21 22", 9: "24 23 22"})
    assert [through(mesh, place)[0] for place in (8, 9, "{ 8, 9 }")] == pytest.approx([4, -4, 8])


@needs_petsc
def test_a_cut_and_periodic_images_on_several_processes(tmp_path):
    """The bottom's corners are held at 5 and 1, and the lesser is kept."""
    mesh = grid(tmp_path, 2, {6: "00 10 20 30 40", 7: "00 01 02 03 04", 8: "40 41 42 43 44",
                              9: "20 21, 24 23 22 21"})
    spec = f"""return problem {{ mesh = {mesh}, pde = heat {{}},
      boundary = {{ periodic(7, 8), fixed(6, 5 - x) }}, report = function(u)
        return {{ q = integral(x * normal[1] * ds(9)), u = probe(u, {{0, 0}}) }} end }}"""
    result = mpirun(2, build(spec, "--mpi"), "--json")
    assert json.loads(result.stdout)["report"] == pytest.approx({"q": 8, "u": 1})
    assert result.stderr.count("not periodic") == 1


def test_separate_cuts(tmp_path):
    def band(i, j):
        return 1 + (i in (1, 2))

    up, down = "30 31 32 33 34", "14 13 12 11 10"
    assert through(grid(tmp_path, 2, {9: f"{up}, {down}"}, band), 9) == (pytest.approx(8), "")
    flux, message = through(grid(tmp_path, 2, {9: f"{up}, 10 11, 14 13 12 11"}), 9)
    assert flux == pytest.approx(16) and "direction" in message
    flux, message = through(grid(tmp_path, 2, {9: f"{up}, 10 11 12 13 14"}, band), 9)
    assert flux == pytest.approx(16) and "direction" in message


@pytest.mark.parametrize("name, content, word", [
    ("a.msh", b"$ a comment\nSOL 101\nCEND\nBEGIN BULK\n", "Nastran"),
    ("a.txt", b"** a comment\n*Node\n1, 0., 0.\n", "Abaqus"),
    ("a.msh", b"solid a\n  facet normal 0 0 1\n", "STL"),
    ("a.msh", bytes(80) + b"\1\0\0\0" + bytes(50), "binary STL"),
    ("a.msh", b"ISO-10303-21;\nHEADER;\n", "STEP"),
    ("a.msh", b" " * 72 + b"S      1\n" + b" " * 80, "IGES"),
    ("a.msh", b"# vtk DataFile Version 3.0\n", "VTK"),
    ("a.msh", b'<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid">', "VTK"),
    ("a.msh", b"    -1\r\n  2411\r\n", "UNV"),
    ("a.med", b"\x89HDF\r\n\x1a\n\0\0", "a MED file"),
    ("a.msh", b" MeshVersionFormatted 2\n", "Medit"),
    ("a.msh", b"CDF\2\0\0\0\0", "Exodus"),
    ("a.msh", b'(0 "Grid:")\n(2 3)\n', "Fluent"),
    ("a.msh", gzip.compress(b"$MeshFormat\n", mtime=0), "gzip"),
    ("a.msh", b"\xfd7zXZ\0\0", "xz"),
    ("a.msh", b"// a plate\nPoint(1) = {0, 0, 0};\n", ".geo)"),
    ("a.msh", b"$ nothing known\n", "not a Gmsh mesh"),
    ("a.msh", b"$MeshFor", "truncated")], ids=lambda value: value if type(value) is str else "")
def test_a_file_of_another_format_is_named(name, content, word, tmp_path):
    (tmp_path / name).write_bytes(content)
    message = interpret(f"mesh = gmsh '{tmp_path / name}', pde = heat {{}}", status=2).stderr
    assert word in message and ("truncated" in message) == (word == "truncated")


@needs_gmsh
@pytest.mark.parametrize("order, options", [
    (1, ()), (1, ("--converge", 2)), (2, ("--converge", 2))])
def test_refinement_past_the_accuracy_of_a_polygon(order, options, tmp_path):
    disc = meshed(tmp_path, f"""SetFactory("OpenCASCADE"); Disk(1) = {{0, 0, 0, 1}};
      Mesh.MeshSizeMin = 0.5; Mesh.MeshSizeMax = 0.5; Mesh.ElementOrder = {order};""")
    message = interpret(f"""mesh = {disc}, element = 'P2', pde = heat {{ source = 4 }},
      boundary = fixed('boundary', 0), adapt = {{ tolerance = 0.01 }},
      report = function(u) return {{ top = probe(u, {{0, 0}}) }} end""", *options).stderr
    assert "-order 2" in message if order == 1 else not message
