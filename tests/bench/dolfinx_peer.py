"""Solves one workload with DOLFINx 0.11 as a practised user would, and prints its times as JSON.

    mpirun -n 2 python dolfinx_peer.py WORKLOAD DEGREE MESH [--direct] [--cold]

The specs in specs/ state the same problems, and `value` is their report. MESH is a Gmsh file of
tetrahedra, `square:N`, `box:N` or `hex:N`. A Gmsh file is converted to XDMF first, off the clock,
since that is DOLFINx's fast way in. Compiling forms is off the clock too.
"""
import argparse
import contextlib
import io
import json
import tempfile
import time
from pathlib import Path
from typing import Iterator

import basix.ufl
import dolfinx
import numpy as np
import ufl
from dolfinx import fem, la, mesh
from dolfinx.fem import petsc
from dolfinx.io import XDMFFile
from mpi4py import MPI
from petsc4py import PETSc

COMM = MPI.COMM_WORLD
JIT = {"cffi_extra_compile_args": ["-O3", "-march=native"]}
MU, LAMBDA = 1 / 2.6, 0.3 / (1.3 * 0.4)
HYPRE = {"pc_type": "hypre"}
HYPRE_3D = HYPRE | {
    "pc_hypre_boomeramg_coarsen_type": "HMIS",
    "pc_hypre_boomeramg_interp_type": "ext+i",
    "pc_hypre_boomeramg_P_max": 4,
    "pc_hypre_boomeramg_agg_nl": 1,
}
GAMG = {"pc_type": "gamg", "mg_levels_pc_type": "jacobi"}
CG = {"ksp_type": "cg", "ksp_rtol": 1e-8, "ksp_norm_type": "unpreconditioned"}
CHOLESKY = {"ksp_type": "preonly", "pc_type": "cholesky", "pc_factor_mat_solver_type": "mumps"}
seconds = {"mesh": 0.0, "setup": 0.0, "assemble": 0.0, "solve": 0.0}


@contextlib.contextmanager
def stage(name: str) -> Iterator[None]:
    COMM.Barrier()
    start = time.perf_counter()
    yield
    COMM.Barrier()
    seconds[name] = seconds.get(name, 0.0) + time.perf_counter() - start


def compiled(form: ufl.Form) -> fem.Form:
    return fem.form(form, jit_options=JIT)


def integral(form: ufl.Form) -> float:
    return COMM.allreduce(fem.assemble_scalar(compiled(form)))


def set_options(*groups: dict, prefix: str = "") -> None:
    for group in groups:
        for key, value in group.items():
            PETSc.Options()[prefix + key] = value


def load_mesh(name: str) -> mesh.Mesh:
    kind, _, size = name.partition(":")
    if size:
        with stage("mesh"):
            if kind == "square":
                return mesh.create_unit_square(COMM, *[int(size)] * 2)
            cell = mesh.CellType.hexahedron if kind == "hex" else mesh.CellType.tetrahedron
            return mesh.create_unit_cube(COMM, *[int(size)] * 3, cell)
    converted = Path(name).with_suffix(".xdmf")
    if COMM.rank == 0 and not converted.exists():
        import meshio

        with contextlib.redirect_stdout(io.StringIO()):
            data = meshio.read(name)
        meshio.Mesh(data.points, [("tetra", data.get_cells_type("tetra"))]).write(converted,
                                                                                  compression=None)
    with stage("mesh"), XDMFFile(COMM, converted, "r") as file:
        return file.read_mesh(name="Grid", ghost_mode=mesh.GhostMode.none)


def held_at_left(domain: mesh.Mesh, degree: int, vector: bool) -> tuple[fem.FunctionSpace, list]:
    with stage("setup"):
        space = fem.functionspace(domain, ("Lagrange", degree, (3,)) if vector
                                  else ("Lagrange", degree))
        left = fem.locate_dofs_geometrical(space, lambda x: np.isclose(x[0], 0))
        return space, [fem.dirichletbc(np.zeros(3) if vector else 0.0, left, space)]


def rigid_body_modes(space: fem.FunctionSpace) -> PETSc.NullSpace:
    index_map = space.dofmap.index_map
    modes = [la.vector(index_map, 3) for _ in range(6)]
    x = space.tabulate_dof_coordinates()
    for axis in range(3):
        a, b = (axis + 1) % 3, (axis + 2) % 3
        modes[axis].array[axis::3] = 1
        modes[3 + axis].array[a::3] = -x[:, b]
        modes[3 + axis].array[b::3] = x[:, a]
    la.orthonormalize(modes)
    owned = [m.array[: 3 * index_map.size_local].copy() for m in modes]
    return PETSc.NullSpace().create(vectors=[PETSc.Vec().createWithArray(m,
                                                                         bsize=3) for m in owned])


def matrix_of(form: ufl.Form, fixed: list, diagonal: float = 1.0) -> PETSc.Mat:
    form = compiled(form)
    with stage("assemble"):
        matrix = petsc.assemble_matrix(form, bcs=fixed, diag=diagonal)
        matrix.assemble()
    return matrix


def vector_of(form: ufl.Form, fixed: list) -> PETSc.Vec:
    form = compiled(form)
    with stage("assemble"):
        vector = petsc.assemble_vector(form)
        vector.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
        petsc.set_bc(vector, fixed)
    return vector


def krylov(matrix: PETSc.Mat, *options: dict) -> PETSc.KSP:
    set_options(*options, {"ksp_error_if_not_converged": 1})
    solver = PETSc.KSP().create(COMM)
    solver.setOperators(matrix)
    solver.setFromOptions()
    return solver


def elastic_stiffness(u: ufl.Argument, v: ufl.Argument) -> ufl.Form:
    stress = 2 * MU * ufl.sym(ufl.grad(u)) + LAMBDA * ufl.div(u) * ufl.Identity(3)
    return ufl.inner(stress, ufl.grad(v)) * ufl.dx


def steady(domain: mesh.Mesh, args: argparse.Namespace) -> dict:
    elastic = args.workload == "elasticity"
    space, fixed = held_at_left(domain, args.degree, elastic)
    u, v, x = ufl.TrialFunction(space), ufl.TestFunction(space), ufl.SpatialCoordinate(domain)
    k = ufl.exp(x[0] + x[1] * x[2]) if args.workload == "varying" else 1
    dx = ufl.dx(degree=2 * args.degree + 2) if args.workload == "varying" else ufl.dx
    matrix = matrix_of(elastic_stiffness(u, v) if elastic else k
                       * ufl.dot(ufl.grad(u), ufl.grad(v)) * dx, fixed)
    load = vector_of((-v[2] if elastic else v) * ufl.dx, fixed)
    solution = load.duplicate()
    with stage("solve"):
        if elastic:
            matrix.setNearNullSpace(rigid_body_modes(space))
        multigrid = GAMG if elastic else HYPRE_3D if domain.geometry.dim == 3 else HYPRE
        solver = krylov(matrix, CHOLESKY if args.direct else CG | multigrid)
        solver.solve(load, solution)
    return {"unknowns": load.getSize(), "iterations": solver.getIterationNumber(),
            "value": load.dot(solution)}


def transient(domain: mesh.Mesh, args: argparse.Namespace) -> dict:
    step, steps = 0.01, 100
    space, fixed = held_at_left(domain, args.degree, False)
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    matrix = matrix_of((u * v / step + ufl.dot(ufl.grad(u), ufl.grad(v))) * ufl.dx, fixed)
    mass, load = matrix_of(u * v / step * ufl.dx, fixed, 0.0), vector_of(v * ufl.dx, fixed)
    state, right, iterations = matrix.createVecRight(), load.duplicate(), 0
    with stage("solve"):
        solver = krylov(matrix, CHOLESKY if args.direct else CG | HYPRE_3D
                        | {"ksp_guess_type": "fischer"})
        for _ in range(steps):
            mass.multAdd(state, load, right)
            solver.solve(right, state)
            iterations += solver.getIterationNumber()
    return {"unknowns": load.getSize(), "iterations": iterations, "value": load.dot(state)}


def modes(domain: mesh.Mesh, args: argparse.Namespace) -> dict:
    from slepc4py import SLEPc

    space, fixed = held_at_left(domain, args.degree, True)
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    stiffness, mass = matrix_of(elastic_stiffness(u, v), fixed), matrix_of(ufl.dot(u, v) * ufl.dx,
                                                                           fixed, 0.0)
    set_options(CHOLESKY, prefix="st_")
    set_options({"st_type": "sinvert", "eps_target": 0, "eps_nev": 10, "eps_tol": 1e-8,
                 "eps_gen_hermitian": None})
    with stage("solve"):
        solver = SLEPc.EPS().create(COMM)
        solver.setOperators(stiffness, mass)
        solver.setFromOptions()
        solver.solve()
    return {"unknowns": mass.getSize()[0], "iterations": 0, "value": solver.getEigenvalue(9).real}


def newton(residual: ufl.Form, state: fem.Function, fixed: list, options: dict,
           rigid: bool = False) -> int:
    options = options | {"snes_rtol": 1e-8, "snes_stol": 0, "snes_linesearch_type": "none",
                         "snes_error_if_not_converged": 1}
    compiled(residual), compiled(ufl.derivative(residual, state))
    with stage("solve"):
        problem = petsc.NonlinearProblem(
            residual, state, bcs=fixed, petsc_options_prefix="newton_", petsc_options=options,
            jit_options=JIT)
        if rigid:
            problem.A.setNearNullSpace(rigid_body_modes(state.function_space))
        set_options(options, prefix="newton_")  # a multigrid reads its levels' options late
        problem.solve()
    return problem.solver.getIterationNumber()


def rubber(domain: mesh.Mesh, args: argparse.Namespace) -> dict:
    space, fixed = held_at_left(domain, args.degree, True)
    u, v = fem.Function(space), ufl.TestFunction(space)
    F = ufl.Identity(3) + ufl.grad(u)
    stress = MU * (F - ufl.inv(F).T) + LAMBDA * ufl.ln(ufl.det(F)) * ufl.inv(F).T
    residual = (ufl.inner(stress, ufl.grad(v)) + 0.1 * v[2]) * ufl.dx(degree=2 * args.degree)
    options = CHOLESKY if args.direct else CG | GAMG | {"ksp_rtol": 1e-3}
    count = newton(residual, u, fixed, options, rigid=True)
    return {"unknowns": 3 * space.dofmap.index_map.size_global, "iterations": count,
            "value": integral(-u[2] * ufl.dx)}


def flow(domain: mesh.Mesh, args: argparse.Namespace) -> dict:
    """Navier-Stokes in a square with no slip on three sides, open on the left."""
    with stage("setup"):
        cell = domain.basix_cell()
        pair = [basix.ufl.element("P", cell, args.degree, shape=(2,)),
                basix.ufl.element("P", cell, args.degree - 1)]
        space = fem.functionspace(domain, basix.ufl.mixed_element(pair))
        velocity, _ = space.sub(0).collapse()
        walls = fem.locate_dofs_geometrical(
            (space.sub(0),
             velocity), lambda x: np.isclose(x[0], 1) | np.isclose(x[1], 0) | np.isclose(x[1], 1))
        fixed = [fem.dirichletbc(fem.Function(velocity), walls, space.sub(0))]
    state, x = fem.Function(space), ufl.SpatialCoordinate(domain)
    (u, p), (v, q) = ufl.split(state), ufl.TestFunctions(space)
    force = ufl.as_vector([0, x[0] * x[0]])
    residual = (0.01 * ufl.inner(ufl.grad(u), ufl.grad(v)) + ufl.dot(ufl.grad(u) * u - force, v)
                - p * ufl.div(v) - q * ufl.div(u)) * ufl.dx
    count = newton(residual, state, fixed, CHOLESKY | {"pc_type": "lu"})
    return {"unknowns": space.dofmap.index_map.size_global, "iterations": count,
            "value": integral(ufl.dot(force, u) * ufl.dx)}


def stokes(domain: mesh.Mesh, args: argparse.Namespace) -> dict:
    """No slip on five sides of the cube. MINRES under multigrid and the pressure's mass."""
    with stage("setup"):
        velocity = fem.functionspace(domain, ("Lagrange", args.degree, (3,)))
        pressure = fem.functionspace(domain, ("Lagrange", args.degree - 1))
        walls = fem.locate_dofs_geometrical(
            velocity, lambda x: np.isclose(x[0], 1) | (np.isclose(x[1:], 0)
                                                       | np.isclose(x[1:], 1)).any(axis=0))
        fixed = [fem.dirichletbc(np.zeros(3), walls, velocity)]
    u, v = ufl.TrialFunction(velocity), ufl.TestFunction(velocity)
    p, q, x = ufl.TrialFunction(pressure), ufl.TestFunction(pressure), ufl.SpatialCoordinate(domain)
    blocks = compiled([[ufl.inner(ufl.grad(u), ufl.grad(v)) * ufl.dx, -p * ufl.div(v) * ufl.dx],
                       [-q * ufl.div(u) * ufl.dx, None]])
    with stage("assemble"):
        matrix = petsc.assemble_matrix(blocks, bcs=fixed, kind="nest")
        matrix.assemble()
    mass, force = matrix_of(p * q * ufl.dx, []), vector_of((x[2] * v[1] + x[0] * v[2]) * ufl.dx,
                                                           fixed)
    load = PETSc.Vec().createNest([force, mass.createVecRight()])
    solution = load.duplicate()
    with stage("solve"):
        diagonal = PETSc.Mat().createNest([[matrix.getNestSubMatrix(0, 0), None], [None, mass]])
        set_options({"ksp_type": "preonly"} | GAMG, prefix="fieldsplit_u_")
        set_options({"ksp_type": "preonly", "pc_type": "jacobi"}, prefix="fieldsplit_p_")
        solver = krylov(matrix, {"ksp_type": "minres", "ksp_rtol": 1e-8, "pc_type": "fieldsplit",
                                 "pc_fieldsplit_type": "additive"})
        solver.setOperators(matrix, diagonal)
        solver.getPC().setFieldSplitIS(*zip("up", diagonal.getNestISs()[0]))
        solver.solve(load, solution)
    return {"unknowns": load.getSize(), "iterations": solver.getIterationNumber(),
            "value": load.dot(solution)}


WORKLOADS = {"poisson": steady, "varying": steady, "elasticity": steady, "transient": transient,
             "modes": modes, "rubber": rubber, "flow": flow, "stokes": stokes}


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("workload", choices=WORKLOADS)
    parser.add_argument("degree", type=int)
    parser.add_argument("mesh")
    parser.add_argument("--direct", action="store_true", help="MUMPS in place of the iteration")
    parser.add_argument("--cold", action="store_true", help="with no compiled forms at hand")
    args = parser.parse_args()
    if args.cold:
        JIT["cache_dir"] = COMM.bcast(tempfile.mkdtemp())
    result = WORKLOADS[args.workload](load_mesh(args.mesh), args)
    seconds["total"] = sum(seconds.values())
    result |= {"version": dolfinx.__version__,
               "seconds": {name: round(s, 4) for name, s in seconds.items()}}
    if COMM.rank == 0:
        print(json.dumps(result))


if __name__ == "__main__":
    main()
