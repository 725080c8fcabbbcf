"""The problems that are timed, and how each side is asked to solve them."""
import functools
import os
import shutil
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
                    (10**6, 10**7), agreement=1e-3),
    "advection": Workload("Advection, 20,000 steps", ROOT / "problems" / "advection.lua",
                          ("advection",), "interval", 1000, 1000, agreement=1e-9),
    "p1": Workload("Poisson P1, tetrahedra", spec("tetrahedra_p1"), ("poisson", 1), "cube",
                   0.0165, 0.2, (0.036, 0.0165)),
    "p2": Workload("Poisson P2, tetrahedra", spec("tetrahedra_p2"), ("poisson", 2), "cube",
                   0.033, 0.2, (0.072, 0.033)),
    "square": Workload("Poisson P1, square grid", spec("triangles_p1"), ("poisson", 1), "square",
                       1000, 30, (1000, 3162)),
    "elasticity": Workload("Elasticity P2, bulky", spec("elasticity_p2"), ("elasticity", 2),
                           "cube", 0.05, 0.2, (0.112, 0.05)),
    "channel": Workload("Elasticity P2, thin walls", spec("elasticity_p2"),
                        ("--direct", "elasticity", 2), "channel", 0.012, 0.05, agreement=1e-6),
    # Here and for the rubber, each side picks its own quadrature rules.
    "varying-p1": Workload("Varying coefficient P1, box grid", spec("varying_p1"), ("varying", 1),
                           "box", 80, 8, (37, 80), 1e-6),
    "varying-q4": Workload("Varying coefficient Q4, hexahedra", spec("varying_q4"), ("varying", 4),
                           "hex", 14, 2, (14, 30), 1e-6),
    "transient": Workload("Heat P2, 100 steps", spec("transient"), ("transient", 2), "cube",
                          0.05, 0.2, (0.112, 0.05)),
    "modes": Workload("Ten elastic modes, P2", spec("modes"), ("modes", 2), "cube", 0.07, 0.2,
                      (0.072, 0.033)),
    "rubber": Workload("Rubber P2", spec("rubber"), ("rubber", 2), "cube", 0.07, 0.2,
                       (0.112, 0.05), 1e-6),
    "flow": Workload("Navier-Stokes P2-P1, square grid", spec("flow"), ("flow", 2), "square",
                     128, 8),
    "stokes": Workload("Stokes P2-P1, tetrahedra", spec("stokes"), ("stokes", 2), "cube", 0.07, 0.2,
                       (0.072, 0.033)),
    "box": Workload("Poisson P1, box grid", spec("tetrahedra_p1"), (), "box", 100, 10, (100, 215)),
    "varying": Workload("Varying coefficients P2, tetrahedra", spec("varying_p2"), (), "cube",
                        0.033, 0.2),
    "hexahedra": Workload("Elasticity Q1, hexahedra", spec("elasticity_q1"), (), "hex", 36, 6),
}
PEER_RECIPE = """No DOLFINx 0.11 was found. Get it from conda-forge, and name its Python:

    micromamba create -p DIR -c conda-forge fenics-dolfinx=0.11 petsc4py slepc4py mpich meshio \\
        c-compiler
    make bench PEER_PYTHON=DIR/bin/python"""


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


@functools.lru_cache(maxsize=None)
def peer_python():
    """The peer's Python and its version of DOLFINx. Its own MPI and compiler lie beside it."""
    python = shutil.which(os.environ.get("PEER_PYTHON") or "python3")
    try:
        version = run(python or "false", "-c", "import dolfinx; print(dolfinx.__version__)").output
    except Failure:
        version = ""
    if not version.startswith("0.11."):
        raise SystemExit(PEER_RECIPE)
    return Path(python), version.strip()


def run_dolfinx(*words, ranks=2):
    python, _ = peer_python()
    return run(python, HERE / "dolfinx_peer.py", *words, ranks=ranks, threads=1,
               programs=python.parent)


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
        theirs = peer.summary["value"]
        share = abs(our_answer(our) / theirs - 1)
        if not share <= workload.agreement:
            raise Failure(f"our answer is {our_answer(our)}, the peer's {theirs}")
        if not workload.on_line and our.summary["unknowns"] != peer.summary["unknowns"]:
            raise Failure("the two sides have different numbers of unknowns")
        worst = max(worst, share)
    return worst
