#!/usr/bin/python3
"""Solve one benchmark problem with DOLFINx and print its timings as JSON.

    dolfinx_peer.py poisson|varying|elasticity DEGREE MESH [--cold] [--pc hypre|gamg]
    mpirun -n 2 dolfinx_peer.py ...

MESH is a Gmsh file of the unit cube's tetrahedra, `box:N`, `bricks:N` or `square:N`.
poisson:    -div grad u = 1, u = 0 on x = 0.
varying:    -div (k grad u) = f, k = exp(x + y z), f = 2 + sin(3 y), u = 0 on x = 0.
elasticity: E = 1, nu = 0.3, body force (0, 0, -1), clamped on x = 0.
All stop at a true relative residual of 1e-8. `integral` is the work of the load.
Kernels are compiled with -O3 -march=native; --cold empties the compile cache first.
Needs Debian's python3-dolfinx and python3-meshio.
"""
import argparse
import contextlib
import io
import json
import tempfile
import time

import numpy as np
import ufl
from dolfinx import fem, la, mesh
from mpi4py import MPI
from petsc4py import PETSc

COMM = MPI.COMM_WORLD


def clock() -> float:
    COMM.Barrier()
    return time.perf_counter()


def load_mesh(name: str) -> mesh.Mesh:
    kind, _, size = name.partition(":")
    if kind == "box":
        return mesh.create_unit_cube(COMM, *[int(size)] * 3)
    if kind == "bricks":
        return mesh.create_unit_cube(COMM, *[int(size)] * 3, mesh.CellType.hexahedron)
    if kind == "square":
        return mesh.create_unit_square(COMM, *[int(size)] * 2)
    cells, points = np.empty((0, 4), np.int64), np.empty((0, 3))
    if COMM.rank == 0:
        import meshio

        with contextlib.redirect_stdout(io.StringIO()):
            data = meshio.read(name)
        cells, points = data.get_cells_type("tetra").astype(np.int64), data.points
    geometry = ufl.Mesh(ufl.VectorElement("Lagrange", ufl.tetrahedron, 1))
    return mesh.create_mesh(COMM, cells, points, geometry)


def rigid_body_modes(space: fem.FunctionSpace) -> PETSc.NullSpace:
    modes = [la.create_petsc_vector(space.dofmap.index_map, 3) for _ in range(6)]
    x = space.tabulate_dof_coordinates()[: space.dofmap.index_map.size_local]
    for axis in range(3):
        a, b = (axis + 1) % 3, (axis + 2) % 3
        modes[axis].array[axis::3] = 1
        modes[3 + axis].array[a::3] = -x[:, b]
        modes[3 + axis].array[b::3] = x[:, a]
    la.orthonormalize(modes)
    return PETSc.NullSpace().create(vectors=modes)


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("problem", choices=["poisson", "varying", "elasticity"])
    parser.add_argument("degree", type=int)
    parser.add_argument("mesh")
    parser.add_argument("--cold", action="store_true")
    parser.add_argument("--pc", choices=["hypre", "gamg"])
    args = parser.parse_args()
    elastic = args.problem == "elasticity"
    jit = {"cffi_extra_compile_args": ["-O3", "-march=native"]}
    if args.cold:
        jit["cache_dir"] = COMM.bcast(tempfile.mkdtemp())
    seconds = {}

    start = clock()
    domain = load_mesh(args.mesh)
    seconds["mesh"] = clock() - start

    start = clock()
    make_space = fem.VectorFunctionSpace if elastic else fem.FunctionSpace
    space = make_space(domain, ("Lagrange", args.degree))
    left = fem.locate_dofs_geometrical(space, lambda x: np.isclose(x[0], 0))
    fixed = [fem.dirichletbc(np.zeros(3) if elastic else 0.0, left, space)]
    seconds["setup"] = clock() - start

    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    if elastic:
        mu, lam = 1 / 2.6, 0.3 / (1.3 * 0.4)
        stress = 2 * mu * ufl.sym(ufl.grad(u)) + lam * ufl.div(u) * ufl.Identity(3)
        a, f = ufl.inner(stress, ufl.grad(v)) * ufl.dx, -v[2] * ufl.dx
    elif args.problem == "varying":
        x, y, z = ufl.SpatialCoordinate(domain)
        dx = ufl.dx(degree=2 * args.degree)
        a = ufl.exp(x + y * z) * ufl.dot(ufl.grad(u), ufl.grad(v)) * dx
        f = (2 + ufl.sin(3 * y)) * v * dx
    else:
        a, f = ufl.dot(ufl.grad(u), ufl.grad(v)) * ufl.dx, v * ufl.dx
    start = clock()
    a, f = fem.form(a, jit_params=jit), fem.form(f, jit_params=jit)
    seconds["compile"] = clock() - start

    start = clock()
    matrix = fem.petsc.create_matrix(a)
    seconds["setup"] += clock() - start
    passes = []
    for _ in range(3):
        start = clock()
        matrix.zeroEntries()
        fem.petsc.assemble_matrix(matrix, a, bcs=fixed)
        matrix.assemble()
        load = fem.petsc.assemble_vector(f)
        load.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        fem.petsc.set_bc(load, fixed)
        passes.append(clock() - start)
    seconds["assemble"], seconds["reassemble"] = passes[0], min(passes[1:])

    options = PETSc.Options()
    options["ksp_type"], options["ksp_rtol"] = "cg", 1e-8
    options["ksp_norm_type"] = "unpreconditioned"
    options["pc_type"] = args.pc or ("gamg" if elastic else "hypre")
    if domain.geometry.dim == 3:
        options["pc_hypre_boomeramg_coarsen_type"] = "HMIS"
        options["pc_hypre_boomeramg_interp_type"] = "ext+i"
        options["pc_hypre_boomeramg_P_max"] = 4
        options["pc_hypre_boomeramg_agg_nl"] = 1
    options["mg_levels_pc_type"] = "jacobi"
    if elastic:
        matrix.setNearNullSpace(rigid_body_modes(space))
    solver = PETSc.KSP().create(COMM)
    solver.setFromOptions()
    solver.setOperators(matrix)
    solution = load.duplicate()
    start = clock()
    solver.solve(load, solution)
    seconds["solve"] = clock() - start
    if solver.getConvergedReason() <= 0:
        raise SystemExit("the solver did not converge")

    seconds["total"] = sum(seconds[s] for s in ("mesh", "setup", "assemble", "solve"))
    result = {
        "unknowns": load.getSize(),
        "iterations": solver.getIterationNumber(),
        "integral": load.dot(solution),
        "seconds": {stage: round(s, 4) for stage, s in seconds.items()},
    }
    if COMM.rank == 0:
        print(json.dumps(result))


if __name__ == "__main__":
    main()
