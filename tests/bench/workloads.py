"""The problems that are timed, their targets, and how each side is asked to solve them."""
import functools
import sys
from dataclasses import dataclass
from pathlib import Path

from measure import FEMGEN, HERE, ROOT, WORK, Failure, progress, run


@dataclass(frozen=True)
class Workload:
    """A size is a number of cells along each axis, or for the mesh of a .geo Gmsh's cell size."""
    title: str
    spec: Path
    peer: tuple  # the peer's first arguments; without them it runs only beside a baseline
    mesh: str
    size: float
    small: float  # for trying the benchmark itself
    growth: tuple = ()  # two sizes, with about ten times the cells
    targets: tuple = (None, None, None)  # reassemble, solve, total
    agreement: float = 1e-7

    @property
    def on_line(self):
        return self.mesh == "interval"

    @property
    def on_file(self):
        return (HERE / f"{self.mesh}.geo").exists()


def spec(name):
    return HERE / "specs" / f"{name}.lua"


WORKLOADS = {
    # The peer's answer for the rod has four digits; ours is held against 1/2 as well.
    "rod": Workload("Rod, P2", spec("rod"), ("rod",), "interval", 10**6, 10**4,
                    (10**6, 10**7), (None, None, 5), agreement=1e-3),
    "advection": Workload("Advection, 20,000 steps", ROOT / "problems" / "advection.lua",
                          ("advection",), "interval", 1000, 1000, (), (None, None, 8), 1e-9),
    "p1": Workload("Poisson P1, tetrahedra", spec("tetrahedra_p1"), ("poisson", 1), "cube",
                   0.0165, 0.2, (0.036, 0.0165), (12, 3, 10)),
    "p2": Workload("Poisson P2, tetrahedra", spec("tetrahedra_p2"), ("poisson", 2), "cube",
                   0.033, 0.2, (0.072, 0.033), (10, 3, 6)),
    "elasticity": Workload("Elasticity P2, tetrahedra", spec("elasticity_p2"), ("elasticity", 2),
                           "cube", 0.05, 0.2, (0.112, 0.05), (8, 4, 4)),
    "square": Workload("Poisson P1, square grid", spec("triangles_p1"), ("poisson", 1), "square",
                       1000, 30, (1000, 3162), (None, 10, 30)),
    "box": Workload("Poisson P1, box grid", spec("tetrahedra_p1"), ("poisson", 1), "box",
                    100, 10, (100, 215), (None, 10, 50)),
    # Nothing is tuned on these two. Each side picks its own quadrature rules.
    "varying": Workload("Varying coefficients P2, tetrahedra", spec("varying_p2"), ("varying", 2),
                        "cube", 0.033, 0.2, agreement=1e-5),
    "hexahedra": Workload("Elasticity Q1, hexahedra", spec("elasticity_q1"), ("elasticity", 1),
                          "bricks", 36, 6),
    "channel": Workload("Elasticity P2, thin walls", spec("elasticity_p2"), (), "channel",
                        0.012, 0.05),
    "varying-p1": Workload("Varying coefficients P1, box grid", spec("varying_p1"), (), "box",
                           80, 8),
    "varying-q4": Workload("Varying coefficients Q4, hexahedra", spec("varying_q4"), (), "bricks",
                           14, 2),
    "transient": Workload("Heat P2, 100 steps", spec("transient"), (), "cube", 0.05, 0.2),
    "modes": Workload("Ten elastic modes, P2", spec("modes"), (), "cube", 0.07, 0.2),
    "rubber": Workload("Neo-Hookean P2, tetrahedra", spec("rubber"), (), "cube", 0.07, 0.2),
    "flow": Workload("Navier-Stokes P2-P1, square grid", spec("flow"), (), "square", 128, 8),
    "stokes": Workload("Stokes P2-P1, tetrahedra", spec("stokes"), (), "cube", 0.07, 0.2),
}


def mesh_file(workload, cell_size):
    path = WORK / f"{workload.mesh}-{cell_size}.msh"
    if not path.exists():
        progress(f"meshing {path.name}")
        draft = path.with_suffix(".draft.msh")
        run("gmsh", "-3", HERE / f"{workload.mesh}.geo", "-bin", "-clmax", cell_size, "-o", draft,
            threads=1)
        draft.rename(path)
    return path


def solver_path(path, femgen, *flags):
    return WORK / "".join([path.stem, *flags, "" if femgen == FEMGEN else "-baseline"])


@functools.lru_cache(maxsize=None)
def solver(path, femgen, *flags):
    binary = solver_path(path, femgen, *flags)
    run(femgen, "build", path, "-o", binary, *flags)
    return binary


@functools.lru_cache(maxsize=None)
def lapack_peer():
    binary = WORK / "lapack_peer"
    run("cc", "-O3", "-march=native", HERE / "lapack_peer.c", "-o", binary, "-lopenblas", "-lm")
    return binary


def run_ours(workload, size, *options, ranks=0, femgen=FEMGEN):
    mesh = ("--mesh", mesh_file(workload, size)) if workload.on_file else ("--cells", size)
    binary = solver(workload.spec, femgen, *["--mpi"] * bool(ranks))
    return run(binary, "--json", *mesh, *options, ranks=ranks)


def run_dolfinx(*words, ranks=2):
    return run(sys.executable, HERE / "dolfinx_peer.py", *words, ranks=ranks, threads=1)


def run_peer(workload, size):
    if workload.on_line:
        return run(lapack_peer(), *workload.peer, *[size] * (workload.peer == ("rod",)), threads=1)
    mesh = mesh_file(workload, size) if workload.on_file else f"{workload.mesh}:{size}"
    return run_dolfinx(*workload.peer, mesh)


def petsc_options(workload):
    """Those that dolfinx_peer.py sets, for a mesh in three dimensions."""
    options = {"ksp_type": "cg", "ksp_rtol": 1e-8, "ksp_norm_type": "unpreconditioned"}
    if workload.peer[0] == "elasticity":
        options.update(pc_type="gamg", mg_levels_pc_type="jacobi")
    else:
        hypre = {"coarsen_type": "HMIS", "interp_type": "ext+i", "P_max": 4, "agg_nl": 1}
        options.update({f"pc_hypre_boomeramg_{name}": value for name, value in hypre.items()},
                       pc_type="hypre")
    return [word for name, value in options.items() for word in (f"-{name}", value)]


def our_answer(one):
    if "eigenvalues" in one.summary:
        return one.summary["eigenvalues"][-1]
    report = one.summary["report"]
    return report["answer" if "answer" in report else "front"]


def difference(workload, ours, peers):
    """The largest relative difference between the two sides' answers."""
    worst = 0
    for our, peer in zip(ours, peers):
        theirs = peer.summary["value" if workload.on_line else "integral"]
        share = abs(our_answer(our) / theirs - 1)
        if not share <= workload.agreement:
            raise Failure(f"our answer is {our_answer(our)}, the peer's {theirs}")
        if not workload.on_line and our.summary["unknowns"] != peer.summary["unknowns"]:
            raise Failure("the two sides have different numbers of unknowns")
        worst = max(worst, share)
    return worst
