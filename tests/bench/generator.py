"""The generator's own figures."""
import re
import shutil

from measure import (FEMGEN, ROOT, WORK, Failure, alternate, median, median_ratio, memory, number,
                     print_table, run, times, wall)
from workloads import our_answer, run_dolfinx, solver_path, spec

# From chapter 9 of the FEniCS Book.
FERARI = {("triangle", "P2"): 17, ("triangle", "P3"): 46,
          ("tetrahedron", "P2"): 101, ("tetrahedron", "P3"): 327}


def empty_cache():
    shutil.rmtree(WORK / "cache", ignore_errors=True)


def spec_to_answer(pairs, changed):
    def ours():
        if changed:
            empty_cache()
        return run(FEMGEN, "run", spec("triangles_p2"), "--json")

    def peer():
        return run_dolfinx("poisson", 2, "square:16", *["--cold"] * changed, ranks=0)

    if not changed:
        alternate(1, ours, peer)
    our_runs, peer_runs = alternate(pairs, ours, peer)
    if abs(our_answer(our_runs[0]) / peer_runs[0].summary["value"] - 1) > 1e-7:
        raise Failure("the answers on the small square differ")
    return [f"{'A changed' if changed else 'An unchanged'} spec to its answer",
            f"{number(median(our_runs, wall))} s", f"{number(median(peer_runs, wall))} s",
            times(median_ratio(peer_runs, our_runs, wall))]


def tabulate(element, femgen=FEMGEN):
    return run(femgen, "matrix", "stiffness", "--cell", "tetrahedron", "--element", element)


def exact_table(pairs, element):
    runs = [tabulate(element) for _ in range(pairs)]
    return [f"Exact {element} tetrahedron stiffness",
            f"{number(median(runs, wall))} s", "", ""]


def build_afresh(path, femgen=FEMGEN):
    """Its memory is that of the largest process, which is the compiler."""
    empty_cache()
    return run(femgen, "build", path, "-o", solver_path(path, femgen))


def elastic_build(pairs):
    runs = [build_afresh(spec("elasticity_p2")) for _ in range(pairs)]
    return ["P2 tetrahedral elasticity, generated and compiled",
            f"{number(median(runs, wall))} s", "", ""]


def examples(small):
    return sorted((ROOT / "problems").glob("*.lua"))[:2 if small else None]


def report_builds(small):
    builds = {path.stem: build_afresh(path) for path in examples(small)}
    print_table("Builds from an empty cache", ["Spec", "Time", "Peak memory"],
                [[name, f"{number(wall(one))} s", f"{number(memory(one))} MB"]
                 for name, one in builds.items()])


def multiply_adds(cell, element):
    """Read from the comment above the generated kernel."""
    path, folder = WORK / "laplacian.lua", WORK / "laplacian"
    path.write_text(f"""return problem {{
      mesh = {"rectangle" if cell == "triangle" else "box"} {{ cells = 1 }}, element = "{element}",
      pde = heat {{}}, boundary = {{ fixed("left", 0) }} }}""")
    run(FEMGEN, "generate", path, "-o", folder)
    found = re.search(r"Element stiffness.*?Multiply-adds[^:]*: (\d+)",
                      (folder / "kernels.c").read_text(), re.DOTALL)
    if not found:
        raise Failure(f"the {element} kernel on a {cell} does not state its multiply-adds")
    return found[1]


def report(pairs):
    print_table("The generator", ["Workload", "femgen", "DOLFINx", "Ratio"],
                [spec_to_answer(pairs, True), spec_to_answer(pairs, False),
                 exact_table(pairs, "P3"), exact_table(pairs, "P6"),
                 elastic_build(pairs)])
    print_table("Multiply-adds to contract the Laplacian's reference tensor",
                ["Cell", "Element", "femgen", "FErari"],
                [[*key, multiply_adds(*key), theirs] for key, theirs in FERARI.items()])
