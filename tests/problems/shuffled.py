"""Meshes of the unit interval, square and cube that hide every regularity a solver might lean on.

Nodes and cells get random numbers, and each cell is turned or mirrored at random.
"""
import itertools

import numpy as np

from conftest import WORK

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
# For each cell: its corners, Gmsh's types for orders 1 and 2, and the corners about each further
# node, in Gmsh's order.
CELLS = {
    "interval": ([(0,), (1,)], (1, 8), "01"),
    "triangle": ([(0, 0), (1, 0), (0, 1)], (2, 9), "01 12 20"),
    "quadrilateral": (SQUARE, (3, 10), "01 12 23 30 0123"),
    "tetrahedron": ([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)], (4, 11), "01 12 20 30 32 31"),
    "hexahedron": ([(*corner, z) for z in (0, 1) for corner in SQUARE], (5, 12),
                   "01 03 04 12 15 23 26 37 45 47 56 67 0321 0154 0473 1265 2376 4567 01234567"),
}


def brick_cells(cell, dimension, random):
    """The corners of the cells that fill one brick, each cell in a random orientation."""
    if cell in ("triangle", "tetrahedron"):
        for axes in itertools.permutations(np.eye(dimension, dtype=int)):
            yield random.permutation(np.cumsum([0 * axes[0], *axes], axis=0))
    else:
        corners = np.array(CELLS[cell][0])[:, random.permutation(dimension)]
        yield corners ^ random.integers(0, 2, dimension)


def shuffled_mesh(cell, count, *, distort=0.0, order=1, bend=None, seed=1):
    """Writes a mesh of `count` bricks a side and returns its path.

    `cell` may be "mixed". Inner vertices move by up to `distort` of a brick, and then all nodes go
    through `bend`.
    """
    random = np.random.default_rng(seed)
    dimension = 2 if cell == "mixed" else len(CELLS[cell][0][0])
    vertices = np.stack(np.meshgrid(*[np.arange(count + 1.0)] * dimension, indexing="ij"), axis=-1)
    inner = vertices[(slice(1, -1),) * dimension]
    inner += distort * random.uniform(-1, 1, inner.shape)
    nodes, cells = {}, []
    for brick in itertools.product(range(count), repeat=dimension):
        kind = random.choice(["triangle", "quadrilateral"]) if cell == "mixed" else cell
        corners, types, further = CELLS[kind]
        parts = [str(i) for i in range(len(corners))] + further.split() * (order - 1)
        for placed in brick_cells(kind, dimension, random):
            keys = [frozenset(tuple(placed[int(i)] + brick) for i in part) for part in parts]
            cells.append((types[order - 1], [nodes.setdefault(key, len(nodes)) for key in keys]))
    tags = 3 * random.permutation(len(nodes)) + 5
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", str(len(nodes))]
    for key, tag in zip(nodes, tags):
        point = np.mean([vertices[corner] for corner in sorted(key)], axis=0) / count
        point = [*(bend(point) if bend else point), 0, 0][:3]
        lines.append(f"{tag} " + " ".join(repr(float(value)) for value in point))
    lines += ["$EndNodes", "$Elements", str(len(cells))]
    for number, index in enumerate(random.permutation(len(cells)), start=1):
        kind, members = cells[index]
        lines.append(f"{number} {kind} 2 0 1 " + " ".join(str(tags[i]) for i in members))
    name = f"{cell}-{count}-{distort}-{order}-{bend.__name__ if bend else 'straight'}-{seed}.msh"
    path = WORK / "meshes" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*lines, "$EndElements", ""]))
    return path
